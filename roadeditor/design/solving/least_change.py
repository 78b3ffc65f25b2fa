"""The compliant road nearest the initial one, which keeps the holds as nearly as any road can."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from roadeditor.design.rules.rows import ConstraintId, LinearRows
from roadeditor.design.solving.directions import better_directions, directions_of
from roadeditor.design.solving.road_program import RoadProgram
from roadeditor.design.solving.shape import Point, Shape, causing, shape_of_road
from roadeditor.design.solving.work import Work
from roadeditor.model.values import Floats
from solver import Stage

# A hold counts as met within this. One that is out of reach is kept this near to the best that it can have.
_HOLD_SLIP = 1e-5
# The interior-point method leaves a PVI that it has no cause to move about this far from where it was.
_STILL = 1e-6
# The linear programs allowed for finding a road of another shape that comes nearer to a hold.
_EFFORT = 60
_HALVINGS = 12
_DIRECTIONS = "Banded QP for the directions"


class Nearest(NamedTuple):
    """`program` has the road's shape, and its bounds on the elevations keep the holds.

    Where a hold took the exact search, `proved` is the road that it found, which is known to give sight.
    """

    program: RoadProgram
    point: Point
    proved: Point | None = None


def nearest_road(
    shape: Shape, work: Work, name: str, shown: bool, seed: Point | None = None, thorough: bool = False
) -> Nearest | None:
    """None if this shape has no road. A `seed` is a road of this shape, which sets the grades' directions.

    If `thorough`, other directions are tried too.
    """
    arrays, road = shape.arrays, shape.arrays.profile.road
    signs = np.zeros(road.grades.size)
    if seed is None:
        start = shape.start
        if arrays.min_grade.any():
            # The nearest road with no minimum grade shows which way each tangent leans.
            leaning = _with_holds(RoadProgram(shape, signs, work, name, shown), start, search=False)
            if leaning is None:
                return None
            seed = leaning.point
    else:
        start = Point(
            seed.elevations, np.maximum(seed.lengths, shape.needed(arrays.grade_changes(seed.elevations)))
        )
    if seed is not None:
        signs = directions_of(arrays, seed.elevations)
    if thorough and signs.any():
        signs = better_directions(arrays, signs, partial(_with_all_holds, shape, start, work))
    found = _with_holds(RoadProgram(shape, signs, work, name, shown), start, search=True)
    return found and found._replace(point=_stilled(found.program, found.point))


def with_eased_branches(shape: Shape, work: Work) -> Shape:
    """An unsymmetrical curve whose branches each have K gives more sight than is owed. Where that would move
    PVIs, find how sharp its short branch may be."""
    arrays, road = shape.arrays, shape.arrays.profile.road
    wanted = arrays.needed(road.grade_changes) * shape.branch * ~shape.bare
    tight = (shape.branch > 1) & shape.must_curve
    tight &= np.where(arrays.locked, wanted > road.lengths, shape.spacing.crowded(wanted))
    if not tight.any():
        return shape
    began, trials = time.perf_counter(), Work(cancel=work.cancel)
    low, high = np.where(tight, 1.0, shape.branch), shape.branch
    for _ in range(_HALVINGS):
        trial = replace(shape, branch=np.sqrt(low * high))
        found = _with_holds(RoadProgram(trial, 0 * arrays.runs, trials, "", False), trial.start, search=False)
        blind = np.zeros(tight.size, dtype=bool)
        if found:
            elevations = found.point.elevations
            finished = arrays.road(elevations, trial.needed(arrays.grade_changes(elevations)))
            blind = causing(arrays.shortfalls(finished), finished)
        low, high = np.where(blind, trial.branch, low), np.where(blind, high, trial.branch)
    iterations = sum(stage.iterations for stage in trials.stages)
    work.stages.append(Stage("Banded QP for sight", iterations, time.perf_counter() - began))
    return replace(shape, branch=high)


def _with_all_holds(shape: Shape, start: Point, work: Work, signs: Floats) -> Floats | None:
    """The nearest road's elevations with these directions, if it can keep every hold. No run is shown."""
    program, profile = RoadProgram(shape, signs, work, _DIRECTIONS, False), shape.arrays.profile
    holds = [i for i in profile.holds if not shape.arrays.pinned[i]]
    _bound(program, holds, profile.elevations[holds], 0.0)
    found = program.nearest(start, profile.elevations)
    return None if found is None else found.elevations


