"""./run, in a checkout whose program is a few lines of C, and with stand-ins for apt."""
import contextlib
import os
import shutil
import subprocess

import pytest

from harness import ROOT, SANITIZED

pytestmark = pytest.mark.skipif(SANITIZED, reason="it does not run the sanitized program")

PROJECT = "cmake_minimum_required(VERSION 3.21)\nproject(orrery C)\nadd_executable(orrery main.c)\n"
SOURCE = r"""
#include <stdio.h>
#include <unistd.h>
int main(int count, char **words) {
    printf("first|%s|%c", getcwd(NULL, 0), getchar());
    while (*++words)
        printf("|%s", *words);
    return count;
}
"""
TOOLS = "bash cat cc cmake dirname env flock grep ld as mkdir ninja nproc readlink rm sed sh tail tee tr uname"
STAND_INS = {
    "id": 'case $1 in -u) echo "${FAKE_UID:-0}" ;; *) echo users ;; esac',
    "dpkg-query": 'sed "s/^/installed /" "$INSTALLED"',
    "apt-get": 'cat >/dev/null; echo noise; for word; do case $word in lib*) echo $word >>"$INSTALLED" ;; esac; done',
}


class Checkout:
    def __init__(self, folder):
        self.root, self.tools, self.installed = folder / "a checkout", folder / "bin", folder / "installed"
        self.caller = folder
        (self.root / "src/install").mkdir(parents=True)
        for name in "run", "src/install/setup.sh":
            shutil.copy(ROOT / name, self.root / name)
        (self.root / "src/install/packages.txt").write_text("# comment\nbuild libone libtwo\n\ntest libthree\n")
        (self.root / "CMakeLists.txt").write_text(PROJECT)
        (self.root / "main.c").write_text(SOURCE)
        self.installed.write_text("libone\n")
        self.tools.mkdir()
        for name in TOOLS.split():
            (self.tools / name).symlink_to(shutil.which(name))
        for name, script in STAND_INS.items():
            (self.tools / name).write_text(f"#!/bin/sh\n{script}\n")
            (self.tools / name).chmod(0o755)

    def start(self, *words, stderr=subprocess.PIPE, **env):
        return subprocess.Popen([os.path.relpath(self.root / "run", self.caller), *words], cwd=self.caller, text=True,
                                env={"PATH": str(self.tools), "INSTALLED": str(self.installed), **env},
                                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr)

    def run(self, *words, **env):
        process = self.start(*words, **env)
        return (*process.communicate("x"), process.returncode)


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_it_installs_and_builds_once_and_then_is_silent(checkout):
    both = [checkout.start("a b", "*") for _ in range(2)]
    for process in both:
        process.stdin.write("x")
        process.stdin.flush()
    outputs, messages = zip(*(process.communicate() for process in both))
    assert outputs == (f"first|{checkout.caller}|x|a b|*",) * 2 and [process.returncode for process in both] == [3, 3]
    assert sorted("".join(messages).splitlines()) == [f"Building in {checkout.root}/build", "Installing libtwo"]
    assert checkout.installed.read_text() == "libone\nlibtwo\n"
    assert checkout.run() == (f"first|{checkout.caller}|x", "", 1)

    (checkout.root / "main.c").write_text(SOURCE.replace("first", "second"))
    assert checkout.run()[0].startswith("second|")
    checkout.root = checkout.root.rename(checkout.caller / "moved")
    assert checkout.run()[0].startswith("second|")


def test_a_terminal_sees_the_build_advance(checkout):
    screen, terminal = os.openpty()
    checkout.start(stderr=terminal).communicate("x")
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as file:  # EIO marks the end
        while piece := file.read(1000):
            shown += piece
    assert shown.endswith(b"/build\r\n\r[1/2] \r[2/2] \r\x1b[K")


def test_without_the_right_to_install_it_tries_the_build_and_then_names_the_packages(checkout):
    assert checkout.run(FAKE_UID="1000")[0].startswith("first|")
    (checkout.root / "main.c").write_text("#include <two.h>\n")
    output, message, status = checkout.run(FAKE_UID="1000")
    assert (output, status) == ("", 1) and "two.h" in message
    assert message.endswith("apt-get install --no-install-recommends libtwo\n")


def test_without_apt_it_names_the_packages(checkout):
    for name in "apt-get", "dpkg-query", "cmake":
        (checkout.tools / name).unlink()
    output, message, status = checkout.run()
    assert (output, status) == ("", 1) and "no apt" in message and message.endswith(" libone libtwo\n")
