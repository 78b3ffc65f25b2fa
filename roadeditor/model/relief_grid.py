"""Reading terrain at the cells of a `Relief`."""

from collections.abc import Sequence

import numpy as np

from roadeditor.model.ground_sections import GroundSections
from roadeditor.model.plan import Plan
from roadeditor.model.relief import Relief
from roadeditor.model.surface import Surface
from roadeditor.model.terrain import Terrain
from roadeditor.model.values import Floats

_CELLS = 500
_ACROSS = 41
# The side of the square, beside the road's longer extent: enough to fill a view of any usual shape.
_SIDE = 1.8
_CELLS_AT_ONCE = 1_000_000


def relief_of(terrains: Sequence[Terrain | Surface], plan: Plan, grain: float) -> Relief:
    """Where terrains overlap, the earlier wins."""
    points = plan.point_at(np.linspace(plan.start, plan.end, 200))
    low, high = (complex(pick(points.real), pick(points.imag)) for pick in (np.min, np.max))
    side = _SIDE * max((high - low).real, (high - low).imag, 1.0)
    relief = Relief(
        (low + high) / 2 + side / 2 * (-1 + 1j), side / _CELLS, np.full((_CELLS, _CELLS), np.nan), grain
    )
    steps = (np.arange(_CELLS) + 0.5) * relief.cell
    x, y = np.meshgrid(relief.corner.real + steps, relief.corner.imag - steps)
    for terrain in reversed(terrains):
        if isinstance(terrain, Surface):
            _paint_faces(terrain, relief)
        else:
            z = terrain.elevation_at(x.ravel(), y.ravel()).reshape(x.shape)
            np.copyto(relief.elevations, z, where=np.isfinite(z))
    if (width := min(int(grain / relief.cell), _CELLS // 10) | 1) > 2:
        _soften(relief.elevations, width)
    return relief


def between_sections(sections: GroundSections, plan: Plan) -> Surface:
    """The strip of terrain that cross sections show, for a road that was saved without the rest."""
    chosen = np.unique(np.linspace(0, sections.stations.size - 1, _CELLS).astype(np.intp))
    offsets = np.linspace(-1, 1, _ACROSS) * np.abs(sections.offsets).max()
    heights = np.array([np.interp(offsets, *sections.line(i), np.nan, np.nan) for i in chosen]).ravel()
    stations = sections.stations[chosen].clip(plan.start, plan.end)
    points = (plan.point_at(stations)[:, None] + plan.right_at(stations)[:, None] * offsets).ravel()
    first = np.arange(heights.size).reshape(-1, _ACROSS)[:-1, :-1].reshape(-1, 1, 1)
    triangles = (first + np.array([[0, 1, _ACROSS], [1, _ACROSS + 1, _ACROSS]])).reshape(-1, 3)
    return Surface("", points, heights, triangles[np.isfinite(heights + points)[triangles].all(axis=1)])


def _soften(elevations: Floats, width: int) -> None:
    """A coarse grid has a crease along each row and column, which shading would show as tiles."""
    from scipy.ndimage import uniform_filter

    known = np.isfinite(elevations)
    total, weight = (uniform_filter(part, width) for part in (np.nan_to_num(elevations), known * 1.0))
    np.divide(total, weight, out=elevations, where=known)


def _paint_faces(surface: Surface, relief: Relief) -> None:
    """Try each cell of a face's box against the face."""
    corners = ((surface.points - relief.corner).conj() / relief.cell - (0.5 + 0.5j))[surface.triangles.T]
    left, top = (np.ceil(axis.min(axis=0)).clip(0, _CELLS) for axis in (corners.real, corners.imag))
    right, foot = (np.floor(axis.max(axis=0) + 1).clip(0, _CELLS) for axis in (corners.real, corners.imag))
    counts = ((right - left) * (foot - top)).astype(np.intp)
    faces = np.flatnonzero(counts > 0)
    for part in np.split(faces, np.flatnonzero(np.diff(np.cumsum(counts[faces]) // _CELLS_AT_ONCE)) + 1):
        face = np.repeat(part, counts[part])
        place = np.arange(face.size) - np.repeat(np.cumsum(counts[part]) - counts[part], counts[part])
        row, column = np.divmod(place, (right - left)[face])
        row, column = row + top[face], column + left[face]
        around = corners[:, face] - (column + 1j * row)
        areas = (around[[1, 2, 0]].conj() * around[[2, 0, 1]]).imag
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = areas / areas.sum(axis=0)
        inside = (weights >= -1e-9).all(axis=0) & np.isfinite(weights).all(axis=0)
        heights = (weights[:, inside] * surface.elevations[surface.triangles[face[inside]].T]).sum(axis=0)
        relief.elevations[row[inside].astype(np.intp), column[inside].astype(np.intp)] = heights
