import subprocess
import sys
import threading
from dataclasses import replace
from itertools import count

import numba
import numpy as np
import pytest
from hypothesis import given, settings

from solver import Problem, Strips, run, solve
from solver.exact import highs, quadratic
from solver.kernels.compiler import compiled
from solver.study.problems import cases, road_problem
from tests.solver.reference import RECORDED, breach, first, problems, recorded_problem, verdict


def names(result):
    return [stage.name for stage in result.stages]


def dense_road(segments=1500):
    """Synthetic hills with a PVI every 10 m, on which CycP+ needs tens of thousands of sweeps."""
    t = 10.0 * np.arange(segments + 1)
    return road_problem(np.diff(t), 60 * np.sin(t / 700) + 20 * np.sin(t / 170), 100)


@pytest.fixture
def no_threads_left():
    """An exact solver that was told to stop winds down on its own thread."""
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


@settings(max_examples=150)
@given(problem=problems(sizes=(2, 3, 4, 5, 9, 20, 49), strips=True))
def test_the_verdict_is_an_exact_solvers(problem):
    result = solve(problem, tolerance=1e-8)
    assert result.status == verdict(problem)
    assert np.isfinite(result.elevations).all()
    assert result.status != "feasible" or breach(problem, result.elevations) <= 1e-8


@given(problem=problems())
def test_watching_and_recording_do_not_change_the_road(problem):
    alone, watched = solve(problem), solve(problem, record=True, cancel=lambda: False)
    assert (alone.elevations == watched.elevations).all()
    assert [(s.name, s.iterations) for s in alone.stages] == [(s.name, s.iterations) for s in watched.stages]


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("convex", [True, False])
def test_the_papers_hundred_problems_are_all_solved(seed, convex):
    for case in cases(seed):
        problem = case.problem(convex)
        result = solve(problem)
        assert result.status == "feasible" and breach(problem, result.elevations) <= 1e-6, case


def test_a_feasible_start_comes_back_unchanged_in_no_iterations():
    problem = Problem([0, 100, 200], [0.1, 4.1, 8.1], {0: 0.1}, 0.04, 0.005, 0, 0)
    for method in "CycP+", "ParDyk":
        result = solve(problem, method)
        assert (result.status, result.iterations, names(result)) == ("feasible", 0, [method])
        assert result.elevations.tolist() == [0.1, 4.1, 8.1]


def test_pins_at_exactly_the_maximum_grade_are_feasible_and_a_millimetre_more_is_not():
    t = np.linspace(0, 700, 40)
    tight = Problem(t, np.sin(t), {0: 100.1, 39: 128.1}, 0.04, 0, -0.001, 0.001)
    result = solve(tight, tolerance=1e-8)
    assert result.status == "feasible" and result.elevations == pytest.approx(100.1 + 0.04 * t)
    result = solve(replace(tight, pins={0: 100.1, 39: 128.101}))
    assert (result.status, names(result)) == ("infeasible", ["CycP+", "Pin check"])


def test_a_stalled_solve_is_handed_over_early_and_credited_to_the_exact_solver():
    problem = dense_road()
    result = solve(problem, tolerance=1e-8)
    assert names(result)[-1] == "PIQP" and breach(problem, result.elevations) <= 1e-8
    assert sum(stage.iterations for stage in result.stages) < 2500


def test_the_exact_back_end_finds_the_nearest_road():
    answer = quadratic.nearest(recorded_problem(), np.zeros(8), 1e-8, None)
    assert answer.elevations == pytest.approx(RECORDED[0]["nearest"], abs=1e-5)


def test_a_strip_of_no_weight_is_judged_by_its_bounds():
    for lower, expected in (-1, "feasible"), (1, "infeasible"):
        assert solve(recorded_problem(strips=Strips([0], [[0, 0, 0]], lower, 2))).status == expected


def test_the_rescue_mends_a_road_whose_grade_cannot_change_sign():
    t = 50.0 * np.arange(12)
    problem = Problem(t, np.where(t < 300, 0.03 * t, 18 - 0.03 * t), {}, 0.04, 0.005, -0.008, 0.008)
    result = solve(problem)
    assert names(result)[-1] == "CycP+ with chosen directions" and breach(problem, result.elevations) <= 1e-6


