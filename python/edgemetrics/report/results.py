"""Reads results files (docs/results-format.md)."""
import json
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ..errors import BadResults
from .estimate import ONE, Estimate
from .intervals import over_rounds, over_runs

SCHEMA_VERSIONS = (1, 2, 3)
# The paper's loops as it writes them. They stand where a strategy would in a variant's name.
UNTUNED = ("literal", "called")
# These run one of the other strategies.
CHOOSERS = ("automatic", "fastest")

Row = dict[str, Any]
Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def with_description(row: Row) -> Row:
    """A record says what its variant is. Those that do not are of variants known by name."""
    if "form" in row:
        return row
    quantity, algorithm, strategy = row["variant"].split("/")
    by_hand = strategy in ("plain", "reduction", *UNTUNED)
    form = strategy if by_hand else "rings" if algorithm in ("ring", "fused") else "strategy"
    return {**row, "form": form, "threaded": strategy not in ("serial", "plain", *UNTUNED),
            "contest": "residual/roe" if algorithm == "roe" else quantity}


@dataclass(frozen=True, eq=False)
class Run:
    """One results file, or several that repeat one measurement."""

    name: str
    context: Row
    repeats: tuple["Run", ...] = ()

    @property
    def files(self) -> tuple["Run", ...]:
        return self.repeats or (self,)

    @property
    def machine(self) -> str:
        topology = self.context["topology"]
        return f"{topology['cpu_model'].strip()}, {topology['cores']} cores"

    @property
    def groups(self) -> list[Row]:
        """The sets of rounds; none in version 1."""
        return list(self.context.get("groups", []))


@dataclass(frozen=True)
class Record:
    """The median row of one benchmark."""

    run: Run
    variant: str
    threads: int
    mesh: str
    order: str
    study: str
    via: str
    row: Row
    # Its time in each round, for each file and group of rounds that it ran in.
    rounds: dict[tuple[Run, int], list[float]]

    def __getitem__(self, counter: str) -> float:
        return float(self.row[counter])

    def estimate(self, counter: str) -> Estimate:
        return Estimate.of(self.row, counter)

    @property
    def gain(self) -> Estimate:
        return self.estimate("gain_over_baseline")

    def time_over(self, other: "Record") -> Estimate:
        """Pairs the two within rounds. If they share none, it divides their gains."""
        ratios = [over_rounds([own / others for own, others in zip(times, other.rounds[key])])
                  for key, times in self.rounds.items() if key in other.rounds]
        if not ratios:
            return other.gain.over(self.gain)
        return ratios[0] if len(ratios) == 1 else over_runs(ratios)

    def projected(self, figure: str) -> dict[int, float]:
        """Returns a figure such as `work` or `speedup` for each projected thread count."""
        prefix = f"projected_{figure}_"
        return dict(sorted((int(key.removeprefix(prefix)), float(value))
                           for key, value in self.row.items() if key.startswith(prefix)))

    @property
    def serial_seconds(self) -> float:
        return self["median_seconds"] * self["speedup"]

    @property
    def moved_bytes(self) -> float:
        """Returns the modelled traffic, or else the least that any strategy could move."""
        return float(self.row.get("traffic_bytes", self.row["compulsory_bytes"]))

    @property
    def uses_simd(self) -> bool:
        by_form = self.form in ("strategy", "rings", "node-loop", "batches")
        return bool(self.row.get("simd", by_form))

    @property
    def threaded(self) -> bool:
        return bool(self.row["threaded"])

    @property
    def form(self) -> str:
        return str(self.row["form"])

    @property
    def quantity(self) -> str:
        """Variants of one quantity share a baseline, so the two residuals count as two."""
        return str(self.row["contest"])

    @property
    def algorithm(self) -> str:
        return self.variant.rsplit("/", 1)[0]

    @property
    def strategy(self) -> str:
        return self.variant.split("/")[2]

    @property
    def choice(self) -> str:
        """What `automatic` or `fastest` took, as a remark; else empty."""
        return f"chose {printable(self.row['chosen'])}" if "chosen" in self.row else ""

    @property
    def uses_rings(self) -> bool:
        return self.form == "rings"

    @property
    def edges(self) -> int:
        """Returns its mesh's edges if it is timed per edge, and else 0."""
        by_name = self.variant.startswith(("residual/", "gradient/", "bounds/"))
        if self.row.get("unit", "edge" if by_name else "cell") != "edge":
            return 0
        return next((int(mesh["edges"]) for mesh in self.run.context["meshes"]
                     if mesh["name"] == self.row["mesh"]), 0)

    @property
    def unit(self) -> str:
        return "edge" if self.edges else "cell"

    @property
    def unit_time(self) -> Estimate:
        """Returns the time in nanoseconds per `unit`."""
        return self.estimate("median_seconds").scaled(1e9 / (self.edges or self["cells"]))

    @property
    def is_unwatched(self) -> bool:
        """Whether the program says that it could not have seen other processes."""
        return self.row.get("watched") == 0 and not self.disturbed

    @property
    def disturbed(self) -> bool:
        """Other processes took its CPUs, so it supports no conclusion."""
        return bool(self.row.get("disturbed"))

    @property
    def judges_threads(self) -> bool:
        return self.threads > 1 and not self.disturbed

    @property
    def lacks_threads(self) -> bool:
        return self["threads_used"] < self.threads

    @property
    def fits_in_cache(self) -> bool:
        """Files before version 3 know only the size of one last-level cache."""
        caches = self.run.context["topology"]["cache_bytes"]
        cache = float(self.row.get("team_cache_bytes", caches[-1] if caches else 0))
        return "compulsory_bytes" in self.row and self["compulsory_bytes"] <= cache

    @property
    def loses_to_serial(self) -> bool:
        return self.judges_threads and self.estimate("speedup").is_below(ONE)

    @property
    def ties_with_serial(self) -> bool:
        return self.judges_threads and self.estimate("speedup").ties_with(ONE)


