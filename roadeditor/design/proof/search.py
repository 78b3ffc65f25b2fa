"""Finds a compliant road on the given stations, or proves that there is none.

Branch and bound over `RelaxedLP`. Each dead end comes with the places that its certificate rests on. A choice
made elsewhere cannot have caused it and is not retried, so the work follows the size of a conflict and not
the length of the road.
"""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from roadeditor.design.proof.relaxed_lp import Optimum, RelaxedLP, Stuck
from roadeditor.design.proof.sight_rows import sight_rows
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import GRADE_SLIP, LENGTH_SLIP
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.sight import Shortfall
from roadeditor.design.solving.spacing import Spacing
from roadeditor.model.values import Floats

# A limit counts as met within this.
_LIMIT_SLIP = 1e-5
# A branch is explored only if it could beat the best road so far by more than this.
_GAP = 2e-4
# A curve's range of lengths is halved only down to a share of the longest that fits. Otherwise the search
# would refine one length without end before it tried other branches. If any range was left unexplored, it
# starts again with a finer share.
_COARSEST = 1 / 8
_FINEST = 1e-9

Step = Callable[[], None]


@dataclass(frozen=True)
class Found:
    """A compliant road, as elevations and parabola lengths."""

    objective: float
    elevations: Floats
    lengths: Floats
    give: Floats


@dataclass(frozen=True)
class Outcome:
    """`complete` says that the search ended by itself: with no road, that is the proof."""

    found: Found | None
    complete: bool
    reason: frozenset[ConstraintId] = frozenset()

    @property
    def infeasible(self) -> bool:
        return self.complete and self.found is None

    @property
    def works(self) -> bool | None:
        """Whether there is a road, or None if that was not settled."""
        return self.found is not None if self.found or self.complete else None


@dataclass
class _Choice:
    """The branches at one place, and the step that undoes any of them.

    `covers` is False if they leave some cases out. `rows` is how many rows the program had before them, and
    `reason` gathers the places that their dead ends rest on.
    """

    place: ConstraintId
    options: list[Step]
    undo: Step
    covers: bool = True
    rows: int = 0
    reason: set[ConstraintId] = field(default_factory=set)


