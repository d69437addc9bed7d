"""Figures from a machine that others use too: disturbed turns, and runs that differ."""
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import REPORT, ROOT, document, edgemetrics, records, run

sys.path.append(str(ROOT / "python"))
sys.dont_write_bytecode = True


def test_a_busy_machine_is_named_and_nothing_is_concluded():
    cpus = sorted(os.sched_getaffinity(0))[:2]
    if len(cpus) < 2 or not Path("/proc/self/schedstat").exists():
        pytest.skip("needs two CPUs and scheduler statistics")
    rivals = [subprocess.Popen(["taskset", "-c", str(cpu), "sh", "-c", "while :; do :; done"])
              for cpu in 2 * cpus]
    try:
        table = edgemetrics("bench", "--mesh", "cube:40", "--filter", "upwind/(owner|atomic)",
                            "--threads", "1,2", "--repetitions", 2, "--out", "out.json",
                            preexec_fn=lambda: os.sched_setaffinity(0, cpus)).stdout
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()
    assert "other processes took the CPUs" in table and "fastest" not in table
    assert all(row["disturbed"] and row["time_lost"] > 0.1 for row in records("out.json"))
    assert document("out.json")["context"]["groups"][0]["repeated_turns"] > 0
    page = Path(run(*REPORT, "out.json").stdout.strip()).read_text()
    assert "other processes took the CPUs" in page[:page.index("</ul>")]
    for verdict in ("stops scaling", "speeding up", "to serial", "Fastest", "beats"):
        assert verdict not in page
    assert "other processes" in edgemetrics("compare", "out.json", "out.json").stderr


def write_run(name, gain, disturbed=0, **context):
    """Made-up gains, in a real file."""
    edited = document(ROOT / "results" / "cube-120.json")
    edited["context"].update(context)
    for row in edited["benchmarks"]:
        if row.get("variant") == "metrics/fused/owner" and row["omp_threads"] == 2:
            row.update(gain_over_baseline=gain, gain_low=gain / 1.02, gain_high=gain * 1.02,
                       median_seconds=1 / gain, disturbed=disturbed)
    Path(name).write_text(json.dumps(edited))
    return Path(name)


def fused_rows(*paths):
    from edgemetrics.report.repeats import combine_repeats
    from edgemetrics.report.results import load
    return [r for r in combine_repeats(load(paths)).records
            if (r.variant, r.threads, r.via) == ("metrics/fused/owner", 2, "")]


def test_repeats_are_combined_with_an_interval_that_holds_their_variation():
    paths = [write_run(f"{i}.json", gain) for i, gain in enumerate([11, 17.6, 13, 14, 12.5])]
    (row,) = fused_rows(*paths)
    assert (row.gain.value, row["runs"]) == (13, 5)
    assert 9 < row.gain.ends[0] <= 11 and 17.6 <= row.gain.ends[1] < 20
    page = Path(run(*REPORT, *paths).stdout.strip()).read_text()
    assert "combine 5 runs" in page and row.gain.text("×") in page and "4.json" in page


def test_runs_that_happen_to_agree_keep_their_own_uncertainty():
    (row,) = fused_rows(write_run("a.json", 13), write_run("b.json", 13.0001))
    assert row.gain.ends[1] == pytest.approx(13 * 1.02 ** 0.5 ** 0.5, rel=1e-3)


@pytest.mark.parametrize("other", [{"commit": "other"}, {"host_name": "other"}, {"meshes": []},
                                   {"simd_target": "other"}, {"complete": False}])
def test_other_builds_machines_and_meshes_are_kept_apart(other):
    assert len(fused_rows(write_run("a.json", 11), write_run("b.json", 12, **other))) == 2


def test_a_copy_and_a_disturbed_run_do_not_count():
    (row,) = fused_rows(write_run("a.json", 11), write_run("copy.json", 11),
                        write_run("b.json", 12), write_run("busy.json", 5, disturbed=1))
    assert (row.gain.value, row["runs"], row.disturbed) == (11.5, 2, False)
