"""Labels and legends, from the keyframe file to the pixels."""
import numpy as np
import pytest

from harness import read_image

MOVIE = {"size": "320x180", "fps": 10, "duration": 1.2}


def test_text_after_a_changing_number_holds_still(orrery):
    label = {"text": "{=t * 91.1:5.1f} units", "size": 0.2}
    orrery.run("frames", orrery.write({"movie": MOVIE, "labels": [label]}), "-o", "out/")
    frames = np.array([read_image(path) for path in sorted((orrery.folder / "out").iterdir())])
    changing, inked = np.ptp(frames, axis=0).any(axis=(0, 2)), frames.any(axis=(0, 1, 3))
    assert len({frame.tobytes() for frame in frames}) == 12
    assert np.flatnonzero(inked).max() - np.flatnonzero(changing).max() > 70


def test_a_number_is_the_same_as_that_text(orrery):
    def picture(text):
        return orrery.preview({"movie": MOVIE, "labels": [{"text": text, "size": 0.15}]}, "--time", 0.5)

    typed = picture("%s <b>1.50</b> $HOME")
    assert typed.any() and np.array_equal(picture("%s <b>{=3 * t:.2f}</b> $HOME"), typed)


@pytest.mark.parametrize("background", ["black", "white", "transparent"])
def test_a_label_stands_out_from_any_background(orrery, background):
    image = orrery.preview({"movie": MOVIE, "background": background, "labels": [{"text": "Hello", "size": 0.3}]})
    if background == "transparent":
        assert image[-1, -1, 3] == 0 and (image == 255).all(axis=2).sum() > 500
    else:
        assert (abs(image - image[-1, -1]).min(axis=2) > 180).sum() > 500


def test_a_legend_has_the_particles_own_colours(orrery):
    orrery.write("x,y,z,heat,type\n-2,0,0,10,1\n0,0,0,20,2\n2,0,0,30,3\n", "data.csv")
    for color_by in ("heat", "type"):
        image = orrery.preview({
            "movie": {"size": "480x270"}, "render": {"dither": False},
            "camera": {"projection": "orthographic", "height": 6, "position": [0, 0, 9]},
            "lights": [{"type": "ambient"}],
            "objects": [{"name": "a", "shape": "particles", "file": "data.csv", "radius": 0.5, "color_by": color_by}],
            "labels": [{"legend": "a", "size": 0.06}]})
        heights = []
        for x in (150, 240, 330):
            rows, _ = np.nonzero(abs(image[:, 380:] - image[135, x]).max(axis=2) <= 3)
            assert image[135, x].any() and len(rows) > 5
            heights.append(rows.mean())
        steps = np.diff(heights)
        assert steps[0] == pytest.approx(steps[1], abs=4) and (steps[0] < -50 if color_by == "heat" else steps[0] > 10)


def test_without_any_font_the_picture_is_still_made(orrery):
    orrery.write("<fontconfig><cachedir>cache</cachedir></fontconfig>", "fonts.conf")
    env = {"FONTCONFIG_FILE": str(orrery.folder / "fonts.conf")}
    said = orrery.run("frames", orrery.write({"movie": MOVIE, "labels": [{"text": "Hello"}]}), env=env).stderr
    assert said.count("fonts-inter") == 1 and not read_image(orrery.folder / "scene/0000.png").any()
    assert "font" not in orrery.run("preview", orrery.write({"movie": MOVIE}), env=env).stderr


def ink(orrery, labels, size="320x180", flags=(), **scene):
    """How much of each pixel is covered by white letters on black."""
    scene = {"movie": {"size": size}, "render": {"dither": False}, "labels": labels, **scene}
    return orrery.preview(scene, *flags)[..., 0] / 255


