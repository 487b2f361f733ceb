"""`values`, and objects' places in formulas."""
import random

import numpy as np
import pytest

from live import Live


def places(orrery, scene, *flags):
    return {thing["name"]: thing["position"] for thing in reversed(orrery.inspect(scene, *flags)["objects"])}


VALUES = """
objects: [{name: a, position: [=k, =twice, =T * t]}]
values: {twice: =2 * k, k: {0s: 1, 2s: 3}, T: 5}
"""


def test_values_move_and_use_each_other(orrery):
    assert places(orrery, VALUES, "--time", 1)["a"] == [2, 4, 5]
    assert orrery.inspect(VALUES)["frames"] == 61


def test_values_can_be_set(orrery):
    assert places(orrery, VALUES, "--time", 1, "--set", "values.k=7")["a"] == [7, 14, 5]
    assert places(orrery, VALUES, "--time", 1, "--set", "values.k.2s=5")["a"] == [3, 6, 5]
    assert "no formula uses the value kk" in orrery.run("check", orrery.write(VALUES), "--set", "values.kk=7").stderr


def test_a_file_replaces_its_scenes_values_one_by_one(orrery):
    orrery.write(VALUES, "base.yaml")
    assert places(orrery, "scene: base.yaml\nvalues: {k: {0s: 4, 1s: 6}}", "--time", 2)["a"] == [6, 12, 10]


def test_values_serve_the_camera_labels_and_copies(orrery):
    seen = orrery.inspect({"camera": {"position": [0, 0, "=far"]}, "labels": [{"text": "{=far} {=a.y}"}],
                           "objects": [{"name": "a", "copies": 3, "position": ["=part", "=t + i", 0]}],
                           "values": {"far": "=9 + t", "part": "=i / n * 3"}}, "--time", 2)
    assert seen["camera"]["position"] == [0, 0, 11] and seen["labels"] == ["11 2"]
    assert [thing["position"][0] for thing in seen["objects"]] == [0, 1, 2]


def test_values_are_plotted(orrery):
    plots = [orrery.preview({"values": {"k": {"0s": 0, "1s": top, "2s": 0}}}, "--curves") for top in (1, -1)]
    assert (plots[0] != plots[1]).any(axis=2).sum() > 1000


def test_values_are_on_the_live_timeline(orrery):
    with Live(orrery.folder, orrery.write(VALUES), "--size", "16x16") as server:
        tracks = server.state()["movie"]["tracks"]
    assert {"name": "values.k", "keys": [0, 2]} in tracks and {"name": "values.twice", "keys": []} in tracks


@pytest.mark.parametrize("seed", range(5))
def test_a_follower_is_where_its_leader_is_in_any_order(orrery, seed):
    chance = random.Random(seed)

    def vector():
        return [f"={chance.uniform(-2, 2):.3f} + {chance.uniform(-2, 2):.3f} * t" for _ in range(3)]

    def moved(thing):
        keys = {"position": vector(), "pivot": vector(), "rotate": vector(), "scale": 1.5,
                "orbit": {"distance": 2, "azimuth": "=50 * t"}, "spin": {"angle": "=70 * t"}}
        return {**thing, **dict(chance.sample(sorted(keys.items()), 4))}

    objects = [moved({"children": [moved({"children": [moved({"name": "a"})]})]}),
               {"name": "b", "position": ["=a.x", "=a.y", "=a.z"]},
               {"position": ["=b.x", "=b.y", "=b.z"], "children": [{"name": "c"}]}]
    chance.shuffle(objects)
    frames = orrery.inspect_all({"movie": {"fps": 2, "duration": 2}, "objects": objects})
    for frame in frames:
        at = {thing["name"]: thing["position"] for thing in frame["objects"]}
        assert np.allclose(at["a"], at["b"]) and np.allclose(at["a"], at["c"])
    assert frames[0]["objects"] != frames[1]["objects"]


def test_an_object_may_use_its_own_place_for_all_that_does_not_move_it(orrery):
    thing = {"name": "a", "position": ["=t", 0, 0], "scale": "=a.x", "visible": "=a.x > 1"}
    seen = orrery.inspect({"objects": [thing]}, "--time", 2)["objects"][0]
    assert seen["visible"] and seen["matrix"][0][0] == 2


def chain(links):
    return {"objects": [{"name": "b0", "position": ["=t", 0, 0]}] + [
        {"name": f"b{k + 1}", "position": [f"=b{k}.x + b{k}.y + b{k}.z + 1", f"=b{k}.y", f"=b{k}.z"]}
        for k in range(links)]}


def test_a_long_chain_is_quick_and_an_endless_one_refused(orrery):
    assert places(orrery, chain(150), "--time", 1)["b150"] == [151, 0, 0]
    assert "too deeply" in orrery.refusal(chain(1000))


def test_a_looping_spline_of_values_joins_as_one_of_numbers_does(orrery):
    def x(first):
        keys = {"0%": first, "30%": 4, "100%": first, "curve": "spline"}
        return places(orrery, {"movie": {"loop": True}, "values": {"k": "=1 + 0 * t"},
                               "objects": [{"name": "a", "position": [keys, 0, 0]}]}, "--time", 0.3)["a"][0]

    assert x("=k") == pytest.approx(x(1))


@pytest.mark.parametrize("text, said", [
    ("values: {a: =b, b: =1 + a}", ":1:25: error: these depend on each other in a circle: a -> b -> a"),
    ("objects: [{name: a, position: [=a.y, 0, 0]}]", ":1:33: error: these depend on each other in a circle: a -> a"),
    ("objects: [{position: [=k, 0, 0], children: [{name: moon}]}]\nvalues: {k: =moon.x}", "k -> moon -> k"),
    ("objects: [{name: earth, radius: =1 + eart.x}]", ':1:38: error: no object is named "eart"'),
    ("objects: [{name: a, radius: =a.w}]", ":1:32: error: unknown name 'a.w'"),
    ("objects: [{name: a}, {name: a, radius: =a.x}]", "two objects are named"),
    ("values: {speed: 1}\nobjects: [{radius: =sped}]", "did you mean speed?"),
    ("values: {t: 1}", "t already has a meaning"),
    ("values: {my k: 1}", "could not name"),
    ("values: {k: [1, 2]}", "k must be a number"),
    ("objects: [{radius: =k}]\nvalues: {k: =sqrt(1 - t)}", ":2:14: error: the formula '=sqrt(1 - t)' gives no number"),
])
def test_mistakes_point_at_their_column(orrery, text, said):
    assert said in orrery.refusal(text)
