"""Where a model's vertices are, by `inspect`, against glTF's own formulas."""
import numpy as np
import pytest

from gltf import Gltf, box, matrix, model, move, sample

TIMES = [0.25, 0.75, 1.5, 2]


@pytest.fixture
def rng():
    return np.random.default_rng(15)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def random_keys(rng, path, interpolation, width=3):
    values = rng.normal(size=(len(TIMES), 3, 4 if path == "rotation" else width))
    if path == "rotation":
        values[:, 1] = unit(values[:, 1])
    return values if interpolation == "CUBICSPLINE" else values[:, 1]


def assert_follows(orrery, file, vertices_at, **keys):
    frames = orrery.inspect_all(model(orrery.write(file.glb(), "m.glb"), **keys))
    assert len(frames) == 21
    for frame in frames:
        np.testing.assert_allclose(frame["objects"][0]["bounds"], box(vertices_at(frame["time"] % 2)), atol=2e-5)


@pytest.mark.parametrize("interpolation", ["LINEAR", "STEP", "CUBICSPLINE"])
@pytest.mark.parametrize("path", ["translation", "rotation", "scale"])
def test_a_node_follows_its_keys_and_repeats(orrery, rng, path, interpolation):
    file, points, keys = Gltf(), rng.normal(size=(30, 3)), random_keys(rng, path, interpolation)
    rest = {"translation": [1, 2, 3], "rotation": [0.5, -0.5, 0.5, 0.5], "scale": [1, -2, 0.5]}
    outer = matrix([0, 1, 0], [1, 2, 3, 4], [2, 1, 1])
    file.add("nodes", {"mesh": file.mesh(points), **rest})
    file.add("nodes", {"children": [0], "matrix": outer.T.ravel().tolist()})
    file.clip((0, path, interpolation, TIMES, keys))
    assert_follows(orrery, file, lambda t: move(
        outer @ matrix(**{**rest, path: sample(interpolation, TIMES, keys, t, path == "rotation")}), points))


@pytest.mark.parametrize("interpolation", ["LINEAR", "STEP", "CUBICSPLINE"])
def test_morph_targets_and_then_a_skin_move_the_vertices(orrery, rng, interpolation):
    file, points, offsets = Gltf(), rng.normal(size=(30, 3)), rng.normal(size=(2, 30, 3))
    joints, shares = rng.integers(0, 3, (30, 4)), rng.multinomial(255, [0.4, 0.3, 0.2, 0.1], 30)
    binds = [matrix(rng.normal(size=3), rng.normal(size=4)) for _ in range(3)]
    turns, weights = random_keys(rng, "rotation", interpolation), random_keys(rng, "weights", interpolation, 2)
    mesh = file.mesh(points, targets=[{"POSITION": file.accessor(offset)} for offset in offsets], attributes={
        "JOINTS_0": file.accessor(joints, "uint8"), "WEIGHTS_0": file.accessor(shares, "uint8", normalized=True)})
    # The joints share a name, and the skinned node's own place must count for nothing.
    file.json["nodes"] = [{"name": "bone", "children": [1], "translation": [1, 0, 0]},
                          {"name": "bone", "children": [2], "translation": [0, 1, 0]},
                          {"name": "bone", "scale": [1, 2, 1]}, {"mesh": mesh, "skin": 0, "translation": [9, 9, 9]}]
    file.add("skins", {"joints": [2, 0, 1], "inverseBindMatrices": file.accessor([m.T.ravel() for m in binds])})
    file.clip((1, "rotation", interpolation, TIMES, turns), (3, "weights", interpolation, TIMES, weights))

    def vertices_at(time):
        middle = matrix([1, 0, 0]) @ matrix([0, 1, 0], sample(interpolation, TIMES, turns, time, True))
        skin = np.array([middle @ matrix(scale=[1, 2, 1]), matrix([1, 0, 0]), middle]) @ binds
        morphed = points + np.tensordot(sample(interpolation, TIMES, weights, time), offsets, 1)
        return [move(np.tensordot(share / 255, skin[joint], 1), point)
                for point, joint, share in zip(morphed, joints, shares)]

    assert_follows(orrery, file, vertices_at)


