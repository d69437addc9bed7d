"""How far each variant scales, and which of a loop's variants lead."""
from dataclasses import dataclass

from .results import Case, Record, Results, grouped

# Scaling has stopped where no larger team is faster by more than this factor.
WORTH_MORE_THREADS = 1.1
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


def leaders(records: list[Record]) -> list[Record]:
    """The fastest, and then those that tie with it."""
    best, *others = sorted(records, key=lambda r: -r.gain.value)
    return [best, *(r for r in others if r.gain.ties_with(best.gain))]


def loops_of(case: Case) -> list[Loop]:
    """Lists the loops with most strategies first. Oversubscribed records count only if all are."""
    threaded = [r for r in case.records if r.threaded]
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
