"""A vertical layout as PVIs with curves, or as a line of ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from roadeditor.formats.ifc.segments import (
    ARC,
    CURVE_END,
    CURVE_JOINT,
    PARABOLA,
    SHORTEST,
    TANGENT,
    VerticalSegment,
    vertical_length,
    vertical_segment,
)
from roadeditor.formats.ifc.step import Entity
from roadeditor.formats.loading import Job, require_within
from roadeditor.formats.points import NOISE, require_sane
from roadeditor.model import Circle, Ground, InputError, Parabola, Profile, Pvi, Units, UnsymParabola
from roadeditor.model.values import MAX_PVIS

# In metres. Rounded grades explain a smaller step between segments; a larger one is not one road.
MAX_STEP = 0.25
_MAX_GRADE = 1000.0


@dataclass(frozen=True)
class Vertical:
    """Segments of some length, in order, each with the entity that it came from."""

    segments: list[VerticalSegment]
    entities: list[Entity]

    def moved(self, along: float, up: float, scale: float) -> "Vertical":
        """The layout shifted, and then in another unit."""
        segments = [
            replace(
                s, start=(s.start + along) * scale, length=s.length * scale, height=(s.height + up) * scale
            )
            for s in self.segments
        ]
        for end in (False, True):
            points = np.array([(s.end, s.end_height) if end else (s.start, s.height) for s in segments])
            require_sane(points[:, 0], points[:, 1], lambda i: self.entities[i].place)
        return Vertical(segments, self.entities)


def with_length(entities: Sequence[Entity]) -> list[Entity]:
    """All but the closing segment, whose distance and height cannot be trusted."""
    return [entity for entity in entities if vertical_length(entity) >= SHORTEST]


def read_vertical(entities: Sequence[Entity]) -> Vertical:
    read: list[tuple[VerticalSegment, Entity]] = []
    for entity in reversed(with_length(entities)):
        segment = vertical_segment(entity, read[-1][0] if read else None)
        if max(abs(segment.grade_in), abs(segment.grade_out)) > _MAX_GRADE:
            raise entity.fault(f"a gradient is a ratio, and cannot be above {_MAX_GRADE:g}.")
        read.append((segment, entity))
    read.sort(key=lambda pair: pair[0].start)
    return Vertical([segment for segment, _ in read], [entity for _, entity in read])


def as_ground(vertical: Vertical, name: str) -> Ground:
    """Tangents that do not meet leave a gap, or a step."""
    points: list[tuple[float, float]] = []
    gaps = []
    for segment, entity in zip(vertical.segments, vertical.entities, strict=True):
        station, height = points[-1] if points else (segment.start, segment.height)
        if segment.start < station - 10 * NOISE:
            raise entity.fault(f"it starts {station - segment.start:.3f} before the last segment ends.")
        if segment.start > station + 10 * NOISE:
            gaps.append(len(points) - 1)
        elif points and abs(segment.height - height) <= 10 * NOISE:
            points.pop()
        points += [(segment.start, segment.height), (segment.end, segment.end_height)]
    stations, elevations = np.array(points).T
    return Ground(np.maximum.accumulate(stations), elevations, tuple(gaps), name)


def as_profile(vertical: Vertical, name: str, units: Units, job: Job) -> Profile:
    _review_joints(vertical, name, units, job)
    pvis = find_pvis(vertical.segments)
    require_within(len(pvis), MAX_PVIS, "PVIs")
    for before, after in pairwise(pvis):
        if after.station - before.station < 1e-9:
            raise InputError(f"The segments of '{name}' overlap at station {after.station:.3f}.")
    profile = Profile(tuple(pvis), name)
    _review_fit(vertical, profile, units, job)
    return profile


def find_pvis(segments: Sequence[VerticalSegment]) -> list[Pvi]:
    """A PVI for each curve, and one at each joint where the grade breaks or two tangents meet."""
    first, last = segments[0], segments[-1]
    pvis = [Pvi(first.start, first.height)]
    i = 0
    while i < len(segments):
        segment = segments[i]
        if i + 1 < len(segments) and _one_curve(segment, segments[i + 1]):
            curve = UnsymParabola(segment.length, segments[i + 1].length)
            pvis.append(Pvi(segment.end, segment.height + segment.grade_in * segment.length, curve))
            i += 1
        elif _is_curve(segment):
            pvis.append(_curve_pvi(segment))
        i += 1
        if i < len(segments):
            pvis += _joint(pvis[-1], segments[i - 1], segments[i])
    return [*pvis, Pvi(last.end, last.end_height)]


def _is_curve(segment: VerticalSegment) -> bool:
    return segment.kind == PARABOLA or (segment.kind == ARC and abs(segment.radius) < 1e14)


def _curve_pvi(segment: VerticalSegment) -> Pvi:
    if segment.kind == PARABOLA:
        run = segment.length / 2
        return Pvi(segment.start + run, segment.height + segment.grade_in * run, Parabola(segment.length))
    # A circle's two tangents are equally long on the slope, not in plan.
    cos_in, cos_out = (1 / math.hypot(1, grade) for grade in (segment.grade_in, segment.grade_out))
    run = segment.length * cos_in / (cos_in + cos_out)
    return Pvi(segment.start + run, segment.height + segment.grade_in * run, Circle(abs(segment.radius)))


def _one_curve(a: VerticalSegment, b: VerticalSegment) -> bool:
    """IFC has no unsymmetrical parabola. It is two parabolas whose outer tangents meet at their joint."""
    if not a.kind == b.kind == PARABOLA or a.tags[1] in (CURVE_END, "EVC"):
        return False
    apart = (a.height + a.grade_in * a.length) - (b.end_height - b.grade_out * b.length)
    kink = (a.grade_out - b.grade_in) * min(a.length, b.length)
    if max(abs(apart), abs(kink), abs(b.start - a.end), abs(b.height - a.end_height)) > NOISE / 10:
        return False
    meet_at_joint = abs(apart) < NOISE * abs(b.grade_out - a.grade_in)
    return a.tags[1] == CURVE_JOINT or (meet_at_joint and abs(a.length - b.length) > NOISE)


def _joint(behind: Pvi, a: VerticalSegment, b: VerticalSegment) -> list[Pvi]:
    """The bare PVIs between two segments. `behind` is the last PVI so far."""
    joint, gap = Pvi(b.start, b.height), b.start - a.end
    if gap > 10 * NOISE and abs(b.height - a.end_height - a.grade_out * gap) > NOISE:
        return [Pvi(a.end, a.end_height), joint]
    if not (_is_curve(a) or _is_curve(b)):
        return [joint]
    # A difference of grades that moves the road by less than this is rounding, not a break.
    back = b.start - behind.station
    ahead = b.length / 2 if _is_curve(b) else b.length
    offset = abs(b.grade_in - a.grade_out) * back * ahead / (back + ahead) if back > 0 else 0.0
    return [joint] if offset > NOISE / 2 else []


def _review_joints(vertical: Vertical, name: str, units: Units, job: Job) -> None:
    """Refuse a cliff between two segments, and warn of the largest step, gap or overlap."""
    found: dict[str, list[tuple[float, int]]] = {"step": [], "gap": [], "overlap": []}
    for i, (a, b) in enumerate(pairwise(vertical.segments), start=1):
        gap = b.start - a.end
        found["gap" if gap > 0 else "overlap"].append((abs(gap), i))
        step = abs(b.height - a.end_height - a.grade_out * gap)
        # Over a gap, the road may rise by any grade that a road can have.
        if step > MAX_STEP / units.metres + 0.2 * abs(gap):
            raise vertical.entities[i].fault(
                f"'{name}' steps by {step:.3f} {units.symbol} at station {b.start:.3f}. "
                "A road cannot step: correct the profile, and export it again."
            )
        if abs(gap) <= 10 * NOISE:
            found["step"].append((step, i))
    for fault, sizes in found.items():
        if sizes := [(size, i) for size, i in sizes if size > NOISE]:
            size, i = max(sizes)
            job.warn(
                f"{vertical.entities[i].place}: the segments of '{name}' do not meet at station "
                f"{vertical.segments[i].start:.3f}. The {fault} of {size:.4f} {units.symbol}"
                f"{f', the largest of {len(sizes)},' * (len(sizes) > 1)} "
                f"{'was bridged by a straight grade' if fault == 'gap' else 'is in the file itself'}."
            )
    for segment, entity in zip(vertical.segments, vertical.entities, strict=True):
        end_grade = entity.get(6) if entity.kind == "IFCALIGNMENTVERTICALSEGMENT" else None
        stated = segment.kind == TANGENT and isinstance(end_grade, float) and end_grade
        if stated and abs(stated - segment.grade_in) * segment.length / 2 > NOISE:
            job.warn(f"{entity.place}: a constant gradient has two grades. The first was used.")
            break


def _review_fit(vertical: Vertical, profile: Profile, units: Units, job: Job) -> None:
    """Whatever the cause, a road that leaves the file's segments is never passed over in silence."""
    places = [(s, share * s.length) for s in vertical.segments for share in (0.0, 0.25, 0.5, 0.75, 1.0)]
    stations = np.array([segment.start + run for segment, run in places])
    with np.errstate(invalid="ignore"):
        road = profile.road.elevation_at(stations.clip(profile.start, profile.end))
    misfit = np.abs(road - [segment.height_at(run) for segment, run in places])
    worst = int(misfit.argmax())
    if not misfit[worst] <= NOISE:
        words = (
            f"{misfit[worst]:.4f} {units.symbol} from the file's segments at station {stations[worst]:.3f}"
        )
        if not misfit[worst] <= 2 * MAX_STEP / units.metres:
            raise vertical.entities[worst // 5].fault(f"one line through '{profile.name}' would be {words}.")
        job.warn(f"As one unbroken line, '{profile.name}' is up to {words}.")
