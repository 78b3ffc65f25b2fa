"""Sight distance along a stretch of road, ready to plot."""

from dataclasses import dataclass

import numpy as np

from roadeditor.design.sight.distances import REACH, sight_distances
from roadeditor.design.sight.shortfalls import sight_shortfalls
from roadeditor.model import Document
from roadeditor.model.road import Road
from roadeditor.model.values import Floats


@dataclass(frozen=True)
class SightDiagram:
    """Each field but `stations` has the direction ahead first, then the direction back.

    `available` is the distance seen or the distance lit, whichever is the smaller share of its `owed`, and
    at most twice that. `shortfalls` are the stretches on which drivers have too little.
    """

    stations: Floats
    available: Floats
    owed: Floats
    shortfalls: tuple[list[tuple[float, float]], ...]

    @property
    def most_owed(self) -> float:
        return float(self.owed.max(initial=1.0))


def sight_diagram(document: Document, road: Road, start: float, end: float, count: int) -> SightDiagram:
    """At `count` even stations from `start` to `end`, and at the worst place of each shortfall."""
    shortfalls = sight_shortfalls(document, road)
    start, end = max(start, float(road.stations[0])), min(end, float(road.stations[-1]))
    worst = [one.station for one in shortfalls if start < one.station < end]
    stations = np.union1d(np.linspace(start, end, count if start < end else 0), worst)
    found = sight_distances(document, road, stations)
    owed = np.reshape([one.owed for one in found], (2, 2, stations.size))
    share = np.minimum(np.reshape([one.available for one in found], owed.shape) / owed, REACH)
    due = np.where(share[1] < share[0], owed[1], owed[0])
    short = tuple([(one.start, one.end) for one in shortfalls if one.ahead is way] for way in (True, False))
    return SightDiagram(stations, share.min(axis=0) * due, due, short)
