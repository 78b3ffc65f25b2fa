import csv
import math

import numpy as np
import pytest
from click.testing import CliRunner

from roadeditor.cli import study as command
from solver import METHODS
from solver.study import glpk, measures
from solver.study.problems import cases
from tests.solver.reference import breach, recorded_problem


def test_the_problems_follow_the_papers_recipe():
    assert len({case[1:] for case in cases()}) == 100
    for case in cases():
        problem, least = case.problem(), min(0.625 * case.speed, 30)
        assert case.length / (3 * least) <= len(problem.start) <= 1 + case.length / (1.5 * least)
        apart = np.hypot(np.diff(problem.stations), np.diff(problem.start))
        assert apart[:-1].min() >= 0.625 * case.speed - 1e-9
        assert problem.start.min() >= 0 and problem.start.max() <= case.height


def test_a_sample_is_seeded_and_spans_the_lengths():
    assert cases(3, 5) == cases(3, 5) and set(cases(3, 5)) < set(cases(3))
    assert len({case.length for case in cases(3, 5)}) == 5
    assert cases(3)[0].problem().start[0] == cases(3)[0].problem().start[0] != cases(4)[0].problem().start[0]


def test_the_measures_on_a_worked_example():
    solved = np.array([[True, True, False], [True, False, False]])
    ratios = measures.log_ratios(np.array([[10, 40, 5000], [40, 5, 5000]]), solved)
    assert ratios.tolist() == [[0, 0, math.inf], [2, math.inf, math.inf]]
    assert (3 * measures.performance_profile(ratios, np.array([0, 2]))).tolist() == [[2, 2], [0, 1]]
    assert measures.relative_proximity(np.array([[1, 0.02], [1, 0]])) == pytest.approx([0, -20])
    distances = measures.normalised_distances(np.array([[1, 5, 2], [3, np.nan, 4]]), solved)
    assert distances.tolist() == [[1, 5, 4], [3, 5, 4]]


@pytest.mark.parametrize("index", [0, 1])
def test_both_glpk_programs_find_roads_and_glpk1_the_nearer(index):
    problem = recorded_problem(index)
    any_road, least = (glpk.solve(problem, least_change, 30)[0] for least_change in (False, True))
    assert max(breach(problem, any_road), breach(problem, least)) <= 1e-6
    assert abs(least - problem.start).sum() < abs(any_road - problem.start).sum()


def test_glpk0_does_not_call_a_solvable_long_road_infeasible():
    problem = cases(0, 10)[4].problem(convex=False)
    assert breach(problem, glpk.solve(problem, False, 30)[0]) <= 1e-6


def test_the_command_writes_pictures_tables_and_a_report(tmp_path):
    folder = tmp_path / "new" / "study"
    result = CliRunner().invoke(command.study, ["-o", str(folder), "--problems", "2"])
    assert (result.exit_code, result.stdout.strip()) == (0, str(folder / "report.md"))
    report, pictures = (folder / "report.md").read_text("utf-8"), list(folder.glob("*.png"))
    assert len(pictures) == 8 and all(picture.name in report for picture in pictures)
    with (folder / "trials.csv").open(encoding="utf-8-sig") as file:
        trials = list(csv.DictReader(file))
    assert {trial["name"] for trial in trials} == {*METHODS, "All stages", "GLPK0", "GLPK1", "HiGHS", "PIQP"}
    assert [trial["outcome"] for trial in trials if trial["name"] == "All stages"] == ["solved"] * 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["-o", "out", "--problems", "0"], "1<=x<=100"), (["-o", "file/out"], "Cannot write"), ([], "-o")],
)
def test_bad_input_is_refused_before_any_work(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    result = CliRunner().invoke(command.study, arguments)
    assert result.exit_code == 2 and message in result.stderr


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None if name == "swiglpk" else name)
    result = CliRunner().invoke(command.study, ["-o", str(tmp_path)])
    assert result.exit_code == 2 and "pip install swiglpk" in result.stderr
