"""Choosing which segments rise and which fall, which makes a problem with a minimum grade convex."""

import math
from collections.abc import Iterator

import numpy as np

from solver.arrays import Array
from solver.kernels.compiler import MATRIX, TABLE, VECTOR, compiled
from solver.problem import MAX_CHANGE, MAX_GRADE, MIN_CHANGE, MIN_GRADE, STATION, Problem


def _cheapest(table: Array, grades: Array, came_from: Array, signs: Array) -> None:
    """Choose the signs that change `grades` least, turning only where the grade may change enough to turn.

    A dynamic program over two states: 0 for a falling segment, and 1 for a rising one.
    """
    falling = rising = 0.0
    for i in range(len(grades)):
        least = table[MIN_GRADE, i]
        came_from[i, 0], came_from[i, 1] = 0.0, 1.0
        if i > 0:
            turn = least + table[MIN_GRADE, i - 1]
            if rising < falling and table[MIN_CHANGE, i - 1] <= -turn:
                falling, came_from[i, 0] = rising, 1.0
            elif falling < rising and table[MAX_CHANGE, i - 1] >= turn:
                rising, came_from[i, 1] = falling, 0.0
        run = table[STATION, i + 1] - table[STATION, i]
        falling += run * max(0.0, grades[i] + least)
        rising += run * max(0.0, least - grades[i])
    state = 1 if rising < falling else 0
    for i in range(len(grades) - 1, -1, -1):
        signs[i] = 0.0 if table[MIN_GRADE, i] == 0 else 2.0 * state - 1
        state = int(came_from[i, state])


_choose = compiled(_cheapest, TABLE, VECTOR, MATRIX, VECTOR)


def likely_signs(problem: Problem, elevations: Array) -> Iterator[Array]:
    """Yield signs to try, from a road that meets everything but the minimum grade."""
    grades = np.diff(elevations) / np.diff(problem.stations)
    signs = np.empty(len(grades))
    _choose(problem._table, grades, np.empty((len(grades), 2)), signs)
    yield signs
