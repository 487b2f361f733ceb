"""Light and surfaces against closed forms."""
import numpy as np
import pytest

from lightbox import MATTE, facing, from_above, glowing, grid, light_values, red_values

FLOOR = {"shape": "plane", "material": MATTE}
GLASS = {"color": 0, "specular": 0, "transmit": 1}


def sphere_normals(side=64):
    x, y = grid(2, side)
    inside = x * x + y * y < 0.98
    return np.dstack([x, y, np.sqrt(np.maximum(0, 1 - x * x - y * y))]), inside


@pytest.mark.parametrize("gloss, shininess", [(0, 10), (0.4, 3), (1, 50)])
def test_gloss_over_a_whole_sphere_and_black_on_its_far_side(orrery, gloss, shininess):
    light, color = np.array([2, 1, 2]) / 3, np.array([0.9, 0.5, 0.2])
    seen = light_values(orrery, {
        "camera": facing(2), "lights": [{"type": "directional", "from": list(light)}],
        "objects": [{"material": {"color": list(color), "gloss": gloss, "shininess": shininess}}]})[..., :3]
    normals, inside = sphere_normals()
    cosine = normals @ light
    alignment = np.maximum(0, 2 * cosine * normals[..., 2] - light[2])
    expected = np.where(cosine > 0, gloss * alignment**shininess + (1 - gloss) * cosine, 0)[..., None] * color
    assert np.abs(seen - expected)[inside & (np.abs(cosine) > 1e-3)].max() < 2e-4
    assert (inside & (cosine < 0)).sum() > 300 and seen[inside & (cosine < 0)].max() == 0


@pytest.mark.parametrize("falloff, exponent", [("none", 0), ("inverse-square", 2)])
def test_a_point_lights_falloff(orrery, falloff, exponent):
    seen = red_values(orrery, {"camera": from_above(8), "objects": [FLOOR],
                               "lights": [{"type": "point", "position": [0, 1.5, 0], "falloff": falloff}]})
    distance = np.sqrt(np.hypot(*grid(8, 64))**2 + 1.5**2)
    assert np.abs(seen - 1.5 / distance / distance**exponent).max() < 1e-4


@pytest.mark.parametrize("softness", [0, 0.5])
def test_a_spots_cone(orrery, softness):
    seen = red_values(orrery, {"camera": from_above(4), "objects": [FLOOR], "lights": [
        {"type": "spot", "position": [0, 3, 0], "target": [0, 0, 0], "angle": 50, "softness": softness}]})
    angle = np.degrees(np.arctan(np.hypot(*grid(4, 64)) / 3))
    part = seen / np.cos(np.radians(angle))
    assert part[angle > 25.01].max() == 0
    assert np.abs(part[angle < 24.99 * (1 - softness)] - 1).max() < 1e-4
    assert np.all(np.diff(part.flat[np.argsort(angle, axis=None)]) < 1e-3)
    assert ((part > 0.2) & (part < 0.8)).any() == (softness > 0)


def crossing(profile, places, level=0.5):
    order = np.argsort(profile, kind="stable")
    return np.interp(level, profile[order], places[order])


@pytest.mark.parametrize("ior, degrees", [(1.33, 30), (1.5, 60), (2.4, 45)])
def test_snells_angle(orrery, ior, degrees):
    """Under a sheet of water lies a floor that glows where x < 0; its edge shows where the bent ray lands."""
    angle = np.radians(degrees)
    seen = red_values(orrery, {
        "camera": facing(2, (10 * np.sin(angle), 10 * np.cos(angle), 0), (0, 0, -1)), "lights": [],
        "objects": [{"shape": "plane", "material": {**GLASS, "ior": ior}},
                    {"shape": "plane", "size": [20, 20], "position": [-10, -1, 0], "material": glowing(1)}]},
        samples=64)
    edge = (seen[32].mean() * 2 - 1) / np.cos(angle)
    assert edge == pytest.approx(np.tan(np.arcsin(np.sin(angle) / ior)), abs=0.003)


def test_the_critical_angle_from_under_water(orrery):
    """The sky shows only within a window; beyond it the surface mirrors the floor."""
    seen = light_values(orrery, {
        "camera": {"position": [0, -1, 0], "target": [0, 0, 0], "up": [0, 0, 1], "fov": 120}, "lights": [],
        "background": [1, 0, 0],
        "objects": [{"shape": "plane", "material": {**GLASS, "ior": 1.5}},
                    {"shape": "plane", "position": [0, -5, 0], "material": glowing([0, 1, 0])}]})
    angle = np.arctan(np.hypot(*grid(2 * np.tan(np.radians(60)), 64)))
    window = angle < np.arcsin(1 / 1.5)
    assert np.array_equal(seen[..., 0], window) and np.array_equal(seen[..., 1], ~window)


