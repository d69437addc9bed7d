"""Combines files that repeat one measurement. One run cannot show how far runs differ."""
import json
import statistics
from collections.abc import Callable, Hashable
from dataclasses import replace

from .estimate import STEMS, Estimate
from .intervals import over_runs
from .results import Record, Results, Row, Run, grouped

MACHINE_AND_BUILD = ("host_name", "topology", "described_topology", "binding", "binding_policy",
                     "binding_places", "huge_pages", "schema_version", "edgemetrics_version",
                     "commit", "compiler", "flags", "literal_flags", "simd_target",
                     "openmp_runtime")
# For these fields the worst run counts, and for other numbers the median.
WORST: dict[str, Callable[[list[float]], float]] = {
    "verification_error": max, "tolerance_used": max, "oversubscribed": max, "threads_used": min}


def combined_row(rows: list[Row]) -> Row:
    if len(rows) == 1:
        return rows[0]
    row: Row = {}
    for key, first in rows[0].items():
        values = [own.get(key) for own in rows]
        numbers = [value for value in values if isinstance(value, (int, float))]
        differ = len(numbers) == len(rows) and len(set(numbers)) > 1
        row[key] = WORST.get(key, statistics.median)(numbers) if differ else first
    for key in rows[0]:
        stem = STEMS.get(key, key)
        if f"{stem}_low" in row and all(own.get(key) for own in rows):
            estimate = over_runs([Estimate.of(own, key) for own in rows])
            row[f"{stem}_low"], row[f"{stem}_high"] = estimate.ends
    if "chosen" in row:
        row["chosen"] = " or ".join(sorted({own["chosen"] for own in rows}))
    return row


def benchmark_of(record: Record) -> tuple[str, int, str, str, str, str]:
    return record.variant, record.threads, record.via, record.mesh, record.order, record.study


def measurement_of(run: Run, records: list[Record]) -> Hashable:
    """Equal for files that may be combined. Those of version 1 have no rounds."""
    if not (records and run.groups and run.context["complete"]):
        return run
    meshes = {(mesh["name"], mesh["order"], mesh["fingerprint"]) for mesh in run.context["meshes"]}
    return (json.dumps([run.context.get(key) for key in MACHINE_AND_BUILD], sort_keys=True),
            frozenset(meshes), frozenset(map(benchmark_of, records)))


def calm(records: list[Record]) -> list[Record]:
    return [r for r in records if not r.disturbed] or records


def combined_run(runs: list[Run], records: list[Record]) -> Run:
    context: Row = {**runs[0].context, "groups": [row for run in runs for row in run.groups]}
    if "paper" in context:
        counted = {(r.run, r.mesh, r.variant)
                   for own in grouped(records, benchmark_of).values() for r in calm(own)}
        times = grouped([row for run in runs for row in run.context["paper"]["times"]
                         if (run, row["mesh"], row["variant"]) in counted],
                        lambda row: (row["mesh"], row["variant"]))
        rows = [combined_row(times[row["mesh"], row["variant"]])
                for row in context["paper"]["times"]]
        context["paper"] = {**context["paper"], "times": rows}
    return Run(f"{runs[0].name} and {len(runs) - 1} more", context, tuple(runs))


def combine_repeats(results: Results) -> Results:
    """A run's disturbed rows are left out where another run has them undisturbed."""
    records_of = {run: [r for r in results.records if r.run is run] for run in results.runs}
    combined = Results([], [])
    for same in grouped(results.runs, lambda run: measurement_of(run, records_of[run])).values():
        # A copy of a file is no further run.
        copies = grouped(same, lambda run: tuple(r["median_seconds"] for r in records_of[run]))
        runs = [own[0] for own in copies.values()]
        records = [r for run in runs for r in records_of[run]]
        if len(runs) == 1:
            combined.runs.append(runs[0])
            combined.records.extend(records)
            continue
        combined.runs.append(combined_run(runs, records))
        for own in map(calm, grouped(records, benchmark_of).values()):
            row = {**combined_row([r.row for r in own]), "runs": len(own)}
            rounds = {key: times for r in own for key, times in r.rounds.items()}
            combined.records.append(replace(own[0], run=combined.runs[-1], row=row, rounds=rounds))
    return combined
