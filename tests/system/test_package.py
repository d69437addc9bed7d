"""The package, unpacked outside the checkout, and the three ways to link the library."""
import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import (BUILD, ROOT, as_if_quiet, build, records, run, snapshot_of_checkout,
                      variant_names)
from metrics import assert_su2_values

pytestmark = pytest.mark.packaging

# These builds test the route. Other tests cover the optimised code, in every instruction set.
SOON_BUILT = ["-DEDGEMETRICS_FEW_INSTRUCTION_SETS=ON", "-DEDGEMETRICS_SKIPPED_TARGETS=HWY_AVX2",
              "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_UNITY_BUILD=ON",
              "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0"]


@pytest.fixture(scope="module")
def examples(prefix):
    return build(prefix / "share/doc/edgemetrics/examples", prefix.parent / "examples",
                 f"-DCMAKE_PREFIX_PATH={prefix}")


def test_the_package_names_its_dependencies(package, prefix):
    depends = run("dpkg-deb", "-f", package, "Depends").stdout
    for name in ("libgomp1", "libhwy1", "libhwloc15", "libbenchmark1", "libcgns", "libpugixml",
                 "python3-matplotlib"):
        assert name in depends
    library = run("readelf", "-d", next(prefix.rglob("libedgemetrics.so"))).stdout
    assert "libhwy" in library and "libfmt" not in library and "libhwloc" not in library
    version = run("dpkg-deb", "-f", package, "Version").stdout
    assert run(prefix / "bin/edgemetrics", "--version").stdout == f"edgemetrics {version}"


def test_the_library_exports_no_table_that_another_version_would_share(prefix):
    # The loader keeps one copy of a unique symbol for the whole process.
    symbols = run("nm", "-DC", "--defined-only", next(prefix.rglob("libedgemetrics.so"))).stdout
    assert " T edgemetrics_update" in symbols and " u edgemetrics::" not in symbols


def test_the_installed_program_reproduces_the_tables(prefix):
    tables = run(prefix / "bin/edgemetrics", "paper", "--quick", "--details",
                 "--repetitions", 2, "--out", "paper.json").stdout
    for heading in ("Table 1", "Table 2", "Table 3", "pentatopes", "pyramids"):
        assert heading in tables
    times = json.loads(Path("paper.json").read_text())["context"]["paper"]["times"]
    by_variant = {r["variant"]: r for r in records("paper.json") if r["mesh"] == "square:255"}
    assert times[1]["ratio"] == by_variant["normals/proposed/serial"]["gain_over_baseline"]
    assert times[1]["literal_ratio"] == by_variant["normals/proposed/literal"]["literal_ratio"]
    assert f"{times[1]['literal_ratio']:.2f} (" in tables
    as_if_quiet("paper.json")
    page = Path(run(prefix / "bin/edgemetrics-report", "paper.json").stdout.strip()).read_text()
    assert "the paper reports 2.16" in page
    floor = float(tables.split("metrics/fused/owner takes ")[1].split()[0])
    assert floor == pytest.approx(by_variant["metrics/fused/owner"]["over_floor"], rel=0.01)
    assert "over the floor" in page
    assert "205" in Path("report/tables/table-1.tex").read_text()


def test_a_uniform_flow_stays_uniform_on_a_deforming_grid(examples):
    lines = run(examples / "deforming_grid", 14, 100).stdout.splitlines()
    assert lines[0] == "10584 tetrahedra, 1960 prisms, 100 steps"
    exact, short_cut = (float(line.split()[-1]) for line in lines[2:4])
    assert exact < 1e-12 and 1e-6 < short_cut < 1
    assert sum(int(line.split()[-1].rstrip("%")) for line in lines[5:]) in range(97, 104)


def test_examples_in_three_languages(examples, fortran):
    volumes = "volumes: 0.3333 0.1667 0.3333 0.1667"
    from_c = run(examples / "square_c").stdout
    assert "edge 0 2:  0.3333  0.3333" in from_c and volumes in from_c
    from_fortran = run(examples / "square_fortran").stdout
    assert "edge 3 1: -0.3333 -0.3333" in from_fortran and volumes in from_fortran


def test_examples_of_mixed_cells(examples, fortran):
    from_c = run(examples / "mixed_c").stdout
    assert from_c.count("closed") == 7 and "node 3: volume 0.7500" in from_c
    from_fortran = run(examples / "mixed_fortran").stdout
    assert "volumes: 1.0000 2.0000 2.0000 1.0000 1.0000" in from_fortran
    assert "boundary length: 12.6056" in from_fortran
    assert "volumes: 1.0000 1.0000 2.0000 2.0000 1.0000" in run(
        examples / "plain_arrays_fortran").stdout


