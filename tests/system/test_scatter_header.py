"""What a compiler makes of scatter.hpp in a caller's program."""
from pathlib import Path

import pytest
from conftest import BUILD, ROOT, run

pytestmark = pytest.mark.packaging

FLAGS = ["-std=gnu++20", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include"]
LINKED = [f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-ledgemetrics"]
COMPILERS = ["g++", "clang++"]


def errors_of(call, before=""):
    Path("wrong.cpp").write_text(f"""#include <edgemetrics/scatter.hpp>
namespace sc = edgemetrics::scatter;
using Row = std::array<sc::Pack, 1>;
{before}
void solve(const sc::Loop<3>& loop, std::span<double> data) {{
  [[maybe_unused]] const auto in = sc::per_item<1>(data);
  [[maybe_unused]] const auto out = sc::write_per_item<1>(data);
  loop.run({call});
}}""")
    return run("c++", *FLAGS, "-fsyntax-only", "wrong.cpp", status=1).stderr


@pytest.mark.parametrize("call, advice", [
    ("[](const auto&) {}, in, out", "a parameter per access"),
    ("[](const std::array<double, 1>&, auto&) {}, in, out", "use run_scalar"),
    ("[](const auto&, auto&) {}, data, out", "wrap each array"),
    ("[](const auto&) {}, in", "needs an output"),
    ("[](auto&) {}, sc::flux_into<1>(data)", "two nodes"),
    ("[](auto, auto) {}, in, out", "an output by value"),
    ("[](auto&, auto&&, Row) {}, in, out, out", "an output by value"),
    ("[](auto, const auto&) {}, in, out", "an output by value or as const"),
    ("function, in, out", "an output by value"),
    ("[](auto&) {}, sc::add_into<1>(floats)", "must be double"),
    ("[](auto&) {}, sc::write_per_item<1>(longs)", "store double or float"),
    ("[](auto&, auto&) {}, sc::at_nodes<1>(longs), out", "double, float or std::int32_t"),
    ("[](auto&, auto&) {}, sc::at_nodes<3>(pairs), out", "give their size as W"),
    ("[](auto&) {}, sc::add_into<2>(std::as_const(pairs))", "must not be const"),
    ("[](const Row& a, Row& b) { if (a[0] < 0) b = a; }, in, out", "use sc::select")])
def test_a_kernel_of_the_wrong_shape_gets_one_short_error(call, advice):
    errors = errors_of(call, "void function(const Row&, Row); std::vector<float> floats; "
                       "std::vector<long> longs; std::vector<std::array<double, 2>> pairs;")
    assert advice in errors and errors.count("error:") == 1 and len(errors.splitlines()) < 15


@pytest.mark.parametrize("compiler", COMPILERS)
def test_kernels_of_every_form_work_beside_system_headers(compiler):
    run(compiler, *FLAGS, ROOT / "tests/solver/kernel_forms.cpp", *LINKED)
    assert run("./a.out").stdout.splitlines() == ["3 -5 2"] * 9


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("header", ["scatter", "scatter_schedule", "edgemetrics"])
def test_an_older_standard_gets_one_error(compiler, header):
    Path("old.cpp").write_text(f"#include <edgemetrics/{header}.hpp>\nedgemetrics::Indices a;\n")
    errors = run(compiler, *FLAGS, "-std=c++17", "-fsyntax-only", "old.cpp", status=1).stderr
    assert errors.count("error:") == 1 and "-std=c++20" in errors


def test_a_scalar_kernel_has_the_same_bits_under_pull(reported):
    run("g++", "-std=c++20", "-O3", "-march=native", f"-I{ROOT}/include",
        reported / "scatter-pull-bits.cpp", *LINKED)
    for line in run("./a.out").stdout.splitlines():
        assert line.split("pull:")[1].split()[0] == "0" and set(line.split(":")[-1]) == set(" 0")


def test_automatic_falls_back_to_owner_when_memory_is_short(reported):
    run("g++", "-std=c++20", "-O1", f"-I{ROOT}/include", reported / "scatter-memory.cpp", *LINKED)
    assert run("./a.out", "low").stdout == "owner: ran\nfastest: ran\nautomatic: ran\n"


def test_wide_rows_give_no_warning():
    Path("wide.cpp").write_text("""#include <edgemetrics/scatter.hpp>
namespace sc = edgemetrics::scatter;
void solve(const sc::Loop<2>& loop, std::span<double> data) {
  loop.run_scalar([](auto& q, auto& a, auto& b, auto& c, auto& w) { a = b = c = q, w = q[0]; },
                  sc::at_nodes<25>(data), sc::add_into<25>(data), sc::min_into<25>(data),
                  sc::max_into<25>(data), sc::write_per_item<25>(data));
}""")
    assert run("g++", *FLAGS, "-O3", "-march=native", "-c", "wide.cpp").stderr == ""
