"""The first screen: a sentence and a chart for each question that the files can answer."""
from dataclasses import dataclass

from . import lead_figures
from .advice import is_contested, strategy_advice, trend_text
from .estimate import Estimate
from .results import Results, Run
from .scaling import Loop, calm_loops, threaded_cases
from .style import Figure
from .words import CALLED_CAVEAT, listed, threads_text

STYLES = {"literal_ratio": ("literal", "as literal loops"), "ratio": ("tuned", "tuned"),
          "called_ratio": ("called", "with called functions")}


@dataclass(frozen=True)
class Lead:
    question: str
    sentence: str
    figure: Figure


def paper_lead(results: Results) -> Lead | None:
    """Takes its figures from the largest grid of tetrahedra."""
    timed = [r for r in results.records if r.study == "paper" and not r.disturbed
             and r.variant == "normals/proposed/serial"]
    found = [(r["cells"], row) for r in timed for row in r.run.context["paper"]["times"]
             if (row["mesh"], row["variant"], row["dimension"]) == (r.mesh, r.variant, 3)]
    if not found:
        return None
    _, row = max(found, key=lambda pair: pair[0])
    ours = {STYLES[key]: Estimate.of(row, key) for key in STYLES if key in row}
    ratios = listed([f"{ratio.text('×')} {words}" for (_, words), ratio in ours.items()])
    return Lead("Does the paper's ratio hold?",
                f"On {row['mesh']} its algorithm gains {ratios}; the paper reports "
                f"{row['paper_ratio']}" + " on cube:256" * (row["mesh"] != "cube:256") + "."
                + f" {CALLED_CAVEAT}." * ("called_ratio" in row),
                lead_figures.paper_ratio({name: ratio for (name, _), ratio in ours.items()},
                                         row["paper_ratio"]))


def scaling_lead(by_case: list[list[Loop]]) -> Lead | None:
    def counts(loop: Loop) -> int:
        return len({r.threads for r in loop.records})

    loop = max((loop for loops in by_case for loop in loops), default=None,
               key=lambda loop: (counts(loop), len(loop.curves)))
    if loop is None or counts(loop) < 2:
        return None
    strategy = loop.leading_strategies()[0]
    curve = loop.curves[strategy]
    return Lead("How far does it scale?",
                f"On {loop.case.title}, {loop.algorithm} under {strategy} reaches a speed-up of "
                f"{curve.stop.estimate('speedup').text()}, and {trend_text([curve])}.",
                lead_figures.speedups(loop))


def strategy_lead(by_case: list[list[Loop]]) -> Lead | None:
    """The advice is for the loop in the chart, so that the two agree."""
    contests = [[loop for loop in loops if is_contested(loop)] for loops in by_case]
    if not any(contests):
        return None
    loop = max(contests, key=lambda own: sum(len(loop.curves) for loop in own))[0]
    advice = strategy_advice([loop])
    if not advice:
        return None
    return Lead("Which strategy?", f"On {loop.case.title}, {advice[0].lower()}{advice[1:]}",
                lead_figures.strategy_gains(loop))


def leads(results: Results) -> list[Lead]:
    by_case = [calm_loops(case) for case in threaded_cases(results)]
    found = [paper_lead(results), scaling_lead(by_case), strategy_lead(by_case)]
    return [lead for lead in found if lead]


def fastest_kernel(results: Results) -> str:
    """Chooses among the variants that compute both metrics, on the largest mesh."""
    both = [r for r in results.records if r.quantity == "metrics"
            and not (r.via or r.disturbed or r["oversubscribed"])]
    if not both:
        return ""
    best = max(both, key=lambda r: (r["cells"], r.gain.value))
    return (f"The fastest kernel for both metrics is {best.variant}, which the library runs: on "
            f"{best.mesh} at {threads_text(best.threads)} it gains {best.gain.text('×')} over the "
            "conventional serial loops.")


def runs_note(results: Results) -> str:
    def count(run: Run) -> str:
        return f"{len(run.repeats)} runs ({run.name})"

    repeated = [count(run) for run in results.runs if run.repeats]
    if not repeated:
        return "Brackets give 95% intervals of one run; runs differ by more."
    others = " Those of other files are of one run." * (len(repeated) < len(results.runs))
    return (f"Figures combine {listed(repeated)}, and their 95% intervals include the variation "
            f"between runs.{others}")
