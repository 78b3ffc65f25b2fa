"""Linear rows on a few neighbouring PVIs: the form in which any rule can reach every solver."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.model.values import Flags, Floats, Indices


class ConstraintId(NamedTuple):
    """Names one constraint, such as ("pin", 3) or ("control", 0), or one place in a proof."""

    kind: str
    number: int = 0


@dataclass(frozen=True, eq=False)
class LinearRows:
    """Row r keeps a weighted sum between `lower[r]` and `upper[r]`.

    The sum is over the `elevations` of three PVIs from `first[r]` on, the `grades` (fractions) of the two
    tangents between them, and the curve `lengths` of the first two. A zero weight may lie past the end.
    """

    key: ConstraintId
    first: Indices
    lower: Floats
    upper: Floats
    elevations: Floats
    grades: Floats
    lengths: Floats

    @staticmethod
    def of(
        key: ConstraintId,
        first: ArrayLike,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        *,
        elevations: ArrayLike = 0.0,
        grades: ArrayLike = 0.0,
        lengths: ArrayLike = 0.0,
    ) -> LinearRows:
        """Bounds and weights may be given once for all the rows."""
        pvis = np.atleast_1d(np.asarray(first, dtype=np.intp))
        shapes = ((), (), (3,), (2,), (2,))
        values = (lower, upper, elevations, grades, lengths)
        full = (
            np.full((pvis.size, *shape), value, np.float64)
            for shape, value in zip(shapes, values, strict=True)
        )
        return LinearRows(key, pvis, *full)

    def take(self, which: Flags | Indices) -> LinearRows:
        arrays = (self.lower, self.upper, self.elevations, self.grades, self.lengths)
        return LinearRows(self.key, self.first[which], *(array[which] for array in arrays))

    @property
    def last(self) -> Indices:
        """The last PVI that each row weighs."""
        third = (self.elevations[:, 2] != 0) | (self.grades[:, 1] != 0)
        second = (self.elevations[:, 1] != 0) | (self.grades[:, 0] != 0) | (self.lengths[:, 1] != 0)
        return self.first + np.where(third, 2, second)

    @property
    def sized(self) -> Indices:
        """The PVIs whose curve lengths the rows weigh."""
        return (self.first[:, None] + np.arange(2))[self.lengths != 0]

    @property
    def scale(self) -> float:
        """The exact solvers state grades in percent, which keeps their coefficients near 1."""
        return 100.0 if self.grades.any() else 1.0

    def pvis(self, count: int) -> Indices:
        """The three PVIs of each row, on a road of `count` PVIs."""
        return np.minimum(self.first[:, None] + np.arange(3), count - 1)

    def weights(self, stations: Floats) -> Floats:
        """The weights on the three elevations, with those on the grades folded in."""
        runs = np.diff(stations)[np.minimum(self.first[:, None] + np.arange(2), stations.size - 2)]
        weights, per_run = self.elevations.copy(), self.grades / runs
        weights[:, :2] -= per_run
        weights[:, 1:] += per_run
        return weights

    def length_part(self, lengths: Floats) -> Floats:
        return (self.lengths * lengths[self.pvis(lengths.size)[:, :2]]).sum(axis=1)

    def values(self, stations: Floats, elevations: Floats, lengths: Floats) -> Floats:
        heights = elevations[self.pvis(stations.size)]
        # Measured from the first PVI, so that a high road loses no digits of its grades.
        rises = (self.weights(stations) * (heights - heights[:, :1])).sum(axis=1)
        return rises + self.elevations.sum(axis=1) * heights[:, 0] + self.length_part(lengths)

    def excess(self, values: Floats) -> Floats:
        """How far each value lies outside its bounds. Below zero it is inside."""
        return np.maximum(self.lower - values, values - self.upper)

    def widened_to(self, values: Floats, tolerance: float) -> LinearRows:
        """The rows, widened to take in those values that miss them by no more than `tolerance`."""
        near = self.excess(values) <= tolerance
        lower, upper = np.minimum(self.lower, values), np.maximum(self.upper, values)
        return replace(self, lower=np.where(near, lower, self.lower), upper=np.where(near, upper, self.upper))
