"""The library's plan on numpy arrays."""
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .arrays import (Nodes, Reals, as_integer, as_nodes, as_output, as_points, as_weights,
                     rounding_of)
from .cells import in_callers_order, lists_by_shape, refuse_flat_tetrahedra


class Plan:
    """What is kept of a mesh's connectivity, so that its metrics can follow its motion.

    `points` has a row per node. `cells` is an array of simplices, or a dict of arrays named
    triangles, quads, tetrahedra, pyramids, prisms or hexahedra, wound either way. The `cells_dict`
    of meshio or PyVista will do: cells of lower dimension are passed over.

    `index_base`, 0 or 1, applies to all node numbers that go in or come out. `threads` 0 takes
    OpenMP's default. With `edges`, normals come in that order and direction.
    """

    edges: Nodes
    """Pairs of nodes; each normal points from the first to the second."""
    boundary_faces: Nodes
    """The faces are wound outward. A dict of 3D cells gives 4 columns, and a triangle ends in
    -1.
    """
    cells: Nodes | dict[Any, Nodes]
    """The cells are as they were given, but all wound the positive way."""

    def __init__(self, points: ArrayLike, cells: ArrayLike | Mapping[Any, ArrayLike], *,
                 index_base: int = 0, threads: int = 0, edges: ArrayLike | None = None) -> None:
        rounding = rounding_of(points)
        points = as_points(points)
        dimension = points.shape[1]
        if isinstance(cells, Mapping):
            lists = lists_by_shape(cells, dimension)
        else:
            lists = {"cells": as_nodes("cells", cells, dimension + 1,
                                       f" in {dimension}D; other shapes go in a dict, by name")}
        own_edges = as_nodes("edges", [] if edges is None else edges, 2)
        if edges is not None and len(own_edges) == 0:
            raise ValueError("edges is given, but empty")
        index_base = as_integer("the index base", index_base, 0, 1)
        self._shape = points.shape
        self._plan = _core.Plan(points, list(lists.values()), isinstance(cells, Mapping),
                                index_base, as_integer("threads", threads, 0, _core.max_threads),
                                own_edges)
        filled = [nodes for nodes in lists.values() if len(nodes) > 0]
        if dimension == 3 and [nodes.shape[1] for nodes in filled] == [4]:
            refuse_flat_tetrahedra(points, filled[0], index_base, rounding)
        self.edges = self._plan.edges().reshape(-1, 2)
        self.boundary_faces = self._plan.boundary_faces().reshape(
            -1, self._plan.boundary_face_width())
        wound = {
            name: in_callers_order(
                name, self._plan.cells_of_shape(nodes.shape[1]).reshape(nodes.shape))
            for name, nodes in lists.items()}
        self.cells = wound if isinstance(cells, Mapping) else wound["cells"]
        self._normals_shape = (len(self.edges), dimension)
        self._faces_shape = self.boundary_faces.shape

    def locate_boundary_faces(self, faces: ArrayLike) -> Nodes:
        """Returns the row in `boundary_faces` of each of your faces, counted from the index
        base.

        A face may start at any node and be wound either way. Raises InvalidMesh for one that is
        not on the boundary.
        """
        nodes = as_nodes("faces", faces, None)
        return self._plan.locate_boundary_faces(
            nodes if len(nodes) > 0 else self.boundary_faces[:0])

    def update(self, points: ArrayLike, normals: Reals | None = None,
               volumes: Reals | None = None) -> tuple[Reals, Reals]:
        """A normal per edge and a volume per node, in the arrays that are given or in new ones.

        Points that are C-contiguous float64 are not copied. Other threads run meanwhile.
        """
        normals = as_output("normals", normals, self._normals_shape)
        volumes = as_output("volumes", volumes, self._shape[:1])
        self._plan.update(as_points(points, self._shape), normals, volumes)
        return normals, volumes

    def update_adjoint(self, points: ArrayLike, normal_weights: ArrayLike | None = None,
                       volume_weights: ArrayLike | None = None,
                       corner_weights: ArrayLike | None = None,
                       gradient: Reals | None = None) -> Reals:
        """The derivative, by the points, of the sum of each weight times its metric.

        The weights have the shapes of the normals, the volumes and `boundary_corner_normals`.
        Arrays are taken as by `update`. Not in 4D.
        """
        gradient = as_output("gradient", gradient, self._shape)
        self._plan.update_adjoint(
            as_points(points, self._shape),
            as_weights("normal_weights", normal_weights, self._normals_shape),
            as_weights("volume_weights", volume_weights, self._shape[:1]),
            as_weights("corner_weights", corner_weights, (*self._faces_shape, self._shape[1])),
            gradient)
        return gradient

    def swept_volumes(self, before: ArrayLike, after: ArrayLike, per_edge: Reals | None = None,
                      per_corner: Reals | None = None) -> tuple[Reals, Reals]:
        """What the dual faces sweep while the nodes move straight from `before` to `after`.

        `per_edge` is the volume that an edge's first node gains and its second loses.
        `per_corner` is what the node of each entry of `boundary_faces` gains there; zero for a -1.
        Arrays are taken as by `update`. Not in 4D.
        """
        per_edge = as_output("per_edge", per_edge, self._normals_shape[:1])
        per_corner = as_output("per_corner", per_corner, self._faces_shape)
        self._plan.swept_volumes(as_points(before, self._shape, "before"),
                                 as_points(after, self._shape, "after"), per_edge, per_corner)
        return per_edge, per_corner

    def boundary_normals(self, points: ArrayLike) -> Reals:
        """The outward area vector of each boundary face."""
        normals = np.empty((self._faces_shape[0], self._shape[1]))
        self._plan.boundary_normals(as_points(points, self._shape), normals)
        return normals

    def boundary_corner_normals(self, points: ArrayLike) -> Reals:
        """Returns each corner's share of its face in `boundary_faces`, and zero for a -1."""
        normals = np.empty((*self._faces_shape, self._shape[1]))
        self._plan.boundary_corner_normals(as_points(points, self._shape), normals)
        return normals

    def count_inverted(self, points: ArrayLike) -> int:
        """Cells whose volume is negative, zero to within rounding, or not a number."""
        return self._plan.count_inverted(as_points(points, self._shape))
