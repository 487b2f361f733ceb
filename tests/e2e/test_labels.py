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
