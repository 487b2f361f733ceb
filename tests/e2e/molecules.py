"""Small molecular systems, and files of them as other programs write them."""
import struct
import warnings

import numpy as np
from scipy.spatial.transform import Rotation

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import MDAnalysis
    from MDAnalysis.lib.distances import apply_PBC

DODECAHEDRON = [34, 34, 34, 60, 60, 90]
RESIDUES = 10
PROTEIN_ATOMS = 4 * RESIDUES


def helix():
    """An alpha helix's N, CA, C and O, from their radii, phases and rises."""
    atoms = np.array([(1.56, -26.7, -0.93), (2.28, 0, 0), (1.68, 27.1, 1.06), (1.92, 20.7, 2.25)])
    turn = np.repeat(np.arange(RESIDUES), 4)
    radius, phase, rise = np.tile(atoms, (RESIDUES, 1)).T
    angle = np.radians(phase + 100 * turn)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), rise + 1.5 * turn])


def solvated_helix(snapshots=6, waters=30, cell=DODECAHEDRON, seed=1):
    """A helix that tumbles through the faces of a changing cell, with water and an ion, all wrapped atom by atom.

    Returns a universe, and the positions before they were wrapped.
    """
    random = np.random.default_rng(seed)
    sizes = [4] * RESIDUES + [3] * waters + [1]
    universe = MDAnalysis.Universe.empty(sum(sizes), len(sizes), atom_resindex=np.repeat(np.arange(len(sizes)), sizes),
                                         trajectory=True)
    universe.add_TopologyAttr("names", ["N", "CA", "C", "O"] * RESIDUES + ["OW", "HW1", "HW2"] * waters + ["NA"])
    universe.add_TopologyAttr("resnames", ["GLY"] * RESIDUES + ["SOL"] * waters + ["NA"])
    universe.add_TopologyAttr("resids", np.arange(len(sizes)) + 1)
    water = np.array([[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]])
    true, cells = [], []
    for snapshot in range(snapshots):
        chain = helix() - helix().mean(axis=0) + random.normal(0, 0.03, (PROTEIN_ATOMS, 3))
        chain = Rotation.random(random_state=random.integers(1000)).apply(chain) + random.uniform(-3, 3, 3)
        liquid = (random.uniform(0, 34, (waters, 1, 3)) + water).reshape(-1, 3)
        true.append(np.vstack([chain, liquid, random.uniform(0, 34, 3)]).astype("f4"))
        cells.append(np.array(cell, "f4") + [0.1 * snapshot, 0.1 * snapshot, 0.1 * snapshot, 0, 0, 0])
    wrapped = np.array([apply_PBC(positions, box) for positions, box in zip(true, cells)])
    universe.load_new(wrapped, velocities=random.normal(0, 3, wrapped.shape).astype("f4"), dimensions=np.array(cells),
                      dt=2)
    return universe, np.array(true)


def bonds_of(universe):
    pairs = [(4 * k + a, 4 * k + b) for k in range(RESIDUES) for a, b in ((0, 1), (1, 2), (2, 3), (2, 4))][:-1]
    return np.array(pairs + [(k, k + h) for k in range(PROTEIN_ATOMS, len(universe.atoms) - 1, 3) for h in (1, 2)])


