"""A problem laid out for the kernels, with the point that a solve is moving."""

import heapq
import math

import numba
import numpy as np

from solver.arrays import Array, Indices
from solver.kernels import checks
from solver.kernels.compiler import INDICES, MATRIX, TABLE, VECTOR, compiled
from solver.kernels.lanes import LANES
from solver.kernels.layout import CEILING, FLOOR, PIVOT, ROWS, V, X, pack, place, point_size, slots
from solver.kernels.loops import FINISHER, loop
from solver.kernels.sets import squared_distances
from solver.methods.catalogue import Method
from solver.problem import Problem, Strips


def _new_road(table: Array, strips: Array, starts: Indices, tolerance: float) -> tuple[Array, float, bool]:
    size = point_size(table.shape[1])
    memory = np.empty(ROWS * size + LANES)
    skip = -(np.int64(memory.ctypes.data) // 8) % LANES  # so that no vector straddles two cache lines
    road = memory[skip : skip + ROWS * size].reshape((ROWS, size))
    pack(table, road)
    sets, x = (road, strips, starts), road[X]
    hopeless = checks.pins_out_of_reach(table, tolerance)
    return road, squared_distances(sets, x, math.inf), hopeless


begin = compiled(_new_road, TABLE, MATRIX, INDICES, numba.float64, _nrt=True)
read_out = compiled(checks.read_out, TABLE, MATRIX, MATRIX, numba.boolean, numba.float64, VECTOR)

NO_VECTOR, NO_MATRIX = np.empty(0), np.empty((0, 0))
_NO_STRIPS = np.empty((0, 9)), np.zeros(1, dtype=np.int64)


class PackedProblem:
    """`matrix` holds the constraints in force, and `posed` the problem's own. `direct` makes them differ."""

    def __init__(self, problem: Problem, tolerance: float = 0.0) -> None:
        self.problem = problem
        self.strips, self.starts = _NO_STRIPS if problem.strips is None else self._lay_out(problem.strips)
        self.matrix, self.start_gap, self.pins_out_of_reach = begin(
            problem._table, self.strips, self.starts, tolerance
        )
        self.posed = self.matrix

    @property
    def slots(self) -> Indices:
        """Where each station stands in a point."""
        return slots(len(self.problem.start))

    def _lay_out(self, strips: Strips) -> tuple[Array, Indices]:
        squares = (strips.weights**2).sum(axis=1)
        per_square = np.divide(1, squares, out=np.zeros(len(strips)), where=squares > 1e-200)
        places = self.slots[strips._columns(len(self.problem.start))]
        table = np.column_stack([places, strips.weights, strips.lower, strips.upper, per_square])
        groups = disjoint_groups(strips)
        starts = np.concatenate([[0], np.bincount(groups).cumsum()], dtype=np.int64)
        return np.ascontiguousarray(table[groups.argsort(kind="stable")]), starts

    def product_space(self, method: Method) -> Array:
        """The rows X, V and Z of a method's state, as they are before its first iteration."""
        if not method._product:
            return NO_MATRIX
        m = 5 + len(self.starts)
        rows = np.zeros((3 * m, self.matrix.shape[1]))
        rows[: 2 * m] = self.matrix[V]
        return rows

    def read(self) -> Array:
        """The point's elevations."""
        out = np.empty(len(self.problem.start))
        read_out(self.problem._table, self.matrix, self.strips, False, math.inf, out)
        return out

    def solution(self, restore_pins: bool, tolerance: float) -> Array | None:
        """The point's elevations, if they meet the problem as it was given."""
        out = np.empty(len(self.problem.start))
        worst = read_out(self.problem._table, self.matrix, self.strips, restore_pins, tolerance, out)
        return out if worst <= tolerance else None

    def write(self, elevations: Array) -> None:
        self.matrix[X, self.slots] = elevations

    def gap(self) -> float:
        """Σ d²(x, Cᵢ) over the problem's own sets. Advancing no iterations measures it."""
        self.posed[X] = self.matrix[X]
        arrays = self.posed, self.posed, self.strips, self.starts, NO_MATRIX
        return loop(FINISHER)(*arrays, 0, 0, 0.0, 0.0, NO_VECTOR, NO_MATRIX, 1)[1]

    def direct(self, signs: Array) -> None:
        """Make the problem convex: a segment rises (1), falls (−1), or is freed of its minimum grade (0)."""
        if self.posed is self.matrix:
            self.posed = self.matrix.copy()
        p, now, posed = self.slots[:-1], self.matrix.reshape(-1), self.posed.reshape(-1)
        now[place(PIVOT, p)] = np.where(signs > 0, -np.inf, np.inf)
        now[place(FLOOR, p)] = np.where(signs == 0, -posed[place(CEILING, p)], posed[place(FLOOR, p)])


def disjoint_groups(strips: Strips) -> Indices:
    """Give each strip a group in which no other weighs the same station.

    Taken in order of their first weighted station, intervals need no more groups than overlap at one place.
    """
    weighted = strips.weights != 0
    begins = strips.first + weighted.argmax(axis=1)
    ends = (strips.first + 2 - weighted[:, ::-1].argmax(axis=1)).tolist()
    groups = np.empty(len(strips), dtype=np.int64)
    busy: list[tuple[int, int]] = []  # a heap of each group's last station, and the group
    for r, begin in zip(begins.argsort(kind="stable").tolist(), np.sort(begins).tolist(), strict=True):
        groups[r] = group = heapq.heappop(busy)[1] if busy and busy[0][0] < begin else len(busy)
        heapq.heappush(busy, (ends[r], group))
    return groups
