"""Synthetic banded programs, and PIQP and HiGHS as their judges."""

import numpy as np
import piqp
from scipy import sparse
from scipy.optimize import linprog

from solver.banded import RowBlock, WideRow


def random_program(seed, *, infeasible=False):
    """Keywords for `minimise`. Hard rows hold at a hidden point: many exactly, some twice over."""
    rng = np.random.default_rng(seed)
    n, depth = int(rng.integers(8, 120)), int(rng.integers(2, 8))
    hidden = rng.normal(0, 3, n)

    def rows(m):
        columns = rng.integers(0, n - depth + 1, m)[:, None] + np.arange(depth)
        values = (
            rng.normal(size=(m, depth)) * (rng.random((m, depth)) < 0.8) * 10 ** rng.uniform(-2, 1, (m, 1))
        )
        return columns, values, (values * hidden[columns]).sum(axis=1)

    def room(m):
        return rng.choice([0, 0.01, 1, np.inf], m, p=[0.2, 0.2, 0.3, 0.3])

    columns, values, at = rows(n)
    blocks = [RowBlock(columns, values, at - room(n), at + room(n))]
    blocks.append(RowBlock(*(part[: n // 4] for part in blocks[0][:4])))
    if seed % 2:
        columns, values, at = rows(3 * n)
        at += rng.normal(size=3 * n)
        price, stiffness = 10 ** rng.uniform(-3, 4, (2, 3 * n)) * (rng.random((2, 3 * n)) < [[0.9], [0.5]])
        below = (2 * price, stiffness / 2) if seed % 4 == 1 else None
        blocks.append(RowBlock(columns, values, at - room(3 * n), at + room(3 * n), price, stiffness, below))
    if infeasible:
        chain = np.arange(5)[:, None] + np.arange(2)
        blocks.append(RowBlock(chain, np.array([-1.0, 1.0]), upper=np.diff(hidden[:6])))
        short = 10 ** rng.uniform(-4, 0)
        blocks.append(RowBlock(np.array([[0, 5]]), np.array([-1.0, 1.0]), hidden[5] - hidden[0] + short))

    band = np.zeros((n, 2))
    band[:, 0] = rng.choice([0, 1e-6, 1], n) * (seed % 3 > 0)
    if seed % 3 == 2:
        band[:, 0] += 2
        band[:-1, 1] = -1
    wide = None
    if seed % 5 < 2:
        values = rng.random(n)
        wide = WideRow(values, values @ hidden, np.inf if seed % 5 else 3.0)
    fixed = rng.random(n) < 0.1
    return {
        "band": band,
        "gradient": rng.normal(size=n),
        "blocks": blocks,
        "lower": hidden - rng.choice([0, 5, 50], n, p=[0.1, 0.5, 0.4]),
        "upper": hidden + rng.choice([0, 5, 50], n, p=[0.1, 0.5, 0.4]),
        "start": np.where(fixed, hidden, 0.0),
        "fixed": fixed,
        "wide": wide,
    }


def hessian(program):
    band = program["band"].reshape(len(program["gradient"]), -1)
    n = len(band)
    below = sum(sparse.diags(band[: n - k, k], -k) for k in range(band.shape[1]))
    return (below + sparse.tril(below, -1).T).tocsc()


def sides(program):
    """Every finite limit as `matrix @ x <= limits`, with its price and stiffness."""
    n, blocks, wide = len(program["gradient"]), list(program["blocks"]), program.get("wide")
    if wide is not None:
        blocks.append(RowBlock(np.arange(n)[None], wide.values, wide.target, wide.target, wide.price))
    matrices, terms = [], []
    for block in blocks:
        m, k = block.columns.shape
        values = np.broadcast_to(block.values, (m, k)).ravel()
        matrix = sparse.csr_matrix((values, (np.repeat(np.arange(m), k), block.columns.ravel())), (m, n))
        above = block.price, block.stiffness
        for sign, limit, costs in (1, block.upper, above), (-1, block.lower, block.below or above):
            term = np.array([np.broadcast_to(part, m) for part in (sign * limit, *costs)])
            matrices.append(sign * matrix[np.isfinite(term[0])])
            terms.append(term[:, np.isfinite(term[0])])
    return sparse.vstack(matrices).tocsr(), *np.hstack(terms)


def bounds(program):
    n = len(program["gradient"])
    fixed, start = program.get("fixed", np.zeros(n, bool)), program.get("start", 0.0)
    return [np.where(fixed, start, program.get(*limit)) for limit in (("lower", -np.inf), ("upper", np.inf))]


def cost_and_breach(program, x):
    matrix, limits, price, stiffness = sides(program)
    over, hard = np.maximum(matrix @ x - limits, 0), np.isinf(price)
    fines = price[~hard] @ over[~hard] + stiffness[~hard] @ over[~hard] ** 2 / 2
    return x @ hessian(program) @ x / 2 + program["gradient"] @ x + fines, over[hard].max(initial=0)


def by_piqp(program):
    """The best x, or None. Each priced side's violation is an unknown of its own."""
    matrix, limits, price, stiffness = sides(program)
    priced, (lower, upper) = np.isfinite(price), bounds(program)
    solver = piqp.SparseSolver()
    solver.settings.eps_abs, solver.settings.eps_rel = 1e-10, 1e-12
    solver.setup(
        sparse.block_diag([hessian(program), sparse.diags(stiffness[priced])], "csc"),
        np.append(program["gradient"], price[priced]),
        None,
        None,
        sparse.hstack([matrix, -sparse.identity(len(limits), format="csc")[:, priced]], "csc"),
        None,
        limits,
        np.append(lower, np.zeros(priced.sum())),
        np.append(upper, np.full(priced.sum(), np.inf)),
    )
    return solver.result.x[: len(lower)].copy() if solver.solve() == piqp.PIQP_SOLVED else None


def feasible_by_highs(program):
    matrix, limits, price, _ = sides(program)
    hard = np.isinf(price)
    box = np.column_stack(bounds(program))
    return linprog(np.zeros(len(box)), matrix[hard], limits[hard], bounds=box).status == 0


def drag_program(seed, pvis=100, earthwork=True):
    """A frame of a drag: an elevation and a curve length for each PVI, holds at high prices, and depths."""
    rng = np.random.default_rng(seed)
    run = rng.uniform(80, 400, pvis - 1)
    t = np.append(0, run.cumsum())
    z = 100 + np.append(0, (rng.uniform(-0.06, 0.06, pvis - 1) * run).cumsum())
    start = np.column_stack([z, rng.uniform(0, 200, pvis)]).ravel()
    tangents, inner = 2 * np.arange(pvis - 1)[:, None], 2 * np.arange(pvis - 2)[:, None]
    turn = np.column_stack([1 / run[:-1], -1 / run[:-1] - 1 / run[1:], 1 / run[1:]])
    curves, length = inner + np.array([0, 2, 4, 3]), np.full((pvis - 2, 1), -1 / 5000)
    held = rng.choice(pvis - 2, 1) + np.arange(3)
    holds = z[held] + rng.uniform(-30, 30, 3)
    blocks = [
        RowBlock(tangents + np.array([0, 2]), np.column_stack([-1 / run, 1 / run]), -0.04, 0.04),
        RowBlock(tangents + np.array([1, 3]), 0.5, upper=run),
        RowBlock(curves, np.hstack([turn, length]), upper=0.0),
        RowBlock(curves, np.hstack([-turn, length]), upper=0.0),
        RowBlock(2 * held[:, None], 1.0, holds, holds, np.array([1e4, 1e6, 1e8])),
    ]
    if earthwork:
        at = np.linspace(0, t[-1], 20 * pvis, endpoint=False)
        i = np.searchsorted(t, at, side="right") - 1
        share = (at - t[i]) / run[i]
        ground = np.interp(at, t, z) + rng.normal(0, 1, len(at))
        columns, values = 2 * i[:, None] + np.array([0, 2]), np.column_stack([1 - share, share])
        blocks.append(RowBlock(columns, values, ground, ground, 0.1, 0.04, (0.15, 0.03)))
    band = np.tile([0.0 if earthwork else 1.0, 1e-6 * (seed % 2)], pvis)
    lower = np.tile([-np.inf, 0.0], pvis)
    return {"band": band, "gradient": -band * start, "blocks": blocks, "lower": lower, "start": start}
