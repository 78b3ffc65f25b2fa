"""Rules that keep the finished road above or below a line, and the first of them: control points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays, between_pins
from roadeditor.design.rules.criteria import ELEVATION_TOLERANCE
from roadeditor.design.rules.limits import Breach, Limit
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.rules.rule import (
    Case,
    Finding,
    Remedy,
    Rule,
    change_entry,
    from_to,
    move_words,
)
from roadeditor.model import ControlKind, Document, wording
from roadeditor.model.road import Road
from roadeditor.model.settings import repeating
from roadeditor.model.values import Flags
from roadeditor.model.wording import apart


class LimitRule(Rule):
    """A rule that is wholly its limits. Checking it and solving for it both follow from them."""

    def limits(self, document: Document, number: int) -> Iterable[Limit]:
        raise NotImplementedError

    def finding(self, document: Document, limit: Limit, breach: Breach) -> Finding:
        raise NotImplementedError

    def violations(self, case: Case) -> Iterator[Finding]:
        for limit in self._on_road(case, self.numbers(case.document)):
            for breach in limit.breaches(case.road, ELEVATION_TOLERANCE):
                yield self.finding(case.document, limit, breach)

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        frozen_circles = between_pins(arrays.pinned) & arrays.locked & (case.road.radii > 0)
        own = (_as_built(limit, case.road, frozen_circles) for limit in self._on_road(case, numbers))
        return replace(arrays, limits=(*arrays.limits, *own))

    def _on_road(self, case: Case, numbers: Iterable[int]) -> Iterator[Limit]:
        for number in numbers:
            for limit in self.limits(case.document, number):
                if part := limit.within(case.profile.start, case.profile.end):
                    yield part


class ControlPoint(LimitRule):
    kind = "control"

    def numbers(self, document: Document) -> Iterable[int]:
        return range(len(document.constraints.controls))

    def limits(self, document: Document, number: int) -> Iterator[Limit]:
        control = document.constraints.controls[number]
        for side, excluded in ((1, ControlKind.BELOW), (-1, ControlKind.ABOVE)):
            if control.kind is not excluded:
                key = ConstraintId(self.kind, number)
                yield Limit(key, side, control.station, control.last, control.elevation)

    def finding(self, document: Document, limit: Limit, breach: Breach) -> Finding:
        control, unit = document.constraints.controls[limit.key.number], document.units.symbol
        value = limit.level - limit.side * breach.worst
        verb = "pass through" if control.kind is ControlKind.THROUGH else f"stay {control.kind}"
        name = f" ({control.name})" if control.name else ""
        wanted = f"{verb} {wording.number(limit.level)} {unit}{name}"
        message = f"The road is at {apart(value, limit.level, 3)} {unit}, but must {wanted}."
        return Finding(control.kind.value, breach.start, breach.end, value, limit.level, message)

    def advice(self, case: Case) -> Iterator[Finding]:
        for control in case.document.constraints.controls:
            if control.last < case.profile.start or control.station > case.profile.end:
                message = "This control point lies beyond the ends of the road, so it is not checked."
                level = control.elevation
                yield Finding("off_road", control.station, control.last, level, level, message)

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        control = document.constraints.controls[number]
        at = f"at {document.stationing.short(control.station)}"
        where = at if control.end is None else from_to(document, control.station, control.end)
        name = f"{control.name}: " if control.name else ""
        level = f"{wording.number(control.elevation)} {document.units.symbol}"
        return f"the control {where} ({name}{control.kind} {level})"

    def level(self, document: Document, number: int) -> float:
        return document.constraints.controls[number].elevation

    def move(self, document: Document, number: int, level: float, name: str) -> Remedy:
        words = move_words(name, self.level(document, number), level, document.units.symbol)
        return self._set(document, number, level, words)

    def release(self, document: Document, number: int, name: str) -> Remedy:
        return self._set(document, number, None, f"release {name}")

    def _set(self, document: Document, number: int, level: float | None, words: str) -> Remedy:
        control = document.constraints.controls[number]
        return change_entry(repeating()[control.kind], control, words, elevation=level)


def _as_built(limit: Limit, road: Road, frozen_circles: Flags) -> Limit:
    """The limit, eased to the initial road where that passes it only within the checker's tolerance."""
    stations, _, past = limit.shortfall_of(road)
    if frozen_circles.any():
        # The search knows only parabolas, which miss a circle by a hair. One that cannot move is judged here.
        broken = stations[past > ELEVATION_TOLERANCE]
        spans = np.c_[road.curve_starts, road.curve_ends][frozen_circles]
        clear = np.diff(np.searchsorted(broken, spans)).ravel() == 0
        limit = replace(limit, settled=tuple(np.maximum.accumulate(spans[clear].ravel()).tolist()))
    worst = past.max(initial=0.0)
    return (
        replace(limit, level=limit.level - limit.side * worst) if 0 < worst <= ELEVATION_TOLERANCE else limit
    )
