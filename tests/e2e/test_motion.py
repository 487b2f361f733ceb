"""Time, and the transforms of objects, as `inspect` shows them."""
import numpy as np
import pytest
from scipy.spatial.transform import Rotation


def track_of(frames, field="position", index=0):
    return np.array([frame["objects"][index][field] for frame in frames])


def degrees_travelled(directions):
    """Round y, from +z toward +x."""
    return np.degrees(np.unwrap(np.arctan2(directions[:, 0], directions[:, 2]))) - np.degrees(
        np.arctan2(directions[0, 0], directions[0, 2]))


@pytest.mark.parametrize("angle", [360, 720, -270])
def test_an_angle_is_travelled_in_full(orrery, angle):
    keys = {"0%": 0, "100%": angle}
    frames = orrery.inspect_all({"movie": {"duration": "25f"}, "camera": {"orbit": {"azimuth": keys, "distance": 9}},
                                 "objects": [{"spin": {"angle": keys}}, {"orbit": {"azimuth": keys, "distance": 2}}]})
    camera = np.array([frame["camera"]["position"] for frame in frames])
    for directions in track_of(frames, "matrix")[:, :3, 2], track_of(frames, index=1), camera:
        np.testing.assert_allclose(degrees_travelled(directions), np.linspace(0, angle, 25), atol=1e-9)


def test_a_loop_stops_one_step_short(orrery):
    frames = orrery.inspect_all("""
        movie: {fps: 30, duration: 2s, loop: true}
        objects:
          - spin: {angle: {0%: 0, 100%: 360}}
          - position: {path: [[0, 0, 0], [4, 0, 0], [4, 3, 0], [0, 3, 1]], closed: true}
        """)
    assert len(frames) == 60
    assert degrees_travelled(track_of(frames, "matrix")[:, :3, 2])[-1] == pytest.approx(354)
    points = track_of(frames, index=1)
    steps = np.roll(points, -1, axis=0) - points
    lengths = np.linalg.norm(steps, axis=1)
    assert lengths[-1] == pytest.approx(lengths.mean(), rel=0.01)
    bends = np.linalg.norm(steps - np.roll(steps, 1, axis=0), axis=1)
    assert bends[0] < 1.2 * bends[5:-5].max()


def test_a_move_without_a_loop_ends_on_its_last_value(orrery):
    frames = orrery.inspect_all("""
        movie: {fps: 25, duration: 0.28s}
        objects:
          - position: [{0%: 0, 100%: 6}, =u, {0.12s: 7}]
          - position: {path: [[0, 0, 0], [1, 0, 0], [2, 0, 0], [50, 0, 0]]}
          - position: [{5f: 0, 0s: 5, 80ms: 1}, 0, 0]
        """)
    np.testing.assert_allclose(track_of(frames), [[k, k / 6, 7] for k in range(7)], atol=1e-14)
    np.testing.assert_allclose(np.diff(track_of(frames, index=1)[:, 0]), 50 / 6, rtol=1e-6)
    np.testing.assert_allclose(track_of(frames, index=2)[:, 0], [5, 3, 1, 2 / 3, 1 / 3, 0, 0], atol=1e-14)


def test_an_hour_at_a_broadcast_rate(orrery):
    last = orrery.inspect("movie: {fps: 29.97, duration: '1:00:00'}\nobjects: [{position: [=frame, =u, 0]}]",
                          "--time", "100%")
    assert (last["frames"], last["fps"], last["frame"]) == (107892, [30000, 1001], 107891)
    assert last["objects"][0]["position"] == [107891, 1, 0]


@pytest.mark.parametrize("scene, words", [
    ("objects:\n- radius:\n    1s: 1\n    2s: 2\n    1000ms: 3", ["scene.yaml:5:", "line 3", "line 5"]),
    ("objects:\n- radius: {0s: 1, 1s: .nan}", ["scene.yaml:2:23", ".nan"]),
    ("objects:\n- radius: =1 + sqrt(79 - frame)", ["scene.yaml:2:12", "=1 + sqrt(79 - frame)", "2.66667 s (frame 80)"]),
    ("objects:\n- {copies: 5000, radius: '=1 / (i % 2000 - 1500)'}", ["infinite", "i = 1500"]),
    ("objects:\n- radius: =1 + sine(t)", ["scene.yaml:2:16", "did you mean sin"]),
    ("objects:\n- spin: {angle: 9, axis: [0, =t - 1, 0]}", ["scene.yaml:2:", "no direction", "1 s (frame 30)"]),
    ("objects: [{name: moon}]\ncamera: {target: mon}", ["scene.yaml:2:18", "did you mean moon"]),
    ("objects:\n- name: a\n- name: a\nlights: [{attach: a}]", ["two objects", "line 2", "line 3"]),
    ("objects: [{name: a}]\nlabels: [{legend: a}]", ["scene.yaml:2:", "particles object"]),
    ("objects: [{copies: 2000, children: [{copies: 2000}]}]", ["the limit is 2000000"]),
])
def test_mistakes_name_their_place_and_time(orrery, scene, words):
    message = orrery.refusal(scene)
    assert message.count("error:") == 1 and all(word in message for word in words), message


