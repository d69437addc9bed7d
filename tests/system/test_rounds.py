"""What `bench`, `scale` and `paper` measure and keep."""
import csv
import os
import platform
import re
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import (PROGRAM, REPORT, document, edgemetrics, median_ratio, records, round_times,
                      run, variant_names)


def test_records_are_complete_and_consistent():
    edgemetrics("bench", "--mesh", "cube:14", "--filter", "normals/proposed/(serial|coloring)",
                "--api", "--threads", "1,2", "--repetitions", 3, "--out", "out.json",
                "--csv", "out.csv")
    context = document("out.json")["context"]
    assert {"date", "num_cpus", "caches", "schema_version", "commit", "compiler", "flags",
            "simd_target", "openmp_runtime", "topology"} <= set(context)
    serial, _, colored, *fused = records("out.json")
    assert colored["name"].startswith("normals/proposed/coloring/threads:2/")
    times = round_times("out.json", colored)
    assert colored["real_time"] == pytest.approx(sorted(times)[1])
    assert 1e3 * colored["median_seconds"] == pytest.approx(sorted(times)[1])
    assert colored["speedup"] == pytest.approx(median_ratio(round_times("out.json", serial), times))
    assert colored["speedup_low"] <= colored["speedup"] <= colored["speedup_high"]
    traditional, element = (row["round_ms"] for row in context["references"])
    assert colored["gain_over_baseline"] == pytest.approx(median_ratio(traditional, times))
    assert colored["gain_low"] <= colored["gain_over_baseline"] <= colored["gain_high"]
    direct, through_c = (round_times("out.json", record) for record in fused[:2])
    both = [a + b for a, b in zip(traditional, element)]
    assert fused[0]["gain_over_baseline"] == pytest.approx(median_ratio(both, direct))
    assert fused[1]["over_direct"] == pytest.approx(median_ratio(through_c, direct))
    (group,) = context["groups"]
    assert (group["rounds"], group["twin"]) == (3, "normals/traditional/serial")
    assert group["twin_ratio_low"] < group["twin_ratio"] < group["twin_ratio_high"]
    assert group["slower_turn"] > 1
    assert fused[0]["over_floor"] == fused[0]["median_seconds"] / fused[0]["floor_seconds"]
    assert colored["efficiency"] == pytest.approx(colored["speedup"] / 2)
    assert colored["computed_barriers_256"] == colored["barriers"] == colored["colors"] + 3
    assert colored["plan_bytes"] > serial["plan_bytes"] == pytest.approx(24 * 16464, rel=0.1)
    assert colored["flops"] == pytest.approx(111.5 * 16464, rel=0.1)
    assert 0 < colored["verification_error"] < 1e-14
    assert {r["via"] for r in fused} == {"", "c-api", "c-api-cell-edges", "c-api-random-edges"}
    lines = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert float(lines[2]["median_seconds"]) == colored["median_seconds"]


def test_a_row_is_a_line_and_released_fields_keep_their_names(released):
    edgemetrics("bench", "--mesh", "cube:4", "--filter", "normals/proposed/(serial|owner)",
                "--repetitions", 4, "--out", "out.json", "--csv", "out.csv")
    lines = Path("out.json").read_text().splitlines()
    assert len(lines) < len(document("out.json")["benchmarks"]) + 80
    old = list(records(released / "53dcf2c/bench.json")[1])
    assert set(old) <= set(records("out.json")[1])
    columns = ["name", *old[old.index("variant"):]]
    assert set(columns) <= set(Path("out.csv").read_text().split("\n")[0].split(","))


def test_one_round_claims_nothing():
    done = edgemetrics("bench", "--mesh", "cube:4", "--filter", "element/(atomic|owner)",
                       "--threads", 2, "--repetitions", 1, "--out", "out.json", "--csv", "out.csv")
    assert "serial" not in done.stdout and "fastest" not in done.stdout
    assert records("out.json")[0]["gain_low"] is None
    assert next(csv.DictReader(Path("out.csv").read_text().splitlines()))["gain_low"] == ""


def test_without_repetitions_a_small_mesh_gets_many_rounds():
    edgemetrics("bench", "--mesh", "cube:4", "--filter", "edge/literal", "--out", "out.json")
    (record,) = records("out.json")
    assert record["repetitions"] >= 12
    tuned, _, literal = (row["round_ms"] for row in document("out.json")["context"]["references"])
    times = round_times("out.json", record)
    assert record["gain_over_baseline"] == pytest.approx(median_ratio(tuned, times))
    assert record["literal_ratio"] == pytest.approx(median_ratio(literal, times))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 instructions")
def test_the_literal_loops_are_scalar():
    compiled = Path(PROGRAM).parents[1].glob("CMakeFiles/*/kernels/*/literal.cpp.o")
    code = run("objdump", "-d", *compiled).stdout
    assert re.search(r"<\w*call\w*literal_area\w*[.\w]*>:", code), "the called form was inlined"
    assert set(re.findall(r"\bv?(?:add|sub|mul|fn?m(?:add|sub)\d+)([sp])d\b", code)) == {"s"}


