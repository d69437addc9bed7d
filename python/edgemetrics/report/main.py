"""The command line, and writing the files."""
import argparse
import errno
import os
import sys
from pathlib import Path

from ..errors import BadResults
from .page import render
from .repeats import combine_repeats
from .results import load


def put_in_place(temporary: Path, target: Path) -> None:
    try:
        temporary.replace(target)
    except OSError as error:
        if error.errno not in (errno.EBUSY, errno.EXDEV, errno.EPERM):
            raise
        # A file that is mounted, as in a container, can be written but not replaced.
        target.write_bytes(temporary.read_bytes())


def write_all(folder: Path, files: dict[str, bytes]) -> None:
    """Nothing is replaced until everything has been written."""
    staged: dict[Path, Path] = {}
    try:
        for name, content in files.items():
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            staged[target].write_bytes(content)
        for target, temporary in staged.items():
            put_in_place(temporary, target)
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)


def fail(cause: str) -> int:
    print(f"edgemetrics-report: {cause}", file=sys.stderr)
    return 2


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="edgemetrics-report",
        description="Turns results files into one self-contained HTML page, with the figures also "
        "as SVG, PNG and PDF and the tables as Markdown and LaTeX.")
    parser.add_argument("results", nargs="+", type=Path,
                        help="files written with --out; repeats of one measurement are combined")
    parser.add_argument("-o", "--out", type=Path, default=Path("report"),
                        help="a folder, or the page's own name ending in .html (default: report)")
    arguments = parser.parse_args()
    page = arguments.out if arguments.out.suffix == ".html" else arguments.out / "index.html"
    try:
        write_all(page.parent, render(combine_repeats(load(arguments.results)), page.name))
    except BadResults as error:
        return fail(str(error))
    except (LookupError, TypeError, ValueError, ZeroDivisionError, StopIteration) as error:
        names = ", ".join(map(str, arguments.results))
        return fail(f"{names}: a field is missing or damaged: {error!r}")
    except OSError as error:
        return fail(f"{error.filename or page}: cannot write: {error.strerror}")
    print(page.resolve())
    return 0
