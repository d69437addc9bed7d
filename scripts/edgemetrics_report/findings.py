"""The sentences that open the page, all derived from the records."""
from .results import Case, Results, Run, grouped


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def paper_finding(run: Run) -> str:
    rows = {row["variant"]: row for row in run.context["paper"]["times"] if row["dimension"] == 3}
    proposed, ring = rows["normals/proposed/serial"], rows["normals/ring/owner"]
    return (f"On {proposed['mesh']}, the paper's algorithm runs at {proposed['ratio']:.2f} times "
            f"the speed of the traditional one; the paper reports {proposed['paper_ratio']} and "
            f"the operation counts predict {proposed['predicted_ratio']:.2f}. The ring kernel "
            f"reaches {ring['ratio']:.1f} times at {ring['threads']} threads.")


def winner_finding(case: Case) -> str:
    winners = []
    for quantity, records in case.ranked().items():
        if len(records) > 1 or quantity == "metrics":
            same = [r for r in case.records if r.quantity == quantity and not r["oversubscribed"]]
            best = min(same or records, key=lambda r: r["median_seconds"])
            winners.append(f"{best.variant} at {best.threads} thread{'s' * (best.threads > 1)} "
                           f"({best['gain_over_baseline']:.1f}×, {best['bandwidth_share']:.0%})")
    if not winners:
        return ""
    return (f"Fastest on {case.title}, with the gain over the conventional serial loop and the "
            f"share of memory bandwidth: {listed(winners)}.")


def loser_finding(cases: list[Case]) -> str:
    threaded = [r for case in cases for group in case.ranked().values() for r in group
                if r.threads > 1]
    losers = [f"{strategy} in {sum(r.loses_to_serial for r in own)} of {len(own)} cases"
              for strategy, own in grouped(threaded, lambda r: r.strategy).items()
              if any(r.loses_to_serial for r in own)]
    if losers:
        return f"Threads do not always pay. These lose to serial: {listed(losers)}."
    return "No threaded variant loses to serial." if threaded else ""


def order_finding(cases: list[Case]) -> str:
    records = [r for case in cases for group in case.ranked().values() for r in group]
    spans = [sorted(own, key=lambda r: r.ns_per_cell)
             for own in grouped(records, lambda r: r.variant).values() if len(own) > 1]
    if not spans:
        return ""
    best, *_, worst = max(spans, key=lambda own: own[-1].ns_per_cell / own[0].ns_per_cell)
    return (f"On {best.mesh}, numbering alone is worth up to a factor of "
            f"{worst.ns_per_cell / best.ns_per_cell:.1f} ({best.variant}, {best.order} against "
            f"{worst.order}).")


def convergence_finding(run: Run) -> str:
    finest = {row["dimension"]: row["order"] for row in run.context["convergence"]}
    orders = [f"{order:.2f} in {dimension}D" for dimension, order in finest.items()]
    return f"The edge-based scheme converges at order {listed(orders)}."


def drift_finding(cases: list[Case]) -> str:
    """On one thread `private` runs the serial loop, so any difference is the machine's."""
    ratios = [r["speedup"] for case in cases for r in case.records
              if r.strategy == "private" and r.threads == 1]
    drift = max((max(ratio, 1 / ratio) for ratio in ratios), default=1)
    if drift < 1.15:
        return ""
    return (f"The machine's speed drifted: the same loop, timed twice, differed by up to a factor "
            f"of {drift:.1f}. Ratios smaller than that may be noise.")


def warnings(results: Results) -> list[str]:
    lines = [f"{run.name} is an unfinished study." for run in results.runs
             if not run.context["complete"]]
    lines += [f"A check failed in {run.name}." for run in results.having("checks")
              if not all(row["passed"] for row in run.context["checks"])]
    if any(r["oversubscribed"] for r in results.records):
        lines.append("Some records are oversubscribed: they have more threads than the machine.")
    if len({run.machine for run in results.runs}) > 1:
        lines.append("The files come from different machines.")
    return lines


def findings(results: Results) -> list[str]:
    cases = results.cases()
    # The fullest case stands for its mesh, and only a full field has a winner.
    fullest = [max(own, key=lambda case: len(case.records))
               for own in grouped(cases, lambda case: (case.run.machine, case.mesh)).values()]
    contested = [case for case in fullest if case.compares_strategies]
    lines = [*warnings(results), drift_finding(cases),
             *map(paper_finding, results.having("paper")),
             *map(winner_finding, contested or fullest), loser_finding(cases),
             *map(order_finding, results.orders()),
             *map(convergence_finding, results.having("convergence"))]
    return [line for line in lines if line] or ["These files hold no comparison of variants."]
