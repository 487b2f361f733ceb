"""What a stranger gets, tried from outside the checkout: the .deb, `cmake --install`, and FetchContent."""
import json
import os
import pty
import re
import shutil
import subprocess

import jsonschema
import pytest
import yaml
from scipy.io import netcdf_file

from harness import PROGRAM, ROOT, SANITIZED
from movies import decode

pytestmark = pytest.mark.skipif(SANITIZED, reason="what is installed is never sanitized")

BUILD = PROGRAM.parent
SCENE = "movie: {size: 64x36, fps: 10, duration: 1s}\nbackground: '#402010'\nobjects: [{scale: '=1 + t'}]\n"
STL = "solid\nfacet normal 0 1 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 0 1\nendloop\nendfacet\nendsolid\n"
EXAMPLE_TARGET = "add_executable(example example.c)\ntarget_link_libraries(example orrery::orrery)\n"


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def count_frames(movie):
    return int(call("ffprobe", "-v", "error", "-count_frames", "-show_entries", "stream=nb_read_frames", "-of",
                    "csv=p=0", movie))


def write_trajectory(path):
    """Two atoms that move apart, as AMBER stores them."""
    with netcdf_file(path, "w", version=2) as file:
        file.Conventions, file.ConventionVersion = "AMBER", "1.0"
        for name, length in ("frame", None), ("spatial", 3), ("atom", 2):
            file.createDimension(name, length)
        positions = file.createVariable("coordinates", "f", ("frame", "atom", "spatial"))
        positions.units = "angstrom"
        positions[:] = [[[0, 0, 0], [x, 0, 0]] for x in (1, 2, 3)]


def assert_model_and_trajectory_show(command, folder, **options):
    """Each needs a library that is loaded only on demand."""
    (folder / "part.stl").write_text(STL)
    write_trajectory(folder / "run.nc")
    for shape, name in ("model", "part.stl"), ("particles", "run.nc"):
        scene = {"movie": {"size": "64x36", "duration": "3f"}, "background": "black",
                 "objects": [{"shape": shape, "file": name}]}
        (folder / "data.yaml").write_text(json.dumps(scene))
        call(*command("data.yaml"), cwd=folder, **options)
        frames = decode(folder / "out.mp4", (64, 36))
        assert len(frames) == 3 and 0.01 < (frames.max(axis=-1) > 40).mean() < 0.9


def assert_example_works(example, folder, **options):
    (folder / "scene.yaml").write_text(SCENE)
    assert call(example, "scene.yaml", "out.mp4", cwd=folder, **options) == "64x36, first red 64\n"
    assert count_frames(folder / "out.mp4") == 10
    assert_model_and_trajectory_show(lambda name: [example, name, "out.mp4"], folder, **options)


def build_project(folder, body, *options):
    shutil.copy(ROOT / "docs/example.c", folder)
    (folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.21)\nproject(mine C)\n{body}")
    call("cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja", *options)
    call("cmake", "--build", folder / "build", "--target", "example")
    return folder / "build/example"


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", cwd=folder)
    return next(folder.glob("orrery_*.deb"))


@pytest.fixture(scope="module")
def usr(package):
    call("dpkg", "-x", package, package.parent / "root")
    return package.parent / "root/usr"


def test_the_package_renders_an_example(usr, tmp_path):
    call(usr / "bin/orrery", "render", usr / "share/orrery/examples/orbit.yaml", "--size", "64x36", "--duration", "5f",
         cwd=tmp_path)
    assert count_frames(tmp_path / "orbit.mp4") == 5
    assert_model_and_trajectory_show(lambda name: [usr / "bin/orrery", "render", name, "-o", "out.mp4"], tmp_path)


def test_the_package_depends_on_each_library_and_a_font(package, usr):
    depends = re.findall(r"(?:^|, )([^ ,\n]+)", call("dpkg-deb", "-f", package, "Depends"))
    needed = re.findall(r"NEEDED +(\S+)", call("objdump", "-p", usr / "bin/orrery"))
    owners = set(re.findall(r"^[^:]+", call("dpkg", "-S", *(f"*-linux-gnu/{name}" for name in needed)), re.MULTILINE))
    assert any(owner.startswith("libavcodec") for owner in owners)
    assert {owner for owner in owners if not owner.endswith("-cross")} | {"fonts-inter"} <= set(depends)
    for on_demand in "libassimp", "libnetcdf":
        assert any(name.startswith(on_demand) for name in depends) and on_demand not in " ".join(needed)
    assert call("dpkg", "-s", *depends).count("Status: install ok installed") >= len(depends)


def test_the_library_exports_its_header_and_nothing_else(usr):
    declared = re.findall(r"^ORRERY_API .*?(\w+)\(", (usr / "include/orrery/orrery.h").read_text(), re.MULTILINE)
    exported = call("nm", "-D", "--defined-only", "--format=just-symbols", next(usr.glob("lib*/**/liborrery.so")))
    assert sorted(exported.split()) == sorted(declared) and declared
    call("clang++", "-std=c++11", "-Wall", "-Wpedantic", "-Werror", "-fsyntax-only", "-xc++",
         usr / "include/orrery/orrery.h")


