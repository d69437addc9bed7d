"""Time, speed-up and efficiency against threads."""
from collections.abc import Callable
from typing import Any

from .estimate import Estimate
from .results import Record, grouped
from .scaling import Loop
from .speed_figures import plot_variants
from .style import GUIDE, Figure, key_below, log_axis, panels, thread_axis, time_label
from .words import listed

BOUNDARIES = {"memory node full": ":", "socket full": "-.", "all cores busy": "-"}
FEWER_THREADS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 11,
                                 "fillstyle": "none", "color": "black"}
DISTURBED = {**FEWER_THREADS, "marker": "s"}


def boundaries(records: list[Record]) -> dict[str, int]:
    """The thread counts that fill a part of the machine, where the records go past them."""
    topology = records[0].run.context["topology"]
    cores = topology["cores"]
    counts = [topology.get(each, cores // max(topology[count], 1)) for each, count in
              [("cores_per_numa_node", "numa_nodes"), ("cores_per_package", "packages")]]
    names = dict(zip([*counts, cores], BOUNDARIES))
    most = max(r.threads for r in records)
    return {name: threads for threads, name in names.items() if 1 < threads < most}


def boundary_look(name: str) -> dict[str, Any]:
    return {"color": "#777777", "linewidth": 0.9, "linestyle": BOUNDARIES[name]}


def guides(records: list[Record]) -> dict[str, dict[str, Any]]:
    return {"ideal": GUIDE, **{name: boundary_look(name) for name in boundaries(records)},
            **{"got fewer threads": FEWER_THREADS for r in records if r.lacks_threads},
            **{"disturbed": DISTURBED for r in records if r.disturbed}}


def plot_against_threads(axes: Any, records: list[Record],
                         y: Callable[[Record], Estimate]) -> None:
    shifts = plot_variants(axes, records, lambda r: r.threads, y)
    for record in records:
        if record.lacks_threads or record.disturbed:
            axes.plot(record.threads * shifts[record.variant], y(record).value,
                      **(DISTURBED if record.disturbed else FEWER_THREADS))
    for name, threads in boundaries(records).items():
        axes.axvline(threads, zorder=1, **boundary_look(name))
    thread_axis(axes, max(r.threads for r in records))


def plot_row(row: list[Any], records: list[Record], title: str) -> None:
    time, speedup, efficiency = row
    most = max(r.threads for r in records)
    serial = records[0].unit_time.value * records[0]["speedup"]
    plot_against_threads(time, records, lambda r: r.unit_time)
    plot_against_threads(speedup, records, lambda r: r.estimate("speedup"))
    plot_against_threads(efficiency, records, lambda r: r.estimate("speedup").scaled(1 / r.threads))
    time.plot([1, most], [serial, serial / most], **GUIDE)
    speedup.plot([1, most], [1, most], **GUIDE)
    efficiency.axhline(1, **GUIDE)
    time.set_title(title, loc="left", fontweight="bold")
    time.set_ylabel(f"time, {time_label(records)}")
    speedup.set_ylabel("speed-up")
    efficiency.set(ylabel="efficiency", ylim=(0, None))
    log_axis(time, "y")
    log_axis(speedup, "y")


def strong_scaling(name: str, rows: list[list[Loop]], folded: bool) -> Figure:
    """A row of panels for each list of loops, all of one case."""
    case = rows[0][0].case
    grid = panels(3 * len(rows), height=2.8)
    grid[0].figure.set_figwidth(11)
    for i, loops in enumerate(rows):
        plot_row(grid[3 * i:3 * i + 3], [r for loop in loops for r in loop.records],
                 " and ".join(loop.algorithm for loop in loops))
    records = [r for loops in rows for loop in loops for r in loop.records]
    key_below(grid[0].figure, records, guides(records))
    title = f"{'Every loop' if folded else 'Strong scaling'} on {case.title}"
    scalar = sorted({r.strategy for r in records if not r.uses_simd})
    kinds = ""
    if scalar and any(r.uses_simd for r in records):
        kinds = f" All include SIMD but {listed(scalar)}."
    return Figure(f"{name}-{case.title}", f"{title}.{kinds} Speed-up is over the same algorithm's "
                  "serial form, and efficiency is speed-up per thread. Curves are moved a little "
                  "sideways, to part their error bars.", grid[0].figure, title * folded)


def weak_efficiency(record: Record, alone: Record) -> Estimate:
    """T(1) / T(p). Grids come in whole boxes, so each time is taken per cell and thread."""
    if record is alone:
        return Estimate(1)
    return alone.unit_time.over(record.unit_time.scaled(record.threads))


def weak_scaling(records: list[Record]) -> list[Figure]:
    threaded = [r for r in records if r.threaded]
    firsts = {variant: min(own, key=lambda r: r.threads)
              for variant, own in grouped(threaded, lambda r: r.variant).items()}
    shown = [r for r in threaded if firsts[r.variant].threads == 1]
    if len({r.threads for r in shown}) < 2:
        return []
    time, efficiency = panels(2, height=2.8)
    time.figure.set_figwidth(9)
    plot_against_threads(time, shown, lambda r: r.unit_time.scaled(r.threads))
    plot_against_threads(efficiency, shown, lambda r: weak_efficiency(r, firsts[r.variant]))
    efficiency.axhline(1, **GUIDE)
    time.set_ylabel(f"{time_label(shown)} of one thread")
    efficiency.set(ylabel="efficiency, T(1)/T(p)", ylim=(0, None))
    log_axis(time, "y")
    key_below(time.figure, shown, guides(shown), by_variant=True)
    load = firsts[shown[0].variant]["cells"]
    return [Figure("weak", f"Weak scaling, with about {load:,.0f} cells for each thread. Each grid "
                   "has rounds of its own, so the two times of an efficiency come from different "
                   "rounds, and it includes any drift of the machine between them.", time.figure)]
