"""How the scripts choose a source of dependencies, on a made-up machine whose tools only log."""
import os
import shutil
import sys
from pathlib import Path

import pytest
from conftest import ROOT, run

# The probe passes if HAS names the source that is in force. A build leaves a cache and an object.
CMAKE = r"""
if [ "$1" = -S ]; then
  case $CMAKE_PREFIX_PATH in */build/conda) source=conda ;; *) source=system ;; esac
  if [ $source = system ] && [ ! -e "$HOME/system" ]; then
    echo "-- edgemetrics: missing: hwy 1.0, fmt 9.1 (found 7.1)"
    exit 1
  fi
  echo "$source $CXX" >"$4/found.txt"
elif [ "$1" = --preset ]; then
  [ -e build/release/CMakeCache.txt ] && echo "cmake kept its cache" >>"$HOME/log"
  touch build/release/CMakeCache.txt
elif [ -e "$HOME/slow" ]; then
  python3 -c 'import time; time.sleep(3.1)'
  printf '[ 42%%] Building\n[ 45%%] Building\n[19/20] Linking\n'
fi"""
MANAGER = 'while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2"; [ ! -e "$HOME/offline" ]'


class Machine:
    def __init__(self):
        self.home = Path.cwd()
        shutil.copytree(ROOT / "scripts", "checkout/scripts")
        shutil.copy(ROOT / "environment.yml", "checkout")
        Path("bin").mkdir()
        for name in "bash cat dirname env find grep mkdir mktemp rm sed tail touch".split():
            Path("bin", name).symlink_to(shutil.which(name))
        self.script("python3", f'exec {sys.executable} "$@"')
        self.script("cmake", CMAKE)
        self.user(1000, "staff")

    def script(self, name, body):
        Path("bin", name).write_text(f"#!/bin/sh\n{body}\n")
        Path("bin", name).chmod(0o755)

    def tool(self, name, body=""):
        self.script(name, f'echo "{name} $*" >>"$HOME/log"\n{body}')

    def user(self, number, groups):
        self.script("id", f'[ "$1" = -u ] && echo {number} || echo {groups}')

    def debian(self):
        self.script("dpkg-query", '[ -e "$HOME/system" ] && echo installed')
        self.tool("apt-get", '[ "$1" = update ] || touch "$HOME/system"')
        self.tool("sudo", '"$@"')

    def build(self, status=0, **env):
        """Returns what was said, and what the tools logged."""
        Path("log").write_text("")
        done = run("checkout/scripts/reproduce", "--build-only", status=status, env={
            "PATH": str(self.home / "bin"), "HOME": str(self.home), "EDGEMETRICS_DEPS": "",
            "CMAKE_PREFIX_PATH": "", "CXX": "", **env})
        return done.stderr, Path("log").read_text()


@pytest.fixture
def machine():
    return Machine()


@pytest.fixture
def debian(machine):
    if not os.path.samefile(sys.executable, shutil.which("python3", path="/usr/bin") or "/"):
        pytest.skip("needs Debian's own Python")
    machine.debian()
    return machine


def test_what_cmake_finds_comes_first_and_with_the_active_python(machine):
    machine.debian()
    machine.tool("micromamba", MANAGER)
    Path("system").touch()
    said, log = machine.build()
    assert f"system, with {sys.executable}" in said and log == ""


@pytest.mark.parametrize("manager", ["micromamba", "mamba", "conda"])
def test_without_root_sudo_is_not_tried_and_the_network_is_needed_once(machine, manager):
    machine.debian()
    machine.tool(manager, MANAGER)
    said, log = machine.build()
    assert "Dependencies: conda" in said
    assert [line.split()[0] for line in log.splitlines()] == [manager]
    assert (f"create --yes --override-channels --channel conda-forge --prefix {machine.home}"
            "/checkout/build/conda gcc gfortran gxx cmake >=3.21 make ") in log
    assert " libxml2-devel libzip nlohmann_json " in log and "nodefaults" not in log
    Path("bin", manager).unlink()
    assert machine.build()[1] == "cmake kept its cache\n"


