"""The live preview's server: its guards, its pictures, and reloading."""
import io
import json
import os
import re
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

from harness import Orrery, psnr, read_image
from live import Live, replace

SCENE = """
movie: {size: 96x54, fps: 10, duration: 2s}
background: "#203040"
camera: {position: [0, 2, 8], shutter: 0.5}
objects:
  - {name: ball, position: {0s: [-2, 0, 0], 1.5s: [2, 0, 0]}, material: {color: tomato}}
labels: [{text: "{=t:.1f} s", size: 0.2}]
"""
ENDLESS = """
movie: {size: 1280x720}
render: {samples: 60000}
objects: [{shape: sphere}, {shape: plane, position: [0, -1, 0]}]
"""
VIEW = "3,4,-5,0.5,0,0,0,1,0,0.2,-0.1,0.5,4,-3,10,1.25"


def picture(server, query):
    reply = server.get(f"picture?{query}")
    assert reply.status == 200, reply.body
    return read_image(io.BytesIO(reply.body))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    with Live(folder, Orrery(folder).write(SCENE), "--time", "1.2s") as live:
        yield live


def test_it_listens_on_loopback_only(server):
    rows = [line.split() for name in ("tcp", "tcp6") if Path("/proc/net", name).exists()
            for line in Path("/proc/net", name).read_text().splitlines()]
    assert [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{server.port:04X}")] == [
        f"0100007F:{server.port:04X}"]


def test_every_route_needs_the_whole_token(server):
    token = server.root.strip("/")
    assert re.fullmatch("[0-9a-f]{32}", token)
    wrong = token[:-1] + ("0" if token[-1] != "0" else "1")
    for route in ("", "main.js", "state", "picture", "keys"):
        assert server.get(route).status == 200
        for root in ("/", "//", f"/{wrong}/", f"/{token[:-1]}/", f"/{token}0/", f"/x/{token}/"):
            reply = server.request(root + route)
            assert reply.status == 403 and token.encode() not in reply.body
    assert server.request(f"/{token}").headers["Location"] == server.root


def test_the_host_must_be_loopback_at_any_port(server):
    for host in ("localhost", "localhost:9000", "LocalHost:1", "127.0.0.1:8080", "[::1]:8080"):
        assert server.request(server.root, host=host).status == 200, host
    for host in ("", "example.test", "localhost.example.test", "127.0.0.1.example.test:80", "localhost:80@example.test",
                 "127.0.0.10", "notlocalhost"):
        assert server.request(server.root, host=host).status == 403, host


def test_it_serves_no_file_and_takes_no_change(server):
    for route in ("scene.yaml", "./scene.yaml", "../scene.yaml", "%2e%2e/scene.yaml", "page/main.js", "main.js/"):
        assert server.get(route).status == 404, route
    for method in ("POST", "PUT", "DELETE"):
        assert server.request(server.root + "state", method).status == 405
    headers = server.get("").headers
    assert "default-src 'self'" in headers["Content-Security-Policy"] and headers["Referrer-Policy"] == "no-referrer"


def test_bad_requests_are_refused(server):
    for query in ("frame=-1", "frame=1.5", "frame=1e99", "frame=nan", "frame=", "coarse=0", "coarse=4097", "view=1,2,3",
                  f"view={VIEW},1", f"view=1e999{VIEW[1:]}", f"view={VIEW[:-4]}0"):
        assert server.get(f"picture?{query}").status == 400, query
    reply = server.get("picture?view=0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,1")
    assert reply.status == 422 and "target" in json.loads(reply.body)[0]["text"]


def test_the_state_gives_the_movie_and_its_keys(server):
    state = server.state()
    assert state["start"] == 1.2 and state["messages"] == []
    assert state["movie"] == {"width": 96, "height": 54, "fullWidth": 96, "frames": 20, "fps": 10, "loop": False,
                              "tracks": [{"name": "objects.ball.position", "keys": [0, 1.5]}]}


def test_a_finished_picture_is_the_frame_itself_and_a_coarse_one_is_close(server, orrery):
    frame = orrery.preview(SCENE, "--frame", 7)
    assert psnr(picture(server, "frame=7&coarse=4096"), frame) > 24
    assert picture(server, "frame=7&coarse=32").shape == (18, 32, 3)
    assert not np.array_equal(picture(server, f"frame=7&view={VIEW}"), frame)
    assert np.array_equal(picture(server, "frame=7"), frame)
    assert np.array_equal(picture(server, "frame=500"), picture(server, "frame=19"))


def test_a_huge_movie_is_shown_smaller_and_transparency_is_kept(orrery):
    with Live(orrery.folder, orrery.write("{movie: {size: 64x16384}, background: transparent}")) as live:
        assert picture(live, "").shape == picture(live, "coarse=4096").shape == (4096, 16, 4)


