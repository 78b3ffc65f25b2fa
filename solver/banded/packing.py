"""From a caller's rows to the workspace: checked, in packs, scaled, and without the fixed unknowns.

Row r has the `columns` and `values` from `starts[r]` to `starts[r + 1]`. The wide row, if any, is the last.
Each unknown's bounds count as one more row, after the caller's.
"""

import math

from solver.arrays import LARGEST, Array, Indices
from solver.banded import workspace as w
from solver.banded.sides import pack_at
from solver.kernels.compiler import helper
from solver.kernels.lanes import LANES, item, spread, store

# The rows of `unknowns`, and of `terms`.
COST, START, FLOOR, CEILING = range(4)
LOWER, UPPER, PRICE_ABOVE, STIFFNESS_ABOVE, PRICE_BELOW, STIFFNESS_BELOW = range(6)

# What `check` can find wrong.
BAD_COLUMN, BAD_ROW, BAD_BOUNDS, BAD_COST = range(-4, 0)

# The rows of `places`, which has a column for each row: its first unknown, a bit for each offset from there
# that it weighs, and for its upper and its lower side, (pack × LANES + lane) × 4 + kind, or ABSENT.
FIRST, OFFSET_BITS, UPPER_SIDE, LOWER_SIDE = range(4)
ABSENT = -1
_LAST_BIT = 62  # stands for every offset from here on
# So many rows in a row, with the same or with consecutive firsts, are worth a pack of their own.
_RUN = 6
# Bounds are met this much more finely than rows, so that clipping x to them at the end breaks no row.
_BOUND_WEIGHT = 64.0


@helper
def lane_of(place: int) -> tuple[int, int]:
    """The pack and the lane."""
    return (place >> 2) // LANES, (place >> 2) & (LANES - 1)


@helper
def _kind(limit: float, cost: float) -> int:
    return ABSENT if abs(limit) >= LARGEST or cost == 0 else w.HARD if cost == math.inf else w.PRICED


@helper
def check(
    band: Array,
    unknowns: Array,
    columns: Indices,
    values: Array,
    starts: Indices,
    terms: Array,
    wide_row: int,
    places: Indices,
) -> tuple[int, int]:
    """Fill `places`, with only the kind of each side. Return the band's depth, or a fault and its place."""
    n, rows, depth = unknowns.shape[1], terms.shape[1], max(3, band.shape[1])
    for r in range(rows):
        first, last, bits = n - 1, 0, 1
        for e in range(item(starts, r), item(starts, r + 1)):
            j, value = item(columns, e), item(values, e)
            if value != 0:
                if not (0 <= j < n and abs(value) < math.inf):
                    return BAD_ROW if 0 <= j < n else BAD_COLUMN, r
                first, last = min(first, j), max(last, j)
        if r != wide_row:
            depth = max(depth, last - first + 1)
            for e in range(item(starts, r), item(starts, r + 1)):
                bits |= int(item(values, e) != 0) << min(max(item(columns, e) - first, 0), _LAST_BIT)
        lower, upper, usable = terms[LOWER, r], terms[UPPER, r], True
        for k in range(PRICE_ABOVE, STIFFNESS_BELOW + 1):
            usable &= terms[k, r] >= 0
        if not (usable and lower < LARGEST and upper > -LARGEST):
            return BAD_ROW, r
        above = _kind(upper, terms[PRICE_ABOVE, r] + terms[STIFFNESS_ABOVE, r])
        below = _kind(lower, terms[PRICE_BELOW, r] + terms[STIFFNESS_BELOW, r])
        if upper == lower and above == below == w.HARD:
            above, below = w.EQUATION, ABSENT
        places[FIRST, r], places[OFFSET_BITS, r] = first, bits
        places[UPPER_SIDE, r], places[LOWER_SIDE, r] = above, below
    for j in range(n):
        lower, upper = unknowns[FLOOR, j], unknowns[CEILING, j]
        sizes = abs(unknowns[COST, j]) + abs(unknowns[START, j])
        for k in range(band.shape[1]):
            sizes += abs(band[j, k])
        if not sizes < math.inf:
            return BAD_COST, j
        if not (lower <= upper and lower < LARGEST and upper > -LARGEST):
            return BAD_BOUNDS, j
        cost, r = 0.0 if lower == upper else math.inf, max(rows, 0) + j
        places[FIRST, r], places[OFFSET_BITS, r] = j, 1
        places[UPPER_SIDE, r], places[LOWER_SIDE, r] = _kind(upper, cost), _kind(lower, cost)
    return depth, 0


