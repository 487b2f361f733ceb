"""`preview --sheet` and `--curves`, judged by where their colours lie."""
import numpy as np
import pytest
from scipy import ndimage

CARD, ACCENT, TEXT = (0x1b, 0x1e, 0x26), (0xf5, 0xb8, 0x4a), (0xec, 0xee, 0xf4)


def painted(image, color):
    return (image[..., 0] == color[0]) & (image[..., 1] == color[1]) & (image[..., 2] == color[2])


def regions(mask, least=1):
    """The rows and columns of each patch, in reading order."""
    return [box for box in ndimage.find_objects(ndimage.label(mask)[0]) if mask[box].size >= least]


def cards(image):
    return [image[box] for box in regions(painted(image, CARD), 50000)]


def counting_scene(**movie):
    """Each frame's background tells its number."""
    return {"movie": {"size": "160x90", "fps": 10, "duration": 3, **movie}, "render": {"transfer": "none"},
            "background": [1, "=frame / 255", 0], "objects": [{"position": ["=t", 0, 0]}]}


def pictures(sheet):
    return regions((sheet[..., 0] == 255) & (sheet[..., 2] == 0), 500)


@pytest.mark.parametrize("movie, shape, frames", [
    ({}, "3x2", [0, 6, 12, 17, 23, 29]),
    ({"loop": True}, "3x2", [0, 5, 10, 15, 20, 25]),
    ({"duration": 0.4}, "3x3", [0, 1, 2, 3]),
    ({}, "1x1", [0]),
])
def test_a_sheet_holds_evenly_spaced_frames_each_with_its_own_caption(orrery, movie, shape, frames):
    sheet = orrery.preview(counting_scene(**movie), "--sheet", shape)
    boxes = pictures(sheet)
    assert [sheet[box][0, 0, 1] for box in boxes] == frames
    assert len({columns.start for _, columns in boxes}) == int(shape[0])
    captions = [sheet[rows.stop + 2:rows.stop + 28, columns] for rows, columns in boxes]
    assert all(caption.max() > 200 for caption in captions)
    assert len({caption.tobytes() for caption in captions}) == len(frames)
    assert np.array_equal(sheet[boxes[-1]], orrery.preview(counting_scene(**movie), "--frame", frames[-1]))


def test_a_sheet_of_a_large_movie_fits_a_screen_and_an_endless_one_is_refused(orrery):
    scene = {**counting_scene(size="4k"), "objects": []}
    sheet = orrery.preview(scene, "--sheet", "4x1")
    assert 1800 < sheet.shape[1] <= 1920
    assert [sheet[box].shape[1] / sheet[box].shape[0] for box in pictures(sheet)] == pytest.approx([16 / 9] * 4, 0.01)
    assert "limit" in orrery.refusal(scene, "--duration", "1000", "--sheet", "100x100", command="preview")


def test_a_curve_has_the_value_s_shape_and_its_keys_are_marked(orrery):
    radius = {"0s": {"value": 1, "ease": "quad-in"}, "3s": 5, "4s": 3}
    scene = {"camera": {"position": [0, 0, 20]}, "objects": [{"radius": radius}]}
    plot, _ = cards(orrery.preview(scene, "--curves"))
    line = painted(plot, ACCENT)
    dots = ndimage.binary_erosion(painted(plot, TEXT), np.ones((3, 3))) & ndimage.binary_dilation(line, iterations=4)
    (x0, y0), (x1, y1), (x2, y2) = sorted((np.mean([c.start, c.stop - 1]), np.mean([r.start, r.stop - 1]))
                                          for r, c in regions(dots))
    assert (x1 - x0) / (x2 - x0) == pytest.approx(3 / 4, abs=0.01)
    assert y1 < y0 and (y2 - y0) / (y1 - y0) == pytest.approx(1 / 2, abs=0.01)
    rows, columns = np.nonzero(line)
    between = (columns > x0 + 8) & (columns < x1 - 8)
    assert between.sum() > 200
    assert (rows[between] - y0) / (y1 - y0) == pytest.approx(((columns[between] - x0) / (x1 - x0)) ** 2, abs=0.01)


@pytest.mark.parametrize("up, quarter", [([0, 1, 0], 90), ([0, 0, 1], 90), ([0, 1, 0], -90)])
def test_an_orbit_is_a_circle_from_above_and_not_its_mirror_image(orrery, up, quarter):
    camera = {"up": up, "orbit": {"distance": 7, "elevation": 30, "azimuth": {"0%": 0, "100%": quarter}}}
    _, overhead = cards(orrery.preview({"camera": camera}, "--curves"))
    body = overhead[50:]
    centre = np.mean(np.nonzero(painted(body, (0x6c, 0xb2, 0xff))), axis=1)
    down, right = np.array(np.nonzero(painted(body, ACCENT))) - centre[:, None]
    radii = np.hypot(down, right)
    assert np.median(radii) > 200 and np.ptp(radii) < 12 and np.percentile(abs(radii - np.median(radii)), 50) < 1.5
    # It starts at the bottom of the map, and a positive azimuth turns counterclockwise.
    angles = np.degrees(np.arctan2(right, down))
    assert [angles.min(), angles.max()] == pytest.approx(sorted([0, quarter]), abs=2)


@pytest.mark.parametrize("count", [0, 50])
def test_every_moving_value_gets_a_plot(orrery, count):
    objects = [{"radius": f"=2 + sin({k + 1} * t / 9)"} for k in range(count)]
    found = cards(orrery.preview({"camera": {"position": [0, 0, 20]}, "objects": objects}, "--curves"))
    assert len(found) == max(count, 1) + 1
    assert sum(painted(card, ACCENT).any(axis=0).sum() > 300 for card in found) == count


def test_formulas_are_plotted_for_the_object_s_own_copies(orrery):
    scene = {"objects": [{"copies": 3, "scale": "=1 + i", "children": [{"radius": "=1 + (u > 0.1) * i / (n - 1)"}]}]}
    plot, _ = cards(orrery.preview(scene, "--curves"))
    column = plot[60:-60, plot.shape[1] // 2 + 7]
    lines = [rows.start for rows, in regions(column[:, 0] - column[:, 2] > 15)]
    assert len(lines) == 3 and lines[1] - lines[0] == pytest.approx(lines[2] - lines[1], abs=2)
