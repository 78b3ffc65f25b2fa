"""Control points and depth limits, as lines that the finished road must stay above or below."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadeditor.model import ControlKind, Document, Ground
from roadeditor.model.values import Floats


class ConstraintId(NamedTuple):
    """Names one constraint or one part of the road, such as ("pin", 3) or ("control", 0)."""

    kind: str
    number: int = 0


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

    def line_at(self, stations: Floats) -> Floats:
        if self.ground is None:
            return np.full(stations.size, self.level)
        return self.level + self.ground.elevation_at(stations)


def limits_of(document: Document, start: float, end: float) -> list[Limit]:
    """The limits on a road that runs from `start` to `end`, cut to its length."""
    limits = []
    for number, control in enumerate(document.constraints.controls):
        first, last = max(control.station, start), min(control.last, end)
        for side, excluded in ((1, ControlKind.BELOW), (-1, ControlKind.ABOVE)):
            if first <= last and control.kind is not excluded:
                limits.append(Limit(ConstraintId("control", number), side, first, last, control.elevation))
    ground = document.ground
    if ground is not None and (first := max(ground.start, start)) < (last := min(ground.end, end)):
        depths = (
            ("max_cut", 1, document.constraints.max_cut),
            ("max_fill", -1, document.constraints.max_fill),
        )
        for kind, side, depth in depths:
            if depth is not None:
                limits.append(Limit(ConstraintId(kind), side, first, last, -side * depth, ground))
    return limits


def worst_of_each(groups: np.ndarray, past: Floats, tolerance: float) -> np.ndarray:
    """The index of the largest `past` above the tolerance, for each group that has one."""
    broken = np.flatnonzero(past > tolerance)
    broken = broken[np.argsort(-past[broken], kind="stable")]
    return broken[np.unique(groups[broken], return_index=True)[1]]
