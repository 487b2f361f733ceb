"""Trajectories and topologies, judged by the programs that write them: MDAnalysis, ASE, gsd and NumPy."""
import bz2
import json
import lzma
import re
import subprocess

import ase.build
import ase.io
import gsd.hoomd
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import netcdf_file

import molecules
from molecules import MDAnalysis

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning", "ignore::RuntimeWarning")


def scene(file, frames=1, labels=(), **keys):
    return {"movie": {"duration": f"{frames}f"}, "objects": [{"shape": "particles", "file": str(file), **keys}],
            "labels": [{"text": text} for text in labels]}


def played(orrery, file, frames=1, key="positions", **keys):
    found = [frame["objects"][0][key] for frame in orrery.inspect_all(scene(file, frames, **keys), "--particles")]
    return np.array(found) if key == "positions" else found


def assert_cell(orrery, file, positions, cell, snapshot=0):
    """Nothing prints the cell, but wrapping round one particle moves the others by its edges, and into it."""
    wrapped = played(orrery, file, center="=id == 0", snapshot=snapshot)[0]
    moves = (wrapped - (positions - positions[0])) @ np.linalg.inv(cell)
    assert_allclose(moves, np.rint(moves), atol=1e-4)
    assert np.abs(moves).max() > 0.9 and np.abs(wrapped @ np.linalg.inv(cell)).max() < 0.5001


@pytest.mark.parametrize("extension", ["xtc", "trr", "dcd", "ncdf"])
def test_what_mdanalysis_writes_is_read_as_it_reads_it(orrery, extension):
    universe, _ = molecules.solvated_helix()
    path = molecules.save(universe, orrery.folder / f"run.{extension}")
    universe.load_new(str(path))
    wanted = np.array([step.positions.copy() for step in universe.trajectory])
    path = path.rename(orrery.folder / "no extension")
    assert_allclose(played(orrery, path, 6, snapshot="=last * (1 - u)"), wanted[::-1], atol=1e-4)
    assert_cell(orrery, path, wanted[4], universe.trajectory[4].triclinic_dimensions, snapshot=4)
    label = orrery.inspect(scene(path, labels=["{=time:.3f}"], snapshot=4))["labels"][0]
    assert float(label) == pytest.approx(universe.trajectory[4].time, abs=1e-3)

    orrery.write(path.read_bytes()[:-9], "cut")
    done = orrery.run("inspect", "cut")
    assert re.search(r"at byte \d+: the last snapshot is cut short", done.stderr)
    assert json.loads(done.stdout)["objects"][0]["snapshots"] == 5


@pytest.mark.parametrize("extension", ["trr", "ncdf", "gro"])
def test_velocities(orrery, extension):
    universe, _ = molecules.solvated_helix(1)
    path = molecules.save(universe, orrery.folder / f"run.{extension}", velocities=True)
    velocities = universe.atoms.velocities
    wanted = (np.linalg.norm(velocities, axis=1) > 4) & (velocities[:, 1] > 0)
    assert played(orrery, path, key="ids", select="=speed > 4 && vy > 0")[0] == np.flatnonzero(wanted).tolist()


@pytest.mark.parametrize("count, spread, precision", [(9, 10, 3), (10, 0.1, 3), (500, 30, 3), (500, 3e3, 5),
                                                      (200, 1e5, 3), (200, 1e6, 3)])
def test_every_way_that_xtc_packs(orrery, count, spread, precision):
    random = np.random.default_rng(count)
    steps = random.normal(0, 1, (3, count, 3)) * spread * 10 ** random.uniform(-4, -1, (3, count, 1))
    universe = MDAnalysis.Universe.empty(count, trajectory=True).load_new(steps.cumsum(axis=1).astype("f4"))
    universe.load_new(str(molecules.save(universe, orrery.folder / "run.xtc", precision=precision)))
    assert_allclose(played(orrery, "run.xtc", 3), [step.positions.copy() for step in universe.trajectory], rtol=1e-6)


