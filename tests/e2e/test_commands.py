"""The command line: help, names, flags, exit statuses, progress and stopping."""
import fcntl
import json
import os
import pty
import re
import shlex
import signal
import struct
import subprocess
import termios
import time

import numpy as np
import pytest

from harness import PROGRAM, ROOT, read_image

COMMANDS = ["render", "frames", "preview", "inspect", "check", "init", "measure"]
SCENE = """\
movie: {size: 64x36, fps: 10, duration: 3s}
camera: {position: [0, 2, 8]}
objects:
  - {name: ball, position: {0s: [0, 0, 0], 3s: [3, 0, 0]}}
  - {shape: plane, position: [0, -1, 0], material: {reflect: 0.3}}
"""
DUMP = "".join(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\n"
               f"ITEM: ATOMS id type x y z\n1 1 {step + 1} 4 4\n2 2 6 5 4\n" for step in range(2))
ENDLESS = ["--duration", "10000s"]


@pytest.fixture
def scene(orrery):
    return orrery.write(SCENE)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_help_and_version(orrery):
    overview = orrery.run("--help")
    assert all(f"\n  {command} " in overview.stdout for command in COMMANDS) and not overview.stderr
    frames = orrery.run("frames", "-h").stdout
    assert "--shard K/N" in frames and "--sheet" not in frames and "Examples:" in frames
    assert max(map(len, (overview.stdout + frames).splitlines())) <= 80
    version = orrery.run("--version", env={"ORRERY_CPU": "generic"}).stdout
    assert re.match(r"orrery \d+\.\d+\.\d+\ninstruction set: generic\n", version) and "libavcodec" in version


def test_a_misspelt_instruction_set_is_pointed_out(orrery):
    scene = orrery.write(orrery.run("init").stdout)
    assert "not 'avx3'" in orrery.run("check", scene, env={"ORRERY_CPU": "avx3"}).stderr
    assert "ORRERY_CPU" not in orrery.run("check", scene, env={"ORRERY_CPU": "AVX2"}).stderr


def test_the_manual_is_current():
    assert (ROOT / "docs/commands.md").read_text() == (PROGRAM.parent / "generated/commands.md").read_text()


def test_every_example_in_the_manual_works(orrery):
    orrery.write(DUMP, "dump.lammpstrj")
    orrery.write((ROOT / "anims/data/fan.glb").read_bytes(), "chair.glb")
    orrery.write(orrery.run("init").stdout)
    examples = re.findall(r"^orrery (.*?) +#", (ROOT / "docs/commands.md").read_text(), re.MULTILINE)
    assert {example.split()[0] for example in examples} == set(COMMANDS)
    for example in examples:
        words = shlex.split(example.split(">")[0])
        if "--live" not in words:
            orrery.run(*words, *([] if words[0] == "init" else ["--size", "32x18", "--fps", "10"]))
    assert {"scene.mp4", "loop.gif", "dump.mp4", "scene", "hdr", "scene.png"} <= set(names_in(orrery.folder))
    assert names_in(orrery.folder / "hdr") == ["000.exr", "010.exr", "020.exr"]


@pytest.mark.parametrize("given, saved_as, output", [
    ("in/take.2.yaml", "in/take.2.yaml", "take.2.png"),
    ("run.*.xyz", "run.1.xyz", "run.png"),
    ("run.xyz.gz", "run.xyz.gz", "run.png"),
    ("-", "unused", "movie.png"),
])
def test_the_default_output_is_named_after_the_input(orrery, given, saved_as, output):
    orrery.write("1\n\nC 0 0 0\n" if "xyz" in given else SCENE, saved_as)
    orrery.run("preview", given, "--size", "16x8", input=SCENE)
    assert read_image(orrery.folder / output).shape[:2] == (8, 16)


def test_flags_replace_the_files_values_in_order(orrery):
    seen = orrery.inspect(SCENE, "--size=720p", "--fps", "29.97", "--duration", "2s", "--set", "camera.fov=10",
                          "--set", "camera.fov=30", "--set", 'objects.ball.position=["=t", 0, 0]', "--time", "250ms")
    assert (seen["size"], seen["fps"], seen["frames"]) == ([1280, 720], [30000, 1001], 60)
    assert seen["camera"]["fov"] == pytest.approx(30)
    assert seen["objects"][0]["position"] == [0.25, 0, 0]


def test_inspect_goes_through_a_range(orrery):
    lines = orrery.inspect_all(SCENE, "--range", "5-25", "--step", "10")
    assert [line["frame"] for line in lines] == [5, 15, 25]
    assert [line["objects"][0]["position"][0] for line in lines] == pytest.approx([0.5, 1.5, 2.5])


