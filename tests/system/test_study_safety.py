"""No study is lost, mixed with another, or recorded on a machine that it did not run on."""
import json
import os
import re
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


def preloaded(source):
    Path("mock.c").write_text(source)
    run(os.environ.get("CC", "cc"), "-shared", "-fPIC", "mock.c", "-o", "mock.so", "-ldl")
    return {"LD_PRELOAD": "./mock.so"}


def test_without_locks_two_runs_keep_both_their_studies(monkeypatch):
    no_locks = preloaded(
        "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n")
    monkeypatch.setenv("LD_PRELOAD", no_locks["LD_PRELOAD"])
    with in_its_sixth_round(*SCALE, "--mesh", "cube:4", "--filter", "element/serial",
                            "--repetitions", "10000"):
        edgemetrics(*SCALE, *SMALL, "--mesh", "cube:3")
    assert [records(name)[0]["mesh"] for name in ("out.json", "out.json.1")] == ["cube:3", "cube:4"]


def test_a_link_to_a_file_that_does_not_exist_yet_is_locked_and_kept():
    os.symlink("out.json", "link.json")
    with in_its_sixth_round(*SCALE[:-1], "link.json", "--mesh", "cube:4", "--filter",
                            "element/serial", "--repetitions", "10000"):
        assert "another run" in edgemetrics(*SCALE, *SMALL, status=2).stderr
    assert Path("link.json").is_symlink() and len(records("out.json")) == 1


@pytest.mark.parametrize("command", ["bench --mesh cube:2 --out", "bench --mesh cube:2 --csv",
                                     "scale --resume --out", "paper --out", "verify cube:2 --out"])
@pytest.mark.parametrize("content", ["1\n1 4000 wing\n", '{"context": {}}', "name,age\nAda,36\n"])
def test_only_our_own_files_are_replaced(command, content):
    Path("theirs").write_text(content)
    assert "theirs" in edgemetrics(*command.split(), "theirs", status=2).stderr
    assert Path("theirs").read_text() == content and os.listdir() == ["theirs"]


def test_a_finished_study_is_kept_beside_its_successor_and_stays_private():
    for side in (2, 3, 4):
        edgemetrics(*SCALE, *SMALL, "--mesh", f"cube:{side}", "--csv", "out.csv")
        os.chmod("out.json", 0o600)
    edgemetrics(*SCALE, *SMALL, "--mesh", "cube:4", "--resume")
    kept = sorted(Path().glob("out.json*"))
    assert [records(path)[0]["mesh"] for path in kept] == ["cube:4", "cube:2", "cube:3"]
    assert {path.stat().st_mode & 0o777 for path in kept} == {0o600}


def test_devices_and_pipes_get_the_results_once():
    os.mkfifo("pipe")
    with subprocess.Popen(["cat", "pipe"], stdout=subprocess.PIPE) as reader:
        done = edgemetrics("bench", "--mesh", "cube:2", "--order", "given,rcm", *SMALL, "--out",
                           "pipe", "--csv", "/dev/stdout")
        assert json.load(reader.stdout)["context"]["complete"]
    assert done.stdout.count("name,variant,") == 1
    edgemetrics("verify", "cube:2", "--filter", "fused", "--out", "/dev/null")


def test_a_replaced_file_keeps_its_mode_and_group():
    def write_both():
        edgemetrics("bench", "--mesh", "cube:2", *SMALL, "--out", "out.json")
        run(*REPORT, "out.json")
    write_both()
    group = 12345 if os.geteuid() == 0 else max(os.getgroups(), default=os.getegid())
    files = [Path("out.json"), Path("report/index.html")]
    for path in files:
        os.chown(path, -1, group)
        path.chmod(0o640)
    write_both()
    assert {(path.stat().st_mode & 0o777, path.stat().st_gid) for path in files} == {(0o640, group)}


def test_a_run_that_could_not_be_watched_is_recorded_so():
    no_statistics = preloaded("""#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
FILE* fopen64(const char* path, const char* mode) {
  FILE* (*next)(const char*, const char*) = dlsym(RTLD_NEXT, "fopen64");
  return next(strstr(path, "schedstat") ? "/absent" : path, mode);
}""")
    done = edgemetrics("bench", "--mesh", "cube:2", *SMALL, "--out", "out.json", env=no_statistics)
    [record] = records("out.json")
    assert record["watched"] == 0 and not {"disturbed", "time_lost"} & set(record)
    assert "does not tell whether other processes" in done.stdout
    page = Path(run(*REPORT, "out.json").stdout.strip()).read_text()
    assert "does not tell whether other processes" in page


def test_a_dry_run_says_what_it_assumes_and_the_least_memory():
    def plan(nodes):
        return edgemetrics("scale", "--dry-run", "--filter", "element/", env={
            "HWLOC_SYNTHETIC": f"pack:2 {nodes} l3:4(size=32MB) core:8 pu:1"}).stdout
    silent, ample = plan("numa:1"), plan("numa:1(memory=500GB)")
    assert "has enough memory" in silent and "available" not in silent
    assert "the job gets all the memory" in ample
    least = [re.search(r"Least memory: ([\d.]+) GB", text)[1] for text in (silent, ample)]
    assert least[0] == least[1] and float(least[0]) < 100
    refusal = edgemetrics("scale", "--dry-run", status=2, timeout=20,
                          env={"HWLOC_SYNTHETIC": "pack:1000 core:1000 pu:2"}).stderr
    assert "2000000 hardware threads, which is past the limit of 4096" in refusal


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
