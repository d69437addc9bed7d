"""Chooses what the results can show below the first screen."""
from collections import Counter
from dataclasses import dataclass, replace

from . import accuracy_figures, speed_figures, tables
from .advice import advice
from .answer import CASES_ON_SCREEN, answer_tables
from .cautions import warning
from .findings import findings
from .losses import loss_sentences, loss_table
from .paper_tables import literal_table, paper_tables
from .projections import projection_figure, projection_table
from .results import Results, Run
from .roofline import roofline
from .scaling import WIDEST_TIE, loops_of, threaded_cases
from .scaling_figures import strong_scaling, weak_scaling
from .style import Figure
from .table import Table

Part = Figure | Table | str

TERMS = ("Times are medians, and every variant was verified. Brackets and error bars give 95% "
         f"intervals. A tie is a ratio within rounds that may be 1, and is under {WIDEST_TIE}. "
         "Gain is over the conventional serial loop: traditional normals, element volumes, their "
         "sum, or a solver's plain loop. Speed-up is over the algorithm's serial form. Spread is "
         "the interquartile range over the median. A set-up pays off after so many calls. "
         "Imbalance is the critical path's work over an even share.")


@dataclass(frozen=True)
class Section:
    title: str
    parts: list[Part]
    introduction: str = ""
    is_open: bool = False


def from_run(run: Run, *parts: Figure | Table) -> list[Part]:
    """Notes the file, in case another gives a part with the same caption."""
    return [replace(part, source=run.name) for part in parts]


def with_distinct_captions(sections: list[Section]) -> list[Section]:
    counts = Counter(part.caption for section in sections for part in section.parts
                     if not isinstance(part, str))

    def distinct(part: Part) -> Part:
        if isinstance(part, str) or counts[part.caption] == 1 or not part.source:
            return part
        if isinstance(part, Table):
            return replace(part, caption=f"{part.caption}, from {part.source}")
        return replace(part, caption=f"{part.caption} From {part.source}.")

    return [replace(section, parts=[*map(distinct, section.parts)]) for section in sections]


def strategy_parts(results: Results) -> list[Part]:
    cases = sorted(threaded_cases(results), key=lambda case: not case.compares_strategies)
    return [*(f"{case.title}. {said}" for case in cases if (said := advice(case))),
            *answer_tables(cases)]


def scaling_parts(results: Results) -> list[Part]:
    """The first loop of the first few cases is open, and the others fold away."""
    first: list[Part] = []
    others: list[Part] = []
    for case in sorted(threaded_cases(results), key=lambda case: not case.compares_strategies):
        loops = [loop for loop in loops_of(case) if len({r.threads for r in loop.records}) > 1]
        if loops and len(first) < CASES_ON_SCREEN:
            rings = [loop for loop in loops[1:] if loop.uses_rings and loop.quantity == "normals"
                     and loops[0].quantity == "normals"]
            first.append(strong_scaling("strong", [[loops[0], *rings]], folded=False))
            loops = loops if len(loops) > 1 + len(rings) else []
        if loops:
            others.append(strong_scaling("loops", [[loop] for loop in loops], folded=True))
    weak = [figure for own in results.study("weak").values() for figure in weak_scaling(own)]
    return [*first, *others, *weak]


def loss_parts(results: Results) -> list[Part]:
    parts: list[Part] = []
    for case in threaded_cases(results):
        if sentences := loss_sentences(case):
            parts += [f"On {case.title}:", *sentences, *from_run(case.run, loss_table(case))]
    return parts


def projection_parts(results: Results) -> list[Part]:
    parts: list[Part] = []
    for case in results.cases():
        if figure := projection_figure(case):
            parts += from_run(case.run, figure, projection_table(case))
    return parts


def paper_parts(results: Results) -> list[Part]:
    parts: list[Part] = []
    for run in results.having("paper"):
        parts += from_run(run, *paper_tables(run, results))
        parts += from_run(run, speed_figures.ratios(run)) if run.context["paper"]["times"] else []
    return [*parts, literal_table(results)]


def accuracy_parts(results: Results) -> list[Part]:
    parts: list[Part] = []
    for run in results.having("checks"):
        parts += from_run(run, tables.checks_table(run))
    for run in results.having("convergence"):
        parts += from_run(run, accuracy_figures.convergence(run), tables.convergence_table(run))
    for run in results.having("rounding"):
        parts += from_run(run, accuracy_figures.rounding(run), tables.rounding_table(run))
    return parts


def sections(results: Results) -> list[Section]:
    cases = results.cases()
    # Where some cases compare strategies, those that time a lone kernel get only their table.
    plotted = [case for case in cases if case.compares_strategies] or cases
    ranked: list[Part] = []
    for case in cases:
        ranked += from_run(case.run, speed_figures.ranking(case)) if case in plotted else []
        ranked += from_run(case.run, tables.ranking_table(case), tables.computed_table(case))
    fullest = {case.mesh: case for case in sorted(plotted, key=lambda case: len(case.records))}
    little_else = not threaded_cases(results) and not results.having("paper")
    return with_distinct_captions([
        Section("Strategies, mesh by mesh", strategy_parts(results)),
        Section("Scaling", scaling_parts(results), is_open=True),
        Section("What each strategy loses", loss_parts(results)),
        Section("Projected to more threads", projection_parts(results),
                f"The {warning('projected')}", is_open=True),
        Section("The paper's tables", paper_parts(results), is_open=True),
        Section("Findings", [*findings(results)], is_open=little_else),
        Section("Every variant, ranked", ranked, TERMS, is_open=little_else),
        Section("Sweeps", [tables.sweep_table(results)]),
        Section("Mesh size", [speed_figures.sizes(run, records)
                              for run, records in results.study("size").items()],
                is_open=little_else),
        Section("Node order", [speed_figures.order_effect(own) for own in results.orders()]),
        Section("Roofline", [figure for case in fullest.values()
                             if (figure := roofline(case))]),
        Section("Library", [tables.floor_table(results), tables.interface_table(results)]),
        Section("Accuracy", accuracy_parts(results), is_open=not results.records),
        Section("Sources", [*tables.source_tables(results)])])
