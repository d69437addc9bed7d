"""A loop over edges on all of numba's threads: numba_schedule.py [MESH]"""
import sys
from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

import edgemetrics

Numbers = NDArray[np.int32]
Reals = NDArray[np.float64]


def add_fluxes(stage_starts: Numbers, blocks: Numbers, edges: Numbers, speeds: Reals, u: Reals,
               residual: Reals) -> None:
    """Upwind advection. Blocks of one stage share no node, so their additions cannot collide."""
    for stage in range(len(stage_starts) - 1):
        for block in numba.prange(stage_starts[stage], stage_starts[stage + 1]):
            for edge in range(blocks[block, 0], blocks[block, 1]):
                j, k = edges[edge]
                flux = speeds[edge] * (u[j] if speeds[edge] > 0 else u[k])
                residual[j] += flux
                residual[k] -= flux


def main(name: str) -> None:
    mesh = edgemetrics.read(name, order="hilbert")
    plan = edgemetrics.Plan(mesh.points, mesh.cells)
    speeds = plan.update(mesh.points)[0].sum(axis=1)
    u = np.sin(mesh.points[:, 0])
    schedule = edgemetrics.Schedule.of_items(len(u), plan.edges, threads=numba.get_num_threads())
    compiled: Callable[..., None] = numba.njit(add_fluxes, parallel=True)
    residual = np.zeros_like(u)
    compiled(schedule.stage_starts, schedule.blocks, plan.edges, speeds, u, residual)

    j, k = plan.edges.T
    fluxes = speeds * np.where(speeds > 0, u[j], u[k])
    expected = np.bincount(j, fluxes, len(u)) - np.bincount(k, fluxes, len(u))
    print(f"{len(schedule.blocks)} blocks in {len(schedule.stage_starts) - 1} stages; "
          f"largest difference from numpy: {np.abs(residual - expected).max():.1e}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "cube:40")
