"""From samples to pixels: bloom, tone curves, and how lens, shutter and pixel converge."""
import numpy as np
import pytest

from lightbox import facing, glowing, grid, light_values
from movies import run_ffmpeg

SPARK = {"camera": facing(4), "lights": [], "background": 0,
         "objects": [{"radius": 0.15, "material": glowing([9, 4.5, 0])}]}


def float_values(orrery, scene, side, *flags, **render):
    """Rows x columns x RGB of unclipped light."""
    scene = {**scene, "movie": {"size": [side, side], **scene.get("movie", {})}, "render": render}
    orrery.run("preview", orrery.write(scene), "-o", "light.exr", *flags)
    planes = np.frombuffer(run_ffmpeg(orrery.folder / "light.exr", "-pix_fmt", "gbrpf32le", "-f", "rawvideo"), "<f4")
    return np.moveaxis(planes.reshape(3, side, side), 0, -1)[..., [2, 0, 1]].astype(float)


def scaled_down(picture, scale):
    side = len(picture) // scale
    return picture.reshape(side, scale, side, scale, -1).mean(axis=(1, 3))


@pytest.mark.parametrize("lens", [{}, {"aperture": 0.5, "focus": 8}])
def test_bloom_moves_its_share_of_the_light_above_white_and_keeps_its_hue(orrery, lens):
    scene = {**SPARK, "camera": {**facing(4), **lens}}
    plain, bloomed = (float_values(orrery, scene, 128, bloom=bloom) for bloom in (0, 0.5))
    assert bloomed.sum() == pytest.approx(plain.sum(), rel=0.01)
    assert bloomed[..., 1] == pytest.approx(bloomed[..., 0] / 2, abs=1e-4) and bloomed[..., 2].max() == 0
    assert 9 - 0.5 * 8 < bloomed[64, 64, 0] < 8
    outside = bloomed[64, 72:100, 0]
    assert plain[64, 72:].max() == 0 and outside[0] > 0.05 and (np.diff(outside) < 0).all()
    assert outside == pytest.approx(bloomed[64, 55:27:-1, 0], rel=0.25)


def test_bloom_leaves_alone_what_is_no_brighter_than_white(orrery):
    scene = {"movie": {"size": [70, 40]}, "background": {"top": "navy", "bottom": "white"},
             "objects": [{"material": {"color": 0.5, "specular": 0}}]}
    assert np.array_equal(orrery.preview(scene), orrery.preview({**scene, "render": {"bloom": 1}}))


def test_bloom_looks_the_same_at_any_size(orrery):
    small, large = (float_values(orrery, SPARK, side, bloom=1)[..., 0] for side in (100, 700))
    around = np.hypot(*grid(4, 100)) > 0.22
    assert small[around].max() > 0.3
    assert small[around] == pytest.approx(scaled_down(large, 7)[around, 0], rel=0.06, abs=1e-3)


def test_bloom_moves_and_follows_the_exposure(orrery):
    scene = {**SPARK, "movie": {"duration": 1}}
    glows = [float_values(orrery, scene, 64, "--time", time, bloom={"0s": 0, "0.8s": 1})[32, 38, 0]
             for time in (0, 0.4, 0.8)]
    assert glows[0] == 0 and glows[2] > 0.05 and glows[1] == pytest.approx(glows[2] / 2, rel=1e-3)
    assert float_values(orrery, scene, 64, bloom=1, exposure=-4)[32, 38, 0] == 0
    assert "bloom" in orrery.refusal("render: {bloom: 2}")


def test_a_glow_over_a_clear_background_composes_as_it_shows_over_black(orrery):
    over_black = light_values(orrery, SPARK, bloom=0.6, samples="auto")
    clear = light_values(orrery, {**SPARK, "background": "transparent"}, bloom=0.6, samples="auto")
    around = np.hypot(*grid(4, 64)) > 0.25
    assert clear[0, 0, 3] < 0.001 and 0.1 < clear[around, 3].max() < 1
    assert (clear[..., :3] * clear[..., 3:])[around] == pytest.approx(over_black[around, :3], abs=1e-3)


