"""Which strategy to take, and how far each one scales."""
import statistics
from dataclasses import replace

from .estimate import ratio_text
from .results import Case, Record, grouped
from .scaling import WORTH_MORE_THREADS, Curve, Loop, calm_loops, leaders
from .table import Cell, Table
from .words import first_few, threads_text

ROWS_ON_SCREEN = 8
CASES_ON_SCREEN = 4
FEWER_THREADS = ". A star marks a run that got fewer threads than it asked for"


def trend_text(curves: list[Curve]) -> str:
    if all(len(curve.records) == 1 for curve in curves):
        return f"was timed only at {threads_text(curves[0].stop.threads)}"
    stop = statistics.median_low(curve.stop.threads for curve in curves)
    if stop < max(curve.records[-1].threads for curve in curves):
        return f"stops scaling at {threads_text(stop)}"
    return f"is still speeding up at {threads_text(stop)}, the most timed"


def strategy_advice(loops: list[Loop]) -> str:
    """The strategy that leads in most loops; among equals, that with the largest gains."""
    if all(curve.stop.loses_to_serial or curve.stop.threads == 1
           for loop in loops for curve in loop.curves.values()):
        return "No strategy beats the serial loop."

    def merit(strategy: str) -> tuple[int, float]:
        own = [loop for loop in loops if strategy in loop.curves]
        return (sum(strategy in loop.leading_strategies() for loop in own),
                statistics.geometric_mean(loop.curves[strategy].stop.gain.value for loop in own))

    first, *others = sorted({name: None for loop in loops for name in loop.curves}, key=merit,
                            reverse=True)
    leads = merit(first)[0]
    equals = [name for name in others if merit(name)[0] == leads]
    curves = [loop.curves[first] for loop in loops if first in loop.curves]
    verb = "Take" if curves[0].stop.gain.interval else "Perhaps take"
    choice = f"{first} (or {first_few(equals)})" if equals else first
    return (f"{verb} {choice}: it is fastest or tied "
            f"in {leads} of {len(loops)} loop{'s' * (len(loops) > 1)}, and {trend_text(curves)}.")


def advice(case: Case) -> str:
    loops = calm_loops(case)
    contested = [loop for loop in loops if len(loop.curves) > 1]
    sentences = [strategy_advice(contested)] if contested else []
    rings = [loop.curves["owner"].stop for loop in loops if loop.uses_rings]
    if rings:
        best = max(rings, key=lambda r: r.quantity == "metrics")
        name = "swept-volume" if best.quantity == "swept" else best.algorithm.split("/")[1]
        sentences.append(f"The {name} kernel gains "
                         f"{best.gain.text('×')} at {threads_text(best.threads)}"
                         + f", of which it used {best['threads_used']:.0f}" * best.lacks_threads
                         + ".")
    return " ".join(sentences)


def gain_text(record: Record) -> str:
    return f"{ratio_text(record.gain.value)}×" + "*" * record.lacks_threads


def stop_cell(loop: Loop, strategy: str) -> str | Cell:
    if strategy not in loop.curves:
        return ""
    curve = loop.curves[strategy]
    trend = "" if len(curve.records) == 1 else ", rising" if curve.still_rises else ", stops"
    return Cell(gain_text(curve.stop), f"at {curve.stop.threads}{trend}",
                strong=len(loop.curves) > 1 and strategy in loop.leading_strategies())


def best_cell(loop: Loop, threads: int) -> str | Cell:
    field = [r for r in loop.records if r.threads == threads]
    if not field:
        return ""
    best, *ties = leaders(field)
    if best.loses_to_serial:
        return Cell("serial", "beats all")
    return Cell(best.strategy, gain_text(best) + (f", +{len(ties)}" if ties else ""))


def row_heads(loops: list[Loop]) -> list[list[str | Cell]]:
    """A mesh and its order are named in their first row alone."""
    return [[loop.case.mesh, loop.case.order, loop.algorithm]
            if i == 0 or loops[i - 1].case is not loop.case else ["", "", loop.algorithm]
            for i, loop in enumerate(loops)]


def footnote(loops: list[Loop]) -> str:
    return FEWER_THREADS * any(r.lacks_threads for loop in loops for r in loop.records)


def stops_table(loops: list[Loop]) -> Table:
    strategies = list({name: None for loop in loops for name in loop.curves})
    return Table("strategies", "How far each strategy scales: its gain over the conventional "
                 "serial loop, and at how many threads. It stops where more threads add under "
                 f"{WORTH_MORE_THREADS - 1:.0%}. Bold is fastest or tied" + footnote(loops),
                 ["mesh", "order", "loop", *strategies],
                 [head + [stop_cell(loop, strategy) for strategy in strategies]
                  for head, loop in zip(row_heads(loops), loops)], 3)


def best_table(all_loops: list[Loop]) -> Table:
    loops = [loop for loop in all_loops if len(loop.curves) > 1]
    counts = sorted({r.threads for loop in loops for r in loop.records})
    return Table("best", "The best strategy at each thread count, with its gain; +N counts the "
                 "others that tie with it" + footnote(loops),
                 ["mesh", "order", "loop", *map(threads_text, counts)],
                 [head + [best_cell(loop, threads) for threads in counts]
                  for head, loop in zip(row_heads(loops), loops)], 3)


def loops_on_screen(by_case: list[list[Loop]]) -> list[Loop]:
    """All loops, or a loop of each quantity, or the first and the last of those, or the first."""
    leads = [[same[0] for same in grouped(loops, lambda loop: loop.quantity).values()]
             for loops in by_case]
    for choice in (by_case, leads, [own[:1] + own[1:][-1:] for own in leads]):
        if sum(map(len, choice)) <= ROWS_ON_SCREEN:
            return [loop for loops in choice for loop in loops]
    return [loops[0] for loops in by_case][:ROWS_ON_SCREEN]


def answer_tables(cases: list[Case]) -> list[Table]:
    by_case = [calm_loops(case) for case in cases]
    shown, loops = loops_on_screen(by_case), [loop for own in by_case for loop in own]
    tables = [stops_table(shown), best_table(shown)]
    if len(shown) < len(loops):
        tables += [replace(table, name=f"{table.name}-all", folded=True,
                           caption=f"For every loop. {table.caption}")
                   for table in (stops_table(loops), best_table(loops))]
    return tables
