"""Random scenes against POV-Ray, whose ambient, diffuse, phong and reflection are our equation."""
import math
import random
import subprocess

import numpy as np
import pytest

from harness import read_image

WIDTH, HEIGHT = 240, 160
TETRAHEDRON = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]


def vector(values):
    return "<" + ",".join(map(repr, values)) + ">"


def shape_pair(shape, chance):
    """Our keys and POV-Ray's opening for one shape."""
    r, h, d = (chance.uniform(0.5, 1.2) for _ in range(3))
    if shape == "superquadric":
        e, n = chance.choice([0.25, 0.6, 1, 1.5]), chance.choice([0.3, 0.7, 1.4, 2.4])
        return {"exponents": [e, n]}, f"superellipsoid {{<{e},{n}> rotate 90*x"
    corners, faces = TETRAHEDRON
    triangles = " ".join("triangle {" + ",".join(vector(corners[k]) for k in face) + "}" for face in faces)
    return {
        "sphere": ({"radius": r}, f"sphere {{0,{r}"),
        "box": ({"size": [2 * r, 2 * h, 2 * d]}, f"box {{{vector([-r, -h, -d])},{vector([r, h, d])}"),
        "cylinder": ({"radius": r, "height": 2 * h}, f"cylinder {{-{h}*y,{h}*y,{r}"),
        "cone": ({"radius": r, "height": 2 * h}, f"cone {{-{h}*y,{r},{h}*y,0"),
        "disc": ({"radius": r, "inner": r / 3}, f"disc {{0,y,{r},{r / 3}"),
        "plane": ({"size": [2 * r, 2 * d]},
                  f"polygon {{5,<-{r},0,-{d}>,<{r},0,-{d}>,<{r},0,{d}>,<-{r},0,{d}>,<-{r},0,-{d}>"),
        "mesh": ({"vertices": corners, "faces": faces}, "mesh {" + triangles),
    }[shape]


def material_pair(chance):
    ours = {"color": [chance.uniform(0.1, 1) for _ in range(3)], "ambient": chance.uniform(0.3, 1),
            "diffuse": chance.uniform(0.3, 0.9), "specular": chance.uniform(0, 0.8),
            "shininess": chance.uniform(5, 100), "reflect": chance.choice([0, 0.2, 0.5])}
    return ours, ("pigment {{rgb {0}}} finish {{ambient {ambient} diffuse {diffuse} phong {specular} "
                  "phong_size {shininess} reflection {reflect}}}").format(vector(ours["color"]), **ours)


def scene_pair(seed, shapes, distorted):
    chance = random.Random(seed)
    eye = [chance.uniform(-6, 6), chance.uniform(2, 6), chance.uniform(8, 11)]
    bulb = [chance.uniform(-9, 9), 12, chance.uniform(0, 9)]
    sun = [chance.uniform(-1, 1), 1, chance.uniform(-1, 1)]
    floor, floor_text = material_pair(chance)
    ours = {"movie": {"size": [WIDTH, HEIGHT]}, "render": {"samples": 1, "transfer": "none", "dither": False},
            "background": [0.1, 0.3, 0.6], "camera": {"position": eye, "target": [0, 0, 0], "fov": 40},
            "lights": [{"type": "ambient", "color": 0.2}, {"type": "point", "position": bulb, "color": [0.7, 0.6, 0.5]},
                       {"type": "directional", "from": sun, "color": 0.3}],
            "objects": [{"shape": "plane", "position": [0, -2, 0], "material": floor}]}
    half = math.tan(math.radians(20))
    theirs = ["#version 3.7; global_settings {assumed_gamma 1 ambient_light 0.2 max_trace_level 6 adc_bailout 0}",
              "background {rgb <0.1,0.3,0.6>}",
              f"camera {{location {vector(eye)} right -x*{2 * half * WIDTH / HEIGHT} up y*{2 * half} look_at 0}}",
              f"light_source {{{vector(bulb)} rgb <0.7,0.6,0.5>}}",
              f"light_source {{{vector(sun)}*1e5 rgb 0.3 parallel point_at 0}}", f"plane {{y,-2 {floor_text}}}"]
    for shape in shapes:
        keys, opening = shape_pair(shape, chance)
        material, material_text = material_pair(chance)
        scale = [chance.uniform(0.5, 1.4) * chance.choice([1, 1, -1]) if distorted else 1 for _ in range(3)]
        rotate = [chance.uniform(-180, 180) for _ in range(3)]
        position = [chance.uniform(-4, 4), chance.uniform(-1, 2), chance.uniform(-3, 3)]
        ours["objects"].append({"shape": shape, **keys, "scale": scale, "rotate": rotate, "position": position,
                                "material": material})
        theirs.append(f"{opening} scale {vector(scale)} rotate {vector(rotate)} translate {vector(position)} "
                      f"{material_text}}}")
    return ours, "\n".join(theirs)


def agreement(orrery, ours, theirs):
    orrery.write(theirs, "scene.pov")
    subprocess.run(["povray", "+Iscene.pov", "+Opovray.png", f"+W{WIDTH}", f"+H{HEIGHT}", "-A", "-D", "-V", "+WT1",
                    "File_Gamma=1"], cwd=orrery.folder, check=True, capture_output=True)
    difference = np.abs(orrery.preview(ours)[..., :3] - read_image(orrery.folder / "povray.png")[..., :3])
    return np.mean(difference.max(axis=2) <= 2)


@pytest.mark.parametrize("seed, count", [(1, 4), (2, 8), (3, 25)])
def test_spheres_and_planes(orrery, seed, count):
    assert agreement(orrery, *scene_pair(seed, ["sphere"] * count, False)) >= 0.995


@pytest.mark.parametrize("seed", range(5))
def test_every_shape_turned_and_stretched(orrery, seed):
    shapes = ["sphere", "box", "cylinder", "cone", "disc", "plane", "mesh", "superquadric"] * 2
    assert agreement(orrery, *scene_pair(seed, shapes, True)) >= 0.99
