"""The finished road keeps one grade over a range, as on a bridge deck."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import GRADE_TOLERANCE, LENGTH_TOLERANCE_METRES
from roadeditor.design.rules.rows import ConstraintId, LinearRows
from roadeditor.design.rules.rule import Case, Finding, Remedy, Rule, Span, change_entry, from_to
from roadeditor.model import Document, Profile
from roadeditor.model.constraints import GRADE
from roadeditor.model.wording import percent


class HeldGrade(Rule):
    kind = "held_grade"

    def numbers(self, document: Document) -> Iterable[int]:
        return range(len(document.constraints.grades))

    def violations(self, case: Case) -> Iterator[Finding]:
        road = case.road
        for number, held in enumerate(case.document.constraints.grades):
            if span := _on_road(case.document, case.profile, number):
                # Between two knots the grade only rises or only falls, so its extremes are at them.
                inside = road.knots[(road.knots > span[0]) & (road.knots < span[1])]
                grades = road.grade_at(np.concatenate((span, inside, np.maximum(inside - 1e-7, span[0]))))
                worst = float(grades[np.argmax(np.abs(grades - held.grade))])
                if abs(worst - held.grade) > GRADE_TOLERANCE:
                    has = f"The grade reaches {percent(worst, held.grade)}"
                    message = f"{has}, but must stay at {percent(held.grade)}."
                    start, end = max(held.start, case.profile.start), min(held.end, case.profile.end)
                    yield Finding("grade", start, end, 100 * worst, round(100 * held.grade, 10), message)

    def advice(self, case: Case) -> Iterator[Finding]:
        for number, held in enumerate(case.document.constraints.grades):
            if not _on_road(case.document, case.profile, number):
                message = "This held grade lies beyond the ends of the road, so it is not checked."
                yield Finding("off_road", held.start, held.end, 100 * held.grade, 100 * held.grade, message)

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        """Each tangent under the range has the grade, and no curve enters it. A locked curve that lies
        in it cannot leave, so both of its tangents have the grade."""
        road, t = case.road, arrays.stations
        for number in numbers:
            if span := _on_road(case.document, case.profile, number):
                held = case.document.constraints.grades[number]
                stuck = arrays.locked & (road.curve_ends > span[0]) & (road.curve_starts < span[1])
                under = np.flatnonzero((t[1:] > span[0]) & (t[:-1] < span[1]) | stuck[:-1] | stuck[1:])
                key = ConstraintId(self.kind, number)
                rows = LinearRows.of(key, under, held.grade, held.grade, grades=(1, 0))
                rows = rows.widened_to(road.grades[under], GRADE_TOLERANCE)
                arrays = replace(arrays.clear_of(held.start, held.end), rows=(*arrays.rows, rows))
        return arrays

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        """Its rows name it, but the room that it takes from a neighbouring curve does not."""
        t = document.design.stations
        curves = [place.number for place in places if place.kind == "curve"]
        for number, held in enumerate(document.constraints.grades):
            first, last = np.searchsorted(t, held.start, side="right") - 1, np.searchsorted(t, held.end)
            if ConstraintId(self.kind, number) in places or any(first <= i <= last for i in curves):
                yield number

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        held = document.constraints.grades[number]
        return f"the held grade of {percent(held.grade)} {from_to(document, held.start, held.end)}"

    def level(self, document: Document, number: int) -> float:
        """In percent, so that a fix rounds it to a thousandth of one."""
        return 100 * document.constraints.grades[number].grade

    def move(self, document: Document, number: int, level: float, name: str) -> Remedy:
        words = f"change {name} to {percent(level / 100)}"
        return change_entry(GRADE, document.constraints.grades[number], words, grade=level / 100)

    def release(self, document: Document, number: int, name: str) -> Remedy:
        return change_entry(GRADE, document.constraints.grades[number], f"release {name}", grade=None)


def _on_road(document: Document, profile: Profile, number: int) -> Span | None:
    """The part of the range that is on the road, less a millimetre at each end for rounding in stations."""
    held = document.constraints.grades[number]
    start, end = max(held.start, profile.start), min(held.end, profile.end)
    slack = min(LENGTH_TOLERANCE_METRES / document.units.metres, (end - start) / 4)
    return (start + slack, end - slack) if start < end else None
