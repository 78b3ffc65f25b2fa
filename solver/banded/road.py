"""The nearest road to a point, as a banded program."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from solver.arrays import Array
from solver.banded import packing as p
from solver.banded.search import begin, search
from solver.banded.workspace import CONVERGED
from solver.kernels.compiler import TABLE, compiled
from solver.problem import MAX_CHANGE, MAX_GRADE, MIN_CHANGE, MIN_GRADE, PINNED, STATION, Problem

# An elevation may end the root of this from a limit that it only just touches.
_GAP = 1e-10
_NO_STRIPS = np.empty((0, 6))
_GIVEN = TABLE.copy(ndim=1)


def _workspace(table: Array, strips: Array, point: Array, signs: Array, tolerance: float) -> tuple[Any, ...]:
    """Lay out the grades, the grade changes and the strips, each in the units of the problem's tolerance."""
    n = table.shape[1]
    rows = 2 * n - 3 + len(strips)
    band, unknowns, terms = np.empty((n, 1)), np.empty((4, n)), np.empty((6, rows))
    columns, values, starts = np.empty(3 * rows, np.int64), np.empty(3 * rows), np.empty(rows + 1, np.int64)
    for i in range(n):
        pin, free = table[PINNED, i], table[PINNED, i] != table[PINNED, i]
        band[i, 0], unknowns[p.COST, i], unknowns[p.START, i] = 1.0, -point[i], point[i]
        unknowns[p.FLOOR, i], unknowns[p.CEILING, i] = -math.inf if free else pin, math.inf if free else pin
    starts[0] = 0
    for r in range(rows):
        if r < n - 1:
            first, sign, per_run = (
                r,
                signs[r] if len(signs) else 0.0,
                1 / (table[STATION, r + 1] - table[STATION, r]),
            )
            a, b, c = -per_run, per_run, 0.0
            lower = table[MIN_GRADE, r] if sign > 0 else -table[MAX_GRADE, r]
            upper = -table[MIN_GRADE, r] if sign < 0 else table[MAX_GRADE, r]
        elif r < 2 * n - 3:
            first = r - (n - 1)
            a, c = values[3 * first + 1], values[3 * first + 4]
            b, lower, upper = -a - c, table[MIN_CHANGE, first], table[MAX_CHANGE, first]
        else:
            row = strips[r - (2 * n - 3)]
            first, a, b, c, lower, upper = int(row[0]), row[1], row[2], row[3], row[4], row[5]
        columns[3 * r], columns[3 * r + 1], columns[3 * r + 2] = first, first + 1, first + 2
        values[3 * r], values[3 * r + 1], values[3 * r + 2], starts[r + 1] = a, b, c, 3 * r + 3
        terms[p.LOWER, r], terms[p.UPPER, r] = lower, upper
        terms[p.PRICE_ABOVE, r] = terms[p.PRICE_BELOW, r] = math.inf
        terms[p.STIFFNESS_ABOVE, r] = terms[p.STIFFNESS_BELOW, r] = 0.0
    return begin(band, unknowns, columns, values, starts, terms, False, tolerance, _GAP)


_begin = compiled(_workspace, TABLE, TABLE, _GIVEN, _GIVEN, numba.float64, _nrt=True, nogil=True)


def nearest_road(
    problem: Problem, point: Array, signs: Array, tolerance: float, attend: Callable[[], None] | None
) -> tuple[Array | None, int]:
    """The road nearest to `point`, or None if the search did not converge; and its iterations.

    A segment rises (1), falls (−1) or has no minimum grade (0), by `signs`. If that is empty, none has one.
    """
    strips, out = _NO_STRIPS if problem.strips is None else problem.strips._table, np.empty(len(point))
    ending, iterations, _ = search(
        _begin(problem._table, strips, point, signs, tolerance / 2), out, attend, False
    )
    return out if ending == CONVERGED else None, iterations
