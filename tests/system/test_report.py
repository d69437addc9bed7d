import csv
import html
import json
import re
from pathlib import Path

import pytest
from conftest import REPORT, edgemetrics, run


def test_the_report_covers_every_kind_of_study():
    edgemetrics("scale", "--mesh", "cube:8", "--filter", "proposed/(atomic|private)", "--order",
                "given,hilbert", "--threads", "1,2", "--repetitions", 2, "--max-cells", 2000,
                "--out", "scale.json")
    edgemetrics("verify", "square:3", "--convergence", "--rounding", "--out", "verify.json")
    orders = {row["dimension"]: row["order"]
              for row in json.loads(Path("verify.json").read_text())["context"]["convergence"]}
    assert orders[2] >= 1.9 and orders[3] >= 1.9 and orders[4] >= 1.8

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
    assert "a tie of normals/proposed/" in page and "its own twin" in page
    assert "computed, not timed" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    for figure in ("ranking", "strong", "weak", "sizes", "order", "roofline", "convergence",
                   "rounding"):
        kinds = {path.suffix for path in Path("report/figures").glob(f"{figure}*")}
        assert kinds == {".svg", ".png", ".pdf"}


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
