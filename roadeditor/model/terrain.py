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
from roadeditor.model.values import Flags, Floats, Indices

# A terrain without edges to follow is read at these shares of the reach, most closely near the road.
_SHARES = np.concatenate((np.arange(0, 40), np.arange(40, 80, 2), np.arange(80, 201, 4))) / 200
# Of those points, the ones within this many metres of a straight line between others are dropped.
_STRAIGHT = 0.002
_BATCH = 64
# A corridor's surface ends on its last section, give or take rounding, so that one is cut this far inside.
_INSET = 0.01
# A gap narrower than this, in metres, is a seam between tiles and not a hole.
_SEAM = 0.1
# A point is dropped where the slopes on either side of it agree to this.
_SAME_SLOPE = 1e-6
_DECIMALS = 4
# A span shorter than this only touches a corner of its face.
_SLIVER = 2e-6
# For each corner of a face, that corner and the other two.
_TIP_AND_FEET = np.array([[0, 1, 2], [1, 2, 0], [2, 0, 1]])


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
        _cut_faces(terrain, lines)
        if isinstance(terrain, Surface)
        else _read_points(terrain, lines, _STRAIGHT / units.metres)
        for terrain in terrains
    ]
    parts = []
    for first in range(0, lines.stations.size, _BATCH):
        if cancel and cancel():
            raise Cancelled
        if progress:
            progress(first / lines.stations.size)
        spans = np.hstack([next(cutter) for cutter in cutters])
        points = _chain(spans, lines[first : first + _BATCH], _SEAM / units.metres)
        if points.size:
            parts.append(GroundSections.from_points(*points))
    return replace(ground, sections=_in_a_row(parts)) if parts else ground


def _in_a_row(parts: list[GroundSections]) -> GroundSections:
    """Joining batches that are each in order takes far less memory than ordering all their points."""
    counts = np.concatenate([np.diff(part.starts) for part in parts])
    stations, offsets, elevations = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("stations", "offsets", "elevations")
    )
    parts.clear()
    return GroundSections(stations, np.append(0, np.cumsum(counts)), offsets, elevations)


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


def _read_points(terrain: Terrain, lines: _Lines, tolerance: float) -> Iterator[Floats]:
    """For each batch, straight spans of ground. Rows: the section, both offsets, both elevations."""
    offsets = lines.reach * np.concatenate((-_SHARES[:0:-1], _SHARES))
    for first in range(0, lines.stations.size, _BATCH):
        batch = lines[first : first + _BATCH]
        points = batch.centres[:, None] + batch.rights[:, None] * offsets
        z = terrain.elevation_at(points.real.ravel(), points.imag.ravel()).reshape(points.shape)
        line, i = np.nonzero(_bends(offsets, z, tolerance))
        z = z[line, i]
        spans = np.array([line[1:], offsets[i[:-1]], offsets[i[1:]], z[:-1], z[1:]])
        yield spans[:, (np.diff(line) == 0) & np.isfinite(z[:-1] + z[1:])]


