"""Choosing which segments rise and which fall, which makes a problem with a minimum grade convex."""

import numpy as np

from solver.arrays import Array
from solver.kernels.compiler import MATRIX, TABLE, VECTOR, compiled
from solver.problem import MAX_CHANGE, MIN_CHANGE, MIN_GRADE, STATION, Problem


def _cheapest(table: Array, grades: Array, barred: Array, came_from: Array, signs: Array) -> None:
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
        falling += run * max(0.0, grades[i] + least) + barred[i, 0]
        rising += run * max(0.0, least - grades[i]) + barred[i, 1]
    state = 1 if rising < falling else 0
    for i in range(len(grades) - 1, -1, -1):
        signs[i] = 0.0 if table[MIN_GRADE, i] == 0 else 2.0 * state - 1
        state = int(came_from[i, state])


_choose = compiled(_cheapest, TABLE, VECTOR, MATRIX, MATRIX, VECTOR)


def barred_directions(problem: Problem, tolerance: float) -> Array:
    """For each segment, the cost of falling and of rising: infinite where no solution can do so, else 0.

    Segments between which the grade cannot change enough to turn form a block with one direction. That
    direction is barred if, with it, the road could not get from some pin to the next. A block barred both
    ways proves the problem infeasible.
    """
    run = np.diff(problem.stations)
    least = np.maximum(problem.min_grade - tolerance, 0)
    turn = least[:-1] + least[1:] - tolerance
    tied = (
        (problem.min_grade_change > -turn) & (problem.max_grade_change < turn) & (least[:-1] * least[1:] > 0)
    )
    block = np.concatenate([[0], np.cumsum(~tied)])
    # Span j runs from pin j − 1 to pin j. The first and the last are open, and bar nothing.
    span = np.searchsorted(np.fromiter(problem.pins, dtype=np.int64), np.arange(len(run)), side="right")
    climb = np.diff([np.nan, *problem.pins.values(), np.nan])[span]
    piece = block + span
    reach = (problem.max_grade + tolerance) * run
    whole = np.bincount(piece)[piece] == np.bincount(span)[span]
    with np.errstate(invalid="ignore"):  # an unlimited grade gives NaN, which bars nothing
        others = np.where(whole, 0, np.bincount(span, reach)[span] - np.bincount(piece, reach)[piece])
    against = others - np.bincount(piece, least * run)[piece]  # the furthest the span gets against the piece
    barred = [np.bincount(block, (way * climb > against + 1e-9) & (least > 0))[block] > 0 for way in (1, -1)]
    return np.where(np.column_stack(barred), np.inf, 0.0)


def likely_signs(problem: Problem, elevations: Array, barred: Array) -> Array:
    """Choose signs from a road that meets everything but the minimum grade."""
    grades = np.diff(elevations) / np.diff(problem.stations)
    signs = np.empty(len(grades))
    _choose(problem._table, grades, barred, np.empty((len(grades), 2)), signs)
    return signs
