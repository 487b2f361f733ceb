"""Models: the bare turntable against x264 and Cycles, loading against the assimp tool, and posing against Blender.

BENCH_MODEL names the glTF file for the turntable. The targets are set for FlightHelmet, of Khronos's glTF sample
assets; without it, the fan of anims/ stands in. BENCH_SCALE, such as 0.2, shrinks the pictures and meshes.
"""
import json
import os
import struct
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from bench_output import x264_alone
from timing import PROGRAM, ROOT, interleave, result, run, time_command

MODEL = Path(os.environ.get("BENCH_MODEL", ROOT / "anims/data/fan.glb")).resolve()
SCALE = float(os.environ.get("BENCH_SCALE", 1))


def size(height):
    height = 18 * max(round(height * SCALE / 18), 2)
    return f"{height * 16 // 9}x{height}"


def blender(script, folder):
    script = Path(__file__).with_name(script)
    time_command(["blender", "-b", "--factory-startup", "--python-exit-code", 1, "-P", script], folder)


def inspect(folder, *arguments):
    return [json.loads(line) for line in time_command([PROGRAM, "inspect", *arguments], folder).output.splitlines()]


def turntable(folder):
    """The whole command, loading and all."""
    command = [PROGRAM, "render", MODEL, "--size", size(1080), "-o", "turn.mp4"]
    ours, = interleave({f"orrery render {MODEL.name}": command}, folder, repeats=1).values()
    time_command(["ffmpeg", "-i", "turn.mp4", "-pix_fmt", "yuv420p", "frames.y4m"], folder)
    x264, = interleave({"x264 alone on the same frames": x264_alone(folder)}, folder, repeats=3).values()
    result("The bare turntable, over the time of x264 alone (aim: 4)", ours.wall / x264.wall, at_most=10)


def write_panorama(path):
    """A studio that both renderers can read: three soft boxes in a dim room."""
    down, around = (np.mgrid[:128, :256] + 0.5) / 128 * np.pi
    light = 0.3 + 0.15 * np.cos(down)
    for polar, azimuth, width, brightness in (0.7, 0.7, 0.3, 9), (1.3, 5.2, 0.4, 2), (0.9, 3.6, 0.25, 5):
        cosine = np.cos(down) * np.cos(polar) + np.sin(down) * np.sin(polar) * np.cos(around - azimuth)
        light += brightness * (cosine > np.cos(width))
    mantissa, exponent = np.frexp(light)
    path.write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 128 +X 256\n"
                     + np.stack([256 * mantissa] * 3 + [exponent + 128], -1).astype(np.uint8).tobytes())


def over_grey(path):
    picture = np.asarray(Image.open(path).convert("RGBA"), float)
    return picture[..., :3] * picture[..., 3:] / 255 + 235 * (1 - picture[..., 3:] / 255)


def rms(difference):
    return float(np.sqrt(np.mean(difference**2)))


