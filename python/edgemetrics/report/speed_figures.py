"""Figures of measured times."""
from collections.abc import Callable
from typing import Any

from matplotlib import figure

from .estimate import Estimate
from .results import Case, Record, Row, Run, grouped
from .scaling import are_tied
from .style import (GUIDE, Figure, color_of, hatch_of, key_below, legend_beside, lines_of, literal,
                    log_axis, panels, simd_note, time_label)
from .words import CALLED_CAVEAT, threads_text

# Neighbouring curves are this share of the axis apart, so that their error bars stand side by side.
SIDESTEP = 0.008


def error_bars(estimates: list[Estimate]) -> list[list[float]]:
    return [[estimate.error_bar[side] for estimate in estimates] for side in (0, 1)]


def bar_from_one(axes: Any, place: int, ratio: Estimate, variant: str, height: float,
                 hatch: str = "") -> None:
    axes.barh(place, ratio.value - 1, left=1, height=height, color=color_of(variant), hatch=hatch)
    if ratio.ends[0] < ratio.ends[1]:
        axes.errorbar(ratio.value, place, xerr=error_bars([ratio]), fmt="none", ecolor="black",
                      elinewidth=0.8, capsize=2, capthick=0.8)


def plot_variants(axes: Any, records: list[Record], x: Callable[[Record], float],
                  y: Callable[[Record], Estimate], **look: str) -> dict[str, float]:
    """The x axis is logarithmic. Returns the factor by which each curve is moved along it."""
    looks = lines_of(records)
    span = max(max(map(x, records)) / min(map(x, records)), 2)
    step = min(SIDESTEP, 0.07 / len(looks))
    shifts = {variant: span ** (step * (i - (len(looks) - 1) / 2))
              for i, variant in enumerate(looks)}
    for variant, points in grouped(sorted(records, key=x), lambda r: r.variant).items():
        places, heights = [x(r) * shifts[variant] for r in points], [y(r) for r in points]
        values = [height.value for height in heights]
        axes.plot(places, values, **(looks[variant] | look))
        axes.errorbar(places, values, yerr=error_bars(heights), fmt="none",
                      ecolor=color_of(variant), elinewidth=0.9)
    return shifts


def ratios(run: Run) -> Figure:
    rows: list[Row] = [row for row in run.context["paper"]["times"]
                       if row["predicted_ratio"] != 1]
    (axes,) = panels(1, height=0.24 * len(rows) + 0.6)
    axes.figure.set_figwidth(8.5)
    for place, row in enumerate(rows):
        bar_from_one(axes, place, Estimate.of(row, "ratio"), row["variant"], 0.6)
        axes.plot(row["predicted_ratio"], place, "k|", markersize=11, markeredgewidth=2,
                  label="predicted by counts")
        if "paper_ratio" in row:
            axes.plot(row["paper_ratio"], place, "ko", fillstyle="none", label="the paper's")
    axes.set_yticks(range(len(rows)), [f"{row['mesh']}  {row['variant']}, "
                                       + threads_text(row["threads"]) for row in rows])
    axes.invert_yaxis()
    axes.axvline(1, **GUIDE)
    axes.use_sticky_edges = False
    log_axis(axes, "x")
    axes.set_xlabel("gain over the conventional serial algorithm")
    legend_beside(axes)
    return Figure("ratios", "Measured ratios (bars) against counted ones, which take no account of "
                  "threads, SIMD or memory traffic. Called and literal loops are set against "
                  f"their own kind. {CALLED_CAVEAT}.", axes.figure, "The ratios as a chart")


