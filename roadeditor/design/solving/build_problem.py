"""States a road's constraints as the paper's problem, once each PVI's room is settled."""

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.limits import worst_of_each
from roadeditor.model.criteria import BARE_BREAK
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats
from solver import Problem, Strips

# A range is held at some of its stations only. This much to spare there covers the road between them.
_RANGE_MARGIN = 1e-3


class Samples:
    """The stations at which the limits are held. More are added wherever a solved road breaks one."""

    def __init__(self, arrays: ConstraintArrays) -> None:
        self.arrays = arrays
        self.stations, self.lower, self.upper = np.empty((3, 0))
        for limit in arrays.limits:
            if limit.start == limit.end:
                self._add(*limit.shortfall(np.zeros_like, arrays.stations)[:2], limit.side)

    def add_broken(self, road: Road) -> None:
        t, pinned = self.arrays.stations, self.arrays.pinned
        for limit in self.arrays.limits:
            if limit.start < limit.end:
                stations, line, past = limit.shortfall(road.elevation_at, road.knots)
                worst = worst_of_each(np.searchsorted(road.knots, stations), past, 1e-6)
                margin = _RANGE_MARGIN * ~np.isin(stations[worst], t[pinned])
                self._add(stations[worst], line[worst] + limit.side * margin, limit.side)

    def _add(self, stations: Floats, levels: Floats, side: int) -> None:
        unbounded = np.full(stations.size, side * np.inf)
        lower, upper = (levels, unbounded) if side > 0 else (unbounded, levels)
        # Two limits at one station make one strip, so a point to pass through is a hyperplane.
        self.stations, owner = np.unique(np.append(self.stations, stations), return_inverse=True)
        lower, upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.lower, self.upper = np.full(self.stations.size, -np.inf), np.full(self.stations.size, np.inf)
        np.maximum.at(self.lower, owner, lower)
        np.minimum.at(self.upper, owner, upper)


def build_problem(
    arrays: ConstraintArrays, start: Floats, rooms: Floats, bare: Flags, lengths: Floats, samples: Samples
) -> Problem:
    """`bare` marks the PVIs that may turn by a bare break. `lengths` are the curves assumed at the limits."""
    least = np.where(bare, BARE_BREAK, 0.0)
    with np.errstate(divide="ignore"):
        sag, crest = (np.maximum(rooms / (100 * k), least)[1:-1] for k in (arrays.k_sag, arrays.k_crest))
    pins = np.flatnonzero(arrays.pinned)
    return Problem(
        arrays.stations,
        start,
        pins=dict(zip(pins.tolist(), arrays.profile.elevations[pins].tolist(), strict=True)),
        max_grade=arrays.max_grade,
        min_grade=arrays.min_grade,
        min_grade_change=-crest,
        max_grade_change=sag,
        strips=_strips(arrays, lengths, samples) if arrays.rows or samples.stations.size else None,
    )


def _strips(arrays: ConstraintArrays, lengths: Floats, samples: Samples) -> Strips:
    """With its curves' lengths fixed, the road's elevation is linear in the three nearest PVIs."""
    t, at, runs = arrays.stations, samples.stations, np.diff(arrays.stations)
    j = arrays.profile.road.tangent_at(at)
    behind, ahead = arrays.bend(j, lengths[j], at), arrays.bend(j + 1, lengths[j + 1], at)
    first, bend = np.where(behind > ahead, j - 1, j), np.maximum(behind, ahead)
    into, out_of = bend / runs[first], bend / runs[np.minimum(first + 1, runs.size - 1)]
    weights = np.column_stack((into, -into - out_of, out_of))
    along, rows = (at - t[j]) / runs[j], np.arange(at.size)
    weights[rows, j - first] += 1 - along
    weights[rows, j - first + 1] += along

    strips = [(first, weights, samples.lower, samples.upper)]
    for block in arrays.rows:
        known = block.length_part(lengths)
        moving = block.weights(t).any(axis=1)
        strip = (block.first, block.weights(t), block.lower - known, block.upper - known)
        strips.append(tuple(part[moving] for part in strip))
    return Strips(*map(np.concatenate, zip(*strips, strict=True)))
