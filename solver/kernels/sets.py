"""A road's sets: their plain and intrepid projectors, and the distance to them.

These are the vector forms of `solver.six_sets`, which is the one to read beside the paper.

`sets` is (road, strips, starts). The order is Y, S_even, S_odd, C₁, C₂, C₃, and then set 6 + j is rows
starts[j] to starts[j + 1] of the strips. Every constraint but a pin keeps a linear form between two bounds.
"""

import math

from solver.arrays import Array
from solver.kernels import layout as at
from solver.kernels.compiler import helper, replaces
from solver.kernels.lanes import (
    LANES,
    Lanes,
    any_greater,
    from_next_lane,
    greatest,
    if_greater,
    load,
    spread,
    store,
    to_next_lane,
    total,
)
from solver.methods import feasibility, space
from solver.methods.space import Sets, State


@helper
def _excess(value: Lanes, lower: Lanes, upper: Lanes, intrepid: bool) -> Lanes:
    """What to take from `value` to bring it between the bounds.

    The intrepid projector reflects in the bound that is passed, but goes no further than the middle. In this
    form the paper's cases need no branch. With no bound at all the middle is NaN, and is never chosen.
    """
    if intrepid:
        middle = 0.5 * (lower + upper)
        up, down = 2.0 * lower - value, 2.0 * upper - value
        lower, upper = if_greater(up, middle, middle, up), if_greater(middle, down, middle, down)
    raised = if_greater(lower, value, lower, value)
    return value - if_greater(raised, upper, upper, raised)


@helper
def _symmetric_excess(value: Lanes, upper: Lanes, lower: Lanes, intrepid: bool) -> Lanes:
    """`_excess` where lower = −upper, so that the middle is zero."""
    if intrepid:
        up, down = 2.0 * lower - value, 2.0 * upper - value
        lower, upper = if_greater(up, 0.0, 0.0, up), if_greater(0.0, down, 0.0, down)
    return _excess(value, lower, upper, False)


@helper
def _field(road: Array, field: int, p: int) -> Lanes:
    return load(road, p * at.FIELDS + field * LANES)


@helper
def _get(x: Array, p: int, size: int) -> Lanes:
    """The vector at `p`. Past a point's end, each stretch goes on into the next lane."""
    return load(x, p) if p < size else from_next_lane(load(x, p - size))


@helper
def _put(x: Array, p: int, size: int, value: Lanes) -> None:
    """The last lane wraps round to the first, but no constraint stands there, so it goes back unchanged."""
    if p < size:
        store(x, p, value)
    else:
        store(x, p - size, to_next_lane(value))


@helper
def _pinned(road: Array, p: int, x: Lanes) -> Lanes:
    pin = _field(road, at.PIN, p)
    return if_greater(pin, -math.inf, pin, x)


@helper
def _slope(road: Array, p: int, rise: Lanes, intrepid: bool, convex: bool) -> tuple[Lanes, Lanes]:
    """What to take from the sizes of eight segments, and half their signs. A level one counts as falling.

    On a `convex` road the limits are −α and α, so a rise can stand for the size.
    """
    if convex:
        ceiling = _field(road, at.CEILING, p)
        return _symmetric_excess(rise, ceiling, _field(road, at.FLOOR, p), intrepid), spread(0.5)
    pivot = _field(road, at.PIVOT, p)
    size = if_greater(rise, pivot, rise, 0.0 - rise)
    excess = _excess(size, _field(road, at.FLOOR, p), _field(road, at.CEILING, p), intrepid)
    return excess, if_greater(rise, pivot, 0.5, -0.5)


@helper
def _curvature(road: Array, p: int, rise: Lanes, next_rise: Lanes, intrepid: bool) -> Lanes:
    """What to take from ⟨u, x⟩ at eight stations."""
    value = _field(road, at.AFTER, p) * next_rise - _field(road, at.BEFORE, p) * rise
    return _excess(value, _field(road, at.LOWER, p), _field(road, at.UPPER, p), intrepid)


@helper
def _strip(strips: Array, r: int, x: Array, intrepid: bool) -> float:
    value = 0.0
    for j in range(3):
        value += strips[r, 3 + j] * x[int(strips[r, j])]
    return _excess(value, strips[r, at.STRIP_LOWER], strips[r, at.STRIP_UPPER], intrepid)


@helper
def restore_pins(road: Array, out: Array, x: Array, size: int) -> None:
    for p in range(0, size, LANES):
        store(out, p, _pinned(road, p, load(x, p)))


@helper
def _project_slopes(road: Array, first: int, x: Array, size: int, intrepid: bool, convex: bool) -> None:
    for p in range(first * LANES, size, 2 * LANES):
        a, b = load(x, p), _get(x, p + LANES, size)
        excess, half = _slope(road, p, b - a, intrepid, convex)
        store(x, p, a + half * excess)
        _put(x, p + LANES, size, b - half * excess)


