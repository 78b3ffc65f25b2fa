"""The recorded history of a solution, whose solver may have run several times."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from roadeditor.design.solving.solve import Solution
from roadeditor.model.values import Floats


@dataclass(frozen=True, eq=False)
class Frame:
    iteration: int
    stage: str
    proximity: float
    elevations: Floats


class SolveHistory:
    """Iterations are numbered straight through the runs. False if nothing was iterated.

    Attributes:
        iterations, proximity: The curve of d(x).
        stages: Each stage's name, first iteration and last.
    """

    def __init__(self, solution: Solution | None = None) -> None:
        runs = [(run.stages, run.trace) for run in (solution.runs if solution else ()) if run.trace]
        self._traces = [trace for _, trace in runs]
        *self._offsets, self.length = accumulate((len(t.proximity) - 1 for t in self._traces), initial=0)
        placed = list(zip(self._offsets, runs, strict=True))
        self.iterations = np.concatenate([[], *(at + np.arange(len(t.proximity)) for at, (_, t) in placed)])
        self.proximity = np.concatenate([[], *(trace.proximity for trace in self._traces)])
        self.stages = [
            (stage.name, at + first, at + last)
            for at, (stages, trace) in placed
            for stage, first, last in zip(stages, (0, *trace.stage_ends), trace.stage_ends, strict=False)
        ]

    def __bool__(self) -> bool:
        return self.length > 0

    @cached_property
    def kept(self) -> list[tuple[int, int]]:
        """The run and the row of each iterate that can be shown. A later run's start is no iteration."""
        return [(i, row) for i, trace in enumerate(self._traces) for row in range(i > 0, len(trace.kept))]

    def frame(self, index: int) -> Frame:
        run, row = self.kept[index]
        trace = self._traces[run]
        k = int(trace.kept[row])
        iteration = self._offsets[run] + k
        stage = next(name for name, _, last in self.stages if iteration <= last)
        return Frame(iteration, stage, float(trace.proximity[k]), trace.iterates[row])
