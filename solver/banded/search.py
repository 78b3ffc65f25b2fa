"""Running the interior-point method: the compiled entries, and the caller's turns between them."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from solver.arrays import Array, Indices
from solver.banded import packing
from solver.banded import workspace as w
from solver.banded.packing import ABSENT, CEILING, FLOOR, UPPER_SIDE, lane_of
from solver.banded.sides import pack_at
from solver.banded.start import first_point
from solver.banded.steps import advance
from solver.banded.vectors import clear, wide_place
from solver.kernels.compiler import INDICES, MATRIX, VECTOR, compiled
from solver.kernels.lanes import LANES, item

# About a millisecond's work, in iterations × numbers in the records.
_SLICE = 700_000
_NO_HISTORY = np.empty((0, 0))

_FAULTS = {
    packing.BAD_COLUMN: "row {place} has a column outside 0 to {last}",
    packing.BAD_ROW: "row {place} has a value, a limit or a price that is not a usable number",
    packing.BAD_BOUNDS: "no value lies within the bounds of unknown {place}",
    packing.BAD_COST: "the band, the gradient and the start must be finite, but are not at unknown {place}",
}


def _new_workspace(
    band: Array,
    unknowns: Array,
    columns: Indices,
    values: Array,
    starts: Indices,
    terms: Array,
    has_wide: bool,
    tolerance: float,
    gap: float,
) -> tuple[int, int, Array, Indices, Indices, Array, Array, Array]:
    """Return the band's depth and zero, or a fault and its place; and then the workspace."""
    n, rows = len(band), terms.shape[1]
    wide_row, places = rows - 1 if has_wide else -1, np.empty((4, rows + n), np.int64)
    depth, place = packing.check(band, unknowns, columns, values, starts, terms, wide_row, places)
    count = packing.assign_lanes(places, wide_row) if depth > 0 else 0
    packs = np.zeros((count, w.OFFSETS + 2 * max(depth, 0)), np.int64)
    size = ((n + 2 * max(depth, 0)) // LANES + 5) * LANES
    length = packing.outline(places, wide_row, wide_place(size), depth, packs) if depth > 0 else 0
    height = w.VECTORS + band.shape[1] + 2 * max(depth, 0)
    memory = np.empty(w.NUMBERS + length + height * size + LANES)
    skip = -(np.int64(memory.ctypes.data) // 8) % LANES  # so that no vector straddles two cache lines
    records = memory[skip : skip + length]
    planes = memory[skip + length : skip + length + height * size].reshape((height, size))
    numbers = memory[len(memory) - w.NUMBERS :]
    if depth < 0:
        return depth, place, unknowns, places, packs, records, planes, numbers

    clear(planes)
    clear(numbers)
    numbers[w.TOLERANCE], numbers[w.GAP] = tolerance, gap
    packing.copy_rows(unknowns, columns, values, starts, terms, wide_row, places, packs, records)
    if has_wide and places[UPPER_SIDE, wide_row] != ABSENT:
        _, record, side, _ = pack_at(packs, lane_of(places[UPPER_SIDE, wide_row])[0] * packs.shape[1])
        greatest = 1e-100
        for e in range(starts[wide_row], starts[wide_row + 1]):
            greatest = max(greatest, abs(values[e]))
        for e in range(starts[wide_row], starts[wide_row + 1]):
            planes[w.WIDE, columns[e]] += values[e] / greatest
        records[record + w.VALUES], numbers[w.WIDE_SIDE] = greatest, side
    first_point(band, unknowns, packs, records, planes[w.VECTORS : height - 2 * depth], planes, numbers)
    return depth, place, unknowns, places, packs, records, planes, numbers


def _steps(
    unknowns: Array,
    places: Indices,
    packs: Indices,
    records: Array,
    planes: Array,
    numbers: Array,
    steps: int,
    history: Array,
    out: Array,
) -> tuple[int, int]:
    """Take up to `steps` steps, and return the ending and the iteration.

    `out` gets x, and then the multipliers if it has room. `history` gets each x and its residual.
    """
    n = unknowns.shape[1]
    for step in range(steps + 1):
        k, last = int(numbers[w.ITERATION]), step == steps or numbers[w.ENDING] != w.RUNNING
        if len(history) or last:
            for j in range(n):
                x = planes[w.ORIGIN, j] + planes[w.X, j]
                out[j] = min(max(x, unknowns[FLOOR, j]), unknowns[CEILING, j])
            for j in range(n if len(history) else 0):
                history[k, j] = out[j]
        if last:
            break
        numbers[w.ENDING] = advance(n, packs, records, planes, numbers)
        if len(history):
            history[k, n] = history[k + 1, n] = numbers[w.RESIDUAL]
    for r in range(len(out) - n):
        multiplier = 0.0
        for side in range(2):
            place = places[UPPER_SIDE + side, r]
            if place != ABSENT:
                pack, lane = lane_of(place)
                _, record, at, length = pack_at(packs, pack * packs.shape[1])
                at += length if side and place == places[UPPER_SIDE, r] else 0
                unit = item(records, record + w.UNIT + lane)
                if unit > 0:
                    multiplier += (1 - 2 * side) * item(records, at + w.Y + lane) / unit
        out[n + r] = multiplier
    return int(numbers[w.ENDING]), int(numbers[w.ITERATION])


_REAL, _WHOLE_MATRIX = numba.float64, numba.int64[:, ::1]
begin = compiled(
    _new_workspace,
    *(MATRIX, MATRIX, INDICES, VECTOR, INDICES, MATRIX, numba.boolean, _REAL, _REAL),
    nogil=True,
    _nrt=True,
)
_go_on = compiled(
    _steps,
    *(MATRIX, _WHOLE_MATRIX, _WHOLE_MATRIX, VECTOR, MATRIX, VECTOR, numba.int64, MATRIX, VECTOR),
    nogil=True,
)


def search(
    workspace: tuple[Any, ...], out: Array, cancel: Callable[[], object] | None, record: bool
) -> tuple[int, int, Array]:
    """Solve the program that `begin` laid out, and write the answer to `out`.

    Returns the ending, which is RUNNING if cancelled, the iterations, and the history if `record` is set.
    """
    depth, place, unknowns, places, packs, records, planes, numbers = workspace
    if depth < 0:
        raise ValueError(_FAULTS[depth].format(place=place, last=unknowns.shape[1] - 1))
    history = _NO_HISTORY
    if record:
        history = np.empty((w.MAX_ITERATIONS + 2, unknowns.shape[1] + 1))
        history[0, -1] = numbers[w.RESIDUAL]
    steps = w.MAX_ITERATIONS + 1 if cancel is None else 1 + _SLICE // (records.size + planes.size)
    while True:
        ending, k = _go_on(unknowns, places, packs, records, planes, numbers, steps, history, out)
        if ending != w.RUNNING or (cancel is not None and cancel()):
            return ending, k, history[: k + 1]
