"""VTK's two formats, against files that VTK and meshio write."""
import base64
import itertools
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from conftest import computed, edgemetrics

GRID = ("hybrid:4", "--perturb", 1)


def vtk(module):
    return pytest.importorskip(f"vtkmodules.{module}", reason="needs VTK's Python package")


def assert_same_arrays(ours, expected, but=()):
    for name in expected.keys() - set(but):
        np.testing.assert_array_equal(ours[name], expected[name], err_msg=name)


def read_xml(name):
    vtk("vtkFiltersGeneral")
    reader = vtk("vtkIOXML").vtkXMLUnstructuredGridReader()
    reader.SetFileName(name)
    reader.Update()
    return reader.GetOutput()


@pytest.fixture
def grid():
    """A tagged mixed mesh in VTK's memory, with the kinds of data that ParaView leaves on one."""
    edgemetrics("mesh", *GRID, "-o", "ours.vtu")
    data = read_xml("ours.vtu")
    ones = np.ones((data.GetNumberOfPoints(), 3), "f4")
    velocity = vtk("util.numpy_support").numpy_to_vtk(ones, deep=True)
    velocity.SetName("flow velocity")
    velocity.SetComponentName(0, "u")
    velocity.GetRange(-1)  # leaves a METADATA block
    data.GetPoints().GetData().GetRange(-1)
    data.GetPointData().SetVectors(velocity)
    remarks = vtk("vtkCommonCore").vtkStringArray()
    remarks.SetName("remarks")
    for text in ("CELLS 1 2", "", "x" * 300):
        remarks.InsertNextValue(text)
    data.GetFieldData().AddArray(remarks)
    return data


def write_xml(data, *settings, pieces=1):
    writer = vtk("vtkIOXML").vtkXMLUnstructuredGridWriter()
    writer.SetInputData(data)
    writer.SetFileName("in.vtu")
    writer.SetBlockSize(1024)
    writer.SetNumberOfPieces(pieces)
    for setting in settings:
        getattr(writer, setting)()
    assert writer.Write()


@pytest.mark.parametrize("mode", ["SetDataModeToAscii", "SetDataModeToBinary",
                                  "EncodeAppendedDataOn", "EncodeAppendedDataOff"])
def test_every_xml_encoding_that_vtk_writes(grid, mode):
    expected = computed(*GRID)
    for compressor, header, order in itertools.product(
            ["None", "ZLib", "LZ4", "LZMA"], ["UInt32", "UInt64"], ["LittleEndian", "BigEndian"]):
        write_xml(grid, mode, f"SetCompressorTypeTo{compressor}", f"SetHeaderTypeTo{header}",
                  f"SetByteOrderTo{order}")
        assert_same_arrays(computed("in.vtu"), expected)
    Path("in.vtu").write_bytes(Path("in.vtu").read_bytes()[:-400])
    assert "in.vtu: " in edgemetrics("compute", "in.vtu", status=2).stderr


def test_large_arrays_that_threads_read_together():
    large = ("hybrid:48", "--perturb", 1)
    edgemetrics("mesh", *large, "-o", "ours.vtu")
    data, expected = read_xml("ours.vtu"), computed(*large)
    for compressor in ("None", "ZLib"):
        write_xml(data, "SetDataModeToBinary", f"SetCompressorTypeTo{compressor}")
        assert_same_arrays(computed("in.vtu"), expected)
    text = Path("in.vtu").read_text()
    late = text.index("</DataArray>", text.index('Name="connectivity"')) - 1001
    Path("in.vtu").write_text(text[:late] + "\n" + text[late:])
    assert_same_arrays(computed("in.vtu"), expected)
    Path("in.vtu").write_text(text[:late] + "*" + text[late + 1:])
    assert "not base64" in edgemetrics("compute", "in.vtu", status=2).stderr


@pytest.mark.parametrize("array, entry, value, error", [
    ("GetConnectivityArray", 4 * 40000, -1, "cell 40000: node -1 is out of range"),
    ("GetConnectivityArray", 4 * 40000, 21 ** 3, "cell 40000: node 9261 is out of range"),
    ("GetOffsetsArray", 40001, 4 * 40000 + 3, "cell 40000: a tetrahedron has 3 nodes")])
def test_a_fault_in_a_long_run_of_cells_keeps_its_place(array, entry, value, error):
    edgemetrics("mesh", "cube:20", "-o", "ours.vtu")
    data = read_xml("ours.vtu")
    getattr(data.GetCells(), array)().SetValue(entry, value)
    write_xml(data)
    assert error in edgemetrics("compute", "in.vtu", status=2).stderr


def test_a_legacy_file_need_not_end_with_a_line_break():
    Path("in.vtk").write_text("# vtk DataFile Version 2.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\n"
                              "POINTS 3 float\n0 0 0 3 0 0 0 2 0\n"
                              "CELLS 1 4\n3 1 2 0\nCELL_TYPES 1\n5")
    np.testing.assert_allclose(computed("in.vtk")["volumes"], 1)


def test_pieces_that_repeat_each_other_are_one_mesh(grid):
    write_xml(grid, pieces=3)  # each piece is the whole grid
    np.testing.assert_array_equal(computed("in.vtu")["volumes"], computed("ours.vtu")["volumes"])


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("as_scalars", [False, True])
def test_every_legacy_layout_that_vtk_writes(grid, binary, version, as_scalars):
    if as_scalars:
        grid.GetCellData().SetActiveScalars("boundary_tags")
    writer = vtk("vtkIOLegacy").vtkUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName("in.vtk")
    writer.SetFileType(2 if binary else 1)
    writer.SetFileVersion(version)
    assert writer.Write()
    assert b"METADATA" in Path("in.vtk").read_bytes()
    ours, expected = computed("in.vtk"), computed(*GRID)
    rounded = [name for name, array in expected.items() if array.dtype == float and not binary]
    assert_same_arrays(ours, expected, but=rounded)
    np.testing.assert_allclose(ours["volumes"], expected["volumes"], rtol=1e-8)


