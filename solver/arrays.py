"""Checked conversion of a caller's numbers to arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

# Squares of larger numbers, summed and multiplied as the methods do, would overflow.
LARGEST = 1e30


def numbers(name: str, values: ArrayLike, *, unbounded: bool = False) -> Array:
    """Return a read-only copy of `values`, which may hold infinities only if `unbounded`."""
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None
    bad = np.isnan(array) if unbounded else ~(np.abs(array) <= LARGEST)
    if bad.any():
        place = f"[{np.argwhere(bad)[0, 0]}]" if array.ndim else ""
        wanted = "a number" if unbounded else f"a finite number of at most {LARGEST:g} in size"
        raise ValueError(f"{name}{place} is {array[bad][0]}; it must be {wanted}")
    array.setflags(write=False)
    return array


def limits(name: str, values: ArrayLike, count: int, each: str) -> Array:
    """Return one limit for each of `count` things, from one number or from `count` of them."""
    array = numbers(name, values, unbounded=True)
    if array.ndim and array.shape != (count,):
        raise ValueError(f"{name} must be a number, or one per {each} ({count}); its shape is {array.shape}")
    return np.broadcast_to(array, (count,))


def require_interval(lower_name: str, lower: Array, upper_name: str, upper: Array) -> None:
    """Refuse bounds that no number lies between."""
    empty = (lower > upper) | (lower > LARGEST) | (upper < -LARGEST)
    if empty.any():
        i = empty.argmax()
        raise ValueError(
            f"no value lies between {lower_name} {lower[i]:g} and {upper_name} {upper[i]:g}, at index {i}"
        )
