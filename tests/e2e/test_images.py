"""Image formats, and the names that files get."""
import io

import numpy as np
import pytest
from PIL import Image

from harness import psnr, read_image
from movies import ball_scene, counting_scene, decode, frame_numbers, listing, read_fsf, run_ffmpeg

WIDTH, HEIGHT = 67, 45
SCENE = ball_scene(3, size=[WIDTH, HEIGHT])


def save(orrery, scene, name, *flags):
    assert not orrery.run("preview", orrery.write(scene), "-o", name, "--quiet", *flags).stderr
    return orrery.folder / name


def read_exr(path, planes=3):
    layout = "gbrapf32le" if planes == 4 else "gbrpf32le"
    samples = np.frombuffer(run_ffmpeg(path, "-pix_fmt", layout, "-f", "rawvideo"), "<f4")
    return np.moveaxis(samples.reshape(planes, HEIGHT, WIDTH), 0, -1)[..., [2, 0, 1, 3][:planes]]


def test_eight_bit_formats_hold_one_picture(orrery):
    picture = orrery.preview(SCENE)
    assert picture.shape == (HEIGHT, WIDTH, 3) and picture.std() > 20
    for name, kind in [("a.ppm", "PPM"), ("a.tiff", "TIFF"), ("A.TIF", "TIFF"), ("a.jpg", "JPEG")]:
        with Image.open(save(orrery, SCENE, name)) as image:
            assert image.format == kind
            assert psnr(np.asarray(image), picture) > (40 if kind == "JPEG" else 1000)
    fsf = read_fsf(save(orrery, SCENE, "a.fsf"))
    assert np.array_equal(fsf[0, ..., :3], picture) and len(fsf) == 1 and (fsf[..., 3] == 255).all()
    small = save(orrery, SCENE, "small.png", "--encoder-option", "compression_level=12")
    assert np.array_equal(read_image(small), picture)
    assert small.stat().st_size < (orrery.folder / "preview.png").stat().st_size


def test_standard_output_gets_the_png_and_nothing_else(orrery):
    data = orrery.run("preview", orrery.write(SCENE), "-o", "-", text=False).stdout
    assert listing(orrery.folder) == ["scene.yaml"]
    assert data == save(orrery, SCENE, "a.png").read_bytes()
    Image.open(io.BytesIO(data)).verify()


def test_sixteen_bits_and_floats_hold_the_same_light(orrery):
    scene = {**SCENE, "render": {"samples": 1}}  # with more, only EXR averages them unclipped
    light = read_exr(save(orrery, scene, "a.exr")).clip(0, 1)
    levels = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light**(1 / 2.4) - 0.055) * 65535
    for name in ["a.png", "a.tiff", "a.ppm"]:
        picture = decode(save(orrery, scene, name, "--bits", 16), (WIDTH, HEIGHT), "rgb48le", "<u2")[0]
        assert np.abs(picture - levels).max() < 2
    orrery.run("render", "scene.yaml", "-o", "a.mkv", "--codec", "ffv1", "--bits", 16)
    assert np.array_equal(decode(orrery.folder / "a.mkv", (WIDTH, HEIGHT), "rgb48le", "<u2")[0], picture)


def test_exr_is_linear_and_unclipped(orrery):
    scene = {"movie": {"size": [WIDTH, HEIGHT]}, "background": [0.001, 0.25, 7.5]}
    assert np.allclose(read_exr(save(orrery, scene, "a.exr")), [0.001, 0.25, 7.5], rtol=1e-5)
    half = read_exr(save(orrery, scene, "a.exr", "--bits", 16))
    assert np.allclose(half, [0.001, 0.25, 7.5], rtol=1e-3) and np.array_equal(half.astype(np.float16), half)


