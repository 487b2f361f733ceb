"""The live page, used in Chromium as a person would."""
import base64
import io
import json
import time

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

from browser import browser  # noqa: F401
from harness import psnr, read_image
from live import Live, replace

CAMERA = "camera: {orbit: {elevation: 20, azimuth: {0%: 0, 100%: 90}}}\n"
SCENE = """movie: {size: 160x90, fps: 10, duration: 4.1s}
background: "#203040"
objects:
  - name: <i>ball
    position: {0s: [-2, 0, 0], 1.3s: [0, 1, 0], 4s: [2, 0, 0]}
    material: {color: tomato, pattern: {type: stripes}}
  - {shape: box, size: [5, 0.3, 3], position: [0, -1.2, 0]}
"""


class Page:
    def __init__(self, driver, live):
        self.driver, self.live = driver, live
        driver.set_window_size(1280, 800)
        driver.get(live.address)
        self.settle()

    def __getitem__(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def wait(self, condition):
        return WebDriverWait(self.driver, 60, poll_frequency=0.02).until(lambda _: condition())

    def actions(self):
        return ActionChains(self.driver, duration=0)

    def press(self, *keys):
        self.actions().send_keys(*keys).perform()
        return self.frame()

    def frame(self):
        return int(self["#ruler"].get_attribute("aria-valuenow"))

    def pixels(self):
        url = self.driver.execute_script("return document.querySelector('canvas').toDataURL()")
        return read_image(io.BytesIO(base64.b64decode(url.split(",")[1])))[..., :3]

    def settle(self, status="Final"):
        self.wait(lambda: self["#status"].text == status)
        return self.pixels()


@pytest.fixture
def page(browser, orrery):  # noqa: F811
    with Live(orrery.folder, orrery.write(SCENE + CAMERA, "edited.yaml")) as live:
        browser.get_log("browser")
        yield Page(browser, live)
        assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []
        browser.get("about:blank")


def test_scrubbing_stepping_and_saving(page, orrery):
    ruler = page["#ruler"]
    width = ruler.size["width"]
    marks = [(key.rect["x"] + key.rect["width"] / 2 - ruler.rect["x"]) / width
             for key in ruler.find_elements(By.CLASS_NAME, "key")]
    assert marks == pytest.approx([0, 1.3 / 4, 1], abs=0.01)

    drag = page.actions().move_to_element(ruler).click_and_hold()
    for _ in range(5):
        drag.move_by_offset(width // 20, 0)
    drag.release().perform()
    assert page.frame() == 30 and page["#time"].text == "3.00 s"
    frame = orrery.preview(SCENE + CAMERA, "--frame", 30)
    assert np.array_equal(page.settle(), frame)

    keys = [Keys.RIGHT, Keys.UP, Keys.LEFT, Keys.HOME, Keys.LEFT, Keys.HOME, Keys.DOWN, Keys.END]
    assert [page.press(key) for key in keys] == [31, 13, 12, 0, 40, 0, 13, 40]

    # Saving straight after a move waits for the finished frame.
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                {"behavior": "allow", "downloadPath": str(orrery.folder)})
    page.actions().key_down(Keys.SHIFT).send_keys(Keys.LEFT).key_up(Keys.SHIFT).send_keys("s").perform()
    saved = orrery.folder / "edited-0030.png"
    page.wait(lambda: saved.exists() and saved.stat().st_size)
    assert saved.read_bytes() == (orrery.folder / "preview.png").read_bytes()


def test_playing_keeps_real_time_and_loops(page):
    began = time.monotonic()
    page["#play"].click()
    started = time.monotonic()
    page.wait(lambda: int(page["canvas"].get_attribute("data-frame")) >= 5)
    stopping = time.monotonic()
    frame = page.press(" ")
    longest = time.monotonic() - began
    assert longest > 4 or 10 * (stopping - started) - 5 <= frame <= 10 * longest
    page.settle()
    assert page.frame() == frame

    page.press(Keys.END, Keys.LEFT, " ")
    page.wait(lambda: page.frame() < 30)
    page.press(Keys.END, Keys.LEFT, "l", " ")
    page.wait(lambda: page["#play"].get_attribute("aria-pressed") == "false")
    assert page.frame() == 40


def test_editing_breaking_and_mending(page, orrery):
    page.press(Keys.DOWN)
    path = orrery.folder / "edited.yaml"
    edited = SCENE.replace("tomato", "teal").replace("fps: 10", "fps: 20") + CAMERA
    replace(path, edited)
    page.wait(lambda: page.frame() == 26)
    good = page.settle()
    assert np.array_equal(good, orrery.preview(edited, "--time", 1.3))

    replace(path, edited.replace("color: teal", "color: <img src=x>"))
    page.settle("Error")
    shown = page["#messages"].text
    assert "edited.yaml:6:" in shown and "material: {color: <img src=x>" in shown
    assert "<i>ball" in page["#tracks"].text and not page.driver.find_elements(By.CSS_SELECTOR, "main img, footer i")
    assert np.array_equal(page.pixels(), good)

    replace(path, SCENE + CAMERA)
    assert not np.array_equal(page.settle(), good)
    assert page.frame() == 13 and not page["#messages"].is_displayed()

    page.live.stop()
    page.settle("Disconnected")


def test_a_dragged_camera_can_be_pasted_into_the_file(page, orrery):
    page.press(Keys.DOWN)
    own = page.settle()
    canvas = page["canvas"]
    page.actions().drag_and_drop_by_offset(canvas, -100, 50).perform()
    page.driver.execute_script("arguments[0].dispatchEvent(new WheelEvent('wheel', {deltaY: 350}))", canvas)
    for name in ("Pan", "Tilt", "Track right"):
        page[f"input[name='{name}']"].send_keys(Keys.RIGHT * 4)
    dragged = page.settle()
    assert page.frame() == 13 and not np.array_equal(dragged, own)

    page.driver.execute_cdp_cmd("Browser.grantPermissions",
                                {"permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]})
    page["#copy"].click()
    page.wait(page["#copied"].is_displayed)
    keys = page.driver.execute_script("return navigator.clipboard.readText()")
    assert all(f"{name}: {{1.3s: " in keys for name in ("azimuth", "pan", "tilt", "track", "zoom"))
    assert psnr(orrery.preview(SCENE + keys, "--frame", 13), dragged) > 50

    # The scene follows the hand: the camera has gone right and up from its 29 and 20 degrees.
    forward = orrery.inspect(SCENE + keys, "--set", "camera.pan=0", "--set", "camera.tilt=0")["camera"]["forward"]
    assert np.degrees(np.arctan2(-forward[0], -forward[2])) > 50 and np.degrees(np.arcsin(-forward[1])) > 30

    page["#copied button"].click()
    page["#reset"].click()
    assert np.array_equal(page.settle(), own)
    assert (orrery.folder / "edited.yaml").read_text() == SCENE + CAMERA


def test_everything_stays_in_reach_in_a_small_window(page):
    for width, height in ((360, 560), (640, 480), (800, 420)):
        page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        hidden = page.driver.execute_script("""
            const items = document.querySelectorAll('canvas, input, #ruler, body > :not(dialog) button');
            return [...items].filter((item) => {
                const {x, y, width, height} = item.getBoundingClientRect();
                return width < 20 || document.elementFromPoint(x + width - 4, y + height - 4) !== item;
            }).map((item) => item.id || item.name)""")
        size = page["canvas"].size
        page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        assert hidden == [], (width, height)
        assert size["height"] > 150 and size["width"] / size["height"] == pytest.approx(16 / 9, abs=0.03)


@pytest.mark.parametrize("unit", [1e-10, 1e11])
def test_dragging_is_the_same_in_any_unit(page, orrery, unit):
    def dragged(scale, frames):
        ball = {"radius": scale, "position": [7000 * scale, 0, 0], "material": {"pattern": {"type": "stripes"}}}
        movie = {"size": "160x90", "fps": frames, "duration": 1}
        replace(orrery.folder / "edited.yaml", json.dumps({"movie": movie, "objects": [ball]}))
        page.wait(lambda: page["#frame"].text.endswith(f"/ {frames - 1}"))
        own = page.settle()
        page.actions().drag_and_drop_by_offset(page["canvas"], 80, 120).perform()
        moved = page.settle()
        page.press("r")
        assert psnr(moved, own) < 30
        return moved

    assert psnr(dragged(1, 5), dragged(unit, 6)) > 45
