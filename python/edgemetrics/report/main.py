"""The command line, and writing the files."""
import argparse
import errno
import os
import shutil
import sys
from pathlib import Path

from ..errors import BadResults
from .page import render
from .repeats import combine_repeats
from .results import load


def stage(temporary: Path, target: Path, content: bytes) -> bool:
    """Writes the temporary file, and returns whether it may be renamed over the target.

    It gets the target's mode and group before its content. A user who is not in that group cannot
    pass it on, so then the temporary file stays private.
    """
    exists = target.exists()
    temporary.touch(0o600 if exists else 0o666, exist_ok=False)
    with temporary.open("wb") as file:
        try:
            if exists:
                old = target.stat()
                os.chown(temporary, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
                shutil.copystat(target, temporary)
            may_replace = True
        except OSError:
            may_replace = False
        file.write(content)
    return may_replace


def put_in_place(temporary: Path, target: Path, may_replace: bool) -> None:
    try:
        if may_replace:
            temporary.replace(target)
            return
    except OSError as error:
        # A file that is mounted, as in a container, can be written but not replaced.
        if error.errno not in (errno.EBUSY, errno.EXDEV, errno.EPERM):
            raise
    target.write_bytes(temporary.read_bytes())


def write_all(folder: Path, files: dict[str, bytes]) -> None:
    """Nothing is replaced until everything has been written."""
    staged: dict[Path, Path] = {}
    may_replace: dict[Path, bool] = {}
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            target = Path(os.path.realpath(folder / name))
            staged[target] = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            staged[target].unlink(missing_ok=True)
            may_replace[target] = stage(staged[target], target, content)
        for target, temporary in staged.items():
            put_in_place(temporary, target, may_replace[target])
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
