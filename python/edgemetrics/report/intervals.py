"""95% intervals of a median, over rounds and over runs."""
import math
import statistics

from .estimate import Estimate


def student_factor(freedom: int) -> float:
    """The two-sided 95% point. Past the table, the first terms of its series in 1 / freedom."""
    table = (12.706, 4.303, 3.182, 2.776, 2.571)
    return table[freedom - 1] if freedom <= 5 else 1.96 + 2.372 / freedom + 3.25 / freedom ** 2


def values_outside(count: int) -> int:
    """The sign test: how many values may lie outside each end of a 95% interval of the median."""
    outcomes = 0
    for below in range(count // 2):
        outcomes += math.comb(count, below)
        if 40 * outcomes > 2 ** count:
            return max(below - 1, 0)
    return 0


def over_runs(estimates: list[Estimate]) -> Estimate:
    """The median, with the widest of three intervals: the sign test's, Student's, and that which
    the runs' own intervals imply if the runs happen to agree."""
    count = len(estimates)
    values = sorted(estimate.value for estimate in estimates)
    median = statistics.median(values)
    for_a_median = math.sqrt(math.pi / 2) if count > 2 else 1
    between = student_factor(count - 1) * for_a_median * statistics.stdev(map(math.log, values))
    within = statistics.median(math.log(own.ends[1] / own.ends[0]) / 2 for own in estimates)
    factor = math.exp(max(between, within) / math.sqrt(count))
    outside = values_outside(count)
    return Estimate(median, (min(median / factor, values[outside]),
                             max(median * factor, values[-1 - outside])))


def over_rounds(values: list[float]) -> Estimate:
    """The median, with the sign test's interval. One round gives none."""
    ordered = sorted(values)
    outside = values_outside(len(ordered))
    interval = (ordered[outside], ordered[-1 - outside]) if len(ordered) > 1 else None
    return Estimate(statistics.median(ordered), interval)
