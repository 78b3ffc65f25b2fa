"""From a caller's rows to the workspace: scaled, without the fixed unknowns, and sorted by kind."""

import math

import numpy as np

from solver.arrays import LARGEST, Array, Indices
from solver.banded import workspace as w
from solver.banded.algebra import add_curvature
from solver.kernels.compiler import helper, routine

# The rows of `unknowns` and of `terms`, as `minimise` fills them.
COST, START, FLOOR, CEILING = range(4)
LOWER, UPPER, PRICE_ABOVE, STIFFNESS_ABOVE, PRICE_BELOW, STIFFNESS_BELOW = range(6)

_EQUATION, _HARD, _PRICED, _ABSENT = range(4)
BAD_COLUMN, BAD_NUMBER = -1, -2


@helper
def _kinds(lower: float, upper: float, above: float, below: float) -> tuple[int, int]:
    """The kinds of a row's upper and lower side. `above` and `below` are each price + stiffness."""
    if lower == upper and above == below == math.inf:
        return _EQUATION, _ABSENT
    return (
        _ABSENT if upper >= LARGEST or above == 0 else _HARD if above == math.inf else _PRICED,
        _ABSENT if lower <= -LARGEST or below == 0 else _HARD if below == math.inf else _PRICED,
    )


def measure(
    unknowns: Array, columns: Indices, values: Array, sizes: Indices, terms: Array, has_wide: bool
) -> tuple[int, int, int]:
    """Return the longest span of a row, or a code for bad input; and the most rows and pairs there can be."""
    n, depth, rows, pairs, entry = unknowns.shape[1], 3, len(sizes), 0, 0
    for r in range(len(sizes)):
        first, last = n, 0
        for e in range(entry, entry + sizes[r]):
            if values[e] != 0:
                if not 0 <= columns[e] < n:
                    return BAD_COLUMN, r, 0
                if not abs(values[e]) < math.inf:
                    return BAD_NUMBER, r, 0
                first, last = min(first, columns[e]), max(last, columns[e])
        entry += sizes[r]
        if not (has_wide and r == len(sizes) - 1):
            depth = max(depth, last - first + 1)
        if not (terms[LOWER, r] < math.inf and terms[UPPER, r] > -math.inf):
            return BAD_NUMBER, r, 0
        for k in range(PRICE_ABOVE, STIFFNESS_BELOW + 1):
            if not terms[k, r] >= 0:
                return BAD_NUMBER, r, 0
        hard = terms[PRICE_ABOVE, r] == terms[PRICE_BELOW, r] == math.inf
        pairs += (1 if hard else 2) * (int(terms[LOWER, r] > -LARGEST) + int(terms[UPPER, r] < LARGEST))
    for j in range(n):
        if unknowns[FLOOR, j] != unknowns[CEILING, j]:
            bounds = int(unknowns[FLOOR, j] > -LARGEST) + int(unknowns[CEILING, j] < LARGEST)
            rows, pairs = rows + min(bounds, 1), pairs + bounds
    return depth, rows, pairs


