"""Turns what users pass into the numbers and arrays that the compiled module takes."""
import operator
from numbers import Real
from typing import Any, Final, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InvalidMesh

Reals = NDArray[np.float64]
Nodes = NDArray[np.int32]
WideNodes = NDArray[np.int32] | NDArray[np.int64]

LAYOUT: Final = ("C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY")


def as_integer(name: str, given: SupportsIndex, lowest: int, highest: int) -> int:
    number = operator.index(given)
    if not lowest <= number <= highest:
        raise ValueError(f"{name} must be from {lowest} to {highest}, not {number}")
    return number


def as_real(name: str, given: float) -> float:
    try:
        return float(given) if isinstance(given, Real) else given
    except OverflowError:
        raise ValueError(f"{name} is out of the range of a float") from None


def _numbers(name: str, given: ArrayLike) -> NDArray[Any]:
    if isinstance(given, np.ma.MaskedArray) and np.any(given.mask):
        raise ValueError(f"{name} has masked entries")
    array = np.asarray(given)
    if array.dtype == object and all(isinstance(entry, Real) for entry in array.flat):
        # Integers beyond 64 bits get here.
        array = np.reshape([as_real(f"an entry of {name}", entry) for entry in array.flat],
                           array.shape)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold integers or real numbers, not {array.dtype}")
    return array


def as_points(given: ArrayLike, shape: tuple[int, ...] | None = None,
              name: str = "points") -> Reals:
    """Copies only what is not already rows of doubles."""
    array = _numbers(name, given)
    if shape is not None and array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}, but the plan needs {shape}")
    if array.ndim != 2 or not 2 <= array.shape[1] <= 4:
        raise ValueError(f"{name} has the shape {array.shape}, but needs a row of 2, 3 or 4 "
                         "coordinates for each node")
    points: Reals = np.require(array, np.float64, LAYOUT)
    return points


def as_weights(name: str, given: ArrayLike | None, shape: tuple[int, ...]) -> Reals:
    """None and an empty array both mean no weights."""
    array = _numbers(name, [] if given is None else given)
    if array.size > 0 and array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}, but the plan needs {shape}")
    weights: Reals = np.require(array, np.float64, LAYOUT)
    return weights


def rounding_of(given: ArrayLike) -> float:
    """The relative precision in which the caller holds these numbers."""
    return 2.0**-23 if np.asarray(given).dtype.char in "ef" else 2.0**-52


def as_nodes(name: str, given: ArrayLike, width: int | None, advice: str = "") -> WideNodes:
    """Rows of `width` nodes; with None, of any one number."""
    array = _numbers(name, given)
    if array.shape == (0,):
        array = array.reshape(0, width or 1)
    if array.ndim != 2 or width not in (None, array.shape[1]):
        raise ValueError(f"{name} has the shape {array.shape}, but needs rows of "
                         + f"{width} " * (width is not None) + f"nodes{advice}")
    if array.dtype.kind == "f":
        rows, columns = np.nonzero((array != np.floor(array)) | ~np.isfinite(array))
        if len(rows) > 0:
            raise ValueError(f"{name}, row {rows[0]}: {array[rows[0], columns[0]]} is not a whole "
                             "number")
    if not np.can_cast(array.dtype, np.int64):
        rows, columns = np.nonzero(np.abs(array) >= np.float64(2**63))
        if len(rows) > 0:
            raise InvalidMesh(f"{name}, row {rows[0]}: node {array[rows[0], columns[0]]} is out of "
                              "range")
    nodes: WideNodes = np.require(array, np.int32 if np.can_cast(array.dtype, np.int32)
                                  else np.int64, LAYOUT)
    return nodes


def as_output(name: str, given: Reals | None, shape: tuple[int, ...]) -> Reals:
    """Never returns a copy, whose values the caller would not see."""
    if given is None:
        return np.empty(shape)
    if not isinstance(given, np.ndarray) or given.dtype != np.float64:
        raise TypeError(f"{name} must be a numpy array of float64")
    if given.shape != shape:
        raise ValueError(f"{name} has the shape {given.shape}, but the plan needs {shape}")
    if not given.flags.carray:
        raise ValueError(f"{name} must be writeable, aligned and C-contiguous")
    return given