def test_paper_sets_four_ratios_side_by_side_and_its_times_only_beside_its_own_grid():
    tables = edgemetrics("paper", "--quick", "--repetitions", 2, "--out", "out.json").stdout
    rows = {(row["mesh"], row["variant"]): row
            for row in document("out.json")["context"]["paper"]["times"]}
    times = {record["variant"]: round_times("out.json", record) for record in records("out.json")
             if record["mesh"] == "cube:40"}
    normals = rows["cube:40", "normals/proposed/serial"]
    assert normals["called_ratio"] == pytest.approx(
        median_ratio(times["normals/traditional/called"], times["normals/proposed/called"]))
    assert rows["cube:40", "volumes/edge/serial"]["called_ratio"] == pytest.approx(
        median_ratio(times["volumes/element/called"], times["volumes/edge/literal"]))
    ratios = [f"{normals[key]:.2f}" for key in ("called_ratio", "literal_ratio", "ratio")]
    assert re.search(r"over proposed +2.16 +" + r" \S+ +".join(ratios), tables)
    assert rows["square:255", "normals/proposed/serial"]["paper_seconds"] == 3.85e-3
    assert "paper_seconds" not in normals and " 29.22 " not in tables
    assert max(map(len, tables.splitlines())) <= 100
    # How many warnings there are depends on the machine's load.
    without_warnings = re.sub(r"(?m)^warning: .*\n(  .*\n)*", "", tables)
    assert len(without_warnings.splitlines()) <= 50 and "pentatopes" not in tables
    assert tables.count("with 2 rounds") == 2, "once for each mesh"
    assert ("tesseract:6", "normals/ring/owner") in rows
    assert {record["repetitions"] for record in records("out.json")} == {2}
    run(*REPORT, "out.json")
    table = Path("report/tables/table-3.md").read_text()
    assert "0.00385" in table and "29.22" not in table and ratios[0] in table


def test_what_does_not_fit_together_runs_in_groups_that_each_hold_the_baseline():
    # The libraries' own share of the address space differs between builds.
    for limit in range(1100 << 20, 600 << 20, -100 << 20):
        edgemetrics("bench", "--mesh", "cube:80", "--filter", "normals/.*(/coloring|ring/)",
                    "--threads", 1, "--repetitions", 1, "--out", "out.json",
                    env={"HWLOC_SYNTHETIC": "l3:1(size=1MB) core:1 pu:1"},
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)))
        context = document("out.json")["context"]
        if len(context["groups"]) > 1:
            break
    assert len(records("out.json")) == 4 and context["skipped"] == []
    assert len(context["groups"]) > 1
    assert ([row["group"] for row in context["references"] if "traditional" in row["run_name"]]
            == [group["group"] for group in context["groups"]])


def test_google_benchmarks_variables_do_nothing():
    Path("keep.txt").write_text("mine")
    env = {"BENCHMARK_OUT": "keep.txt", "BENCHMARK_LIST_TESTS": "true", "V": "x",
           "BENCHMARK_REPETITIONS": "7", "BENCHMARK_MIN_TIME": "soon", "BENCHMARK_FORMAT": "x",
           "BENCHMARK_CONTEXT": "a=b", "BENCHMARK_PERF_COUNTERS": "CYCLES"}
    done = edgemetrics("bench", "--mesh", "cube:3", "--filter", "element/serial",
                       "--repetitions", 2, "--out", "out.json", env=env)
    assert Path("keep.txt").read_text() == "mine" and done.stderr == ""
    assert records("out.json")[0]["repetitions"] == 2


def killed_after_first_save(*arguments):
    with subprocess.Popen([PROGRAM, *arguments, "--out", "out.json"],
                          stdout=subprocess.DEVNULL) as child:
        while child.poll() is None and not Path("out.json").exists():
            time.sleep(0.01)
        child.kill()
    assert document("out.json")["context"]["complete"] is False
    return records("out.json")


def test_an_interrupted_study_is_kept_and_resumed():
    study = ["scale", "--mesh", "cube:10", "--mode", "strong", "--filter", "element/(?!l|ca)",
             "--order", "given,rcm,random", "--threads", "1,2", "--repetitions", "6"]
    kept = killed_after_first_save(*study)
    study += ["--out", "out.json"]
    count = 3 * (2 * len(variant_names("element/(?!l|ca)")) - 1)  # `serial` runs once
    assert 0 < len(kept) < count
    assert "--resume" in edgemetrics(*study, status=2).stderr
    assert "binding" in edgemetrics(*study, "--resume", "--bind", "none", status=2).stderr
    edgemetrics(*study, "--resume")
    assert records("out.json")[:len(kept)] == kept
    names = [record["name"] for record in records("out.json")]
    assert len(set(names)) == len(names) == count


def test_an_interrupted_paper_keeps_its_first_grid():
    kept = killed_after_first_save("paper", "--quick", "--repetitions", "2")
    assert kept[0]["mesh"] == "square:255"
    assert document("out.json")["context"]["paper"]["times"][1]["paper_ratio"] == 1.12
    assert "unfinished" in Path(run(*REPORT, "out.json").stdout.strip()).read_text()


def test_an_interrupted_bench_keeps_its_finished_rounds():
    terminal, far_end = os.openpty()
    with subprocess.Popen([PROGRAM, "bench", "--mesh", "cube:6", "--filter", "element/serial",
                           "--repetitions", "10000", "--out", "out.json", "--csv", "out.csv"],
                          stdout=subprocess.DEVNULL, stderr=far_end) as child:
        os.close(far_end)
        progress = b""
        while b"timing round 6" not in progress:
            progress += os.read(terminal, 1000)
        child.terminate()
    os.close(terminal)
    assert child.returncode == -signal.SIGTERM
    assert document("out.json")["context"]["complete"] is False
    assert 5 <= records("out.json")[0]["repetitions"] < 10000
    assert "volumes/element/serial" in Path("out.csv").read_text()
