"""Which stage of a solve runs when."""

from collections.abc import Callable
from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.exact.answer import Answer, waited_for
from solver.kernels.handover import REACHED, SLOW, STUCK
from solver.kernels.loops import FINISHER
from solver.result import Status
from solver.run import Cancelled, Run

FEASIBLE, INFEASIBLE, UNDECIDED = Status.FEASIBLE, Status.INFEASIBLE, Status.UNDECIDED


def carry_out(run: Run, time_limit: float) -> Status:
    name = run.method.name
    if run.feasible:
        run.end_stage(name, 0)
        return FEASIBLE
    if run.finish and run.road.pins_out_of_reach:
        run.end_stage(name, 0)
        run.end_stage("Pin check", 0)
        return INFEASIBLE
    try:
        ending = run.project(name, finishing=False)
        if run.feasible or not run.finish:
            return FEASIBLE if run.feasible else UNDECIDED
        if ending == REACHED or run.method is not FINISHER:
            if ending != REACHED and run.proximity > 1:  # the method strayed, so go on from the start
                run.road.write(run.problem.start)
            ending = run.project("CycP+ finish")
            if run.feasible:
                return FEASIBLE
        if run.problem.min_grade.any():
            return _rescue(run, time_limit)
        return _exactly(run, np.zeros(len(run.problem.min_grade)), ending)
    except Cancelled:
        return Status.CANCELLED


def _load(run: Run, module: str) -> Any:
    since = perf_counter()
    loaded = import_module(module)
    run.discount(since)
    return loaded


def _ask(run: Run, name: str, back_end: Callable[..., Answer], *arguments: object) -> Answer:
    """Run an exact solver as a stage, and move to its point if it finds one."""
    answer = Answer()
    try:
        attend = (lambda: run.attend(name)) if run.watched else None
        answer = waited_for(lambda stop: back_end(run.problem, *arguments, run.tolerance, stop), attend)
        if answer.elevations is not None:
            run.jump(answer.elevations)
    finally:
        run.end_stage(name, answer.iterations)
    return answer


def _exactly(run: Run, signs: Array, ending: int) -> Status:
    """Decide the convex problem that `signs` makes. "Feasible" here speaks of that problem.

    PIQP finds the nearest road but proves nothing, and is slow to give up. So where the projections were
    stuck, HiGHS is asked first whether there is a road at all.
    """
    relaxed = bool(((signs == 0) & (run.problem.min_grade > 0)).any())

    def solved(answer: Answer) -> bool:
        return answer.elevations is not None and (relaxed or run.feasible)

    def linear() -> Answer:
        return _ask(run, "HiGHS LP", _load(run, "solver.exact.highs").least_change, signs)

    first = linear() if ending == STUCK else None
    if first is not None and first.infeasible:
        return INFEASIBLE
    nearest = _ask(run, "PIQP", _load(run, "solver.exact.quadratic").nearest, signs)
    if solved(nearest):
        return FEASIBLE
    if nearest.elevations is not None:
        run.project("CycP+ polish")
        if run.feasible:
            return FEASIBLE
    last = linear() if first is None or nearest.elevations is not None else first
    return INFEASIBLE if last.infeasible else FEASIBLE if solved(last) else UNDECIDED


def _directed(run: Run, name: str, signs: Array) -> Status:
    run.road.direct(signs)
    ending = run.project(name)
    return FEASIBLE if ending == REACHED else _exactly(run, signs, ending)


def _rescue(run: Run, time_limit: float) -> Status:
    """Under a minimum grade: solve without it, choose which segments rise, and solve with that choice."""
    problem, directions = run.problem, _load(run, "solver.signs")
    barred = directions.barred_directions(problem, run.tolerance)
    if barred.all(axis=1).any():
        run.end_stage("Direction check", 0)
        return INFEASIBLE
    if _directed(run, "CycP+ without minimum grade", np.zeros(len(problem.min_grade))) is INFEASIBLE:
        return INFEASIBLE
    if not run.feasible:
        _directed(
            run, "CycP+ with chosen directions", directions.likely_signs(problem, run.elevations, barred)
        )
    if run.feasible:
        return FEASIBLE
    answer = _ask(run, "HiGHS MIP", _load(run, "solver.exact.highs").any_directions, time_limit)
    if answer.elevations is None:
        return INFEASIBLE if answer.infeasible else UNDECIDED
    # The integer program's road is any at all. Keep its directions, and look for the nearest road with them.
    signs = np.where(np.diff(answer.elevations) > 0, 1.0, -1.0) * (problem.min_grade > 0)
    run.road.direct(signs)
    _exactly(run, signs, SLOW)
    return FEASIBLE if run.feasible else UNDECIDED
