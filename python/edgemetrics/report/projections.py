"""What --project found: figures for thread counts that were played on one core."""
from typing import Any

from .estimate import ratio_text
from .results import Case, Record, grouped
from .scaling import Loop, loops_of
from .speed_figures import plot_variants
from .style import GUIDE, Figure, key_below, line_of, panels, thread_axis
from .table import Cell, Table, figure_text

IDEAL: dict[str, Any] = {**GUIDE, "linestyle": ":"}
PROJECTED: dict[str, Any] = {"linewidth": 1.2, "alpha": 0.65, "linestyle": "--", "markersize": 6,
                             "markerfacecolor": "white", "zorder": 1.5}


def projected_records(records: list[Record]) -> list[Record]:
    """Every record of a variant carries its projections, so one stands for all."""
    projected = [r for r in records if r.projected("speedup") and "speedup" in r.row]
    return [own[0] for own in grouped(projected, lambda r: r.variant).values()]


def plot_loop(axes: Any, loop: Loop) -> None:
    """Speed-ups that are 20% apart would lie on one line, so each is divided by its threads."""
    most = max(r.threads for r in loop.records)
    for record in projected_records(loop.records):
        points = {1: 1 / record["overhead"]} if "overhead" in record.row else {}
        points |= record.projected("speedup")
        axes.plot(list(points), [speedup / threads for threads, speedup in points.items()],
                  **(line_of(record.variant) | PROJECTED))
        most = max(most, *points)
    plot_variants(axes, loop.records, lambda r: r.threads,
                  lambda r: r.estimate("speedup").scaled(1 / r.threads), linestyle="-")
    axes.axhline(1, **IDEAL)
    axes.set(title=loop.algorithm, ylabel="speed-up per thread", ylim=(0, None))
    thread_axis(axes, most)


def projection_figure(case: Case) -> Figure | None:
    loops = [loop for loop in loops_of(case) if projected_records(loop.records)]
    if not loops:
        return None
    grid = panels(len(loops), height=3.4)
    grid[0].figure.set_figwidth(max(7, 4.2 * min(len(loops), 3)))
    for axes, loop in zip(grid, loops):
        plot_loop(axes, loop)
    black = {"color": "black", "marker": "o"}
    key_below(grid[0].figure, [r for loop in loops for r in loop.records],
              {"measured": black, "projected": PROJECTED | black, "ideal": IDEAL}, linestyle="")
    return Figure(f"projected-{case.title}", f"Speed-up per thread on {case.title}, over each "
                  "variant's serial form. Filled markers are measured, and open ones on dashed "
                  "lines are projected. Where both are known, the gap is what the projection "
                  "leaves out.", grid[0].figure)


def projection_cell(record: Record, threads: int) -> str | Cell:
    speedup = record.projected("speedup").get(threads)
    if speedup is None:
        return ""
    moved = record.projected("traffic_bytes").get(threads, record["compulsory_bytes"])
    notes = [f"work {record.projected('work')[threads]:.2f}",
             f"{figure_text(moved * speedup / record.serial_seconds / 1e9)} GB/s"]
    if chosen := record.row.get(f"projected_chosen_{threads}"):
        notes.append(f"chose {chosen}")
    if sweeps := record.projected("sweeps_to_tolerance").get(threads):
        notes.append(f"{sweeps:.0f} sweeps to tolerance")
    return Cell(ratio_text(speedup), ", ".join(notes))


def projection_table(case: Case) -> Table:
    records = projected_records(case.records)
    counts = sorted({threads for r in records for threads in r.projected("speedup")})
    return Table(f"projected-{case.title}", f"Projected speed-up on {case.title}, with the work "
                 "over the serial form's and the memory bandwidth that this speed-up would need",
                 ["variant", *(f"projected, {threads}" for threads in counts)],
                 [[r.variant, *(projection_cell(r, threads) for threads in counts)]
                  for r in records])
