"""The README and the recipes do what they say, and the manual hangs together."""
import re
import shlex
import shutil

import numpy as np

from harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
DUMP = "".join(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\n"
               f"ITEM: ATOMS id type x y z vx vy vz\n1 1 {step} 4 4 1 0 0\n2 2 6 5 7 0 0 0\n" for step in range(3))


def save_keyframe_files(orrery, page):
    """Each YAML block starts with its file's name."""
    for name, body in re.findall(r"```yaml[ a-z]*\n# (\S+)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        orrery.write(body, name)


def test_every_recipe_runs_without_a_warning(orrery, monkeypatch):
    save_keyframe_files(orrery, "docs/recipes.md")
    for name, content in ("other.obj", TETRAHEDRON), ("dump.lammpstrj", DUMP):
        orrery.write(content, name)
    shutil.copytree(ROOT / "anims/data", orrery.folder / "data")
    for name, copy in ("helix.gro", "conf.gro"), ("helix.xtc", "run.xtc"):
        shutil.copy(ROOT / "anims/data" / name, orrery.folder / copy)
    monkeypatch.chdir(orrery.folder)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/recipes.md").read_text(), re.DOTALL)[1])
    for line in re.findall(r"^orrery ([^>\n]*)", (ROOT / "docs/recipes.md").read_text(), re.MULTILINE):
        small = [] if line.startswith("init") else ["--size", "32x18", "--fps", "2"]
        assert orrery.run(*shlex.split(line, comments=True), *small, "--quiet").stderr == "", line
    made = {path.name for path in orrery.folder.iterdir()}
    assert made >= {"turntable.mp4", "other.mp4", "loop.gif", "overlay.mov", "dump.mp4", "simulation.mp4", "shared.mp4",
                    "cutout.webm", "conf.mp4", "run.mp4", "walk.mp4"}


def test_the_loops_have_no_seam(orrery):
    for page, name in ("README.md", "ball.yaml"), ("docs/recipes.md", "loop.yaml"):
        save_keyframe_files(orrery, page)
        start, moved, end = (orrery.preview(orrery.folder / name, "--size", "64x36", "--time", time)
                             for time in ["0%", "2%", "100%"])
        assert np.abs(end - start).mean() < 0.01 < 0.2 < np.abs(moved - start).mean()


def anchors_of(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose)}


def test_every_link_leads_somewhere_and_every_page_is_linked():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            assert not anchor or anchor in anchors_of(target), f"{page.name} links to {name}#{anchor}"
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_gallery_has_every_example_and_stays_small():
    gallery = (ROOT / "docs/gallery.md").read_text()
    examples = [*ROOT.glob("anims/*.yaml"), *ROOT.glob("anims/*.ray")]
    assert [path.name for path in examples if f"(../anims/{path.name})" not in gallery] == [], "run docs/gallery.sh"
    pictures = [path for path in (ROOT / "docs").rglob("*") if path.suffix in {".png", ".jpg", ".gif", ".webp"}]
    assert 0 < sum(path.stat().st_size for path in pictures) < 3_000_000
