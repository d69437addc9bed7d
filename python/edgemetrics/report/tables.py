"""The report's tables."""
from .estimate import Estimate
from .results import Case, Record, Results, Run, grouped
from .table import Table, figure_text

CELLS = {2: "triangles", 3: "tetrahedra", 4: "pentatopes"}


def megabytes(count: float) -> str:
    return figure_text(count / 1e6) if count else "0"


def threads_cell(record: Record) -> str:
    return f"{record['threads_used']:.0f} of " * record.lacks_threads + str(record.threads)


def time_text(record: Record, unit: str = "cell") -> str:
    return figure_text(record.unit_time.value) if record.unit == unit else ""


def ranking_row(record: Record) -> list[str]:
    remarks = [record.choice] * bool(record.choice)
    remarks += ["loses to serial"] * record.loses_to_serial
    remarks += ["ties with serial"] * record.ties_with_serial
    remarks += ["other processes took the CPUs"] * record.disturbed
    remarks += ["oversubscribed"] * bool(record["oversubscribed"])
    remarks += [f"used {record['threads_used']:.0f} of {record.threads} threads"] * (
        record.lacks_threads)
    return [record.variant, str(record.threads), time_text(record), time_text(record, "edge"),
            f"{record['spread']:.0%}", record.estimate("speedup").text(),
            record.gain.text(), f"{record['bandwidth_share']:.0%}",
            f"{1e3 * record['setup_seconds']:,.1f}", megabytes(record["plan_bytes"]),
            "never" if record["payoff_calls"] < 0 else f"{record['payoff_calls']:.0f}",
            f"{record['colors']:.0f}" if record["colors"] else "", f"{record['imbalance']:.2f}",
            f"{record['verification_error']:.0e}", str(record.row.get("runs", "")),
            ", ".join(remarks)]


def ranking_table(case: Case) -> Table:
    return Table(f"ranking-{case.title}", f"All figures for {case.title}",
                 ["variant", "threads", "ns/cell", "ns/edge", "spread", "speed-up", "gain",
                  "bandwidth", "set-up ms", "plan MB", "pays off", "colours", "imbalance", "error",
                  "runs", ""],
                 [ranking_row(r) for records in case.ranked().values() for r in records],
                 folded=True)


def computed_table(case: Case) -> Table:
    planned = {r.variant: r for r in case.records if "computed_barriers_64" in r.row}
    return Table(f"computed-{case.title}",
                 f"Plans for 64 and 256 threads on {case.title}: computed, not timed",
                 ["variant"] + [f"{fact}, {threads}" for threads in (64, 256)
                                for fact in ("imbalance", "barriers", "plan MB")],
                 [[variant] + [cell for threads in (64, 256) for cell in (
                     f"{record[f'computed_imbalance_{threads}']:.2f}",
                     f"{record[f'computed_barriers_{threads}']:.0f}",
                     megabytes(record[f"computed_plan_bytes_{threads}"]))]
                  for variant, record in planned.items()], folded=True)


def interface_table(results: Results) -> Table:
    direct = {(r.run, r.mesh, r.order, r.threads): r for r in results.records
              if r.quantity == "metrics" and not r.via}

    def over_direct(record: Record) -> Estimate:
        if "over_direct" in record.row:
            return record.estimate("over_direct")
        partner = direct[record.run, record.mesh, record.order, record.threads]
        return Estimate(record["median_seconds"] / partner["median_seconds"])

    return Table("interface", "metrics/fused/owner through the C interface; set-up is from cells",
                 ["mesh", "order", "route", "threads", "ns/cell", "over direct", "set-up ms"],
                 [[r.mesh, r.order, r.via, threads_cell(r), time_text(r),
                   over_direct(r).text(),
                   figure_text(1e3 * r["setup_seconds"])] for r in results.records if r.via], 3)


def floor_table(results: Results) -> Table:
    return Table("floor", "The limit: time over that of only reading the nodes and writing the "
                 "results, with the same threads",
                 ["mesh", "order", "variant", "threads", "ns/cell", "over the floor"],
                 [[r.mesh, r.order, r.variant, threads_cell(r), time_text(r),
                   r.estimate("over_floor").text()] for r in results.records
                  if r.row.get("over_floor") and r.uses_rings
                  and r.study in ("paper", "bench", "strong")], 3)


