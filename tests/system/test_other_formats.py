"""Meshes in gzip archives, and formats that are only named."""
import gzip
import os
from pathlib import Path

import numpy as np
import pytest
from conftest import computed, edgemetrics


@pytest.mark.parametrize("name", ["a.su2", "a.msh", "a.lb8.ugrid", "a.vtu"])
def test_an_archive_reads_as_the_file_in_it(name):
    edgemetrics("mesh", "hybrid:3", "--perturb", 1, "-o", name)
    Path("a.mapbc").write_text("1\n1 4000 wing\n")
    content = Path(name).read_bytes()
    Path(f"{name}.GZ").write_bytes(gzip.compress(content[:99]) + gzip.compress(content[99:]))
    packed = computed(f"{name}.GZ")
    for array, expected in computed(name).items():
        np.testing.assert_array_equal(packed[array], expected)


PACKED = gzip.compress(b"NDIME= 2\nNELEM= 1\n5 0 1 x\n")


@pytest.mark.parametrize("name, content, cause", [
    ("a.su2.gz", PACKED, "a.su2.gz: line 3"),
    ("a.su2.gz", PACKED[:-5], "archive is truncated"),
    ("a.su2.gz", PACKED[:-8] + bytes(8), "archive is damaged"),
    ("a.su2.gz", PACKED + PACKED[:-5], "archive is truncated"),
    ("a.su2", "NDIME= 2\n".encode("utf-16"), "in UTF-16; save it as UTF-8"),
    ("a.su2.gz", b"NDIME= 2", "no gzip archive"),
    ("a.su2.gz", 60, "more than 1000 times its size"),
    ("a.su2", PACKED, "this is a gzip archive"),
    ("a.cgns.gz", PACKED, "gunzip"),
    ("a.exo", b"CDF\x02", "Exodus mesh, which edgemetrics does not read. Convert"),
    ("a.xyz", b"1\n2 2 2\n", "plot3d_to_cgns"),
    ("a.bdf.gz", PACKED, "Nastran"),
    ("a.dat", b"$ a comment\nBEGIN BULK\n", "Nastran"),
    ("a.su2b", b"\4\0\0\0", "binary SU2 mesh"),
    ("case.foam", b"", "foamToVTK")], ids=lambda value: value if isinstance(value, str) else "")
def test_what_cannot_be_read_is_named(name, content, cause):
    if isinstance(content, int):
        content = gzip.compress(b" " * (content << 20))
    Path(name).write_bytes(content)
    assert cause in edgemetrics("compute", name, status=2).stderr


@pytest.mark.parametrize("folder", ["case", "case/constant/", "case/constant/polyMesh"])
def test_an_openfoam_folder_is_named(folder):
    os.makedirs("case/constant/polyMesh")
    Path("case/constant/polyMesh/owner").touch()
    assert "OpenFOAM mesh" in edgemetrics("compute", folder, status=2).stderr
