"""Every example in anims/, and every keyframe file that the manual shows, checks and renders without a warning.

A block fenced as `yaml` is a whole keyframe file, and may name the files in anims/. One fenced as `yaml fragment` is
not run.
"""
import re
import shutil

import pytest

from harness import ROOT, Orrery, read_image

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = sorted(path.name for path in (ROOT / "anims").iterdir() if path.suffix in (".yaml", ".ray"))


def find_blocks():
    for page in PAGES:
        text = page.read_text()
        for block in re.finditer(r"^ *```yaml\n(.*?)^ *```$", text, re.MULTILINE | re.DOTALL):
            line = text.count("\n", 0, block.start()) + 1
            yield f"{page.stem}-line-{line}.yaml", block[1]


BLOCKS = dict(find_blocks())


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    orrery = Orrery(shutil.copytree(ROOT / "anims", tmp_path_factory.mktemp("docs") / "anims"))
    for name, text in BLOCKS.items():
        orrery.write(text, name)
    return orrery


def test_all_pass_the_check(examples):
    assert any(name.startswith("tutorial") for name in BLOCKS) and "orrery.yaml" in EXAMPLES
    assert examples.run("check", *EXAMPLES, *BLOCKS, "--quiet").stderr == ""


@pytest.mark.parametrize("name", [*EXAMPLES, *BLOCKS])
def test_it_renders(examples, name):
    done = examples.run("preview", name, "--time", "40%", "--size", "48x27", "--quality", "draft", "--quiet",
                        "-o", "picture.png")
    assert done.stderr == ""
    picture = read_image(examples.folder / "picture.png")
    if name in EXAMPLES or "objects:" in BLOCKS[name]:
        assert picture.std(axis=(0, 1)).max() > 1, "the picture is blank"
