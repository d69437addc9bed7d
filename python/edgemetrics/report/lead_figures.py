"""The small charts of the first screen."""
from typing import Any

from .estimate import Estimate, ratio_text
from .scaling import Loop
from .scaling_figures import guides, plot_against_threads
from .speed_figures import error_bars
from .style import GUIDE, Figure, color_of, hatch_of, key_below, log_axis, panels, simd_note
from .words import CALLED_CAVEAT, threads_text

WIDTH, HEIGHT = 4.0, 3.1


def small_panel(height: float = HEIGHT) -> Any:
    (axes,) = panels(1)
    axes.figure.set_size_inches(WIDTH, height)
    return axes


def bars(ratios: dict[str, Estimate], colors: list[str], label: str) -> Any:
    axes = small_panel(min(HEIGHT, 0.9 + 0.45 * len(ratios)))
    values = list(ratios.values())
    axes.barh(list(ratios), [ratio.value for ratio in values], 0.65, color=colors,
              xerr=error_bars(values), error_kw={"elinewidth": 0.9})
    for place, ratio in enumerate(values):
        axes.annotate(f"{ratio_text(ratio.value)}×", (max(ratio.ends[1], 1), place),
                      xytext=(4, 0), textcoords="offset points", va="center", fontsize=8)
    axes.axvline(1, **GUIDE)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set(xlabel=label, xlim=(0, 1.18 * max(1, *(ratio.ends[1] for ratio in values))))
    return axes


def paper_ratio(ours: dict[str, Estimate], published: float) -> Figure:
    axes = bars({"the paper's": Estimate(published), **ours},
                ["#bbbbbb"] + ["#0072B2"] * len(ours), "gain over the traditional algorithm")
    return Figure("lead-paper", "Normals on tetrahedra, on one thread. The paper's figure is from "
                  "its own machine." + f" {CALLED_CAVEAT}." * ("called" in ours), axes.figure)


def speedups(loop: Loop) -> Figure:
    axes = small_panel(HEIGHT - 0.5)
    most = max(r.threads for r in loop.records)
    plot_against_threads(axes, loop.records, lambda r: r.estimate("speedup"))
    axes.plot([1, most], [1, most], **GUIDE)
    axes.set_ylabel("speed-up")
    log_axis(axes, "y")
    key_below(axes.figure, loop.records, guides(loop.records))
    return Figure("lead-scaling", f"{loop.algorithm}, over its serial form.", axes.figure)


def strategy_gains(loop: Loop) -> Figure:
    stops = sorted((curve.stop for curve in loop.curves.values()), key=lambda r: -r.gain.value)
    counts = {r.threads for r in stops}
    counts_differ = len(counts) > 1
    axes = bars({r.strategy + f" ({r.threads})" * counts_differ: r.gain for r in stops},
                [color_of(r.variant) for r in stops], "gain over the conventional serial loop")
    for bar, record in zip(axes.patches, stops):
        bar.set_hatch(hatch_of(record, stops))
    threads = (", with the threads at which each strategy stops gaining" if counts_differ
               else f" at {threads_text(max(counts))}")
    return Figure("lead-strategies", f"{loop.algorithm}{threads}.{simd_note(stops)}", axes.figure)