class Search:
    def __init__(self, arrays: ConstraintArrays, cancel: Callable[[], bool] | None = None) -> None:
        self.arrays = arrays
        self.program = RelaxedLP(arrays, cancel)
        self.program.minimise(1.0, 1.0)
        self._blame: Counter[ConstraintId] = Counter()
        self._found: Found | None = None
        self._last: Found | None = None
        self._finest = _COARSEST
        self._passed_over = False
        self._curved_for_sight = np.zeros(arrays.stations.size, dtype=bool)

    def run(self, effort: int, best: bool = False, beat: float = np.inf, seconds: float = 10.0) -> Outcome:
        """The first road found, or with `best` the cheapest under `beat`.

        It gives up after about `effort` linear programs or `seconds`, whichever comes first.
        """
        program, self._found, self._finest = self.program, None, _COARSEST
        stop, program.deadline = program.solves + effort, time.monotonic() + seconds
        assumed = self._assume_last_road()
        try:
            while True:
                self._passed_over = False
                rows = len(program.places)
                try:
                    reason = self._explore(stop, best, beat)
                finally:
                    if any(place.kind == "curve" for place in assumed):
                        # Cuts made under an assumed length do not hold without it.
                        program.drop_rows_from(rows)
                if self._found and not best:
                    return Outcome(self._found, True)
                if doubted := sorted(reason & assumed.keys()):
                    for place in doubted:
                        assumed.pop(place)()
                elif not self._admit_bare_breaks(reason):
                    if not self._passed_over or self._finest < _FINEST:
                        return Outcome(self._found, not self._passed_over, reason)
                    self._finest /= 16
        except Stuck:
            return Outcome(self._found, False)
        finally:
            for undo in assumed.values():
                undo()
            self._last = self._found or self._last

    def _assume_last_road(self) -> dict[ConstraintId, Step]:
        """Assume the directions and lengths of the road found last, and return the steps that undo each.

        `run` undoes an assumption once a certificate rests on it.
        """
        choices = []
        if self._last:
            grades, lengths = np.diff(self._last.elevations), self._last.lengths
            choices += [self._sign(j, grades) for j in np.flatnonzero(self.arrays.min_grade).tolist()]
            for i in np.flatnonzero(
                self.arrays.length_matters & (self.program.longest > self.program.shortest)
            ).tolist():
                choices.append(self._curve_choice(i, [(lengths[i], lengths[i], not lengths[i])]))
        for choice in choices:
            choice.options[0]()
        return {choice.place: choice.undo for choice in choices}

    def _admit_bare_breaks(self, reason: frozenset[ConstraintId]) -> bool:
        """Bare breaks are left out until a certificate shows that they could matter at that PVI."""
        program = self.program
        curves = (place.number for place in sorted(reason) if place.kind == "curve")
        untried = [
            i
            for i in curves
            if not (self.arrays.locked[i] or program.may_be_bare[i]) and program.longest[i] > 0
        ]
        for i in untried:
            program.allow_bare(i)
        return bool(untried)

    def _explore(self, stop: int, best: bool, beat: float) -> frozenset[ConstraintId]:
        program = self.program
        path: list[_Choice] = []
        try:
            while True:
                if program.solves >= stop:
                    raise Stuck
                point = program.solve()
                if point and point.objective < (self._found.objective if self._found else beat) - _GAP:
                    fault = self._inspect(point)
                    if fault is None:
                        continue
                    if isinstance(fault, _Choice):
                        fault.rows = len(program.places)
                        path.append(fault)
                        fault.options.pop(0)()
                        continue
                    self._found = fault
                    if not best:
                        return frozenset()
                reason = program.reason(solved=point is not None)
                self._blame.update(reason)
                while path:
                    choice = path[-1]
                    program.drop_rows_from(choice.rows)
                    if choice.place in reason:
                        choice.reason |= reason
                        if choice.options:
                            choice.options.pop(0)()
                            break
                        self._passed_over |= not choice.covers
                        reason = frozenset(choice.reason)
                    path.pop().undo()
                else:
                    return reason
        finally:
            for choice in reversed(path):
                choice.undo()
            if path:
                program.drop_rows_from(path[0].rows)

    def _inspect(self, point: Optimum) -> Found | _Choice | None:
        """The road that this optimum stands for, or a choice that rules it out. None if new rows do that."""
        arrays, program = self.arrays, self.program
        grades, changes = (
            np.diff(point.elevations) / np.diff(arrays.stations),
            arrays.grade_changes(point.elevations),
        )
        small = np.abs(changes) <= arrays.bare_break + GRADE_SLIP
        bare = small & (program.shortest == 0) & (program.may_be_bare | ~self._curved_for_sight)
        bare &= ~arrays.sized_by_rows | (point.lengths <= LENGTH_SLIP)
        needed = np.maximum(arrays.needed(changes), np.maximum(program.shortest, arrays.shortest))
        lengths = np.where(bare, 0.0, needed)
        lengths[arrays.sized_by_rows] = np.maximum(lengths, point.lengths)[arrays.sized_by_rows]
        # Where the program blends a bare break with a curve, the real curve takes more room than it allows.
        half_bare = (
            program.may_be_bare & ~bare & ((needed > point.lengths + LENGTH_SLIP) | (arrays.straight > 0))
        )
        spacing = Spacing(arrays, lengths > 0)

        faults: list[tuple[float, ConstraintId, Callable[[], _Choice]]] = []
        for j in np.flatnonzero(np.abs(grades) < arrays.min_grade - GRADE_SLIP).tolist():
            faults.append((1.0, ConstraintId("grade", j), partial(self._sign, j, grades)))
        crowded = spacing.crowded(lengths) | (lengths > program.longest + LENGTH_SLIP)
        crowded |= arrays.sized_by_rows & (lengths > point.lengths + LENGTH_SLIP)
        for i in np.flatnonzero(half_bare & crowded).tolist():
            faults.append((1.0, ConstraintId("curve", i), partial(self._bare_or_curved, i)))
        table = np.array((arrays.stations, point.elevations, arrays.share, changes, lengths))
        for limit, give in zip(arrays.limits, point.give, strict=False):
            stations, _, past = limit.worst_points(table, give + _LIMIT_SLIP)
            for k, i in enumerate(self._loosest(point, limit.side, stations, changes, lengths)):
                if half_bare[i] or (
                    program.longest[i] and abs(changes[i] - point.sag[i] + point.crest[i]) > 1e-9
                ):
                    choose = partial(self._bare_or_curved, i)
                elif min(point.sag[i], point.crest[i]) > 1e-9:
                    choose = partial(self._turn, i, 1 if changes[i] > 0 else -1)
                else:
                    lift = limit.side * (past[k] - give)
                    choose = partial(self._length, i, stations[k], lift, changes[i], lengths)
                faults.append((past[k] - give, ConstraintId("curve", i), choose))
        if faults:
            # The worst fault first, weighted toward the places that have caused dead ends.
            return max(faults, key=lambda fault: fault[0] * (1 + self._blame[fault[1]]))[2]()
        if arrays.sight is not None:
            # A longer unsymmetrical curve has a gentler short branch.
            wishes = np.minimum(arrays.needed(changes) * arrays.branch_factor, program.longest)
            lengths = spacing.grow(lengths, wishes * ~(arrays.locked | arrays.length_matters))
            if shortfalls := arrays.shortfalls(arrays.road(point.elevations, lengths)):
                return self._mend_sight(point, changes, lengths, shortfalls)
        return Found(point.objective, point.elevations, lengths, point.give)

    def _mend_sight(
        self, point: Optimum, changes: Floats, lengths: Floats, shortfalls: list[Shortfall]
    ) -> Found | _Choice | None:
        """Rule out an optimum whose road gives too little sight, by the first of these that applies.

        Give curves to the bare breaks that have room for them. Add the blocked lines of sight as rows.
        Branch on the curve whose effect on sight those rows underrate most.
        """
        program = self.program
        lines = [line for one in shortfalls for line in sight_rows(self.arrays, changes, lengths, one)]
        seen = np.zeros(lengths.size, dtype=bool)
        for line in lines:
            seen[line.pvis] = True
        uncurved = seen & (lengths == 0) & ~program.may_be_bare & ~self._curved_for_sight
        if uncurved.any():
            self._curved_for_sight |= uncurved
            return self._inspect(point)
        if sum(line.add_if_broken(program, point) for line in lines):
            return None
        if not lines:
            raise Stuck
        i = lines[0].loosest(program, point, changes, lengths)
        if program.may_be_bare[i] and program.longest[i]:
            return self._bare_or_curved(i)
        if min(point.sag[i], point.crest[i]) > 1e-9:
            return self._turn(i, 1 if changes[i] > 0 else -1)
        return self._halves(i, program.longest[i])

    def _loosest(self, point: Optimum, side: int, at: Floats, changes: Floats, lengths: Floats) -> list[int]:
        """For each station, which of its two curves the program credits with more help than it gives."""
        if not at.size:
            return []
        i, bend = self.arrays.profile.road.tangent_at(at) + np.arange(2)[:, None], self.arrays.bend
        helps, longest, hinders, shortest = self.program.best_lengths(point, side)
        credited = helps[i] * bend(i, longest[i], at) - hinders[i] * bend(i, shortest[i], at)
        return (i[0] + np.argmax(credited - side * changes[i] * bend(i, lengths[i], at), axis=0)).tolist()

    def _turn(self, i: int, sign: int) -> _Choice:
        step = partial(self.program.set_turn, i)
        return _Choice(
            ConstraintId("curve", i), [partial(step, sign), partial(step, -sign)], partial(step, 0)
        )

    def _sign(self, j: int, grades: Floats) -> _Choice:
        # Going on as the tangent before goes needs no room for a curve, so it is the likelier guess.
        lead = grades[j] if abs(grades[j]) > GRADE_SLIP or j == 0 else grades[j - 1]
        sign, step = 1 if lead > 0 else -1, partial(self.program.set_sign, j)
        return _Choice(
            ConstraintId("grade", j), [partial(step, sign), partial(step, -sign)], partial(step, 0)
        )

    def _curve_choice(self, i: int, ranges: list[tuple[float, float, bool]]) -> _Choice:
        program = self.program
        step = partial(program.set_curve, i)
        undo = partial(step, program.shortest[i], program.longest[i], program.may_be_bare[i])
        return _Choice(ConstraintId("curve", i), [partial(step, *each) for each in ranges], undo)

    def _bare_or_curved(self, i: int) -> _Choice:
        shortest, longest = self.arrays.shortest[i], self.program.longest[i]
        return self._curve_choice(
            i, [*[(shortest, longest, False)] * bool(shortest <= longest), (0.0, 0.0, True)]
        )

    def _length(self, i: int, station: float, lift: float, change: float, lengths: Floats) -> _Choice:
        """Halve the range of a curve's length, but first try the one length that would do for this road."""
        arrays, program = self.arrays, self.program
        if program.may_be_bare[i] and (arrays.shortest[i] or arrays.straight[i]) and program.longest[i]:
            return self._bare_or_curved(i)
        low, high = program.shortest[i], program.longest[i]
        spare = (arrays.allowance - arrays.taken(lengths))[i - 1 : i + 1] / [
            arrays.share[i],
            1 - arrays.share[i],
        ]
        trials = np.linspace(lengths[i], np.clip(lengths[i] + spare.min(), lengths[i], high), 64)
        bends = arrays.bend(np.full(64, i), trials, np.full(64, station))
        helps = lift * change > 0 and bends[-1] > bends[0]
        guess = float(
            np.clip(np.interp(bends[0] + lift / change, bends, trials) if helps else lengths[i], low, high)
        )
        return self._halves(i, guess)

    def _halves(self, i: int, guess: float) -> _Choice:
        program = self.program
        low, high, may_be_bare = program.shortest[i], program.longest[i], program.may_be_bare[i]
        if high - low < 1e-7:
            raise Stuck
        middle = (low + high) / 2
        ranges = [(guess, guess, may_be_bare and not guess)]
        if high - low < self._finest * self.arrays.longest[i]:
            return replace(self._curve_choice(i, ranges), covers=False)
        return self._curve_choice(i, [*ranges, (low, middle, may_be_bare), (middle, high, False)])