def _bends(offsets: Floats, z: Floats, tolerance: float) -> Flags:
    """The points that each row needs: a stretch is halved until it is straight. A coarse grid needs few."""
    slopes = np.diff(z) / np.diff(offsets)
    if (np.abs(np.diff(slopes)) * np.diff(offsets)[1:] > 2 * tolerance).mean() > 0.5:
        # Ground that bends at most of its points has too few to spare for the search to pay.
        return np.ones(z.shape, dtype=bool)
    ends = np.array([0, offsets.size // 2, offsets.size - 1])
    kept = np.zeros(z.shape, dtype=bool)
    kept[:, ends] = True
    halved = np.ones((len(z), 2), dtype=bool)
    while ends.size < offsets.size and halved.any():
        stretch = np.searchsorted(ends, np.arange(offsets.size), side="right").clip(max=ends.size - 1) - 1
        left, right = ends[stretch], ends[stretch + 1]
        share = (offsets - offsets[left]) / (offsets[right] - offsets[left])
        straight = np.abs(z[:, left] * (1 - share) + z[:, right] * share - z) <= tolerance
        halved &= ~np.logical_and.reduceat(straight, ends[:-1], axis=1)
        middles = (ends[:-1] + ends[1:]) // 2
        kept[:, middles] |= halved
        halved, ends = np.repeat(halved, 1 + (middles > ends[:-1]), axis=1), np.union1d(ends, middles)
    return kept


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
    points, heights = surface.points[vertices] - lines.centres[0], surface.elevations[vertices]
    turns, count = lines.rights.conj(), lines.stations.size
    origins = (lines.centres - lines.centres[0]) * turns
    plane = np.column_stack((points.real, points.imag, np.ones(points.size)))
    ahead = plane @ np.array([turns.imag, turns.real, -origins.imag])
    across = plane @ np.array([turns.real, -turns.imag, -origins.real])
    a, b, c = (ahead > 0).take(corners.reshape(-1, 3).T, axis=0)
    one, other = (a != b).ravel(), (a != c).ravel()
    crossed = np.flatnonzero(one | other)
    face, line = np.divmod(crossed, count)

    # The line crosses the two edges that meet at the corner which is alone on its side.
    alone = ~one[crossed] * 2 + ~other[crossed]
    ends = corners.take(3 * face + _TIP_AND_FEET.take(alone, axis=1))
    cells = ends * count + line
    distances, x, z = ahead.take(cells), across.take(cells), heights.take(ends)
    share = distances[0] / (distances[0] - distances[1:])
    x, z = x[0] + share * (x[1:] - x[0]), z[0] + share * (z[1:] - z[0])

    within = np.array([x.min(axis=0), x.max(axis=0)]).clip(-lines.reach, lines.reach)
    with np.errstate(divide="ignore", invalid="ignore"):
        z = z[0] + (within - x[0]) * ((z[1] - z[0]) / (x[1] - x[0]))
    return np.vstack((line, within, z)).compress(within[1] - within[0] > _SLIVER, axis=1)


def _chain(spans: Floats, lines: _Lines, seam: float) -> Floats:
    """Station, offset and elevation of the points of each section's unbroken stretch over the centreline."""
    if not spans.size:
        return np.empty((3, 0))
    # With the sections laid end to end, and a gap between them, they are joined as one line of ground.
    pitch = 4 * lines.reach
    along, z, gaps = _join(np.vstack((spans[1:3] + pitch * spans[0], spans[3:])))
    line = np.rint(along / pitch).astype(np.intp)
    x, runs = np.round(along - pitch * line, _DECIMALS) + 0.0, np.diff(along)
    breaks = gaps & (runs > seam)
    first, last = np.append(True, breaks), np.append(breaks, True)
    over_centre = (x[first] <= 0) & (x[last] >= 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.rint(np.diff(z) / runs / _SAME_SLOPE)
    bends = np.concatenate(([True], slopes[:-1] != slopes[1:], [True]))
    kept = over_centre[np.cumsum(first) - 1] & (first | last | bends)
    return np.vstack((lines.stations[line[kept]], x[kept], np.round(z[kept], _DECIMALS)))


def _join(spans: Floats) -> tuple[Floats, Floats, Flags]:
    """The distances and elevations of a line through these spans, and where it has a gap after a point."""
    start, end, z_start, z_end = spans.take(np.argsort(spans[0]), axis=1)
    apart = np.append(start[1:] - end[:-1], np.inf)
    if apart.min() < -_SLIVER:
        ground = join_spans(np.vstack((spans, np.full(start.size, np.nan))), "")
        assert ground is not None
        return ground.stations, ground.elevations, ~ground.joined
    # Without overlaps, which is usual, a span's end is needed only where the next does not go on from it.
    loose = np.flatnonzero((apart > 100 * _SLIVER) | (np.abs(np.roll(z_start, -1) - z_end) > 0.001))
    gaps = np.insert(np.zeros(start.size, dtype=bool), loose + 1, True)
    along = np.maximum.accumulate(np.insert(start, loose + 1, end[loose]))
    return along, np.insert(z_start, loose + 1, z_end[loose]), gaps[:-1]
