"""Particle files as the released `init` sets them up, against the release. Arguments choose among them by name.

The data is made here. BENCH_LIQUID and BENCH_PROTEIN name a real dump and a real PDB file to take its place.
"""
import json
import os
import sys
from pathlib import Path

import numpy as np

from bench_output import x264_alone
from release import Work, compare, compare_speed, released_program
from timing import PROGRAM, interleave, result, run, time_command

FULL_HD = (1920, 1080)
SOFT = ("--set", "lights.1.spread=12")


def write_dump(path, snapshots, types, side):
    with path.open("w") as file:
        for step, positions in enumerate(snapshots):
            file.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(types)}\nITEM: BOX BOUNDS pp pp pp\n")
            file.write(f"0 {side}\n" * 3 + "ITEM: ATOMS id type x y z\n")
            table = np.column_stack([np.arange(len(types)) + 1, types, positions % side])
            file.write(("%d %d %.4f %.4f %.4f\n" * len(table)) % tuple(table.ravel().tolist()))


def made_liquid(folder):
    """32,000 atoms at the density of a Lennard-Jones liquid, shaken about as far as a crystal's are when it melts."""
    random, cell = np.random.default_rng(1), (4 / 0.8442) ** (1 / 3)
    basis = np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2
    sites = (np.indices((20, 20, 20)).reshape(3, -1).T[:, None] + basis).reshape(-1, 3) * cell
    snapshots = [sites + random.normal(0, 0.12, sites.shape) for _ in range(4)]
    write_dump(folder / "liquid.lammpstrj", snapshots, 1 + (sites[:, 0] < 10 * cell), 20 * cell)
    return folder / "liquid.lammpstrj"


def made_million(folder):
    sites = np.indices((100, 100, 100)).reshape(3, -1).T
    random = np.random.default_rng(2)
    snapshots = [sites + random.normal(0, 0.1, sites.shape)]
    write_dump(folder / "million.lammpstrj", snapshots, 1 + sites.sum(axis=1) % 2, 100)
    return folder / "million.lammpstrj"


def made_protein(folder):
    """As many atoms as haemoglobin has, in as much room: a branching chain that keeps clear of itself."""
    random, atoms = np.random.default_rng(3), np.zeros((4800, 3))
    count = 1
    while count < len(atoms):
        parent = count - 1 if random.random() < 0.5 else random.integers(count)
        step = random.normal(size=3)
        place = atoms[parent] + 1.5 * step / np.linalg.norm(step)
        squares = ((atoms[:count] - place) ** 2).sum(axis=1)
        if place @ place < 29 ** 2 and (squares < 2.35 ** 2).sum() == 1 and (squares < 3.3 ** 2).sum() <= 4:
            atoms[count] = place
            count += 1
    elements = random.choice(["C", "N", "O"], len(atoms), p=[0.63, 0.16, 0.21])
    rows = "".join(f"{element} {x:.3f} {y:.3f} {z:.3f}\n" for element, (x, y, z) in zip(elements, atoms))
    (folder / "protein.xyz").write_text(f"{len(atoms)}\n\n{rows}")
    return folder / "protein.xyz"


def started(data, folder):
    """The released starting point for the data, by a path that is the same in every run."""
    local = folder / data.name
    if not local.exists():
        local.symlink_to(data.resolve())
    scene = folder / f"{data.stem}-{data.stat().st_size}.yaml"
    scene.write_text(time_command([released_program(), "init", data.name], folder).output)
    return scene


def work_on(scene, *flags):
    """The camera is pinned for the narrow picture that is judged, since it would otherwise move back to suit that."""
    camera = json.loads(time_command([released_program(), "inspect", scene, *flags]).output)["camera"]
    target = (np.array(camera["position"]) + camera["focus"] * np.array(camera["forward"])).tolist()
    pinned = ("--set", f"camera.orbit.distance={camera['focus']}", "--set", f"camera.target={target}")
    return Work(scene, flags, FULL_HD, timed=range(10, 16), judged=range(10, 12), judged_width=32, judged_flags=pinned,
                samples=8)


def liquid_scene(folder):
    return started(Path(os.environ["BENCH_LIQUID"]) if "BENCH_LIQUID" in os.environ else made_liquid(folder), folder)


def liquid(folder):
    scene = liquid_scene(folder)
    compare("A liquid", work_on(scene), folder, at_least=8, repeats=2)
    compare("A liquid in soft light", work_on(scene, *SOFT), folder, at_least=40, repeats=1)


def movie(folder):
    flags = [liquid_scene(folder), "--threads", 2, "--fresh", "--quiet"]
    time_command([PROGRAM, "render", *flags, "--codec", "ffv1", "-o", "frames.mkv"], folder)
    time_command(["ffmpeg", "-i", "frames.mkv", "-pix_fmt", "yuv420p", "frames.y4m"], folder)
    ours, x264 = interleave({"orrery render, the liquid": [PROGRAM, "render", *flags, "-o", "liquid.mp4"],
                             "x264 alone on the same frames": x264_alone(folder)}, folder, 2).values()
    result("The liquid's MP4, over the time of x264 alone", ours.wall / x264.wall, at_most=5)


def protein(folder):
    data = Path(os.environ["BENCH_PROTEIN"]) if "BENCH_PROTEIN" in os.environ else made_protein(folder)
    scene = started(data, folder)
    compare("A protein", work_on(scene), folder, at_least=4, repeats=2)
    compare("A protein with bonds", work_on(scene, "--set", "objects.particles.bonds=true"), folder, at_least=4,
            repeats=1)


def million(folder):
    """As a bare file, each program lights it in its own way: today's soft shadows against the release's hard ones."""
    data = made_million(folder)
    compare("A million particles", work_on(started(data, folder)), folder, at_least=2, repeats=1)
    compare_speed("A million as a bare file", Work(data, size=FULL_HD, timed=range(0, 360, 45)), folder, at_least=2,
                  repeats=1)


if __name__ == "__main__":
    ROWS = {row.__name__: row for row in (liquid, movie, protein, million)}
    run(*(ROWS[name] for name in sys.argv[1:] or ROWS))
