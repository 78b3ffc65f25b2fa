"""A plan and a profile as the segments that a written file holds, each starting where the last one ends."""

import cmath
from dataclasses import dataclass, replace

from roadeditor.formats.ifc.horizontal import MISMATCH, end_point
from roadeditor.formats.ifc.segments import (
    ARC,
    CLOTHOID,
    CURVE_END,
    CURVE_JOINT,
    CURVE_START,
    LINE,
    PARABOLA,
    SHORTEST,
    TANGENT,
    HorizontalSegment,
    VerticalSegment,
)
from roadeditor.model import Circle, Document, InputError, Units, UnsymParabola
from roadeditor.model.plan import Plan, chord_of

# In metres: the checker lets curves overlap by this much.
_OVERLAP = 0.001
# In metres: a plan that lies this near its own points needs no scale factor and no warning.
NEGLIGIBLE_DRIFT = 0.005


@dataclass(frozen=True)
class HorizontalLayout:
    """A segment's point p lies at `origin` + `scale` p on the map, at most `drift` from the plan's own."""

    segments: list[HorizontalSegment]
    origin: complex = 0j
    scale: float = 1.0
    drift: float = 0.0


def stand_in_layout(length: float) -> HorizontalLayout:
    line = HorizontalSegment(LINE, 0j, 0.0, length)
    return HorizontalLayout([line, _closing(line)])


def horizontal_layout(plan: Plan, units: Units, on_map: bool) -> HorizontalLayout:
    """Lengths are kept exactly, since stations count along them.

    Stations measured on the ground differ from map lengths by the map's scale factor. On a known map, that
    factor goes into the map conversion.
    """
    plain = _chained(plan, 0j, 1.0, MISMATCH / units.metres)
    if plain.drift <= NEGLIGIBLE_DRIFT / units.metres or not on_map:
        return plain
    on_ground = sum(abs(chord_of(e.length, e.curvature_start, e.curvature_end)) for e in plan.elements)
    scale = sum(abs(e.end - e.start) for e in plan.elements) / on_ground
    if abs(scale - 1) > 0.01:
        return plain
    scaled = _chained(plan, plan.elements[0].start, scale, MISMATCH / units.metres)
    return scaled if scaled.drift < plain.drift / 2 else plain


def _chained(plan: Plan, origin: complex, scale: float, gap: float) -> HorizontalLayout:
    """Rounded points leave small gaps, which are closed. After a real gap, a segment keeps its own start."""
    segments: list[HorizontalSegment] = []
    drift, reached, last = 0.0, 0j, None
    for element in plan.elements:
        first, second = element.curvature_start, element.curvature_end
        # Between radii that differ only by rounding, a clothoid's origin would be too far away to compute.
        if abs(second - first) * element.length**2 < 1e-6:
            first = second = (first + second) / 2
        kind = CLOTHOID if first != second else ARC if first else LINE
        direction = cmath.phase(
            (element.end - element.start) * chord_of(element.length, first, second).conjugate()
        )
        if last is None or last.unsupported or abs(element.start - last.end) > gap:
            reached = (element.start - origin) / scale
        segments.append(HorizontalSegment(kind, reached, direction, float(element.length), first, second))
        reached, last = end_point(segments[-1]), element
        if not element.unsupported:
            drift = max(drift, abs(origin + scale * reached - element.end))
    return HorizontalLayout([*segments, _closing(segments[-1])], origin, scale, drift)


def end_direction(segment: HorizontalSegment) -> float:
    return segment.direction + segment.length * (segment.curvature_start + segment.curvature_end) / 2


def _closing(last: HorizontalSegment) -> HorizontalSegment:
    return HorizontalSegment(LINE, end_point(last), cmath.phase(cmath.exp(1j * end_direction(last))), 0.0)


def vertical_layout(document: Document, start: float) -> list[VerticalSegment]:
    """The design in distances from the station `start`, ending in a segment of no length."""
    profile = document.design
    road, segments, reached = profile.road, [], profile.start
    for i, pvi in enumerate(profile.pvis[1:], start=1):
        grade, before, after = float(road.grades[i - 1]), float(road.before[i]), float(road.after[i])
        begin, end = pvi.station - before, pvi.station + after
        if (overlap := reached - begin) > _OVERLAP / document.units.metres:
            raise InputError(
                f"Near {document.stationing.short(begin)}, a curve overlaps its neighbour by {overlap:.3f} "
                f"{document.units.symbol}, which IFC cannot hold. Shorten it, or solve the road first."
            )
        height = pvi.elevation - grade * (pvi.station - reached)
        pieces = [VerticalSegment(TANGENT, reached, begin - reached, height, grade, grade)]
        if pvi.curve and end > begin:
            ahead, kind = float(road.grades[i]), ARC if isinstance(pvi.curve, Circle) else PARABOLA
            height, tags = pvi.elevation - grade * before, (CURVE_START, CURVE_END)
            curve = VerticalSegment(kind, begin, before + after, height, grade, ahead, tags)
            pieces += _halves(curve, before, after) if isinstance(pvi.curve, UnsymParabola) else [curve]
        for piece in pieces:
            if min(piece.length, piece.end - reached) >= SHORTEST:
                segments.append(_from(piece, reached) if piece.start < reached - SHORTEST else piece)
        reached = max(reached, end)
    if not segments:
        raise InputError("The design is too short to write.")
    last = segments[-1]
    segments.append(VerticalSegment(TANGENT, last.end, 0.0, last.end_height, last.grade_out, last.grade_out))
    return [replace(segment, start=segment.start - start) for segment in segments]


def _halves(curve: VerticalSegment, before: float, after: float) -> list[VerticalSegment]:
    """An unsymmetrical parabola is two parabolas, which meet above or below its PVI."""
    middle = (curve.grade_in * before + curve.grade_out * after) / (before + after)
    first = replace(curve, length=before, grade_out=middle, tags=(CURVE_START, CURVE_JOINT))
    tags = (CURVE_JOINT, CURVE_END)
    return [
        first,
        VerticalSegment(PARABOLA, first.end, after, first.end_height, middle, curve.grade_out, tags),
    ]


def _from(segment: VerticalSegment, station: float) -> VerticalSegment:
    """The part of a curve that lies beyond the one it overlaps."""
    run = station - segment.start
    grade = segment.grade_in + (segment.grade_out - segment.grade_in) * run / segment.length
    return replace(
        segment, start=station, length=segment.length - run, height=segment.height_at(run), grade_in=grade
    )