def test_the_example_builds_with_pkg_config(usr, tmp_path):
    folder = next(usr.glob("lib*/**/pkgconfig"))
    env = {**os.environ, "PKG_CONFIG_PATH": str(folder), "LD_LIBRARY_PATH": str(folder.parent)}
    flags = call("pkg-config", "--cflags", "--libs", "orrery", env=env).split()
    call("cc", usr / "share/doc/orrery/docs/example.c", "-o", tmp_path / "example", *flags)
    assert_example_works(tmp_path / "example", tmp_path, env=env)


def test_the_example_builds_with_find_package(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    assert (tmp_path / "prefix/share/zsh/site-functions/_orrery").exists()
    example = build_project(tmp_path, "find_package(orrery 0.1 REQUIRED)\n" + EXAMPLE_TARGET,
                            f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    assert_example_works(example, tmp_path)


def test_the_example_builds_with_fetch_content(tmp_path):
    origin = tmp_path / "origin"
    for name in "src", "include":
        shutil.copytree(ROOT / name, origin / name)
    shutil.copy(ROOT / "CMakeLists.txt", origin)
    for command in "init -b main", "add .", "commit -m Import":
        call("git", "-c", "user.name=test", "-c", "user.email=test@example.org", *command.split(), cwd=origin)
    fetch = (f"include(FetchContent)\nFetchContent_Declare(orrery GIT_REPOSITORY file://{origin} GIT_TAG main)\n"
             "FetchContent_MakeAvailable(orrery)\n")
    # A build type with no flags compiles soonest.
    assert_example_works(build_project(tmp_path, fetch + EXAMPLE_TARGET, "-DCMAKE_BUILD_TYPE=None"), tmp_path)


def test_the_man_page_is_sound_and_has_every_flag(usr):
    page = usr / "share/man/man1/orrery.1"
    problems = subprocess.run(["mandoc", "-Tlint", "-Wwarning", page], capture_output=True, text=True).stdout
    assert [line for line in problems.splitlines() if "missing date" not in line] == []
    text = re.sub(".\b", "", call("mandoc", "-Tascii", page))
    flags = set(re.findall(r"--[a-z-]+", call(PROGRAM, "render", "--help") + call(PROGRAM, "preview", "--help")))
    assert len(flags) > 20 and flags <= set(re.findall(r"--[a-z-]+", text))


COMPLETIONS = [("ren", "render"), ("render sce", "render scene.yaml"), ("render a --sh", "render a --shard"),
               ("preview a --sh", "preview a --sheet"), ("render a --quality d", "render a --quality draft"),
               ("render a --quality=b", "render a --quality=best"), ("render a -o sce", "render a -o scene.yaml"),
               ("render a --fps sce", "render a --fps sce")]


@pytest.mark.parametrize("shell, setup", [
    (["bash", "--norc", "-i"], "source {}/share/bash-completion/completions/orrery"),
    (["zsh", "-f", "-i"], "fpath+=({}/share/zsh/vendor-completions); autoload compinit; compinit -u -D"),
])
def test_tab_completes(usr, tmp_path, shell, setup):
    (tmp_path / "scene.yaml").touch()
    typing = [setup.format(usr), 'orrery() { echo "${*%=}" >>completed; }',
              *(f"orrery {typed}\t" for typed, _ in COMPLETIONS)]
    master, slave = pty.openpty()
    with subprocess.Popen(shell, cwd=tmp_path, stdin=slave, stdout=slave, stderr=slave, start_new_session=True,
                          env={"PATH": os.environ["PATH"], "HOME": str(tmp_path), "TERM": "xterm"}) as process:
        for line in typing:
            shown = b""
            while b"\033[?2004h" not in shown:  # the line editor turns bracketed paste on at each prompt
                shown += os.read(master, 4096)
            os.write(master, f"{line}\n".encode())
        os.write(master, b"exit\n")
        process.wait(60)
    os.close(master)
    os.close(slave)
    assert (tmp_path / "completed").read_text().splitlines() == [completed for _, completed in COMPLETIONS]


def as_an_editor_reads(path):
    """JSON has only texts for keys, and YAML 1.2 has no base-60 numbers."""
    class Loader(yaml.SafeLoader):
        pass
    for tag in "int", "float":
        Loader.add_constructor(f"tag:yaml.org,2002:{tag}",
                               lambda _, node: node.value if ":" in node.value else yaml.safe_load(node.value))
    return json.loads(json.dumps(yaml.load(path.read_text(), Loader)))


def test_the_schema_takes_every_example_and_refuses_mistakes(usr):
    schema = json.loads((usr / "share/orrery/orrery.schema.json").read_text())
    kind = jsonschema.validators.validator_for(schema)
    kind.check_schema(schema)
    examples = sorted((usr / "share/orrery/examples").rglob("*.yaml"))
    assert len(examples) == len(list((ROOT / "anims").rglob("*.yaml"))) > 0
    for path in examples:
        assert [error.message for error in kind(schema).iter_errors(as_an_editor_reads(path))] == [], path.name
    for mistake in {"objets": []}, {"objects": [{"shape": "teapot"}]}, {"movie": {"loop": [1]}}:
        assert not kind(schema).is_valid(mistake)
