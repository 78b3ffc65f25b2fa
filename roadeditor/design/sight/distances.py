"""Sight distances to show: at given stations, the least on a road, and one driver's lines of sight."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.design.sight.owed import ENOUGH, KINDS, Kind
from roadeditor.design.sight.round_trip import RoundTrip
from roadeditor.design.sight.view import HAIR, View
from roadeditor.model import Document
from roadeditor.model.road import Road
from roadeditor.model.values import Floats

# An obstruction counts within this many times the distance owed.
REACH = 2


@dataclass(frozen=True)
class SightDistances:
    """One kind and direction, at each station asked for.

    `available` is infinite where nothing obstructs within twice the distance owed. Both are NaN off the road.
    """

    kind: Kind
    ahead: bool
    available: Floats
    owed: Floats


@dataclass(frozen=True)
class SightPlace:
    """What one driver has, and is owed."""

    kind: Kind
    ahead: bool
    station: float
    available: float
    owed: float

    @property
    def short(self) -> bool:
        return self.available < ENOUGH * self.owed


@dataclass(frozen=True)
class SightLine(SightPlace):
    """From the eye to the top of the first hidden object, or from the lamp to where its beam meets the road.

    Points are a station and an elevation. If nothing obstructs, the line ends at the distance owed.
    """

    source: tuple[float, float]
    target: tuple[float, float]


def sight_distances(document: Document, road: Road, stations: ArrayLike) -> tuple[SightDistances, ...]:
    """Seen ahead, seen back, lit ahead and lit back. On a bare break, the worse of its two sides."""
    at = np.atleast_1d(np.asarray(stations, dtype=np.float64))
    on = (at >= road.stations[0] - 1e-7) & (at <= road.stations[-1] + 1e-7)
    trip = RoundTrip(document, road)
    places = np.concatenate([trip.place_of(at[on], ahead) for ahead in (True, False)])
    found = []
    for kind in KINDS:
        view = View(trip, kind)
        owed = view.owed(places)
        available = view.available(places, REACH * owed)
        before = places - HAIR
        piece = trip.piece_at(places)
        kinked = (trip.breaks[piece] > 0) & (before < trip.knots[piece]) & trip.on_road(before)
        if kind == "sag" and kinked.any():
            available[kinked] = view.available(before[kinked], REACH * owed[kinked])
        values = np.full((2, 2, at.size), np.nan)
        values[:, :, on] = np.reshape((available, owed), (2, 2, -1))
        found += [SightDistances(kind, ahead, *values[:, way]) for way, ahead in enumerate((True, False))]
    return tuple(found)


def sight_columns(document: Document, stations: Floats) -> dict[str, Floats]:
    """The distances available, by their names in a table. NaN where nothing obstructs, or off the road."""
    names = ("sight_ahead", "sight_back", "light_ahead", "light_back")
    if document.profile is None:
        return dict.fromkeys(names, np.full(stations.size, np.nan))
    found = sight_distances(document, document.profile.road, stations)
    return {
        name: np.where(np.isinf(one.available), np.nan, one.available)
        for name, one in zip(names, found, strict=True)
    }


def least_sight(document: Document, road: Road) -> tuple[SightPlace, ...]:
    """The least distance seen, and the least lit. One is left out if nothing obstructs within its reach."""
    trip, found = RoundTrip(document, road), []
    for kind in KINDS:
        view = View(trip, kind)
        step = max(float(view.piece_owed.min()) / 64, trip.total / 200_000)
        places = np.concatenate((np.arange(0, trip.total, step), view.telling_places()))
        for _ in range(3):
            places = np.unique(places[trip.on_road(places)])
            owed = view.owed(places)
            available = view.available(places, REACH * owed)
            best = available.round(6).argsort(kind="stable")[:32]
            least = places[best[:1]], float(available[best[0]]), float(owed[best[0]])
            places, step = (places[best, None] + step * np.arange(-8, 9) / 8).ravel(), step / 8
        place, distance, due = least
        if np.isfinite(distance):
            ahead, station = bool(trip.is_ahead(place)[0]), float(trip.station_of(place)[0])
            found.append(SightPlace(kind, ahead, station, distance, due))
    return tuple(found)


def sight_lines(document: Document, road: Road, station: float) -> tuple[SightLine, ...]:
    """The lines of a driver at this station, in the order of `sight_distances`. Off the road, none."""
    first, last = float(road.stations[0]), float(road.stations[-1])
    if not first <= station <= last:
        return ()
    eyes, lines = document.heights, []
    for one in sight_distances(document, road, station):
        available, owed = float(one.available[0]), float(one.owed[0])
        run = available if np.isfinite(available) else owed
        end = min(station + run, last) if one.ahead else max(station - run, first)
        here, there = road.elevation_at([station, end]).tolist()
        above = (eyes.eye, eyes.object) if one.kind == "crest" else (eyes.lamp, 0.0)
        source, target = (station, here + above[0]), (end, there + above[1])
        lines.append(SightLine(one.kind, one.ahead, station, available, owed, source, target))
    return tuple(lines)
