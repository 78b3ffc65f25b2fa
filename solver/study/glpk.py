"""The paper's baseline: GLPK with no objective (GLPK0), or with the least ‖x − v‖₁ (GLPK1)."""

import math
from time import perf_counter
from typing import Any

import numpy as np
import swiglpk as glp

from solver.arrays import Array
from solver.exact.rows import free_changes, rows_with_binaries
from solver.problem import Problem


def _bounds(lower: float, upper: float) -> tuple[int, float, float]:
    if lower == -math.inf:
        return glp.GLP_FR if upper == math.inf else glp.GLP_UP, lower, upper
    return glp.GLP_LO if upper == math.inf else glp.GLP_FX if lower == upper else glp.GLP_DB, lower, upper


def _build(program: Any, problem: Problem, least_change: bool) -> tuple[Array, int]:
    """Fill in the program, whose rows and columns count from 1. Return its base and its count of binaries."""
    rows, binaries = rows_with_binaries(problem)
    reach = free_changes(problem).tolist()
    changes = [(0.0 if least_change else -far, far) for far in reach]
    columns = changes + [(0.0, 1.0)] * len(binaries)
    if least_change:
        rows, columns = rows.split(), columns + changes
    glp.glp_add_cols(program, len(columns))
    for j, bounds in enumerate(columns):
        glp.glp_set_col_bnds(program, j + 1, *_bounds(*bounds))
        if len(reach) <= j < len(reach) + len(binaries):
            glp.glp_set_col_kind(program, j + 1, glp.GLP_BV)
        else:
            glp.glp_set_obj_coef(program, j + 1, float(least_change))
    glp.glp_add_rows(program, len(rows.lower))
    values, places, starts = rows.compressed()
    for i, bounds in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
        glp.glp_set_row_bnds(program, i + 1, *_bounds(*bounds))
        count = int(starts[i + 1] - starts[i])
        indices, weights = glp.intArray(count + 1), glp.doubleArray(count + 1)
        for k in range(count):
            indices[k + 1], weights[k + 1] = int(places[starts[i] + k]) + 1, float(values[starts[i] + k])
        glp.glp_set_mat_row(program, i + 1, count, indices, weights)
    return rows.base, len(binaries)


def solve(problem: Problem, least_change: bool, time_limit: float) -> tuple[Array | None, bool, int, float]:
    """Return the road if GLPK finished, whether it timed out, its simplex iterations, and its seconds."""
    glp.glp_term_out(glp.GLP_OFF)
    program = glp.glp_create_prob()
    try:
        base, binaries = _build(program, problem, least_change)
        simplex, branching = glp.glp_smcp(), glp.glp_iocp()
        glp.glp_init_smcp(simplex)
        glp.glp_init_iocp(branching)
        simplex.tm_lim = branching.tm_lim = round(1000 * time_limit)
        # As GLPK's own command line does. Without it, GLPK 5.0 calls many of these programs infeasible.
        branching.presolve = glp.GLP_ON
        began = perf_counter()
        if binaries:
            code, status, value = glp.glp_intopt(program, branching), glp.glp_mip_status, glp.glp_mip_col_val
        else:
            code, status, value = glp.glp_simplex(program, simplex), glp.glp_get_status, glp.glp_get_col_prim
        seconds = perf_counter() - began
        point = None
        if code == 0 and status(program) == glp.GLP_OPT:
            columns = np.array([value(program, j + 1) for j in range(glp.glp_get_num_cols(program))])
            point = base + columns[: len(base)] - (columns[len(base) + binaries :] if least_change else 0)
        return point, code == glp.GLP_ETMLIM, glp.glp_get_it_cnt(program), seconds
    finally:
        glp.glp_delete_prob(program)
