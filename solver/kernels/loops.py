"""The loops that run a method on a road, a slice of iterations at a time and without the GIL."""

import math
from functools import cache
from typing import Any

import numba

from solver.arrays import Array, Indices
from solver.kernels.algebra import copy, inner
from solver.kernels.compiler import INDICES, MATRIX, VECTOR, compiled, helper
from solver.kernels.layout import LAST, A, B, C, V, X
from solver.kernels.sets import gap, measure, project
from solver.methods.catalogue import Method
from solver.methods.space import FORMULAS, State

# The test for the tolerance costs about a sweep, so it is made only this often.
_TEST_EVERY = 8
# Some methods run off to infinity when the sets have no common point. They are stopped here.
_RUNAWAY = 1e100

RUNNING, REACHED, DIVERGED = range(3)


@cache
def loop(method: Method) -> Any:
    """The compiled loop of one method."""
    while FORMULAS:
        helper(FORMULAS.pop())
    step = method._step

    def run(
        road: Array,
        judge: Array,
        strips: Array,
        starts: Indices,
        product: Array,
        k: int,
        end: int,
        goal: float,
        settled: float,
        tolerance: float,
        gaps: Array,
        frames: Array,
        stride: int,
    ) -> tuple[int, float, float, int]:
        """Advance from iteration `k` to `end`, or until the stop rule holds.

        With a tolerance, the rule is that X with its pins restored is within it. Without, it is the paper's:
        the gap is under `goal` and the last step was shorter than `settled`. If `gaps` has room, it gets
        each iteration's gap from `judge`, and `frames` gets every iterate whose number `stride` divides.

        Returns the iteration reached, the gap and the worst breach there, and how the loop ended.
        """
        sets = road, strips, starts
        m = len(product) // 3
        x, last = road[X], road[LAST]
        s = State(x, road[V], road[A], road[B], road[C], product[:m], product[m : 2 * m], product[2 * m :])
        first, frame, squares, worst, ending = k, 0, 0.0, 0.0, RUNNING
        while k < end and ending == RUNNING:
            if tolerance == 0:
                copy(last, x)
            step(sets, s, k)
            k += 1
            if tolerance == 0:
                squares, worst = measure(sets, x)
                if not squares < _RUNAWAY:
                    copy(x, last)
                    return k - 1, gap(sets, x), math.inf, DIVERGED
                if squares < goal and (settled == math.inf or inner(x, last, x, last) < settled * settled):
                    ending = REACHED
            elif k % _TEST_EVERY == 0 or k == end:
                copy(last, x)
                project(sets, 0, last)
                squares, worst = measure(sets, last)
                # The end of a slice is measured but not judged, so that slicing never changes a result.
                if worst <= tolerance and k % _TEST_EVERY == 0:
                    ending = REACHED
            if len(gaps):
                gaps[k - first - 1] = squares if tolerance == 0 else gap((judge, strips, starts), x)
                if k % stride == 0:
                    copy(frames[frame], x)
                    frame += 1
        return k, squares, worst, ending

    whole, real = numba.int64, numba.float64
    arguments = MATRIX, MATRIX, MATRIX, INDICES, MATRIX, whole, whole, real, real, real, VECTOR, MATRIX, whole
    return compiled(run, *arguments, label=step.__qualname__, nogil=True)