@pytest.mark.parametrize("user, groups, first", [(0, "root", "apt-get"), (7, "x sudo", "sudo")])
def test_apt_is_for_root_and_the_sudo_group(debian, user, groups, first):
    debian.user(user, groups)
    debian.tool("micromamba", MANAGER)
    said, log = debian.build()
    assert "apt, with /usr/bin/python3" in said
    assert log.startswith(first) and "libhwy-dev" in log and "micromamba" not in log


def test_conda_stands_in_where_apt_fails(machine):
    machine.debian()
    machine.user(0, "root")
    machine.tool("apt-get", "exit 100")
    machine.tool("micromamba", MANAGER)
    assert "Dependencies: conda" in machine.build()[0]


def test_with_no_source_it_names_what_is_missing_and_the_ways_to_get_it(machine):
    machine.debian()
    said, log = machine.build(status=2)
    for words in ("hwy 1.0, fmt 9.1 (found 7.1)", "micromamba", "modules", "EDGEMETRICS_DEPS=apt"):
        assert words in said
    assert log == ""
    machine.tool("micromamba", MANAGER)
    assert machine.build(status=2, EDGEMETRICS_DEPS="system")[1] == ""
    assert "auto, system, apt or conda" in machine.build(status=2, EDGEMETRICS_DEPS="pip")[0]


def test_an_unfinished_or_outdated_environment_is_made_again(machine):
    machine.tool("micromamba", MANAGER)
    Path("offline").touch()
    assert "needs the network" in machine.build(status=2)[0]
    Path("offline").unlink()
    assert "micromamba" in machine.build()[1]
    with open("checkout/environment.yml", "a") as recipe:
        recipe.write("  - gmsh\n")
    assert "micromamba" in machine.build()[1]


@pytest.mark.parametrize("logged, cause", [
    ("CondaToSNonInteractiveError: Terms of Service have not been accepted", "terms of service"),
    ("OSError: No space left on device", "disk is full"),
    ("CondaHTTPError: HTTP 000 CONNECTION FAILED", "needs the network"),
    ("nothing provides libhwy", "ended with: nothing provides libhwy")])
def test_a_failed_environment_is_blamed_on_its_real_cause(machine, logged, cause):
    machine.tool("conda", f"echo '{logged}'; exit 1")
    said = machine.build(status=2)[0]
    assert cause in said and ("network" in said) == ("network" in cause)


def test_the_conda_route_drops_the_callers_flags_and_roots(machine):
    machine.tool("micromamba", MANAGER)
    machine.script("cmake", 'env >"$HOME/seen"\n' + CMAKE)
    foreign = dict.fromkeys(["CXXFLAGS", "CFLAGS", "CPPFLAGS", "FFLAGS", "LDFLAGS", "fmt_ROOT",
                             "HWY_ROOT", "CLI11_DIR", "CMAKE_LIBRARY_PATH"], "/modules")
    machine.build(**foreign, XDG_RUNTIME_DIR="/run/mine")
    seen = Path("seen").read_text()
    assert "=/modules" not in seen and "XDG_RUNTIME_DIR=/run/mine" in seen


def test_other_dependencies_get_a_fresh_cache_and_the_users_files_stay(machine):
    machine.tool("micromamba", MANAGER)
    Path("system").touch()
    machine.build()
    Path("checkout/build/release/study.json").write_text("mine")
    assert "kept" in machine.build()[1]
    assert "kept" not in machine.build(CXX="another-module/g++")[1]
    assert "kept" not in machine.build(EDGEMETRICS_DEPS="conda")[1]
    assert "kept" not in machine.build(EDGEMETRICS_DEPS="system")[1]
    assert Path("checkout/build/release/study.json").read_text() == "mine"


def test_cmake_names_all_that_is_missing_and_only_mentions_a_missing_reader():
    absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("hwy", "CLI11", "pugixml")]
    done = run("cmake", "-S", ROOT, "-B", "build", *absent, status=1)
    assert "missing: hwy 1.0, CLI11 2.1\n" in done.stdout
    assert "building without the .vtu reader, which needs pugixml 1.13" in done.stdout


def test_a_long_build_shows_its_progress(machine):
    Path("system").touch()
    Path("slow").touch()
    said, _ = machine.build()
    assert "42% of the steps" in said and "95% of the steps" in said and "45%" not in said
    assert "[ 45%] Building" in Path("checkout/build/release.log").read_text()