def test_fresnels_equations(orrery):
    """The sky is white and the sphere's inside is black, so only the outer reflection shows."""
    seen = red_values(orrery, {"camera": facing(2), "lights": [], "background": 1, "objects": [
        {"material": {**GLASS, "fresnel": True}}, {"radius": 0.999, "material": glowing(0)}]})
    normals, inside = sphere_normals()
    near = normals[..., 2]
    far = np.sqrt(1 - (1 - near**2) / 1.5**2)
    expected = (((near - 1.5 * far) / (near + 1.5 * far))**2 + ((far - 1.5 * near) / (far + 1.5 * near))**2) / 2
    assert np.abs(seen - expected)[inside].max() < 1e-3


def test_glass_dims_a_shadow_at_each_surface(orrery):
    seen = red_values(orrery, {
        "camera": from_above(4, altitude=1), "lights": [{"type": "directional", "from": [0, 1, 0]}],
        "objects": [FLOOR, {"position": [0, 3, 0], "material": {"transmit": 0.8}},
                    {"shape": "plane", "size": [2, 9], "position": [1, 5, 0], "material": {"transmit": 0.5}}]})
    x, y = grid(4, 64)
    assert np.abs(seen - np.where(np.hypot(x, y) < 1, 0.64, 1) * np.where(x > 0, 0.5, 1)).max() < 1e-4


def uncovered_disc(part):
    """Of a disc, behind a straight edge that is `part` of its radius past the middle."""
    part = np.clip(part, -1, 1)
    return 0.5 + (part * np.sqrt(1 - part**2) + np.arcsin(part)) / np.pi


@pytest.mark.parametrize("light, expected", [
    ({"type": "directional", "from": [0, 1, 0], "spread": 20},
     lambda x: uncovered_disc(np.sin(np.arctan(x / 2)) / np.sin(np.radians(10)))),
    ({"type": "area", "position": [0, 6, 0], "target": [0, 0, 0], "size": [2, 2]},
     lambda x: np.clip(0.5 + x, 0, 1) * 6 / np.hypot(6, x)),
    ({"type": "point", "position": [0, 22, 0], "radius": 3}, lambda x: uncovered_disc(x / 0.3) * 22 / np.hypot(22, x)),
])
def test_a_penumbras_width_behind_a_straight_edge(orrery, light, expected):
    roof = {"shape": "plane", "size": [20, 40], "position": [-10, 2, 0]}
    seen = red_values(orrery, {"camera": from_above(1.2, altitude=1), "lights": [light], "objects": [FLOOR, roof]},
                      samples="auto")
    truth = expected(grid(1.2, 64)[0])
    assert np.abs(seen - truth).mean(axis=0).max() < 0.02
    assert np.abs((seen - truth).mean(axis=0)).max() < 0.012


@pytest.mark.parametrize("scale", [1, [1, 1.0001, 1]], ids=["closed form", "rays"])
def test_a_spheres_penumbra(orrery, scale):
    seen = red_values(orrery, {
        "camera": from_above(4, altitude=1), "lights": [{"type": "directional", "from": [0, 1, 0], "spread": 12}],
        "objects": [FLOOR, {"position": [0, 4, 0], "scale": scale}]}, samples="auto")
    u, v = (part[np.hypot(*grid(2, 90)) < 1] * np.sin(np.radians(6)) for part in grid(2, 90))
    x, z = (part[32][:, None] for part in grid(4, 64))
    onward = -x * u - z * v + 4 * np.sqrt(1 - u * u - v * v)
    truth = np.mean(x * x + z * z + 16 - onward**2 > 1, axis=1)
    assert truth.min() == 0 and truth.max() == 1 and np.abs(seen[32] - truth).max() < 0.04


@pytest.mark.parametrize("samples", ["auto", 32])
def test_occlusion_under_a_sphere(orrery, samples):
    """A whole sphere above the horizon hides (r / d)^2 cos(theta) of the cosine-weighted sky."""
    seen = red_values(orrery, {"camera": from_above(6, altitude=0.5), "lights": [{"type": "ambient"}],
                               "objects": [FLOOR, {"position": [0, 2, 0]}]}, 128, samples, occlusion={"distance": 50})
    error = seen - (1 - 2 / (np.hypot(*grid(6, 128))**2 + 4)**1.5)
    assert abs(error.mean()) < 0.004 and np.sqrt(np.mean(error**2)) < (0.012 if samples == "auto" else 0.035)


def test_occlusion_reaches_only_its_distance(orrery):
    scene = {"camera": from_above(6, altitude=0.5), "lights": [{"type": "ambient"}],
             "objects": [FLOOR, {"position": [0, 2, 0]}]}
    assert red_values(orrery, scene, occlusion={"distance": 0.99}).min() == 1


