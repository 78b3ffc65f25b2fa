"""What one solve has run so far, and its line to the caller."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from roadeditor.model.errors import Cancelled
from roadeditor.model.values import Floats
from solver import Progress, Result, Stage
from solver.result import Status
from solver.trace import Trace

_SECONDS_BETWEEN_REPORTS = 1 / 60


@dataclass
class Work:
    progress: Callable[[Progress], None] | None = None
    cancel: Callable[[], bool] | None = None
    record: bool = False
    stages: list[Stage] = field(default_factory=list)
    runs: list[Result] = field(default_factory=list)
    _began: float = field(default_factory=time.perf_counter)
    _told: float = field(default_factory=time.perf_counter)

    def check_cancel(self) -> None:
        if self.cancel and self.cancel():
            raise Cancelled

    def add_run(self, result: Result) -> None:
        self.runs.append(result)
        self.stages += result.stages
        if result.status == Status.CANCELLED:
            raise Cancelled

    def add_steps(self, stage: Stage, elevations: Floats, history: tuple[Floats, Floats] | None) -> None:
        """Add a run of an exact method. `history` has its elevations and its residual at each iteration."""
        trace, proximity = None, 0.0
        if history is not None:
            iterates, residuals = history
            residuals = np.nan_to_num(residuals, posinf=1.0)
            residuals = residuals / max(float(residuals[0]), 1e-300)
            trace = Trace(residuals, (residuals.size - 1,), np.arange(residuals.size), iterates)
            proximity = float(residuals[-1])
        self.add_run(Result(elevations, Status.FEASIBLE, stage.iterations, (stage,), stage.seconds, trace))
        if self.progress and (now := time.perf_counter()) - self._told > _SECONDS_BETWEEN_REPORTS:
            self._told, done = now, sum(each.iterations for each in self.stages)
            self.progress(Progress(stage.name, done, proximity, elevations, now - self._began))