@routine
def prepare(
    hessian: Array,
    unknowns: Array,
    columns: Indices,
    values: Array,
    sizes: Indices,
    terms: Array,
    windows: Array,
    by_row: Indices,
    by_side: Array,
    by_unknown: Array,
    counts: Indices,
    tolerance: float,
) -> bool:
    """Fill the workspace. Return false if a hard row that ties only fixed unknowns is broken.

    The caller's rows keep their numbers, and the bounds follow them. The wide row's window stays empty.
    """
    n, given, missing = len(hessian), len(sizes), by_side.shape[1] - 1
    origin, gradient, wide = by_unknown[w.ORIGIN], by_unknown[w.GRADIENT], by_unknown[w.WIDE]
    for j in range(n):
        origin[j] = min(max(unknowns[START, j], unknowns[FLOOR, j]), unknowns[CEILING, j])
        gradient[j] = unknowns[COST, j]
    add_curvature(hessian, origin, gradient)
    for j in range(n):
        for k in range(hessian.shape[1]):
            if j + k >= n or _fixed(unknowns, j) or _fixed(unknowns, j + k):
                hessian[j, k] = 0.0
        if _fixed(unknowns, j):
            hessian[j, 0], gradient[j] = 1.0, 0.0

    # The first pass counts the sides of each kind, and the second puts them in their places.
    possible, rows = True, 0
    for placing in range(2):
        entry = rows = 0
        for source in range(given + n):
            r, at_origin, size, first, last = rows, 0.0, 0.0, n, -1
            if source < given:
                lower, upper = terms[LOWER, r], terms[UPPER, r]
                above = terms[PRICE_ABOVE, r], terms[STIFFNESS_ABOVE, r]
                below = terms[PRICE_BELOW, r], terms[STIFFNESS_BELOW, r]
                for e in range(entry, entry + sizes[r]):
                    if values[e] != 0:
                        j = columns[e]
                        at_origin += values[e] * origin[j]
                        if not _fixed(unknowns, j):
                            size, first, last = max(size, abs(values[e])), min(first, j), max(last, j)
                if placing and size > 0:
                    is_wide = counts[w.HAS_WIDE] and r == given - 1
                    for e in range(entry, entry + sizes[r]):
                        if values[e] != 0 and not _fixed(unknowns, columns[e]):
                            if is_wide:
                                wide[columns[e]] += values[e] / size
                            else:
                                windows[r, columns[e] - first] += values[e] / size
                    last = first - 1 if is_wide else last
                entry += sizes[r]
            else:
                first = last = source - given
                lower, upper = unknowns[FLOOR, first], unknowns[CEILING, first]
                if lower == upper or not (lower > -LARGEST or upper < LARGEST):
                    continue
                above = below = math.inf, 0.0
                windows[r, 0], size, at_origin = 1.0, 1.0, origin[first]
            rows += 1
            by_row[w.FIRST, r], by_row[w.WIDTH, r] = min(first, n - 1), max(last - first + 1, 0)
            kinds = _kinds(lower, upper, above[0] + above[1], below[0] + below[1])
            for side in range(2):
                kind, place = kinds[side], missing
                limit = at_origin - lower if side else upper - at_origin
                if size == 0:
                    broken = -limit if kind == _HARD else abs(limit) if kind == _EQUATION else 0.0
                    possible = possible and broken <= tolerance
                elif kind != _ABSENT:
                    place = counts[kind]
                    counts[kind] += 1
                    if placing:
                        price, stiffness = below if side else above
                        by_side[w.LIMIT, place], by_side[w.UNIT, place] = limit / size, size
                        by_side[w.PRICE, place] = price * size
                        by_side[w.STIFFNESS, place] = stiffness * size * size
                by_row[w.UPPER_SIDE + side, r] = place
        if not placing:
            counts[_EQUATION], counts[_HARD], counts[_PRICED] = 0, counts[0], counts[0] + counts[1]
    counts[w.ROWS], counts[w.PAIRS] = rows, 2 * counts[w.SIDES] - counts[w.HARD]
    counts[w.HAS_WIDE] *= given  # one more than its number
    by_side[w.FORCE, missing] = by_side[w.WEIGHT, missing] = 0.0
    return possible


@helper
def _fixed(unknowns: Array, j: int) -> bool:
    return unknowns[FLOOR, j] == unknowns[CEILING, j]


@routine
def sort_rows(by_row: Indices, rows: int, tally: Array) -> None:
    """Fill ORDER, by a counting sort."""
    for j in range(len(tally)):
        tally[j] = 0
    for r in range(rows):
        tally[by_row[w.FIRST, r] + 1] += 1
    for j in range(len(tally) - 1):
        tally[j + 1] += tally[j]
    for r in range(rows):
        j = by_row[w.FIRST, r]
        by_row[w.ORDER, np.int64(tally[j])] = r
        tally[j] += 1


@routine
def first_point(hessian: Array, by_side: Array, by_unknown: Array, counts: Indices) -> float:
    """Start every pair at the same product, large enough for the worst breach. Return a multiplier's size."""
    equations, hard, sides = counts[w.EQUATIONS], counts[w.HARD], counts[w.SIDES]
    limit, primal, dual = by_side[w.LIMIT], by_side[w.PRIMAL], by_side[w.DUAL]
    breach = curvature = slope = logs = 0.0
    for i in range(sides):
        breach = max(breach, abs(limit[i]) if i < equations else -limit[i])
    for j in range(len(hessian)):
        curvature += hessian[j, 0] / len(hessian)
        slope = max(slope, abs(by_unknown[w.GRADIENT, j]))
    room = max(breach, 0.1)
    every = 1 + (sides - hard) // 64
    for i in range(hard, sides, every):
        logs += math.log(by_side[w.PRICE, i] + room * by_side[w.STIFFNESS, i])
    size = max(curvature * room, slope, 1e-6)
    if sides > hard:
        size = max(size, math.exp(logs / len(range(hard, sides, every))))
    product = room * size
    for i in range(sides):
        primal[i] = 0.0 if i < equations else max(limit[i], 0.0) + room
        dual[i] = 0.0 if i < equations else product / primal[i]
    for i in range(hard, sides):
        v = i + sides - hard
        dual[v] = max(by_side[w.PRICE, i] - dual[i], size)
        primal[v] = product / dual[v]
    return size
