"""Meshes from files and generators."""
import os
import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from . import _core
from .arrays import Nodes, Reals, as_integer, as_real
from .errors import MeshWarning


@dataclass(eq=False)
class Mesh:
    """The arrays of the .npz format (docs/mesh-formats.md), counted from 0."""

    points: Reals
    cells: Nodes | dict[str, Nodes]
    """An array if all are simplices, else a dict by shape."""
    boundary_faces: Nodes
    """They are in the order of `Plan(points, cells).boundary_faces`."""
    boundary_tags: NDArray[np.int64]
    tag_names: dict[int, str]
    notes: list[str]
    """What was left out of the file, or is suspect in it. Each is also issued as a MeshWarning."""
    original_nodes: Nodes = field(default_factory=lambda: np.empty(0, np.int32))
    """Each node's number before the mesh was renumbered: `values[original_nodes]` maps old data."""

    def __post_init__(self) -> None:
        if len(self.original_nodes) == 0:
            self.original_nodes = np.arange(len(self.points), dtype=np.int32)


def read(path: str | os.PathLike[str], *, perturb: float = 0, stretch: float = 1,
         seed: int = 1, order: str = "given") -> Mesh:
    """Reads a file of any format that the program takes, or generates a grid such as "cube:64".

    `order` renumbers the nodes and the cells: "hilbert", "rcm" or "random". The other options apply
    to generated grids. Raises InvalidMesh or OSError.
    """
    if order not in _core.orders:
        raise ValueError(f"order is {order!r}; choose one of {', '.join(_core.orders)}")
    name = os.fsencode(path)
    if not _core.is_grid_name(name):
        os.stat(path)  # for Python's own exception
    mesh = Mesh(**_core.read(name, as_real("perturb", perturb), as_real("stretch", stretch),
                             as_integer("seed", seed, 0, 2**64 - 1), order))
    for note in mesh.notes:
        warnings.warn(note, MeshWarning, stacklevel=2)
    return mesh
