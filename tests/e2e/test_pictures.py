"""The faults that ray casters are known for."""
import numpy as np
import pytest

from harness import ROOT, psnr, read_image
from lightbox import MATTE, facing, glowing, grid, red_values


def still_life(scale=1.0, shift=0.0):
    """Every kind of ray, shape and pattern."""
    def at(*point):
        return [scale * value + shift for value in point]
    things = [
        {"shape": "plane", "material": {"pattern": {"type": "checker", "color": 0.3}, "reflect": 0.2}},
        {"position": [-2, 1, 0], "material": {"color": "tomato", "pattern": {"type": "stripes"}, "reflect": 0.3}},
        {"position": [0, 0.7, 2], "radius": 0.7, "material": {"color": 0.1, "transmit": 0.8, "fresnel": True}},
        {"shape": "box", "position": [2, 0.5, 1], "rotate": [0, 30, 0], "material": {"bump": {"type": "rough"}}},
        {"shape": "cone", "position": [0.4, 0.5, -1]}, {"shape": "cylinder", "position": [3, 0.5, -2]},
        {"shape": "superquadric", "exponents": [0.5, 0.5], "position": [-3, 1, -3]},
        {"shape": "mesh", "vertices": [[-2, 0, 3], [-1, 0, 3], [-2, 1, 2]], "faces": [[0, 1, 2]]}]
    return {"movie": {"size": [128, 72], "fps": 10, "duration": 1}, "background": {"top": "navy", "bottom": "white"},
            "render": {"occlusion": {"distance": 2 * scale}},
            "camera": {"position": at(1, 4, 9), "target": at(0, 0.5, 0)},
            "lights": [{"type": "ambient", "color": 0.3},
                       {"type": "point", "position": at(4, 8, 5), "radius": scale, "falloff": "inverse-square",
                        "intensity": 70 * scale**2}],
            "objects": [{"position": at(0, 0, 0), "scale": scale, "children": things}]}


def close_part(a, b):
    return np.mean(np.abs(a - b).max(axis=2) <= 2)


def test_a_still_scene_gives_identical_frames_on_any_threads(orrery):
    name = orrery.write(still_life())
    for threads in (1, 8):
        orrery.run("frames", name, "--threads", threads, "--size", "64x36", "-o", f"{threads}/%d.ppm")
    pictures = [path.read_bytes() for path in orrery.folder.glob("?/*.ppm")]
    assert len(pictures) == 20 and len(set(pictures)) == 1


@pytest.mark.parametrize("scale, shift", [(1e-10, 0), (1e11, 0), (1, 1e8)])
def test_units_and_place_make_no_difference(orrery, scale, shift):
    assert close_part(orrery.preview(still_life(scale, shift)), orrery.preview(still_life())) >= 0.998


@pytest.mark.parametrize("scene", [ROOT / "anims/reflect.ray", ROOT / "anims/orbit.yaml", still_life()],
                         ids=["reflect", "orbit", "still life"])
def test_the_instruction_sets_agree(orrery, scene):
    generic, *others = (orrery.preview(scene, "--size", "240x135", env={"ORRERY_CPU": name})
                        for name in ("generic", "avx2", "avx512"))
    assert min(close_part(generic, other) for other in others) >= 0.999


@pytest.mark.parametrize("lens", [{}, {"aperture": 0.3}])
def test_a_scene_of_plain_spheres_looks_the_same_with_a_box_out_of_sight(orrery, lens):
    """Such a scene has code of its own, which any other shape switches off."""
    things = [{"shape": "plane", "material": {"reflect": 0.4}},
              *({"position": [2.1 * k, 1, k], "material": {"color": "gold", "reflect": 0.5, "tint": 0.5}}
                for k in (-1, 0, 1))]
    scene = {"movie": {"size": [160, 90]}, "background": {"top": "navy", "bottom": "white"},
             "camera": {"position": [1, 3, 8], "target": [0, 1, 0], **lens},
             "lights": [{"type": "ambient", "color": 0.2}, {"type": "point", "position": [4, 8, 5]}]}
    alone, with_box = (orrery.preview({**scene, "objects": things + more})
                       for more in ([], [{"shape": "box", "position": [0, -3, 0]}]))
    assert alone.std() > 20 and close_part(alone, with_box) >= 0.999


def test_automatic_sampling_is_close_to_64_samples(orrery):
    scene = ROOT / "anims/reflect.ray"
    converged = orrery.preview(scene, "--size", "480x270", "--samples", 64)
    assert psnr(orrery.preview(scene, "--size", "480x270"), converged) >= 50


def test_a_small_sphere_from_far_away_is_round_and_smooth(orrery):
    toward = np.array([0.48, 0.6, 0.64])
    seen = red_values(orrery, {
        "camera": {"position": list(1e5 * toward), "target": [0, 0, 0], "fov": np.degrees(0.25 / 1e5)},
        "lights": [{"type": "directional", "from": list(toward)}], "objects": [{"radius": 0.1, "material": MATTE}]})
    assert np.abs(seen - np.sqrt(np.maximum(0, 1 - (np.hypot(*grid(0.25, 64)) / 0.1)**2))).max() < 2e-3


