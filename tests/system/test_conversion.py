"""`mesh` keeps what a solver needs, refuses, or says what it leaves out."""
from pathlib import Path

import numpy as np
import pytest
from conftest import computed, edgemetrics

ORDERS = ["given", "random"]


def square(names=(), tags=(5, 2, 2, 2), further=(), z=0):
    elements = [f"1 2 {tag} {side + 1} {side + 1} {(side + 1) % 4 + 1}"
                for side, tag in enumerate(tags)]
    elements += ["2 2 7 1 1 2 3", "2 2 8 2 1 3 4", *further]
    rows = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(names), *names,
            "$EndPhysicalNames", "$Nodes", 4, f"1 0 0 {z}", f"2 1 0 {z}", f"3 1 1 {z}",
            f"4 0 1 {z}", "$EndNodes", "$Elements", len(elements),
            *(f"{number + 1} {row}" for number, row in enumerate(elements)), "$EndElements"]
    Path("in.msh").write_text("".join(f"{row}\n" for row in rows))
    return "in.msh"


def markers(path):
    return [line.removeprefix("MARKER_TAG= ") for line in Path(path).read_text().splitlines()
            if line.startswith("MARKER_TAG")]


def test_names_stay_distinct_and_change_only_where_they_must():
    source = square(['1 1 "wall 1"', '1 2 "wall_1"', '1 3 "4"'], tags=(1, 2, 3, 4))
    said = edgemetrics("mesh", source, "-o", "out.su2").stderr
    assert markers("out.su2") == ["wall_1_1", "wall_1", "4", "4_4"]
    assert "'wall 1', which becomes 'wall_1_1'" in said


def test_numbers_survive_su2():
    edgemetrics("mesh", square(), "-o", "out.su2")
    edgemetrics("mesh", "out.su2", "-o", "out.lb8.ugrid")
    assert sorted(computed("out.lb8.ugrid")["boundary_tags"]) == [2, 2, 2, 5]


def gmsh_elements(path):
    """Returns each element as its type, its two tags and its corners' coordinates."""
    lines = Path(path).read_text().splitlines()
    points = dict(row.split(maxsplit=1) for row in lines[lines.index("$Nodes") + 2:][:4])
    rows = [row.split() for row in lines[lines.index("$Elements") + 2:-1]]
    return sorted((row[1], row[3], row[4], sorted(points[node] for node in row[5:]))
                  for row in rows)


@pytest.mark.parametrize("order", ORDERS)
def test_gmsh_keeps_its_groups_baffles_points_and_plane(order):
    names = ['0 9 "probe"', '1 30 "fan"', '2 7 "fluid"', '2 8 "solid"']
    source = square(names, further=["1 2 30 9 1 3", "15 2 9 1 2", "2 2 6 1 1 2 3"], z=2.5)
    assert edgemetrics("mesh", source, "--order", order, "-o", "out.msh").stderr == ""
    assert gmsh_elements("out.msh") == gmsh_elements(source)
    assert set(names) <= set(Path("out.msh").read_text().splitlines())
    said = edgemetrics("mesh", source, "-o", "out.lb8.ugrid").stderr
    assert all(lost in said for lost in ("probe", "fan", "solid", "z = 2.5", "names of its tags"))


def su2_zone(shift):
    return f"""NDIME= 2
AOA_OFFSET= 1.5
NELEM= 2
5 0 1 2
5 0 2 3
NPOIN= 4
{shift} 0
{shift + 1} 0
{shift + 1} 1
{shift} 1
NMARK= 3
MARKER_TAG= lower wall
MARKER_ELEMS= 1
3 0 1
MARKER_TAG= disk
MARKER_ELEMS= 1
3 0 2
MARKER_TAG= unused
MARKER_ELEMS= 0
FFD_NBOX= 1
FFD_CORNER_POINTS= 1
-0.1 -0.1
FFD_SURFACE_POINTS= 1
disk\t2\t0.25\t0.5
"""


