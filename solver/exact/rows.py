"""A problem's constraints as the rows of a linear model."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array, Indices
from solver.problem import Problem

# An integer program needs a finite maximum grade. Where the problem has none, it gets this one.
CLIFF = 100.0


class ChangeRows(NamedTuple):
    """lower ≤ Σ weights · change[columns] ≤ upper, where the change is from the start with its pins set.

    The grades come first, one row a segment. Rows are scaled to weights near 1, and `scale` is what one unit
    of the problem's tolerance comes to in each.
    """

    base: Array
    columns: Indices
    weights: Array
    lower: Array
    upper: Array
    scale: Array

    def compressed(self, keep: Indices | slice = slice(None)) -> tuple[Array, Indices, Indices]:
        """The values, column indices and row starts of the chosen rows, without their zeros."""
        weights = self.weights[keep]
        used = weights != 0
        return weights[used], self.columns[keep][used], np.concatenate([[0], used.sum(axis=1).cumsum()])

    def split(self) -> "ChangeRows":
        """The same rows with each change as a rise less a fall. The falls are new columns, after the rest."""
        n = len(self.base)
        first_fall = max(n, self.columns.max() + 1)
        falls = np.where(self.columns < n, -self.weights, 0.0)
        columns = np.hstack([self.columns, self.columns + first_fall])
        return self._replace(columns=columns, weights=np.hstack([self.weights, falls]))


def free_changes(problem: Problem) -> Array:
    """How far each elevation may move from the base: without limit, or not at all if it is pinned."""
    reach = np.full(len(problem.start), np.inf)
    reach[list(problem.pins)] = 0.0
    return reach


def rows_of(problem: Problem, signs: Array) -> ChangeRows:
    """The convex problem in which a segment rises (1), falls (−1), or has no minimum grade (0)."""
    n = len(problem.start)
    run = np.diff(problem.stations)
    behind, ahead = run[:-1], run[1:]
    span = behind + ahead
    first = [np.arange(n - 1), np.arange(n - 2)]
    weights = [
        np.broadcast_to([-1.0, 1.0, 0.0], (n - 1, 3)),
        np.column_stack([ahead / span, np.full(n - 2, -1.0), behind / span]),
    ]
    scales = [run, behind * ahead / span]
    lower = [np.where(signs > 0, problem.min_grade, -problem.max_grade), problem.min_grade_change]
    upper = [np.where(signs < 0, -problem.min_grade, problem.max_grade), problem.max_grade_change]
    if (strips := problem.strips) is not None:
        size = np.abs(strips.weights).max(axis=1)
        size[size < 1e-100] = 1.0
        first.append(strips.first)
        weights.append(strips.weights / size[:, None])
        scales.append(1 / size)
        lower.append(strips.lower)
        upper.append(strips.upper)
    base = problem.start.copy()
    base[list(problem.pins)] = list(problem.pins.values())
    columns = np.minimum(np.concatenate(first)[:, None] + np.arange(3), n - 1)
    matrix, scale = np.concatenate(weights), np.concatenate(scales)
    at_base = np.einsum("ij,ij->i", matrix, base[columns])
    return ChangeRows(
        base,
        columns,
        matrix,
        np.concatenate(lower) * scale - at_base,
        np.concatenate(upper) * scale - at_base,
        scale,
    )


def rows_with_binaries(problem: Problem) -> tuple[ChangeRows, NDArray[np.int32]]:
    """The whole problem, and the columns of its binaries, which follow the stations'.

    Each segment with a minimum grade gets a binary z, 1 if it rises: −α ≤ rise − (α + β) z ≤ −β.
    """
    drained = np.flatnonzero(problem.min_grade > 0)
    rows = rows_of(problem, np.where(problem.min_grade > 0, -1.0, 0.0))
    flattest, run = problem.min_grade[drained], rows.scale[drained]
    steepest = np.minimum(problem.max_grade[drained], CLIFF + flattest)
    rows.lower[drained] = rows.upper[drained] - (steepest - flattest) * run
    rows.columns[drained, 2] = binaries = len(rows.base) + np.arange(len(drained), dtype=np.int32)
    rows.weights[drained, 2] = -(steepest + flattest) * run
    return rows, binaries
