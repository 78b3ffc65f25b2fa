"""The rules as they fall on one layout, as rows that are linear in a small change of it."""

from typing import NamedTuple

import numpy as np

from roadeditor.design.costing.layout import BAND_DEPTH, UNKNOWNS, Layout, sums
from roadeditor.design.optimise.clearance import Points
from roadeditor.design.optimise.rule_kernel import KINDS, LENGTH_AS_RISE, rule_rows
from roadeditor.design.optimise.task import EQUAL_WITHIN, HOLD_PLAY_METRES, Task
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import GRADE_SLIP
from roadeditor.design.rules.limits import worst_of_each
from roadeditor.design.rules.rows import LinearRows
from roadeditor.model.values import Floats, Indices

# What the search lets pass, in metres. The finished road is held to the checker.
_RULE_SLACK, _POINT_SLACK = 0.0005, 0.01
# A step that moves stations can miss a rule by about this many metres, as the rule is not linear in them.
_STEP_ERROR = 0.1
# Where sight has fallen short, the free curves get this much more than their K.
_FLATTER = 0.2
_BINS_PER_PVI = 8
# A limit on the road's level that is further off than this many metres is left out of a step.
_NEAR_POINT = 3.0


class PricedRows(NamedTuple):
    """Row r asks that `values[r]` · change[`columns[r]`] ≤ `rooms[r]`, and `pvis[r]` answers for it.

    Every row is scaled to read as an elevation, and may be broken at `prices` for each unit. A `wish` is no
    rule: a road that breaks it still complies.
    """

    columns: Indices
    values: Floats
    rooms: Floats
    prices: Floats | float
    pvis: Indices
    slack: float = _RULE_SLACK
    wish: bool = False


class LayoutRules:
    """They hold for `layout` and for wherever a descent takes it, since no PVI crosses a zone's edge.

    `play` is a length that each curve must have to spare, for rounding to use up. If `settled`, the curve
    lengths are final, so a short one is no fault. `table` is for `rule_rows`. Its rows are the
    maximum and minimum grade ahead, sag and crest K, the turn allowed beyond K, the length that the curves
    may overlap ahead, and the shortest curves advised and allowed.
    """

    def __init__(
        self,
        task: Task,
        layout: Layout,
        arrays: ConstraintArrays | None = None,
        *,
        play: float = 0.0,
        settled: bool = False,
    ) -> None:
        self._task = task
        self.arrays = arrays = arrays or task.arrays(layout)
        self.table = table = np.zeros((8, layout.count))
        sized = ~layout.locked & (not settled)
        table[0, :-1], table[1, :-1] = arrays.max_grade, arrays.min_grade
        table[2], table[3] = arrays.k_sag, arrays.k_crest
        table[4] = arrays.bare_break * (~sized & (layout.lengths == 0))
        table[5, :-1] = arrays.allowance - arrays.runs - task.least_straights(layout, arrays)
        # A short curve is dear but allowed, since pins may leave no room for a longer one.
        table[6] = np.where(sized, task.least_lengths(arrays), -np.inf)
        table[7] = np.where(sized & (arrays.shortest > 0), arrays.shortest, -np.inf)
        branches = np.where(layout.sources < 0, 1.0, task.branches[layout.sources])
        for start, end in task.blind:
            blind = (layout.stations + layout.lengths >= start) & (layout.stations - layout.lengths <= end)
            branches = np.where(blind, arrays.branch_factor * (1 + _FLATTER * ~layout.locked), branches)
        table[2:4] *= branches
        if play:
            table[2:4] *= 1 + np.minimum(play / np.maximum(layout.lengths, play), 0.5) * ~layout.locked
            table[5, :-1] -= play * ~(layout.locked[:-1] & layout.locked[1:]) / 2

    def rows(self, layout: Layout, places: Indices, points: Points, near: float = np.inf) -> list[PricedRows]:
        """In the unknowns that have `places`. Of the rules on grades and curves, those with `near` room."""
        task, most = self._task, KINDS * layout.count
        columns, values = np.empty((most, 7), dtype=np.int64), np.empty((most, 7))
        rooms, names = np.empty(most), np.empty(most, dtype=np.int64)
        n = rule_rows(layout.table, self.table, places, task.spacing, near, columns, values, rooms, names)
        prices = np.where(names[:n] & 1, task.short_curve_price, task.price)
        found = [PricedRows(columns[:n], values[:n], rooms[:n], prices, names[:n] >> 1)]
        others = [rows for block in self.arrays.rows for rows in _own_rows(task, layout, block)]
        if points.stations.size:
            others.append(_point_rows(task, layout, points))
        others += [_clear_rows(task, layout, start, end) for start, end in task.no_curves]
        if task.reaching.size:
            others += _hold_rows(task, layout)
        for rows in others:
            at = places[rows.columns]
            found.append(rows._replace(columns=np.maximum(at, 0), values=rows.values * (at >= 0)))
        return found

    def fines(self, layout: Layout, pressures: Floats | None = None) -> Floats:
        """The price of the rules and wishes that each PVI breaks. Without `pressures`, of the rules alone.

        `pressures` are the last step's. A miss that is only that step's error costs what mending it will.
        """
        task, fines = self._task, np.zeros(layout.count)
        for rows in self.rows(layout, np.arange(UNKNOWNS * layout.count), task.points, near=0.0):
            broken, prices = np.maximum(-rows.rooms - rows.slack * task.metre, 0.0), rows.prices
            if pressures is not None:
                mending = np.minimum(1 + pressures[rows.pvis], prices)
                prices = np.where(broken < _STEP_ERROR * task.metre, mending, prices)
            elif rows.wish:
                continue
            fines += sums(rows.pvis, broken * prices, layout.count)
        return fines


