"""From samples to pixels: bloom, tone curves, and how lens, shutter and pixel converge."""
import numpy as np
import pytest

from lightbox import facing, glowing, grid, light_values
from movies import run_ffmpeg

SPARK = {"camera": facing(4), "lights": [], "background": 0,
         "objects": [{"radius": 0.15, "material": glowing([9, 4.5, 0])}]}


def float_values(orrery, scene, side, *flags, **render):
    """Rows x columns x RGBA of unclipped light, premultiplied."""
    scene = {**scene, "movie": {"size": [side, side], **scene.get("movie", {})}, "render": render}
    orrery.run("preview", orrery.write(scene), "-o", "light.exr", *flags)
    planes = np.frombuffer(run_ffmpeg(orrery.folder / "light.exr", "-pix_fmt", "gbrapf32le", "-f", "rawvideo"), "<f4")
    return np.moveaxis(planes.reshape(4, side, side), 0, -1)[..., [2, 0, 1, 3]].astype(float)


def scaled_down(picture, scale):
    side = len(picture) // scale
    return picture.reshape(side, scale, side, scale, -1).mean(axis=(1, 3))


@pytest.mark.parametrize("lens", [{}, {"aperture": 0.5, "focus": 8}])
def test_bloom_moves_its_share_of_the_light_above_white_and_keeps_its_hue(orrery, lens):
    scene = {**SPARK, "camera": {**facing(4), **lens}}
    plain, bloomed = (float_values(orrery, scene, 128, bloom=bloom)[..., :3] for bloom in (0, 0.5))
    assert bloomed.sum() == pytest.approx(plain.sum(), rel=0.01)
    assert bloomed[..., 1] == pytest.approx(bloomed[..., 0] / 2, abs=1e-4) and bloomed[..., 2].max() == 0
    assert 9 - 0.5 * 8 < bloomed[64, 64, 0] < 7.5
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
    ([4.04, 2.04, 0.04], [0.98345, 0.64491, 0.30637]),
    ([1e6, 0, 0], [1, 1, 1]),
])
def test_the_neutral_curve_gives_what_its_standard_says(orrery, light, shown):
    seen = light_values(orrery, {"background": light, "objects": []}, 2, tonemap="neutral")[0, 0, :3]
    assert seen == pytest.approx(shown, abs=2e-4)
