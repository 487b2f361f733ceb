"""The surroundings as a light, at default quality, against plain sums over a panorama's texels."""
import base64

import numpy as np
import pytest

import panoramas
from lightbox import MATTE, facing, glowing, grid, light_values, mesh_ball
from panoramas import light_of

SIDE = 48
SKIES = pytest.mark.parametrize("sky", [panoramas.windows, panoramas.sun])
BALLS = pytest.mark.parametrize("shape", [lambda _: {}, mesh_ball], ids=["sphere", "mesh"])
BLACK = {"color": 0, "specular": 0}
MIRROR = {"color": 0, "specular": 0, "reflect": 1}
EVEN = {"type": "environment"}

# 16x16 floats of [0.25, 0.5, 3], saved by Blender with DWAA compression, as its own panoramas are.
DWA_EXR = base64.b64decode("""
di8xAQIAAABjaGFubmVscwBjaGxpc3QANwAAAEIAAgAAAAAAAAABAAAAAQAAAEcAAgAAAAAAAAABAAAAAQAAAFIAAgAAAAAAAAABAAAAAQAAAABjb21w
cmVzc2lvbgBjb21wcmVzc2lvbgABAAAACGRhdGFXaW5kb3cAYm94MmkAEAAAAAAAAAAAAAAADwAAAA8AAABkaXNwbGF5V2luZG93AGJveDJpABAAAAAA
AAAAAAAAAA8AAAAPAAAAbGluZU9yZGVyAGxpbmVPcmRlcgABAAAAAHBpeGVsQXNwZWN0UmF0aW8AZmxvYXQABAAAAAAAgD9zY3JlZW5XaW5kb3dDZW50
ZXIAdjJmAAgAAAAAAAAAAAAAAHNjcmVlbldpbmRvd1dpZHRoAGZsb2F0AAQAAAAAAIA/eERlbnNpdHkAZmxvYXQABAAAAAAAkEIAWAEAAAAAAAAAAAAA
lgAAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAABgAAAAAAAAAGAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAMAAAAAAAAAAwAAAAAAAAAAAAA
AAAAAAAOAFIAFAJHACQCQgA0AgD/AAAB/wAAAgAAAAoAAAAAAAAABBBCwHhe+9zQ0CAIxK5AXAPEtUD8C4gBliQMPQ==""")


def seen(orrery, scene, side=SIDE, **options):
    return light_values(orrery, scene, side, "auto", **options)[..., :3]


def ball(orrery, material, lights, background=0, keys=(), **options):
    """The pixels that are well inside its outline, and their normals."""
    picture = seen(orrery, {"camera": facing(2), "background": background, "lights": lights,
                            "objects": [{"material": material, **dict(keys)}]}, **options)
    x, y = grid(2, SIDE)
    inside = x * x + y * y < 0.85
    return picture[inside], np.dstack([x, y, np.sqrt(np.maximum(0, 1 - x * x - y * y))])[inside]


def assert_within(values, truth, part):
    """On average, and with no spots."""
    errors = np.abs(values / truth - 1)
    assert errors.mean() < part and np.percentile(errors, 95) < 2 * part


@SKIES
def test_a_matte_ball(orrery, sky):
    values, normals = ball(orrery, MATTE, [light_of(orrery, sky())])
    assert_within(values, panoramas.matte(sky(), normals), 0.03)


@SKIES
def test_a_background_image_lights_a_ball_by_bounces(orrery, sky):
    values, normals = ball(orrery, MATTE, [], {"image": panoramas.save(orrery, sky())}, indirect=1)
    assert_within(values, panoramas.matte(sky(), normals), 0.03)


@SKIES
@BALLS
def test_a_floor_in_a_balls_shadow(orrery, sky, shape):
    centre = np.array([0, 1.5, 0])
    camera = facing(6, (0, 10, 0.002))  # from above, with y still up, since that is the sky's pole
    picture = seen(orrery, {"camera": camera, "lights": [light_of(orrery, sky())], "objects": [
        {"shape": "plane", "material": MATTE}, {"position": centre.tolist(), "material": BLACK, **shape(orrery)}]})
    x, y = grid(6, SIDE)
    points = np.dstack([x, 0 * x, -y]).reshape(-1, 3)
    truth = panoramas.floor_beside_ball(sky(), points, centre).reshape(SIDE, SIDE, 3)
    # A sum over texels' middles makes a sun's penumbra a step, so only the total counts there.
    around = np.array([np.roll(truth[..., 0], (down, right), (0, 1)) for down in (-1, 0, 1) for right in (-1, 0, 1)])
    smooth, floor = around.max(axis=0) < 2 * around.min(axis=0), np.hypot(x, y) > 1.15
    shaded = floor & smooth & (truth[..., 0] < 0.75 * truth[..., 0].max())
    assert shaded.sum() > 50
    assert_within(picture[shaded], truth[shaded], 0.03)
    assert_within(picture[floor & smooth], truth[floor & smooth], 0.03)
    assert picture[floor].mean() == pytest.approx(truth[floor].mean(), rel=0.03)


