"""How `scale` plans a study, and what it says on the way."""
import os
import re
from pathlib import Path

import pytest
from conftest import document, edgemetrics, records

LARGE_NODE = {"HWLOC_SYNTHETIC": "pack:2 numa:1(memory=400GB) l3:12(size=32MB) core:8 pu:1"}
SMALL_CACHE = {"HWLOC_SYNTHETIC": "l3:1(size=100kB) core:2 pu:1"}
QUICKLY = ["--filter", "normals/proposed/owner", "--repetitions", 2, "--out", "out.json"]


def planned(text):
    """The study, the mesh and the threads of each step."""
    return re.findall(r"^ *\d+  (\w+) +(\S+) +\w+ +\d+ +(\d+(?: to \d+)?) ", text, re.MULTILINE)


def test_a_dry_run_plans_a_large_node_and_writes_nothing():
    done = edgemetrics("scale", "--dry-run", "--out", "out.json", env=LARGE_NODE)
    (kind, mesh, threads), *others = planned(done.stdout)
    assert (kind, threads) == ("strong", "1 to 192") and int(mesh.removeprefix("cube:")) >= 128
    assert others[0][::2] == ("weak", "1") and int(others[0][1].removeprefix("cube:")) >= 40
    assert "64, 96, 128, 192" in done.stdout and "of 800.0 GB available" in done.stdout
    assert re.search(r"step \d+, where \S+/\S+/\S+ on \d+ threads? takes most", done.stdout)
    assert re.search(r"Duration: roughly [\d.]+ (min|h)", done.stdout)
    assert max(map(len, done.stdout.splitlines())) <= 100
    assert done.stderr == "" and os.listdir() == []
    small = edgemetrics("scale", "--dry-run", "--mesh", "cube:100", env=LARGE_NODE)
    assert "fits in the last-level cache: cube:100 from 64 threads on" in small.stderr


def test_a_study_takes_the_steps_of_its_dry_run_and_reports_them_in_plain_lines():
    steps = planned(edgemetrics("scale", "--dry-run", *QUICKLY, env=SMALL_CACHE).stdout)
    done = edgemetrics("scale", *QUICKLY, env=SMALL_CACHE)
    rows = records("out.json")
    assert list({(row["study"], row["mesh"]): 0 for row in rows}) == [step[:2] for step in steps]
    assert re.findall(r"step (\d+) of (\d+), about .* left", done.stderr) == [
        (str(step + 1), str(len(steps))) for step in range(len(steps))]
    assert "\r" not in done.stderr and "\033" not in done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 100
    assert all(row["compulsory_bytes"] > 4 * row["team_cache_bytes"] for row in rows[:2])

    alone, team = (row for row in rows if row["study"] == "weak")
    assert team["weak_efficiency"] == pytest.approx(
        alone["median_seconds"] / alone["cells"] / (team["median_seconds"] / (team["cells"] / 2)))
    assert team["weak_efficiency_low"] < team["weak_efficiency"] < team["weak_efficiency_high"]
    assert "the two times come from different rounds" in done.stdout


def test_a_resumed_study_keeps_its_grids_whatever_memory_is_free_now():
    edgemetrics("scale", "--mode", "strong", *QUICKLY, env=SMALL_CACHE)
    stored = Path("out.json").read_text()
    memory = document("out.json")["context"]["planned_memory_bytes"]
    Path("out.json").write_text(re.sub(r'(planned_memory_bytes": )[^,\n]+', r"\g<1>1e6", stored))
    again = edgemetrics("scale", "--dry-run", "--resume", *QUICKLY, env=SMALL_CACHE).stdout
    assert memory > 1e6 and int(planned(again)[0][1].removeprefix("cube:")) < 10
    Path("out.json").write_text(stored)
    resumed = edgemetrics("scale", "--mode", "strong", "--resume", *QUICKLY, env=SMALL_CACHE)
    assert "measured already" in resumed.stdout and len(records("out.json")) == 2
