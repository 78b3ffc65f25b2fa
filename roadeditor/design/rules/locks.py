"""What a solver must leave alone: pins, locked curves and locked stretches.

They bind the solver and not the user, so they have no findings.
"""

from collections.abc import Iterable, Sequence

from roadeditor.design import changes
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import fixed_by
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.rules.rule import Case, Remedy, Rule, from_to, move_words
from roadeditor.model import Document, wording
from roadeditor.model.constraints import LOCKED
from roadeditor.model.fields import exact
from roadeditor.model.values import Flags


class Pin(Rule):
    """Its number is its PVI's."""

    kind = "pin"

    def numbers(self, document: Document) -> Iterable[int]:
        return (i for i, pvi in enumerate(document.design.pvis) if pvi.pinned)

    def fix(self, case: Case, numbers: Sequence[int], pinned: Flags, locked: Flags) -> None:
        pinned[numbers] = True

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        return (i for i in super().blamed(document, places) if document.design.pvis[i].pinned)

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        return f"the pin at {document.stationing.short(document.design.pvis[number].station)}"

    def level(self, document: Document, number: int) -> float:
        return document.design.pvis[number].elevation

    def move(self, document: Document, number: int, level: float, name: str) -> Remedy:
        pvi = document.design.pvis[number]
        return Remedy(
            move_words(name, pvi.elevation, level, document.units.symbol),
            ("--pin", f"{exact(pvi.station)}={exact(level)}"),
            lambda d: changes.pin(d, pvi.station, level),
        )

    def release(self, document: Document, number: int, name: str) -> Remedy | None:
        if number in (0, len(document.design.pvis) - 1):
            return None
        station = document.design.pvis[number].station
        return Remedy(f"release {name}", ("--unpin", exact(station)), lambda d: changes.unpin(d, station))


class CurveLock(Rule):
    """Its number is its PVI's."""

    kind = "lock"

    def numbers(self, document: Document) -> Iterable[int]:
        return (i for i, pvi in enumerate(document.design.pvis) if pvi.locked)

    def fix(self, case: Case, numbers: Sequence[int], pinned: Flags, locked: Flags) -> None:
        locked[numbers] = True

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        pvis = document.design.pvis
        return (place.number for place in places if place.kind == "curve" and pvis[place.number].locked)

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        road = document.design.road
        length, at = road.lengths[number], document.stationing.short(road.stations[number])
        what = f"curve of {wording.number(length, 2)} {document.units.symbol}" if length else "bare break"
        return f"the locked {what} at {at}"

    def release(self, document: Document, number: int, name: str) -> Remedy:
        station = document.design.pvis[number].station
        arguments = ("--unlock-curve", exact(station))
        return Remedy(_unlock(name), arguments, lambda d: changes.lock_curve(d, station, False))


class StretchLock(Rule):
    kind = "stretch"

    def numbers(self, document: Document) -> Iterable[int]:
        return range(len(document.constraints.locked))

    def fix(self, case: Case, numbers: Sequence[int], pinned: Flags, locked: Flags) -> None:
        for number in numbers:
            elevations, curves = fixed_by(case.document.constraints.locked[number], case.road)
            pinned |= elevations
            locked |= curves

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        """No other curve may grow into the stretch."""
        for number in numbers:
            stretch = case.document.constraints.locked[number]
            arrays = arrays.clear_of(stretch.start, stretch.end)
        return arrays

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        pvis = [place.number for place in places if place.kind in ("pin", "curve")]
        stretches, road = document.constraints.locked, document.design.road
        return (k for k, stretch in enumerate(stretches) if fixed_by(stretch, road)[0][pvis].any())

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        stretch = document.constraints.locked[number]
        return f"the locked stretch {from_to(document, stretch.start, stretch.end)}"

    def release(self, document: Document, number: int, name: str) -> Remedy:
        stretch = document.constraints.locked[number]
        return Remedy(
            _unlock(name),
            LOCKED.removal_words(stretch),
            lambda d: LOCKED.without(d, stretch.start, stretch.end),
        )


def _unlock(name: str) -> str:
    return name.replace("the locked", "unlock the", 1)
