"""The loops that run a method on a road, a slice of iterations at a time and without the GIL."""

import math
from functools import cache
from threading import Lock
from typing import Any

import numba

from solver.arrays import Array, Indices
from solver.kernels.algebra import copy, inner
from solver.kernels.compiler import INDICES, MATRIX, VECTOR, compiled, helper
from solver.kernels.handover import DIVERGED, REACHED, RUNNING
from solver.kernels.layout import LAST, A, B, C, V, X
from solver.kernels.sets import breach, restore_pins, squared_distances
from solver.methods.catalogue import BEST_APPROXIMATION, METHODS, Method
from solver.methods.space import FORMULAS, State

EPSILON = 5e-3  # of the paper's stop rule
FINISHER = METHODS["CycP+"]
# The share of the tolerance that the finisher aims for. The rest covers rounding in its measure.
MARGIN = 0.99

# The test for the tolerance costs a good part of a sweep, so it is made only this often.
_TEST_EVERY = 4
# Some methods run off to infinity when the sets have no common point. They are stopped here.
_RUNAWAY = 1e100

_registering = Lock()


@cache
def loop(method: Method) -> Any:
    """The compiled loop of one method."""
    with _registering:
        while FORMULAS:
            helper(FORMULAS.pop())
    step, finisher, settles = method._step, method is FINISHER, method.family == BEST_APPROXIMATION

    def run(
        road: Array,
        posed: Array,
        strips: Array,
        starts: Indices,
        product: Array,
        k: int,
        end: int,
        goal: float,
        tolerance: float,
        gaps: Array,
        frames: Array,
        stride: int,
    ) -> tuple[int, float, float, int]:
        """Advance from iteration `k` to `end`, or until the stop rule holds.

        The finisher may be given a tolerance, and then stops once X with its pins restored is within it.
        Otherwise the rule is the paper's: the gap is under `goal` and, for best approximation, the last step
        was short. If `gaps` has room, it gets each iteration's gap from the problem as `posed`, and `frames`
        gets each iterate whose number is a multiple of `stride`, a power of two.

        Returns the iteration reached, the gap and the worst breach there, and how the loop ended. The
        two measures serve to review a stage that must go on, and are NaN once the rule holds.
        """
        sets = road, strips, starts
        m = len(product) // 3
        x, last = road[X], road[LAST]
        s = State(x, road[V], road[A], road[B], road[C], product[:m], product[m : 2 * m], product[2 * m :])
        first, frame, ending = k, 0, RUNNING
        while k < end and ending == RUNNING:
            if not finisher:
                copy(last, x)
            step(sets, s, k)
            k += 1
            squares = 0.0
            if len(gaps) or tolerance == 0:
                # Most of the time, a part of the sum is enough to show that the goal is not yet met.
                enough = goal if finisher and not len(gaps) else math.inf
                squares = squared_distances((posed, strips, starts), x, enough)
            if not finisher:
                if not squares < _RUNAWAY:
                    copy(x, last)
                    k, ending = k - 1, DIVERGED
                    break
                if squares < goal and (not settles or inner(x, last, x, last) < EPSILON * EPSILON):
                    ending = REACHED
            elif tolerance == 0:
                if squares < goal:
                    ending = REACHED
            elif k % _TEST_EVERY == 0:
                restore_pins(road, last, x, x.size)
                if breach(sets, last, tolerance) <= tolerance:
                    ending = REACHED
            if len(gaps):
                gaps[k - first - 1] = squares
                if k & (stride - 1) == 0:
                    copy(frames[frame], x)
                    frame += 1
        if ending == REACHED:
            return k, math.nan, math.nan, ending
        restore_pins(road, last, x, x.size)
        return k, squared_distances(sets, x, math.inf), breach(sets, last, math.inf), ending

    whole, real = numba.int64, numba.float64
    arguments = MATRIX, MATRIX, MATRIX, INDICES, MATRIX, whole, whole, real, real, VECTOR, MATRIX, whole
    return compiled(run, *arguments, label=step.__qualname__, nogil=True)
