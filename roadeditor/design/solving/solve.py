"""From the initial profile to the solved one, or to a proof that there is none."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

from roadeditor.design.checker import complies
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.solving.build_problem import Samples, build_problem
from roadeditor.design.solving.curve_lengths import GRADE_SLIP, LENGTH_SLIP, grow, rooms_by_need, with_curves
from roadeditor.model import Document, InputError, Profile
from roadeditor.model.criteria import BARE_BREAK
from roadeditor.model.errors import Cancelled
from roadeditor.model.values import Flags, Floats
from roadeditor.model.wording import counted
from solver import METHODS, Progress, Result, Stage, solve

if TYPE_CHECKING:
    from roadeditor.design.proof.search import Found

__all__ = [
    "METHODS",
    "Progress",
    "Result",
    "Solution",
    "Stage",
    "Verdict",
    "accept",
    "solve_design",
    "with_elevations",
]

# A hundredth of the checker's tolerance, so that curves sized from the solved grades still fit.
_TOLERANCE = 1e-8
# The most programs that the proof may take beyond one for each PVI, and the most passes over the limits.
PROOF_EFFORT = 3000
_PASSES = 12


class Verdict(StrEnum):
    COMPLIANT = "compliant"
    FIXABLE = "fixable"
    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Solution:
    """`profile` has passed the checker, or is None. `runs` are the solver's results, in order."""

    verdict: Verdict
    profile: Profile | None
    method: str
    stages: tuple[Stage, ...] = ()
    seconds: float = 0.0
    runs: tuple[Result, ...] = ()

    @property
    def summary(self) -> str:
        """What ran, in order. Neighbouring stages of one name count as one."""
        merged: list[tuple[str, int]] = []
        for stage in self.stages:
            done = merged.pop()[1] if merged and merged[-1][0] == stage.name else 0
            merged.append((stage.name, done + stage.iterations))
        told = [f"{name} {counted(count, 'iteration')}" if count else name for name, count in merged]
        return ", then ".join(told) or "no solve needed"


def solve_design(
    document: Document,
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    record: bool = False,
) -> Solution:
    """A compliant road near the initial one, on the same stations, by the document's method."""
    if document.method not in METHODS:
        raise InputError(f"There is no method '{document.method}'. The methods are {', '.join(METHODS)}.")
    began = time.perf_counter()
    if complies(document.validated()):
        return Solution(Verdict.COMPLIANT, document.design, document.method, (), time.perf_counter() - began)
    work = _Work(document, constraint_arrays(document), progress, cancel, record)
    try:
        verdict, profile = work.decide()
    except Cancelled:
        verdict, profile = Verdict.CANCELLED, None
    seconds = time.perf_counter() - began
    solution = Solution(verdict, profile, document.method, tuple(work.stages), seconds, tuple(work.runs))
    return replace(solution, profile=replace(profile, produced_by=solution.summary)) if profile else solution


def accept(document: Document, solution: Solution) -> Document:
    """The document with the solved profile as its initial one."""
    if solution.profile is None:
        raise InputError("There is no solved road to accept.")
    return replace(document, profile=solution.profile)


def with_elevations(document: Document, elevations: Floats) -> Profile:
    """The initial profile at an iterate's elevations, with the curves that fit. It need not comply."""
    return with_curves(constraint_arrays(document), np.asarray(elevations, dtype=np.float64))