def test_the_inside_of_a_sphere_is_lit_from_inside(orrery):
    seen = red_values(orrery, {"camera": {"position": [0, 0, 1]}, "objects": [{"radius": 3, "material": MATTE}],
                               "lights": [{"type": "point", "position": [0, 0, 0], "color": 0.5},
                                          {"type": "point", "position": [0, 0, 9]}]})
    assert np.abs(seen - 0.5).max() < 1e-4


def test_spheres_that_intersect_show_the_nearest_surface(orrery):
    seen = red_values(orrery, {"camera": facing(3), "lights": [], "objects": [
        {"position": [-0.4, 0, 0], "material": glowing(0.25)},
        {"position": [0.6, 0, 0.3], "radius": 0.8, "material": glowing(0.75)}]})
    x, y = grid(3, 64)
    with np.errstate(invalid="ignore"):
        heights = np.nan_to_num([x * 0 - 5, np.sqrt(1 - (x + 0.4)**2 - y * y),
                                 0.3 + np.sqrt(0.64 - (x - 0.6)**2 - y * y)],
                                nan=-9)
    assert np.abs(seen - np.array([0, 0.25, 0.75])[heights.argmax(axis=0)]).max() < 1e-4


@pytest.mark.parametrize("shape", ["sphere", "box", "cylinder", "cone", "superquadric"])
def test_a_mirrored_scale_is_lit_and_refracts_from_the_right_side(orrery, shape):
    def picture(scale):
        return orrery.preview({"movie": {"size": [64, 64]}, "camera": {"position": [2, 2, 4]}, "objects": [
            {"shape": shape, "scale": scale, "material": {"color": 0.4, "transmit": 0.6}},
            {"shape": "plane", "position": [0, -1.5, 0], "material": {"pattern": {"type": "checker"}}}]})
    assert close_part(picture([-1, 1, 1]), picture(1)) >= 0.998


@pytest.mark.parametrize("samples", [1, "auto"])
def test_a_checker_floor_has_no_moire_toward_the_horizon(orrery, samples):
    floor = {"shape": "plane", "material": {**MATTE, "pattern": {"type": "checker", "size": 0.5, "color": 0}}}
    seen = red_values(orrery, {"camera": {"position": [0.3, 1, 0], "target": [3, 1, -9]}, "background": 0.5,
                               "lights": [{"type": "ambient"}], "objects": [floor]}, 128, samples)
    # Up to 12 rows under the horizon, a pixel spans more than two cells.
    assert np.abs(seen[:76] - 0.5).max() < 0.02 and seen[110:].std() > 0.35


@pytest.mark.parametrize("kind", ["sphere", "particle"])
def test_a_sphere_smaller_than_a_pixel_does_not_blink(orrery, kind):
    orrery.write("x,y,z\n0,0,0\n", "dot.csv")
    dot = {"shape": "particles", "file": "dot.csv"} if kind == "particle" else {}
    name = orrery.write({
        "movie": {"size": [32, 32], "fps": 20, "duration": 1}, "render": {"transfer": "none", "dither": False},
        "camera": facing(32), "lights": [],
        "objects": [{**dot, "radius": 0.2, "position": ["=3.1 * t", "=1.7 * t", 0], "material": glowing(5)}]})
    orrery.run("frames", name, "-o", "dot/")
    sums = np.array([read_image(path)[..., 0].sum() for path in (orrery.folder / "dot").glob("*.png")])
    assert len(sums) == 20 and np.abs(sums / (255 * 5 * np.pi * 0.2**2) - 1).max() < 0.12


@pytest.mark.parametrize("thing", [
    {"shape": "cylinder", "radius": 0.1, "height": 200}, {"shape": "box", "size": [0.2, 200, 0.2]},
    {"shape": "mesh", "vertices": [[-.1, -99, 0], [.1, -99, 0], [.1, 99, 0], [-.1, 99, 0]], "faces": [[0, 1, 2, 3]]}])
@pytest.mark.parametrize("lean", [0, 3])
def test_a_thin_line_between_the_pixel_centres_is_not_lost(orrery, thing, lean):
    seen = red_values(orrery, {"camera": facing(64), "lights": [],
                               "objects": [{**thing, "rotate": [0, 0, lean], "material": glowing(1)}]}, samples="auto")
    assert np.abs(seen.sum(axis=1) - 0.2).max() < 0.08


def test_a_thin_shadow_is_followed_between_the_centres(orrery):
    seen = red_values(orrery, {
        "camera": facing(48), "lights": [{"type": "directional", "from": [0, 0, 1]}],
        "objects": [{"shape": "plane", "rotate": [90, 0, 0], "material": MATTE},
                    {"shape": "cylinder", "radius": 0.2, "height": 200, "position": [0, 0, 20], "rotate": [0, 0, 4]}]},
        48, "auto")
    assert np.abs((1 - seen).sum(axis=1) - 0.4).max() < 0.15


@pytest.mark.parametrize("tonemap, inside", [("none", 1), ("filmic", 1 - 0.25 / 40)])
def test_something_far_brighter_than_white_has_a_smooth_edge(orrery, tonemap, inside):
    seen = red_values(orrery, {"camera": facing(4), "lights": [], "objects": [{"material": glowing(20)}]},
                      samples="auto", tonemap=tonemap, exposure=1)
    assert seen.sum() == pytest.approx(inside * np.pi * 16**2, rel=0.003)
