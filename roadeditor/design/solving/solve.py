"""From the initial profile to the solved one, or to a proof that there is none."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

import solver
from roadeditor.design.checker import complies
from roadeditor.design.earthwork import quantities
from roadeditor.design.resurfacing.job import as_costed
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.solving.curve_lengths import with_curves
from roadeditor.design.solving.finishing import Finished, finish
from roadeditor.design.solving.least_change import Nearest, nearest_road, with_eased_branches
from roadeditor.design.solving.methods import LEAST_CHANGE, LEAST_EARTHWORK, METHODS
from roadeditor.design.solving.projection import project_beside, project_by_need
from roadeditor.design.solving.shape import Point, Shape, shape_of_road, shape_of_start
from roadeditor.design.solving.work import Work
from roadeditor.model import Document, InputError, Parabola, Profile
from roadeditor.model.errors import Cancelled
from roadeditor.model.holds import missed_holds, release
from roadeditor.model.values import Floats
from roadeditor.model.wording import counted
from solver import Progress, Result, Stage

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

# The most programs that the proof may take beyond one for each PVI.
PROOF_EFFORT = 3000
# Where sight falls short, the next shape is stricter there, and for this many times the distance owed around.
_SPREADS = (0.0, 2.0, 20.0, 0.0, 0.0, 0.0)
# In this many of those rounds, an unsymmetrical curve is lengthened only as far as sight needs, and by at
# least this factor, so that a near miss is not repeated.
_EASED_ROUNDS, _LEAST_GROWTH = 3, 1.02
# `least-earthwork` leaves a compliant design alone if it would save less than this share of the cost.
_LEAST_SAVING = 0.001
# Elevations are shown to three decimals, so a smaller difference could not be seen.
_SAME_LEVEL = 5e-4
# The exact solver's stage, where it only prepares for one of the paper's methods.
_PREPARING = "Banded QP for the rooms"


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
    cheapest, compliant = document.method == LEAST_EARTHWORK, complies(document.validated())
    if cheapest and document.ground is None:
        raise InputError(f"{LEAST_EARTHWORK} needs ground to measure. Add ground, or choose another method.")
    if compliant and not cheapest:
        return Solution(Verdict.COMPLIANT, document.design, document.method, (), time.perf_counter() - began)
    work, document = Work(progress, cancel, record), as_costed(document) if cheapest else document
    try:
        arrays = constraint_arrays(document)
        verdict, profile = (_decide_cheapest if cheapest else _decide)(document, arrays, work)
    except Cancelled:
        verdict, profile = Verdict.CANCELLED, None
    if compliant and verdict is not Verdict.CANCELLED and not (profile and _improves(document, profile)):
        return Solution(Verdict.COMPLIANT, document.design, document.method, (), time.perf_counter() - began)
    seconds = time.perf_counter() - began
    solution = Solution(verdict, profile, document.method, tuple(work.stages), seconds, tuple(work.runs))
    return replace(solution, profile=replace(profile, produced_by=solution.summary)) if profile else solution


def accept(document: Document, solution: Solution) -> Document:
    """The document with the solved profile as its initial one, and no holds."""
    if solution.profile is None:
        raise InputError("There is no solved road to accept.")
    return replace(document, profile=release(solution.profile))


def with_elevations(document: Document, elevations: Floats) -> Profile:
    """The initial profile at an iterate's elevations, with the curves that fit. It need not comply."""
    return with_curves(constraint_arrays(document), np.asarray(elevations, dtype=np.float64))


def _decide_cheapest(
    document: Document, arrays: ConstraintArrays, work: Work
) -> tuple[Verdict, Profile | None]:
    """Symmetrical curves, unless the user's own proportions give the only road, or keep the holds better."""
    symmetrical = _with_symmetrical_curves(document, arrays, work)
    if symmetrical is None:
        return _decide(document, arrays, work)
    design = document.design
    if missed_holds(design, symmetrical) and (own := road_of_own_shape(document, arrays, work)):
        gains = np.abs(symmetrical.elevations - design.elevations) - np.abs(
            own.elevations - design.elevations
        )
        # The latest hold on which the two roads differ decides.
        if next((gains[i] for i in reversed(design.holds) if abs(gains[i]) > _SAME_LEVEL), 0.0) > 0:
            return Verdict.FIXABLE, own
    return Verdict.FIXABLE, symmetrical


def _with_symmetrical_curves(document: Document, arrays: ConstraintArrays, work: Work) -> Profile | None:
    """The road once its free unsymmetrical curves are made symmetrical, if it has any.

    Sight limits such a curve by its sharper branch, so it turns less than a symmetrical one of its length.
    """
    lopsided = np.flatnonzero((arrays.branch_factor > 1) & ~arrays.locked).tolist()
    if not lopsided:
        return None
    pvis, lengths = list(document.design.pvis), document.design.road.lengths
    for i in lopsided:
        pvis[i] = replace(pvis[i], curve=Parabola(float(lengths[i])))
    document = replace(document, profile=replace(document.design, pvis=tuple(pvis)))
    return road_of_own_shape(document, constraint_arrays(document), work)


