import csv
import html
import json
import re
import sys
import unicodedata
from pathlib import Path

import large_node
import pytest
from conftest import REPORT, ROOT, as_if_quiet, document, edgemetrics, records, run, variant_names


def test_the_report_covers_every_kind_of_study():
    edgemetrics("scale", "--mesh", "cube:8", "--filter", "normals/proposed/(atomic|private)",
                "--order", "given,hilbert", "--threads", "1,2", "--repetitions", 2,
                "--max-cells", 2000, "--out", "scale.json")
    edgemetrics("verify", "square:3", "--convergence", "--rounding", "--out", "verify.json")
    orders = {row["dimension"]: row["order"]
              for row in json.loads(Path("verify.json").read_text())["context"]["convergence"]}
    assert orders[2] >= 1.9 and orders[3] >= 1.9 and orders[4] >= 1.8

    as_if_quiet("scale.json")
    document = json.loads(Path("scale.json").read_text())
    for row in document["benchmarks"]:
        if "speedup" in row:
            # Both are below 1, but only one interval is.
            row.update(speedup=0.8, speedup_low=0.7, gain_over_baseline=1, gain_low=0.5,
                       gain_high=2, speedup_high=0.9 if "atomic" in row["variant"] else 1.1)
    Path("scale.json").write_text(json.dumps(document))
    page = Path(run(*REPORT, "scale.json", "verify.json").stdout.strip()).read_text()
    assert "These lose to serial: atomic in 2 of 2 cases." in page
    assert f"order {orders[2]:.2f} in 2D" in page
    assert "These tie with it: private in 2 of 2 cases." in page
    assert "cube:8 from 1 thread on" in page and "only sure to hold 50%" in page
    assert "a tie of normals/proposed/" in page and "its own control" in page
    assert "computed, not timed" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    for figure in ("ranking", "strong", "weak", "sizes", "order", "roofline", "convergence",
                   "rounding"):
        kinds = {path.suffix for path in Path("report/figures").glob(f"{figure}*")}
        assert kinds == {".svg", ".png", ".pdf"}


def first_screen(page):
    return html.unescape(re.sub("<.*?>", "", page[:page.index("<details class=section")]))


def test_the_first_screen_says_what_to_take_on_a_large_node_and_how_far_it_scales():
    large_node.write("large.json", loops=["normals/proposed", "normals/ring"])
    page = Path(run(*REPORT, "large.json").stdout.strip()).read_text()
    top = first_screen(page)
    assert "order given, take owner (or private) at 2 to 4 threads, private at 8 threads and " \
           "block-coloring at 16 to 256 threads for normals/proposed." in top
    assert "under block-coloring reaches a speed-up of 107 (104–110)" in top
    assert "unsteady" not in top and "other processes" not in top
    assert "at 256 threads, of which it used 200" in page
    answer = page[:page.index("<details class=section")]
    assert answer.count("<img") == 2 and "<table" not in answer
    stops = Path("report/tables/strategies.md").read_text().splitlines()
    assert stops[4] == ("| wing.su2 | given | normals/proposed | 66.6× at 256, rising | 13.9× at "
                        "16, stops | **139× at 128, stops** | 5.20× at 4, stops | 10.2× at 8, "
                        "stops |")
    assert "83.2× at 64, stops" in stops[6] and "×\\* at 256" in stops[7]
    best = Path("report/tables/best.md").read_text().splitlines()[5].split(" | ")[3:]
    assert [cell.split()[0] for cell in best] == ["owner"] * 7 + ["block-coloring"] * 2
    assert best[0] == "owner 1.30×, +1"
    figure = next(Path("report/figures").glob("strong*.svg")).read_text()
    for label in ("ideal", "memory node full", "socket full", "efficiency", "got fewer threads"):
        assert f"<!-- {label} -->" in figure
    assert page.count("<details class=section open>") == 1


def test_the_stored_results_give_no_warning_and_have_six_rounds_or_more():
    code = ("import sys; from pathlib import Path\n"
            "from edgemetrics.report import cautions, results\n"
            "print(cautions.cautions(results.load([Path(name) for name in sys.argv[1:]])))")
    stored = list(ROOT.glob("results/*.json"))
    said = run(sys.executable, "-B", "-c", code, *stored, env={"PYTHONPATH": str(ROOT / "python")})
    assert len(stored) > 30 and said.stdout == "[]\n"


def test_two_files_on_one_mesh_give_distinct_titles_and_no_curve_at_one_thread_count():
    files = [ROOT / "results" / name for name in ("roe.json", "textbook.json")]
    page = Path(run(*REPORT, *files).stdout.strip()).read_text()
    titles = re.findall("<(?:summary|figcaption)>([^<]+)<", page)
    assert len(set(titles)) == len(titles) and any("from textbook.json" in t for t in titles)
    assert "residual/roe at 2 threads." in page and "stops gaining" not in page


def test_every_strategy_has_a_marker_of_its_own():
    code = ("from edgemetrics.report.style import kind_of, line_of; import sys\n"
            "for name in sys.argv[1:]: print(kind_of(name), line_of(name)['marker'])")
    pairs = run(sys.executable, "-B", "-c", code, *variant_names(),
                env={"PYTHONPATH": str(ROOT / "python")}).stdout.splitlines()
    assert len({pair.split()[1] for pair in pairs}) == len(set(pairs)) > 15


