"""Patterns, bumps, textures and backgrounds, against where they must lie."""
import numpy as np
import pytest
from PIL import Image

from lightbox import MATTE, facing, from_above, glowing, grid, light_values, red_values

QUARTERS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]], np.uint8)


def painted(camera, pattern, **keys):
    return {"camera": camera, "lights": [{"type": "ambient"}],
            "objects": [{**keys, "material": {**MATTE, "pattern": pattern}}]}


def assert_alternates(seen, phase, where, margin=0.15):
    clear = where & (np.abs(phase % 1 - 0.5) < 0.5 - margin)
    assert clear.sum() > 300 and np.array_equal(seen[clear], np.floor(phase[clear]) % 2 == 0)


@pytest.mark.parametrize("count, turn", [(8, 0), (5, 0), (6, 25)])
def test_stripes_are_wedges_that_turn_with_the_ball(orrery, count, turn):
    seen = red_values(orrery,
                      painted(from_above(2), {"type": "stripes", "count": count, "color": 0}, spin={"angle": turn}))
    x, y = grid(2, 64)
    phase = (np.degrees(np.arctan2(x, -y)) - turn) % 360 / 360 * count
    assert_alternates(seen, phase, (np.hypot(x, y) > 0.3) & (np.hypot(x, y) < 0.9))


def test_bands_go_by_latitude(orrery):
    seen = red_values(orrery, painted(facing(2), {"type": "bands", "count": 5, "color": 0}))
    x, y = grid(2, 64)
    assert_alternates(seen, np.arccos(y) / np.pi * 5, np.hypot(x, y) < 0.9)


@pytest.mark.parametrize("keys", [{"shape": "plane"}, {"shape": "plane", "size": [9, 5]},
                                  {"shape": "box", "size": [6, 1, 6]}])
def test_a_checkers_cells_have_their_size_even_on_a_face_between_two(orrery, keys):
    seen = red_values(orrery, painted(from_above(4), {"type": "checker", "size": 0.5, "color": 0}, **keys))
    x, y = grid(4, 64)
    assert np.abs(seen - (np.floor(2 * x) + np.floor(-2 * y) + 1) % 2).max() < 1e-3


def test_noise_is_half_of_each_colour_and_fades_to_that_from_afar(orrery):
    near, far = (red_values(orrery,
                            painted(from_above(height), {"type": "noise", "size": 1, "color": 0}, shape="plane"))
                 for height in (12, 400))
    assert near.mean() == pytest.approx(0.5, abs=0.05) and near.std() > 0.2 and np.abs(far - 0.5).max() < 0.01


def save_quarters(orrery):
    Image.fromarray(QUARTERS.repeat(16, 0).repeat(16, 1)).save(orrery.folder / "quarters.png")


def assert_upright(seen, reach=12):
    assert np.array_equal(seen[32 - reach:33 + reach:2 * reach, 32 - reach:33 + reach:2 * reach, :3] * 255, QUARTERS)


@pytest.mark.parametrize("camera, keys", [
    (facing(2), {"shape": "sphere"}), (facing(2), {"shape": "cylinder", "height": 2}),
    (facing(2, (10, 0, 0)), {"shape": "box", "size": [2, 2, 2]}),
    (facing(2, (0, 0, -9)), {"shape": "box", "size": [2, 2, 2]}),
    (from_above(2), {"shape": "plane", "size": [2, 2]}), (facing(2), {"shape": "mesh", "file": "square.obj"})])
def test_an_image_is_upright_and_not_mirrored(orrery, camera, keys):
    save_quarters(orrery)
    orrery.write("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n",
                 "square.obj")
    assert_upright(light_values(orrery, painted(camera, {"type": "image", "file": "quarters.png"}, **keys)))


def test_a_background_image_is_upright_from_inside(orrery):
    save_quarters(orrery)
    assert_upright(light_values(orrery, {"camera": {"position": [0, 0, 5], "fov": 90}, "objects": [],
                                         "background": {"image": "quarters.png"}}))


