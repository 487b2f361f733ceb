"""Reads movies back with other people's decoders, and makes scenes whose frames can be told apart."""
import json
import struct
import subprocess
import wave
from fractions import Fraction

import numpy as np
from PIL import Image, ImageSequence

from harness import ROOT

PILLOW_FORMATS = (".gif", ".webp", ".apng")
KNOWN_LEAKS = {"LSAN_OPTIONS": f"print_suppressions=0:suppressions='{ROOT}/tests/unit/media/leaks.supp'"}


def render(orrery, scene, name, *flags):
    done = orrery.run("render", orrery.write(scene), "-o", name, "--quiet", *flags, env=KNOWN_LEAKS)
    assert not done.stderr and not done.stdout
    return orrery.folder / name


def probe(path, kind="v"):
    """The first stream of that kind, with the file's own duration and each decoded frame's time."""
    done = subprocess.run(["ffprobe", "-v", "warning", "-of", "json", "-select_streams", kind, "-show_streams",
                           "-show_format", "-show_entries", "frame=best_effort_timestamp", f"file:{path}"],
                          capture_output=True, text=True, check=True)
    assert not done.stderr
    facts = json.loads(done.stdout)
    stream = facts["streams"][0]
    times = [float(frame["best_effort_timestamp"] * Fraction(stream["time_base"])) for frame in facts["frames"]]
    return {**stream, "seconds": float(facts["format"]["duration"]), "times": times}


def run_ffmpeg(path, *output, decoder=()):
    done = subprocess.run(["ffmpeg", "-v", "error", "-xerror", *decoder, "-i", f"file:{path}", *output, "-"],
                          capture_output=True, check=True)
    assert not done.stderr
    return done.stdout


def decode(path, size, layout="rgb24", dtype=np.uint8, decoder=()):
    """Frames x rows x columns x channels, converted by the file's own tags."""
    width, height = size
    channels = 4 if layout.startswith("rgba") else 3
    raw = run_ffmpeg(path, "-vsync", "passthrough", "-sws_flags", "bicubic+accurate_rnd+full_chroma_int", "-pix_fmt",
                     layout, "-f", "rawvideo", decoder=decoder)
    return np.frombuffer(raw, dtype).reshape(-1, height, width, channels).astype(int)


def read_fsf(path):
    data = path.read_bytes()
    magic, width, height, frames = struct.unpack_from("<4i", data)
    assert magic == 575
    return np.frombuffer(data, np.uint8, offset=16).reshape(frames, height, width, 4).astype(int)


def read_animated_image(path, mode="RGB"):
    """The frames, and the seconds that each is shown."""
    frames, delays = [], []
    with Image.open(path) as image:
        for frame in ImageSequence.Iterator(image):
            frames.append(np.asarray(frame.convert(mode)).astype(int))
            delays.append(frame.info.get("duration", 0) / 1000)
        assert len(frames) == 1 or image.info["loop"] == 0
    return np.array(frames), delays


def read_frames(path, size):
    if path.suffix == ".fsf":
        return read_fsf(path)[..., :3]
    return read_animated_image(path)[0] if path.suffix in PILLOW_FORMATS else decode(path, size)


def counting_scene(frames, fps=5, size="64x64", **movie):
    """Frame k is a flat grey, of level 20 + 16 (k mod 14)."""
    return {"movie": {"size": size, "fps": fps, "duration": f"{frames}f", **movie},
            "render": {"transfer": "none", "samples": 1, "dither": False},
            "background": "=(20 + 16 * (round(frame) % 14)) / 255"}


def frame_numbers(frames):
    """Which of a counting scene's frames these are."""
    numbers = (frames.mean(axis=(1, 2, 3)) - 20) / 16
    assert np.abs(numbers - numbers.round()).max() < 0.2
    return numbers.round().astype(int).tolist()


def ball_scene(frames, fps=5, size="96x64", **keys):
    """A striped ball that crosses a floor."""
    ball = {"shape": "sphere", "position": {"0%": [-2, 1, 0], "100%": [2, 1, 0]},
            "material": {"color": "tomato", "pattern": {"type": "stripes", "count": 6, "color": "white"}}}
    return {"movie": {"size": size, "fps": fps, "duration": f"{frames}f"},
            "background": {"top": "#4878c0", "bottom": "#d0d8e8"},
            "camera": {"position": [0, 3, 8], "target": [0, 1, 0]},
            "lights": [{"type": "ambient", "color": 0.2}, {"type": "point", "position": [4, 8, 6]}],
            "objects": [{"shape": "plane"}, ball], **keys}


def write_rising_tones(path, seconds):
    """Second k is a tone of 300 (k + 1) Hz."""
    time = np.arange(int(seconds * 22050)) / 22050
    with wave.open(str(path), "wb") as sound:
        sound.setparams((1, 2, 22050, 0, "NONE", ""))
        sound.writeframes((12000 * np.sin(2 * np.pi * 300 * (time // 1 + 1) * time)).astype("<i2").tobytes())


def listing(folder):
    """Every file and every empty folder."""
    leaves = [path for path in folder.rglob("*") if path.is_file() or not any(path.iterdir())]
    return sorted(str(path.relative_to(folder)) for path in leaves)
