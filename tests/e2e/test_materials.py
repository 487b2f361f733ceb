"""Physical materials' keys, emission maps and cut-outs."""
import numpy as np
import pytest
from PIL import Image

from lightbox import MATTE, facing, from_above, glowing, grid, light_values, red_values

SUN = {"from": [0, 0, 1]}


def ball_of(material):
    return {"movie": {"size": [32, 32]}, "camera": facing(2), "lights": [SUN], "materials": {"it": material},
            "objects": [{"material": "it"}]}


@pytest.mark.parametrize("weight", ["ambient", "diffuse", "specular", "shininess", "tint", "reflect", "gloss"])
def test_a_classic_weight_in_a_physical_material_is_refused_with_the_reason(orrery, weight):
    for material in {weight: 1, "roughness": 0.2}, {"metallic": 1, weight: 1}:
        assert f"{weight} cannot go with" in orrery.refusal(ball_of(material))


def test_a_later_file_or_set_can_make_a_classic_material_physical(orrery):
    physical = orrery.preview(ball_of({"color": "red", "roughness": 0.3}))
    classic = ball_of({"color": "red", "reflect": 0.5, "fresnel": True})
    assert np.abs(orrery.preview(classic) - physical).max() > 20
    assert np.array_equal(orrery.preview(classic, "--set", "materials.it.roughness=0.3"), physical)
    later = {"scene": orrery.write(classic, "base.yaml"), "materials": {"it": {"roughness": 0.3}}}
    assert np.array_equal(orrery.preview(later), physical)
    assert "cannot go with roughness" in orrery.refusal(later, "--set", "materials.it.diffuse=1")


def test_roughness_moves(orrery):
    moving = ball_of({"metallic": 1, "roughness": {"0s": 0.2, "2s": 0.8}})
    halfway = orrery.preview(moving, "--time", "1s")
    assert np.array_equal(halfway, orrery.preview(ball_of({"metallic": 1})))
    assert np.abs(halfway - orrery.preview(moving, "--time", "0s")).max() > 20


def test_a_white_matte_physical_surface_that_faces_a_light_shows_its_intensity(orrery):
    seen = red_values(orrery, {**ball_of({"color": 1, "roughness": 1}), "lights": [{**SUN, "intensity": 0.5}]}, 32)
    assert seen[16, 16] == pytest.approx(0.5, rel=0.03)


def small_highlights(orrery):
    """The light in each of 16 small polished balls, which lie differently among the pixels."""
    scene = {"camera": facing(8), "lights": [{**SUN, "intensity": 0.01}], "objects": [
        {"copies": 16, "radius": 0.8, "position": ["=i % 4 * 2.03 - 3.05", "=floor(i / 4) * 2.03 - 3.05", 0],
         "material": {"color": 1, "metallic": 1, "roughness": 0.02}}]}
    return red_values(orrery, scene, 64, "auto", depth=0).reshape(4, 16, 4, 16).sum(axis=(1, 3))


def test_a_small_highlight_does_not_sparkle_as_it_moves(orrery):
    each = small_highlights(orrery)
    assert np.abs(each / each.mean() - 1).max() < 0.2


def test_a_small_highlight_keeps_its_light(orrery):
    """A mirror ball spreads the light that meets it evenly over all directions."""
    assert np.abs(small_highlights(orrery) / (0.01 * np.pi * 6.4**2 / 4) - 1).max() < 0.2


@pytest.mark.parametrize("kind", [{"specular": 0}, {"roughness": 1}])
def test_an_emission_map_multiplies_emission(orrery, kind):
    Image.fromarray(np.uint8([[[255, 0, 51]] * 8 + [[0, 102, 255]] * 8])).save(orrery.folder / "glow.png")
    for emission, factor in ({"emission": [0.5, 1, 0.25]}, [0.5, 1, 0.25]), ({}, 1):
        seen = light_values(orrery, {"camera": from_above(2), "lights": [], "objects": [
            {"shape": "plane", "size": [2, 2], "material": {**kind, **emission, "emission_map": "glow.png"}}]}, 16)
        assert seen[8, 3, :3] == pytest.approx(np.multiply([1, 0, 0.2], factor), abs=0.002)
        assert seen[8, 12, :3] == pytest.approx(np.multiply([0, 0.4, 1], factor), abs=0.002)


def sheet(orrery, alphas, kind=MATTE):
    """White where it is there at all, and black where it is clear, as painting programs leave it."""
    alphas = np.uint8([alphas])
    Image.fromarray(np.dstack([np.uint8(alphas > 0) * 255] * 3 + [alphas])).save(orrery.folder / "sheet.png")
    return {"shape": "plane", "size": [2, 2], "position": [0, 2, 0],
            "material": {**kind, "pattern": {"file": "sheet.png"}}}


@pytest.mark.parametrize("kind", [MATTE, {"roughness": 1}])
def test_alpha_cuts_out_a_surface_and_its_shadow(orrery, kind):
    seen = light_values(orrery, {
        "camera": from_above(8), "lights": [{"from": [0, 1, 1]}],
        "objects": [{"shape": "plane", "material": {**MATTE, "color": [1, 0, 0]}},
                    sheet(orrery, [255] * 16 + [102] * 16 + [0] * 16, kind)]}, samples="auto")[..., :3] / np.sqrt(0.5)
    assert seen[32, [26, 32, 37], 1] == pytest.approx([1, 0.4, 0], abs=0.03)
    assert seen[32, [26, 32, 37], 0] == pytest.approx([1, 1, 1], abs=0.03)
    assert seen[16, [26, 32, 37], 0] == pytest.approx([0, 0.6, 1], abs=0.01)


@pytest.mark.parametrize("height", [1, 2, 12])
def test_a_cut_out_keeps_its_coverage_and_colour_at_any_distance(orrery, height):
    seen = light_values(orrery, {"camera": from_above(height), "lights": [{"type": "ambient"}], "background": [1, 0, 0],
                                 "objects": [sheet(orrery, [255, 0, 0, 0] * 16)]}, 48, "auto")
    inside = np.maximum(*np.abs(grid(height, 48))) < 0.75
    assert seen[inside, 1].mean() == pytest.approx(0.25, abs=0.02)
    assert seen[inside, 0].min() > 0.99


def test_layers_of_cut_outs_spend_no_depth(orrery):
    layers = {**sheet(orrery, [0] * 8 + [255]), "copies": 8, "position": [0, "=1 + i / 4", 0]}
    seen = red_values(orrery, {"camera": from_above(1), "lights": [],
                               "objects": [{"shape": "plane", "material": glowing(0.5)}, layers]}, 16, depth=1)
    assert np.abs(seen - 0.5).max() < 0.001
