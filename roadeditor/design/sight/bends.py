"""The finished road's changes of grade, as stretches of constant curvature."""

from typing import NamedTuple

import numpy as np

from roadeditor.model.road import Road
from roadeditor.model.values import Floats, Indices

# A circle is measured as this many parabolas, which follow a road's circle to well under a millimetre.
CIRCLE_PARTS = 8


class Bends(NamedTuple):
    """Stretches over which the grade changes evenly, by `turn`. A bare break has no length."""

    start: Floats
    end: Floats
    turn: Floats
    pvi: Indices


def bends_of(road: Road) -> Bends:
    """Each bare break, each branch of a parabola, and each part of a circle."""
    turning = road.grade_changes != 0
    i = np.flatnonzero(turning & (road.radii == 0))
    t, turn, length = road.stations[i], road.grade_changes[i], road.lengths[i]
    first = turn * np.divide(road.after[i], length, out=np.ones(i.size), where=length > 0)
    parts = [Bends(road.curve_starts[i], t, first, i), Bends(t, road.curve_ends[i], turn - first, i)]
    i = np.flatnonzero(turning & (road.radii > 0))
    if i.size:
        share = np.arange(CIRCLE_PARTS + 1)[:, None] / CIRCLE_PARTS
        edges = road.curve_starts[i] + share * road.lengths[i]
        # Along a circle the sine of the slope changes evenly with the station.
        sine_in, sine_out = (grade / np.hypot(1, grade) for grade in (road.grades[i - 1], road.grades[i]))
        sine = sine_in + share * (sine_out - sine_in)
        turns = np.diff(sine / np.sqrt(np.maximum(1 - sine**2, 1e-16)), axis=0)
        parts.append(Bends(edges[:-1].ravel(), edges[1:].ravel(), turns.ravel(), np.tile(i, CIRCLE_PARTS)))
    return Bends(*map(np.concatenate, zip(*parts, strict=True)))