def fitted_matrix(folder, thing):
    """`inspect` gives the object's transform, to which `fit` is added here."""
    (folder / "own.json").write_text(json.dumps({"objects": [{"shape": "model", "file": str(MODEL)}]}))
    low, high = np.array(inspect(folder, "own.json")[0]["objects"][0]["bounds"])
    fit = np.diag([2 / max(high - low)] * 3 + [1])
    fit[:3, 3] = -fit[0, 0] * np.array([(low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2])
    return (thing["matrix"] @ fit).tolist()


def cycles(folder):
    """Our error is against our own converged picture. Cycles' is its noise alone, from two seeds, and the samples that
    it needs to match ours come from how that falls between two counts. Neither time counts the loading."""
    write_panorama(folder / "studio.hdr")
    flags = [MODEL, "--size", size(360), "--set", "background=transparent", "--set", "render.tonemap=none",
             "--set", "lights=[{type: environment, file: studio.hdr}]"]
    stats = json.loads(time_command([PROGRAM, "frames", *flags, "--step", 10, "-o", "frames/%d.png",
                                     "--stats", "-"], folder).output)
    time_command([PROGRAM, "preview", *flags, "--set", "render.samples=256", "-o", "converged.png"], folder)
    pose, = inspect(folder, *flags)
    few, many = 4, 16
    (folder / "job.json").write_text(json.dumps({
        "model": str(MODEL), "folder": str(folder), "panorama": str(folder / "studio.hdr"), "pose": pose,
        "matrix": fitted_matrix(folder, pose["objects"][0]),
        "renders": [[1, 0], [few, 0], [few, 1], [many, 0], [many, 1]]}))
    blender("cycles_model.py", folder)
    seconds = json.loads((folder / "seconds.json").read_text())
    converged = over_grey(folder / "converged.png")
    error = rms(over_grey(folder / "frames/0.png") - converged)
    pairs = {n: [over_grey(folder / f"cycles-{n}-{seed}.png") for seed in (0, 1)] for n in (few, many)}
    noise = {n: rms(a - b) / np.sqrt(2) for n, (a, b) in pairs.items()}
    samples = many * (noise[many] / error) ** (np.log(many / few) / np.log(noise[few] / noise[many]))
    each = (seconds[f"cycles-{many}-1"] - seconds[f"cycles-{few}-1"]) / (many - few)
    print("    Debian's Cycles has no denoiser; with one it would need far fewer samples.")
    result("Our error, in levels RMS", error, "")
    result("The samples that Cycles needs for the same", samples, "")
    result("Between our picture and Cycles', in levels RMS", rms(converged - np.mean(pairs[many], axis=0)), "")
    result("Our speed over Cycles', at equal error", samples * each * stats["frames"] / stats["seconds"]["trace"],
           at_least=20)


def write_terrain(folder, triangles):
    side = int(np.sqrt(triangles / 2)) + 1
    x, z = np.meshgrid(np.linspace(0, 9, side), np.linspace(0, 9, side))
    points = np.stack([x, np.sin(3 * x) * np.cos(2 * z), z], -1).reshape(-1, 3).astype("<f4")
    index = np.arange(side * side).reshape(side, side)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    faces = np.stack([a, b, c, a, c, d], -1).reshape(-1, 3).astype("<u4")
    facets = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = points[faces]
    (folder / f"{triangles}.stl").write_bytes(bytes(80) + struct.pack("<I", len(faces)) + facets.tobytes())
    (folder / f"{triangles}.obj").write_text("v %.6f %.6f %.6f\n" * len(points) % tuple(points.ravel().tolist())
                                             + "f %d %d %d\n" * len(faces) % tuple((faces + 1).ravel().tolist()))
    (folder / f"{triangles}.bin").write_bytes(points.tobytes() + faces.tobytes())
    (folder / f"{triangles}.gltf").write_text(json.dumps({
        "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "buffers": [{"uri": f"{triangles}.bin", "byteLength": points.nbytes + faces.nbytes}],
        "bufferViews": [{"buffer": 0, "byteLength": points.nbytes},
                        {"buffer": 0, "byteOffset": points.nbytes, "byteLength": faces.nbytes}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": len(points), "type": "VEC3"},
                      {"bufferView": 1, "componentType": 5125, "count": faces.size, "type": "SCALAR"}]}))


def loading(folder):
    """`assimp info` also joins vertices and makes normals, as we do; with --raw it only reads."""
    many = int(1_000_000 * SCALE**2)
    for triangles in many // 4, many:
        write_terrain(folder, triangles)
    for kind in "gltf", "stl", "obj":
        name = f"{many}.{kind}"
        quarter, ours, tool, raw = interleave({
            f"orrery inspect {many // 4}.{kind}": [PROGRAM, "inspect", f"{many // 4}.{kind}"],
            f"orrery inspect {name}": [PROGRAM, "inspect", name], f"assimp info {name}": ["assimp", "info", name],
            f"assimp info {name} --raw": ["assimp", "info", name, "--raw"]}, folder, repeats=1).values()
        result(f"Loading {name}, over the assimp tool's time", ours.wall / tool.wall, at_most=3)
        result("  and over its time with --raw", ours.wall / raw.wall)
        result("  memory for 4 times the triangles", ours.peak_mb / quarter.peak_mb, at_most=4.5)


def rig(folder):
    """Copies that are turned every way show, by their bounds, the outermost vertices on all sides."""
    blender("blender_rig.py", folder)
    poses = json.loads((folder / "poses.json").read_text())
    for name in "rig.glb", "rig.fbx":
        (folder / "rig.json").write_text(json.dumps({
            "movie": {"fps": len(poses), "duration": "1s"}, "camera": {"from": "rig"},
            "objects": [{"name": "rig", "shape": "model", "file": name, "clip": "all", "copies": 16,
                         "rotate": ["=37 * i", "=59 * i", 0]}]}))
        vertices, camera = [], []
        for ours, theirs in zip(inspect(folder, "rig.json", "--all"), poses, strict=True):
            for copy in ours["objects"]:
                points = theirs["points"] @ np.array(copy["matrix"])[:3, :3].T
                vertices.append(abs(np.array([points.min(axis=0), points.max(axis=0)]) - copy["bounds"]).max())
            view = ours["camera"]
            camera += [abs(np.array([view["position"], view["forward"], view["up"]]) - theirs["camera"]).max(),
                       np.radians(abs(view["fov"] - theirs["fov"]))]
        result(f"{name}: from Blender's vertices, on a rig 2 m tall", 1000 * max(vertices), "mm", at_most=0.1)
        result(f"{name}: from its camera, in mm or milliradians", 1000 * max(camera), "", at_most=0.1)


if __name__ == "__main__":
    every = [turntable, cycles, loading, rig]
    run(*(benchmark for benchmark in every if benchmark.__name__ in sys.argv or len(sys.argv) == 1))
