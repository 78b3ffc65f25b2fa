"""A primal-dual interior-point method for banded quadratic programs whose rows carry prices.

    minimise  ½ xᵀHx + cᵀx + Σ (price v + ½ stiffness v²),  where v = max(0, row · x − limit)

A constraint is a row with a high price, so every program has an answer, and the search can start from a road
that breaks the rules. PIQP could solve these too, but it holds the interpreter's lock throughout, which
freezes the window. This runs in short array operations, and the tests hold it to PIQP's answers.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg.blas import dsbmv
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csc_array, csr_array

from roadeditor.model.values import Flags, Floats, Indices

_MAX_ITERATIONS = 200


@dataclass(frozen=True)
class Rows:
    """Row r is the sum of values[r] × x[columns[r]]. Its columns do not fall from left to right."""

    columns: Indices
    values: Floats
    limits: Floats
    price: float | Floats
    stiffness: float | Floats = 0.0


@dataclass(frozen=True)
class WideRow:
    """The one equation that may span every unknown: missing `target` costs `price` a unit."""

    values: Floats
    target: float
    price: float


@cache
def pairs(count: int) -> tuple[Indices, Indices]:
    first, second = np.triu_indices(count)
    return first, second


def band_places(columns: Indices, depth: int) -> Indices:
    """Where each of the `pairs` of each row's columns lies in a flattened (unknowns, depth) band."""
    first, second = pairs(columns.shape[1])
    return columns[:, first] * (depth - 1) + columns[:, second]


def solve_qp(
    band: Floats,
    gradient: Floats,
    blocks: Sequence[Rows],
    free: Flags,
    *,
    gap: float,
    first_gap: float = 0.3,
    wide: WideRow | None = None,
    tick: Callable[[], None] = lambda: None,
) -> tuple[Floats, float]:
    """The best x, zero where not `free`, and the multiplier of the wide row.

    `band[j, k]` is H[j + k, j]. `gap` is the mean complementarity to reach, for unknowns and multipliers of
    about 1, and `first_gap` the one to start from. `tick` is called at each iteration, and may raise to stop.
    """
    system = _System(band, blocks, free, wide)
    rows, limits, price, stiffness = system.rows, system.limits, system.price, system.stiffness
    count = limits.size
    x, pull = np.zeros(gradient.size), np.where(free, gradient, 0.0)
    if not count:
        system.factor(limits)
        return -system.solve(pull), 0.0

    # `primal` is each row's slack and then its excess v; `dual` is their multipliers.
    primal, dual = np.empty((2, 2 * count))
    slack, excess, y, rest = primal[:count], primal[count:], dual[:count], dual[count:]
    slack[:] = np.maximum(limits, 0.0) + 0.3
    y[:] = np.minimum(first_gap / slack, price / 2)
    rest[:] = price - y
    excess[:] = first_gap / rest
    left = 1.0
    for _ in range(_MAX_ITERATIONS):
        tick()
        product = primal * dual
        mean = product.mean()
        if mean < gap and left < gap:
            break
        row_error = rows @ x + slack - excess - limits
        price_error = price + stiffness * excess - y - rest
        give = 1 / (stiffness + rest / excess)
        weight = 1 / (slack / y + give)
        if not system.factor(weight):
            break
        base = row_error + give * price_error
        force = pull + system.columns @ y

        aim = -product
        for correcting in (False, True):
            by_slack, by_excess = aim[:count] / y, aim[count:] / excess
            miss = base + by_slack - give * by_excess
            dx = -system.solve(force + system.columns @ (weight * miss))
            dy = weight * (rows @ dx + miss)
            d_excess = give * (dy + by_excess - price_error)
            d_primal = np.concatenate((by_slack - slack / y * dy, d_excess))
            d_dual = np.concatenate((dy, price_error + stiffness * d_excess - dy))
            step = 1 / max(1.0, -(d_primal / primal).min() / 0.995, -(d_dual / dual).min() / 0.995)
            if not correcting:
                second_order = d_primal * d_dual
                shrink = 1 - step + step**2 * second_order.mean() / mean
                aim += max(shrink**3 * mean, 0.3 * gap) - step * second_order
        if not np.isfinite(dx).all():
            break
        x += step * dx
        pull += step * system.times_hessian(dx)
        primal += step * d_primal
        dual += step * d_dual
        left *= 1 - step
    return x, float(y[-2] - y[-1]) if wide else 0.0


class _System:
    """The rows as one matrix, and the normal equations H + Σ weight rowᵀrow."""

    def __init__(self, band: Floats, blocks: Sequence[Rows], free: Flags, wide: WideRow | None) -> None:
        size, depth = band.shape
        partner = np.minimum(np.arange(size)[:, None] + np.arange(depth), size - 1)
        self.band = band * (free[:, None] & free[partner])
        self.band[~free, 0] = 1.0
        self.wide = None if wide is None else wide.values * free

        values, columns, products, places, arrays, widths = [], [], [], [], [], []
        for block in blocks:
            live = block.values * free[block.columns]
            kept = live.any(axis=1)
            live, at = live[kept], block.columns[kept]
            first, second = pairs(at.shape[1])
            values.append(live.ravel())
            columns.append(at.ravel())
            products.append((live[:, first] * live[:, second]).ravel())
            places.append(band_places(at, depth).ravel())
            term = np.empty((3, kept.size))
            term[0], term[1], term[2] = block.limits, block.price, block.stiffness
            arrays.append(term[:, kept])
            widths.append(np.full(len(at), at.shape[1]))
        width = np.concatenate(widths)
        self.narrow = width.size
        self.outer = csc_array(
            (np.concatenate(products), np.concatenate(places), _starts(width * (width + 1) // 2)),
            shape=(band.size, self.narrow),
        )
        if wide is not None:
            values += [wide.values * free, -wide.values * free]
            columns += [np.arange(size)] * 2
            arrays.append(np.array([[wide.target, -wide.target], [wide.price] * 2, [0.0, 0.0]]))
            width = np.append(width, (size, size))
        self.limits, self.price, self.stiffness = np.concatenate(arrays, axis=1)
        self.rows = csr_array(
            (np.concatenate(values), np.concatenate(columns), _starts(width)), shape=(width.size, size)
        )
        self.columns = self.rows.T

    def times_hessian(self, x: Floats) -> Floats:
        return dsbmv(self.band.shape[1] - 1, 1.0, self.band.T, x, lower=1)

    def factor(self, weight: Floats) -> bool:
        normal = self.band + (self.outer @ weight[: self.narrow]).reshape(self.band.shape)
        # Weights come to span more digits than a double holds. A heavier diagonal only shortens the step.
        for lift in (1e-15, 1e-12, 1e-9):
            normal[:, 0] *= 1 + lift
            self.cholesky, failed = dpbtrf(normal.T, lower=1)
            if not failed:
                break
        if self.wide is not None and not failed:
            self.through = dpbtrs(self.cholesky, self.wide, lower=1)[0]
            self.share = 1 / (1 / weight[self.narrow :].sum() + self.wide @ self.through)
        return not failed

    def solve(self, right: Floats) -> Floats:
        x = dpbtrs(self.cholesky, right, lower=1)[0]
        # The wide row would fill the band, so it enters by Sherman and Morrison's formula.
        return x if self.wide is None else x - self.through * (self.share * (self.wide @ x))


def _starts(widths: Indices) -> Indices:
    return np.concatenate(([0], np.cumsum(widths)))
