"""Particle files through the whole program. The readers' many cases are in tests/unit/particles."""
import gzip
import json
import shutil
import subprocess

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator


def xyz(snapshots, symbol="C"):
    return "".join(f"{len(rows)}\n\n" + "".join(f"{symbol} {x!r} {y!r} {z!r}\n" for x, y, z in rows.tolist())
                   for rows in snapshots)


def playing(file, frames, **keys):
    return {"movie": {"duration": f"{frames}f"}, "objects": [{"shape": "particles", "file": file, **keys}]}


def positions(orrery, scene):
    return np.array([frame["objects"][0]["positions"] for frame in orrery.inspect_all(scene, "--particles")])


def lattice(spacing):
    return np.indices((4, 4, 4)).reshape(3, -1).T * spacing


def test_smooth_is_pchip_forwards_and_backwards(orrery):
    data = np.random.default_rng(1).normal(size=(6, 7, 3))
    orrery.write(gzip.compress(xyz(data).encode()), "walk.gz")
    wanted = PchipInterpolator(np.arange(6), data)(np.linspace(0, 5, 23))
    np.testing.assert_allclose(positions(orrery, playing("walk.gz", 23, curve="smooth")), wanted, atol=1e-12)
    backwards = playing("walk.gz", 23, curve="smooth", snapshot="=last * (1 - u)")
    np.testing.assert_allclose(positions(orrery, backwards), wanted[::-1], atol=1e-12)


def test_a_bare_file_is_the_same_picture_in_any_unit_and_with_a_stray(orrery):
    def picture(points):
        return orrery.preview(orrery.folder / orrery.write(xyz([points], "1"), "data.xyz"), "--size", "160x90")

    plain = picture(lattice(1.0))
    covered = np.abs(plain - plain[:, :1]).max(axis=2) > 30
    rows = np.flatnonzero(covered.any(axis=1))
    assert 0 < rows[0] and rows[-1] < 89 and len(rows) > 55
    for points in lattice(1e-4), lattice(3e11), np.vstack([lattice(1.0), [1e7, 6.7e-204, 0]]):
        assert np.abs(picture(points) - plain).mean() < 1


def test_the_camera_holds_still_while_the_data_spreads(orrery):
    orrery.write(xyz([lattice(spacing) for spacing in (2.0, 3.0, 5.0)]), "data.xyz")
    cameras = {json.dumps(frame["camera"]) for frame in orrery.inspect_all(playing("data.xyz", 5))}
    assert len(cameras) == 1


def test_elements_and_bonds_show_in_their_colours(orrery):
    orrery.write("2\n\nO -0.6 0 0\nN 0.6 0 0\n", "no.xyz")
    picture = orrery.preview({**playing("no.xyz", 1, bonds=True), "render": {"samples": 1, "dither": False},
                              "camera": {"position": [0, 0, 5], "projection": "orthographic", "height": 1},
                              "lights": [{"type": "ambient"}]}, "--size", "200x100")
    for x, color in (40, (255, 13, 13)), (95, (255, 13, 13)), (105, (48, 80, 248)), (160, (48, 80, 248)):
        assert np.abs(picture[50, x] - color).max() <= 1
    assert picture[25, 40].any() and not picture[25, 100].any()


def test_a_malformed_row_is_shown_with_its_place(orrery):
    orrery.write("t;x;y\n1;0,5;2\n0;1;2\n1;1,5;two\n", "bad.csv")
    lines = orrery.refusal(playing("bad.csv", 2)).splitlines()
    assert lines[0].endswith("bad.csv:4:7: error: expected a number for y, not 'two'")
    assert lines[1][lines[2].index("^"):] == "two"


@pytest.mark.skipif(not shutil.which("lmp"), reason="LAMMPS is not installed")
def test_every_way_that_lammps_writes_a_sheared_box_agrees(orrery):
    styles = {"true": "custom 40 true.dump id xu yu zu", "wrapped": "custom 40 wrapped.dump id x y z ix iy iz",
              "scaled": "atom 40 scaled.dump", "both": "custom 40 both.*.dump xsu ysu zsu id"}
    script = """lattice fcc 0.7
        region box prism -1 2 0 3 0.5 3.5 0.5 -0.5 1
        create_box 1 box
        create_atoms 1 box
        mass 1 1
        pair_style lj/cut 2
        pair_coeff 1 1 1 1
        velocity all create 4 1
        fix move all nve
        fix shear all deform 1 xy erate 0.1 remap none
        """ + "".join(f"dump {name} all {style}\n" for name, style in styles.items())
    script += "dump_modify scaled image yes\ndump_modify true time yes units yes\nrun 400\n"
    subprocess.run(["lmp", "-log", "none", "-screen", "none", "-in", orrery.write(script, "run.in")], cwd=orrery.folder,
                   check=True, timeout=120)
    last = np.loadtxt((orrery.folder / "true.dump").read_text().splitlines()[-108:])
    true = positions(orrery, playing("true.dump", 11))
    np.testing.assert_allclose(true[-1], last[np.argsort(last[:, 0]), 1:])
    for file in "wrapped.dump", "scaled.dump", "both.*.dump":
        np.testing.assert_allclose(positions(orrery, playing(file, 11, unwrap=True)), true, atol=1e-3)
    wrapped = positions(orrery, playing("scaled.dump", 11))
    assert np.abs(wrapped - true).max() > 4
    np.testing.assert_allclose(positions(orrery, playing("wrapped.dump", 11)), wrapped, atol=1e-3)
