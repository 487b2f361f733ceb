"""Molecules made whole and steady, the key `types`, and what a bare file gets."""
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import molecules
from molecules import PROTEIN_ATOMS
from test_trajectories import played, scene

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")

FLAT = {"render": {"samples": 1, "dither": False}, "lights": [{"type": "ambient"}],
        "camera": {"position": [0, 0, 50], "projection": "orthographic", "height": 10}}


@pytest.fixture
def system(orrery):
    universe, true = molecules.solvated_helix()
    molecules.save(universe, orrery.folder / "conf.gro", slice(1))
    molecules.save(universe, orrery.folder / "run.trr")
    return universe, true


def xyz(snapshots, symbols, comment=""):
    return "".join(f"{len(rows)}\n{comment}\n" + "".join(f"{s} {x} {y} {z}\n" for s, (x, y, z) in zip(symbols, rows))
                   for rows in snapshots)


def bare(orrery, text, name, *flags):
    """What init prints, and the frames, which must be the same from the file and from that."""
    printed = orrery.run("init", orrery.write(text, name)).stdout
    frames = orrery.inspect_all(orrery.folder / name, "--particles", "--fps", "2", *flags)
    assert frames == orrery.inspect_all(printed, "--particles", "--fps", "2", *flags)
    return "\n".join(line.split(" # ")[0] for line in printed.splitlines()), [frame["objects"][0] for frame in frames]


def test_whole_leaves_no_bond_across_the_cell(orrery, system):
    first, second = molecules.bonds_of(system[0]).T

    def lengths(frames, **keys):
        positions = played(orrery, "run.trr", frames, topology="conf.gro", **keys)
        return np.linalg.norm(positions[:, first] - positions[:, second], axis=2)

    assert lengths(6).max() > 20
    assert_allclose(lengths(6, whole=True), np.linalg.norm(system[1][:, first] - system[1][:, second], axis=2),
                    atol=1e-4)
    for keys in {}, {"center": "=protein"}, {"align": "=protein", "average": 3}:
        assert lengths(23, whole=True, **keys).max() < 1.8


def test_align_reaches_the_least_squares_rmsd(orrery, system):
    from MDAnalysis.analysis.rms import rmsd
    alpha = slice(1, PROTEIN_ATOMS, 4)
    true = system[1][:, alpha]
    aligned = played(orrery, "run.trr", 6, topology="conf.gro", whole=True, align="=name == CA")[:, alpha]
    assert_allclose(aligned[0], true[0] - true[0].mean(axis=0), atol=1e-4)
    assert_allclose([rmsd(each, aligned[0]) for each in aligned],
                    [rmsd(each, true[0], superposition=True) for each in true], atol=1e-4)


def test_align_never_mirrors(orrery):
    points = np.random.default_rng(1).normal(size=(6, 3))
    np.save(orrery.folder / "run.npy", [points, -points])
    first, second = played(orrery, "run.npy", 2, align="=1")
    assert np.linalg.det(first[:3]) == pytest.approx(-np.linalg.det(second[:3]))
    assert "picks no particle" in orrery.refusal(scene("run.npy", align="=id > 9"))
    assert "cannot depend on the time" in orrery.refusal(scene("run.npy", center="=id < t"))


def test_center_gathers_what_the_faces_have_cut(orrery, system):
    true = system[1][:, :PROTEIN_ATOMS]
    centered = played(orrery, "run.trr", 6, topology="conf.gro", center="=protein", select="=protein")
    assert_allclose(centered, true - true.mean(axis=1, keepdims=True), atol=1e-4)


def test_average_takes_the_short_way(orrery):
    orrery.write(xyz([[(x, 1, 1)] for x in (9.6, 9.9, 0.5, 0.8)], "C", 'Lattice="10 0 0 0 10 0 0 0 10"'), "run.xyz")
    assert_allclose(played(orrery, "run.xyz", 4, average=3)[:, 0, 0], [9.75, 10, 0.4, 0.65])


