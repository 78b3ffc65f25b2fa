"""One solve under way: its road, its clock and its record, and the projection stages."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from solver.arrays import Array
from solver.kernels import handover
from solver.kernels.handover import DIVERGED, MAX_ITERATIONS, REACHED, RUNNING, SLOW, STUCK
from solver.kernels.layout import X
from solver.kernels.loops import EPSILON, FINISHER, MARGIN, loop
from solver.kernels.packed import NO_MATRIX, NO_VECTOR, PackedProblem
from solver.methods.catalogue import Method
from solver.problem import Problem
from solver.result import Progress, Result, Stage, Status
from solver.trace import Recorder

FRAME_SECONDS = 1 / 60

# The work between two looks at `cancel`, roughly in nanoseconds.
_SLICE = 1_000_000

_finish = loop(FINISHER)


class Cancelled(Exception):
    """Unwinds the stages when the caller asks them to stop."""


class Run:
    def __init__(
        self,
        problem: Problem,
        method: Method,
        finish: bool,
        tolerance: float,
        progress: Callable[[Progress], object] | None,
        cancel: Callable[[], bool] | None,
        record: bool,
    ) -> None:
        self._loop = loop(method)  # compiling is no part of the time
        self.began = self._reported = self._stage_began = perf_counter()
        self.problem, self.method, self.finish, self.tolerance = problem, method, finish, tolerance
        self.road = road = PackedProblem(problem, tolerance)
        self.stages: list[Stage] = []
        self.watched = progress is not None or cancel is not None
        self._progress, self._cancel = progress, cancel
        self._iteration = 0
        self._start_gap = road.start_gap or 1.0
        self._solution = road.solution(False, tolerance)
        self._recorder = Recorder(road.slots) if record else None
        if self._recorder:
            self._recorder.add(np.array([0.0 if self.feasible else 1.0]), range(1), road.matrix[X : X + 1])

    @property
    def feasible(self) -> bool:
        """Whether the last stage ended on a point that meets the problem as it was given."""
        return self._solution is not None

    @property
    def elevations(self) -> Array:
        return self.road.read() if self._solution is None else self._solution

    @property
    def proximity(self) -> float:
        return math.sqrt(self.road.gap() / self._start_gap)

    def attend(self, stage: str) -> None:
        """Give the caller its turn: raise `Cancelled` if it says so, and report once a frame."""
        if self._cancel is not None and self._cancel():
            raise Cancelled
        if self._progress is not None and (now := perf_counter()) - self._reported >= FRAME_SECONDS:
            elevations = self.road.read()
            self._progress(Progress(stage, self._iteration, self.proximity, elevations, now - self.began))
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
            self._recorder.end_stage(self.road.matrix[X : X + 1])

    def jump(self, elevations: Array) -> None:
        """Move to a point that an exact solver found. It counts as one iteration."""
        self.road.write(elevations)
        self._solution = self.road.solution(True, self.tolerance)
        self._iteration += 1
        if self._recorder:
            self._recorder.add(np.array([self.proximity]), range(1), self.road.matrix[X : X + 1])

    def project(self, name: str, finishing: bool = True) -> int:
        """Run CycP+ until the constraints in force hold, or else the named method to the paper's stop rule.

        CycP+ gives up early if there are stages to follow. Any other method was asked for, to be seen.
        """
        road, recorder, size = self.road, self._recorder, self.road.matrix.shape[1]
        work, patience = (
            handover.sweep_cost(size, len(road.strips)),
            handover.patience(size, len(road.strips)),
        )
        tolerance = MARGIN * self.tolerance if finishing else 0.0
        if finishing or self.method is FINISHER:
            run, product, hasty = _finish, NO_MATRIX, self.finish
        else:
            run, product, hasty = self._loop, road.product_space(self.method), False
            work += 2 * size * (5 + len(road.starts))
        limit = 2 * patience if finishing else MAX_ITERATIONS
        goal = EPSILON * EPSILON * self._start_gap
        gaps, frames, stride = NO_VECTOR, NO_MATRIX, 1
        k, review, reviewed = 0, handover.FIRST_NOTE, math.inf
        try:
            while k < limit:
                first, end = k, review if review < limit else limit
                if self.watched:
                    self.attend(name)
                    end = min(end, k + 1 + _SLICE // work)
                if recorder:
                    stride, end = recorder.stride(k, end)
                    gaps, frames = np.empty(end - k), np.empty((end // stride - k // stride, size))
                k, gap, breach, ending = run(
                    road.matrix, road.posed, road.strips, road.starts, product,
                    k, end, goal, tolerance, gaps, frames, stride,
                )  # fmt: skip
                self._iteration += k - first
                if recorder:
                    kept = range(stride - 1 - first % stride, k - first, stride)
                    recorder.add(np.sqrt(gaps[: k - first] / self._start_gap), kept, frames)
                if ending == REACHED:
                    return REACHED
                if ending == DIVERGED:
                    return STUCK
                if k == review:
                    ending = handover.review(k, gap, reviewed, breach / self.tolerance, patience)
                    if hasty and ending != RUNNING:
                        return ending
                    review, reviewed = 2 * review, gap
            return SLOW
        finally:
            self._solution = road.solution(self.finish, self.tolerance)
            self.end_stage(name, k)

    def result(self, status: Status) -> Result:
        trace = self._recorder.trace(self._solution) if self._recorder else None
        stages, seconds = tuple(self.stages), perf_counter() - self.began
        return Result(self.elevations, status, stages[0].iterations, stages, seconds, trace)