@pytest.mark.parametrize("columns", [{"id": "z"}, {"x": "y", "y": "x"}, {"time": "x"}])
def test_columns_cannot_rearrange_a_binary_file(orrery, columns):
    molecules.save(molecules.solvated_helix()[0], orrery.folder / "run.trr", slice(2))
    said = orrery.run("check", orrery.write(scene("run.trr", columns=columns))).stderr
    assert said.count("run.trr is not a table") == len(columns)
    assert played(orrery, "run.trr", key="ids", columns=columns) == played(orrery, "run.trr", key="ids")


def test_netcdf_with_a_fixed_count_of_snapshots(orrery):
    positions = np.arange(36).reshape(3, 4, 3)
    with netcdf_file(orrery.folder / "run.nc", "w", version=2) as file:
        for name, length in zip(["frame", "atom", "spatial"], positions.shape):
            file.createDimension(name, length)
        file.createVariable("coordinates", "f", ("frame", "atom", "spatial"))[:] = positions
    assert_allclose(played(orrery, "run.nc", 3), positions)
    orrery.write((orrery.folder / "run.nc").read_bytes()[:-8], "run.nc")
    assert "the file ends inside" in orrery.refusal(scene("run.nc"))


def test_damage_is_named_by_its_byte(orrery):
    universe, _ = molecules.solvated_helix()
    for extension in "xtc", "trr", "dcd":
        first = molecules.save(universe, orrery.folder / f"one.{extension}", slice(1)).stat().st_size
        data = bytearray(molecules.save(universe, orrery.folder / f"run.{extension}").read_bytes())
        data[first:first + 4] = b"oops"
        assert f"at byte {first}: expected" in orrery.refusal(orrery.folder / orrery.write(bytes(data), "bad"))


@pytest.mark.parametrize("order, mark", [("<", "i"), (">", "i"), ("<", "q"), (">", "q")])
def test_dcd_in_each_byte_order_with_fixed_atoms(orrery, order, mark):
    data = np.random.default_rng(1).normal(0, 9, (3, 7, 3)).astype("f4")
    data[1:, [0, 2, 3, 6]] = data[0, [0, 2, 3, 6]]
    orrery.write(molecules.dcd(data, order, mark, free=[1, 4, 5]), "run.dcd")
    assert_allclose(played(orrery, "run.dcd", 3), data)


@pytest.mark.parametrize("written, version, cell", [
    ([8, 0.5, 8, 0, 0, 9], 24, [[8, 0, 0], [4, 48 ** 0.5, 0], [0, 0, 9]]),
    ([8, 60, 8, 90, 90, 9], 24, [[8, 0, 0], [4, 48 ** 0.5, 0], [0, 0, 9]]),
    ([8, 0.5, 9, -0.7, 0.2, 10], 36, [[8, 0.5, -0.7], [0.5, 9, 0.2], [-0.7, 0.2, 10]])])
def test_each_way_that_dcd_gives_a_cell(orrery, written, version, cell):
    data = np.random.default_rng(2).normal(0, 9, (1, 40, 3)).astype("f4")
    orrery.write(molecules.dcd(data, cell=written, version=version), "run.dcd")
    assert_cell(orrery, "run.dcd", data[0], np.array(cell))


def test_trr_in_double_precision_skips_snapshots_with_no_positions(orrery):
    data = np.random.default_rng(3).normal(0, 9, (3, 5, 3))
    orrery.write(molecules.double_trr(data), "run.trr")
    assert_allclose(played(orrery, "run.trr", 3), data, rtol=1e-14)


@pytest.mark.parametrize("shape, kind, order", [((4, 5, 3), "<f8", "C"), ((4, 5, 2), ">f4", "F"), ((5, 3), "<i2", "F"),
                                                ((5, 2), "<f2", "C"), ((3, 4000, 3), "u1", "F")])