def test_the_fortran_flux_agrees_in_three_ways_and_ranks_every_strategy(examples, fortran, prefix):
    run(prefix / "bin/edgemetrics", "compute", "hybrid:12", "--perturb", 1, "-o", "mesh.csv")
    lines = run(examples / "fortran_flux", "mesh.csv").stdout.splitlines()
    assert lines[0].endswith("all ways agree")
    ranking = {line[:25].strip(): float(line.split()[-2]) for line in lines[2:]}
    assert len(ranking) == 2 + len(variant_names("residual/roe/(?!plain|reduction|hand-)"))
    assert {"plain", "schedule", "batches, pull"} < set(ranking)
    assert list(ranking.values()) == sorted(ranking.values())
    Path("cut.csv").write_text(Path("mesh.csv").read_text().replace("\nedge,0,1,", "\nedge,0,,"))
    assert "cannot read the row: edge,0,," in run(examples / "fortran_flux", "cut.csv",
                                                  status=2).stderr
    Path("odd.csv").write_text(Path("mesh.csv").read_text().replace("\nnode,0,", "\n node,0,"))
    assert "cannot read the row" in run(examples / "fortran_flux", "odd.csv", status=2).stderr


def flow(examples, *arguments, threads=2):
    """The lines before the table of times."""
    printed = run(examples / "implicit_euler", *arguments, env={"OMP_NUM_THREADS": str(threads)})
    assert printed.stdout.split()[-3:-1] == ["new", "state"]
    return printed.stdout.split("an iteration")[0].splitlines()


@pytest.mark.parametrize("grid, floor", [("square:40", 3), ("hybrid:8", 5)])
def test_the_implicit_solver_finds_the_pressure_on_a_supersonic_ramp(examples, prefix, grid, floor):
    run(prefix / "bin/edgemetrics", "mesh", grid, "--perturb", 1, "-o", "box.su2")
    marker = [line.split()[1] for line in Path("box.su2").read_text().splitlines()
              if line.startswith("MARKER_TAG")][floor - 1]
    lines = flow(examples, "box.su2", 2, -2, marker)
    assert lines == flow(examples, "box.su2", 2, -2, marker, threads=1)
    assert float(lines[-2].split()[-1]) < 1e-8
    # Behind the shock of a turn by 2 degrees at Mach 2, the pressure is 1.118 times as high.
    # In 3D some of it escapes through the sides.
    assert -float(lines[-1].split()[1]) == pytest.approx(0.118 / (0.7 * 4),
                                                         rel=0.03 if floor == 3 else 0.3)
    assert "no marker wing; it has" in run(examples / "implicit_euler", "box.su2", 2, 0, "wing",
                                           status=2).stderr


def test_the_implicit_solver_converges_on_a_transonic_airfoil(examples, shared):
    lines = flow(examples, shared / "naca0012-inviscid.su2", 0.8, 1.25, "airfoil")
    assert float(lines[-2].split()[-1]) < 1e-8
    assert [float(word) for word in lines[-1].split()[1::2]] == pytest.approx([0.334, 0.0225],
                                                                              abs=0.0015)


def python_example(prefix, name, *arguments):
    return run(sys.executable, "-B", prefix / "share/doc/edgemetrics/examples" / name, *arguments,
               env={"PYTHONPATH": str(prefix / "lib/python3/dist-packages")}).stdout


def test_the_numba_example_matches_numpy(prefix):
    pytest.importorskip("numba")
    assert float(python_example(prefix, "numba_schedule.py", "cube:12").split()[-1]) < 1e-15


def test_the_adjoint_evens_out_the_dual_volumes(prefix):
    printed = python_example(prefix, "even_volumes.py", "cube:8")
    assert float(printed.split(" fell to ")[1].split()[0]) < 0.2 and "with 0 inverted" in printed


def test_the_package_carries_the_python_module(prefix):
    code = "import edgemetrics as e; print(e.__file__, len(e.read('cube:2').cells))"
    printed = run(sys.executable, "-Bc", code,
                  env={"PYTHONPATH": str(prefix / "lib/python3/dist-packages")}).stdout
    assert printed.startswith(str(prefix)) and printed.endswith(" 48\n")