@helper
def _project_pins_and_even_slopes(road: Array, x: Array, size: int, convex: bool) -> None:
    """Y and then S_even, intrepidly, in one pass. The last segments end in the first vector, a lane on."""
    for p in range(LANES, size, 2 * LANES):
        q = p + LANES if p + LANES < size else 0
        a, b = _pinned(road, p, load(x, p)), _pinned(road, q, load(x, q))
        b = b if q else from_next_lane(b)
        excess, half = _slope(road, p, b - a, True, convex)
        store(x, p, a + half * excess)
        _put(x, p + LANES, size, b - half * excess)


@helper
def _project_curvatures(road: Array, first: int, x: Array, size: int, intrepid: bool) -> None:
    for p in range(first * LANES, size, 3 * LANES):
        a, b, c = load(x, p), _get(x, p + LANES, size), _get(x, p + 2 * LANES, size)
        excess = _curvature(road, p, b - a, c - b, intrepid)
        before, after = _field(road, at.BEFORE, p), _field(road, at.AFTER, p)
        store(x, p, a - excess * before)
        _put(x, p + LANES, size, b + excess * (before + after))
        _put(x, p + 2 * LANES, size, c - excess * after)


@helper
def _project_strips(strips: Array, first: int, end: int, x: Array, intrepid: bool) -> None:
    for r in range(first, end):
        step = _strip(strips, r, x, intrepid) * strips[r, at.STRIP_PER_SQUARE]
        for j in range(3):
            x[int(strips[r, j])] -= step * strips[r, 3 + j]


@helper
def _project(sets: Sets, i: int, x: Array, intrepid: bool) -> None:
    road, strips, starts = sets
    if i == 0:
        restore_pins(road, x, x, x.size)
    elif i < 3:
        _project_slopes(road, 2 - i, x, x.size, intrepid, False)
    elif i < 6:
        _project_curvatures(road, i - 3, x, x.size, intrepid)
    else:
        _project_strips(strips, starts[i - 6], starts[i - 5], x, intrepid)


@helper
def _sweep(road: Array, x: Array, size: int, convex: bool) -> None:
    _project_pins_and_even_slopes(road, x, size, convex)
    _project_slopes(road, 0, x, size, True, convex)
    _project_curvatures(road, 0, x, size, True)
    _project_curvatures(road, 1, x, size, True)
    _project_curvatures(road, 2, x, size, True)


@replaces(feasibility.cyclic_intrepid)
def cyclic_intrepid(sets: Sets, x: Array, s: State) -> None:
    """CycP+ with its loop over the sets written out. Given a constant size, a sweep stays in registers."""
    road, strips, _ = sets
    if not at.is_convex(road):
        _sweep(road, x, x.size, False)
    elif x.size == at.SMALLEST:
        _sweep(road, x, at.SMALLEST, True)
    elif x.size == 2 * at.SMALLEST:
        _sweep(road, x, 2 * at.SMALLEST, True)
    else:
        _sweep(road, x, x.size, True)
    _project_strips(strips, 0, len(strips), x, True)


@helper
def _squares(road: Array, x: Array, size: int, enough: float, convex: bool) -> float:
    squares = slopes = bends = spread(0.0)
    a, b = load(x, 0), load(x, LANES)
    for p in range(0, size, LANES):
        c = _get(x, p + 2 * LANES, size)
        pin = a - _pinned(road, p, a)
        slope, bend = _slope(road, p, b - a, False, convex)[0], _curvature(road, p, b - a, c - b, False)
        squares, slopes, bends = squares + pin * pin, slopes + slope * slope, bends + bend * bend
        if enough < math.inf and any_greater(bends, enough):
            return math.inf
        a, b = b, c
    return total(squares + 0.5 * slopes + bends)


@helper
def squared_distances(sets: Sets, x: Array, enough: float) -> float:
    """Σ d²(x, Cᵢ), or perhaps infinity if it is more than `enough`."""
    road, strips, _ = sets
    if at.is_convex(road):
        result = _squares(road, x, x.size, enough, True)
    else:
        result = _squares(road, x, x.size, enough, False)
    for r in range(len(strips)):
        excess = _strip(strips, r, x, False)
        result += excess * excess * strips[r, at.STRIP_PER_SQUARE]
    return result


@helper
def breach(sets: Sets, x: Array, enough: float) -> float:
    """The worst breach of a grade, a grade change or a strip, or infinity if it is more than `enough`."""
    road, strips, _ = sets
    squares = spread(0.0)
    a, b = load(x, 0), load(x, LANES)
    for p in range(0, x.size, LANES):
        c = _get(x, p + 2 * LANES, x.size)
        grade = _slope(road, p, b - a, False, False)[0] * _field(road, at.PER_RUN, p)
        change = _curvature(road, p, b - a, c - b, False) * _field(road, at.TO_CHANGE, p)
        grade, change = grade * grade, change * change
        square = if_greater(grade, change, grade, change)
        squares = if_greater(square, squares, square, squares)
        if any_greater(squares, enough * enough):
            return math.inf
        a, b = b, c
    worst = greatest(squares)
    for r in range(len(strips)):
        excess = _strip(strips, r, x, False)
        worst = if_greater(excess * excess, worst, excess * excess, worst)
    return math.sqrt(worst)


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
    return squared_distances(sets, x, math.inf)
