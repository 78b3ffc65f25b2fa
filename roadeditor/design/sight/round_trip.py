"""The finished road as a driver meets it, there and back, in pieces of constant curvature."""

from typing import NamedTuple

import numpy as np

from roadeditor.design.sight.owed import ENOUGH, KINDS, Kind, distance_owed
from roadeditor.model import Document
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, Indices

# A circle is measured as this many parabolas, which follow a road's circle to well under a millimetre.
CIRCLE_PARTS = 8
# A branch shorter than this is measured as a bare break. Its curvature would swamp the others in a sum.
SHORTEST_BRANCH = 1e-4
# The length of the piece between the two directions, as a multiple of the longest distance owed.
TURNAROUND = 4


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


class RoundTrip:
    """The road ahead, a straight turnaround, and the road back, so that one pass measures both directions.

    A *place* is the distance driven from the road's start. Piece j runs from `knots[j]` to `knots[j + 1]`.
    It opens with a bare break of `breaks[j]`, at `heights[j]` and `grades[j]`, and has `curvatures[j]`.
    Tilting a road changes no sight distance, so heights and grades count from the first tangent.
    """

    def __init__(self, document: Document, road: Road) -> None:
        self.road, self.eyes = road, document.heights
        self.start, end = float(road.stations[0]), float(road.stations[-1])
        self.length = end - self.start
        self._bends = bends = bends_of(road)
        zones = [edge for zone in document.constraints.zones if zone.speed for edge in (zone.start, zone.end)]
        edges = np.concatenate((bends.start, bends.end, [self.start, end, *zones])).clip(self.start, end)
        t = np.unique(edges)
        count = bends.turn.size
        self._first, self._last = t.searchsorted(edges[:count]), t.searchsorted(edges[count : 2 * count])

        run = bends.end - bends.start
        bare = run < SHORTEST_BRANCH
        self._bend_curvatures = curvature = np.where(bare, 0.0, bends.turn / np.maximum(run, SHORTEST_BRANCH))
        steps = np.bincount(self._first, curvature, t.size) - np.bincount(self._last, curvature, t.size)
        curvatures, breaks = steps.cumsum()[:-1], np.bincount(self._first, bends.turn * bare, t.size)
        # What rounding leaves on a tangent.
        curvatures[np.abs(curvatures) < 1e-13] = 0.0

        asked = document.demands_at(np.concatenate(((t[1:] + t[:-1]) / 2, road.stations)))
        self.k = {
            kind: self._k_owed(kind, k[: t.size - 1], k[t.size - 1 :], bool(zones))
            for kind, k in zip(KINDS, (asked.k_crest, asked.k_sag), strict=True)
        }
        self.longest = max(float(distance_owed(kind, k.max(), self.eyes)) for kind, k in self.k.items())
        self.total = 2 * self.length + TURNAROUND * self.longest
        there = t - self.start
        self.knots = np.concatenate(
            (there, self.total - there[::-1], [self.total + TURNAROUND * self.longest])
        )
        self.runs = self.knots[1:] - self.knots[:-1]
        self.curvatures = np.concatenate((curvatures, [0.0], curvatures[::-1], [0.0]))
        self.breaks = np.concatenate((breaks, breaks[::-1]))
        turns = self.curvatures * self.runs
        self.grades = (self.breaks + turns).cumsum() - turns
        rises = (self.grades + turns / 2) * self.runs
        self.heights = rises.cumsum() - rises

    def piece_at(self, places: Floats) -> Indices:
        return self.knots[1:-1].searchsorted(places, side="right")

    def place_of(self, stations: Floats, ahead: bool) -> Floats:
        there = (stations - self.start).clip(0, self.length)
        return there if ahead else self.total - there

    def is_ahead(self, places: Floats) -> Flags:
        return places < self.total / 2

    def station_of(self, places: Floats) -> Floats:
        return self.start + np.minimum(places, self.total - places).clip(0, self.length)

    def left_to_drive(self, places: Floats) -> Floats:
        return np.where(self.is_ahead(places), self.length, self.total) - places

    def on_road(self, places: Floats) -> Flags:
        return (
            (places >= 0)
            & (places <= self.total)
            & ((places <= self.length) | (places >= self.total - self.length))
        )

    def _k_owed(self, kind: Kind, k: Floats, k_at_pvis: Floats, zoned: bool) -> Floats:
        """For each piece, the K whose distance is owed on it.

        That is `k`, the K of the speed there, except on a curve that the rule on K lets be sharper: one that
        reaches out of a slower zone, or a circle on a very steep grade. There it is the curve's own K,
        but never less than the rule asks of that curve.
        """
        road, pvi = self.road, self._bends.pvi
        if zoned or road.radii.any():
            # Against stations, a circle bends by 1 / (R cos³). Up to a grade of 8 %, ENOUGH allows for that.
            steepest = np.maximum(np.abs(road.grades[pvi - 1]), np.abs(road.grades[pvi]))
            slant = np.where(road.radii[pvi] > 0, np.minimum(1, (1 + steepest**2) ** -1.5 / ENOUGH), 1)
            asked = slant * k_at_pvis[pvi]
            bend = self._bend_curvatures * (-1 if kind == "crest" else 1)
            own = np.maximum(asked, 1 / (100 * np.maximum(bend, 1e-30)))
            # A bend needs a look only if some piece under it asks for more.
            level = np.concatenate(([0], (k[1:] != k[:-1]).cumsum()))
            first, last = self._first.clip(max=k.size - 1), (self._last - 1).clip(min=0)
            eased = (own < k[first]) | ((level[first] != level[last]) & (own < k.max()))
            for j in np.flatnonzero(eased).tolist():
                under = k[self._first[j] : self._last[j]]
                np.minimum(under, own[j], out=under)
        return np.concatenate((k, k[-1:], k[::-1], k[:1]))
