"""How far drivers see and light the road. Distances are horizontal, and exact for a course's pieces."""

from typing import NamedTuple

import numpy as np

from roadeditor.design.sight.course import HAIR, Course
from roadeditor.design.sight.owed import BEAM
from roadeditor.model.standard import Heights
from roadeditor.model.values import Floats, Indices

# Drivers and pieces are taken in blocks of about this many pairs, which fit in the processor's cache.
BLOCK = 12_000


class _Ahead(NamedTuple):
    """The road ahead, with a column for each driver and a row for each piece. The first starts at the driver.

    A piece begins `near` ahead, and v further on it is `level + grade v + bend v²` above the driver's road.
    """

    near: Floats
    run: Floats
    level: Floats
    grade: Floats
    bend: Floats


def available_at(course: Course, places: Floats, reach: Floats) -> Floats:
    """The distance for a driver at each place, or infinity if nothing obstructs within `reach`.

    The places on the crest legs must come before those on the sag legs.
    """
    reach = np.minimum(reach, np.maximum(course.length - HAIR - course.driven(places), 0.0))
    first = course.piece_at(places)
    counts = course.piece_at(places + reach) - first + 1
    found = np.empty(places.size)
    lit = int(np.count_nonzero(first < course.runs.size // 2))
    size = max(BLOCK * places.size // max(int(counts.sum()), 1), 16)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for obstruction, start, end in ((_hidden, 0, lit), (_lit, lit, places.size)):
            for head in range(start, end, size):
                part = slice(head, min(head + size, end))
                ahead = _ahead(course, places[part], first[part], int(counts[part].max()))
                along = obstruction(ahead, course.heights)
                found[part] = np.where(along <= ahead.run, ahead.near + along, np.inf).min(axis=0)
    found[(found > reach) | (reach == 0)] = np.inf
    return found


def _ahead(course: Course, places: Floats, first: Indices, count: int) -> _Ahead:
    pieces = first + np.arange(count)[:, None]
    near, run, level, grade, bend = (
        values.take(pieces, mode="clip")
        for values in (course.knots, course.runs, course.levels, course.grades, course.curvatures)
    )
    near -= places
    bend /= 2
    behind = -near[0]
    turned = bend[0] * behind
    level[1:] -= level[0] + (grade[0] + turned) * behind
    grade[0] += 2 * turned
    run[0] -= behind
    near[0] = level[0] = 0.0
    return _Ahead(near, run, level, grade, bend)


def _lit(ahead: _Ahead, heights: Heights) -> Floats:
    """How far along each piece, continued, the road rises into the beam."""
    beam = ahead.grade[0] + BEAM
    return _first_root(ahead.bend, ahead.grade - beam, heights.lamp + beam * ahead.near - ahead.level)


def _hidden(ahead: _Ahead, heights: Heights) -> Floats:
    """How far along each piece, continued, an object is first hidden."""
    near, run, level, grade, bend = ahead
    level = level - heights.eye
    # Where a line from the eye touches the piece, if it is a crest.
    hump = np.abs(np.minimum(bend, 0.0))
    touch = np.sqrt(near * near + (grade * near - level) / hump) - near
    top = np.maximum(np.fmin(touch[:-1], run[:-1]), 0.0)
    # The horizon before each piece: the steepest line from the eye to the road so far.
    horizon = (level[:-1] + (grade[:-1] + bend[:-1] * top) * top) / (near[:-1] + top)
    for row in range(1, len(horizon)):
        np.fmax(horizon[row - 1], horizon[row], out=horizon[row])
    # An object is hidden behind the top of its own piece, or behind an earlier one.
    tall = max(heights.object, 1e-6)
    along: Floats = np.where(touch >= 0, touch + np.sqrt(tall / hump), np.inf)
    behind = _first_root(-bend[1:], horizon - grade[1:], level[1:] + tall - horizon * near[1:])
    np.fmin(along[1:], behind, out=along[1:])
    return along


def _first_root(a: Floats, b: Floats, gap: Floats) -> Floats:
    """The least v >= 0 at which a v² + b v reaches `gap`. Infinite or NaN if it never does."""
    half = b / 2
    root: Floats = gap / np.maximum(half + np.sqrt(half * half + a * gap), 0.0)
    root[gap <= 0] = 0.0
    return root