def sweep_table(results: Results) -> Table:
    def to_tolerance(record: Record) -> list[str]:
        if not record.row.get("sweeps_to_tolerance"):
            return ["", ""]
        return [f"{record['sweeps_to_tolerance']:.0f}",
                figure_text(1e3 * record["seconds_to_tolerance"])]

    return Table("sweeps", "Gauss-Seidel sweeps. The order of the nodes changes both the time of "
                 "a sweep and the number that lower the residual by three orders",
                 ["mesh", "order", "variant", "threads", "ms a sweep", "over reading its matrix",
                  "residual after one", "sweeps to tolerance", "ms to tolerance"],
                 [[r.mesh, r.order, r.variant, threads_cell(r),
                   figure_text(1e3 * r["median_seconds"]), r.estimate("over_floor").text(),
                   f"{r['residual_reduction']:.3f}", *to_tolerance(r)] for r in results.records
                  if r.row.get("residual_reduction") and r.study in ("bench", "strong")], 3)


def convergence_table(run: Run) -> Table:
    return Table("convergence", "Errors of the steady solution",
                 ["cells", "a side", "mean error", "max error", "order"],
                 [[CELLS[row["dimension"]], str(row["side"]), f"{row['mean_error']:.2e}",
                   f"{row['max_error']:.2e}", f"{row['order']:.2f}" if row["order"] else ""]
                  for row in run.context["convergence"]], folded=True)


def rounding_table(run: Run) -> Table:
    shapes = grouped(run.context["rounding"],
                     lambda row: (row["aspect_ratio"], row["rotated"], row["distance"]))
    algorithms = [row["algorithm"].split("/")[1] for row in next(iter(shapes.values()))]
    return Table("rounding", "Worst relative error of an entry",
                 ["thin", "aspect ratio", "distance", *algorithms],
                 [["obliquely" if rotated else "along z", f"{aspect:g}", f"{distance:g}",
                   *(f"{row['error']:.0e}" for row in rows)]
                  for (aspect, rotated, distance), rows in shapes.items()], folded=True)


def checks_table(run: Run) -> Table:
    checks = grouped(run.context["checks"], lambda row: (row["mesh"], row["check"]))
    return Table("checks", "Checks", ["mesh", "check", "passed", "failed"],
                 [[mesh, check, str(sum(row["passed"] for row in rows)),
                   str(sum(not row["passed"] for row in rows))]
                  for (mesh, check), rows in checks.items()], 2)


def source_tables(results: Results) -> list[Table]:
    files = [file for run in results.runs for file in run.files]
    builds = grouped(files, lambda run: (
        run.machine, str(run.context["simd_target"]).replace("AVX3", "AVX-512"),
        *(str(run.context[key]) for key in ("compiler", "flags", "openmp_runtime", "commit"))))
    return [
        Table("files", "Files", ["file", "date", "command"],
              [[run.name, run.context["date"][:10], run.context["command"]]
               for run in files], 3),
        Table("builds", "Machines and builds",
              ["machine", "SIMD", "compiler", "flags", "OpenMP", "commit", "files"],
              [[*build, ", ".join(run.name for run in runs)] for build, runs in builds.items()], 7),
        Table("noise", "Rounds, and the noise: one loop's time over its control's",
              ["file", "mesh", "order", "study", "loop", "rounds", "over its control",
               "slower turn over faster"],
              [[run.name, row["mesh"], row["order"], row["study"], row["twin"], str(row["rounds"]),
                Estimate.of(row, "twin_ratio").text(),
                f"{row['slower_turn']:.2f}" if row.get("slower_turn") else ""]
               for run in files for row in run.groups], 5, folded=True),
        Table("skipped", "Not measured", ["what", "why"],
              [[entry["name"], entry["reason"]]
               for run in files for entry in run.context["skipped"]], 2)]