def centroid(picture):
    rows, columns = np.indices(picture.shape) + 0.5
    return np.array([(picture * columns).sum(), (picture * rows).sum()]) / picture.sum()


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_a_label_is_centred_on_its_projected_point(orrery, projection):
    """The tracer says where the point is: it draws a small ball there."""
    chance = np.random.default_rng(5)
    for _ in range(4):
        camera = {"projection": projection, "position": chance.uniform(4, 7, 3).tolist(), "roll": 20, "zoom": 1.2}
        at, offset = chance.uniform(-0.7, 0.7, 3).tolist(), chance.uniform(-0.1, 0.1, 2)
        body = {"name": "a", "position": [0.3, 0.2, 0], "rotate": [10, 70, 30], "scale": 1.3, "children": []}
        ball = {"position": at, "radius": 0.1, "material": {"color": 0, "specular": 0, "emission": 1}}
        point = centroid(ink(orrery, [], camera=camera, objects=[{**body, "children": [ball]}]))
        label = {"text": "I", "size": 0.15, "attach": "a", "at": at, "offset": offset.tolist()}
        seen = centroid(ink(orrery, [label], camera=camera, objects=[body]))
        assert np.hypot(*(seen - point - offset * [320, 180])) < 0.5


FLAT = {"projection": "orthographic", "height": 180, "position": [0, 0, 9]}  # a unit is a pixel


def test_a_label_moves_by_fractions_of_a_pixel(orrery):
    places = np.array([centroid(ink(orrery, [{"text": "Moon", "size": 0.1, "at": [k / 5, k / 5, 0]}], camera=FLAT))
                       for k in range(6)])
    assert abs(np.diff(places, axis=0) - [0.2, -0.2]).max() < 0.05


def test_a_label_leaves_the_picture_with_its_point_and_hides_behind_the_camera(orrery):
    def at(x, z=0):
        return ink(orrery, [{"text": "HH", "size": 0.2, "at": [x, 0, z]}], camera=FLAT)

    assert np.allclose(at(160)[:, 280:], at(0)[:, 120:160], atol=0.01) and at(160).any()
    assert not at(1e12).any() and not at(0, 10).any()


def test_a_faded_label_is_a_mix_and_keeps_its_place(orrery):
    def shown(opacity, **keys):
        labels = [{"text": "Title", "size": 0.2, "color": 1, "opacity": opacity, **keys}, {"text": "under it"}]
        return ink(orrery, labels, background=0.6)

    assert abs(shown(0.3) - (0.3 * shown(1) + 0.7 * shown(0))).max() < 1.5 / 255
    assert shown(1)[:40].min() < shown(0)[0, 0] - 0.2 and shown(1, halo=False)[:40].min() == shown(0)[0, 0]


@pytest.mark.parametrize("word", ["HEN ", "字"])
def test_a_long_caption_wraps_at_its_own_size(orrery, word):
    one, many = (ink(orrery, [{"text": word * count, "position": [0.5, 0.9]}], "270x480") for count in (1, 30))
    assert many.sum() == pytest.approx(30 * one.sum(), rel=0.03)
    assert not many[:, :8].any() and not many[:, -8:].any()


@pytest.mark.parametrize("text, leftmost", [("שלום 123", "123"), ("مرحبا ٢٠٢٤", "\u202d٢٠٢٤"), ("אב cd", "cd")])
def test_mixed_directions_go_in_unicodes_order(orrery, text, leftmost):
    whole, part = (ink(orrery, [{"text": words, "size": 0.2, "position": [0.1, 0.5]}]) for words in (text, leftmost))
    end = np.flatnonzero(part.any(axis=0)).max() + 1
    assert whole[:, end:].any() and abs(whole - part)[:, :end].max() < 0.1


def test_a_snapshots_values_hide_no_name_that_formulas_know(orrery):
    orrery.write("1\nenergy=-2.5 frame=77 k=88\nH 0 0 0\n", "one.xyz")
    scene = {"values": {"k": 3}, "objects": [{"shape": "particles", "file": "one.xyz"}],
             "labels": [{"text": "{=energy} {=frame} {=k}"}]}
    assert orrery.inspect(scene, "--frame", 4)["labels"] == ["-2.5 4 3"]
    assert orrery.run("check", "scene.yaml", "--quiet").stderr == ""