def test_a_protein_in_water_is_shown_alone_and_steady(orrery, system):
    runs = [orrery.run("inspect", *inputs, "--particles", "--time", "100%")
            for inputs in (["conf.gro", "run.trr"], ["run.trr", "conf.gro"], ["run.trr"])]
    assert len({run.stdout for run in runs}) == 1
    assert "solvent is hidden (91 atoms" in runs[0].stderr and "named by conf.gro" in runs[2].stderr
    last = json.loads(runs[0].stdout)
    assert last == orrery.inspect(orrery.run("init", "conf.gro", "run.trr").stdout, "--particles", "--time", "100%")
    first = system[1][0, :PROTEIN_ATOMS]
    assert_allclose(last["objects"][0]["positions"], first - first.mean(axis=0), atol=0.3)
    shown = orrery.run("inspect", "run.trr", "--set", "objects.0.select=1")
    assert json.loads(shown.stdout)["objects"][0]["count"] == 131 and "hidden" not in shown.stderr
    assert orrery.run("check", "conf.gro", "run.trr", "--fps", "1").stderr.count(": ok") == 1
    orrery.run("preview", "conf.gro", "run.trr", "--size", "32x18")
    assert (orrery.folder / "run.png").exists()
    assert "a trajectory and its topology" in orrery.run("render", "conf.gro", "conf.gro", status=2).stderr


def test_topologies_that_disagree_are_not_chosen_from(orrery, system):
    orrery.write((orrery.folder / "conf.gro").read_text().replace(" CA ", " CB "), "other.gro")
    assert orrery.inspect(orrery.folder / "run.trr", "--particles")["objects"][0]["elements"] == [None] * 131


def test_the_backbone_is_a_tube_through_the_alpha_carbons(orrery, system):
    picture = orrery.preview({**scene("conf.gro", whole=True, center="=protein", select="=protein", backbone=True),
                              **FLAT, "camera": {**FLAT["camera"], "height": 20}}, "--size", "200x200")
    alpha = (system[1][0, :PROTEIN_ATOMS] - system[1][0, :PROTEIN_ATOMS].mean(axis=0))[1::4]
    assert all(picture[int(100 - 10 * y), int(100 + 10 * x)].any() for x, y, _ in alpha)
    assert picture.any(axis=2).sum() / 100 < 1.5 * 4.5 * len(alpha)  # no more than its width by its length
    assert played(orrery, "conf.gro", key="count", backbone=True) == [91]


def test_bonds_come_from_the_topology(orrery):
    orrery.write(molecules.PSF, "water.psf")
    np.save(orrery.folder / "run.npy", [[0, 4, 0], [-4, -4, 0], [4, -4, 0], [0, 0, 0]])
    picture = orrery.preview({**scene("run.npy", topology="water.psf", bonds={"radius": 0.2}), **FLAT},
                             "--size", "100x100")
    assert picture[50, 30].any() and picture[50, 70].any() and not picture[90, 50].any()


def test_types(orrery):
    orrery.write("x,y,type\n-3,0,1\n0,0,2\n3,0,3\n", "data.csv")
    types = {1: "O", 2: {"element": "H", "name": "hydrogen", "color": "lime", "radius": 0.3}}
    assert played(orrery, "data.csv", key="elements", types=types) == [["O", "H", None]]
    assert played(orrery, "data.csv", key="radii", types=types, radius=1, select="=element > 0") == [[1, 0.3]]
    picture = orrery.preview({**scene("data.csv", types=types, radius=1), **FLAT}, "--size", "100x100")
    assert np.abs(picture[50, [20, 50, 80]] - [(255, 13, 13), (0, 255, 0), (76, 155, 232)]).max() <= 1
    assert "no element 'Oxygen'" in orrery.refusal(scene("data.csv", types={1: "Oxygen"}))
    assert "or name 'H'" in orrery.run("check", orrery.write(scene("data.csv", types={"H": {"radius": 1}}))).stderr


