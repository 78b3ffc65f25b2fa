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
from roadeditor.model.values import Flags, Floats, Indices

# So few points are triangulated wherever they lie. Of more, only those in a corridor are.
_FEW = 100_000
# Up to this many points in the corridor are all kept. Of more, about this many are, besides the band.
BUDGET = 300_000
# All lengths below are in metres.
_CELL, _SMALL_CELL = 8.0, 2.0
_CORRIDOR = REACH_METRES + 20
# Every point this near the centreline is kept, or in a dense cloud those within three spacings of it.
_BAND = 6.0
# Past each of these distances, points are kept twice as far apart.
_RINGS = (10.0, 20.0, 40.0)
# A triangle with a longer edge spans water or lies outside the survey, unless the points are as sparse.
_LONGEST_EDGE = 60.0
_SPARSE = 8
_DOUBTFUL_EDGE = 15.0
_POINTS_AT_ONCE = 50_000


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
        cropped = thinned = False
        for batch in self.batches(site.conversion.forward(corridor.outline), job):
            if batch.afresh:
                parts, thinned = [], False
            points = (site.conversion.back(batch.points) - corridor.origin) * site.units.metres
            known = np.isfinite(points)
            points = points[known]
            parts.append(
                np.array([points.real, points.imag, batch.elevations[known], corridor.distance(points)])
            )
            if not thinned and (cropped or sum(part.shape[1] for part in parts) > _FEW):
                parts, cropped = [part[:, part[3] <= _CORRIDOR] for part in parts], True
            if thinned or sum(part.shape[1] for part in parts) > BUDGET:
                job.check_cancel()
                parts[-1], thinned = corridor.thin(parts[-1]), True
        rows = np.hstack(parts) if parts else np.zeros((4, 0))
        return corridor.thin(rows) if thinned else rows, thinned


def _keys(x: Floats, y: Floats, size: float | Floats) -> Indices:
    """One number for each square of a grid."""
    column, row = (np.floor(axis / size).clip(-(2**27), 2**27).astype(np.int64) for axis in (x, y))
    return column * 2**29 + row


class _Corridor:
    """How far points are from a plan, in metres: to within a cell."""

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
        return np.where(self._cells[cell] == keys, self._distances[cell], np.inf)

    def thin(self, rows: Floats) -> Floats:
        """Every point in a band along the line, and beyond it one in each square of a widening grid."""
        rows = rows[:, rows[3] <= _CORRIDOR]
        # With squares of 1 m next to the road, the rings hold about 30 points to a metre of it.
        size = math.sqrt(30 * self.length / BUDGET)
        kept = self._in_band(rows)
        ring = np.searchsorted(_RINGS, rows[3])
        kept[np.unique(4 * _keys(rows[0], rows[1], size * 2.0**ring) + ring, return_index=True)[1]] = True
        return rows[:, kept]

    def _in_band(self, rows: Floats) -> Flags:
        """Measuring each point is slow, so small cells first tell how dense they are, and which may be in."""
        kept, near = np.zeros(rows.shape[1], dtype=bool), np.flatnonzero(rows[3] < _BAND + _CELL)
        places = rows[:2, near].T
        keys = _keys(places[:, 0], places[:, 1], _SMALL_CELL)
        _, first, cell, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        distances = self._tree.query((np.floor(places[first] / _SMALL_CELL) + 0.5) * _SMALL_CELL)[0]
        on_line = counts[distances < _SMALL_CELL / 2]
        band = min(3 * _SMALL_CELL / math.sqrt(np.quantile(on_line, 0.25)), _BAND) if on_line.size else _BAND
        close = distances[cell] < band + _SMALL_CELL / math.sqrt(2)
        kept[near[close]] = np.isfinite(self._tree.query(places[close], distance_upper_bound=band)[0])
        return kept


def _pairs(points: Points) -> Floats:
    return np.column_stack((points.real, points.imag))


def _triangulate(points: Points, name: str, job: Job) -> tuple[Indices, float, float]:
    """Delaunay's triangles without the long ones, their usual edge, and the longest edge allowed."""

    def inside(piece: tuple[Indices, Floats]) -> tuple[Indices, Floats]:
        job.check_cancel()
        index, (west, east, south, north) = piece
        triangles, edges = _delaunay(points[index])
        x, y = points.real[index[triangles]], points.imag[index[triangles]]
        touch = (x.max(1) >= west) & (x.min(1) <= east) & (y.max(1) >= south) & (y.min(1) <= north)
        return index[triangles[touch]], edges[touch]

    whole = np.arange(points.size), np.array([-np.inf, np.inf] * 2)
    pieces, done = list(_pieces(points, *whole)) if points.size > _FEW else [whole], []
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
    if index.size <= _POINTS_AT_ONCE:
        yield index, box
        return
    axis = int(np.ptp(y) > np.ptp(x))
    along = y if axis else x
    if np.ptp(along) < 10 * _LONGEST_EDGE:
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