def _own_rows(task: Task, layout: Layout, block: LinearRows) -> list[PricedRows]:
    """The upper and the lower side of the rows that a rule gives."""
    values = _linearised(block, layout)
    value = block.values(layout.stations, layout.elevations, layout.lengths)
    scale = 1 / np.maximum(
        np.abs(values[:, 1::UNKNOWNS]).max(axis=1), np.abs(block.lengths).max(axis=1) / LENGTH_AS_RISE
    )
    columns = np.minimum(UNKNOWNS * block.first[:, None] + np.arange(BAND_DEPTH), UNKNOWNS * layout.count - 1)
    # An equation is given a little width, which leaves the interior-point method an interior.
    width, sides = GRADE_SLIP * (block.upper - block.lower < GRADE_SLIP), []
    for sign, bound in ((1, block.upper + width), (-1, block.lower - width)):
        if (given := np.isfinite(bound)).any():
            rooms, weights = sign * scale * (bound - value), sign * scale[:, None] * values
            sides.append(
                PricedRows(columns[given], weights[given], rooms[given], task.price, block.first[given])
            )
    return sides


def _linearised(rows: LinearRows, layout: Layout) -> Floats:
    """The derivatives of a rule's rows by the unknowns from their first PVI on."""
    tangents = np.minimum(rows.first[:, None] + np.arange(2), layout.count - 2)
    slide = rows.grades * (layout.grades / layout.runs)[tangents]
    values = np.zeros((rows.first.size, BAND_DEPTH))
    values[:, [0, 3]] += slide
    values[:, [3, 6]] -= slide
    values[:, 1::UNKNOWNS], values[:, 2::UNKNOWNS] = rows.weights(layout.stations), rows.lengths
    return values


def _point_rows(task: Task, layout: Layout, points: Points) -> PricedRows:
    over = points.signs * (points.road_on(layout) + points.errors - points.levels)
    place = np.interp(points.stations, layout.stations, np.arange(layout.count))
    bins = 2 * (_BINS_PER_PVI * place).astype(np.intp) + (points.signs > 0)
    chosen = points.single.copy()
    chosen[worst_of_each(bins, over, -_NEAR_POINT * task.metre)] = True
    owners = layout.owners(points.stations[chosen])
    values = (layout.linearised(points.stations[chosen], owners)[1] * points.signs[chosen]).T
    return PricedRows(
        layout.columns[owners], values, EQUAL_WITHIN - over[chosen], task.price, owners, _POINT_SLACK
    )


def _clear_rows(task: Task, layout: Layout, start: float, end: float) -> PricedRows:
    """The nearest free curve on either side of a range keeps out of it."""
    t = layout.stations
    after = min(max(int(t.searchsorted(start, side="right")), 1), t.size - 1)
    pvis = np.array([after - 1, min(int(t.searchsorted(end)), t.size - 1)])
    values = LENGTH_AS_RISE * np.array([[1.0, 0.5], [-1.0, 0.5]])
    rooms = LENGTH_AS_RISE * (np.array([start - t[pvis[0]], t[pvis[1]] - end]) - layout.lengths[pvis] / 2)
    free = ~layout.locked[pvis]
    return PricedRows(
        UNKNOWNS * pvis[free, None] + np.array([0, 2]), values[free], rooms[free], task.price, pvis[free]
    )


def _hold_rows(task: Task, layout: Layout) -> list[PricedRows]:
    """A PVI that missed its hold in the plain solve gets no further from it, and is pulled nearer."""
    sourced = np.flatnonzero(layout.sources >= 0)
    pvis = sourced[layout.sources[sourced].searchsorted(task.reaching)].repeat(2)
    signs = np.resize([1.0, -1.0], pvis.size)
    rooms = signs * (task.document.design.elevations[layout.sources[pvis]] - layout.elevations[pvis])
    rows = PricedRows(UNKNOWNS * pvis[:, None] + 1, signs[:, None], rooms, task.price, pvis)
    pulls = task.hold_price * np.geomspace(1, 0.1, task.reaching.size)[::-1].repeat(2)
    allowed = task.plain_misses.repeat(2) + HOLD_PLAY_METRES * task.metre / 2
    return [rows._replace(rooms=rooms + allowed), rows._replace(prices=pulls, wish=True)]
