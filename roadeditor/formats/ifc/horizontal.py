"""A horizontal layout as the elements of a plan."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from roadeditor.formats.ifc.segments import (
    ARC,
    CLOTHOID,
    LINE,
    SHORTEST,
    HorizontalSegment,
    horizontal_segment,
)
from roadeditor.formats.ifc.step import Entity
from roadeditor.formats.ifc.units import FileUnits
from roadeditor.formats.loading import Job
from roadeditor.model.plan import Element, chord_of
from roadeditor.model.values import Floats

# In metres. Points are often rounded to a millimetre; a mismatch of this size is no longer rounding.
MISMATCH = 0.05
_ANGLE_UNITS = {"radians": 1.0, "degrees": math.pi / 180, "gradians": math.pi / 200}
_MAX_WARNINGS = 5


def read_elements(entities: Sequence[Entity], units: FileUnits, matrix: Floats, job: Job) -> list[Element]:
    """The elements in the file's unit, placed by `matrix`. `job` is warned of whatever is doubtful."""
    segments = [horizontal_segment(entity) for entity in entities]
    for entity, segment in zip(entities, segments, strict=True):
        turning = segment.length * max(abs(segment.curvature_start), abs(segment.curvature_end))
        if turning > (20 if segment.kind == ARC else 2) * math.tau:
            raise entity.fault("its length and radii make too many turns.")
    tolerance = MISMATCH / units.metres
    radians = _angle_unit(segments, units.radians, tolerance, job)
    segments = [replace(segment, direction=segment.direction * radians) for segment in segments]
    elements: list[Element] = []
    doubts: list[tuple[Entity, str]] = []
    for i, (entity, segment) in enumerate(zip(entities, segments, strict=True)):
        if segment.length < SHORTEST:
            continue
        unsupported = "" if segment.kind in (LINE, ARC, CLOTHOID) else segment.kind
        if unsupported:
            doubts.append((entity, f"spiral type '{unsupported}' is unsupported: no ground there."))
        end = end_point(segment)
        if i + 1 < len(segments):
            following = segments[i + 1]
            mirrored = replace(
                segment, curvature_start=-segment.curvature_start, curvature_end=-segment.curvature_end
            )
            miss = abs(following.start - end)
            if miss <= (max(tolerance, 0.05 * segment.length) if unsupported else tolerance):
                end = following.start
            elif abs(following.start - end_point(mirrored)) <= tolerance:
                segment, end = mirrored, following.start
                doubts.append((entity, "it turns against the sign of its radius, to meet the next segment."))
            elif following.length >= SHORTEST:
                doubts.append((entity, f"it ends {miss * units.scale:.3f} from the next segment's start."))
        elements += _elements(segment, end, unsupported)
    for entity, doubt in doubts[:_MAX_WARNINGS]:
        job.warn(f"{entity.place}: {doubt}")
    if len(doubts) > _MAX_WARNINGS:
        job.warn(f"{len(doubts) - _MAX_WARNINGS} more segments of the plan are in doubt.")
    return [replace(e, start=_placed(e.start, matrix), end=_placed(e.end, matrix)) for e in elements]


def end_point(segment: HorizontalSegment) -> complex:
    if segment.kind == ARC and segment.curvature_start:
        half = segment.length * segment.curvature_start / 2
        chord = cmath.rect(2 * math.sin(half) / segment.curvature_start, half)
    else:
        chord = chord_of(segment.length, segment.curvature_start, segment.curvature_end)
    return segment.start + chord * cmath.exp(1j * segment.direction)


def _angle_unit(segments: list[HorizontalSegment], declared: float, tolerance: float, job: Job) -> float:
    """The unit in which most segments reach the next one's start: a file may declare one and use another."""
    pairs = [(a, b) for a, b in pairwise(segments[:200]) if a.length >= SHORTEST]

    def misses(radians: float) -> int:
        ends = ((end_point(replace(a, direction=a.direction * radians)), b) for a, b in pairs)
        return sum(abs(end - b.start) > tolerance for end, b in ends)

    name = min(_ANGLE_UNITS, key=lambda name: misses(_ANGLE_UNITS[name]))
    if misses(_ANGLE_UNITS[name]) < misses(declared):
        job.warn(
            f"The plan's directions were read as {name}, since they do not fit the file's unit of angle."
        )
        return _ANGLE_UNITS[name]
    if not pairs and declared != 1 and any(0 < abs(s.direction) <= math.tau for s in segments):
        job.warn("The plan's direction may be in radians, though the file says otherwise. Check the plan.")
    # A declared factor is often rounded, which would swing a long last segment.
    return next((size for size in _ANGLE_UNITS.values() if abs(declared / size - 1) < 1e-3), declared)


def _elements(segment: HorizontalSegment, end: complex, unsupported: str) -> list[Element]:
    """An element is laid between its ends, which a near full circle has too close together."""
    sweep = abs(segment.length * segment.curvature_start) if segment.kind == ARC else 0
    parts = max(1, math.ceil(sweep / math.pi - 1e-6))
    length = segment.length / parts
    between = [end_point(replace(segment, length=length * i)) for i in range(1, parts)]
    return [
        Element(a, b, length, segment.curvature_start, segment.curvature_end, unsupported)
        for a, b in pairwise([segment.start, *between, end])
    ]


def _placed(point: complex, matrix: Floats) -> complex:
    east, north = matrix[:2] @ (point.real, point.imag, 0.0, 1.0)
    return complex(east, north)
