"""Runs one of the paper's methods, which needs each PVI's room settled first."""

import numpy as np

from roadeditor.design.solving.build_problem import build_problem
from roadeditor.design.solving.least_change import Nearest
from roadeditor.design.solving.samples import LIMIT_SLIP, Samples
from roadeditor.design.solving.shape import Point, Shape
from roadeditor.design.solving.work import Work
from roadeditor.model.values import Flags, Floats
from solver import solve

# A hundredth of the checker's tolerance, so that curves sized from the solved grades still fit.
_TOLERANCE = 1e-8
_PASSES = 8
_HOPELESS = 0.1


def rooms_by_need(shape: Shape) -> Floats:
    """The longest curve that each PVI may take. Where the start's curves fit, they get all that they need."""
    arrays, spacing = shape.arrays, shape.spacing
    need = shape.needed(arrays.profile.road.grade_changes)
    # The method spreads a sharp corner over its neighbours, so those need room too, however straight.
    crowding = spacing.crowding(need) / np.maximum(arrays.longest, 1e-9)
    nearness = np.minimum(2 * np.convolve(crowding, np.ones(3), "full")[1:-1], 1.0)
    wishes = need + nearness * np.maximum(arrays.longest / 4 - need, 0.0)
    rooms = spacing.grow(shape.shortest, wishes * ~arrays.locked)
    return spacing.grow(rooms, arrays.longest * ~arrays.locked)


def project_by_need(shape: Shape, method: str, work: Work) -> Point | None:
    """A first try, with no exact solver. Its road may break a limit, since its curves are not yet known."""
    arrays, samples = shape.arrays, Samples(shape.arrays)
    if shape.spacing.crowded(shape.shortest).any():
        return None
    rooms = rooms_by_need(shape)
    start = shape.start if arrays.length_matters.any() else Point(arrays.profile.elevations, rooms)
    if arrays.limits:
        samples.add_broken(arrays.road(*start))
    elevations = _run(shape, rooms, start, arrays.pinned, samples, method, work)
    if elevations is None:
        return None
    point = Point(elevations, np.minimum(start.lengths, rooms))
    # Along a range, a road this far out is seldom mended by the lengths of its curves.
    ranges = [limit for limit in arrays.limits if limit.start < limit.end]
    far = any(limit.worst_points(arrays.table(*point), _HOPELESS).size for limit in ranges)
    return None if far else point


def project_beside(nearest: Nearest, method: str, work: Work) -> Point | None:
    """In the rooms of the nearest road, and with the holds where that road has them."""
    program, point, _ = nearest
    arrays, shape = program.arrays, program.shape
    settled = arrays.length_matters | arrays.locked
    rooms = np.where(settled, point.lengths, shape.needed(arrays.grade_changes(point.elevations)))
    rooms = shape.spacing.grow(rooms, arrays.longest * ~settled)
    pinned = np.isfinite(program.lowest)
    start = np.where(pinned, point.elevations, arrays.profile.elevations)
    for _ in range(_PASSES):
        elevations = _run(shape, rooms, Point(start, rooms), pinned, program.samples, method, work)
        if elevations is None:
            return None
        if not arrays.limits or program.samples.add_broken(arrays.road(elevations, rooms)) <= LIMIT_SLIP:
            return Point(elevations, rooms)
        start = elevations
    return None


def _run(
    shape: Shape, rooms: Floats, start: Point, pinned: Flags, samples: Samples, method: str, work: Work
) -> Floats | None:
    if (samples.lower > samples.upper).any():
        return None
    result = solve(
        build_problem(shape, rooms, start, pinned, samples),
        method,
        tolerance=_TOLERANCE,
        time_limit=1.0,
        progress=work.progress,
        cancel=work.cancel,
        record=work.record,
    )
    work.add_run(result)
    return result.elevations if result.status == "feasible" else None
