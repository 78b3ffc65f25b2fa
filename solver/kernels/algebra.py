"""The vector arithmetic of `solver.methods.space`, for arrays of whole vectors."""

from solver.arrays import Array
from solver.kernels.compiler import replaces
from solver.kernels.lanes import LANES, load, spread, store, total
from solver.methods import space


@replaces(space.copy)
def copy(out: Array, x: Array) -> None:
    for p in range(0, out.size, LANES):
        store(out, p, load(x, p))


@replaces(space.add)
def add(out: Array, a: Array, b: Array) -> None:
    for p in range(0, out.size, LANES):
        store(out, p, load(a, p) + load(b, p))


@replaces(space.move)
def move(out: Array, x: Array, t: float, a: Array, b: Array) -> None:
    for p in range(0, out.size, LANES):
        store(out, p, load(x, p) + t * (load(a, p) - load(b, p)))


@replaces(space.inner)
def inner(a: Array, b: Array, c: Array, d: Array) -> float:
    sums = spread(0.0)
    for p in range(0, a.size, LANES):
        sums = sums + (load(a, p) - load(b, p)) * (load(c, p) - load(d, p))
    return total(sums)


@replaces(space.diagonal)
def diagonal(sets: space.Sets, out: Array, X: Array) -> None:
    m, n = X.shape
    for p in range(0, n, LANES):
        sums = load(X, p)
        for i in range(1, m):
            sums = sums + load(X, i * n + p)
        store(out, p, sums * (1 / m))
