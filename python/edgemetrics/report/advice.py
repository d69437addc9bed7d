"""Which of the library's strategies to take, and at which thread counts."""
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

from .results import Case, Record
from .scaling import Curve, Loop, are_tied, calm_loops
from .words import first_few, listed, thread_range_text, threads_text

LIBRARY_STRATEGIES = ("owner", "pull", "gather", "block-coloring", "private", "coloring", "atomic")

# One loop's records at one thread count, by strategy.
Field = dict[str, Record]


@dataclass(frozen=True)
class Choice:
    threads: int
    strategy: str
    equals: list[str]


def trend_text(curves: list[Curve]) -> str:
    if all(len(curve.records) == 1 for curve in curves):
        return f"was timed only at {threads_text(curves[0].stop.threads)}"
    stop = statistics.median_low(curve.stop.threads for curve in curves)
    if stop < max(curve.records[-1].threads for curve in curves):
        return f"stops scaling at {threads_text(stop)}"
    return f"is still speeding up at {threads_text(stop)}, the most timed"


def library_records(loop: Loop) -> list[Record]:
    return [r for r in loop.records if r.form == "strategy" and r.strategy in LIBRARY_STRATEGIES]


def is_contested(loop: Loop) -> bool:
    return len({r.strategy for r in library_records(loop)}) > 1


def fields_of(loops: list[Loop], enters: Callable[[Record], bool]) -> list[Field]:
    fields = [{r.strategy: r for r in library_records(loop) if enters(r)} for loop in loops]
    return [field for field in fields if len(field) > 1]


def meetings(fields: list[Field], first: str, second: str) -> list[tuple[Record, Record]]:
    """Two strategies are compared only over the loops that both enter."""
    return [(field[first], field[second]) for field in fields if first in field and second in field]


def best_of(fields: list[Field], time_ratio: Callable[[Record, Record], float]) -> str:
    """Returns the strategy whose worst match against any other is least bad."""
    names = [name for name in LIBRARY_STRATEGIES if any(name in field for field in fields)]

    def worst_match(name: str) -> float:
        return max(statistics.geometric_mean(time_ratio(*pair) for pair in pairs)
                   for other in names if other != name and (pairs := meetings(fields, name, other)))

    return min(names, key=worst_match)


def measured_choice(loops: list[Loop], threads: int) -> Choice | None:
    fields = fields_of(loops, lambda r: r.threads == threads)
    if not fields:
        return None
    if all(r.loses_to_serial for field in fields for r in field.values()):
        return Choice(threads, "serial", [])
    best = best_of(fields, lambda own, other: own.time_over(other).value)
    equals = [name for name in LIBRARY_STRATEGIES
              if name != best and (pairs := meetings(fields, name, best))
              and all(are_tied(*pair) for pair in pairs)]
    return Choice(threads, best, equals)


def ranges_text(choices: list[Choice]) -> str:
    """Joins the thread counts that one strategy serves. It stays as long as it ties."""
    kept: list[Choice] = []
    for choice in choices:
        if kept and kept[-1].strategy in choice.equals:
            choice = Choice(choice.threads, kept[-1].strategy, [choice.strategy, *choice.equals])
        kept.append(choice)
    parts = []
    for strategy, group in groupby(kept, lambda choice: choice.strategy):
        run = list(group)
        equals = [name for name in run[0].equals
                  if name != strategy and all(name in choice.equals for choice in run)]
        also = f" (or {first_few(equals, 'or')})" if equals else ""
        parts.append(f"{strategy}{also} at {thread_range_text(run[0].threads, run[-1].threads)}")
    return listed(parts)


def projected_advice(loops: list[Loop], beyond: int) -> str:
    counts = {threads for loop in loops for r in loop.records for threads in r.projected("speedup")}

    def choice_at(threads: int) -> Choice | None:
        def time_ratio(own: Record, other: Record) -> float:
            return other.projected("speedup")[threads] / own.projected("speedup")[threads]

        fields = fields_of(loops, lambda r: threads in r.projected("speedup"))
        return Choice(threads, best_of(fields, time_ratio), []) if fields else None

    choices = [choice for threads in sorted(counts)
               if threads > beyond and (choice := choice_at(threads))]
    if not choices:
        return ""
    return f"The projection, which ignores bandwidth, favours {ranges_text(choices)}."


def strategy_advice(loops: list[Loop]) -> str:
    counts = sorted({r.threads for loop in loops for r in loop.records if r.threads > 1})
    choices = [choice for threads in counts if (choice := measured_choice(loops, threads))]
    projected = projected_advice(loops, max(counts, default=1))
    if not choices:
        return projected
    if all(choice.strategy == "serial" for choice in choices):
        where = thread_range_text(choices[0].threads, choices[-1].threads)
        return f"No strategy beats the serial loop at {where}. {projected}".strip()
    verb = "Take" if loops[0].records[0].gain.interval else "Perhaps take"
    scope = loops[0].algorithm if len(loops) == 1 else f"these {len(loops)} loops"
    return f"{verb} {ranges_text(choices)} for {scope}. {projected}".strip()


def advice(case: Case) -> str:
    loops = calm_loops(case)
    sentences = [strategy_advice([loop for loop in loops if is_contested(loop)])]
    rings = [loop.curves["owner"].stop for loop in loops if loop.uses_rings]
    if rings:
        best = max(rings, key=lambda r: r.quantity == "metrics")
        name = "swept-volume" if best.quantity == "swept" else best.algorithm.split("/")[1]
        sentences.append(f"The {name} kernel gains "
                         f"{best.gain.text('×')} at {threads_text(best.threads)}"
                         + f", of which it used {best['threads_used']:.0f}" * best.lacks_threads
                         + ".")
    return " ".join(filter(None, sentences))
