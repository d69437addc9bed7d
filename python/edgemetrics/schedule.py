"""Block colouring as plain integer arrays."""
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _core
from .arrays import Nodes, WideNodes, as_integer, as_nodes


@dataclass(frozen=True, eq=False)
class Schedule:
    """Stages run one after another, and the blocks of one stage may run at once.

    `index_base`, 0 or 1, applies to the node numbers that go in. `threads` sets how fine the blocks
    are; 0 takes OpenMP's default. One schedule gives the same bits under any team.
    """

    stage_starts: Nodes
    """Each stage's first block, and then the number of blocks."""
    blocks: Nodes
    """Rows (begin, end), counted from 0 and with the end left out."""

    @staticmethod
    def of_items(node_count: int, items: ArrayLike, index_base: int = 0,
                 threads: int = 0) -> "Schedule":
        """Blocks of items, which in one stage share no node. A node of -1 is passed over."""
        return _made(False, node_count, as_nodes("items", items, None), index_base, threads)

    @staticmethod
    def of_nodes(node_count: int, edges: ArrayLike, index_base: int = 0,
                 threads: int = 0) -> "Schedule":
        """Blocks of nodes, which in one stage are joined by no edge: for a Gauss-Seidel sweep."""
        return _made(True, node_count, as_nodes("edges", edges, 2), index_base, threads)


def _made(of_nodes: bool, node_count: int, items: WideNodes, index_base: int,
          threads: int) -> Schedule:
    arrays = _core.schedule(of_nodes, as_integer("node_count", node_count, 0, 2**31 - 1), items,
                            as_integer("the index base", index_base, 0, 1),
                            as_integer("threads", threads, 0, _core.max_threads))
    for array in arrays:
        array.setflags(write=False)
    return Schedule(*arrays)
