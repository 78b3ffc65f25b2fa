"""Finds every stretch on which a driver sees too little, and measures only where that is possible.

A road that nowhere bends harder than its K gives the distance owed. So each piece's turn is split into what
K allows and an *excess*, and only drivers with some excess ahead of them can fall short.
"""

from typing import NamedTuple

import numpy as np

from roadeditor.design.sight.course import LEGS, Course, distinct
from roadeditor.design.sight.measure import available_at
from roadeditor.design.sight.owed import ENOUGH, Kind, harmless_turn
from roadeditor.model import Document
from roadeditor.model.road import Road
from roadeditor.model.values import Floats, Indices

# Drivers first stand this many to the distance owed, and at every telling place.
DRIVERS = 8
# Then each gap that may hide something worse is cut into this many parts, in at most so many rounds.
PARTS, ROUNDS = 6, 4
# Drivers look this many times the distance owed, so that one beside a narrow shortfall shows it coming.
LOOK = 1.3
# The search for a stretch's worst place ends within this share of the distance owed.
PRECISION = 0.002
# Bumps under the driver can move the share by about this much between two drivers of the first round.
RIPPLE = 0.04
# Failing drivers nearer to each other than this share of the distance owed make one stretch.
JOIN = 0.25


class Shortfall(NamedTuple):
    """Drivers from `start` to `end` see too little. `ahead` means that they drive towards higher stations.

    The worst is at `station`, with `available` against `owed`. From `cause_start` to `cause_end` lie the
    bare breaks, and the curves or branches sharper than K, that are under these drivers' lines of sight.
    """

    kind: Kind
    ahead: bool
    start: float
    end: float
    station: float
    available: float
    owed: float
    cause_start: float
    cause_end: float


def sight_shortfalls(document: Document, road: Road) -> tuple[Shortfall, ...]:
    """Where the distance seen or lit is under 99 % of the distance owed, in order of station."""
    course = Course(document, road)
    excess = _Excess(course)
    if not excess.starts.size:
        return ()
    places = excess.in_doubt(excess.drivers())
    if not places.size:
        return ()
    drivers = _Drivers(course, places)
    for first_round in [True] + [False] * (ROUNDS - 1):
        gaps = drivers.gaps_to_refine(first_round)
        if not gaps.size:
            break
        drivers.refine(gaps)
    return tuple(sorted(drivers.shortfalls(excess), key=lambda shortfall: shortfall[2:4]))


