"""The rays that `samples: auto` saves, and what must still show without them."""
import json

import numpy as np
import pytest

from lightbox import MATTE, facing, from_above, glowing, light_values, mesh_ball

SIDE = 186
CAMERA = {"position": [0, 2.5, 7], "target": [0, 0.7, 0], "fov": 30}
LIGHTS = [{"type": "ambient", "color": 0.2}, {"type": "point", "position": [-3, 6, 4], "color": 0.7}]


def picture_and_rays(orrery, scene, **render):
    scene = {**scene, "movie": {"size": [SIDE, SIDE]}, "render": {"dither": False, **render}}
    picture = orrery.preview(scene, "--stats", "stats.json")[..., :3]
    return picture, json.loads((orrery.folder / "stats.json").read_text())["rays"]


def test_smooth_shading_takes_fewer_rays_than_pixels_and_looks_the_same(orrery):
    scene = {"camera": {**CAMERA, "target": [0, -0.5, 0], "fov": 20}, "lights": [{**LIGHTS[1], "position": [0, 1, 0]}],
             "objects": [{"shape": "plane", "material": MATTE}]}
    picture, rays = picture_and_rays(orrery, scene)
    every_pixel, _ = picture_and_rays(orrery, scene, samples=1)
    assert np.ptp(every_pixel) > 100
    assert rays["camera"] < 0.5 * SIDE**2 and np.abs(picture - every_pixel).max() <= 1


@pytest.mark.parametrize("degrees", [0, 45, 90, 135])
def test_no_shadow_a_pixel_wide_slips_between_the_probes(orrery, degrees):
    """The wires are out of sight, so only their shadows tell of them. They are at eight different phases."""
    pitch = 17 / (2 ** 0.5 if degrees % 90 else 1)
    wires = {"position": [400, 400, 0], "rotate": [0, degrees, 0], "children": [
        {"shape": "box", "size": [1.05, 0.01, 400], "copies": 8, "position": [f"={pitch} * (i - 3.5) + 0.2", 0, 0]}]}
    scene = {"camera": from_above(SIDE), "lights": [{"type": "directional", "from": [1, 1, 0], "intensity": 2 ** 0.5}],
             "objects": [{"shape": "plane", "material": MATTE}, wires]}
    picture, every_pixel = (picture_and_rays(orrery, scene, samples=count)[0] for count in ("auto", 1))
    dark = every_pixel[..., 0] < 10
    assert dark.sum() > 700 and (picture[dark] < 230).all()


@pytest.mark.parametrize("background", ["white", "transparent"])
def test_soft_shade_on_a_shadow_only_floor_takes_few_rays_and_looks_the_same(orrery, background):
    """Nothing is interpolated in a picture of 16 bits."""
    objects = [{"shape": "plane", "shadow_only": True}, {"position": [0, 1, 0], **mesh_ball(orrery)}]
    scene = {"camera": {**CAMERA, "fov": 70}, "background": background, "objects": objects,
             "lights": [{"type": "environment", "preset": "studio"}]}
    exact = 255 * light_values(orrery, scene, 600, "auto", transfer="srgb")
    picture = orrery.preview({**scene, "movie": {"size": [600, 600]}, "render": {"dither": False}},
                             "--stats", "stats.json")
    floor = np.s_[:, 372:, 3 if background == "transparent" else 1]
    assert np.ptp(exact[floor]) > 10 and np.abs(picture[floor] - exact[floor]).max() < 2
    assert json.loads((orrery.folder / "stats.json").read_text())["rays"]["camera"] < 0.4 * 600**2


def test_a_thin_shadow_shows_on_a_shadow_only_floor(orrery):
    wire = {"shape": "box", "size": [1.5, 0.01, 4000], "position": [1013.5, 1000, 0]}
    scene = {"camera": from_above(600), "background": "white", "movie": {"size": [600, 600]},
             "objects": [{"shape": "plane", "shadow_only": True}, wire],
             "lights": [{"type": "directional", "from": [1, 1, 0]}, {"type": "environment", "intensity": 0.1}]}
    assert (orrery.preview(scene)[..., 0].min(axis=1) < 200).all()


def test_no_small_dot_slips_between_the_probes(orrery):
    random = np.random.default_rng(3)
    steps = range(4, 170, 24)
    places = [(x + random.uniform(0, 8), y + random.uniform(0, 8)) for x in steps for y in steps]
    dots = [{"position": [x - SIDE / 2, SIDE / 2 - y, 0], "radius": random.uniform(0.75, 2.5), "material": glowing(1)}
            for x, y in places]
    picture, _ = picture_and_rays(orrery, {"camera": facing(SIDE), "background": 0, "objects": dots})
    assert all(picture[int(y), int(x), 0] > 150 for x, y in places)


def test_a_smooth_mesh_wire_keeps_its_light_between_the_centres(orrery):
    """It is a fifth of a pixel thick, and runs between two rows."""
    turns = np.arange(12) * np.pi / 6
    lines = [f"v {x} {0.1 * np.cos(a)} {0.1 * np.sin(a)}\nvn 0 {np.cos(a)} {np.sin(a)}"
             for a in turns for x in (-99, 99)]
    lines += ["f " + " ".join(f"{k % 24 + 1}//{k % 24 + 1}" for k in (a, a + 2, a + 3, a + 1)) for a in range(0, 24, 2)]
    wire = {"shape": "mesh", "file": orrery.write("\n".join(lines), "wire.obj"), "material": glowing(1)}
    light = light_values(orrery, {"camera": facing(32), "background": 0, "objects": [wire]}, 32, "auto")
    assert light[..., 0].sum(axis=0) == pytest.approx(0.2, abs=0.08)


