"""Running several methods on one road."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.design.solving.solve import Solution, solve_design
from roadeditor.gui.convergence.solve_history import SolveHistory
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import Document


@dataclass(frozen=True, eq=False)
class Entry:
    """`iterations` are the named method's own. The time and the distance are those of all stages."""

    solution: Solution
    history: SolveHistory
    iterations: int
    seconds: float
    distance: float | None  # ‖x − v‖ over the PVIs, if there is a road


def compare(document: Document, methods: Sequence[str], task: RunningTask) -> None:
    """Report an `Entry` for each method as it ends."""
    for done, method in enumerate(methods):
        task.progress(done / len(methods), method)
        solution = solve_design(replace(document, method=method), cancel=task.cancelled, record=True)
        if task.cancelled():
            return
        road = solution.profile
        distance = float(np.linalg.norm(road.elevations - document.design.elevations)) if road else None
        iterations = sum(stage.iterations for stage in solution.stages if stage.name == method)
        seconds = sum(stage.seconds for stage in solution.stages)
        task.report(Entry(solution, SolveHistory(solution), iterations, seconds, distance))
