"""Irreducible sets of constraints: each set cannot hold together, and would hold without any one member."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.design.proof.search import Outcome, Search
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.limits import Limit
from roadeditor.design.rules.registry import RULES, constraint_arrays, rule_of
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.solving.solve import PROOF_EFFORT
from roadeditor.model import Document

Cancel = Callable[[], bool] | None

_MOST_CONFLICTS = 200


@dataclass(frozen=True)
class ConflictSet:
    """The constraints in `keys` conflict between PVIs `first` and `last`. `arrays` holds those alone."""

    keys: frozenset[ConstraintId]
    first: int
    last: int
    reason: frozenset[ConstraintId]
    arrays: ConstraintArrays

    @property
    def pvis(self) -> slice:
        return slice(self.first, self.last + 1)

    @property
    def general(self) -> list[ConstraintId]:
        return _general(self.keys)

    @property
    def specific(self) -> list[ConstraintId]:
        return sorted(key for key in self.keys if not rule_of(key).general)

    def name(self, document: Document, key: ConstraintId) -> str:
        return rule_of(key).name(document, key.number, self.arrays, self.pvis)


def _general(keys: Collection[ConstraintId]) -> list[ConstraintId]:
    """The general rules among these, in the registry's order."""
    return [key for rule in RULES if rule.general for key in sorted(keys) if key.kind == rule.kind]


def trial(arrays: ConstraintArrays, cancel: Cancel) -> Outcome:
    return Search(arrays, cancel).run(trial_effort(arrays))


def trial_effort(arrays: ConstraintArrays) -> int:
    """The programs allowed for one of the many questions that an explanation asks."""
    return 60 + int(np.count_nonzero(arrays.min_grade) + arrays.length_matters.sum())


def find_conflicts(document: Document, cancel: Cancel) -> Iterator[ConflictSet]:
    """Each separate conflict: after each, its stretch is set aside and the search goes on."""
    found: list[ConflictSet] = []
    for _ in range(_MOST_CONFLICTS):
        arrays = _aside(constraint_arrays(document), found)
        outcome = (
            trial(arrays, cancel)
            if found
            else Search(arrays, cancel).run(PROOF_EFFORT + arrays.stations.size)
        )
        if not outcome.infeasible:
            return
        conflict = _reduced(document, found, outcome.reason, arrays, cancel)
        if any(
            (conflict.keys, conflict.first, conflict.last) == (old.keys, old.first, old.last) for old in found
        ):
            return
        found.append(conflict)
        yield conflict


def _reduced(
    document: Document,
    found: list[ConflictSet],
    reason: frozenset[ConstraintId],
    arrays: ConstraintArrays,
    cancel: Cancel,
) -> ConflictSet:
    """A deletion filter, started from the certificate and shortened by each new one."""
    keys = _named_in(document, reason)
    first, last = _span(reason, arrays.stations.size)

    def only(kept: set[ConstraintId], first: int, last: int) -> ConstraintArrays:
        return _within(_aside(constraint_arrays(document, kept.__contains__), found), first, last)

    def still_conflict(kept: set[ConstraintId], start: int, end: int) -> bool:
        nonlocal keys, reason, first, last
        outcome = trial(only(kept, start, end), cancel)
        if outcome.infeasible:
            reason, keys = outcome.reason, kept & _named_in(document, outcome.reason)
            spanned = _span(reason, arrays.stations.size)
            first, last = max(start, spanned[0]), min(end, spanned[1])
        return outcome.infeasible

    # One constraint that covers a long range can be in several conflicts, so try parts of the range too.
    if any(key.kind == "stretch" for key in keys) or any(
        limit.key in keys and limit.start < limit.end for limit in arrays.limits
    ):
        while last - first > 3:
            third = (last - first) // 3
            if not (still_conflict(keys, first, last - third) or still_conflict(keys, first + third, last)):
                break
    general = _general(keys)
    for key in (*reversed(general), *sorted(keys.difference(general))):
        if key in keys:
            still_conflict(keys - {key}, first, last)
    return ConflictSet(frozenset(keys), first, last, reason, only(keys, first, last))


