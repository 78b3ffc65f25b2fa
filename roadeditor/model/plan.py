"""The horizontal alignment. A point is a complex number, easting + i northing: a turn is a product."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roadeditor.model.values import Floats

Points = NDArray[np.complex128]

# Enough steps for any real element; a mistyped radius must not ask for billions.
_MAX_STEPS = 20_000


@dataclass(frozen=True)
class Element:
    """A line, arc or clothoid: curvature, positive to the left, changes evenly along it.

    Producers disagree on directions, so the shape is laid between its two end points instead. `unsupported`
    names a kind of spiral that a clothoid only resembles: fit to draw, not to take elevations along.
    """

    start: complex
    end: complex
    length: float
    curvature_start: float = 0.0
    curvature_end: float = 0.0
    unsupported: str = ""

    def points(self, distances: Floats) -> Points:
        return self.start + (self.end - self.start) * self._shape(distances) / self._chord

    def steps(self, tolerance: float) -> int:
        """How many equal chords stay within `tolerance` of the element."""
        curvature = max(abs(self.curvature_start), abs(self.curvature_end))
        return int(np.clip(np.ceil(self.length * np.sqrt(curvature / (8 * tolerance))), 1, _MAX_STEPS))

    @property
    def misfit(self) -> float:
        """How far the distance between the ends is from what the length and curvatures give."""
        return abs(abs(self.end - self.start) - abs(self._chord))

    @cached_property
    def _chord(self) -> complex:
        return complex(self._shape(np.array([self.length]))[0])

    def _shape(self, distances: Floats) -> Points:
        """The element as it would run from the origin, heading east: the integral of its direction."""
        if not (self.curvature_start or self.curvature_end):
            return distances.astype(np.complex128)
        nodes, weights = _quadrature()
        s = distances[:, None] * (nodes + 1) / 2
        rate = (self.curvature_end - self.curvature_start) / self.length
        directions: Points = np.exp(1j * s * (self.curvature_start + rate * s / 2))
        return np.asarray(directions @ weights * distances / 2, dtype=np.complex128)


def chord_of(length: float, curvature_start: float, curvature_end: float) -> complex:
    """Where an element of that shape ends, if it starts at the origin heading east."""
    return Element(0j, 0j, length, curvature_start, curvature_end)._chord if length else 0j


@cache
def _quadrature() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Plan:
    """One or more elements of positive length, end to end from the internal station `start`.

    `crs` is the coordinate system of its points, as "EPSG:n" or WKT, or empty if none is known.
    """

    start: float
    elements: tuple[Element, ...]
    crs: str = ""

    @cached_property
    def stations(self) -> Floats:
        """Where each element starts, and where the last one ends."""
        return self.start + np.concatenate(([0.0], np.cumsum([e.length for e in self.elements])))

    @property
    def end(self) -> float:
        return float(self.stations[-1])

    @cached_property
    def _tangents(self) -> tuple[Points, Points]:
        """Each element's start, and its step for one unit of station, which is NaN for a curve."""
        steps = [
            np.nan if e.curvature_start or e.curvature_end else (e.end - e.start) / e.length
            for e in self.elements
        ]
        return np.array([e.start for e in self.elements], np.complex128), np.array(steps, np.complex128)

    def point_at(self, stations: ArrayLike) -> Points:
        """Points on the centreline, with NaN beyond its ends."""
        asked = np.asarray(stations, dtype=np.float64)
        at = asked.ravel()
        index = np.clip(np.searchsorted(self.stations, at, side="right") - 1, 0, len(self.elements) - 1)
        on_road = (at >= self.start - 1e-6) & (at <= self.end + 1e-6)
        points = np.full(at.shape, complex(np.nan, np.nan))
        # A line from a map has thousands of tangents, so those are done all at once.
        starts, directions = self._tangents
        points[on_road] = (starts[index] + directions[index] * (at - self.stations[index]))[on_road]
        curved = on_road & np.isnan(directions[index])
        order = np.flatnonzero(curved)[np.argsort(index[curved], kind="stable")]
        for here in np.split(order, np.flatnonzero(np.diff(index[order])) + 1) if order.size else ():
            i = index[here[0]]
            points[here] = self.elements[i].points(at[here] - self.stations[i])
        return points.reshape(asked.shape)

    def right_at(self, stations: ArrayLike) -> Points:
        """The unit step to the right of the centreline, looking along the stations."""
        at = np.asarray(stations, dtype=np.float64)
        behind, ahead = (self.point_at(np.clip(at + step, self.start, self.end)) for step in (-0.01, 0.01))
        return np.exp(1j * (np.angle(ahead - behind) - np.pi / 2))

    def polylines(self, tolerance: float, longest: float = np.inf) -> list[tuple[Floats, Points]]:
        """For each element, the stations and points of chords within `tolerance` and at most `longest`."""
        lines = []
        for station, element in zip(self.stations, self.elements, strict=False):
            steps = max(element.steps(tolerance), int(np.ceil(element.length / longest)))
            distances = np.linspace(0, element.length, steps + 1)
            lines.append((station + distances, element.points(distances)))
        return lines

    def chords(self, tolerance: float, longest: float = np.inf) -> tuple[Floats, Points]:
        """The stations and points of `polylines`, as one line."""
        lengths = np.diff(self.stations)
        counts = np.maximum(np.ceil(lengths / longest), 1).astype(np.intp)
        for curve in np.flatnonzero(np.isnan(self._tangents[1])):
            counts[curve] = max(counts[curve], self.elements[curve].steps(tolerance))
        i = np.repeat(np.arange(counts.size), counts)
        shares = (np.arange(i.size) - (np.cumsum(counts) - counts)[i]) / counts[i]
        stations = np.append(self.stations[i] + lengths[i] * shares, self.end)
        return stations, self.point_at(stations)

    def scaled(self, factor: float) -> "Plan":
        """The same alignment in another unit of length."""
        elements = (
            replace(
                e,
                start=e.start * factor,
                end=e.end * factor,
                length=e.length * factor,
                curvature_start=e.curvature_start / factor,
                curvature_end=e.curvature_end / factor,
            )
            for e in self.elements
        )
        return Plan(self.start * factor, tuple(elements), self.crs)
