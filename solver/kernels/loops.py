"""The loops that run a method on a road, a slice of iterations at a time and without the GIL."""

import math
from functools import cache
from threading import Lock
from typing import Any

import numba

from solver.arrays import Array, Indices
from solver.kernels.algebra import copy, inner
from solver.kernels.compiler import INDICES, MATRIX, VECTOR, compiled, helper
from solver.kernels.lanes import LANES, gather, store
from solver.kernels.layout import LAST, A, B, C, V, X
from solver.kernels.sets import breach, restore_pins, squared_distances
from solver.methods.catalogue import BEST_APPROXIMATION, METHODS, Method
from solver.methods.space import FORMULAS, State

EPSILON = 5e-3  # of the paper's stop rule
MAX_ITERATIONS = 5000  # the paper's cap
FINISHER = METHODS["CycP+"]

# How a slice of iterations ends.
RUNNING = 0
REACHED = 1  # its stop rule holds
DIVERGED = 2  # it ran off toward infinity

# The share of the tolerance that the finisher aims for. The rest covers rounding in its measure.
_MARGIN = 0.99
# The test for the tolerance costs a good part of a sweep, so it is made only this often.
_TEST_EVERY = 4
# Some methods run off to infinity when the sets have no common point. They are stopped here.
_RUNAWAY = 1e100

_registering = Lock()


@helper
def keep(x: Array, slots: Indices, k: int, frames: Array, kept: Indices, frame: int) -> None:
    """Make x, in station order, the given frame. The end of it may spill into the next."""
    n = frames.shape[1]
    for i in range(0, n, LANES):
        store(frames, frame * n + i, gather(x, 0, slots, i))
    kept[frame] = k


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
        start_gap: float,
        goal: float,
        tolerance: float,
        slots: Indices,
        proximity: Array,
        frames: Array,
        kept: Indices,
        frame: int,
        density: int,
    ) -> tuple[int, int, int, int]:
        """Advance from iteration `k` to `end`, or until the stop rule holds.

        The paper's rule is that d(x) is under `goal` and, for best approximation, that the last step was
        short. Given a tolerance, the finisher goes on from there until X with its pins restored is within it.

        If `proximity` has room, it gets each iteration's d(x) for the problem as `posed`. If `frames` has, it
        gets `density` iterates for each doubling of k, from row `frame` on, and the one that met the rule.

        Returns the iteration reached, the one that met the paper's rule or else 0, the ending, and the next
        free frame.
        """
        sets = road, strips, starts
        m = len(product) // 3
        x, last = road[X], road[LAST]
        s = State(x, road[V], road[A], road[B], road[C], product[:m], product[m : 2 * m], product[2 * m :])
        goal, within = goal * goal * start_gap, _MARGIN * tolerance
        met, ending, stride = 0, RUNNING, 1
        while k < end and ending == RUNNING:
            if not finisher:
                copy(last, x)
            step(sets, s, k)
            k += 1
            squares = 0.0
            if len(proximity) or goal > 0 or not finisher:
                # Most of the time, a part of the sum is enough to show that the goal is not yet met.
                enough = goal if finisher and not len(proximity) else math.inf
                squares = squared_distances((posed, strips, starts), x, enough)
            if not finisher and not squares < _RUNAWAY:
                copy(x, last)
                return k - 1, met, DIVERGED, frame
            if squares < goal and (not settles or inner(x, last, x, last) < EPSILON * EPSILON):
                met, goal = k, 0.0
                if not (finisher and tolerance > 0):
                    ending = REACHED
            if finisher and tolerance > 0 and goal == 0 and (k == met or k % _TEST_EVERY == 0):
                restore_pins(road, last, x, x.size)
                if breach(sets, last, within) <= within:
                    ending = REACHED
            if len(proximity):
                proximity[k] = math.sqrt(squares / start_gap)
            if len(kept):
                while k > 2 * stride * density:
                    stride *= 2
                if k & (stride - 1) == 0 or k == met or ending == REACHED:
                    keep(x, slots, k, frames, kept, frame)
                    frame += 1
        return k, met, ending, frame

    whole, real = numba.int64, numba.float64
    problem, record = (
        (MATRIX, MATRIX, MATRIX, INDICES, MATRIX),
        (INDICES, VECTOR, MATRIX, INDICES, whole, whole),
    )
    return compiled(
        run, *problem, whole, whole, real, real, real, *record, label=step.__qualname__, nogil=True
    )
