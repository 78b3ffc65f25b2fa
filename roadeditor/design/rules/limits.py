"""Lines that the finished road must stay above or below, and exactly where it does not."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from roadeditor.design.rules.rows import ConstraintId
from roadeditor.model import Ground
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats


class Breach(NamedTuple):
    """A stretch over which the road is on the wrong side of a limit, by as much as `worst`."""

    start: float
    end: float
    worst: float


@dataclass(frozen=True)
class Limit:
    """From `start` to `end`, the road stays above (`side` +1) or below (-1) a line.

    The line is `level`, plus the ground if there is one. A point to pass through is two limits.
    `settled` holds the starts and ends, in order, of stretches where the limit is known to hold.
    """

    key: ConstraintId
    side: int
    start: float
    end: float
    level: float
    ground: Ground | None = None
    settled: tuple[float, ...] = ()

    def shortfall(
        self, elevation_at: Callable[[Floats], Floats], knots: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Sorted stations that include every worst point, the line there, and how far the road is past it.

        Between the `knots` and the ground points, the road less the line is one parabola (or all but, on a
        circle), so its extreme is at an end or at the vertex. Gaps in the ground are left out.
        """
        edges = np.concatenate(([self.start], knots[(knots > self.start) & (knots < self.end)], [self.end]))
        if self.start == self.end:
            stations, line = edges[:1], self.line_at(edges[:1])
        elif self.ground is None:
            stations, line = edges, np.full(edges.size, self.level)
        else:
            points = slice(
                np.searchsorted(self.ground.stations, self.start),
                np.searchsorted(self.ground.stations, self.end, side="right"),
            )
            # Ground points keep their own elevations, so that both sides of a vertical step count.
            stations = np.concatenate((self.ground.stations[points], edges))
            line = self.level + np.concatenate(
                (self.ground.elevations[points], self.ground.elevation_at(edges))
            )
            order = np.argsort(stations, kind="stable")
            stations, line = stations[order], line[order]
        past = self.side * (line - elevation_at(stations))
        if stations.size > 1:
            middle, half = (stations[1:] + stations[:-1]) / 2, np.diff(stations) / 2
            bulge = self.side * (self.line_at(middle) - elevation_at(middle)) - (past[1:] + past[:-1]) / 2
            rise = np.diff(past) / 4
            peaked = np.flatnonzero(bulge > np.abs(rise) + 1e-12)
            vertex = middle[peaked] + half[peaked] * rise[peaked] / bulge[peaked]
            top = self.line_at(vertex)
            stations, line = np.insert(stations, peaked + 1, vertex), np.insert(line, peaked + 1, top)
            past = np.insert(past, peaked + 1, self.side * (top - elevation_at(vertex)))
        known = ~np.isnan(past)
        if self.settled:
            known &= np.searchsorted(self.settled, stations) % 2 == 0
        return stations[known], line[known], past[known]

    def shortfall_of(self, road: Road) -> tuple[Floats, Floats, Floats]:
        """`shortfall` for a finished road. Do not change the arrays: the last few are kept."""
        return _shortfall_of(self, road)

    def worst_points(self, pvis: Floats, beyond: float, by_piece: bool = False) -> Floats:
        """Rows as `shortfall` gives them, for the worst point of each tangent that is over `beyond` past.

        It is for the solvers, since it loads numba. `pvis` is from `ConstraintArrays.table`, and `by_piece`
        takes each curve and straight of a tangent on its own.
        """
        found = np.empty((3, 5 * pvis.shape[1]))
        found[2] = beyond
        limit = float(self.start), float(self.end), float(self.level), float(self.side)
        t, z, joined, settled = self._polyline
        return found[:, : _kernel().worst(pvis, t, z, joined, limit, settled, by_piece, found)]

    def broken_at(self, road: Road, beyond: float) -> Floats:
        """A station on each tangent, at least, where a road whose curves fit is over `beyond` past."""
        if road.radii.any():
            stations, _, past = self.shortfall_of(road)
            return stations[past > beyond]
        share = np.divide(
            road.before, road.lengths, out=np.full(road.lengths.size, 0.5), where=road.lengths > 0
        )
        table = np.array((road.stations, road.elevations, share, road.grade_changes, road.lengths))
        return self.worst_points(table, beyond)[0]

    @cached_property
    def _polyline(self) -> tuple[Floats, Floats, Flags, Floats]:
        ground, settled = self.ground, np.array(self.settled, dtype=float)
        ends = np.array((self.start, self.end), dtype=float)
        if ground is None or self.start == self.end:
            return ends, ground.elevation_at(ends) if ground else np.zeros(2), np.ones(1, bool), settled
        near = slice(max(int(ground.stations.searchsorted(self.start)) - 1, 0), None)
        return ground.stations[near], ground.elevations[near], ground.joined[near], settled

    def line_at(self, stations: Floats) -> Floats:
        if self.ground is None:
            return np.full(stations.size, self.level)
        return self.level + self.ground.elevation_at(stations)

    def within(self, start: float, end: float) -> Limit | None:
        """The part from `start` to `end`, if there is one."""
        start, end = max(self.start, start), min(self.end, end)
        return replace(self, start=start, end=end) if start <= end else None

    def breaches(self, road: Road, tolerance: float) -> Iterator[Breach]:
        stations, _, past = self.shortfall_of(road)
        edges = np.flatnonzero(np.diff(past > tolerance, prepend=False, append=False))

        def crossing(inside: int, outside: int) -> float:
            if not 0 <= outside < past.size:
                return float(stations[inside])
            share = min(1.0, past[inside] / (past[inside] - past[outside]))
            station = stations[inside] + share * (stations[outside] - stations[inside])
            in_gap = self.ground is not None and np.isnan(self.ground.elevation_at(station))
            return float(stations[inside] if in_gap else station)

        for first, after in edges.reshape(-1, 2).tolist():
            yield Breach(
                crossing(first, first - 1), crossing(after - 1, after), float(past[first:after].max())
            )


# A check, a solve's own check and its arrays all ask about the same road.
@lru_cache(maxsize=4)
def _shortfall_of(limit: Limit, road: Road) -> tuple[Floats, Floats, Floats]:
    return limit.shortfall(road.elevation_at, road.knots)


@cache
def _kernel() -> ModuleType:
    return import_module("roadeditor.design.rules.limit_kernel")


def worst_of_each(groups: np.ndarray, past: Floats, tolerance: float) -> np.ndarray:
    """The index of the largest `past` above the tolerance, for each group that has one."""
    broken = np.flatnonzero(past > tolerance)
    broken = broken[np.argsort(-past[broken], kind="stable")]
    return broken[np.unique(groups[broken], return_index=True)[1]]