def test_a_fine_image_is_averaged(orrery):
    Image.fromarray((np.indices((255, 509)).sum(axis=0) % 2 * 255).astype(np.uint8)).save(orrery.folder / "fine.png")
    seen = red_values(orrery, painted(facing(2), {"type": "image", "file": "fine.png"}), 32)
    assert np.abs(seen[np.hypot(*grid(2, 32)) < 0.95] - 0.5).max() < 0.02


def test_an_image_bump_tilts_the_normal_by_its_slope(orrery):
    """Black to white over a width of 2, white standing 1 high, is a slope of a half toward +x."""
    Image.fromarray(np.tile(np.arange(256, dtype=np.uint8), (8, 1))).save(orrery.folder / "ramp.png")
    bump = {"type": "image", "file": "ramp.png", "strength": 1, "size": 1}
    seen = red_values(orrery, {"camera": from_above(1.5), "lights": [{"type": "directional", "from": [-1, 1, 0]}],
                               "objects": [{"shape": "plane", "size": [2, 2], "material": {**MATTE, "bump": bump}}]})
    assert np.abs(seen - 1.5 / np.sqrt(2 * 1.25)).max() < 0.005


@pytest.mark.parametrize("kind", ["rough", "dimples"])
def test_bumps_turn_with_the_object(orrery, kind):
    def turned(degrees):
        ball = {"rotate": [0, 0, degrees], "material": {**MATTE, "bump": {"type": kind, "size": 0.3, "strength": 1}}}
        return red_values(orrery, {"camera": facing(2), "lights": [{"type": "directional", "from": [0, 0, 1]}],
                                   "objects": [ball]})
    upright = turned(0)
    assert np.abs(turned(90) - np.rot90(upright)).mean() < 1e-3 and np.abs(upright - np.rot90(upright)).mean() > 0.02


def test_a_meshs_normals_make_it_smooth(orrery):
    orrery.write("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvn -1 0 1\nvn 1 0 1\nf 1//1 2//2 3//2 4//1\n", "arch.obj")
    seen = red_values(orrery, {"camera": facing(1.9), "lights": [{"type": "directional", "from": [0, 0, 1]}],
                               "objects": [{"shape": "mesh", "file": "arch.obj", "material": MATTE}]})
    assert np.abs(seen - 1 / np.hypot(1, grid(1.9, 64)[0])).max() < 1e-3


@pytest.mark.parametrize("camera", [{"position": [0, 3, 5], "fov": 90}, facing(3)])
def test_a_gradient_fills_the_picture_from_top_to_bottom(orrery, camera):
    seen = red_values(orrery, {"camera": camera, "objects": [], "background": {"top": 0.9, "bottom": 0.1}})
    y = grid(2, 64)[1]
    assert np.abs(seen - (0.5 + 0.2 * y * (3 - y * y))).max() < 1e-4


def test_a_mirror_floor_reflects_the_gradient_as_it_is_seen(orrery):
    seen = red_values(orrery, {"camera": {"position": [0, 1, 9], "target": [0, 1, 0]},
                               "objects": [{"shape": "plane", "material": {**glowing(0), "reflect": 1}}],
                               "background": {"top": 0.9, "bottom": 0.1}})
    assert seen[0, 32] > 0.89 and np.abs(seen - seen[::-1]).max() < 0.025


def test_alpha_is_coverage_and_glass_lets_the_backdrop_through(orrery):
    seen = light_values(orrery, {"camera": facing(4), "lights": [], "background": "transparent", "objects": [
        {"position": [-1, 0, 0], "radius": 0.8, "material": glowing(0.6)},
        {"position": [1, 0, 0], "radius": 0.8, "material": {**glowing(0), "transmit": 0.5}}]}, samples="auto")
    left = seen[:, :32]
    assert left[..., 3].sum() == pytest.approx(np.pi * (0.8 * 16)**2, rel=0.003)
    assert np.abs(left[left[..., 3] > 0][:, 0] - 0.6).max() < 1e-3
    assert seen[32, 48, 3] == pytest.approx(0.75, abs=1e-3)
