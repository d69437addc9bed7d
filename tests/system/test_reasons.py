"""--project, --traffic and --counters, and what the report makes of them."""
import csv
import json
import re
from pathlib import Path

import large_node
import pytest
from conftest import (REPORT, as_if_quiet, document, edgemetrics, median_ratio, records,
                      round_times, run)

ROE = ("--mesh", "cube:16", "--repetitions", 2)


def by_variant(path, threads):
    return {r["variant"]: r for r in records(path) if r["omp_threads"] == threads}


def report_of(path):
    return Path(run(*REPORT, path).stdout.strip()).read_text()


@pytest.mark.parametrize("mesh", ["cube:10", "hybrid:5"])
def test_every_threaded_variant_is_projected_and_verified(mesh):
    edgemetrics("bench", "--mesh", mesh, "--filter", ".", "--threads", 1, "--project", 5,
                "--repetitions", 1, "--out", "out.json")
    for record in records("out.json"):
        assert ("projected_speedup_5" in record) == bool(record["threaded"]), record["variant"]
        if record["threaded"]:
            assert 0 < record["projected_speedup_5"] * record["projected_work_5"] <= 5.0001
        if record["form"] == "strategy" and not record["variant"].startswith("adjoint"):
            assert record["traffic_bytes"] > 0.6 * record["compulsory_bytes"], record["variant"]


def test_projections_reach_the_terminal_the_files_and_the_report():
    done = edgemetrics("bench", *ROE, "--filter", "residual/roe/.*(serial|atomic|owner|automatic)",
                       "--threads", "1,2", "--project", "300,2,300", "--out", "out.json",
                       "--csv", "out.csv")
    assert "They leave out the cost of" in done.stdout and "bandwidth needed" in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 100
    rows = by_variant("out.json", 2)
    atomic, owner = rows["residual/roe/atomic"], rows["residual/roe/owner"]
    assert (atomic["atomic_share"], owner["atomic_share"]) == (1, 0)
    assert atomic["shared_lines"] > 100 > owner["shared_lines"]
    assert owner["projected_traffic_bytes_300"] > 2 * owner["projected_traffic_bytes_2"]
    assert rows["residual/roe/automatic"]["projected_chosen_300"] == "gather"
    line = next(row for row in csv.DictReader(Path("out.csv").read_text().splitlines())
                if row["variant"] == "residual/roe/owner")
    assert float(line["projected_work_300"]) == owner["projected_work_300"]

    as_if_quiet("out.json")
    page = report_of("out.json")
    assert "Filled markers are measured, and open ones" in page and "GB/s" in page
    assert re.search(r"<p>atomic reaches a speed-up of [^<]*", page)
    assert "hatched ones are scalar loops" in page
    assert "The bytes are the modelled traffic" in page


def test_overhead_and_scaling_make_up_the_speed_up_and_traffic_is_only_on_request():
    edgemetrics("bench", *ROE, "--filter", "residual/roe/(atomic|serial)", "--threads", "1,2",
                "--out", "out.json")
    serial, alone, team = (round_times("out.json", record) for record in records("out.json"))
    record = records("out.json")[-1]
    assert record["overhead"] == pytest.approx(median_ratio(alone, serial))
    assert record["scaling"] == pytest.approx(median_ratio(alone, team))
    assert "traffic_bytes" not in record
    edgemetrics("bench", *ROE, "--filter", "residual/roe/atomic", "--threads", 2, "--traffic",
                "--out", "two.json")
    assert {"overhead", "scaling", "traffic_bytes"} <= set(records("two.json")[0])


def test_a_resumed_study_keeps_its_projections():
    study = ("scale", "--mode", "strong", *ROE, "--threads", 1, "--project", 8, "--out", "out.json")
    edgemetrics(*study, "--filter", "fused")
    first = records("out.json")[0]["projected_speedup_8"]
    edgemetrics(*study, "--filter", "fused|normals/ring", "--resume")
    assert [r["projected_speedup_8"] == first for r in records("out.json")] == [True, False]
    assert "strong" in edgemetrics("scale", "--mode", "weak", "--project", 8, status=2).stderr


def test_an_event_that_cannot_be_counted_is_refused_before_the_work():
    done = edgemetrics("bench", "--mesh", "cube:4000", "--counters", "no-such-event",
                       "--out", "out.json", status=2)
    assert "libpfm4" in done.stderr and not Path("out.json").exists()


