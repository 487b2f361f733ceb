"""The benchmark's scenes, each as a keyframe file and in the peers' own formats."""
import json
import math
import subprocess

import numpy as np
from PIL import Image

from timing import PROGRAM, ROOT

WIDTH, HEIGHT = 1280, 720
MIRRORS = ROOT / "anims/reflect.ray"

# The figures of MIRRORS: colour, then ka, kd, ks, the exponent and kr.
MIRROR_BALLS = [((-2, -.5, 0), .5, (1, 0, 0), (.3, .7, .5, 100, .5)),
                ((-.25, -.25, 0), .75, (0, 1, 0), (.3, .7, .5, 100, .5)),
                ((2, .25, 0), 1.25, (0, 0, 1), (.3, .7, .5, 100, .5)),
                ((-1.5, 1.25, -3), 2, (1, 1, 1), (.1, .3, 3, 100, .8))]
MIRROR_FLOOR = (.6, .6, .6), (.3, .7, 1, 50, .5)
MIRROR_SKY, MIRROR_LIGHT = (.078, .361, .753), (5, 9, 10)


def cameras(scene, *flags):
    lines = subprocess.run([PROGRAM, "inspect", scene, "--all", *map(str, flags)], check=True,
                           capture_output=True).stdout
    return [json.loads(line)["camera"] for line in lines.splitlines()]


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB")).astype(float)


def rms_error(a, b):
    return math.sqrt(np.mean((pixels(a) - pixels(b)) ** 2))


def require_match(ours, theirs, part, levels=4):
    """A time means nothing unless both drew the same."""
    close = np.mean(np.abs(pixels(ours) - pixels(theirs)).max(axis=2) <= levels)
    print(f"    {close:.1%} of the pixels of {ours.name} and {theirs.name} are within {levels} levels", flush=True)
    assert close >= part, "the pictures do not match"


def cloud(folder, count, name, render=None, lights=None):
    """Random spheres in a cube, filling a tenth of it, and an orbit round them. Gives the centres and the radius."""
    centres = np.random.default_rng(1).uniform(-1, 1, (count, 3)).round(5)
    radius = (0.1 * 8 / count * 3 / (4 * math.pi)) ** (1 / 3)
    np.savetxt(folder / f"{name}.csv", centres, "%.5f", ",", header="x,y,z", comments="")
    (folder / f"{name}.yaml").write_text(json.dumps({
        "movie": {"size": [WIDTH, HEIGHT], "loop": True},
        "render": {"transfer": "none", "dither": False, **(render or {})},
        "camera": {"target": [0, 0, 0], "orbit": {"distance": 4, "elevation": 20, "azimuth": {"0%": 25, "100%": 385}}},
        "lights": lights or [{"type": "ambient", "color": 0.2}, {"type": "point", "position": MIRROR_LIGHT}],
        "objects": [{"shape": "particles", "file": f"{name}.csv", "radius": radius,
                     "material": {"color": 0.8, "specular": 0}}]}))
    return centres, radius


def cloud_as_objects(folder, name, centres, radius):
    """The movie that cloud() wrote as NAME.yaml, with each sphere an object: in a keyframe file, and in a .ray file.

    Gives the command-line words that render each."""
    movie = json.loads((folder / f"{name}.yaml").read_text())
    movie["materials"] = {"grey": movie.pop("objects")[0]["material"]}
    (folder / "objects.yaml").write_text(
        "".join(f"{key}: {json.dumps(value)}\n" for key, value in movie.items()) + "objects:\n" +
        "".join(f"  - {{position: [{x}, {y}, {z}], radius: {radius:.6f}, material: grey}}\n" for x, y, z in centres))
    (folder / "objects.ray").write_text(
        f"light 0.2 0.2 0.2 ambient\nlight 1 1 1 point {words(MIRROR_LIGHT)}\nmaterial 0.8 0.8 0.8 1 1 0 1 0 0\n" +
        "".join(f"sphere {words(centre)} {radius:.6f}\n" for centre in centres))
    settings = [f"{key}={json.dumps(movie[key])}" for key in ("movie", "render", "camera")]
    return {"objects": [folder / "objects.yaml"],
            "a .ray file": [folder / "objects.ray", *(word for setting in settings for word in ("--set", setting))]}


