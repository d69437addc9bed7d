"""Comparisons of the arrays that `compute` writes."""
import numpy as np


def by_position(metrics):
    """The metrics in a form that does not depend on the numbering."""
    order = np.lexsort(metrics["points"].round(9).T)
    rank = np.argsort(order)
    edges = rank[metrics["edges"]]
    normals = metrics["normals"] * np.sign(edges[:, 1:] - edges[:, :1])
    return metrics["volumes"][order], normals[np.lexsort(np.sort(edges).T)]


def assert_same_metrics(first, second):
    for a, b in zip(by_position(first), by_position(second)):
        np.testing.assert_allclose(a, b, atol=1e-12)


def assert_su2_values(ours, stem):
    rows = np.loadtxt(f"{stem}.normals.txt")
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    np.testing.assert_array_equal(ours["edges"], rows[:, :2])
    error = np.linalg.norm(ours["normals"] - rows[:, 2:], axis=1)
    assert np.all(error <= 1e-10 * np.linalg.norm(rows[:, 2:], axis=1))
    volumes = np.loadtxt(f"{stem}.volumes.txt")
    np.testing.assert_allclose(ours["volumes"], volumes, rtol=1e-10)
