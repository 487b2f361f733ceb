"""Files as other programs leave them: pictures, text in other encodings, and formats that are not read."""
import gzip
import io
import pickle
import sqlite3
import struct
import tarfile
import zipfile
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

COLOURS = [(200, 40, 40), (40, 200, 40), (40, 40, 200), (200, 200, 40), (40, 200, 200), (120, 120, 120)]


def patches():
    """Three across and two down, so that each way of turning it differs."""
    return Image.fromarray(np.uint8(COLOURS).reshape(2, 3, 3)).resize((96, 64), Image.NEAREST)


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def sky(name):
    return {"movie": {"size": "48x32"}, "camera": {"fov": 150}, "background": {"image": name}}


def assert_shows(orrery, content, image, tolerance):
    expected = orrery.preview(sky(orrery.write(saved(image.convert("RGB"), "PPM"), "plain")))
    assert expected.std() > 30
    assert np.abs(orrery.preview(sky(orrery.write(content, "picture"))) - expected).mean() <= tolerance


@pytest.mark.parametrize("kind, mode, options", [
    ("TGA", "RGB", {}), ("TGA", "RGBA", {"compression": "tga_rle", "orientation": 1}), ("TGA", "P", {}),
    ("BMP", "RGB", {}), ("BMP", "P", {}), ("GIF", "P", {}), ("WEBP", "RGB", {"lossless": True}),
    ("WEBP", "RGB", {"quality": 95}), ("TIFF", "RGB", {}), ("TIFF", "RGBA", {"compression": "tiff_lzw"}),
])
def test_each_format_of_picture_is_read_by_its_content_and_refused_if_cut_short(orrery, kind, mode, options):
    image = patches().quantize() if mode == "P" else patches().convert(mode)
    content = saved(image, kind, **options)
    assert_shows(orrery, content, Image.open(io.BytesIO(content)), 2 if "quality" in options else 0)
    orrery.write(content[:len(content) // 2], "picture")
    assert "cannot read the image picture" in orrery.refusal(sky("picture"))


def test_a_tga_whose_alpha_is_all_zero_is_opaque(orrery):
    image = patches()
    image.putalpha(0)
    assert_shows(orrery, saved(image, "TGA"), patches(), 0)


@pytest.mark.parametrize("kind, orientation",
                         [*(("JPEG", k) for k in range(1, 9)), ("PNG", 6), ("WEBP", 8), ("TIFF", 3)])
def test_a_picture_stands_upright(orrery, kind, orientation):
    image = patches()
    image.getexif()[0x112] = orientation
    lossy = kind in ("JPEG", "WEBP")
    content = saved(image, kind, exif=image.getexif(), **({"quality": 98} if lossy else {}))
    assert_shows(orrery, content, ImageOps.exif_transpose(Image.open(io.BytesIO(content)) if lossy else image), 2)


def png_chunk(kind, data, checksum=None):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum or zlib.crc32(kind + data))


def test_a_fault_beside_the_pixels_does_not_matter_and_one_in_them_does(orrery):
    png, jpeg, exif = saved(patches(), "PNG"), saved(patches(), "JPEG", quality=98), b"MM\0*\xff\xff\xff\xf0junk"
    for chunk in png_chunk(b"tEXt", b"Title\0sky", checksum=1), png_chunk(b"eXIf", exif), png_chunk(b"iCCP", b"x"):
        assert_shows(orrery, png[:33] + chunk + png[33:], patches(), 0)
    assert_shows(orrery, jpeg[:2] + b"\xff\xe1\0\x14Exif\0\0" + exif + jpeg[2:], Image.open(io.BytesIO(jpeg)), 2)
    orrery.write(png[:-14] + bytes([png[-14] ^ 1]) + png[-13:], "picture")
    assert "cannot read the image" in orrery.refusal(sky("picture"))


def archive(kind):
    file = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(file, "w") as packed:
            packed.writestr("scene.yaml", "objects: []")
    elif kind == "tar":
        with tarfile.open(fileobj=file, mode="w") as packed:
            packed.addfile(tarfile.TarInfo("scene.yaml"))
    else:
        np.savez(file, positions=np.zeros((2, 3)))
    return file.getvalue()


FOREIGN = {
    "download": (archive("zip"), "a zip archive", "unpack"),
    "backup": (archive("tar"), "a tar archive", "unpack"),
    "run.npz": (archive("npz"), "a NumPy archive", ".npy"),
    "Book.XLSX": (archive("zip"), "a spreadsheet", "CSV"),
    "run.pkl": (pickle.dumps([1.5]), "a Python pickle", ".npy"),
    "chair.blend": (b"BLENDER-v304REND" + bytes(80), "a Blender file", "glTF"),
    "part.stl.gz": (gzip.compress(bytes(84)), "a compressed file", "unpack"),
    "table.blend": (gzip.compress(b"BLENDER-v279REND" + bytes(80)), "a Blender file", "glTF"),
    "part.step": (b"ISO-10303-21;\nHEADER;\n", "a STEP", "FreeCAD"),
    "run.tng": (struct.pack("<3q", 75, 200, 0) + bytes(16) + b"GENERAL INFO\0", "a GROMACS TNG", "trjconv"),
    "caffeine.sdf": (b"\n\n\n  2  1  0 V2000\n 0 0 0 C\n 1 0 0 O\n 1 2 1\nM  END\n", "a MOL, SDF", "obabel"),
    "mesh.vtk": (b"# vtk DataFile Version 3.0\nx\nASCII\nPOINTS 2 float\n0 0 0\n1 1 1\n", "a VTK file", "ParaView"),
    "scene.yaml": (b"version https://git-lfs.github.com/spec/v1\nsize 5\n", "a Git LFS pointer", "git lfs pull"),
    "photo.png": (saved(patches(), "PNG"), "a PNG picture", "pattern"),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_format_that_is_not_read_is_named_with_a_way_on(orrery, name):
    content, kind, advice = FOREIGN[name]
    said = orrery.run("check", orrery.write(content, name), status=2).stderr
    assert said.count("error") == 1 and f"it is {kind}" in said and advice in said.partition("hint:")[2]


def test_a_compressed_table_with_no_header_is_not_taken_for_one(orrery):
    orrery.write(gzip.compress(b"a 1 2\nb 3 4\n"), "table")
    particles = {"shape": "particles", "file": "table", "columns": {"x": 2, "y": 3}}
    orrery.run("check", orrery.write({"objects": [particles]}))


@pytest.mark.parametrize("scene", [
    {"scene": "data"}, {"objects": [{"shape": "mesh", "file": "data"}]}, {"background": {"image": "data"}},
    {"objects": [{"shape": "particles", "file": "data"}]}, {"objects": [{"shape": "model", "file": "data"}]},
])
def test_it_is_named_wherever_a_file_can_be(orrery, scene):
    with sqlite3.connect(orrery.folder / "data") as database:
        database.execute("create table points (x, y, z)")
    assert "it is an SQLite database" in orrery.refusal(scene)


def labelled(orrery, text):
    done = orrery.run("inspect", orrery.write(b"movie: {size: 64x36}\nlabels:\n  - text: " + text + b"\n"))
    return done.stdout, done.stderr


def test_a_stray_byte_is_all_that_is_lost(orrery):
    shown, said = labelled(orrery, "Größe ".encode() + b"\xff" + " 温度".encode())
    assert "Größe \ufffd 温度" in shown and "scene.yaml:3: warning" in said


@pytest.mark.parametrize("text, encoding", [("Привет", "cp1251"), ("温度场", "gbk"), ("こんにちは、世界", "shift_jis")])
def test_text_in_another_code_page_is_to_be_saved_as_utf8(orrery, text, encoding):
    name = orrery.write(f"labels:\n  - text: {text}\n".encode(encoding))
    said = orrery.run("check", name, status=None).stderr
    assert "scene.yaml:2" in said and "save the file as UTF-8" in said


@pytest.mark.parametrize("text", ["null", "~", "NULL", "1.50", "true"])
def test_a_value_tagged_as_text_is_text(orrery, text):
    assert f'"{text}"' in labelled(orrery, f"!!str {text}".encode())[0]
