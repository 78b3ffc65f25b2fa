"""How a road is laid out for the vector kernels.

Station i stands in row i mod 6 and column i div 6, and a point is those six rows end to end. Every one of
the paper's sets then pairs whole rows, so its projector is a few loops over neighbouring numbers with no
branch. Rows are padded to whole vectors. The padding is zero in a point, and unconstrained in a road.

A road is a matrix with the rows named below. Each constraint stands in the slot of its first station.
"""

import math

import numpy as np

from solver.arrays import Array
from solver.kernels.compiler import helper
from solver.kernels.lanes import LANES
from solver.problem import MAX_CHANGE, MAX_GRADE, MIN_CHANGE, MIN_GRADE, PINNED, START, STATION

PIN = 0  # the elevation, or NaN where it is free
# A segment counts as rising if its rise exceeds PIVOT, and its size is its rise or fall accordingly.
# The size must lie between FLOOR and CEILING: β and α, or −α and α where there is no minimum grade.
PIVOT, FLOOR, CEILING, PER_RUN = range(1, 5)
# LOWER ≤ ⟨u, x⟩ ≤ UPPER for the unit normal u = (BEFORE, −BEFORE − AFTER, AFTER).
BEFORE, AFTER, LOWER, UPPER, TO_CHANGE = range(5, 10)
# The points that every method works with follow in the same matrix, which saves allocations and arguments.
X, V, A, B, C, LAST = range(10, 16)
ROWS = 16

# The columns of the strips' table, after three slots and three weights.
STRIP_LOWER, STRIP_UPPER, STRIP_PER_SQUARE = range(6, 9)


@helper
def slot(i: int, width: int) -> int:
    return i % 6 * width + i // 6


def pack(table: Array) -> Array:
    """Lay out a problem's table as a road, with X and V at the start."""
    n = table.shape[1]
    width = (n + 6 * LANES - 1) // (6 * LANES) * LANES
    memory = np.empty(ROWS * 6 * width + LANES)
    skip = -(np.int64(memory.ctypes.data) // 8) % LANES  # so that no vector straddles two cache lines
    road = memory[skip : skip + ROWS * 6 * width].reshape((ROWS, 6 * width))
    for row in range(ROWS):
        blank = math.nan if row == PIN else -math.inf if row == FLOOR else math.inf if row == CEILING else 0.0
        for p in range(6 * width):
            road[row, p] = blank
    for i in range(n):
        p = slot(i, width)
        road[PIN, p] = table[PINNED, i]
        road[X, p] = road[V, p] = table[START, i]
        if i < n - 1:
            run = table[STATION, i + 1] - table[STATION, i]
            road[CEILING, p] = table[MAX_GRADE, i] * run
            road[FLOOR, p] = table[MIN_GRADE, i] * run if table[MIN_GRADE, i] > 0 else -road[CEILING, p]
            road[PER_RUN, p] = 1 / run
            if i < n - 2:
                ahead = table[STATION, i + 2] - table[STATION, i + 1]
                per_norm = 1 / math.sqrt(2 * (run * run + run * ahead + ahead * ahead))
                scale = run * ahead * per_norm
                road[BEFORE, p], road[AFTER, p] = ahead * per_norm, run * per_norm
                road[LOWER, p], road[UPPER, p] = table[MIN_CHANGE, i] * scale, table[MAX_CHANGE, i] * scale
                road[TO_CHANGE, p] = 1 / scale
    return road
