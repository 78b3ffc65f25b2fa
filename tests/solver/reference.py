"""The problem's definitions written out plainly, and synthetic problems, to hold the solver to."""

import json
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from solver import Problem, Projectors, Strips, iterate
from solver.six_sets import onto_strip, six_projectors
from solver.study.problems import road_problem

# Iterates of all twenty methods on two problems, from an independent implementation.
RECORDED = json.loads(Path(__file__).with_name("iterates.json").read_text())


def recorded_problem(index=0, **changes):
    arguments = RECORDED[index]["problem"]
    return Problem(**arguments | {"pins": {int(i): y for i, y in arguments["pins"].items()}} | changes)


def dense_road(segments=1500):
    """Synthetic hills with a PVI every 10 m, on which CycP+ needs tens of thousands of sweeps."""
    t = 10.0 * np.arange(segments + 1)
    return road_problem(np.diff(t), 60 * np.sin(t / 700) + 20 * np.sin(t / 170), 100)


def names(result):
    return [stage.name for stage in result.stages]


def first(count, problem, method):
    return np.array(list(islice(iterate(problem, method), count)))


def strip_matrix(problem):
    matrix = np.zeros((len(problem.strips), len(problem.start) + 2))
    for row, i, weights in zip(matrix, problem.strips.first, problem.strips.weights, strict=True):
        row[i : i + 3] = weights
    return matrix[:, :-2]


def breach(problem, x):
    """The worst breach of any limit, or infinity if a pin is missed at all."""
    if any(x[i] != y for i, y in problem.pins.items()) or not np.isfinite(x).all():
        return np.inf
    grades = np.diff(x) / np.diff(problem.stations)
    changes = np.diff(grades)
    excesses = [abs(grades) - problem.max_grade, problem.min_grade - abs(grades)]
    excesses += [changes - problem.max_grade_change, problem.min_grade_change - changes]
    if problem.strips:
        values = strip_matrix(problem) @ x
        excesses += [values - problem.strips.upper, problem.strips.lower - values]
    return np.concatenate(excesses).max()


def verdict(problem):
    """By a dense integer program on the elevations themselves. The maximum grade must be finite."""
    n = len(problem.start)
    grade = np.diff(np.eye(n), axis=0) / np.diff(problem.stations)[:, None]
    alpha, beta = problem.max_grade, problem.min_grade
    blocks = [(np.diff(grade, axis=0), problem.min_grade_change, problem.max_grade_change)]
    if problem.strips:
        blocks.append((strip_matrix(problem), problem.strips.lower, problem.strips.upper))
    blocks = [(np.pad(rows, ((0, 0), (0, n - 1))), *bounds) for rows, *bounds in blocks if len(rows)]
    blocks.append((np.hstack([grade, -np.diag(alpha + beta)]), -alpha, -beta))
    lower, upper = np.append([-np.inf] * n, [0] * (n - 1)), np.append([np.inf] * n, [1] * (n - 1))
    for i, y in problem.pins.items():
        lower[i] = upper[i] = y
    result = milp(
        np.zeros(2 * n - 1),
        constraints=[LinearConstraint(*(1000 * part for part in block)) for block in blocks],
        bounds=Bounds(lower, upper),
        integrality=np.append([0] * n, beta > 0),
    )
    return {0: "feasible", 2: "infeasible"}[result.status]


def _onto_strips(problem, group, intrepid, x):
    rows, strips = strip_matrix(problem), problem.strips
    for r in group:
        x = onto_strip(x, rows[r], strips.lower[r], strips.upper[r], intrepid)
    return x


def plain_sets(problem, intrepid=False, strip_groups=()):
    """The six projectors, and then one for each group of strips."""
    further = [partial(_onto_strips, problem, group, intrepid) for group in strip_groups]
    return six_projectors(problem, intrepid) + further


def as_projectors(problem, strip_groups=()):
    return Projectors(problem.start, *(plain_sets(problem, kind, strip_groups) for kind in (False, True)))


@st.composite
def problems(draw, sizes=(2, 3, 4, 5, 9, 20, 47, 48, 49, 50, 97), strips=False, unbounded=False):
    """Synthetic roads, about half of them solvable. The sizes straddle the kernels' blocks of 48."""
    n = draw(st.sampled_from(sizes))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    runs = random.uniform(10, 200, n)
    start = draw(st.sampled_from([0, 2500])) + np.cumsum(random.normal(0, 0.035, n) * runs)
    pins = {i: start[i] for i in random.permutation(n)[: draw(st.integers(0, 5))]}
    crest, sag = draw(st.sampled_from([0.02, 0.003, 0, np.inf])) * random.uniform(0.5, 1, (2, n - 2))
    extra = None
    if strips and n > 2 and (count := draw(st.sampled_from([0, 1, 3, 60]))):
        places, weights = random.integers(0, min(n - 2, 6), count), random.dirichlet([1, 1, 1], count)
        level = (weights * start[places[:, None] + np.arange(3)]).sum(axis=1)
        below, above = random.choice(
            [0, 1, np.inf], (2, count), p=[1 / (count + 1), count / (count + 1) - 0.3, 0.3]
        )
        extra = Strips(places, weights, level - below, level + above)
    max_grade = draw(st.sampled_from([0.04, 0.012, np.inf] if unbounded else [0.04, 0.012]))
    return Problem(
        runs.cumsum(), start, pins, max_grade, draw(st.sampled_from([0, 0.005])), -crest, sag, extra
    )
