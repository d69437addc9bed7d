"""No study is lost, mixed with another, or recorded on a machine that it did not run on."""
import os
import resource
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from conftest import PROGRAM, REPORT, document, edgemetrics, records, run

SMALL = ["--filter", "element/serial", "--repetitions", "2"]
SCALE = ["scale", "--mode", "strong", "--out", "out.json"]


def mark_unfinished():
    text = Path("out.json").read_text().replace('"complete": true', '"complete": false')
    Path("out.json").write_text(text)
    return text


@contextmanager
def in_its_sixth_round(*arguments):
    terminal, far_end = os.openpty()
    with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL,
                          stderr=far_end) as child:
        os.close(far_end)
        progress = b""
        while b"timing round 6" not in progress:
            progress += os.read(terminal, 1000)
        try:
            yield child
        finally:
            child.terminate()
    os.close(terminal)


def test_a_study_resumes_only_on_its_own_mesh():
    edgemetrics("mesh", "cube:3", "-o", "a.su2")
    edgemetrics(*SCALE, *SMALL, "--mesh", "a.su2")
    stored = mark_unfinished()
    edgemetrics("mesh", "cube:3", "--perturb", 1, "-o", "a.su2")
    for other, cause in [(["--mesh", "cube:3"], 'its mesh was "a.su2"'),
                         (["--mesh", "a.su2", "--order", "rcm"], "has changed"),
                         (["--mesh", "a.su2", "--mode", "weak"], "has changed")]:
        assert cause in edgemetrics(*SCALE, *SMALL, "--resume", *other, status=2).stderr
    assert Path("out.json").read_text() == stored


def test_only_scale_is_resumed_and_an_interrupted_bench_may_start_again():
    bench = ["bench", "--mesh", "cube:3", *SMALL, "--out", "out.json"]
    edgemetrics(*bench)
    mark_unfinished()
    assert "no study of scale" in edgemetrics(*SCALE, *SMALL, "--resume", status=2).stderr
    assert "unfinished" in edgemetrics(*bench, "--order", "rcm", status=2).stderr
    edgemetrics(*bench)
    assert document("out.json")["context"]["complete"]


@pytest.mark.parametrize("command", ["bench --mesh cube:3 --out", "bench --mesh cube:3 --csv",
                                     "paper --quick --out", "verify cube:2 --out"])
def test_no_command_replaces_an_unfinished_study(command):
    edgemetrics(*SCALE, *SMALL, "--mesh", "cube:3")
    stored = mark_unfinished()
    done = edgemetrics(*command.split(), "out.json", status=2)
    assert "unfinished study" in done.stderr and done.stdout == ""
    assert Path("out.json").read_text() == stored and os.listdir() == ["out.json"]


def test_rounds_that_a_signal_cut_short_are_topped_up():
    study = [*SCALE, "--mesh", "cube:4", "--filter", "fused", "--threads", "1"]
    with in_its_sixth_round(*study, "--repetitions", "10000"):
        pass

    def rounds():
        return [row["real_time"] for row in document("out.json")["benchmarks"]
                if row["run_type"] == "iteration"]
    before = rounds()
    assert os.listdir() == ["out.json"]
    edgemetrics(*study, "--resume", "--repetitions", len(before) + 3)
    context = document("out.json")["context"]
    assert rounds()[:-3] == before and context["complete"]
    assert [(row["rounds"], "cut_short" in row) for row in context["groups"]] == [
        (len(before) + 3, False)]
    assert {len(row["round_ms"]) for row in context["references"]} == {len(before) + 3}


def test_two_runs_cannot_share_a_file_and_a_killed_one_leaves_it_free():
    study = [*SCALE, "--mesh", "cube:4", "--filter", "element/serial", "--resume"]
    os.symlink(".", "here")
    with in_its_sixth_round(*study, "--repetitions", "10000") as first:
        for second in (study, ["verify", "cube:2", "--out", "here/out.json"],
                       ["bench", "--mesh", "cube:2", "--csv", "out.json"]):
            assert "another run" in edgemetrics(*second, status=2).stderr
        first.kill()
    assert first.returncode == -signal.SIGKILL
    edgemetrics(*study, "--repetitions", 2)
    assert sorted(os.listdir()) == ["here", "out.json"]


def test_a_file_system_without_locks_serves():
    Path("no_locks.c").write_text(
        "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n")
    run(os.environ.get("CC", "cc"), "-shared", "-fPIC", "no_locks.c", "-o", "no_locks.so")
    edgemetrics(*SCALE, *SMALL, "--mesh", "cube:3", env={"LD_PRELOAD": "./no_locks.so"})
    assert len(records("out.json")) == 1