def test_a_road_that_must_turn_but_cannot_is_refuted_without_an_integer_program():
    problem = replace(dense_road(), pins={0: 0, 700: 50, 1500: 0}, min_grade=0.005)
    result = solve(problem)
    assert (result.status, names(result)[-1]) == ("infeasible", "Direction check")


def test_the_integer_program_is_the_last_resort_and_its_time_out_proves_nothing():
    drained = (case.problem(convex=False) for case in cases(0) + cases(1) + cases(2))
    problem = next(problem for problem in drained if "HiGHS MIP" in names(solve(problem)))
    assert breach(problem, solve(problem).elevations) <= 1e-6
    assert solve(problem, time_limit=0).status == "undecided"


def test_the_trace_holds_the_methods_own_iterates():
    problem = recorded_problem()
    result = solve(problem, "hParP", record=True)
    trace, own = result.trace, np.vstack([problem.start, first(result.iterations, problem, "hParP")])
    named = trace.kept <= result.iterations
    assert result.iterations > 1000 > len(trace.kept)
    assert trace.kept[:100].tolist() == list(range(100))
    assert (trace.iterates[named] == own[trace.kept[named]]).all()
    assert trace.stage_ends == tuple(np.cumsum([stage.iterations for stage in result.stages]))
    assert set(trace.stage_ends) <= set(trace.kept) and len(trace.proximity) == trace.kept[-1] + 1
    assert (trace.iterates[-1] == result.elevations).all()


def test_a_long_solve_of_a_long_road_keeps_a_small_trace():
    result = solve(dense_road(10_000), "ParP", finish=False, record=True)
    assert result.iterations == 5000 and result.trace.iterates.nbytes < 5e6


def test_progress_shows_the_road_moving_and_cancel_ends_the_solve(monkeypatch):
    monkeypatch.setattr(run, "FRAME_SECONDS", 0)
    problem, seen = dense_road(), []
    result = solve(problem, "ParDyk", progress=seen.append, cancel=lambda: len(seen) == 4, record=True)
    assert (result.status, names(result)) == ("cancelled", ["ParDyk"])
    assert seen[-1].iteration < result.iterations < 500
    iterates = np.vstack([problem.start, first(result.iterations, problem, "ParDyk")])
    for report in seen:
        assert (report.elevations == iterates[report.iteration]).all()
        assert report.proximity == pytest.approx(result.trace.proximity[report.iteration])


def test_cancel_reaches_into_highs(monkeypatch, no_threads_left):
    stopped, answers = threading.Event(), []
    real = highs.least_change

    def held_until_cancelled(problem, signs, tolerance, stop):
        stopped.set()
        stop.wait(30)
        answers.append(real(problem, signs, tolerance, stop))
        stopped.clear()

    monkeypatch.setattr(highs, "least_change", held_until_cancelled)
    problem = replace(dense_road(300), pins={0: 0, 100: 30, 101: 30.39, 102: 30, 300: 0})
    result = solve(problem, cancel=stopped.is_set)
    assert (result.status, names(result)[-1]) == ("cancelled", "HiGHS LP")
    while stopped.is_set():
        threading.Event().wait(0.001)
    assert not answers[0].infeasible, "HiGHS went on to its proof"
    assert real(problem, np.zeros(300), 1e-6, None).infeasible


def test_on_a_long_road_piqp_runs_in_a_process_that_can_be_cancelled(monkeypatch, no_threads_left):
    monkeypatch.setattr(quadratic, "_LONG", 100)
    problem = dense_road(400)
    here = solve(problem)
    monkeypatch.setattr(quadratic, "model", None)  # so that this process cannot be the one to answer
    there = solve(problem, cancel=lambda: False)
    assert names(there)[-1] == "PIQP" and there.elevations == pytest.approx(here.elevations)
    asked = count()
    cancelled = solve(problem, cancel=lambda: next(asked) > 20)
    assert (cancelled.status, names(cancelled)[-1]) == ("cancelled", "PIQP")


def test_importing_the_solver_loads_no_heavy_library():
    heavy = {"numba", "scipy", "highspy", "piqp", "PySide6"}
    script = f"import sys, solver; list(solver.METHODS); print({heavy} & set(sys.modules))"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert output.stdout.strip() == "set()"


def test_a_kernel_compiles_where_it_cannot_be_cached():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # with no file, numba finds no place for a cache
    assert compiled(scope["double"], numba.float64)(4.0) == 8
