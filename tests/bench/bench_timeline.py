"""The timeline and posing: long tracks load in linear time and sample in logarithmic, and posing is cheap."""
import json
import math

from timing import PROGRAM, Timing, interleave, result, run, time_command

CROWD = """
movie: {size: 1280x720, duration: 1s}
render: {samples: 1}
camera: {orbit: {elevation: 30}}
objects:
  - copies: 10000
    radius: 0.4
    position: [=i % 100, =2 * sin(t * tau + i / 37), =floor(i / 100)]
    spin: {angle: =90 * t + i}
"""


def stage_seconds(folder, *arguments):
    command = [PROGRAM, *arguments, "--quiet", "--stats", "-"]
    return json.loads(time_command(command, folder).output)["seconds"]


def write_track(folder, keys):
    """2000 copies share one spline, which ends with the movie."""
    lines = [f"      {k / (keys - 1):.9f}s: [{math.sin(k):.4f}, {math.cos(3 * k):.4f}, 0]" for k in range(keys)]
    head = ["movie: {size: 16x16, fps: 200}", "camera: {position: [0, 0, 9], target: [0, 0, 20]}", "objects:",
            "  - copies: 2000", "    position:", "      curve: spline"]
    (folder / f"{keys}.yaml").write_text("\n".join(head + lines))


def long_tracks(folder):
    def loading(keys):
        return lambda: Timing(stage_seconds(folder, "preview", f"{keys}.yaml")["load"])

    def sampling(keys):
        return lambda: Timing(stage_seconds(folder, "render", f"{keys}.yaml", "--fresh", "-o", "out.fsf")["pose"])

    for keys in 100, 10_000, 100_000:
        write_track(folder, keys)
    times = interleave({"load 10,000 keys": loading(10_000), "load 100,000 keys": loading(100_000),
                        "sample 100 keys": sampling(100), "sample 100,000 keys": sampling(100_000)}, repeats=3)
    result("loading ten times the keys", times["load 100,000 keys"].wall / times["load 10,000 keys"].wall, at_most=13)
    result("sampling a thousand times the keys", times["sample 100,000 keys"].wall / times["sample 100 keys"].wall,
           at_most=2.5)


def moving_copies(folder):
    (folder / "crowd.yaml").write_text(CROWD)
    runs = [stage_seconds(folder, "frames", "crowd.yaml", "--fresh", "-o", "crowd/%02d.ppm") for _ in range(3)]
    seconds = sorted(runs, key=lambda run: run["pose"] / run["trace"])[1]
    result("posing 10,000 moving copies", seconds["pose"] / 30 * 1000, "ms")
    result("the same, against tracing their 720p frame at one ray a pixel", seconds["pose"] / seconds["trace"],
           at_most=1)


run(long_tracks, moving_copies)
