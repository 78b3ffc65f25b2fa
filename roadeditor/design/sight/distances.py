"""Sight distances to show: at given stations, the least on a road, and one driver's lines of sight."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.design.sight.course import HAIR, LEGS, Course
from roadeditor.design.sight.measure import available_at
from roadeditor.design.sight.owed import ENOUGH, Kind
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
    course = Course(document, road)
    places = np.concatenate([course.place_of(at[on], leg) for leg in range(len(LEGS))])
    owed, piece, before = course.owed_at(places), course.piece_at(places), places - HAIR
    kinked = (course.breaks[piece] > 0) & (before < course.knots[piece]) & course.on_road(before)
    values = np.full((2, len(LEGS), at.size), np.nan)
    available = available_at(course, np.where(kinked, before, places), REACH * owed)
    values[:, :, on] = np.reshape((available, owed), (2, len(LEGS), -1))
    return tuple(SightDistances(kind, ahead, *values[:, leg]) for leg, (kind, ahead) in enumerate(LEGS))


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
    course, found = Course(document, road), []
    telling = course.telling_places()
    for lap in (0, 1):
        step = max(course.least_owed / 64, course.period / 100_000)
        places = np.concatenate(
            (np.arange(2 * lap * course.period, (2 * lap + 2) * course.period, step), telling)
        )
        for _ in range(3):
            places = np.unique(places[course.on_road(places) & (course.leg_of(places) // 2 == lap)])
            owed = course.owed_at(places)
            available = available_at(course, places, REACH * owed)
            best = available.round(6).argsort(kind="stable")[:32]
            place, distance, due = places[best[:1]], float(available[best[0]]), float(owed[best[0]])
            places, step = (places[best, None] + step * np.arange(-8, 9) / 8).ravel(), step / 8
        if np.isfinite(distance):
            kind, ahead = LEGS[int(course.leg_of(place)[0])]
            found.append(SightPlace(kind, ahead, float(course.station_of(place)[0]), distance, due))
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
