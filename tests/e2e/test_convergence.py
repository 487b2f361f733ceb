"""More samples give less error, against a much larger picture scaled down."""
import json

import numpy as np
import pytest

import panoramas
from lightbox import MATTE, light_values

SIDE, LARGER, LEVEL = 24, 8, 1 / 255
EFFECTS = ["occlusion", "shadows", "bounces", "lens", "shutter", "environment"]


def scene_with(orrery, effects):
    """A scene, and its render settings."""
    camera = {"position": [0, 1.5, 7], "target": [0, 0.9, 0], "fov": 30}
    lights = [{"type": "ambient", "color": 0.5}, {"from": [-1, 1.5, 1], "color": 0.4}]
    near = {"position": [0, 1, 0], "material": MATTE}
    far = {"position": [0.9, 1, -1.8], "material": {**MATTE, "color": [0.9, 0.3, 0.2]}}
    render = {}
    if "occlusion" in effects:
        render["occlusion"] = {"distance": 100}
    if "shadows" in effects:
        lights[1]["spread"] = 40
    if "bounces" in effects:
        render.update(indirect=1, exposure=-0.7)
    if "lens" in effects:
        camera.update(aperture=0.8, focus=5)
    if "shutter" in effects:
        camera["shutter"] = 1
        near["position"] = ["=24 * (t - 1)", 1, 0]
    if "environment" in effects:
        lights.append(panoramas.light_of(orrery, panoramas.windows(), intensity=0.4))
        far["material"] = {"color": [0.9, 0.6, 0.3], "metallic": 1, "roughness": 0.4}
    return {"camera": camera, "background": 0.3, "lights": lights,
            "objects": [{"shape": "plane", "material": {**MATTE, "color": 0.7}}, near, far]}, render


@pytest.mark.parametrize("effects", [[effect] for effect in EFFECTS] + [EFFECTS[:-1], EFFECTS], ids="+".join)
def test_sixteen_times_the_samples_halve_the_error(orrery, effects):
    scene, render = scene_with(orrery, effects)

    def picture(side, samples):
        return light_values(orrery, scene, side, samples, ("--time", "1s"), **render)[..., :3]

    truth = picture(SIDE * LARGER, 16).reshape(SIDE, LARGER, SIDE, LARGER, 3).mean(axis=(1, 3))
    errors = []
    for samples in 4, 64, 1024, 16384:
        errors.append(np.sqrt(np.mean((picture(SIDE, samples) - truth)**2)))
        if errors[-1] < LEVEL:
            break
        assert len(errors) == 1 or errors[-1] < errors[-2] / 2, errors
    assert len(errors) > 1 and errors[-1] < LEVEL, errors


def test_what_is_not_there_changes_neither_the_picture_nor_the_rays(orrery):
    def picture_and_rays(copies):
        unseen = {"copies": copies, "position": ["=i", 1, -3], "radius": 0.2, "visible": False}
        picture = orrery.preview({
            "movie": {"size": [96, 54]}, "camera": {"position": [0, 3, 7], "target": [0, 1, 0]},
            "lights": [{"from": [-1, 2, 1], "spread": 20}],
            "objects": [{"shape": "plane"}, {"position": [0, 1, 0]}, {"shape": "box", "position": [2, 1, 0]}, unseen]},
            "--stats", "stats.json")
        return picture, json.loads((orrery.folder / "stats.json").read_text())["rays"]

    few, few_rays = picture_and_rays(1)
    for copies in 45, 47, 300:
        picture, rays = picture_and_rays(copies)
        assert np.array_equal(picture, few) and rays == few_rays
