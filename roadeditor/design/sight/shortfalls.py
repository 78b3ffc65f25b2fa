"""Finds every stretch on which a driver sees too little, and measures only where that is possible."""

from dataclasses import dataclass

import numpy as np

from roadeditor.design.sight.owed import ENOUGH, KINDS, Kind, harmless_turn
from roadeditor.design.sight.round_trip import RoundTrip
from roadeditor.design.sight.view import View
from roadeditor.model import Document
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, Indices

# Drivers first stand this many to the distance owed, and at every telling place.
DRIVERS = 16
# Then, twice, each gap beside a minimum or at the end of a stretch is cut into this many parts.
PARTS, ROUNDS = 12, 2
# Drivers look this many times the distance owed, so that one beside a narrow shortfall shows it coming.
LOOK = 1.25
# Failing drivers nearer to each other than this share of the distance owed make one stretch.
JOIN = 0.25


@dataclass(frozen=True)
class Shortfall:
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
    trip = RoundTrip(document, road)
    found = [shortfall for kind in KINDS for shortfall in _Search(View(trip, kind)).shortfalls()]
    return tuple(sorted(found, key=lambda shortfall: (shortfall.start, shortfall.end)))


class _Search:
    """A road that nowhere bends harder than its K gives the distance owed. So each piece's turn is split
    into what K allows and an *excess*, and only drivers with some excess ahead of them can fall short.
    """

    def __init__(self, view: View) -> None:
        self.view = view
        self.trip = trip = view.trip
        self.allowed = (1 + 1e-6) / (100 * trip.k[view.kind])
        bend = np.maximum(view.sign * trip.curvatures, 0.0)
        self.within = np.minimum(bend, self.allowed)
        self.beyond = bend - self.within
        self.breaks = np.maximum(view.sign * trip.breaks, 0.0)
        self.sharp = np.flatnonzero(self.beyond + self.breaks > 1e-12)
        self.sharp_starts = trip.knots[self.sharp]
        self.sharp_ends = trip.knots[self.sharp + (self.beyond[self.sharp] > 0)]

    def shortfalls(self) -> list[Shortfall]:
        if not self.sharp.size:
            return []
        places = self._in_doubt(self._drivers())
        if not places.size:
            return []
        available, owed = self._measure(places)
        for _ in range(ROUNDS):
            gaps = self._gaps_to_refine(places, np.minimum(available / owed, LOOK), owed)
            if not gaps.size:
                break
            more = (places[gaps, None] + np.outer(places[gaps + 1] - places[gaps], _SHARES)).ravel()
            order = np.concatenate((places, more)).argsort(kind="stable")
            places, available, owed = (
                np.concatenate(pair)[order]
                for pair in zip((places, available, owed), (more, *self._measure(more)), strict=True)
            )
        return self._describe(places, available, owed)

    def _measure(self, places: Floats) -> tuple[Floats, Floats]:
        owed = self.view.owed(places)
        return self.view.available(places, LOOK * owed), owed

    @property
    def _step(self) -> float:
        return float(self.view.piece_owed.min()) / DRIVERS

    def _drivers(self) -> Floats:
        """Sorted places: a grid over all that has an excess within sight, and the telling places."""
        step = self._step
        first = np.floor((self.sharp_starts - self.view.piece_owed.max()) / step)
        after = np.ceil(self.sharp_ends / step) + 1
        first[1:] = np.maximum(first[1:], after[:-1])
        counts = (after - first).astype(np.intp)
        ends = counts.cumsum()
        grid = step * (np.arange(ends[-1]) + (after - ends).repeat(counts))
        places = np.concatenate((grid, self.view.telling_places(), [self.trip.length, self.trip.total]))
        return np.unique(places[self.trip.on_road(places)])

    def _in_doubt(self, places: Floats) -> Floats:
        """The places at the ends of each gap whose drivers a cheap, safe bound cannot clear.

        Over a distance D, an excess E does most harm as one bare break. A turn T at a curvature of at most
        c does most harm as one curve, which is as bad as a bare break of T - T² / (2 c D). Turns the other
        way only help. So D is clear if the two add up to no more than the harmless turn.
        """
        trip, view = self.trip, self.view
        near = places[:-1]
        first = trip.piece_at(near)
        distance = ENOUGH * view.piece_owed[first]
        far = places[1:] + distance
        last = trip.piece_at(far)
        into_first, into_last = near - trip.knots[first], far - trip.knots[last]

        def turned(curvatures: Floats, breaks: Floats | float) -> Floats:
            turns = curvatures * trip.runs
            opening = (turns + breaks).cumsum() - turns
            return (
                opening[last] - opening[first] + curvatures[last] * into_last - curvatures[first] * into_first
            )

        excess, most = turned(self.beyond, self.breaks), self.allowed.max() * distance
        turn = np.minimum(turned(self.within, 0.0), most)
        harm = excess + turn - turn**2 / (2 * most)
        doubt = (excess > 1e-12) & (harm > harmless_turn(view.kind, distance, trip.eyes))
        kept = np.zeros(places.size, dtype=bool)
        kept[:-1] = doubt
        kept[1:] |= doubt
        return places[kept]

    def _gaps_to_refine(self, places: Floats, share: Floats, owed: Floats) -> Indices:
        """The gaps, by their first place, that may hide a new shortfall, or a stretch's worst or its end."""
        joined = places[1:] - places[:-1] < 1.001 * self._step
        change = np.zeros(places.size + 1)
        change[1:-1] = (share[1:] - share[:-1]) * joined
        falling, rising = -change[:-1], change[1:]
        # The share to beat: the worst so far inside a stretch, and the limit outside.
        record = np.full(places.size, ENOUGH)
        chosen = np.zeros(places.size + 1, dtype=bool)
        failing, opens = _stretches(places, share < ENOUGH, owed)
        if failing.size:
            closes = np.append(opens[1:], failing.size)
            record[failing] = np.minimum.reduceat(share[failing], opens).repeat(closes - opens)
            chosen[failing[opens]] = chosen[failing[closes - 1] + 1] = True
        lowest = (falling >= 0) & (rising >= 0) & (share - np.maximum(falling, rising) < record - 1e-7)
        chosen[:-1] |= lowest
        chosen[1:] |= lowest
        return np.flatnonzero(chosen[1:-1] & joined)

    def _describe(self, places: Floats, available: Floats, owed: Floats) -> list[Shortfall]:
        trip, share = self.trip, available / owed
        failing, opens = _stretches(places, share < ENOUGH, owed)
        if not failing.size:
            return []
        closes = np.append(opens[1:], failing.size)
        stretch = np.arange(opens.size).repeat(closes - opens)
        worst = failing[np.lexsort((share[failing].round(9), stretch))[opens]]
        start, end = places[failing[opens]], places[failing[closes - 1]]
        farthest = np.maximum.reduceat((places + available)[failing], opens)
        first = self.sharp_ends.searchsorted(start, side="right").clip(max=self.sharp.size - 1)
        last = np.maximum(self.sharp_starts.searchsorted(farthest) - 1, first)
        drivers = np.sort(trip.station_of(np.array((start, end))), axis=0)
        cause = np.sort(trip.station_of(np.array((self.sharp_starts[first], self.sharp_ends[last]))), axis=0)
        columns = (*drivers, trip.station_of(places[worst]), available[worst], owed[worst], *cause)
        rows = zip(trip.is_ahead(start).tolist(), np.array(columns).T.tolist(), strict=True)
        return [Shortfall(self.view.kind, ahead, *row) for ahead, row in rows]


_SHARES = np.arange(1, PARTS) / PARTS


def _stretches(places: Floats, fails: Flags, owed: Floats) -> tuple[Indices, Indices]:
    """The failing drivers, and which of those open a stretch."""
    failing = np.flatnonzero(fails)
    opens = np.ones(failing.size, dtype=bool)
    opens[1:] = places[failing[1:]] - places[failing[:-1]] > JOIN * owed[failing[1:]]
    return failing, np.flatnonzero(opens)
