"""Lays the report out as one page, with each figure and table also as files."""
import base64
import html
import re
import textwrap

from .cautions import cautions
from .leads import Lead, fastest_kernel, leads, runs_note
from .results import Results
from .sections import Part, sections
from .table import Table

STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 76rem; margin: .8rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.3rem; margin: 0 0 .4rem; }
h1 small { font-size: .85rem; font-weight: normal; color: #555; display: inline-block; }
h2 { display: inline; font-size: 1.1rem; }
p, ul { margin: .35rem 0; }
.caution { background: #fff4d6; font-size: .85rem; padding: .25rem .5rem .25rem 1.6rem; }
figure { margin: 1rem 0; }
img { max-width: 100%; }
.section img { min-width: 36rem; }
.leads { display: grid; gap: 0 1.5rem; margin-top: .8rem;
         grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); }
.leads article { max-width: 32rem; }
.leads figure { margin: .4rem 0 1rem; }
.leads img { width: 100%; }
.note { color: #444; font-size: .85rem; }
figcaption, summary { color: #444; font-size: .85rem; }
summary { cursor: pointer; margin: .6rem 0 .2rem; }
.section > summary { color: inherit; margin-top: 1rem; border-bottom: 1px solid #ccc; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: .8rem; line-height: 1.2; overflow-wrap: normal; }
th, td { padding: .12rem .4rem; text-align: left; border-bottom: 1px solid #e4e4e4; }
td:first-child { max-width: 22rem; overflow-wrap: break-word; }
td small { display: block; font-size: inherit; color: #555; white-space: normal; }
td strong { color: #00548a; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
"""


def free_stem(files: dict[str, bytes], folder: str, name: str, extension: str) -> str:
    """A safe file name that is not taken; `name` may hold a user's text."""
    base = f"{folder}/{re.sub('[^a-z0-9]+', '-', name.lower())[:100].strip('-')}"
    stem, number = base, 1
    while f"{stem}.{extension}" in files:
        number += 1
        stem = f"{base}-{number}"
    return stem


def render_part(part: Part, files: dict[str, bytes]) -> str:
    if isinstance(part, str):
        return f"<p>{html.escape(part)}</p>"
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
    shown = (f'<figure><div class=wide><img alt="{caption}" src="data:image/svg+xml;base64,{image}'
             f'"></div><figcaption>{caption}</figcaption></figure>')
    if not part.folded_under:
        return shown
    return f"<details><summary>{html.escape(part.folded_under)}</summary>{shown}</details>"


def first_screen(results: Results, answers: list[Lead], files: dict[str, bytes]) -> str:
    items = "".join(f"<li>{html.escape(line)}</li>" for line in cautions(results))
    cards = "\n".join(f"<article><h2>{html.escape(lead.question)}</h2>"
                      f"{render_part(lead.sentence, files)}{render_part(lead.figure, files)}"
                      "</article>" for lead in answers)
    note = html.escape(f"{fastest_kernel(results)} {runs_note(results)}".strip())
    return (f"<ul class=caution>{items}</ul>\n" * bool(items) + f"<div class=leads>{cards}</div>\n"
            + f"<p class=note>{note}</p>" * any(r.gain.interval for r in results.records))


def summary(results: Results, answers: list[Lead]) -> str:
    """The first screen as plain text."""
    lines = [*(f"Warning: {line}" for line in cautions(results)),
             *(f"{lead.question} {lead.sentence}" for lead in answers), fastest_kernel(results)]
    return "".join(textwrap.fill(line, 100, break_on_hyphens=False) + "\n\n"
                   for line in lines if line)


def render(results: Results, page_name: str) -> dict[str, bytes]:
    """Every file of the report, by relative path."""
    answers = leads(results)
    files = {"tables/summary.txt": summary(results, answers).encode(errors="replace")}
    body = f"<div id=answer>{first_screen(results, answers, files)}</div>\n"
    for section in sections(results):
        if content := "\n".join(filter(None, [render_part(part, files) for part in section.parts])):
            body += (f"<details class=section{' open' * section.is_open}><summary><h2>"
                     f"{section.title}</h2></summary>\n<p>{section.introduction}</p>{content}"
                     "</details>\n")
    machines = html.escape("; ".join(sorted({run.machine for run in results.runs})))
    files[page_name] = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>edgemetrics report</title><style>{STYLE}</style></head><body>\n"
        f"<h1>edgemetrics report <small>{machines}</small></h1>\n{body}</body></html>\n"
    ).encode(errors="replace")
    return files