@dataclass
class _Work:
    document: Document
    arrays: ConstraintArrays
    progress: Callable[[Progress], None] | None
    cancel: Callable[[], bool] | None
    record: bool
    stages: list[Stage] = field(default_factory=list)
    runs: list[Result] = field(default_factory=list)

    def decide(self) -> tuple[Verdict, Profile | None]:
        """Share the room by need and project. If that fails, let the exact search share it, or refute it."""
        arrays, road = self.arrays, self.arrays.profile.road
        bare = (road.lengths == 0) & ((np.abs(road.grade_changes) <= BARE_BREAK + GRADE_SLIP) | arrays.locked)
        if profile := self._project(rooms_by_need(arrays), bare | (arrays.longest == 0) & ~arrays.locked):
            return Verdict.FIXABLE, profile

        from roadeditor.design.proof.search import Search

        began = time.perf_counter()
        search = Search(arrays, self.cancel)
        outcome = search.run(PROOF_EFFORT + arrays.stations.size)
        self.stages.append(Stage("HiGHS search", search.program.solves, time.perf_counter() - began))
        if outcome.found is None:
            return Verdict.INFEASIBLE if outcome.infeasible else Verdict.UNDECIDED, None
        profile = self._project_within(outcome.found)
        if profile is None:
            # The rooms leave too little play to project in, so the search's own road is the answer.
            self.stages.append(Stage("the road that HiGHS found", 0))
            profile = self._finish(outcome.found.elevations, outcome.found.lengths)
        return Verdict.FIXABLE if profile else Verdict.UNDECIDED, profile

    def _project_within(self, found: Found) -> Profile | None:
        arrays, limited = self.arrays, self.arrays.length_matters
        rooms = grow(arrays, found.lengths, np.where(limited, 0.0, arrays.longest))
        turning = np.abs(arrays.grade_changes(found.elevations)) > GRADE_SLIP
        return self._project(rooms, (found.lengths == 0) & (turning | limited | arrays.locked), found.lengths)

    def _project(self, rooms: Floats, bare: Flags, lengths: Floats | None = None) -> Profile | None:
        """Run the method. At a limit the curves' lengths must be known: given, or taken from a first pass."""
        arrays, start = self.arrays, self.arrays.profile.elevations
        if (arrays.taken(rooms) > arrays.allowance + LENGTH_SLIP).any():
            return None
        limited, samples, settled = arrays.length_matters, Samples(arrays), lengths is not None
        if lengths is None:
            lengths = np.minimum(with_curves(arrays, start).road.lengths, rooms) if limited.any() else rooms
        samples.add_broken(arrays.road(start, lengths))
        for _ in range(_PASSES):
            if (samples.lower > samples.upper).any():
                return None
            if settled:
                rooms, bare = np.where(limited, lengths, rooms), np.where(limited, lengths == 0, bare)
            elevations = self._run(start, rooms, bare, lengths, samples)
            if elevations is None:
                return None
            if not settled:
                lengths = with_curves(arrays, elevations).road.lengths
            profile = self._finish(elevations, lengths)
            if profile or not arrays.limits:
                return profile
            if not settled:
                # The second pass moves the road a little, so a curve at its shortest gets some to spare.
                resized = limited & (lengths > 0) & (lengths != arrays.profile.road.lengths)
                wished = np.where(resized, 1.1 * arrays.needed(arrays.grade_changes(elevations)), 0)
                lengths, settled = grow(arrays, lengths, wished), True
                rooms = grow(arrays, lengths, np.where(limited, 0.0, arrays.longest))
            samples.add_broken(arrays.road(elevations, lengths))
            start = elevations
        return None

    def _run(
        self, start: Floats, rooms: Floats, bare: Flags, lengths: Floats, samples: Samples
    ) -> Floats | None:
        result = solve(
            build_problem(self.arrays, start, rooms, bare, lengths, samples),
            self.document.method,
            tolerance=_TOLERANCE,
            time_limit=1.0,
            progress=self.progress,
            cancel=self.cancel,
            record=self.record,
        )
        self.runs.append(result)
        self.stages += result.stages
        if result.status == "cancelled":
            raise Cancelled
        return result.elevations if result.status == "feasible" else None

    def _finish(self, elevations: Floats, lengths: Floats) -> Profile | None:
        """Give the elevations their curves, using `lengths` only where the usual ones would break a limit."""
        arrays = self.arrays
        fixed = np.full(lengths.size, np.nan)
        while True:
            profile = with_curves(arrays, elevations, fixed)
            wrong = np.zeros(lengths.size, dtype=bool)
            for limit in arrays.limits:
                stations, _, past = limit.shortfall(profile.road.elevation_at, profile.road.knots)
                tangents = profile.road.tangent_at(stations[past > 1e-6])
                wrong[tangents] = wrong[tangents + 1] = True
            for rows in arrays.rows:
                values = rows.values(arrays.stations, elevations, profile.road.lengths)
                wrong[rows.take(rows.excess(values) > GRADE_SLIP).sized] = True
            if not np.isnan(fixed[wrong]).any():
                break
            fixed[wrong] = lengths[wrong]
        if complies(self.document, profile):
            return profile
        if arrays.profile.road.radii.any():
            profile = with_curves(arrays, elevations, fixed, circles=False)
            if complies(self.document, profile):
                return profile
        return None
