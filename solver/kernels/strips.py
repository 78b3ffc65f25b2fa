"""Laying out a problem's strips for the kernels, in the fewest sets within which no two share a station."""

import numba
import numpy as np

from solver.arrays import Array, Indices
from solver.kernels.compiler import TABLE, compiled, helper
from solver.kernels.lanes import LANES
from solver.kernels.layout import STRIP_LOWER, STRIP_PER_SQUARE, STRIP_UPPER, point_size
from solver.problem import Strips


@helper
def _sort(keys: Indices, tally: Indices, order: Indices) -> None:
    """List the rows by their keys, ties in their own order. `tally` gets where each key's rows end."""
    for key in range(len(tally)):
        tally[key] = 0
    for key in keys:
        tally[key + 1] += 1
    for key in range(1, len(tally)):
        tally[key] += tally[key - 1]
    for r in range(len(keys)):
        order[tally[keys[r]]] = r
        tally[keys[r]] += 1


def _lay_out(rows: Array, stations: int) -> tuple[Array, Indices, Indices]:
    """Taken in order of their first weighted station, intervals need no more sets than overlap at a place."""
    m, length = len(rows), point_size(stations) // LANES
    work, tally = np.empty((5, m), np.int64), np.empty(max(stations + 2, m) + 1, np.int64)
    begins, ends, by_begin, by_end, groups = work[0], work[1], work[2], work[3], work[4]
    for r in range(m):
        begins[r] = int(rows[r, 0]) + (0 if rows[r, 1] else 1 if rows[r, 2] else 2 if rows[r, 3] else 0)
        ends[r] = int(rows[r, 0]) + (2 if rows[r, 3] else 1 if rows[r, 2] else 0)
    _sort(begins, tally, by_begin)
    _sort(ends, tally, by_end)
    count = freed = 0
    for r in by_begin:
        if ends[by_end[freed]] < begins[r]:
            groups[r], freed = groups[by_end[freed]], freed + 1
        else:
            groups[r], count = count, count + 1

    table, starts = np.empty((m, 9)), np.empty(count + 1, np.int64)
    _sort(groups, tally, by_begin)
    for group in range(count + 1):
        starts[group] = tally[group - 1] if group else 0
    for i in range(m):
        row, square = rows[by_begin[i]], 0.0
        for j in range(3):
            station = min(int(row[0]) + j, stations - 1)
            table[i, j], table[i, 3 + j] = station % length * LANES + station // length, row[1 + j]
            square += row[1 + j] * row[1 + j]
        table[i, STRIP_LOWER], table[i, STRIP_UPPER] = row[4], row[5]
        table[i, STRIP_PER_SQUARE] = 1 / square if square > 1e-200 else 0.0
    return table, starts, groups


_compiled = compiled(_lay_out, TABLE, numba.int64, _nrt=True)


def lay_out_strips(strips: Strips, stations: int) -> tuple[Array, Indices, Indices]:
    """The kernels' table of the strips, where each set begins in it, and the set of each strip."""
    return _compiled(strips._table, stations)
