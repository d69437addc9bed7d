"""What a reader must know before trusting the figures. There is a line for each kind."""
import json
from pathlib import Path

from .results import Results, grouped, printable
from .words import first_few, threads_text

# The program gives these warnings too, from the same file.
WARNINGS = json.loads(Path(__file__).with_name("warnings.json").read_text(encoding="utf-8"))
ROUNDS_FOR_95_PERCENT = 6


def warning(name: str, *values: object) -> str:
    text: str = WARNINGS[name].format(*values)
    return text + "."


def percent(share: float) -> int:
    return round(100 * share)


def cache_caution(results: Results) -> str:
    cached = grouped([r for r in results.records if r.study == "strong" and r.fits_in_cache],
                     lambda r: r.mesh)
    places = [f"{mesh} from {threads_text(min(r.threads for r in own))} on"
              for mesh, own in cached.items()]
    return warning("cached", first_few(places)) if places else ""


def disturbance_caution(results: Results) -> str:
    rows = [r for r in results.records if r.disturbed]
    if not rows:
        return ""
    most_lost = max(float(r.row.get("time_lost", 0)) for r in rows)
    meshes = list(grouped(rows, lambda r: r.mesh))
    return warning("disturbed", percent(most_lost), first_few(meshes))


def watch_caution(results: Results) -> str:
    unwatched = any(r.is_unwatched and not r["oversubscribed"] for r in results.records)
    return warning("unwatched") if unwatched else ""


def rounds_cautions(results: Results) -> list[str]:
    lines = []
    distance, mesh = max(((abs(row["twin_ratio"] - 1), row["mesh"]) for run in results.runs
                          for row in run.groups if row["rounds"] > 1), default=(0, ""))
    if distance > WARNINGS["most_control_distance"]:
        lines.append(warning("unsteady", percent(distance), printable(mesh)))
    # An interval over runs does not rest on the number of their rounds.
    fewest = min((int(row["rounds"]) for run in results.runs if not run.repeats
                  for row in run.groups if row["rounds"] > 1), default=ROUNDS_FOR_95_PERCENT)
    if fewest < ROUNDS_FOR_95_PERCENT:
        lines.append(warning("few_rounds", fewest, percent(1 - 0.5 ** (fewest - 1))))
    return lines


def machine_cautions(results: Results) -> list[str]:
    lines = []
    for run in results.runs:
        sized_for = run.context.get("described_topology", run.context["topology"])
        if "described_by" in sized_for:
            described_by = printable(sized_for["described_by"])
            lines.append(f"in {run.name}, {warning('described_machine', described_by)}")
        if sized_for.get("cache_size_assumed"):
            lines.append(f"in {run.name}, {warning('assumed_cache')}")
    return lines


def cautions(results: Results) -> list[str]:
    """Each is to follow the word "Warning" and a colon."""
    lines = [disturbance_caution(results), watch_caution(results)]
    lines += [f"{run.name} is an unfinished study." for run in results.runs
              if not run.context["complete"]]
    lines += [f"a check failed in {run.name}." for run in results.having("checks")
              if not all(row["passed"] for row in run.context["checks"])]
    if any(r["oversubscribed"] for r in results.records):
        lines.append("some records are oversubscribed: they have more threads than the machine.")
    if len({run.machine for run in results.runs}) > 1:
        lines.append("the files come from different machines.")
    lines += machine_cautions(results)
    return [line for line in [*lines, cache_caution(results), *rounds_cautions(results)] if line]
