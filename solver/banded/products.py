"""Products with one pack's rows. `line` and `record` are where the pack begins in `packs` and `records`."""

from solver.arrays import Array, Indices
from solver.banded.workspace import ENTRIES, FIRSTS, OFFSETS, SCATTERED, SHAPE, SLIDING, STACKED, VALUES
from solver.kernels.compiler import helper
from solver.kernels.lanes import (
    LANES,
    Lanes,
    gather,
    item,
    load,
    scatter_add,
    shift_one,
    shift_two,
    spread,
    store,
    total,
)


@helper
def unknowns_at(packs: Indices, line: int, k: int, x: Array) -> Lanes:
    """The unknowns that the rows' k-th values weigh."""
    shape, j, offset = item(packs, line + SHAPE), item(packs, line + FIRSTS), item(packs, line + OFFSETS + k)
    if shape == SCATTERED:
        return gather(x, offset, packs, line + FIRSTS)
    return load(x, j + offset) if shape == SLIDING else spread(item(x, j + offset))


@helper
def row_values(packs: Indices, line: int, records: Array, record: int, x: Array) -> Lanes:
    shape, j, at = item(packs, line + SHAPE), item(packs, line + FIRSTS), record + VALUES
    if shape == SLIDING:
        a, b, c = load(records, at), load(records, at + LANES), load(records, at + 2 * LANES)
        return a * load(x, j) + b * load(x, j + 1) + c * load(x, j + 2)
    sums = spread(0.0)
    for k in range(item(packs, line + ENTRIES)):
        sums = sums + load(records, at + k * LANES) * unknowns_at(packs, line, k, x)
    return sums


@helper
def _add_sliding(out: Array, j: int, a: Lanes, b: Lanes, c: Lanes) -> None:
    """Add a at j, b at j + 1 and c at j + 2. A load that straddled a recent store would stall."""
    zero = spread(0.0)
    store(out, j, load(out, j) + (a + shift_one(zero, b) + shift_two(zero, c)))
    store(out, j + LANES, load(out, j + LANES) + (shift_one(b, zero) + shift_two(c, zero)))


@helper
def _add(packs: Indices, line: int, shape: int, out: Array, offset: int, value: Lanes) -> None:
    if shape == STACKED:
        j = offset + item(packs, line + FIRSTS)
        store(out, j, item(out, j) + total(value))
    else:
        scatter_add(out, offset, packs, line + FIRSTS, value)


@helper
def add_forces(packs: Indices, line: int, records: Array, record: int, force: Lanes, out: Array) -> None:
    """Add Σ force · row to `out`."""
    shape, at = item(packs, line + SHAPE), record + VALUES
    if shape == SLIDING:
        a, b, c = load(records, at), load(records, at + LANES), load(records, at + 2 * LANES)
        _add_sliding(out, item(packs, line + FIRSTS), force * a, force * b, force * c)
        return
    for k in range(item(packs, line + ENTRIES)):
        _add(packs, line, shape, out, item(packs, line + OFFSETS + k), force * load(records, at + k * LANES))


@helper
def add_weights(packs: Indices, line: int, records: Array, record: int, weight: Lanes, band: Array) -> None:
    """Add Σ weight · rowᵀrow to a band, whose row k is the k-th diagonal."""
    shape, at, size = item(packs, line + SHAPE), record + VALUES, band.shape[1]
    if shape == SLIDING:
        a, b, c = load(records, at), load(records, at + LANES), load(records, at + 2 * LANES)
        j, zero = item(packs, line + FIRSTS), spread(0.0)
        _add_sliding(band, j, weight * a * a, weight * b * b, weight * c * c)
        _add_sliding(band, size + j, weight * a * b, weight * b * c, zero)
        store(band, 2 * size + j, load(band, 2 * size + j) + weight * a * c)
        return
    entries = item(packs, line + ENTRIES)
    for i in range(entries):
        offset, share = item(packs, line + OFFSETS + i), weight * load(records, at + i * LANES)
        for k in range(i, entries):
            place = (item(packs, line + OFFSETS + k) - offset) * size + offset
            _add(packs, line, shape, band, place, share * load(records, at + k * LANES))
