"""Rules on the depth, which is the finished road less the ground."""

from collections.abc import Iterable, Iterator

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.levels import LimitRule
from roadeditor.design.rules.limits import Breach, Limit
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.rules.rule import (
    Case,
    Finding,
    Remedy,
    change_entry,
    change_setting,
    from_to,
    move_words,
)
from roadeditor.model import Document, Ground, wording
from roadeditor.model.constraints import DEPTH
from roadeditor.model.edits import MIN_SPACING
from roadeditor.model.settings import singles
from roadeditor.model.wording import apart


class DepthLimit(LimitRule):
    """The deepest cut or the highest fill, along the whole road."""

    def __init__(self, what: str) -> None:
        self.what, self.kind, self.side = what, f"max_{what}", 1 if what == "cut" else -1

    def numbers(self, document: Document) -> Iterable[int]:
        return () if getattr(document.constraints, self.kind) is None else (0,)

    def limits(self, document: Document, number: int) -> Iterator[Limit]:
        if ground := document.ground:
            level = -self.side * self.level(document, number)
            yield Limit(ConstraintId(self.kind), self.side, ground.start, ground.end, level, ground)

    def finding(self, document: Document, limit: Limit, breach: Breach) -> Finding:
        bound, unit = abs(limit.level), document.units.symbol
        reaches = f"The {self.what} reaches {apart(bound + breach.worst, bound)} {unit}."
        message = f"{reaches} The limit is {wording.number(bound)} {unit}."
        return Finding(self.kind, breach.start, breach.end, bound + breach.worst, bound, message)

    def advice(self, case: Case) -> Iterator[Finding]:
        if case.document.ground is None and self.numbers(case.document):
            message = "There is no ground, so the limits on cut and fill are not checked."
            yield Finding("no_ground", case.profile.start, case.profile.end, 0.0, 0.0, message)

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        return f"the {self.what} limit of {wording.number(self.level(document, 0))} {document.units.symbol}"

    def level(self, document: Document, number: int) -> float:
        return float(getattr(document.constraints, self.kind))

    def shifted(self, document: Document, number: int, rise: float) -> float:
        return self.level(document, number) - self.side * rise

    def move(self, document: Document, number: int, level: float, name: str) -> Remedy:
        return self._set(level, move_words(name, self.level(document, 0), level, document.units.symbol))

    def release(self, document: Document, number: int, name: str) -> Remedy:
        return self._set(None, f"release {name}")

    def _set(self, depth: float | None, words: str) -> Remedy:
        return change_setting(singles()[self.kind], depth, words)


class DepthBand(LimitRule):
    """Each side of a band is a constraint of its own: band k has the numbers 2k, the low, and 2k + 1."""

    kind = "depth"

    def numbers(self, document: Document) -> Iterable[int]:
        sides = [side for band in document.constraints.depths for side in (band.low, band.high)]
        return [number for number, side in enumerate(sides) if side is not None]

    def limits(self, document: Document, number: int) -> Iterator[Limit]:
        band, side = document.constraints.depths[number // 2], -1 if number % 2 else 1
        if ground := document.ground:
            key, level = ConstraintId(self.kind, number), self.level(document, number)
            if limit := Limit(key, side, band.start, band.end, level, ground).within(
                ground.start, ground.end
            ):
                yield limit

    def finding(self, document: Document, limit: Limit, breach: Breach) -> Finding:
        depth, unit = limit.level - limit.side * breach.worst, document.units.symbol
        bound = f"at {'least' if limit.side > 0 else 'most'} {wording.number(limit.level)} {unit}"
        message = f"Road minus ground is {apart(depth, limit.level, 3)} {unit}, but must be {bound}."
        return Finding(self.kind, breach.start, breach.end, depth, limit.level, message)

    def advice(self, case: Case) -> Iterator[Finding]:
        ground, profile = case.document.ground, case.profile
        for band in case.document.constraints.depths:
            start, end = max(band.start, profile.start), min(band.end, profile.end)
            if start > end:
                message = "This depth band lies beyond the ends of the road, so it is not checked."
                yield Finding("off_road", band.start, band.end, 0.0, 0.0, message)
            elif ground is None or not _covers(ground, start, end):
                message = "Where there is no ground, this depth band is not checked."
                yield Finding("no_ground", start, end, 0.0, 0.0, message)

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        band = document.constraints.depths[number // 2]
        level = f"{wording.number(self.level(document, number))} {document.units.symbol}"
        where = from_to(document, band.start, band.end)
        return f"the {'greatest' if number % 2 else 'least'} depth of {level} {where}"

    def level(self, document: Document, number: int) -> float:
        return getattr(document.constraints.depths[number // 2], _side(number))

    def move(self, document: Document, number: int, level: float, name: str) -> Remedy:
        words = move_words(name, self.level(document, number), level, document.units.symbol)
        return change_entry(DEPTH, document.constraints.depths[number // 2], words, **{_side(number): level})

    def release(self, document: Document, number: int, name: str) -> Remedy:
        band = document.constraints.depths[number // 2]
        return change_entry(DEPTH, band, f"release {name}", **{_side(number): None})


def _side(number: int) -> str:
    return "high" if number % 2 else "low"


def _covers(ground: Ground, start: float, end: float) -> bool:
    t = ground.stations
    in_gap = any(t[gap] < end and t[gap + 1] > start for gap in ground.gaps)
    return ground.start <= start + MIN_SPACING and end - MIN_SPACING <= ground.end and not in_gap
