"""What each example costs: every sixth frame, as a 720p MP4."""
import json

from timing import PROGRAM, ROOT, result, run, time_command


def examples(folder):
    for scene in sorted([*ROOT.glob("anims/*.yaml"), *ROOT.glob("anims/*.ray")]):
        timing = time_command([PROGRAM, "render", scene, "--size", "720p", "--step", 6, "--threads", 2, "--stats", "-"],
                              folder)
        result(scene.name, json.loads(timing.output)["frames"] / timing.wall, "fps")


run(examples)
