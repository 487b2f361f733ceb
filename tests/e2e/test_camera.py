"""The camera: aiming, lenses, passes over the pole, and automatic framing."""
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from harness import read_image


def cameras(frames, field):
    return np.array([frame["camera"][field] for frame in frames])


def angles_between(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.sum(a * b, axis=-1)))


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def upright(forward):
    return unit(np.cross(np.cross(forward, [0, 1, 0]), forward))


def test_an_orbit_turns_about_any_up(orrery):
    frames = orrery.inspect_all("""
        movie: {fps: 10, duration: 2s}
        camera:
          target: [1, 2, 3]
          up: [=sin(3 * t), =cos(3 * t), =t]
          orbit: {azimuth: =200 * t, elevation: =130 * t - 40, distance: =4 + t}
        """)
    for frame in frames:
        t, camera = frame["time"], frame["camera"]
        up = unit(np.array([np.sin(3 * t), np.cos(3 * t), t]))
        axis = np.cross([0, 1, 0], up)
        turn = (Rotation.from_rotvec(unit(axis) * np.arccos(up[1]) if t else axis)
                * Rotation.from_euler("xy", [40 - 130 * t, 200 * t], degrees=True))
        np.testing.assert_allclose([camera["position"], camera["forward"], camera["up"]],
                                   [[1, 2, 3] + turn.apply([0, 0, 4 + t]), *turn.apply([[0, 0, -1], [0, 1, 0]])],
                                   atol=1e-12)


def test_an_orbit_adds_to_a_position(orrery):
    camera = orrery.inspect("camera: {position: [3, 3, 0], orbit: {azimuth: 90, elevation: -45}}")["camera"]
    np.testing.assert_allclose(camera["position"], [0, 0, -np.sqrt(18)], atol=1e-14)


def test_pan_tilt_roll_and_track_follow_in_order(orrery):
    camera = orrery.inspect("camera: {position: [0, 0, 5], pan: 30, tilt: 20, roll: 10, track: [1, 2, 3]}")["camera"]
    right, up, forward = Rotation.from_euler("YXZ", [-30, 20, -10], degrees=True).apply(np.diag([1, 1, -1]))
    assert forward[0] > 0 and forward[1] > 0 and right[1] < 0
    np.testing.assert_allclose([camera["position"], camera["forward"], camera["up"]],
                               [[0, 0, 5] + right + 2 * up + 3 * forward, forward, up], atol=1e-14)


@pytest.mark.parametrize("lens, field, expected", [
    ("fov: 90, zoom: 2", "fov", 2 * np.degrees(np.arctan(0.5))),
    ("focal_length: 50", "fov", 2 * np.degrees(np.arctan(9 / 50))),
    ("focal_length: 10, sensor: 80, zoom: 2", "fov", 90),
    ("projection: orthographic, height: 6, zoom: 2", "height", 3),
    ("track: [1, 0, 2]", "focus", 8),
    ("focus: ball", "focus", 7),
])
def test_the_lens(orrery, lens, field, expected):
    scene = f"movie: {{size: 200x100}}\ncamera: {{position: [0, 0, 10], {lens}}}\n"
    camera = orrery.inspect(scene + "objects: [{name: ball, position: [2, 1, 3]}]")["camera"]
    assert camera[field] == pytest.approx(expected)


def test_it_follows_a_named_child(orrery):
    frames = orrery.inspect_all("""
        camera: {target: moon, orbit: {distance: 3}}
        objects: [{spin: {angle: {0s: 0, 0.5s: 90}}, children: [{name: moon, position: [5, =t, 0]}]}]
        """)
    moon = np.array([frame["objects"][1]["position"] for frame in frames])
    np.testing.assert_allclose(cameras(frames, "position"), moon + [0, 0, 3], atol=1e-14)


@pytest.mark.parametrize("camera, words", [
    ("position: {0s: [0, 0, 1], 2s: [0, 0, -1]}", ["position equals its target", "1 s (frame 30)"]),
    ("fov: =40 + 70 * t", ["fov", "2 s (frame 60)"]),
    ("zoom: =1 - t", ["zoom", "1 s (frame 30)"]),
])
def test_an_impossible_camera_names_the_time(orrery, camera, words):
    message = orrery.refusal(f"camera:\n  {camera}")
    assert all(word in message for word in ["scene.yaml:2:", *words]), message


