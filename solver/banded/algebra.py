"""Products with the rows, and the banded factors of the normal equations H + Σ weight rowᵀrow = L D Lᵀ.

`factor[j, 0]` is 1 / D[j], and `factor[j, k]` is L[j + k, j]. Every array over the unknowns is padded by the
band's depth, so no loop has an edge case. A road's own band is three deep, and has unrolled loops.
"""

import numpy as np

from solver.arrays import Array, Indices
from solver.banded.workspace import FIRST, LOWER_SIDE, ORDER, UPPER_SIDE, WIDTH
from solver.kernels.compiler import routine

# A pivot this much smaller than its diagonal has lost all but a few digits to cancellation.
_CANCELLED = 1e-13


@routine
def times_rows(windows: Array, by_row: Indices, rows: int, x: Array, out: Array) -> None:
    """Write each side's value at `x`."""
    narrow = windows.shape[1] == 3
    for r in range(rows):
        j = by_row[FIRST, r]
        if narrow:
            value = windows[r, 0] * x[j] + windows[r, 1] * x[j + 1] + windows[r, 2] * x[j + 2]
        else:
            value = 0.0
            for k in range(by_row[WIDTH, r]):
                value += windows[r, k] * x[j + k]
        out[by_row[UPPER_SIDE, r]] = value
        out[by_row[LOWER_SIDE, r]] = -value


@routine
def add_forces(windows: Array, by_row: Indices, rows: int, forces: Array, out: Array) -> None:
    """Add Σ force · side to `out`."""
    narrow = windows.shape[1] == 3
    for r in range(rows):
        j, force = by_row[FIRST, r], forces[by_row[UPPER_SIDE, r]] - forces[by_row[LOWER_SIDE, r]]
        if narrow:
            out[j] += force * windows[r, 0]
            out[j + 1] += force * windows[r, 1]
            out[j + 2] += force * windows[r, 2]
        else:
            for k in range(by_row[WIDTH, r]):
                out[j + k] += force * windows[r, k]


@routine
def add_curvature(hessian: Array, x: Array, out: Array) -> None:
    """Add H x to `out`."""
    for j in range(len(hessian)):
        out[j] += hessian[j, 0] * x[j]
    for k in range(1, hessian.shape[1]):
        for j in range(len(hessian)):
            out[j] += hessian[j, k] * x[j + k]
            out[j + k] += hessian[j, k] * x[j]


@routine
def assemble(
    hessian: Array, ridge: float, windows: Array, by_row: Indices, rows: int, weights: Array, out: Array
) -> None:
    """Write the band of H + ridge I + Σ weight rowᵀrow."""
    for j in range(len(out)):
        for k in range(out.shape[1]):
            out[j, k] = 0.0
    for k in range(hessian.shape[1]):
        for j in range(len(hessian)):
            out[j, k] = hessian[j, k] + (ridge if k == 0 else 0.0)
    narrow = windows.shape[1] == 3
    for r in range(rows):
        j, weight = by_row[FIRST, r], weights[by_row[UPPER_SIDE, r]] + weights[by_row[LOWER_SIDE, r]]
        if narrow:
            a, b, c = windows[r, 0], windows[r, 1], windows[r, 2]
            out[j, 0] += weight * a * a
            out[j, 1] += weight * a * b
            out[j, 2] += weight * a * c
            out[j + 1, 0] += weight * b * b
            out[j + 1, 1] += weight * b * c
            out[j + 2, 0] += weight * c * c
        else:
            width = np.int64(by_row[WIDTH, r])
            for i in range(width):
                share = weight * windows[r, i]
                for k in range(width - i):
                    out[j + i, k] += share * windows[r, i + k]


@routine
def cholesky(band: Array, n: int, diagonal: Array) -> bool:
    """Factor in place. Return false if a pivot was lost to cancellation, and so was replaced."""
    depth, sound = band.shape[1], True
    for j in range(n):
        diagonal[j] = _CANCELLED * band[j, 0]
    for j in range(n):
        pivot = band[j, 0]
        if pivot < diagonal[j]:
            pivot, sound = diagonal[j], False
        band[j, 0] = inverse = 1 / pivot
        if depth == 3:
            a, b = band[j, 1], band[j, 2]
            band[j + 1, 0] -= a * a * inverse
            band[j + 1, 1] -= a * b * inverse
            band[j + 2, 0] -= b * b * inverse
            band[j, 1], band[j, 2] = a * inverse, b * inverse
        else:
            for i in range(1, depth):
                share = band[j, i] * inverse
                for k in range(depth - i):
                    band[j + i, k] -= share * band[j, i + k]
                band[j, i] = share
    return sound


@routine
def rotate_in(
    base: Array, n: int, windows: Array, by_row: Indices, rows: int, weights: Array, row: Array, out: Array
) -> None:
    """Factor `base`'s matrix + Σ weight rowᵀrow without forming it, by Givens rotations free of roots.

    Slower than `cholesky`, but a light row is not lost beside one that is 10²⁰ times heavier (Gentleman's
    method). Taking the rows by their first column keeps each rotation within the band.
    """
    depth, done = out.shape[1], 0
    for j in range(len(out)):
        for k in range(depth):
            out[j, k] = 0.0
    for j in range(n):
        weight = 1 / base[j, 0]
        for k in range(depth):
            row[k] = base[j, k] if k else 1.0
        while True:
            for i in range(depth):
                lead = row[i]
                total = out[j + i, 0] + weight * lead * lead
                if lead == 0 or total < 1e-200:
                    continue
                keep, take = out[j + i, 0] / total, weight * lead / total
                out[j + i, 0], weight = total, weight * keep
                for k in range(1, depth - i):
                    entry = row[i + k]
                    row[i + k] = entry - lead * out[j + i, k]
                    out[j + i, k] = keep * out[j + i, k] + take * entry
            if done == rows or by_row[FIRST, by_row[ORDER, done]] != j:
                break
            r = by_row[ORDER, done]
            weight, done = weights[by_row[UPPER_SIDE, r]] + weights[by_row[LOWER_SIDE, r]], done + 1
            for k in range(depth):
                row[k] = windows[r, k]
        out[j, 0] = 1 / out[j, 0]


@routine
def substitute(factor: Array, n: int, x: Array) -> None:
    """Solve L D Lᵀ x = x in place."""
    depth = factor.shape[1]
    if depth == 3:
        here, ahead = x[0], x[1]
        for j in range(n):
            x[j] = here * factor[j, 0]
            here, ahead = ahead - factor[j, 1] * here, x[j + 2] - factor[j, 2] * here
        here = ahead = 0.0
        for j in range(n - 1, -1, -1):
            here, ahead = x[j] - factor[j, 2] * ahead - factor[j, 1] * here, here
            x[j] = here
        return
    for j in range(n):
        here = x[j]
        for k in range(1, depth):
            x[j + k] -= factor[j, k] * here
    for j in range(n - 1, -1, -1):
        here = x[j] * factor[j, 0]
        for k in range(depth - 1, 0, -1):
            here -= factor[j, k] * x[j + k]
        x[j] = here
