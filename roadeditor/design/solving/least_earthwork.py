"""The cheapest compliant road on the user's stations, quickly enough for every frame of a drag.

It starts from the nearest road, whose program has settled the holds and the bare breaks, and takes a few
steps on a quadratic model of the cost. Nothing is kept from one solve to the next, and each part of the model
depends only on the road beside it. So the road follows the hand smoothly, and lies still far from it.
"""

import numpy as np

from roadeditor.design.costing.layout import UNKNOWNS, Layout, either_side
from roadeditor.design.costing.samples import Measured, samples_for
from roadeditor.design.solving.least_change import Nearest
from roadeditor.design.solving.road_program import Objective, RoadProgram
from roadeditor.design.solving.samples import LIMIT_SLIP
from roadeditor.design.solving.shape import Point
from roadeditor.model import Document
from roadeditor.model.values import Floats
from solver.banded import RowBlock

# It takes the least number of steps, and more only while one still saves this share of the cost.
# Stopping sooner whenever it could would shift the whole road each time that the count changed.
_LEAST_STEPS, _MOST_STEPS, _WORTH_A_STEP = 5, 30, 0.0015
# Further steps may be needed to meet the limits. Changes of length cost this much more in each of them.
_SETTLING_STEPS, _DRAG_GROWTH = 10, 8.0
_BLUR, _GAP = 0.08, 1e-8
# In the samples' unit of cost: the stiffness of an elevation over a gap in the ground, and the price of each
# unit of length by which a curve is shorter than advised.
_GAP_STIFFNESS, _SHORT_PRICE = 1e-4, 0.005
# A length's stiffness is this times its turn over its room. Without it, neighbours swap room at each step.
_LENGTH_STIFFNESS, _LEAST_TURN = 0.12, 0.003


def cheapest_road(document: Document, nearest: Nearest) -> Point | None:
    """It has the nearest road's shape and holds. None if no step has met every rule."""
    program, descent = nearest.program, _Descent(document, nearest.program)
    shape, arrays, elevations = program.shape, program.arrays, nearest.point.elevations
    # Any lengths that fit are equally near, so the solver's choice of them is no steady start.
    lengths = shape.needed(arrays.grade_changes(elevations))
    wishes = np.maximum(arrays.profile.road.lengths, descent.advised)
    start = Point(
        elevations, shape.spacing.grow(np.minimum(lengths, program.longest), wishes * ~arrays.locked)
    )
    if program.signs.any() and (turned := _with_other_signs(document, program, start)):
        return turned
    return descent.run(start)


def _with_other_signs(document: Document, program: RoadProgram, start: Point) -> Point | None:
    """Under a minimum grade, a tangent changes direction where the ground clearly asks for that."""
    arrays = program.arrays

    def with_signs(signs: Floats) -> _Descent:
        other = RoadProgram(program.shape, signs, program.work, program.name, program.shown)
        other.lowest, other.highest, other.samples = program.lowest, program.highest, program.samples
        return _Descent(document, other)

    if not (free := with_signs(0 * program.signs).run(start, least_steps=3)):
        return None
    against = program.signs * np.diff(free.elevations) / arrays.runs < -arrays.min_grade / 4
    return with_signs(np.where(against, -program.signs, program.signs)).run(free) if against.any() else None


class _Descent:
    def __init__(self, document: Document, program: RoadProgram) -> None:
        self._program, arrays = program, program.arrays
        count = arrays.stations.size
        self._samples = samples_for(document, count)
        self._layout = Layout.free(arrays.stations, arrays.profile.elevations, np.zeros(count), arrays.share)
        self._places = np.full((count, UNKNOWNS), -1)
        self._places[:, 1:] = np.arange(2 * count).reshape(count, 2)
        behind, ahead = either_side(arrays.runs)
        self._drag = _LENGTH_STIFFNESS / (behind + ahead)
        self._sized = np.flatnonzero(program.longest > program.shortest)
        self.advised = np.minimum(arrays.advised_length, np.minimum(behind, ahead))

    def run(self, point: Point, least_steps: int = _LEAST_STEPS) -> Point | None:
        """The last road that met the limits, if any did."""
        program, arrays = self._program, self._program.arrays
        found, drag, settling, last_cost = None, 1.0, False, np.inf
        for count in range(1, _MOST_STEPS + _SETTLING_STEPS + 1):
            measured = self._samples.measure(self._layout.at(*point))
            cost = float(self._samples.priced(measured.areas).sum())
            slowed = count >= least_steps and cost > (1 - _WORTH_A_STEP) * last_cost - _GAP
            settling = settling or slowed or count >= _MOST_STEPS
            moved = program.step(point, self._objective(measured, drag), gap=_GAP)
            if moved is None:
                break
            shift = float(np.abs(moved.elevations - point.elevations).max())
            near = min(shift, 0.1) / 10
            if not arrays.limits or program.samples.add_broken(arrays.road(*moved), near) <= LIMIT_SLIP:
                found = moved
                if settling:
                    break
            point, last_cost, drag = moved, cost, min(drag * _DRAG_GROWTH**settling, 1e6)
        return found

    def _objective(self, measured: Measured, drag: float) -> Objective:
        band, gradient, _ = self._samples.model(measured, self._places.ravel(), 5, _BLUR, 0.0)
        band[0::2, 0] += _GAP_STIFFNESS * drag / self._samples.metre
        turns = np.abs(self._program.arrays.grade_changes(measured.layout.elevations))
        band[1::2, 0] += (turns + _LEAST_TURN) * self._drag * drag
        lacking = (self.advised - measured.layout.lengths)[self._sized]
        short = RowBlock(2 * self._sized[:, None] + 1, 1.0, lacking, price=_SHORT_PRICE)
        return Objective(band, gradient, [short])
