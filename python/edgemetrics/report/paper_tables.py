"""The paper's tables, with ours beside them."""
from .estimate import Estimate
from .results import UNTUNED, Results, Row, Run
from .table import Table, figure_text
from .tables import CELLS, time_text
from .words import CALLED_CAVEAT

PAPERS_GRIDS = ("square:255", "cube:256")


def published(row: Row, key: str) -> str:
    return f"{row[key]:g}" if key in row else ""


def measured(row: Row, key: str) -> str:
    return Estimate.of(row, key).text() if key in row else ""


def operations_table(name: str, caption: str, rows: list[Row], label: str = "") -> Table:
    return Table(name, caption,
                 ["cells", "algorithm", "additions", "paper's", "multiplications", "paper's"],
                 [[row.get("shape", CELLS[row["dimension"]]), row["algorithm"],
                   f"{row['additions']:.1f}",
                   published(row, "paper_additions"), f"{row['multiplications']:.1f}",
                   published(row, "paper_multiplications")] for row in rows], 2,
                 folded=True, label=label)


def times_table(name: str, caption: str, run: Run, rows: list[Row], results: Results,
                label: str = "") -> Table:
    medians = {(r.mesh, r.variant): r["median_seconds"] for r in results.records if r.run is run}
    return Table(name, caption,
                 ["mesh", "variant", "threads", "time s", "paper's s", "paper's ratio", "literal",
                  "tuned", "called", "counted"],
                 [[row["mesh"], row["variant"], str(row["threads"]),
                   figure_text(medians[row["mesh"], row["variant"]]),
                   published(row, "paper_seconds") if row["mesh"] in PAPERS_GRIDS else "",
                   published(row, "paper_ratio"),
                   *(measured(row, key) for key in ("literal_ratio", "ratio", "called_ratio")),
                   f"{row['predicted_ratio']:.2f}"] for row in rows], 2,
                 folded=not label, label=label)


def paper_tables(run: Run, results: Results) -> list[Table]:
    operations: list[Row] = run.context["paper"]["operations"]
    times: list[Row] = run.context["paper"]["times"]
    tuned = [row for row in times if row["variant"].split("/")[2] not in UNTUNED]

    def counts(quantity: str) -> list[Row]:
        return [row for row in operations
                if row["dimension"] < 4 and row["algorithm"].startswith(quantity)]

    return [
        operations_table("table-1", "Operations per element for the normals, counted, "
                         "beside the paper's", counts("normals"), "Table 1"),
        operations_table("table-2", "Operations per element for the volumes, counted, "
                         "beside the paper's", counts("volumes"), "Table 2"),
        times_table("table-3", "Times of the tuned loops, and the conventional "
                    "algorithm's time over the row's. Called loops take each area vector or volume "
                    "from a function that is not inlined, literal ones hold the formulas in the "
                    "loop, and tuned ones also use SIMD and share work. "
                    f"{CALLED_CAVEAT}. The paper's figures are from its own machine, on square:255 "
                    "and cube:256",
                    run, [row for row in tuned if row["dimension"] < 4], results, "Table 3"),
        operations_table("operations-4d", "Beyond the paper: operations in 4D",
                         [row for row in operations if row["dimension"] == 4]),
        operations_table("operations-shapes", "Beyond the paper: operations for other shapes",
                         run.context["paper"].get("shape_operations", [])),
        times_table("times-4d", "Beyond the paper: times in 4D",
                    run, [row for row in tuned if row["dimension"] == 4], results)]


def literal_table(results: Results) -> Table:
    return Table("literal", "The paper's loops as written, on one thread. The ratio is over the "
                 "conventional loop in the same style, and the gain over the tuned one. "
                 + CALLED_CAVEAT,
                 ["mesh", "further flags", "variant", "ns/cell", "ratio", "gain"],
                 [[r.mesh, r.run.context["literal_flags"], r.variant, time_text(r),
                   measured(r.row, f"{r.strategy}_ratio"), r.gain.text()]
                  for r in results.records
                  if r.form in UNTUNED and r.study in ("paper", "bench")], 3, folded=True)
