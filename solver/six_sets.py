"""The paper's six sets and their projectors, in plain form, to be read beside it.

Names such as (e:PY) are the equations' labels in the paper's TeX source on arXiv. Stations count from 0 here
and from 1 there. A solve runs the vector kernels of `solver.kernels.sets` instead, and the tests hold each
kernel to its projector here.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver.arrays import Array
from solver.problem import Problem


def onto_strip(x: Array, u: Array, lower: float, upper: float, intrepid: bool) -> Array:
    """Project onto the strip lower ≤ ⟨u, x⟩ ≤ upper.

    The intrepid counterpart reflects into the strip, or from beyond half its width goes to its middle.
    """
    value = float(u @ x)
    if lower <= value <= upper:
        return x
    target = lower if value < lower else upper
    if intrepid:
        near = abs(value - target) <= (upper - lower) / 2
        target = 2 * target - value if near else (lower + upper) / 2
    return x + (target - value) / (u @ u) * u


def onto_pins(problem: Problem, x: Array) -> Array:
    """P_Y (e:PY), which is its own intrepid counterpart."""
    return np.array([problem.pins.get(i, value) for i, value in enumerate(x)])


def onto_slopes(problem: Problem, first: int, intrepid: bool, x: Array) -> Array:
    """P_S on every second segment from `first` (e:PS).

    Each Sᵢ is |xᵢ₊₁ − xᵢ| ≤ αᵢ (e:Si), with the projector (e:simpleslope) and its intrepid counterpart
    (e:aggressivesimpleslope). With a minimum grade it is the two strips βᵢ ≤ |xᵢ₊₁ − xᵢ| ≤ αᵢ (e:Si+), and
    the nearer one is taken (e:simpleslope+).
    """
    x, t = x.copy(), problem.stations
    for i in range(first, len(x) - 1, 2):
        alpha, beta = problem.max_grade[i] * (t[i + 1] - t[i]), problem.min_grade[i] * (t[i + 1] - t[i])
        lower, upper = (-alpha, alpha) if beta == 0 else (beta, alpha) if x[i + 1] > x[i] else (-alpha, -beta)
        x[i : i + 2] = onto_strip(x[i : i + 2], np.array([-1.0, 1.0]), lower, upper, intrepid)
    return x


def onto_curvatures(problem: Problem, first: int, intrepid: bool, x: Array) -> Array:
    """P_C on every third station from `first` (e:Pcurv).

    Each Cᵢ is δᵢ τᵢ τᵢ₊₁ ≤ ⟨uᵢ, x⟩ ≤ γᵢ τᵢ τᵢ₊₁ (e:Ci), with the projector (e:usingagain) and its intrepid
    counterpart (e:aggcurpro).
    """
    x, tau = x.copy(), np.diff(problem.stations)
    for i in range(first, len(x) - 2, 3):
        u = np.array([tau[i + 1], -tau[i] - tau[i + 1], tau[i]])
        delta, gamma, runs = problem.min_grade_change[i], problem.max_grade_change[i], tau[i] * tau[i + 1]
        x[i : i + 3] = onto_strip(x[i : i + 3], u, delta * runs, gamma * runs, intrepid)
    return x


def six_projectors(problem: Problem, intrepid: bool = False) -> list[Callable[[Array], Array]]:
    """Onto Y, S_even, S_odd, C₁, C₂ and C₃, whose intersection is the paper's problem (e:www)."""
    return [
        partial(onto_pins, problem),
        *(partial(onto_slopes, problem, first, intrepid) for first in (1, 0)),
        *(partial(onto_curvatures, problem, first, intrepid) for first in (0, 1, 2)),
    ]
