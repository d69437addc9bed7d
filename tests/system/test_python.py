"""The Python package, from the build folder."""
import gc
import multiprocessing
import os
import pickle
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD, ROOT, computed, edgemetrics as program, records, run

sys.path.insert(0, str(BUILD / "python"))
import edgemetrics  # noqa: E402

POINTS = np.array([[0, 0], [2, 0], [2, 3], [0, 3]])
CELLS = np.array([[0, 1, 2], [0, 3, 2]])


def first_example(page):
    return re.findall("```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[0]


def data_frame(rows):
    return pytest.importorskip("pandas").DataFrame(rows)


def test_schedules_are_plain_arrays():
    schedule = edgemetrics.Schedule.of_items(4, [[1, 2], [2, 3], [4, -1]], index_base=1, threads=2)
    assert schedule.stage_starts.tolist() == [0, 2, 3]
    assert schedule.blocks.tolist() == [[0, 1], [2, 3], [1, 2]]
    assert edgemetrics.Schedule.of_nodes(3, [[0, 1]]).blocks.tolist() == [[0, 1], [2, 3], [1, 2]]
    assert edgemetrics.Schedule.of_items(0, []).blocks.shape == (0, 2)
    with pytest.raises(edgemetrics.InvalidMesh, match="item 0 .* names node -2"):
        edgemetrics.Schedule.of_items(4, [[0, -2]])
    with pytest.raises(ValueError, match="needs rows of 2 nodes"):
        edgemetrics.Schedule.of_nodes(4, CELLS)


def test_faces_are_located_on_the_boundary():
    plan = edgemetrics.Plan(POINTS, CELLS)
    assert plan.locate_boundary_faces(plan.boundary_faces[::-1, ::-1]).tolist() == [3, 2, 1, 0]
    assert plan.locate_boundary_faces([]).shape == (0,)
    with pytest.raises(edgemetrics.InvalidMesh, match="face 1 .* 2 0, is not on the boundary"):
        plan.locate_boundary_faces([[0, 1], [2, 0]])


def test_the_adjoint_is_the_transpose_of_the_documented_forward_derivative():
    mesh, random = edgemetrics.read("hybrid:3", perturb=1), np.random.default_rng(1)
    plan = edgemetrics.Plan(mesh.points, mesh.cells)
    names = {"plan": plan, "points": mesh.points,
             "direction": random.normal(size=mesh.points.shape)}
    exec(first_example("docs/adjoint.md"), names)
    slopes = names["normal_slopes"], names["volume_slopes"]
    weights = [random.normal(size=slope.shape) for slope in slopes]
    assert np.vdot(plan.update_adjoint(mesh.points, *weights), names["direction"]) == pytest.approx(
        sum(map(np.vdot, weights, slopes)), rel=1e-11)
    with pytest.raises(ValueError, match="volume_weights has the shape"):
        plan.update_adjoint(mesh.points, volume_weights=weights[0])


@pytest.mark.parametrize("grid", ["square:3", "cube:3", "tesseract:2", "quads:3", "hybrid:3"])
def test_results_are_those_of_the_program(grid):
    expected = computed(grid, "--perturb", 1, "--seed", 5)
    for mesh in (edgemetrics.read(grid, perturb=1, seed=5), edgemetrics.read(Path("computed.npz"))):
        plan = edgemetrics.Plan(mesh.points, mesh.cells)
        normals, volumes = plan.update(mesh.points)
        ours = {"normals": normals, "volumes": volumes, "edges": plan.edges, "points": mesh.points,
                "boundary_faces": plan.boundary_faces, "boundary_tags": mesh.boundary_tags,
                "boundary_normals": plan.boundary_normals(mesh.points)}
        if isinstance(mesh.cells, dict):
            ours.update(plan.cells,
                        boundary_corner_normals=plan.boundary_corner_normals(mesh.points))
        else:
            ours["cells"] = plan.cells
        for name, array in ours.items():
            np.testing.assert_array_equal(array, expected[name], err_msg=name)
        np.testing.assert_array_equal(mesh.boundary_faces, plan.boundary_faces)
        assert mesh.tag_names[1] == "xmin"


@pytest.mark.parametrize("convert", [
    np.ndarray.tolist, np.asfortranarray, data_frame, lambda a: np.repeat(a, 2, 1)[:, ::2],
    lambda a: a[::-1].copy()[::-1],
    lambda a: np.frombuffer(b"x" + a.astype("f8").tobytes(), offset=1).reshape(a.shape),
    *(lambda a, kind=kind: a.astype(kind) for kind in "i1 u2 i4 u4 >i4 u8 f2 f4 >f8 g".split())])
def test_any_type_and_layout_gives_the_same_result(convert):
    plan = edgemetrics.Plan(convert(POINTS), convert(CELLS))
    normals, volumes = plan.update(convert(POINTS))
    np.testing.assert_allclose(volumes, [2, 1, 2, 1])
    np.testing.assert_array_equal(normals, edgemetrics.Plan(POINTS, CELLS).update(POINTS)[0])


@pytest.mark.parametrize("grid", ["square:4", "quads:4", "cube:3", "hexes:3", "hybrid:4"])
def test_swept_volumes_add_up_to_the_change_of_each_volume(grid):
    mesh, moved = (edgemetrics.read(grid, perturb=1, seed=seed) for seed in (1, 2))
    plan, after = edgemetrics.Plan(mesh.points, mesh.cells), 1.1 * moved.points
    per_edge, per_corner = plan.swept_volumes(mesh.points, after.tolist())
    volumes = plan.update(mesh.points)[1]
    np.add.at(volumes, plan.edges, np.stack([per_edge, -per_edge], axis=1))
    np.add.at(volumes, plan.boundary_faces, per_corner)
    np.testing.assert_allclose(volumes, plan.update(after)[1], rtol=1e-13)
    assert plan.swept_volumes(after, after, per_edge, per_corner)[0] is per_edge
    assert not per_edge.any() and not per_corner.any()
    with pytest.raises(ValueError, match="after has the shape"):
        plan.swept_volumes(after, after[1:])


def test_swept_volumes_are_refused_in_4d():
    mesh = edgemetrics.read("tesseract:1")
    with pytest.raises(ValueError, match="2D and 3D"):
        edgemetrics.Plan(mesh.points, mesh.cells).swept_volumes(mesh.points, mesh.points)


@pytest.mark.parametrize("grid", ["square:5", "hybrid:4"])
def test_a_renumbered_mesh_has_the_same_volumes_and_tags(grid):
    given, renumbered = (edgemetrics.read(grid, perturb=1, order=order)
                         for order in ("given", "hilbert"))
    order = edgemetrics.hilbert_order(given.points)
    assert sorted(order) == list(range(len(given.points))) != list(order)
    np.testing.assert_array_equal(renumbered.points, given.points[order])
    old, new = (edgemetrics.Plan(mesh.points, mesh.cells) for mesh in (given, renumbered))
    np.testing.assert_allclose(new.update(renumbered.points)[1], old.update(given.points)[1][order])
    np.testing.assert_array_equal(renumbered.boundary_faces, new.boundary_faces)
    side = new.boundary_normals(renumbered.points)[renumbered.boundary_tags == 1]
    assert side[:, 0].sum() == pytest.approx(-1)


@pytest.mark.parametrize("base, kind", [(0, np.int32), (1, np.int64)])
def test_a_solvers_own_arrays_are_renumbered_as_the_program_does(base, kind):
    given, expected = (edgemetrics.read("hybrid:4", perturb=1, order=order)
                       for order in ("given", "rcm"))
    plan = edgemetrics.Plan(given.points, given.cells)
    order = edgemetrics.rcm_order(len(given.points), plan.edges.astype(kind) + base, base)
    np.testing.assert_array_equal(order - base, expected.original_nodes)

    def renumbered(items):
        items = np.where(items < 0, -1, items + base).astype(kind)
        before = items.copy()
        new_items, rows = edgemetrics.renumber_items(order, items, base)
        assert new_items.dtype == kind and np.array_equal(items, before)
        return new_items, rows - base

    edges, edge_rows = renumbered(plan.edges)
    faces, face_rows = renumbered(given.boundary_faces)
    cells = {shape: renumbered(nodes)[0] for shape, nodes in given.cells.items()}
    assert np.all(np.diff(edges.min(axis=1)) >= 0)
    new = edgemetrics.Plan(expected.points, cells, index_base=base, edges=edges)
    np.testing.assert_allclose(new.update(expected.points)[0],
                               plan.update(given.points)[0][edge_rows], atol=1e-15)
    np.testing.assert_array_equal(expected.boundary_tags[new.locate_boundary_faces(faces) - base],
                                  given.boundary_tags[face_rows])


@pytest.mark.parametrize("grid", ["hexes:24", "hybrid:24", "quads:120"])
@pytest.mark.parametrize("shuffle", [False, True])
def test_own_edges_in_a_mesh_of_many_tiles(grid, shuffle):
    mesh, random = edgemetrics.read(grid, perturb=1), np.random.default_rng(1)
    if "quads" in mesh.cells:
        split, kept = np.split(random.permutation(mesh.cells["quads"]), [1000])
        mesh.cells = {"quads": kept, "triangles": np.vstack([split[:, :3], split[:, [0, 2, 3]]])}
    ours = edgemetrics.Plan(mesh.points, mesh.cells, threads=1)
    normals, volumes = ours.update(mesh.points)
    order = random.permutation(len(normals)) if shuffle else np.arange(len(normals))
    signs = random.choice([-1, 1], (len(order), 1))
    edges = np.where(signs > 0, ours.edges[order], ours.edges[order, ::-1])
    theirs = edgemetrics.Plan(mesh.points, mesh.cells, threads=3, edges=edges).update(mesh.points)
    np.testing.assert_allclose(theirs[0], signs * normals[order], rtol=0, atol=1e-16)
    np.testing.assert_allclose(theirs[1], volumes, rtol=1e-14)


def test_options_and_output_arrays():
    edges = [[3, 1], [1, 2], [2, 3], [3, 4], [4, 1]]
    plan = edgemetrics.Plan(POINTS, CELLS + 1, index_base=1, threads=2, edges=edges)
    given = np.full((5, 2), np.nan), np.full(4, np.nan)
    returned = plan.update(POINTS, *given)
    assert returned[0] is given[0] and returned[1] is given[1]
    np.testing.assert_allclose(given[0][0], [-1, -2 / 3])
    assert plan.count_inverted(POINTS[:, ::-1]) == 2
    kept = plan.edges
    del plan
    gc.collect()
    assert kept.tolist() == edges and not kept.flags.writeable


@pytest.mark.parametrize("call, kind, cause", [
    (lambda p: p.update(POINTS.T), ValueError, "shape (2, 4), but the plan needs (4, 2)"),
    (lambda p: p.update(POINTS * 1j), TypeError, "complex"),
    (lambda p: p.update(np.ma.masked_equal(POINTS, 2)), ValueError, "masked"),
    (lambda p: p.update(POINTS, np.empty((2, 5))), ValueError, "normals has the shape (2, 5)"),
    (lambda p: p.update(POINTS, np.empty((2, 5)).T), ValueError, "C-contiguous"),
    (lambda p: p.update(POINTS, volumes=np.empty(4, "f4")), TypeError, "float64"),
    (lambda p: p.update(POINTS, n := np.empty((5, 2)), n.ravel()[:4]), ValueError, "overlap"),
    (lambda _: edgemetrics.Plan(POINTS.ravel(), CELLS), ValueError, "a row of 2, 3 or 4"),
    (lambda _: edgemetrics.Plan(POINTS, [[0, 1, 2, 3]]), ValueError, "go in a dict"),
    (lambda _: edgemetrics.Plan(POINTS, [[0, 1, 2.5]]), ValueError, "row 0: 2.5 is not a whole"),
    (lambda _: edgemetrics.Plan(POINTS, [[0, 1, 2**32]]), edgemetrics.InvalidMesh, "4294967296"),
    (lambda _: edgemetrics.Plan(POINTS, {"tetrahedra": [[0, 1, 2, 3]]}), ValueError, "quads"),
    (lambda _: edgemetrics.Plan(POINTS, {"quads": CELLS}), ValueError, "rows of 4"),
    (lambda _: edgemetrics.Plan(POINTS, {}), edgemetrics.InvalidMesh, "no cells"),
    (lambda _: edgemetrics.Plan(POINTS, CELLS, threads=-1), ValueError, "threads must be"),
    (lambda _: edgemetrics.Plan(POINTS, CELLS, threads=2**40), ValueError, "threads must be"),
    (lambda _: edgemetrics.Plan(POINTS, CELLS, index_base=-2**70), ValueError, "index base must"),
    (lambda _: edgemetrics.Plan(POINTS, CELLS, threads=1.5), TypeError, "float"),
    (lambda _: edgemetrics.Plan(POINTS, [[0, 1, 2**70]]), ValueError, "row 0: node 1.18"),
    (lambda _: edgemetrics.Plan(POINTS, np.array([[0, 1, 2**63]], "u8")), ValueError, f" {2**63}"),
    (lambda _: edgemetrics.Plan([[0, 10**400]], CELLS), ValueError, "out of the range"),
    (lambda _: edgemetrics.read("cube:2", seed=-1), ValueError, "seed must be from 0"),
    (lambda _: edgemetrics.read("cube:2", seed=2**64), ValueError, "seed must be from 0"),
    (lambda _: edgemetrics.read("cube:2", stretch=10**400), ValueError, "stretch is out of"),
    (lambda _: edgemetrics.Plan(POINTS, {"line3": [], "triangle6": []}), ValueError, "'triangle6'"),
    (lambda _: edgemetrics.Plan(POINTS, {"quad": [], "quads": []}), ValueError, "the same shape"),
    (lambda _: edgemetrics.Plan(np.eye(3), {"triangle": [[0, 1, 2]]}), ValueError, "[:, :2]"),
    (lambda _: edgemetrics.read("absent.su2"), FileNotFoundError, "absent.su2"),
    (lambda _: edgemetrics.read("cube:2", order="z"), ValueError, "rcm, hilbert"),
    (lambda _: edgemetrics.hilbert_order([[0, np.inf]]), edgemetrics.InvalidMesh, "node 0"),
    (lambda _: edgemetrics.rcm_order(2, [[0, 2]]), edgemetrics.InvalidMesh, "names node 2"),
    (lambda _: edgemetrics.renumber_items([0, 0], [[0, 1]]), ValueError, "node 0 twice"),
    (lambda _: edgemetrics.renumber_items([[0, 1]], [0, 1]), ValueError, "order has the shape"),
    (lambda _: edgemetrics.read("cube:2000"), MemoryError, "48000000000 cells"),
    (lambda _: edgemetrics.read_results("absent.json"), edgemetrics.BadResults, "absent.json"),
])
def test_mistakes_raise_a_clear_exception(call, kind, cause):
    with pytest.raises(kind, match=re.escape(cause)):
        call(edgemetrics.Plan(POINTS, CELLS))


@pytest.mark.parametrize("name", ["folder", "folder.su2", "folder.cgns", "pipe.vtk", "shut.msh",
                                  "shut.cgns"])
def test_an_unreadable_path_is_an_os_error_and_a_value_error(name):
    make, kind = {"fold": (os.mkdir, IsADirectoryError), "pipe": (os.mkfifo, OSError),
                  "shut": (lambda name: Path(name).touch(0), PermissionError)}[name[:4]]
    if kind is PermissionError and os.geteuid() == 0:
        pytest.skip("root may read any file")
    make(name)
    with pytest.raises(kind, match=f"cannot read.*{name}") as raised:
        edgemetrics.read(name)
    assert isinstance(pickle.loads(pickle.dumps(raised.value)), ValueError)


@pytest.mark.parametrize("kind", ["f4", "f8"])
@pytest.mark.parametrize("slopes", [(0, 0), (0.3, -0.7)])
def test_quads_with_three_coordinates_are_not_taken_for_tetrahedra(kind, slopes):
    mesh = edgemetrics.read("quads:30", perturb=1)
    points = np.column_stack([mesh.points, 5.1 + mesh.points @ slopes]).astype(kind)
    for cells in (mesh.cells["quads"], {"tetra": mesh.cells["quads"]}):
        with pytest.raises(ValueError, match=re.escape("Plan(points[:, :2], {'quads': cells})")):
            edgemetrics.Plan(points, cells)
    cube = edgemetrics.read("cube:3")
    thin = (cube.points * [1, 1, 1e-12]).astype(kind)
    assert edgemetrics.Plan(thin, cube.cells).update(thin)[1].sum() * 1e12 == pytest.approx(1)


@pytest.mark.parametrize("grid, dimension", [("hybrid:4", 3), ("quads:3", 2), ("square:3", 2)])
def test_a_plan_takes_the_cells_of_meshio(meshio, grid, dimension):
    program("mesh", grid, "--perturb", 1, "-o", "in.vtu")
    mesh = meshio.read("in.vtu")
    points = mesh.points[:, :dimension]
    plan = edgemetrics.Plan(points, {**mesh.cells_dict, "vertex": [[0]]})
    np.testing.assert_allclose(plan.update(points)[1], computed(grid, "--perturb", 1)["volumes"])
    assert plan.cells.keys() < mesh.cells_dict.keys()


def test_notes_and_refusals_of_a_file_in_latin_1():
    text = (b"NDIME=2\nNPOIN=4\n0 0\n1 0\n1 1\n0 1\nNELEM=2\n5 0 1 2\n5 0 2 3\n"
            b"NMARK=1\nMARKER_TAG=entr\xe9e\nMARKER_ELEMS=2\n3 0 1\n3 1 3\n")
    Path("in.su2").write_bytes(text)
    with pytest.warns(edgemetrics.MeshWarning, match="line 14: left out"):
        assert edgemetrics.read("in.su2").tag_names == {1: r"entr\xe9e"}
    Path("in.su2").write_bytes(text.replace(b"1 1", b"1 \xe9"))
    with pytest.raises(edgemetrics.InvalidMesh, match="in.su2: line 5"):
        edgemetrics.read("in.su2")


def test_update_lets_other_threads_run_and_works_in_a_forked_child():
    mesh = edgemetrics.read("cube:40")
    plan = edgemetrics.Plan(mesh.points, mesh.cells, threads=2)
    normals, volumes = plan.update(mesh.points)
    stop, calls = threading.Event(), []

    def keep_updating():
        while not stop.is_set() and len(calls) < 2000:
            calls.append(plan.update(mesh.points, normals, volumes))

    # With no switch forced, this thread runs again only if the other lets go of the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        worker = threading.Thread(target=keep_updating)
        worker.start()
        stop.set()
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert len(calls) < 2000

    child = multiprocessing.get_context("fork").Process(daemon=True, target=lambda: (
        np.testing.assert_array_equal(plan.update(edgemetrics.read("cube:40").points)[1], volumes)))
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_results_are_rows_for_pandas():
    program("bench", "--mesh", "cube:4", "--filter", "ring|fused", "--repetitions", 2,
            "--out", "out.json")
    table = data_frame(edgemetrics.read_results("out.json", Path("out.json")))
    assert list(table.median_seconds) == 2 * [row["median_seconds"] for row in records("out.json")]
    assert table.gain_low.dtype == float and set(table.file) == {"out.json"}


def test_released_results_are_read_without_the_compiled_module(released):
    for path in released.glob("*/*.json"):
        code = f"import edgemetrics as e; print(len(e.read_results('{path}'))); e.Plan"
        done = run(sys.executable, "-Bc", code, env={"PYTHONPATH": str(ROOT / "python")}, status=1)
        assert int(done.stdout) == len(records(path))
        assert "needs the compiled module" in done.stderr


def test_the_examples_of_the_readme_and_the_manual(capsys):
    names = {}
    exec(first_example("README.md"), names)
    assert capsys.readouterr().out.endswith(" edges, volume 1.000000\n")
    exec(first_example("docs/python.md"), names)
    assert names["volumes"].sum() == pytest.approx(8)
    np.testing.assert_allclose(names["floor"].sum(axis=0), [0, 0, -1], atol=1e-12)


def test_original_nodes_map_the_files_data():
    given = edgemetrics.read("hybrid:3")
    ordered = edgemetrics.read("hybrid:3", order="hilbert")
    np.testing.assert_array_equal(given.original_nodes, np.arange(64))
    np.testing.assert_array_equal(given.points[ordered.original_nodes], ordered.points)


def test_cells_may_be_keyed_by_vtk_type():
    points = [[x, y, z] for z in (0, 3) for y in (0, 2) for x in (0, 1)]
    for code, nodes, volume in [(10, [0, 1, 2, 4], 1), (11, list(range(8)), 6)]:
        plan = edgemetrics.Plan(points, {np.uint8(code): [nodes], np.uint8(5): [[0, 1, 2]]})
        assert plan.update(points)[1].sum() == pytest.approx(volume)
        assert plan.cells[code].tolist() == [nodes]
    with pytest.raises(ValueError, match="24.*VTK's numbers"):
        edgemetrics.Plan(points, {24: [list(range(10))]})


def test_a_plan_refuses_a_quadrilateral_that_meets_triangles():
    points = [[x, y, z] for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]] + [[0, 0, 2]]
    with pytest.raises(edgemetrics.InvalidMesh, match="meets triangles, at the nodes 4 5 6 7"):
        edgemetrics.Plan(points, {"hexahedra": [range(8)],
                                  "tetrahedra": [[4, 5, 6, 8], [4, 6, 7, 8]]})