def test_particles_are_listed_only_when_asked(orrery):
    dump = orrery.folder / orrery.write(DUMP, "a.lammpstrj")
    assert "ids" not in orrery.inspect(dump)["objects"][0]
    assert orrery.inspect(dump, "--particles")["objects"][0]["ids"] == [1, 2]


def test_measure_prints_a_boxs_figures(orrery):
    box = orrery.write({"objects": [{"shape": "box", "size": [1, 2, 3], "position": [4, 5, 6]}]})
    measured = json.loads(orrery.run("measure", box).stdout)
    assert measured["volume"] == pytest.approx(6, rel=0.01)
    assert measured["centroid"] == pytest.approx([4, 5, 6], abs=0.01)
    assert np.allclose(measured["inertia"], np.diag([6.5, 5, 2.5]), atol=0.07)


@pytest.mark.parametrize("words, said", [
    (["preview", "--sise", "4k"], "did you mean --size?"),
    (["preview", "--size", "wide"], "--size"),
    (["preview", "--frame", "30"], "the frames are 0 to 29"),
    (["inspect", "--all", "--range", "0-30"], "the frames are 0 to 29"),
    (["render", "--shard", "5/4"], "5/4"),
    (["preview", "--time", "soon"], "--time takes a time, not 'soon'"),
    (["preview", "--stats", "scene.yaml"], "would overwrite"),
    (["preview", "-o", "-", "--stats", "-"], "would overwrite"),
])
def test_bad_usage_is_status_2_and_makes_nothing(orrery, scene, words, said):
    done = orrery.run(*words, scene, status=2)
    assert said in done.stderr and not done.stdout
    assert names_in(orrery.folder) == [scene] and (orrery.folder / scene).read_text() == SCENE


def test_check_goes_on_past_a_bad_file(orrery, scene):
    bad = orrery.write("objects:\n  - postion: [0, 0, 0]\n", "bad.yaml")
    said = orrery.run("check", bad, "missing.yaml", scene, status=2).stderr
    assert "bad.yaml:2:5: error:" in said and "missing.yaml" in said
    assert said.endswith("scene.yaml: ok, 30 frames of 64x36 at 10 fps\n")


@pytest.mark.parametrize("words", [["--help"], ["init"], ["inspect", "-"], ["preview", "-", "-o", "-"]])
def test_a_full_standard_output_is_a_failure(orrery, words):
    with open("/dev/full", "w") as full:
        done = subprocess.run([PROGRAM, *words], cwd=orrery.folder, input=SCENE, stdout=full, stderr=subprocess.PIPE,
                              text=True)
    assert done.returncode == 1 and "No space left" in done.stderr


def test_a_reader_may_leave_early(orrery, scene):
    with subprocess.Popen([PROGRAM, "inspect", scene, "--all", *ENDLESS], cwd=orrery.folder, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)


def test_a_png_on_standard_output_is_the_files(orrery, scene):
    orrery.run("preview", scene, "--frame", "7")
    assert orrery.run("preview", scene, "--time", "7f", "-o", "-", text=False).stdout == \
        (orrery.folder / "scene.png").read_bytes()


def test_stats_count_the_rays(orrery, scene):
    orrery.run("render", scene, "--samples", "1", "--threads", "3", "--stats", "new/stats.json",
               env={"ORRERY_CPU": "generic"})
    stats = json.loads((orrery.folder / "new/stats.json").read_text())
    assert (stats["instruction_set"], stats["threads"], stats["frames"], stats["rendered"]) == ("generic", 3, 30, 30)
    rays, seconds = stats["rays"], stats["seconds"]
    assert rays["camera"] == 64 * 36 * 30 and rays["shadow"] and rays["mirror"] and not rays["refracted"]
    assert all(0 < seconds[stage] for stage in ["total", "load", "pose", "trace", "encode"])


def test_slurm_gets_the_same_command_without_fresh(orrery, scene):
    sbatch = orrery.folder / orrery.write("#!/bin/sh\ntail -n 1 >>submitted\necho 7\n", "bin/sbatch")
    sbatch.chmod(0o755)
    flags = ["--output=--it's.mp4", "--set", "camera.fov=30", "-q"]
    orrery.run("render", "--slurm=3", *flags, "--fresh", scene, env={"PATH": f"{sbatch.parent}:{os.environ['PATH']}"})
    shard, join = map(shlex.split, (orrery.folder / "submitted").read_text().splitlines())
    assert join == ["exec", str(PROGRAM), "render", scene, *flags] == shard[:-2]
    assert "cannot pass the input" in orrery.run("render", "-", "--slurm=3", input=SCENE, status=2).stderr


