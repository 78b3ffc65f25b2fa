"""Running the whole study on every core."""

import os
import signal
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

from solver import METHODS
from solver.arrays import Array
from solver.study import report
from solver.study.experiment import Experiment
from solver.study.measures import relative_proximity
from solver.study.problems import COUNT, cases
from solver.study.trials import SOLVERS, Trial, compile_method, run_case

Advance = Callable[[str, int, int], object]  # what is being done, how much of it is done, and of how much
Outcome = tuple[list[Trial], dict[str, Array]]


def _all(
    pool: Executor, what: str, work: Callable[..., Any], jobs: Sequence[Any], advance: Advance
) -> list[Any]:
    futures = [pool.submit(work, *job) for job in jobs]
    advance(what, 0, len(jobs))
    for done, future in enumerate(as_completed(futures), 1):
        future.result()  # a failure should end the study now
        advance(what, done, len(jobs))
    return [future.result() for future in futures]


def experiments_from(outcomes: Sequence[Outcome]) -> list[Experiment]:
    groups: dict[str, dict[bool, dict[str, list[Trial]]]] = defaultdict(lambda: {True: {}, False: {}})
    squares: dict[tuple[bool, str], list[Array]] = defaultdict(list)
    for trials, curves in outcomes:
        for trial in trials:
            groups[trial.group][trial.convex].setdefault(trial.name, []).append(trial)
        for name, curve in curves.items():
            squares[trials[0].convex, name].append(curve)
    return [
        Experiment(
            group,
            convex,
            trials,
            {
                name: relative_proximity(np.array(squares[convex, name]))
                for name in trials
                if group != SOLVERS
            },
        )
        for group, kinds in groups.items()
        for convex, trials in kinds.items()
    ]


def run_study(folder: Path, count: int = COUNT, seed: int = 0, advance: Advance = lambda *_: None) -> Path:
    """Run `count` of the problems, convex and not, and write the results. Returns the report's path."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Processes, because GLPK and PIQP hold the GIL. They leave Ctrl+C to this one.
    pool = ProcessPoolExecutor(cores, get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        _all(pool, "Compiling", compile_method, [(name,) for name in METHODS], advance)
        # The longest first, so that no core idles at the end.
        jobs = [(case, convex) for case in reversed(cases(seed, count)) for convex in (False, True)]
        outcomes = _all(pool, "Solving", run_case, jobs, advance)
    finally:
        pool.shutdown(cancel_futures=True)
    advance("Writing", 0, 1)
    path = report.write(experiments_from(outcomes[::-1]), seed, folder)
    advance("Writing", 1, 1)
    return path
