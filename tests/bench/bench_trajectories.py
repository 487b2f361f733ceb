"""Binary trajectories: how fast they are decoded, and what their length costs."""
import json
import os
import time
import warnings
from pathlib import Path

import numpy as np

from timing import PROGRAM, Timing, interleave, result, run, time_command

warnings.simplefilter("ignore")
import MDAnalysis  # noqa: E402

SCALE = float(os.environ.get("BENCH_SCALE", 1))  # of the count of atoms
WATERS = int(10_000 * SCALE)


def write_water(path: Path, snapshots: int) -> None:
    """Three-site molecules at a liquid's density, as XTC's packing depends on that."""
    random = np.random.default_rng(1)
    side = 3.1 * WATERS ** (1 / 3)
    universe = MDAnalysis.Universe.empty(3 * WATERS, trajectory=True)
    universe.dimensions = [side] * 3 + [90] * 3
    arms = random.normal(size=(WATERS, 3, 3))
    arms *= np.array([0, 0.96, 0.96])[:, None] / np.linalg.norm(arms, axis=2, keepdims=True)
    start = (random.uniform(0, side, (WATERS, 1, 3)) + arms).reshape(-1, 3)
    with MDAnalysis.Writer(str(path), 3 * WATERS) as writer:
        for snapshot in range(snapshots):
            universe.atoms.positions = start + 0.01 * (snapshot % 50)
            writer.write(universe.atoms)


def decoding(folder: Path) -> None:
    """orrery has no command that only decodes, so each frame shows the next snapshot, and the time to pose the same
    frames from a snapshot that is already in memory is taken off."""
    snapshots = 500
    for extension in "xtc", "dcd":
        path = folder / f"water.{extension}"
        write_water(path, snapshots)
        reader = MDAnalysis.coordinates.core.reader(str(path))

        def play(snapshot: str) -> float:
            scene = {"movie": {"duration": f"{snapshots}f"},
                     "objects": [{"shape": "particles", "file": path.name, "snapshot": snapshot,
                                  "radius_scale": "=1 + u"}]}
            (folder / "scene.yaml").write_text(json.dumps(scene))
            return time_command([PROGRAM, "inspect", "scene.yaml", "--all", "--threads", "1"], folder).wall

        def theirs() -> Timing:
            began = time.perf_counter()
            assert sum(1 for _ in reader) == snapshots
            return Timing(time.perf_counter() - began)

        times = interleave({"orrery, playing": lambda: Timing(play("=frame")),
                            "orrery, on one snapshot": lambda: Timing(play("=0")), "MDAnalysis": theirs}, folder)
        ours = times["orrery, playing"].wall - times["orrery, on one snapshot"].wall
        result(f"Decoding {extension.upper()}, against MDAnalysis (the aim is 2)", times["MDAnalysis"].wall / ours,
               at_least=1)


def length(folder: Path) -> None:
    write_water(folder / "short.xtc", 30)
    with (folder / "long.xtc").open("wb") as file:
        for _ in range(100):
            file.write((folder / "short.xtc").read_bytes())
    names = "short", "long"
    first = interleave({name: [PROGRAM, "preview", f"{name}.xtc", "--size", "320x180"] for name in names}, folder)
    result("Time to the first picture, with 100 times the snapshots", first["long"].wall / first["short"].wall,
           at_most=3)
    peaks = [time_command([PROGRAM, "render", f"{name}.xtc", "--size", "320x180", "--duration", "2s", "--quality",
                           "draft"], folder).peak_mb for name in names]
    result("Peak memory, with 100 times the snapshots", peaks[1] / peaks[0], at_most=1.05)


if __name__ == "__main__":
    run(decoding, length)