def test_a_white_furnace(orrery):
    """White things under an even sky vanish, once light may bounce often enough."""
    objects = [{"position": [-1, 0, 0], "material": MATTE},
               {"shape": "box", "position": [0.6, 0, 0], "rotate": [20, 30, 0], "material": MATTE}]
    scene = {"camera": facing(4), "lights": [], "background": 0.5, "objects": objects}
    assert np.abs(red_values(orrery, scene, samples="auto", indirect=24) - 0.5).max() < 0.01
    assert red_values(orrery, scene, samples="auto", indirect=1).min() < 0.45


@pytest.mark.parametrize("bounces", [1, 3])
def test_bounces_inside_a_glowing_sphere_sum_as_a_series(orrery, bounces):
    walls = {"radius": 20, "material": {"color": 0.5, "specular": 0, "emission": 0.25}}
    seen = red_values(orrery, {"camera": facing(4), "lights": [], "objects": [walls]}, 16, indirect=bounces)
    assert np.abs(seen - 0.25 * sum(0.5**k for k in range(bounces + 1))).max() < 1e-4


@pytest.mark.parametrize("depth", [0, 1, 5, 12])
def test_depth_counts_bounces_after_the_first_hit(orrery, depth):
    walls = {"radius": 20, "material": {**glowing(0.1), "reflect": 0.8}}
    seen = red_values(orrery, {"camera": facing(4), "lights": [], "objects": [walls]}, 8, depth=depth)
    assert np.abs(seen - 0.1 * sum(0.8**k for k in range(depth + 1))).max() < 1e-4


def test_weights_that_never_shrink_still_end(orrery):
    both = {"material": {"reflect": 1, "transmit": 1, "emission": 1}}
    scene = {"camera": facing(2), "objects": [{"radius": 20, **both}, {"radius": 1, **both}, {"radius": 15, **both}]}
    assert red_values(orrery, scene, 4, depth=64).min() == 1


def test_exposure_and_the_filmic_shoulder(orrery):
    scene = {"background": [0.1, 0.5, 8], "objects": []}
    assert light_values(orrery, scene, 2, exposure=1)[0, 0, :3] == pytest.approx([0.2, 1, 1], abs=1e-4)
    rolled = light_values(orrery, scene, 2, exposure=1, tonemap="filmic")[0, 0, :3]
    assert rolled == pytest.approx([0.2, 0.75, 1 - 0.25 / 16], abs=1e-4)


def test_a_lens_blurs_a_point_into_its_circle_of_confusion(orrery):
    """Twice as far as the focus, the circle on the plane of focus is half the lens across, and no light is lost."""
    scene = {"camera": {"position": [0, 0, 10], "target": [0, 0, 0], "fov": 10, "aperture": 2}, "lights": [],
             "objects": [{"position": [0, 0, -10], "radius": 0.2, "material": glowing(10)}]}
    seen = red_values(orrery, scene, samples="auto")
    radius = np.hypot(*grid(20 * np.tan(np.radians(5)), 64))
    assert seen[radius < 0.38].mean() == pytest.approx(10 * (0.1 / 0.5)**2, rel=0.03)
    assert seen[radius > 0.63].max() == 0


@pytest.mark.parametrize("mover", ["object", "camera"])
def test_motion_blur_is_an_even_streak(orrery, mover):
    """A square of side 0.25 that travels 3 while the shutter is open covers each point a twelfth of the time."""
    scene = {"movie": {"fps": 10, "duration": 1}, "camera": {**facing(4), "shutter": 0.5}, "lights": [],
             "objects": [{"shape": "box", "size": [0.25, 0.25, 0.25], "material": glowing(1)}]}
    scene["objects"][0]["position"] = ["=60 * (t - 0.5)" if mover == "object" else 0, 0, 0]
    scene["camera"]["track"] = ["=60 * (t - 0.5)" if mover == "camera" else 0, 0, 0]
    streak = light_values(orrery, scene, 128, "auto", flags=["--frame", 5])[63, :, 0]
    x = np.abs(grid(4, 128)[0][0])
    assert np.abs(streak[x < 1.33] - 1 / 12).max() < 0.012 and streak[x > 1.67].max() == 0


def test_a_spinning_pattern_blurs_to_its_mean(orrery):
    ball = {"spin": {"angle": "=3600 * t"},
            "material": {**MATTE, "pattern": {"type": "stripes", "count": 8, "color": 0}}}
    scene = {"movie": {"fps": 10, "duration": 1}, "camera": {**facing(1), "shutter": 0.25},
             "lights": [{"type": "ambient"}], "objects": [ball]}
    assert np.abs(light_values(orrery, scene, 32, "auto", flags=["--frame", 5])[..., 0] - 0.5).max() < 0.03
