import numpy as np
import pytest

from solver.banded import Outcome, RowBlock, WideRow, minimise
from tests.solver.programs import (
    by_piqp,
    cost_and_breach,
    drag_program,
    feasible_by_highs,
    random_program,
)

PROGRAMS = [random_program(seed) for seed in range(60)]
PROGRAMS += [drag_program(seed, 30, earthwork) for seed in range(6) for earthwork in (False, True)]


def test_it_meets_the_hard_rows_at_no_more_cost_than_piqp():
    judged = 0
    for program in PROGRAMS:
        solution, theirs = minimise(**program), by_piqp(program)
        cost, breach = cost_and_breach(program, solution.x)
        assert solution.converged
        assert breach < 1e-9
        if theirs is not None:
            judged += 1
            assert cost == pytest.approx(cost_and_breach(program, theirs)[0], rel=1e-7, abs=1e-6)
    assert judged > 50


def test_it_soon_gives_up_where_highs_finds_no_point():
    for seed in range(40):
        program = random_program(seed, infeasible=True)
        solution = minimise(**program)
        assert not feasible_by_highs(program)
        assert solution.status == "not converged"
        assert solution.iterations <= 60
        assert np.isfinite(solution.x).all()


def test_an_unknown_that_must_go_far_beyond_the_first_slacks_gets_there():
    # A curve of no length must grow to 500 m for a grade change of 10 %, but has room for only 499.
    row = RowBlock(np.array([[0, 1, 2, 3]]), np.array([1 / 500, -2 / 500, 1 / 500, -1 / 5000]), upper=0.0)
    start, fixed = np.array([0, -25.0, 0, 0]), np.array([True, False, True, False])
    band = np.array([1, 1e4, 1, 0.0])
    upper = np.array([np.inf, np.inf, np.inf, 499.0])
    solution = minimise(band, -band * start, [row], upper=upper, start=start, fixed=fixed, gap=1e-13)
    assert solution.converged and solution.iterations < 30
    assert solution.x == pytest.approx([0, -24.95, 0, 499])


@pytest.mark.parametrize("curvature", [0, 1e-14, 1e-9, 1e-3])
def test_a_tiny_curvature_on_some_unknowns_does_no_harm(curvature):
    program = drag_program(0, 30, earthwork=False)
    program["blocks"].pop()
    program["band"][1::2] = curvature
    program["gradient"] = -program["band"] * program["start"]
    solution = minimise(**program)
    assert solution.converged
    assert solution.x[::2] == pytest.approx(by_piqp(program)[::2], abs=1e-3)


def test_rows_may_span_many_unknowns_in_any_order_and_name_one_twice():
    rng = np.random.default_rng(0)
    rows = RowBlock(rng.integers(0, 90, (40, 5)), rng.normal(size=(40, 5)), -1.0, 0.5)
    program = {"band": np.ones(90), "gradient": rng.normal(0, 3, 90), "blocks": [rows]}
    assert minimise(**program).x == pytest.approx(by_piqp(program), abs=1e-5)


def test_multipliers_match_the_closed_form():
    # x₀ stops at its upper limit 1, and x₁ at its lower limit 2. x₂ = 3 − 1 pays the price. x₃ = 4.
    one = np.ones((1, 1), int)
    blocks = [
        RowBlock(np.array([[0], [1]]), 2.0, np.array([-np.inf, 4]), np.array([2, np.inf])),
        RowBlock(2 * one, 1.0, upper=0.0, price=1.0),
    ]
    wide = WideRow(np.array([0.0, 0, 0, 1]), 4.0)
    solution = minimise(np.ones(4), np.array([-5.0, 0, -3, 0]), blocks, wide=wide)
    assert solution.x == pytest.approx([1, 2, 2, 4])
    assert np.concatenate(solution.multipliers) == pytest.approx([2, -1, 1])
    assert solution.wide_multiplier == pytest.approx(-4)


def test_a_program_without_rows_is_solved_and_an_unbounded_one_is_not():
    assert minimise(np.full(3, 2.0), np.array([2.0, 0, -4])).x == pytest.approx([-1, 0, 2])
    assert not minimise(np.zeros(3), np.ones(3)).converged


def test_a_broken_row_among_fixed_unknowns_does_not_converge():
    row = RowBlock(np.array([[0, 1]]), 1.0, upper=1.0)
    fixed = np.array([True, True, False])
    assert not minimise(np.ones(3), np.zeros(3), [row], start=1.0, fixed=fixed).converged
    assert minimise(np.ones(3), np.zeros(3), [row], start=0.5, fixed=fixed).converged


def test_watching_and_recording_do_not_change_the_answer():
    program = drag_program(1, 400)
    plain, watched = minimise(**program), minimise(**program, cancel=lambda: False, record=True)
    assert np.array_equal(plain.x, watched.x)
    assert np.array_equal(watched.iterates[[0, -1]], [program["start"], plain.x])
    assert len(watched.residuals) == plain.iterations + 1
    assert watched.residuals[-1] < 1e-4 < watched.residuals[0]
    stopped = minimise(**program, cancel=lambda: True)
    assert stopped.status is Outcome.CANCELLED
    assert stopped.iterations < plain.iterations


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"blocks": [RowBlock(np.array([[0], [3]]), 1.0, 0.0)]}, "row 1 has a column outside 0 to 2"),
        ({"blocks": [RowBlock(np.array([[0]]), 1.0, np.nan)]}, "row 0 has a value, a limit or a price"),
        ({"lower": np.array([0, 2.0, 0]), "upper": 1.0}, "bounds of unknown 1"),
        ({"start": np.nan}, "must be finite"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        minimise(np.ones(3), np.zeros(3), **change)