def test_the_materials_colour_needs_color_by_none(orrery):
    orrery.write("x,y,type\n0,0,1\n3,0,2\n", "data.csv")
    red = {"material": {"color": "red"}, "radius": 1}
    assert "color_by: none" in orrery.run("check", orrery.write(scene("data.csv", **red))).stderr
    picture = orrery.preview({**scene("data.csv", color_by="none", **red), **FLAT}, "--size", "100x100")
    assert picture[50, 50].tolist() == [255, 0, 0]
    assert "{color:" not in orrery.run("init", "data.csv").stdout


@pytest.mark.parametrize("camera", [FLAT["camera"], {"position": [0, 0, 50], "fov": 20}])
def test_min_pixels(orrery, camera):
    orrery.write("x,y,z,radius\n0,0,-20,1e-6\n", "speck.csv")
    picture = orrery.preview({**scene("speck.csv", min_pixels=200, scale=3), **FLAT, "camera": camera},
                             "--size", "108x108")
    assert picture.any(axis=2).sum() == pytest.approx(np.pi * 20 ** 2, rel=0.03)


def test_a_trail_keeps_its_corners_and_what_came_before_a_gap(orrery):
    way = [(-4, -4), (-4, 4), (0, -4), None, (4, -4), (4, 4)]
    rows = [f"{t},far,99,99\n" + (f"{t},a,{at[0]},{at[1]}\n" if at else "") for t, at in enumerate(way)]
    orrery.write("t,id,x,y\n" + "".join(rows), "track.csv")
    trail = {"length": "all", "taper": False, "radius": 0.1}
    picture = orrery.preview({**scene("track.csv", 8, trail=trail, radius=0.1), **FLAT}, "--size", "200x200",
                             "--frame", "7")
    covered = picture.any(axis=2)
    assert covered[19, 20] and covered[180, 100] and not covered[180, 140]
    assert covered[170, :24].sum() == covered[40, 170:].sum() == 4


def test_labels_and_formulas_see_values(orrery):
    orrery.write("".join(f"2\nenergy={e} i=9\nH 0 0 0\nH 0 0 1\n>\n" for e in ("-1", "-5.6*^-03")), "scan.allxyz")
    frames = orrery.inspect_all({**scene("scan.allxyz", 3, ["{=energy:.4f} {=i}"], select="=z < Cut"),
                                 "values": {"Cut": {"0%": 0.5, "100%": 2}}})
    assert [frame["labels"][0] for frame in frames] == ["-1.0000 0", "-0.5028 0", "-0.0056 0"]
    assert [frame["objects"][0]["count"] for frame in frames] == [1, 2, 2]


def test_elements_by_name(orrery):
    atoms = [("Si  ", "", "Si"), (" SOD", "SOD", "Na"), (" Cl-", "Cl-", "Cl"), (" CAL", "CAL", "Ca"),
             ("FE  ", "HEM", "Fe"), (" CA ", "ALA", "C"), (" Au ", "AU", "Au"), (" BB ", "ALA", None),
             (" SC1", "ALA", None), (" W  ", "W", None)]
    orrery.write("".join(f"ATOM  {k:5} {name} {residue:3} A{'A00%d' % k}    {5 * k:8.3f}{0:8.3f}{0:8.3f}\n"
                         for k, (name, residue, _) in enumerate(atoms)), "ions.pdb")
    assert played(orrery, "ions.pdb", key="elements") == [[element for _, _, element in atoms]]
    assert played(orrery, "ions.pdb", key="ids", select="=resid == 10003") == [[3]]


