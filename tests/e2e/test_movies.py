"""Each container and codec, judged on what decodes from it."""
import struct

import numpy as np
import pytest

from harness import ROOT, psnr
from movies import (KNOWN_LEAKS, PILLOW_FORMATS, ball_scene, counting_scene, decode, frame_numbers, listing, probe,
                    read_animated_image, read_frames, read_fsf, render, run_ffmpeg)


# At 3 frames a second a part is 6 frames, so 13 are two parts.
@pytest.mark.parametrize("count", [1, 2, 4, 13])
@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.mov", "a.webm", "a.gif", "a.webp", "a.apng", "a.fsf"])
def test_every_frame_is_there_in_order_and_on_time(orrery, name, count):
    path = render(orrery, counting_scene(count, fps=3), name)
    assert frame_numbers(read_frames(path, (64, 64))) == list(range(count))
    assert listing(orrery.folder) == [name, "scene.yaml"]
    if path.suffix in PILLOW_FORMATS:
        # A WebP of one frame is a still picture.
        seconds = 0 if (name, count) == ("a.webp", 1) else count / 3
        assert sum(read_animated_image(path)[1]) == pytest.approx(seconds, abs=0.0051)
    elif path.suffix != ".fsf":
        stream = probe(path)
        assert stream["times"] == pytest.approx([k / 3 for k in range(count)], abs=0.001)
        assert stream["seconds"] == pytest.approx(count / 3, abs=0.0011)


@pytest.mark.parametrize("name, flags, codec, layout", [
    ("a.mp4", [], "h264", "yuv420p"),
    ("a.mkv", ["--bits", 10], "h264", "yuv420p10le"),
    ("a.mp4", ["--codec", "hevc"], "hevc", "yuv420p"),
    ("a.mp4", ["--codec", "av1"], "av1", "yuv420p"),
    ("a.webm", ["--codec", "av1", "--bits", 10], "av1", "yuv420p10le"),
    ("a.webm", [], "vp9", "yuv420p"),
    ("a.mkv", ["--codec", "vp9", "--bits", 10], "vp9", "yuv420p10le"),
    ("a.mov", ["--codec", "prores"], "prores", "yuv422p10le"),
])
def test_codecs_are_tagged_and_faithful(orrery, name, flags, codec, layout):
    scene = ball_scene(16, size="128x96")
    path = render(orrery, scene, name, *flags)
    stream = probe(path)
    assert (stream["codec_name"], stream["pix_fmt"], stream["r_frame_rate"]) == (codec, layout, "5/1")
    tags = [stream[f"color_{key}"] for key in ("space", "primaries", "range", "transfer")]
    assert tags == ["bt709", "bt709", "tv", "iec61966-2-1"]
    assert codec != "hevc" or stream["codec_tag_string"] == "hvc1"
    exact = read_fsf(render(orrery, scene, "exact.fsf"))[..., :3]
    assert min(map(psnr, decode(path, (128, 96)), exact)) > 35 and len(stream["times"]) == 16


@pytest.mark.parametrize("name, flags", [("a.mkv", ["--codec", "ffv1"]), ("a.apng", []), ("a.fsf", [])])
def test_lossless_movies_equal_the_previews(orrery, name, flags):
    scene = ball_scene(16, size="51x33")
    frames = read_frames(render(orrery, scene, name, *flags), (51, 33))
    assert np.array_equal(frames[11], orrery.preview(scene, "--frame", 11))


@pytest.mark.parametrize("name", ["a.mp4", "a.mov"])
def test_the_index_comes_first(orrery, name):
    data, boxes = render(orrery, counting_scene(13), name).read_bytes(), []
    while data:
        size, kind = struct.unpack_from(">I4s", data)
        boxes.append(kind)
        data = data[size:]
    assert boxes.index(b"moov") < boxes.index(b"mdat")


@pytest.mark.parametrize("width, height", [(640, 480), (1920, 1080)])
@pytest.mark.parametrize("color, levels", [("#00bdf2", [0, 189, 242]), ("#00ff00", [0, 255, 0])])
def test_flat_colours_decode_as_in_the_png(orrery, width, height, color, levels):
    scene = {"movie": {"size": [width, height], "duration": "1f"}, "render": {"samples": 1}, "background": color}
    picture = orrery.preview(scene)
    assert (picture == levels).all()
    assert np.abs(decode(render(orrery, scene, "a.mp4"), (width, height)) - picture).max() <= 2