@pytest.mark.parametrize("order", ORDERS)
def test_su2_keeps_its_zones_offsets_and_ffd_boxes(order):
    Path("in.su2").write_text(f"NZONE= 2\nIZONE= 1\n{su2_zone(0)}IZONE= 2\n{su2_zone(5)}")
    assert edgemetrics("mesh", "in.su2", "--order", order, "-o", "out.su2").stderr == ""
    head, *zones = Path("out.su2").read_text().split("IZONE=")
    assert head == "NZONE= 2\n"
    assert markers("out.su2") == ["lower wall", "disk", "unused", "untagged"] * 2
    for shift, zone in zip((0, 5), zones, strict=True):
        lines = zone.splitlines()
        assert {"AOA_OFFSET= 1.5", "-0.1 -0.1"} <= set(lines)
        _, node, *place = lines[-1].split()
        assert lines[lines.index("NPOIN= 4") + 1 + int(node)] == f"{shift + 1} 1"
        assert place == ["0.25", "0.5"]
    assert computed("out.su2")["volumes"].sum() == pytest.approx(2)
    said = edgemetrics("mesh", "in.su2", "-o", "out.npz").stderr
    assert all(lost in said for lost in ("AOA_OFFSET", "FFD", "2 zones"))


def test_ugrid_keeps_its_volume_ids():
    Path("in.ugrid").write_text("5 0 0 2 0 0 0\n0 0 0 1 0 0 0 1 0 0 0 1 0 0 -1\n"
                                "1 2 3 4 1 3 2 5\n0\n7 9\n")
    edgemetrics("mesh", "in.ugrid", "-o", "out.lb8.ugrid")
    assert list(np.frombuffer(Path("out.lb8.ugrid").read_bytes()[-12:], "<i4")) == [0, 7, 9]
    assert "tags of its cells" in edgemetrics("mesh", "out.lb8.ugrid", "-o", "out.su2").stderr


def test_a_copy_that_would_lose_something_is_refused():
    with open(square(), "a") as file:
        file.write("$Periodic\n1\n1 1 3\n0\n$EndPeriodic\n")
    np.savez("in.npz", points=np.eye(3)[:, :2], cells=[[0, 1, 2]], state=[1, 2, 3])
    for name, lost in [("in.msh", "$Periodic"), ("in.npz", "'state'")]:
        copy = name.replace("in", "out")
        assert lost in edgemetrics("mesh", name, "-o", copy, status=2).stderr
        assert not Path(copy).exists()
        assert lost in edgemetrics("mesh", name, "-o", "out.su2").stderr


@pytest.mark.parametrize("ending", ["npz", "vtu"])
def test_original_nodes_lead_back_through_every_renumbering(ending):
    first = computed("hybrid:3")
    edgemetrics("mesh", "hybrid:3", "--order", "random", "-o", f"once.{ending}")
    edgemetrics("mesh", f"once.{ending}", "--order", "hilbert", "-o", f"twice.{ending}")
    last = computed(f"twice.{ending}")
    assert "original_nodes" not in first and list(last["original_nodes"]) != list(range(64))
    np.testing.assert_array_equal(first["points"][last["original_nodes"]], last["points"])


@pytest.mark.parametrize("between", ["su2", "msh", "npz"])
def test_a_name_in_another_encoding_comes_back_as_the_same_bytes(between):
    edgemetrics("mesh", "square:2", "-o", "in.su2")
    Path("in.su2").write_bytes(Path("in.su2").read_bytes().replace(b"xmin", b"entr\xe9e"))
    edgemetrics("mesh", "in.su2", "-o", f"between.{between}")
    edgemetrics("mesh", f"between.{between}", "-o", "out.su2")
    assert b"MARKER_TAG= entr\xe9e\n" in Path("out.su2").read_bytes()
    assert r"entr\xe9e" in edgemetrics("compute", "out.su2").stdout
