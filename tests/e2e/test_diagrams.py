"""Tori, arrows, axes, curves, surfaces and trails, against their areas and outlines on paper."""
import numpy as np
import pytest

from harness import read_image
from lightbox import MATTE, facing, from_above, glowing, grid, light_values, red_values

PI = np.pi
GLOW = glowing(1)


def covered_area(orrery, shape, camera=facing(4), side=96):
    scene = {"camera": camera, "lights": [], "objects": [{**shape, "material": GLOW}]}
    return red_values(orrery, scene, side, 16).mean() * camera["height"] ** 2


def arrow_area(length, radius):
    """A shaft, and a head that is 7 radii long and 5.2 wide."""
    return 2 * radius * (length - 7 * radius) + 2.6 * radius * 7 * radius


CIRCLE = ["=1.5 * cos(tau * p)", "=1.5 * sin(tau * p)", 0]
RING_POINTS = [[1.5 * np.cos(k % 24 * PI / 12), 1.5 * np.sin(k % 24 * PI / 12), 0] for k in range(25)]
AREAS = {
    "torus from its side": ({"shape": "torus", "radius": 1.2, "tube": 0.5}, 4 * 1.2 * 0.5 + PI * 0.25),
    "torus along its axis": ({"shape": "torus", "radius": 1.2, "tube": 0.5, "rotate": [90, 0, 0]}, 4 * PI * 1.2 * 0.5),
    "arrow": ({"shape": "arrow", "from": [-1.2, -0.9, 0], "to": [1.2, 0.9, 0], "radius": 0.15}, arrow_area(3, 0.15)),
    "arrow head on": ({"shape": "arrow", "to": [0, 0, 9], "radius": 0.5}, PI * 1.3**2),
    "short arrow": ({"shape": "arrow", "to": [1.4, 0, 0], "radius": 5}, arrow_area(1.4, 0.12)),
    "ring": ({"shape": "curve", "at": CIRCLE, "radius": 0.2}, 3 * PI * 0.4),
    "a third of a ring": ({"shape": "curve", "at": CIRCLE, "radius": 0.2, "draw": 1 / 3}, PI * 0.4 + PI * 0.04),
    "ring through points": ({"shape": "curve", "points": RING_POINTS, "radius": 0.2}, 3 * PI * 0.4),
    "half a line, by length": ({"shape": "curve", "points": [[-1.5, 0, 0], [-1.4, 0, 0], [1.5, 0, 0]], "radius": 0.3,
                                "draw": 0.5}, 1.5 * 0.6 + PI * 0.09),
    "a line that jumps": ({"shape": "curve", "at": ["=3 * p - 1.5", "=if(p < 0.5, -1, 1)", 0], "radius": 0.2},
                          3 * 0.4 + 2 * PI * 0.04),
    "under a sine": ({"shape": "surface", "at": ["=3 * p - 1.5", "=q * (1 + 0.8 * sin(5 * pi * p))", 0]},
                     3 * (1 + 0.8 * 2 / (5 * PI))),
    "sphere": ({"shape": "surface", "at": ["=1.5 * sin(pi * q) * cos(tau * p)", "=1.5 * cos(pi * q)",
                                           "=1.5 * sin(pi * q) * sin(tau * p)"]}, PI * 2.25),
}


@pytest.mark.parametrize("name", AREAS)
def test_a_shape_covers_its_area(orrery, name):
    shape, area = AREAS[name]
    assert covered_area(orrery, shape) == pytest.approx(area, rel=0.01)


def test_what_has_no_size_draws_nothing(orrery):
    nothing = [{"shape": "arrow", "to": [0, 0, 0]}, {"shape": "curve", "at": CIRCLE, "draw": 0},
               {"shape": "torus", "tube": 0}, {"shape": "axes", "size": 0}, {"shape": "surface", "at": [0, 0, 0]}]
    assert covered_area(orrery, {"children": nothing}) == 0


def test_a_curve_beyond_what_can_be_computed_is_an_error(orrery):
    curve = {"shape": "curve", "points": [[1e308, 0, 0], [-1e308, 0, 0]]}
    assert "this curve is too large" in orrery.refusal({"camera": facing(4), "objects": [curve]})


def test_a_surface_is_shaded_as_the_sphere_that_it_describes(orrery):
    def lit(shape):
        return red_values(orrery, {"camera": facing(4, (6, 7, 3)), "objects": [{**shape, "material": MATTE}],
                                   "lights": [{"type": "directional", "from": [1, 1, 1], "shadows": False}]})

    x, y = grid(4, 64)  # the seam and a pole are both in view
    assert abs(lit(AREAS["sphere"][0]) - lit({"radius": 1.5}))[np.hypot(x, y) < 1.4].max() < 0.03