def test_a_wheel_from_a_git_url_matches_su2_in_a_fresh_environment(shared):
    pytest.importorskip("skbuild")
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "env")
    pip = ["env/bin/python", "-m", "pip", "--no-cache-dir"]
    offline = ["--no-index", "--no-build-isolation"]
    run(*pip, "wheel", *offline, "--no-deps", "git+" + snapshot_of_checkout(),
        env={"CMAKE_ARGS": "-DEDGEMETRICS_VTK=OFF -DEDGEMETRICS_CGNS=OFF " + " ".join(SOON_BUILT)})
    run(*pip, "install", *offline, *Path().glob("edgemetrics-*.whl"))
    name = "sphere-slice-prism-pyramid-tet"
    run("env/bin/python", "-Ic", f"""import edgemetrics, numpy
mesh = edgemetrics.read("{shared}/mixed/{name}.su2")
plan = edgemetrics.Plan(mesh.points, mesh.cells)
normals, volumes = plan.update(mesh.points)
numpy.savez("ours", edges=plan.edges, normals=normals, volumes=volumes)""")
    assert_su2_values(np.load("ours.npz"), shared / "mixed/su2-values" / name)
    for left_out, reader in [("bend-rewritten.vtu", "VTK"), ("bend-rewritten.cgns", "CGNS")]:
        code = f"import edgemetrics; edgemetrics.read('{shared}/mixed/{left_out}')"
        refusal = run("env/bin/python", "-Ic", code, status=1).stderr
        assert f"{left_out}: this build has no {reader} reader" in refusal
    assert "results" in run("env/bin/edgemetrics-report", "--help").stdout
    assert {"py.typed", "_core.pyi"} <= {path.name for path in Path("env").rglob("edgemetrics/*")}


@pytest.mark.parametrize("ranks", [2, 4])
def test_mpi_ranks_match_one_process(examples, ranks):
    if not (examples / "partitioned").exists():
        pytest.skip("needs MPI")
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    done = run("mpirun", *as_root, "--oversubscribe", "--mca", "btl", "self,vader", "-n", ranks,
               examples / "partitioned", timeout=120)
    assert f"{ranks} ranks" in done.stdout and float(done.stdout.split()[-1]) < 1e-16


def test_pkg_config(prefix):
    folder = next(prefix.rglob("edgemetrics.pc")).parent
    flags = run("pkg-config", "--cflags", "--libs", "edgemetrics",
                env={"PKG_CONFIG_PATH": str(folder)}).stdout.split()
    run("cc", "-std=c99", "-Wall", "-Werror", ROOT / "examples/square.c", *flags)
    assert "volumes: 0.3333" in run("./a.out", env={"LD_LIBRARY_PATH": str(folder.parent)}).stdout


@pytest.mark.parametrize("name, flags, printed", [
    ("kernel-with-large-local", [], "status 0 wrong nodes 0 " * 10),
    ("private-plan", ["-fopenmp"], "2.00 8.00 18.00 32.00"),
    ("loop-kept-before-rebuilding", [], "1 0.0 0.0 0.0 0.0 0 7.0 0.0 0.0 -7.0"),
    ("plan-kept-before-remeshing", [], "old 1 0.0000 0.0000 0.0000 0.0000 the plan is gone:"),
    ("integer-8-roles", ["-fdefault-integer-8", ROOT / "src/api/edgemetrics.f90"],
     "3.0 2.0 2.0 -7.0")])
def test_fortran_callers_built_with_pkg_config(prefix, fortran, reported, name, flags, printed):
    folder = next(prefix.rglob("edgemetrics-fortran.pc")).parent
    ours = run("pkg-config", "--cflags", "--libs", "edgemetrics-fortran",
               env={"PKG_CONFIG_PATH": str(folder)}).stdout.split()
    run("gfortran", *flags, reported / f"fortran-{name}.f90", *ours)
    words = run("./a.out", env={"LD_LIBRARY_PATH": str(folder.parent)}).stdout.split()
    assert words[:len(printed.split())] == printed.split()


def test_fetch_content_builds_the_library_from_its_own_folders_alone():
    url = snapshot_of_checkout(only={"CMakeLists.txt", "cmake", "include", "src"})
    run("cmake", "-S", "source", "-B", "top-level", "-DEDGEMETRICS_PROGRAM=OFF")
    absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON"
              for name in ("benchmark", "CLI11", "fmt", "nlohmann_json", "PkgConfig", "ZLIB")]
    folder = build(ROOT / "tests/portable", "consumer", *absent, *SOON_BUILT,
                   f"-DEDGEMETRICS_URL={url}")
    assert "ok: the unit simplex" in run(folder / "library_test").stdout
    assert list(folder.rglob("libedgemetrics.so.0.2"))


def test_the_module_is_right_under_numpy_2():
    if np.__version__ >= "2":
        pytest.skip("the other tests run under NumPy 2")
    run("micromamba", "create", "--yes", "--override-channels", "--channel", "conda-forge",
        "--prefix", Path("numpy2").resolve(), "python=%d.%d" % sys.version_info[:2], "numpy>=2",
        "nomkl")
    script = ("import edgemetrics as em\n"
              "plan = em.Plan([[0, 0], [1, 0], [0, 1.0]], [[0, 1, 2]])\n"
              "print(plan.edges.tolist(), sorted(plan.boundary_faces.tolist()))")
    done = run("numpy2/bin/python", "-B", "-c", script, env={"PYTHONPATH": str(BUILD / "python")})
    assert done.stdout == "[[0, 1], [0, 2], [1, 2]] [[0, 1], [1, 2], [2, 0]]\n"
