from dataclasses import replace
from itertools import count, product

import numpy as np
import piqp
import pytest
from hypothesis import given, settings

from solver import Problem, Strips, nearest, solve
from solver.banded import road
from solver.study import piqp_model
from solver.study.problems import cases
from tests.solver.reference import RECORDED, breach, dense_road, names, problems, recorded_problem, verdict


def by_piqp(problem, signs=None):
    """The nearest road, or None."""
    arguments, road_of = piqp_model.matrices(problem, signs)
    if not len(arguments[1]):
        return None
    solver = piqp.SparseSolver()
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-10
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-12
    solver.setup(*arguments)
    return road_of(solver) if solver.solve() == piqp.PIQP_SOLVED else None


def distance(problem, elevations):
    return np.linalg.norm(elevations - problem.start)


def test_it_finds_the_independently_recorded_road():
    result = nearest(recorded_problem())
    assert (result.status, result.is_nearest, names(result)) == ("feasible", True, ["Interior point"])
    assert result.elevations == pytest.approx(RECORDED[0]["nearest"], abs=1e-5)


def test_it_agrees_with_piqp_on_the_papers_problems_and_on_a_dense_road():
    for problem in [case.problem() for case in cases(count=40)] + [dense_road(600)]:
        result = nearest(problem, tolerance=1e-8)
        assert result.is_nearest and breach(problem, result.elevations) <= 1e-8
        assert result.elevations == pytest.approx(by_piqp(problem), abs=3e-4)


@settings(max_examples=150)
@given(problem=problems(sizes=(2, 3, 4, 5, 9, 20, 49), strips=True))
def test_the_verdict_is_highs_and_the_road_is_piqps(problem):
    result = nearest(problem, tolerance=1e-8)
    assert result.status == verdict(problem)
    assert np.isfinite(result.elevations).all()
    if result.status != "feasible":
        assert not result.is_nearest
        return
    assert breach(problem, result.elevations) <= 1e-8
    assert result.is_nearest or problem.min_grade.any()
    if result.is_nearest and (theirs := by_piqp(problem)) is not None:
        assert result.elevations == pytest.approx(theirs, abs=3e-4)


@pytest.mark.parametrize("seed", range(30))
def test_a_road_with_no_room_at_all_is_found_and_a_millimetre_less_is_refuted(seed):
    """Between two pins the grade must be the maximum throughout, and strips say so a second time."""
    random = np.random.default_rng(seed)
    n = int(random.integers(12, 200))
    t = random.uniform(2, 200, n).cumsum()
    line = 2000 * (seed % 2) + 0.04 * t
    inside = np.arange(3, n - 5)
    strips = Strips(
        inside, np.tile([0.5, 0.5, 0], (len(inside), 1)), (line[inside] + line[inside + 1]) / 2, np.inf
    )
    pins = {2: line[2], n - 3: line[n - 3]}
    tight = Problem(t, line + random.normal(0, 5, n), pins, 0.04, 0, -0.002, 0.002 * (seed % 3), strips)
    result = nearest(tight, tolerance=1e-8)
    assert result.is_nearest and result.elevations[2:-2] == pytest.approx(line[2:-2], abs=1e-5)
    assert nearest(replace(tight, strips=replace_lower(strips, 1e-3)), tolerance=1e-8).status == "infeasible"


def replace_lower(strips, more):
    return Strips(strips.first, strips.weights, strips.lower + more, strips.upper)


def test_under_a_minimum_grade_it_claims_the_nearest_road_only_when_it_has_it():
    claims = set()
    for seed in range(12):
        start = np.random.default_rng(seed).normal(0, 1.5, 5)
        problem = Problem(100.0 * np.arange(5), start, {}, 0.02, 0.005, -0.03, 0.03)
        roads = [by_piqp(problem, np.array(signs)) for signs in product([-1.0, 1.0], repeat=4)]
        least = min(distance(problem, road) for road in roads if road is not None)
        result = nearest(problem)
        assert result.status == "feasible" and breach(problem, result.elevations) <= 1e-6
        assert not result.is_nearest or distance(problem, result.elevations) == pytest.approx(least, abs=1e-5)
        assert result.is_nearest or names(result)[-1] == "Interior point with chosen directions"
        claims.add(result.is_nearest)
    assert claims == {True, False}


def test_when_the_search_fails_it_says_so_and_highs_decides(monkeypatch):
    monkeypatch.setattr(road, "nearest_road", lambda *_: (None, 7))
    problem = dense_road(200)
    for result in nearest(problem), solve(problem):
        assert names(result)[-2:] == ["Interior point, not converged", "HiGHS LP"]
        assert (result.status, result.is_nearest) == ("feasible", False)
        assert breach(problem, result.elevations) <= 1e-6


def test_a_feasible_start_is_its_own_nearest_road():
    result = nearest(Problem([0, 100, 200], [0.1, 4.1, 8.1], {0: 0.1}, 0.04))
    assert (result.is_nearest, result.iterations, result.elevations.tolist()) == (True, 0, [0.1, 4.1, 8.1])


def test_cancel_reaches_into_the_search():
    asked = count()
    result = nearest(dense_road(20_000), cancel=lambda: next(asked) > 3)
    assert (result.status, result.is_nearest, names(result)) == ("cancelled", False, ["Interior point"])


def test_its_arguments_are_checked():
    with pytest.raises(ValueError, match="must be a Problem"):
        nearest([1, 2])
    with pytest.raises(ValueError, match="tolerance is 0"):
        nearest(recorded_problem(), tolerance=0)
