"""The installed library as a guest in a solver (tests/solver)."""
import resource

import pytest
from conftest import ROOT, build, run

pytestmark = pytest.mark.packaging

SMALL, MIDDLING, LARGE = 1, 100, 300  # work for one thread, for two, and for all


@pytest.fixture(scope="module")
def solver(prefix, fortran):
    return build(ROOT / "tests/solver", prefix.parent / "solver", f"-DCMAKE_PREFIX_PATH={prefix}")


def guest(solver, mode, side, **options):
    env = {"OMP_NUM_THREADS": "4", **options.pop("env", {})}
    done = run(solver / "guest", mode, side, env=env, timeout=60, **options)
    assert done.stderr == ""
    return done.stdout.strip()


@pytest.mark.parametrize("side", [SMALL, MIDDLING, LARGE])
def test_the_solver_keeps_its_threads(solver, side):
    assert guest(solver, "team", side) == "4 threads in all"


@pytest.mark.parametrize("side", [MIDDLING, LARGE])
def test_a_forked_child_gets_the_same_bits(solver, side):
    assert guest(solver, "fork", side) == "child: 0"


def test_a_small_plan_starts_no_thread_and_c_needs_no_cpp20(solver):
    assert guest(solver, "count", SMALL) == "1 alive, C++ 201103"
    assert guest(solver, "count", LARGE).startswith("4 alive")


def test_a_plan_runs_alone_where_threads_cannot_be_made(solver):
    assert guest(solver, "count", LARGE, env={"OMP_STACKSIZE": "6G"}, preexec_fn=lambda:
                 resource.setrlimit(resource.RLIMIT_AS, (2**34, 2**34))).startswith("1 alive")


def test_the_fortran_type_takes_plain_arrays(solver):
    assert run(solver / "plan_type").stdout.splitlines() == [
        "1 the plan has not been created",
        "2 cell 1 (counted from 0) names node 5, but the 4 nodes are numbered from 1",
        "1 normals has the shape (2, 4), but the plan needs (2, 5)",
        "0 -0.3333 -0.3333  0.3333  0.1667  0.3333  0.1667",
        "0  4.0000  4.0000 2 2 4 0",
        "0 -0.5000  3.0000",
        "1 after has the shape (3, 4), but the plan needs (2, 4)",
        "0 1 4 3 2"]