@SKIES
@pytest.mark.parametrize("roughness", [0.3, 0.6])
@BALLS
def test_a_rough_metal_ball(orrery, sky, roughness, shape):
    dimmed = 0.02 if sky is panoramas.sun else 0.25
    values, normals = ball(orrery, {"color": 1, "metallic": 1, "roughness": roughness},
                           [light_of(orrery, sky(), intensity=dimmed)], keys=shape(orrery))
    truth = dimmed * panoramas.white_metal(sky(), normals, roughness)
    assert truth.max() < 1
    assert np.abs(values - truth).mean() < 0.08 * truth.mean()


@pytest.mark.parametrize("roughness", [0.2, 0.6])
@pytest.mark.parametrize("textured", [False, True])
def test_a_rough_metal_mesh_shows_what_stands_beside_it(orrery, roughness, textured):
    """A red lamp hides part of the sky, and takes its place."""
    metal = mesh_ball(orrery, roughness)
    if not textured:
        metal["material"] = {"color": 0.9, "metallic": 1, "roughness": roughness}
    scene = {"camera": facing(2), "lights": [light_of(orrery, panoramas.windows(), intensity=0.25)], "objects": [
        metal, {"position": [2.2, 0, 1], "material": glowing([0.8, 0, 0])}]}
    x, y = grid(2, SIDE)
    side = (x * x + y * y < 0.85) & (x > 0.2)
    picture, truth = (light_values(orrery, scene, SIDE, samples)[side][:, :3] for samples in ("auto", 256))
    assert truth[:, 0].mean() > 3 * truth[:, 2].mean()
    assert picture.mean(axis=0) == pytest.approx(truth.mean(axis=0), abs=0.03 * truth[:, 0].mean())
    assert np.abs(picture - truth).mean() < 0.12 * truth.mean()


def test_the_crack_under_a_box_leaves_no_comb_on_the_floor(orrery):
    """The crack is under a pixel wide, and the floor's shade is the same all along the box's slanting edge."""
    box = {"shape": "box", "size": [40, 1, 1], "position": [0, 0.502, -0.5], "material": BLACK}
    camera = {**facing(1, (0, 3, 10)), "roll": 10}
    objects = [{"shape": "plane", "material": MATTE}, box]
    picture = seen(orrery, {"camera": camera, "background": 1, "lights": [EVEN], "objects": objects}, 192)[..., 0]
    x, y = grid(192, 192)
    height = min((y * np.cos(turn) + x * np.sin(turn) for turn in np.radians([10, -10])),
                 key=lambda across: picture[across > 2].mean())
    strip = picture[(height < -1) & (height > -2.5) & (abs(x) < 80)]
    assert strip.mean() == pytest.approx(0.5, abs=0.05) and strip.min() > 0.96 * strip.mean()


@pytest.mark.parametrize("metallic", [0, 1])
@pytest.mark.parametrize("light", [EVEN, {"type": "ambient", "color": 0.5}], ids=["environment", "ambient"])
def test_white_things_of_any_roughness_vanish_under_an_even_sky(orrery, metallic, light):
    for roughness in 0, 0.3, 0.65, 1:
        picture = seen(orrery, {"camera": facing(2.2), "background": 0.5, "lights": [light], "objects": [
            {"material": {"color": 1, "metallic": metallic, "roughness": roughness}}]}, 32)
        assert np.abs(picture / 0.5 - 1).max() < 0.03, roughness


