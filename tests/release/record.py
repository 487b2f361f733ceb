"""record.py PROGRAM: notes what a release does, for tests/e2e/test_release.py to hold later versions to.

Run it only with the released program. What it wrote is never made again to let a test pass.
"""
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
COMMANDS = ["render", "frames", "preview", "inspect", "check", "init", "measure"]
MOMENTS = ["0%", "37%", "80%"]
MOST_ITEMS = 24


def run(program, *arguments, folder=HERE):
    return subprocess.run([program, *arguments], cwd=folder, capture_output=True, text=True, check=True).stdout


def thinned(value):
    """A long list becomes its length and some of its items."""
    if isinstance(value, dict):
        return {key: thinned(item) for key, item in value.items()}
    if not isinstance(value, list):
        return float(f"{value:.10g}") if isinstance(value, float) else value
    items = [thinned(item) for item in value[::len(value) // MOST_ITEMS + 1]]
    return items if len(items) == len(value) else {"length": len(value), "some": items}


def inspect(program, name, moment):
    return thinned(json.loads(run(program, "inspect", name, "--time", moment, "--particles")))


def measure(program):
    return json.loads(run(program, "measure", "init/unc.ray"))


def stats(program):
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(run(program, "render", "examples/orbit.yaml", "--size", "32x18", "--duration", "2f", "-o",
                              f"{folder}/a.mp4", "--stats", "-"))


def flags(program):
    found = {command: re.findall(r"(?<![\w-])--?[a-z][a-z-]*", run(program, command, "--help")) for command in COMMANDS}
    return {command: sorted(set(names)) for command, names in found.items()}


def record(program):
    folder = HERE / "init"
    (folder / "starter.yaml").write_text(run(program, "init"))
    for path in [path for path in folder.iterdir() if path.suffix != ".yaml"]:
        (folder / f"{path.name}.yaml").write_text(run(program, "init", path.name, folder=folder))
    names = sorted(str(path.relative_to(HERE)) for path in [*HERE.glob("*/*.yaml"), *HERE.glob("examples/*.ray")])
    lines = [json.dumps([name, moment, inspect(program, name, moment)], separators=",:")
             for name in names for moment in MOMENTS]
    (HERE / "inspect.jsonl").write_text("\n".join(lines) + "\n")
    interface = {"flags": flags(program), "measure": measure(program), "stats": stats(program)}
    (HERE / "interface.json").write_text(json.dumps(interface) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