@dataclass(frozen=True)
class Case:
    """The records of one mesh in one order, from one file."""

    run: Run
    mesh: str
    order: str
    records: list[Record]

    @property
    def title(self) -> str:
        flags = self.run.context.get("literal_flags", "")
        level = f", literal loops at {flags}" if "-O" in flags else ""
        return f"{self.mesh}, order {self.order}{level}"

    @property
    def threads(self) -> int:
        """The most that were measured without oversubscription, if any were."""
        fitting = [r for r in self.records if r.threaded and not r["oversubscribed"]]
        return max(r.threads for r in fitting or self.records)

    @property
    def compares_strategies(self) -> bool:
        return len({r.strategy for r in self.records if r.form not in ("plain", *UNTUNED)}
                   - set(CHOOSERS)) > 2

    def limits(self, threads: int) -> Row:
        return next(row for row in self.run.context["limits"] if row["threads"] == threads)

    def ranked(self) -> dict[str, list[Record]]:
        """Lists the serial variants, and the others at `threads`, by quantity and fastest first."""
        threads = self.threads
        chosen = [r for r in self.records if r.threads == threads or not r.threaded]
        return {quantity: sorted(records, key=lambda r: -r.gain.value)
                for quantity, records in grouped(chosen, lambda r: r.quantity).items()}


@dataclass(frozen=True)
class Results:
    runs: list[Run]
    records: list[Record]

    def cases(self) -> list[Case]:
        compared = [r for r in self.records if r.study in ("bench", "strong") and not r.via]
        groups = grouped(compared, lambda r: (r.run, r.mesh, r.order))
        return [Case(*key, records) for key, records in groups.items()]

    def orders(self) -> list[list[Case]]:
        """Returns a case per order, for each mesh that one machine ran in several orders."""
        groups = grouped(self.cases(), lambda c: (c.run.machine, c.mesh, c.threads)).values()
        distinct = [[same[0] for same in grouped(g, lambda c: c.order).values()] for g in groups]
        return [cases for cases in distinct if len(cases) > 1]

    def study(self, kind: str) -> dict[Run, list[Record]]:
        return grouped([r for r in self.records if r.study == kind], lambda r: r.run)

    def having(self, key: str) -> list[Run]:
        return [run for run in self.runs if key in run.context]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def printable(text: object) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in str(text))


def records_in(rows: list[Row], run: Run) -> list[Record]:
    rounds = grouped([row for row in rows if row.get("run_type") == "iteration"],
                     lambda row: str(row["run_name"]))

    def rounds_of(row: Row) -> dict[tuple[Run, int], list[float]]:
        if "group" not in row or row["run_name"] not in rounds:
            return {}
        return {(run, row["group"]): [one["real_time"] for one in rounds[row["run_name"]]]}

    return [Record(run, row["variant"], int(row["omp_threads"]), printable(row["mesh"]),
                   row["order"], row["study"], row["via"], with_description(row), rounds_of(row))
            for row in rows if row.get("aggregate_name") == "median"]


def load(paths: list[Path]) -> Results:
    results = Results([], [])
    for path in paths:
        try:
            document = json.loads(path.read_bytes())
            run = Run(printable(path.name), document["context"])
            if run.context["schema_version"] not in SCHEMA_VERSIONS:
                raise BadResults(f"{path}: its schema version is {run.context['schema_version']}, "
                                 f"but this release reads 1 to {SCHEMA_VERSIONS[-1]}")
            results.runs.append(run)
            results.records.extend(records_in(document["benchmarks"], run))
        except OSError as error:
            raise BadResults(f"{path}: cannot read: {error.strerror}") from error
        except KeyError as error:
            raise BadResults(f"{path}: not an edgemetrics results file: no {error}") from error
        except (ValueError, TypeError, AttributeError) as error:
            raise BadResults(f"{path}: not an edgemetrics results file: {error}") from error
    return results
