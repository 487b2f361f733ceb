"""A file whose library the build left out is refused with the name of the package. tests/run's debian11 has none."""
import bz2
import lzma
import re

import pytest

XYZ = b"1\n\nC 0 0 0\n"
ZSTD_STORED = b"\x28\xb5\x2f\xfd\x20" + bytes([len(XYZ)]) + (len(XYZ) << 3 | 1).to_bytes(3, "little") + XYZ
STL = b"solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n"
FILES = {
    "assimp": ("a.stl", STL, "libassimp-dev"),
    "netcdf": ("a.nc", b"CDF\x02" + bytes(28), "libnetcdf-dev"),
    "bzip2": ("a.xyz.bz2", bz2.compress(XYZ), "libbz2-dev"),
    "liblzma": ("a.xyz.xz", lzma.compress(XYZ), "liblzma-dev"),
    "libzstd": ("a.xyz.zst", ZSTD_STORED, "libzstd-dev"),
}


@pytest.mark.parametrize("library", FILES)
def test_the_version_and_the_message_agree(orrery, library):
    states = dict(re.findall(r"\((\S+)\): (.*)", orrery.run("--version").stdout))
    assert set(states) == set(FILES)
    name, content, package = FILES[library]
    done = orrery.run("check", orrery.write(content, name), status=None)
    if states[library] == "present":
        assert package not in done.stderr and (done.returncode == 0 or "AMBER" in done.stderr), done.stderr
    else:
        assert states[library] == f"left out; needs {package}"
        assert done.returncode == 2 and f"install {package}" in done.stderr