def test_numpy(orrery, shape, kind, order):
    data = np.asarray(np.random.default_rng(4).uniform(0, 99, shape).astype(kind), order=order)
    np.save(orrery.folder / "run.npy", data)
    data = data.reshape(-1, *shape[-2:])
    wanted = np.pad(data.astype(float), [(0, 0), (0, 0), (0, 3 - shape[-1])])
    assert_allclose(played(orrery, "run.npy", len(data), curve="step"), wanted)


def test_numpy_with_gaps_and_of_the_wrong_shape(orrery):
    data = np.ones((2, 3, 3))
    data[1, 1] = np.nan
    np.save(orrery.folder / "gaps.npy", data)
    assert played(orrery, "gaps.npy", 2, key="ids") == [[0, 1, 2], [0, 2]]
    np.save(orrery.folder / "wrong.npy", np.ones((7, 5)))
    assert "the shape (7, 5) is neither" in orrery.refusal(orrery.folder / "wrong.npy")


def test_gsd_falls_back_to_its_first_snapshot(orrery):
    random = np.random.default_rng(5)
    data = random.uniform(-9, 9, (3, 20, 3)).astype("f4")
    data[2] = data[0]
    with gsd.hoomd.open(orrery.folder / "run.gsd", "wb" if gsd.__version__ < "2.9" else "w") as file:
        for number, positions in enumerate(data):
            frame = gsd.hoomd.Frame() if hasattr(gsd.hoomd, "Frame") else gsd.hoomd.Snapshot()
            frame.configuration.step, frame.configuration.box = 100 * number, [8, 9, 10 + number, 0.3, 0.2, 0.1]
            frame.particles.N, frame.particles.position = 20, positions
            frame.particles.types, frame.particles.typeid = ["A", "B", "C"], np.arange(20) % 3
            frame.particles.diameter = np.arange(20) + 1.0
            frame.particles.image = np.tile([number, 0, 0], (20, 1))
            file.append(frame)
    assert_allclose(played(orrery, "run.gsd", 3), data)
    assert_allclose(played(orrery, "run.gsd", 3, unwrap=True)[2], data[2] + [16, 0, 0])
    last = orrery.inspect(scene("run.gsd", labels=["{=timestep}"], snapshot=2, select="=type == B"), "--particles")
    assert last["labels"] == ["200"]
    assert last["objects"][0]["radii"] == [(k + 1) / 2 for k in range(1, 20, 3)]
    assert last["objects"][0]["elements"] == [None] * 7
    assert_cell(orrery, "run.gsd", data[1], np.array([[8, 0, 0], [2.7, 9, 0], [2.2, 1.1, 11]]), snapshot=1)


def test_what_ase_writes(orrery):
    crystals = [ase.build.bulk("NaCl", "rocksalt", 5.6).repeat(2) for _ in range(3)]
    for number, crystal in enumerate(crystals):
        crystal.rattle(0.2, seed=number)
        crystals[number] = crystal[crystal.numbers.argsort()]
    first = crystals[0]
    ase.io.write(orrery.folder / "XDATCAR", crystals, format="vasp-xdatcar")
    wanted = [atoms.positions for atoms in ase.io.read(orrery.folder / "XDATCAR", ":")]
    assert_allclose(played(orrery, "XDATCAR", 3, snapshot="=2 - 2 * u"), wanted[::-1], atol=1e-6)
    for direct in True, False:
        ase.io.write(orrery.folder / "POSCAR", first, direct=direct, vasp5=direct)
        assert_allclose(played(orrery, "POSCAR")[0], first.positions, atol=1e-9)
        assert played(orrery, "POSCAR", key="elements")[0] == first.get_chemical_symbols()
    assert_cell(orrery, "POSCAR", first.positions, first.cell[:])
    ase.io.write(orrery.folder / "data", first, format="lammps-data")
    wanted = ase.io.read(orrery.folder / "data", format="lammps-data", style="atomic").positions
    assert_allclose(played(orrery, "data")[0], wanted, atol=1e-9)


