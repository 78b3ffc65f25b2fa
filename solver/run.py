"""One solve under way: its road, its clock and its record, and the projection stages."""

import math
from collections.abc import Callable
from enum import Enum, auto
from time import perf_counter

import numpy as np

from solver.arrays import Array
from solver.kernels.layout import X
from solver.kernels.loops import DIVERGED, REACHED, loop
from solver.kernels.road import NO_MATRIX, NO_VECTOR, Road
from solver.methods.catalogue import BEST_APPROXIMATION, METHODS, Method
from solver.problem import Problem
from solver.result import Progress, Result, Stage, Status
from solver.trace import Recorder

EPSILON, MAX_ITERATIONS = 5e-3, 5000  # the paper's stop rule
FRAME_SECONDS = 1 / 60
FINISHER = METHODS["CycP+"]

# The rate of progress is judged at this iteration of a stage, and at each doubling of it.
_FIRST_REVIEW = 256
# Stations projected between two looks at `cancel`: about a millisecond's work.
_SLICE = 1_000_000


class Ending(Enum):
    REACHED = auto()
    SLOW = auto()  # an exact solve will be cheaper
    STUCK = auto()  # no progress at all, as on an infeasible problem


class Cancelled(Exception):
    """Unwinds the stages when the caller asks them to stop."""


class Run:
    def __init__(
        self,
        problem: Problem,
        method: Method,
        tolerance: float,
        progress: Callable[[Progress], object] | None,
        cancel: Callable[[], bool] | None,
        record: bool,
    ) -> None:
        loop(method)  # compiling is no part of the time
        self.began = self._reported = self._stage_began = perf_counter()
        self.problem, self.tolerance = problem, tolerance
        self.road = Road(problem)
        self.stages: list[Stage] = []
        self.watched = progress is not None or cancel is not None
        self._progress, self._cancel = progress, cancel
        self._iteration = 0
        self.elevations, self._breach, self._gap = self.road.read(False)
        self._start_gap = self._gap or 1.0
        self._recorder = Recorder(self.road.slots) if record else None
        if self._recorder:
            self._recorder.add(
                np.array([0.0 if self.feasible else 1.0]), range(1), self.road.matrix[X : X + 1]
            )

    @property
    def feasible(self) -> bool:
        """Whether `elevations` meet the problem as it was posed."""
        return self._breach <= self.tolerance

    @property
    def proximity(self) -> float:
        return math.sqrt(self._gap / self._start_gap)

    def look(self, restore_pins: bool = True) -> None:
        """Bring `elevations`, `feasible` and `proximity` up to date with the road's point."""
        self.elevations, self._breach, self._gap = self.road.read(restore_pins)

    def attend(self, stage: str) -> None:
        """Give the caller its turn: raise `Cancelled` if it says so, and report once a frame."""
        if self._cancel is not None and self._cancel():
            raise Cancelled
        if self._progress is not None and perf_counter() - self._reported >= FRAME_SECONDS:
            elevations, _, gap = self.road.read(False)
            proximity = math.sqrt(gap / self._start_gap)
            self._progress(
                Progress(stage, self._iteration, proximity, elevations, perf_counter() - self.began)
            )
            self._reported = perf_counter()

    def discount(self, since: float) -> None:
        """Leave the time from `since` until now, spent on loading code, out of the solve's."""
        spent = perf_counter() - since
        self.began += spent
        self._stage_began += spent

    def end_stage(self, name: str, iterations: int) -> None:
        now = perf_counter()
        self.stages.append(Stage(name, iterations, now - self._stage_began))
        self._stage_began = now
        if self._recorder:
            self._recorder.end_stage(self.elevations)

    def jump(self, elevations: Array) -> None:
        """Move to a point that an exact solver found. It counts as one iteration."""
        self.road.write(elevations)
        self.look()
        self._iteration += 1
        if self._recorder:
            self._recorder.add(np.array([self.proximity]), range(1), self.road.matrix[X : X + 1])

    def to_stop_rule(self, method: Method, finishing: bool) -> Ending:
        """Run the named method to the paper's stop rule.

        CycP+ with more stages to follow is the solve's workhorse, not an exhibit, so it may give up early.
        """
        return self._project(method.name, method, 0.0, finishing, finishing and method is FINISHER)

    def to_tolerance(self, name: str) -> Ending:
        """Run CycP+ until the constraints in force hold, or until that is not worth waiting for."""
        if not self.stages or self.stages[0].name != FINISHER.name:
            since = perf_counter()
            loop(FINISHER)
            self.discount(since)
        # The margin covers the rounding between the kernel's measure and the problem's own.
        return self._project(name, FINISHER, 0.99 * self.tolerance, True, True)

    def _project(
        self, name: str, method: Method, tolerance: float, restore_pins: bool, hasty: bool
    ) -> Ending:
        road, recorder, run = self.road, self._recorder, loop(method)
        product = road.product_space(method)
        goal = EPSILON**2 * self._start_gap
        settled = EPSILON if method.family == BEST_APPROXIMATION else math.inf
        size = road.matrix.shape[1]
        work = size + 100 + 10 * len(road.strips)
        # What an exact solve costs, in sweeps. Counts, unlike clocks, give the same road on every run.
        patience = 5000 * (len(self.elevations) + 25 + len(road.strips)) // work
        limit = 2 * patience if tolerance else MAX_ITERATIONS
        if self.watched and method is not FINISHER:
            work += 2 * size * (5 + len(road.starts))
        longest = max(1, _SLICE // work) if self.watched or size > _SLICE // 100 else limit
        gaps, frames, stride = NO_VECTOR, NO_MATRIX, 1
        k, review, reviewed = 0, _FIRST_REVIEW // 2, math.inf
        try:
            while True:
                if self.watched:
                    self.attend(name)
                first, end = k, min(review, limit, k + longest)
                if recorder:
                    stride = 1 << (k // recorder.density).bit_length() >> 1 or 1
                    end = min(end, 2 * stride * recorder.density)
                    gaps, frames = np.empty(end - k), np.empty((end // stride - k // stride, size))
                k, gap, breach, ending = run(
                    road.matrix, road.posed, road.strips, road.starts, product,
                    k, end, goal, settled, tolerance, gaps, frames, stride,
                )  # fmt: skip
                self._iteration += k - first
                if recorder:
                    kept = range(stride - 1 - first % stride, k - first, stride)
                    recorder.add(np.sqrt(gaps[: k - first] / self._start_gap), kept, frames)
                if ending == REACHED:
                    return Ending.REACHED
                if ending == DIVERGED:
                    return Ending.STUCK
                if k == review:
                    if hasty and k >= _FIRST_REVIEW:
                        if gap > 0.99 * reviewed:
                            return Ending.STUCK
                        # Both the gap and the breach's square are taken to fall geometrically from here.
                        to_go = 2 * math.log(max(breach / self.tolerance, 1.0))
                        if gap > 0 and to_go * (k / 2) > patience * math.log(reviewed / gap):
                            return Ending.SLOW
                    review, reviewed = 2 * review, gap
                if k >= limit:
                    return Ending.SLOW
        finally:
            self.look(restore_pins)
            self.end_stage(name, k)

    def result(self, status: Status) -> Result:
        solution = self.elevations if status is Status.FEASIBLE else None
        trace = self._recorder.trace(solution) if self._recorder else None
        stages = tuple(self.stages)
        return Result(
            self.elevations, status, stages[0].iterations, stages, perf_counter() - self.began, trace
        )