def fly(orrery, camera, movie="duration: 61f"):
    """Forward and up at each frame, and how far up turns to the next."""
    frames = orrery.inspect_all(f"movie: {{{movie}}}\ncamera: {{{camera}}}")
    forward, up = cameras(frames, "forward"), cameras(frames, "up")
    np.testing.assert_allclose(angles_between(forward, up), 90, atol=1e-9)
    return forward, up, angles_between(up, np.roll(up, -1, axis=0))[:None if "loop" in movie else -1]


@pytest.mark.parametrize("camera", [
    "orbit: {distance: 9, elevation: {0%: 0, 100%: 180}}",
    "position: {0%: [-5, 10, 0], 100%: [5, 10, 0]}",
    "position: {0%: [-5, 10, 0.01], 100%: [5, 10, 0.01]}",
    "position: {0%: [0, -3, -10], 100%: [0, 3, -10]}, up: [0, 0, 1]",
    "position: {0%: [0, 10, 0], 100%: [5, 10, 2]}",
    "position: {0%: [-5, 10, 0], 30%: [0, 10, 0], 60%: [0, 10, 0], 100%: [5, 10, 0]}",
    "position: [0, 10, 0], target: {0%: [3, 0, 3], 100%: [-4, 0, -4]}",
])
def test_over_the_pole_up_turns_no_faster_than_the_view(orrery, camera):
    forward, _, turns = fly(orrery, camera)
    assert turns.max() < 1.1 * angles_between(forward[:-1], forward[1:]).max()


@pytest.mark.parametrize("miss", [0, 1e-3, 0.3, 1, 3])
def test_a_long_flight_overhead_ends_upright(orrery, miss):
    forward, up, turns = fly(orrery, f"position: {{0%: [-30, 5, {miss}], 100%: [30, 5, {miss}]}}", "duration: 8s")
    assert turns.max() < 7
    np.testing.assert_allclose(up[[0, -1]], upright(forward[[0, -1]]), atol=1e-9)


@pytest.mark.parametrize("position", ["[=4 * sin(tau * u), 10, =4 - 4 * cos(tau * u)]", "[=5 * sin(tau * u), 10, 0]",
                                      "[=9 * sin(tau * u), =9 * cos(tau * u), 0]"])
def test_a_pass_across_a_loops_seam(orrery, position):
    assert fly(orrery, f"position: {position}", "duration: 6s, loop: true")[2].max() < 7


def test_winding_flights_over_the_pole_never_whip_round(orrery):
    random = np.random.default_rng(7)
    for flight in range(8):
        points = random.uniform([-5, 6, -5], [5, 10, 5], (4, 3))
        points[flight % 3] = [random.choice([0, 0.01, 0.3]), 8, 0]
        path = f"position: {{path: {points.tolist()}, closed: true}}"
        assert fly(orrery, path, "duration: 8s, loop: true")[2].max() < 10, path


def test_circling_the_pole_and_cutting_across_it_stay_upright(orrery):
    for position in "[=sin(tau * t), 10, =cos(tau * t)]", "{0s: [-2, 9, 0], 1s: [2, 9, 0], curve: step}":
        forward, up, _ = fly(orrery, f"position: {position}")
        np.testing.assert_allclose(up, upright(forward), atol=1e-9)


def test_a_frame_overhead_depends_on_its_time_alone(orrery):
    scene = """
        movie: {size: 48x32, duration: 21f}
        camera: {position: {0%: [-5, 10, 0], 100%: [5, 10, 0]}}
        objects: [{position: [2, 0, 1]}]
        """
    orrery.run("frames", orrery.write(scene), "-o", "all/")
    for frame in 10, 15:
        assert orrery.preview(scene, "--frame", frame).max() > 100
        assert (orrery.preview(scene, "--frame", frame) == read_image(orrery.folder / f"all/{frame:04}.png")).all()


def fill(frame, radius):
    """How far the spheres reach from the picture's middle, as a part of the way to its edge."""
    camera = frame["camera"]
    offsets = np.array([item["position"] for item in frame["objects"] if item["visible"]]) - camera["position"]
    depth = offsets @ camera["forward"]
    assert depth.min() > radius
    reaches = []
    for axis, stretch in (camera["up"], 1), (np.cross(camera["forward"], camera["up"]), np.divide(*frame["size"])):
        side = abs(offsets @ axis)
        if "height" in camera:
            reach = (side + radius) / (camera["height"] / 2)
        else:
            angle = np.arctan2(side, depth) + np.arcsin(radius / np.hypot(side, depth))
            reach = np.tan(angle) / np.tan(np.radians(camera["fov"] / 2))
        reaches.append(reach.max() / stretch)
    return max(reaches)


