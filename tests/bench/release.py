"""Today's program beside the released one: what a scene costs each, and how near each comes to the true picture.

ORRERY_RELEASE names a build of the release. Without it, one is made from git and kept in the build folder, as are the
converged pictures.
"""
import functools
import hashlib
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scenes import pixels
from timing import PROGRAM, ROOT, Timing, interleave, result, time_command

COMMIT = "b8f2185"
CACHE = PROGRAM.parent / "bench-cache"


@functools.cache
def released_tree():
    """The folder of the release's files, such as its anims/."""
    tree = CACHE / COMMIT
    if not tree.exists():
        partial = tree.with_suffix(".partial")
        partial.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", partial], input=archive, check=True)
        partial.rename(tree)
    return tree


@functools.cache
def released_program():
    if "ORRERY_RELEASE" in os.environ:
        return Path(os.environ["ORRERY_RELEASE"]).resolve()
    build = released_tree() / "build"
    if not (build / "orrery").exists():
        time_command(["cmake", "-S", released_tree(), "-B", build, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release"])
        time_command(["cmake", "--build", build, "--target", "orrery"])
    return build / "orrery"


@dataclass(frozen=True)
class Work:
    """A scene that both programs can read, and which of its pictures are timed and judged."""
    scene: Path
    flags: tuple = ()  # for every run, such as ("--set", "lights.1.spread=12")
    size: tuple = (1280, 720)
    timed: range = range(0, 3)  # frames
    judged: range = range(0, 3)  # consecutive frames
    # Converged pictures are costly. The field of view is vertical, so a narrower picture is a strip from the middle.
    judged_width: int = 320
    judged_flags: tuple = ()
    # The converged picture is the release's, `scale` times as large and scaled down, so it shares no sampler with ours.
    scale: int = 3
    samples: int = 16


def _frames_command(program, work, size, frames, folder):
    return [program, "frames", work.scene, *work.flags, "--size", "{}x{}".format(*size), "--range",
            f"{frames[0]}-{frames[-1]}", "--step", frames.step, "--fresh", "-q", "-o", folder / "%d.ppm"]


def tracing_time(program, work, folder):
    """CPU seconds a frame for building and tracing, on one thread."""
    timing = time_command([*_frames_command(program, work, work.size, work.timed, folder / "timed"), "--threads", 1,
                           "--stats", "-"])
    seconds = json.loads(timing.output)["seconds"]
    # The stages are timed by the wall clock, which also runs while a busy machine serves others.
    running = min(1, timing.cpu / timing.wall)
    return Timing((seconds["build"] + seconds["trace"]) * running / len(work.timed))


def _undithered(program, work, size, folder, *flags):
    time_command([*_frames_command(program, work, size, work.judged, folder), *work.judged_flags, "--set",
                  "render.dither=false", *flags])
    return np.array([pixels(folder / f"{frame}.ppm") for frame in work.judged])


def _scaled_down(levels, scale):
    """Averaged as light, not as sRGB levels."""
    value = levels / 255
    light = np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)
    count, height, width, _ = light.shape
    light = light.reshape(count, height // scale, scale, width // scale, scale, 3).mean(axis=(2, 4))
    return 255 * np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def converged(work, folder):
    """The judged frames, in levels of 255. They are kept by the scene's text, so data files must not change."""
    size = (work.judged_width * work.scale, work.size[1] * work.scale)
    recipe = repr((COMMIT, work.flags + work.judged_flags, size, work.judged, work.scale, work.samples)).encode()
    kept = CACHE / f"{work.scene.stem}-{hashlib.sha256(recipe + work.scene.read_bytes()).hexdigest()[:16]}.npy"
    if not kept.exists():
        large = _undithered(released_program(), work, size, folder / "converged", "--samples", work.samples)
        CACHE.mkdir(exist_ok=True)
        np.save(kept, _scaled_down(large, work.scale).astype(np.float32))
    return np.load(kept)


def error_and_flicker(program, work, folder):
    """The RMS error against the converged frames, and the RMS change of that error from frame to frame, in levels."""
    errors = _undithered(program, work, (work.judged_width, work.size[1]), folder / "judged") - converged(work, folder)
    return float(np.sqrt(np.mean(errors ** 2))), float(np.sqrt(np.mean(np.diff(errors, axis=0) ** 2)))


def compare_speed(name, work, folder, at_least=None, repeats=3):
    """Prints and returns the gain."""
    programs = {"release": released_program(), "today": PROGRAM}
    times = interleave({f"{name}, {who}": functools.partial(tracing_time, program, work, folder)
                        for who, program in programs.items()}, folder, repeats)
    gain = times[f"{name}, release"].wall / times[f"{name}, today"].wall
    result(f"{name}: building and tracing, against the release", gain, at_least=at_least)
    return gain


def compare(name, work, folder, at_least=None, repeats=3):
    """The same, with the error and flicker, which may not pass the release's."""
    gain = compare_speed(name, work, folder, at_least, repeats)
    theirs, ours = (error_and_flicker(program, work, folder) for program in (released_program(), PROGRAM))
    for measure, limit, value in zip(("error", "flicker"), theirs, ours):
        result(f"{name}: {measure}, at most the release's", round(value, 2), "lv", at_most=round(limit, 2))
    return gain
