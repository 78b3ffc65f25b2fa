"""What a rule gives. docs/architecture.md shows how to add one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import GRADE_TOLERANCE, LocalCriteria, local_criteria
from roadeditor.design.rules.rows import ConstraintId, LinearRows
from roadeditor.model import Document, Profile
from roadeditor.model.road import Road
from roadeditor.model.settings import Repeating, Setting
from roadeditor.model.values import Flags
from roadeditor.model.wording import apart

Span = tuple[float, float]


@dataclass(frozen=True)
class Finding:
    """One broken rule or one piece of advice, from `start` to `end`. Grades are in percent here."""

    rule: str
    start: float
    end: float
    value: float
    limit: float
    message: str
    pvi: int | None = None


@dataclass(frozen=True)
class Case:
    """A profile, and the document whose rules it must obey."""

    document: Document
    profile: Profile

    @property
    def road(self) -> Road:
        return self.profile.road

    @cached_property
    def asked(self) -> LocalCriteria:
        return local_criteria(self.document, self.profile)

    def at_curve(self, i: int, rule: str, value: float, limit: float, message: str) -> Finding:
        start, end = float(self.road.curve_starts[i]), float(self.road.curve_ends[i])
        return Finding(rule, start, end, value, limit, message, i)


@dataclass(frozen=True)
class Remedy:
    """One change to a document, with its words and the command-line arguments that do the same.

    Where one flag gives several values, `arguments_on` restates it for a document that other remedies have
    already changed. Otherwise it would put back the values that they changed.
    """

    words: str
    arguments: tuple[str, ...]
    apply: Callable[[Document], Document]
    arguments_on: Callable[[Document], tuple[str, ...]] | None = None


Plan = Sequence[Remedy]


class Easing(NamedTuple):
    """`plan(n)` eases a rule by n steps, from 1 to `steps`. The search first tries `first_try` steps."""

    plan: Callable[[int], Plan]
    steps: int
    first_try: int


class Rule:
    """One kind of rule or constraint. A subclass overrides the parts that it has.

    A document may hold several of one kind, such as control points. Each has a `number`, and
    `ConstraintId(kind, number)` names it in a conflict.
    """

    kind: str
    # True for a rule along the whole road, such as the maximum grade; False for a constraint at one place,
    # such as a pin. A conflict's sentence has the latter as its subject: "The pins ... need a grade of ...".
    general = False

    def numbers(self, document: Document) -> Iterable[int]:
        """The constraints of this kind that are in force."""
        return (0,)

    # Checking

    def violations(self, case: Case) -> Iterable[Finding]:
        return ()

    def advice(self, case: Case) -> Iterable[Finding]:
        return ()

    # Solving

    def fix(self, case: Case, numbers: Sequence[int], pinned: Flags, locked: Flags) -> None:
        """Mark the elevations and the curve lengths that no solver may change."""

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        """The arrays, narrowed by these constraints."""
        return arrays

    # Explaining

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        """The constraints that a proof may rest on, given the places that its rows belong to."""
        return (place.number for place in places if place.kind == self.kind)

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        """The constraint as part of a sentence, such as "the pin at 1+200", for a conflict among `pvis`."""
        return f"the rule on {self.kind.replace('_', ' ')}"

    # Giving way

    def easing(self, document: Document, number: int, spans: Sequence[Span]) -> Easing | None:
        """Ever larger changes that ease the constraint, for conflicts over these spans."""
        return None

    def level(self, document: Document, number: int) -> float | None:
        """The value that `move` changes, or None if the constraint cannot be moved."""
        return None

    def shifted(self, document: Document, number: int, rise: float) -> float:
        """The level at which its rows or limits lie higher by `rise`. Rows on grades rise in percent."""
        return (self.level(document, number) or 0.0) + rise

    def move(self, document: Document, number: int, level: float, name: str) -> Remedy:
        raise NotImplementedError

    def release(self, document: Document, number: int, name: str) -> Remedy | None:
        """The change that removes the constraint, if the user can remove it."""
        return None


class LinearRule(Rule):
    """A rule that is wholly its rows. Checking it and solving for it both follow from them."""

    tolerance = GRADE_TOLERANCE

    def rows(self, case: Case, number: int) -> LinearRows:
        raise NotImplementedError

    def finding(self, case: Case, number: int, span: Span, value: float, limit: float) -> Finding:
        """For a row whose PVIs lie over `span`, and whose `value` has passed `limit`."""
        raise NotImplementedError

    def violations(self, case: Case) -> Iterator[Finding]:
        road = case.road
        for number in self.numbers(case.document):
            rows = self.rows(case, number)
            values = rows.values(road.stations, road.elevations, road.lengths)
            for r in np.flatnonzero(rows.excess(values) > self.tolerance).tolist():
                span = float(road.stations[rows.first[r]]), float(road.stations[rows.last[r]])
                limit = np.clip(values[r], rows.lower[r], rows.upper[r])
                yield self.finding(case, number, span, float(values[r]), float(limit))

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        road, own = case.road, []
        for number in numbers:
            rows = self.rows(case, number)
            own.append(
                rows.widened_to(rows.values(road.stations, road.elevations, road.lengths), self.tolerance)
            )
        return replace(arrays, rows=(*arrays.rows, *own))


def change_setting(setting: Setting, value: float | None, words: str) -> Remedy:
    return Remedy(words, setting.words(value), lambda document: setting.with_value(document, value))


def change_entry(setting: Repeating, entry: Any, words: str, **values: float | None) -> Remedy:
    """Give an entry these values. One that is left with none is removed."""
    start, end = setting.span(entry)

    def arguments_on(document: Document) -> tuple[str, ...]:
        same = (each for each in setting.entries(document).values() if setting.span(each) == (start, end))
        return setting.words(next(same, entry), **values)

    return Remedy(
        words,
        setting.words(entry, **values),
        lambda document: setting.with_values(document, start, end, **values),
        arguments_on,
    )


def from_to(document: Document, start: float, end: float) -> str:
    return f"from {document.stationing.short(start)} to {document.stationing.short(end)}"


def move_words(name: str, old: float, new: float, unit: str) -> str:
    how = f"by {apart(abs(new - old), 0, 3)} {unit}, to {apart(new, old, 3)} {unit}"
    return f"{'raise' if new > old else 'lower'} {name} {how}"
