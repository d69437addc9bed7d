"""Times reading and writing files, through the program and through Python."""
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import edgemetrics

from .library import Times, in_rounds

FORMATS = (".npz", ".su2", ".msh", ".vtu", ".lb8.ugrid")


def run_program(command: list[str], folder: Path) -> tuple[float, float, str]:
    """Returns the seconds, the peak bytes and the summary."""
    # A child of this large process would report our memory as its own, so GNU time starts it.
    peak = folder / "peak.txt"
    start = time.perf_counter()
    done = subprocess.run([str(shutil.which("time")), "-f", "%M", "-o", str(peak), *command],
                          cwd=folder, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(f"measure-features: {' '.join(command)} failed: {done.stderr}")
    return seconds, 1024 * float(peak.read_text()), done.stdout


def measure_files(program: Path, source: Path, folder: Path,
                  rounds: int) -> Iterator[tuple[str, Times, float | None]]:
    def measure(*arguments: str, output: str = "") -> tuple[Times, float]:
        """Keeps the output of the last round. Replacing a file would wait for the disk."""
        runs = []
        for _ in range(rounds):
            if output:
                (folder / output).unlink(missing_ok=True)
            runs.append(run_program([str(program), *arguments, *["-o", output] * bool(output)],
                                    folder))
        if arguments[0] == "compute":
            totals.update(line for line in runs[0][2].splitlines()
                          if line.startswith(("edges", "total volume")))
        return {"program": statistics.median(run[0] for run in runs)}, max(run[1] for run in runs)

    def read(name: str, order: str) -> Times:
        return in_rounds({"Python": partial(edgemetrics.read, folder / name, order=order)}, rounds)

    totals: set[str] = set()
    run_program([str(program), "mesh", str(source), "-o", "given.npz"], folder)
    for suffix in FORMATS:
        yield f"`mesh` to {suffix}", *measure("mesh", "given.npz", output="mesh" + suffix)
    for order in ("hilbert", "rcm"):
        times, peak = measure("mesh", "given.npz", "--order", order, output="ordered.npz")
        yield f"`mesh` or `read` in `{order}` order", times | read("given.npz", order), peak
    for suffix in FORMATS:
        times, peak = measure("compute", "mesh" + suffix)
        yield f"`compute` or `read` from {suffix}", times | read("mesh" + suffix, "given"), peak
    for suffix in (".npz", ".vtu", ".csv"):
        yield f"`compute` to {suffix}", *measure("compute", "given.npz", output="metrics" + suffix)
        (folder / f"metrics{suffix}").unlink()
    if len(totals) != 2:
        sys.exit(f"measure-features: the formats give different meshes: {sorted(totals)}")