def words(values):
    return " ".join(f"{value:.8g}" for value in values)


def left_handed(vector):
    return words((vector[0], vector[1], -vector[2]))


def tachyon_texture(color, ka, kd, ks, exponent, kr):
    """Its specular is the mirror's share, and its Phong term the highlight."""
    phong = f"PHONG PLASTIC {ks * (1 - kr)} PHONG_SIZE {exponent} " if ks else ""
    return (f"AMBIENT {ka * (1 - kr)} DIFFUSE {kd * (1 - kr)} SPECULAR {kr} OPACITY 1 {phong}"
            f"COLOR {words(color)} TEXFUNC 0")


def write_tachyon(folder, name, views, body, sky=(0, 0, 0), mode=""):
    """Writes NAME.dat, and NAME.cam with a line for each frame."""
    half = math.tan(math.radians(views[0]["fov"]) / 2)
    pixel = 2 * half / HEIGHT
    # Tachyon's rays leave from a pixel's corner, so its window is moved by half a pixel.
    window = words(np.array([-WIDTH, WIDTH, -HEIGHT, HEIGHT]) * pixel / 2 - pixel / 2)
    first = views[0]
    (folder / f"{name}.dat").write_text(
        f"BEGIN_SCENE RESOLUTION {WIDTH} {HEIGHT} {mode}\nCAMERA ZOOM 1 ASPECTRATIO 1 ANTIALIASING 0 RAYDEPTH 7 "
        f"CENTER {left_handed(first['position'])} VIEWDIR {left_handed(first['forward'])} "
        f"UPDIR {left_handed(first['up'])} FRUSTUM {window} END_CAMERA\nBACKGROUND {words(sky)}\n{body}\nEND_SCENE\n")
    (folder / f"{name}.cam").write_text("".join(
        " ".join(left_handed(view[key]) for key in ("forward", "up", "position")) + "\n" for view in views))


TACHYON_LIGHT = f"LIGHT CENTER {left_handed(MIRROR_LIGHT)} RAD 0 COLOR 1 1 1\n"


def tachyon_mirrors():
    balls = "".join(f"SPHERE CENTER {left_handed(centre)} RAD {radius} TEXTURE {tachyon_texture(color, *terms)}\n"
                    for centre, radius, color, terms in MIRROR_BALLS)
    floor = tachyon_texture(MIRROR_FLOOR[0], *MIRROR_FLOOR[1])
    return f"{TACHYON_LIGHT}{balls}PLANE CENTER 0 -1 0 NORMAL 0 1 0 TEXTURE {floor}"


def tachyon_cloud(centres, radius, ambient):
    return f"TEXDEF grey {tachyon_texture((.8, .8, .8), ambient, 1, 0, 0, 0)}\n" + "".join(
        f"SPHERE CENTER {left_handed(centre)} RAD {radius} grey\n" for centre in centres)


def povray_mirrors(frames):
    """The orbit is a turn about the y axis, by the clock."""
    def vector(values):
        return "<" + ",".join(map(str, values)) + ">"

    def texture(color, ka, kd, ks, exponent, kr):
        return (f"pigment {{rgb {vector(color)}}} finish {{ambient {ka * (1 - kr)} diffuse {kd * (1 - kr)} "
                f"phong {ks * (1 - kr)} phong_size {exponent} reflection {kr}}}")
    width = 2 * math.tan(math.radians(22.5))
    return "\n".join([
        "#version 3.7; global_settings {assumed_gamma 1 max_trace_level 6}", f"background {{rgb {vector(MIRROR_SKY)}}}",
        f"camera {{location <-2,1.5,10> right -x*{width} up y*{width * HEIGHT / WIDTH} look_at 0 "
        f"rotate y*360*frame_number/{frames}}}", f"light_source {{{vector(MIRROR_LIGHT)} rgb 1}}",
        f"plane {{y,-1 {texture(MIRROR_FLOOR[0], *MIRROR_FLOOR[1])}}}",
        *(f"sphere {{{vector(centre)},{radius} {texture(color, *terms)}}}" for centre, radius, color,
          terms in MIRROR_BALLS)])
