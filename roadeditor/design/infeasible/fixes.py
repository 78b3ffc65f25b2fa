"""Computes the smallest change of each kind that mends every conflict, and solves the result to be sure."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.changes import with_criteria
from roadeditor.design.infeasible import remedies
from roadeditor.design.infeasible.conflicts import (
    RULES,
    Cancel,
    Core,
    find_cores,
    first_that_works,
    trial,
    trial_effort,
)
from roadeditor.design.infeasible.remedies import Remedy
from roadeditor.design.proof.search import Search
from roadeditor.design.rules.arrays import CURVES, MAX_GRADE, MIN_GRADE, terms_of
from roadeditor.design.rules.criteria import grade_limits
from roadeditor.design.rules.limits import ConstraintId
from roadeditor.design.solving.solve import solve_design
from roadeditor.model import Document, InputError, Zone

Plan = Sequence[Remedy]

_MOVABLE = ("pin", "control", "max_cut", "max_fill")
# The most constraints to offer one at a time, for moving and for releasing.
_MOST_SINGLES = 3


class Fixer:
    def __init__(self, document: Document, cores: Sequence[Core], cancel: Cancel) -> None:
        self.document, self.cancel = document, cancel
        self.cores = sorted(cores, key=lambda core: core.first)
        self.ends = {ConstraintId("pin", 0), ConstraintId("pin", len(document.design.pvis) - 1)}
        self.blame = Counter(key for core in cores for key in sorted(core.keys))
        own = [key for key in self.blame if key not in RULES]
        self.own = sorted(own, key=lambda key: (-self.blame[key], key in self.ends))
        self.common = [key for key in self.own if self.blame[key] == len(cores)]

    def plans(self) -> Iterator[Plan]:
        """Every plan that has been seen to give a compliant road."""
        found = False
        for plan in filter(None, self._usual_plans()):
            found = True
            yield plan
        if not found and (plan := self._first(self._last_resort())):
            yield plan

    def _usual_plans(self) -> Iterator[Plan]:
        document = self.document
        movable = [key for key in self.common if key.kind in _MOVABLE][:_MOST_SINGLES]
        moves = [self._first(self._moves([key])) for key in movable]
        yield from moves
        if not any(moves):
            together = [key for key in self.own if key.kind in _MOVABLE]
            yield self._first(self._moves(together)) or self._first(self._moves(_movable(document)))
        yield (grade := self._first([self._grade(document)] if MAX_GRADE in self.blame else []))
        yield (speed := self._first([self._speed(document)] if CURVES in self.blame else []))
        if not grade and not speed and self.blame.keys() & {MAX_GRADE, CURVES}:
            yield self._first([self._grade_and_speed()])
        yield self._first([self._min_grade()] if MIN_GRADE in self.blame else [])
        yield self._first(self._station_changes())
        loose = [key for key in self.common if key not in self.ends][:_MOST_SINGLES]
        releases = [self._first([[remedies.release(document, key)]]) for key in loose]
        yield from releases if any(releases) else [self._first([self._releases()])]

    def _first(self, plans: Iterable[Plan]) -> Plan:
        for plan in filter(None, plans):
            try:
                # Whether a road exists does not depend on the method, so the quickest one asks.
                mended = replace(applied(self.document, plan), method="CycP+")
                if solve_design(mended, cancel=self.cancel).profile:
                    return plan
            except InputError:
                continue
        return []

    def _works(self, document: Document) -> bool | None:
        return trial(terms_of(document), self.cancel).works

    def _scopes(self, document: Document, field: str) -> list[tuple[Zone | None, float]]:
        """The road itself and the zones that set this field within a conflict, each with its value."""
        t = document.design.stations
        spans = [(t[core.first], t[core.last]) for core in self.cores]
        zones = [
            z
            for z in document.constraints.zones
            if getattr(z, field) and any(z.start <= b and z.end >= a for a, b in spans)
        ]
        covered = all(any(z.start <= a and b <= z.end for z in zones) for a, b in spans)
        road: list[tuple[Zone | None, float]] = [] if covered else [(None, getattr(document, field))]
        return road + [(zone, getattr(zone, field)) for zone in zones]

    def _grade_plan(self, document: Document, hundredths: int) -> Plan:
        scopes = self._scopes(document, "max_grade")
        return [
            remedies.raise_grade(document, zone, hundredths / 100)
            for zone, old in scopes
            if old < hundredths / 10_000
        ]

    def _grade(self, document: Document) -> Plan:
        search = Search(terms_of(document), self.cancel)

        def works(hundredths: int) -> bool | None:
            raised = applied(document, self._grade_plan(document, hundredths))
            limits = grade_limits(raised, document.design.stations)
            search.program.set_max_grade(np.maximum(limits, search.terms.max_grade))
            return search.run(trial_effort(search.terms)).works

        lowest = min(grade for _, grade in self._scopes(document, "max_grade"))
        least = first_that_works(int(10_000 * lowest), 10_000, works, 256)
        return self._grade_plan(document, least) if least else []

    def _speed_plan(self, document: Document, speed: float) -> Plan:
        return [
            remedies.lower_speed(document, zone, speed)
            for zone, old in self._scopes(document, "speed")
            if old > speed
        ]

    def _speed(self, document: Document) -> Plan:
        highest = max(speed for _, speed in self._scopes(document, "speed"))
        speeds = [
            speed for speed in reversed(document.standard.table(document.units).speeds) if speed < highest
        ]
        step = first_that_works(
            -1,
            len(speeds) - 1,
            lambda k: self._works(applied(document, self._speed_plan(document, speeds[k]))),
            2,
        )
        return [] if step is None else self._speed_plan(document, speeds[step])

    def _grade_and_speed(self) -> Plan:
        """The highest speed that works at any grade, then the least grade that works at that speed."""
        slower = self._speed(applied(self.document, self._grade_plan(self.document, 10_000)))
        steeper = self._grade(applied(self.document, slower)) if slower else []
        return [*steeper, *slower] if steeper else []

    def _min_grade(self) -> Plan:
        now = math.ceil(10_000 * self.document.criteria.min_grade)
        off = first_that_works(
            0, now, lambda k: self._works(with_criteria(self.document, min_grade=(now - k) / 10_000)), now
        )
        return [] if off is None else [remedies.lower_min_grade((now - off) / 100)]

    def _moves(self, keys: Sequence[ConstraintId], document: Document | None = None) -> Iterator[Plan]:
        """The least total move of these constraints, to a thousandth, or finer if that is too coarse."""
        if not keys:
            return
        document, given = document or self.document, set(keys)
        terms = terms_of(document, lambda key: key.kind != "pin" or key not in given)
        costs = np.zeros(terms.stations.size)
        for key in keys:
            if key.kind == "pin":
                # An end usually meets an existing road, so it is the last thing to move.
                costs[key.number] = 3.0 if key in self.ends and len(keys) > 1 else 1.0
        search = Search(terms, self.cancel)
        search.program.minimise(costs, costs, [float(limit.key in given) for limit in terms.limits])
        found = search.run(trial_effort(terms), best=True).found
        if found is None:
            return
        moved = {
            key: float((found.elevations - terms.profile.elevations)[key.number])
            for key in keys
            if key.kind == "pin"
        }
        for limit, give in zip(terms.limits, found.give.tolist(), strict=True):
            if limit.key in given:
                moved[limit.key] = moved.get(limit.key, 0.0) + (give if limit.ground else -limit.side * give)
        moved = {key: shift for key, shift in moved.items() if abs(shift) > 1e-7}
        for scale, spare in ((1e3, 0.0), (1e3, 1e-3), (1e9, 0.0)):
            plan = []
            for key, shift in moved.items():
                level = (remedies.level_of(document, key) + shift + math.copysign(spare, shift)) * scale
                level = math.ceil(level - 1e-6) if shift > 0 else math.floor(level + 1e-6)
                plan.append(remedies.move(document, key, level / scale))
            yield plan

    def _releases(self) -> Plan:
        """Release one constraint of each conflict, and of each that this uncovers."""
        plan: list[Remedy] = []
        document, cores = self.document, self.cores
        for _ in range(5):
            blame = Counter(key for core in cores for key in sorted(core.keys - self.ends - set(RULES)))
            chosen: list[ConstraintId] = []
            for core in cores:
                if not core.keys & blame.keys():
                    return []
                if not core.keys.intersection(chosen):
                    chosen.append(max(sorted(core.keys & blame.keys()), key=blame.__getitem__))
            step = [remedies.release(document, key) for key in chosen]
            try:
                document = applied(document, step)
            except InputError:
                return []
            plan += step
            if not (cores := list(find_cores(document, self.cancel))):
                break
        return plan

    def _station_changes(self) -> Iterator[Plan]:
        """New PVIs let the road turn where it could not; fewer give a crowded curve its room."""
        if any(
            core.keys & set(RULES) == {MAX_GRADE}
            and not core.terms.ties
            and not self.document.constraints.zones
            for core in self.cores
        ):
            return
        document, t = self.document, self.document.design.stations
        runs = np.diff(t)
        for rank, shares in ((0, (0.5,)), (1, (0.5,)), (0, (0.25,)), (0, (0.75,)), (0, (0.25, 0.75))):
            longest = {
                j
                for core in self.cores
                for j in (core.first + np.argsort(-runs[core.first : core.last]))[rank : rank + 1]
            }
            stations = [
                round(float(t[j] + share * runs[j]), 0 if runs[j] > 20 else 2)
                for j in sorted(longest)
                for share in shares
            ]
            yield from self._screened([remedies.add_pvi(document, station) for station in stations])
        held = terms_of(document)
        free = np.flatnonzero(~held.pinned & ~held.locked)
        for rank in range(2):
            crowded = [
                sorted(free[(free >= core.first) & (free <= core.last)], key=lambda i: held.longest[i])[
                    rank : rank + 1
                ]
                for core in self.cores
            ]
            yield from self._screened(
                [remedies.remove_pvi(document, float(t[i])) for i in sorted(set().union(*crowded))]
            )

    def _screened(self, plan: Plan) -> Iterator[Plan]:
        if plan and self._works(applied(self.document, plan)):
            yield plan

    def _last_resort(self) -> Iterator[Plan]:
        """Release whatever cannot move, and move whatever can."""
        document, constraints = self.document, self.document.constraints
        stuck = [ConstraintId("stretch", k) for k in range(len(constraints.locked))]
        stuck += [ConstraintId("lock", i) for i, pvi in enumerate(document.design.pvis) if pvi.locked]
        stuck += list(terms_of(document).ties)
        for keys in ([key for key in stuck if key in self.blame], stuck):
            plan = [remedies.release(document, key) for key in keys]
            freed = applied(document, plan)
            for moves in self._moves(_movable(freed), freed):
                yield [*plan, *moves]


def _movable(document: Document) -> list[ConstraintId]:
    pins = [ConstraintId("pin", i) for i, pvi in enumerate(document.design.pvis) if pvi.pinned]
    return [*pins, *dict.fromkeys(limit.key for limit in terms_of(document).limits)]


def applied(document: Document, plan: Plan) -> Document:
    for remedy in plan:
        document = remedy.apply(document)
    return document
