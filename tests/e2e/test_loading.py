"""Input as it reaches the program: encodings, pipes, textures, bare files and limits."""
import io
import json
import resource

import numpy as np
import pytest
from PIL import Image, ImageColor

from harness import ROOT, SANITIZED

SMALL = ("--size", "64x36")
DUMP = "".join(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n0 4\n0 4\n0 4\n"
               f"ITEM: ATOMS id type x y z vx\n1 1 1 1 {1 + step / 2} 0\n2 1 3 1 3 1\n3 1 1 3 3 2\n"
               for step in range(3))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_word_processors_file_reads_as_the_clean_one(orrery, encoding):
    typed = ("Movie:\r\n\xa0\xa0size: 640\xa0×\xa0480\r\n  duration: 2 s\r\n"
             "objects:\r\n  - {name: “café”, shape: Box}\r\n")
    scene = orrery.inspect(typed.encode(encoding))
    assert (scene["size"], scene["frames"]) == ([640, 480], 60)
    assert (scene["objects"][0]["name"], scene["objects"][0]["shape"]) == ("café", "box")


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_a_pipe_names_files_from_the_current_folder(orrery, name):
    orrery.write("objects: [{name: base}]", "base.yaml")
    scene = json.loads(orrery.run("inspect", name, input="scene: base.yaml\n" + "# padding\n" * 9000).stdout)
    assert scene["objects"][0]["name"] == "base"


def test_every_css_colour_comes_out_as_itself(orrery):
    names = sorted(ImageColor.colormap)
    objects = [{"shape": "box", "position": [k - (len(names) - 1) / 2, 0, 0], "material": {"emission": name}}
               for k, name in enumerate(names)]
    picture = orrery.preview({"movie": {"size": [len(names), 1]}, "render": {"samples": 1}, "lights": [],
                              "camera": {"projection": "orthographic", "height": 1, "position": [0, 0, 5]},
                              "objects": objects})
    assert picture[0].tolist() == [list(ImageColor.getrgb(name)) for name in names]


def test_the_default_lights_model_a_sphere_and_never_clip(orrery):
    picture = orrery.preview("objects: [{shape: sphere}]", "--size", "96x96")
    assert 230 < picture.max() < 255
    assert picture[30, 30].mean() > picture[66, 66].mean() + 50 > 100


def test_a_bad_texture_names_itself_and_the_line_that_asked(orrery):
    whole = io.BytesIO()
    Image.fromarray(np.random.default_rng(1).integers(0, 255, (32, 32, 3), np.uint8)).save(whole, "PNG")
    orrery.write(whole.getvalue()[:1500], "cut.png")
    orrery.write("not a picture", "wrong.png")
    names = ["missing.png", "cut.png", "wrong.png"]
    said = orrery.refusal("objects:\n" + "".join(f"  - material: {{pattern: {{file: {name}}}}}\n" for name in names))
    errors = [line for line in said.splitlines() if ": error: " in line]
    assert len(errors) == len(names)
    for line, (error, name) in enumerate(zip(errors, names), 2):
        assert error.startswith(f"scene.yaml:{line}:") and name in error


def test_the_starter_loads_without_a_warning(orrery):
    done = orrery.run("inspect", "-", input=orrery.run("init").stdout)
    assert done.stderr == ""
    assert "ball" in [entry["name"] for entry in json.loads(done.stdout)["objects"]]


@pytest.mark.parametrize("name, content", [("a \"b\": #é.ray", (ROOT / "anims/reflect.ray").read_text()),
                                           ("run [1]/dump.txt", DUMP)], ids=["ray", "particles"])
def test_a_bare_file_is_what_init_prints(orrery, name, content):
    bare = orrery.folder / orrery.write(content, name)
    printed = orrery.run("init", name).stdout
    flags = *SMALL, "--time", "40%"
    assert np.array_equal(orrery.preview(bare, *flags), orrery.preview(printed, *flags))


def test_bare_particles_play_with_z_up_while_the_camera_turns(orrery):
    bare = orrery.folder / orrery.write(DUMP, "dump.lammpstrj")
    first, *_, last = orrery.inspect_all(bare, "--particles")
    assert [frame["objects"][0]["positions"][0][2] for frame in (first, last)] == [1, 2]
    assert first["camera"]["up"][2] > 0.9
    assert np.dot(first["camera"]["forward"], last["camera"]["forward"]) < 0.9
    assert not np.array_equal(orrery.preview(bare, *SMALL),
                              orrery.preview(bare, *SMALL, "--set", "objects.0.color_by=vx"))


def test_one_snapshot_loops_and_flat_data_faces_the_camera(orrery):
    assert "loop: true" in orrery.run("init", orrery.write("2\n\nC 0 0 0\nO 1 1 1\n", "one.xyz")).stdout
    flat = orrery.folder / orrery.write("t,x,y\n0,0,0\n0,1,2\n1,1,0\n1,2,2\n", "flat.csv")
    camera = orrery.inspect(flat, "--time", "50%")["camera"]
    assert (camera["forward"], camera["up"]) == ([0, 0, -1], [0, 1, 0])


def cap_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


def test_files_past_their_limits_are_refused_within_2_gb(orrery):
    for name, size in ("big.yaml", 65 << 20), ("big.obj", 3 << 30):
        with open(orrery.folder / name, "wb") as sparse:
            sparse.truncate(size)
    orrery.write("objects: [{shape: mesh, file: big.obj}]", "mesh.yaml")
    orrery.write(f"objects: [&a {{children: [{'{},' * 1500}]}}{', *a' * 1500}]", "many.yaml")
    orrery.write("objects: [" + "1," * 5000001 + "]", "long.yaml")
    names = "big.yaml", "mesh.yaml", "many.yaml", "long.yaml"
    said = orrery.run("check", *names, status=2, preexec_fn=cap_memory).stderr
    for limit in "64 MiB", "1024 MiB", "2000000", "5000000 values":
        assert f"limit of {limit}" in said
