"""The geometry that repeats a layout: each segment as a stretch of a parent curve, moved to its place."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from roadeditor.formats.ifc.layouts import end_direction
from roadeditor.formats.ifc.segments import ARC, CLOTHOID, HorizontalSegment, VerticalSegment
from roadeditor.formats.ifc.step import Reference, Word
from roadeditor.formats.ifc.step_writer import StepWriter, length_measure

# A parent curve, where along it the segment starts, and how far it runs. Backwards is negative.
Stretch = tuple[Reference, float, float]
# The schema wants the last segment of an open curve to say this, and no other.
_LAST = "DISCONTINUOUS"


class Curves:
    def __init__(self, step: StepWriter) -> None:
        self._step = step
        origin = step.point(0j)
        east = step.add("IFCDIRECTION", (1.0, 0.0))
        self._axes = step.add("IFCAXIS2PLACEMENT2D", origin, east)
        self._line = step.add("IFCLINE", origin, step.add("IFCVECTOR", east, 1.0))

    def composite(self, segments: Sequence[HorizontalSegment]) -> Reference:
        transitions = [
            _transition(
                cmath.phase(cmath.exp(1j * (b.direction - end_direction(a)))),
                b.curvature_start - a.curvature_end,
            )
            for a, b in pairwise(segments)
        ]
        written = [
            self._segment(transition, segment.start, segment.direction, self._in_plan(segment))
            for segment, transition in zip(segments, [*transitions, _LAST], strict=True)
        ]
        return self._step.add("IFCCOMPOSITECURVE", written, False)

    def gradient(self, segments: Sequence[VerticalSegment], base: Reference) -> Reference:
        transitions = [
            _transition(b.grade_in - a.grade_out, 1 / b.radius - 1 / a.radius) for a, b in pairwise(segments)
        ]
        written = [
            self._segment(transition, complex(s.start, s.height), math.atan(s.grade_in), self._in_profile(s))
            for s, transition in zip(segments, [*transitions, _LAST], strict=True)
        ]
        return self._step.add("IFCGRADIENTCURVE", written, False, base, None)

    def _segment(self, transition: str, start: complex, direction: float, stretch: Stretch) -> Reference:
        step, (parent, along, length) = self._step, stretch
        ahead = step.add("IFCDIRECTION", (math.cos(direction), math.sin(direction)))
        placement = step.add("IFCAXIS2PLACEMENT2D", step.point(start), ahead)
        code = Word(transition)
        return step.add(
            "IFCCURVESEGMENT", code, placement, length_measure(along), length_measure(length), parent
        )

    def _in_plan(self, segment: HorizontalSegment) -> Stretch:
        if segment.kind == ARC:
            return self._circle(1 / segment.curvature_start, 0.0, segment.length)
        if segment.kind == CLOTHOID:
            rate = (segment.curvature_end - segment.curvature_start) / segment.length
            clothoid = self._step.add("IFCCLOTHOID", self._axes, math.copysign(abs(rate) ** -0.5, rate))
            return clothoid, segment.curvature_start / rate, segment.length
        return self._line, 0.0, segment.length

    def _in_profile(self, segment: VerticalSegment) -> Stretch:
        """Here a length is measured along the curve, and not in plan as in the layout."""
        radius, angle_in = segment.radius, math.atan(segment.grade_in)
        if abs(segment.length**2 / radius) < 1e-7:
            return self._line, 0.0, segment.length * math.hypot(1, segment.grade_in)
        if segment.kind == ARC:
            # Seen from its centre, a sag starts below and a crest above.
            start = (angle_in - math.copysign(math.pi / 2, radius)) % math.tau
            return self._circle(radius, start, radius * (math.atan(segment.grade_out) - angle_in))
        heights = (segment.height, segment.grade_in, 1 / (2 * radius))
        parabola = self._step.add("IFCPOLYNOMIALCURVE", self._axes, (0.0, 1.0), heights, None)
        return parabola, 0.0, _parabola_length(segment)

    def _circle(self, radius: float, start_angle: float, length: float) -> Stretch:
        circle = self._step.add("IFCCIRCLE", self._axes, abs(radius))
        return circle, abs(radius) * start_angle, math.copysign(length, radius)


def _transition(turn: float, change_of_curvature: float) -> str:
    if abs(turn) > 1e-7:
        return "CONTINUOUS"
    return "CONTSAMEGRADIENT" if abs(change_of_curvature) > 1e-10 else "CONTSAMEGRADIENTSAMECURVATURE"


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def _parabola_length(segment: VerticalSegment) -> float:
    """By quadrature: the closed form loses its digits between nearly equal grades."""
    grades = segment.grade_in + (segment.grade_out - segment.grade_in) * (_NODES + 1) / 2
    return float(np.hypot(1, grades) @ _WEIGHTS * segment.length / 2)
