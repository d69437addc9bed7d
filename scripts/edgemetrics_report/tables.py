"""The report's tables."""
from .results import Case, Record, Results, Row, Run, grouped
from .table import Table, figure_text

CELLS = {2: "triangles", 3: "tetrahedra", 4: "pentatopes"}


def published(row: Row, key: str) -> str:
    return f"{row[key]:g}" if key in row else ""


def megabytes(count: float) -> str:
    return figure_text(count / 1e6) if count else "0"


def operations_table(name: str, caption: str, rows: list[Row]) -> Table:
    return Table(name, caption,
                 ["cells", "algorithm", "additions", "paper's", "multiplications", "paper's"],
                 [[CELLS[row["dimension"]], row["algorithm"], f"{row['additions']:.1f}",
                   published(row, "paper_additions"), f"{row['multiplications']:.1f}",
                   published(row, "paper_multiplications")] for row in rows], 2)


def times_table(name: str, caption: str, rows: list[Row]) -> Table:
    return Table(name, caption,
                 ["mesh", "variant", "threads", "mean s", "±", "paper's s", "ratio", "paper's",
                  "predicted"],
                 [[row["mesh"], row["variant"], str(row["threads"]),
                   figure_text(row["mean_seconds"]),
                   f"{row['stddev_seconds'] / row['mean_seconds']:.0%}",
                   published(row, "paper_seconds"), f"{row['ratio']:.2f}",
                   published(row, "paper_ratio"), f"{row['predicted_ratio']:.2f}"]
                  for row in rows], 2)


def paper_tables(run: Run) -> list[Table]:
    paper = run.context["paper"]
    operations: list[Row] = paper["operations"]
    measured: list[Row] = paper["times"]
    counts = grouped(operations, lambda row: "4D" if row["dimension"] == 4
                     else str(row["algorithm"]).split("/")[0])
    times = grouped(measured, lambda row: bool(row["dimension"] == 4))
    return [
        operations_table("table-1", "Table 1. Operations per element for the normals, counted, "
                         "beside the paper's", counts["normals"]),
        operations_table("table-2", "Table 2. Operations per element for the volumes, counted, "
                         "beside the paper's", counts["volumes"]),
        times_table("table-3", "Table 3. Mean time of 10 runs. A ratio is the conventional "
                    "algorithm's time over the row's; the prediction is from the counts. The "
                    "paper's times are from its own machine, on square:255 and cube:256",
                    times[False]),
        operations_table("operations-4d", "Beyond the paper: operations in 4D", counts["4D"]),
        times_table("times-4d", "Beyond the paper: times in 4D", times[True])]


def ranking_row(record: Record) -> list[str]:
    remarks = ["loses to serial"] * record.loses_to_serial
    remarks += ["oversubscribed"] * bool(record["oversubscribed"])
    return [record.variant, str(record.threads), figure_text(record.ns_per_cell),
            f"{record['spread']:.0%}", f"{record['speedup']:.2f}",
            f"{record['gain_over_baseline']:.2f}", f"{record['bandwidth_share']:.0%}",
            f"{1e3 * record['setup_seconds']:,.1f}", megabytes(record["plan_bytes"]),
            "never" if record["payoff_calls"] < 0 else f"{record['payoff_calls']:.0f}",
            f"{record['colors']:.0f}" if record["colors"] else "", f"{record['imbalance']:.2f}",
            f"{record['verification_error']:.0e}", ", ".join(remarks)]


def ranking_table(case: Case) -> Table:
    return Table(f"ranking-{case.title}", f"All figures for {case.title}",
                 ["variant", "threads", "ns/cell", "spread", "speed-up", "gain", "bandwidth",
                  "set-up ms", "plan MB", "pays off", "colours", "imbalance", "error", ""],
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
    return Table("interface", "metrics/fused/owner through the C interface; set-up is from cells",
                 ["mesh", "order", "route", "threads", "ns/cell", "over direct", "set-up ms"],
                 [[r.mesh, r.order, r.via, str(r.threads), figure_text(r.ns_per_cell),
                   f"{r.ns_per_cell / direct[r.run, r.mesh, r.order, r.threads].ns_per_cell:.2f}",
                   figure_text(1e3 * r["setup_seconds"])] for r in results.records if r.via], 3)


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
    builds = grouped(results.runs, lambda run: (run.machine, *(str(run.context[key]) for key in (
        "simd_target", "compiler", "flags", "openmp_runtime", "commit"))))
    return [
        Table("files", "Files", ["file", "date", "command"],
              [[run.name, run.context["date"][:10], run.context["command"]]
               for run in results.runs], 3),
        Table("builds", "Machines and builds",
              ["machine", "SIMD", "compiler", "flags", "OpenMP", "commit", "files"],
              [[*build, ", ".join(run.name for run in runs)] for build, runs in builds.items()], 7),
        Table("skipped", "Not measured", ["what", "why"],
              [[entry["name"], entry["reason"]]
               for run in results.runs for entry in run.context["skipped"]], 2)]
