"""Terrain that is loose points: those near the road are kept, thinned if they are many, and triangulated."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from roadeditor.formats.gis.terrain import Draped, MapTerrain, Site
from roadeditor.formats.loading import Job
from roadeditor.model import Ground
from roadeditor.model.ground_sections import REACH_METRES
from roadeditor.model.plan import Points
from roadeditor.model.surface import Surface, sample
from roadeditor.model.values import Floats, Indices

# Up to this many points are all triangulated. Beyond it, about this many are kept beside the centreline.
BUDGET = 300_000
# All lengths below are in metres.
_CELL = 8.0
_CORRIDOR = REACH_METRES + 20
# Every point this near the centreline is kept, or in a dense cloud those within four spacings of it.
_BAND = 6.0
# Past each of these distances, points are kept twice as far apart.
_RINGS = (10.0, 20.0, 40.0)
# A triangle with a longer edge spans water or lies outside the survey, unless the points are as sparse.
_LONGEST_EDGE = 60.0
_SPARSE = 8
_DOUBTFUL_EDGE = 15.0
_POINTS_AT_ONCE = 60_000


@dataclass(frozen=True)
class Batch:
    """Points in the file's own numbers. With `afresh`, they replace all the earlier ones."""

    points: Points
    elevations: Floats
    afresh: bool = False


class Cloud(MapTerrain):
    @abstractmethod
    def batches(self, near: Points, job: Job) -> Iterator[Batch]:
        """The ground points. A tile far from all of `near`, in the file's own numbers, may be left out."""

    def drape(self, name: str, site: Site, job: Job) -> Draped | None:
        corridor = _Corridor(site)
        rows, thinned = self._gather(corridor, site, job.part(0, 0.45))
        points = rows[0] + 1j * rows[1]
        triangles, spacing, limit = _triangulate(points, name, job.part(0.45, 0.95))
        metre = 1 / site.units.metres
        surface = Surface(name, points * metre + corridor.origin, rows[2] * site.rise, triangles)
        ground = sample(surface, site.plan, job.cancel)
        if ground is None:
            return None
        job.warn(
            f"{points.size:,} ground points were triangulated, with no edge longer than "
            f"{limit * metre:.0f} {site.units.symbol}."
            + " They are all of those along the centreline, and ever fewer away from it."
            * thinned
        )
        _warn_of_voids(ground, points, corridor, site, max(_DOUBTFUL_EDGE, _SPARSE * spacing), job)
        return Draped(ground, surface, surface)

    def _gather(self, corridor: "_Corridor", site: Site, job: Job) -> tuple[Floats, bool]:
        """Rows of x and y in metres from the corridor's origin, elevation, and distance from the line."""
        parts: list[Floats] = []
        thinned = False
        for batch in self.batches(site.conversion.forward(corridor.outline), job):
            if batch.afresh:
                parts, thinned = [], False
            points = (site.conversion.back(batch.points) - corridor.origin) * site.units.metres
            known = np.isfinite(points)
            points = points[known]
            parts.append(
                np.array([points.real, points.imag, batch.elevations[known], corridor.distance(points)])
            )
            if sum(part.shape[1] for part in parts) > BUDGET:
                parts = [
                    part[:, part[3] <= _CORRIDOR] if part[3].max(initial=0) > _CORRIDOR else part
                    for part in parts
                ]
            if thinned or sum(part.shape[1] for part in parts) > BUDGET:
                parts[-1], thinned = _thin(parts[-1], _BAND, corridor.length), True
        rows = np.hstack(parts) if parts else np.zeros((4, 0))
        if thinned:
            near = rows[:, rows[3] < _BAND]
            cells = np.unique(_keys(near[0], near[1], _BAND / 2)).size
            spacing = _BAND / 2 * math.sqrt(cells / max(near.shape[1], 1))
            rows = _thin(rows, min(4 * spacing, _BAND), corridor.length)
        return rows, thinned


def _keys(x: Floats, y: Floats, size: float | Floats) -> Indices:
    """One number for each square of a grid."""
    column, row = (np.floor(axis / size).clip(-(2**27), 2**27).astype(np.int64) for axis in (x, y))
    return column * 2**29 + row


class _Corridor:
    """How far points are from a plan, in metres: exactly when near it, and otherwise to within a cell."""

    def __init__(self, site: Site) -> None:
        from scipy.spatial import KDTree

        plan, metres = site.plan, site.units.metres
        self.length = (plan.end - plan.start) * metres
        line = plan.point_at(np.linspace(plan.start, plan.end, min(int(self.length * 4), 2_000_000) + 2))
        # Qhull drops points without a word when their coordinates are large beside their spacing.
        self.origin = complex(line.mean())
        self.line = (line - self.origin) * metres
        self._tree = KDTree(_pairs(self.line))
        steps = np.arange(-_CORRIDOR - 2 * _CELL, _CORRIDOR + 3 * _CELL, _CELL)
        stops = np.append(self.line[::128], self.line[-1])
        around = (stops[:, None] + (steps[:, None] + 1j * steps).ravel()).ravel()
        self._cells, first = np.unique(_keys(around.real, around.imag, _CELL), return_index=True)
        centres = (np.floor(_pairs(around[first]) / _CELL) + 0.5) * _CELL
        self._distances = KDTree(_pairs(np.append(self.line[::16], self.line[-1]))).query(centres)[0]
        self.outline = around[first] / metres + self.origin

    def distance(self, points: Points) -> Floats:
        keys = _keys(points.real, points.imag, _CELL)
        cell = np.searchsorted(self._cells, keys).clip(max=self._cells.size - 1)
        distances = np.where(self._cells[cell] == keys, self._distances[cell], np.inf)
        near = distances < _BAND + _CELL
        distances[near] = self._tree.query(_pairs(points[near]), workers=2)[0]
        return distances


