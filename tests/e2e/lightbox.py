"""Scenes whose pixels can be worked out on paper: parallel rays, linear values, 16 bits."""
import subprocess

import numpy as np

from gltf import Gltf

MATTE = {"color": 1, "specular": 0}


def glowing(light):
    return {"color": 0, "specular": 0, "emission": light}


def facing(height, position=(0, 0, 10), up=(0, 1, 0)):
    return {"projection": "orthographic", "height": height, "position": list(position), "target": [0, 0, 0],
            "up": list(up)}


def from_above(height, altitude=10):
    """x runs right and z down the picture."""
    return facing(height, (0, altitude, 0), (0, 0, -1))


def mesh_ball(orrery, textured_metal=None):
    """The keys that make an object a smooth mesh, where it would be a sphere. `textured_metal` is a roughness."""
    polar, turn = np.meshgrid(np.linspace(0, np.pi, 33), np.linspace(0, 2 * np.pi, 65))
    points = np.dstack([np.sin(polar) * np.cos(turn), np.cos(polar), np.sin(polar) * np.sin(turn)]).reshape(-1, 3)
    triangles = [[a, a + 33, a + 34, a, a + 34, a + 1] for a in range(64 * 33) if a % 33 < 32]
    file = Gltf()
    metal = {"baseColorTexture": {"index": file.texture([[[243] * 3]])}, "roughnessFactor": textured_metal or 1}
    attributes = {"NORMAL": file.accessor(points), "TEXCOORD_0": file.accessor(points[:, :2])}
    material = file.add("materials", {"pbrMetallicRoughness": metal} if textured_metal else {})
    file.add("nodes", {"mesh": file.mesh(points, triangles, attributes, material=material)})
    return {"shape": "model", "file": orrery.write(file.glb(), "ball.glb")}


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
