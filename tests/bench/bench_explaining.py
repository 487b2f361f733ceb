"""Names in formulas, curves and fades cost about what the plainer ways to the same picture do."""
import json
from pathlib import Path
from typing import Callable

from timing import PROGRAM, Timing, interleave, result, run, time_command

MOVIE: dict[str, object] = {"size": "1280x720", "duration": 0.5}
CAMERA = {"orbit": {"distance": 12, "elevation": 25, "azimuth": "=20 * t"}}
FLOOR = {"shape": "plane", "position": [0, -2, 0]}


def contender(folder: Path, name: str, *objects: object, stages: tuple[str, ...] = ("pose", "build", "trace"),
              **keys: object) -> Callable[[], Timing]:
    scene: dict[str, object] = {"movie": MOVIE, "camera": CAMERA, "objects": objects, **keys}
    (folder / f"{name}.json").write_text(json.dumps(scene))
    command = [PROGRAM, "render", f"{name}.json", "--fresh", "-o", "out.fsf", "--quiet", "--stats", "-"]

    def timed() -> Timing:
        seconds = json.loads(time_command(command, folder).output)["seconds"]
        return Timing(sum(seconds[stage] for stage in stages))

    return timed


def names_in_formulas(folder: Path) -> None:
    sun = {"name": "sun", "orbit": {"distance": 2, "azimuth": "=40 * t"}}

    def crowd(name: str, x: str) -> Callable[[], Timing]:
        copies = {"copies": 100_000, "radius": 0.01, "position": [f"={x} + i / n", "=sin(i + t)", 0]}
        return contender(folder, name, sun, copies, stages=("pose",), movie=dict(MOVIE, size="16x16"))

    times = interleave({"named": crowd("named", "sun.x"), "written out": crowd("plain", "2 * sin(radians(40 * t))")},
                       repeats=3)
    result("posing copies that follow an object, against a formula", times["named"].wall / times["written out"].wall,
           at_most=1.5)


def curves(folder: Path) -> None:
    def helix(part: str) -> list[str]:
        return [f"=2 * cos(3 * tau * {part})", f"=3 * {part} - 1.5", f"=2 * sin(3 * tau * {part})"]

    times = interleave({
        "curve": contender(folder, "curve", FLOOR, {"shape": "curve", "at": helix("p"), "radius": 0.08}),
        "spheres": contender(folder, "spheres", FLOOR, {"copies": 600, "position": helix("i / n"), "radius": 0.08})},
        repeats=3)
    result("a helix as a curve, against 600 spheres", times["curve"].wall / times["spheres"].wall, at_most=1.5)


def fades(folder: Path) -> None:
    def ball(name: str, opacity: object) -> Callable[[], Timing]:
        return contender(folder, name, FLOOR, {"radius": 2, "opacity": opacity})

    times = interleave({"plain": ball("plain", 1), "yet to fade": ball("later", {"1s": 1, "2s": 0}),
                        "half faded": ball("half", 0.5)}, repeats=3)
    result("an object that is yet to fade, against a plain one", times["yet to fade"].wall / times["plain"].wall,
           at_most=1.1)
    result("a half faded object, against a plain one", times["half faded"].wall / times["plain"].wall, at_most=2)


run(names_in_formulas, curves, fades)
