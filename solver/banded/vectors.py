"""Arithmetic on arrays of whole vectors."""

from solver.arrays import Array
from solver.kernels.compiler import helper
from solver.kernels.lanes import LANES, load, spread, store, total


@helper
def clear(out: Array) -> None:
    for p in range(0, out.size, LANES):
        store(out, p, spread(0.0))


@helper
def copy(out: Array, a: Array) -> None:
    for p in range(0, a.size, LANES):
        store(out, p, load(a, p))


@helper
def add(out: Array, share: float, a: Array) -> None:
    for p in range(0, out.size, LANES):
        store(out, p, load(out, p) + share * load(a, p))


@helper
def dot(a: Array, b: Array) -> float:
    sums = spread(0.0)
    for p in range(0, a.size, LANES):
        sums = sums + load(a, p) * load(b, p)
    return total(sums)


@helper
def add_curvature(out: Array, hessian: Array, n: int, x: Array) -> None:
    """Add H x. Row k of `hessian` is its k-th diagonal."""
    size = hessian.shape[1]
    for k in range(len(hessian)):
        for p in range(0, n, LANES):
            store(out, p, load(out, p) + load(hessian, k * size + p) * load(x, p + k))
        for p in range(0, n if k else 0, LANES):
            store(out, p + k, load(out, p + k) + load(hessian, k * size + p) * load(x, p))


@helper
def wide_place(size: int) -> int:
    """Where the wide row's value stands in a padded vector."""
    return size - 2 * LANES