def _pairs(points: Points) -> Floats:
    return np.column_stack((points.real, points.imag))


def _thin(rows: Floats, band: float, length: float) -> Floats:
    """Every point within `band` of the line, and beyond it one in each square of a widening grid."""
    # With squares of 1 m next to the road, the rings hold about 30 points to a metre of it.
    size = math.sqrt(30 * length / BUDGET)
    ring = np.searchsorted(_RINGS, rows[3])
    first = np.unique(4 * _keys(rows[0], rows[1], size * 2.0**ring) + ring, return_index=True)[1]
    kept = rows[3] < band
    kept[first] = True
    return rows[:, kept]


def _triangulate(points: Points, name: str, job: Job) -> tuple[Indices, float, float]:
    """Delaunay's triangles without the long ones, their usual edge, and the longest edge allowed."""
    if points.size <= BUDGET / 3:
        triangles, edges = _delaunay(points)
        spacing = float(np.median(edges)) if edges.size else 0.0
        limit = max(_LONGEST_EDGE, _SPARSE * spacing)
        return triangles[edges <= limit], spacing, limit

    def inside(piece: tuple[Indices, Floats]) -> tuple[Indices, Floats]:
        job.check_cancel()
        index, (west, east, south, north) = piece
        triangles, edges = _delaunay(points[index])
        x, y = points.real[index[triangles]], points.imag[index[triangles]]
        touch = (x.max(1) >= west) & (x.min(1) <= east) & (y.max(1) >= south) & (y.min(1) <= north)
        return index[triangles[touch]], edges[touch]

    pieces, done = list(_pieces(points, np.arange(points.size), np.array([-np.inf, np.inf] * 2))), []
    with ThreadPoolExecutor(2) as pool:
        for part in pool.map(inside, pieces):
            done.append(part)
            job.step(len(done) / len(pieces), f"Triangulating {name}")
    triangles, edges = (np.concatenate(column) for column in zip(*done, strict=True))
    spacing = float(np.median(edges)) if edges.size else 0.0
    limit = max(_LONGEST_EDGE, _SPARSE * spacing)
    return triangles[edges <= limit], spacing, limit


def _pieces(points: Points, index: Indices, box: Floats) -> Iterator[tuple[Indices, Floats]]:
    """Boxes that tile the plane, each with its points and those around it. Small ones can be cancelled."""
    x, y = points.real[index], points.imag[index]
    axis = int(np.ptp(y) > np.ptp(x))
    along = y if axis else x
    if index.size <= _POINTS_AT_ONCE or np.ptp(along) < 8 * _LONGEST_EDGE:
        yield index, box
        return
    middle = (along.min() + along.max()) / 2
    for side, kept in ((1, along <= middle + _LONGEST_EDGE), (0, along >= middle - _LONGEST_EDGE)):
        half = box.copy()
        half[2 * axis + side] = middle
        yield from _pieces(points, index[kept], half)


def _delaunay(points: Points) -> tuple[Indices, Floats]:
    """The triangles, and the longest edge of each."""
    from scipy.spatial import Delaunay, QhullError

    try:
        triangles = Delaunay(_pairs(points - points.mean())).simplices if points.size > 2 else None
    except QhullError:
        triangles = None
    if triangles is None:
        return np.zeros((0, 3), dtype=np.intp), np.zeros(0)
    corners = points[triangles]
    return triangles.astype(np.intp), np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1)


def _warn_of_voids(
    ground: Ground, points: Points, corridor: _Corridor, site: Site, width: float, job: Job
) -> None:
    """Name the stretches where the ground is only a straight line across a void."""
    from scipy.spatial import KDTree

    stations = np.linspace(site.plan.start, site.plan.end, corridor.line.size)[::4]
    gaps = KDTree(_pairs(points), balanced_tree=False).query(_pairs(corridor.line[::4]))[0]
    void = (gaps > width / 2) & np.isfinite(ground.elevation_at(stations))
    edges = np.flatnonzero(np.diff(void, prepend=False, append=False)).reshape(-1, 2)
    if edges.size:
        spans = ", ".join(f"{stations[a]:.0f} to {stations[b - 1]:.0f}" for a, b in edges[:5])
        job.warn(
            f"No point is within {width / 2 / site.units.metres:.0f} {site.units.symbol} of stations {spans}"
            f"{' and more' * (len(edges) > 5)}, as over water. The ground runs straight across."
        )
