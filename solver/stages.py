"""Which stage of a solve runs when."""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.exact.answer import Answer, waited_for
from solver.kernels.loops import FINISHER, REACHED
from solver.kernels.opening import PINS_OUT_OF_REACH
from solver.methods.catalogue import Method
from solver.result import Result, Status
from solver.run import FINISH, Cancelled, Run
from solver.trace import NO_VECTOR

FEASIBLE, INFEASIBLE, UNDECIDED = Status.FEASIBLE, Status.INFEASIBLE, Status.UNDECIDED
EXACT, NOT_CONVERGED = "Interior point", "Interior point, not converged"

_module = cache(import_module)


def any_road(run: Run, method: Method, time_limit: float) -> Result:
    """The stages of `solve`."""
    if run.solution is not None:
        return run.result_of_opening(method.name)
    if run.road.finding == PINS_OUT_OF_REACH:
        return _refuted_by_pins(run, method.name)
    try:
        ending = run.run_named(method)
        if run.solution is None and run.finish and method is not FINISHER:
            if ending != REACHED and run.road.proximity() > 1:  # the method strayed, so go on from the start
                run.road.write(run.problem.start)
            run.run_finisher(FINISH)
        if run.solution is not None:
            status = FEASIBLE
        elif not run.finish:
            status = UNDECIDED
        elif run.problem.min_grade.any():
            status = _with_minimum_grade(run, _by_projections, time_limit)
        else:
            status = _exactly(run, run.elevations, NO_VECTOR)
    except Cancelled:
        status = Status.CANCELLED
    return run.result(status)


def nearest_road(run: Run, time_limit: float) -> Result:
    """The stages of `nearest`."""
    if run.solution is not None:
        run.end_stage(EXACT, 0)
        return run.result(FEASIBLE, True)
    if run.road.finding == PINS_OUT_OF_REACH:
        return _refuted_by_pins(run, EXACT)
    try:
        status = _exactly(run, run.problem.start, NO_VECTOR)
        if status is FEASIBLE and run.solution is None:
            status = _with_minimum_grade(run, _from_the_start, time_limit)
    except Cancelled:
        status = Status.CANCELLED
    # Any further stage either chose directions, or stood in for a search that had failed.
    return run.result(status, status is FEASIBLE and len(run.stages) == 1)


def _refuted_by_pins(run: Run, first_stage: str) -> Result:
    run.end_stage(first_stage, 0)
    run.end_stage("Pin check", 0)
    return run.result(INFEASIBLE)


def _load(run: Run, module: str) -> Any:
    since = perf_counter()
    loaded = _module(module)
    run.discount(since)
    return loaded


def _ask_highs(run: Run, name: str, back_end: Callable[..., Answer], argument: object) -> Answer:
    """Run HiGHS as a stage, and move to its point if it finds one."""
    answer = Answer()
    try:
        attend = partial(run.attend, name) if run.watched else None
        answer = waited_for(lambda stop: back_end(run.problem, argument, run.tolerance, stop), attend)
        if answer.elevations is not None:
            run.jump(answer.elevations)
    finally:
        run.end_stage(name, answer.iterations)
    return answer


def _exactly(run: Run, point: Array, signs: Array, name: str = EXACT) -> Status:
    """Move to the road nearest to `point` in the convex problem that `signs` makes, or prove there is none.

    "Feasible" here speaks of that problem. With no signs, it has no minimum grade.
    """
    problem, search = run.problem, _load(run, "solver.banded.road").nearest_road
    elevations, iterations, attend = None, 0, partial(run.attend, name) if run.watched else None
    try:
        if attend:
            attend()
        elevations, iterations = search(problem, point, signs, run.tolerance, attend)
        if elevations is None:
            name = NOT_CONVERGED
        else:
            run.jump(elevations)
    finally:
        run.end_stage(name, iterations)
    if elevations is not None and run.solution is not None:
        return FEASIBLE
    relaxed = not len(signs) and problem.min_grade.any()
    if elevations is not None:
        if relaxed:
            return FEASIBLE
        run.run_finisher("CycP+ polish")
        if run.solution is not None:
            return FEASIBLE
    signs = signs if len(signs) else np.zeros(len(problem.min_grade))
    answer = _ask_highs(run, "HiGHS LP", _load(run, "solver.exact.highs").least_change, signs)
    if answer.elevations is None:
        return INFEASIBLE if answer.infeasible else UNDECIDED
    return FEASIBLE if relaxed or run.solution is not None else UNDECIDED


def _by_projections(run: Run, signs: Array) -> Status:
    """Solve with the chosen directions, or with no signs, without the minimum grade."""
    run.road.direct(signs if len(signs) else np.zeros(len(run.problem.min_grade)))
    ending = run.run_finisher("CycP+ with chosen directions" if len(signs) else "CycP+ without minimum grade")
    return FEASIBLE if ending == REACHED else _exactly(run, run.elevations, signs)


def _from_the_start(run: Run, signs: Array) -> Status:
    """The same for `nearest`, which has solved without the minimum grade already."""
    if not len(signs):
        return FEASIBLE
    run.road.direct(signs)
    return _exactly(run, run.problem.start, signs, f"{EXACT} with chosen directions")


def _with_minimum_grade(run: Run, solve_convex: Callable[[Run, Array], Status], time_limit: float) -> Status:
    """Solve without the minimum grade, choose which segments rise, and solve with that choice."""
    problem, directions = run.problem, _load(run, "solver.signs")
    barred = directions.barred_directions(problem, run.tolerance)
    if barred.all(axis=1).any():
        run.end_stage("Direction check", 0)
        return INFEASIBLE
    if solve_convex(run, NO_VECTOR) is INFEASIBLE:
        return INFEASIBLE
    if run.solution is None:
        solve_convex(run, directions.likely_signs(problem, run.elevations, barred))
    if run.solution is not None:
        return FEASIBLE
    answer = _ask_highs(run, "HiGHS MIP", _load(run, "solver.exact.highs").any_directions, time_limit)
    if answer.elevations is None:
        return INFEASIBLE if answer.infeasible else UNDECIDED
    # The integer program's road is any at all. Keep its directions, and look for the nearest road with them.
    _from_the_start(run, np.where(np.diff(answer.elevations) > 0, 1.0, -1.0) * (problem.min_grade > 0))
    return UNDECIDED if run.solution is None else FEASIBLE
