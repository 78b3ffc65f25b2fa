"""The finished road as a driver meets it, in pieces of constant curvature, with the distance owed on each."""

import numpy as np

from roadeditor.design.sight.bends import Bends, bends_of
from roadeditor.design.sight.owed import ENOUGH, KINDS, Kind, distance_owed
from roadeditor.model import Document
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, Indices

# Each leg's kind of sight, and whether it is driven ahead, towards higher stations.
LEGS: tuple[tuple[Kind, bool], ...] = (("crest", True), ("crest", False), ("sag", True), ("sag", False))
# A branch shorter than this is measured as a bare break. Its curvature would swamp the others in a sum.
SHORTEST_BRANCH = 1e-4
# The length of the straight piece after each leg, as a multiple of the longest distance owed.
TURNAROUND = 4
# How far short of a bare break a driver stands who is "just before" it.
HAIR = 1e-5


class Course:
    """The road's four `LEGS`, end to end, so that one pass over the arrays serves them all.

    A *place* is the distance driven from the start of the first leg. Piece j runs from `knots[j]` to
    `knots[j + 1]`. It opens with a bare break of `breaks[j]`, at `levels[j]` and `grades[j]`, and has
    `curvatures[j]`. On it `owed[j]` is owed, which is the distance of `k[j]`. Tilting a road changes no
    sight distance, so levels and grades count from the first tangent.
    """

    def __init__(self, document: Document, road: Road) -> None:
        self.heights = document.heights
        self.start, end = float(road.stations[0]), float(road.stations[-1])
        self.length = end - self.start
        bends = bends_of(road)
        zones = [edge for zone in document.constraints.zones if zone.speed for edge in (zone.start, zone.end)]
        edges = np.concatenate((bends.start, bends.end, [self.start, end, *zones]))
        edges = np.minimum(np.maximum(edges, self.start), end)
        t = distinct(edges)
        first, last = t.searchsorted(edges[: 2 * bends.turn.size]).reshape(2, -1)

        run = bends.end - bends.start
        bare = run < SHORTEST_BRANCH
        curvature = bends.turn * ~bare / np.maximum(run, SHORTEST_BRANCH)
        curvatures = (np.bincount(first, curvature, t.size) - np.bincount(last, curvature, t.size)).cumsum()
        # What rounding leaves on a tangent.
        curvatures = curvatures[:-1] * (np.abs(curvatures[:-1]) > 1e-13)
        breaks = np.bincount(first, bends.turn * bare, t.size)

        asked = document.demands_at((t[1:] + t[:-1]) / 2)
        k = np.array((asked.k_crest, asked.k_sag))
        if zones or road.radii.any():
            _ease_on_curves(k, document, road, bends, curvature, first, last)
        owed = np.array([distance_owed(kind, row, self.heights) for kind, row in zip(KINDS, k, strict=True)])
        self.least_owed, self.most_owed = float(owed.min()), float(owed.max())
        self.period = self.length + TURNAROUND * self.most_owed

        there = t - self.start
        lap = np.concatenate((there, self.period + (self.length - there[::-1])))
        self.knots = np.concatenate((lap, lap + 2 * self.period, [4 * self.period]))
        self.runs = self.knots[1:] - self.knots[:-1]
        self.curvatures = np.concatenate((curvatures, [0.0], curvatures[::-1], [0.0]) * 2)
        self.breaks = np.concatenate((breaks, breaks[::-1]) * 2)
        self.k, self.owed = (
            np.concatenate((rows, rows[:, -1:], rows[:, ::-1], rows[:, :1]), axis=1).ravel()
            for rows in (k, owed)
        )
        turns = self.curvatures * self.runs
        self.grades = (self.breaks + turns).cumsum() - turns
        rises = (self.grades + turns / 2) * self.runs
        self.levels = rises.cumsum() - rises
        self._numbers = np.arange(self.knots.size, dtype=np.float64)
        self._drops = 1 + (self.owed[1:] < self.owed[:-1]).nonzero()[0] if zones or road.radii.any() else None

    def piece_at(self, places: Floats) -> Indices:
        # On sorted places this is several times quicker than a search.
        return np.interp(places, self.knots[:-1], self._numbers[:-1]).astype(np.intp)

    def place_of(self, stations: Floats, leg: int) -> Floats:
        there = (stations - self.start).clip(0, self.length)
        lap = there if LEGS[leg][1] else self.period + (self.length - there)
        return lap + 2 * self.period * (leg // 2)

    def leg_of(self, places: Floats) -> Floats:
        """The position in `LEGS`. A place that misses its leg by rounding still counts."""
        return np.floor((places + self.most_owed) / self.period)

    def driven(self, places: Floats) -> Floats:
        """How far along its leg each place is."""
        return places - self.leg_of(places) * self.period

    def station_of(self, places: Floats) -> Floats:
        driven = self.driven(places)
        there = np.where(self.leg_of(places) % 2, self.length - driven, driven)
        return self.start + np.minimum(np.maximum(there, 0.0), self.length)

    def on_road(self, places: Floats) -> Flags:
        return np.abs(self.driven(places) - self.length / 2) <= self.length / 2 + HAIR / 10

    def owed_at(self, places: Floats) -> Floats:
        """The distance owed to each driver.

        One who nears a slower zone must see as far as its start, or the slower distance if that is more.
        So no line of sight is asked to be longer than any curve under it was built for.
        """
        owed = self.owed[self.piece_at(places)]
        if self._drops is not None and self._drops.size:
            starts = self.knots[self._drops]
            first, beyond = starts.searchsorted(places), starts.searchsorted(places + owed)
            for step in range(int((beyond - first).max(initial=0))):
                j = np.minimum(first + step, starts.size - 1)
                eased = np.maximum(starts[j] - places, self.owed[self._drops[j]])
                owed = np.where(first + step < beyond, np.minimum(owed, eased), owed)
        return owed

    def telling_places(self) -> Floats:
        """Places where the distance, or its share of the owed, can have a sharp minimum.

        The eye is lowest against the road ahead at the bottom of a sag. The beam is lowest just before a
        sag's bare break, and at either end of a sag curve. The distance owed jumps at the end of a zone.
        """
        half = self.runs.size // 2
        starts, lit = self.knots[:-1], self.knots[half:]
        hollow, kinked = self.curvatures[:half] > 0, self.breaks[:half] > 0
        seen_places = starts[:half][kinked], (starts[:half] + self.runs[:half] / 2)[hollow]
        lit_places = lit[:-1][kinked] - HAIR, lit[:-1][hollow], lit[1:][hollow] - HAIR
        changes = starts[1:][self.owed[1:] != self.owed[:-1]]
        legs = starts[:: half // 2]
        return np.concatenate((*seen_places, *lit_places, changes, legs, legs + self.length))


def distinct(values: Floats) -> Floats:
    """As `numpy.unique`, in a third of the time on values that come in sorted runs."""
    values = np.sort(values, kind="stable")
    new = np.ones(values.size, dtype=bool)
    np.not_equal(values[1:], values[:-1], out=new[1:])
    return values[new]


def _ease_on_curves(
    k: Floats, document: Document, road: Road, bends: Bends, curvature: Floats, first: Indices, last: Indices
) -> None:
    """Lower the pieces' crest and sag K on the curves that the rule on K lets be sharper than that.

    Those are a curve that reaches out of a slower zone, and a circle on a very steep grade. There the K is
    the curve's own, but never less than the rule asks of it. Bend i lies on the pieces `first[i]:last[i]`.
    """
    # Against stations, a circle bends by 1 / (R cos³). Up to a grade of 8 %, ENOUGH allows for that.
    steepest = np.maximum(np.abs(road.grades[bends.pvi - 1]), np.abs(road.grades[bends.pvi]))
    slant = np.where(road.radii[bends.pvi] > 0, np.minimum(1, (1 + steepest**2) ** -1.5 / ENOUGH), 1)
    asked = document.demands_at(road.stations[bends.pvi])
    head, tail = np.minimum(first, k.shape[1] - 1), np.maximum(last - 1, 0)
    for row, least, bend in ((k[0], asked.k_crest, -curvature), (k[1], asked.k_sag, curvature)):
        own = np.maximum(slant * least, 1 / (100 * np.maximum(bend, 1e-30)))
        # A bend needs a look only if some piece under it may ask for more.
        level = np.concatenate(([0], (row[1:] != row[:-1]).cumsum()))
        eased = (own < row[head]) | ((level[head] != level[tail]) & (own < row.max()))
        for i in np.flatnonzero(eased).tolist():
            under = row[first[i] : last[i]]
            np.minimum(under, own[i], out=under)
