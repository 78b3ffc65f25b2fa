"""The compliant roads of one shape, as rows for the banded solver.

The unknowns are the change in each PVI's elevation and in its curve's length, in turn. Every row is exact
but those of the limits, which are linearised where the road now is.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadeditor.design.solving.build_problem import as_built
from roadeditor.design.solving.samples import LIMIT_SLIP, Samples
from roadeditor.design.solving.shape import Point, Shape
from roadeditor.design.solving.work import Work
from roadeditor.model.values import Floats, Indices
from solver import Stage
from solver.banded import RowBlock, minimise

# What a metre past a limit costs. With a price, a poor linearisation cannot make a step infeasible.
_LIMIT_PRICE = 1e5
# Steps with free lengths come first. With the lengths fixed the rows are exact, and only samples are added.
_FREE_STEPS, _MOST_STEPS = 8, 16
# Changing a curve's length has a small cost, relative to the same change of elevation. It grows with each
# step, so that the lengths settle.
_FIRST_DRAG, _DRAG_GROWTH = 2e-8, 5.0
_LOOSE_GAP = 1e-8


class Objective(NamedTuple):
    """A cost about one point: ½ xᵀHx + cᵀx in the changes x, and any priced rows. See `solver.banded`."""

    band: Floats
    gradient: Floats
    rows: Sequence[RowBlock] = ()


class RoadProgram:
    """`signs` says which tangents rise (+1) or fall (-1) by the minimum grade; 0 leaves that out.

    `lowest` and `highest` bound the elevations. They start as the pins, and holds are added to them.
    Each step is a run of `work` if it is `shown`, and otherwise only a stage.
    """

    def __init__(self, shape: Shape, signs: Floats, work: Work, name: str, shown: bool) -> None:
        self.shape, self.signs, self.work, self.name, self.shown = shape, signs, work, name, shown
        self.arrays = arrays = shape.arrays
        self.samples = Samples(arrays)
        self.lowest = np.where(arrays.pinned, arrays.profile.elevations, -np.inf)
        self.highest = np.where(arrays.pinned, arrays.profile.elevations, np.inf)
        self.shortest = shape.shortest
        self.longest = np.where(arrays.locked | shape.bare, shape.shortest, arrays.longest)
        self._rules = self._rule_rows()

    def step(
        self, point: Point, objective: Objective, reach: Floats | float = np.inf, gap: float = 1e-13
    ) -> Point | None:
        """The least of the objective, or None if there is none. No length changes by more than `reach`."""
        began, size = time.perf_counter(), 2 * point.lengths.size
        here = np.empty(size)
        here[0::2], here[1::2] = point.elevations - self.arrays.profile.elevations, point.lengths
        lower, upper = np.empty((2, size))
        lower[0::2], upper[0::2] = self.lowest - point.elevations, self.highest - point.elevations
        lower[1::2] = np.maximum(self.shortest - point.lengths, -reach)
        upper[1::2] = np.maximum(np.minimum(self.longest - point.lengths, reach), lower[1::2])
        blocks = []
        for columns, values, low, high in self._rules:
            now = (values * here[columns]).sum(axis=1)
            blocks.append(RowBlock(columns, values, low - now, high - now))
        if self.samples.stations.size:
            blocks.append(self._limit_rows(point))
        recorded = self.shown and self.work.record
        solved = minimise(
            objective.band,
            objective.gradient,
            [*blocks, *objective.rows],
            lower=lower,
            upper=upper,
            gap=gap,
            cancel=self.work.cancel,
            record=recorded,
        )
        elevations = np.clip(point.elevations + solved.x[0::2], self.lowest, self.highest)
        stage = Stage(self.name, solved.iterations, time.perf_counter() - began)
        if not self.shown:
            self.work.stages.append(stage)
        elif solved.iterates is None or solved.residuals is None:
            self.work.add_steps(stage, elevations, None)
        else:
            self.work.add_steps(
                stage, elevations, (point.elevations + solved.iterates[:, 0::2], solved.residuals)
            )
        self.work.check_cancel()
        if not solved.converged:
            # PVIs a few metres apart make a stiff program, in which rounding can stop short of a tiny gap.
            stalled = gap < _LOOSE_GAP and all(
                _meets(block, solved.x) for block in blocks[: len(self._rules)]
            )
            return self.step(point, objective, reach, _LOOSE_GAP) if stalled else None
        return Point(elevations, np.clip(point.lengths + solved.x[1::2], self.shortest, self.longest))

    def nearest(self, point: Point, target: Floats, pulls: Floats | None = None) -> Point | None:
        """From `point`, the road with the least squared distance to the `target` elevations.

        With `pulls`, that distance only breaks ties, and each PVI's own costs its pull for every unit.
        """
        arrays, size = self.arrays, point.lengths.size
        weight = 1.0 if pulls is None else 1e-6
        pulled = np.empty(0, np.intp) if pulls is None else np.flatnonzero(pulls)
        band, gradient, drag = np.zeros(2 * size), np.zeros(2 * size), _FIRST_DRAG * weight
        if pulls is not None:
            drag *= 1e4
        band[0::2] = weight
        if arrays.limits:
            self.samples.add_broken(arrays.road(*point))
        for count in range(1, _MOST_STEPS + 1):
            away = target - point.elevations
            gradient[0::2], band[1::2] = -weight * away, drag * arrays.length_matters
            rows = (
                []
                if pulls is None
                else [RowBlock(2 * pulled[:, None], 1.0, away[pulled], away[pulled], pulls[pulled])]
            )
            reach = np.where(arrays.length_matters & (count > _FREE_STEPS), 0.0, np.inf)
            moved = self.step(
                point, Objective(band, gradient, rows), reach, 1e-13 if pulls is None else 1e-10
            )
            if moved is None or not arrays.limits:
                return moved
            shift = float(np.abs(moved.elevations - point.elevations).max())
            past = self.samples.add_broken(arrays.road(*moved), near=min(shift, 0.1) / 10)
            if past <= LIMIT_SLIP:
                return moved
            if shift < past / 100:
                return None  # it has come to rest on the wrong side of a limit
            point, drag = moved, drag * _DRAG_GROWTH
        return None

    def _rule_rows(self) -> list[tuple[Indices, Floats, Floats, Floats]]:
        """Columns, values and bounds, in the changes from the initial elevations and in whole lengths.

        Grades are in percent, which keeps the values near 1.
        """
        arrays, shape, road = self.arrays, self.shape, self.arrays.profile.road
        size, per_run = arrays.stations.size, 100 / arrays.runs
        j, i = np.arange(size - 1), np.arange(1, size - 1)
        most = as_built(arrays.max_grade, np.abs(road.grades))
        least = -as_built(-arrays.min_grade, -np.abs(road.grades))
        low, high = np.where(self.signs > 0, least, -most), np.where(self.signs < 0, -least, most)
        bounds = 100 * (low - road.grades), 100 * (high - road.grades)
        blocks: list[tuple[Indices, Floats, Floats, Floats]]
        blocks = [(2 * j[:, None] + np.array([0, 2]), per_run[:, None] * [-1, 1], *bounds)]

        turn = np.column_stack((per_run[:-1], -per_run[:-1] - per_run[1:], per_run[1:]))
        for sign, per_length in zip((-1, 1), shape.turns_per_length(), strict=True):
            built, allowed = sign * road.grade_changes, shape.bare_break * shape.bare
            own = allowed + per_length * np.minimum(road.lengths, self.longest)
            room = 100 * (allowed + as_built(own, built) - own - built)[i]
            values = np.column_stack((sign * turn, -100 * per_length[i]))
            columns = 2 * i[:, None] + np.array([-2, 0, 2, 1])
            blocks.append((columns, values, np.full(i.size, -np.inf), room))

        spacing = shape.spacing
        # Two curves with bare breaks between them need a row only if they can come too near.
        k = np.flatnonzero(spacing.spare(self.longest) < 0)
        columns = 2 * np.column_stack((spacing.pvis[k], spacing.pvis[k + 1])) + 1
        values = np.column_stack((spacing.after[k], spacing.before[k + 1]))
        blocks.append((columns, values / 100, np.full(k.size, -np.inf), spacing.space[k] / 100))

        for rows in arrays.rows:
            pvis, scale = rows.pvis(size), rows.scale
            values = scale * np.hstack((rows.weights(arrays.stations), rows.lengths))
            now = rows.values(arrays.stations, road.elevations, np.zeros(size))
            columns = np.hstack((2 * pvis, 2 * pvis[:, :2] + 1))
            blocks.append((columns, values, scale * (rows.lower - now), scale * (rows.upper - now)))
        return blocks

    def _limit_rows(self, point: Point) -> RowBlock:
        arrays, at = self.arrays, self.samples.stations
        first, weights = self.samples.rows(point.lengths)
        pvis = np.minimum(first[:, None] + np.arange(3), point.lengths.size - 1)
        now = (weights * point.elevations[pvis]).sum(axis=1)
        i = pvis[:, 1]
        per_length = arrays.grade_changes(point.elevations)[i] * arrays.bend_rate(i, point.lengths[i], at)
        lower, upper = self.samples.bounds()
        # Limits that cross are for the proof to report. Here they only must not upset the solver.
        upper = np.maximum(upper, lower)
        columns, values = np.column_stack((2 * pvis, 2 * i + 1)), np.column_stack((weights, per_length))
        return RowBlock(columns, values, lower - now, upper - now, _LIMIT_PRICE)


def _meets(block: RowBlock, x: Floats) -> bool:
    values = (block.values * x[block.columns]).sum(axis=1)
    return bool(((values >= block.lower - 1e-6) & (values <= block.upper + 1e-6)).all())
