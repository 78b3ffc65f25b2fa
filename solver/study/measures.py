"""The paper's measures: performance profiles, relative proximity and normalised distances.

A matrix here has a row for each algorithm and a column for each problem.
"""

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array

Solved = NDArray[np.bool_]


def log_ratios(cost: Array, solved: Solved) -> Array:
    """log₂ r: each cost over the least for its problem. It is infinite where the problem was not solved."""
    least = np.where(solved, cost, np.inf).min(axis=0)
    return np.where(solved, np.log2(np.maximum(cost / least, 1)), np.inf)


def performance_profile(ratios: Array, kappa: Array) -> Array:
    """ρ(κ): for each algorithm, the share of problems solved within 2^κ times the least cost."""
    return (ratios[:, :, None] <= kappa).mean(axis=1)


def relative_proximity(squares: Array) -> Array:
    """β(k) in decibels, from a row of d²(x_k) for each problem. An exact zero is put at −300."""
    return 10 * np.log10(np.maximum(squares.mean(axis=0), 1e-30))


def normalised_distances(distances: Array, solved: Solved) -> Array:
    """Δ: an algorithm that did not solve a problem is charged the greatest distance that any reached."""
    return np.where(solved, distances, np.fmax.reduce(distances, axis=0))
