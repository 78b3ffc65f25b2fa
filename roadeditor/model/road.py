"""The finished road: the spline through the PVIs, plus each curve's offset from it."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.model.values import Floats, Indices


class Road:
    """Geometry as arrays, with one entry for each PVI except `grades`, which has one for each tangent.

    `before` and `after` are each curve's horizontal lengths on either side of its PVI. Where `radii` is
    above zero the curve is a circle, and they are worked out here. Where curves overlap, their offsets
    add up, so a faulty design still draws as one smooth line.
    """

    def __init__(
        self, stations: Floats, elevations: Floats, before: Floats, after: Floats, radii: Floats | None = None
    ) -> None:
        self.stations = stations
        self.elevations = elevations
        self.grades: Floats = np.diff(elevations) / np.diff(stations)
        self.grade_changes: Floats = np.concatenate(([0.0], np.diff(self.grades), [0.0]))
        self.radii: Floats = np.zeros(stations.size) if radii is None else radii
        circles = np.flatnonzero(self.radii)
        if circles.size:
            angle_in, angle_out = np.arctan(self.grades[circles - 1]), np.arctan(self.grades[circles])
            tangent = self.radii[circles] * np.tan(np.abs(angle_out - angle_in) / 2)
            before, after = before.copy(), after.copy()
            before[circles], after[circles] = tangent * np.cos(angle_in), tangent * np.cos(angle_out)
        self.before = before
        self.after = after
        self.lengths: Floats = before + after
        self.curve_starts: Floats = stations - before
        self.curve_ends: Floats = stations + after

    @cached_property
    def k_values(self) -> Floats:
        """K at each PVI: zero at a bare break, infinite at a curve between equal grades."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            k = np.where(self.lengths > 0, self.lengths / (100 * np.abs(self.grade_changes)), 0.0)
        return np.where(self.radii > 0, self.radii / 100, k)

    @cached_property
    def knots(self) -> Floats:
        """The sorted stations between which the road is one smooth piece."""
        knots = np.concatenate((self.stations, self.curve_starts, self.curve_ends))
        return np.unique(np.clip(knots, self.stations[0], self.stations[-1]))

    def tangent_at(self, stations: ArrayLike) -> Indices:
        """The index of the tangent, from one PVI to the next, that each station lies on."""
        return np.clip(np.searchsorted(self.stations, stations, side="right") - 1, 0, self.grades.size - 1)

    def elevation_at(self, stations: ArrayLike) -> Floats:
        """Elevations of the finished road, with NaN beyond its ends."""
        return self._evaluate(stations, slope=False)

    def grade_at(self, stations: ArrayLike) -> Floats:
        """Grades as fractions, with NaN beyond the ends. At a bare break, the grade ahead."""
        return self._evaluate(stations, slope=True)

    def turning_points(self) -> tuple[Indices, Floats]:
        """The PVIs whose curves hold a high or low point, and the stations of those points."""
        grade_in, grade_out = self.grades[:-1], self.grades[1:]
        i = 1 + np.flatnonzero((grade_in * grade_out < 0) & (self.lengths[1:-1] > 0))
        g1, g2, before, after = self.grades[i - 1], self.grades[i], self.before[i], self.after[i]
        middle = (g1 * before + g2 * after) / (before + after)
        with np.errstate(divide="ignore", invalid="ignore"):
            on_parabola = np.where(
                g1 * middle <= 0,
                self.curve_starts[i] + before * g1 / (g1 - middle),
                self.curve_ends[i] - after * g2 / (g2 - middle),
            )
        on_circle = self.curve_starts[i] + self.radii[i] * np.abs(g1) / np.hypot(1, g1)
        return i, np.where(self.radii[i] > 0, on_circle, on_parabola)

    def outline(self, points_per_curve: int = 16) -> tuple[Floats, Floats]:
        """Stations and elevations of a polyline that draws the road."""
        curved = self.lengths > 0
        inside = np.linspace(self.curve_starts[curved], self.curve_ends[curved], points_per_curve).ravel()
        stations = np.union1d(self.knots, np.clip(inside, self.stations[0], self.stations[-1]))
        return stations, self.elevation_at(stations)

    @cached_property
    def _overreaching(self) -> Indices:
        """The PVIs whose curves run past a neighbouring PVI."""
        t = self.stations
        return 1 + np.flatnonzero((self.curve_starts[1:-1] < t[:-2]) | (self.curve_ends[1:-1] > t[2:]))

    def _evaluate(self, stations: ArrayLike, slope: bool) -> Floats:
        asked = np.asarray(stations, dtype=np.float64)
        at = asked.ravel()
        t = self.stations
        tangent = self.tangent_at(at)
        value = self.grades[tangent]
        if not slope:
            value = self.elevations[tangent] + value * (at - t[tangent])
        for pvi, inside in (
            (tangent, at < self.curve_ends[tangent]),
            (tangent + 1, at > self.curve_starts[tangent + 1]),
        ):
            inside &= self.lengths[pvi] > 0
            value[inside] += self._offset(pvi[inside], at[inside], slope)
        for i in self._overreaching:
            far = (
                (at > self.curve_starts[i]) & (at < self.curve_ends[i]) & ((tangent < i - 1) | (tangent > i))
            )
            value[far] += self._offset(np.full(far.sum(), i), at[far], slope)
        # A station that misses an end by rounding alone is still on the road.
        value[~((at >= t[0] - 1e-7) & (at <= t[-1] + 1e-7))] = np.nan
        return value.reshape(asked.shape)

    def _offset(self, i: Indices, at: Floats, slope: bool) -> Floats:
        """How far the curve of PVI i lies above its tangents, or the slope of that distance."""
        change, ahead = self.grade_changes[i], at >= self.stations[i]
        # `half` is signed, so that one formula serves both sides of the PVI.
        half = np.where(ahead, -self.after[i], self.before[i])
        run = at - (self.stations[i] - half)
        external = change * self.before[i] * self.after[i] / (2 * self.lengths[i])
        offset = 2 * external * (run / half) / half if slope else external * (run / half) ** 2
        circle = self.radii[i] > 0
        if circle.any():
            grade = np.where(ahead, self.grades[i], self.grades[i - 1])[circle]
            cos_end = 1 / np.hypot(1, grade)
            sin_end = grade * cos_end
            sin = sin_end + np.sign(change[circle]) * run[circle] / self.radii[i][circle]
            cos = np.sqrt(1 - sin**2)
            offset[circle] = (
                sin / cos - grade if slope else run[circle] * ((sin + sin_end) / (cos + cos_end) - grade)
            )
        return offset
