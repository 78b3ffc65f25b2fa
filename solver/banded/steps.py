"""Mehrotra's predictor and corrector, with one banded factorisation for each step.

With the errors r = g + s − v − b and e = price + stiffness v − y − z, Newton's equations for the products
s y and v z to change by their aims reduce to

    dy = weight (dg + miss),   (H + Σ weight rowᵀrow) dx = −(H x + c + Σ (y + weight miss) row)

where give = v / (z + stiffness v), weight = 1 / (s / y + give), miss = r + aimₛ / y − give (aimᵥ / v − e).
A hard side has no give. See `workspace` for the letters.
"""

import math

from solver.arrays import Array, Indices
from solver.banded import workspace as w
from solver.banded.algebra import (
    add_curvature,
    add_forces,
    assemble,
    cholesky,
    rotate_in,
    substitute,
    times_rows,
)
from solver.banded.setup import sort_rows
from solver.kernels.compiler import routine

# No weight treats a slack as smaller than this, so that equations and rows with no room between them have
# finite weights. It shortens steps, and does not move the answer.
_LEAST_SLACK, _EQUATION_SLACK = 1e-14, 1e-12
# The search gives up after this many iterations that do not halve its residual.
_PATIENCE = 25


@routine
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@routine
def _largest(a: Array) -> float:
    largest = 0.0
    for i in range(len(a)):
        largest = max(largest, abs(a[i]))
    return largest


@routine
def _add(out: Array, share: float, a: Array) -> None:
    for i in range(len(out)):
        out[i] += share * a[i]


@routine
def _copy(out: Array, a: Array) -> None:
    for i in range(len(out)):
        out[i] = a[i]


@routine
def _values(windows: Array, by_row: Indices, counts: Indices, wide: Array, x: Array, out: Array) -> None:
    times_rows(windows, by_row, counts[w.ROWS], x, out)
    if counts[w.HAS_WIDE]:
        r, value = counts[w.HAS_WIDE] - 1, _dot(wide, x)
        out[by_row[w.UPPER_SIDE, r]], out[by_row[w.LOWER_SIDE, r]] = value, -value


@routine
def _forces(windows: Array, by_row: Indices, counts: Indices, wide: Array, forces: Array, out: Array) -> None:
    add_forces(windows, by_row, counts[w.ROWS], forces, out)
    if counts[w.HAS_WIDE]:
        r = counts[w.HAS_WIDE] - 1
        _add(out, forces[by_row[w.UPPER_SIDE, r]] - forces[by_row[w.LOWER_SIDE, r]], wide)


@routine
def _weigh(by_side: Array, counts: Indices, dual_size: float) -> float:
    """From the sides' values, find their errors and weights. Return the worst error, unscaled."""
    equations, hard, sides, pairs = counts[w.EQUATIONS], counts[w.HARD], counts[w.SIDES], counts[w.PAIRS]
    worst = 0.0
    for i in range(equations):
        by_side[w.ERROR, i] = by_side[w.MISS, i] = error = by_side[w.VALUE, i] - by_side[w.LIMIT, i]
        by_side[w.WEIGHT, i] = (dual_size + abs(by_side[w.DUAL, i])) / _EQUATION_SLACK
        worst = max(worst, abs(error) * by_side[w.UNIT, i])
    for i in range(max(equations, 0), pairs):
        product = by_side[w.PRIMAL, i] * by_side[w.DUAL, i]
        by_side[w.AIM, i], by_side[w.INVERSE, i] = -product, 1 / product
    for i in range(max(equations, 0), hard):
        s = by_side[w.PRIMAL, i]
        by_side[w.ERROR, i] = error = by_side[w.VALUE, i] + s - by_side[w.LIMIT, i]
        by_side[w.WEIGHT, i] = by_side[w.DUAL, i] / (s + _LEAST_SLACK)
        worst = max(worst, (abs(error) - 1e-6 * s) * by_side[w.UNIT, i])
    priced = max(sides - hard, 0)
    for i in range(max(hard, 0), sides):
        s, y = by_side[w.PRIMAL, i], by_side[w.DUAL, i]
        v, z = by_side[w.PRIMAL, i + priced], by_side[w.DUAL, i + priced]
        stiffness = by_side[w.STIFFNESS, i]
        by_side[w.ERROR, i] = error = by_side[w.VALUE, i] + s - v - by_side[w.LIMIT, i]
        by_side[w.ERROR, i + priced] = by_side[w.PRICE, i] + stiffness * v - y - z
        by_side[w.GIVE, i] = give = v / (z + stiffness * v)
        by_side[w.WEIGHT, i] = y / (s + _LEAST_SLACK + give * y)
        worst = max(worst, (abs(error) - 1e-6 * s - 1e-9 * v) * by_side[w.UNIT, i])
    return worst


