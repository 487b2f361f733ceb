"""What release 0.1.0 (b8f2185) did still holds. tests/release/ has its files, and what it made of them."""
import json
import runpy
from types import SimpleNamespace

import pytest

from harness import PROGRAM, ROOT

RELEASE = ROOT / "tests/release"
record = SimpleNamespace(**runpy.run_path(str(RELEASE / "record.py")))
INSPECTED = [json.loads(line) for line in (RELEASE / "inspect.jsonl").read_text().splitlines()]
INTERFACE = json.loads((RELEASE / "interface.json").read_text())


def assert_holds(now, then, path="", values=True):
    """Fields may have been added."""
    if isinstance(then, dict):
        for key in then:
            assert key in now, f"{path}.{key} is gone"
            assert_holds(now[key], then[key], f"{path}.{key}", values)
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for index, item in enumerate(then):
            assert_holds(now[index], item, f"{path}[{index}]", values)
    elif type(then) in (int, float):
        assert type(now) in (int, float), path
        # Particles are kept in single precision, and compilers may round differently.
        assert not values or now == pytest.approx(then, rel=1e-6, abs=1e-6), path
    else:
        assert now == then if values else type(now) is type(then), path


@pytest.mark.parametrize("name", sorted({name for name, _, _ in INSPECTED}))
def test_a_stored_file_means_what_it_did(name):
    for moment, then in [(moment, then) for other, moment, then in INSPECTED if other == name]:
        assert_holds(record.inspect(PROGRAM, name, moment), then, moment)


def test_each_command_keeps_its_flags():
    now = record.flags(PROGRAM)
    for command, names in INTERFACE["flags"].items():
        assert set(names) <= set(now[command]), command


def test_measure_and_stats_keep_their_fields():
    assert_holds(record.measure(PROGRAM), INTERFACE["measure"], values=False)
    assert_holds(record.stats(PROGRAM), INTERFACE["stats"], values=False)
