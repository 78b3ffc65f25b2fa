import pickle
from dataclasses import replace

import numpy as np
import pytest

from solver import Problem, Strips, iterate, solve

GOOD = {"stations": [0, 50, 100], "start": [1, 2, 3], "pins": {0: 1}, "max_grade": 0.04}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stations": [0]}, "two or more"),
        ({"stations": [0, 50, 50]}, r"stations\[2\] = 50 follows 50"),
        ({"stations": "abc"}, "stations must hold numbers"),
        ({"start": [1, 2]}, r"one elevation per station \(3\)"),
        ({"start": [1, np.nan, 3]}, r"start\[1\] is nan"),
        ({"start": [1, 2, 1e200]}, r"start\[2\] is 1e\+200"),
        ({"pins": {3: 1}}, "pin 3 has no station"),
        ({"pins": {-1: 1}}, "pin -1 has no station"),
        ({"pins": {0.5: 1}}, "a station's index"),
        ({"pins": {0: np.inf}}, "finite"),
        ({"pins": [0, 2]}, "pins must map"),
        ({"max_grade": -0.04}, "max_grade is -0.04"),
        ({"max_grade": np.nan}, "max_grade is nan"),
        ({"max_grade": [0.04] * 3}, r"one per segment \(2\)"),
        ({"min_grade": 0.05}, "between min_grade 0.05 and max_grade 0.04"),
        ({"min_grade_change": 0.02, "max_grade_change": 0.01}, "between min_grade_change"),
        ({"min_grade_change": np.inf}, "between min_grade_change inf"),
        ({"strips": Strips([1], [[1, 1, 1]], 0, 1)}, "strip 0 weighs a station past the last"),
        ({"strips": [1, 2]}, "must be a Strips"),
    ],
)
def test_a_bad_problem_is_refused_with_the_cause(change, message):
    with pytest.raises(ValueError, match=message):
        Problem(**GOOD | change)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([-1], [[1, 0, 0]], 0, 1), "whole numbers from 0"),
        (([0], [[1, 0]], 0, 1), r"shape \(1, 3\)"),
        (([0], [[1, 0, 0]], 2, 1), "between lower 2 and upper 1"),
    ],
)
def test_bad_strips_are_refused_with_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        Strips(*arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "Simplex"}, "no method 'Simplex'; choose one of CycP, "),
        ({"tolerance": 0}, "tolerance is 0"),
        ({"tolerance": "fine"}, "must be numbers"),
        ({"time_limit": np.nan}, "time_limit is nan"),
        ({"cancel": True}, "a function"),
    ],
)
def test_bad_options_are_refused_with_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        solve(Problem(**GOOD), **options)


def test_iterate_refuses_an_unknown_method_at_the_call():
    with pytest.raises(ValueError, match="no method"):
        iterate(Problem(**GOOD), "Simplex")


def test_a_problem_keeps_its_own_unchangeable_copy():
    start = np.array([1.0, 2, 3])
    problem = Problem(**GOOD | {"start": start})
    start[0] = 9
    assert problem.start.tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="read-only"):
        problem.max_grade[0] = 1


def test_a_problem_can_be_pickled_and_varied():
    problem = pickle.loads(pickle.dumps(Problem(**GOOD, strips=Strips([2], [[1, 0, 0]], 4, 4))))
    assert solve(problem).elevations[2] == pytest.approx(4)
    assert solve(replace(problem, max_grade=0.02)).status == "infeasible"
