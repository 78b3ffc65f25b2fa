"""The passes over every side that make up a step.

With the errors r = g + s − v − b and e = price + stiffness v − y − z, Newton's equations for the products
s y and v z to change by their aims reduce to

    dy = weight (dg + miss),   (H + Σ weight rowᵀrow) dx = −(H x + c + Σ (y + weight miss) row)

where give = v / (z + stiffness v), weight = 1 / (s / y + give), miss = r + aimₛ / y − give (aimᵥ / v − e).
A hard side has no give. See `workspace` for the letters. Weights and misses are worked out again in each
pass, because a long road waits on memory, not on arithmetic.
"""

from solver.arrays import LARGEST, Array, Indices
from solver.banded import workspace as w
from solver.banded.products import add_forces, add_weights, row_values
from solver.kernels.compiler import helper, routine
from solver.kernels.lanes import LANES, Lanes, greatest, if_greater, item, load, spread, store, total

# No weight treats a slack as smaller than this, so that equations, and rows with no room between them, have
# finite weights. It shortens steps, and does not move the answer.
_LEAST_SLACK, _EQUATION_SLACK = 1e-14, 1e-12


@helper
def larger(a: Lanes, b: Lanes) -> Lanes:
    return if_greater(a, b, a, b)


@helper
def magnitude(a: Lanes) -> Lanes:
    return larger(a, 0.0 - a)


@helper
def pack_at(packs: Indices, line: int) -> tuple[int, int, int, int]:
    """A pack's kind, its record, where its first side begins, and a side's length."""
    kind, record = item(packs, line + w.KIND), item(packs, line + w.RECORD)
    length = w.SIDE_LENGTHS[0] if kind == w.EQUATION else w.SIDE_LENGTHS[1 if kind == w.HARD else 2]
    return kind, record, record + w.VALUES + LANES * item(packs, line + w.ENTRIES), length


@helper
def over_limit(records: Array, at: int, side: int, value: Lanes) -> tuple[Lanes, Lanes]:
    """The side's sign, which is zero in a lane that lacks it, and g − b."""
    limit, sign = load(records, at + w.LIMIT), 1.0 - 2.0 * side
    return if_greater(limit, LARGEST, 0.0, sign), if_greater(limit, LARGEST, -1.0, sign * value - limit)


