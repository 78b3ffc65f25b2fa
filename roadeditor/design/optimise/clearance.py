"""Floors and ceilings on the finished road: control points, and the limits on cut and fill."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from roadeditor.design.costing import kernels
from roadeditor.design.costing.layout import Layout
from roadeditor.design.rules.limits import Limit, worst_of_each
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Points:
    """Each asks that sign × (road − level) ≤ 0. One that is `single` is not a mere sample of a range."""

    stations: Floats
    levels: Floats
    signs: Floats
    single: Flags
    errors: Floats  # how far the real road lies above the layout's, where a circle makes them differ

    @staticmethod
    def of(stations: Floats, levels: Floats | float, sign: float, single: bool) -> "Points":
        return Points(stations, *(np.full(stations.size, value) for value in (levels, sign, single, 0.0)))

    @staticmethod
    def joined(parts: Sequence["Points"]) -> "Points":
        parts = [Points.of(np.empty(0), 0.0, 1.0, True), *parts]
        return Points(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Points)))

    def take(self, which: Flags | Indices) -> "Points":
        return Points(*(getattr(self, f.name)[which] for f in fields(Points)))

    def road_on(self, layout: Layout) -> Floats:
        """The layout's road at these points."""
        road, order = np.empty((2, self.stations.size)), self._order
        kernels.trace(layout.table, self.stations[order], np.empty(2 * layout.count + 1, np.int64), road[0])
        road[1, order] = road[0]
        return road[1]

    @cached_property
    def _order(self) -> Indices:
        return self.stations.argsort(kind="stable")


def sampled(limits: Sequence[Limit], spacing: float) -> Points:
    """Points along every limit, about `spacing` apart, with the ground's tightest corner between each two."""
    parts = []
    for limit in limits:
        grid = np.unique(np.linspace(limit.start, limit.end, int((limit.end - limit.start) / spacing) + 2))
        levels = limit.line_at(grid)
        parts.append(Points.of(grid, levels, -limit.side, grid.size == 1).take(np.isfinite(levels)))
        if limit.ground is not None:
            t, z = limit.ground.stations, limit.ground.elevations
            inside = np.flatnonzero((t >= limit.start) & (t <= limit.end))
            corners = inside[worst_of_each(np.searchsorted(grid, t[inside]), limit.side * z[inside], -np.inf)]
            parts.append(Points.of(t[corners], z[corners] + limit.level, -limit.side, False))
    return Points.joined(parts)


def breaches(limits: Sequence[Limit], road: Road) -> Points:
    """The exact places where the road passes furthest through a limit, a few for each curve."""
    parts, knots = [], road.knots
    cells = np.interp(np.arange(4 * knots.size) / 4, np.arange(knots.size), knots)
    for limit in limits:
        stations, line, past = limit.shortfall(road.elevation_at, knots)
        worst = worst_of_each(np.searchsorted(cells, stations), past, 0.0)
        parts.append(Points.of(stations[worst], line[worst], -limit.side, True))
    return Points.joined(parts)
