"""How a road is laid out for the vector kernels.

The road is cut into eight stretches of equal length, one to each lane of a vector: vector j of a point holds
the j-th station of every stretch. The length is a multiple of six, so all eight constraints that begin at a
vector belong to the same set, whether the set takes every second station or every third. A projector is then
one loop over whole vectors. Past the last station a point is zero, and a road is unconstrained.

A road is a matrix whose rows are as long as a point. The first ten are read as one run of records, one for
each vector, with the fields below: a single address then reaches all that a projection needs. A constraint
stands with its first station. The other rows are points, but for the last.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from solver.arrays import Array, Indices
from solver.kernels.compiler import helper
from solver.kernels.lanes import LANES, if_greater, load, root, spread, store
from solver.problem import MAX_CHANGE, MAX_GRADE, MIN_CHANGE, MIN_GRADE, PINNED, START, STATION

PIN = 0  # the elevation, or NaN where it is free
# A segment counts as rising if its rise exceeds PIVOT, and its size is its rise or fall accordingly.
# The size must lie between FLOOR and CEILING: β and α, or −α and α where there is no minimum grade.
PIVOT, FLOOR, CEILING, PER_RUN = range(1, 5)
# LOWER ≤ ⟨u, x⟩ ≤ UPPER for the unit normal u = (BEFORE, −BEFORE − AFTER, AFTER).
BEFORE, AFTER, LOWER, UPPER, TO_CHANGE = range(5, 10)
FIELDS = 10
# The points that every method works with share the matrix, which saves allocations and arguments.
X, V, A, B, C, LAST = range(10, 16)
FLAGS = 16  # its first number is 1 where no segment has a minimum grade
ROWS = 17

SMALLEST = 6 * LANES  # a point's length is a multiple of this

# The columns of the strips' table, after three slots and three weights.
STRIP_LOWER, STRIP_UPPER, STRIP_PER_SQUARE = range(6, 9)


@helper
def point_size(stations: int) -> int:
    return (stations + SMALLEST - 1) // SMALLEST * SMALLEST


@lru_cache(maxsize=4)
def slots(stations: int) -> Indices:
    """Where each station stands in a point, and then the padding."""
    lane, vector = np.divmod(np.arange(point_size(stations)), point_size(stations) // LANES)
    return vector * LANES + lane


@helper
def next_slot(p: int, size: int) -> int:
    return p + LANES if p + LANES < size else p + LANES + 1 - size


def write_in(elevations: Array, road: Array) -> None:
    p = 0
    for elevation in elevations:
        road[X, p], p = elevation, next_slot(p, road.shape[1])


@helper
def is_convex(road: Array) -> bool:
    return road[FLAGS, 0] != 0


@helper
def place(field: int, slot: Any) -> Any:
    """Where a field of a slot, or of an array of them, stands in the flattened road."""
    return (slot & -LANES) * (FIELDS - 1) + slot + field * LANES


@helper
def pack(table: Array, road: Array) -> None:
    """Lay out a problem's table as a road, with X and V at the start."""
    n, size = table.shape[1], road.shape[1]
    for p in range(0, size, LANES):
        for f in range(FIELDS):
            blank = math.nan if f == PIN else -math.inf if f == FLOOR else math.inf if f == CEILING else 0.0
            store(road, place(f, p), spread(blank))
        store(road, X * size + p, spread(0.0))
    p, road[FLAGS, 0] = 0, 1.0
    for i in range(n):
        store(road, place(PIN, p), table[PINNED, i])
        store(road, X * size + p, table[START, i])
        if i < n - 1:
            run = table[STATION, i + 1] - table[STATION, i]
            steepest, flattest = table[MAX_GRADE, i] * run, table[MIN_GRADE, i] * run
            if flattest > 0:
                road[FLAGS, 0] = 0.0
            store(road, place(FLOOR, p), flattest if flattest > 0 else -steepest)
            store(road, place(CEILING, p), steepest)
            store(road, place(PER_RUN, p), run)
            if i < n - 2:
                store(road, place(BEFORE, p), table[STATION, i + 2] - table[STATION, i + 1])
                store(road, place(LOWER, p), table[MIN_CHANGE, i])
                store(road, place(UPPER, p), table[MAX_CHANGE, i])
        p = next_slot(p, size)
    # The roots and divisions, which are slow, are made eight at a time on the runs that were just stored.
    for p in range(0, size, LANES):
        runs, ahead = load(road, place(PER_RUN, p)), load(road, place(BEFORE, p))
        per_norm = if_greater(ahead, 0.0, 1.0 / root(2.0 * (runs * runs + runs * ahead + ahead * ahead)), 0.0)
        scale = runs * ahead * per_norm
        store(road, place(PER_RUN, p), if_greater(runs, 0.0, 1.0 / runs, 0.0))
        store(road, place(BEFORE, p), ahead * per_norm)
        store(road, place(AFTER, p), runs * per_norm)
        store(road, place(LOWER, p), load(road, place(LOWER, p)) * scale)
        store(road, place(UPPER, p), load(road, place(UPPER, p)) * scale)
        store(road, place(TO_CHANGE, p), if_greater(scale, 0.0, 1.0 / scale, 0.0))
        store(road, V * size + p, load(road, X * size + p))
