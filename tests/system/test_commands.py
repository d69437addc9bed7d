"""Usage errors, `verify`, `paper`, `bench`, `scale` and `compare`."""
import csv
import json
import os
import resource
import subprocess
import time
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT, edgemetrics


def records(path):
    rows = json.loads(Path(path).read_text())["benchmarks"]
    return [row for row in rows if row.get("aggregate_name") == "median"]


def bench(*options, **settings):
    edgemetrics("bench", "--mesh", "cube:14", "--filter", "element/owner", "--repetitions", 1,
                "--out", "out.json", *options, **settings)
    return records("out.json")


@pytest.mark.parametrize("arguments, cause", [
    ("", "Subcommands"),
    ("bogus", "bogus"),
    ("compute", "MESH is required"),
    ("compute absent.su2", "absent.su2: cannot read"),
    ("compute a.vtk", "meshio convert"),
    ("compute cube:2000", "48000000000 cells"),
    ("compute cube:2 --threads 0", "--threads"),
    ("compute cube:2 --perturb 2", "--perturb must be from 0 to 1"),
    ("compute cube:2 --variant x", "normals/ring/owner"),
    ("compute cube:2 --variant residual/upwind/owner", "computes no metric"),
    ("compute cube:2 -o a.txt", ".npz .vtu .csv"),
    ("compute cube:2 -o absent/a.npz", "cannot write"),
    ("compute in.npz -o in.npz", "replace the input"),
    ("compute in.npz --stretch 9", "apply to generated meshes"),
    ("mesh tesseract:1 -o a.su2", "no 4D cells"),
    ("compute tesseract:1 --variant volumes/edge/literal", "triangles or of tetrahedra"),
    ("bench --mesh tesseract:1 --filter literal", "triangles or of tetrahedra"),
    ("verify", "needs a MESH"),
    ("bench --mesh cube:2 --filter (", "not a regular expression"),
    ("bench --mesh cube:2 --order z", "hilbert"),
    ("scale --resume", "--out"),
    ("compare in.npz in.npz", "not an edgemetrics results file"),
])
def test_bad_usage_gives_status_2_and_the_cause(arguments, cause):
    edgemetrics("mesh", "cube:1", "-o", "in.npz")
    done = edgemetrics(*arguments.split(), status=2)
    assert cause in done.stderr
    assert done.stdout == ""
    assert os.listdir() == ["in.npz"]


def test_a_mesh_past_the_memory_is_refused_with_its_size():
    done = edgemetrics("compute", "cube:300", status=2,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)))
    assert "cube:300 (162000000 cells) needs about" in done.stderr


@pytest.mark.parametrize("env", [{"OMP_THREAD_LIMIT": "2"}, {"OMP_DYNAMIC": "true"}])
def test_verify_passes_with_fewer_threads_than_asked(env):
    done = edgemetrics("verify", "cube:20", "--perturb", 1, "--stretch", 1e6, "--threads", 7,
                       env=env)
    assert "42 variants right, 0 wrong" in done.stdout
    assert "linear flux" in done.stdout


def test_records_are_complete_and_consistent():
    edgemetrics("bench", "--mesh", "cube:14", "--filter", "proposed/(serial|coloring)", "--api",
                "--threads", "1,2", "--repetitions", 3, "--out", "out.json", "--csv", "out.csv")
    document = json.loads(Path("out.json").read_text())
    assert {"date", "num_cpus", "caches", "schema_version", "commit", "compiler", "flags",
            "simd_target", "openmp_runtime", "topology"} <= set(document["context"])
    serial, _, colored, *fused = records("out.json")
    assert colored["name"].startswith("normals/proposed/coloring/threads:2/")
    times = sorted(row["real_time"] for row in document["benchmarks"]
                   if row["run_name"] == colored["run_name"] and row["run_type"] == "iteration")
    assert colored["real_time"] == pytest.approx(times[1])
    assert 1e3 * colored["median_seconds"] == pytest.approx(times[1])
    assert colored["speedup"] == pytest.approx(serial["real_time"] / colored["real_time"])
    assert colored["efficiency"] == pytest.approx(colored["speedup"] / 2)
    assert colored["computed_barriers_256"] == colored["barriers"] == colored["colors"] + 3
    assert colored["plan_bytes"] > serial["plan_bytes"] == pytest.approx(24 * 16464, rel=0.1)
    assert colored["flops"] == pytest.approx(111.5 * 16464, rel=0.1)
    assert 0 < colored["verification_error"] < 1e-14
    assert {r["via"] for r in fused} == {"", "c-api", "c-api-cell-edges", "c-api-random-edges"}
    lines = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert float(lines[2]["median_seconds"]) == colored["median_seconds"]


