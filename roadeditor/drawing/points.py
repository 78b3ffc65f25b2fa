"""The stations that a drawing labels and a table lists."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from roadeditor.model import Document, InputError, Profile
from roadeditor.model.stationing import StationEquation, Stationing
from roadeditor.model.values import Floats


class Kind(StrEnum):
    """In the order in which points at one station are listed."""

    START = "START"
    EVC = "EVC"
    PVI = "PVI"
    BVC = "BVC"
    HIGH = "HIGH POINT"
    LOW = "LOW POINT"
    END = "END"


class KeyPoint(NamedTuple):
    """A PVI's elevation is where its tangents meet. Every other point is on the finished road."""

    kind: Kind
    station: float
    elevation: float
    pvi: int


def extent(document: Document) -> tuple[float, float]:
    """The stations of the design, or of the ground if there is no design."""
    line = document.profile or document.ground
    if line is None:
        raise InputError("There is neither ground nor a design to export. Open a file first.")
    return line.start, line.end


def key_points(profile: Profile) -> list[KeyPoint]:
    road, last = profile.road, len(profile.pvis) - 1
    points = [
        KeyPoint({0: Kind.START, last: Kind.END}.get(i, Kind.PVI), pvi.station, pvi.elevation, i)
        for i, pvi in enumerate(profile.pvis)
    ]
    on_road = []
    for i in np.flatnonzero(road.lengths > 0).tolist():
        on_road += [(Kind.BVC, road.curve_starts[i], i), (Kind.EVC, road.curve_ends[i], i)]
    for i, station in zip(*(array.tolist() for array in road.turning_points()), strict=True):
        on_road.append((Kind.HIGH if road.grade_changes[i] < 0 else Kind.LOW, station, i))
    # A curve that overruns an end of the road has no end point there. One that misses by rounding has.
    on_road = [point for point in on_road if profile.start - 0.005 <= point[1] <= profile.end + 0.005]
    stations = np.clip([station for _, station, _ in on_road], profile.start, profile.end)
    for (kind, _, i), station, elevation in zip(on_road, stations, road.elevation_at(stations), strict=True):
        points.append(KeyPoint(kind, float(station), float(elevation), i))
    order = list(Kind)
    return sorted(points, key=lambda point: (round(point.station, 4), order.index(point.kind)))


def round_stations(stationing: Stationing, start: float, end: float, step: float) -> Floats:
    """The internal stations from `start` to `end` whose labels are multiples of `step`."""
    found = [np.empty(0)]
    for low, high, equation in stationing.regions():
        # The station of an equation takes its label from the region ahead.
        low, high = max(low, start), min(high - 1e-5, end)
        if low <= high:
            sign = 1 if equation.increasing else -1
            first, last = sorted(equation.ahead + sign * (s - equation.internal) for s in (low, high))
            labels = step * np.arange(math.ceil((first - 1e-7) / step), math.floor((last + 1e-7) / step) + 1)
            found.append(np.clip(equation.internal + sign * (labels - equation.ahead), low, high))
    return np.unique(np.concatenate(found))


def equations(document: Document) -> list[tuple[float, str, str]]:
    """Each station equation along the road: its internal station, and its labels back and ahead."""
    start, end = extent(document)
    stationing = document.stationing
    behind = StationEquation(0.0, 0.0)
    found = []
    for equation in stationing.equations:
        back = behind.ahead + (equation.internal - behind.internal) * (1 if behind.increasing else -1)
        if start < equation.internal <= end:
            found.append((equation.internal, stationing.write(back), stationing.write(equation.ahead)))
        behind = equation
    return found