def test_rotate_turns_the_light_and_the_backdrop_by_the_right_hand_rule(orrery):
    sky = panoramas.windows()
    turned = np.roll(sky, -panoramas.WIDTH // 4, axis=1)  # what was toward +z is toward +x
    light = light_of(orrery, sky, rotate={"0s": 90, "1s": 0}, color=[1, 0.5, 0.25], intensity=0.8)
    values, normals = ball(orrery, MATTE, [light])
    assert_within(values, panoramas.matte(turned, normals) * [0.8, 0.4, 0.2], 0.03)
    camera = {"position": [0, 0, 0], "target": [1, 0.5, 0.3], "fov": 120}
    shown = seen(orrery, {"camera": camera, "background": "environment",
                          "lights": [light_of(orrery, sky / 5, rotate=90)]})
    plain = seen(orrery, {"camera": camera, "background": {"image": panoramas.save(orrery, turned / 5)}})
    assert plain.max() > 0.5 and np.abs(shown - plain).mean() < 0.003


def test_a_mirror_sees_the_light_and_the_camera_the_background(orrery):
    picture = seen(orrery, {"camera": facing(3), "background": [0, 0, 1], "objects": [{"material": MIRROR}],
                            "lights": [light_of(orrery, np.full((8, 16, 3), [0.5, 0.25, 0]))]})
    assert picture[0, 0] == pytest.approx([0, 0, 1], abs=0.01)
    assert picture[SIDE // 2, SIDE // 2] == pytest.approx([0.5, 0.25, 0], abs=0.01)


def test_a_panorama_with_dwa_compression_has_its_true_brightness(orrery):
    values = seen(orrery, {"background": {"image": orrery.write(DWA_EXR, "sky.exr")}}, 8, exposure=-2)
    assert_within(values, [0.0625, 0.125, 0.75], 0.01)


def sunlit_floor(orrery, how, camera, *things):
    scene = {"camera": camera, "objects": [{"shape": "plane", "material": {**MATTE, "color": 0.8}}, *things]}
    if how == "bounces":
        return {**scene, "lights": [], "background": {"image": panoramas.save(orrery, panoramas.sun())}}, 1
    return {**scene, "lights": [light_of(orrery, panoramas.sun())], "background": "environment"}, 0


@pytest.mark.parametrize("how", ["environment", "bounces"])
def test_quality_changes_no_brightness(orrery, how):
    scene, indirect = sunlit_floor(orrery, how, {"position": [0, 3, 7], "target": [0, 1, 0]},
                                   {"position": [-1.1, 1, 0], "material": MATTE},
                                   {"position": [1.1, 1, 0], "material": {"metallic": 1, "roughness": 0.5}})
    draft, good, best = (seen(orrery, scene, flags=("--quality", quality), indirect=indirect)
                         .reshape(3, SIDE // 3, 3, SIDE // 3, 3).mean(axis=(1, 3, 4))
                         for quality in ("draft", "good", "best"))
    assert np.abs(draft / best - 1).max() < 0.03 and np.abs(good / best - 1).max() < 0.02


@pytest.mark.parametrize("how", ["environment", "bounces"])
def test_a_floor_has_no_grain_in_a_mirror_ball_or_at_the_horizon(orrery, how):
    level = 0.8 * panoramas.matte(panoramas.sun(), np.array([[0, 1, 0]]))[0]
    scene, indirect = sunlit_floor(orrery, how, {"position": [0, 1, 7], "target": [0, 1, 0], "fov": 20})
    assert np.abs(seen(orrery, scene, indirect=indirect)[SIDE // 2 + 1:] / level - 1).max() < 0.03
    camera = {**facing(2, (0, 6, 10)), "target": [0, 6, 0]}
    scene, indirect = sunlit_floor(orrery, how, camera, {"position": [0, 6, 0], "material": MIRROR})
    x, y = grid(2, SIDE)
    mirrored = seen(orrery, scene, indirect=indirect)[(y < -0.1) & (x * x + y * y < 0.4)]
    assert np.abs(mirrored / level - 1).max() < 0.03


@pytest.mark.parametrize("preset", ["studio", "sunny", "overcast", "sunset"])
def test_a_preset_lights_a_white_ball_well(orrery, preset):
    picture = seen(orrery, {"camera": facing(2, (-6, 5, 6)), "objects": [{"material": MATTE}],
                            "lights": [{"type": "environment", "preset": preset}]})
    assert 0.8 < picture.max() < 1


@pytest.mark.parametrize("scene, words", [
    ({"background": "environment"}, "there is none"),
    ({"background": "environment", "lights": [EVEN]}, "the background is this light"),
    ({"lights": [{**EVEN, "preset": "studio", "file": "sky.hdr"}]}, "cannot both be given"),
    ({"lights": [{**EVEN, "preset": "suny"}]}, "sunny"),
    ({"lights": [{**EVEN, "file": "missing.hdr"}]}, "cannot read missing.hdr"),
    ({"lights": [{"type": "point", "rotate": 10}]}, "it goes with type: environment"),
])
def test_mistakes_are_named(orrery, scene, words):
    assert words in orrery.refusal(scene)


def test_an_environment_that_gives_no_light_is_warned_of(orrery):
    assert "gives no light" in orrery.run("check", orrery.write({"lights": [EVEN]})).stderr
    assert "gives no light" not in orrery.run("check", orrery.write({"lights": [EVEN], "background": 1})).stderr


def test_a_label_stands_out_from_the_environment_behind_it(orrery):
    for level, contrast in (0.9, -1), (0.02, 1):
        picture = orrery.preview({"movie": {"size": [160, 90]}, "background": "environment",
                                  "lights": [light_of(orrery, np.full((8, 16, 3), level))],
                                  "labels": [{"text": "MM", "size": 0.4}]})
        assert ((picture - np.median(picture)) * contrast).max() > 150
