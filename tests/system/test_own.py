"""A user's own loops and strategies: the two examples, and those of tests/extras."""
import os
import shutil
from pathlib import Path

import pytest
from conftest import BUILD, REPORT, ROOT, as_if_quiet, records, run, variant_names

WITH_EXTRAS = BUILD / "bin" / "edgemetrics_with_extras"


def names_with_extras():
    return run(WITH_EXTRAS, "list").stdout.split("\n\n")[0].split()[1:]


def test_an_own_loop_runs_under_every_strategy_and_every_loop_under_an_own_strategy():
    ours, names = variant_names(), names_with_extras()
    assert set(ours) < set(names)
    for name in variant_names("^gradient/green-gauss/(?!reduction|node-loop)"):
        assert name.replace("gradient/green-gauss", "residual/rusanov") in names
    for name in names:
        if name.endswith("/atomic"):
            assert name.replace("/atomic", "/border-atomic") in names


@pytest.mark.parametrize("simd", ["auto", "portable"])
@pytest.mark.parametrize("mesh", ["square:40", "quads:9", "cube:9", "hybrid:6"])
def test_the_examples_are_right_on_any_mesh(mesh, simd):
    said = run(WITH_EXTRAS, "verify", mesh, "--perturb", 1, "--threads", 3, "--filter",
               "^(residual/rusanov|spread/cells|valence/right)/(?!wrong)|^(?!valence).*/border",
               env={"EDGEMETRICS_SIMD": simd}).stdout
    assert "normals/proposed/border-atomic" in said and "residual/rusanov/pull" in said
    assert ("spread/cells/gather" in said) == mesh.startswith(("square", "quads"))
    assert "residual/rusanov has no reference" in said and "valence/right has no" not in said


@pytest.mark.parametrize("mesh, variant", [
    ("cube:4", "residual/rusanov/wrong"), ("cube:4", "normals/proposed/wrong"),
    ("quads:4", "spread/cells/wrong"), ("cube:4", "valence/wrong/owner")])
def test_a_wrong_strategy_or_kernel_is_caught_and_never_timed(mesh, variant):
    assert "FAILED" in run(WITH_EXTRAS, "verify", mesh, "--filter", variant, status=1).stdout
    assert "before it was timed" in run(WITH_EXTRAS, "bench", "--mesh", mesh, "--filter", variant,
                                        status=1).stderr


def test_they_are_timed_in_the_same_rounds_as_ours_and_reported():
    run(WITH_EXTRAS, "bench", "--mesh", "cube:12", "--threads", "1,2", "--repetitions", 2,
        "--filter", "residual/(roe|rusanov)/(owner|border-atomic)", "--out", "own.json")
    rows = records("own.json")
    assert len(rows) == 8 and {row["group"] for row in rows} == {0}
    for row in rows:
        is_own = "rusanov" in row["variant"]
        assert row["checked_against"] == ("plain loop" if is_own else "reference")
        assert ("flops" in row) != is_own and row["speedup"] > 0
    run(WITH_EXTRAS, "scale", "--mesh", "cube:12", "--threads", "1,2", "--repetitions", 2,
        "--max-cells", 3000, "--filter", "rusanov/(owner|border-atomic)", "--out", "scale.json")
    assert {row["study"] for row in records("scale.json")} == {"strong", "weak", "size"}
    for name in ("own.json", "scale.json"):
        as_if_quiet(name)
        page = Path(run(*REPORT, name).stdout.strip()).read_text()
        assert "residual/rusanov/border-atomic" in page


@pytest.mark.packaging
def test_extra_sources_may_lie_anywhere():
    shutil.copy(ROOT / "examples/own_loop.cpp", "my loop.cpp")
    configure = ("cmake", "-S", ROOT, "-B", "build", "-DEDGEMETRICS_INSTALL=OFF",
                 "-DEDGEMETRICS_PYTHON=OFF", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    assert "does not exist" in " ".join(run(
        *configure, "-DEDGEMETRICS_EXTRA_SOURCES=absent.cpp", status=1).stderr.split())
    run(*configure,
        f"-DEDGEMETRICS_EXTRA_SOURCES={os.getcwd()}/my loop.cpp;examples/own_strategy.cpp")
    commands = Path("build/compile_commands.json").read_text()
    assert "my loop.cpp" in commands and "own_strategy.cpp" in commands
