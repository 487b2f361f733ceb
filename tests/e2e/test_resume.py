"""Stopping, resuming and sharing work between real processes."""
import json
import os
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from PIL import Image

from harness import PROGRAM, ROOT, SANITIZED, read_image
from movies import ball_scene, counting_scene, decode, frame_numbers, listing

OLDER = b"the older file"
SIZE = (96, 64)


def start(orrery, *arguments, env=None):
    return subprocess.Popen([PROGRAM, *map(str, arguments)], cwd=orrery.folder, stderr=subprocess.PIPE, text=True,
                            env=env)


def freeze_when(process, condition):
    """Lets the process run a millisecond at a time, so that it cannot race past the moment."""
    deadline = time.monotonic() + 120
    while True:
        process.send_signal(signal.SIGSTOP)
        assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]) and time.monotonic() < deadline
        if condition():
            return
        process.send_signal(signal.SIGCONT)
        time.sleep(0.001)


def rendered(orrery, *arguments):
    """Runs a command, and says how many frames it had to make."""
    return json.loads(orrery.run(*arguments, "--stats", "-").stdout)["rendered"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_spares_the_older_file_and_the_same_command_finishes(orrery, number):
    command = ["render", orrery.write(ball_scene(150)), "--threads", 2, "-o"]
    movie = orrery.folder / orrery.write(OLDER, "a.mp4")
    process = start(orrery, *command, "a.mp4")
    freeze_when(process, lambda: list(orrery.folder.glob("a.mp4.partial/*.part")))
    process.send_signal(number)
    process.send_signal(signal.SIGCONT)
    said = process.communicate()[1]
    assert process.returncode in (128 + number, -number) and movie.read_bytes() == OLDER
    kept = 10 * len(list(orrery.folder.glob("a.mp4.partial/*.part")))
    assert 0 < kept < 150 and (number == signal.SIGKILL or f"{kept} of 150" in said)
    assert rendered(orrery, *command, "a.mp4") == 150 - kept
    orrery.run(*command, "whole.mp4")
    assert np.array_equal(decode(movie, SIZE), decode(orrery.folder / "whole.mp4", SIZE))
    assert listing(orrery.folder) == ["a.mp4", "scene.yaml", "whole.mp4"]


def test_killed_frames_are_whole_and_resume(orrery):
    command = ["frames", orrery.write(counting_scene(200)), "-o", "out/", "--threads", 3]
    process = start(orrery, *command)
    freeze_when(process, lambda: len(list(orrery.folder.glob("out/*.png"))) >= 10)
    process.kill()
    process.communicate()
    kept = len([read_image(path) for path in orrery.folder.glob("out/*.png")])
    assert 200 - kept <= rendered(orrery, *command) <= 200 - kept + 3  # each thread may not have noted its last
    frames = np.array([read_image(orrery.folder / "out" / name) for name in listing(orrery.folder / "out")])
    assert frame_numbers(frames) == [k % 14 for k in range(200)]


@pytest.mark.parametrize("name, room", [("a.fsf", 20000), ("a.fsf", 25 * 64 * 64 * 4 + 15), ("a.mp4", 200)])
def test_a_full_disk_spares_the_older_file(orrery, name, room):
    """A limit on a file's size fails a write in a part, or the very last byte of the movie."""
    movie = orrery.folder / orrery.write(OLDER, name)
    command = ["render", orrery.write(counting_scene(25)), "-o", name]
    said = orrery.run(*command, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert said.stderr.count(f"cannot write {name}: File too large") == 1 and movie.read_bytes() == OLDER
    assert rendered(orrery, *command) == (0 if room > 20000 else 25)
    assert listing(orrery.folder) == [name, "scene.yaml"] and movie.stat().st_size > room


@pytest.mark.parametrize("change", ["nothing", "key", "flag", "texture", "program"])
def test_nothing_stale_is_reused(orrery, change):
    Image.new("RGB", (8, 4), "navy").save(orrery.folder / "sky.ppm")
    scene = ball_scene(12, background={"image": "sky.ppm"})
    command = [PROGRAM, "render", orrery.write(scene), "-o", "a.mp4"]
    orrery.run(*command[1:], "--shard", "1/1")
    if change == "key":
        scene["camera"]["position"][2] += 1
    elif change == "flag":
        command += ["--set", "camera.fov=30"]
    elif change == "texture":
        before = os.stat(orrery.folder / "sky.ppm")
        Image.new("RGB", (8, 4), "teal").save(orrery.folder / "sky.ppm")
        os.utime(orrery.folder / "sky.ppm", ns=(before.st_atime_ns, before.st_mtime_ns))
    elif change == "program":
        command[0] = shutil.copy(PROGRAM, orrery.folder)
        with open(command[0], "ab") as program:
            program.write(b"\0")
    orrery.write(scene)
    done = subprocess.run([*command, "--stats", "-"], cwd=orrery.folder, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["rendered"] == (0 if change == "nothing" else 12)
    assert ("starting again" in done.stderr) == (change != "nothing")
    assert not (orrery.folder / "a.mp4.partial").exists()


def test_shards_side_by_side_make_the_unbroken_movie(orrery):
    command = ["render", orrery.write(ball_scene(65)), "--threads", 2, "-o"]
    for shard in [start(orrery, *command, "a.mp4", "--shard", f"{k}/3") for k in (1, 2, 3)]:
        said = shard.communicate()[1]
        assert shard.returncode == 0, said
    assert not (orrery.folder / "a.mp4").exists()
    assert rendered(orrery, *command, "a.mp4") == 0
    orrery.run(*command, "whole.mp4")
    assert np.array_equal(decode(orrery.folder / "a.mp4", SIZE), decode(orrery.folder / "whole.mp4", SIZE))


@pytest.fixture(scope="module")
def local_locks(tmp_path_factory):
    """An environment in which every lock is granted, as where each machine of a cluster keeps its own."""
    library = tmp_path_factory.mktemp("locks") / "grant.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, ROOT / "tests/e2e/grant_locks.c"], check=True)
    return {**os.environ, "LD_PRELOAD": str(library)}


@pytest.mark.skipif(SANITIZED, reason="a sanitizer has to be the first library")
@pytest.mark.parametrize("command, name, slow, quick", [
    ("render", "a.mp4", ["--shard", "1/2"], ["--shard", "2/2"]),
    ("frames", "out/%d.ppm", ["--shard", "1/2"], ["--shard", "2/2"]),
    ("frames", "out/%d.ppm", ["--range", "0-129"], ["--range", "130-139"]),
])
def test_runs_finish_where_locks_do_not_reach_between_them(orrery, local_locks, command, name, slow, quick):
    command = [command, orrery.write(counting_scene(140, size="256x256")), "-o", name]
    process = start(orrery, *command, *slow, env=local_locks)
    # An image's draft may always come and go between two looks.
    freeze_when(process, lambda: list(orrery.folder.glob(f"{name}.partial/.orrery-*"))
                or len(list(orrery.folder.glob("out/*.ppm"))) > 10)
    orrery.run(*command, *quick, env=local_locks)
    process.send_signal(signal.SIGCONT)
    said = process.communicate()[1]
    assert process.returncode == 0, said
    if "--shard" in slow:
        assert rendered(orrery, *command) == 0
    assert len(listing(orrery.folder)) == (2 if name == "a.mp4" else 141)


def test_a_second_run_waits_for_the_first(orrery):
    first = start(orrery, "render", orrery.write(ball_scene(100), "first.yaml"), "-o", "a.mp4")
    freeze_when(first, lambda: list(orrery.folder.glob("a.mp4.partial/*.part")))
    second = start(orrery, "render", orrery.write(counting_scene(13)), "-o", "a.mp4")
    waiting = second.stderr.readline()
    first.send_signal(signal.SIGCONT)
    for process in (first, second):
        said = process.communicate()[1]
        assert process.returncode == 0, said
    assert "waiting for another run" in waiting
    assert frame_numbers(decode(orrery.folder / "a.mp4", (64, 64))) == list(range(13))
    assert listing(orrery.folder) == ["a.mp4", "first.yaml", "scene.yaml"]


def test_a_mistake_late_in_the_movie_is_told_once(orrery):
    scene = {**counting_scene(30), "background": "=sqrt(21.5 - frame)"}
    orrery.write(OLDER, "a.mp4")
    assert orrery.refusal(scene, "-o", "a.mp4", command="render").count("error") == 1
    assert (orrery.folder / "a.mp4").read_bytes() == OLDER
