"""Linear and integer programs, by HiGHS. Its verdict of infeasibility is the proof that a solve reports."""

from threading import Event
from typing import Any

import highspy
import numpy as np

from solver.arrays import Array
from solver.exact.answer import Answer
from solver.exact.rows import Rows, rows_of
from solver.problem import Problem

# An integer program needs a finite maximum grade. Where the problem has none, it gets this one.
_CLIFF = 100.0


def _free_changes(problem: Problem) -> Array:
    """How far each elevation may move from the base: without limit, or not at all if it is pinned."""
    reach = np.full(len(problem.start), np.inf)
    reach[list(problem.pins)] = 0.0
    return reach


def _program(rows: Rows, cost: Array, lower: Array, upper: Array, slack: float) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(len(cost), lower, upper)
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    values, columns, starts = rows.compressed()
    margin = slack * rows.scale
    highs.addRows(
        len(margin),
        rows.lower - margin,
        rows.upper + margin,
        len(values),
        starts[:-1].astype(np.int32),
        columns.astype(np.int32),
        values,
    )
    return highs


def feasibility_program(problem: Problem, slack: float = 0.0) -> tuple[Any, Array]:
    """Return HiGHS set up to find any road, and the elevations that its first n columns are added to.

    Each segment with a minimum grade gets a binary z, 1 if it rises: −α ≤ rise − (α + β) z ≤ −β.
    """
    n = len(problem.start)
    drained = np.flatnonzero(problem.min_grade > 0)
    rows = rows_of(problem, np.where(problem.min_grade > 0, -1.0, 0.0))
    steepest = np.minimum(problem.max_grade, _CLIFF + problem.min_grade)[drained]
    rows.lower[drained] = rows.upper[drained] - (steepest - problem.min_grade[drained]) * rows.scale[drained]
    rows.columns[drained, 2] = binaries = n + np.arange(len(drained), dtype=np.int32)
    rows.weights[drained, 2] = -(steepest + problem.min_grade[drained]) * rows.scale[drained]
    reach = _free_changes(problem)
    lower, upper = np.append(-reach, np.zeros(len(drained))), np.append(reach, np.ones(len(drained)))
    highs = _program(rows, np.zeros(len(lower)), lower, upper, slack)
    if len(drained):
        highs.changeColsIntegrality(len(drained), binaries, np.ones(len(drained), dtype=np.uint8))
    return highs, rows.base


def _run(highs: Any, stop: Event | None) -> tuple[Array | None, bool]:
    """Return the solution if there is one, and whether there is proved to be none."""
    if stop is not None:

        def interrupt(event: Any) -> None:
            if stop.is_set():
                event.interrupt()

        highs.cbSimplexInterrupt.subscribe(interrupt)
        highs.cbMipInterrupt.subscribe(interrupt)
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        return np.array(highs.getSolution().col_value), False
    # Neither program can be unbounded, so "unbounded or infeasible" means the latter.
    return None, status in (
        highspy.HighsModelStatus.kInfeasible,
        highspy.HighsModelStatus.kUnboundedOrInfeasible,
    )


def least_change(problem: Problem, signs: Array, tolerance: float, stop: Event | None) -> Answer:
    """The road with the least total change, as rises less falls, or a proof that there is none.

    The limits are widened by half the tolerance, so that rounding cannot prove a tight problem infeasible.
    """
    rows = rows_of(problem, signs)
    n = len(rows.base)
    split = rows._replace(
        columns=np.hstack([rows.columns, rows.columns + n]), weights=np.hstack([rows.weights, -rows.weights])
    )
    highs = _program(
        split, np.ones(2 * n), np.zeros(2 * n), np.tile(_free_changes(problem), 2), tolerance / 2
    )
    highs.setOptionValue(
        "primal_feasibility_tolerance", float(np.clip(tolerance * rows.scale.min() / 4, 1e-10, 1e-7))
    )
    highs.setOptionValue("presolve", "off")
    change, infeasible = _run(highs, stop)
    elevations = None if change is None else rows.base + change[:n] - change[n:]
    return Answer(elevations, infeasible, max(0, highs.getInfo().simplex_iteration_count))


def any_directions(problem: Problem, time_limit: float, tolerance: float, stop: Event | None) -> Answer:
    """Any road that keeps the minimum grade, or a proof that there is none. Its iterations are nodes."""
    highs, base = feasibility_program(problem, tolerance / 2)
    highs.setOptionValue("time_limit", float(time_limit))
    change, infeasible = _run(highs, stop)
    capped = ((problem.min_grade > 0) & (problem.max_grade > _CLIFF + problem.min_grade)).any()
    elevations = None if change is None else base + change[: len(base)]
    return Answer(elevations, infeasible and not capped, max(0, highs.getInfo().mip_node_count))
