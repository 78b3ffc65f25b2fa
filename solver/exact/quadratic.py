"""The nearest road, by PIQP's interior-point method."""

from threading import Event
from typing import Any

import numpy as np
import piqp
from scipy import sparse

from solver.arrays import Array
from solver.exact.answer import Answer
from solver.exact.rows import rows_of
from solver.problem import Problem


def model(problem: Problem, signs: Array) -> tuple[Any, Array]:
    """Return PIQP set up for the least squared change, and the elevations that the change is from."""
    rows = rows_of(problem, signs)
    n = len(rows.base)
    pins = np.fromiter(problem.pins, dtype=np.int64)
    equal = rows.lower == rows.upper
    ranged = np.flatnonzero(~equal & (np.isfinite(rows.lower) | np.isfinite(rows.upper)))
    fixed = sparse.csr_matrix((np.ones(len(pins)), pins, np.arange(len(pins) + 1)), shape=(len(pins), n))
    if equal.any():
        level = sparse.csr_matrix(rows.compressed(np.flatnonzero(equal)), shape=(equal.sum(), n))
        fixed = sparse.vstack([fixed, level])
    solver = piqp.SparseSolver()
    solver.setup(
        sparse.csc_matrix((np.ones(n), np.arange(n), np.arange(n + 1)), shape=(n, n)),
        np.zeros(n),
        fixed.tocsc(),
        np.concatenate([np.zeros(len(pins)), rows.lower[equal]]),
        sparse.csr_matrix(rows.compressed(ranged), shape=(len(ranged), n)).tocsc(),
        rows.lower[ranged],
        rows.upper[ranged],
    )
    return solver, rows.base


def nearest(problem: Problem, signs: Array, tolerance: float, stop: Event | None) -> Answer:
    """PIQP's word that a problem is infeasible rests on thresholds, so it is not passed on as a proof."""
    solver, base = model(problem, signs)
    solver.settings.eps_abs = min(1e-8, tolerance / 10)
    solver.settings.max_iter = 100
    solved = solver.solve() == piqp.PIQP_SOLVED
    elevations = base + solver.result.x
    return Answer(
        elevations if solved and np.isfinite(elevations).all() else None, False, solver.result.info.iter
    )
