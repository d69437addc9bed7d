"""Figures from `verify --convergence --rounding`."""
from itertools import cycle

from .results import Run, grouped
from .style import GUIDE, Figure, color_of, legend_beside, log_axis, panels


def convergence(run: Run) -> Figure:
    (axes,) = panels(1, height=3.3)
    dimensions = grouped(run.context["convergence"], lambda row: int(row["dimension"]))
    for (dimension, rows), marker in zip(dimensions.items(), "^so"):
        sides = [row["side"] for row in rows]
        errors = [row["mean_error"] for row in rows]
        axes.plot(sides, errors, marker=marker, color="#444444",
                  label=f"{dimension}D, order {rows[-1]['order']:.2f}")
        axes.plot(sides, [0.6 * errors[-1] * (sides[-1] / side) ** 2 for side in sides],
                  label="second order", **GUIDE)
    log_axis(axes, "x")
    log_axis(axes, "y")
    axes.set(xlabel="cells a side", ylabel="mean error")
    legend_beside(axes)
    return Figure("convergence", "Steady advection on perturbed grids.", axes.figure)


def rounding(run: Run) -> Figure:
    normals = [row for row in run.context["rounding"] if row["algorithm"].startswith("normals")]
    shapes = grouped(normals, lambda row: (row["aspect_ratio"], row["rotated"]))
    grid = panels(len(shapes), columns=4, sharey=True)
    grid[0].figure.set_figwidth(9.3)
    for axes, ((aspect, rotated), rows) in zip(grid, shapes.items()):
        algorithms = grouped(rows, lambda row: str(row["algorithm"]))
        for (algorithm, own), marker in zip(algorithms.items(), cycle("soD*")):
            axes.plot([f"{row['distance']:g}" for row in own], [row["error"] for row in own],
                      label=algorithm.split("/")[1], marker=marker, fillstyle="none",
                      color=color_of(f"{algorithm}/owner"))
        axes.set(title=f"aspect ratio {aspect:g}" + ", oblique" * rotated, xlabel="distance")
    log_axis(grid[0], "y")
    grid[0].set_ylabel("worst relative error")
    legend_beside(grid[-1])
    return Figure("rounding", "Rounding in the normals of cells 0.01 long, against their distance "
                  "from the origin.", grid[0].figure)