def test_moving_shapes_are_the_same_in_a_movie_as_alone(orrery):
    scene = orrery.write({
        "movie": {"size": "96x54", "fps": 4, "duration": 1},
        "camera": {"orbit": {"elevation": 30, "distance": "=3 + 20 * u"}},
        "objects": [{"shape": "surface", "at": ["=4 * p - 2", "=t * sin(20 * p + t) / 2", "=2 * q"]},
                    {"shape": "curve", "at": CIRCLE, "radius": 0.1},
                    {"shape": "curve", "at": CIRCLE, "draw": "=u", "scale": 0.5, "material": {"color": "=u"}}]})
    orrery.run("frames", scene, "-o", "out/%d.png")
    for frame in 1, 3:
        alone = orrery.preview(orrery.folder / scene, "--frame", frame)
        assert alone.any() and np.array_equal(alone, read_image(orrery.folder / f"out/{frame}.png"))


def test_each_axis_has_its_colour_and_its_letter(orrery):
    for position, seen in ([0, 0, 9], {0: (1, 0), 1: (0, 1)}), ([9, 0, 0], {2: (-1, 0), 1: (0, 1)}):
        scene = {"camera": facing(4, position), "lights": [{"type": "ambient"}],
                 "objects": [{"shape": "axes", "size": 1.5, "radius": 0.06}]}
        picture, (x, y) = light_values(orrery, scene, 200)[..., :3], grid(4, 200)
        for channel, (right, up) in seen.items():
            assert (picture[np.hypot(x - 0.7 * right, y - 0.7 * up) < 0.04].argmax(axis=1) == channel).all()
            assert picture[np.hypot(x - 1.68 * right, y - 1.68 * up) < 0.1].min(axis=1).max() > 0.6


def test_framing_holds_every_shape(orrery):
    for name in "torus from its side", "arrow", "ring", "sphere":
        picture = orrery.preview({"movie": {"size": "96x96"}, "objects": [{**AREAS[name][0], "position": [40, 5, 0]}]})
        rows, columns = np.nonzero(picture.any(axis=2))
        assert 0 < min(rows.min(), columns.min()) < 28 and max(rows.max(), columns.max()) < 95, name


def test_a_curve_thinner_than_a_pixel_keeps_its_brightness_as_it_moves(orrery):
    scene = {"movie": {"size": "128x128", "fps": 12, "duration": 1}, "camera": facing(4), "lights": [],
             "render": {"transfer": "none", "dither": False},
             "objects": [{"shape": "curve", "at": CIRCLE, "radius": 0.004, "position": ["=t / 20", "=t / 50", 0],
                          "material": GLOW}]}
    orrery.run("frames", orrery.write(scene), "-o", "out/")
    for path in (orrery.folder / "out").iterdir():
        assert read_image(path)[..., 0].mean() / 255 * 16 == pytest.approx(3 * PI * 0.008, rel=0.05)


def test_a_whole_even_trail_covers_its_path(orrery):
    mover = {"shape": "group", "orbit": {"distance": 1.5, "azimuth": "=30 * t"},
             "trail": {"length": "all", "taper": False, "radius": 0.2, "color": 1}}
    for loop in False, True:
        scene = {"movie": {"duration": 12, "loop": loop}, "camera": from_above(4), "lights": [{"type": "ambient"}],
                 "objects": [mover]}
        area = light_values(orrery, scene, 96, 16, flags=("--time", 4))[..., 0].mean() * 16
        assert area == pytest.approx(PI * 0.4 + PI * 0.04, rel=0.01)


@pytest.mark.parametrize("shape, said", [
    ({"shape": "curve"}, "a curve needs points or at"),
    ({"shape": "curve", "points": [[0, 0, 0]]}, "at least 2 points"),
    ({"shape": "curve", "at": ["=q", 0, 0]}, "unknown name 'q'"),
    ({"shape": "curve", "at": CIRCLE, "radius": "=p"}, "unknown name 'p'"),
    ({"shape": "curve", "at": ["=1 / p", 0, 0]}, "infinite number where p = 0"),
    ({"shape": "surface"}, "at is missing"),
    ({"shape": "surface", "at": ["=p", "=log(p + q - t)", "=q"]}, "where p = 0 and q = 0"),
    ({"shape": "surface", "copies": 100000, "at": ["=p", "=i", "=q"]}, "more pieces than the limit"),
    ({"trail": {"length": "most"}}, "all, or a length of time"),
])
def test_mistakes_are_named(orrery, shape, said):
    assert said in orrery.refusal({"objects": [shape]})
