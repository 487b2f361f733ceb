"""Particle files: how fast they are read and played, and the memory that takes."""
import json
import sys
from pathlib import Path

import numpy as np

from timing import PROGRAM, interleave, result, run, time_command

MOVIE = ["--size", "720p", "--fresh", "--quiet", "-o", "out.mp4"]


def rows_of(table: np.ndarray, row_format: str) -> str:
    return (row_format * len(table)) % tuple(table.ravel().tolist())


def write_xyz(path: Path, count: int, snapshots: int) -> None:
    """A liquid's density, in snapshots that alternate between two."""
    random = np.random.default_rng(1)
    start = random.uniform(0, 2.5 * count ** (1 / 3), (count, 3))
    texts = [rows_of(start + random.normal(0, 0.3, start.shape), "Cu %.5f %.5f %.5f\n") for _ in range(2)]
    with path.open("w") as file:
        for snapshot in range(snapshots):
            file.write(f"{count}\n\n{texts[snapshot % 2]}")


def write_dump(path: Path, side: int, snapshots: int) -> None:
    """A shaking crystal of two types in a periodic box, with its rows shuffled as a parallel run leaves them."""
    random = np.random.default_rng(2)
    sites = np.indices((side, side, side)).reshape(3, -1).T
    ids = np.arange(len(sites)) + 1
    with path.open("w") as file:
        for snapshot in range(snapshots):
            positions = (sites + random.normal(0, 0.1, sites.shape)) % side
            table = np.column_stack([ids, 1 + sites.sum(axis=1) % 2, positions])
            file.write(f"ITEM: TIMESTEP\n{snapshot}\nITEM: NUMBER OF ATOMS\n{len(ids)}\nITEM: BOX BOUNDS pp pp pp\n")
            file.write(f"0 {side}\n" * 3 + "ITEM: ATOMS id type x y z\n")
            file.write(rows_of(random.permutation(table), "%d %d %.4f %.4f %.4f\n"))


def reading(folder: Path) -> None:
    write_xyz(folder / "large.xyz", 100_000, 40)
    ase = "import ase.io; assert sum(map(len, ase.io.iread('large.xyz'))) == 4_000_000"
    times = interleave({"orrery": [PROGRAM, "inspect", "large.xyz"], "ASE": [sys.executable, "-c", ase]}, folder, 3)
    assert json.loads(times["orrery"].output)["objects"][0]["snapshots"] == 40
    result("Reading 4 million XYZ rows, against ASE", times["ASE"].wall / times["orrery"].wall, at_least=10)


def a_million(folder: Path) -> None:
    write_dump(folder / "million.lammpstrj", 100, 3)
    movie = time_command([PROGRAM, "render", "million.lammpstrj", "--duration", "1s", *MOVIE], folder)
    result("A million moving particles at 720p, peak memory", movie.peak_mb, "MB", at_most=400)
    posing = []
    for frames in (4, 64):  # the difference leaves out reading the snapshots
        stats = time_command([PROGRAM, "frames", "million.lammpstrj", "--duration", f"{frames}f", "--size", "16x16",
                              "--fresh", "--stats", "-"], folder).output
        posing.append(json.loads(stats)["seconds"]["pose"])
    result("A million moving particles, one in-between", 1000 * (posing[1] - posing[0]) / 60, "ms")


def many_snapshots(folder: Path) -> None:
    peaks = []
    for snapshots in (50, 500):
        write_xyz(folder / "long.xyz", 20_000, snapshots)
        command = [PROGRAM, "render", "long.xyz", "--duration", "2s", "--quality", "draft", *MOVIE]
        peaks.append(time_command(command, folder).peak_mb)
    result("Peak memory with ten times the snapshots", peaks[1] / peaks[0], at_most=1.05)


if __name__ == "__main__":
    run(reading, a_million, many_snapshots)
