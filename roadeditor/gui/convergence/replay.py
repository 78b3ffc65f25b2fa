"""Stepping through the last solve, as a line over the profile."""

from functools import partial
from time import perf_counter, sleep

from PySide6.QtCore import QObject, Signal

from roadeditor.design.solving.solve import Solution, with_elevations
from roadeditor.gui.context import AppContext
from roadeditor.gui.convergence.chart import REPLAY_SERIES
from roadeditor.gui.convergence.solve_history import Frame, SolveHistory
from roadeditor.gui.tasks import RunningTask

# A whole replay takes this long at most, and a short one shows this many iterates a second.
_SECONDS, _SLOWEST_RATE = 3.0, 8.0
# A solve that takes longer than this already shows its iterates while it runs.
_SEEN_SECONDS = 0.5


class Replay(QObject):
    """`history` is that of the state's solution. `position` indexes its kept iterates, or is None."""

    changed = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self.history = SolveHistory()
        self.position: int | None = None
        self._context = context
        self._solution: Solution | None = None
        self._method: str | None = None
        self._automatic = False
        # Playing is a labelled task, so that Stop ends it like any other.
        self._task = context.task("Replaying")
        self._task.reported.connect(self._show)
        self._task.running_changed.connect(self.changed)
        context.stopped.connect(self.close)
        context.state.document_changed.connect(self.close)
        context.state.solution_changed.connect(self._follow)

    @property
    def playing(self) -> bool:
        return self._task.running

    @property
    def frame(self) -> Frame | None:
        return None if self.position is None else self.history.frame(self.position)

    def set_automatic(self, automatic: bool) -> None:
        self._automatic = automatic

    def go_to(self, position: int) -> None:
        self.pause()
        if self.history:
            self._show(min(max(position, 0), len(self.history.kept) - 1))

    def step(self, by: int) -> None:
        """With no iterate showing, forward begins at the start, and back at the end."""
        if self.position is None:
            self.go_to(0 if by > 0 else len(self.history.kept) - 2)
        else:
            self.go_to(self.position + by)

    def play(self) -> None:
        if self.history:
            count = len(self.history.kept)
            self.go_to(0 if self.position in (None, count - 1) else self.position or 0)
            self._task.start(partial(_tick, self.position or 0, count), lambda _: self.close())

    def pause(self) -> None:
        self._task.cancel()

    def close(self) -> None:
        self.pause()
        if self.position is not None:
            self.position = None
            self._context.view.set_overlay("replay", None)
            self.changed.emit()

    def _show(self, position: int) -> None:
        document, frame = self._context.state.solution_document, self.history.frame(position)
        if document is not None:
            self.position = position
            profile = with_elevations(document, frame.elevations)
            colour = self._context.theme.colours.series[REPLAY_SERIES]
            self._context.view.set_overlay("replay", profile, "Replay", colour)
            self.changed.emit()

    def _follow(self) -> None:
        state = self._context.state
        solution = state.solution
        if solution is self._solution:
            return
        self.close()
        self._solution, self.history = solution, SolveHistory(solution)
        self.changed.emit()
        if not state.dragging:
            self._context.actions.refresh()
        if solution and not state.offer_label:
            chosen = self._method not in (None, solution.method)
            self._method = solution.method
            unseen = sum(run.seconds for run in solution.runs) < _SEEN_SECONDS
            if self._automatic and chosen and unseen and state.current and not state.dragging:
                self.play()


def _tick(first: int, count: int, task: RunningTask) -> None:
    rate, began, shown = max(_SLOWEST_RATE, count / _SECONDS), perf_counter(), first
    while not task.cancelled() and (position := first + int((perf_counter() - began) * rate)) < count:
        if position != shown:
            task.report(shown := position)
        sleep(1 / 40)
