"""Where threads run, and what is recorded of it."""
import os
import resource
from pathlib import Path

import pytest
from conftest import document, edgemetrics, records


def bench(*options, **settings):
    edgemetrics("bench", "--mesh", "cube:14", "--filter", "element/owner", "--repetitions", 1,
                "--out", "out.json", *options, **settings)
    return records("out.json")


@pytest.fixture
def two_cpus():
    allowed = sorted(os.sched_getaffinity(0))
    if len(allowed) < 2:
        pytest.skip("needs two CPUs")
    return allowed[0], allowed[-1]


def test_threads_run_where_they_should(two_cpus):
    first, last = two_cpus
    (pinned,) = bench("--threads", 2, preexec_fn=lambda: os.sched_setaffinity(0, {first, last}))
    assert (pinned["cpus"], pinned["oversubscribed"]) == (f"{first} {last}", 0)
    (narrow,) = bench("--threads", 2, preexec_fn=lambda: os.sched_setaffinity(0, {last}))
    assert (narrow["cpus"], narrow["oversubscribed"]) == (f"{last} {last}", 1)
    (placed,) = bench("--threads", 2, env={"OMP_PLACES": f"{{{last}}},{{{first}}}"})
    assert (placed["cpus"], placed["oversubscribed"]) == (f"{last} {first}", 0)


def test_the_runtimes_policy_and_places_are_recorded_and_noticed(two_cpus):
    places = "{%d},{%d}" % two_cpus
    (together,) = bench("--threads", 2, env={"OMP_PROC_BIND": "master", "OMP_PLACES": places})
    assert (together["cpus"], together["oversubscribed"]) == (f"{two_cpus[0]} {two_cpus[0]}", 1)
    context = document("out.json")["context"]
    assert (context["binding_policy"], context["binding_places"]) == ("primary", places)
    Path("out.json").rename("first.json")
    for field, env in [("binding_policy", {"OMP_PROC_BIND": "close", "OMP_PLACES": places}),
                       ("binding_places", {"OMP_PROC_BIND": "master",
                                           "OMP_PLACES": "{%d},{%d}" % two_cpus[::-1]})]:
        bench("--threads", 2, env=env)
        assert field in edgemetrics("compare", "first.json", "out.json").stderr
        assert field in edgemetrics("scale", "--resume", "--out", "first.json", env=env,
                                    status=2).stderr


@pytest.mark.parametrize("variable", ["OMP_NUM_THREADS", "OMP_THREAD_LIMIT"])
def test_a_default_of_one_thread_is_announced(two_cpus, variable):
    options = ["bench", "--mesh", "cube:3", "--filter", "element/owner", "--repetitions", 1]
    assert f"{variable}=1 keeps this run to 1 of" in edgemetrics(*options,
                                                                 env={variable: "1"}).stderr
    assert edgemetrics(*options, "--threads", 1, env={variable: "1"}).stderr == ""


def test_a_lone_thread_takes_the_fastest_kind_of_core(shared):
    if not {0, 1} <= os.sched_getaffinity(0):
        pytest.skip("needs CPUs 0 and 1")
    hybrid = {"HWLOC_XMLFILE": str(shared.parent / "hybrid-cores.xml"), "HWLOC_THISSYSTEM": "1"}
    alone, team = bench("--threads", "1,2", env=hybrid)
    assert (alone["cpus"], team["cpus"]) == ("1", "0 1")
    assert (alone["team_cache_bytes"], team["team_cache_bytes"]) == (12 << 20, 16 << 20)
    topology = document("out.json")["context"]["topology"]
    assert topology["core_kinds"] == [{"cpus": "1", "cores": 1}, {"cpus": "0", "cores": 1}]
    assert topology["total_cache_bytes"] == 16 << 20
    assert "slow core" in edgemetrics("bench", "--mesh", "cube:3", "--filter", "element/serial",
                                      "--bind", "none", "--repetitions", 1, env=hybrid).stderr


def test_proc_bind_false_means_no_pinning():
    bench(env={"OMP_PROC_BIND": "FALSE"})
    assert document("out.json")["context"]["binding"] == "none"


@pytest.mark.parametrize("command", ["bench --filter owner --api --repetitions 1 --mesh cube:14",
                                     "scale --filter /ring/ --repetitions 1 --max-cells 999 "
                                     "--mesh cube:8",
                                     "verify cube:4", "compute cube:70 -o out.npz"])
def test_one_thread_starts_no_other(command):
    shown = {"OMP_DISPLAY_AFFINITY": "true", "OMP_AFFINITY_FORMAT": "member %n.",
             "OMP_NUM_THREADS": "2"}
    for threads in (1, 2):
        done = edgemetrics(*command.split(), "--threads", threads, env=shown)
        assert ("member 1." in done.stdout + done.stderr) == (threads == 2)


@pytest.mark.parametrize("command", ["bench --filter fused --mesh cube:14", "verify cube:4"])
def test_one_thread_never_stands_in_for_a_team_that_is_reported(command):
    failed = edgemetrics(*command.split(), "--threads", 2, status=2, env={"OMP_STACKSIZE": "64G"},
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**34, 2**34)))
    assert "cannot start 2 threads" in failed.stderr


@pytest.mark.parametrize("mesh, used", [("cube:4", 1), ("cube:14", 2)])
def test_the_c_interface_records_the_threads_that_it_used(mesh, used):
    edgemetrics("bench", "--mesh", mesh, "--filter", "fused", "--api", "--threads", 2,
                "--repetitions", 1, "--out", "out.json")
    assert [record["threads_used"] for record in records("out.json")] == [used] * 4
