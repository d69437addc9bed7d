"""The paper's tables, with ours beside them."""
from .estimate import Estimate
from .results import Results, Row, Run
from .table import Table, figure_text
from .tables import CELLS


def published(row: Row, key: str) -> str:
    return f"{row[key]:g}" if key in row else ""


def measured(row: Row, key: str) -> str:
    return Estimate.of(row, key).text() if key in row else ""


def operations_table(name: str, caption: str, rows: list[Row]) -> Table:
    return Table(name, caption,
                 ["cells", "algorithm", "additions", "paper's", "multiplications", "paper's"],
                 [[row.get("shape", CELLS[row["dimension"]]), row["algorithm"],
                   f"{row['additions']:.1f}",
                   published(row, "paper_additions"), f"{row['multiplications']:.1f}",
                   published(row, "paper_multiplications")] for row in rows], 2)


def times_table(name: str, caption: str, rows: list[Row]) -> Table:
    return Table(name, caption,
                 ["mesh", "variant", "threads", "mean s", "±", "paper's s", "ratio", "literal",
                  "paper's", "predicted"],
                 [[row["mesh"], row["variant"], str(row["threads"]),
                   figure_text(row["mean_seconds"]),
                   f"{row['stddev_seconds'] / row['mean_seconds']:.0%}",
                   published(row, "paper_seconds"), measured(row, "ratio"),
                   measured(row, "literal_ratio"), published(row, "paper_ratio"),
                   f"{row['predicted_ratio']:.2f}"] for row in rows], 2)


def paper_tables(run: Run) -> list[Table]:
    operations: list[Row] = run.context["paper"]["operations"]
    times: list[Row] = run.context["paper"]["times"]
    tuned = [row for row in times if not row["variant"].endswith("/literal")]

    def counts(quantity: str) -> list[Row]:
        return [row for row in operations
                if row["dimension"] < 4 and row["algorithm"].startswith(quantity)]

    return [
        operations_table("table-1", "Table 1. Operations per element for the normals, counted, "
                         "beside the paper's", counts("normals")),
        operations_table("table-2", "Table 2. Operations per element for the volumes, counted, "
                         "beside the paper's", counts("volumes")),
        times_table("table-3", "Table 3. Mean times of the tuned loops. A ratio is the "
                    "conventional algorithm's time over the row's: with both tuned, with both "
                    "literal (written as in the paper), in the paper, and from the counts. The "
                    "paper's times are from its own machine, on square:255 and cube:256",
                    [row for row in tuned if row["dimension"] < 4]),
        operations_table("operations-4d", "Beyond the paper: operations in 4D",
                         [row for row in operations if row["dimension"] == 4]),
        operations_table("operations-shapes", "Beyond the paper: operations for other shapes",
                         run.context["paper"].get("shape_operations", [])),
        times_table("times-4d", "Beyond the paper: times in 4D",
                    [row for row in tuned if row["dimension"] == 4])]


def literal_table(results: Results) -> Table:
    return Table("literal", "The paper's loops as written. The ratio is the literal conventional "
                 "loop's time over the row's; the gain is over the tuned one",
                 ["mesh", "further flags", "variant", "ns/cell", "ratio", "gain"],
                 [[r.mesh, r.run.context["literal_flags"], r.variant, figure_text(r.ns_per_cell),
                   measured(r.row, "literal_ratio"), r.gain.text()]
                  for r in results.records
                  if "literal_ratio" in r.row and r.study in ("paper", "bench")], 3, folded=True)
