"""The tracer beside Tachyon, Embree, POV-Ray and Cycles: the same scene, two threads each, and matching pictures.

The targets are for AVX-512. AVX2 must keep half of each lead, and the generic kernel is only reported.
"""
import json
import subprocess
import sys
from bisect import bisect
from functools import cache, partial
from pathlib import Path

from scenes import (HEIGHT, MIRROR_SKY, MIRRORS, TACHYON_LIGHT, WIDTH, cameras, cloud, cloud_as_objects,
                    povray_mirrors, require_match, rms_error, tachyon_cloud, tachyon_mirrors, write_tachyon)
from timing import HELPERS, PROGRAM, ROOT, Timing, interleave, result, run, time_command

SIZE = ["--size", f"{WIDTH}x{HEIGHT}"]
SHARE_OF_TARGET = {"avx512": 1, "avx2": 0.5, "generic": None}
SETS = [name for name in SHARE_OF_TARGET
        if name in time_command([PROGRAM, "--version"], env={"ORRERY_CPU": name}).output]


def afresh(command, folder, env=None):
    """Writing over the last run's frames would time the disk."""
    for old in folder.glob("*[0-9].ppm"):
        if old.name.startswith("ours" if command[0] == PROGRAM else "tachyon"):
            old.unlink()
    return time_command(command, folder, env)


def ours(folder, *words):
    """One contender for each instruction set that this processor has."""
    command = [PROGRAM, *words, "--threads", 2, "--quiet"]
    return {name: partial(afresh, command, folder, {"ORRERY_CPU": name}) for name in SETS}


def report(title, times, peer, target, figure="wall"):
    for name in SETS:
        share = SHARE_OF_TARGET[name]
        result(f"{title}, {name}", getattr(times[peer], figure) / getattr(times[name], figure),
               at_least=share and share * target)


def tachyon(name, *flags):
    return ["tachyon-nox", f"{name}.dat", "-camfile", f"{name}.cam", "-numthreads", 2, "-shade_phong", "-format", "PPM",
            "-o", "tachyon%d.ppm", *flags]


def orbit_beside_tachyon(folder, title, scene, frames, body, sky, target):
    flags = [*SIZE, "--duration", f"{frames}f"]
    write_tachyon(folder, "orbit", cameras(scene, *flags), body, sky)
    times = interleave({"Tachyon": partial(afresh, tachyon("orbit"), folder),
                        **ours(folder, "frames", scene, *flags, "--samples", 1, "-o", "ours%d.ppm")}, folder, 3)
    require_match(folder / "ours7.ppm", folder / "tachyon7.ppm", 0.97)
    report(f"{title}, {frames} frames, against Tachyon", times, "Tachyon", target)


def mirrors(folder):
    orbit_beside_tachyon(folder, "Mirrors", MIRRORS, 120, tachyon_mirrors(), MIRROR_SKY, 12)


def spheres(folder):
    body = TACHYON_LIGHT + tachyon_cloud(*cloud(folder, 100_000, "cloud"), 0.2)
    orbit_beside_tachyon(folder, "100,000 spheres", folder / "cloud.yaml", 30, body, (0, 0, 0), 5)


def still_objects(folder):
    """The whole process, loading too, with the best instruction set."""
    frames, balls = 30, cloud(folder, 100_000, "cloud")
    flags = [*SIZE, "--duration", f"{frames}f"]
    write_tachyon(folder, "orbit", cameras(folder / "cloud.yaml", *flags), TACHYON_LIGHT + tachyon_cloud(*balls, 0.2))
    contenders = {form: ours(folder, "frames", *words, *flags, "--samples", 1, "-o", "ours%d.ppm")[SETS[0]]
                  for form, words in cloud_as_objects(folder, "cloud", *balls).items()}
    times = interleave({"Tachyon": partial(afresh, tachyon("orbit"), folder), **contenders}, folder, 3)
    for form, contender in contenders.items():
        contender()
        require_match(folder / "ours7.ppm", folder / "tachyon7.ppm", 0.97)
        share = SHARE_OF_TARGET[SETS[0]]
        result(f"100,000 spheres as {form}, against Tachyon, {SETS[0]}", times["Tachyon"].wall / times[form].wall,
               at_least=share and share * 5)


def no_cliff(folder):
    """One triangle out of sight must not take the mirror scene off its quick way."""
    hidden = "reset\ntriangles\nv 0 -40 0\nv 1 -40 0\nv 0 -41 0\nf 0 1 2\nend\n"
    (folder / "more.ray").write_text(f"{MIRRORS.read_text()}\n{hidden}")
    times = interleave({name: ours(folder, "frames", scene, *SIZE, "--duration", "120f", "--samples", 1, "-o",
                                   "ours%d.ppm")[SETS[0]]
                        for name, scene in (("mirrors", MIRRORS), ("and a triangle", "more.ray"))}, folder)
    result("Mirrors with a triangle out of sight, over without", times["and a triangle"].cpu / times["mirrors"].cpu,
           at_most=1.15)


def meshes(folder):
    """Rays alone, on one thread, with Embree held to the same instruction set."""
    for triangles, copies in ((100_000, 1), (1_000_000, 1), (2_000, 3_000)):
        for name in (name for name in SETS if SHARE_OF_TARGET[name]):
            printed = time_command([HELPERS / f"embree_meshes_{name}", triangles, copies]).output
            built, *heats = map(json.loads, printed.splitlines())
            title = f"{triangles:,} triangles" + (f" x {copies:,}" if copies > 1 else "")
            print(f"    {built}")
            for heat in heats:
                assert heat["agreement"] > 0.9995, "the hits do not match"
                result(f"{title}, {heat['rays']}, against Embree, {name}", heat["embree_ns"] / heat["orrery_ns"],
                       at_least=None if heat["rays"] == "camera" else 0.8 * SHARE_OF_TARGET[name])


