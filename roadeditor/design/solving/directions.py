"""Under a minimum grade, which tangents rise (+1) and which fall (-1). One with no minimum gets 0."""

from collections.abc import Callable

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.model.values import Floats

# Tangents at least this far apart are turned in one trial, since each has little effect on the others.
_APART = 6
_MOST_TRIALS = 6


def directions_of(arrays: ConstraintArrays, elevations: Floats) -> Floats:
    """A level tangent goes on as the one before it does, which needs no room for a curve."""
    rises = np.diff(elevations)
    sloping = np.abs(rises) > 1e-6
    latest = np.maximum.accumulate(np.where(sloping, np.arange(rises.size), 0))
    return np.where(rises[latest] < 0, -1.0, 1.0) * (arrays.min_grade > 0)


def better_directions(
    arrays: ConstraintArrays, signs: Floats, nearest_with: Callable[[Floats], Floats | None]
) -> Floats:
    """Turn each tangent that lies at the minimum grade the other way, where that brings the road nearer.

    `nearest_with` gives the elevations of the nearest road with some directions, or None if there is none.
    """
    start, untried = arrays.profile.elevations, np.ones(signs.size, dtype=bool)
    elevations = nearest_with(signs)
    for _ in range(_MOST_TRIALS):
        if elevations is None:
            break
        costs = (elevations - start) ** 2
        at_least = untried & (np.abs(np.diff(elevations)) < arrays.min_grade * arrays.runs + 1e-6)
        free, chosen = np.ones(signs.size, dtype=bool), []
        for j in sorted(np.flatnonzero(at_least).tolist(), key=lambda j: -costs[j] - costs[j + 1]):
            if free[j]:
                chosen.append(j)
                free[max(j - _APART + 1, 0) : j + _APART] = False
        if not chosen:
            break
        turned = np.sort(chosen)
        untried[turned] = False
        if (trial := nearest_with(_turned(signs, turned))) is None:
            continue
        # Each turned tangent answers for the PVIs that are nearer to it than to another.
        gains = np.add.reduceat(
            costs - (trial - start) ** 2, np.append(0, (turned[:-1] + turned[1:]) // 2 + 1)
        )
        if (kept := turned[gains > 1e-9]).size:
            trial = trial if kept.size == turned.size else nearest_with(_turned(signs, kept))
            if trial is not None and ((trial - start) ** 2).sum() < costs.sum():
                signs, elevations = _turned(signs, kept), trial
    return signs


def _turned(signs: Floats, tangents: np.ndarray) -> Floats:
    turned = signs.copy()
    turned[tangents] *= -1
    return turned