def test_one_mesh_takes_each_nodes_own_skin_and_weights(orrery):
    file, triangle = Gltf(), np.eye(3)
    lift = file.add("accessors", {"componentType": 5126, "count": 3, "type": "VEC3", "sparse": {
        "count": 1, "indices": {"bufferView": file.view(b"\1"), "componentType": 5121},
        "values": {"bufferView": file.view(np.float32([0, 1, 0]).tobytes())}}})
    mesh = file.mesh(triangle, targets=[{"POSITION": lift}], attributes={
        "JOINTS_0": file.accessor(np.zeros((3, 4)), "uint16"), "WEIGHTS_0": file.accessor([[1, 0, 0, 0]] * 3)})
    file.json["meshes"][mesh]["weights"] = [1]
    file.json["nodes"] = [{"mesh": mesh, "skin": 0}, {"mesh": mesh, "skin": 1, "weights": [4]},
                          {"translation": [-5, 0, 0]}, {"translation": [5, 0, 0]}]
    file.json.update(skins=[{"joints": [2]}, {"joints": [3]}], scenes=[{"nodes": [0, 1]}])
    shown = orrery.inspect(model(orrery.write(file.text(), "m.gltf")))["objects"][0]
    assert shown["bounds"] == [[-5, 0, 0], [6, 5, 1]] and shown["triangles"] == 2


def test_quantized_and_interleaved_positions(orrery):
    file = Gltf()
    rows = np.int16([[-32767, 0, 0, 7, 7, 7], [0, 32767, 0, 7, 7, 7], [0, 0, 16384, 7, 7, 7]])
    position = file.add("accessors", {"bufferView": file.view(rows.tobytes()[:-6], byteStride=12), "count": 3,
                                      "componentType": 5122, "normalized": True, "type": "VEC3"})
    file.add("nodes", {"mesh": file.add("meshes", {"primitives": [{"attributes": {"POSITION": position}}]})})
    shown = orrery.inspect(model(orrery.write(file.glb(), "m.glb")))["objects"][0]
    np.testing.assert_allclose(shown["bounds"], [[-1, 0, 0], [0, 1, 16384 / 32767]], atol=1e-7)


@pytest.fixture
def two_clips(orrery):
    file = Gltf()
    file.json["nodes"] = [{"mesh": file.mesh(np.eye(3))}, {"children": [0]}]
    file.clip((0, "translation", "LINEAR", [0, 2], [[0, 0, 0], [2, 0, 0]]), name="slide")
    file.clip((1, "translation", "LINEAR", [0, 4], [[0, 0, 0], [0, 8, 0]]), name="rise")
    return orrery.write(file.glb(), "m.glb")


@pytest.mark.parametrize("keys, low", [
    ({}, [0.5, 0]), ({"clip": "rise"}, [0, 5]), ({"clip": 1}, [0, 5]), ({"clip": "all"}, [2, 5]),
    ({"clip": "none"}, [0, 0]), ({"clip_time": 1.25}, [1.25, 0]), ({"clip_time": "=t * 9"}, [2, 0]),
    ({"clip_time": {"0s": 2, "5s": 0}}, [1, 0])])
def test_clip_and_clip_time_choose_the_pose(orrery, two_clips, keys, low):
    shown = orrery.inspect(model(two_clips, **keys), "--fps", "10", "--time", "2.5s")["objects"][0]
    assert shown["bounds"][0][:2] == pytest.approx(low)


def test_copies_may_be_at_different_times(orrery, two_clips):
    shown = orrery.inspect(model(two_clips, copies=3, clip_time="=i / 2"))["objects"]
    assert [copy["bounds"][0][0] for copy in shown] == [0, 0.5, 1]


def test_an_unknown_clip_is_named(orrery, two_clips):
    assert "did you mean slide?" in orrery.refusal(model(two_clips, clip="slid"))
    assert "an index from 0 to 1" in orrery.refusal(model(two_clips, clip=2))


