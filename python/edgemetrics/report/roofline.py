"""Each variant's arithmetic rate against its arithmetic intensity, under the machine's limits."""
from .results import Case, Record, grouped
from .style import Figure, key_below, line_of, log_axis, panels
from .words import threads_text


def intensity(record: Record) -> float:
    return record["flops"] / record.moved_bytes


def roofline(case: Case) -> Figure | None:
    """Each algorithm has a panel of its own, since the points of several would lie too close."""
    records = [r for group in case.ranked().values() for r in group
               if r.threads == case.threads and r.row.get("flops")]
    if not records:
        return None
    limit = case.limits(case.threads)
    bandwidth, peak = limit["bytes_per_second"] / 1e9, limit["flops_per_second"] / 1e9
    ridge = peak / bandwidth
    intensities = [ridge, *map(intensity, records)]
    knees = [min(intensities) / 1.6, ridge, max(intensities) * 1.6]
    algorithms = grouped(records, lambda r: r.algorithm)
    grid = panels(len(algorithms), columns=4 if len(algorithms) > 6 else 3, height=2.3,
                  sharex=True, sharey=True)
    modelled = any("traffic_bytes" in r.row for r in records)
    for axes, (algorithm, own) in zip(grid, algorithms.items()):
        axes.plot(knees, [min(peak, bandwidth * knee) for knee in knees], color="black")
        for record in own:
            axes.plot(intensity(record), record["flops"] / record["median_seconds"] / 1e9,
                      **line_of(record.variant))
        axes.set(title=algorithm, ylabel="Gflop/s",
                 xlabel=f"operations per {'moved' if modelled else 'compulsory'} byte")
    log_axis(grid[0], "x")
    log_axis(grid[0], "y")
    key_below(grid[0].figure, records, linestyle="")
    return Figure(f"roofline-{case.title}", f"Roofline for {case.title} at "
                  f"{threads_text(case.threads)}: {bandwidth:.1f} GB/s and {peak:.0f} Gflop/s, "
                  "measured in the same run. The operations are counted. A mesh that fits in the "
                  "cache can pass the sloping roof."
                  + " The bytes are the modelled traffic, or the compulsory ones for a kernel "
                  "without a model." * modelled, grid[0].figure)
