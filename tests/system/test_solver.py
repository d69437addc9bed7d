"""The installed library as a guest in a solver (tests/solver)."""
import os
import resource
from pathlib import Path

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


def within(address_space):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))


@pytest.mark.parametrize("variable, size, threads", [
    ("OMP_STACKSIZE", "6G", 1), ("OMP_STACKSIZE", "6000000", 1), ("OMP_STACKSIZE", " 64 m ", 4),
    ("KMP_STACKSIZE", "500000000", 4)])
def test_a_plan_runs_alone_only_where_threads_cannot_be_made(solver, variable, size, threads):
    assert guest(solver, "count", LARGE, env={variable: size},
                 preexec_fn=within(2**34)).startswith(f"{threads} alive")


@pytest.mark.parametrize("mode, right", [
    ("callers", 8), ("nested", 8), ("resize", 1), ("shrink", 1)])
def test_no_call_ends_a_solver_that_is_short_of_address_space(solver, mode, right):
    # With an arena for each thread, the solver could not even start its own.
    for megabytes in range(400, 1400, 200):
        assert guest(solver, mode, 150, env={"OMP_STACKSIZE": "8M", "MALLOC_ARENA_MAX": "1"},
                     preexec_fn=within(megabytes << 20)) == f"{right} right"


@pytest.fixture(scope="module")
def clang_solver(prefix):
    library = next(prefix.rglob("libedgemetrics.so"))
    if "libgomp" not in run("ldd", library).stdout or "CONDA_PREFIX" in os.environ:
        pytest.skip("needs a library that GCC built, with the system's libgomp")
    folder = prefix.parent / "clang_solver"
    folder.mkdir()
    run("clang++", "-fopenmp", ROOT / "tests/solver/guest.cpp", f"-I{prefix}/include", library,
        f"-Wl,-rpath,{library.parent}", "-o", folder / "guest")
    return folder


@pytest.mark.parametrize("binding", [
    {}, {"OMP_PROC_BIND": "true"}, {"OMP_PROC_BIND": "spread", "OMP_PLACES": "threads"}])
def test_a_solver_with_another_runtime_keeps_its_cpus(clang_solver, binding):
    cpus = len(os.sched_getaffinity(0))
    seen = guest(clang_solver, "cpus", LARGE, env={**binding, "OMP_NUM_THREADS": str(cpus)})
    assert seen.startswith(f"{cpus} CPUs")
    assert "OMP_PLACES" not in binding or seen.endswith(" 1 a thread")


@pytest.mark.parametrize("size, threads", [("500000000", 4), ("6G", 1)])
def test_libomp_counts_its_stacks_in_bytes(clang_solver, size, threads):
    assert guest(clang_solver, "count", LARGE, env={"KMP_STACKSIZE": size},
                 preexec_fn=within(2**34)).startswith(f"{threads} alive")


def test_a_runtime_that_lost_its_cpus_is_named_with_the_cure(solver, clang_solver):
    if len(os.sched_getaffinity(0)) == 1:
        pytest.skip("needs two CPUs")
    libomp = next(word for word in run("ldd", clang_solver / "guest").stdout.split()
                  if "/libomp" in word)
    assert "CPUs" in guest(solver, "late", SMALL, env={"LATE_RUNTIME": libomp})
    refusal = guest(solver, "late", SMALL, status=1,
                    env={"LATE_RUNTIME": libomp, "OMP_PLACES": "threads"})
    assert "two OpenMP runtimes" in refusal and "with your solver's compiler" in refusal


@pytest.mark.parametrize("compiler, warned", [("g++", False), ("clang++", True)])
def test_the_cmake_package_warns_of_another_runtime(prefix, clang_solver, compiler, warned):
    Path("CMakeLists.txt").write_text("cmake_minimum_required(VERSION 3.21)\nproject(solver CXX)\n"
                                      "find_package(edgemetrics REQUIRED)\n")
    said = run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", env={"CXX": compiler})
    assert ("two OpenMP runtimes" in " ".join(said.stderr.split())) == warned


def test_the_fortran_type_takes_plain_arrays(solver):
    assert run(solver / "plan_type").stdout.splitlines() == [
        "1 the plan has not been created",
        "2 cell 1 (counted from 0) names node 5, but the 4 nodes are numbered from 1",
        "1 normals has the shape (2, 4), but the plan needs (2, 5)",
        "0 -0.3333 -0.3333  0.3333  0.1667  0.3333  0.1667",
        "0  4.0000  4.0000 2 2 4",
        "0 -0.5000  3.0000",
        "1 after has the shape (3, 4), but the plan needs (2, 4)",
        "0 1 4 3 2"]


def test_the_fortran_schedule_and_loop_take_plain_arrays(solver):
    assert run(solver / "loop_types").stdout.splitlines() == [
        "0 2 1 3 2 3 1 3 2 1 3 2",
        "0 2 1 3 2",
        "1 0 edges has the shape (3, 2), but an edge has 2 nodes",
        "0 0 0",
        "1 the loop has not been created",
        "1 strategy 'owners' is none of",
        "1 array 1 has the shape (3), but its last extent must count the 4 nodes",
        "1 array 1 is not contiguous; pass a whole array or a copy",
        "1 there are 5 roles, but 4 arrays",
        "0 11 22 33 44 44 4 44 40 9 9 9 4 13 8",
        "0 9 9 9 4 -1 -1",
        "1 array 1 has a row for each item, but a role at the nodes; if that is meant, pass only "
        "its first 1 rows",
        "0 4 2",
        "2 face 1 (counted from 0), with the nodes 1 3, is not on the boundary",
        "0 -1 -1 1 -1 1 1 -1 1",
        "1 corner_weights has the shape (2, 2, 3), but the plan needs (2, 2, 4)"]


def test_fortran_renumbers_plain_arrays(solver):
    assert run(solver / "renumbering").stdout.splitlines() == [
        "0 2 4 3 5 6 1",
        "0 1 6 4 3 2 5",
        "0 3 1 2 4 5 3 4 6",
        "0 1 2 6 5 10 20",
        "0 0",
        "1 order has the shape (2), but needs (6)",
        "1 edges has the shape (4, 2), but an edge has 2 nodes",
        "1 rows has the shape (2), but needs (7)"]