def _within(arrays: ConstraintArrays, first: int, last: int) -> ConstraintArrays:
    """The arrays with the constraints outside these PVIs left out, so that no search branches there."""
    t, index = arrays.stations, np.arange(arrays.stations.size)
    inside = (index >= first) & (index <= last)
    return replace(
        arrays,
        pinned=arrays.pinned & inside,
        min_grade=arrays.min_grade * (inside[:-1] & inside[1:]),
        shortest=arrays.shortest * inside,
        straight=arrays.straight * inside,
        rows=tuple(rows.take(inside[rows.first] & inside[rows.last]) for rows in arrays.rows),
        limits=tuple(filter(None, (limit.within(t[first], t[last]) for limit in arrays.limits))),
    )


def _numbers(reason: frozenset[ConstraintId], kind: str) -> list[int]:
    return [place.number for place in reason if place.kind == kind]


def _named_in(document: Document, reason: frozenset[ConstraintId]) -> set[ConstraintId]:
    """The user's constraints that a certificate may rest on."""
    return {ConstraintId(rule.kind, number) for rule in RULES for number in rule.blamed(document, reason)}


def _span(reason: frozenset[ConstraintId], size: int) -> tuple[int, int]:
    tangents = _numbers(reason, "grade") + _numbers(reason, "limit_on")
    pvis = [i for kind in ("pin", "curve", "row_at") for i in _numbers(reason, kind)]
    pvis += tangents + [j + 1 for j in tangents]
    return (min(pvis), max(pvis)) if pvis else (0, size - 1)


def _aside(arrays: ConstraintArrays, conflicts: list[ConflictSet]) -> ConstraintArrays:
    """The arrays with nothing but the pins left to hold within these conflicts."""
    if not conflicts:
        return arrays
    t = arrays.stations
    pvis, tangents = np.ones(t.size, dtype=bool), np.ones(t.size - 1, dtype=bool)
    limits, blocks = list(arrays.limits), list(arrays.rows)
    for conflict in conflicts:
        pvis[conflict.first : conflict.last + 1] = tangents[conflict.first : conflict.last] = False
        blocks = [
            rows.take((rows.last < conflict.first) | (rows.first > conflict.last))
            if rows.key in conflict.keys
            else rows
            for rows in blocks
        ]
        limits = [
            part
            for limit in limits
            for part in _outside(limit, conflict, t[conflict.first], t[conflict.last])
        ]
    return replace(
        arrays,
        locked=arrays.locked & pvis,
        k_crest=arrays.k_crest * pvis,
        k_sag=arrays.k_sag * pvis,
        shortest=arrays.shortest * pvis,
        straight=arrays.straight * pvis,
        max_grade=np.where(tangents, arrays.max_grade, np.inf),
        min_grade=arrays.min_grade * tangents,
        rows=tuple(blocks),
        limits=tuple(limits),
    )


def _outside(limit: Limit, conflict: ConflictSet, start: float, end: float) -> list[Limit]:
    if limit.key not in conflict.keys:
        return [limit]
    return list(filter(None, (limit.within(-np.inf, start - 1e-3), limit.within(end + 1e-3, np.inf))))


def first_that_works(
    low: int, high: int, works: Callable[[int], bool | None], step: int, patience: int = 2
) -> int | None:
    """The least whole number above `low`, and up to `high`, that works, if all above it work too.

    It looks `step` ahead first. Unsettled trials are slow, so after `patience` of them it takes its best.
    """
    best, unsettled = None, 0
    while high > low and (best is None or (best - low > 1 and unsettled < patience)):
        guess = min(low + step, high) if best is None else (low + best) // 2
        answer = works(guess)
        low, best = (low, guess) if answer else (guess, best)
        step, unsettled = 4 * step, unsettled + (answer is None)
    return best
