"""The segments of a layout as plain numbers, from the entities of IFC 4.3 or the older ones of IFC 4.1."""

import math
from dataclasses import dataclass, field, replace

from roadeditor.formats.ifc.step import Entity

LINE, ARC, CLOTHOID = "LINE", "CIRCULARARC", "CLOTHOID"
TANGENT, PARABOLA = "CONSTANTGRADIENT", "PARABOLICARC"
# A layout's closing segment is 0 or 1e-6 long.
SHORTEST = 1e-5
# The tags with which a written file tells one unsymmetrical curve from two curves that touch.
CURVE_START, CURVE_JOINT, CURVE_END = "PVC", "PVCC", "PVT"

OLD_VERTICAL_SEGMENTS = {
    "IFCALIGNMENT2DVERSEGLINE": TANGENT,
    "IFCALIGNMENT2DVERSEGPARABOLICARC": PARABOLA,
    "IFCALIGNMENT2DVERSEGCIRCULARARC": ARC,
}
_OLD_HORIZONTAL_CURVES = (
    "IFCLINESEGMENT2D",
    "IFCCIRCULARARCSEGMENT2D",
    "IFCTRANSITIONCURVESEGMENT2D",
    "IFCCLOTHOIDALARCSEGMENT2D",
)


@dataclass(frozen=True)
class HorizontalSegment:
    """`direction` runs anticlockwise from east, and a positive curvature turns left."""

    kind: str
    start: complex
    direction: float
    length: float
    curvature_start: float = 0.0
    curvature_end: float = 0.0


@dataclass(frozen=True)
class VerticalSegment:
    """`start` and `length` are distances in plan."""

    kind: str
    start: float
    length: float
    height: float
    grade_in: float
    grade_out: float
    tags: tuple[str, str] = field(default=("", ""), compare=False)

    @property
    def end(self) -> float:
        return self.start + self.length

    @property
    def end_height(self) -> float:
        return self.height_at(self.length)

    @property
    def radius(self) -> float:
        """Positive on a sag, and infinite between equal grades."""
        bend = self.grade_out - self.grade_in
        if self.kind == ARC:
            bend = sine(self.grade_out) - sine(self.grade_in)
        return self.length / bend if bend else math.inf

    def height_at(self, run: float) -> float:
        """The height at a distance `run` from the segment's start."""
        if self.kind != ARC:
            return self.height + run * (self.grade_in + run / (2 * self.radius))
        angle_in = math.atan(self.grade_in)
        angle = math.asin(max(-1.0, min(1.0, math.sin(angle_in) + run / self.radius)))
        return self.height + run * math.tan((angle_in + angle) / 2)


def sine(grade: float) -> float:
    return grade / math.hypot(1, grade)


def horizontal_segment(entity: Entity) -> HorizontalSegment:
    """The direction is still in the file's unit of angle."""
    if entity.kind == "IFCALIGNMENT2DHORIZONTALSEGMENT":
        return _old_horizontal(entity.child(3, "CurveGeometry", *_OLD_HORIZONTAL_CURVES))
    if entity.kind != "IFCALIGNMENTHORIZONTALSEGMENT" or not entity.word(8):
        raise entity.fault("this is no horizontal segment with a type.")
    kind = entity.word(8)
    first, last = (0.0, 0.0) if kind == LINE else (_curvature(entity, 4), _curvature(entity, 5))
    if kind == ARC:
        first = last = first or last
    start, direction = _point(entity, 2), entity.real(3, "StartDirection")
    return HorizontalSegment(kind, start, direction, abs(entity.real(6, "SegmentLength")), first, last)


