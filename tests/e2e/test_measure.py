"""Volume, centroid and inertia against closed forms."""
import json
from math import gamma, pi

import numpy as np
import pytest
from scipy.spatial.transform import Rotation


def measure(orrery, *objects):
    return json.loads(orrery.run("measure", orrery.write({"objects": list(objects)})).stdout)


@pytest.mark.parametrize("unit", [1, 1e-10])
def test_a_turned_spheroid(orrery, unit):
    axes, angles, centre = np.array([3, 1, 0.5]) * unit, [20, 50, -70], np.array([5, -2, 1e3]) * unit
    found = measure(orrery, {"scale": list(axes), "rotate": angles, "position": list(centre)}, {"shape": "plane"})
    volume = 4 / 3 * pi * axes.prod()
    turn = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()
    inertia = turn @ np.diag(volume / 5 * ((axes**2).sum() - axes**2)) @ turn.T
    assert found["volume"] / volume == pytest.approx(1, abs=0.002)
    assert np.abs(found["centroid"] - centre).max() < 0.002 * axes.min()
    assert np.abs(found["inertia"] - inertia).max() < 0.002 * np.linalg.eigvalsh(inertia).min()


def superquadric_volume(e, n):
    def beta(a, b):
        return gamma(a) * gamma(b) / gamma(a + b)
    return 2 * e * n * beta(n / 2 + 1, n) * beta(e / 2, e / 2)


@pytest.mark.parametrize("thing, volume, height", [
    ({"shape": "box", "size": [1, 2, 3]}, 6, 0), ({"shape": "cylinder", "radius": 2, "height": 3}, 12 * pi, 0),
    ({"shape": "cone", "radius": 2, "height": 3}, 4 * pi, -0.75),
    ({"shape": "superquadric", "exponents": [0.4, 1.6]}, superquadric_volume(0.4, 1.6), 0),
    ({"shape": "superquadric", "exponents": [2.5, 2.5]}, superquadric_volume(2.5, 2.5), 0),
    ({"shape": "mesh", "vertices": [[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]],
      "faces": [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]}, 1, 0.5)])
def test_each_solid(orrery, thing, volume, height):
    found = measure(orrery, thing)
    assert found["volume"] == pytest.approx(volume, rel=0.002) and found["centroid"][1] == pytest.approx(height,
                                                                                                         abs=0.002)


def test_a_union_counts_shared_space_once_and_misses_nothing_far_away(orrery):
    orrery.write("x,y,z,radius\n0,9,0,1\n1,9,0,1\n", "pair.csv")
    pair = 2 * 4 / 3 * pi - 5 * pi / 12
    found = measure(orrery, {}, {"position": [1, 0, 0]}, {}, {"shape": "box", "position": [900, 0, 0], "copies": 2},
                    {"shape": "particles", "file": "pair.csv"})
    assert found["volume"] == pytest.approx(2 * pair + 1, rel=0.002)
