"""The parts of `scripts/reproduce --all` that decide what goes into results/."""
import json
import os
import sys
from pathlib import Path

import pytest
from conftest import BUILD, ROOT, edgemetrics, require_program, run

# It stands in for the program, and writes the next of the prepared tries.
NEXT_TRY = """
next_try() { echo >>"$tries/count"; cp "$tries/$(wc -l <"$tries/count").json" "$2"; }
python=$1 tries=$2
source "$3/scripts/common.sh"
steadily "$tries/kept.json" next_try
"""


@pytest.mark.parametrize("controls, disturbed, taken, kept", [
    ([1.04, 1.0], 0, 1, 1), ([1.2, 0.94, 0.96, 1.0], 0, 3, 3), ([1.0, 1.03], 1, 2, 2),
    ([1.2, 1.06, 0.9, 1.3, 1.0], 0, 4, 2)])
def test_an_unsteady_run_is_repeated_within_a_bound(controls, disturbed, taken, kept):
    for number, control in enumerate(controls, 1):
        groups = [{"rounds": 6, "twin_ratio": 1.0}, {"rounds": 6, "twin_ratio": control}]
        Path(f"{number}.json").write_text(json.dumps({
            "context": {"groups": groups, "try": number},
            "benchmarks": [{"disturbed": int(number == disturbed)}]}))
    run("bash", "-euc", NEXT_TRY, "bash", sys.executable, os.getcwd(), ROOT)
    assert len(Path("count").read_text()) == taken
    assert json.loads(Path("kept.json").read_text())["context"]["try"] == kept
    assert not list(Path().glob("*.try"))


@pytest.mark.packaging
def test_every_feature_is_timed_and_agrees_through_every_interface(fortran):
    require_program("time")
    edgemetrics("mesh", "hybrid:5", "--perturb", 1, "--order", "random", "-o", "own.su2")
    lines = run(sys.executable, "-B", ROOT / "scripts/measure-features", BUILD, "own.su2",
                "--rounds", 1, env={"PYTHONPATH": str(BUILD / "python")}).stdout.splitlines()
    rows = {cells[2]: [bool(cell) for cell in cells[3:-1]] for line in lines[4:]
            if (cells := [cell.strip() for cell in line.split("|")])}
    assert "own, 450 cells" in lines[4]
    assert rows["`rcm_order`"] == [False, True, True, True, True, False]
    assert rows["`Loop.run`"] == [False, True, True, True, False, False]
    assert rows["`compute` or `read` from .vtu"] == [True, False, False, False, True, True]
