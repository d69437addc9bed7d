"""Renumbering. An order lists, for each new node number, the old one."""
import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .arrays import Nodes, WideNodes, as_integer, as_nodes, as_points


def hilbert_order(points: ArrayLike) -> Nodes:
    """Returns an order in which nodes that are near in space are near in memory."""
    return _core.hilbert_order(as_points(points))


def rcm_order(node_count: int, edges: ArrayLike, index_base: int = 0) -> Nodes:
    """Returns the reverse Cuthill-McKee order, which gives a matrix a narrow band."""
    return _core.rcm_order(as_integer("node_count", node_count, 0, 2**31 - 1),
                           as_nodes("edges", edges, 2),
                           as_integer("the index base", index_base, 0, 1))


def renumber_items(order: ArrayLike, items: ArrayLike,
                   index_base: int = 0) -> tuple[WideNodes, Nodes]:
    """Returns the items with new node numbers, sorted by their lowest node, and their old rows.

    Each item keeps the order of its nodes, and a -1 stays. The array that is given does not change.
    """
    if np.ndim(order) != 1:
        raise ValueError(f"order has the shape {np.shape(order)}, but needs a number for each node")
    renumbered = as_nodes("items", items, None).copy()
    rows = _core.renumber_items(as_nodes("order", np.reshape(order, (-1, 1)), 1), renumbered,
                                as_integer("the index base", index_base, 0, 1))
    return renumbered, rows