def test_a_scale_through_zero_vanishes(orrery):
    scene = "movie: {size: 32x18}\nobjects: [{scale: {0s: 1, 2s: -1}}]"
    assert orrery.preview(scene, "--time", "1").max() == 0
    assert orrery.preview(scene, "--time", "1.5").max() > 100


def translation(offset):
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def random_object(random):
    """An object with every transform, and the matrix that they make."""
    scale, axis, pivot, position = random.uniform(-2, 2, (4, 3))
    rotate, (spin, azimuth, elevation) = random.uniform(-400, 400, (2, 3))
    turn = np.eye(4)
    turn[:3, :3] = (Rotation.from_euler("xyz", rotate, degrees=True)
                    * Rotation.from_rotvec(np.radians(spin) * axis / np.linalg.norm(axis))).as_matrix() * scale
    orbit = Rotation.from_euler("xy", [-elevation, azimuth], degrees=True).apply([0, 0, 3])
    keys = {"radius": 7, "shape": "sphere", "scale": scale.tolist(), "spin": {"axis": axis.tolist(), "angle": spin},
            "rotate": rotate.tolist(), "pivot": pivot.tolist(), "position": position.tolist(),
            "orbit": {"azimuth": azimuth, "elevation": elevation, "distance": 3}}
    return keys, translation(position + orbit + pivot) @ turn @ translation(-pivot)


def test_transforms_compose_in_their_order(orrery):
    random, objects, expected = np.random.default_rng(3), [], []
    for _ in range(20):
        siblings, outer = objects, np.eye(4)
        for _ in range(3):
            keys, matrix = random_object(random)
            siblings.append({**keys, "children": []})
            siblings, outer = siblings[-1]["children"], outer @ matrix
            expected.append(outer)
    shown = orrery.inspect({"objects": objects})["objects"]
    np.testing.assert_allclose([item["matrix"] for item in shown], expected, atol=1e-11)
    np.testing.assert_allclose([item["position"] for item in shown], np.array(expected)[:, :3, 3], atol=1e-11)


def test_right_angles_are_exact(orrery):
    (item,) = orrery.inspect("objects: [{rotate: [90, 0, 3600090]}]")["objects"]
    assert item["matrix"] == [[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]]


def test_copies_stand_one_by_one_before_their_children(orrery):
    shown = orrery.inspect("""
        objects:
          - name: row
            copies: 2
            position: [=10 * i, 0, 0]
            visible: =i == 0
            children:
              - {name: 'inherits "i"', position: [0, =i, =n]}
              - {name: own, copies: 3, position: [0, =i, =n], shape: box}
          - visible: {0s: false, 1s: true}
        """)["objects"]
    expected = []
    for i in range(2):
        expected += [("row", "group", [10 * i, 0, 0], i == 0), ('inherits "i"', "sphere", [10 * i, i, 2], i == 0)]
        expected += [("own", "box", [10 * i, k, 3], i == 0) for k in range(3)]
    expected.append((None, "sphere", [0, 0, 0], False))
    assert [(item["name"], item["shape"], item["position"], item["visible"]) for item in shown] == expected


def test_labels_print_their_numbers(orrery):
    shown = orrery.inspect("""
        labels:
          - text: "t = {=t:.2f} s, {=frame:4d}|{=-frame:05d}|{=-t / 1000:.1f}"
          - text: "{=1e6 * t} {=t / 3} {=1234 * t:.1e} %s <b>"
        """, "--time", "2")
    assert shown["labels"] == ["t = 2.00 s, \u2007\u200760|-0060|0.0", "2000000 0.666667 2.5e+03 %s <b>"]
