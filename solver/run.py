"""One solve under way: its road, its clock and its record, and the projection stages."""

from collections.abc import Callable
from time import perf_counter

from solver.arrays import Array
from solver.kernels.loops import EPSILON, FINISHER, MAX_ITERATIONS, RUNNING, loop
from solver.kernels.opening import SOLVED
from solver.kernels.packed import PackedProblem
from solver.methods.catalogue import Method
from solver.problem import Problem
from solver.result import Progress, Result, Stage, Status
from solver.trace import NO_MATRIX, NO_TAPE, Tape, trace_of

FRAME_SECONDS = 1 / 60

# CycP+ gets this many sweeps, which cost about as much as an exact solve. The count is the same whatever
# their progress: see "Why the road does not jump" in docs/methods.md.
SWEEPS = 512
FINISH = "CycP+ finish"

# The work between two looks at `cancel`, roughly in nanoseconds.
_SLICE = 1_000_000
_FEASIBLE = Status.FEASIBLE  # looking up a member costs a tenth of a microsecond


class Cancelled(Exception):
    """Unwinds the stages when the caller asks them to stop."""


def _stages(name: str, k: int, met: int, seconds: float) -> tuple[Stage, ...]:
    """A loop that went on past the paper's rule ran two stages. They share its time by their iterations."""
    if not 0 < met < k:
        return (Stage(name, k, seconds),)
    each = seconds / k
    return Stage(name, met, met * each), Stage(FINISH, k - met, (k - met) * each)


class Run:
    """Making one opens the solve. With no `method`, there is no first stage of projections.

    Attributes:
        solution: Where the last stage ended, if that meets the problem as it was given.
    """

    def __init__(
        self,
        problem: Problem,
        method: Method | None,
        finish: bool,
        tolerance: float,
        progress: Callable[[Progress], object] | None,
        cancel: Callable[[], bool] | None,
        record: bool,
    ) -> None:
        self.problem, self.finish, self.tolerance = problem, finish, tolerance
        self._progress, self._cancel, self._record = progress, cancel, record
        self.watched = progress is not None or cancel is not None
        self.stages: list[Stage] = []
        self._ends: list[int] = []
        self._tapes: list[tuple[Tape, int]] = []
        self._iteration = sweeps = 0
        self._stopped = cancel is not None and cancel()
        n = len(problem.start)
        self._sweep_cost = 2 * n + 100 + (0 if problem.strips is None else 10 * len(problem.strips))
        self._limit = 0 if method is None else SWEEPS if finish and method is FINISHER else MAX_ITERATIONS
        if method is FINISHER:
            sweeps = 0 if self._stopped else min(self._limit, 1 + _SLICE // self._sweep_cost)
        elif method is not None:
            loop(method)  # compiling is no part of the time
        self.began = self._reported = self._stage_began = perf_counter()
        self._tape = Tape(n, self._limit) if record else NO_TAPE
        self.road = road = PackedProblem(problem, tolerance, finish, sweeps, self._tape)
        self.solution = road.opened if road.finding == SOLVED else None

    @property
    def elevations(self) -> Array:
        return self.road.read() if self.solution is None else self.solution

    def attend(self, stage: str) -> None:
        """Give the caller its turn: raise `Cancelled` if it says so, and report once a frame."""
        if self._stopped or (self._cancel is not None and self._cancel()):
            raise Cancelled
        if self._progress is not None and (now := perf_counter()) - self._reported >= FRAME_SECONDS:
            road = self.road
            self._progress(Progress(stage, self._iteration, road.proximity(), road.read(), now - self.began))
            self._reported = perf_counter()

    def discount(self, since: float) -> None:
        """Leave the time from `since` until now, spent on loading code, out of the solve's."""
        spent = perf_counter() - since
        self.began += spent
        self._stage_began += spent

    def end_stage(self, name: str, iterations: int) -> None:
        now = perf_counter()
        self.stages.append(Stage(name, iterations, now - self._stage_began))
        self._ends.append(self._iteration)
        self._stage_began = now

    def _end_tape(self, count: int) -> None:
        if self._record and (count or not self._tapes):
            self._tape.close(count, self.elevations)
            self._tapes.append((self._tape, count))

    def _new_tape(self, limit: int) -> None:
        if self._record:
            self._end_tape(0)
            self._tape = Tape(len(self.problem.start), limit)

    def jump(self, elevations: Array) -> None:
        """Move to a point that an exact solver found. It counts as one iteration."""
        self._new_tape(1)
        self.road.write(elevations)
        self.solution = self.road.solution(True, self.tolerance)
        self._iteration += 1
        if self._record:
            self._tape.proximity[1] = self.road.proximity()
            self._end_tape(1)

    def run_named(self, method: Method) -> int:
        """Run the named method on from the opening, to the paper's stop rule, and return the loop's ending.

        If the solve is to finish, CycP+ goes straight on to the tolerance, as a second stage.
        """
        road = self.road
        self._iteration = road.k
        tolerance = self.tolerance if self.finish and method is FINISHER else 0.0
        return self._project(
            method.name, method, road.k, road.met, road.ending, self._limit, EPSILON, tolerance
        )

    def run_finisher(self, name: str) -> int:
        """Run CycP+ until the constraints in force hold, and return the loop's ending."""
        self._new_tape(SWEEPS)
        self.solution = None
        return self._project(name, FINISHER, 0, 0, RUNNING, SWEEPS, 0.0, self.tolerance)

    def _project(
        self,
        name: str,
        method: Method,
        k: int,
        met: int,
        ending: int,
        limit: int,
        goal: float,
        tolerance: float,
    ) -> int:
        try:
            if ending == RUNNING:
                road, cost, product = self.road, self._sweep_cost, NO_MATRIX
                if method is not FINISHER:
                    product = road.product_space(method)
                    cost += 2 * len(self.problem.start) * (5 + len(road.starts))
                while ending == RUNNING and k < limit:
                    first, end = k, limit
                    if self.watched:
                        self.attend(FINISH if met else name)
                        end = min(limit, k + 1 + _SLICE // cost)
                    k, now, ending = road.advance(
                        method, product, k, end, 0.0 if met else goal, tolerance, self._tape
                    )
                    met, self._iteration = met or now, self._iteration + k - first
            return ending
        finally:
            if self.solution is None:
                self.solution = self.road.solution(self.finish, self.tolerance)
            self._end_tape(k)
            began, self._stage_began = self._stage_began, perf_counter()
            self.stages += _stages(name, k, met, self._stage_began - began)
            self._ends += (met, k) if 0 < met < k else (self._iteration,)

    def result_of_opening(self, name: str) -> Result:
        """The result of a solve that its opening ended, which needs none of the later stages' accounts."""
        road, trace, k = self.road, None, self.road.k
        if self._record:
            trace = self._tape.trace(k, (road.met, k) if road.met < k else (k,))
        seconds = perf_counter() - self.began
        stages = _stages(name, k, road.met, seconds)
        return Result(road.opened, _FEASIBLE, stages[0].iterations, stages, seconds, trace)

    def result(self, status: Status, is_nearest: bool = False) -> Result:
        trace = None
        if self._record:
            self._end_tape(0)
            trace = trace_of(self._tapes, tuple(self._ends))
        stages, seconds = tuple(self.stages), perf_counter() - self.began
        return Result(self.elevations, status, stages[0].iterations, stages, seconds, trace, is_nearest)