def test_xdatcar_with_a_changing_cell(orrery):
    def header(side):
        return f"\n{side}\n1 0 0\n0 1 0\n0 0 1\nSi\n1\n"

    atom = "Direct configuration= 1\n0.5 0.25 0\n"
    orrery.write(header(4) + atom + atom + header(-512) + atom + atom, "XDATCAR")
    assert_allclose(played(orrery, "XDATCAR", 4, snapshot="=3 - 3 * u")[:, 0, 0], [4, 4, 2, 2])


def test_gro_gives_names_and_its_cell(orrery):
    universe, _ = molecules.solvated_helix(1)
    path = molecules.save(universe, orrery.folder / "conf.gro")
    wanted = MDAnalysis.Universe(str(path))
    assert_allclose(played(orrery, path)[0], wanted.atoms.positions, atol=1e-4)
    assert_cell(orrery, path, wanted.atoms.positions, wanted.trajectory[0].triclinic_dimensions)
    assert played(orrery, path, key="elements")[0] == list("NCCO" * 10 + "OHH" * 30) + ["Na"]
    assert played(orrery, path, key="count", select="=name == CA && resid > 3 && resname == GLY") == [7]


def test_mmcif(orrery):
    orrery.write(molecules.MMCIF, "model.pdb")
    assert_allclose(played(orrery, "model.pdb", 2)[1], [[2, 2, 3], [4, 5, 6], [7, 8, 9], [1, 1, 1]])
    assert played(orrery, "model.pdb", key="elements") == [["O", "C", "Zn", "O"]]
    assert played(orrery, "model.pdb", key="ids", select="=nucleic") == [[0, 1]]
    orrery.write("data_salt\nloop_\n_atom_site_fract_x\n0.5\n", "salt.cif")
    assert "ase convert" in orrery.refusal(orrery.folder / "salt.cif")


def test_lammps_data(orrery):
    orrery.write(molecules.LAMMPS_DATA, "chain")
    assert played(orrery, "chain", key="elements") == [["O", "C", None, None]]
    assert played(orrery, "chain", key="ids", select="=speed > 1.5 && q == 0") == [[9, 12]]
    for keys in {"whole": True}, {"unwrap": True}:
        assert_allclose(played(orrery, "chain", **keys)[0, :, 0], [5.6, 4.6, 3.2, 1.8])


@pytest.mark.parametrize("text, elements, select, ids", [
    (molecules.PSF, ["O", "H", "H", None], "=charge > 0 && solvent", [1, 2]),
    (molecules.PRMTOP, ["C", "H", "Ca", "Cl"], "=solvent && abs(charge - 2) < 1e-6 || resid == 1", [0, 1, 2])],
    ids=["psf", "prmtop"])
def test_topologies_alone(orrery, text, elements, select, ids):
    orrery.write(text, "system")
    np.save(orrery.folder / "run.npy", np.eye(4, 3))
    assert played(orrery, "run.npy", key="elements", topology="system") == [elements]
    assert played(orrery, "run.npy", key="ids", topology="system", select=select) == [ids]
    assert "has no positions" in orrery.refusal(orrery.folder / "system")
    np.save(orrery.folder / "run.npy", np.eye(5, 3))
    assert "system has 4 atoms, but snapshot 0 of run.npy has 5" in orrery.refusal(scene("run.npy", topology="system"))


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress, zstd])
def test_compressed_text_in_several_members(orrery, compress):
    data = np.random.default_rng(6).normal(size=(8, 400, 3)).round(9)
    members = [compress(("400\n\n" + "".join("Ar %r %r %r\n" % tuple(row) for row in rows.tolist())).encode())
               for rows in data]
    orrery.write(b"".join(members), "run")
    assert_allclose(played(orrery, "run", 8, snapshot="=last * (1 - u)"), data[::-1])
    orrery.write(b"".join(members)[:-200], "run")
    assert "cut short" in orrery.run("inspect", "run").stderr
    orrery.write(members[0] + b"nonsense" * 9, "run")
    assert "data is damaged" in orrery.refusal(orrery.folder / "run")