def moving_spheres(folder):
    for count in (100_000, 1_000_000):
        for name in SETS:
            figures = json.loads(time_command([HELPERS / "embree", count], env={"ORRERY_CPU": name}).output)
            print(f"    {figures}")
            assert figures["agreement"] > 0.995, "the pictures do not match"
            share = SHARE_OF_TARGET[name]
            result(f"{count:,} moving spheres against Embree, {name}", figures["embree_ms"] / figures["orrery_ms"],
                   at_least=share and share * 1.5)


def occlusion(folder):
    """Each is judged against its own converged picture, and Tachyon gets the most samples that leave it no closer."""
    scene, frames = folder / "cloud.yaml", 2
    balls = cloud(folder, 100_000, "cloud", {"occlusion": {"distance": 10}}, [{"type": "ambient"}])
    flags = ["--duration", f"{frames}f"]
    views = cameras(scene, *flags)

    def tachyon_with(rays, extra_samples, count=1):
        mode = f"SHADER_MODE FULL AMBIENT_OCCLUSION AMBIENT_COLOR 1 1 1 RESCALE_DIRECT 1 SAMPLES {rays} END_SHADER_MODE"
        write_tachyon(folder, "cloud", views[:count], tachyon_cloud(*balls, 0), mode=mode)
        return tachyon("cloud", "-aasamples", extra_samples)
    time_command(tachyon_with(2, 127), folder)
    (folder / "tachyon0.ppm").rename(folder / "tachyon-converged.ppm")
    time_command([PROGRAM, "preview", scene, "--samples", 256, "-o", "converged.ppm"], folder)
    require_match(folder / "converged.ppm", folder / "tachyon-converged.ppm", 0.9, levels=24)
    contenders = ours(folder, "frames", scene, *flags, "-o", "ours%d.ppm")
    contenders[SETS[0]]()
    error = rms_error(folder / "ours0.ppm", folder / "converged.ppm")

    @cache
    def tachyon_error(samples):
        """The converged picture's own grain is taken out: both go as one over the root of the samples."""
        time_command(tachyon_with(2, samples - 1), folder)
        return rms_error(folder / "tachyon0.ppm", folder / "tachyon-converged.ppm") / (1 + samples / 128) ** 0.5
    samples = max(1, bisect(range(1, 32), -error, key=lambda count: -tachyon_error(count)))
    theirs = tachyon_error(samples)
    print(f"    RMS error in levels: ours {error:.2f}; Tachyon {theirs:.2f} at {samples} samples of 2 rays")
    times = interleave({"Tachyon": tachyon_with(2, samples - 1, frames), **contenders}, folder, 1)
    report("100,000 spheres with occlusion, against Tachyon", times, "Tachyon", 4)


def povray(folder):
    """POV-Ray's frames are encoded by x264 as ours are."""
    frames = 30
    (folder / "mirrors.pov").write_text(povray_mirrors(frames))

    def render_and_encode():
        steps = [time_command(command.split(), folder) for command in (
            f"povray mirrors.pov +W{WIDTH} +H{HEIGHT} +A0.1 +AM1 +R3 +WT2 -D -V +FP File_Gamma=1 +KFI0 "
            f"+KFF{frames - 1} +Opov.ppm",
            "ffmpeg -y -i pov%02d.ppm -pix_fmt yuv420p -preset veryfast -crf 18 pov.mp4")]
        return Timing(sum(step.wall for step in steps), sum(step.cpu for step in steps), steps[0].peak_mb)
    flags = [MIRRORS, *SIZE, "--duration", f"{frames}f"]
    times = interleave({"POV-Ray": render_and_encode, **ours(folder, "render", *flags, "-o", "ours.mp4")}, folder, 3)
    time_command([PROGRAM, "preview", *flags, "--frame", 7, "-o", "ours.png"], folder)
    time_command(["ffmpeg", "-i", "pov07.ppm", "pov07.png"], folder)
    require_match(folder / "ours.png", folder / "pov07.png", 0.98)
    report("Mirrors as an MP4, CPU seconds, against POV-Ray", times, "POV-Ray", 20, "cpu")


def cycles(folder):
    scene = ROOT / "anims/orbit.yaml"
    pose = json.loads(time_command([PROGRAM, "inspect", scene]).output)
    (folder / "pose.json").write_text(json.dumps(pose))
    times = interleave(ours(folder, "render", scene, "-o", "orbit.mp4"), folder, 1)
    printed = subprocess.run(["blender", "-b", "--factory-startup", "-t", "2", "--python-exit-code", "1", "-P",
                              Path(__file__).with_name("cycles_orbit.py")], cwd=folder, check=True, capture_output=True,
                             text=True).stdout
    for name in SETS:
        result(f"anims/orbit.yaml as a 1080p MP4, {name}", pose["frames"] / times[name].wall, "fps")
    result("A like scene in Cycles, 16 samples", 1 / float(printed.split("seconds a frame:")[1].split()[0]), "fps")


if __name__ == "__main__":
    every = [mirrors, no_cliff, spheres, still_objects, meshes, moving_spheres, occlusion, povray, cycles]
    run(*(benchmark for benchmark in every if benchmark.__name__ in sys.argv or len(sys.argv) == 1))