def test_threads_run_where_they_should():
    allowed = sorted(os.sched_getaffinity(0))
    if len(allowed) < 2:
        pytest.skip("needs two CPUs")
    first, last = allowed[0], allowed[-1]
    (pinned,) = bench("--threads", 2, preexec_fn=lambda: os.sched_setaffinity(0, {first, last}))
    assert (pinned["cpus"], pinned["oversubscribed"]) == (f"{first} {last}", 0)
    (narrow,) = bench("--threads", 2, preexec_fn=lambda: os.sched_setaffinity(0, {last}))
    assert (narrow["cpus"], narrow["oversubscribed"]) == (f"{last} {last}", 1)
    (placed,) = bench("--threads", 2, env={"OMP_PLACES": f"{{{last}}},{{{first}}}"})
    assert (placed["cpus"], placed["oversubscribed"]) == (f"{last} {first}", 0)


def test_an_interrupted_study_is_kept_and_resumed():
    study = ["scale", "--mesh", "cube:10", "--mode", "strong", "--filter", "element",
             "--threads", "1,2", "--repetitions", "2", "--out", "out.json"]
    with subprocess.Popen([PROGRAM, *study], stdout=subprocess.DEVNULL) as child:
        while child.poll() is None and not Path("out.json").exists():
            time.sleep(0.01)
        child.kill()
    kept = records("out.json")
    assert 0 < len(kept) < 11
    assert "--resume" in edgemetrics(*study, status=2).stderr
    assert "binding" in edgemetrics(*study, "--resume", "--bind", "none", status=2).stderr
    edgemetrics(*study, "--resume")
    assert records("out.json")[:len(kept)] == kept
    assert len({record["name"] for record in records("out.json")}) == len(records("out.json")) == 11


def test_compare_tells_changes_from_noise():
    edgemetrics("bench", "--mesh", "cube:3", "--filter", "element/serial", "--out", "out.json")

    def write(name, times, **context):
        document = json.loads(Path("out.json").read_text())
        for row, milliseconds in zip(document["benchmarks"], times):
            row["real_time"] = milliseconds
        document["context"].update(context)
        Path(name).write_text(json.dumps(document))

    write("a.json", [10, 10.1, 9.9, 10.2, 10])
    write("noisy.json", [8, 14, 11.5, 9, 13])
    write("slow.json", [12, 12.1, 11.9, 12.2, 12], simd_target="other")
    write("future.json", [], schema_version=99)
    quiet = edgemetrics("compare", "a.json", "noisy.json", "--fail-on-regression")
    assert "1 within noise" in quiet.stdout and quiet.stderr == ""
    slower = edgemetrics("compare", "a.json", "slow.json", "--fail-on-regression", status=1)
    assert "1 slower" in slower.stdout and "differ in simd_target" in slower.stderr
    assert "1 faster" in edgemetrics("compare", "slow.json", "a.json").stdout
    assert "schema version" in edgemetrics("compare", "a.json", "future.json", status=2).stderr
    edgemetrics("bench", "--mesh", "cube:4", "--filter", "element/serial", "--out", "other.json")
    assert "differ in mesh" in edgemetrics("compare", "out.json", "other.json").stderr


def test_the_stored_results_open_whole():
    path = ROOT / "results" / "sphere.json"
    assert f"{len(records(path))} within noise" in edgemetrics("compare", path, path).stdout
