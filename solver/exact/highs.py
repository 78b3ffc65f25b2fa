"""Linear and integer programs, by HiGHS. Its verdict of infeasibility is the proof that a solve reports."""

from threading import Event
from typing import Any

import highspy
import numpy as np

from solver.arrays import Array
from solver.exact.answer import Answer
from solver.exact.rows import CLIFF, ChangeRows, free_changes, rows_of, rows_with_binaries
from solver.problem import Problem


def _program(rows: ChangeRows, cost: Array, lower: Array, upper: Array, slack: float) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # with more, it can crash or hang on Windows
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
    """Return HiGHS set up to find any road, and the elevations that its first n columns are added to."""
    rows, binaries = rows_with_binaries(problem)
    reach = free_changes(problem)
    lower, upper = np.append(-reach, np.zeros(len(binaries))), np.append(reach, np.ones(len(binaries)))
    highs = _program(rows, np.zeros(len(lower)), lower, upper, slack)
    if len(binaries):
        highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), dtype=np.uint8))
    return highs, rows.base


def _run(highs: Any, stop: Event | None) -> tuple[Array | None, bool]:
    """Return the solution if there is one, and whether there is proved to be none."""
    if stop is not None:

        def interrupt(event: Any) -> None:
            if stop.is_set():
                event.interrupt()

        highs.cbSimplexInterrupt.subscribe(interrupt)
        highs.cbMipInterrupt.subscribe(interrupt)
    if highs.run() == highspy.HighsStatus.kError:
        # The caller has run HiGHS with more threads, and it refuses to change their number.
        highs.setOptionValue("threads", 0)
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
    highs = _program(
        rows.split(), np.ones(2 * n), np.zeros(2 * n), np.tile(free_changes(problem), 2), tolerance / 2
    )
    accuracy = np.clip(tolerance * rows.scale.min() / 4, 1e-10, 1e-7)  # from HiGHS's finest to its default
    highs.setOptionValue("primal_feasibility_tolerance", float(accuracy))
    highs.setOptionValue("presolve", "off")
    change, infeasible = _run(highs, stop)
    elevations = None if change is None else rows.base + change[:n] - change[n:]
    return Answer(elevations, infeasible, max(0, highs.getInfo().simplex_iteration_count))


def any_directions(problem: Problem, time_limit: float, tolerance: float, stop: Event | None) -> Answer:
    """Any road that keeps the minimum grade, or a proof that there is none. Its iterations are nodes."""
    highs, base = feasibility_program(problem, tolerance / 2)
    highs.setOptionValue("time_limit", float(time_limit))
    change, infeasible = _run(highs, stop)
    capped = ((problem.min_grade > 0) & (problem.max_grade > CLIFF + problem.min_grade)).any()
    elevations = None if change is None else base + change[: len(base)]
    return Answer(elevations, infeasible and not capped, max(0, highs.getInfo().mip_node_count))
