"""A method's iterates, one at a time."""

from collections.abc import Iterator

from solver.arrays import Array
from solver.methods.catalogue import Method, method_named
from solver.problem import Problem
from solver.projectors import Projectors


def iterate(problem: Problem | Projectors, method: str = "CycP+") -> Iterator[Array]:
    """Yield the monitored x₁, x₂, … as the paper defines them, without end. Each is a new array.

    Where the sets have no common point, a method may run off to infinity. Its last iterate then repeats.
    """
    chosen = method_named(method)
    if isinstance(problem, Projectors):
        return problem._sequence(chosen._step)
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a Problem or Projectors, not {type(problem).__name__}")
    return _on_road(problem, chosen)


def _on_road(problem: Problem, method: Method) -> Iterator[Array]:
    from solver.kernels.loops import DIVERGED
    from solver.kernels.packed import PackedProblem

    road = PackedProblem(problem)
    product, k, ending = road.product_space(method), 0, None
    while True:
        if ending != DIVERGED:
            k, _, ending = road.advance(method, product, k, k + 1)
        yield road.read()
