"""Mixed cells through the program, against SU2's values, meshio and Gmsh."""
from pathlib import Path

import numpy as np
import pytest
from conftest import computed, document, edgemetrics, records, run, variant_names
from metrics import assert_same_metrics, assert_su2_values

MESHIO_NAMES = {"triangles": "triangle", "quads": "quad", "tetrahedra": "tetra",
                "pyramids": "pyramid", "prisms": "wedge", "hexahedra": "hexahedron"}
# Three corners that turn anticlockwise about the first, in Gmsh's order, which is meshio's.
FIRST_CORNER = {"triangle": [1, 2], "quad": [1, 3], "tetra": [1, 2, 3], "pyramid": [1, 3, 4],
                "wedge": [1, 2, 3], "hexahedron": [1, 3, 4]}


def node_normals(metrics, tags):
    chosen = np.isin(metrics["boundary_tags"], tags)
    sums = np.zeros_like(metrics["points"])
    np.add.at(sums, metrics["boundary_faces"][chosen], metrics["boundary_corner_normals"][chosen])
    return sums


@pytest.mark.parametrize("name", [
    "cylinder-hexes.su2", "cylinder-tri-quad-mixed-winding.su2",
    "sphere-slice-prism-pyramid-tet.su2", "bend-four-types.cgns"])
def test_metrics_and_boundary_normals_match_su2(shared, name):
    ours = computed(shared / "mixed" / name)
    stem = shared / "mixed/su2-values" / Path(name).stem
    assert_su2_values(ours, stem)
    rows = [line.split() for line in Path(f"{stem}.boundary.txt").read_text().splitlines()
            if not line.startswith("#")]
    normals = {str(marker): node_normals(ours, tag)
               for tag, marker in zip(ours["tag_numbers"], ours["tag_names"])}
    if rows[0][0] == "all":  # SU2 was given one marker for the whole boundary
        normals = {"all": node_normals(ours, ours["boundary_tags"])}
    assert len(rows) == sum(sums.any(axis=1).sum() for sums in normals.values())
    for marker, node, *normal in rows:
        expected = np.array(normal, dtype=float)
        error = normals[marker][int(node)] - expected
        assert np.linalg.norm(error) <= 1e-10 * np.linalg.norm(expected)


@pytest.mark.parametrize("ending", ["su2", "ugrid", "mesh", "cgns"])
def test_every_format_of_one_mesh_matches_su2_and_needs_no_rewinding(shared, ending):
    path = shared / "mixed" / f"bend-rewritten.{ending}"
    assert_su2_values(computed(path), shared / "mixed/su2-values/bend-four-types")
    assert "reoriented" not in edgemetrics("compute", path).stdout


@pytest.fixture(params=["quads:3", "hybrid:3", "bend-rewritten.su2", "naca64a010-tri-quad.su2"])
def source(request):
    if ":" in request.param:
        return request.param
    return request.getfixturevalue("shared") / "mixed" / request.param


def test_npz_is_version_2_and_reads_back(source):
    first = computed(source)
    dimension = first["points"].shape[1]
    width = 4 if dimension == 3 else 2
    assert first["format_version"] == [2] and "cells" not in first
    assert first["boundary_corner_normals"].shape == (len(first["boundary_tags"]), width, dimension)
    assert not first["boundary_corner_normals"][first["boundary_faces"] == -1].any()
    np.testing.assert_allclose(first["boundary_corner_normals"].sum(axis=1),
                               first["boundary_normals"], atol=1e-13)
    again = computed(Path("computed.npz").rename("first.npz"))
    assert list(again) == list(first)
    for name, array in first.items():
        np.testing.assert_array_equal(again[name], array)


@pytest.mark.parametrize("ending", ["su2", "msh", "lb8.ugrid", "vtu"])
def test_written_meshes_open_elsewhere_with_the_same_positive_cells(meshio, source, ending):
    ours = computed(source)
    name = f"out.{ending}"
    edgemetrics("mesh", source, "-o", name)
    opened = meshio.read(name, "gmsh" if ending == "msh" else None)
    for shape in set(MESHIO_NAMES) & set(ours):
        kind = MESHIO_NAMES[shape]
        cells = opened.cells_dict[kind].astype(int)
        if kind == "wedge" and ending in ("su2", "vtu") and np.any(cells != ours[shape]):
            # meshio does not mirror SU2's wedge, and mirrors VTK's, as older VTK needs.
            cells = cells[:, [0, 2, 1, 3, 5, 4]]
        np.testing.assert_array_equal(cells, ours[shape])
        corners = ours["points"][cells]
        assert np.all(np.linalg.det(corners[:, FIRST_CORNER[kind]] - corners[:, :1]) > 0)
    if ending != "vtu":
        back = computed(name)
        for array in ("normals", "volumes", "boundary_faces"):
            np.testing.assert_array_equal(back[array], ours[array])
        assert len(set(zip(back["boundary_tags"], ours["boundary_tags"]))) == len(
            set(ours["boundary_tags"]))
    if ending == "msh":
        run("gmsh", name, "-save", "-format", "msh41", "-bin", "-o", "again.msh")
        assert "reoriented" not in edgemetrics("compute", "again.msh").stdout
        assert_same_metrics(computed("again.msh"), ours)


@pytest.mark.parametrize("command", ["compute", "verify", "mesh -o out.su2",
                                     "bench --filter fused --repetitions 1 --mesh"])
def test_a_nonconforming_mesh_is_refused_with_a_count_and_a_place(shared, command):
    said = edgemetrics(*command.split(), shared / "mixed/beam-hex-tet-nonconforming.mesh",
                       status=2).stderr
    assert "not conforming: 3 quadrilateral faces" in said and ".mesh: line 44" in said


def test_verify_says_which_check_it_skips():
    done = edgemetrics("verify", "hybrid:4", "--perturb", 1, "--stretch", 1000).stdout
    tuned = variant_names("^(?!normals/.*/hand-).*/(?!literal|called)[^/]*$")
    assert f"\n{len(tuned)} variants right, 0 wrong" in done and "constant flux" in done
    assert "skipped: the check of a linear flux" in done


def test_studies_use_the_nearest_generator_and_the_library():
    edgemetrics("mesh", "hybrid:6", "-o", "in.su2")
    edgemetrics("scale", "--mesh", "in.su2", "--filter", "/ring/", "--repetitions", 1,
                "--max-cells", 2000, "--out", "out.json")
    names = {mesh["name"].split(":")[0] for mesh in document("out.json")["context"]["meshes"]}
    assert names == {"in.su2", "hybrid"}
    edgemetrics("bench", "--mesh", "in.su2", "--order", "hilbert", "--filter", "fused", "--api",
                "--threads", 1, "--repetitions", 1, "--out", "out.json")
    assert len(records("out.json")) == 4
