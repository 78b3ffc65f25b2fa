"""Sequential quadratic programming over stations, elevations and curve lengths together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.design.optimise.banded_qp import Rows, WideRow, band_places, pairs, solve_qp
from roadeditor.design.optimise.clearance import Points
from roadeditor.design.optimise.layout import BAND_DEPTH, UNKNOWNS, Layout, either_side, sums
from roadeditor.design.optimise.task import EQUAL_WITHIN, Task
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.limits import worst_of_each
from roadeditor.design.rules.rows import LinearRows
from roadeditor.design.solving.curve_lengths import GRADE_SLIP
from roadeditor.model.criteria import BARE_BREAK
from roadeditor.model.values import Flags, Floats, Indices

# Every row is scaled to read as an elevation. A length counts as the rise of this grade over it.
_LENGTH_AS_RISE = 0.05
# What the search lets pass, in metres. The finished road is held to the checker.
_RULE_SLACK, _POINT_SLACK = 0.0005, 0.01
_BINS_PER_PVI = 8
# A limit further off than this many metres is left out of a step.
_NEAR = 3.0


@dataclass(frozen=True, eq=False)
class _Rule:
    """Rows that are broken where a limit is below zero, and the PVI that answers for each."""

    rows: Rows
    pvis: Indices
    slack: float


def descend(
    task: Task,
    layout: Layout,
    reaches: Sequence[float],
    *,
    frozen: Flags | None = None,
    priced: bool = False,
    play: float = 0.0,
) -> Layout:
    """One step for each of `reaches`: the share of the distance to its neighbours that a PVI may move.

    The rules are linear while the stations stand still, so a last reach of zero ends on a road that meets
    them, if those stations have one. If `priced`, the net volume has its last price instead of being held
    to zero, so that parts of the road stay independent. `play` is a length that each curve must have to
    spare, for rounding to use up.
    """
    arrays = task.arrays(layout)
    if play:
        more = 1 + np.minimum(play / np.maximum(layout.lengths, play), 0.5) * ~layout.locked
        spare = play * ~(layout.locked[:-1] & layout.locked[1:]) / 2
        arrays = replace(
            arrays,
            k_crest=arrays.k_crest * more,
            k_sag=arrays.k_sag * more,
            allowance=arrays.allowance - spare,
        )
    loose = np.ones(layout.count, dtype=bool) if frozen is None else ~frozen
    moving = loose & ~layout.kept
    low, high = task.station_ranges(layout)
    trust, heading = np.ones(layout.count), np.zeros(layout.count)
    for reach in reaches:
        behind, ahead = either_side(layout.runs)
        back = np.minimum(reach * trust * behind, layout.stations - low)
        on = np.minimum(reach * trust * ahead, high - layout.stations)
        stretch = max(reach, 0.05) * (behind + ahead)
        free = np.column_stack((moving & (back + on > 1e-3), loose & ~layout.pinned, loose & ~layout.locked))
        moved = _step(task, layout, arrays, task.points, free, (back, on, stretch), priced=priced)
        # A PVI that turns back has stepped over its best place.
        shift = moved.stations - layout.stations
        trust = np.where(shift * heading < 0, trust * 0.6, np.minimum(trust * 1.25, 1.0))
        layout, heading = moved, shift
    return layout


def settle(task: Task, layout: Layout, points: Points, net_error: float = 0.0) -> Layout:
    """One precise step in the elevations alone. `net_error` is what the samples miss of the net volume."""
    no, zero = np.zeros(layout.count, dtype=bool), np.zeros(layout.count)
    free = np.column_stack((no, ~layout.pinned, no))
    return _step(
        task, layout, task.arrays(layout), points, free, (zero,) * 3, exact=True, net_error=net_error
    )


def merits(task: Task, layout: Layout, fixed: bool = False) -> tuple[Floats, Floats, Floats]:
    """The cost and the net volume at each sample, and the price of the rules that each PVI breaks.

    With `fixed`, the curve lengths are taken as settled, so a short one is no fault.
    """
    depths = layout.elevation_at(task.samples.stations) - task.samples.ground
    fines = np.zeros(layout.count)
    for rule in _rules(task, layout, task.arrays(layout), task.points, fixed):
        broken = np.maximum(-rule.rows.limits - rule.slack / task.document.units.metres, 0.0)
        fines += sums(rule.pvis, broken * rule.rows.price, layout.count)
    return task.samples.costs(depths), task.samples.nets(depths), fines


def _step(
    task: Task,
    layout: Layout,
    arrays: ConstraintArrays,
    points: Points,
    free: Flags,
    reach: tuple[Floats, Floats, Floats],
    *,
    exact: bool = False,
    priced: bool = False,
    net_error: float = 0.0,
) -> Layout:
    samples, size = task.samples, UNKNOWNS * layout.count
    owners = layout.owners(samples.stations)
    road, derivatives = layout.linearised(samples.stations, owners)
    depths = road - samples.ground
    blur = (0.02 if exact else 0.08) * np.average(np.abs(depths), weights=samples.weights) + 1e-5

    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    columns = layout.columns[owners[starts]]

    def gathered(rates: Floats) -> Floats:
        return sums(columns, np.add.reduceat(derivatives * rates, starts, axis=1).T, size)

    first, second = pairs(7)
    weighted = derivatives * samples.stiffness(depths, blur)
    blocks = np.add.reduceat(weighted[first] * derivatives[second], starts, axis=1)
    band = sums(band_places(columns, BAND_DEPTH), blocks.T, size * BAND_DEPTH).reshape(size, BAND_DEPTH)
    # Over a gap nothing else holds the road still.
    band[1::UNKNOWNS, 0] += 1e-4

    less_cut, more_fill = samples.rates(depths, blur)
    rates, balance = samples.fill_price * more_fill - samples.cut_price * less_cut, None
    if task.balance and priced:
        rates -= task.net_price * (samples.fill_factor * less_cut + more_fill)
    elif task.balance:
        volume = samples.width * task.spacing
        values = -gathered(samples.fill_factor * less_cut + more_fill) / volume
        balance = WideRow(values, -(samples.nets(depths).sum() + net_error) / volume, task.balance_price)

    back, on, stretch = reach
    shorten = np.minimum(stretch, layout.lengths)
    rows = [rule.rows for rule in _rules(task, layout, arrays, points, exact)]
    index = UNKNOWNS * np.arange(layout.count)[:, None]
    for offset, sign, limit in ((0, -1, back), (0, 1, on), (2, -1, shorten), (2, 1, stretch)):
        values = np.full(index.shape, sign * _LENGTH_AS_RISE)
        rows.append(Rows(index + offset, values, limit * _LENGTH_AS_RISE, 100 * task.price))

    change, multiplier = solve_qp(
        band,
        gathered(rates),
        rows,
        free.ravel(),
        gap=1e-9 if exact else 1e-4 * task.typical_cost,
        first_gap=0.3 * max(task.typical_cost, 1.0),
        wide=balance,
        tick=task.tick,
    )
    task.steps += 1
    if balance:
        task.net_price = multiplier / (samples.width * task.spacing)
    return replace(
        layout,
        stations=layout.stations + np.clip(change[0::UNKNOWNS], -back, on) * free[:, 0],
        elevations=layout.elevations + change[1::UNKNOWNS],
        lengths=layout.lengths + np.clip(change[2::UNKNOWNS], -shorten, stretch),
    )


def _rules(task: Task, layout: Layout, arrays: ConstraintArrays, points: Points, fixed: bool) -> list[_Rule]:
    """Every constraint, linearised at this layout."""
    grades, runs, lengths, price = layout.grades, layout.runs, layout.lengths, task.price
    tangents, inner = np.arange(layout.count - 1), np.arange(1, layout.count - 1)
    first = UNKNOWNS * tangents[:, None]
    rules = []

    def add(columns: Indices, values: Floats, room: Floats, pvis: Indices, price: float = price) -> None:
        rules.append(_Rule(Rows(columns, values, room, price), pvis, _RULE_SLACK))

    # Under a minimum grade a tangent keeps the sign that it has, which makes the step convex.
    rising, least = grades > 0, np.where(arrays.min_grade > 0, arrays.min_grade, -arrays.max_grade)
    low, high = np.where(rising, least, -arrays.max_grade), np.where(rising, arrays.max_grade, -least)
    one = np.ones(grades.size)
    for sign, limit in ((1, high), (-1, low)):
        values = sign * np.column_stack((limit, -one, -limit, one))
        add(first + np.array([0, 1, 3, 4]), values, sign * (limit - grades) * runs, tangents)

    before = layout.shares
    values = np.column_stack((one, 1 - before[:-1], -one, before[1:]))
    spare = layout.straights + arrays.allowance - np.diff(arrays.stations) - task.least_straights(layout)
    add(first + np.array([0, 2, 3, 5]), _LENGTH_AS_RISE * values, _LENGTH_AS_RISE * spare, tangents)

    behind, ahead = 1 / runs[:-1], 1 / runs[1:]
    grade_in, grade_out = grades[:-1] * behind, grades[1:] * ahead
    turn = np.column_stack(
        (-grade_in, behind, grade_in + grade_out, -behind - ahead, 0 * ahead, -grade_out, ahead)
    )
    bare = BARE_BREAK * ((layout.locked | fixed) & (lengths == 0))[inner]
    for sign, k in ((1, arrays.k_sag[inner]), (-1, arrays.k_crest[inner])):
        values = sign * turn
        values[:, 4] = -1 / (100 * k)
        room = lengths[inner] / (100 * k) + bare - sign * np.diff(grades)
        add(layout.columns[inner], task.spacing * values, task.spacing * room, inner)

    # A short curve is dear but allowed, since pins may leave no room for a longer one.
    sized = np.flatnonzero(~(layout.locked | fixed))
    values = np.full((sized.size, 1), -_LENGTH_AS_RISE)
    room = _LENGTH_AS_RISE * (lengths - task.least_lengths(arrays))[sized]
    add(UNKNOWNS * sized[:, None] + 2, values, room, sized, task.short_curve_price)

    for block in arrays.rows:
        values, value = _linearised(block, layout), block.values(layout.stations, layout.elevations, lengths)
        scale = 1 / np.maximum(
            np.abs(values[:, 1::UNKNOWNS]).max(axis=1), np.abs(block.lengths).max(axis=1) / _LENGTH_AS_RISE
        )
        columns = np.minimum(
            UNKNOWNS * block.first[:, None] + np.arange(BAND_DEPTH), UNKNOWNS * layout.count - 1
        )
        # An equation is given a little width, which leaves the interior-point method an interior.
        width = GRADE_SLIP * (block.upper - block.lower < GRADE_SLIP)
        for sign, bound in ((1, block.upper + width), (-1, block.lower - width)):
            given = np.isfinite(bound)
            room = (sign * scale * (bound - value))[given]
            add(columns[given], (sign * scale[:, None] * values)[given], room, block.first[given])

    if task.closed:
        beside = np.flatnonzero(layout.kept & ~layout.locked)
        room = _LENGTH_AS_RISE * (task.longest[layout.sources[beside]] - lengths[beside])
        add(UNKNOWNS * beside[:, None] + 2, np.full((beside.size, 1), _LENGTH_AS_RISE), room, beside)
    if points.stations.size:
        rules.append(_point_rule(task, layout, points))
    return rules


def _linearised(rows: LinearRows, layout: Layout) -> Floats:
    """The derivatives of a rule's rows by the unknowns from their first PVI on."""
    tangents = np.minimum(rows.first[:, None] + np.arange(2), layout.count - 2)
    slide = rows.grades * (layout.grades / layout.runs)[tangents]
    values = np.zeros((rows.first.size, BAND_DEPTH))
    values[:, [0, 3]] += slide
    values[:, [3, 6]] -= slide
    values[:, 1::UNKNOWNS], values[:, 2::UNKNOWNS] = rows.weights(layout.stations), rows.lengths
    return values


def _point_rule(task: Task, layout: Layout, points: Points) -> _Rule:
    owners = layout.owners(points.stations)
    road, derivatives = layout.linearised(points.stations, owners)
    over = points.signs * (road + points.errors - points.levels)
    place = np.interp(points.stations, layout.stations, np.arange(layout.count))
    bins = 2 * (_BINS_PER_PVI * place).astype(np.intp) + (points.signs > 0)
    chosen = points.single.copy()
    chosen[worst_of_each(bins, over, -_NEAR / task.document.units.metres)] = True
    owners = owners[chosen]
    values = (derivatives[:, chosen] * points.signs[chosen]).T
    rows = Rows(layout.columns[owners], values, EQUAL_WITHIN - over[chosen], task.price)
    return _Rule(rows, owners, _POINT_SLACK)
