import runpy
import subprocess
import sys
import threading
from dataclasses import replace

import highspy
import numba
import numpy as np
import pytest
from hypothesis import given, settings

from solver import Problem, Strips, nearest, run, solve
from solver.exact import highs
from solver.kernels.compiler import compiled
from solver.study.problems import cases
from tests.solver.reference import breach, dense_road, first, names, problems, recorded_problem, verdict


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
    assert names(result)[-1] == "Interior point" and breach(problem, result.elevations) <= 1e-8
    assert sum(stage.iterations for stage in result.stages) < 600


@pytest.mark.parametrize("segments", [60, 150, 400])
def test_the_road_moves_no_further_than_the_start_even_across_a_hand_over(segments):
    """The hills rise until CycP+ needs more than its sweeps, and the last step there is a small one."""
    hills = dense_road(segments)

    def solved(height):
        start = height * hills.start
        return solve(replace(hills, start=start, pins={0: 0.0}), tolerance=1e-8)

    low, high = 0.0, 3.0
    while (high - low) * np.linalg.norm(hills.start) > 0.02:
        middle = (low + high) / 2
        low, high = (low, middle) if names(solved(middle))[-1] == "Interior point" else (middle, high)
    before, after = solved(low), solved(high)
    assert names(before)[-1] != "Interior point" == names(after)[-1]
    assert np.linalg.norm(after.elevations - before.elevations) <= 0.021


def test_a_solve_in_slices_gives_the_same_road_and_trace(monkeypatch):
    for problem in recorded_problem(), dense_road(300):
        whole = solve(problem, record=True)
        with monkeypatch.context() as patch:
            patch.setattr(run, "_SLICE", 0)
            sliced = solve(problem, record=True, cancel=lambda: False)
        assert [(s.name, s.iterations) for s in sliced.stages] == [
            (s.name, s.iterations) for s in whole.stages
        ]
        assert sliced.trace.stage_ends == whole.trace.stage_ends
        for part in "proximity", "kept", "iterates":
            assert np.array_equal(getattr(sliced.trace, part), getattr(whole.trace, part))


@given(problem=problems(strips=True))
def test_a_trace_is_whole_whatever_the_stages(problem):
    for result in (
        solve(problem, record=True),
        solve(problem, "CycP", record=True),
        nearest(problem, record=True),
    ):
        trace = result.trace
        assert len(trace.stage_ends) == len(result.stages) and set(trace.stage_ends) <= set(trace.kept)
        assert trace.kept[0] == 0 and (np.diff(trace.kept) > 0).all()
        assert len(trace.proximity) == trace.kept[-1] + 1 and np.isfinite(trace.proximity).all()
        assert np.array_equal(trace.iterates[[0, -1]], [problem.start, result.elevations])


def test_a_solve_that_is_cancelled_beforehand_takes_no_step():
    for result in (
        solve(recorded_problem(), cancel=lambda: True),
        nearest(recorded_problem(), cancel=lambda: True),
    ):
        assert (result.status, result.iterations, len(result.stages)) == ("cancelled", 0, 1)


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


def test_highs_runs_on_one_thread_unless_the_caller_has_started_more():
    problem, verdicts = recorded_problem(min_grade_change=0, max_grade_change=0), []
    assert highs.feasibility_program(problem)[0].getOptionValue("threads")[1] == 1

    def after_two_threads():
        theirs, _ = highs.feasibility_program(recorded_problem())
        theirs.setOptionValue("threads", 2)
        theirs.run()
        verdicts.append(solve(problem).status)
        highspy.Highs.resetGlobalScheduler(True)

    thread = threading.Thread(target=after_two_threads)  # HiGHS keeps a scheduler for each thread
    thread.start()
    thread.join()
    assert verdicts == ["infeasible"]


def test_importing_the_solver_loads_no_heavy_library():
    heavy = {"numba", "scipy", "highspy", "piqp", "PySide6"}
    script = f"import sys, solver; list(solver.METHODS); print({heavy} & set(sys.modules))"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert output.stdout.strip() == "set()"


def test_a_kernel_compiles_where_it_cannot_be_cached():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # with no file, numba finds no place for a cache
    assert compiled(scope["double"], numba.float64)(4.0) == 8


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"], ids=["index", "code"])
def test_a_damaged_cache_is_mended(tmp_path, monkeypatch, damaged):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    source = tmp_path / "doubling.py"
    source.write_text("def double(x): return 2 * x")

    def start():
        return compiled(runpy.run_path(str(source), run_name=__name__)["double"], numba.float64)

    start()
    (file,) = tmp_path.rglob(damaged)
    file.write_bytes(file.read_bytes()[:40])
    mending, mended = start(), start()
    assert mending(4.0) == mended(4.0) == 8
    assert not mending.stats.cache_hits and mended.stats.cache_hits
