"""Sequential quadratic programming over stations, elevations and curve lengths together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadeditor.design.costing.layout import BAND_DEPTH, UNKNOWNS, Layout, either_side, sums
from roadeditor.design.optimise.clearance import Points
from roadeditor.design.optimise.layout_rules import LayoutRules, PricedRows
from roadeditor.design.optimise.task import Task
from roadeditor.model.values import Flags, Floats
from solver.banded import RowBlock, WideRow, minimise

# The model of the cost leaves out how a station or a length changes the effect of the others, which grows
# with the turn. This stiffness for each unit of turn stands in for that, or they would swing to and fro.
_DAMPING, _LEAST_TURN = np.array([0.01, 0.0, 0.007]), 0.003


class Care(NamedTuple):
    """How closely a step is solved.

    The cost's corner is rounded over `blur` of the depth. A rule with more than `near` metres of room is left
    out. `gap` is the solver's, as a share of a typical PVI's cost.
    """

    blur: float
    near: float
    gap: float


ROUGH, CLOSE, EXACT = Care(0.08, 6.0, 2e-4), Care(0.08, np.inf, 1e-5), Care(0.02, np.inf, 1e-9)


class Step(NamedTuple):
    """Where a program has taken a layout, with its rows and their multipliers."""

    layout: Layout
    rows: list[PricedRows]
    multipliers: list[Floats]

    @property
    def pressures(self) -> Floats:
        """For each PVI, the cost that a little more room in its rows would have saved."""
        total = np.zeros(self.layout.count)
        for rows, multipliers in zip(self.rows, self.multipliers, strict=True):
            total += sums(rows.pvis, multipliers, total.size)
        return total


class Unknowns:
    """Which stations, elevations and lengths are `free`, as a row of three flags for each PVI."""

    def __init__(self, free: Flags) -> None:
        self.free = free.ravel()
        self.places = np.where(self.free, self.free.cumsum() - 1, -1)
        self.depth = BAND_DEPTH if free[:, 0].any() else 5 if free[:, 2].any() else 3
        self.elevations = self.places[1::UNKNOWNS][free[:, 1]]

    @staticmethod
    def on_stations(layout: Layout, lengths: bool) -> "Unknowns":
        no = np.zeros(layout.count, dtype=bool)
        return Unknowns(np.column_stack((no, ~layout.pinned, ~layout.locked & lengths)))


def descend(
    task: Task,
    layout: Layout,
    reaches: Sequence[float],
    rules: LayoutRules | None = None,
    *,
    frozen: Flags | None = None,
    priced: bool = False,
    care: Care = CLOSE,
) -> Step:
    """One step for each of `reaches`: the share of the distance to its neighbours that a PVI may move.

    The rules are linear while the stations stand still, so a last reach of zero ends on a road that meets
    them, if those stations have one. If `priced`, the net volume has its last price instead of being held
    to zero, so that parts of the road stay independent.
    """
    rules = rules or LayoutRules(task, layout)
    free = ~np.column_stack((layout.kept, layout.pinned, layout.locked))
    if frozen is not None:
        free[frozen] = False
    moving = Unknowns(free)
    staying = Unknowns(free & np.array((False, True, True)))
    low, high = task.station_ranges(layout)
    limits = np.empty((2, layout.count, UNKNOWNS))
    limits[0], limits[1] = -np.inf, np.inf
    # Where the road all but lies on the ground, the costs are too small for the usual least stiffness.
    least_turn = min(_LEAST_TURN, 0.01 * task.typical_cost / task.metre)
    for reach in reaches:
        behind, ahead = either_side(layout.runs)
        limits[0, :, 0] = np.minimum(np.maximum(-reach * behind, low - layout.stations), 0.0)
        limits[1, :, 0] = np.maximum(np.minimum(reach * ahead, high - layout.stations), 0.0)
        stretch = max(reach, 0.05) * (behind + ahead)
        limits[0, :, 2] = -np.minimum(stretch, layout.lengths)
        grade_in, grade_out = either_side(layout.grades)
        damping = ((np.abs(grade_out - grade_in) + least_turn) / stretch)[:, None] * _DAMPING
        last = one_step(
            task, layout, rules, moving if reach else staying, care, limits, damping, priced=priced
        )
        layout = last.layout
    return last


def one_step(
    task: Task,
    layout: Layout,
    rules: LayoutRules,
    unknowns: Unknowns,
    care: Care,
    limits: Floats | None = None,
    damping: Floats | None = None,
    *,
    points: Points | None = None,
    priced: bool = False,
    net_error: float = 0.0,
) -> Step:
    """One quadratic program. `limits` are the least and the greatest change of each PVI's three numbers,
    and `damping` an extra stiffness for each.

    `net_error` is what the samples miss of the net volume.
    """
    task.tick()
    free, samples = unknowns.free, task.samples
    if not free.any():
        return Step(layout, [], [])
    measured = samples.measure(layout)
    net_price = task.net_price if task.balance and priced else 0.0
    band, gradient, net_gradient = samples.model(
        measured, unknowns.places, unknowns.depth, care.blur, net_price
    )
    # Over a gap nothing else holds the road still.
    band[unknowns.elevations, 0] += 1e-4
    if damping is not None:
        band[:, 0] += damping.ravel()[free]
    volume, balance = samples.width * task.spacing, None
    if task.balance and not priced:
        net = samples.nets(measured.areas).sum() + net_error
        balance = WideRow(net_gradient / volume, -net / volume, task.balance_price)

    rows = rules.rows(layout, unknowns.places, points or task.points, care.near * task.metre)
    lower, upper = (-np.inf, np.inf) if limits is None else limits.reshape(2, -1)[:, free]
    found = minimise(
        band,
        gradient,
        [RowBlock(each.columns, each.values, upper=each.rooms, price=each.prices) for each in rows],
        lower=lower,
        upper=upper,
        wide=balance,
        tolerance=care.gap,
        gap=care.gap * task.typical_cost,
        cancel=task.tick if gradient.size > 3000 else None,
    )
    task.steps += 1
    if balance:
        task.net_price = found.wide_multiplier / volume
    change = np.zeros(free.size)
    change[free] = found.x
    return Step(layout.changed_by(change), rows, found.multipliers)