def _old_horizontal(curve: Entity) -> HorizontalSegment:
    def turn(index: int) -> int:
        return 1 if curve.word(index) == "T" else -1

    length = abs(curve.real(2, "SegmentLength"))
    kind, first, last = LINE, 0.0, 0.0
    if curve.kind == "IFCCIRCULARARCSEGMENT2D":
        kind = ARC
        first = last = turn(4) * abs(_curvature(curve, 3))
    elif curve.kind == "IFCTRANSITIONCURVESEGMENT2D":
        kind = curve.word(7).replace("CLOTHOIDCURVE", CLOTHOID) or CLOTHOID
        first, last = turn(5) * abs(_curvature(curve, 3)), turn(6) * abs(_curvature(curve, 4))
    elif curve.kind == "IFCCLOTHOIDALARCSEGMENT2D":
        kind, first = CLOTHOID, turn(4) * abs(_curvature(curve, 3))
        last = first + turn(4) * turn(5) * length * _curvature(curve, 6) ** 2
    return HorizontalSegment(kind, _point(curve, 0), curve.real(1, "StartDirection"), length, first, last)


def _point(entity: Entity, index: int) -> complex:
    point = entity.child(index, "StartPoint", "IFCCARTESIANPOINT")
    coordinates = point.reals(0, "coordinate")
    if len(coordinates) not in (2, 3):
        raise point.fault("a point needs two coordinates.")
    return complex(*coordinates[:2])


def _curvature(entity: Entity, index: int) -> float:
    """A straight end has a radius of 0, a huge one, or none."""
    value = entity.get(index)
    if isinstance(value, float) and abs(value) > 1e12:
        return 0.0
    radius = entity.real(index, "radius", 0.0)
    return 1 / radius if abs(radius) > 1e-9 else 0.0


def vertical_length(entity: Entity) -> float:
    if entity.kind != "IFCALIGNMENTVERTICALSEGMENT" and entity.kind not in OLD_VERTICAL_SEGMENTS:
        raise entity.fault("this is no vertical segment that can be read.")
    if len(entity.values) != (count := 7 if entity.kind == "IFCALIGNMENT2DVERSEGLINE" else 9):
        raise entity.fault(f"it has {len(entity.values)} attributes, where {count} are due.")
    length = entity.real(3 + (entity.kind in OLD_VERTICAL_SEGMENTS), "HorizontalLength")
    if length < -SHORTEST:
        raise entity.fault(f"its HorizontalLength is {length:g}, and cannot be negative.")
    return length


def vertical_kind(entity: Entity) -> str:
    return OLD_VERTICAL_SEGMENTS.get(entity.kind) or entity.word(8)


def vertical_segment(entity: Entity, following: VerticalSegment | None) -> VerticalSegment:
    """Producers disagree on the radius and its sign, so it counts only where there is no end grade."""
    old, kind = entity.kind in OLD_VERTICAL_SEGMENTS, vertical_kind(entity)
    if kind not in (TANGENT, PARABOLA, ARC):
        raise entity.fault(
            f"a vertical curve of type {kind or 'unset'} cannot be held. "
            "Export the profile with parabolas or circles."
        )
    start, height, grade = (
        entity.real(index + old, name)
        for index, name in ((2, "StartDistAlong"), (4, "StartHeight"), (5, "StartGradient"))
    )
    tags = (entity.text(old), entity.text(old + 1))
    straight = VerticalSegment(kind, start, vertical_length(entity), height, grade, grade, tags)
    if kind == TANGENT:
        return straight
    if not old and entity.get(6) is not None:
        return replace(straight, grade_out=entity.real(6, "EndGradient"))
    curvature = _curvature(entity, 7)
    if old:
        curvature = abs(curvature) * (-1 if entity.word(8) == "T" else 1)
    elif not curvature:
        raise entity.fault("the curve has neither an EndGradient nor a radius.")
    # The stated side comes first, and gives way only if the other one meets the next segment.
    curves = [curve for side in (1, -1) if (curve := _bent(straight, side * curvature))]
    if not curves:
        raise entity.fault("the circle's radius is too small for its length.")
    return min(curves, key=lambda c: abs(c.end_height - following.height) if following else 0)


def _bent(straight: VerticalSegment, curvature: float) -> VerticalSegment | None:
    if straight.kind == PARABOLA:
        return replace(straight, grade_out=straight.grade_in + straight.length * curvature)
    end = sine(straight.grade_in) + straight.length * curvature
    return replace(straight, grade_out=math.tan(math.asin(end))) if abs(end) < 1 else None
