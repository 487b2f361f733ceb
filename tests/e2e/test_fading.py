"""Opacity, objects that cast no shadow, and cuts of the camera."""
import numpy as np
import pytest

from lightbox import facing, glowing, light_values

FLOOR = {"shape": "plane", "position": [0, -1.2, 0], "material": {"color": 0.6, "specular": 0}}
LIGHTS = [{"type": "ambient", "intensity": 0.2}, {"type": "directional", "from": [1, 3, 1], "intensity": 0.6}]
THINGS = {
    "sphere": {},
    "torus": {"shape": "torus", "rotate": [20, 0, 30]},
    "arrow": {"shape": "arrow", "from": [-1, -0.5, -1], "to": [1, 0.5, 1], "radius": 0.2},
    "curve": {"shape": "curve", "at": ["=cos(3 * tau * p)", "=p - 0.5", "=sin(3 * tau * p)"], "radius": 0.2},
    "surface": {"shape": "surface", "at": ["=2 * p - 1", "=sin(9 * q) / 2", "=2 * q - 1"]},
    "particles": {"shape": "particles", "file": "balls.csv", "radius": 0.6},
    "group": {"children": [{"radius": 0.7}, {"shape": "box", "position": [0.4, 0.2, 0.6]}]},
    "trail": {"radius": 0.4, "position": ["=t - 1", 0, 0], "trail": {"length": "all", "radius": 0.3}},
}


def picture(orrery, objects):
    scene = {"camera": facing(5, (0, 5, 9)), "background": [0.1, 0.2, 0.4], "lights": LIGHTS,
             "objects": [FLOOR, *objects]}
    return light_values(orrery, scene, 48, flags=("--time", 2))[..., :3]


@pytest.mark.parametrize("name", THINGS)
def test_a_faded_picture_is_the_mix_of_those_with_and_without(orrery, name):
    orrery.write("x,y,z\n0,0,0\n0.3,0.4,0.8\n-0.5,0,-0.6\n", "balls.csv")
    thing = {**THINGS[name], "material": {"color": [0.9, 0.3, 0.1], "specular": 0}}
    whole, none = picture(orrery, [thing]), picture(orrery, [])
    assert (abs(whole - none).max(axis=2) > 0.1).sum() > 60
    assert abs(picture(orrery, [{**thing, "opacity": 0.3}]) - (0.3 * whole + 0.7 * none)).max() < 0.004


def test_opacity_is_multiplied_down_to_children(orrery):
    nested = picture(orrery, [{"opacity": 0.5, "children": [{"opacity": "=t / 5"}]}])
    assert abs(nested - picture(orrery, [{"opacity": 0.2}])).max() < 0.001
    assert abs(nested - picture(orrery, [{}])).max() > 0.1


@pytest.mark.parametrize("copies, opacity", [(3, 0), (3, 0.5), (40, 0.05)])
def test_layers_of_faded_objects_spend_no_depth(orrery, copies, opacity):
    layers = {"copies": copies, "position": [0, 0, "=-3 * i"], "opacity": opacity, "material": glowing([1, 0, 0])}
    seen = light_values(orrery, {"camera": facing(4), "background": [0, 0, 1], "objects": [layers]}, 16, depth=1)
    behind = (1 - opacity) ** copies
    assert seen[8, 8, :3] == pytest.approx([1 - behind, 0, behind], abs=0.005)


def test_shadows_false_passes_down_until_a_child_says_otherwise(orrery):
    def shaded(thing):
        return (picture(orrery, [{**thing, "material": glowing(1)}]).max(axis=2) < 0.2).sum()

    assert shaded({}) > 50 and shaded({"shadows": False, "children": [{}]}) == 0
    assert shaded({"shadows": False, "children": [{"shadows": True}]}) == shaded({})


CUBE = {"shape": "mesh", "vertices": [[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)],
        "faces": [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]}


@pytest.mark.parametrize("shell, light, warns", [
    ({}, {}, True), ({"shape": "box"}, {}, True), ({"shape": "cone"}, {}, True), (CUBE, {}, True),
    ({"position": ["=t", 0, 0]}, {}, True), ({"shape": "superquadric"}, {"type": "spot", "target": [1, 0, 0]}, True),
    ({"shadows": False}, {}, False), ({}, {"shadows": False}, False), ({"opacity": 0.5}, {}, False),
    ({"material": {"transmit": 1}}, {}, False), ({"radius": 20}, {}, False), ({"shape": "torus"}, {}, False),
    ({}, {"position": [0.8, 0.8, 0]}, False), ({**CUBE, "faces": CUBE["faces"][1:]}, {}, False),
])
def test_a_light_that_is_shut_in_gets_a_warning(orrery, shell, light, warns):
    scene = {"camera": {"position": [0, 0, 9]}, "objects": [{"name": "sun", **shell}],
             "lights": [{"type": "point", "attach": "sun", **light}]}
    said = orrery.run("check", orrery.write(scene), "--quiet").stderr
    assert "shadows: false" in said if warns else said == ""


@pytest.mark.parametrize("how, cut",
                         [("hold", 0.98), ("hold", 1), ("step", 1.02), ("formula", 0.95), ("formula", 1.03)])
def test_a_frame_shows_one_side_of_a_cut(orrery, how, cut):
    x = {"hold": {"0s": 0, f"{cut}s": 9, "ease": "hold"}, "step": {"0s": 0, f"{cut}s": 9, "curve": "step"},
         "formula": f"=t / 9 + if(t < {cut}, 0, 9)"}[how]
    scene = {"movie": {"size": "16x16", "fps": 10, "duration": 2}, "render": {"dither": False},
             "camera": {"position": [x, 0, 5], "target": [x, 0, 0], "shutter": 1.5},
             "objects": [{"material": glowing([1, 0, 0])}, {"position": [9, 0, 0], "material": glowing([0, 0, 1])}]}
    assert list(orrery.preview(scene, "--frame", 10)[8, 8]) == ([0, 0, 255] if cut <= 1 else [255, 0, 0])


def test_a_fast_pan_is_no_cut(orrery):
    scene = {"movie": {"size": "32x32", "fps": 10, "duration": 2}, "objects": [{"material": glowing(1)}],
             "camera": {**facing(8), "track": ["=40 * (t - 1)", 0, 0], "shutter": 1}}
    assert np.count_nonzero(orrery.preview(scene, "--frame", 10)[16, :, 0] > 30) >= 20