def test_white_is_940_at_10_bits(orrery):
    path = render(orrery, {"movie": {"size": "64x64", "duration": "1f"}, "background": "white"}, "a.mp4", "--bits", 10)
    planes = np.frombuffer(run_ffmpeg(path, "-f", "rawvideo"), "<u2")
    assert set(planes[:64 * 64]) == {940} and set(planes[64 * 64:]) == {512}


@pytest.mark.parametrize("size, raised", [("853x480", (854, 480)), ("1x1", (2, 2))])
def test_an_odd_size_is_raised_with_a_warning(orrery, size, raised):
    said = orrery.run("render", orrery.write(counting_scene(2, size=size)), "-o", "a.mp4").stderr
    assert said.count("warning") == 1 and "%dx%d" % raised in said
    assert frame_numbers(decode(orrery.folder / "a.mp4", raised)) == [0, 1]
    odd = tuple(map(int, size.split("x")))
    assert frame_numbers(decode(render(orrery, counting_scene(2, size=size), "a.webm"), odd)) == [0, 1]


def test_a_dark_sky_has_no_bands(orrery):
    """Bands are a staircase about the true slope. Each picture is set against the one that is made without dither."""
    scene = {"movie": {"size": "128x720", "duration": "15f"}, "camera": {"fov": 120},
             "background": {"top": "#1a1a2e", "bottom": "#0a0a0a"}}

    def rows(name, *flags):
        path = render(orrery, scene, name, *flags)
        return decode(path, (128, 720), "rgb48le", "<u2")[-1].reshape(180, -1, 3).mean(axis=1) / 257

    truth = rows("a.mkv", "--codec", "ffv1", "--bits", 16, "--range", "0-0")
    plain = ["--set", "render.dither=false"]
    for name, share in (("a.apng", 0.25), ("a.mp4", 0.8)):
        assert (rows(name) - truth).std(axis=0).mean() < share * (rows(name, *plain) - truth).std(axis=0).mean()
    assert np.abs(np.diff(rows("a.mp4", "--bits", 10), axis=0)).max() < 1


def test_quality_crf_and_options_reach_the_encoder(orrery):
    def settings(*flags):
        data = render(orrery, counting_scene(2), "a.mp4", *flags).read_bytes()
        return set(data[data.index(b"options: "):].split(b"\0")[0].decode().split())

    assert {"crf=18.0", "subme=2"} <= settings()
    assert {"crf=23.0", "subme=0"} <= settings("--quality", "draft")
    assert {"crf=15.0", "subme=8"} <= settings("--quality", "best")
    assert {"crf=20.5", "subme=7", "bframes=1", "ref=5", "stitchable=1"} <= settings(
        "--crf", "20.5", "--preset", "medium", "--encoder-option", "bf=1", "--encoder-option", "x264-params=ref=5")


def test_a_part_of_two_frames_keeps_time_with_a_longer_one(orrery):
    """An encoder delays its packets less in a part that is too short for B-frames."""
    stream = probe(render(orrery, counting_scene(6, fps=2), "a.mp4"))
    assert stream["times"] == [k / 2 for k in range(6)] and stream["seconds"] == 3


def test_a_range_and_step_keep_the_movies_pace(orrery):
    path = render(orrery, counting_scene(14, fps="30000/1001"), "a.mp4", "--range", "3-12", "--step", 3)
    assert frame_numbers(decode(path, (64, 64))) == [3, 6, 9, 12]
    assert probe(path)["times"] == pytest.approx([0, 0.1001, 0.2002, 0.3003], abs=1e-6)


