"""A problem laid out for the kernels, with the point that a solve is moving."""

import heapq

import numba
import numpy as np

from solver.arrays import Array, Indices
from solver.kernels import checks, layout
from solver.kernels.compiler import INDICES, MATRIX, TABLE, VECTOR, compiled
from solver.kernels.layout import CEILING, FLOOR, PIVOT, V, X
from solver.kernels.loops import loop
from solver.methods.catalogue import Method
from solver.problem import Problem, Strips

_pack = compiled(layout.pack, TABLE, _nrt=True)
_read_out = compiled(checks.read_out, TABLE, MATRIX, MATRIX, INDICES, numba.boolean, VECTOR)
_pins_out_of_reach = compiled(checks.pins_out_of_reach, TABLE, numba.float64)

NO_VECTOR, NO_MATRIX = np.empty(0), np.empty((0, 0))
_NO_STRIPS = np.empty((0, 9)), np.zeros(1, dtype=np.int64)

__all__ = ["NO_MATRIX", "NO_VECTOR", "Road", "loop"]


class Road:
    """`matrix` holds the constraints in force, and `posed` the problem's own. Only a rescue parts them."""

    __slots__ = ("matrix", "posed", "problem", "starts", "strips")

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.matrix = self.posed = _pack(problem._table)
        self.strips, self.starts = _NO_STRIPS if problem.strips is None else self._lay_out(problem.strips)

    @property
    def slots(self) -> Indices:
        """Where each station stands in a point."""
        return layout.slot(np.arange(len(self.problem.start)), self.matrix.shape[1] // 6)

    def _lay_out(self, strips: Strips) -> tuple[Array, Indices]:
        squares = (strips.weights**2).sum(axis=1)
        per_square = np.divide(1, squares, out=np.zeros(len(strips)), where=squares > 1e-200)
        slots = self.slots[strips._columns(len(self.problem.start))]
        table = np.column_stack([slots, strips.weights, strips.lower, strips.upper, per_square])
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

    def read(self, restore_pins: bool) -> tuple[Array, float, float]:
        """Return the point's elevations, their worst breach of the problem, and its gap."""
        if self.posed is not self.matrix:
            self.posed[X] = self.matrix[X]
        out = np.empty(len(self.problem.start))
        worst, gap = _read_out(self.problem._table, self.posed, self.strips, self.starts, restore_pins, out)
        return out, worst, gap

    def write(self, elevations: Array) -> None:
        self.matrix[X, self.slots] = elevations

    def pins_out_of_reach(self, tolerance: float) -> bool:
        return bool(_pins_out_of_reach(self.problem._table, tolerance))

    def direct(self, signs: Array) -> None:
        """Make the problem convex: a segment rises (1), falls (−1), or is freed of its minimum grade (0)."""
        if self.posed is self.matrix:
            self.posed = self.matrix.copy()
        slots = self.slots[:-1]
        self.matrix[PIVOT, slots] = np.where(signs > 0, -np.inf, np.inf)
        self.matrix[FLOOR, slots] = np.where(
            signs == 0, -self.posed[CEILING, slots], self.posed[FLOOR, slots]
        )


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
