"""One driver's blocked line of sight, as a row that every road with enough sight satisfies.

Whether a line of sight is clear depends on the road at three stations, linearly, and tilting the road changes
nothing. So its *harm* is a sum over the PVIs under it: each one's grade change, times an influence that
depends on its curve's length alone. The row takes the most helpful length that the program still allows.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadeditor.design.proof.relaxed_lp import Entries, Optimum, RelaxedLP
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.registry import SIGHT
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.sight import ENOUGH, Shortfall
from roadeditor.design.sight.owed import BEAM
from roadeditor.model.standard import Heights
from roadeditor.model.values import Floats, Indices

# The points along a line of sight that are tried, the lengths that are tried of a curve, and the drivers.
_POINTS, _LENGTHS, _MOST_DRIVERS = 49, 33, 24
# A driver's grade is measured over this length behind them.
_WHEELBASE = 1e-3
# A row asks the road to clear the line by this share of the line's height above it. With none, the roads
# found would near the checker's limit from the wrong side without end.
_CLEARANCE = 0.001


@dataclass(frozen=True, eq=False)
class SightRow:
    """The sum of `weights` times the road's elevations at `stations` is at most `most`."""

    arrays: ConstraintArrays
    pvis: Indices
    stations: Floats
    weights: Floats
    most: float

    def influence(self, lengths: Floats) -> Floats:
        """The harm of a grade change of one at each PVI, for each row of `lengths`."""
        ramps = _ramps(self.arrays, self.pvis, lengths, self.stations)
        return np.tensordot(self.weights, ramps, 1)

    def add_if_broken(self, program: RelaxedLP, point: Optimum) -> bool:
        i, (least, most, bare) = self.pvis, self._influences(program)
        if self._credited(program, point).sum() <= self.most * (1 - _CLEARANCE / 2):
            return False
        columns = np.concatenate((program.sag[i], program.crest[i], program.bare[i]))
        values = np.concatenate((least, -most, bare)) / 100
        entries: Entries = [(columns[[k]], values[k]) for k in range(columns.size)]
        places = (SIGHT, *(ConstraintId("curve", k) for k in i.tolist()))
        program.add_rows([places], entries, -np.inf, self.most * (1 - _CLEARANCE))
        return True

    def loosest(self, program: RelaxedLP, point: Optimum, changes: Floats, lengths: Floats) -> int:
        """The PVI whose real harm is furthest above what the row allows for."""
        real = changes[self.pvis] * self.influence(lengths[self.pvis][None])[0]
        return int(self.pvis[np.argmax(real - self._credited(program, point))])

    def _influences(self, program: RelaxedLP) -> tuple[Floats, Floats, Floats]:
        """The least and the most over the lengths that the program allows, and that of a bare break."""
        i = self.pvis
        tried = self.influence(np.linspace(program.shortest[i], program.longest[i], _LENGTHS))
        return tried.min(axis=0), tried.max(axis=0), self.influence(np.zeros((1, i.size)))[0]

    def _credited(self, program: RelaxedLP, point: Optimum) -> Floats:
        i, (least, most, bare) = self.pvis, self._influences(program)
        breaks = self.arrays.grade_changes(point.elevations)[i] - point.sag[i] + point.crest[i]
        return least * point.sag[i] - most * point.crest[i] + bare * breaks


def sight_rows(
    arrays: ConstraintArrays, changes: Floats, lengths: Floats, shortfall: Shortfall
) -> Iterator[SightRow]:
    """Rows for a shortfall's worst driver, then for others."""
    assert arrays.sight is not None
    t, way = arrays.stations, 1 if shortfall.ahead else -1
    count = min(int(4 * (shortfall.end - shortfall.start) / shortfall.owed), _MOST_DRIVERS)
    # Near a zone the distance owed differs from driver to driver, and is known only for the worst.
    zoned = any(zone.speed for zone in arrays.sight.constraints.zones)
    others = np.linspace(shortfall.start, shortfall.end, 0 if zoned else count + 2)[1:-1]
    for driver in (shortfall.station, *others):
        end = float(np.clip(driver + way * ENOUGH * shortfall.owed, t[0], t[-1]))
        low, high = sorted((driver - way * _WHEELBASE, end))
        pvis, reach = 1 + np.flatnonzero((t[2:] > low) & (t[:-2] < high)), abs(end - driver)
        if reach and pvis.size:
            runs = np.append(np.linspace(0, reach, _POINTS), way * (t[pvis] - driver))
            for _ in range(2):
                runs = np.unique(runs[(runs > 0) & (runs <= reach)])
                at = driver + way * np.append(runs, (0, -_WHEELBASE))
                road = _ramps(arrays, pvis, lengths[pvis][None], at)[:, 0] @ changes[pvis]
                worst = _over_crest if shortfall.kind == "crest" else _in_sag
                points, weights, most = worst(runs, road, arrays.sight.heights)
                # Look again, more finely, around the points chosen.
                closer = np.linspace(-1, 1, _POINTS // 2) * reach / _POINTS
                runs = (runs[[k for k in points if k >= 0], None] + np.append(closer, 0)).ravel()
            yield SightRow(arrays, pvis, at[points], weights, most)


def _over_crest(runs: Floats, road: Floats, heights: Heights) -> tuple[list[int], Floats, float]:
    """The road at a nearer point stays under the line from the eye to an object at a further one.

    `road` has its elevation at `runs` ahead of the driver, then at the driver, then just behind.
    """
    rises, along = road[:-2] - road[-2], runs[:, None] / runs
    clear = heights.eye + along * (heights.object - heights.eye)
    blocked = np.where(along <= 1, rises[:, None] - along * rises - clear, -np.inf)
    near, far = divmod(int(np.argmax(blocked)), runs.size)
    part = along[near, far]
    return [-2, near, far], np.array([part - 1, 1.0, -part]), float(clear[near, far])


def _in_sag(runs: Floats, road: Floats, heights: Heights) -> tuple[list[int], Floats, float]:
    """The road ahead stays under the headlights' beam."""
    clear, levers = heights.lamp + BEAM * runs, runs / _WHEELBASE
    far = int(np.argmax(road[:-2] - road[-2] - (road[-2] - road[-1]) * levers - clear))
    return [-1, -2, far], np.array([levers[far], -1 - levers[far], 1.0]), float(clear[far])


def _ramps(arrays: ConstraintArrays, pvis: Indices, lengths: Floats, at: Floats) -> Floats:
    """What a grade change of one adds to the road: by station, by row of `lengths`, and by PVI."""
    at = at[:, None, None]
    return np.maximum(at - arrays.stations[pvis], 0.0) + arrays.bend(pvis, lengths, at)
