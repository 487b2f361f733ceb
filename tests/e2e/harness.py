"""Runs the built program in a scratch folder, as a user would."""
import json
import os
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("ORRERY", ROOT / "build/orrery")).resolve()
SANITIZED = bool(os.environ.get("ORRERY_SANITIZE"))


def read_image(path):
    """Rows x columns x channels, as signed integers so that differences do not wrap."""
    with Image.open(path) as image:
        return np.asarray(image).astype(int)


def psnr(a, b):
    error = np.mean((np.asarray(a, float) - b) ** 2)
    return 10 * np.log10(255**2 / error) if error else np.inf


class Orrery:
    def __init__(self, folder):
        self.folder = folder

    def write(self, content, name="scene.yaml"):
        """Saves text, bytes, or a dict as JSON, and returns the name."""
        if isinstance(content, dict):
            content = json.dumps(content)
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def run(self, *arguments, status=0, env=None, text=True, **options):
        """Runs a command and asserts its exit status, unless that is None."""
        done = subprocess.run([PROGRAM, *map(str, arguments)], cwd=self.folder, env={**os.environ, **(env or {})},
                              capture_output=True, text=text, timeout=300, **options)
        assert status is None or done.returncode == status, f"exit {done.returncode}: {done.stderr}"
        return done

    def input(self, scene):
        """A Path is used as it is; anything else is a keyframe file's content."""
        return scene if isinstance(scene, Path) else self.write(scene)

    def inspect(self, scene, *flags):
        return json.loads(self.run("inspect", self.input(scene), *flags).stdout)

    def inspect_all(self, scene, *flags):
        lines = self.run("inspect", self.input(scene), "--all", *flags).stdout.splitlines()
        return [json.loads(line) for line in lines]

    def preview(self, scene, *flags, env=None):
        self.run("preview", self.input(scene), "-o", "preview.png", *flags, env=env)
        return read_image(self.folder / "preview.png")

    def refusal(self, scene, *flags, command="check"):
        """What is said of bad input."""
        return self.run(command, self.input(scene), *flags, status=2).stderr