@helper
def assign_lanes(places: Indices, wide_row: int) -> int:
    """Finish `places`, and return the number of packs. Each kind of side fills one pack at a time."""
    count = equation = hard = priced = 0
    for r in range(places.shape[1]):
        above, below = places[UPPER_SIDE, r], places[LOWER_SIDE, r]
        if above == below == ABSENT:
            continue
        first, before = item(places, r), item(places, max(r - 1, 0))
        ahead = item(places, min(r + _RUN - 1, places.shape[1] - 1))
        if r == wide_row or ahead == first != before or (ahead == first + _RUN - 1 and first != before + 1):
            equation = hard = priced = 0
        lane = 0
        for side in range(2):
            kind = below if side else above
            if kind == ABSENT:
                continue
            if not (side and above == below):
                lane = equation if kind == w.EQUATION else hard if kind == w.HARD else priced
                if lane & (LANES - 1) == 0:
                    lane, count = count * LANES, count + 1
                following = 0 if r == wide_row else lane + 1
                equation = following if kind == w.EQUATION else equation
                hard = following if kind == w.HARD else hard
                priced = following if kind == w.PRICED else priced
            places[UPPER_SIDE + side, r] = 4 * lane + kind
    return count


@helper
def outline(places: Indices, wide_row: int, wide_place: int, depth: int, packs: Indices) -> int:
    """Fill the packs' lines, which start at zero. Return the length of their records."""
    width = packs.shape[1]
    for r in range(places.shape[1]):
        for side in range(2):
            place = places[UPPER_SIDE + side, r]
            if place != ABSENT:
                pack, lane = lane_of(place)
                line = pack * width
                if side and place == places[UPPER_SIDE, r]:
                    store(packs, line + w.SIDES, 2)
                    continue
                store(packs, line + w.KIND, place & 3)
                store(packs, line + w.FIRSTS + lane, wide_place if r == wide_row else places[FIRST, r])
                # Until the next loop, RECORD counts the lanes in use and ENTRIES gathers the offsets' bits.
                store(packs, line + w.RECORD, lane + 1)
                store(packs, line + w.ENTRIES, item(packs, line + w.ENTRIES) | places[OFFSET_BITS, r])
    length = 0
    for p in range(len(packs)):
        first, bits, entries = packs[p, w.FIRSTS], packs[p, w.ENTRIES], 0
        sliding, stacked = bits < 8 and first != wide_place, True
        for lane in range(LANES):
            if lane < packs[p, w.RECORD]:
                sliding &= packs[p, w.FIRSTS + lane] == first + lane
                stacked &= packs[p, w.FIRSTS + lane] == first
            else:
                packs[p, w.FIRSTS + lane] = first
        for offset in range(depth):
            if (7 if sliding else bits) >> min(offset, _LAST_BIT) & 1:
                store(packs, p * width + w.OFFSETS + entries, offset)
                store(packs, p * width + w.OFFSETS + depth + offset, entries)
                entries += 1
        packs[p, w.SHAPE] = w.SLIDING if sliding else w.STACKED if stacked else w.SCATTERED
        packs[p, w.ENTRIES], packs[p, w.RECORD], packs[p, w.SIDES] = (
            entries,
            length,
            max(packs[p, w.SIDES], 1),
        )
        _, _, first_side, side_length = pack_at(packs, p * width)
        length = first_side + packs[p, w.SIDES] * side_length
    return length


@helper
def copy_rows(
    unknowns: Array,
    columns: Indices,
    values: Array,
    starts: Indices,
    terms: Array,
    wide_row: int,
    places: Indices,
    packs: Indices,
    records: Array,
) -> None:
    """Write the rows as they were given. A row with only a lower side is negated, to make it the first."""
    rows, width = terms.shape[1], packs.shape[1]
    entry_at = w.OFFSETS + (width - w.OFFSETS) // 2
    for line in range(0, packs.size, width):
        kind, record, first_side, length = pack_at(packs, line)
        for at in range(record, first_side + item(packs, line + w.SIDES) * length, LANES):
            store(records, at, spread(0.0))
        for side in range(item(packs, line + w.SIDES)):
            at = first_side + side * length
            store(records, at + w.LIMIT, spread(math.inf))
    for r in range(places.shape[1]):
        for side in range(2):
            place = places[UPPER_SIDE + side, r]
            if place == ABSENT:
                continue
            pack, lane = lane_of(place)
            line, sign = pack * width, (1.0 - 2.0 * side) * (1.0 if r < rows else _BOUND_WEIGHT)
            kind, record, at, length = pack_at(packs, line)
            if side and place == places[UPPER_SIDE, r]:
                at += length
            elif r >= rows or r == wide_row:
                store(records, record + w.VALUES + lane, sign)
            else:
                for e in range(item(starts, r), item(starts, r + 1)):
                    if item(values, e) != 0:
                        k = item(packs, line + entry_at + item(columns, e) - places[FIRST, r])
                        slot = record + w.VALUES + k * LANES + lane
                        store(records, slot, item(records, slot) + sign * item(values, e))
            limit = terms[UPPER - side, r] if r < rows else unknowns[CEILING - side, r - rows]
            store(records, at + w.LIMIT + lane, sign * limit)
            if kind == w.PRICED:
                store(records, at + w.PRICE + lane, terms[PRICE_ABOVE + 2 * side, r])
                store(records, at + w.STIFFNESS + lane, terms[STIFFNESS_ABOVE + 2 * side, r])