@routine
def _press(by_side: Array, counts: Indices) -> None:
    """From the aims, find each side's miss and its force on the unknowns."""
    equations, hard, sides = counts[w.EQUATIONS], counts[w.HARD], counts[w.SIDES]
    for i in range(max(equations, 0), sides):
        over_y = by_side[w.PRIMAL, i] * by_side[w.INVERSE, i]
        by_side[w.MISS, i] = by_side[w.ERROR, i] + by_side[w.AIM, i] * over_y
    priced = max(sides - hard, 0)
    for i in range(max(hard, 0), sides):
        over_v = by_side[w.DUAL, i + priced] * by_side[w.INVERSE, i + priced]
        by_side[w.MISS, i + priced] = miss = (
            by_side[w.AIM, i + priced] * over_v - by_side[w.ERROR, i + priced]
        )
        by_side[w.MISS, i] -= by_side[w.GIVE, i] * miss
    for i in range(sides):
        by_side[w.FORCE, i] = by_side[w.DUAL, i] + by_side[w.WEIGHT, i] * by_side[w.MISS, i]


@routine
def _follow(by_side: Array, counts: Indices) -> float:
    """From the change in the sides' values, find that of every pair. Return the fastest relative fall."""
    equations, hard, sides, pairs = counts[w.EQUATIONS], counts[w.HARD], counts[w.SIDES], counts[w.PAIRS]
    for i in range(sides):
        by_side[w.D_DUAL, i] = by_side[w.WEIGHT, i] * (by_side[w.MISS, i] - by_side[w.VALUE, i])
    priced = max(sides - hard, 0)
    for i in range(max(hard, 0), sides):
        dy = by_side[w.D_DUAL, i]
        by_side[w.D_PRIMAL, i + priced] = dv = by_side[w.GIVE, i] * (dy + by_side[w.MISS, i + priced])
        over_v = by_side[w.DUAL, i + priced] * by_side[w.INVERSE, i + priced]
        by_side[w.D_DUAL, i + priced] = (
            by_side[w.AIM, i + priced] - by_side[w.DUAL, i + priced] * dv
        ) * over_v
    for i in range(max(equations, 0), sides):
        s = by_side[w.PRIMAL, i]
        by_side[w.D_PRIMAL, i] = (by_side[w.AIM, i] - s * by_side[w.D_DUAL, i]) * s * by_side[w.INVERSE, i]
    fall = 0.0
    for i in range(max(equations, 0), pairs):
        by_primal = by_side[w.D_PRIMAL, i] * by_side[w.DUAL, i]
        by_dual = by_side[w.D_DUAL, i] * by_side[w.PRIMAL, i]
        fall = max(fall, -min(by_primal, by_dual) * by_side[w.INVERSE, i])
    return fall


@routine
def _factorise(
    hessian: Array,
    windows: Array,
    by_row: Indices,
    weights: Array,
    by_unknown: Array,
    factors: Array,
    counts: Indices,
    ridge: float,
) -> None:
    n, rows, scratch = len(hessian), counts[w.ROWS], by_unknown[w.SCRATCH]
    if not counts[w.CAREFUL]:
        assemble(hessian, ridge, windows, by_row, rows, weights, factors[0])
        if cholesky(factors[0], n, scratch):
            return
        counts[w.CAREFUL] = 1
        sort_rows(by_row, rows, scratch)
    assemble(hessian, ridge, windows, by_row, rows - rows, weights, factors[1])
    cholesky(factors[1], n, scratch)
    rotate_in(factors[1], n, windows, by_row, rows, weights, scratch, factors[0])


@routine
def _direction(
    windows: Array, by_row: Indices, by_side: Array, by_unknown: Array, factor: Array, counts: Indices, n: int
) -> None:
    """Solve for −dx, and find the sides' values there.

    The wide row would fill the band, so its multiplier's change is solved for apart, by Schur's complement.
    """
    back, wide, through = by_unknown[w.DX], by_unknown[w.WIDE], by_unknown[w.THROUGH_WIDE]
    _copy(back, by_unknown[w.PULL])
    upper = lower = by_side.shape[1] - 1
    if counts[w.HAS_WIDE]:
        upper, lower = (
            by_row[w.UPPER_SIDE, counts[w.HAS_WIDE] - 1],
            by_row[w.LOWER_SIDE, counts[w.HAS_WIDE] - 1],
        )
    weight = push = 0.0
    for side, sign in ((upper, 1.0), (lower, -1.0)):
        if side < counts[w.SIDES]:
            weight += by_side[w.WEIGHT, side]
            push += sign * by_side[w.WEIGHT, side] * by_side[w.MISS, side]
            by_side[w.FORCE, side] = by_side[w.DUAL, side]
    _forces(windows, by_row, counts, wide, by_side[w.FORCE], back)
    substitute(factor, n, back)
    change = 0.0
    if weight:
        change = (push - weight * _dot(wide, back)) / (1 + weight * _dot(wide, through))
        _add(back, change, through)
    times_rows(windows, by_row, counts[w.ROWS], back, by_side[w.VALUE])
    if weight:
        by_side[w.VALUE, upper], by_side[w.VALUE, lower] = (push - change) / weight, (change - push) / weight


