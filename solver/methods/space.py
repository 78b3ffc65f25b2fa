"""The operations that methods are made of.

Here they are plain numpy, over a caller's `Projectors`. When a method is compiled for a road, each is
replaced by the kernel that names it in `solver.kernels.algebra` or `solver.kernels.sets`.
All work in place, so an iteration allocates nothing.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solver.arrays import Array

Sets = Any  # a `Projectors`, or in compiled code a road's arrays


class State(NamedTuple):
    """A method's memory. The last three have a row per set, and exist only for a `product` method."""

    x: Array  # the monitored iterate, at first v
    v: Array
    a: Array  # a, b and c are scratch
    b: Array
    c: Array
    X: Array  # the governing iterate in the product space, at first V
    V: Array  # (v, …, v)
    Z: Array  # at first zero


Step = Callable[[Sets, State, int], None]  # turns x_k into x_{k+1}, given k
Operator = Callable[[Sets, Array, State], None]  # turns x into Tx, and may use the state's a and b

FORMULAS: list[Callable[..., Any]] = []
_Function = TypeVar("_Function", bound=Callable[..., Any])


def formula(function: _Function) -> _Function:
    """Mark a function as one that compiled code may call, without loading the compiler."""
    FORMULAS.append(function)
    return function


def count(sets: Sets) -> int:
    """m, the number of sets."""
    return len(sets)


def project(sets: Sets, i: int, x: Array) -> None:
    """x ← Pᵢx, counting the sets from 0."""
    sets._project(i, x, False)


def project_intrepid(sets: Sets, i: int, x: Array) -> None:
    """x ← Rᵢx, the intrepid counterpart of Pᵢ."""
    sets._project(i, x, True)


def diagonal(sets: Sets, out: Array, X: Array) -> None:
    """out ← the mean of the rows of X, which is its projection onto the diagonal."""
    out[:] = X.mean(axis=0)
    sets._restrict(out)


def gap(sets: Sets, x: Array) -> float:
    """Σ d²(x, Cᵢ), the square of d(x) before it is divided by the start's."""
    total = 0.0
    for i in range(count(sets)):
        nearest = x.copy()
        project(sets, i, nearest)
        total += inner(x, nearest, x, nearest)
    return total


def copy(out: Array, x: Array) -> None:
    """out ← x."""
    out[:] = x


def add(out: Array, a: Array, b: Array) -> None:
    """out ← a + b."""
    out[:] = a + b


def move(out: Array, x: Array, t: float, a: Array, b: Array) -> None:
    """out ← x + t (a − b). `out` may be any of the others."""
    out[:] = x + t * (a - b)


def inner(a: Array, b: Array, c: Array, d: Array) -> float:
    """⟨a − b, c − d⟩."""
    return float(np.vdot(a - b, c - d))
