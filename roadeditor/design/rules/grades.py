"""Rules on the tangents' grades."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import GRADE_TOLERANCE, scopes
from roadeditor.design.rules.rows import ConstraintId, LinearRows
from roadeditor.design.rules.rule import (
    Case,
    Easing,
    Finding,
    LinearRule,
    Plan,
    Remedy,
    Rule,
    Span,
    change_entry,
    change_setting,
    from_to,
)
from roadeditor.model import Document, Zone
from roadeditor.model.constraints import ZONE
from roadeditor.model.settings import singles
from roadeditor.model.values import Floats
from roadeditor.model.wording import percent

# A fix gives a grade in hundredths of a percent.
_STEPS_IN_ONE = 10_000


class _GradeLimit(Rule):
    general = True

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        return self.numbers(document) if any(place.kind == "grade" for place in places) else ()

    def _finding(self, case: Case, j: int, limit: float, how: str) -> Finding:
        grade, t = abs(float(case.road.grades[j])), case.road.stations
        message = f"The grade of {percent(grade, limit)} is {how} of {percent(limit)}."
        return Finding(self.kind, float(t[j]), float(t[j + 1]), 100 * grade, round(100 * limit, 10), message)

    def _as_built(self, case: Case, arrays: ConstraintArrays, limit: Floats | float) -> Floats:
        """The limit, or the grade of a tangent between two pins that is within the tolerance of it."""
        size, fixed = np.abs(case.road.grades), arrays.pinned[:-1] & arrays.pinned[1:]
        return np.where(fixed & (np.abs(size - limit) <= GRADE_TOLERANCE), size, limit)


class MaxGrade(_GradeLimit):
    kind = "max_grade"

    def violations(self, case: Case) -> Iterator[Finding]:
        limits = case.asked.max_grade
        for j in np.flatnonzero(np.abs(case.road.grades) > limits + GRADE_TOLERANCE).tolist():
            yield self._finding(case, j, float(limits[j]), "above the maximum")

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        return replace(arrays, max_grade=self._as_built(case, arrays, case.asked.max_grade))

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        steepest = arrays.max_grade[pvis.start : pvis.stop - 1].min(initial=document.max_grade)
        return f"the maximum grade of {percent(float(steepest))}"

    def easing(self, document: Document, number: int, spans: Sequence[Span]) -> Easing:
        limits = scopes(document, "max_grade", spans)
        lowest = int(_STEPS_IN_ONE * min(limit for _, limit in limits))

        def plan(steps: int) -> Plan:
            new = lowest + steps
            return [
                self._raise(document, zone, new / 100) for zone, old in limits if old < new / _STEPS_IN_ONE
            ]

        return Easing(plan, _STEPS_IN_ONE - lowest, 256)

    def _raise(self, document: Document, zone: Zone | None, grade_percent: float) -> Remedy:
        grade = grade_percent / 100
        if zone is None:
            return change_setting(singles()[self.kind], grade, f"raise the maximum grade to {percent(grade)}")
        words = f"raise the maximum grade {from_to(document, zone.start, zone.end)} to {percent(grade)}"
        return change_entry(ZONE, zone, words, max_grade=grade)


class MinGrade(_GradeLimit):
    kind = "min_grade"

    def numbers(self, document: Document) -> Iterable[int]:
        return (0,) if document.criteria.min_grade else ()

    def violations(self, case: Case) -> Iterator[Finding]:
        if limit := case.asked.min_grade:
            for j in np.flatnonzero(np.abs(case.road.grades) < limit - GRADE_TOLERANCE).tolist():
                yield self._finding(case, j, limit, "below the minimum")

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        least = self._as_built(case, arrays, case.asked.min_grade)
        return replace(arrays, min_grade=np.minimum(least, arrays.max_grade))

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        return f"the minimum grade of {percent(document.criteria.min_grade)}"

    def easing(self, document: Document, number: int, spans: Sequence[Span]) -> Easing:
        now = math.ceil(_STEPS_IN_ONE * document.criteria.min_grade)

        def plan(steps: int) -> Plan:
            grade = (now - steps) / 100 / 100
            words = f"lower the minimum grade to {percent(grade)}" if grade else "turn the minimum grade off"
            return [change_setting(singles()[self.kind], grade, words)]

        return Easing(plan, now, now)


class TieIn(LinearRule):
    """The first or the last tangent has the grade of the road that it meets."""

    def __init__(self, end: str) -> None:
        self.end, self.kind = end, f"{end}_grade"

    def numbers(self, document: Document) -> Iterable[int]:
        return () if self._grade(document) is None else (0,)

    def rows(self, case: Case, number: int) -> LinearRows:
        tangent, grade = 0 if self.end == "start" else case.road.grades.size - 1, self._grade(case.document)
        return LinearRows.of(ConstraintId(self.kind), tangent, grade, grade, grades=(1, 0))

    def finding(self, case: Case, number: int, span: Span, value: float, limit: float) -> Finding:
        message = f"The road {self.end}s at {percent(value, limit)}, but must tie in at {percent(limit)}."
        return Finding(self.kind, *span, 100 * value, round(100 * limit, 10), message)

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        return f"the {self.end} grade of {percent(self._grade(document))}"

    def release(self, document: Document, number: int, name: str) -> Remedy:
        return change_setting(singles()[self.kind], None, f"release {name}")

    def _grade(self, document: Document) -> float:
        return getattr(document.constraints, self.kind)
