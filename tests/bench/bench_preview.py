"""How long a person waits to see an edit."""
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from timing import PROGRAM, ROOT, Timing, interleave, result, run

sys.path.append(str(ROOT / "tests/e2e"))
from live import Live  # noqa: E402


def start_to_file(folder):
    previews = {f"a preview of {name}": [PROGRAM, "preview", ROOT / "anims" / name, "--size", "720p"]
                for name in ("reflect.ray", "orbit.yaml")}
    times = interleave({"orrery --version": [PROGRAM, "--version"], **previews}, folder, repeats=9)
    start_up = times.pop("orrery --version").wall
    for name, timing in times.items():
        result(f"{name} against --version", timing.wall / start_up, at_most=3)


def save_to_picture(folder):
    """The requests are the page's: it waits for a new state, then asks for a coarse picture."""
    shutil.copytree(ROOT / "anims", folder / "anims")
    scene = folder / "anims/orbit.yaml"
    with ThreadPoolExecutor(1) as waiter, Live(folder, scene) as live:
        def save():
            reloaded = waiter.submit(live.state, after=live.state())
            time.sleep(0.05)
            began = time.perf_counter()
            with scene.open("a") as file:
                file.write("# edited\n")
            assert reloaded.result()["messages"] == [] and live.get("picture?coarse=640").status == 200
            return Timing(time.perf_counter() - began)

        times = interleave({"from a save to a new picture": save, "one preview": [PROGRAM, "preview", scene]}, folder)
    result("a live reload against one preview command",
           times["from a save to a new picture"].wall / times["one preview"].wall, at_most=1)


run(start_to_file, save_to_picture)