@routine
def _hopeless(windows: Array, by_row: Indices, by_side: Array, by_unknown: Array, counts: Indices) -> bool:
    """Whether the hard rows, weighed by their multipliers, add up to a row that no x of a sane size meets."""
    scratch, broken = by_unknown[w.SCRATCH], 0.0
    for i in range(counts[w.SIDES]):
        by_side[w.FORCE, i] = y = by_side[w.DUAL, i] if i < counts[w.HARD] else 0.0
        broken += y * (by_side[w.VALUE, i] - by_side[w.LIMIT, i])
    if broken <= 0:
        return False
    for j in range(len(scratch)):
        scratch[j] = 0.0
    _forces(windows, by_row, counts, by_unknown[w.WIDE], by_side[w.FORCE], scratch)
    return broken > 1e5 * (1 + _largest(by_unknown[w.X])) * math.sqrt(_dot(scratch, scratch))


@routine
def advance(
    hessian: Array,
    windows: Array,
    by_row: Indices,
    by_side: Array,
    by_unknown: Array,
    factors: Array,
    counts: Indices,
    numbers: Array,
) -> int:
    """Judge the present point, and unless it ends the search, take one step."""
    n, equations, sides, pairs = len(hessian), counts[w.EQUATIONS], counts[w.SIDES], counts[w.PAIRS]
    x, back, pull = by_unknown[w.X], by_unknown[w.DX], by_unknown[w.PULL]
    wide, through = by_unknown[w.WIDE], by_unknown[w.THROUGH_WIDE]
    primal, dual = by_side[w.PRIMAL, equations:pairs], by_side[w.DUAL, equations:pairs]
    d_primal, d_dual = by_side[w.D_PRIMAL, equations:pairs], by_side[w.D_DUAL, equations:pairs]
    aim, count = by_side[w.AIM, equations:pairs], max(pairs - equations, 1)
    tolerance, gap, iteration = numbers[w.TOLERANCE], numbers[w.GAP], counts[w.ITERATION]

    _values(windows, by_row, counts, wide, x, by_side[w.VALUE])
    error, mean = _weigh(by_side, counts, numbers[w.DUAL_SIZE]), _dot(primal, dual) / count
    _copy(pull, by_unknown[w.GRADIENT])
    add_curvature(hessian, x, pull)
    numbers[w.RESIDUAL] = max(error, math.sqrt(mean))
    strongest = _largest(by_side[w.DUAL, :sides])
    if error <= tolerance and mean <= gap:
        _copy(by_side[w.FORCE, :sides], by_side[w.DUAL])
        _copy(back, pull)
        _forces(windows, by_row, counts, wide, by_side[w.FORCE], back)
        if _largest(back) <= 10 * max(gap, tolerance) * numbers[w.DUAL_SIZE] + 1e-12 * strongest:
            return w.CONVERGED
    progress = error if error > tolerance else tolerance * min(1.0, 1e-6 * mean / gap)
    if iteration == 0 or progress < 0.5 * numbers[w.BEST]:
        numbers[w.BEST], counts[w.BEST_ITERATION] = progress, iteration
    if iteration >= min(w.MAX_ITERATIONS, counts[w.BEST_ITERATION] + _PATIENCE) or strongest > 1e40:
        return w.GAVE_UP
    stalled = error > tolerance and iteration > counts[w.BEST_ITERATION] + 1
    if stalled and _hopeless(windows, by_row, by_side, by_unknown, counts):
        return w.GAVE_UP

    # The ridge keeps rounding from moving an unknown on which nothing depends.
    ridge = 1e-13 * numbers[w.DUAL_SIZE]
    _factorise(hessian, windows, by_row, by_side[w.WEIGHT], by_unknown, factors, counts, ridge)
    if counts[w.HAS_WIDE]:
        _copy(through, wide)
        substitute(factors[0], n, through)

    step = 1.0
    for correcting in range(2):
        _press(by_side, counts)
        _direction(windows, by_row, by_side, by_unknown, factors[0], counts, n)
        fall = _follow(by_side, counts)
        step = 1 / max(1.0, fall / 0.995)
        if not correcting:
            shrink = 1 - step + step * step * _dot(d_primal, d_dual) / max(count * mean, 1e-300)
            centre = max(min(shrink, 1.0) ** 3 * mean, 0.1 * gap)
            for i in range(len(aim)):
                aim[i] += centre - step * d_primal[i] * d_dual[i]
    if not _dot(back, back) + fall < 1e100:
        return w.GAVE_UP
    _add(x, -step, back)
    _add(primal, step, d_primal)
    _add(by_side[w.DUAL, :pairs], step, by_side[w.D_DUAL])
    counts[w.ITERATION] += 1
    return w.RUNNING