@pytest.mark.parametrize("redirection, status", [
    ("2>/dev/full", 0), ("2>&-", 0), ("2>&3", 0), (">/dev/full", 2), (">&- 2>&- <&-", 2),
    (">&3", 2)])
def test_results_are_saved_whatever_becomes_of_the_streams(redirection, status):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(["bash", "-c", f'"$@" 3>&{writer} {redirection}', "bash", PROGRAM, *SCALE,
                           *SMALL, "--mesh", "cube:3", "--order", "given,rcm"], pass_fds=[writer])
    os.close(writer)
    assert done.returncode == status and len(records("out.json")) == 2


def test_an_output_may_be_a_mounted_file():
    if run("unshare", "-rm", "true", status=(0, 1)).returncode:
        pytest.skip("needs the right to mount")
    Path("host.json").touch()
    Path("host.html").write_text("old" * 10**6)
    mounted = ["unshare", "-rm", "sh", "-c",
               'touch "$1" && mount --bind "$0" "$1" && shift && "$@"']
    run(*mounted, "host.json", "out.json", PROGRAM, *SCALE, *SMALL, "--mesh", "cube:3", "--resume")
    assert len(records("host.json")) == 1
    run(*mounted, "host.html", "page.html", *REPORT, "host.json", "-o", "page.html")
    assert Path("host.html").read_text().rstrip().endswith("</html>")


@pytest.mark.parametrize("variable, value", [
    ("HWLOC_XMLFILE", "absent.xml"), ("HWLOC_XMLFILE", "text.xml"), ("HWLOC_SYNTHETIC", "pak:2 x")])
def test_a_description_that_cannot_be_loaded_is_refused(variable, value):
    Path("text.xml").write_text("<topology>")
    done = edgemetrics("scale", "--dry-run", env={variable: value}, status=2)
    assert f'{variable} is "{value}"' in done.stderr and done.stdout == ""


def test_a_described_machine_and_an_assumed_cache_are_never_recorded_as_measured():
    described = {"HWLOC_SYNTHETIC": "pack:4 core:12 pu:1"}
    assert "cache (assumed)" in edgemetrics("scale", "--dry-run", env=described).stdout
    bench = ["bench", "--mesh", "cube:3", *SMALL, "--threads", 1, "--out"]
    edgemetrics(*bench, "real.json")
    said = edgemetrics(*bench, "out.json", env=described).stderr
    assert "HWLOC_SYNTHETIC describes another machine" in said and "is assumed" in said
    context = document("out.json")["context"]
    assert context["topology"] == document("real.json")["context"]["topology"]
    assert context["binding"] == "none" and context["described_topology"]["cache_size_assumed"]
    page = Path(run(*REPORT, "out.json").stdout.strip()).read_text()
    assert "description in HWLOC_SYNTHETIC" in page and "cache is assumed" in page


@pytest.mark.parametrize("capacities, kinds", [((1007, 1015, 1024), 0), ((459, 1007, 1024), 2)])
def test_cores_a_few_megahertz_apart_are_of_one_kind(capacities, kinds):
    def sets(cpus):
        return (f'cpuset="{cpus:#x}" complete_cpuset="{cpus:#x}" '
                'nodeset="0x1" complete_nodeset="0x1"')
    cores = "".join(f'<object type="Core" os_index="{cpu}" {sets(1 << cpu)}><object type="PU" '
                    f'os_index="{cpu}" {sets(1 << cpu)}/></object>' for cpu in range(3))
    ranks = "".join(f'<cpukind cpuset="{1 << cpu:#x}" forced_efficiency="{cpu}"><info '
                    f'name="LinuxCapacity" value="{capacity}"/></cpukind>'
                    for cpu, capacity in enumerate(capacities))
    Path("node.xml").write_text(
        f'<topology version="2.0"><object type="Machine" os_index="0" {sets(7)}><object '
        f'type="NUMANode" os_index="0" {sets(7)}/>{cores}</object>{ranks}</topology>')
    assert edgemetrics("list", env={"HWLOC_XMLFILE": "node.xml"}).stdout.count('"cpus"') == kinds


def test_running_out_of_memory_names_the_size_that_is_needed():
    refusals = []
    # The libraries' own share of the address space differs between builds.
    for limit in range(80 << 20, 400 << 20, 10 << 20):
        done = edgemetrics(
            "compute", "hybrid:48", "--threads", 2, status=(0, 2, 127),
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)))
        if done.returncode == 0:
            break
        refusals += [done.stderr] if done.returncode == 2 else []
    assert refusals and all("hybrid:48 (442368 cells) needs about" in said for said in refusals)
