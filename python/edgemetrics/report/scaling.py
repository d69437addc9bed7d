"""How far each variant scales, and which of a loop's variants lead."""
from dataclasses import dataclass

from .cautions import WARNINGS
from .estimate import ONE
from .results import CHOOSERS, Case, Record, Results, grouped

# Scaling has stopped where no larger team is faster by more than this factor.
WORTH_MORE_THREADS = 1.1
# Times that are further apart are no tie, however wide the interval of their ratio.
WIDEST_TIE: float = WARNINGS["widest_tie"]
# Where only some loops can be shown, these come first.
LEAD_LOOPS = ("residual/roe", "normals/proposed", "jacobian/roe", "residual/upwind",
              "volumes/element")


@dataclass(frozen=True)
class Curve:
    """One variant's records, by rising thread count."""

    records: list[Record]

    @property
    def stop(self) -> Record:
        best = max(r.gain.value for r in self.records)
        return next(r for r in self.records if r.gain.value * WORTH_MORE_THREADS >= best)

    @property
    def still_rises(self) -> bool:
        return self.stop is self.records[-1]


@dataclass(frozen=True)
class Loop:
    """One algorithm on one mesh in one order, with a curve for each strategy."""

    case: Case
    algorithm: str
    curves: dict[str, Curve]

    @property
    def records(self) -> list[Record]:
        return [r for curve in self.curves.values() for r in curve.records]

    @property
    def uses_rings(self) -> bool:
        return self.records[0].uses_rings

    @property
    def quantity(self) -> str:
        return self.records[0].quantity

    @property
    def disturbed(self) -> bool:
        """One such row could move a stop or a leader, so the whole loop then decides nothing."""
        return any(r.disturbed for r in self.records)

    def leading_strategies(self) -> list[str]:
        return [r.strategy for r in leaders([curve.stop for curve in self.curves.values()])]


def are_tied(slower: Record, faster: Record) -> bool:
    ratio = slower.time_over(faster)
    return ratio.interval is not None and ratio.value <= WIDEST_TIE and not ONE.is_below(ratio)


def leaders(records: list[Record]) -> list[Record]:
    """The fastest, and then those that tie with it."""
    best, *others = sorted(records, key=lambda r: -r.gain.value)
    return [best, *(r for r in others if are_tied(r, best))]


def without_repeated_choices(records: list[Record]) -> list[Record]:
    """Leaves out `automatic` and `fastest` where all that they chose has records of its own."""
    present = {(r.variant, r.threads) for r in records}

    def repeats(record: Record) -> bool:
        choices = str(record.row.get("chosen", "")).split(" or ")
        return all(choice == "serial" or (f"{record.algorithm}/{choice}", record.threads) in present
                   for choice in choices)

    repeated = {variant for variant, own in grouped(records, lambda r: r.variant).items()
                if own[0].strategy in CHOOSERS and all(map(repeats, own))
                and any(r.row["chosen"] != "serial" for r in own)}
    return [r for r in records if r.variant not in repeated]


def loops_of(case: Case) -> list[Loop]:
    """Lists the loops with most strategies first. Oversubscribed records count only if all are."""
    threaded = without_repeated_choices([r for r in case.records if r.threaded])
    counted = sorted([r for r in threaded if not r["oversubscribed"]] or threaded,
                     key=lambda r: r.threads)
    loops = [Loop(case, algorithm, {strategy: Curve(curve) for strategy, curve in
                                    grouped(own, lambda r: r.strategy).items()})
             for algorithm, own in grouped(counted, lambda r: r.algorithm).items()]
    ranks = {name: rank for rank, name in enumerate(LEAD_LOOPS)}
    return sorted(loops,
                  key=lambda loop: (-len(loop.curves), ranks.get(loop.algorithm, len(ranks))))


def calm_loops(case: Case) -> list[Loop]:
    return [loop for loop in loops_of(case) if not loop.disturbed]


def threaded_cases(results: Results) -> list[Case]:
    """Returns the case that measured most teams, for each mesh and order on each machine."""
    def teams(case: Case) -> int:
        return sum(r.threads > 1 for r in case.records)

    same = grouped(filter(teams, results.cases()), lambda c: (c.run.machine, c.mesh, c.order))
    return [max(cases, key=teams) for cases in same.values()]