def test_nothing_waits_for_a_stale_frame(orrery):
    with ThreadPoolExecutor(6) as threads, Live(orrery.folder, orrery.write(ENDLESS)) as live:
        def statuses(requests, count):
            return [request.result().status for request in islice(as_completed(requests, timeout=60), count)]

        # One is being made and one waits; each of the others gives way to a newer one.
        asked = [threads.submit(live.get, f"picture?frame={k}") for k in range(6)]
        assert statuses(asked, 4) == [409] * 4
        assert picture(live, "coarse=16").shape == (9, 16, 3)
        assert statuses(asked, 6) == [409] * 6

        # A save stops the frame in hand, and then an interrupt stops the one that waited.
        asked = [threads.submit(live.get, "picture") for _ in range(3)]
        assert statuses(asked, 1) == [409]
        replace(orrery.folder / "scene.yaml", ENDLESS + "background: red")
        assert statuses(asked, 2) == [409] * 2


def test_it_reloads_whatever_the_file_names_however_that_is_saved(orrery):
    folder = orrery.folder
    orrery.write("movie: {size: 16x16}\nscene: parts/base.yaml\n")
    with Live(folder, "scene.yaml") as live:
        state = live.state()
        assert state["movie"] is None and "base.yaml" in state["messages"][0]["text"]
        assert live.get("picture").status == 422

        def corner_after(save):
            nonlocal state
            save()
            state = live.state(after=state)
            while state["messages"]:  # A busy machine can show it half a save.
                state = live.state(after=state)
            return list(picture(live, "")[0, 0])

        base, sky = folder / "parts/base.yaml", folder / "parts/sky.png"
        base.parent.mkdir()
        assert corner_after(lambda: replace(base, "background: red")) == [255, 0, 0]
        with base.open("r+") as file:
            assert corner_after(lambda: (file.write("background: tan"), file.flush())) == [210, 180, 140]
        Image.new("RGB", (4, 2), "blue").save(sky)
        assert corner_after(lambda: replace(base, "background: {image: sky.png}")) == [0, 0, 255]
        assert corner_after(lambda: Image.new("RGB", (4, 2), "lime").save(sky)) == [0, 255, 0]

        replace(base, "\nbackgrund: red")
        message, = live.state(after=state)["messages"]
        assert (message["file"], message["line"], message["excerpt"]) == ("parts/base.yaml", 2, "backgrund: red")
        assert list(picture(live, "")[0, 0]) == [0, 255, 0]
        assert "parts/base.yaml:2:1: error" in live.stop()
    assert sorted(os.listdir(folder)) == ["parts", "scene.yaml"]


def test_a_new_file_of_a_glob_is_noticed(orrery):
    orrery.write("1\n\nC 0 0 0\n", "step1.xyz")
    with Live(orrery.folder, orrery.write("objects: [{shape: particles, file: 'step*.xyz'}]")) as live:
        state = live.state()
        replace(orrery.folder / "step2.xyz", "1\n\nC 0 zero 0\n")
        assert "step2.xyz" in [message["file"] for message in live.state(after=state)["messages"]]


CAMERAS = [
    "{}",
    "{orbit: {azimuth: {0%: 0, 100%: 360}, elevation: 20}}",
    "{target: ball, orbit: {distance: 9, azimuth: '=40 * t', elevation: 130}, fov: {0s: 30, 2s: 60}, roll: 15}",
    "{position: [1, -7, 3], up: [0, 0, 1], orbit: {azimuth: 50}, focal_length: 40, zoom: 0.8, track: [1, 0, 0]}",
    "{projection: orthographic, orbit: {elevation: 30}, pan: 3, zoom: 0.7}",
    "{up: [1, 1, 2], orbit: {azimuth: 700, elevation: 200}, pan: 5, tilt: -4}",
    "{position: {0%: [-5, 10, 0], 30%: [5, 10, 0.5]}, tilt: 3}",
    "{position: [0, 9, 0], aperture: 0.3, focus: ball}",
]


def test_copied_keys_give_the_view_in_place_of_any_camera_or_on_top_of_it(orrery):
    rest = """
movie: {size: 64x36, fps: 12}
background: {top: skyblue, bottom: black}
objects:
  - {name: ball, position: {0%: [-2, 0, 0], 100%: [2, 1, 0]}, material: {pattern: {type: stripes}}}
  - {shape: box, size: [4, 0.5, 3], position: [0, -1.5, 0]}
"""
    with Live(orrery.folder, orrery.write("{}")) as live:
        def show(text):
            state = live.state()
            replace(orrery.folder / "scene.yaml", text)
            assert live.state(after=state)["messages"] == []

        for camera in CAMERAS:
            base = orrery.write(f"{rest}camera: {camera}", "base.yaml")
            for query in ("frame=17", f"frame=17&view={VIEW}"):
                show(f"{rest}camera: {camera}")
                seen, keys = picture(live, query), live.get(f"keys?{query}").body.decode()
                assert list(yaml.safe_load(keys)) == ["camera"]
                for pasted in (rest + keys, f"scene: {base}\n{keys}"):
                    show(pasted)
                    assert psnr(picture(live, "frame=17"), seen) > 50, (camera, pasted)


def test_what_cannot_be_served_is_refused_at_once(server, orrery):
    assert "missing.yaml" in orrery.run("preview", "missing.yaml", "--live", status=2).stderr
    assert "ordinary file" in orrery.run("preview", "-", "--live", status=2, input=SCENE).stderr
    taken = orrery.run("preview", orrery.write(SCENE), "--live", "--port", server.port, status=1)
    assert f"port {server.port}" in taken.stderr and taken.stdout == ""
