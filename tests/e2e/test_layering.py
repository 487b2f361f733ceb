"""The folders of src/ show the design: docs/architecture.md describes it, and this holds it."""
import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest

from harness import ROOT

SOURCE = ROOT / "src"
MOST_FILES = 18

# What each part may include, besides itself and base.
MAY_USE = {
    "base": "",
    "system": "",
    "timeline": "",
    "scene": "",
    "trace": "scene",
    "overlay": "scene",
    "media": "system timeline scene",
    "particles": "system timeline scene",
    "animation": "system timeline scene particles",
    "load": "system timeline scene particles animation media",
    "job": "system timeline scene animation trace overlay media",
    "preview": "timeline scene animation overlay job",
    "live": "system timeline scene particles animation load media job preview",
    "api": "scene animation load trace job",
    "cli": "system timeline scene particles animation load trace media job preview live",
    "install": "load cli",
}

FILES = sorted(path.relative_to(SOURCE) for path in SOURCE.rglob("*.[ch]"))


def includes(file):
    return re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', (SOURCE / file).read_text(), re.MULTILINE)


def own_includes(file):
    found = [path for name in includes(file) for path in (SOURCE / name, SOURCE / file.parent / name) if path.is_file()]
    return [path.resolve().relative_to(SOURCE) for path in found]


EDGES = [(file, header) for file in FILES for header in own_includes(file)]


def find_circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_each_part_uses_only_those_that_it_may():
    assert {file.parts[0] for file in FILES} == set(MAY_USE) and len(EDGES) > len(FILES)
    assert find_circle({part: others.split() for part, others in MAY_USE.items()}) == []
    assert [f"{file} includes {header}" for file, header in EDGES
            if header.parts[0] not in [file.parts[0], "base", *MAY_USE[file.parts[0]].split()]] == []


def test_no_folders_include_each_other_in_a_circle():
    graph = defaultdict(dict)
    for file, header in EDGES:
        if header.parent != file.parent:
            graph[file.parent][header.parent] = f"{file} includes {header}"
    circle = find_circle(graph)
    if circle:
        pytest.fail("\n".join(graph[folder][other] for folder, other in zip(circle, circle[1:])))


def test_no_folder_is_crowded():
    counts = Counter(str(file.parent) for file in FILES)
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def test_only_media_uses_libav():
    users = {file for file in FILES for name in includes(file) if name.startswith(("libav", "libsw"))}
    while more := {file for file, header in EDGES if header in users} - users:
        users |= more
    assert users and sorted(str(file) for file in users if file.parts[0] != "media") == []
