"""What goes in and out of `compute` and `mesh`, against numpy, meshio, Gmsh and SU2's values."""
import csv
import resource
import signal
import subprocess
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import PROGRAM, computed, edgemetrics, run
from metrics import assert_same_metrics, assert_su2_values

BOX = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 2, 3}; Mesh.CharacteristicLengthMax = 0.5;
Physical Surface("side wall", 7) = {1, 2}; Physical Volume(1) = {1};
"""


@pytest.mark.parametrize("name", ["naca0012-inviscid", "brick-tets-ffd"])
def test_metrics_match_su2(shared, name):
    ours = computed(shared / f"{name}.su2")
    assert_su2_values(ours, shared / "su2-values" / name)


@pytest.mark.parametrize("grid", ["square:5", "cube:3", "tesseract:2"])
def test_npz_closes_and_reads_back(grid):
    m = computed(grid, "--perturb", 1)
    dimension = m["points"].shape[1]
    sums = np.zeros_like(m["points"])
    np.add.at(sums, m["edges"][:, 0], m["normals"])
    np.add.at(sums, m["edges"][:, 1], -m["normals"])
    np.add.at(sums, m["boundary_faces"], m["boundary_normals"][:, None] / dimension)
    assert abs(sums).max() < 1e-15
    assert np.all(m["boundary_normals"][m["boundary_tags"] == 1, 0] < 0)
    assert m["tag_names"][0] == "xmin"
    assert zipfile.ZipFile("computed.npz").testzip() is None
    again = computed(Path("computed.npz").rename("first.npz"))
    for name, array in m.items():
        np.testing.assert_array_equal(again[name], array)
    for variant in ("normals/traditional/coloring", "volumes/edge/atomic"):
        assert_same_metrics(computed("first.npz", "--variant", variant), m)


@pytest.mark.parametrize("real, whole", [("<f8", "<i8"), (">f4", ">u2"), ("f2", "i1"),
                                         ("g", "u8"), ("i4", "f8")])
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_numpy_arrays_of_any_type(save, real, whole):
    points = np.array([[0, 0], [-3, 0], [0, 2]], dtype=real, order="F")
    save("in.npz", points=points, cells=np.array([[0, 1, 2]], dtype=whole), other=np.zeros(()),
         format_version=1)
    np.testing.assert_allclose(computed("in.npz")["volumes"], 1)


@pytest.mark.parametrize("change, cause", [
    ({"cells": [[0, 1, 3]]}, "row 0: node 3 is out of range"),
    ({"cells": [[0, 1, 1.5]]}, "whole number"),
    ({"cells": [[0, 1, 2, 0]]}, "only simplices"),
    ({"quads": [[0, 1, 2]]}, "'quads' has 3 columns, not 4"),
    ({"quads": [[0, 1, 0, 2]]}, "row 0: this quadrilateral is collapsed to 3 distinct nodes"),
    ({"points": [[0, 0], [1, np.nan], [0, 1]]}, "not finite (NaN or infinity) in row 1"),
    ({"points": [[0, 0], [1, 0j], [0, 1]]}, "has the type"),
    ({"format_version": [3]}, "newer"),
])
def test_bad_arrays_are_refused(change, cause):
    np.savez("in.npz", **{"points": [[0, 0], [1, 0], [0, 1]], "cells": [[0, 1, 2]], **change})
    assert cause in edgemetrics("compute", "in.npz", status=2).stderr


def test_a_damaged_archive_is_refused():
    edgemetrics("mesh", "cube:2", "-o", "in.npz")
    data = bytearray(Path("in.npz").read_bytes())
    data[data.index(b"points.npy") + 200] ^= 1
    Path("in.npz").write_bytes(data)
    assert "checksum" in edgemetrics("compute", "in.npz", status=2).stderr


@pytest.mark.parametrize("ending", ["su2", "msh", "lb8.ugrid", "vtu"])
@pytest.mark.parametrize("grid, kind, face", [("square:4", "triangle", "line"),
                                              ("cube:3", "tetra", "triangle")])
def test_written_meshes_open_elsewhere(meshio, ending, grid, kind, face):
    source = computed(grid, "--perturb", 1)
    name = f"out.{ending}"
    edgemetrics("mesh", grid, "--perturb", 1, "-o", name)
    opened = meshio.read(name, "gmsh" if ending == "msh" else None)
    np.testing.assert_array_equal(opened.points[:, :source["points"].shape[1]], source["points"])
    np.testing.assert_array_equal(opened.cells_dict[kind], source["cells"])
    if (ending, face) != ("lb8.ugrid", "line"):  # meshio does not read 2D UGRID's edges
        assert len(opened.cells_dict[face]) == len(source["boundary_faces"])
    back = computed(name)
    for array in ("normals", "volumes", "boundary_faces", "boundary_tags"):
        np.testing.assert_array_equal(back[array], source[array])
    if ending == "msh":
        run("gmsh", name, "-save", "-format", "msh41", "-o", "again.msh")
        again = computed("again.msh")
        assert_same_metrics(again, source)
        np.testing.assert_array_equal(again["tag_names"], source["tag_names"])


def test_every_format_that_gmsh_writes_gives_the_same_metrics():
    Path("box.geo").write_text(BOX)
    run("gmsh", "-3", "box.geo", "-bin", "-o", "box.msh")
    expected = computed("box.msh")
    assert expected["volumes"].sum() == pytest.approx(6)
    assert dict(zip(expected["tag_numbers"], expected["tag_names"])) == {7: "side wall"}
    for name, options in [("a.msh", "-format msh22"), ("b.msh", "-format msh22 -bin"),
                          ("c.msh", "-format msh40"), ("d.msh", "-format msh41"),
                          ("e.msh", "-format msh41 -bin -save_parametric -save_all"),
                          ("f.msh", "-format msh22 -save_parametric"), ("g.msh", "-part 3"),
                          ("h.su2", ""), ("i.mesh", "")]:
        run("gmsh", "-3", "box.geo", "-o", name, *options.split())
        metrics = computed(name)
        assert_same_metrics(metrics, expected)
        if name.endswith(".msh"):
            assert (metrics["boundary_tags"] == 7).sum() == (expected["boundary_tags"] == 7).sum()
    run("gmsh", "-3", "-order", 2, "-bin", "box.geo", "-o", "curved.msh")
    refusal = edgemetrics("compute", "curved.msh", status=2).stderr
    assert f"{len(expected['cells'])} high-order tetrahedra" in refusal


@pytest.mark.parametrize("name", ["a.meshb", "a.mesh", "a.su2", "a.ugrid", "a.b8.ugrid",
                                  "a.r8.ugrid", "a.lr8.ugrid"])
def test_files_that_meshio_writes(meshio, name):
    source = computed("cube:2", "--perturb", 1)
    meshio.Mesh(source["points"], [("tetra", source["cells"])]).write(name)
    assert_same_metrics(computed(name), source)
    Path(name).write_bytes(Path(name).read_bytes()[:-40])
    edgemetrics("compute", name, status=2)


def test_vtu_and_csv_hold_the_metrics_and_names_stay_text(meshio):
    edgemetrics("mesh", "square:3", "--perturb", 1, "-o", "in.su2")
    Path("in.su2").write_bytes(Path("in.su2").read_bytes().replace(b"xmin", b'<b>&"\xe9'))
    expected = computed("in.su2")
    assert expected["tag_names"][0] == b'<b>&"\xe9'
    edgemetrics("compute", "in.su2", "-o", "out.vtu")
    opened = meshio.read("out.vtu")
    assert '<b>&"\N{REPLACEMENT CHARACTER}' in opened.field_data
    np.testing.assert_array_equal(opened.point_data["volumes"], expected["volumes"])
    assert opened.point_data["closure_error"].max() < 1e-14
    np.testing.assert_array_equal(opened.cells_dict["line"], expected["edges"])
    np.testing.assert_array_equal(opened.cell_data["normals"][1][:, :2], expected["normals"])
    edgemetrics("compute", "in.su2", "-o", "out.csv")
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [float(r["ny"]) for r in rows if r["kind"] == "edge"] == list(expected["normals"][:, 1])
    assert [float(r["volume"]) for r in rows if r["kind"] == "node"] == list(expected["volumes"])


def test_the_summary_reports_repairs():
    np.savez("in.npz", points=[[0, 0], [1, 0], [0, 1], [0.5, 0.5], [9, 9]],
             cells=[[0, 2, 1], [1, 3, 2]])
    summary = " ".join(edgemetrics("compute", "in.npz").stdout.split())
    for line in ("total volume 0.5", "reoriented cells 1", "flat or inverted cells 1",
                 "unused nodes 1"):
        assert line in summary


@pytest.mark.parametrize("command", [
    "compute in.su2", "verify in.su2", "mesh in.su2 -o out.npz",
    "bench --mesh in.su2 --filter ring --threads 1 --repetitions 1"])
def test_every_command_notes_what_is_left_out(command):
    Path("in.su2").write_text("NDIME=2\nNPOIN=4\n0 0\n1 0\n1 1\n0 1\nNELEM=2\n5 0 1 2\n5 0 2 3\n"
                              "NMARK=1\nMARKER_TAG=inlet\nMARKER_ELEMS=1\n3 1 3\n")
    assert "in.su2: line 13: left out: 1 face of 'inlet'" in edgemetrics(*command.split()).stderr


def test_a_truncated_cgns_file_is_refused(shared):
    data = (shared / "cylinder-tets-adf.cgns").read_bytes()
    for size in (0, 100, 5000, len(data) // 2):
        Path("cut.cgns").write_bytes(data[:size])
        assert "cut.cgns" in edgemetrics("compute", "cut.cgns", status=2).stderr


def test_a_failed_write_leaves_the_old_file():
    Path("out.npz").write_text("old")
    done = edgemetrics("compute", "cube:20", "-o", "out.npz", status=2,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    assert "out.npz: cannot write" in done.stderr
    assert [(p.name, p.read_text()) for p in Path().iterdir()] == [("out.npz", "old")]


def test_an_interrupted_write_leaves_the_old_file():
    Path("out.csv").write_text("old")
    with subprocess.Popen([PROGRAM, "compute", "cube:70", "-o", "out.csv"]) as child:
        while child.poll() is None and sum(map(size_of, Path().iterdir())) < 100:
            time.sleep(0.005)
        child.terminate()
    assert child.returncode == -signal.SIGTERM
    assert [(p.name, p.read_text()) for p in Path().iterdir()] == [("out.csv", "old")]


def size_of(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


@pytest.mark.parametrize("name, status, said", [
    ("fields-share-a-block.vtu", 0, "total volume"), ("links-to-ancestors.cgns", (0, 2), ""),
    ("pieces-share-a-block.vtu", 2, "1000 times the file's size")])
def test_a_small_file_takes_little_time_and_memory(shared, name, status, said):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (2, 2))

    done = edgemetrics("compute", shared / "awkward/oversize" / name, "--threads", 1, status=status,
                       preexec_fn=limit)
    assert said in done.stdout + done.stderr and "memory" not in done.stderr
    assert "library fails" not in done.stderr


def test_a_name_cannot_steer_the_terminal():
    edgemetrics("mesh", "square:1", "-o", "in.msh")
    name = b"\xc3\xa9\x1b[2J\x9bz"
    Path("in.msh").write_bytes(Path("in.msh").read_bytes().replace(b"xmin", name))
    assert "\u00e9\\x1b[2J\\x9bz\n" in edgemetrics("compute", "in.msh").stdout


def test_flat_meshes_in_npz():
    points = np.float32([[0.3, 0, 0], [0.3, 2, 0], [0.30000004, 2, 3], [0.3, 0, 3]])
    np.savez("in.npz", points=points, quads=[[0, 1, 2, 3]])
    assert "y and z are taken" in edgemetrics("compute", "in.npz").stderr
    assert computed("in.npz")["volumes"].sum() == 6
    np.savez("in.npz", points=points, cells=[[0, 1, 2, 3]])
    assert "name it 'quads'" in edgemetrics("compute", "in.npz", status=2).stderr
    np.savez("in.npz", points=np.float64(points), quads=[[0, 1, 2, 3]])
    assert "curved or tilted" in edgemetrics("compute", "in.npz", status=2).stderr


def test_a_folded_cell_is_counted_and_its_node_named():
    points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, -0.01], [1, 0, 0.01], [0, 1, 0.01]]
    for cell in ([1, 2, 0, 4, 5, 3], [2, 1, 0, 5, 4, 3]):
        np.savez("in.npz", points=points, prisms=[cell])
        done = edgemetrics("compute", "in.npz")
        assert "1 cell is folded" in done.stderr and "at node 0 (counted" in done.stderr
        assert "flat or inverted cells  1" in done.stdout


def test_a_search_for_false_walls_that_gives_up_says_so():
    pile = [[[0, 0], [1, 0], [0, (-1) ** i]] for i in range(2000)]
    np.savez("in.npz", points=np.reshape(pile, (-1, 2)), cells=np.arange(6000).reshape(-1, 3))
    assert "gave up" in edgemetrics("compute", "in.npz").stderr