def _with_holds(program: RoadProgram, point: Point, search: bool) -> Nearest | None:
    """Settle the holds from the latest to the earliest. Usually all can be met, and one step shows it."""
    arrays = program.arrays
    target = arrays.profile.elevations
    waiting = [i for i in reversed(arrays.profile.holds) if not arrays.pinned[i]]
    proved = None
    while True:
        _bound(program, waiting, target[waiting], 0.0)
        if (found := program.nearest(point, target)) or not waiting:
            return found and Nearest(program, found, proved)
        _bound(program, waiting, 0.0, np.inf)

        # Pull on all at once. Those that then arrive, in their order, can be met together.
        pulls = np.zeros(target.size)
        pulls[waiting] = np.geomspace(1.0, 0.01, len(waiting))
        if not (found := program.nearest(point, target, pulls)):
            return None
        while len(waiting) > 1 and abs(found.elevations - target)[waiting[0]] <= _HOLD_SLIP / 100:
            met = waiting.pop(0)
            _bound(program, [met], target[met], 0.0)
        i = waiting.pop(0)
        if waiting:
            found = program.nearest(found, target, 1.0 * (np.arange(target.size) == i)) or found
        if search and abs(found.elevations[i] - target[i]) > _HOLD_SLIP:
            program, found, proved = _in_any_shape(program, found, i) or (program, found, proved)
        if abs(found.elevations[i] - target[i]) <= _HOLD_SLIP / 100:
            _bound(program, [i], target[i], 0.0)
        else:
            _bound(program, [i], found.elevations[i], _HOLD_SLIP)
        point = found


def _bound(program: RoadProgram, pvis: list[int], levels: Floats | float, within: float) -> None:
    program.lowest[pvis], program.highest[pvis] = levels - within, levels + within


def _in_any_shape(program: RoadProgram, point: Point, i: int) -> Nearest | None:
    """Ask the exact search whether a road of another shape brings PVI i nearer to its hold."""
    arrays, work = program.arrays, program.work
    miss = float(point.elevations[i] - arrays.profile.elevations[i])
    climbs = np.append(0.0, np.cumsum(arrays.max_grade * arrays.runs))
    climbs = np.abs(climbs - climbs[i])
    edge = (program.lowest - climbs).max() if miss > 0 else (program.highest + climbs).min()
    if abs(point.elevations[i] - edge) <= 10 * _HOLD_SLIP:
        return None  # the maximum grade alone stops it there

    from roadeditor.design.proof.search import Search

    began, held = time.perf_counter(), np.flatnonzero(np.isfinite(program.lowest) & ~arrays.pinned)
    holds = LinearRows.of(
        ConstraintId("hold"), held, program.lowest[held], program.highest[held], elevations=(1, 0, 0)
    )
    search = Search(replace(arrays, rows=(*arrays.rows, holds)), work.cancel)
    # The other PVIs' moves only break ties, so that the road found is a sensible one.
    costs = np.where(np.arange(climbs.size) == i, 1.0, 1e-5)
    search.program.minimise(costs, costs)
    beat = float(costs @ np.abs(point.elevations - arrays.profile.elevations))
    better = search.run(_EFFORT, best=True, beat=beat, seconds=0.5).found
    work.stages.append(Stage("HiGHS search", search.program.solves, time.perf_counter() - began))
    if better is None or abs(better.elevations - arrays.profile.elevations)[i] >= abs(miss):
        return None
    shape = shape_of_road(arrays, better.elevations, better.lengths)
    other = RoadProgram(shape, directions_of(arrays, better.elevations), work, program.name, program.shown)
    other.lowest, other.highest = program.lowest, program.highest
    proved = Point(better.elevations, better.lengths)
    # The search takes any lengths that work. Starting from them would stir curves far from the hold.
    near = np.abs(np.arange(climbs.size) - i) <= 1
    start = Point(*np.where(near, proved, point))
    _bound(other, [i], proved.elevations[i], 0.0)
    return Nearest(other, other.nearest(start, arrays.profile.elevations) or proved, proved)


def _stilled(program: RoadProgram, point: Point) -> Point:
    """The road, with the PVIs that have all but stayed put exactly where they were."""
    start, runs = program.arrays.profile.elevations, program.arrays.runs
    shift = np.abs(point.elevations - start)
    # Beside a very short tangent, even this much would change a grade.
    still = shift <= np.minimum(_STILL, 1e-8 * np.minimum(np.append(runs, np.inf), np.append(np.inf, runs)))
    return Point(np.where(still, start, point.elevations), point.lengths)
