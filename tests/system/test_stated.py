"""What a file states about itself is applied: joins, ghosts and collapsed cells."""
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import computed, edgemetrics, run

CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0],
                 [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], float)


def faces_by_name(metrics):
    names = dict(zip(metrics["tag_numbers"], metrics["tag_names"]))
    return {names.get(tag, tag): count
            for tag, count in zip(*np.unique(metrics["boundary_tags"], return_counts=True))}


@pytest.mark.parametrize("name, volume, edges, faces", [
    ("o-grid-joined-to-itself.cgns", 14.8492424, 104, {"wall": 8, "far": 8, "front": 16,
                                                       "back": 16}),
    ("two-zones-abutting1to1.cgns", 2, 7, {0: 6}),
    ("periodic-structured-duct.cgns", 6, 33, {"w1": 2, "w2": 2, "w3": 4, "w4": 4, "per_low": 2,
                                              "per_high": 2}),
    ("two-pieces-with-ghost-layer.vtu", 8, 59, {0: 28}),
    ("hidden-cell.vtu", 3, 28, {0: 14}),
    ("rind-cell-unstructured.cgns", 12, 20, {0: 10}),
    ("periodic-with-halo-points.su2", 2, 7, {"left": 1, "right": 1, "wall": 4}),
    ("conversion-scale2.cgns", 8, 54, {0: 24}),
    ("units-per-zone.cgns", 2, 108, {0: 48}),
    ("polar-axis-collapsed-hexahedra.vtk", 1.5, 37, {0: 19}),
    ("boundary-triangles-as-quads.su2", 3, 9, {0: 2, "floor": 1, "roof": 1, "side": 1})])
def test_reported_meshes_are_right_and_need_no_note(reported, name, volume, edges, faces):
    assert edgemetrics("compute", reported / name).stderr == ""
    metrics = computed(reported / name)
    assert metrics["volumes"].sum() == pytest.approx(volume, rel=1e-8)
    assert (len(metrics["edges"]), faces_by_name(metrics)) == (edges, faces)
    if (right := reported / f"{name}.right.txt").exists():
        rows = np.loadtxt(right)
        nearest = np.abs(rows[:, None, :3] - metrics["points"]).sum(axis=2).argmin(axis=1)
        assert len(rows) == len(metrics["points"])
        np.testing.assert_allclose(metrics["volumes"][nearest], rows[:, 3], rtol=1e-6)


@pytest.mark.parametrize("name, status, said", [
    ("gmsh41-one-partition.msh", 0, "one partition of a larger mesh and 9 ghost cells"),
    ("gmsh-pipe-sector-revolved.msh", 2, "7 distinct nodes, which form no standard shape"),
    ("polar-axis-copies.vtk", 0, "8 boundary nodes coincide"),
    ("quad-meets-triangles.npz", 2, "meets triangles, at the nodes 4 5 6 7")])
def test_reported_meshes_get_their_note_or_refusal(reported, name, status, said):
    assert said in edgemetrics("compute", reported / name, status=status).stderr


@pytest.mark.parametrize("shape, nodes, becomes, volume", [
    ("hexahedra", [0, 1, 2, 2, 4, 5, 6, 6], "prisms", 1 / 2),
    ("hexahedra", [0, 1, 2, 3, 4, 4, 7, 7], "prisms", 1 / 2),
    ("hexahedra", [0, 1, 2, 3, 4, 4, 4, 4], "pyramids", 1 / 3),
    ("hexahedra", [0, 1, 2, 2, 4, 4, 4, 4], "cells", 1 / 6),
    ("hexahedra", [0, 1, 2, 4, 4, 4, 4, 4], "cells", 1 / 6),
    ("prisms", [0, 1, 2, 0, 5, 6], "pyramids", 1 / 3),
    ("prisms", [0, 1, 2, 0, 1, 6], "cells", 1 / 6),
    ("pyramids", [0, 1, 2, 2, 4], "cells", 1 / 6),
    ("quads", [0, 1, 2, 0], "cells", 1 / 2)])
def test_a_cell_that_repeats_nodes_is_the_shape_it_collapses_to(shape, nodes, becomes, volume):
    np.savez("in.npz", points=CUBE, **{shape: [nodes]})
    metrics = computed("in.npz")
    assert sorted(metrics[becomes][0]) == sorted(set(nodes))
    assert metrics["volumes"].sum() == pytest.approx(volume)
    assert "reoriented" not in edgemetrics("compute", "in.npz").stdout


def array(name, values, components=1):
    return (f'<DataArray type="Float64" Name="{name}" NumberOfComponents="{components}" '
            f'format="ascii">{" ".join(map(str, np.ravel(values)))}</DataArray>')


