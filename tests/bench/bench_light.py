"""Default quality against converged Cycles, under Blender's own panoramas.

The error is the mean difference in linear light, cut off at white, over the mean of Cycles' picture. The sky does not
count, since both only copy it. BENCH_SAMPLES sets Cycles' samples.
"""
import json
import os
import subprocess
from pathlib import Path

import numpy as np

from timing import PROGRAM, result, run

PANORAMAS = Path("/usr/share/blender/datafiles/studiolights/world")
WIDTH, HEIGHT = 160, 90


def matte(*color):
    return {"color": color, "specular": 0}


def ball(x, z, material, radius=0.8):
    return {"shape": "sphere", "radius": radius, "position": [x, radius, z], "material": material}


def scene(panorama, intensity, *objects):
    floor = {"shape": "disc", "radius": 6, "position": [0, 0, 0], "material": matte(0.5, 0.5, 0.5)}
    return {"movie": {"size": [WIDTH, HEIGHT]}, "render": {"indirect": 2, "transfer": "none", "dither": False},
            "camera": {"position": [1, 3.5, 9], "target": [0, 0.7, 0], "fov": 27},
            # The middle of Blender's panorama is toward +x.
            "lights": [{"type": "environment", "file": str(PANORAMAS / f"{panorama}.exr"), "intensity": intensity,
                        "rotate": -90}],
            "objects": [floor, *objects]}


SCENES = {
    "Matte shapes at sunrise": scene(
        "sunrise", 0.4, ball(-2, 0, matte(0.8, 0.8, 0.8), 1), ball(0, 1, matte(0.8, 0.2, 0.1)),
        {"shape": "box", "size": 1.6, "position": [2, 0.801, -0.5], "material": matte(0.2, 0.4, 0.8)}),
    "Metals in a courtyard": scene("courtyard", 0.5, *(
        ball(1.8 * k - 2.7, 0, {"color": [0.95, 0.75, 0.4], "metallic": 1, "roughness": roughness})
        for k, roughness in enumerate([0, 0.2, 0.4, 0.6]))),
    "Plastics in a room": scene("interior", 0.5, *(
        ball(1.8 * k - 2.7, k % 2 - 0.5, {"color": color, "roughness": 0.1 + 0.1 * k})
        for k, color in enumerate([[0.7, 0.05, 0.05], [0.05, 0.05, 0.05], [0.1, 0.3, 0.7], [0.8, 0.8, 0.8]]))),
}


def ours(folder, keys):
    (folder / "scene.json").write_text(json.dumps(keys))
    subprocess.run([PROGRAM, "preview", "scene.json", "-o", "ours.png", "--bits", "16"], cwd=folder, check=True,
                   capture_output=True)
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", "ours.png", "-f", "rawvideo", "-pix_fmt", "rgb48le", "-"],
                         cwd=folder, check=True, capture_output=True).stdout
    return np.frombuffer(raw, "<u2").reshape(HEIGHT, WIDTH, 3) / 65535


def against_cycles(folder):
    samples = int(os.environ.get("BENCH_SAMPLES", 1024))
    (folder / "scenes.json").write_text(json.dumps({"samples": samples, "scenes": SCENES}))
    subprocess.run(["blender", "-b", "--factory-startup", "--python-exit-code", "1", "-P",
                    Path(__file__).resolve().with_name("cycles_light.py")], cwd=folder, check=True, capture_output=True)
    for name, keys in SCENES.items():
        theirs = np.fromfile(folder / f"{name}.f32", np.float32).reshape(HEIGHT, WIDTH, 4)[::-1]
        covered = theirs[..., 3] > 0.999
        truth = np.clip(theirs[covered, :3], 0, 1)
        error = np.abs(ours(folder, keys)[covered] - truth).mean() / truth.mean()
        result(f"{name}, mean error against Cycles at {samples} samples", 100 * error, "%", at_most=5)


if __name__ == "__main__":
    run(against_cycles)
