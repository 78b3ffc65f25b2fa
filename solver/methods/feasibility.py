"""Feasibility methods: the paper's "A catalogue of projection methods"."""

from solver.arrays import Array
from solver.methods.space import (
    Operator,
    Sets,
    State,
    Step,
    copy,
    count,
    diagonal,
    formula,
    inner,
    move,
    project,
    project_intrepid,
)


def repeated(T: Operator) -> Step:
    """The method x_{k+1} = T x_k."""

    def step(sets: Sets, s: State, k: int) -> None:
        T(sets, s.x, s)

    step.__qualname__ = f"repeated_{T.__name__}"  # compiled functions are told apart by name
    return formula(step)


@formula
def cyclic(sets: Sets, x: Array, s: State) -> None:
    """CycP (e:CycP): T = Pₘ ⋯ P₁."""
    for i in range(count(sets)):
        project(sets, i, x)


@formula
def cyclic_intrepid(sets: Sets, x: Array, s: State) -> None:
    """CycP+ (e:CycP+): T = Rₘ ⋯ R₁.

    This loop runs on a caller's `Projectors`. On a road, `solver.kernels.sets.cyclic_intrepid` runs in its
    place, with the sets written out, and the tests hold that to this.
    """
    for i in range(count(sets)):
        project_intrepid(sets, i, x)


@formula
def _pull(sets: Sets, first: int, weight: float, x: Array, s: State) -> float:
    """s.a ← x + weight Σ (Pᵢx − x) over the sets from `first` on. Returns Σ ‖Pᵢx − x‖²."""
    squares = 0.0
    copy(s.a, x)
    for i in range(first, count(sets)):
        copy(s.b, x)
        project(sets, i, s.b)
        move(s.a, s.a, weight, s.b, x)
        squares += inner(s.b, x, s.b, x)
    return squares


@formula
def parallel(sets: Sets, x: Array, s: State) -> None:
    """ParP (e:ParP): T = (P₁ + ⋯ + Pₘ) / m."""
    _pull(sets, 0, 1 / count(sets), x, s)
    copy(x, s.a)


@formula
def string_averaging(sets: Sets, x: Array, s: State) -> None:
    """SaP (e:SaP): T = (P₁ + P₂P₁ + ⋯ + Pₘ ⋯ P₁) / m."""
    copy(s.a, x)
    copy(s.b, x)
    for i in range(count(sets)):
        project(sets, i, s.b)
        move(x, x, 1 / count(sets), s.b, s.a)


@formula
def _extrapolate(x: Array, squares: float, target: Array) -> None:
    """x ← x + squares / ‖target − x‖² (target − x). The norm is zero at a solution, or where pulls cancel."""
    norm = inner(target, x, target, x)
    if norm > 0:
        move(x, x, squares / norm, target, x)


@formula
def extrapolated_parallel(sets: Sets, x: Array, s: State) -> None:
    """ExParP (e:ExParP): Tx = x + Σ ‖x − Pᵢx‖² / ‖Σ (x − Pᵢx)‖² · Σ (Pᵢx − x)."""
    _extrapolate(x, _pull(sets, 0, 1.0, x, s), s.a)


@formula
def extrapolated_alternating(sets: Sets, x: Array, s: State) -> None:
    """ExAltP (e:ExAltP): Tx = z + μ (p − z), with z = P₁x and p = P₁((P₂z + ⋯ + Pₘz) / (m − 1)).

    μ = Σ ‖z − Pᵢz‖² / ((m − 1) ‖p − z‖²).
    """
    others = max(count(sets) - 1, 1)
    project(sets, 0, x)
    squares = _pull(sets, 1, 1 / others, x, s)
    project(sets, 0, s.a)
    _extrapolate(x, squares / others, s.a)


@formula
def reflect_and_project(sets: Sets, out: Array, X: Array, s: State) -> None:
    """out ← TX for the operator that governs D-R: xᵢ − x̄ + Pᵢ(2x̄ − xᵢ) in each row."""
    diagonal(sets, s.b, X)
    for i in range(count(sets)):
        move(s.a, s.b, 1.0, s.b, X[i])
        project(sets, i, s.a)
        move(out[i], X[i], 1.0, s.a, s.b)


@formula
def douglas_rachford(sets: Sets, s: State, k: int) -> None:
    """D-R (e:D--R, e:D--Rmon): X_{k+1} = T X_k, monitoring the mean x̄."""
    reflect_and_project(sets, s.X, s.X, s)
    diagonal(sets, s.x, s.X)