def _improves(document: Document, cheapest: Profile) -> bool:
    """Whether `least-earthwork` should replace a compliant design. While a PVI is held it always does,
    or a drag would make the road jump between the two."""
    if document.design.holds:
        return True
    old, new = quantities(document), quantities(document, cheapest)
    return bool(old and new and new.cost < (1 - _LEAST_SAVING) * old.cost - 1e-6)


def road_of_own_shape(document: Document, arrays: ConstraintArrays, work: Work) -> Profile | None:
    """A compliant road of the start's shape, by the document's method. None is no proof."""
    road, shape = arrays.profile.road, shape_of_start(arrays)
    # Where every PVI keeps room for a symmetrical curve, sight can wait until the road is finished.
    at_risk = shape.bare[1:-1].any() or (arrays.branch_factor > 1).any()
    if at_risk and (shortfalls := arrays.shortfalls(road)):
        shape = with_eased_branches(shape.with_sight(shortfalls), work)
    return _with_sight(document, shape, work)


def _decide(document: Document, arrays: ConstraintArrays, work: Work) -> tuple[Verdict, Profile | None]:
    """Look for a road of the start's shape. Failing that, the exact search finds another, or a proof."""
    road = arrays.profile.road
    if profile := road_of_own_shape(document, arrays, work):
        return Verdict.FIXABLE, profile

    from roadeditor.design.proof.search import Search

    began = time.perf_counter()
    search = Search(arrays, work.cancel)
    costs, holds = np.ones(road.stations.size), list(arrays.profile.holds)
    costs[holds] = np.geomspace(1e3, 1e5, len(holds))
    search.program.minimise(costs, costs)
    outcome = search.run(PROOF_EFFORT + road.stations.size)
    work.stages.append(Stage("HiGHS search", search.program.solves, time.perf_counter() - began))
    if outcome.found is None:
        return Verdict.INFEASIBLE if outcome.infeasible else Verdict.UNDECIDED, None
    found = Point(outcome.found.elevations, outcome.found.lengths)
    shape = shape_of_road(arrays, *found)
    profile = _with_sight(document, shape, work, found) or _as_found(document, shape, found, work).profile
    return Verdict.FIXABLE if profile else Verdict.UNDECIDED, profile


def _with_sight(document: Document, shape: Shape, work: Work, seed: Point | None = None) -> Profile | None:
    for count, spread in enumerate(_SPREADS):
        profile, shortfalls = _in_shape(document, shape, work, seed)
        if profile or not shortfalls:
            return profile
        stricter = shape.with_sight(shortfalls, spread)
        if count < _EASED_ROUNDS:
            least = np.minimum(stricter.branch, _LEAST_GROWTH * shape.branch)
            stricter = replace(stricter, branch=np.maximum(with_eased_branches(stricter, work).branch, least))
        shape = stricter
    return None


def _in_shape(document: Document, shape: Shape, work: Work, seed: Point | None) -> Finished:
    arrays, method = shape.arrays, document.method
    projecting = method in solver.METHODS
    if projecting and seed is None and not arrays.profile.holds:
        point = project_by_need(shape, method, work)
        finished = finish(document, shape, point) if point else Finished(None)
        # A limit can hold this try's curves too short, and no stricter shape would mend the sight that costs.
        if finished.profile or (finished.shortfalls and not arrays.limits):
            return finished
    name = _PREPARING if projecting else LEAST_CHANGE
    nearest = nearest_road(shape, work, name, not projecting, seed, thorough=method == LEAST_CHANGE)
    if nearest is None:
        return Finished(None)
    shape = nearest.program.shape
    if projecting:
        point = project_beside(nearest, method, work)
        if point and _decides(finished := finish(document, shape, point), nearest):
            return finished
        work.stages.append(Stage("the road that the QP found", 0))
    elif method == LEAST_EARTHWORK:
        # It loads numba.
        from roadeditor.design.solving.least_earthwork import cheapest_road

        nearest.program.name = LEAST_EARTHWORK
        point = cheapest_road(document, nearest)
        if point and _decides(finished := finish(document, shape, point, own_lengths=True), nearest):
            return finished
        work.stages.append(Stage("the nearest road, as no cheaper one was found", 0))
    finished = finish(document, shape, nearest.point)
    if finished.profile is None and nearest.proved:
        return _as_found(document, shape, nearest.proved, work)
    return finished


def _decides(finished: Finished, nearest: Nearest) -> bool:
    """Whether to return this: a road, or shortfalls of sight that call for a stricter shape.

    If the exact search has found a road that keeps a hold, a stricter shape could lose it, so none is tried.
    """
    return bool(finished.profile or (finished.shortfalls and not nearest.proved))


def _as_found(document: Document, shape: Shape, found: Point, work: Work) -> Finished:
    """The search's own road, for a shape so tight that the other solvers find no road in it."""
    work.stages.append(Stage("the road that HiGHS found", 0))
    finished = finish(document, shape, found)
    return finished if finished.profile else finish(document, shape, found, own_lengths=True)
