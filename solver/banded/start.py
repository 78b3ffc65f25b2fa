"""Moving a packed program to its origin, scaling it, and choosing the first point."""

import math

from solver.arrays import LARGEST, Array, Indices
from solver.banded import workspace as w
from solver.banded.packing import CEILING, COST, FLOOR, START
from solver.banded.products import unknowns_at
from solver.banded.sides import centre_pairs, larger, magnitude, over_limit, pack_at
from solver.banded.vectors import add_curvature, dot, wide_place
from solver.kernels.compiler import helper
from solver.kernels.lanes import LANES, greatest, if_greater, item, load, spread, store

# Where the unknowns have much the same curvature and no row has a price, no weight exceeds the curvature over
# this. Cholesky's factors then keep enough digits.
_SOFTNESS = 1e-12


@helper
def shift_cost(band: Array, unknowns: Array, hessian: Array, vectors: Array) -> tuple[float, float, float]:
    """Fill ORIGIN and GRADIENT, flag the free unknowns in PULL, and cut the fixed ones out of the cost.

    Returns the free unknowns' least and mean curvature, and their steepest gradient.
    """
    n = unknowns.shape[1]
    origin, gradient, free = vectors[w.ORIGIN], vectors[w.GRADIENT], vectors[w.PULL]
    for j in range(n):
        origin[j] = min(max(unknowns[START, j], unknowns[FLOOR, j]), unknowns[CEILING, j])
        gradient[j], free[j] = unknowns[COST, j], unknowns[FLOOR, j] != unknowns[CEILING, j]
    for k in range(len(hessian)):
        for j in range(n - k):
            hessian[k, j] = band[j, k]
    add_curvature(gradient, hessian, n, origin)
    for k in range(1, len(hessian)):
        for j in range(n):
            hessian[k, j] *= free[j] * item(free, j + k)
    flattest, curvature, slope = math.inf, 0.0, 0.0
    for j in range(n):
        if free[j]:
            flattest, curvature = min(flattest, hessian[0, j]), curvature + hessian[0, j]
            slope = max(slope, abs(gradient[j]))
        else:
            hessian[0, j], gradient[j] = 1.0, 0.0
    wide, place = vectors[w.WIDE], wide_place(len(origin))
    origin[place], free[place] = dot(wide, origin), 1.0
    for p in range(0, n, LANES):
        store(wide, p, load(wide, p) * load(free, p))
    return flattest, curvature / max(n, 1), slope


@helper
def scale_rows(packs: Indices, records: Array, vectors: Array, play: float) -> tuple[float, float, float]:
    """Measure the limits from ORIGIN, drop the fixed unknowns, and divide each row by its greatest value.

    A hard limit is widened by `play`. Rows that leave no room between them would otherwise drive their
    multipliers up without end.

    Returns the worst breach, that of a hard row which is left with no unknown, and a typical price or zero.
    """
    breach = hopeless = spread(0.0)
    exponents, priced = 0.0, 0
    for line in range(0, packs.size, packs.shape[1]):
        kind, record, first_side, length = pack_at(packs, line)
        at_origin = size = spread(0.0)
        for k in range(item(packs, line + w.ENTRIES)):
            value = load(records, record + w.VALUES + k * LANES)
            at_origin = at_origin + value * unknowns_at(packs, line, k, vectors[w.ORIGIN])
            value = value * unknowns_at(packs, line, k, vectors[w.PULL])
            store(records, record + w.VALUES + k * LANES, value)
            size = larger(size, magnitude(value))
        size = if_greater(size, 1e-100, size, 0.0)
        scale = if_greater(size, 0.0, 1.0 / size, 0.0)
        store(records, record + w.UNIT, size)
        for at in range(record + w.VALUES, first_side, LANES):
            store(records, at, load(records, at) * scale)
        for side in range(item(packs, line + w.SIDES)):
            at = first_side + side * length
            sign, over = over_limit(records, at, side, at_origin)
            limit = if_greater(
                size * sign * sign, 0.0, ((play if kind == w.HARD else 0.0) - over) * scale, math.inf
            )
            store(records, at + w.LIMIT, limit)
            if kind == w.EQUATION:
                over = magnitude(sign * over)
            breach = larger(breach, over * scale)
            if kind == w.PRICED:
                price, stiffness = load(records, at + w.PRICE), load(records, at + w.STIFFNESS)
                store(records, at + w.PRICE, if_greater(limit, LARGEST, 1.0, price * size))
                store(records, at + w.STIFFNESS, stiffness * size * size)
                exponents += math.log(item(records, at + w.PRICE) + item(records, at + w.STIFFNESS))
                priced += 1
            else:
                hopeless = larger(hopeless, if_greater(size, 0.0, 0.0, over))
    return greatest(breach), greatest(hopeless), math.exp(exponents / priced) if priced else 0.0


@helper
def first_point(
    band: Array,
    unknowns: Array,
    packs: Indices,
    records: Array,
    hessian: Array,
    vectors: Array,
    numbers: Array,
) -> None:
    """Start every slack as wide as the worst breach, and every product at the same size."""
    flattest, curvature, slope = shift_cost(band, unknowns, hessian, vectors)
    breach, hopeless, price = scale_rows(packs, records, vectors, 0.1 * min(numbers[w.TOLERANCE], 1e-9))
    room = max(breach, 0.1)
    dual_size = max(curvature * room, slope, price, 1e-6)
    # Multipliers add up along a chain of tight rows, so a long program needs larger ones. Starting them ten
    # times too high costs one iteration, and ten times too low can cost thirty.
    multiplier = dual_size * (300.0 if price else min(max((len(band) / 70) ** 2, 1.0), 500.0))
    numbers[w.ROOM], numbers[w.MULTIPLIER] = room, multiplier
    numbers[w.PAIRS] = max(centre_pairs(packs, records, room, multiplier), 1)
    numbers[w.DUAL_SIZE], numbers[w.HEAVY] = dual_size, math.inf
    numbers[w.SOFTNESS] = _SOFTNESS / flattest if flattest > 0.5 * curvature and not price else 0.0
    numbers[w.RESIDUAL] = max(breach, hopeless)
    numbers[w.ENDING] = w.GAVE_UP if hopeless > numbers[w.TOLERANCE] else w.RUNNING
