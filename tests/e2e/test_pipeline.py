"""Every thread of the pipeline at work, with results that must not depend on them. ThreadSanitizer runs these too."""
import subprocess

import numpy as np
import pytest

from harness import read_image

SCENE = """\
movie: {size: 96x54, fps: 4, duration: 5s}
render: {occlusion: true}
camera: {target: [0, 1, 0], orbit: {distance: 12, elevation: 20, azimuth: {0%: 0, 100%: 90}}}
lights: [{type: ambient, color: 0.2}, {type: point, position: [5, 9, 7], radius: 1}]
objects:
  - {shape: plane, material: {pattern: {type: checker}, reflect: 0.2}}
  - {copies: 40, radius: 0.3, position: ["=4 * cos(i + t)", 0.3, "=4 * sin(i + t)"]}
  - {name: data, shape: particles, file: cloud.xyz, color_by: x}
labels: [{text: "{=t:.2f} s"}, {legend: data}]
"""


@pytest.fixture
def scene(orrery):
    random = np.random.default_rng(1)
    snapshots = ["3000\n\n" + "".join("H %f %f %f\n" % tuple(row) for row in random.uniform(0, 2, (3000, 3)))
                 for _ in range(3)]
    orrery.write("".join(snapshots), "cloud.xyz")
    return orrery.write(SCENE)


def test_a_preview_is_the_exported_frame_at_any_thread_count(orrery, scene):
    orrery.run("frames", scene, "-o", "one/", "--threads", 1, "--range", "9-12")
    orrery.run("frames", scene, "-o", "many/", "--threads", 5, "--range", "8-13")
    for frame in range(9, 13):
        assert np.array_equal(*(read_image(orrery.folder / f"{run}/{frame:04}.png") for run in ["one", "many"]))
    exported = read_image(orrery.folder / "one/0011.png")
    assert not np.array_equal(exported, read_image(orrery.folder / "one/0012.png"))
    for threads in 1, 2, 7:
        assert np.array_equal(orrery.preview(orrery.folder / scene, "--frame", 11, "--threads", threads), exported)


@pytest.mark.parametrize("extension", ["mp4", "gif"])
def test_a_movie_made_by_many_threads_has_its_frames_in_order(orrery, scene, extension):
    flags = ["--samples", 1, "--threads", 4]
    orrery.run("render", scene, "-o", "exact.fsf", *flags)
    orrery.run("render", scene, "-o", f"movie.{extension}", *flags)
    exact = np.fromfile(orrery.folder / "exact.fsf", np.uint8, offset=16).reshape(20, -1, 4)[:, :, :3].astype(int)
    raw = subprocess.check_output(["ffmpeg", "-v", "error", "-i", f"movie.{extension}", "-vsync", "0", "-f", "rawvideo",
                                   "-pix_fmt", "rgb24", "-"], cwd=orrery.folder)
    decoded = np.frombuffer(raw, np.uint8).reshape(exact.shape)
    assert [np.abs(exact - frame).sum(axis=(1, 2)).argmin() for frame in decoded] == list(range(20))