def save(universe, path, snapshots=slice(None), **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with MDAnalysis.Writer(str(path), len(universe.atoms), **options) as writer:
            for _ in universe.trajectory[snapshots]:
                writer.write(universe.atoms)
    return path


def dcd(snapshots, order="<", mark="i", free=None, cell=None, version=24):
    """The kinds that MDAnalysis does not write. Only the atoms that are `free` are in the later snapshots."""
    def record(content):
        length = struct.pack(order + mark, len(content))
        return length + content + length

    count = snapshots.shape[1]
    header = [0, 0, 1] + [0] * 5 + [0 if free is None else count - len(free), 0, cell is not None] + [0] * 8 + [version]
    data = record(b"CORD" + struct.pack(order + "20i", *header)) + record(struct.pack(order + "i", 0))
    data += record(struct.pack(order + "i", count))
    data += b"" if free is None else record((np.array(free) + 1).astype(order + "i4").tobytes())
    for number, positions in enumerate(snapshots):
        data += b"" if cell is None else record(struct.pack(order + "6d", *cell))
        for axis in (positions if free is None or number == 0 else positions[free]).T:
            data += record(axis.astype(order + "f4").tobytes())
    return data


def double_trr(snapshots):
    """In double precision, with a snapshot of velocities alone after each one of positions."""
    data = b""
    for step, positions in enumerate(snapshots):
        for lengths in (0, positions.size * 8), (positions.size * 8, 0):
            data += struct.pack(">3i12s13i2d", 1993, 13, 12, b"GMX_trn_file", *[0] * 7, *lengths[::-1], 0,
                                len(positions), step, 0, step, 0) + (positions / 10).astype(">f8").tobytes()
    return data


PSF = """PSF EXT

         1 !NTITLE
* water with heavy hydrogens, and a virtual site

         4 !NATOM
         1 W        1        TIP3     OH2      OT      -0.834000       11.9674           0
         2 W        1        TIP3     H1       HT       0.417000        3.0240           0
         3 W        1        TIP3     X2       HT       0.417000        1.0080           0
         4 W        1        TIP3     OM       LP       0.000000        0.0000           0

         3 !NBOND: bonds
         1         2         1         3         2         3
"""

PRMTOP = """%VERSION  VERSION_STAMP = V0001.000
%FLAG POINTERS
%FORMAT(10I8)
       4       2
%FLAG ATOM_NAME
%FORMAT(20a4)
CA  HA12CA  Cl-
%FLAG CHARGE
%COMMENT in AMBER's unit
%FORMAT(5E16.8)
 -1.82223000E+00  1.82223000E+00  3.64446000E+01 -1.82223000E+01
%FLAG MASS
%FORMAT(5E16.8)
  1.20100000E+01  1.00800000E+00  4.00800000E+01  3.54500000E+01
%FLAG RESIDUE_LABEL
%FORMAT(20a4)
GLY CA  Cl-
%FLAG RESIDUE_POINTER
%FORMAT(10I8)
       1       3       4
%FLAG BONDS_INC_HYDROGEN
%FORMAT(10I8)
       0       3       1
"""

LAMMPS_DATA = """a chain across a face

4 atoms
3 bonds
3 atom types
-5 5 xlo xhi
0 10 ylo yhi
0 10 zlo zhi
1 0 0 xy xz yz

Atoms

7 1 2 0.5 4.6 1 1 0 0 0
3 1 1 -0.5 -4.4 1 1 1 0 0
9 1 3 0 3.2 1 1 0 0 0 # a united atom
12 1 3 0 1.8 1 1 0 0 0

Masses

1 15.9994
2 12.011
3 14.027

Velocities

3 1 0 0
7 0 2 0
9 0 0 3
12 0 0 4

Bonds

1 1 3 7
2 1 7 9
3 1 9 12
"""

MMCIF = """data_TEST
_struct.title
;A text that mentions
_atom_site.id
;
_cell.length_a 20
_cell.length_b 21
_cell.length_c 22
_cell.angle_alpha 90
_cell.angle_beta 90
_cell.angle_gamma 120
_symmetry.space_group_name_H-M 'P 1'
loop_
_atom_site.group_PDB
_atom_site.type_symbol
_atom_site.label_atom_id
_atom_site.label_alt_id
_atom_site.label_comp_id
_atom_site.label_seq_id
_atom_site.Cartn_x
_atom_site.Cartn_y
_atom_site.Cartn_z
_atom_site.pdbx_PDB_model_num
""" + "".join(f"""ATOM O "O5'" . DA 1 {model} 2 3 {model}
ATOM C C5' A DA 1 4 5 6 {model}
ATOM C C5' B DA 1 4.5 5 6 {model}
HETATM ZN ZN . ZN .
7 8 9 {model}
HETATM ? O . HOH . 1 1 1 {model}
""" for model in (1, 2)) + "#\nloop_\n_other.id\n1\n"
