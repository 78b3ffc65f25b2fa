"""The nearest road, by PIQP's interior-point method."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np
import piqp
from scipy import sparse

from solver.arrays import Array
from solver.exact.answer import Answer
from solver.exact.rows import rows_of
from solver.problem import Problem

# PIQP holds the GIL and cannot be interrupted. Above this many stations, a caller that is watching would be
# frozen for several frames, so PIQP gets a process of its own.
_LONG = 5000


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
    if stop is not None and len(problem.start) > _LONG:
        return _in_process((problem, signs, tolerance), stop)
    solver, base = model(problem, signs)
    solver.settings.eps_abs = min(1e-8, tolerance / 10)
    solver.settings.max_iter = 100
    solved = solver.solve() == piqp.PIQP_SOLVED
    elevations = base + solver.result.x
    return Answer(
        elevations if solved and np.isfinite(elevations).all() else None, False, solver.result.info.iter
    )


def _in_process(question: tuple[Problem, Array, float], stop: Event) -> Answer:
    """A plain subprocess: multiprocessing would import the caller's main script a second time."""
    path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path},
        )
    except OSError:
        return nearest(*question, None)
    with child, ThreadPoolExecutor(1) as pool:
        reply = pool.submit(child.communicate, pickle.dumps(question))
        while not wait([reply], timeout=0.005).done:
            if stop.is_set():
                child.kill()
    if stop.is_set():
        return Answer()
    return pickle.loads(reply.result()[0]) if child.returncode == 0 else nearest(*question, None)


if __name__ == "__main__":
    problem, signs, tolerance = pickle.load(sys.stdin.buffer)
    pickle.dump(nearest(problem, signs, tolerance, None), sys.stdout.buffer)