def piece(points, quads, point_data="", cell_data=""):
    cells = (array("connectivity", quads) + array("offsets", 4 * np.arange(1, len(quads) + 1))
             + array("types", [9] * len(quads)))
    return (f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(quads)}">'
            f'<Points>{array("points", np.pad(points, [(0, 0), (0, 1)]), 3)}</Points>'
            f'<Cells>{cells}</Cells><PointData>{point_data}</PointData>'
            f'<CellData>{cell_data}</CellData></Piece>')


def write_vtu(*pieces):
    Path("in.vtu").write_text('<VTKFile type="UnstructuredGrid"><UnstructuredGrid>'
                              f'{"".join(pieces)}</UnstructuredGrid></VTKFile>')
    return "in.vtu"


STRIP = np.array([[x, y] for x in range(4) for y in range(2)], float)
STRIP_CELLS = [[0, 2, 3, 1], [2, 4, 5, 3], [4, 6, 7, 5]]


@pytest.mark.parametrize("owner, name, flags, area", [
    ("cell_data", "vtkGhostType", [1, 8, 0], 1), ("cell_data", "vtkGhostType", [2, 4, 16], 3),
    ("cell_data", "vtkGhostLevels", [0, 1, 2], 1), ("cell_data", "avtGhostZones", [0, 0, 16], 2),
    ("cell_data", "is_ghost", [0, 0, 1], 2), ("cell_data", "IBLANK", [1, -1, 0], 2),
    ("point_data", "vtkGhostType", [1] * 7 + [2], 2), ("point_data", "iblank", [0] + [1] * 7, 2),
    ("point_data", "avtGhostNodes", [1] * 8, 3)])
def test_ghost_and_blanked_cells_are_left_out_and_no_node_moves(owner, name, flags, area):
    metrics = computed(write_vtu(piece(STRIP, STRIP_CELLS, **{owner: array(name, flags)})))
    assert metrics["volumes"].sum() == pytest.approx(area)
    np.testing.assert_array_equal(metrics["points"], STRIP)


@pytest.mark.parametrize("flags, cause", [([1, 1, 1], "every one of its cells"),
                                          ([1, 0], "2 values for 3 cells")])
def test_flags_that_leave_no_mesh_are_refused(flags, cause):
    name = write_vtu(piece(STRIP, STRIP_CELLS, cell_data=array("vtkGhostType", flags)))
    assert cause in edgemetrics("compute", name, status=2).stderr


@pytest.mark.parametrize("second_ids, nodes", [([2, 3, 4, 5], 6), ([2, 3, 0, 1], 6),
                                               ([4, 5, 6, 7], 8)])
def test_global_ids_decide_which_equal_points_are_one(second_ids, nodes):
    pieces = [piece(STRIP[:4] + [shift, 0], STRIP_CELLS[:1], array("GlobalNodeId", ids))
              for shift, ids in [(0, range(4)), (1 + 1e-9, second_ids)]]
    metrics = computed(write_vtu(*pieces))
    assert len(metrics["points"]) == nodes and metrics["volumes"].sum() == pytest.approx(2)


def test_a_wall_without_thickness_survives_the_join_of_two_pieces():
    # Each piece has a cell below the wall and one above it, with nodes of their own.
    points = np.vstack([STRIP[:4], STRIP[:4] + [0, 1]])
    pieces = [piece(points + [shift, 0], [[0, 2, 3, 1], [4, 6, 7, 5]]) for shift in (0, 1)]
    metrics = computed(write_vtu(*pieces))
    assert (len(metrics["points"]), len(metrics["boundary_faces"])) == (12, 12)


@pytest.mark.parametrize("version", ["msh2", "msh41"])
def test_the_partitions_that_gmsh_writes_add_up_to_the_mesh(version):
    Path("a.geo").write_text('SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 2};\n'
                             'Physical Surface(1) = {1}; Physical Curve("wall") = {1:4};\n')
    for options in (["-part_split"], []):
        run("gmsh", "-2", "a.geo", "-part", 3, "-part_ghosts", *options, "-format", version)
    parts = [f"a_{number}.msh" for number in (1, 2, 3)]
    assert sum(computed(part)["volumes"].sum() for part in parts) == pytest.approx(2)
    assert re.fullmatch(".*one partition.*\n", edgemetrics("compute", parts[0]).stderr)
    assert computed("a.msh")["volumes"].sum() == pytest.approx(2)
    assert "larger mesh" not in edgemetrics("compute", "a.msh").stderr