def test_transparent_edges_keep_their_colour(orrery):
    scene = {"movie": {"size": [WIDTH, HEIGHT]}, "background": "transparent", "camera": {"position": [0, 0, 5]},
             "objects": [{"material": {"color": 0, "specular": 0, "emission": 1}}]}
    picture = orrery.preview(scene)
    alpha = picture[..., 3]
    assert alpha[0, 0] == 0 and alpha[22, 33] == 255 and ((alpha > 30) & (alpha < 225)).sum() > 20
    assert (picture[alpha > 0][:, :3] >= 254).all()
    assert np.array_equal(read_image(save(orrery, scene, "a.tiff")), picture)
    assert np.array_equal(read_fsf(save(orrery, scene, "a.fsf"))[0], picture)
    wide = decode(save(orrery, scene, "a.png", "--bits", 16), (WIDTH, HEIGHT), "rgba64le", "<u2")[0]
    assert np.abs(wide[..., 3] / 257 - alpha).max() <= 1
    premultiplied = read_exr(save(orrery, scene, "a.exr"), planes=4)
    assert np.abs(premultiplied * 255 - alpha[..., None]).max() <= 1


@pytest.mark.parametrize("command, name, made", [
    ("render", "take:1.mp4", ["take:1.mp4"]),
    ("render", "pipe:1 é/%d 'x'.webm", ["pipe:1 é/%d 'x'.webm"]),
    ("preview", "100%.png", ["100%.png"]),
    ("preview", "%s.png", ["%s.png"]),
    ("preview", "new/deep/%04d.png", ["new/deep/%04d.png"]),
    ("frames", "50%/f_%04d.png", ["50%/f_0000.png", "50%/f_0001.png"]),
    ("frames", "%d/%s é%d.ppm", ["%d/%s é0.ppm", "%d/%s é1.ppm"]),
    ("frames", "%d/", ["%d/0000.png", "%d/0001.png"]),
    ("frames", "out", ["out/0000.png", "out/0001.png"]),
])
def test_a_name_is_that_very_file(orrery, command, name, made):
    orrery.run(command, orrery.write(counting_scene(2)), "-o", name)
    assert listing(orrery.folder) == sorted([*made, "scene.yaml"])
    paths = [orrery.folder / file for file in made]
    frames = decode(paths[0], (64, 64)) if command == "render" else np.array([read_image(path) for path in paths])
    assert frame_numbers(frames) == ([0] if command == "preview" else [0, 1])


def test_frames_keep_their_numbers_in_any_range(orrery):
    orrery.run("frames", orrery.write(counting_scene(14)), "-o", "out/%d.png", "--range", "5-12", "--step", 3)
    assert listing(orrery.folder / "out") == ["11.png", "5.png", "8.png"]
    assert frame_numbers(np.array([read_image(orrery.folder / f"out/{k}.png") for k in (5, 8, 11)])) == [5, 8, 11]
    assert "14 frames" in orrery.run("frames", "scene.yaml", "-o", "one.png", status=2).stderr
    assert not list(orrery.folder.glob("one.png*"))
    orrery.run("frames", "scene.yaml", "-o", "one.png", "--range", "4-4")
    assert frame_numbers(read_image(orrery.folder / "one.png")[None]) == [4]


@pytest.mark.parametrize("command, name", [("preview", "./sky_2.png"), ("frames", "new/../sky_%d.png")])
def test_an_input_is_never_written_over(orrery, command, name):
    sky = orrery.folder / "sky_2.png"
    Image.new("RGB", (8, 4), "teal").save(sky)
    before = sky.read_bytes()
    scene = ball_scene(3, background={"image": sky.name})
    assert "one of the inputs" in orrery.refusal(scene, "-o", name, command=command)
    assert sky.read_bytes() == before and listing(orrery.folder) == ["scene.yaml", "sky_2.png"]


@pytest.mark.parametrize("name, mode, options", [
    ("sky.png", "P", {}), ("sky.png", "1", {}), ("sky.jpg", "L", {}), ("sky.jpg", "CMYK", {}),
    ("sky.jpg", "RGB", {"progressive": True}),
])
def test_textures_from_another_program_show_their_colour(orrery, name, mode, options):
    image = Image.new("RGB", (40, 20), "white" if mode == "1" else (204, 102, 51)).convert(mode)
    image.save(orrery.folder / name, **options)
    scene = {"movie": {"size": "16x16"}, "background": {"image": name}}
    assert np.abs(orrery.preview(scene) - image.convert("RGB").getpixel((0, 0))).max() <= 2
