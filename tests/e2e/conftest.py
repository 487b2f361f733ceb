import os
import subprocess

import pytest

from harness import PROGRAM, Orrery

CTEST_SKIPS = 77


def pytest_sessionstart():
    wanted = os.environ.get("ORRERY_CPU")
    if wanted and f"instruction set: {wanted}\n" not in subprocess.check_output([PROGRAM, "--version"], text=True):
        pytest.exit(f"this processor has no {wanted}", CTEST_SKIPS)


@pytest.fixture
def orrery(tmp_path):
    return Orrery(tmp_path)