@helper
def _violation(records: Array, at: int, y: Lanes, v: Lanes, z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """1 / (v z), give and e, for one division."""
    stiffness = load(records, at + w.STIFFNESS)
    product, resistance = v * z, z + stiffness * v
    inverse = 1.0 / (product * resistance)
    return inverse * resistance, inverse * product * v, load(records, at + w.PRICE) + stiffness * v - y - z


@helper
def _weight(s: Lanes, y: Lanes, give: Lanes) -> tuple[Lanes, Lanes]:
    """The weight and 1 / (s y), for one division."""
    product, room = s * y, s + _LEAST_SLACK + give * y
    inverse = 1.0 / (product * room)
    return inverse * product * y, inverse * room


@helper
def _equation_weight(y: Lanes, dual_size: float, softness: float) -> Lanes:
    return 1.0 / (_EQUATION_SLACK / (dual_size + magnitude(y)) + softness)


@helper
def _field(records: Array, at: int, moving: bool, step: float) -> Lanes:
    """One of y, s, v and z, after a `step` along its change if `moving`. The change is the next field."""
    value = load(records, at)
    if moving:
        value = value + step * load(records, at + LANES)
        store(records, at, value)
    return value


@helper
def _fall(a: Lanes, da: Lanes, b: Lanes, db: Lanes, over_ab: Lanes) -> Lanes:
    """The greater of −da / a and −db / b."""
    return (0.0 - over_ab) * if_greater(da * b, db * a, db * a, da * b)


@helper
def _press_side(
    records: Array,
    at: int,
    kind: int,
    side: int,
    value: Lanes,
    settings: tuple[float, float],
    predicting: bool,
    step: float,
    centre: float,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """A side's force and, if `predicting`, its weight, its error and its products."""
    y, (dual_size, softness) = _field(records, at + w.Y, predicting, step), settings
    sign, over = over_limit(records, at, side, value)
    if kind == w.EQUATION:
        weight = sign * _equation_weight(y, dual_size, softness)
        return sign * y + weight * over, weight, magnitude(sign * over), spread(0.0)
    s, give = _field(records, at + w.S, predicting, step), spread(softness)
    miss, products = over + s, s * y
    aim = 0.0 - products
    if not predicting:
        aim = aim + (centre - step * load(records, at + w.DS) * load(records, at + w.DY))
    store(records, at + w.DS, aim)
    # An error much smaller than the slack, or than the violation, breaks nothing.
    error = magnitude(miss) - 1e-6 * s
    if kind == w.HARD and predicting:  # aimₛ / y is −s, which leaves g − b as the miss
        weight = sign * y / (s + _LEAST_SLACK + give * y)
        return sign * y + weight * over, sign * weight, error, products
    if kind == w.PRICED:
        v, z = _field(records, at + w.V, predicting, step), _field(records, at + w.Z, predicting, step)
        over_vz, give, price_error = _violation(records, at, y, v, z)
        aim_v = 0.0 - v * z
        if not predicting:
            aim_v = aim_v + (centre - step * load(records, at + w.DV) * load(records, at + w.DZ))
        store(records, at + w.DV, aim_v)
        error, products = magnitude(miss - v) - 1e-6 * s - 1e-9 * v, products + v * z
        miss = miss - v - give * (aim_v * z * over_vz - price_error)
    weight, over_sy = _weight(s, y, give)
    return sign * (y + weight * (miss + aim * s * over_sy)), sign * sign * weight, error, products


@helper
def _press(
    packs: Indices,
    records: Array,
    x: Array,
    numbers: Array,
    predicting: bool,
    step: float,
    centre: float,
    forces: Array,
    band: Array,
) -> tuple[float, float, float]:
    settings, heavy = (numbers[w.DUAL_SIZE], numbers[w.SOFTNESS]), numbers[w.HEAVY]
    worst = products = heaviest = spread(0.0)
    for line in range(0, packs.size, packs.shape[1]):
        kind, record, first_side, length = pack_at(packs, line)
        if predicting:
            store(records, record + w.VALUE, row_values(packs, line, records, record, x))
        value, sides = load(records, record + w.VALUE), item(packs, line + w.SIDES)
        if kind == w.HARD and sides == 2:  # the commonest pack, for which the compiler can drop every branch
            a = _press_side(records, first_side, w.HARD, 0, value, settings, predicting, step, centre)
            b = _press_side(
                records, first_side + w.SIDE_LENGTHS[1], w.HARD, 1, value, settings, predicting, step, centre
            )
            force, weight, error, products = (
                a[0] + b[0],
                a[1] + b[1],
                larger(a[2], b[2]),
                products + a[3] + b[3],
            )
        else:
            force = weight = error = spread(0.0)
            for side in range(sides):
                a = _press_side(
                    records, first_side + side * length, kind, side, value, settings, predicting, step, centre
                )
                force, weight, error, products = (
                    force + a[0],
                    weight + a[1],
                    larger(error, a[2]),
                    products + a[3],
                )
        add_forces(packs, line, records, record, force, forces)
        if predicting:
            light = if_greater(weight, heavy, heavy, weight)
            store(records, first_side + w.DY, weight - light)
            add_weights(packs, line, records, record, light, band)
            worst, heaviest = larger(worst, error * load(records, record + w.UNIT)), larger(heaviest, light)
    return greatest(worst), total(products), greatest(heaviest)


@routine
def predict(
    packs: Indices, records: Array, x: Array, numbers: Array, step: float, forces: Array, band: Array
) -> tuple[float, float, float]:
    """Finish the last `step`, aim every product at zero, and add the forces and weights to the equations.

    The aims wait in DS and DV. What a row has above the HEAVY weight is left out of `band`, and waits in DY
    of its first side. Returns the rows' worst error, the sum of the products, and the greatest weight added.
    """
    return _press(packs, records, x, numbers, True, step, 0.0, forces, band)


@routine
def correct(
    packs: Indices, records: Array, numbers: Array, share: float, centre: float, forces: Array, band: Array
) -> None:
    """Aim every product at `centre`, less a `share` of the predictor's second-order error. Add the forces.

    `band` is left as it is.
    """
    _press(packs, records, forces, numbers, False, share, centre, forces, band)


@helper
def _follow_side(
    records: Array, at: int, kind: int, side: int, value: Lanes, drop: Lanes, settings: tuple[float, float]
) -> tuple[Lanes, Lanes]:
    y, (dual_size, softness) = load(records, at + w.Y), settings
    sign, miss = over_limit(records, at, side, value)
    fall = products = spread(0.0)
    if kind == w.EQUATION:
        store(records, at + w.DY, _equation_weight(y, dual_size, softness) * sign * (miss - drop))
        return fall, products
    s, aim = load(records, at + w.S), load(records, at + w.DS)
    if kind == w.HARD:
        weight, over_sy = _weight(s, y, spread(softness))
        dy = weight * (miss + s + aim * s * over_sy - sign * drop)
    else:
        v, z, aim_v = load(records, at + w.V), load(records, at + w.Z), load(records, at + w.DV)
        over_vz, give, price_error = _violation(records, at, y, v, z)
        weight, over_sy = _weight(s, y, give)
        lead = aim_v * z * over_vz - price_error
        dy = weight * (miss + s - v - give * lead + aim * s * over_sy - sign * drop)
        dv = give * (dy + lead)
        dz = (aim_v - z * dv) * z * over_vz
        store(records, at + w.DV, dv)
        store(records, at + w.DZ, dz)
        fall, products = _fall(v, dv, z, dz, over_vz), dv * dz
    ds = (aim - s * dy) * (s * over_sy)
    store(records, at + w.DS, ds)
    store(records, at + w.DY, dy)
    fall = _fall(s, ds, y, dy, over_sy) if kind == w.HARD else larger(fall, _fall(s, ds, y, dy, over_sy))
    return fall, products + ds * dy


@routine
def follow(packs: Indices, records: Array, back: Array, numbers: Array) -> tuple[float, float]:
    """Find each side's changes from −dx. Return the fastest relative fall, and Σ (ds dy + dv dz)."""
    settings = numbers[w.DUAL_SIZE], numbers[w.SOFTNESS]
    fall = products = spread(0.0)
    for line in range(0, packs.size, packs.shape[1]):
        kind, record, first_side, length = pack_at(packs, line)
        value, drop = load(records, record + w.VALUE), row_values(packs, line, records, record, back)
        sides = item(packs, line + w.SIDES)
        if kind == w.HARD and sides == 2:
            a = _follow_side(records, first_side, w.HARD, 0, value, drop, settings)
            b = _follow_side(records, first_side + w.SIDE_LENGTHS[1], w.HARD, 1, value, drop, settings)
            fall, products = larger(fall, larger(a[0], b[0])), products + (a[1] + b[1])
        else:
            for side in range(sides):
                a = _follow_side(records, first_side + side * length, kind, side, value, drop, settings)
                fall, products = larger(fall, a[0]), products + a[1]
    return greatest(fall), total(products)


@routine
def add_multipliers(packs: Indices, records: Array, last_kind: int, out: Array) -> tuple[float, float]:
    """Add Σ y · row to `out` over the kinds up to `last_kind`, and return Σ y (g − b) and the top |y|."""
    broken = strongest = spread(0.0)
    for line in range(0, packs.size, packs.shape[1]):
        kind, record, first_side, length = pack_at(packs, line)
        if kind <= last_kind:
            force = spread(0.0)
            for side in range(item(packs, line + w.SIDES)):
                at = first_side + side * length
                sign, over = over_limit(records, at, side, load(records, record + w.VALUE))
                y = sign * load(records, at + w.Y)
                force, broken = force + y, broken + sign * y * over
                strongest = larger(strongest, magnitude(y))
            add_forces(packs, line, records, record, force, out)
    return total(broken), greatest(strongest)


@routine
def centre_pairs(packs: Indices, records: Array, room: float, multiplier: float) -> int:
    """Give every slack `room` to spare, and every product the same size. Return the number of pairs."""
    pairs, product = 0, room * multiplier
    for line in range(0, packs.size, packs.shape[1]):
        kind, record, first_side, length = pack_at(packs, line)
        for side in range(item(packs, line + w.SIDES) if kind != w.EQUATION else 0):
            at = first_side + side * length
            _, over = over_limit(records, at, side, load(records, record + w.VALUE))
            s = larger(0.0 - over, spread(0.0)) + room
            store(records, at + w.S, s)
            store(records, at + w.Y, product / s)
            if kind == w.PRICED:
                z = larger(load(records, at + w.PRICE) - product / s, spread(multiplier))
                store(records, at + w.Z, z)
                store(records, at + w.V, product / z)
            pairs += LANES * (2 if kind == w.PRICED else 1)
    return pairs
