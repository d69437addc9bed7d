"""The arrays that every interface gets, and each feature as Python calls it."""
import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import edgemetrics

ARRAYS = ("points", "moved_points", "edge_vectors", "edge_values", "node_values", "edges", "faces",
          "order", "reals", "numbers")


class Cells(ctypes.Structure):
    _fields_ = [("nodes_per_cell", ctypes.c_int), ("count", ctypes.c_int64),
                ("nodes", ctypes.c_void_p)]


class Layout(ctypes.Structure):
    """The struct of workload.h."""

    _fields_ = [("dimension", ctypes.c_int), ("list_count", ctypes.c_int),
                ("face_width", ctypes.c_int), ("node_count", ctypes.c_int64),
                ("edge_count", ctypes.c_int64), ("face_count", ctypes.c_int64),
                ("cells", Cells * 4), *((name, ctypes.c_void_p) for name in ARRAYS)]


class Workload:
    """A mesh whose nodes count from `base`, with data on it and space for results."""

    def __init__(self, mesh: edgemetrics.Mesh, base: int) -> None:
        self.base = base
        self.cells: NDArray[Any] | dict[str, NDArray[Any]]
        if isinstance(mesh.cells, dict):
            self.cells = {shape: nodes + base for shape, nodes in mesh.cells.items()}
        else:
            self.cells = mesh.cells + base
        self.points = mesh.points
        self.plan = edgemetrics.Plan(self.points, self.cells, index_base=base)
        self.moved_points = 1.01 * self.points
        self.edges = self.plan.edges.copy()
        self.faces = self.plan.boundary_faces[::-1].copy()
        self.order = edgemetrics.hilbert_order(self.points) + base
        random = np.random.default_rng(1)
        self.edge_vectors = random.random((len(self.edges), self.points.shape[1]))
        self.edge_values = random.random(len(self.edges))
        self.node_values = random.random(len(self.points))
        corner_values = self.faces.size * self.points.shape[1]
        self.reals = np.empty(max(self.edge_vectors.size + len(self.points), corner_values))
        self.numbers = np.empty(self.edges.size + len(self.points), np.int32)

    def layout(self) -> Layout:
        lists = list(self.cells.values()) if isinstance(self.cells, dict) else [self.cells]
        cells = (Cells * 4)(*(Cells(nodes.shape[1], len(nodes), nodes.ctypes.data)
                              for nodes in lists))
        return Layout(self.points.shape[1], len(lists), self.faces.shape[1], len(self.points),
                      len(self.edges), len(self.faces), cells,
                      *(getattr(self, name).ctypes.data for name in ARRAYS))

    def poison(self) -> None:
        self.reals[:] = np.nan
        self.numbers[:] = -7

    def reals_like(self, model: NDArray[Any]) -> NDArray[np.float64]:
        return self.reals[:model.size].reshape(model.shape)

    def update(self) -> NDArray[np.float64]:
        results = self.reals[:self.edge_vectors.size + len(self.points)]
        self.plan.update(self.points, self.reals_like(self.edge_vectors),
                         results[self.edge_vectors.size:])
        return results

    def features(self) -> dict[str, Callable[[], ArrayLike]]:
        """Each returns what a driver leaves in `reals` or `numbers`."""
        plan, points, base, nodes = self.plan, self.points, self.base, len(self.points)
        schedule = edgemetrics.Schedule
        return {
            "Plan": lambda: len(edgemetrics.Plan(points, self.cells, index_base=base).edges),
            "update": self.update,
            "swept_volumes": lambda: plan.swept_volumes(points, self.moved_points,
                                                        self.reals_like(self.edge_values))[0],
            "update_adjoint": lambda: plan.update_adjoint(
                points, self.edge_vectors, self.node_values, gradient=self.reals_like(points)),
            "boundary_normals": lambda: plan.boundary_normals(points),
            "boundary_corner_normals": lambda: plan.boundary_corner_normals(points),
            "locate_boundary_faces": lambda: plan.locate_boundary_faces(self.faces),
            "count_inverted": lambda: plan.count_inverted(points),
            "hilbert_order": lambda: edgemetrics.hilbert_order(points) + base,
            "rcm_order": lambda: edgemetrics.rcm_order(nodes, self.edges, base),
            "renumber_items": lambda: edgemetrics.renumber_items(self.order, self.edges, base)[0],
            "Schedule.of_items": lambda: len(
                schedule.of_items(nodes, self.edges, base).stage_starts) - 1,
            "Schedule.of_nodes": lambda: len(
                schedule.of_nodes(nodes, self.edges, base).stage_starts) - 1}

    def expected(self, feature: str) -> NDArray[Any]:
        """Python has no loops. A `Loop` leaves nothing, and its run shows whether it is right."""
        if feature == "Loop":
            return np.empty(0)
        if feature != "Loop.run":
            return np.array(self.features()[feature]()).ravel()
        first, second = self.edges.T - self.base
        fluxes = self.edge_values * (self.node_values[first] + self.node_values[second])
        nodes = len(self.points)
        return np.asarray(np.bincount(first, fluxes, nodes) - np.bincount(second, fluxes, nodes))
