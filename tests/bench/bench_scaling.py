"""How the tracer's time and memory grow with threads, pixels and frames, and what `samples: auto` costs in quality."""
import math

from scenes import MIRRORS, rms_error
from timing import HELPERS, PROGRAM, Timing, interleave, result, run, time_command


def threads(folder):
    def tracing(count):
        return Timing(float(time_command([HELPERS / "tracing", MIRRORS, count], folder).output))
    times = interleave({"one thread": lambda: tracing(1), "two threads": lambda: tracing(2)}, folder)
    result("Two threads against one, tracing only", times["one thread"].wall / times["two threads"].wall, at_least=1.85)


def growth(folder):
    def movie(size, frames):
        return [PROGRAM, "render", MIRRORS, "--size", size, "--duration", f"{frames}f", "-o", "movie.mp4"]
    times = interleave({"usual": movie("1280x720", 120), "ten times the frames": movie("1280x720", 1200),
                        "ten times the pixels": movie("4048x2276", 120)}, folder, 1)
    for name in ("ten times the frames", "ten times the pixels"):
        result(f"Time at {name}", times[name].wall / times["usual"].wall, at_most=10)
    result("Memory at ten times the frames", times["ten times the frames"].peak_mb / times["usual"].peak_mb,
           at_most=1.1)


def quality(folder):
    for samples in (64, "auto", 4):
        time_command([PROGRAM, "preview", MIRRORS, "--size", "480x270", "--samples", samples, "-o", f"{samples}.png"],
                     folder)
    for samples, target in (("auto", 50), (4, None)):
        decibels = 20 * math.log10(255 / rms_error(folder / f"{samples}.png", folder / "64.png"))
        result(f"Mirrors at 480x270, samples {samples} against 64", decibels, "dB", at_least=target)


run(threads, growth, quality)
