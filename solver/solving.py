"""`solve` and `nearest`, which check their arguments and leave the rest to `solver.stages`."""

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module

from solver.methods.catalogue import method_named
from solver.problem import Problem
from solver.result import Progress, Result

# These load numba, so they wait until needed. An import statement in `solve` would cost a microsecond a call.
_module = cache(import_module)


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
    is slow an exact solver ends it. The result's stages say which of them ran. A feasible start comes back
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
    _check(problem, tolerance, time_limit, progress, cancel)
    stages = _module("solver.stages")
    run = stages.Run(problem, chosen, bool(finish), float(tolerance), progress, cancel, record)
    return stages.any_road(run, chosen, time_limit)


def nearest(
    problem: Problem,
    *,
    tolerance: float = 1e-6,
    time_limit: float = 10.0,
    progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
    record: bool = False,
) -> Result:
    """Find the elevations with the least sum of squared changes from the start, or prove there are none.

    The result's `is_nearest` is true when its road is that one. Two cases give a feasible road that may not
    be. Where a minimum grade binds, the road is the nearest with the directions chosen for its segments. And
    if the interior-point search does not converge, its stage says so, and HiGHS decides.

    The arguments are those of `solve`.
    """
    _check(problem, tolerance, time_limit, progress, cancel)
    stages = _module("solver.stages")
    run = stages.Run(problem, None, True, float(tolerance), progress, cancel, record)
    return stages.nearest_road(run, time_limit)


def _check(problem: Problem, tolerance: float, time_limit: float, progress: object, cancel: object) -> None:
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
