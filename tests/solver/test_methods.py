import numba
import numpy as np
import pytest
from hypothesis import given

from solver import METHODS, Problem, Strips, iterate, solve
from solver.kernels.layout import X
from solver.kernels.packed import PackedProblem
from solver.kernels.sets import _project
from solver.kernels.strips import lay_out_strips
from solver.six_sets import six_projectors
from tests.solver.reference import (
    RECORDED,
    as_projectors,
    breach,
    first,
    plain_sets,
    problems,
    recorded_problem,
    strip_matrix,
)

each_method = pytest.mark.parametrize("method", METHODS)


def test_the_catalogue_has_the_papers_methods_by_family():
    families = {
        "Feasibility": "CycP CycP+ ParP SaP ExParP ExAltP D-R",
        "Superiorized": "sCycP sCycP+ sParP sSaP sExParP sExAltP",
        "Best approximation": "H-W CycDyk ParDyk hCycP hParP hD-R baD-R",
    }
    expected = [(name, family) for family, names in families.items() for name in names.split()]
    assert [(name, method.family) for name, method in METHODS.items()] == expected


@each_method
@pytest.mark.parametrize("form", [lambda problem: problem, as_projectors], ids=["compiled", "own projectors"])
def test_iterates_match_an_independent_implementation(method, form):
    for index, recorded in enumerate(RECORDED):
        iterates = first(5, form(recorded_problem(index)), method)
        for k, expected in recorded["iterates"][method].items():
            assert iterates[int(k) - 1] == pytest.approx(expected, abs=1e-8)


@each_method
def test_every_method_ends_on_a_feasible_road_and_is_named_first(method):
    for problem in recorded_problem(0), recorded_problem(1):
        result = solve(problem, method)
        assert result.status == "feasible"
        assert breach(problem, result.elevations) <= 1e-6
        assert (result.stages[0].name, result.stages[0].iterations) == (method, result.iterations)


@each_method
def test_no_method_gives_nan_when_there_is_no_road(method):
    hump = Problem([0, 50, 100], [0, 1, 0], {0: 0, 1: 1, 2: 0}, 0.04, 0, -0.001, 0.001)
    for problem in hump, recorded_problem(min_grade_change=0, max_grade_change=0):
        assert np.isfinite(first(1500, problem, method)).all()
        result = solve(problem, method, record=True)
        assert result.status == "infeasible"
        assert np.isfinite(result.elevations).all() and np.isfinite(result.trace.proximity).all()
    assert np.isfinite(first(150, as_projectors(hump), method)).all()


@each_method
def test_every_method_honours_strips(method):
    weights = [[0.2, 0.6, 0.2], [0, 0.5, 0.5], [0.3, 0.7, 0], [1, 0, 0]]
    strips = Strips([1, 1, 5, 8], weights, [23, 23.5, -np.inf, 0], [23, np.inf, 24.2, 30])
    problem = recorded_problem(strips=strips)
    plain = as_projectors(problem, strip_groups=[[0, 2], [1, 3]])
    assert first(5, problem, method) == pytest.approx(first(5, plain, method), abs=1e-8)
    assert breach(problem, solve(problem, method).elevations) <= 1e-6


@pytest.mark.parametrize("method", ["CycDyk", "ParDyk", "baD-R"])
def test_best_approximation_approaches_the_nearest_road(method):
    assert first(4000, recorded_problem(), method)[-1] == pytest.approx(RECORDED[0]["nearest"], abs=1e-4)


def one_kernel(road, strips, starts, i, intrepid):
    _project((road, strips, starts), i, road[X], intrepid)


@pytest.fixture(scope="module")
def kernel():
    return numba.njit(one_kernel)


@given(problem=problems(unbounded=True))
def test_each_vector_kernel_is_its_plain_projector(kernel, problem):
    packed = PackedProblem(problem)
    for intrepid in False, True:
        for i, projector in enumerate(six_projectors(problem, intrepid)):
            packed.write(problem.start)
            kernel(packed.matrix, packed.strips, packed.starts, i, intrepid)
            assert packed.read() == pytest.approx(projector(problem.start), abs=1e-9)


@pytest.mark.parametrize("method", ["CycP", "CycP+", "ParP"])
@given(problem=problems(unbounded=True))
def test_the_vector_kernels_agree_with_the_plain_formulas(method, problem):
    assert first(2, problem, method) == pytest.approx(first(2, as_projectors(problem), method), abs=1e-8)


@given(problem=problems(sizes=(2, 3), unbounded=True))
def test_a_projection_is_the_nearest_point_of_its_set(problem):
    """With one constraint in force, one sweep is its projector. No sampled point of the set is nearer."""
    if len(problem.start) == 2:
        alone = Problem(problem.stations, problem.start, {}, problem.max_grade, problem.min_grade)
    else:
        changes = problem.min_grade_change, problem.max_grade_change
        alone = Problem(problem.stations, problem.start, {}, np.inf, 0, *changes)
    v, nearest = alone.start, next(iterate(alone, "CycP"))
    assert breach(alone, nearest) <= 1e-12
    assert breach(alone, next(iterate(alone, "CycP+"))) <= 1e-12
    others = nearest + np.random.default_rng(0).normal(size=(100, len(v))) * np.logspace(-2, 1, 100)[:, None]
    inside = [x for x in others if breach(alone, x) <= 0]
    assert all(np.linalg.norm(x - v) >= np.linalg.norm(nearest - v) - 1e-9 for x in inside)


@pytest.mark.parametrize(
    ("rise", "plain", "intrepid"),
    [(0, -2, -3), (0.5, 2, 3), (1.5, 2, 2.5), (3, 3, 3), (4.5, 4, 3.5), (9, 4, 3), (-4.5, -4, -3.5)],
)
def test_a_minimum_grade_follows_the_papers_cases_and_a_level_segment_falls(rise, plain, intrepid):
    problem = Problem([0, 100], [10, 10 + rise], max_grade=0.04, min_grade=0.02)
    for method, expected in ("CycP", plain), ("CycP+", intrepid):
        middle = 10 + rise / 2
        assert next(iterate(problem, method)) == pytest.approx([middle - expected / 2, middle + expected / 2])


@given(problem=problems(sizes=(3, 9, 50), strips=True).filter(lambda problem: problem.strips))
def test_strips_form_as_few_disjoint_sets_as_possible(problem):
    groups, weighted = lay_out_strips(problem.strips, len(problem.start))[2], strip_matrix(problem) != 0
    assert all(weighted[groups == group].sum(axis=0).max() == 1 for group in set(groups))
    assert groups.max() + 1 == weighted.sum(axis=0).max()


@pytest.mark.parametrize("method", ["CycP+", "SaP", "H-W", "ParDyk"])
def test_the_named_method_stops_by_the_papers_rule(method):
    problem = recorded_problem()
    sets = plain_sets(problem)
    iterates = np.vstack([problem.start, first(200, problem, method)])
    d = np.sqrt([sum(np.sum((x - project(x)) ** 2) for project in sets) for x in iterates])
    d /= d[0]
    met = d[1:] < 5e-3
    if METHODS[method].family == "Best approximation":
        met &= np.linalg.norm(np.diff(iterates, axis=0), axis=1) < 5e-3
    k = 1 + np.flatnonzero(met)[0]
    result = solve(problem, method, finish=False, record=True)
    assert (result.iterations, len(result.stages), result.status) == (k, 1, "undecided")
    assert (result.elevations == iterates[k]).all()
    assert result.trace.proximity == pytest.approx(d[: k + 1])
