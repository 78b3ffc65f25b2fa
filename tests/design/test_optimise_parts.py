"""The optimiser's own arithmetic, against PIQP and against the model's finished road."""

from dataclasses import replace

import numpy as np
import piqp
import pytest

from roadeditor.design.optimise.banded_qp import Rows, WideRow, solve_qp
from roadeditor.design.optimise.layout import Layout
from roadeditor.model.road import Road


@pytest.mark.parametrize("seed", range(8))
def test_the_banded_solver_agrees_with_piqp(seed):
    random, size, count = np.random.default_rng(seed), 30, 70
    band = np.column_stack((random.uniform(2, 3, size), random.uniform(-0.5, 0.5, (size, 2))))
    gradient, free = random.normal(0, 3, size), random.random(size) > 0.2
    columns = random.integers(0, size - 2, count)[:, None] + np.arange(3)
    prices, stiffness = random.choice([0.5, 1e3], count), random.choice([0.0, 2.0], count)
    rows = Rows(columns, random.normal(size=(count, 3)), random.normal(0.5, 1, count), prices, stiffness)
    wide = WideRow(random.normal(size=size), 2.0, 50.0) if seed % 2 else None
    found, _ = solve_qp(band, gradient, [rows], free, gap=1e-10, wide=wide)

    matrix, limits = np.zeros((count, size)), rows.limits
    np.put_along_axis(matrix, columns, rows.values, axis=1)
    if wide:
        matrix, limits = np.vstack((matrix, wide.values, -wide.values)), np.append(limits, (2, -2))
        prices, stiffness = np.append(prices, (50, 50)), np.append(stiffness, (0, 0))
    hessian = np.diag(np.append(band[:, 0], stiffness))
    for k in (1, 2):
        i = np.arange(size - k)
        hessian[i, i + k] = hessian[i + k, i] = band[:-k, k]
    used = np.append(free, np.ones(limits.size, dtype=bool))
    peer = piqp.DenseSolver()
    peer.setup(
        np.asfortranarray(hessian[used][:, used]),
        np.append(gradient, prices)[used],
        G=np.asfortranarray(np.hstack((matrix, -np.eye(limits.size)))[:, used]),
        h_u=limits,
        x_l=np.append(np.full(free.sum(), -np.inf), np.zeros(limits.size)),
    )
    assert peer.solve() == piqp.PIQP_SOLVED
    assert found[free] == pytest.approx(peer.result.x[: free.sum()], abs=1e-4)
    assert not found[~free].any()


def test_the_derivatives_are_those_of_the_finished_road():
    values = np.array([[0, 10, 0], [300, 19, 200], [700, 8, 330], [1100, 15, 90], [1300, 11, 0]], dtype=float)
    shares = np.array([0.5, 0.5, 0.3, 0.8, 0.5])
    at = np.linspace(1, 1299, 200)

    def elevations(flat):
        t, z, lengths = flat.reshape(-1, 3).T
        return Road(t, z, shares * lengths, (1 - shares) * lengths).elevation_at(at)

    layout = replace(Layout.free(*values.T), shares=shares)
    owners = layout.owners(at)
    road, derivatives = layout.linearised(at, owners)
    assert road == pytest.approx(elevations(values.ravel()))
    for column in (1, *range(3, 12), 13):
        nudge = 1e-4 * (np.arange(values.size) == column)
        expected = (elevations(values.ravel() + nudge) - elevations(values.ravel() - nudge)) / 2e-4
        found = (derivatives.T * (layout.columns[owners] == column)).sum(axis=1)
        assert found == pytest.approx(expected, abs=1e-6)
