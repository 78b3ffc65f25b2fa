"""How a caller states a banded program, and what comes back."""

import math
from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import cache
from importlib import import_module
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array

Each = float | Array  # one number for all, or one for each

# The kernels load numba, so they wait until needed.
_module = cache(import_module)


class RowBlock(NamedTuple):
    """Row r is `lower[r] <= sum(values[r] * x[columns[r]]) <= upper[r]`.

    `columns` has the shape (m, k), and `values` broadcasts to it. A row's columns may come in any order and
    repeat, and the column of a zero value is ignored. Limits may be infinite or equal.

    A row with an infinite price is hard. Any other may be broken by v, at the cost
    `price v + ½ stiffness v²`. `below` is another price and stiffness for falling under the lower limit.
    """

    columns: NDArray[np.integer]
    values: Each
    lower: Each = -math.inf
    upper: Each = math.inf
    price: Each = math.inf
    stiffness: Each = 0.0
    below: tuple[Each, Each] | None = None


class WideRow(NamedTuple):
    """The one equation that may span every unknown: `values @ x` misses `target` at `price` a unit."""

    values: Array
    target: float
    price: float = math.inf


class Outcome(StrEnum):
    CONVERGED = "converged"
    NOT_CONVERGED = "not converged"  # most often infeasible or unbounded, but this is no proof
    CANCELLED = "cancelled"


class Solution(NamedTuple):
    """The last iterate, which is always finite and within the bounds.

    Attributes:
        multipliers: An array for each block: positive where a row presses on its upper limit, and negative
            on its lower. With the wide row's and the bounds', H x + c + Σ multiplier · row = 0.
        iterates: If recorded, a row of x for each iteration, from the start to the last.
        residuals: If recorded, each iterate's distance from the end: the larger of the rows' worst error
            and the root of the mean complementarity.
    """

    x: Array
    status: Outcome
    iterations: int
    multipliers: list[Array]
    wide_multiplier: float
    iterates: Array | None = None
    residuals: Array | None = None

    @property
    def converged(self) -> bool:
        return self.status is Outcome.CONVERGED


def minimise(
    band: Array,
    gradient: Array,
    blocks: Sequence[RowBlock] = (),
    *,
    lower: Each = -math.inf,
    upper: Each = math.inf,
    start: Each = 0.0,
    fixed: NDArray[np.bool_] | None = None,
    wide: WideRow | None = None,
    tolerance: float = 1e-9,
    gap: float = 1e-10,
    cancel: Callable[[], object] | None = None,
    record: bool = False,
) -> Solution:
    """Minimise ½ xᵀHx + cᵀx and the cost of the priced rows, subject to the hard rows and the bounds.

    The time grows with the number of rows, and with the square of the longest span of a row's columns.

    Args:
        band: `band[j, k]` is H[j + k, j], or else `band[j]` is the diagonal. H is positive semidefinite.
        gradient: c.
        blocks: The rows.
        lower: Hard bounds on the unknowns. Equal bounds fix an unknown.
        upper: See `lower`.
        start: Where the search begins. It need not be feasible, but should be about the right size.
        fixed: The unknowns that stay exactly at `start`, whatever their bounds.
        wide: An equation that is not banded.
        tolerance: How far a hard row may pass its limit, in the row's own units.
        gap: The mean of slack × multiplier to reach, in the cost's units. Where the curvature is h, an
            unknown may end √(gap / h) from a limit that it only just touches.
        cancel: Asked about every millisecond, on this thread. It may return true, or raise.
        record: Whether to keep each iterate and its residual.
    """
    n = len(gradient)
    hessian = np.array(band, dtype=float, order="C").reshape(n, -1)
    unknowns = np.empty((4, n))
    unknowns[0], unknowns[1], unknowns[2], unknowns[3] = gradient, start, lower, upper
    if fixed is not None:
        np.copyto(unknowns[2:], unknowns[1], where=fixed)
    if wide is not None:
        blocks = [*blocks, RowBlock(np.arange(n)[None], wide.values, wide.target, wide.target, wide.price)]

    shapes = [block.columns.shape for block in blocks]
    count, entries = sum(m for m, _ in shapes), sum(m * k for m, k in shapes)
    columns, values = np.empty(entries, np.int64), np.empty(entries)
    starts, terms = np.zeros(count + 1, np.int64), np.empty((6, count))
    places, row, entry = [], 0, 0
    for block, (m, k) in zip(blocks, shapes, strict=True):
        rows, at = slice(row, row + m), slice(entry, entry + m * k)
        columns[at].reshape(m, k)[:], values[at].reshape(m, k)[:] = block.columns, block.values
        starts[row + 1 : row + m + 1] = k
        terms[0, rows], terms[1, rows], terms[2, rows], terms[3, rows] = block[2:6]
        terms[4, rows], terms[5, rows] = block.below or block[4:6]
        places.append(rows)
        row, entry = rows.stop, at.stop

    out, arrays = np.empty(n + count), (hessian, unknowns, columns, values, starts.cumsum(), terms)
    kernels = _module("solver.banded.search")
    workspace = kernels.begin(*arrays, wide is not None, tolerance, gap)
    ending, iterations, history = kernels.search(workspace, out, cancel, record)
    multipliers = [out[n:][rows] for rows in places]
    on_wide = 0.0 if wide is None else float(multipliers.pop()[0])
    course = (history[:, :n].copy(), history[:, n].copy()) if record else (None, None)
    return Solution(out[:n], _OUTCOMES[ending], iterations, multipliers, on_wide, *course)


_OUTCOMES = Outcome.CANCELLED, Outcome.CONVERGED, Outcome.NOT_CONVERGED
