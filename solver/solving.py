"""`solve`, the public entry: it checks its arguments and leaves the rest to `solver.stages`."""

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module
from time import perf_counter

import numpy as np

from solver.methods.catalogue import method_named
from solver.problem import Problem
from solver.result import Progress, Result, Stage, Status

# These load numba, so they wait until needed. An import statement in `solve` would cost a microsecond a call.
_module = cache(import_module)
_FEASIBLE = Status.FEASIBLE
_SHORT = 1000  # stations. On a longer road the shortcut saves too little to risk its failing.


def solve(
    problem: Problem,
    method: str = "CycP+",
    *,
    finish: bool = True,
    tolerance: float = 1e-6,
    time_limit: float = 10.0,
    progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
    record: bool = False,
) -> Result:
    """Find elevations near the start that meet the constraints, or prove that there are none.

    The named method runs to the paper's stop rule, CycP+ goes on from there to the tolerance, and if that
    stalls an exact solver decides. The result's stages say which of them ran. A feasible start comes back
    unchanged. The first use of a method compiles it, which takes seconds and cannot be cancelled.

    Args:
        problem: The start and the constraints.
        method: A name from `METHODS`.
        finish: If false, the named method runs alone and its last iterate is returned as it stands.
        tolerance: How far a grade, a grade change or a strip may pass its limit. Pins hold exactly.
        time_limit: Seconds for the integer program that is the last resort under a minimum grade.
        progress: Called about sixty times a second at most, on this thread.
        cancel: Asked about every millisecond, on this thread. Returning true ends the solve as "cancelled".
        record: Whether to keep the result's `trace`.
    """
    chosen = method_named(method)
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a Problem, not {type(problem).__name__}")
    try:
        if not 0 < tolerance < math.inf:
            raise ValueError(f"tolerance is {tolerance}; it must be a finite number above zero")
        if not time_limit >= 0:
            raise ValueError(f"time_limit is {time_limit}; it must be zero or more seconds")
    except TypeError:
        raise ValueError(
            f"tolerance ({tolerance!r}) and time_limit ({time_limit!r}) must be numbers"
        ) from None
    if not (progress is None or callable(progress)) or not (cancel is None or callable(cancel)):
        raise ValueError("progress and cancel must each be a function, or None")
    if method == "CycP+" and finish and not record and progress is cancel is problem.strips is None:
        result = _at_once(problem, float(tolerance)) if len(problem.start) <= _SHORT else None
        if result is not None:
            return result
    stages = _module("solver.stages")
    run = stages.Run(problem, chosen, finish, float(tolerance), progress, cancel, record)
    return run.result(stages.carry_out(run, time_limit))


def _at_once(problem: Problem, tolerance: float) -> Result | None:
    """Try the shortcut. Its two stages share its time by their iterations."""
    two_stages = _module("solver.kernels.shortcut").two_stages
    began = perf_counter()
    elevations = np.empty(len(problem.start))
    first, second = two_stages(problem._table, tolerance, elevations)
    if first < 0:
        return None
    seconds = perf_counter() - began
    each = seconds / (first + second)
    named = Stage("CycP+", first, first * each)
    stages = (named, Stage("CycP+ finish", second, second * each)) if second else (named,)
    return Result(elevations, _FEASIBLE, first, stages, seconds)
