"""Methods that approach the feasible point nearest to v: "A catalogue of best approximation methods"."""

from solver.arrays import Array
from solver.methods.feasibility import cyclic, parallel, reflect_and_project
from solver.methods.space import Sets, State, add, copy, count, diagonal, formula, inner, move, project


@formula
def halpern_wittmann(sets: Sets, s: State, k: int) -> None:
    """H-W (e:H-W): x_{k+1} = v / (k + 1) + k / (k + 1) Pₘ ⋯ P₁ x_k."""
    cyclic(sets, s.x, s)
    move(s.x, s.v, k / (k + 1), s.x, s.v)


@formula
def _corrected(sets: Sets, i: int, out: Array, x: Array, s: State) -> None:
    """Dykstra's projection: out ← Pᵢ(x + zᵢ) and zᵢ ← zᵢ + x − out."""
    add(s.a, x, s.Z[i])
    project(sets, i, s.a)
    move(s.Z[i], s.Z[i], 1.0, x, s.a)
    copy(out, s.a)


@formula
def cyclic_dykstra(sets: Sets, s: State, k: int) -> None:
    """CycDyk (e:CycDyk): one sweep of corrected projections, each from the last."""
    for i in range(count(sets)):
        _corrected(sets, i, s.x, s.x, s)


@formula
def parallel_dykstra(sets: Sets, s: State, k: int) -> None:
    """ParDyk (e:ParDyk): the mean of the corrected projections of x̄."""
    for i in range(count(sets)):
        _corrected(sets, i, s.X[i], s.x, s)
    diagonal(sets, s.x, s.X)


@formula
def _haugazeau(x: Array, y: Array, z: Array) -> None:
    """y ← Q(x, y, z) (e:Q). z is overwritten."""
    chi, mu, nu = inner(x, y, y, z), inner(x, y, x, y), inner(y, z, y, z)
    rho = mu * nu - chi * chi
    if rho <= 1e-14 * mu * nu:
        # With χ < 0, Q is undefined. That hints at an empty set but proves nothing, so go on from z.
        copy(y, z)
    elif chi * nu >= rho:
        move(y, x, 1 + chi / nu, z, y)
    else:
        move(z, y, nu * mu / rho, z, y)
        move(y, z, nu * chi / rho, x, y)


@formula
def haugazeau_cyclic(sets: Sets, s: State, k: int) -> None:
    """hCycP (e:Haug): x ← Q(v, x, Pᵢx) for each set in turn."""
    for i in range(count(sets)):
        copy(s.c, s.x)
        project(sets, i, s.c)
        _haugazeau(s.v, s.x, s.c)


@formula
def haugazeau_parallel(sets: Sets, s: State, k: int) -> None:
    """hParP (e:hParP): x_{k+1} = Q(v, x_k, T x_k), with ParP's T."""
    copy(s.c, s.x)
    parallel(sets, s.c, s)
    _haugazeau(s.v, s.x, s.c)


@formula
def haugazeau_douglas_rachford(sets: Sets, s: State, k: int) -> None:
    """hD-R (e:hD--R): X_{k+1} = Q(V, X_k, T X_k), with D-R's T, monitoring the mean."""
    reflect_and_project(sets, s.Z, s.X, s)
    _haugazeau(s.V, s.X, s.Z)
    diagonal(sets, s.x, s.X)


@formula
def best_douglas_rachford(sets: Sets, s: State, k: int) -> None:
    """baD-R (e:D--Rba, e:D--Rbamon): xᵢ ← xᵢ − x̄ + Pᵢ(x̄ + (v − xᵢ) / 2), monitoring the mean."""
    for i in range(count(sets)):
        move(s.a, s.x, 0.5, s.v, s.X[i])
        project(sets, i, s.a)
        move(s.X[i], s.X[i], 1.0, s.a, s.x)
    diagonal(sets, s.x, s.X)
