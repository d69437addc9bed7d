"""These tests run the built program as a user would."""
import gzip
import json
import locale
import os
import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / "release"
PROGRAM = BUILD / "bin" / "edgemetrics"
REPORT = (sys.executable, ROOT / "scripts" / "report")
BUILT_FOR_DEBIAN = sys.executable == "/usr/bin/python3" and shutil.which("dpkg-shlibdeps")


def require_program(name):
    if not shutil.which(name):
        pytest.skip(f"needs {name}")


def run(*command, status=0, env=None, **options):
    if "/" not in str(command[0]):
        require_program(command[0])
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          errors="replace", env={**os.environ, **(env or {})}, **options)
    if command[0] == PROGRAM and (lacks := re.search(r"this build has no \w+ reader", done.stderr)):
        pytest.skip(lacks[0])
    assert done.returncode in (status if isinstance(status, tuple) else (status,)), \
        done.stdout + done.stderr
    return done


def edgemetrics(*arguments, **options):
    return run(PROGRAM, *arguments, **options)


def computed(mesh, *options):
    edgemetrics("compute", mesh, "-o", "computed.npz", *options)
    with np.load("computed.npz") as archive:
        return dict(archive)


def variant_names(pattern=""):
    listed = edgemetrics("list").stdout.split("\n\n")[0].split()[1:]
    return [name for name in listed if re.search(pattern, name)]


def document(path):
    return json.loads(Path(path).read_text())


def records(path):
    return [row for row in document(path)["benchmarks"] if row.get("aggregate_name") == "median"]


def round_times(path, record):
    return [row["real_time"] for row in document(path)["benchmarks"]
            if row["run_name"] == record["run_name"] and row["run_type"] == "iteration"]


def median_ratio(above, below):
    return statistics.median(a / b for a, b in zip(above, below, strict=True))


def as_if_quiet(path):
    """Other tests and builds may run beside this one."""
    Path(path).write_text(re.sub(r'"disturbed": ?1', '"disturbed":0', Path(path).read_text()))


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def same_locale():
    """VTK's writers change the process's, and with it how later tests decode text."""
    before = locale.setlocale(locale.LC_CTYPE)
    yield
    locale.setlocale(locale.LC_CTYPE, before)


@pytest.fixture
def meshio():
    return pytest.importorskip("meshio")


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared" / "meshes"
    if not folder.is_dir():
        pytest.skip("../shared/meshes is absent")
    return folder


@pytest.fixture
def reported():
    folder = ROOT.parent / "shared" / "reported"
    if not folder.is_dir():
        pytest.skip("../shared/reported is absent")
    return folder


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """Files that each release wrote, in a folder named after its commit. ../shared has more."""
    folder = tmp_path_factory.mktemp("released")
    for path in [*ROOT.glob("tests/data/released/*/*"), *ROOT.parent.glob("shared/released/*/*")]:
        content = path.read_bytes()
        target = folder / path.parent.name / path.name.removesuffix(".gz")
        target.parent.mkdir(exist_ok=True)
        target.write_bytes(gzip.decompress(content) if path.suffix == ".gz" else content)
    return folder


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    if not BUILT_FOR_DEBIAN:
        pytest.skip("a Debian package needs dpkg-dev and Debian's own Python")
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "-B", folder, cwd=BUILD)
    return next(folder.glob("*.deb"))


@pytest.fixture(scope="session")
def prefix(request, tmp_path_factory):
    if not BUILT_FOR_DEBIAN:
        folder = tmp_path_factory.mktemp("installed") / "usr"
        run("cmake", "--install", BUILD, "--prefix", folder)
        return folder
    package = request.getfixturevalue("package")
    run("dpkg-deb", "-x", package, package.parent / "root")
    return package.parent / "root" / "usr"


@pytest.fixture(scope="session")
def fortran(prefix):
    if not any(prefix.rglob("edgemetrics.mod")):
        pytest.skip("needs a Fortran compiler")


def build(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, *options)
    run("cmake", "--build", folder, "-j", 2)
    return Path(folder).resolve()


def snapshot_of_checkout(only=None):
    """A git repository of the files as they are, committed or not; returns its URL."""
    kept = only or set(os.listdir(ROOT)) - {"build", ".git", "results"}
    shutil.copytree(ROOT, "source", ignore=lambda folder, names: (
        set(names) - kept if Path(folder) == ROOT else []))
    git = ["git", "-C", "source", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in ("init -b main", "add .", "commit -m snapshot"):
        run(*git, *step.split())
    return Path("source").resolve().as_uri()
