"""Movies play and seek in a real browser."""
import base64

import pytest

from browser import browser  # noqa: F401
from movies import counting_scene, write_rising_tones

# Gives the level of the grey that is shown at each time, and then plays to the end.
WATCH = """
const [times, done] = arguments;
const video = document.querySelector('video');
const event = name => new Promise((resolve, reject) => {
    video.addEventListener(name, resolve, {once: true});
    video.onerror = () => reject(video.error.message);
});
const context = document.createElement('canvas').getContext('2d');
(async () => {
    video.src = URL.createObjectURL(await (await fetch(video.dataset.movie)).blob());
    await event('loadeddata');
    const levels = [];
    for (const time of times) {
        const shown = new Promise(resolve => video.requestVideoFrameCallback(resolve));
        video.currentTime = time;
        await Promise.all([event('seeked'), shown]);
        context.drawImage(video, 0, 0);
        levels.push(context.getImageData(30, 30, 1, 1).data[1]);
    }
    await Promise.all([event('ended'), video.play()]);
    return {levels, duration: video.duration, width: video.videoWidth, sound: video.webkitAudioDecodedByteCount};
})().then(done, problem => done({problem: String(problem)}));
"""


@pytest.mark.parametrize("kind", ["mp4", "webm"])
def test_it_plays_and_seeks_across_parts(orrery, browser, kind):  # noqa: F811
    write_rising_tones(orrery.folder / "tones.wav", 6)
    orrery.run("render", orrery.write(counting_scene(45, fps=10, audio="tones.wav")), "-o", f"a.{kind}")
    movie = base64.b64encode((orrery.folder / f"a.{kind}").read_bytes()).decode()
    page = orrery.write(f'<video data-movie="data:video/{kind};base64,{movie}"></video>', "page.html")
    browser.get((orrery.folder / page).as_uri())
    frames = [33, 7, 20, 19, 44, 1, 38]
    seen = browser.execute_async_script(WATCH, [(k + 0.5) / 10 for k in frames])
    assert "problem" not in seen
    assert seen["levels"] == pytest.approx([20 + 16 * (k % 14) for k in frames], abs=2)
    assert seen["duration"] == pytest.approx(4.5, abs=0.02) and seen["width"] == 64 and seen["sound"] > 0
