"""Which stage of a solve runs when."""

from collections.abc import Callable
from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.exact.answer import Answer, waited_for
from solver.methods.catalogue import Method
from solver.result import Status
from solver.run import Cancelled, Ending, Run


def carry_out(run: Run, method: Method, finish: bool, time_limit: float) -> Status:
    if run.feasible:
        run.end_stage(method.name, 0)
        return Status.FEASIBLE
    if finish and run.road.pins_out_of_reach(run.tolerance):
        run.end_stage(method.name, 0)
        run.end_stage("Pin check", 0)
        return Status.INFEASIBLE
    try:
        ending = run.to_stop_rule(method, finish)
        if run.feasible:
            return Status.FEASIBLE
        if not finish:
            return Status.UNDECIDED
        if ending is Ending.REACHED or method.name != "CycP+":
            if run.proximity > 1:  # the method strayed, so the start is the better place to go on from
                run.road.write(run.problem.start)
            ending = run.to_tolerance("CycP+ finish")
            if run.feasible:
                return Status.FEASIBLE
        if run.problem.min_grade.any():
            return _rescue(run, time_limit)
        status = _exactly(run, np.zeros(len(run.elevations) - 1), ending)
        return Status.UNDECIDED if status is Status.FEASIBLE and not run.feasible else status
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


def _exactly(run: Run, signs: Array, ending: Ending) -> Status:
    """Decide the convex problem that `signs` makes. "Feasible" here speaks of that problem.

    PIQP finds the nearest road but proves nothing, and is slow to give up. So where the projections were
    stuck, HiGHS is asked first whether there is a road at all.
    """
    relaxed = bool(((signs == 0) & (run.problem.min_grade > 0)).any())

    def solved(answer: Answer) -> bool:
        return answer.elevations is not None and (relaxed or run.feasible)

    def linear() -> Answer:
        return _ask(run, "HiGHS LP", _load(run, "solver.exact.highs").least_change, signs)

    first = linear() if ending is Ending.STUCK else None
    if first is not None and first.infeasible:
        return Status.INFEASIBLE
    nearest = _ask(run, "PIQP", _load(run, "solver.exact.quadratic").nearest, signs)
    if solved(nearest):
        return Status.FEASIBLE
    if nearest.elevations is not None:
        run.to_tolerance("CycP+ polish")
        if run.feasible:
            return Status.FEASIBLE
    last = linear() if first is None or nearest.elevations is not None else first
    return Status.INFEASIBLE if last.infeasible else Status.FEASIBLE if solved(last) else Status.UNDECIDED


def _directed(run: Run, name: str, signs: Array) -> Status:
    run.road.direct(signs)
    ending = run.to_tolerance(name)
    return Status.FEASIBLE if ending is Ending.REACHED else _exactly(run, signs, ending)


def _rescue(run: Run, time_limit: float) -> Status:
    """Under a minimum grade: solve without it, choose which segments rise, and solve with that choice."""
    problem = run.problem
    if _directed(run, "CycP+ without minimum grade", np.zeros(len(run.elevations) - 1)) is Status.INFEASIBLE:
        return Status.INFEASIBLE
    if run.feasible:
        return Status.FEASIBLE
    relaxed = run.elevations
    for signs in _load(run, "solver.signs").likely_signs(problem, relaxed):
        run.road.write(relaxed)
        _directed(run, "CycP+ with chosen directions", signs)
        if run.feasible:
            return Status.FEASIBLE
    answer = _ask(run, "HiGHS MIP", _load(run, "solver.exact.highs").any_directions, time_limit)
    if answer.elevations is None:
        return Status.INFEASIBLE if answer.infeasible else Status.UNDECIDED
    # The integer program's road is any at all. Keep its directions, and look for the nearest road with them.
    signs = np.where(np.diff(answer.elevations) > 0, 1.0, -1.0) * (problem.min_grade > 0)
    run.road.direct(signs)
    _exactly(run, signs, Ending.SLOW)
    return Status.FEASIBLE if run.feasible else Status.UNDECIDED