@pytest.mark.parametrize("fresnel", [False, True])
def test_a_filtered_pattern_needs_no_rays_for_its_edges(orrery, fresnel):
    floor = {"shape": "plane", "material": {**MATTE, "pattern": {"type": "checker", "color": 0}, "fresnel": fresnel}}
    _, rays = picture_and_rays(orrery, {"camera": CAMERA, "lights": LIGHTS, "objects": [floor]})
    assert rays["camera"] < 1.4 * SIDE**2


@pytest.mark.parametrize("material", [{"pattern": {"type": "bands"}}, {"transmit": 0.5}, {"emission": 0.5}])
def test_the_quick_way_for_plain_spheres_gives_the_general_picture(orrery, material):
    """Something that fades takes a whole scene off the quick way, even out of sight."""
    objects = [{"shape": "plane", "material": {"color": 0.3, "reflect": 0.1, "fresnel": True}},
               {"position": [-1.1, 1, 0], "material": {"reflect": 0.6}},
               {"position": [1.1, 1, 0], "material": material},
               {"copies": 20, "radius": 0.15, "position": ["=2.2 * cos(i)", 0.15, "=2.2 * sin(i)"]}]
    unseen = {"position": [0, -3, 0], "radius": 0.1, "opacity": 0.5}
    quick, general = (light_values(orrery, {"camera": CAMERA, "lights": LIGHTS, "objects": objects + more}, 96)
                      for more in ([], [unseen]))
    assert np.mean(np.abs(quick - general) > 0.002) < 0.002


def test_a_pattern_stays_sharp_through_a_bubble(orrery):
    """Glass with an index of 1 bends nothing, so it must blur nothing."""
    wall = {"shape": "plane", "position": [0, 0, -30], "rotate": [90, 0, 0],
            "material": {**MATTE, "pattern": {"type": "checker", "size": 0.2, "color": 0}}}
    bubble = {"material": {"color": 0, "specular": 0, "transmit": 1, "ior": 1}}
    scene = {"camera": facing(2), "lights": [{"type": "ambient", "color": 1}]}
    alone, through = (light_values(orrery, {**scene, "objects": objects}, 64) for objects in ([wall], [wall, bubble]))
    assert alone[..., 0].std() > 0.4 and through == pytest.approx(alone, abs=0.02)


def test_a_faint_reflection_of_a_reflection_shows_in_the_dark(orrery):
    """Two black mirrors pass on 2% of a lamp that is out of sight."""
    def mirror(place, reflect):
        return {"shape": "disc", "position": place, "rotate": [90, 45, 0],
                "material": {"color": 0, "specular": 0, "reflect": reflect}}
    lamp = {"position": [4, 0, -4], "material": glowing(1)}
    scene = {"camera": facing(0.5), "background": 0, "objects": [mirror([0, 0, 0], 1), mirror([4, 0, 0], 0.02), lamp]}
    assert light_values(orrery, scene, 16, "auto")[..., :3] == pytest.approx(0.02, abs=0.001)


def test_a_lamp_under_a_ceiling_casts_a_spheres_shadow_without_rays(orrery):
    lamp = {"type": "point", "position": [0, 3.8, 0], "radius": 0.25}
    objects = [{"shape": "plane", "material": MATTE}, {"shape": "plane", "position": [0, 4, 0]},
               {"position": [0, 2, 0], "radius": 0.3}]
    picture, rays = picture_and_rays(orrery, {"camera": from_above(2.4, 1), "lights": [lamp], "objects": objects})
    assert rays["shadow"] == 0 and 0.1 < np.mean((picture > 10) & (picture < 200)) < 0.6


@pytest.mark.parametrize("light", [{"type": "environment"}, {"type": "directional", "from": [0, 0, 1]}])
@pytest.mark.parametrize("strips", [120, 2000])
def test_a_mesh_of_slivers_does_not_shade_itself(orrery, light, strips):
    """The front of a rod, as a CAD program cuts it. The coarser one is projected, and the finer one walked."""
    lines = [f"v {x} {np.sin(a) / 2:.9f} {np.cos(a) / 2:.9f}" for a in np.linspace(-1.5, 1.5, strips + 1)
             for x in (-1, 1)]
    lines += [f"f {a} {a + 1} {a + 3}\nf {a + 3} {a + 2} {a}" for a in range(1, 2 * strips, 2)]
    rod = {"shape": "mesh", "file": orrery.write("\n".join(lines), "rod.obj"), "rotate": [20, 30, 40],
           "material": MATTE}
    scene = {"camera": facing(0.8), "background": 0.5, "objects": [rod]}
    picture, unshaded = (light_values(orrery, {**scene, "lights": [{**light, "shadows": shadows}]}, 128, "auto")
                         for shadows in (True, False))
    assert unshaded[..., 0].mean() > 0.3 and np.abs(picture - unshaded).max() < 0.005