@pytest.mark.parametrize("unit_length, offset, size, camera", [
    (1, 0, "16x9", {}),
    (1e-10, 0, "9x16", {"fov": 100, "roll": 30}),
    (1e11, 0, "16x9", {"up": [0, 0, 1], "orbit": {"azimuth": "=360 * u", "elevation": 25}}),
    (1, 1e8, "16x9", {"projection": "orthographic", "orbit": {"azimuth": 40, "elevation": "=90 * u"}}),
    (1, 0, "16x9", {"target": [9, 0, 0], "focal_length": 200}),
    (1, 0, "16x9", {"target": "ball"}),
])
def test_framing_holds_still_and_fills_the_picture(orrery, unit_length, offset, size, camera):
    moving = ["=i * 2 + sin(5 * t)", "=3 * noise(i + 2 * t)", "=4 * random(i)"]
    objects = [{"name": "ball", "copies": 12, "position": moving}, {"position": [-3, 2, 1]},
               {"position": [900, 0, 0], "visible": False}]
    frames = orrery.inspect_all({"movie": {"size": size, "duration": 2}, "camera": camera,
                                 "objects": [{"scale": unit_length, "position": [offset, 0, 0], "children": objects}]})
    targets = cameras(frames, "position") + cameras(frames, "forward") * cameras(frames, "focus")[:, None]
    assert np.ptp(cameras(frames, "focus")) < 1e-6 * unit_length
    assert camera.get("target") == "ball" or np.ptp(targets, axis=0).max() < 1e-6 * unit_length
    assert 0.75 < max(fill({**frame, "objects": frame["objects"][1:]}, unit_length) for frame in frames) < 0.95


def test_framing_sees_one_brief_excursion_in_a_long_crowded_movie(orrery):
    frame = orrery.inspect("""
        movie: {duration: 3600s}
        camera: {orbit: {azimuth: =t}}
        objects:
          - {copies: 3000, position: [=20 * sin(i + t), =i / 300, =20 * cos(i)]}
          - position: {1000s: [0, 0, 0], 1000.1s: [0, 80, 0], 1000.2s: [0, 0, 0]}
        """, "--time", "1000.1")
    assert 0.7 < fill(frame, 1) < 1


def test_framing_fits_round_particle_data(orrery):
    points = 10 * unit(np.random.default_rng(1).normal(size=(2000, 3))) + 50
    orrery.write("x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in points), "ball.csv")
    picture = orrery.preview("""
        movie: {size: 100x100}
        camera: {orbit: {azimuth: =360 * u, elevation: 30}}
        objects: [{shape: particles, file: ball.csv, material: {emission: 1}}]
        """, "--time", "12%")
    rows = np.nonzero(picture[:, :, 0] > 30)[0]
    assert 4 <= rows.min() <= 12 and 4 <= 99 - rows.max() <= 12


def test_framing_holds_a_vast_crowd(orrery):
    picture = orrery.preview("""
        movie: {size: 100x100}
        render: {samples: 1}
        camera: {projection: orthographic}
        objects:
          - copies: 150000
            position: [=(i % 500 - 250) * (1 + u), =floor(i / 500), 0]
            radius: 4
            material: {emission: 1}
        lights: []
        """, "--time", "100%")
    columns = np.nonzero(picture[:, :, 0] > 30)[1]
    assert 5 <= columns.min() <= 10 and 5 <= 99 - columns.max() <= 10


@pytest.mark.parametrize("shape", ["shape: box, size: [1, 2, 3]", "shape: cone", "shape: cylinder, height: 5",
                                   "shape: disc", "shape: plane, size: [3, 1]", "scale: [1, 0.2, 3]",
                                   "shape: superquadric, exponents: 0.1"])
def test_framing_fits_each_shape(orrery, shape):
    picture = orrery.preview(f"""
        movie: {{size: 100x100}}
        camera: {{projection: orthographic}}
        objects: [{{{shape}, rotate: [50, 20, 30], position: [7, 8, 9], material: {{emission: 1}}}}]
        """)
    rows, columns = np.nonzero(picture[:, :, 0] > 30)
    assert 5 <= min(rows.min(), columns.min(), 99 - rows.max(), 99 - columns.max()) <= 8