def test_counters_cover_the_whole_team_and_only_its_turns():
    arguments = ("bench", "--mesh", "cube:30", "--filter", "residual/roe/hand-owner", "--threads",
                 "1,2", "--repetitions", 2, "--counters", "task-clock,page-faults")
    done = edgemetrics(*arguments, "--out", "out.json", "--csv", "out.csv", status=(0, 2))
    if done.returncode == 2:
        assert "libpfm4" in done.stderr or "cannot count the event 'task-clock'" in done.stderr
        pytest.skip(done.stderr)
    alone, team = records("out.json")
    assert 0 < alone["counter:task-clock"] < 2e9 * max(round_times("out.json", alone)) / 1e3
    assert team["counter:task-clock"] > 0.7 * alone["counter:task-clock"]
    assert alone["counter:page-faults"] < 20, "those of the set-up were counted"
    assert "counter:task-clock" in Path("out.csv").read_text().splitlines()[0]


def edited_node(change, **options):
    large_node.write("node.json", orders=["hilbert"], **options)
    edited = document("node.json")
    edited["benchmarks"] = [row for old in edited["benchmarks"] for row in change(old)]
    Path("node.json").write_text(json.dumps(edited))
    return report_of("node.json")


def test_advice_counts_only_loops_that_both_enter_and_names_only_the_librarys_strategies():
    def change(row):
        loop, strategy = row["variant"].rsplit("/", 1)
        if row["omp_threads"] > 2 or (loop != "normals/reuse" and strategy == "owner"):
            return []
        if strategy != "owner":
            return [row]
        faster = {key: 2 * row[key] for key in ("gain_over_baseline", "gain_low", "gain_high")}
        return [row, {**row, **faster, "variant": f"{loop}/hand-owner"},
                {**row, "variant": f"{loop}/automatic", "chosen": "owner"}]

    page = edited_node(change, loops=["normals/reuse", "volumes/edge", "volumes/element"],
                       width=1.001)
    assert "Take owner at 2 threads for these 3 loops" in page
    assert not re.search("[Tt]ake (hand|automatic)", page)
    assert "<th class=number>automatic" not in page


@pytest.mark.parametrize("factors, is_tie", [([1.03] * 8, False), ([0.95, 1.07] * 4, True),
                                             ([0.9, 3] * 4, False)])
def test_ties_are_judged_within_rounds(factors, is_tie):
    pace = [1, 2, 1.5, 3, 1, 2.5, 1.2, 2]

    def change(row):
        strategy = row["variant"].split("/")[2]
        if row["omp_threads"] != 2 or strategy not in ("owner", "private"):
            return []
        row = {**row, "run_name": strategy, "group": 0}
        times = pace if strategy == "owner" else [a * b for a, b in zip(pace, factors)]
        return [row, *({"run_name": strategy, "run_type": "iteration", "real_time": time}
                       for time in times)]

    page = edited_node(change, loops=["volumes/edge"], width=2)
    assert f"Take owner{' (or private)' * is_tie} at 2 threads" in page


@pytest.mark.parametrize("loss, fields", [
    ("extra work", {"overhead": 1.9}), ("imbalance", {"imbalance": 1.9}),
    ("traffic", {"traffic_bytes": 2e10}), ("barriers", {"barriers": 10 ** 6}),
    ("atomics", {"overhead": 1.9, "atomic_share": 1})])
def test_the_largest_loss_is_named(loss, fields):
    large_node.write("node.json", orders=["hilbert"], loops=["volumes/edge"])
    edited = document("node.json")
    for limit in edited["context"]["limits"]:
        limit["barrier_seconds"] = 1e-6
    edited["benchmarks"] = [
        {**row, "overhead": 1.02, "scaling": 1.0, "speedup": 1.0, "imbalance": 1.01, **fields}
        for row in edited["benchmarks"]
        if row["omp_threads"] == 2 and row["variant"].endswith("/coloring")]
    Path("node.json").write_text(json.dumps(edited))
    assert f"at 2 threads, and its largest loss is {loss}: " in report_of("node.json")


def test_a_projected_sweep_needs_as_many_sweeps_as_a_real_team_of_that_size():
    table = edgemetrics("bench", "--mesh", "cube:8", "--filter", "^sweep.*block",
                        "--threads", "1,3", "--project", "3,64", "--repetitions", 1,
                        "--out", "out.json").stdout
    team = next(row for row in records("out.json") if row["omp_threads"] == 3)
    assert team["projected_sweeps_to_tolerance_3"] == team["sweeps_to_tolerance"]
    assert f"/s  {team['projected_sweeps_to_tolerance_64']:.0f} sweeps" in table
