"""The costliest of the released examples, against the release. Arguments choose among them by name."""
import statistics
import sys

from release import Work, compare, released_tree
from timing import result, run

# The timed frames are spread over each movie, and are enough that taking memory for the first counts for little.
# A lens, a shutter or a penumbra in a bright room needs more samples to converge.
EXAMPLES = {
    "dance": {"timed": range(10, 240, 24), "judged": range(100, 103)},
    "melt": {"timed": range(10, 240, 24), "judged": range(100, 103)},
    "bounce": {"timed": range(3, 72, 7), "judged": range(13, 16), "samples": 64},
    "fly-through": {"timed": range(8, 180, 18), "judged": range(60, 63), "samples": 64},
    "glass": {"timed": range(10, 240, 24), "judged": range(10, 13)},
    "room": {"timed": range(5, 120, 12), "judged": range(10, 13), "samples": 64},
    "sphereflake": {"timed": range(10, 360, 36), "judged": range(10, 13)},
}


def examples(folder):
    gains = [compare(name, Work(released_tree() / f"anims/{name}.yaml", **EXAMPLES[name]), folder, at_least=3)
             for name in sys.argv[1:] or EXAMPLES]
    result("Their geometric mean", statistics.geometric_mean(gains), at_least=6)


if __name__ == "__main__":
    run(examples)
