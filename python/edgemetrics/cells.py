"""The cells that users pass to a plan: by our names, by meshio's, or by VTK's cell types."""
from collections.abc import Mapping
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .arrays import Nodes, Reals, WideNodes, as_nodes
from .errors import InvalidMesh

_ALIASES: Final[dict[object, str]] = {
    "line": "lines", "triangle": "triangles", "quad": "quads", "tetra": "tetrahedra",
    "pyramid": "pyramids", "wedge": "prisms", "hexahedron": "hexahedra",
    1: "vertex", 3: "lines", 5: "triangles", 8: "quads", 9: "quads", 10: "tetrahedra",
    11: "hexahedra", 12: "hexahedra", 13: "prisms", 14: "pyramids"}
# VTK's pixel and voxel list their corners along the axes. Each order is its own inverse.
_CORNER_ORDERS: Final[dict[object, list[int]]] = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6]}
_FLAT_ADVICE: Final = ("For a 2D mesh pass two coordinates and name the cells, as in "
                       "Plan(points[:, :2], {'quads': cells})")


def lists_by_shape(cells: Mapping[Any, ArrayLike], dimension: int) -> dict[Any, WideNodes]:
    """The cells of the mesh's dimension, in the reference order, under the caller's keys."""
    corners = {name: count for name, (of, count) in _core.shapes.items() if of == dimension}
    lower = {"vertex", *(name for name, (of, _) in _core.shapes.items() if of < dimension)}
    shapes = {name: _ALIASES.get(name, name) for name in cells}
    if unknown := [repr(name) for name in cells if shapes[name] not in {*corners, *lower}]:
        raise ValueError(f"{', '.join(unknown)}: no linear cells of a mesh whose points have "
                         f"{dimension} coordinates; the keys are {', '.join(corners)}, or meshio's "
                         "names or VTK's numbers for them. High-order cells and polyhedra are not "
                         "supported")
    kept = {name: shape for name, shape in shapes.items() if shape in corners}
    if len(set(kept.values())) < len(kept):
        names = ", ".join(map(str, kept))
        raise ValueError(f"two of {names} name the same shape; join their cells")
    lists = {name: as_nodes(str(name), cells[name], corners[shape])
             for name, shape in kept.items()}
    if len(kept) < len(cells) and not any(len(nodes) > 0 for nodes in lists.values()):
        raise InvalidMesh(f"the points have {dimension} coordinates, but there are no {dimension}D "
                          f"cells among {', '.join(map(str, cells))}. {_FLAT_ADVICE}")
    return {name: np.ascontiguousarray(nodes[:, _CORNER_ORDERS[name]])
            if name in _CORNER_ORDERS else nodes for name, nodes in lists.items()}


def in_callers_order(name: object, nodes: Nodes) -> Nodes:
    """Undoes what lists_by_shape did to the corners."""
    if name not in _CORNER_ORDERS:
        return nodes
    reordered: Nodes = nodes[:, _CORNER_ORDERS[name]]
    reordered.setflags(write=False)
    return reordered


def _lie_in_a_plane(points: Reals, rounding: float) -> bool:
    spans = points - points[0]
    far = spans[np.argmax(np.abs(spans).sum(axis=1))]
    normals = np.cross(far, spans)
    normal = normals[np.argmax(np.abs(normals).sum(axis=1))]
    noise = 8 * rounding * np.abs(normal) @ np.abs(points).max(axis=0)
    return bool(normal.any() and np.abs(spans @ normal).max() <= noise)


def refuse_flat_tetrahedra(points: Reals, cells: WideNodes, index_base: int,
                           rounding: float) -> None:
    """Quadrilaterals with three coordinates look like them. The cells must be in range."""
    # A few cells clear nearly every mesh.
    if all(_lie_in_a_plane(points[some.ravel() - index_base], rounding)
           for some in (cells[::len(cells) // 100 + 1], cells)):
        raise InvalidMesh("the cells have 4 nodes, but all their points lie in one plane, so they "
                          f"are no tetrahedra. {_FLAT_ADVICE}")