@pytest.mark.parametrize("name, options", [
    ("in.vtu", {"binary": False}), ("in.vtu", {"compression": None}),
    ("in.vtu", {"compression": "zlib"}), ("in.vtu", {"compression": "lzma"}),
    ("in.vtk", {"binary": False}), ("in.vtk", {"binary": True}),
    ("in.vtk", {"file_format": "vtk42"})])
def test_gmsh_meshes_that_meshio_converted_keep_their_tags(meshio, name, options):
    edgemetrics("mesh", *GRID, "-o", "in.msh")
    meshio.read("in.msh", "gmsh").write(name, **options)
    ours, expected = computed(name), computed(*GRID)
    np.testing.assert_allclose(ours["volumes"], expected["volumes"], rtol=1e-8)
    np.testing.assert_array_equal(ours["boundary_tags"], expected["boundary_tags"])


@pytest.mark.parametrize("command", ["mesh", "compute"])
@pytest.mark.parametrize("mesh", ["square:3", "cube:3", "quads:3", "hybrid:3"])
def test_our_own_files_read_back(command, mesh):
    edgemetrics(command, mesh, "--perturb", 1, "-o", "out.vtu")
    assert_same_arrays(computed("out.vtu"), computed(mesh, "--perturb", 1))
    assert edgemetrics("compute", "out.vtu").stderr == ""


def write_triangle(points, attributes="", before="", kind=5):
    Path("in.vtu").write_text(f"""{before}<VTKFile type="UnstructuredGrid" {attributes}>
<UnstructuredGrid><Piece NumberOfPoints="3" NumberOfCells="1">
<Points><DataArray type="Float64" NumberOfComponents="3" {points}</DataArray></Points><Cells>
<DataArray type="Int32" Name="connectivity" format="ascii">0 1 2</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">3</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">{kind}</DataArray>
</Cells></Piece></UnstructuredGrid></VTKFile>""")


def inline(*parts):
    return 'format="binary">' + "".join(base64.b64encode(part).decode() for part in parts)


POINTS = struct.pack("<9d", 0, 0, 0, 3, 0, 0, 0, 2, 0)


def test_a_header_may_be_encoded_with_its_data_or_apart():
    header = struct.pack("<I", len(POINTS))
    for parts in ([header + POINTS], [header, POINTS]):
        write_triangle(inline(*parts))
        np.testing.assert_allclose(computed("in.vtu")["volumes"], 1)


def test_hostile_xml_is_refused():
    def refusal():
        return edgemetrics("compute", "in.vtu", status=2).stderr

    packed = zlib.compress(POINTS)
    write_triangle(inline(struct.pack("<4I", 1, 2**31, 2**31, len(packed)), packed),
                   'compressor="vtkZLibDataCompressor"')
    assert "10000" in refusal()
    Path("points.txt").write_text("0 0 0 3 0 0 0 2 0")
    write_triangle('format="ascii">&p;', before='<!DOCTYPE a [<!ENTITY p SYSTEM "points.txt">]>')
    assert "&p;" in refusal()
    write_triangle('format="ascii">0 0 0 3 0 0 0 2 0', kind=42)
    assert "1 polyhedra" in refusal()


def write_legacy(title, points, cells, tags=None):
    lines = ["# vtk DataFile Version 2.0", title, "ASCII", "DATASET UNSTRUCTURED_GRID",
             f"POINTS {len(points.split()) // 3} double", points,
             f"CELLS {len(cells)} {sum(map(len, cells))}",
             *(" ".join(map(str, [len(nodes), *nodes])) for _, *nodes in cells),
             f"CELL_TYPES {len(cells)}", *(str(cell[0]) for cell in cells)]
    if tags:
        lines += [f"CELL_DATA {len(cells)}", "SCALARS CellEntityIds int 1", "LOOKUP_TABLE default",
                  tags]
    Path("in.vtk").write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("title, tags", [("a, Created by Gmsh 4.15.2", [0, 7, 7, 7]),
                                         ("another program", [-7, -7, -1, 7])])
def test_gmsh_negates_the_group_of_a_reversed_curve(title, tags):
    write_legacy(title, "0 0 0 1 0 0 1 2 0 0 2 0",
                 [(3, 0, 1), (3, 1, 2), (3, 2, 3), (3, 0, 3), (9, 0, 1, 2, 3)], "7 -1 -7 -7 9")
    assert sorted(computed("in.vtk")["boundary_tags"]) == tags


@pytest.mark.parametrize("wedge", [(0, 1, 2, 3, 4, 5), (0, 2, 1, 3, 5, 4)])
def test_either_winding_of_the_wedge_is_read_and_the_current_one_written(wedge):
    write_legacy("a", "0 0 0 1 0 0 0 1 0 0 0 1 1 0 1 0 1 1", [(13, *wedge)])
    assert "repairs                 none" in edgemetrics("compute", "in.vtk").stdout
    edgemetrics("mesh", "in.vtk", "-o", "out.su2")
    assert "13 0 2 1 3 5 4" in Path("out.su2").read_text()
    edgemetrics("mesh", "in.vtk", "-o", "out.vtu")
    written = read_xml("out.vtu").GetCell(0)
    assert [written.GetPointId(corner) for corner in range(6)] == [0, 1, 2, 3, 4, 5]
