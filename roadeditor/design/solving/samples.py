"""The stations at which a solver holds the road to its limits."""

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.model.road import Road
from roadeditor.model.values import Floats, Indices

# A range is held at some of its stations only. This much to spare there covers the road between them.
_RANGE_MARGIN = 3e-4
# A limit counts as met within this, which is a fifth of the checker's tolerance.
LIMIT_SLIP = 2e-5


class Samples:
    """Each station has a `lower` and an `upper` level. More are added wherever a road breaks a limit."""

    def __init__(self, arrays: ConstraintArrays) -> None:
        self.arrays = arrays
        self.stations, self.lower, self.upper, self.margins = np.empty((4, 0))
        for limit in arrays.limits:
            if limit.start == limit.end:
                self._add(*limit.shortfall(np.zeros_like, arrays.stations)[:2], limit.side, 0.0)

    def add_broken(self, road: Road, near: float = 0.0) -> float:
        """Add the worst station of each piece of road that passes a limit, or comes within `near` of it.

        Returns how far the road passes its limits at worst, or 0 if that is within the slip.
        """
        worst, table = 0.0, self.arrays.table(road.elevations, road.lengths)
        for limit in self.arrays.limits:
            stations, line, past = limit.worst_points(table, LIMIT_SLIP - near, by_piece=True)
            worst = max(worst, float(past.max(initial=0.0)))
            if limit.start < limit.end:
                self._add(stations, line, limit.side, _RANGE_MARGIN)
        return worst

    def bounds(self) -> tuple[Floats, Floats]:
        """The levels with their margins, where the two leave room for them."""
        margins = np.clip((self.upper - self.lower) / 4, 0.0, self.margins)
        return self.lower + margins, self.upper - margins

    def rows(self, lengths: Floats) -> tuple[Indices, Floats]:
        """With the curves' lengths fixed, the road's elevation at each station is linear in three PVIs.

        Returns the first of those PVIs, and the three weights.
        """
        arrays, at = self.arrays, self.stations
        t, runs, j = arrays.stations, arrays.runs, arrays.profile.road.tangent_at(at)
        behind, ahead = arrays.bend(j, lengths[j], at), arrays.bend(j + 1, lengths[j + 1], at)
        first, bend = np.where(behind > ahead, j - 1, j), np.maximum(behind, ahead)
        into, out_of = bend / runs[first], bend / runs[np.minimum(first + 1, runs.size - 1)]
        weights = np.column_stack((into, -into - out_of, out_of))
        along, rows = (at - t[j]) / runs[j], np.arange(at.size)
        weights[rows, j - first] += 1 - along
        weights[rows, j - first + 1] += along
        return first, weights

    def _add(self, stations: Floats, levels: Floats, side: int, margin: float) -> None:
        if not stations.size:
            return
        unbounded, t = np.full(stations.size, side * np.inf), self.arrays.stations
        lower, upper = (levels, unbounded) if side > 0 else (unbounded, levels)
        # A pin may sit exactly on a limit, so it gets no margin.
        ahead = np.minimum(t.searchsorted(stations), t.size - 1)
        on_pin = (t[ahead] == stations) & self.arrays.pinned[ahead]
        margins = np.append(self.margins, margin * ~on_pin)
        lower, upper = np.append(self.lower, lower), np.append(self.upper, upper)
        # Two limits at one station make one row, so a point to pass through is an equation.
        self.stations, owner = np.unique(np.append(self.stations, stations), return_inverse=True)
        self.lower, self.upper, self.margins = np.full(
            (3, self.stations.size), [[-np.inf], [np.inf], [np.inf]]
        )
        np.maximum.at(self.lower, owner, lower)
        np.minimum.at(self.upper, owner, upper)
        np.minimum.at(self.margins, owner, margins)
