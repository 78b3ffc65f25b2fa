"""A grid of elevations, in one tile or many: its bilinear surface, read only where it is needed."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from roadeditor.formats.gis.frames import METRES_PER_DEGREE, Box, Frame
from roadeditor.formats.gis.libraries import reading
from roadeditor.formats.gis.terrain import Draped, MapTerrain, Site
from roadeditor.formats.loading import MAX_GROUND_POINTS, Job, require_within
from roadeditor.formats.points import is_no_data
from roadeditor.model import Ground
from roadeditor.model.plan import Points
from roadeditor.model.values import Floats, Indices

_BLOCK = 256
_CORNERS = np.array([[0], [1], [_BLOCK + 1], [_BLOCK + 2]])
_KEPT_BLOCKS = 600
# A picture may read this many blocks beyond those along the road.
_OVERVIEW_BLOCKS = 100
# In metres: how far the ground's straight lines may stray from the surface, and the longest chord of a plan.
_TOLERANCE = 0.005
_CHORD = 50.0
# Higher than any land, in feet or metres: 32767 and 65535 mean "no value".
_HIGHEST = 30_000
_COARSE = 10.0
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Tile:
    """`placement` is the centre of the first cell, and the steps to the next column and the next row.

    `no_data` is a value for no elevation besides any that the dataset itself masks.
    """

    open: Callable[[], AbstractContextManager[Any]]
    placement: tuple[complex, complex, complex]
    shape: tuple[int, int]
    scale: float
    offset: float
    no_data: float

    def cell_of(self, points: Points) -> Points:
        """Column + i row, which are whole numbers at the centre of a cell."""
        origin, across, down = self.placement
        shift, area = points - origin, (across.conjugate() * down).imag
        cells = (shift.conj() * down).imag + 1j * (across.conjugate() * shift).imag
        return np.asarray(cells / area, dtype=np.complex128)

    @property
    def corners(self) -> Points:
        origin, across, down = self.placement
        rows, columns = self.shape
        return np.array(
            [origin + c * across + r * down for c in (-0.5, columns - 0.5) for r in (-0.5, rows - 0.5)]
        )


class Grid(MapTerrain):
    def __init__(self, path: Path, tile: Tile, frame: Frame, heights: float | None) -> None:
        self.path, self.frame, self.heights = path, frame, heights
        self.tiles, self.boxes, self.faces = [tile], [Box.around(tile.corners)], math.prod(tile.shape)

    def take_tile(self, other: MapTerrain) -> bool:
        if not isinstance(other, Grid) or not self._adjoins(other):
            return False
        # Its cells must carry on this grid's rows and columns.
        tile = other.tiles[0]
        corners = self.tiles[0].cell_of(tile.corners)
        expected = np.round(corners[0] + (0.5 + 0.5j)) + tile.cell_of(tile.corners)
        if np.abs(corners - expected).max() > 0.001:
            return False
        self.tiles, self.boxes = self.tiles + other.tiles, self.boxes + other.boxes
        self.faces += other.faces
        return True

    def _cell_metres(self) -> tuple[float, float]:
        origin, across, down = self.tiles[0].placement
        frame = self.placed or self.frame
        if not frame.in_degrees:
            return abs(across) * (frame.unit or 1), abs(down) * (frame.unit or 1)
        latitude = (origin + down * self.tiles[0].shape[0] / 2).imag
        return abs(across) * METRES_PER_DEGREE * math.cos(math.radians(latitude)), abs(
            down
        ) * METRES_PER_DEGREE

    def describe(self) -> str:
        frame = self.placed or self.frame
        sizes = " by ".join(dict.fromkeys(f"{size:.3g}" for size in self._cell_metres()))
        return f"a grid with cells of {sizes} {'m' if frame.crs or frame.metres else 'units'}"

    def drape(self, name: str, site: Site, job: Job) -> Draped | None:
        cells = _Cells(self, site, job)
        ground = _along(cells, name, site, job)
        if ground is None:
            return None
        if max(self._cell_metres()) >= _COARSE:
            job.warn("Cells so large cannot show a road's own cuts and fills, so quantities are rough.")
        zero = ground.elevations == 0
        if (level := zero[1:] & zero[:-1]).any() and not zero.all():
            job.warn(
                f"The ground is exactly 0 near station {ground.stations[np.argmax(level)]:.2f}. "
                "Unless that is the sea, it is a hole that the file does not mark as one."
            )
        return Draped(ground, cells, _Overview(cells), max(self._cell_metres()) / site.units.metres)


class _Cells:
    """A grid in the coordinates and unit of a plan."""

    def __init__(self, grid: Grid, site: Site, job: Job) -> None:
        self._grid, self._site, self._job = grid, site, job
        first = grid.tiles[0]
        starts = np.round(first.cell_of(np.array([tile.placement[0] for tile in grid.tiles])))
        self._starts = [(int(start.imag), int(start.real)) for start in starts]
        corners = first.cell_of(np.concatenate([tile.corners for tile in grid.tiles]))
        self.extent = Box.around(corners)
        self._datasets: dict[int, Any] = {}
        self.blocks: dict[complex, np.ndarray] = {}

    def locate(self, points: Points) -> Points:
        points = self._site.conversion.forward(points)
        if self._grid.placed and self._grid.placed.in_degrees:
            # A grid may count longitudes from 0 to 360, or run on past 180.
            middle = self._grid.tiles[0].corners.real.mean()
            points = points - 360 * np.round((points.real - middle) / 360)
        return self._grid.tiles[0].cell_of(points)

    def elevation_at(self, x: Floats, y: Floats) -> Floats:
        return self.bilinear(self.locate(x + 1j * y))

    def bilinear(self, cells: Points) -> Floats:
        """NaN wherever a cell that has any weight has no value."""
        result = np.full(cells.shape, np.nan)
        inside = self.extent.holds(cells)
        column, row = np.floor(cells.real[inside]), np.floor(cells.imag[inside])
        u, v = cells.real[inside] - column, cells.imag[inside] - row
        values = self._corners(row.astype(np.intp), column.astype(np.intp))
        upper, lower = values[::2] + u * (values[1::2] - values[::2])
        z = upper + v * (lower - upper)
        if (holes := np.flatnonzero(np.isnan(z))).size:
            u, v, values = u[holes], v[holes], values[:, holes]
            weights = np.array([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])
            weights[np.isnan(values) & (weights < _ROUNDING)] = 0
            z[holes] = np.where(weights > 0, weights * values, 0).sum(axis=0) / weights.sum(axis=0)
        result[inside] = z * self._site.rise
        return result

    def _corners(self, rows: Indices, columns: Indices) -> Floats:
        values = np.empty((4, rows.size))
        (down, r), (across, c) = np.divmod(rows, _BLOCK), np.divmod(columns, _BLOCK)
        keys, cells = down * 2**31 + across, r * (_BLOCK + 1) + c
        order = np.argsort(keys, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if order.size else ():
            block = self._block(complex(across[part[0]], down[part[0]]))
            values[:, part] = block.take(cells[part] + _CORNERS)
        return values

    def _block(self, key: complex) -> np.ndarray:
        """A square of cells, with one more row and column, from whichever tiles hold them."""
        block = self.blocks.pop(key, None)
        if block is None:
            self._job.check_cancel()
            block = np.full((_BLOCK + 1, _BLOCK + 1), np.nan, dtype=np.float32)
            for i, (tile, (row, column)) in enumerate(zip(self._grid.tiles, self._starts, strict=True)):
                top, left = int(key.imag) * _BLOCK - row, int(key.real) * _BLOCK - column
                rows = max(top, 0), min(top + _BLOCK + 1, tile.shape[0])
                columns = max(left, 0), min(left + _BLOCK + 1, tile.shape[1])
                if rows[0] < rows[1] and columns[0] < columns[1]:
                    part = block[rows[0] - top : rows[1] - top, columns[0] - left : columns[1] - left]
                    np.copyto(part, self._read(i, (rows, columns)), where=np.isnan(part))
        self.blocks[key] = block
        if len(self.blocks) > _KEPT_BLOCKS:
            del self.blocks[next(iter(self.blocks))]
        return block

    def _read(self, i: int, window: tuple[tuple[int, int], tuple[int, int]]) -> Floats:
        tile = self._grid.tiles[i]
        if i not in self._datasets:
            self._datasets[i] = self._site.opened.enter_context(tile.open())
        with reading("grid"), np.errstate(all="ignore"):
            raw = self._datasets[i].read(1, window=window, masked=True)
            values = raw.data.astype(np.float64)
            missing = np.ma.getmaskarray(raw) | (np.abs(values - tile.no_data) <= 1e-7 * abs(tile.no_data))
            # Stored as single precision, -999.9 is not quite that.
            missing[values < 0] |= is_no_data(values[values < 0].round(3))
            values = values * tile.scale + tile.offset
            highest = _HIGHEST / min(abs(self._grid.heights or 1), 1)
            values[missing | ~(np.abs(values) < highest)] = np.nan
        return values


@dataclass(frozen=True)
class _Overview:
    """The whole view if that takes little reading, and otherwise the blocks along the road."""

    cells: _Cells

    def elevation_at(self, x: Floats, y: Floats) -> Floats:
        at = self.cells.locate(x + 1j * y)
        keys = np.floor(at.real / _BLOCK) + 1j * np.floor(at.imag / _BLOCK)
        unread = self.cells.extent.holds(at) & ~np.isin(keys, list(self.cells.blocks))
        if np.unique(keys[unread]).size > _OVERVIEW_BLOCKS:
            at[unread] = np.nan
        return self.cells.bilinear(at)


def _along(cells: _Cells, name: str, site: Site, job: Job) -> Ground | None:
    """Between two lines of cell centres the surface along a chord is a parabola, which is halved to fit."""
    metre = 1 / site.units.metres
    stations, points = site.plan.chords(0.001 * metre, _CHORD * metre)
    located = cells.locate(points)
    near = cells.extent.holds(located, float(np.nan_to_num(np.abs(np.diff(located))).max()))
    chords = np.flatnonzero(near[:-1] & near[1:])
    if not chords.size:
        return None
    crossings = [_crossings(stations, axis, chords) for axis in (located.real, located.imag)]
    at = np.unique(np.concatenate([stations, *crossings]))

    def surface(at: Floats) -> Floats:
        return cells.bilinear(np.interp(at, stations, located))

    heights = []
    for i, part in enumerate(np.array_split(at, 20)):
        job.step(i / 20, f"Sampling {name}")
        heights.append(surface(part))
    z = np.concatenate(heights)
    while True:
        middles = (at[:-1] + at[1:]) / 2
        between = surface(middles)
        bent = np.flatnonzero(np.abs(between - (z[:-1] + z[1:]) / 2) > _TOLERANCE * metre)
        bent = bent[np.diff(at)[bent] > 0.001]
        if not bent.size:
            break
        at, z = np.insert(at, bent + 1, middles[bent]), np.insert(z, bent + 1, between[bent])
        require_within(at.size, MAX_GROUND_POINTS, "ground points")
    joined = np.isfinite(z[:-1] + z[1:] + between)
    for element, first, last in zip(
        site.plan.elements, site.plan.stations, site.plan.stations[1:], strict=False
    ):
        if element.unsupported:
            joined &= (middles < first) | (middles > last)
    apart = np.append(True, np.diff(at) > _ROUNDING)
    # A vertex on a line of cells gives the same station twice, give or take rounding.
    at, z, joined = at[apart], z[apart], joined[apart[1:]]
    joined &= np.isfinite(z[:-1] + z[1:])
    kept = np.flatnonzero(np.append(joined, False) | np.append(False, joined))
    return Ground(at[kept], z[kept], tuple(np.flatnonzero(~joined[kept[:-1]])), name) if kept.size else None


def _crossings(stations: Floats, values: Floats, chords: Indices) -> Floats:
    """The stations on these chords at which `values` passes a whole number."""
    a, b = values[chords], values[chords + 1]
    first = np.floor(np.minimum(a, b)) + 1
    counts = np.maximum(np.ceil(np.maximum(a, b)) - first, 0)
    require_within(int(counts.sum()), MAX_GROUND_POINTS, "ground points")
    i = np.repeat(np.arange(chords.size), counts.astype(np.intp))
    whole = first[i] + np.arange(i.size) - (np.cumsum(counts) - counts)[i]
    return stations[chords][i] + (whole - a[i]) / (b - a)[i] * np.diff(stations)[chords][i]
