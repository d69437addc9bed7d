"""Evens out a mesh's dual volumes by moving its inner nodes: even_volumes.py [MESH]"""
import sys

import numpy as np
from numpy.typing import NDArray

import edgemetrics


def main(name: str) -> None:
    mesh = edgemetrics.read(name, perturb=1) if ":" in name else edgemetrics.read(name)
    plan = edgemetrics.Plan(mesh.points, mesh.cells)
    is_free = np.ones(len(mesh.points), dtype=bool)
    is_free[plan.boundary_faces[plan.boundary_faces >= 0]] = False

    # The objective is half the sum of the squared departures of the inner nodes' volumes from their
    # mean. Its derivative by a volume is that departure, which is so the volume's weight.
    def departures(points: NDArray[np.float64]) -> NDArray[np.float64]:
        volumes = plan.update(points)[1]
        return np.where(is_free, volumes - volumes[is_free].mean(), 0)

    points, step = mesh.points, 1.0
    weights = first = departures(points)
    for _ in range(100):
        gradient = plan.update_adjoint(points, volume_weights=weights)
        trial = points - step * gradient * is_free[:, None]
        if plan.count_inverted(trial) == 0 and np.sum(departures(trial)**2) < np.sum(weights**2):
            points, weights, step = trial, departures(trial), 2 * step
        else:
            step /= 4
    print(f"the spread of the inner volumes fell to {weights.std() / first.std():.3f} of what it "
          f"was, with {plan.count_inverted(points)} inverted cells")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "hybrid:12")
