"""Judgements made on the problem as it was given, apart from the layout and the projectors."""

import math

from solver.arrays import Array
from solver.kernels.compiler import helper
from solver.kernels.lanes import LANES
from solver.kernels.layout import STRIP_LOWER, STRIP_UPPER, X, next_slot
from solver.problem import MAX_CHANGE, MAX_GRADE, MIN_CHANGE, MIN_GRADE, PINNED, STATION


@helper
def read_out(
    table: Array, road: Array, strips: Array, restore_pins: bool, enough: float, out: Array
) -> float:
    """Write the road's X to `out` in station order, and return its worst breach.

    A pin that is missed at all is an infinite breach, and so is an elevation that is not finite. The work
    stops, with `out` unfinished, at a breach of more than `enough`.
    """
    n, size, p = len(out), road.shape[1], 0
    worst = grade = 0.0
    for i in range(n):
        pin = table[PINNED, i]
        out[i] = pin if restore_pins and pin == pin else road[X, p]
        p = next_slot(p, size)
        if (pin == pin and out[i] != pin) or not abs(out[i]) < math.inf:
            worst = math.inf
        if i > 0:
            before, grade = grade, (out[i] - out[i - 1]) / (table[STATION, i] - table[STATION, i - 1])
            worst = max(
                worst, max(abs(grade) - table[MAX_GRADE, i - 1], table[MIN_GRADE, i - 1] - abs(grade))
            )
            if i > 1:
                change = grade - before
                worst = max(worst, max(change - table[MAX_CHANGE, i - 2], table[MIN_CHANGE, i - 2] - change))
        if worst > enough:
            return worst
    for r in range(len(strips)):
        value = 0.0
        for j in range(3):
            p = int(strips[r, j])
            value += strips[r, 3 + j] * out[p % LANES * (size // LANES) + p // LANES]
        worst = max(worst, max(value - strips[r, STRIP_UPPER], strips[r, STRIP_LOWER] - value))
    return worst


@helper
def pins_out_of_reach(table: Array, tolerance: float) -> bool:
    """Whether two pins differ by more than the grades between them can climb, which proves infeasibility."""
    reach, last = math.inf, 0.0
    for i in range(table.shape[1]):
        if i > 0:
            reach += (table[MAX_GRADE, i - 1] + tolerance) * (table[STATION, i] - table[STATION, i - 1])
        pin = table[PINNED, i]
        if pin == pin:
            if abs(pin - last) > reach * (1 + 1e-9):  # the margin outweighs the sum's rounding
                return True
            reach, last = 0.0, pin
    return False
