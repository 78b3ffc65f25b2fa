"""Lines as files hold them, and joining their parts end to end."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.formats.gis.frames import METRES_PER_DEGREE
from roadeditor.formats.loading import require_within
from roadeditor.model import InputError
from roadeditor.model.plan import Element, Points
from roadeditor.model.values import Floats

MAX_VERTICES = 500_000
# Ends this close, in metres, are one point. Ends left over are then joined across the larger distance.
_JOIN_DISTANCES = (0.001, 1.0)
# Two carriageways meet at a sharper angle than this, and no road turns so at a point.
_SHARPEST_TURN = math.radians(135)


@dataclass(frozen=True, eq=False)
class Line:
    """`heights` has NaN where there is none. `bulges` has tan(angle / 4) of each arc, positive to the left.

    `sources` are the features that it was joined from, and `jump` the widest gap that joining closed.
    """

    points: Points
    heights: Floats
    bulges: Floats
    sources: tuple[int, ...] = ()
    jump: float = 0.0

    @classmethod
    def through(cls, rows: ArrayLike, bulges: ArrayLike | None = None) -> "Line | None":
        """From rows of x, y and perhaps z, without repeated points. None if that leaves fewer than two."""
        table = np.asarray(rows, dtype=np.float64)
        if len(table) < 2:
            return None
        require_within(len(table), MAX_VERTICES, "points in a line")
        arcs = np.zeros(len(table)) if bulges is None else np.asarray(bulges, dtype=np.float64)
        bad = np.flatnonzero(~((np.abs(table[:, :2]) < 1e11).all(axis=1) & (np.abs(arcs) < 1e6)))
        if bad.size:
            raise InputError(f"Point {bad[0] + 1} of a line is not a pair of finite coordinates.")
        points = table[:, 0] + 1j * table[:, 1]
        heights = table[:, 2] if table.shape[1] > 2 else np.full(len(table), np.nan)
        moves = np.abs(np.diff(points)) > 1e-10
        kept = np.append(True, moves)
        return cls(points[kept], heights[kept], arcs[:-1][moves]) if moves.any() else None

    @property
    def degree(self) -> complex:
        """For a line in degrees, roughly how many metres one of x is, and one of y."""
        return METRES_PER_DEGREE * complex(max(math.cos(math.radians(self.points[0].imag)), 1e-6), 1)

    def reversed(self) -> "Line":
        return replace(self, points=self.points[::-1], heights=self.heights[::-1], bulges=-self.bulges[::-1])

    def split_arcs(self, largest_angle: float) -> "Line":
        """The same line, with no arc that turns through more than this."""
        angles = 4 * np.arctan(self.bulges)
        counts = np.maximum(np.ceil(np.abs(angles) / largest_angle - 1e-9), 1).astype(np.intp)
        if counts.max() == 1:
            return self
        i = np.repeat(np.arange(counts.size), counts)
        share = (np.arange(i.size) - (np.cumsum(counts) - counts)[i]) / counts[i]
        along = np.zeros(i.size, dtype=np.complex128)
        np.divide(np.expm1(1j * angles[i] * share), np.expm1(1j * angles[i]), out=along, where=share > 0)
        points = np.append(self.points[i] + np.diff(self.points)[i] * along, self.points[-1])
        rises = np.where(share > 0, np.diff(self.heights)[i] * share, 0)
        heights = np.append(self.heights[i] + rises, self.heights[-1])
        return replace(self, points=points, heights=heights, bulges=np.tan(angles[i] / counts[i] / 4))

    def elements(self) -> tuple[Element, ...]:
        elements = []
        ends = self.points.tolist()
        for start, end, bulge in zip(ends, ends[1:], self.bulges.tolist(), strict=False):
            length, curvature = abs(end - start), 0.0
            if abs(bulge) > 1e-9 and length:
                angle = 4 * math.atan(bulge)
                length *= angle / 2 / math.sin(angle / 2)
                curvature = angle / length
            elements.append(Element(start, end, length, curvature, curvature))
        return tuple(elements)

    def inward(self, at_end: bool) -> complex:
        """The direction in which the line leaves one of its ends."""
        line = self.reversed() if at_end else self
        return complex(line.points[1] - line.points[0]) * cmath.exp(-2j * math.atan(line.bulges[0]))


@dataclass(frozen=True)
class Feature:
    """One thing in a file. Those of one `name` are joined. `fields` are its attributes, as text."""

    name: str
    parts: Sequence[Line]
    fields: Mapping[str, str] = field(default_factory=dict)


def chained(lines: Sequence[Line], metres: complex) -> Line:
    """Lines that follow one another, as one. `metres` has the length of one unit of x, and of y."""
    points, heights, bulges = [lines[0].points], [lines[0].heights], [lines[0].bulges]
    jump = max(line.jump for line in lines)
    for before, line in pairwise(lines):
        gap = abs(stretched(line.points[:1] - before.points[-1], metres)[0])
        shared = int(gap <= _JOIN_DISTANCES[0])
        points.append(line.points[shared:])
        heights.append(line.heights[shared:])
        bulges += [np.zeros(1 - shared), line.bulges]
        jump = max(jump, float(gap))
    sources = tuple(source for line in lines for source in line.sources)
    return Line(np.concatenate(points), np.concatenate(heights), np.concatenate(bulges), sources, jump)


def stretched(points: Points, metres: complex) -> Points:
    return np.asarray(points.real * metres.real + 1j * points.imag * metres.imag, dtype=np.complex128)


def join(parts: Sequence[Line], metres: complex) -> list[Line]:
    """Parts joined wherever just two ends meet. Each line runs the way that its earliest part does."""
    lines = list(parts)
    for distance in _JOIN_DISTANCES:
        if len(lines) > 1:
            lines = [chained(run, metres) for run in _runs(lines, _partners(lines, metres, distance))]
    return lines


def _partners(lines: list[Line], metres: complex, distance: float) -> dict[int, int]:
    """Which end goes on at which. Line i starts at end 2i, and finishes at end 2i + 1."""
    from scipy.spatial import KDTree

    ends = stretched(np.array([line.points[i] for line in lines for i in (0, -1)]), metres)
    table = np.column_stack((ends.real, ends.imag))
    gaps, nearest = KDTree(table).query(table, k=4, distance_upper_bound=distance)
    close = [
        [int(other) for other in row[np.isfinite(gap)] if other // 2 != end // 2]
        for end, (gap, row) in enumerate(zip(gaps, nearest, strict=True))
    ]
    partners = {}
    for end, others in enumerate(close):
        if len(others) == 1 and close[others[0]] == [end]:
            a, b = stretched(np.array([lines[e // 2].inward(bool(e % 2)) for e in (end, others[0])]), metres)
            one_feature = set(lines[end // 2].sources) == set(lines[others[0] // 2].sources)
            if one_feature or abs(cmath.phase(-a / b)) < _SHARPEST_TURN:
                partners[end] = others[0]
    return partners


def _runs(lines: list[Line], partners: dict[int, int]) -> list[list[Line]]:
    used: set[int] = set()

    def follow(end: int) -> list[Line]:
        run = []
        while (entry := partners.get(end)) is not None and entry // 2 not in used:
            used.add(entry // 2)
            run.append(lines[entry // 2].reversed() if entry % 2 else lines[entry // 2])
            end = entry ^ 1
        return run

    runs = []
    for i, line in enumerate(lines):
        if i not in used:
            used.add(i)
            ahead = follow(2 * i + 1)
            runs.append([*(part.reversed() for part in reversed(follow(2 * i))), line, *ahead])
    return runs
