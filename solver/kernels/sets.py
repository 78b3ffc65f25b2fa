"""A road's sets: their plain and intrepid projectors, and the distance to them.

`sets` is (road, strips, starts). The order is Y, S_even, S_odd, C₁, C₂, C₃, and then set 6 + j is rows
starts[j] to starts[j + 1] of the strips. Every constraint but a pin keeps a linear form between two bounds.
"""

import math

from solver.arrays import Array
from solver.kernels.compiler import helper, replaces
from solver.kernels.lanes import LANES, Lanes, greatest, if_greater, load, spread, store, total
from solver.kernels.layout import (
    AFTER,
    BEFORE,
    CEILING,
    FLOOR,
    LOWER,
    PER_RUN,
    PIN,
    PIVOT,
    STRIP_LOWER,
    STRIP_PER_SQUARE,
    STRIP_UPPER,
    TO_CHANGE,
    UPPER,
)
from solver.methods import space
from solver.methods.space import Sets


@helper
def _excess(value: Lanes, lower: Lanes, upper: Lanes, intrepid: bool) -> Lanes:
    """What to take from `value` to bring it between the bounds.

    The plain projector takes the excess. The intrepid one reflects, by taking it twice, but goes no further
    than the middle. In this form the paper's cases need no branch, and either bound may be infinite.
    """
    inside = if_greater(lower, value, lower, value)
    excess = value - if_greater(inside, upper, upper, inside)
    if not intrepid:
        return excess
    half = 0.5 * (upper - lower)
    opposite = 0.0 - half
    further = if_greater(opposite, excess, opposite, excess)
    return excess + if_greater(further, half, half, further)


@helper
def _ahead(row: int, width: int) -> int:
    """Where a row begins. Rows 6 and 7 are rows 0 and 1, one column on.

    The last lane of those two spills into the next row. No constraint stands there, so it is put back as it was.
    """
    return row * width if row < 6 else (row - 6) * width + 1


@helper
def _slope(road: Array, p: int, rise: Lanes, intrepid: bool) -> Lanes:
    """What to take from the rises of eight segments. A level one counts as falling."""
    n = road.shape[1]
    sign = if_greater(rise, load(road, PIVOT * n + p), 1.0, -1.0)
    return sign * _excess(sign * rise, load(road, FLOOR * n + p), load(road, CEILING * n + p), intrepid)


@helper
def _curvature(road: Array, p: int, rise: Lanes, next_rise: Lanes, intrepid: bool) -> Lanes:
    """What to take from ⟨u, x⟩ at eight stations."""
    n = road.shape[1]
    value = load(road, AFTER * n + p) * next_rise - load(road, BEFORE * n + p) * rise
    return _excess(value, load(road, LOWER * n + p), load(road, UPPER * n + p), intrepid)


@helper
def _strip(strips: Array, r: int, x: Array, intrepid: bool) -> float:
    value = 0.0
    for j in range(3):
        value += strips[r, 3 + j] * x[int(strips[r, j])]
    return _excess(value, strips[r, STRIP_LOWER], strips[r, STRIP_UPPER], intrepid)


@helper
def _pinned(road: Array, p: int, x: Lanes) -> Lanes:
    pin = load(road, PIN * road.shape[1] + p)
    return if_greater(pin, -math.inf, pin, x)


@helper
def _project(sets: Sets, i: int, x: Array, intrepid: bool) -> None:
    road, strips, starts = sets
    n = road.shape[1]
    width = n // 6
    if i == 0:
        for p in range(0, n, LANES):
            store(x, p, _pinned(road, p, load(x, p)))
    elif i < 3:
        for row in range(2 - i, 6, 2):
            second = _ahead(row + 1, width)
            for column in range(0, width, LANES):
                p, q = row * width + column, second + column
                a, b = load(x, p), load(x, q)
                shift = 0.5 * _slope(road, p, b - a, intrepid)
                store(x, p, a + shift)
                store(x, q, b - shift)
    elif i < 6:
        for row in range(i - 3, 6, 3):
            second, third = _ahead(row + 1, width), _ahead(row + 2, width)
            for column in range(0, width, LANES):
                p, q, r = row * width + column, second + column, third + column
                a, b, c = load(x, p), load(x, q), load(x, r)
                excess = _curvature(road, p, b - a, c - b, intrepid)
                before, after = excess * load(road, BEFORE * n + p), excess * load(road, AFTER * n + p)
                store(x, p, a - before)
                store(x, q, b + (before + after))
                store(x, r, c - after)
    else:
        for r in range(starts[i - 6], starts[i - 5]):
            step = _strip(strips, r, x, intrepid) * strips[r, STRIP_PER_SQUARE]
            for j in range(3):
                x[int(strips[r, j])] -= step * strips[r, 3 + j]


@helper
def measure(sets: Sets, x: Array) -> tuple[float, float]:
    """Return Σ d²(x, Cᵢ), and the worst breach of a grade, a grade change or a strip in its own units."""
    road, strips, _ = sets
    n = road.shape[1]
    width = n // 6
    squares = worst = spread(0.0)
    for row in range(6):
        second, third = _ahead(row + 1, width), _ahead(row + 2, width)
        for column in range(0, width, LANES):
            p = row * width + column
            a, b, c = load(x, p), load(x, second + column), load(x, third + column)
            pin = a - _pinned(road, p, a)
            slope, bend = _slope(road, p, b - a, False), _curvature(road, p, b - a, c - b, False)
            squares = squares + (pin * pin + 0.5 * slope * slope + bend * bend)
            grade, change = slope * load(road, PER_RUN * n + p), bend * load(road, TO_CHANGE * n + p)
            grade, change = grade * grade, change * change
            breach = if_greater(grade, change, grade, change)
            worst = if_greater(breach, worst, breach, worst)
    gap, most = total(squares), greatest(worst)
    for r in range(len(strips)):
        excess = _strip(strips, r, x, False)
        gap += excess * excess * strips[r, STRIP_PER_SQUARE]
        most = if_greater(excess * excess, most, excess * excess, most)
    return gap, math.sqrt(most)


@replaces(space.count)
def count(sets: Sets) -> int:
    return 5 + len(sets[2])


@replaces(space.project)
def project(sets: Sets, i: int, x: Array) -> None:
    _project(sets, i, x, False)


@replaces(space.project_intrepid)
def project_intrepid(sets: Sets, i: int, x: Array) -> None:
    _project(sets, i, x, True)


@replaces(space.gap)
def gap(sets: Sets, x: Array) -> float:
    return measure(sets, x)[0]
