"""Cutting cross sections from terrain, square to a horizontal alignment."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from roadeditor.model.errors import Cancelled
from roadeditor.model.ground import Ground
from roadeditor.model.ground_sections import GroundSections, reach, spacing
from roadeditor.model.plan import Plan, Points
from roadeditor.model.surface import Surface, face_boxes, join_spans
from roadeditor.model.units import Units
from roadeditor.model.values import Floats, Indices

# A terrain without edges to follow is read at these shares of the reach, most closely near the road.
_SHARES = np.concatenate((np.arange(0, 40), np.arange(40, 80, 2), np.arange(80, 201, 4))) / 200
_BATCH = 64
# A corridor's surface ends on its last section, give or take rounding, so that one is cut this far inside.
_INSET = 0.01
# A gap narrower than this, in metres, is a seam between tiles and not a hole.
_SEAM = 0.1
# A point is dropped where the slopes on either side of it agree to this.
_SAME_SLOPE = 1e-6
_DECIMALS = 4


class Terrain(Protocol):
    def elevation_at(self, x: Floats, y: Floats) -> Floats:
        """Elevations at eastings `x` and northings `y`, with NaN off the terrain, in the document's unit."""


@dataclass(frozen=True, eq=False)
class _Lines:
    """Each section's station, its point on the centreline, and its unit step to the right."""

    stations: Floats
    centres: Points
    rights: Points
    reach: float

    def __getitem__(self, part: slice) -> "_Lines":
        return _Lines(self.stations[part], self.centres[part], self.rights[part], self.reach)


