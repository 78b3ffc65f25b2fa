"""The dense optimum: the cheapest line with a PVI every 10 m or so. It is the reference, and the guide."""

from dataclasses import dataclass

import numpy as np

from roadeditor.design.costing.layout import Layout
from roadeditor.design.optimise.task import EQUAL_WITHIN, Task
from roadeditor.design.rules.criteria import GRADE_SLIP, fixed_by
from roadeditor.model.values import Floats, Indices
from solver.banded import RowBlock, minimise

_SPACING_METRES = 10.0
_LEAST_TANGENTS, _SAMPLES_PER_TANGENT = 40, 2
_PASSES_ON_SECTIONS = 3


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
    guess = np.interp(stations, samples.stations[known], samples.cheapest[known])
    guess[[0, -1]] = start.elevations[[0, -1]]

    def on_line(at: Floats) -> tuple[Indices, Floats]:
        i = np.clip(((at - stations[0]) / run).astype(np.intp), 0, count - 1)
        share = (at - stations[i]) / run
        return i[:, None] + np.arange(2), np.column_stack((1 - share, share))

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
    floors, ceilings = (np.where(points.signs == s, points.levels + 1e-3 * s, s * np.inf) for s in (-1, 1))
    sag, crest = bend_room / arrays.k_sag[1:-1], bend_room / arrays.k_crest[1:-1]
    rules = [
        RowBlock(tangents, rise, low * run, high * run, task.price),
        RowBlock(bends, bend, -crest, sag, task.price * count),
        RowBlock(at_points, shares, floors, ceilings, task.price),
    ]
    held, levels = _held_points(task, stations)
    # A real road passes beside a pinned PVI, not through it, so a pin gives way to the other constraints.
    pins = RowBlock(*on_line(held), levels - EQUAL_WITHIN, levels + EQUAL_WITHIN, task.price / 4)

    # More than a few samples on each tangent would only slow the program.
    stride = max(samples.stations.size // (_SAMPLES_PER_TANGENT * count), 1)
    used = slice(stride // 2, None, stride)
    cheapest = samples.cheapest[used]
    at_samples, shares = on_line(samples.stations[used])
    ends = np.zeros(count + 1, dtype=bool)
    ends[[0, -1]] = True
    line, road = guess, None
    for _ in range(_PASSES_ON_SECTIONS if samples.sections else 1):
        above, below = (stride * _prices(task, side, road)[:, used] for side in (1, -1))
        earthwork = RowBlock(at_samples, shares, cheapest, cheapest, above[0], above[1], tuple(below))
        line = minimise(
            np.full(count + 1, 1e-9),
            -1e-9 * guess,
            [*rules, pins, earthwork],
            start=line,
            fixed=ends,
            tolerance=1e-5,
            gap=1e-5 * task.metre,
            cancel=task.tick,
        ).x
        road = np.interp(samples.stations, stations, line)
    values = [(block, (block.values * line[block.columns]).sum(axis=1)) for block in rules]
    worst = max(
        np.maximum(value - block.upper, block.lower - value).max(initial=0) for block, value in values
    )
    return Dense(stations, line, bool(worst < 0.01))


def _prices(task: Task, side: int, road: Floats | None) -> Floats:
    """The price and the stiffness of each sample above (1) or below (-1) its cheapest elevation.

    They give the true slope of the cost at the last pass's `road`, where that lay on this side. For a plain
    section on level ground they are exact at any depth.
    """
    samples = task.samples
    depth = np.full(samples.stations.size, task.metre)
    if road is not None:
        over = side * (road - samples.cheapest)
        depth = np.where(over > 0, np.maximum(over, 0.1 * task.metre), depth)
    areas = samples.areas(samples.cheapest + side * depth)
    slope = np.maximum(side * samples.priced(areas[2:4]), 0.0)
    stiffness = np.clip(samples.priced(areas[4:6]), 0.0, slope / depth)
    return np.array((np.maximum(slope - stiffness * depth, 0.0), stiffness))


def _held_points(task: Task, stations: Floats) -> tuple[Floats, Floats]:
    """The line passes through each pin, except that in a locked stretch it follows the finished road."""
    pins = task.start.take(task.start.pinned)
    at, levels = [], []
    loose = np.ones(pins.count, dtype=bool)
    for stretch in task.document.constraints.locked:
        loose &= ~fixed_by(stretch, task.document.design.road)[0][pins.sources]
        at.append(stations[(stations >= stretch.start) & (stations <= stretch.end)])
        levels.append(task.document.design.road.elevation_at(at[-1]))
    return np.concatenate([pins.stations[loose], *at]), np.concatenate([pins.elevations[loose], *levels])
