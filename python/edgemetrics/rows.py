"""Results files as a table."""
import os
from pathlib import Path
from typing import Any

from .report.results import load


def read_results(*paths: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """A flat row per record, as `pandas.DataFrame` takes them.

    The keys are those of docs/results-format.md, and `file`. Raises BadResults.
    """
    return [{"file": os.fspath(path), **record.row}
            for path in paths for record in load([Path(path)]).records]
