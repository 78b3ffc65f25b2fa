"""Irreducible sets of constraints: each set cannot hold together, and would hold without any one member."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.design.proof.search import Outcome, Search
from roadeditor.design.rules.arrays import CURVES, MAX_GRADE, MIN_GRADE, ConstraintArrays, terms_of
from roadeditor.design.rules.criteria import held_by
from roadeditor.design.rules.limits import ConstraintId, Limit
from roadeditor.design.solving.solve import PROOF_EFFORT
from roadeditor.model import Document

Cancel = Callable[[], bool] | None

RULES = (CURVES, MIN_GRADE, MAX_GRADE)
_MOST_CORES = 200


@dataclass(frozen=True)
class Core:
    """The constraints in `keys` conflict between PVIs `first` and `last`. `terms` holds those alone."""

    keys: frozenset[ConstraintId]
    first: int
    last: int
    reason: frozenset[ConstraintId]
    terms: ConstraintArrays


def trial(terms: ConstraintArrays, cancel: Cancel) -> Outcome:
    return Search(terms, cancel).run(trial_effort(terms))


def trial_effort(terms: ConstraintArrays) -> int:
    """The programs allowed for one of the many questions that an explanation asks."""
    return 60 + int(np.count_nonzero(terms.min_grade) + terms.limited().sum())


def find_cores(document: Document, cancel: Cancel) -> Iterator[Core]:
    """One core for each separate conflict: after each, its stretch is set aside and the search goes on."""
    found: list[Core] = []
    for _ in range(_MOST_CORES):
        terms = _aside(terms_of(document), found)
        outcome = (
            trial(terms, cancel) if found else Search(terms, cancel).run(PROOF_EFFORT + terms.stations.size)
        )
        if not outcome.infeasible:
            return
        core = _reduced(document, found, outcome.reason, terms, cancel)
        if any((core.keys, core.first, core.last) == (old.keys, old.first, old.last) for old in found):
            return
        found.append(core)
        yield core


def _reduced(
    document: Document,
    found: list[Core],
    reason: frozenset[ConstraintId],
    terms: ConstraintArrays,
    cancel: Cancel,
) -> Core:
    """A deletion filter, started from the certificate and shortened by each new one."""
    keys = _named_in(document, reason)
    first, last = _span(reason, terms.stations.size)

    def only(kept: set[ConstraintId], first: int, last: int) -> ConstraintArrays:
        return _within(_aside(terms_of(document, kept.__contains__), found), first, last)

    def still_conflict(kept: set[ConstraintId], start: int, end: int) -> bool:
        nonlocal keys, reason, first, last
        outcome = trial(only(kept, start, end), cancel)
        if outcome.infeasible:
            reason, keys = outcome.reason, kept & _named_in(document, outcome.reason)
            spanned = _span(reason, terms.stations.size)
            first, last = max(start, spanned[0]), min(end, spanned[1])
        return outcome.infeasible

    # One constraint that covers a long range can be in several conflicts, so try parts of the range too.
    if any(key.kind == "stretch" for key in keys) or any(
        limit.key in keys and limit.start < limit.end for limit in terms.limits
    ):
        while last - first > 3:
            third = (last - first) // 3
            if not (still_conflict(keys, first, last - third) or still_conflict(keys, first + third, last)):
                break
    for key in (*RULES, *sorted(keys - set(RULES))):
        if key in keys:
            still_conflict(keys - {key}, first, last)
    return Core(frozenset(keys), first, last, reason, only(keys, first, last))


def _within(terms: ConstraintArrays, first: int, last: int) -> ConstraintArrays:
    """The terms with nothing to hold the road outside these PVIs, where it could only cost choices."""
    t, index = terms.stations, np.arange(terms.stations.size)
    inside = (index >= first) & (index <= last)
    limits = (
        replace(limit, start=max(limit.start, t[first]), end=min(limit.end, t[last]))
        for limit in terms.limits
    )
    return replace(
        terms,
        pinned=terms.pinned & inside,
        min_grade=terms.min_grade * (inside[:-1] & inside[1:]),
        limits=tuple(limit for limit in limits if limit.start <= limit.end),
    )


def _numbers(reason: frozenset[ConstraintId], kind: str) -> list[int]:
    return [place.number for place in reason if place.kind == kind]


def _named_in(document: Document, reason: frozenset[ConstraintId]) -> set[ConstraintId]:
    """The user's constraints that a certificate may rest on."""
    pvis, pins, curves = document.design.pvis, _numbers(reason, "pin"), _numbers(reason, "curve")
    keys = {place for place in reason if place.kind not in ("pin", "curve", "grade", "limit_on")}
    keys |= {ConstraintId("pin", i) for i in pins if pvis[i].pinned} | {
        ConstraintId("lock", i) for i in curves if pvis[i].locked
    }
    for number, stretch in enumerate(document.constraints.locked):
        if held_by(stretch, document.design.road)[0][pins + curves].any():
            keys.add(ConstraintId("stretch", number))
    if curves:
        keys.add(CURVES)
    if _numbers(reason, "grade"):
        keys |= {MAX_GRADE, MIN_GRADE} if document.criteria.min_grade else {MAX_GRADE}
    return keys


def _span(reason: frozenset[ConstraintId], size: int) -> tuple[int, int]:
    tangents = _numbers(reason, "grade") + _numbers(reason, "limit_on")
    tangents += [
        j
        for key, j in ((ConstraintId("start_grade"), 0), (ConstraintId("end_grade"), size - 2))
        if key in reason
    ]
    pvis = _numbers(reason, "pin") + _numbers(reason, "curve") + tangents + [j + 1 for j in tangents]
    return (min(pvis), max(pvis)) if pvis else (0, size - 1)


def _aside(terms: ConstraintArrays, cores: list[Core]) -> ConstraintArrays:
    """The terms with nothing but the pins left to hold within these cores."""
    if not cores:
        return terms
    t = terms.stations
    pvis, tangents = np.ones(t.size, dtype=bool), np.ones(t.size - 1, dtype=bool)
    limits, ties = list(terms.limits), dict(terms.ties)
    for core in cores:
        pvis[core.first : core.last + 1] = tangents[core.first : core.last] = False
        ties = {key: tie for key, tie in ties.items() if key not in core.keys}
        limits = [part for limit in limits for part in _outside(limit, core, t[core.first], t[core.last])]
    return replace(
        terms,
        locked=terms.locked & pvis,
        k_crest=terms.k_crest * pvis,
        k_sag=terms.k_sag * pvis,
        max_grade=np.where(tangents, terms.max_grade, np.inf),
        min_grade=terms.min_grade * tangents,
        ties=ties,
        limits=tuple(limits),
    )


def _outside(limit: Limit, core: Core, start: float, end: float) -> list[Limit]:
    if limit.key not in core.keys:
        return [limit]
    parts = ((limit.start, min(limit.end, start - 1e-3)), (max(limit.start, end + 1e-3), limit.end))
    return [replace(limit, start=a, end=b) for a, b in parts if a <= b]


def first_that_works(low: int, high: int, works: Callable[[int], bool | None], step: int) -> int | None:
    """The least whole number above `low`, and up to `high`, that works, if all above it work too.

    It looks `step` ahead first. Unsettled trials are slow, so after two it takes the best that it has.
    """
    best, unsettled = None, 0
    while high > low and (best is None or (best - low > 1 and unsettled < 2)):
        guess = min(low + step, high) if best is None else (low + best) // 2
        answer = works(guess)
        low, best = (low, guess) if answer else (guess, best)
        step, unsettled = 4 * step, unsettled + (answer is None)
    return best