def test_a_tumbling_molecule_keeps_its_bonds(orrery):
    turning = [[(0, 0, 0), (x, y, 0)] for x, y in ((1.1, 0), (0, 1.1), (-1.1, 0))]
    text, frames = bare(orrery, xyz(turning, "CO"), "a.xyz")
    assert "bonds: true" in text and "legend" in text
    assert_allclose([np.linalg.norm(np.subtract(*frame["positions"])) for frame in frames], 1.1)
    assert "steps" in orrery.run("inspect", "a.xyz").stderr


def test_named_bodies_side_by_side_all_show(orrery):
    rows = "".join(f"{t},0,0,1e-3,{np.cos(t / 9)},{np.sin(t / 9)},1e-5\n" for t in range(9))
    text, frames = bare(orrery, "t,Sun_x,Sun_y,Sun_radius,Earth_x,Earth_y,Earth_radius\n" + rows, "orbit.csv")
    assert all(line in text for line in ("color_by: id", "trail:", "min_pixels", "\n  - {legend"))
    assert min(frames[0]["radii"]) > 0.005
    assert played(orrery, "orbit.csv", select="=body == Earth", snapshot=0).tolist() == [[[1, 0, 0]]]


@pytest.mark.parametrize("table, last", [
    ("t,x1,y1,z1,x2,y2,z2\n1,1,2,3,4,5,6\n0,0,0,0,0,0,0\n", [[1, 2, 3], [4, 5, 6]]),
    ("x_a y_a x_b y_b\n0 0 0 0\n1 2 3 4\n", [[1, 2, 0], [3, 4, 0]]),
    ("x_um,y_um\n1,2\n3,4\n", [[1, 2, 0], [3, 4, 0]]),
    ('"Points:0","Points:1","Points:2"\n1,2,3\n', [[1, 2, 3]]),
    ("t,track,x,y\n0,1,0,0\n0,,9,9\n1,,5,5\n1,,6,6\n1,1,1,1\n", [[6, 6, 0], [5, 5, 0], [1, 1, 0]])])
def test_more_kinds_of_table(orrery, table, last):
    assert orrery.inspect_all(scene(orrery.write(table, "data.csv"), 2), "--particles")[1]["objects"][0][
        "positions"] == last


@pytest.mark.parametrize("dates", [("02/03/2024", "14/03/2024"), ("3/2/2024", "3/14/2024 12:00 AM"),
                                   ("2.3.2024", "14.03.2024"), ("2 Mar 2024", "March 14, 2024")])
def test_dates(orrery, dates):
    orrery.write(f"date;x;y\n{dates[0]};0;0\n{dates[1]};1;1\n", "data.csv")
    frames = orrery.inspect_all(scene("data.csv", 2, ["{=time / 86400}"]))
    assert [frame["labels"][0] for frame in frames] == ["19784", "19796"]


def test_dates_in_doubt_are_refused(orrery):
    orrery.write("date,x,y\n01/02/2024,0,0\n01/03/2024,1,1\n", "data.csv")
    assert "whether the day or the month comes first" in orrery.refusal(scene("data.csv"))


def test_types_are_in_natural_order_and_a_stray_byte_is_lost_alone(orrery):
    text, _ = bare(orrery, "x,y,type\n0,0,é10\n1,0,é2\n2,0,éé~à\n".encode().replace(b"~", b"\xff"), "data.csv")
    assert text.index("é2") < text.index("é10") < text.index("éé\ufffdà")


def test_the_placeholder_element_of_lammps_is_not_believed(orrery):
    text, frames = bare(orrery, "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: ATOMS id type element x y z\n"
                        "1 1 C 0 0 0\n2 2 C 1 1 1\n", "run.dump")
    assert "color_by: type" in text and frames[0]["elements"] == [None, None]


def test_init_prints_a_file_to_mend(orrery):
    done = orrery.run("init", orrery.write("when,east,north\n0,1,2\n", "data.csv"))
    assert '2: "east"' in done.stdout and "mend" in done.stderr
    assert orrery.inspect(done.stdout)["objects"][0]["count"] == 1
