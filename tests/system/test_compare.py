"""`compare`, and files stored by releases."""
import json
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import REPORT, ROOT, as_if_quiet, computed, document, edgemetrics, records, run


def test_compare_tells_changes_from_noise():
    edgemetrics("bench", "--mesh", "cube:3", "--filter", "element/serial", "--repetitions", 5,
                "--out", "out.json")
    as_if_quiet("out.json")

    def write(name, times, **context):
        edited = document("out.json")
        for row, milliseconds in zip(edited["benchmarks"], times):
            row["real_time"] = milliseconds
        edited["context"].update(context)
        Path(name).write_text(json.dumps(edited))

    write("a.json", [10, 10.1, 9.9, 10.2, 10])
    write("noisy.json", [8, 14, 11.5, 9, 13])
    write("slow.json", [12, 12.1, 11.9, 12.2, 12], simd_target="other")
    write("future.json", [], schema_version=99)
    quiet = edgemetrics("compare", "a.json", "noisy.json", "--fail-on-regression")
    assert "1 same" in quiet.stdout and quiet.stderr == ""
    slower = edgemetrics("compare", "a.json", "slow.json", "--fail-on-regression", status=1)
    assert "1 slower" in slower.stdout and "differ in simd_target" in slower.stderr
    assert max(map(len, slower.stdout.splitlines())) <= 100
    lenient = edgemetrics("compare", "a.json", "slow.json", "--threshold", 50).stdout
    assert "1 same, 0 faster, 0 slower, 0 unclear" in lenient
    assert "1 faster" in edgemetrics("compare", "slow.json", "a.json").stdout
    assert "schema version" in edgemetrics("compare", "a.json", "future.json", status=2).stderr
    edgemetrics("bench", "--mesh", "cube:4", "--filter", "element/serial", "--out", "other.json")
    assert "differ in mesh" in edgemetrics("compare", "out.json", "other.json").stderr


def test_the_stored_results_open_whole():
    path = ROOT / "results" / "sphere.json"
    assert f"{len(records(path))} same" in edgemetrics("compare", path, path).stdout


def test_a_slower_variant_is_found_on_a_slower_machine():
    original = ROOT / "results" / "cube-120.json"
    edited = document(original)
    for row in edited["benchmarks"]:
        row["real_time"] *= 1.4 * (1.3 if row["name"].startswith("normals/ring/") else 1)
    for group in edited["context"]["groups"]:
        group["copy_seconds"] *= 1.4
        group["arithmetic_seconds"] *= 1.4
    Path("later.json").write_text(json.dumps(edited))
    lines = edgemetrics("compare", original, "later.json").stdout.splitlines()
    assert [line.split()[0] for line in lines if "SLOWER" in line] == [
        "normals/ring/owner/threads:1", "normals/ring/owner/threads:2"]
    assert lines[-1].endswith("0 faster, 2 slower, 0 unclear")
    for line in edgemetrics("compare", "later.json", original).stdout.splitlines()[1:-1]:
        _, net, noise = (float(figure) for figure in re.findall(r"([-+][\d.]+)%", line))
        assert (net / noise > 1) == line.endswith("faster")


def as_version_2(path):
    edited = document(path)
    edited["context"]["schema_version"] = 2
    for key in ("total_cache_bytes", "cores_per_package", "cores_per_numa_node"):
        del edited["context"]["topology"][key]
    Path("older.json").write_text(json.dumps(edited))
    return "older.json"


def test_released_results_open_whole(released):
    paths = sorted(released.glob("*/*.json"))
    for path in paths:
        if count := len(records(path)):
            assert f"{count} same" in edgemetrics("compare", path, path).stdout
        else:
            assert "no benchmark in common" in edgemetrics("compare", path, path, status=2).stderr
    page = Path(run(*REPORT, *paths).stdout.strip()).read_text()
    for text in ("the paper reports 2.16", "have no intervals", "Checks"):
        assert text in page
    page = Path(run(*REPORT, *released.glob("53dcf2c/*.json")).stdout.strip()).read_text()
    assert "These lose to serial" not in page
    edgemetrics("bench", "--mesh", "cube:10", "--filter", "normals/proposed/serial",
                "--repetitions", 4, "--out", "new.json")
    assert "topology" not in edgemetrics("compare", "new.json", as_version_2("new.json")).stderr
    mixed = edgemetrics("compare", released / "53dcf2c/bench.json", "new.json").stdout
    assert mixed.splitlines()[1].startswith("normals/proposed/serial/threads:1 ")


def test_released_arrays_open_whole(released):
    paths = sorted(released.glob("*/*.npz"))
    assert paths
    for path in paths:
        again = computed(path)
        for name, array in np.load(path).items():
            if array.dtype.kind == "f":
                np.testing.assert_allclose(again[name], array, atol=1e-14)
            else:
                np.testing.assert_array_equal(again[name], array)
        assert ", 0 wrong" in edgemetrics("verify", path).stdout


def test_released_vtu_files_open_whole(released):
    paths = sorted(released.glob("*/*.vtu"))
    assert paths
    for path in paths:
        assert "repairs                 none" in edgemetrics("compute", path).stdout
        again = computed(path)
        assert again["volumes"].sum() == pytest.approx(1) and len(again["prisms"]) > 0
        assert set(again["boundary_tags"]) == set(again["tag_numbers"]) == set(range(1, 7))
