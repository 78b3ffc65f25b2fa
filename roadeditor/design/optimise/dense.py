"""The dense optimum: the cheapest line with a PVI every 10 m or so. It is the reference, and the guide."""

from dataclasses import dataclass

import numpy as np

from roadeditor.design.optimise.banded_qp import Rows, solve_qp
from roadeditor.design.optimise.costing import Samples
from roadeditor.design.optimise.layout import Layout
from roadeditor.design.optimise.task import EQUAL_WITHIN, Task
from roadeditor.design.solving.curve_lengths import GRADE_SLIP
from roadeditor.model.values import Flags, Floats, Indices

_SPACING_METRES = 10.0
_LEAST_TANGENTS = 40


@dataclass(frozen=True, eq=False)
class Dense:
    """`feasible` is false if even this line had to break a constraint."""

    stations: Floats
    elevations: Floats
    feasible: bool


def dense_optimum(task: Task) -> Dense:
    """One convex program. It leaves out what is not convex: the minimum grade and the balance."""
    start, samples = task.start, task.samples
    count = max(round(task.length * task.document.units.metres / _SPACING_METRES), _LEAST_TANGENTS)
    stations, run = np.linspace(start.stations[0], start.stations[-1], count + 1), task.length / count
    known = samples.weights > 0
    guess = np.interp(stations, samples.stations[known], samples.ground[known])
    guess[[0, -1]] = start.elevations[[0, -1]]

    def on_line(at: Floats) -> tuple[Indices, Floats]:
        i = np.clip(((at - stations[0]) / run).astype(np.intp), 0, count - 1)
        share = (at - stations[i]) / run
        return i[:, None] + np.arange(2), np.column_stack((1 - share, share))

    def rows(columns: Indices, values: Floats, limits: Floats, *prices: float | Floats) -> Rows:
        values = np.broadcast_to(values, columns.shape)
        return Rows(columns, values, limits - (values * guess[columns]).sum(axis=1), *prices)

    arrays = task.arrays(Layout.free(stations, guess, np.zeros(count + 1)))
    tangents = np.arange(count)[:, None] + np.arange(2)
    rise, bend = np.array([-1.0, 1.0]), np.array([1.0, -2.0, 1.0])
    bends = np.arange(count - 1)[:, None] + np.arange(3)
    low, high = -arrays.max_grade, arrays.max_grade.copy()
    for block in arrays.rows:
        # Of a rule's rows, only bounds on one grade mean the same on a line with other PVIs.
        block = block.take(
            (block.grades == (1, 0)).all(axis=1) & ~block.elevations.any(axis=1) & ~block.lengths.any(axis=1)
        )
        low[block.first] = np.maximum(low[block.first], block.lower - GRADE_SLIP)
        high[block.first] = np.minimum(high[block.first], block.upper + GRADE_SLIP)
    points = task.points
    at_points, shares = on_line(points.stations)
    # A locked stretch is as the user drew it, with any bare break or sharp branch of a curve.
    bend_room = np.full(count - 1, run**2 / 100)
    for stretch in task.document.constraints.locked:
        bend_room[(stations[2:] > stretch.start) & (stations[:-2] < stretch.end)] *= 10
    hard = [
        rows(tangents, rise, high * run, task.price),
        rows(tangents, -rise, -low * run, task.price),
        rows(bends, bend, bend_room / arrays.k_sag[1:-1], task.price * count),
        rows(bends, -bend, bend_room / arrays.k_crest[1:-1], task.price * count),
        rows(at_points, shares * points.signs[:, None], points.signs * points.levels + 1e-3, task.price),
    ]
    held, levels = _held_points(task, stations)
    at_held, shares = on_line(held)
    # A real road passes beside a pinned PVI, not through it, so a pin gives way to the other constraints.
    pins = [rows(at_held, sign * shares, sign * levels + EQUAL_WITHIN, task.price / 4) for sign in (1, -1)]

    at_samples, shares = on_line(samples.stations[known])
    earthwork = [
        rows(at_samples, sign * shares, sign * samples.ground[known], *_prices(samples, sign, known))
        for sign in (1, -1)
    ]
    band = np.zeros((count + 1, 3))
    band[:, 0] = 1e-9
    free = np.ones(count + 1, dtype=bool)
    free[[0, -1]] = False
    change, _ = solve_qp(
        band,
        np.zeros(count + 1),
        hard + pins + earthwork,
        free,
        gap=1e-7,
        first_gap=task.price / 100,
        tick=task.tick,
    )
    worst = max(((b.values * change[b.columns]).sum(axis=1) - b.limits).max(initial=0) for b in hard)
    return Dense(stations, guess + change, bool(worst < 0.01))


def _prices(samples: Samples, sign: int, known: Flags) -> tuple[Floats, Floats]:
    price, slope = (
        (samples.fill_price, samples.fill_slope) if sign > 0 else (samples.cut_price, samples.cut_slope)
    )
    return price * samples.width * samples.weights[known], 2 * price * slope * samples.weights[known]


def _held_points(task: Task, stations: Floats) -> tuple[Floats, Floats]:
    """The line passes through each pin, except that in a locked stretch it follows the finished road."""
    pins = task.start.take(task.start.pinned)
    at, levels = [], []
    loose = np.ones(pins.count, dtype=bool)
    for first, last in task.closed:
        loose &= (pins.stations < first) | (pins.stations > last)
    for stretch in task.document.constraints.locked:
        at.append(stations[(stations >= stretch.start) & (stations <= stretch.end)])
        levels.append(task.document.design.road.elevation_at(at[-1]))
    return np.concatenate([pins.stations[loose], *at]), np.concatenate([pins.elevations[loose], *levels])
