"""The banded factors L D Lᵀ of the normal equations, and solving with them.

Row k of a band is its k-th diagonal. In a factor, row 0 is 1 / D and the others are L's. A road's own band is
three deep, and has loops that stay in registers.
"""

from solver.arrays import Array, Indices
from solver.banded import workspace as w
from solver.kernels.compiler import helper, routine
from solver.kernels.lanes import LANES, item, store

# A pivot this much smaller than its diagonal has lost all but a few digits to cancellation.
_CANCELLED = 1e-13


@helper
def _take(array: Array, place: int, amount: float) -> None:
    store(array, place, item(array, place) - amount)


@routine
def cholesky(band: Array, n: int, least: Array) -> bool:
    """Factor in place. Return false if a pivot was lost to cancellation, and so was replaced."""
    (depth, size), sound = band.shape, True
    if depth == 3:
        pivot, beside, below = band[0, 0], band[1, 0], band[0, 1]
        diagonal, next_diagonal = pivot, below
        for j in range(n):
            if pivot < _CANCELLED * diagonal:
                pivot, sound = _CANCELLED * diagonal, False
            inverse, far = 1 / pivot, band[2, j]
            band[0, j], band[1, j], band[2, j] = inverse, beside * inverse, far * inverse
            diagonal, next_diagonal = next_diagonal, item(band, j + 2)
            pivot = below - beside * beside * inverse
            beside = item(band, size + j + 1) - beside * far * inverse
            below = next_diagonal - far * far * inverse
        return sound
    for j in range(n):
        least[j] = _CANCELLED * band[0, j]
    for j in range(n):
        sound = sound and band[0, j] >= least[j]
        band[0, j] = inverse = 1 / max(band[0, j], least[j])
        for i in range(1, depth):
            share = band[i, j] * inverse
            if share != 0:
                for k in range(depth - i):
                    _take(band, k * size + j + i, share * item(band, (i + k) * size + j))
                band[i, j] = share
    return sound


@routine
def substitute(factor: Array, n: int, x: Array) -> None:
    """Solve L D Lᵀ x = x in place."""
    depth, size = factor.shape
    if depth == 3:
        here, ahead = x[0], x[1]
        for j in range(n):
            x[j] = here * factor[0, j]
            here, ahead = ahead - factor[1, j] * here, item(x, j + 2) - factor[2, j] * here
        here = ahead = 0.0
        for j in range(n - 1, -1, -1):
            here, ahead = (
                item(x, j) - item(factor, 2 * size + j) * ahead - item(factor, size + j) * here,
                here,
            )
            store(x, j, here)
        return
    for j in range(n):
        here = x[j]
        for k in range(1, depth):
            _take(x, j + k, factor[k, j] * here)
    for j in range(n - 1, -1, -1):
        here = item(x, j) * item(factor, j)
        for k in range(depth - 1, 0, -1):
            here -= item(factor, k * size + j) * item(x, j + k)
        store(x, j, here)


@routine
def rotate_in(light: Array, n: int, packs: Indices, records: Array, out: Array) -> None:
    """Add the heavy rows to the factor of the light ones, by Gentleman's Givens rotations without roots.

    This is slower than `cholesky`, but a light row is not lost beside one that is 10²⁰ times heavier. Taking
    the rows in the order of their first columns keeps each rotation within the band. `out` starts at zero,
    and its last column is scratch.
    """
    (depth, size), done = out.shape, 0
    row = size - 1
    for j in range(n):
        weight = 1 / light[0, j]
        for k in range(depth):
            store(out, k * size + row, light[k, j] if k else 1.0)
        while weight > 0:
            for i in range(depth):
                lead, before = item(out, i * size + row), item(out, j + i)
                after = before + weight * lead * lead
                if lead == 0 or after < 1e-200:
                    continue
                keep, take = before / after, weight * lead / after
                store(out, j + i, after)
                for k in range(1, depth - i):
                    entry, old = item(out, (i + k) * size + row), item(out, k * size + j + i)
                    store(out, (i + k) * size + row, entry - lead * old)
                    store(out, k * size + j + i, keep * old + take * entry)
                weight *= keep
                if weight == 0:
                    break
            weight = 0.0
            while weight == 0 and done < len(packs) * LANES:
                pack, lane = divmod(packs[done // LANES, w.ORDER + done % LANES], LANES)
                line = pack * packs.shape[1]
                if item(packs, line + w.FIRSTS + lane) != j:
                    break
                values, entries = (
                    item(packs, line + w.RECORD) + w.VALUES + lane,
                    item(packs, line + w.ENTRIES),
                )
                weight, done = item(records, values + entries * LANES + w.DY), done + 1
                if weight > 0:
                    for k in range(depth):
                        store(out, k * size + row, 0.0)
                    for k in range(entries):
                        place = item(packs, line + w.OFFSETS + k) * size + row
                        store(out, place, item(records, values + k * LANES))
        out[0, j] = 1 / out[0, j]


@routine
def sort_rows(packs: Indices, tally: Array) -> None:
    """List the lanes in ORDER by their first columns, by a counting sort. `tally` starts at zero."""
    for lane in range(len(packs) * LANES):
        tally[packs[lane // LANES, w.FIRSTS + lane % LANES] + 1] += 1
    for j in range(len(tally) - 1):
        tally[j + 1] += tally[j]
    for lane in range(len(packs) * LANES):
        j = packs[lane // LANES, w.FIRSTS + lane % LANES]
        rank = int(tally[j])
        packs[rank // LANES, w.ORDER + rank % LANES], tally[j] = lane, rank + 1