def test_a_log_gets_a_few_plain_lines(orrery, scene):
    done = orrery.run("render", scene, "--duration", "30s")
    lines = done.stderr.splitlines()
    assert not done.stdout and "\033" not in done.stderr and 2 <= len(lines) <= 12
    assert lines[0].startswith("Rendering") and lines[-1].startswith("Wrote scene.mp4: 300 frames in")


def test_quiet_leaves_only_warnings(orrery, scene):
    assert orrery.run("render", scene, "--quiet").stderr == ""
    assert orrery.run("preview", scene, "-q", "--time", "9s").stderr == \
        "orrery: warning: --time 9s is outside the movie, which lasts 3 s\n"


def test_a_closed_standard_error_does_not_spoil_the_output(orrery, scene):
    orrery.run("render", scene, "-o", "a.fsf", "-q")
    subprocess.run([PROGRAM, "render", scene, "-o", "b.fsf"], cwd=orrery.folder, preexec_fn=lambda: os.close(2),
                   check=True)
    assert (orrery.folder / "a.fsf").read_bytes() == (orrery.folder / "b.fsf").read_bytes()


class Terminal:
    """The program, on a terminal of its own."""

    def __init__(self, folder, columns, *words):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        self.process = subprocess.Popen([PROGRAM, *words], cwd=folder, stdin=slave, stdout=slave, stderr=slave,
                                        env={**os.environ, "TERM": "xterm"}, start_new_session=True,
                                        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(slave)
        self.text = ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def read_until(self, pattern):
        while not (match := re.search(pattern, self.text)):
            self.text += os.read(self.master, 4096).decode()
        return match


@pytest.mark.parametrize("columns, bar", [(100, r"Rendering \[[#.]+\] +"), (50, " *")])
def test_a_terminal_gets_a_bar_and_ctrl_c_keeps_the_work(orrery, scene, columns, bar):
    with Terminal(orrery.folder, columns, "render", scene, *ENDLESS) as terminal:
        terminal.read_until(rf"\r{bar}\d+%  \d{{3,}}/100000 frames  [\d.]+ fps  \d+:")
        os.write(terminal.master, b"\x03")
        kept = terminal.read_until(r"\r\033\[KStopped\. (\d+) of 100000 frames are kept: run the same command")
        assert terminal.process.wait() == 130 and int(kept[1]) > 0
    assert all(len(line) < columns for line in re.findall(r"\r([^\r]*)\033\[K", terminal.text))
    assert not (orrery.folder / "scene.mp4").exists()


def test_a_png_is_not_sent_to_a_terminal(orrery, scene):
    with Terminal(orrery.folder, 80, "preview", scene, "-o", "-") as terminal:
        terminal.read_until("standard output is a terminal")
        assert terminal.process.wait() == 2


def start_rendering(orrery, scene):
    process = subprocess.Popen([PROGRAM, "render", scene, *ENDLESS], cwd=orrery.folder, stderr=subprocess.PIPE,
                               text=True)
    assert process.stderr.readline().startswith("Rendering")
    return process


def test_sigterm_says_how_to_go_on(orrery, scene):
    process = start_rendering(orrery, scene)
    process.terminate()
    assert "run the same command" in process.communicate()[1] and process.returncode == 143


def test_timeout_counts_as_one_signal(orrery, scene):
    with subprocess.Popen(["timeout", "--preserve-status", "300", PROGRAM, "render", scene, *ENDLESS],
                          cwd=orrery.folder, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().startswith("Rendering")
        process.send_signal(signal.SIGALRM)
        assert "run the same command" in process.communicate()[1] and process.returncode == 143


def test_a_second_signal_stops_at_once(orrery, scene):
    process = start_rendering(orrery, scene)
    for number in signal.SIGSTOP, signal.SIGINT, signal.SIGTERM, signal.SIGCONT:
        process.send_signal(number)
        time.sleep(0.05)
    assert "Stopped" not in process.communicate()[1] and process.returncode in (130, 143)


def test_a_signal_stops_a_wait_for_input(orrery):
    with subprocess.Popen([PROGRAM, "render", "-"], cwd=orrery.folder, stdin=subprocess.PIPE) as process:
        process.stdin.write(b" " * 1_000_000)  # more than a pipe holds, so the program is reading by now
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
