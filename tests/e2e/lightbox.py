"""Scenes whose pixels can be worked out on paper: parallel rays, linear values, 16 bits."""
import subprocess

import numpy as np

MATTE = {"color": 1, "specular": 0}


def glowing(light):
    return {"color": 0, "specular": 0, "emission": light}


def facing(height, position=(0, 0, 10), up=(0, 1, 0)):
    return {"projection": "orthographic", "height": height, "position": list(position), "target": [0, 0, 0],
            "up": list(up)}


def from_above(height, altitude=10):
    """x runs right and z down the picture."""
    return facing(height, (0, altitude, 0), (0, 0, -1))


def mesh_ball(orrery):
    """The keys that make an object a smooth mesh, where it would be a sphere."""
    polar, turn = np.meshgrid(np.linspace(0, np.pi, 33), np.linspace(0, 2 * np.pi, 65))
    points = np.dstack([np.sin(polar) * np.cos(turn), np.cos(polar), np.sin(polar) * np.sin(turn)]).reshape(-1, 3)
    lines = [f"{kind} {x:.6f} {y:.6f} {z:.6f}" for x, y, z in points for kind in ("v", "vn")]
    lines += ["f " + " ".join(f"{k}//{k}" for k in (a, a + 33, a + 34, a + 1)) for a in range(1, 64 * 33) if a % 33]
    return {"shape": "mesh", "file": orrery.write("\n".join(lines), "ball.obj")}


def grid(height, side):
    """The x and y of each pixel's centre."""
    steps = ((np.arange(side) + 0.5) / side - 0.5) * height
    return np.meshgrid(steps, -steps)


def light_values(orrery, scene, side=64, samples=1, flags=(), **render):
    """Rows x columns x RGBA of linear light, from 0 to 1."""
    scene = {**scene, "movie": {"size": [side, side], **scene.get("movie", {})},
             "render": {"samples": samples, "transfer": "none", "dither": False, **render}}
    orrery.run("preview", orrery.write(scene), "-o", "light.png", "--bits", 16, *flags)
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", orrery.folder / "light.png", "-f", "rawvideo", "-pix_fmt",
                          "rgba64le", "-"], check=True, capture_output=True).stdout
    return np.frombuffer(raw, "<u2").reshape(side, side, 4) / 65535


def red_values(orrery, scene, side=64, samples=1, **render):
    return light_values(orrery, scene, side, samples, **render)[..., 0]
