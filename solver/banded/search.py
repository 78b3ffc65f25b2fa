"""Running the interior-point method: the compiled entries, and the caller's turns between them."""

from collections.abc import Callable

import numba
import numpy as np

from solver.arrays import Array, Indices
from solver.banded import setup
from solver.banded import workspace as w
from solver.banded.setup import CEILING, FLOOR, first_point, prepare
from solver.banded.steps import advance
from solver.kernels.compiler import INDICES, MATRIX, VECTOR, compiled

# About a millisecond's work, in iterations × entries of the rows' windows.
_SLICE = 150_000
_NO_ITERATES = np.empty((0, 0))


def _search(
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
    factors: Array,
    counts: Indices,
    numbers: Array,
    steps: int,
    history: Array,
    out: Array,
) -> int:
    """Take up to `steps` steps. Write x and the multipliers to `out`, and x and residuals to `history`."""
    n, ending = len(hessian), w.RUNNING
    if counts[w.ITERATION] == 0:
        if not prepare(
            hessian, unknowns, columns, values, sizes, terms,
            windows, by_row, by_side, by_unknown, counts, numbers[w.TOLERANCE],
        ):  # fmt: skip
            ending = w.GAVE_UP
        numbers[w.DUAL_SIZE] = first_point(hessian, by_side, by_unknown, counts)
    for step in range(steps + 1):
        k = counts[w.ITERATION]
        if len(history) or step == steps or ending != w.RUNNING:
            for j in range(n):
                x = by_unknown[w.ORIGIN, j] + by_unknown[w.X, j]
                out[j] = min(max(x, unknowns[FLOOR, j]), unknowns[CEILING, j])
                if len(history):
                    history[k, j] = out[j]
        if step == steps or ending != w.RUNNING:
            break
        ending = advance(hessian, windows, by_row, by_side, by_unknown, factors, counts, numbers)
        if len(history):
            history[k, n] = history[k + 1, n] = numbers[w.RESIDUAL]
    for r in range(len(sizes)):
        out[n + r] = 0.0
        for side in range(2):
            i = by_row[w.UPPER_SIDE + side, r]
            if i < counts[w.SIDES]:
                out[n + r] += (1 - 2 * side) * by_side[w.DUAL, i] / by_side[w.UNIT, i]
    return ending


_GIVEN = MATRIX, INDICES, VECTOR, INDICES, MATRIX
_WORKSPACE = MATRIX, numba.uint32[:, ::1], MATRIX, MATRIX, numba.float64[:, :, ::1], INDICES, VECTOR
_measure = compiled(setup.measure, *_GIVEN, numba.boolean)
_go_on = compiled(_search, MATRIX, *_GIVEN, *_WORKSPACE, numba.int64, MATRIX, VECTOR, nogil=True)


def run(
    hessian: Array,
    unknowns: Array,
    columns: Indices,
    values: Array,
    sizes: Indices,
    terms: Array,
    has_wide: bool,
    tolerance: float,
    gap: float,
    cancel: Callable[[], object] | None,
    record: bool,
) -> tuple[Array, int, int, Array, Array | None, Array | None]:
    """Return x, the ending (RUNNING if cancelled), the iterations, the multipliers, and the record."""
    n = len(hessian)
    depth, rows, pairs = _measure(unknowns, columns, values, sizes, terms, has_wide)
    if depth == setup.BAD_COLUMN:
        raise ValueError(f"row {rows} has a column outside 0 to {n - 1}")
    if depth == setup.BAD_NUMBER:
        raise ValueError(f"row {rows} has a value, a limit or a price that is not a usable number")
    if not (unknowns[FLOOR] <= unknowns[CEILING]).all():
        raise ValueError(
            f"no value lies within the bounds of unknown {(unknowns[2] <= unknowns[3]).argmin()}"
        )
    if not np.isfinite(hessian.sum() + unknowns[:FLOOR].sum()):
        raise ValueError("the band, the gradient and the start must be finite")
    depth = max(depth, hessian.shape[1])
    counts, numbers = np.zeros(w.COUNTS, np.int64), np.zeros(w.NUMBERS)
    counts[w.HAS_WIDE], numbers[w.TOLERANCE], numbers[w.GAP] = has_wide, tolerance, gap
    history = np.empty((w.MAX_ITERATIONS + 2, n + 1)) if record else _NO_ITERATES
    if record:
        history[0, n] = np.inf
    out = np.empty(n + len(sizes))
    workspace = (
        np.zeros((rows, depth)),
        np.empty((w.BY_ROW, rows), np.uint32),
        np.empty((w.BY_SIDE, pairs + 1)),
        np.zeros((w.BY_UNKNOWN, n + depth)),
        np.empty((2, n + depth, depth)),
        counts,
        numbers,
    )
    steps = w.MAX_ITERATIONS + 1 if cancel is None else 1 + _SLICE // ((rows + n) * depth)
    while True:
        ending = _go_on(hessian, unknowns, columns, values, sizes, terms, *workspace, steps, history, out)
        if ending != w.RUNNING or (cancel is not None and cancel()):
            break
    k = int(counts[w.ITERATION])
    iterates, residuals = (
        (history[: k + 1, :n].copy(), history[: k + 1, n].copy()) if record else (None, None)
    )
    return out[:n], ending, k, out[n:], iterates, residuals
