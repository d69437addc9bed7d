"""The Python package in forked children, in daemon threads, and where threads cannot be made."""
import resource
import sys

import pytest
from conftest import BUILD, edgemetrics, run

# Another library's team, in whichever OpenMP runtime the module links.
TEAM = """
import ctypes, os, signal, sys
runtime = ctypes.CDLL(os.environ["RUNTIME"])
runtime.GOMP_parallel(ctypes.CDLL(None).getpid, None, 2, 0)
"""
CHILD = """
if os.fork() == 0:
    signal.alarm(30)
    import edgemetrics
    before = len(os.listdir("/proc/self/task"))
    mesh = edgemetrics.read("cube:30")
    volume = edgemetrics.Plan(mesh.points, mesh.cells).update(mesh.points)[1].sum()
    print(round(volume, 9), len(os.listdir("/proc/self/task")) - before)
    sys.exit()
sys.exit(os.wait()[1])
"""


def python(code, env=(), **options):
    env = {"PYTHONPATH": str(BUILD / "python"), "OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1",
           **dict(env)}
    return run(sys.executable, "-Bc", code, env=env, timeout=120, **options)


@pytest.fixture
def runtime():
    linked = run("ldd", *(BUILD / "python/edgemetrics").glob("_core*.so")).stdout.split()
    return {"RUNTIME": next(word for word in linked if "/libgomp" in word or "/libomp" in word)}


@pytest.mark.parametrize("first", ["", "import edgemetrics", "from edgemetrics import Plan"])
def test_a_child_survives_another_librarys_team(runtime, first):
    assert python(first + TEAM + CHILD, runtime).stdout == "1.0 0\n"


def test_a_child_keeps_its_threads_where_openmp_was_never_loaded():
    parent = "import os, signal, sys, threading\nt = threading.Thread()\nt.start()\nt.join()"
    # Some builds of numpy load OpenMP themselves, so ours comes first.
    child = CHILD.replace("import edgemetrics", "import edgemetrics._core")
    assert python(parent + child).stdout == "1.0 1\n"


@pytest.mark.parametrize("call", ["plan.update(mesh.points)", "edgemetrics.read('in.su2')",
                                  "edgemetrics.Plan(mesh.points, mesh.cells)"])
def test_the_interpreter_may_end_while_a_daemon_thread_is_in_a_call(call):
    edgemetrics("mesh", "cube:12", "-o", "in.su2")
    done = python(f"""
import threading, time, edgemetrics
mesh = edgemetrics.read("cube:20")
plan = edgemetrics.Plan(mesh.points, mesh.cells)
class SlowToGo:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)
def work():
    while True:
        {call}
threading.Thread(target=work, daemon=True).start()
time.slow = SlowToGo()
time.sleep(0.1)
""")
    assert done.stderr == ""


@pytest.mark.parametrize("name", ["in.vtu", "in.npz"])
def test_large_files_are_read_where_threads_cannot_be_made(name):
    edgemetrics("mesh", "cube:57", "-o", name)
    limits = {"env": {"OMP_NUM_THREADS": "64", "OMP_STACKSIZE": "512M"}, "preexec_fn": lambda:
              resource.setrlimit(resource.RLIMIT_AS, (3_000_000 * 1024,) * 2)}
    assert "1111158" in edgemetrics("compute", name, **limits).stdout
    code = f"import edgemetrics; print(len(edgemetrics.read('{name}').cells))"
    assert python(code, **limits).stdout == "1111158\n"
