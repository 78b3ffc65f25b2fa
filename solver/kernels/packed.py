"""A problem laid out for the kernels, with the point that a solve is moving."""

import math

import numba
import numpy as np

from solver.arrays import Array, Indices
from solver.kernels import checks
from solver.kernels.compiler import INDICES, MATRIX, TABLE, VECTOR, compiled
from solver.kernels.layout import CEILING, FLOOR, PIVOT, V, X, place, slots, write_in
from solver.kernels.loops import loop
from solver.kernels.opening import opening
from solver.kernels.sets import squared_distances
from solver.kernels.strips import lay_out_strips
from solver.methods.catalogue import Method
from solver.problem import Problem
from solver.trace import NO_MATRIX, NO_TAPE, Tape


def _gap(posed: Array, strips: Array, starts: Indices, road: Array) -> float:
    return squared_distances((posed, strips, starts), road[X], math.inf)


_measure_gap = compiled(_gap, MATRIX, MATRIX, INDICES, MATRIX)
_read_out = compiled(checks.read_out, TABLE, MATRIX, MATRIX, numba.boolean, numba.float64, VECTOR)
_write_in = compiled(write_in, TABLE.copy(ndim=1), MATRIX)
_NO_STRIPS = np.empty((0, 9)), np.zeros(1, dtype=np.int64), None


class PackedProblem:
    """Making one is the `opening` of a solve, with up to `sweeps` of CycP+.

    Attributes:
        matrix: The constraints in force, and the points.
        posed: The problem's own constraints. It is `matrix` until `direct` changes that.
        finding, opened: What the opening found, and its road if that is SOLVED.
        k, met, ending: How far its sweeps came, as `advance` returns them.
    """

    def __init__(
        self,
        problem: Problem,
        tolerance: float = 0.0,
        finish: bool = False,
        sweeps: int = 0,
        tape: Tape = NO_TAPE,
    ) -> None:
        n, given = len(problem.start), problem.strips
        strips, starts, _ = _NO_STRIPS if given is None else lay_out_strips(given, n)
        self.problem, self.strips, self.starts, self.opened = problem, strips, starts, np.empty(n)
        self.matrix, gap, self.finding, self.k, self.met, self.ending, frame = opening(
            problem._table, strips, starts, tolerance, finish, sweeps,
            tape.proximity, tape.frames, tape.kept, tape.density, self.opened,
        )  # fmt: skip
        self.posed, self.start_gap, tape.filled = self.matrix, gap or 1.0, frame

    @property
    def slots(self) -> Indices:
        """Where each station stands in a point, and then the padding."""
        return slots(len(self.problem.start))

    def advance(
        self,
        method: Method,
        product: Array,
        k: int,
        end: int,
        goal: float = 0.0,
        tolerance: float = 0.0,
        tape: Tape = NO_TAPE,
    ) -> tuple[int, int, int]:
        """Run `loops.loop`. Return the iteration reached, the one that met `goal` or 0, and the ending."""
        k, met, ending, tape.filled = loop(method)(
            self.matrix, self.posed, self.strips, self.starts, product,
            k, end, self.start_gap, goal, tolerance,
            self.slots, tape.proximity, tape.frames, tape.kept, tape.filled, tape.density,
        )  # fmt: skip
        return k, met, ending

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
        return self.matrix[X].take(self.slots[: len(self.problem.start)])

    def solution(self, restore_pins: bool, tolerance: float) -> Array | None:
        """The point's elevations, if they meet the problem as it was given."""
        out = np.empty(len(self.problem.start))
        worst = _read_out(self.problem._table, self.matrix, self.strips, restore_pins, tolerance, out)
        return out if worst <= tolerance else None

    def write(self, elevations: Array) -> None:
        _write_in(elevations, self.matrix)

    def proximity(self) -> float:
        """The paper's d(x) (e:d), over the problem's own sets."""
        return math.sqrt(_measure_gap(self.posed, self.strips, self.starts, self.matrix) / self.start_gap)

    def direct(self, signs: Array) -> None:
        """Make the problem convex: a segment rises (1), falls (−1), or is freed of its minimum grade (0)."""
        if self.posed is self.matrix:
            self.posed = self.matrix.copy()
        p, now, posed = self.slots[: len(signs)], self.matrix.reshape(-1), self.posed.reshape(-1)
        now[place(PIVOT, p)] = np.where(signs > 0, -np.inf, np.inf)
        now[place(FLOOR, p)] = np.where(signs == 0, -posed[place(CEILING, p)], posed[place(FLOOR, p)])
