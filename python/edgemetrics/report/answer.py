"""Tables of how far each strategy scales, and of which one leads."""
from dataclasses import replace

from .estimate import ratio_text
from .results import Case, Record, grouped
from .scaling import WORTH_MORE_THREADS, Loop, calm_loops, leaders
from .table import Cell, Table
from .words import threads_text

ROWS_ON_SCREEN = 8
CASES_ON_SCREEN = 4
FEWER_THREADS = ". A star marks a run that got fewer threads than it asked for"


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
