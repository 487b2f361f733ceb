"""Writing: an MP4 against its encoder alone, what parts cost, and memory against length."""
import json
import os
import shutil
import statistics
from pathlib import Path

from timing import PROGRAM, ROOT, Command, Timing, interleave, result, run, time_command

MIRRORS = [ROOT / "anims/reflect.ray", "--threads", 2, "--quiet"]
HD = ["--size", "1280x720"]


def seconds_of(timing: Timing, stage: str) -> float:
    return float(json.loads(timing.output)["seconds"][stage])


def x264_alone(folder: Path) -> Command:
    """Raw YUV in and nothing out, with the threads that x264 takes on two cores."""
    return ["ffmpeg", "-v", "error", "-y", "-i", folder / "frames.y4m", "-c:v", "libx264", "-preset", "veryfast",
            "-crf", 18, "-threads", 3, "-f", "null", "-"]


def mp4_against_x264(folder: Path) -> None:
    time_command([PROGRAM, "frames", *MIRRORS, *HD, "-o", "frames/%d.ppm"], folder)
    time_command(["ffmpeg", "-framerate", 30, "-i", "frames/%d.ppm", "-vf", "scale=out_color_matrix=bt709", "-pix_fmt",
                  "yuv420p", "frames.y4m"], folder)
    shutil.rmtree(folder / "frames")
    os.sync()
    times = interleave({"orrery render, the mirror scene": [PROGRAM, "render", *MIRRORS, *HD],
                        "x264 alone on the same frames": x264_alone(folder)}, folder)
    ours, x264 = times.values()
    result("the mirror scene's MP4, over the time of x264 alone", ours.wall / x264.wall, at_most=2)


def parts_and_joining(folder: Path) -> None:
    """The same 180 frames at 30 a second are three parts, and at 90 one. x264 spends bits by rate, so is told 30."""
    render = [PROGRAM, "render", *MIRRORS, *HD, "--stats", "-"]
    one_part = ["--fps", 90, "--duration", 2, "--encoder-option", "x264-params=fps=30:force-cfr=1"]
    shares = []

    def in_parts() -> Timing:
        timing = time_command(render, folder)
        shares.append(seconds_of(timing, "join") / timing.wall)
        return timing

    parts, whole = interleave({"180 frames in three parts": in_parts,
                               "180 frames in one part": [*render, *one_part]}, folder).values()
    joining = 100 * statistics.median(shares)
    restarts = 100 * (parts.wall - whole.wall) / parts.wall
    result("fingerprinting, joining and cleaning up", joining, "%")
    result("starting the encoder again for each part", restarts, "%")
    result("parts and joining, of a render's time", joining + max(restarts, 0), "%", at_most=5)


def writing_images(folder: Path) -> None:
    for kind in ("ppm", "png"):
        timing = time_command([PROGRAM, "frames", *MIRRORS, *HD, "-o", f"{kind}/%d.{kind}", "--stats", "-"], folder)
        frames = json.loads(timing.output)["frames"]
        result(f"storing a 720p {kind.upper()} frame, beside the tracing", 1000 * seconds_of(timing, "encode") / frames,
               "ms")


def memory_against_length(folder: Path) -> None:
    for command, output in (("render", "a.mp4"), ("frames", "frames/")):
        words = [PROGRAM, command, *MIRRORS, "--size", "160x90", "--samples", 1, "-o", output, "--duration"]
        timings = interleave({f"{command}, {count:,} frames": [*words, f"{count}f"] for count in (100, 1000, 10000)},
                             folder, repeats=1)
        hundred, thousand, many = timings.values()
        result(f"{command}: peak memory of 10,000 frames over 1,000", many.peak_mb / thousand.peak_mb, at_most=1.05)
        result(f"{command}: peak memory of 10,000 frames over 100", many.peak_mb / hundred.peak_mb, at_most=1.1)


if __name__ == "__main__":
    run(mp4_against_x264, parts_and_joining, writing_images, memory_against_length)
