"""States a road's constraints as the paper's problem, once each PVI's room is settled."""

import numpy as np

from roadeditor.design.rules.criteria import GRADE_TOLERANCE
from roadeditor.design.solving.samples import Samples
from roadeditor.design.solving.shape import Point, Shape
from roadeditor.model.values import Flags, Floats
from solver import Problem, Strips


def build_problem(shape: Shape, rooms: Floats, start: Point, pinned: Flags, samples: Samples) -> Problem:
    """The `pinned` PVIs stay at `start`. Where a curve's length matters, it is taken to be the start's."""
    arrays, road = shape.arrays, shape.arrays.profile.road
    crest, sag = (np.where(shape.bare, shape.bare_break, rooms * turn) for turn in shape.turns_per_length())
    pins = np.flatnonzero(pinned)
    return Problem(
        arrays.stations,
        start.elevations,
        pins=dict(zip(pins.tolist(), start.elevations[pins].tolist(), strict=True)),
        max_grade=as_built(arrays.max_grade, np.abs(road.grades)),
        min_grade=-as_built(-arrays.min_grade, -np.abs(road.grades)) + 0.0,
        min_grade_change=-as_built(crest, -road.grade_changes)[1:-1],
        max_grade_change=as_built(sag, road.grade_changes)[1:-1],
        strips=_strips(samples, start.lengths) if arrays.rows or samples.stations.size else None,
    )


def as_built(most: Floats, built: Floats) -> Floats:
    """A bound on a grade, raised to what the initial design has where that passes it by rounding alone.

    Otherwise a solve would stir every part of a design that was drawn to its limits.
    """
    return np.where((built > most) & (built <= most + GRADE_TOLERANCE / 2), built, most)


def _strips(samples: Samples, lengths: Floats) -> Strips:
    strips = [(*samples.rows(lengths), *samples.bounds())]
    for rows in samples.arrays.rows:
        weights, known = rows.weights(samples.arrays.stations), rows.length_part(lengths)
        moving = weights.any(axis=1)
        strips.append(
            (rows.first[moving], weights[moving], (rows.lower - known)[moving], (rows.upper - known)[moving])
        )
    return Strips(*map(np.concatenate, zip(*strips, strict=True)))
