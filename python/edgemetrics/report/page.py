"""Chooses what the results can show, and lays it out as one page."""
import base64
import html
import re
from dataclasses import dataclass

from . import accuracy_figures, speed_figures, tables
from .findings import findings
from .paper_tables import literal_table, paper_tables
from .results import Case, Results
from .style import Figure
from .table import Table

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 64rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
li { margin-bottom: .4rem; }
nav a { margin-right: 1.2rem; white-space: nowrap; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
figcaption, summary { color: #444; font-size: .92rem; }
summary { cursor: pointer; margin: .8rem 0 .3rem; font-weight: 600; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: .82rem; overflow-wrap: normal; }
th, td { padding: .15rem .5rem; text-align: left; border-bottom: 1px solid #e4e4e4; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
"""

TERMS = ("Times are medians, and every variant was verified. Brackets and error bars give 95% "
         "intervals; variants whose intervals overlap are tied. Gain is over the "
         "conventional serial loop: traditional normals, element volumes, or their sum. Speed-up "
         "is over the same algorithm's serial form. Spread is the interquartile range over the "
         "median. A set-up pays off after the given number of calls. Imbalance is the work on the "
         "critical path over an even share.")


@dataclass(frozen=True)
class Section:
    title: str
    parts: list[Figure | Table]
    introduction: str = ""


def has_scaling(case: Case) -> bool:
    return len({r.threads for r in case.records if r.threaded}) > 1


def sections(results: Results) -> list[Section]:
    cases = results.cases()
    # Where some cases compare strategies, those that time a lone kernel get only their table.
    plotted = [case for case in cases if case.compares_strategies] or cases
    paper: list[Figure | Table] = []
    for run in results.having("paper"):
        paper += paper_tables(run, results)
        paper += [speed_figures.ratios(run)] if run.context["paper"]["times"] else []
    paper.append(literal_table(results))
    ranked: list[Figure | Table] = []
    for case in cases:
        ranked += [speed_figures.ranking(case)] if case in plotted else []
        ranked += [tables.ranking_table(case), tables.computed_table(case)]
    scaling: list[Figure | Table] = [speed_figures.strong_scaling(case) for case in plotted
                                     if has_scaling(case)]
    scaling += [speed_figures.weak_scaling(records) for records in results.study("weak").values()
                if any(r.threaded for r in records)]
    scaling += [speed_figures.sizes(run, records) for run, records in results.study("size").items()]
    accuracy: list[Figure | Table] = [tables.checks_table(run) for run in results.having("checks")]
    for run in results.having("convergence"):
        accuracy += [accuracy_figures.convergence(run), tables.convergence_table(run)]
    for run in results.having("rounding"):
        accuracy += [accuracy_figures.rounding(run), tables.rounding_table(run)]
    fullest = {case.mesh: case for case in sorted(plotted, key=lambda case: len(case.records))}
    return [Section("The paper's tables", paper), Section("Strategies", ranked, TERMS),
            Section("Scaling", scaling),
            Section("Order", [speed_figures.order_effect(own) for own in results.orders()]),
            Section("Roofline", [speed_figures.roofline(case) for case in fullest.values()]),
            Section("Library", [tables.floor_table(results), tables.interface_table(results)]),
            Section("Accuracy", accuracy),
            Section("Sources", [*tables.source_tables(results)])]


def free_stem(files: dict[str, bytes], folder: str, name: str, extension: str) -> str:
    """A safe file name that is not taken; `name` may hold a user's text."""
    base = f"{folder}/{re.sub('[^a-z0-9]+', '-', name.lower())[:100].strip('-')}"
    stem, number = base, 1
    while f"{stem}.{extension}" in files:
        number += 1
        stem = f"{base}-{number}"
    return stem


def render_part(part: Figure | Table, files: dict[str, bytes]) -> str:
    if isinstance(part, Table):
        if not part.rows:
            return ""
        part = part.without_empty_columns()
        stem = free_stem(files, "tables", part.name, "md")
        files[f"{stem}.md"] = part.as_markdown().encode()
        files[f"{stem}.tex"] = part.as_latex().encode()
        return part.as_html()
    stem = free_stem(files, "figures", part.name, "svg")
    for kind in ("png", "svg", "pdf"):
        files[f"{stem}.{kind}"] = part.rendered(kind)
    image = base64.b64encode(files[f"{stem}.svg"]).decode()
    caption = html.escape(part.caption)
    return (f'<figure><img alt="{caption}" src="data:image/svg+xml;base64,{image}">'
            f"<figcaption>{caption}</figcaption></figure>")


def render(results: Results, page_name: str) -> dict[str, bytes]:
    """Every file of the report, by relative path."""
    files: dict[str, bytes] = {}
    links, body = "", ""
    for number, section in enumerate(sections(results)):
        if content := "\n".join(filter(None, [render_part(part, files) for part in section.parts])):
            links += f'<a href="#s{number}">{section.title}</a> '
            body += f'<h2 id="s{number}">{section.title}</h2>\n<p>{section.introduction}</p>'
            body += f"{content}\n"
    items = "".join(f"<li>{html.escape(line)}</li>\n" for line in findings(results))
    machines = html.escape("; ".join(sorted({run.machine for run in results.runs})))
    files[page_name] = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>edgemetrics report</title><style>{STYLE}</style></head><body>\n"
        f"<h1>edgemetrics report</h1><p>{machines}</p>\n<ul>{items}</ul><nav>{links}</nav>\n"
        f"{body}</body></html>\n").encode(errors="replace")
    return files
