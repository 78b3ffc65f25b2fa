"""PIQP, the fastest general solver tried for the nearest road: a peer in the study, and the tests' judge."""

from collections.abc import Callable
from typing import Any

import numpy as np
import piqp
from scipy import sparse

from solver.arrays import Array
from solver.exact.rows import free_changes, rows_of
from solver.problem import Problem


def matrices(problem: Problem, signs: Array | None = None) -> tuple[tuple[Any, ...], Callable[[Any], Array]]:
    """The arguments of PIQP's `setup` for the least squared change, and what reads its road afterwards.

    The pins are taken out of the unknowns, which PIQP solves faster than equations for them.
    """
    rows = rows_of(problem, np.zeros(len(problem.min_grade)) if signs is None else signs)
    free = np.flatnonzero(free_changes(problem))
    matrix = sparse.csr_matrix(rows.compressed(), shape=(len(rows.lower), len(rows.base)))[:, free]
    equal = rows.lower == rows.upper
    ranged = ~equal & (np.isfinite(rows.lower) | np.isfinite(rows.upper))

    def road(solver: Any) -> Array:
        elevations = rows.base.copy()
        elevations[free] += solver.result.x
        return elevations

    cost = sparse.identity(len(free), format="csc"), np.zeros(len(free))
    limits = matrix[ranged].tocsc(), rows.lower[ranged], rows.upper[ranged]
    return (*cost, matrix[equal].tocsc(), rows.lower[equal], *limits), road


def fastest_solver() -> Any:
    """Of PIQP's sparse factorisations, the condensed one is the fastest on roads, by up to twice."""
    solver = piqp.SparseSolver()
    solver.settings.kkt_solver = piqp.KKTSolver.sparse_ldlt_cond
    solver.settings.preconditioner_iter = 0  # the rows are scaled already
    return solver
