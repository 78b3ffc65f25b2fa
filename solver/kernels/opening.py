"""The compiled call with which every solve begins, and most end.

Most problems take a few microseconds of sweeps, less than Python needs to go from one step to the next. So
one call lays the problem out, judges the start, runs CycP+'s first slice, records it, and checks the road.
"""

import math

import numba
import numpy as np

from solver.arrays import Array, Indices
from solver.kernels.checks import pins_out_of_reach, read_out
from solver.kernels.compiler import INDICES, MATRIX, TABLE, VECTOR, compiled
from solver.kernels.lanes import LANES
from solver.kernels.layout import ROWS, X, next_slot, pack, point_size
from solver.kernels.loops import EPSILON, FINISHER, REACHED, RUNNING, keep, loop
from solver.kernels.sets import squared_distances

# What the opening finds.
OPEN, SOLVED, PINS_OUT_OF_REACH = range(3)

_sweeps = loop(FINISHER)


def _opening(
    table: Array,
    strips: Array,
    starts: Indices,
    tolerance: float,
    finish: bool,
    end: int,
    proximity: Array,
    frames: Array,
    kept: Indices,
    density: int,
    out: Array,
) -> tuple[Array, float, int, int, int, int, int]:
    """Run up to `end` sweeps, as `loops.loop` does. If SOLVED, `out` and the last frame hold the road.

    Returns the laid-out road, the start's gap, the finding, and the loop's four results.
    """
    n = table.shape[1]
    size = point_size(n)
    memory = np.empty(ROWS * size + LANES)
    skip = -(np.int64(memory.ctypes.data) // 8) % LANES  # so that no vector straddles two cache lines
    road = memory[skip : skip + ROWS * size].reshape((ROWS, size))
    pack(table, road)
    start_gap = squared_distances((road, strips, starts), road[X], math.inf)
    solved = read_out(table, road, strips, False, tolerance, out) <= tolerance

    slots, frame = np.empty(size if len(kept) else 0, np.int64), 0
    if len(kept):
        p = 0
        for i in range(size):
            slots[i], p = p, next_slot(p, size)
        keep(road[X], slots, 0, frames, kept, 0)
        proximity[0], frame = 0.0 if solved else 1.0, 1
    if solved:
        return road, start_gap, SOLVED, 0, 0, REACHED, frame
    if finish and pins_out_of_reach(table, tolerance):
        return road, start_gap, PINS_OUT_OF_REACH, 0, 0, RUNNING, frame

    k, met, ending, frame = _sweeps(
        road, road, strips, starts, road[:0], 0, end, start_gap or 1.0, EPSILON, tolerance if finish else 0.0,
        slots, proximity, frames, kept, frame, density,
    )  # fmt: skip
    solved = ending == REACHED and read_out(table, road, strips, finish, tolerance, out) <= tolerance
    for i in range(n if solved and frame else 0):
        frames[frame - 1, i] = out[i]
    return road, start_gap, SOLVED if solved else OPEN, k, met, ending, frame


_WHOLE = numba.int64
opening = compiled(
    _opening,
    *(TABLE, MATRIX, INDICES, numba.float64, numba.boolean, _WHOLE, VECTOR, MATRIX, INDICES, _WHOLE, VECTOR),
    _nrt=True,
    nogil=True,
)
