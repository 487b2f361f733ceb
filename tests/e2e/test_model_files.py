"""Each format of model: how it looks, which files it reads, and what is said of a bad one."""
import io
import os
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest

from gltf import SQUARE, Gltf, flat_view, model, png
from harness import read_image
from live import Live

RED, GREEN, BLUE, WHITE = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]
QUARTERS = [[RED, GREEN], [WHITE, [0, 0, 0]]]
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]], float)
FACES = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
SQUARE_OBJ = "".join(f"v {x} {y} 0\nvt {x / 2 + 0.5} {y / 2 + 0.5}\n" for x, y, _ in SQUARE) + "f 1/1 2/2 3/3 4/4\n"


def words(numbers):
    return " ".join(f"{number:g}" for number in np.ravel(numbers))


def text_stl(points=CORNERS, faces=FACES):
    loops = ("".join(f"vertex {words(points[k])}\n" for k in face) for face in faces)
    return "solid\n" + "".join(f"facet normal 0 0 1\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops) \
        + "endsolid\n"


def binary_stl():
    return b"solid".ljust(80) + struct.pack("<I", 4) + b"".join(
        struct.pack("<12fH", 0, 0, 0, *CORNERS[face].ravel(), 0) for face in FACES)


def ply(encoding):
    header = (f"ply\nformat {encoding} 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
              "element face 4\nproperty list uchar int vertex_indices\nend_header\n").encode()
    if encoding == "ascii":
        return header + "".join(f"{words(row)}\n" for row in [*CORNERS, *([3, *face] for face in FACES)]).encode()
    return header + struct.pack(">12f", *CORNERS.ravel()) + b"".join(struct.pack(">B3i", 3, *face) for face in FACES)


def collada(up):
    return f"""<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><up_axis>{up}_UP</up_axis></asset><library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="12">{words(CORNERS)}</float_array><technique_common>
<accessor source="#a" count="4" stride="3"><param name="X" type="float"/><param name="Y" type="float"/>
<param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="4"><input semantic="VERTEX" source="#v" offset="0"/><p>{words(FACES)}</p></triangles>
</mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="s"><node id="n">
<instance_geometry url="#g"/></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def fbx():
    indices = ",".join(f"{a},{b},{~c}" for a, b, c in FACES)
    return f"""; FBX 7.4.0 project file
FBXHeaderExtension: {{\nFBXVersion: 7400\n}}
GlobalSettings: {{\nProperties70: {{\nP: "UpAxis", "int", "Integer", "",2
P: "UnitScaleFactor", "double", "Number", "",10\n}}\n}}
Objects: {{\nGeometry: 1, "Geometry::", "Mesh" {{\nVertices: *12 {{\na: {words(10 * CORNERS).replace(" ", ",")}\n}}
PolygonVertexIndex: *12 {{\na: {indices}\n}}\n}}\nModel: 2, "Model::m", "Mesh" {{\nVersion: 232\n}}\n}}
Connections: {{\nC: "OO",2,0\nC: "OO",1,2\n}}
"""


def three_mf():
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in CORNERS)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in FACES)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("_rels/.rels", '<Relationships><Relationship Target="/3D/3dmodel.model" Id="r" Type='
                         '"http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>')
        archive.writestr("3D/3dmodel.model", f'<model><resources><object id="1" type="model"><mesh><vertices>{vertices}'
                         f'</vertices><triangles>{triangles}</triangles></mesh></object></resources>'
                         '<build><item objectid="1"/></build></model>')
    return file.getvalue()


def tetrahedron():
    file = Gltf()
    file.add("nodes", {"mesh": file.mesh(CORNERS, FACES)})
    return file


OBJ = "".join(f"v {words(p)}\n" for p in CORNERS) + "".join(f"f {words(np.add(f, 1))}\n" for f in FACES)
Y_UP = {"m.glb": tetrahedron().glb(), "m.gltf": tetrahedron().text(), "m.obj": OBJ, "wide.obj": OBJ.encode("utf-16"),
        "text.ply": ply("ascii"), "binary.ply": ply("binary_big_endian"), "y.dae": collada("Y")}
Z_UP = {"text.stl": text_stl(), "BINARY.STL": binary_stl(), "z.dae": collada("Z").encode("utf-16"), "m.fbx": fbx(),
        "m.3mf": three_mf()}
FILES = {**Y_UP, **Z_UP}


def quarters(picture):
    return picture[8::16, 8::16, :3]


def assert_shows(orrery, scene, expected):
    """Ambient light leaves a little of a highlight's grey on any colour."""
    np.testing.assert_allclose(quarters(orrery.preview(scene)), np.broadcast_to(expected, (2, 2, 3)), atol=60)


def matte(texture=None, **more):
    pbr = {"metallicFactor": 0, **({} if texture is None else {"baseColorTexture": texture})}
    return {"pbrMetallicRoughness": pbr, **more}


@pytest.mark.parametrize("name", FILES)
def test_each_format_stands_upright(orrery, name):
    orrery.write(FILES[name], name)
    objects = [{"shape": "model", "file": name, **keys} for keys in ({}, {"up": "y"}, {"up": "z"})]
    own, y, z = orrery.inspect({"objects": objects})["objects"]
    np.testing.assert_allclose([y["bounds"], z["bounds"]], [[[0, 0, 0], [1, 2, 3]], [[0, 0, -2], [1, 3, 0]]], atol=1e-6)
    assert own["bounds"] == (y if name in Y_UP else z)["bounds"] and own["triangles"] == 4


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith("obj")])
def test_a_file_cut_short_is_an_error_that_names_it(orrery, name):
    whole = FILES[name] if isinstance(FILES[name], bytes) else FILES[name].encode()
    for length in 0, len(whole) // 3, len(whole) * 3 // 4, len(whole) - 6:
        assert f"cannot read {name}: " in orrery.refusal(Path(orrery.write(whole[:length // 2 * 2], name)))


def test_no_damage_to_an_archive_ends_the_program(orrery):
    rng, names = np.random.default_rng(3), []
    for k in range(12):
        damaged = bytearray(three_mf())
        damaged[rng.integers(len(damaged))] ^= 0x55
        names.append(orrery.write(bytes(damaged), f"{k}.3mf"))
    assert "cannot read" in orrery.run("check", *names, status=2).stderr


@pytest.mark.parametrize("change, message", [
    (lambda j: j["accessors"][0].update(count=5), "accessor 0 reaches past the end"),
    (lambda j: j["accessors"][0].update(count=3), "names vertex 3, in a mesh of 3"),
    (lambda j: j["accessors"][0].update(type="VEC2"), "wrong type for POSITION"),
    (lambda j: j["bufferViews"][0].update(byteOffset=-4), "buffer view 0 reaches past"),
    (lambda j: j["nodes"][0].update(mesh=7), "entry 7 of its meshes"),
    (lambda j: j["nodes"][0].update(children=[0]), "node 0 lies inside itself"),
    (lambda j: j["nodes"].extend([{"children": [0]}] * 2), "node 0 has two parents"),
    (lambda j: j["nodes"].extend({"children": [k]} for k in range(1000)), "levels of nodes than the limit of 1000"),
    (lambda j: j["meshes"][0]["primitives"][0].update(mode=0), "only points or lines"),
    (lambda j: j.update(extensionsRequired=["EXT_meshopt_compression"]), "needs EXT_meshopt_compression")])
def test_a_wrong_gltf_is_explained(orrery, change, message):
    file = tetrahedron()
    change(file.json)
    assert message in orrery.refusal(model(orrery.write(file.glb(), "m.glb")))


def test_the_limit_on_triangles_is_met_before_reading_them(orrery):
    for name, content in (("m.stl", bytes(80) + struct.pack("<I", 50_000_001)),
                          ("m.ply", ply("ascii").replace(b"face 4", b"face 50000001"))):
        assert "triangles than the limit of 50000000" in orrery.refusal(model(orrery.write(content, name)))


def test_only_local_regular_files_are_read(orrery):
    os.mkfifo(orrery.folder / "pipe.bin")
    for uri, message in ("pipe.bin", "not an ordinary file"), ("https://example.invalid/m.bin", "only local files"):
        assert message in orrery.refusal(model(orrery.write(tetrahedron().text(uri), "m.gltf")))


def test_what_is_left_out_gets_one_warning(orrery):
    file = tetrahedron()
    file.json["extensionsUsed"] = ["KHR_materials_sheen", "KHR_texture_transform", "FB_ngon_encoding",
                                   "KHR_lights_punctual"]
    said = orrery.run("check", orrery.write(file.glb(), "m.glb")).stderr
    assert said.count("warning") == 1 and "without: KHR_materials_sheen, KHR_lights_punctual\n" in said


@pytest.mark.parametrize("transform, wrap, expected", [
    (None, 10497, QUARTERS), ({"offset": [0.5, 0]}, 10497, np.fliplr(QUARTERS)),
    ({"offset": [0, 0.5]}, 33071, [QUARTERS[1]] * 2), ({"offset": [0, 1]}, 33648, np.flipud(QUARTERS)),
    ({"rotation": np.pi / 2}, 10497, np.rot90(QUARTERS, -1)), ({"scale": [1, 0.5]}, 10497, [QUARTERS[0]] * 2)])
def test_a_texture_lies_as_gltf_says(orrery, transform, wrap, expected):
    file = Gltf()
    more = {"extensions": {"KHR_texture_transform": transform}} if transform else {}
    file.square(matte({"index": file.texture(QUARTERS, wrapS=wrap, wrapT=wrap), **more}))
    assert_shows(orrery, flat_view(orrery.write(file.glb(), "m.glb")), expected)


@pytest.mark.parametrize("scale, more", [(1, {}), (2, {}), (1, {"offset": [0.5, 0]})])
def test_each_map_keeps_its_own_size_and_place(orrery, scale, more):
    """The colour's map is dark in the picture's left half, and the emission's in the right, unless that is moved."""
    file = Gltf()
    halves = np.array([[[0, 0, 0], [255, 0, 0]]] * 2)
    glow = {"index": file.texture(halves[:, ::-1, ::-1].repeat(scale, 0).repeat(scale, 1)),
            "extensions": {"KHR_texture_transform": more} if more else {}}
    file.square(matte({"index": file.texture(halves)}, emissiveTexture=glow, emissiveFactor=[1, 1, 1]))
    expected = [[0, 0, 0], [255, 0, 255]] if more else [[0, 0, 255], [255, 0, 0]]
    assert_shows(orrery, flat_view(orrery.write(file.glb(), "m.glb")), [expected] * 2)


@pytest.mark.parametrize("mode, expected", [("OPAQUE", [255, 255]), ("MASK", [0, 255]), ("BLEND", [137, 225])])
def test_alpha_modes(orrery, mode, expected):
    file = Gltf()
    texture = {"index": file.texture([[[255, 0, 0, 64], [255, 0, 0, 192]]])}
    file.square(matte(texture, alphaMode=mode, extensions={"KHR_materials_unlit": {}}))
    picture = orrery.preview(flat_view(orrery.write(file.glb(), "m.glb")))
    np.testing.assert_allclose(picture[4:28, [8, 24], 0].mean(axis=0), expected, atol=6)


def test_only_a_two_sided_face_shows_from_behind_and_a_mirror_keeps_the_front(orrery):
    for two_sided, keys, color in ((False, {"rotate": [0, 180, 0]}, BLUE), (True, {"rotate": [0, 180, 0]}, WHITE),
                                   (False, {"scale": [-1, 1, 1]}, WHITE)):
        file = Gltf()
        file.square(matte(doubleSided=two_sided))
        assert_shows(orrery, flat_view(orrery.write(file.glb(), "m.glb"), **keys), color)


def test_emission_takes_its_strength(orrery):
    file = Gltf()
    strength = {"KHR_materials_emissive_strength": {"emissiveStrength": 4}}
    file.square(matte(emissiveFactor=[0.054, 0, 0], extensions=strength))
    picture = orrery.preview(flat_view(orrery.write(file.glb(), "m.glb"), lights=[]))
    np.testing.assert_allclose(picture[16, 16, :2], [128, 0], atol=1)


def test_vertex_colours_show_until_a_material_replaces_them(orrery):
    file = Gltf()
    file.square(matte(), COLOR_0=file.accessor([[0, 65535, 0]] * 4, "uint16", normalized=True))
    painted = "".join(f"v {words(p)} 0 1 0\n" for p in SQUARE) + "f 1 2 3 4\n"
    for name in orrery.write(file.glb(), "m.glb"), orrery.write(painted, "m.obj"):
        assert_shows(orrery, flat_view(name), GREEN)
        assert_shows(orrery, flat_view(name, material={"color": "red"}), RED)


@pytest.mark.parametrize("name", ["maps/Wood grain.png", "maps\\Wood grain.png", "MAPS/wood GRAIN.PNG",
                                  "C:\\Users\\ann\\chair\\maps\\Wood grain.png", "/home/ann/maps/Wood grain.png"])
def test_a_texture_is_found_beside_the_model(orrery, name):
    orrery.write(png(np.kron(QUARTERS, np.ones((8, 8, 1)))), "chair/maps/Wood grain.png")
    orrery.write(f"newmtl wood\nKd 0.1 0.1 0.1\nmap_Kd {name}\n", "chair/Old Name.mtl")
    file = orrery.write("mtllib old name.mtl\nusemtl wood\n" + SQUARE_OBJ, "chair/m.obj")
    assert_shows(orrery, flat_view(file), QUARTERS)


@pytest.mark.parametrize("options, expected", [
    ("-o 0.5", np.fliplr(QUARTERS)), ("-s 1 0.5", [QUARTERS[1]] * 2), ("-o 0 0.5 0 -s 1 0.5 1", [QUARTERS[0]] * 2),
    ("-mm 0 1 -o 0 .5 -clamp on -t 0 0 0", [QUARTERS[0]] * 2), ("-s -1 1 1", np.fliplr(QUARTERS))])
def test_a_texture_lies_as_mtl_says(orrery, options, expected):
    orrery.write(png(np.kron(QUARTERS, np.ones((8, 8, 1)))), "old wood.png")
    library = f"newmtl wood\r\n\tmap_Kd {options} old wood.png\r\n"
    orrery.write(library.encode("utf-16" if "-clamp" in options else "utf-8"), "m.mtl")
    assert_shows(orrery, flat_view(orrery.write("mtllib m.mtl\nusemtl wood\n" + SQUARE_OBJ, "m.obj")), expected)


def test_a_map_option_that_is_not_followed_is_named(orrery):
    orrery.write(png([[RED]]), "1")
    orrery.write("newmtl wood\nmap_Kd -mm 0.2 0.5 -s 2 2 1\n", "m.mtl")
    said = orrery.run("check", orrery.write("mtllib m.mtl\nusemtl wood\n" + SQUARE_OBJ, "m.obj")).stderr
    assert said.count("warning") == 1 and "without: the map option -mm\n" in said


def test_a_point_cloud_is_called_one(orrery):
    """Some declare a list that they never write, or no faces."""
    points = ply("ascii").replace(b"element face 4\n", b"").split(b"3 0 2 1")[0]
    clouds = {"list.ply": points, "none.ply": ply("binary_big_endian").replace(b"face 4", b"face 0"),
              "m.obj": OBJ.split("f")[0] + "p 1 2 3 4\n"}
    said = orrery.run("check", *(orrery.write(content, name) for name, content in clouds.items()), status=2).stderr
    assert said.count("only points or lines") == said.count("CSV table") == len(clouds)


def test_an_obj_does_without_its_materials(orrery):
    orrery.write("", "empty.mtl")
    orrery.write("newmtl paint\nKd 0 1 0\n", "replaced.mtl")
    objects = [{"shape": "model", "file": orrery.write(f"mtllib {name}.mtl\nusemtl paint\n{OBJ}", f"{name}.obj")}
               for name in ("missing", "empty", "replaced")]
    objects[2]["material"] = {"color": "red"}
    assert [shown["triangles"] for shown in orrery.inspect({"objects": objects})["objects"]] == [4, 4, 4]


def test_a_missing_texture_leaves_the_plain_colour(orrery):
    orrery.write("newmtl paint\nKd 0 1 0\nmap_Kd gone.png\n", "m.mtl")
    scene = flat_view(orrery.write("mtllib m.mtl\nusemtl paint\n" + SQUARE_OBJ, "m.obj"))
    assert "m.obj names the texture gone.png, which is missing" in orrery.run("check", orrery.write(scene)).stderr
    assert_shows(orrery, scene, GREEN)
    as_mesh = orrery.run("check", orrery.write({"objects": [{"shape": "mesh", "file": "m.obj"}]})).stderr
    assert "note" in as_mesh and "shape: model" in as_mesh


@pytest.mark.parametrize("shape", ["model", "mesh"])
def test_faces_may_name_normals_that_are_not_there(orrery, shape):
    for normals in "", "vn 0 0 1\n":
        orrery.write(f"v 0 0 0\nv 1 0 0\nv 0 1 0\n{normals}f 1//1 2//2 3//3\n", "m.obj")
        done = orrery.run("inspect", orrery.write({"objects": [{"shape": shape, "file": "m.obj"}]}))
        assert done.stderr.count("warning") == 1 and "normal" in done.stderr and '"triangles": 1' in done.stdout


@pytest.mark.parametrize("smooth, blends", [(None, True), (19, False), (21, True), (0, False)])
def test_edges_flatter_than_smooth_are_shaded_so(orrery, smooth, blends):
    """A roof whose ridge turns by 20 degrees, lit from one side. The STL's own normals are wrong."""
    drop = -np.tan(np.radians(10))
    points = np.array([[x, y, drop * abs(x)] for x in (-1, 0, 1) for y in (-1, 1)])
    name = orrery.write(text_stl(points, [[0, 2, 3], [0, 3, 1], [2, 4, 5], [2, 5, 3]]), "m.stl")
    keys = {"up": "y", "material": {"specular": 0}, **({} if smooth is None else {"smooth": smooth})}
    row = orrery.preview(flat_view(name, [{"type": "directional", "from": [2, 0, 1]}], **keys))[16, :, 0]
    assert row[29] - row[2] > 30 and (row[17] - row[14] < 12) == blends


def test_a_bare_model_turns_in_place_as_init_says(orrery):
    name = Path(orrery.write(text_stl(CORNERS * 50 + [900, -400, 70]), "far.stl"))
    frames = orrery.inspect_all(name, "--fps", "2")
    assert frames == orrery.inspect_all(orrery.run("init", name).stdout, "--fps", "2")
    bounds = np.array([frame["objects"][0]["bounds"] for frame in frames])
    assert abs(bounds[:, :, [0, 2]]).max() < 0.8 and np.allclose(bounds[:, :, 1], [0, 2])
    picture = orrery.preview(name, "--size", "96x54", "--set", "background=transparent")
    rows = np.flatnonzero((picture[..., 3] == 255).any(axis=1))
    assert 0 < rows[0] and rows[-1] < 53 and len(rows) > 0.6 * 54
    shadow = (picture[..., 3] > 20) & (picture[..., :3].max(axis=2) < 20)
    assert shadow.sum() > 20 and picture[0, 0, 3] == 0


def test_a_bare_model_takes_the_transfer_that_is_set(orrery):
    file = Gltf()
    file.square(matte({"index": file.texture([[[128] * 3]])}, extensions={"KHR_materials_unlit": {}}))
    flags = "--size", "16x9", "--set", "render={transfer: none}"
    assert abs(orrery.preview(Path(orrery.write(file.glb(), "m.glb")), *flags)[4, 8] - 128).max() < 12


def test_a_bare_model_loops_with_its_clip(orrery):
    file = tetrahedron()
    file.clip((0, "translation", "LINEAR", [0, 1.5, 3], [[0, 0, 0], [0, -3, 0], [0, 0, 0]]))
    shown = orrery.inspect(Path(orrery.write(file.glb(), "m.glb")), "--fps", "10", "--time", "1.5s")
    thing, floor = shown["objects"]
    assert shown["frames"] % 30 == 0 and floor["position"][1] == pytest.approx(thing["bounds"][0][1], abs=0.01)


def test_a_morph_is_blurred_by_the_shutter(orrery):
    file = Gltf()
    slide = file.accessor([[2, 0, 0]] * 4)
    file.square(matte(extensions={"KHR_materials_unlit": {}}))
    file.json["meshes"][0]["primitives"][0]["targets"] = [{"POSITION": slide}]
    file.clip((0, "weights", "LINEAR", [0, 2], [0, 1]))
    scene = flat_view(orrery.write(file.glb(), "m.glb"))
    flags = "--fps", "1", "--time", "1s", "--set", "camera.shutter=1", "--set", "render.transfer=none"
    ramp = orrery.preview(scene, *flags)[..., 0].mean(axis=0)
    np.testing.assert_allclose(ramp, 255 * np.clip((np.arange(32) - 7.5) / 16, 0, 1), atol=20)


def changes_to_a_gltf(orrery):
    """Writes a scene, and then each file that its model names. After each, gives the colour near a corner."""
    file = Gltf()
    file.square(matte({"index": file.texture(None, uri="maps/skin.png")}))
    orrery.write(file.data, "parts/m.bin")
    orrery.write(flat_view(orrery.write(file.text("m.bin"), "parts/m.gltf")))
    yield WHITE
    orrery.write(png([[RED]]), "parts/maps/skin.png")
    yield RED
    orrery.write(file.data.replace(np.float32(SQUARE).tobytes(), np.float32(SQUARE / 2).tobytes()), "parts/m.bin")
    yield BLUE


def changes_to_an_obj(orrery):
    orrery.write("newmtl paint\nKd 0 1 0\n", "parts/m.mtl")
    orrery.write(flat_view(orrery.write("mtllib m.mtl\nusemtl paint\n" + SQUARE_OBJ, "parts/m.obj")))
    yield GREEN
    orrery.write("newmtl paint\nKd 1 1 1\nmap_Kd C:\\maps\\skin.png\n", "parts/m.mtl")
    yield WHITE
    for color in RED, GREEN:
        orrery.write(png([[color]]), "parts/skin.png")
        yield color


@pytest.mark.parametrize("changes", [changes_to_a_gltf, changes_to_an_obj])
def test_frames_and_the_live_page_follow_each_file_that_a_model_names(orrery, changes):
    steps = changes(orrery)
    color = next(steps)
    with Live(orrery.folder, "scene.yaml") as live:
        state = live.state()
        while color:
            orrery.run("frames", "scene.yaml", "--duration", "1f", "-o", "frames")
            frame, = (orrery.folder / "frames").glob("*.png")
            np.testing.assert_allclose(read_image(frame)[2, 2], color, atol=60)
            while abs(read_image(io.BytesIO(live.get("picture").body))[2, 2, :3] - color).max() > 60:
                state = live.state(after=state)
            color = next(steps, None)


def test_a_white_model_stands_out_from_its_background(orrery):
    for grey in 0.05, 0.9:
        file = Gltf()
        file.square({"pbrMetallicRoughness": {"baseColorFactor": [grey] * 3 + [1], "metallicFactor": 0}})
        picture = orrery.preview(Path(orrery.write(file.glb(), "m.glb")), "--size", "48x27")
        assert abs(picture[13, 24].mean() - picture[13, 1].mean()) > 50
