"""Lumped directed-area vectors and median-dual volumes for edge-based flow solvers."""
from importlib import import_module
from typing import TYPE_CHECKING

from .errors import BadResults, InvalidMesh, MeshWarning
from .rows import read_results

if TYPE_CHECKING:
    from .mesh import Mesh, read
    from .orders import hilbert_order, rcm_order, renumber_items
    from .plan import Plan
    from .schedule import Schedule

__all__ = ["BadResults", "InvalidMesh", "Mesh", "MeshWarning", "Plan", "Schedule", "hilbert_order",
           "rcm_order", "read", "read_results", "renumber_items"]

# These load on first use, so that the report and read_results need no compiled module.
_COMPILED = {"Mesh": ".mesh", "read": ".mesh", "Plan": ".plan", "Schedule": ".schedule",
             "hilbert_order": ".orders", "rcm_order": ".orders", "renumber_items": ".orders"}

if not TYPE_CHECKING:
    def __getattr__(name: str) -> object:
        if name not in _COMPILED:
            raise AttributeError(f"module 'edgemetrics' has no attribute {name!r}")
        try:
            import_module("._core", __name__)
        except ImportError as error:
            raise ImportError(f"edgemetrics.{name} needs the compiled module, which did not load "
                              f"({error}); see docs/python.md for how to install it") from error
        return getattr(import_module(_COMPILED[name], __name__), name)

    def __dir__() -> list[str]:
        return __all__
