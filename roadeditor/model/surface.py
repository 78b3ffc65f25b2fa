"""A terrain surface of triangles, and the ground that it gives along a horizontal alignment."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.model.errors import Cancelled
from roadeditor.model.ground import Ground
from roadeditor.model.plan import Plan, Points
from roadeditor.model.values import Floats, Indices

# Curves are followed as chords that stray at most this far, in the document's unit.
_CHORD_TOLERANCE = 0.001
# Stations closer than this are one, and elevations closer than `_STEP` make no vertical step.
_SAME = 1e-6
_STEP = 0.002
_ROUNDING = 0.01
_PAIRS_AT_ONCE = 4000


@dataclass(frozen=True, eq=False)
class Surface:
    """`triangles` holds three indices into `points` and `elevations` for each visible face."""

    name: str
    points: Points
    elevations: Floats
    triangles: Indices


def sample(surface: Surface, plan: Plan, cancel: Callable[[], bool] | None = None) -> Ground | None:
    """The ground at every triangle edge that the centreline crosses, or None if it misses the surface."""
    # Short chords have small boxes, which pick out few triangles even on a long diagonal tangent.
    lines = plan.polylines(_CHORD_TOLERANCE, longest=(plan.end - plan.start) / 512)
    lines = [line for line, element in zip(lines, plan.elements, strict=True) if not element.unsupported]
    if not lines or not surface.triangles.size:
        return None
    first, last = (np.concatenate([s[part] for s, _ in lines]) for part in (np.s_[:-1], np.s_[1:]))
    tail, head = (np.concatenate([p[part] for _, p in lines]) for part in (np.s_[:-1], np.s_[1:]))
    spans = []
    for chord, face in _close_pairs(surface, tail, head):
        if cancel and cancel():
            raise Cancelled
        hit, shares, elevations = _clip(surface, face, tail[chord], head[chord])
        chord = chord[hit]
        spans.append(np.vstack((first[chord] + shares * (last - first)[chord], elevations, face[hit])))
    ground = join_spans(np.hstack(spans), surface.name) if spans else None
    if ground is None:
        return None
    # A corridor's surface ends where its alignment does, give or take the rounding of both.
    stations = ground.stations.copy()
    for i, end in ((0, plan.start), (-1, plan.end)):
        if abs(stations[i] - end) < _ROUNDING:
            stations[i] = end
    return replace(ground, stations=stations.clip(stations[0], stations[-1]))


def merge(grounds: Sequence[Ground]) -> Ground:
    """One ground from several. Where they overlap, the earlier wins."""
    if len(grounds) == 1:
        return grounds[0]
    spans = []
    for ground in grounds:
        t, z = ground.stations, ground.elevations
        spans.append(np.vstack((t[:-1], t[1:], z[:-1], z[1:], np.full(t.size - 1, np.nan)))[:, ground.joined])
    return join_spans(np.hstack(spans), " + ".join(ground.name for ground in grounds)) or grounds[0]


def covered_length(ground: Ground) -> float:
    return float(np.diff(ground.stations)[ground.joined].sum())


def face_boxes(surface: Surface) -> list[Floats]:
    """The west, east, south and north edges of the box around each face."""
    boxes = []
    for axis in (surface.points.real, surface.points.imag):
        a, b, c = (axis[surface.triangles[:, corner]] for corner in range(3))
        boxes += [np.minimum(np.minimum(a, b), c) - _SAME, np.maximum(np.maximum(a, b), c) + _SAME]
    return boxes


def _close_pairs(surface: Surface, tail: Points, head: Points) -> Iterator[tuple[Indices, Indices]]:
    """Chords and faces whose boxes meet, found by halving the road and keeping the faces near each half."""
    west, east, south, north = face_boxes(surface)
    stack = [(0, tail.size, np.arange(west.size))]
    while stack:
        low, high, faces = stack.pop()
        ends = np.concatenate((tail[low:high], head[low:high]))
        faces = faces[(west[faces] <= ends.real.max()) & (east[faces] >= ends.real.min())]
        faces = faces[(south[faces] <= ends.imag.max()) & (north[faces] >= ends.imag.min())]
        if high - low > 1 and (high - low) * faces.size > _PAIRS_AT_ONCE:
            middle = (low + high) // 2
            stack += [(middle, high, faces), (low, middle, faces)]
        elif faces.size:
            yield np.repeat(np.arange(low, high), faces.size), np.tile(faces, high - low)


def _clip(surface: Surface, faces: Indices, tail: Points, head: Points) -> tuple[Indices, Floats, Floats]:
    """The pairs that meet, with the share of the chord and the elevation where it enters and leaves."""
    corners = surface.triangles[faces].T
    points = surface.points[corners] - tail
    after, opposite = points[[1, 2, 0]], points[[2, 0, 1]]
    edge = opposite - after
    with np.errstate(divide="ignore", invalid="ignore"):
        # Barycentric weights at the chord's tail, and their change along it.
        areas = (after.conj() * edge).imag
        area = (edge[0].conj() * edge[1]).imag
        weight, change = areas / area, (edge.conj() * (head - tail)).imag / area
        # The margin keeps a centreline that runs along an edge, as on a corridor's crown, inside.
        margin = 0.1 * _SAME * np.abs(edge) / np.abs(area)
        limit = -(weight + margin) / change
        enter = np.where(change > 0, limit, 0).max(axis=0).clip(min=0)
        leave = np.where(change < 0, limit, 1).min(axis=0).clip(max=1)
        outside = ((change == 0) & (weight + margin < 0)).any(axis=0)
    hit = np.flatnonzero((enter < leave) & ~outside & (np.abs(area) > 1e-10))
    shares = np.vstack((enter[hit], leave[hit]))
    heights = surface.elevations[corners[:, hit]]
    rise = heights - heights[0]
    elevations = heights[0] + (weight[:, hit] * rise).sum(0) + shares * (change[:, hit] * rise).sum(0)
    return hit, shares, elevations.clip(heights.min(axis=0), heights.max(axis=0))


def join_spans(spans: Floats, name: str) -> Ground | None:
    """Chain straight spans (rows: from, to, their elevations, face). The earlier of two that overlap wins."""
    start, end, z_start, z_end, face = spans
    cuts = np.unique(np.concatenate((start, end)))
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > _SAME]
    low, high = (np.searchsorted(cuts, edge, side="right") - 1 for edge in (start, end))
    counts = high - low
    span = np.repeat(np.arange(start.size), counts)
    cell = low[span] + np.arange(span.size) - np.repeat(np.cumsum(counts) - counts, counts)
    cell, earliest = np.unique(cell, return_index=True)
    if not cell.size:
        return None
    span = span[earliest]
    stations = np.column_stack((cuts[cell], cuts[cell + 1]))
    slope = (z_end - z_start)[span] / (end - start)[span]
    elevations = z_start[span, None] + slope[:, None] * (stations - start[span, None]).clip(min=0)
    gap = stations[1:, 0] - stations[:-1, 1] > 1000 * _SAME
    smooth = ~gap & (np.abs(elevations[1:, 0] - elevations[:-1, 1]) < _STEP)
    keep = np.ones(stations.shape, dtype=bool)
    keep[1:, 0] = ~smooth
    # A tangent was cut into chords only for the search, so its ground needs no point inside a face.
    keep[:-1, 1] = ~(smooth & (np.diff(face[span]) == 0) & (np.abs(np.diff(slope)) < 1e-8))
    gaps = (np.cumsum(keep.sum(axis=1)) - 1)[:-1][gap]
    return Ground(stations[keep], elevations[keep], tuple(gaps), name)