def test_ties_are_short_and_a_far_control_is_a_warning():
    large_node.write("large.json", loops=["volumes/element"], orders=["given"], width=100)
    edited = document("large.json")
    edited["context"]["groups"][0]["twin_ratio"] = 1.2
    for row in edited["benchmarks"]:
        row.update(gain_over_baseline=2, gain_low=1.9, gain_high=2.1)
    Path("large.json").write_text(json.dumps(edited))
    page = Path(run(*REPORT, "large.json").stdout.strip()).read_text()
    assert "control is 20% from 1" in first_screen(page)
    assert "and 43 more" in page and max(map(len, re.findall("<p>(.*?)</p>", page))) < 500


def test_every_latex_table_compiles_and_keeps_its_text():
    large_node.write("large.json", "--крыло αΩé`'.su2", ["volumes/element"], ["given"])
    run(*REPORT, "large.json", ROOT / "results/paper.json")
    inputs = "".join(rf"\input{{{path}}}\clearpage" for path in Path("report/tables").glob("*.tex"))
    for packages in ("", r"\usepackage{graphicx}"):
        Path("all.tex").write_text(rf"\documentclass{{article}}{packages}\begin{{document}}"
                                   rf"{inputs}\end{{document}}")
        log = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex").stdout
    assert "Overfull \\hbox" not in log
    assert r"-{}-{[}U+043A{]}" in Path("report/tables/best.tex").read_text()
    text = unicodedata.normalize("NFKC", run("pdftotext", "all.pdf", "-").stdout)
    assert "scale --mesh --[U+043A]" in text and "αΩé" in text
    assert not re.search(r"Table \d+: Table", text)


@pytest.mark.parametrize("name, latex", [
    ('<b>&"x.su2', r"\textless{}b\textgreater{}\&\texttt{\char34}x.su2"),
    ("=1+1.su2", "=1+1.su2"),
    ("$\\x_{$|.su2", r"\$\textbackslash{}x\_\{\$\textbar{}.su2"),
])
def test_a_mesh_name_stays_text(name, latex):
    edgemetrics("mesh", "square:3", "-o", name)
    edgemetrics("bench", "--mesh", name, "--filter", "element/serial", "--repetitions", 1,
                "--out", "out.json", "--csv", "out.csv")
    (line,) = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert line["mesh"] == ("'" + name if name.startswith("=") else name)
    run(*REPORT, "out.json", "-o", "page.html")
    page = Path("page.html").read_text()
    assert html.escape(name) in page and "<b>" not in page
    assert latex in next(Path("tables").glob("ranking*.tex")).read_text()
    assert "<b>" not in next(Path("tables").glob("ranking*.md")).read_text()


@pytest.mark.parametrize("content", ["", "[]", '{"context": {"schema_version": 99}}',
                                     '{"context": {"schema_version": 1}, "benchmarks": []}'])
def test_a_bad_file_is_named_and_nothing_is_written(content):
    Path("bad.json").write_text(content)
    assert "bad.json" in run(*REPORT, "bad.json", status=2).stderr
    assert not Path("report").exists()


def test_the_users_matplotlib_settings_change_nothing():
    edgemetrics("bench", "--mesh", "cube:3", "--filter", "element/(serial|owner)",
                "--repetitions", 2, "--out", "out.json")
    plain = Path(run(*REPORT, "out.json", "-o", "plain").stdout.strip()).read_text()
    for name in ("settings", "matplotlibrc"):
        Path(name).write_text("text.usetex: True\ntext.color: white\nsavefig.dpi: 10\n")
    theirs = run(*REPORT, "out.json", "-o", "theirs",
                 env={"MATPLOTLIBRC": "settings", "MPLBACKEND": "absent"})
    assert Path(theirs.stdout.strip()).read_text() == plain


def test_tables_records_and_the_report_name_what_was_chosen_and_what_a_sweep_achieves():
    table = edgemetrics("bench", "--mesh", "cube:10", "--threads", 2, "--repetitions", 2,
                        "--filter", "jacobian/roe/(automatic|fastest)|^sweep",
                        "--out", "implicit.json").stdout
    rows = {row["variant"]: row for row in records("implicit.json")}
    chosen = rows["jacobian/roe/fastest"]["chosen"]
    assert chosen in ("owner", "gather", "pull")
    assert "chosen" not in rows["sweep/gauss-seidel/serial"]
    assert "jacobian/roe/automatic on 2 threads chose owner" in table
    assert f"jacobian/roe/fastest on 2 threads chose {chosen}" in table
    left = rows["sweep/gauss-seidel/coloring"]["residual_reduction"]
    assert 0.1 < left < 1 and f"coloring on 2 threads leaves {left:.3f} of the residual" in table
    sweep = rows["sweep/gauss-seidel/coloring"]
    sweeps = sweep["sweeps_to_tolerance"]
    assert sweeps > 3 and f"Three orders take {sweeps} sweeps" in " ".join(table.split())
    assert sweep["seconds_to_tolerance"] == pytest.approx(sweeps * sweep["median_seconds"])
    page = Path(run(*REPORT, "implicit.json").stdout.strip()).read_text()
    assert f"chose {chosen}" in page and "chose owner" in page
    assert f"| {left:.3f} | {sweeps} |" in Path("report/tables/sweeps.md").read_text()
    (mesh,) = document("implicit.json")["context"]["meshes"]
    per_edge = 1e9 * rows["jacobian/roe/automatic"]["median_seconds"] / mesh["edges"]
    header, _, *lines = next(Path("report/tables").glob("rank*.md")).read_text().splitlines()[2:]
    line = next(line for line in lines if "jacobian/roe/automatic" in line)
    shown = dict(zip(header.split(" | "), line.split(" | ")))["ns/edge"]
    assert float(shown.replace(",", "")) == pytest.approx(per_edge, rel=0.01)
