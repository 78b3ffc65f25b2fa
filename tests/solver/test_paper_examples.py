"""The paper's worked examples, run through the real methods on their own projectors."""

import math

import numpy as np
import pytest

from solver import Projectors, iterate
from tests.solver.reference import first, plain_sets, recorded_problem


def onto_axis(x):
    return np.array([x[0], 0])


def onto_diagonal(x):
    return np.full(2, x.mean())


def onto_disc(x):
    centre = np.array([0, 1])
    return centre + (x - centre) / max(1, np.linalg.norm(x - centre))


def admm(onto_a, onto_b, b, count):
    u, sequence = np.zeros_like(b), []
    for _ in range(count):
        a = onto_a(b - u)
        b = onto_b(a + u)
        u = u + a - b
        sequence.append(b)
    return np.array(sequence)


def test_douglas_rachford_is_admm_on_two_sets():
    v = np.array([3.0, 0])
    ours = first(20, Projectors(v, [onto_disc], diagonal=onto_axis), "D-R")
    assert ours == pytest.approx(admm(onto_disc, onto_axis, v, 20))


def test_douglas_rachford_on_a_road_is_admm_in_the_product_space():
    problem = recorded_problem()
    sets = plain_sets(problem)
    expected = admm(
        lambda rows: np.array([project(row) for project, row in zip(sets, rows, strict=True)]),
        lambda rows: np.tile(rows.mean(axis=0), (6, 1)),
        np.tile(problem.start, (6, 1)),
        20,
    )
    assert first(20, problem, "D-R") == pytest.approx(expected[:, 0])


def test_dykstra_halves_where_admm_lands_in_two_steps():
    dykstra = first(10, Projectors([1, 0], [onto_diagonal, onto_axis]), "CycDyk")
    assert dykstra.tolist() == [[2.0**-k, 0] for k in range(1, 11)]
    as_admm = first(2, Projectors([1, 0], [onto_diagonal], diagonal=onto_axis), "D-R")
    assert as_admm.tolist() == [[0.5, 0], [0, 0]]


def test_dykstra_and_best_douglas_rachford_part_on_the_disc_and_the_line():
    dykstra = first(2, Projectors([1, 0], [onto_disc, onto_axis]), "CycDyk")
    best = first(2, Projectors([1, 0], [onto_disc], diagonal=onto_axis), "baD-R")
    assert dykstra == pytest.approx(np.array([[math.sqrt(0.5), 0], [0.61180, 0]]), abs=1e-5)
    assert best == pytest.approx(np.array([[math.sqrt(0.5), 0], [0.59718, 0]]), abs=1e-5)


def test_douglas_rachford_cycles_on_the_split_slope_constraint():
    def with_size(least, most):
        def project(x):
            rise = math.copysign(np.clip(abs(x[1] - x[0]), least, most), x[1] - x[0])
            return x.mean() + np.array([-rise, rise]) / 2

        return project

    # ξ = 7 and ε = 1, so β = 5.
    split = Projectors([[7, 6], [5, 8]], [with_size(0, 6), with_size(5, math.inf)])
    assert first(40, split, "D-R").tolist() == [[7, 6], [6, 7]] * 20


def test_parallel_dykstra_and_best_douglas_rachford_agree_on_a_road():
    problem = recorded_problem()
    assert first(3000, problem, "ParDyk")[-1] == pytest.approx(first(3000, problem, "baD-R")[-1], abs=1e-6)


@pytest.mark.parametrize("projector", [lambda x: x[:1], lambda x: x * np.nan, lambda x: None])
def test_a_faulty_projector_is_named(projector):
    with pytest.raises(ValueError, match="projector 1 must return 2 finite numbers"):
        next(iterate(Projectors([1, 0], [onto_axis, projector]), "CycP"))