@pytest.mark.parametrize("fps, count", [(30, 31), (60, 61), (60, 62), (50, 7), (120, 25)])
def test_a_gif_lasts_as_long_as_the_movie(orrery, fps, count):
    said = orrery.run("render", orrery.write(counting_scene(count, fps=fps)), "-o", "a.gif").stderr
    frames, delays = read_animated_image(orrery.folder / "a.gif")
    assert min(delays) >= 0.02 and sum(delays) == pytest.approx(count / fps, abs=0.0121)
    assert frame_numbers(frames) == [k % 14 for k in range(0, count, -(-fps // 50))]
    assert ("warning" in said) == (fps > 50)


def test_a_gif_is_faithful_and_what_stands_still_stays_still(orrery):
    scene = ball_scene(16, size="240x160", background="#1b2a49")
    frames = read_animated_image(render(orrery, scene, "a.gif"))[0]
    exact = read_fsf(render(orrery, scene, "a.fsf"))[..., :3]
    assert psnr(frames, exact) > 38 and (frames[:, :8] == [0x1b, 0x2a, 0x49]).all()
    still = (exact[1:] == exact[:-1]).all(axis=-1)
    assert still.mean() > 0.5 and np.array_equal(frames[1:][still], frames[:-1][still])


@pytest.mark.parametrize("name, decoder, codec", [("a.webm", ["-c:v", "libvpx-vp9"], "vp9"), ("a.mov", [], "prores")])
def test_soft_edges_have_no_dark_fringe(orrery, name, decoder, codec):
    """A ball with full red, laid over white, leaves full red everywhere; and its edge keeps its hue."""
    ball = {"position": {"0%": [-1, 0, 0], "100%": [1, 0, 0]},
            "material": {"color": 0, "specular": 0, "emission": "#ffc080"}}
    scene = {"movie": {"size": "96x64", "fps": 5, "duration": "16f"}, "background": "transparent",
             "camera": {"position": [0, 0, 6]}, "objects": [ball]}
    path = render(orrery, scene, name)
    assert probe(path)["codec_name"] == codec
    frames, exact = decode(path, (96, 64), "rgba", decoder=decoder), read_fsf(render(orrery, scene, "a.fsf"))
    alpha = frames[..., 3:] / 255
    assert psnr(frames[..., 3], exact[..., 3]) > 38 and ((alpha > 0.2) & (alpha < 0.8)).sum() > 200
    assert (frames[..., :3] * alpha + 255 * (1 - alpha))[..., 0].min() >= 248
    assert np.abs(frames[exact[..., 3] > 60][:, :3] - [255, 192, 128]).max() <= 10


@pytest.mark.parametrize("name", ["a.gif", "a.webp", "a.apng"])
def test_a_transparent_loop_shows_nothing_of_the_frame_before(orrery, name):
    """The ball fills the first frame, then shrinks, moves, and is gone from the last."""
    ball = {"position": {"0f": [0, 0, 0], "1f": [-1.5, 0, 0], "3f": [1.5, 0, 0], "4f": [50, 0, 0]},
            "radius": {"0f": 5, "1f": 1}, "material": {"color": 0, "specular": 0, "emission": "#ffc080"}}
    scene = {"movie": {"size": "96x64", "fps": 1, "duration": "5f"}, "background": "transparent",
             "camera": {"position": [0, 0, 6]}, "objects": [ball]}
    frames = read_animated_image(render(orrery, scene, name), "RGBA")[0]
    exact = read_fsf(render(orrery, scene, "a.fsf"))
    alpha = exact[..., 3]
    assert (alpha[0] == 255).all() and (alpha[4] == 0).all() and 0.1 < (alpha[2] > 0).mean() < 0.5
    assert np.array_equal(frames[..., 3], np.where(alpha >= 128, 255, 0) if name == "a.gif" else alpha)
    assert np.abs(frames[frames[..., 3] > 60][:, :3] - [255, 192, 128]).max() <= (12 if name == "a.webp" else 2)


def test_a_gif_with_nothing_in_it_is_clear(orrery):
    scene = {"movie": {"size": "16x16", "duration": "2f"}, "background": "transparent"}
    assert not read_animated_image(render(orrery, scene, "a.gif"), "RGBA")[0][..., 3].any()


@pytest.mark.parametrize("name, flags", [
    ("a.mp4", []), ("a.mp4", ["--size", "480x270"]), ("a.mp4", ["--bits", 10]), ("a.mp4", ["--codec", "hevc"]),
    ("a.mp4", ["--codec", "av1"]), ("a.webm", []), ("a.mov", ["--codec", "prores"]), ("a.mkv", ["--codec", "ffv1"]),
    ("a.webp", []), ("a.gif", []),
], ids=str)
def test_the_same_command_gives_the_same_file_whatever_memory_held(orrery, name, flags):
    """Left to itself on AVX-512, x264 reads stale memory at these widths."""
    command = ["render", ROOT / "anims/orbit.yaml", "-o", name, "--duration", "20f", "--set", "render.samples=1"]
    size = [] if "--size" in flags else ["--size", "320x96"]
    files = set()
    for filler in "1", "170":
        orrery.run(*command, *size, *flags, env={"MALLOC_PERTURB_": filler, **KNOWN_LEAKS})
        files.add((orrery.folder / name).read_bytes())
    assert len(files) == 1