def ranking(case: Case) -> Figure:
    ranked = case.ranked()
    shown = [r for records in ranked.values() for r in records]
    sizes = [len(records) + 0.6 for records in ranked.values()]
    canvas = figure.Figure(figsize=(7.5, 0.175 * sum(sizes) + 0.3 * len(sizes) + 0.7),
                           constrained_layout=True)
    grid = canvas.subplots(len(sizes), squeeze=False, sharex=True,
                           gridspec_kw={"height_ratios": sizes})[:, 0]
    for axes, (quantity, records) in zip(grid, ranked.items()):
        for place, record in enumerate(records):
            gain = record.gain
            bar_from_one(axes, place, gain, record.variant, 0.75, hatch_of(record, shown))
            remark = f"  {literal(record.choice)}" * bool(record.choice)
            remark += "  loses to its serial form" * record.loses_to_serial
            remark += "  disturbed" if record.disturbed else "  ties with the fastest" * (
                place > 0 and are_tied(record, records[0]))
            remark += f"  used {record['threads_used']:.0f} of {record.threads} threads" * (
                record.lacks_threads)
            axes.annotate(f"{gain.value:.2f}×{remark}", (max(gain.ends[1], 1), place),
                          xytext=(4, 0), textcoords="offset points", va="center", fontsize=8)
        axes.set_yticks(range(len(records)), [
            r.variant.split("/", 1)[1] + ", 1 thread" * (r.threads < case.threads)
            for r in records])
        axes.set_ylim(len(records) - 0.3, -0.7)
        axes.axvline(1, **GUIDE)
        axes.grid(axis="y", visible=False)
        axes.set_title(quantity, loc="left", fontweight="bold")
    gains = [end for records in ranked.values() for r in records for end in r.gain.ends]
    grid[-1].set_xlim(min(*gains, 1) / 1.15, max(*gains, 3) * 1.5)
    log_axis(grid[-1], "x")
    grid[-1].set_xlabel("gain over the conventional serial loop, with its 95% interval")
    canvas.suptitle(literal(f"{case.title}, {threads_text(case.threads)}"), fontsize=10)
    return Figure(f"ranking-{case.title}", f"Variants ranked on {case.title}.{simd_note(shown)}",
                  canvas)


def sizes(run: Run, records: list[Record]) -> Figure:
    (axes,) = panels(1, height=3.6)
    axes.figure.set_figwidth(8.5)
    plot_variants(axes, records, lambda r: r["compulsory_bytes"] / 1e6, lambda r: r.unit_time)
    for level, size in enumerate(run.context["topology"]["cache_bytes"], 1):
        axes.axvline(size / 1e6, **GUIDE)
        axes.text(size / 1e6, 1.01, f"L{level}", ha="center", transform=axes.get_xaxis_transform())
    log_axis(axes, "x")
    log_axis(axes, "y")
    axes.set(xlabel="data read and written, MB", ylabel=time_label(records))
    key_below(axes.figure, records, by_variant=True)
    fewer = ", or fewer where a grid is too small for them" * any(r.lacks_threads for r in records)
    return Figure("sizes", "Time against size. Threaded variants have "
                  f"{threads_text(max(r.threads for r in records))}{fewer}. Dashed lines mark one "
                  "cache of each level.", axes.figure)


def order_effect(cases: list[Case]) -> Figure:
    orders = [order for order in ("random", "given", "rcm", "hilbert")
              if any(case.order == order for case in cases)]
    records = [r for case in cases for group in case.ranked().values() for r in group]
    measured = grouped(records, lambda r: r.variant)
    shown = [r for r in records if len(measured[r.variant]) > 1] or records
    algorithms = grouped(shown, lambda r: r.algorithm)
    grid = panels(len(algorithms), sharey=True)
    places = {order: 1 << i for i, order in enumerate(orders)}
    for axes, (algorithm, own) in zip(grid, algorithms.items()):
        plot_variants(axes, own, lambda r: places[r.order], lambda r: r.unit_time)
        axes.set(title=algorithm, ylabel=time_label(own))
        log_axis(axes, "x")
        axes.set_xticks(list(places.values()), orders)
    key_below(grid[0].figure, shown)
    log_axis(grid[0], "y")
    return Figure(f"order-{cases[0].mesh}", f"The effect of numbering on {cases[0].mesh}, at "
                  f"{threads_text(cases[0].threads)}; serial loops have one.", grid[0].figure)
