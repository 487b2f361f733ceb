"""Binary trajectories: how fast they are decoded, and what their length costs."""
import os
import time
import warnings
from pathlib import Path

import numpy as np

from timing import HELPERS, PROGRAM, Timing, interleave, result, run, time_command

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
    """In CPU time on one thread, from an open file to positions in memory."""
    snapshots = 500
    for extension in "xtc", "dcd":
        path = folder / f"water.{extension}"
        write_water(path, snapshots)
        reader = MDAnalysis.coordinates.core.reader(str(path))

        def ours() -> Timing:
            count, seconds = time_command([HELPERS / "decoding", path]).output.split()
            assert int(count) == snapshots
            return Timing(float(seconds))

        def theirs() -> Timing:
            began = time.process_time()
            assert sum(1 for _ in reader) == snapshots
            return Timing(time.process_time() - began)

        times = interleave({"orrery": ours, "MDAnalysis": theirs}, folder)
        result(f"Decoding {extension.upper()}, against MDAnalysis (the aim is 2)",
               times["MDAnalysis"].wall / times["orrery"].wall, at_least=1)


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
