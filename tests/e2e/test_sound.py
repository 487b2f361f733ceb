"""movie.audio, judged on what decodes from the movie."""
import subprocess

import numpy as np
import pytest

from movies import counting_scene, probe, render, run_ffmpeg, write_rising_tones


def ffmpeg(orrery, arguments):
    subprocess.run(["ffmpeg", "-v", "error", *arguments.split()], cwd=orrery.folder, check=True)


def tones(path):
    """The pitch in each half second, or 0 for silence; and the sound's length."""
    samples = np.frombuffer(run_ffmpeg(path, "-vn", "-ac", "1", "-ar", "8000", "-f", "s16le"), "<i2")
    windows = [samples[start + 400:start + 3600] for start in range(0, len(samples) - 3600, 4000)]
    pitches = [np.abs(np.fft.rfft(window)).argmax() * 2.5 if window.std() > 100 else 0 for window in windows]
    return pitches, len(samples) / 8000


@pytest.mark.parametrize("name, codec", [("a.mp4", "aac"), ("a.webm", "opus"), ("a.mkv", "opus")])
def test_sound_is_cut_to_the_movie(orrery, name, codec):
    write_rising_tones(orrery.folder / "http:tones.wav", 5)
    path = render(orrery, counting_scene(15, audio="http:tones.wav"), name)
    assert tones(path) == ([300, 300, 600, 600, 900, 900], pytest.approx(3, abs=0.025))
    assert probe(path, "a")["codec_name"] == codec
    assert probe(path)["times"] == pytest.approx([k / 5 for k in range(15)], abs=0.008)


def test_sound_follows_a_range_and_ends_in_silence(orrery):
    write_rising_tones(orrery.folder / "tones.wav", 3)
    ffmpeg(orrery, "-i tones.wav -ac 6 tones.flac")
    path = render(orrery, counting_scene(30, fps=4, audio="tones.flac"), "a.mov", "--range", "6-15", "--step", 2)
    assert tones(path) == ([600, 900, 900, 0, 0], pytest.approx(2.5, abs=0.025))
    assert "cannot hold sound" in orrery.run("render", "scene.yaml", "-o", "a.gif").stderr


@pytest.mark.parametrize("name, content", [
    ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\ntones.wav\n#EXT-X-ENDLIST\n"),
    ("list.wav", "ffconcat version 1.0\nfile tones.wav\n"),
    ("empty.mp3", ""),
])
def test_a_playlist_is_not_a_sound(orrery, name, content):
    write_rising_tones(orrery.folder / "tones.wav", 1)
    scene = counting_scene(2, audio=orrery.write(content, name))
    assert f"cannot read the sound file {name}" in orrery.refusal(scene, "-o", "a.mp4", command="render")
    assert not list(orrery.folder.glob("a.mp4*"))


def audible(path):
    """When the sound is first and last heard."""
    samples = np.frombuffer(run_ffmpeg(path, "-vn", "-ac", "1", "-ar", "8000", "-f", "s16le"), "<i2")
    return tuple(np.flatnonzero(np.abs(samples) > 3000)[[0, -1]] / 8000)


@pytest.mark.parametrize("source, codec", [("late.mkv", "flac"), ("late.mov", "pcm_s16le"), ("late.mp4", "aac")])
def test_sound_that_starts_late_in_its_movie_starts_as_late_in_ours(orrery, source, codec):
    write_rising_tones(orrery.folder / "tones.wav", 1)
    ffmpeg(orrery, f"-f lavfi -i color=size=16x16:duration=2 -itsoffset 0.5 -i tones.wav -c:a {codec} {source}")
    scene = counting_scene(10, audio=source)
    assert audible(render(orrery, scene, "a.mp4")) == pytest.approx((0.5, 1.5), abs=0.01)
    assert audible(render(orrery, scene, "a.mp4", "--range", "1-9")) == pytest.approx((0.3, 1.3), abs=0.01)


@pytest.mark.parametrize("filler", ["zeros", "noise"])
@pytest.mark.parametrize("source", ["t.flac", "t.ac3", "t.eac3", "t.mp3", "t.aac", "t.m4a", "t.ogg", "t.opus"])
def test_damage_is_skipped_with_a_warning_and_the_rest_keeps_its_time(orrery, source, filler):
    write_rising_tones(orrery.folder / "tones.wav", 4)
    ffmpeg(orrery, f"-i tones.wav -ar 48000 -page_duration 100000 {source}")
    scene = counting_scene(23, audio=source)
    whole = audible(render(orrery, scene, "a.mp4"))
    data = bytearray((orrery.folder / source).read_bytes())
    start, length = len(data) * 4 // 10, len(data) // 12
    data[start:start + length] = bytes(length) if filler == "zeros" else np.random.default_rng(1).bytes(length)
    orrery.write(bytes(data), source)
    said = orrery.run("render", "scene.yaml", "-o", "a.mp4").stderr
    assert said.count("warning") == 1 and f"{source} is damaged" in said
    assert tones(orrery.folder / "a.mp4")[0][5:8] == [900, 1200, 1200]
    # Bare AAC has neither times nor a steady rate, so what it lost can only be estimated.
    assert audible(orrery.folder / "a.mp4") == pytest.approx(whole, abs=0.1 if source == "t.aac" else 0.035)
