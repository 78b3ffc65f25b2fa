"""The first two stages of a plain CycP+ solve in one compiled call.

Most problems take a few microseconds of sweeps, less than Python needs to go from stage to stage. When nobody
is watching or recording, the same kernels are therefore called from here, and give the same road.
"""

import math

import numba
import numpy as np

from solver.arrays import Array
from solver.kernels.compiler import TABLE, VECTOR, compiled
from solver.kernels.handover import FIRST_NOTE, REACHED, RUNNING, patience, review
from solver.kernels.loops import EPSILON, FINISHER, MARGIN, loop
from solver.kernels.packed import begin, read_out

_run = loop(FINISHER)
# A solve that fails here starts again, so little may be spent on it.
_LONGEST = 1024


def _two_stages(table: Array, tolerance: float, out: Array) -> tuple[int, int]:
    """Write a checked solution to `out`, and return each stage's iterations; or else return −1 and −1."""
    nothing, starts, no_gaps = np.empty((0, 0)), np.zeros(1, np.int64), out[:0]
    road, gap, hopeless = begin(table, nothing, starts, tolerance)
    if hopeless or read_out(table, road, nothing, False, tolerance, out) <= tolerance:
        return -1, -1
    goal, first = EPSILON * EPSILON * gap, 0
    for stage in range(2):
        within, k, end, earlier, ending = stage * MARGIN * tolerance, 0, FIRST_NOTE, math.inf, RUNNING
        while ending == RUNNING and end <= _LONGEST:
            k, gap, breach, ending = _run(
                road, road, nothing, starts, nothing, k, end, goal, within, no_gaps, nothing, 1
            )
            if ending == RUNNING:
                ending = review(k, gap, earlier, breach / tolerance, patience(road.shape[1], 0))
            end, earlier = 2 * end, gap
        if ending != REACHED:
            break
        if read_out(table, road, nothing, True, tolerance, out) <= tolerance:
            return (first, k) if stage else (k, 0)
        first = k
    return -1, -1


two_stages = compiled(_two_stages, TABLE, numba.float64, VECTOR, _nrt=True, nogil=True)
