"""The compiled search for a road's worst points under a limit. Importing this module compiles or loads it.

It repeats `Limit.shortfall`, which is the readable form and the checker's own, and a test holds it to that.
"""

import numba
import numpy as np

from roadeditor.model.values import Flags, Floats
from solver.kernels.compiler import MATRIX, TABLE, compiled, helper

_VALUES = numba.types.Array(numba.float64, 1, "C", readonly=True)
_FLAGS = numba.types.Array(numba.boolean, 1, "C", readonly=True)


@helper
def _piece(pvis: Floats, j: int, start: float) -> tuple[float, float, float, float]:
    """The parabola after `start` on tangent j: its elevation, grade and half curvature, and its end."""
    grade = (pvis[1, j + 1] - pvis[1, j]) / (pvis[0, j + 1] - pvis[0, j])
    height, bow, end = pvis[1, j] + grade * (start - pvis[0, j]), 0.0, pvis[0, j + 1]
    for row in range(3, pvis.shape[0], 2):
        for i in range(j, j + 2):
            share, turn, length = pvis[2, i], pvis[row, i], pvis[row + 1, i]
            half = (1 - share if i == j else -share) * length
            tip = pvis[0, i] + half
            if turn != 0 and tip != pvis[0, i]:
                if tip > start:
                    end = min(end, tip)
                if (tip > start) == (i == j):
                    own = turn * share * (1 - share) * length / (2 * half * half)
                    height += own * (start - tip) ** 2
                    grade += 2 * own * (start - tip)
                    bow += own
    return height, grade, bow, end


@helper
def _offer(found: Floats, slot: int, station: float, line: float, past: float, settled: Floats) -> None:
    if past > found[2, slot]:
        before = 0
        while before < settled.size and settled[before] < station:
            before += 1
        if before % 2 == 0:
            found[0, slot], found[1, slot], found[2, slot] = station, line, past


def _worst(
    pvis: Floats,
    t: Floats,
    z: Floats,
    joined: Flags,
    limit: tuple[float, float, float, float],
    settled: Floats,
    by_piece: bool,
    found: Floats,
) -> int:
    """Fill a column of `found` for each tangent, or each piece of one, that passes `found[2]`. Count them.

    `pvis` has rows of stations, elevations and shares, then of turns and lengths for each set of curves.
    The line is the polyline `t`, `z`, raised by the limit's level.
    """
    start, end, level, side = limit
    count, k, least = 0, 0, found[2, 0]
    for j in range(pvis.shape[1] - 1):
        a, last = max(start, pvis[0, j]), min(end, pvis[0, j + 1])
        while a <= last:
            height, grade, bow, b = _piece(pvis, j, a)
            b = min(b, last)
            while k + 1 < t.size and t[k + 1] < a:
                k += 1
            for m in range(k, t.size):
                if t[m] > b:
                    break
                if t[m] >= a:
                    u, line = t[m] - a, z[m] + level
                    _offer(found, count, t[m], line, side * (line - height - u * (grade + bow * u)), settled)
                if m + 1 < t.size and joined[m] and t[m + 1] > t[m]:
                    slope = (z[m + 1] - z[m]) / (t[m + 1] - t[m])
                    vertex = a + (slope - grade) / (2 * bow) if side * bow > 0 else a
                    for at in (a, min(max(vertex, a), b), b):
                        if t[m] < at < t[m + 1]:
                            u, line = at - a, z[m] + level + slope * (at - t[m])
                            past = side * (line - height - u * (grade + bow * u))
                            _offer(found, count, at, line, past, settled)
            if (by_piece or b == last) and found[2, count] > least:
                count += 1
            a = b if b < last else np.inf
    return count


worst = compiled(
    _worst,
    TABLE,
    _VALUES,
    _VALUES,
    _FLAGS,
    numba.types.UniTuple(numba.float64, 4),
    _VALUES,
    numba.boolean,
    MATRIX,
)
