"""What a reader must know before trusting the figures. A line for each kind."""
from .estimate import Estimate
from .results import Results, grouped, printable
from .words import first_few, threads_text

MOST_TWIN_DISTANCE = 0.05
ROUNDS_FOR_95_PERCENT = 6


def cache_caution(results: Results) -> str:
    cached = grouped([r for r in results.records if r.study == "strong" and r.fits_in_cache],
                     lambda r: r.mesh)
    places = [f"{mesh} from {threads_text(min(r.threads for r in own))} on"
              for mesh, own in cached.items()]
    return (f"The data of some loops fits in the last-level cache: {first_few(places)}. Those "
            "times show the cache's speed and not the memory's.") if places else ""


def disturbance_caution(results: Results) -> str:
    rows = [r for r in results.records if r.disturbed]
    if not rows:
        return ""
    return (f"During {len(rows)} of {len(results.records)} rows, other processes took the CPUs, on "
            f"{first_few(list(grouped(rows, lambda r: r.mesh)))}. No conclusion is drawn from "
            "those loops. Repeat the run on a quiet machine.")


def watch_caution(results: Results) -> str:
    rows = [r for r in results.records if r.is_unwatched and not r["oversubscribed"]]
    return (f"{len(rows)} of {len(results.records)} rows could not be watched for other processes, "
            "so they may be disturbed." if rows else "")


def rounds_cautions(results: Results) -> list[str]:
    groups = [row for run in results.runs for row in run.groups if row["rounds"] > 1]
    lines = []
    far = [row for row in groups if abs(row["twin_ratio"] - 1) > MOST_TWIN_DISTANCE]
    if far:
        worst = max(far, key=lambda row: abs(float(row["twin_ratio"]) - 1))
        lines.append(f"The machine was unsteady in {len(far)} of {len(groups)} sets of rounds: a "
                     f"loop took {Estimate.of(worst, 'twin_ratio').text()} times as long as its "
                     f"twin, on {printable(worst['mesh'])}. Repeat the run before quoting it.")
    # An interval over runs does not rest on the number of their rounds.
    fewest = min((int(row["rounds"]) for run in results.runs if not run.repeats
                  for row in run.groups if row["rounds"] > 1), default=ROUNDS_FOR_95_PERCENT)
    if fewest < ROUNDS_FOR_95_PERCENT:
        lines.append(f"Some figures have only {fewest} rounds. Their intervals are only sure to "
                     f"hold {1 - 0.5 ** (fewest - 1):.0%} of the time, and not 95%.")
    return lines


def machine_cautions(results: Results) -> list[str]:
    lines = []
    for run in results.runs:
        sized_for = run.context.get("described_topology", run.context["topology"])
        if "described_by" in sized_for:
            lines.append(f"The cache sizes and thread counts of {run.name} come from a description "
                         f"in {printable(sized_for['described_by'])}, and not from the machine.")
        if sized_for.get("cache_size_assumed"):
            lines.append(f"The size of the last-level cache is assumed in {run.name}.")
    return lines


def cautions(results: Results) -> list[str]:
    lines = [disturbance_caution(results), watch_caution(results)]
    lines += [f"{run.name} is an unfinished study." for run in results.runs
              if not run.context["complete"]]
    lines += [f"A check failed in {run.name}." for run in results.having("checks")
              if not all(row["passed"] for row in run.context["checks"])]
    if any(r["oversubscribed"] for r in results.records):
        lines.append("Some records are oversubscribed: they have more threads than the machine.")
    if len({run.machine for run in results.runs}) > 1:
        lines.append("The files come from different machines.")
    lines += machine_cautions(results)
    return [line for line in [*lines, cache_caution(results), *rounds_cautions(results)] if line]
