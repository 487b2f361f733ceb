"""Writes helix.gro and helix.xtc, for helix-in-water.yaml. It needs MDAnalysis and SciPy.

The motion is made up, not simulated: a helix of glycines sways while it tumbles through the faces of a box of water.
"""
import MDAnalysis
import numpy as np
from scipy.spatial.transform import Rotation

RESIDUES, SIDE, SNAPSHOTS = 16, 36.0, 30
random = np.random.default_rng(7)

# The radius, phase and rise of N, CA, C and O in an alpha helix, which turns 100 degrees and rises 1.5 A a residue.
radius, phase, rise = np.tile([(1.56, -26.7, -0.93), (2.28, 0, 0), (1.68, 27.1, 1.06), (1.92, 20.7, 2.25)],
                              (RESIDUES, 1)).T
turn = np.repeat(np.arange(RESIDUES), 4)
angle = np.radians(phase + 100 * turn)
helix = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), rise + 1.5 * turn])
helix -= helix.mean(axis=0)

oxygens = (np.indices((5, 5, 5)).reshape(3, -1).T - 2 + random.uniform(-0.3, 0.3, (125, 3))) * SIDE / 5
oxygens = oxygens[np.hypot(oxygens[:, 0], oxygens[:, 1]) > 6]
waters = len(oxygens)
arms = np.array([[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]])
facing = Rotation.random(waters, random_state=1)

sizes = [4] * RESIDUES + [3] * waters
universe = MDAnalysis.Universe.empty(sum(sizes), len(sizes), atom_resindex=np.repeat(np.arange(len(sizes)), sizes),
                                     trajectory=True)
universe.add_TopologyAttr("names", ["N", "CA", "C", "O"] * RESIDUES + ["OW", "HW1", "HW2"] * waters)
universe.add_TopologyAttr("resnames", ["GLY"] * RESIDUES + ["SOL"] * waters)
universe.add_TopologyAttr("resids", np.arange(len(sizes)) + 1)
universe.dimensions = [SIDE] * 3 + [90] * 3

with MDAnalysis.Writer("helix.xtc", sum(sizes)) as writer:
    for snapshot in range(SNAPSHOTS):
        sway = 0.012 * helix[:, 2:] ** 2 * [np.sin(snapshot / 2), np.sin(snapshot / 3), 0]
        protein = Rotation.from_rotvec([0.03 * snapshot, 0, 0]).apply(helix + sway)
        oxygens += random.normal(0, 0.3, oxygens.shape)
        facing = Rotation.from_rotvec(random.normal(0, 0.15, (waters, 3))) * facing
        liquid = np.stack([oxygens + facing.apply(arm) for arm in arms], axis=1).reshape(-1, 3)
        universe.atoms.positions = (np.vstack([protein, liquid]) + [0.3 * snapshot, 4, 2]) % SIDE
        universe.trajectory.ts.time = 2.0 * snapshot
        writer.write(universe.atoms)
        if snapshot == 0:
            universe.atoms.write("helix.gro")