def with_sections(
    ground: Ground,
    terrains: Sequence[Terrain | Surface],
    plan: Plan,
    units: Units,
    *,
    progress: Callable[[float], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Ground:
    """`ground`, which these terrains gave along `plan`, with sections cut from them.

    Where terrains overlap, the earlier wins. A section ends at the first hole on either side.
    """
    lines = _section_lines(ground, plan, units)
    cutters = [
        _cut_faces(terrain, lines) if isinstance(terrain, Surface) else _read_points(terrain, lines)
        for terrain in terrains
    ]
    parts = []
    for first in range(0, lines.stations.size, _BATCH):
        if cancel and cancel():
            raise Cancelled
        if progress:
            progress(first / lines.stations.size)
        spans = np.hstack([next(cutter) for cutter in cutters])
        parts.append(_chain(spans, lines[first : first + _BATCH], _SEAM / units.metres))
    if not any(part.size for part in parts):
        return ground
    return replace(ground, sections=GroundSections.from_points(*np.hstack(parts)))


def _section_lines(ground: Ground, plan: Plan, units: Units) -> _Lines:
    """At round stations, and at both ends of each stretch of ground."""
    step = spacing(ground.end - ground.start, units)
    stations, places = [], []
    for along, _ in ground.pieces():
        first, last = max(along[0], plan.start), min(along[-1], plan.end)
        if last - first > 4 * _INSET:
            inner = step * np.arange(np.ceil((first + 2 * _INSET) / step), (last - 2 * _INSET) / step)
            stations += [first, *inner.tolist(), last]
            places += [first + _INSET, *inner.tolist(), last - _INSET]
    distinct, index = np.unique(stations, return_index=True)
    at = np.array(places)[index]
    return _Lines(distinct, plan.point_at(at), plan.right_at(at), reach(units))


def _read_points(terrain: Terrain, lines: _Lines) -> Iterator[Floats]:
    """For each batch, straight spans of ground. Rows: the section, both offsets, both elevations."""
    offsets = lines.reach * np.concatenate((-_SHARES[:0:-1], _SHARES))
    for first in range(0, lines.stations.size, _BATCH):
        batch = lines[first : first + _BATCH]
        points = batch.centres[:, None] + batch.rights[:, None] * offsets
        z = terrain.elevation_at(points.real.ravel(), points.imag.ravel()).reshape(points.shape)
        line, i = np.nonzero(np.isfinite(z[:, :-1] + z[:, 1:]))
        yield np.vstack((line, offsets[i], offsets[i + 1], z[line, i], z[line, i + 1]))


def _cut_faces(surface: Surface, lines: _Lines) -> Iterator[Floats]:
    """As `_read_points`, with a span for each face that a section crosses."""
    west, east, south, north = face_boxes(surface)
    # Halving the road, and keeping the faces near each half, visits the batches in order.
    stack = [(0, -(-lines.stations.size // _BATCH), np.arange(west.size))]
    while stack:
        low, high, faces = stack.pop()
        part = lines[low * _BATCH : high * _BATCH]
        ends = part.centres + part.rights * np.array([[-lines.reach], [lines.reach]])
        faces = faces[(west[faces] <= ends.real.max()) & (east[faces] >= ends.real.min())]
        faces = faces[(south[faces] <= ends.imag.max()) & (north[faces] >= ends.imag.min())]
        if high - low > 1:
            middle = (low + high) // 2
            stack += [(middle, high, faces), (low, middle, faces)]
        else:
            yield _crossings(surface, faces, part)


def _crossings(surface: Surface, faces: Indices, lines: _Lines) -> Floats:
    # Each vertex is put on one side of a line once, so that neighbouring faces cannot leave a crack.
    vertices, corners = np.unique(surface.triangles[faces].ravel(), return_inverse=True)
    corners = corners.reshape(-1, 3).T
    points, heights = surface.points[vertices] - lines.centres[0], surface.elevations[vertices]
    turns = lines.rights.conj()
    origins = (lines.centres - lines.centres[0]) * turns
    ahead = np.outer(points.real, turns.imag) + np.outer(points.imag, turns.real) - origins.imag
    a, b, c = (ahead > 0)[corners]
    face, line = np.nonzero((a != b) | (a != c))

    # The line crosses the two edges that meet at the corner which is alone on its side.
    a, b, c = a[face, line], b[face, line], c[face, line]
    alone = np.where(b == c, 0, np.where(a == c, 1, 2))
    tip, feet = corners[alone, face], corners[(alone + np.array([[1], [2]])) % 3, face]
    share = ahead[tip, line] / (ahead[tip, line] - ahead[feet, line])
    x = ((points[tip] + share * (points[feet] - points[tip])) * turns[line] - origins[line]).real
    z = heights[tip] + share * (heights[feet] - heights[tip])

    swap = x[0] > x[1]
    x, z = np.where(swap, x[::-1], x), np.where(swap, z[::-1], z)
    within = x.clip(-lines.reach, lines.reach)
    kept = within[0] < within[1]
    x, z, within = x[:, kept], z[:, kept], within[:, kept]
    return np.vstack((line[kept], within, z + (within - x) * (z[1] - z[0]) / (x[1] - x[0])))


def _chain(spans: Floats, lines: _Lines, seam: float) -> Floats:
    """Station, offset and elevation of the points of each section's unbroken stretch over the centreline."""
    # With the sections laid end to end, and a gap between them, they are joined as one line of ground.
    pitch = 4 * lines.reach
    laid = np.vstack((spans[1:3] + pitch * spans[0], spans[3:], np.full(spans.shape[1], np.nan)))
    joined = join_spans(laid, "") if spans.size else None
    if joined is None:
        return np.empty((3, 0))
    line = np.rint(joined.stations / pitch).astype(np.intp)
    x, z = np.round(joined.stations - pitch * line, _DECIMALS) + 0.0, joined.elevations
    breaks = ~joined.joined & (np.diff(joined.stations) > seam)
    first, last = np.append(True, breaks), np.append(breaks, True)
    over_centre = (x[first] <= 0) & (x[last] >= 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.rint(np.diff(z) / np.diff(joined.stations) / _SAME_SLOPE)
    bends = np.concatenate(([True], slopes[:-1] != slopes[1:], [True]))
    kept = over_centre[np.cumsum(first) - 1] & (first | last | bends)
    return np.vstack((lines.stations[line[kept]], x[kept], np.round(z[kept], _DECIMALS)))
