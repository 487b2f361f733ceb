"""Loading takes time and memory in proportion to the input, and what is past a limit is refused quickly."""
from pathlib import Path
from typing import Callable

from timing import PROGRAM, interleave, result, run

COUNT = 100_000
FIXED = "movie: {duration: 1f}\ncamera: {position: [0, 0, 9]}\n"


def track(count: int) -> str:
    return FIXED + "objects:\n- position:\n" + "".join(f"    {k}ms: [{k}, 1, 2]\n" for k in range(count))


def named(count: int) -> str:
    materials = "".join(f"  m{k}: {{color: red}}\n" for k in range(count))
    objects = "".join(f"- {{name: o{k}, material: m{k}, position: [{k}, 0, 0]}}\n" for k in range(count))
    return f"{FIXED}materials:\n{materials}objects:\n{objects}"


def spheres(count: int) -> str:
    return "".join(f"surface 1 0 0 1 1 1 1 0 0 1\nsphere {k} 0 0 1\n" for k in range(count))


def growth(folder: Path) -> None:
    inputs: list[tuple[str, str, Callable[[int], str]]] = [
        ("keys of a track", "yaml", track), ("named objects and materials", "yaml", named),
        ("spheres of a .ray scene", "ray", spheres)]
    for what, extension, write in inputs:
        commands = {}
        for count in COUNT // 4, COUNT:
            (folder / f"{count}.{extension}").write_text(write(count))
            commands[f"{count} {what}"] = [PROGRAM, "check", f"{count}.{extension}", "--duration", "1f"]
        few, many = interleave(commands, folder, repeats=3).values()
        result(f"Time for 4 times the {what}", many.wall / few.wall, at_most=6)
        result(f"Memory for 4 times the {what}", many.peak_mb / few.peak_mb, at_most=4.5)


def refusals(folder: Path) -> None:
    inputs = {"brackets.yaml": "[" * 100_000,
              "aliases.yaml": "- &a0 [1]\n" + "".join(f"- &a{k + 1} [*a{k}, *a{k}]\n" for k in range(60)),
              "values.yaml": "[" * 99 + "1," * 6_000_000,
              "objects.yaml": "objects: [" + "{}," * 2_000_001 + "]",
              "spheres.ray": "sphere\n" * 9_000_000}
    for name, text in inputs.items():
        (folder / name).write_text(text)
    refused = '"$0" check "$1" 2>&1 | grep -q "the limit"'
    timings = interleave({name: ["sh", "-c", refused, PROGRAM, name] for name in inputs}, folder, repeats=1).values()
    result("The slowest refusal of input past a limit", max(t.wall for t in timings), "s", at_most=5)
    result("The most memory for one", max(t.peak_mb for t in timings), "MB", at_most=2000)


run(growth, refusals)
