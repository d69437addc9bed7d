"""Data beside the mesh in files that VTK writes: tags are found, and the rest does no harm."""
import itertools
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD, edgemetrics as program
from test_vtk import read_xml, vtk, write_xml

sys.path.insert(0, str(BUILD / "python"))
import edgemetrics  # noqa: E402

NUMBERS = ("Char SignedChar UnsignedChar Short UnsignedShort Int UnsignedInt Long UnsignedLong "
           "LongLong UnsignedLongLong IdType Float Double").split()
ROLES = {"Scalars": 1, "Vectors": 3, "Normals": 3, "TCoords": 1, "Tensors": 9, "GlobalIds": 1,
         "PedigreeIds": 1, "EdgeFlag": 1, "Tangents": 3, "RationalWeights": 1,
         "HigherOrderDegrees": 3}
NAMES = ["ρ", "%", "#1", "two words", "METADATA", "NULL_ARRAY", "LOOKUP_TABLE", "CELLS", "a<b&c",
         "'", "a\tb", "1", "x" * 200]
NAMED = {1: "xmin", 2: "xmax", 3: "ymin", 4: "ymax"}


def array_of(kind, name, values, components=1):
    array = getattr(vtk("vtkCommonCore"), f"vtk{kind}Array")()
    array.SetName(name)
    array.SetNumberOfComponents(components)
    for value in values:
        array.InsertNextValue(chr(value) if kind == "Char" else value)
    return array


@pytest.fixture
def square():
    program("mesh", "quads:2", "-o", "ours.vtu")
    return read_xml("ours.vtu")


def files_of(data):
    for binary in (False, True):
        writer = vtk("vtkIOLegacy").vtkUnstructuredGridWriter()
        writer.SetInputData(data)
        writer.SetFileName("in.vtk")
        writer.SetFileType(2 if binary else 1)
        assert writer.Write()
        yield "in.vtk"
    for mode in ("SetDataModeToAscii", "SetDataModeToBinary", "SetDataModeToAppended"):
        write_xml(data, mode)
        yield "in.vtu"


def assert_read(data, tags=None, names=NAMED, note=None):
    tags = edgemetrics.read("quads:2").boundary_tags if tags is None else tags
    for name in files_of(data):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", edgemetrics.MeshWarning)
            mesh = edgemetrics.read(name)
        np.testing.assert_array_equal(mesh.boundary_tags, tags, err_msg=name)
        assert mesh.tag_names == names
        assert [note in text for text in mesh.notes] == [True] if note else not mesh.notes


def tags_in(data):
    array = data.GetCellData().GetArray("boundary_tags")
    return [array.GetValue(i) for i in range(array.GetNumberOfTuples())]


@pytest.mark.parametrize("role", [None, "Scalars", "TCoords", "GlobalIds", "PedigreeIds"])
def test_tags_are_found_under_any_type_and_attribute(square, role):
    tags, cells = tags_in(square), square.GetCellData()
    for kind in NUMBERS:
        cells.Initialize()
        getattr(cells, f"Set{role}" if role else "AddArray")(array_of(kind, "boundary_tags", tags))
        assert_read(square)


def test_tags_that_are_bits_text_or_too_large(square):
    tags, cells = tags_in(square), square.GetCellData()
    expected = edgemetrics.read("quads:2").boundary_tags
    cells.AddArray(array_of("Bit", "boundary_tags", [tag == 1 for tag in tags]))
    assert_read(square, expected == 1, {1: "xmin"})
    cells.AddArray(array_of("String", "boundary_tags", map(str, tags)))
    assert_read(square, 0 * expected, {}, "not one number per cell")
    for kind, odd in (("UnsignedLongLong", 2**63), ("Double", np.nan)):
        cells.AddArray(array_of(kind, "boundary_tags", [odd if tag == 4 else tag for tag in tags]))
        assert_read(square, expected % 4, {tag: NAMED[tag] for tag in (1, 2, 3)}, "too large")


def test_no_attribute_of_any_type_gets_in_the_way(square):
    cells, points = square.GetCellData(), square.GetPointData()
    for kind in [*NUMBERS, "Bit"]:
        for (role, width), (owner, count) in itertools.product(
                ROLES.items(), [(cells, 12), (points, 9)]):
            array = array_of(kind, role, [1] * (width * count), width)
            array.SetComponentName(width - 1, "last one")
            owner.SetAttribute(array, list(ROLES).index(role))
        assert_read(square)


def test_no_name_or_value_gets_in_the_way(square):
    variant = vtk("vtkCommonCore").vtkVariant
    values = {"String": ["", "# a b", "METADATA"], "Variant": list(map(variant, [1, "", "%"])),
              "UnsignedLongLong": [2**64 - 1], "Double": [np.nan, -np.inf], "Bit": [1, 0]}
    for kind, some in values.items():
        for owner, count in ((square.GetCellData(), 12), (square.GetPointData(), 9),
                             (square.GetFieldData(), 1)):
            for name in NAMES:
                owner.AddArray(array_of(kind, name, (some * count)[:count]))
        if kind != "Bit":  # VTK crashes on that
            square.GetFieldData().AddArray(array_of(kind, "empty", []))
        assert_read(square)


def test_counters_name_no_boundary(square):
    fields = square.GetFieldData()
    fields.RemoveArray("ymax")
    for name, tag in (("CYCLE", 4), ("TimeStep", 4), ("anything", 2), ("unused", 9)):
        fields.AddArray(array_of("LongLong", name, [tag]))
    assert_read(square, names={tag: NAMED[tag] for tag in (1, 2, 3)})
    fields.Initialize()
    fields.AddArray(array_of("Int", "anything", [2]))
    assert_read(square, names={})


def test_our_own_files_keep_a_boundary_named_like_a_counter():
    program("mesh", "quads:2", "-o", "in.su2")
    Path("in.su2").write_text(Path("in.su2").read_text().replace("xmin", "step"))
    program("mesh", "in.su2", "-o", "out.vtu")
    assert edgemetrics.read("out.vtu").tag_names == {**NAMED, 1: "step"}