@pytest.mark.parametrize("up", ["y", "z"])
def test_fit_stands_it_on_the_origin(orrery, rng, up):
    file, points = Gltf(), rng.normal(size=(300, 3)) * [1, 2, 3]
    far = {"translation": [4e6, -70, 900], "rotation": [0.5, 0.1, 0.7, 0.5]}
    file.add("nodes", {"mesh": file.mesh(points), **far})
    points = move(matrix(**far), points)
    low, high = box(points if up == "y" else points[:, [0, 2, 1]] * [1, 1, -1])
    x, y, z = 3 * (high - low) / max(high - low)
    shown = orrery.inspect(model(orrery.write(file.glb(), "m.glb"), fit=3, up=up))["objects"][0]
    np.testing.assert_allclose(shown["bounds"], [[-x / 2, 0, -z / 2], [x / 2, y, z / 2]], atol=1e-5)


def test_the_camera_looks_through_the_models_own(orrery, rng):
    file, turns, places = Gltf(), random_keys(rng, "rotation", "LINEAR"), random_keys(rng, "translation", "STEP")
    file.json["cameras"] = [{"type": "perspective", "perspective": {"yfov": 0.6, "aspectRatio": 2, "znear": 0.1}},
                            {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1.5}}]
    file.json["nodes"] = [{"camera": 1}, {"camera": 0, "scale": [3, 3, 3]}, {"mesh": file.mesh(np.eye(3))}]
    file.clip((1, "rotation", "LINEAR", TIMES, turns), (1, "translation", "STEP", TIMES, places))
    scene = {**model(orrery.write(file.glb(), "m.glb"), position=[0, 5, 0], scale=2), "camera": {"from": "m"}}
    for frame in orrery.inspect_all(scene):
        time, camera = frame["time"] % 2, frame["camera"]
        turn = matrix(rotation=sample("LINEAR", TIMES, turns, time, True))
        np.testing.assert_allclose([camera["position"], camera["forward"], camera["up"]], [
            2 * sample("STEP", TIMES, places, time) + [0, 5, 0], -turn[:3, 2], turn[:3, 1]], atol=1e-5)
        assert camera["fov"] == pytest.approx(np.degrees(0.6))
    assert orrery.inspect(scene, "--set", "camera.fov=70")["camera"]["fov"] == 70
    file.json["cameras"].reverse()
    orrery.write(file.glb(), "m.glb")
    assert orrery.inspect(scene)["camera"]["height"] == pytest.approx(6)


def test_from_needs_a_model_with_a_camera(orrery, two_clips):
    assert 'the model "m" has no camera' in orrery.refusal({**model(two_clips), "camera": {"from": "m"}})
    assert "from needs a model" in orrery.refusal({"objects": [{"name": "m"}], "camera": {"from": "m"}})
    assert "cannot both" in orrery.refusal({**model(two_clips), "camera": {"from": "m", "position": [0, 0, 1]}})


def test_the_bounds_of_shapes_are_tight(orrery):
    u, v = (grid.ravel() for grid in np.meshgrid(np.linspace(-np.pi, np.pi, 361), np.linspace(-np.pi, np.pi, 361)))
    ring = np.stack([np.cos(u), 0 * u, np.sin(u)], 1)
    ball, up = ring * np.cos(v)[:, None] + np.outer(np.sin(v), [0, 1, 0]), np.outer(np.sign(v), [0, 1, 0])
    rounded = np.sign(ball) * abs(ball) ** 0.5
    shapes = [({"radius": 2}, 2 * ball), ({"shape": "cylinder", "height": 2}, ring + up),
              ({"shape": "cone", "height": 2}, ring * (v < 0)[:, None] + up * (v != 0)[:, None]),
              ({"shape": "disc"}, ring), ({"shape": "torus", "radius": 2, "tube": 0.5}, 2 * ring + 0.5 * ball),
              ({"shape": "superquadric", "exponents": 0.5}, rounded),
              ({"shape": "mesh", "vertices": np.eye(3).tolist(), "faces": [[0, 1, 2]]}, np.eye(3))]
    place = {"rotate": [20, 30, 40], "scale": [1, 2, 0.5], "position": [1, 2, 3]}
    objects = [{**keys, **place} for keys, _ in shapes] + [{"shape": "plane"}]
    *shown, plane = orrery.inspect({"objects": objects})["objects"]
    for item, (_, surface) in zip(shown, shapes):
        np.testing.assert_allclose(item["bounds"], box(move(np.array(item["matrix"]), surface)), atol=2e-3)
    assert "bounds" not in plane and [item.get("triangles") for item in shown[-2:]] == [None, 1]