@pytest.mark.parametrize("light, shown", [
    ([0.54, 0.24, 0.14], [0.5, 0.2, 0.1]),  # a base colour, with the 4% that its surface reflects
    ([0.04, 0.04, 0.04], [0.01, 0.01, 0.01]),
    ([1, 0, 0], [0.88, 0.01556, 0.01556]),
    ([4.12, 2.12, 0.12], [0.98382, 0.6545, 0.32518]),
    ([1e6, 0, 0], [1, 1, 1]),
])
def test_the_neutral_curve_gives_what_its_standard_says(orrery, light, shown):
    seen = light_values(orrery, {"background": light, "objects": []}, 2, tonemap="neutral")[0, 0, :3]
    assert seen == pytest.approx(shown, abs=2e-4)


EFFECTS = {
    "lens": {"camera": {"aperture": 0.6, "focus": 4}},
    "shutter": {"camera": {"shutter": 1}},
    "occlusion": {"render": {"occlusion": {"distance": 100}}},
    "soft shadows": {"light": {"spread": 40}},
    "bounces": {"render": {"indirect": 1}},
}


def lit_balls(*effects):
    """The scene, and its `render` keys."""
    def keys(part):
        return {key: value for name in effects for key, value in EFFECTS[name].get(part, {}).items()}
    matte = {"color": 0.8, "specular": 0}
    return {"movie": {"fps": 10, "duration": 1}, "background": 0.2,
            "camera": {"position": [0, 2.5, 7], "target": [0, 0.7, 0], "fov": 25, **keys("camera")},
            "lights": [{"type": "ambient", "color": 0.3},
                       {"type": "directional", "from": [-1, 2, 1], "color": 0.5, **keys("light")}],
            "objects": [{"shape": "plane", "material": matte}, {"position": ["=6 * t", 1, 0], "material": matte},
                        {"position": [0.9, 1, -1.8], "material": matte}]}, keys("render")


def rms_levels(a, b):
    return 255 * np.sqrt(np.mean((a - b)[..., :3] ** 2))


@pytest.mark.parametrize("effects", [["lens"], ["shutter"], ["lens", "shutter"], list(EFFECTS)], ids="+".join)
def test_sixteen_times_the_samples_at_least_halve_the_error(orrery, effects):
    scene, render = lit_balls(*effects)
    truth = scaled_down(light_values(orrery, scene, 24 * 8, 48, **render), 8)
    few, more, most = (rms_levels(light_values(orrery, scene, 24, count, **render), truth) for count in (3, 48, 768))
    assert few > 2 and more < few / 2 and most < min(more / 2, 1)


@pytest.mark.parametrize("effects", [["lens"], ["shutter"], ["lens", "shutter"]], ids="+".join)
@pytest.mark.parametrize("background", [0.2, "transparent"])
def test_automatic_blur_is_near_the_converged_picture(orrery, effects, background):
    scene = {**lit_balls(*effects)[0], "background": background, "objects": lit_balls()[0]["objects"][1:]}
    automatic, truth = (light_values(orrery, scene, 123, samples) for samples in ("auto", 512))
    error = 255 * (automatic * automatic[..., 3:] - truth * truth[..., 3:])
    assert np.sqrt(np.mean(error ** 2)) < 1 and np.abs(error).max() < 20


@pytest.mark.parametrize("cut, shot", [(0.5, 1), (0.48, 1), (0.52, 0)])
def test_an_open_shutter_shows_one_side_of_a_cut(orrery, cut, shot):
    track = {"0s": {"value": [0, 0, 0], "ease": "hold"}, f"{cut}s": [9, 0, 0]}
    scene = {"movie": {"fps": 10, "duration": 1}, "camera": {**facing(1), "shutter": 1, "track": track}, "lights": [],
             "objects": [{"material": glowing(0.25)}, {"position": [9, 0, 0], "material": glowing(0.75)}]}
    seen = light_values(orrery, scene, 8, "auto", flags=["--frame", 5])[..., 0]
    assert seen == pytest.approx([0.25, 0.75][shot], abs=1e-3)


def test_a_sky_without_rays_is_the_sky_that_rays_see(orrery):
    """A shadow-only ball that holds the camera, and has no shade on it, sends rays through every tile."""
    scene = {"movie": {"size": [300, 170]}, "background": {"top": "navy", "bottom": "gold"}, "lights": [],
             "camera": {"position": [0, 1, 9], "target": [0, 2, 0], "roll": 20},
             "objects": [{"shape": "plane"}, {"position": [3, 3, 0], "radius": 0.5}]}
    veil = {"radius": 500, "shadow_only": True}
    veiled = orrery.preview({**scene, "objects": [*scene["objects"], veil]})
    assert veiled.std() > 20 and np.abs(orrery.preview(scene) - veiled).max() <= 1