class _Excess:
    """`starts` and `ends` are the places of the bare breaks and the pieces that turn more than K allows."""

    def __init__(self, course: Course) -> None:
        self._course = course
        # Only crests count on the first two legs, and only sags on the others.
        sign = np.array((-1.0, 1.0)).repeat(course.runs.size // 2)
        self._allowed = (1 + 1e-6) / (100 * course.k)
        bend = np.maximum(sign * course.curvatures, 0.0)
        self._within = np.minimum(bend, self._allowed)
        self._beyond = bend - self._within
        self._breaks = np.maximum(sign * course.breaks, 0.0)
        sharp = (self._beyond + self._breaks > 1e-12).nonzero()[0]
        self.starts, self.ends = course.knots[sharp], course.knots[sharp + (self._beyond[sharp] > 0)]

    def drivers(self) -> Floats:
        """Sorted places: a grid over all that has an excess within sight, and the telling places."""
        course = self._course
        step = course.least_owed / DRIVERS
        first, after = np.floor((self.starts - course.most_owed) / step), np.ceil(self.ends / step) + 1
        np.maximum(first[1:], after[:-1], out=first[1:])
        counts = (after - first).astype(np.intp)
        ends = counts.cumsum()
        grid = step * (np.arange(ends[-1]) + (after - ends).repeat(counts))
        places = distinct(np.concatenate((grid, course.telling_places())))
        return places[course.on_road(places)]

    def in_doubt(self, places: Floats) -> Floats:
        """The places at the ends of each gap whose drivers a cheap, safe bound cannot clear.

        Over a distance D, an excess E does most harm as one bare break. A turn T at a curvature of at most
        c does most harm as one curve, which is as bad as a bare break of T - T² / (2 c D). Turns the other
        way only help. So D is clear if the two add up to no more than the harmless turn.
        """
        course = self._course
        first = course.piece_at(places[:-1])
        distance = ENOUGH * course.owed[first]
        window = np.array((places[:-1], places[1:] + distance))
        pieces = np.array((first, course.piece_at(window[1])))
        into = window - course.knots[pieces]

        def turned(curvatures: Floats, breaks: Floats | float) -> Floats:
            turns = curvatures * course.runs
            so_far = ((turns + breaks).cumsum() - turns)[pieces] + curvatures[pieces] * into
            return so_far[1] - so_far[0]

        lit = first >= course.runs.size // 2
        excess = turned(self._beyond, self._breaks)
        most = np.where(lit, *self._allowed.reshape(2, -1).max(axis=1)[::-1]) * distance
        turn = np.minimum(turned(self._within, 0.0), most)
        harmless = np.where(
            lit, *(harmless_turn(kind, distance, course.heights) for kind in ("sag", "crest"))
        )
        doubt = (excess > 1e-12) & (excess + turn - turn * turn / (2 * most) > harmless)
        kept = np.zeros(places.size, dtype=bool)
        kept[:-1] = doubt
        kept[1:] |= doubt
        return places[kept]


class _Drivers:
    """The drivers measured so far, in order of place. `share` is of the distance owed, and at most LOOK."""

    def __init__(self, course: Course, places: Floats) -> None:
        self._course = course
        self._keep(self._measured(places))

    def _measured(self, places: Floats) -> Floats:
        owed = self._course.owed_at(places)
        return np.array(
            (places, np.minimum(available_at(self._course, places, LOOK * owed) / owed, LOOK), owed)
        )

    def _keep(self, table: Floats) -> None:
        """Hold these drivers, and group the failing ones into stretches."""
        self._table = table
        self.places, self.share, self.owed = table
        self.failing = (self.share < ENOUGH).nonzero()[0]
        at = self.places[self.failing]
        edges = np.ones(at.size + 1, dtype=bool)
        edges[1:-1] = at[1:] - at[:-1] > JOIN * self.owed[self.failing[1:]]
        bounds = edges.nonzero()[0]
        # Stretch i is failing[opens[i]:closes[i]].
        self.opens, self.closes = bounds[:-1], bounds[1:]
        self.least = np.minimum.reduceat(self.share[self.failing], self.opens).repeat(
            self.closes - self.opens
        )
        self.runs = self.places[1:] - self.places[:-1]
        # A longer gap is one that the bound has cleared.
        self.joined = self.runs < 1.001 * self._course.least_owed / DRIVERS

    def refine(self, gaps: Indices) -> None:
        more = self.places[gaps, None] + self.runs[gaps, None] * (np.arange(1, PARTS) / PARTS)
        table = np.concatenate((self._table, self._measured(more.ravel())), axis=1)
        self._keep(table.take(table[0].argsort(kind="stable"), axis=1))

    def gaps_to_refine(self, first_round: bool) -> Indices:
        """The gaps, by their first driver, that may hide a new shortfall or a worse place in a stretch.

        Where the share is convex, it stays above the line through two drivers on either side of a gap.
        A line that passes above the gap's far driver shows a jump, and is no guide. The first round also
        takes the gaps beside a near miss or a low minimum, and those at the ends of each stretch.
        """
        before, after = self.share[:-1], self.share[1:]
        slopes = np.full(self.runs.size + 2, np.nan)
        np.divide(after - before, self.runs, out=slopes[1:-1], where=self.joined & (self.runs > 1e-6))
        onward, backward = before + slopes[:-2] * self.runs, after - slopes[2:] * self.runs
        onward[onward > after + PRECISION] = backward[backward > before + PRECISION] = np.nan
        floor = np.fmax(np.minimum(onward, before), np.minimum(backward, after))
        # What a gap must beat: the worst so far beside a stretch, and the limit elsewhere.
        record = np.full(self.share.size, ENOUGH - 1e-6)
        record[self.failing] = self.least - PRECISION
        chosen = np.zeros(self.share.size + 1, dtype=bool)
        if first_round:
            hollow = ~((slopes[:-1] > -1e-9) | (slopes[1:] < 0))
            feared = self.share - RIPPLE * (hollow | (self.share >= ENOUGH))
            floor = np.fmin(floor, np.minimum(feared[:-1], feared[1:]))
        chosen[1:-1] = floor < np.minimum(record[:-1], record[1:])
        if first_round:
            chosen[self.failing[self.opens]] = chosen[self.failing[self.closes - 1] + 1] = True
        return (chosen[1:-1] & self.joined & (self.runs > 1e-3)).nonzero()[0]

    def shortfalls(self, excess: _Excess) -> list[Shortfall]:
        course, places, share, failing = self._course, self.places, self.share, self.failing
        if not failing.size:
            return []
        lowest = (share[failing] <= self.least + 1e-9).nonzero()[0]
        worst = failing[lowest[lowest.searchsorted(self.opens)]]
        # A stretch runs out to the nearest drivers known to pass, so that it covers every one who fails.
        head, tail = failing[self.opens], failing[self.closes - 1]
        joined = np.concatenate(([False], self.joined, [False]))
        ends = places[head - joined[head]], places[tail + joined[tail + 1]]

        farthest = np.maximum.reduceat((places + share * self.owed)[failing], self.opens)
        first = np.minimum(excess.ends.searchsorted(places[head], side="right"), excess.ends.size - 1)
        last = np.maximum(excess.starts.searchsorted(farthest) - 1, first)
        at = course.station_of(np.array((*ends, places[worst], excess.starts[first], excess.ends[last])))
        rows = np.array((course.leg_of(ends[0]), *at, share[worst], self.owed[worst])).T.tolist()
        return [
            Shortfall(*LEGS[int(leg)], min(a, b), max(a, b), station, part * owed, owed, min(c, d), max(c, d))
            for leg, a, b, station, c, d, part, owed in rows
        ]
