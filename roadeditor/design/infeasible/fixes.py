"""Computes the smallest change of each kind that mends every conflict, and solves the result to be sure."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design import changes
from roadeditor.design.infeasible.conflicts import (
    Cancel,
    ConflictSet,
    find_conflicts,
    first_that_works,
    trial,
    trial_effort,
)
from roadeditor.design.proof.relaxed_lp import Stuck
from roadeditor.design.proof.search import Search
from roadeditor.design.rules.criteria import grade_limits
from roadeditor.design.rules.registry import CURVES, MAX_GRADE, RULES, constraint_arrays, rule_of
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.rules.rule import Easing, Plan, Remedy
from roadeditor.design.solving.methods import LEAST_CHANGE
from roadeditor.design.solving.solve import road_of_own_shape, solve_design
from roadeditor.design.solving.work import Work
from roadeditor.model import Document, InputError
from roadeditor.model.fields import exact
from roadeditor.model.holds import release

# The most constraints to offer one at a time, for moving and for releasing.
_MOST_SINGLES = 3
# Once limits reach more curves than this, the exact search has too many lengths to choose. It then gets only
# enough programs to rule out what is plainly impossible, and the banded solver looks for the road.
_MANY_CURVES, _SHORT_EFFORT, _WARM_EFFORT = 20, 10, 2


class Fixer:
    def __init__(self, document: Document, conflicts: Sequence[ConflictSet], cancel: Cancel) -> None:
        self.document, self.cancel = document, cancel
        self.conflicts = sorted(conflicts, key=lambda conflict: conflict.first)
        self.ends = {ConstraintId("pin", 0), ConstraintId("pin", len(document.design.pvis) - 1)}
        self.blame = Counter(key for conflict in conflicts for key in sorted(conflict.keys))
        own = [key for key in self.blame if not rule_of(key).general]
        self.own = sorted(own, key=lambda key: (-self.blame[key], key in self.ends))
        self.long_limits = constraint_arrays(document).length_matters.sum() > _MANY_CURVES
        self._solved: list[Document] = []
        self.common = [key for key in self.own if self.blame[key] == len(conflicts)]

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
        movable = [key for key in self.common if _can_move(document, key)][:_MOST_SINGLES]
        moves = [self._first(self._moves([key])) for key in movable]
        yield from moves
        if not any(moves):
            together = [key for key in self.own if _can_move(document, key)]
            yield self._first(self._moves(together)) or self._first(self._moves(_movable(document)))
        usual = [key for key in (MAX_GRADE, CURVES) if key in self.blame]
        eased = [self._first([self._eased(document, key)]) for key in usual]
        yield from eased
        if usual and not any(eased):
            yield self._first([self._grade_and_speed()])
        for key in sorted(self.blame.keys() - set(usual)):
            yield self._first([self._eased(document, key)])
        yield self._first(self._station_changes())
        loose = [remedy for key in self.common if (remedy := self._release(document, key))]
        releases = [self._first([[remedy]]) for remedy in loose[:_MOST_SINGLES]]
        yield from releases if any(releases) else [self._first([self._releases()])]

    def _first(self, plans: Iterable[Plan]) -> Plan:
        for plan in filter(None, plans):
            try:
                mended = _plain(applied(self.document, plan))
                if mended in self._solved or solve_design(mended, cancel=self.cancel).profile:
                    return plan
            except InputError:
                continue
        return []

    def _works(self, document: Document) -> bool | None:
        return trial(constraint_arrays(document), self.cancel).works

    def _solves_at_once(self, document: Document) -> bool | None:
        """True if the first stage of a solve finds a road. It cannot show that there is none."""
        document = _plain(document).validated()
        if road_of_own_shape(document, constraint_arrays(document), Work(cancel=self.cancel)) is None:
            return None
        self._solved.append(document)
        return True

    def _name(self, document: Document, key: ConstraintId) -> str:
        conflict = next((each for each in self.conflicts if key in each.keys), self.conflicts[0])
        return conflict.name(document, key)

    def _release(self, document: Document, key: ConstraintId) -> Remedy | None:
        return rule_of(key).release(document, key.number, self._name(document, key))

    def _easing(self, document: Document, key: ConstraintId) -> Easing | None:
        t = document.design.stations
        return rule_of(key).easing(document, key.number, [(t[c.first], t[c.last]) for c in self.conflicts])

    def _eased(self, document: Document, key: ConstraintId) -> Plan:
        """The least easing of one rule that gives a road."""
        easing = self._easing(document, key)
        if easing is None:
            return []
        # Another maximum grade changes only the bounds of some rows, so one program serves every trial.
        search = Search(constraint_arrays(document), self.cancel) if key == MAX_GRADE else None

        def works(steps: int) -> bool | None:
            eased = applied(document, easing.plan(steps))
            own = search or Search(constraint_arrays(eased), self.cancel)
            if search:
                limits = grade_limits(eased, document.design.stations)
                search.program.set_max_grade(np.maximum(limits, search.arrays.max_grade))
            if not self.long_limits:
                return own.run(trial_effort(own.arrays)).works
            answer = own.run(_WARM_EFFORT if search else _SHORT_EFFORT).works
            return self._solves_at_once(eased) if answer is None else answer

        least = first_that_works(0, easing.steps, works, easing.first_try, 4 if self.long_limits else 2)
        return easing.plan(least) if least else []

    def _grade_and_speed(self) -> Plan:
        """The highest speed that works at any grade, then the least grade that works at that speed."""
        grade = self._easing(self.document, MAX_GRADE)
        assert grade
        slower = self._eased(applied(self.document, grade.plan(grade.steps)), CURVES)
        steeper = self._eased(applied(self.document, slower), MAX_GRADE) if slower else []
        return [*steeper, *slower] if steeper else []

    def _moves(self, keys: Sequence[ConstraintId], document: Document | None = None) -> Iterator[Plan]:
        """The least total move of these constraints, to a thousandth, or finer if that is too coarse."""
        if not keys:
            return
        document, given = document or self.document, set(keys)
        arrays = constraint_arrays(document, lambda key: key.kind != "pin" or key not in given)
        costs = np.zeros(arrays.stations.size)
        for key in keys:
            if key.kind == "pin":
                # An end usually meets an existing road, so it is the last thing to move.
                costs[key.number] = 3.0 if key in self.ends and len(keys) > 1 else 1.0
        search = Search(arrays, self.cancel)
        search.program.minimise(costs, costs, [float(key in given) for key, _ in search.program.givers])
        if self.long_limits and len(keys) == 1 and any(limit.key in given for limit in arrays.limits):
            yield self._widened(document, keys[0], search)
        found = search.run(trial_effort(arrays), best=True).found
        if found is None:
            return
        moved = {
            key: float((found.elevations - arrays.profile.elevations)[key.number])
            for key in keys
            if key.kind == "pin"
        }
        for (key, way), give in zip(search.program.givers, found.give.tolist(), strict=True):
            if key in given:
                moved[key] = moved.get(key, 0.0) + way * give
        moved = {key: shift for key, shift in moved.items() if abs(shift) > 1e-7}
        for scale, spare in ((1e3, 0.0), (1e3, 1e-3), (1e9, 0.0)):
            plan = []
            for key, shift in moved.items():
                rule = rule_of(key)
                level = scale * rule.shifted(document, key.number, shift + math.copysign(spare, shift))
                rising = level > scale * rule.shifted(document, key.number, 0.0)
                level = math.ceil(level - 1e-6) if rising else math.floor(level + 1e-6)
                plan.append(rule.move(document, key.number, level / scale, self._name(document, key)))
            yield plan

    def _widened(self, document: Document, key: ConstraintId, search: Search) -> Plan:
        """A move of one limit that solves, at or near the least that the relaxed program allows."""
        try:
            bound = search.program.solve()
        except Stuck:
            return []
        if bound is None:
            return []
        gives = zip(bound.give.tolist(), search.program.givers, strict=True)
        give, way = max((give, way) for give, (owner, way) in gives if owner == key)
        rule, name = rule_of(key), self._name(document, key)

        def plan(thousandths: int) -> Plan:
            level = round(rule.shifted(document, key.number, way * thousandths / 1000), 3)
            return [rule.move(document, key.number, level, name)]

        def works(thousandths: int) -> bool | None:
            return self._solves_at_once(applied(document, plan(thousandths)))

        # Often that least will do. Otherwise the steps grow from a sixteenth of it.
        low = max(math.ceil(1000 * give - 1e-3), 1)
        least = low if works(low) else first_that_works(low, 2 * low + 100, works, low // 16 + 2)
        return plan(least) if least else []

    def _releases(self) -> Plan:
        """Release one constraint of each conflict, and of each that this uncovers."""
        plan: list[Remedy] = []
        document, conflicts = self.document, self.conflicts
        for _ in range(5):
            keys = [key for conflict in conflicts for key in conflict.specific]
            remedies = {key: remedy for key in keys if (remedy := self._release(document, key))}
            blame = Counter(key for key in keys if key in remedies)
            chosen: list[ConstraintId] = []
            for conflict in conflicts:
                if not conflict.keys & blame.keys():
                    return []
                if not conflict.keys.intersection(chosen):
                    chosen.append(max(sorted(conflict.keys & blame.keys()), key=blame.__getitem__))
            step = [remedies[key] for key in chosen]
            try:
                document = applied(document, step)
            except InputError:
                return []
            plan += step
            if not (conflicts := list(find_conflicts(document, self.cancel))):
                break
        return plan

    def _station_changes(self) -> Iterator[Plan]:
        """New PVIs let the road turn where it could not; fewer give a crowded curve its room."""
        # Where the maximum grade alone is at fault, no choice of stations can climb any faster.
        if any(
            conflict.general == [MAX_GRADE]
            and not conflict.arrays.rows
            and not self.document.constraints.zones
            for conflict in self.conflicts
        ):
            return
        document, t = self.document, self.document.design.stations
        runs = np.diff(t)
        for rank, shares in ((0, (0.5,)), (1, (0.5,)), (0, (0.25,)), (0, (0.75,)), (0, (0.25, 0.75))):
            longest = {
                j
                for conflict in self.conflicts
                for j in (conflict.first + np.argsort(-runs[conflict.first : conflict.last]))[rank : rank + 1]
            }
            stations = [
                round(float(t[j] + share * runs[j]), 0 if runs[j] > 20 else 2)
                for j in sorted(longest)
                for share in shares
            ]
            yield from self._screened([_add_pvi(document, station) for station in stations])
        arrays = constraint_arrays(document)
        free = np.flatnonzero(~arrays.pinned & ~arrays.locked)
        for rank in range(2):
            crowded = [
                sorted(
                    free[(free >= conflict.first) & (free <= conflict.last)], key=lambda i: arrays.longest[i]
                )[rank : rank + 1]
                for conflict in self.conflicts
            ]
            yield from self._screened(
                [_remove_pvi(document, float(t[i])) for i in sorted(set().union(*crowded))]
            )

    def _screened(self, plan: Plan) -> Iterator[Plan]:
        if plan and self._works(applied(self.document, plan)):
            yield plan

    def _last_resort(self) -> Iterator[Plan]:
        """Release whatever cannot move, and move whatever can."""
        document = self.document
        fixed = [key for key in _in_force(document) if not _can_move(document, key)]
        stuck = {key: remedy for key in fixed if (remedy := self._release(document, key))}
        for keys in ([key for key in stuck if key in self.blame], list(stuck)):
            plan = [stuck[key] for key in keys]
            freed = applied(document, plan)
            for moves in self._moves(_movable(freed), freed):
                yield [*plan, *moves]


def _plain(document: Document) -> Document:
    """Whether a road exists does not depend on the holds or the method, so the quickest one asks."""
    return replace(document, method=LEAST_CHANGE, profile=release(document.design))


def _in_force(document: Document) -> list[ConstraintId]:
    return [ConstraintId(rule.kind, number) for rule in RULES for number in rule.numbers(document)]


def _can_move(document: Document, key: ConstraintId) -> bool:
    return rule_of(key).level(document, key.number) is not None


def _movable(document: Document) -> list[ConstraintId]:
    return [key for key in _in_force(document) if _can_move(document, key)]


def _add_pvi(document: Document, station: float) -> Remedy:
    words = f"add a PVI at {document.stationing.short(station)}"
    return Remedy(words, ("--add-pvi", exact(station)), lambda d: changes.insert_pvi(d, station))


def _remove_pvi(document: Document, station: float) -> Remedy:
    words = f"remove the PVI at {document.stationing.short(station)}"
    return Remedy(words, ("--remove-pvi", exact(station)), lambda d: changes.delete_pvi(d, station))


def applied(document: Document, plan: Plan) -> Document:
    for remedy in plan:
        document = remedy.apply(document)
    return document


def arguments_of(document: Document, plan: Plan) -> tuple[str, ...]:
    """The command-line words for a plan. Of two that set the same flag at one place, the later has both."""
    latest: dict[tuple[str, ...], tuple[str, ...]] = {}
    for remedy in plan:
        words = remedy.arguments_on(document) if remedy.arguments_on else remedy.arguments
        latest[tuple(word.partition("=")[0] for word in words)] = words
        document = remedy.apply(document)
    return tuple(word for words in latest.values() for word in words)
