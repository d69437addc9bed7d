"""Sentences about the results, all derived from the records."""
from collections.abc import Callable

from .estimate import Estimate
from .results import Case, Record, Results, Run, grouped, printable
from .scaling import leaders, without_repeated_choices
from .words import first_few, listed, threads_text


def leaders_text(records: list[Record]) -> str:
    names = [r.variant + f" (which {r.choice})" * bool(r.choice)
             + f" at {threads_text(r.threads)}, {r.gain.text('×')}"
             for r in leaders(without_repeated_choices(records))]
    return names[0] if len(names) == 1 else f"a tie of {first_few(names)}"


def winner_findings(case: Case) -> list[str]:
    fields = grouped([r for r in case.records if not r["oversubscribed"]] or case.records,
                     lambda r: r.quantity)
    winners = [leaders_text(records) for quantity, records in fields.items()
               if (len({r.variant for r in records}) > 1 or quantity == "metrics")
               and not any(r.disturbed for r in records)]
    if not winners:
        return []
    claim = "Fastest" if all(r.gain.interval for r in case.records) else "Perhaps fastest"
    lines = [f"{claim} on {case.title}, with the gain over the conventional serial loop: "
             f"{'; '.join(winners)}."]
    scatters = [r for r in fields.get("normals", []) if r.threaded and not r.uses_rings]
    if (len({r.strategy for r in scatters}) > 1 and any(r.uses_rings for r in case.records)
            and not any(r.disturbed for r in scatters)):
        lines.append(f"{claim} there among the normals that scatter: {leaders_text(scatters)}.")
    return lines


def simd_finding(case: Case) -> str:
    loops = grouped([r for r in case.records if "simd_gain" in r.row], lambda r: r.algorithm)
    bests = [max(own, key=lambda r: r.gain.value) for own in loops.values()
             if not any(r.disturbed for r in own)]
    parts = [f"{r.algorithm} gains {r.estimate('simd_gain').text('×')} from SIMD and prefetching, "
             f"and {r.estimate('speedup').text('×')} from {threads_text(r.threads)} under "
             f"{r.strategy}" for r in bests]
    return f"Over a plain loop on {case.title}, {'; '.join(parts)}." if parts else ""


def loser_finding(cases: list[Case]) -> str:
    threaded = [r for case in cases for group in case.ranked().values() for r in group
                if r.judges_threads and r.estimate("speedup").interval]

    def tally(test: Callable[[Record], bool]) -> list[str]:
        return [f"{strategy} in {sum(map(test, own))} of {len(own)} cases"
                for strategy, own in grouped(threaded, lambda r: r.strategy).items()
                if any(map(test, own))]

    losers, ties = tally(lambda r: r.loses_to_serial), tally(lambda r: r.ties_with_serial)
    tied = f" These tie with it: {listed(ties)}." if ties else ""
    counts = [str(count) for count in sorted({r.threads for r in threaded})]
    at = f" at {listed(counts)} threads" if counts else ""
    if losers:
        return f"Threads do not always pay{at}. These lose to serial: {listed(losers)}.{tied}"
    return f"No threaded variant is shown to lose to serial{at}.{tied}" if threaded else ""


def order_finding(cases: list[Case]) -> str:
    records = [r for case in cases for group in case.ranked().values() for r in group
               if not r.disturbed]
    spans = [sorted(own, key=lambda r: r.unit_time.value)
             for own in grouped(records, lambda r: r.variant).values() if len(own) > 1]
    clear = [own for own in spans if own[0].unit_time.is_below(own[-1].unit_time)]
    if not clear:
        return ""
    best, *_, worst = max(clear, key=lambda own: own[-1].unit_time.over(own[0].unit_time).value)
    factor = worst.unit_time.over(best.unit_time)
    return (f"On {best.mesh}, the time differs between numberings by up to a factor of "
            f"{factor.text()} ({best.variant} at {threads_text(best.threads)}, {best.order} "
            f"against {worst.order}). Each numbering has rounds of its own, so this includes any "
            "drift of the machine between them.")


def convergence_finding(run: Run) -> str:
    finest = {row["dimension"]: row["order"] for row in run.context["convergence"]}
    orders = [f"{order:.2f} in {dimension}D" for dimension, order in finest.items()]
    return f"The edge-based scheme converges at order {listed(orders)}."


def noise_finding(results: Results) -> str:
    groups = [row for run in results.runs for row in run.groups if row["rounds"] > 1]
    if not groups:
        return ""
    worst = max(groups, key=lambda row: abs(float(row["twin_ratio"]) - 1))
    return ("Ratios are medians within interleaved rounds, with 95% intervals in brackets. The "
            "noise is one loop's time over its own control's: at worst "
            f"{Estimate.of(worst, 'twin_ratio').text()}, on {printable(worst['mesh'])}.")


def drift_finding(results: Results) -> str:
    """On one thread `private` runs the serial loop, so any difference is the machine's."""
    bare = [r for r in results.records if not r.gain.interval]
    if not bare:
        return ""
    ratios = [r["speedup"] for r in bare if r.strategy == "private" and r.threads == 1]
    drift = max((max(ratio, 1 / ratio) for ratio in ratios), default=1)
    seen = f" The same loop, timed twice, differed by up to a factor of {drift:.1f}."
    return (f"The ratios in {listed(sorted({r.run.name for r in bare}))} have no intervals, since "
            "they were not timed in several rounds. They include any drift in the machine's speed."
            + seen * (drift >= 1.15))


def findings(results: Results) -> list[str]:
    cases = results.cases()
    # The fullest case stands for its mesh, and only a full field has a winner.
    fullest = [max(own, key=lambda case: len(case.records))
               for own in grouped(cases, lambda case: (case.run.machine, case.mesh)).values()]
    contested = [case for case in fullest if case.compares_strategies]
    lines = [noise_finding(results), drift_finding(results),
             *(line for case in contested or fullest for line in winner_findings(case)),
             *map(simd_finding, fullest),
             loser_finding(cases),
             *map(order_finding, results.orders()),
             *map(convergence_finding, results.having("convergence"))]
    return [line for line in lines if line] or ["These files hold no comparison of variants."]
