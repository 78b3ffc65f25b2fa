"""The one solver thread, and the one place that talks to it."""

from functools import partial
from threading import Event
from time import perf_counter

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from roadeditor.design.solving.solve import Progress, Solution, solve_design
from roadeditor.gui.state import State, same_problem
from roadeditor.gui.tasks import RunningTask, Task
from roadeditor.model import Document, InputError

STOPPED = "Stopped before a road was found."
# How long the solve of an outdated document may run during a drag. It doubles whenever a solve is cut off.
_PATIENCE_SECONDS = 0.25
# During a drag, a solve shows its iterates only after this long, or the road would flicker between them.
_QUIET_SECONDS = 0.2
# During a drag, the next solve waits this long at most for the last road to be painted.
_PAINT_MS = 12
# A solve that ends within this time is worth waiting for.
_QUICK_SECONDS = 0.03


class LiveSolver(QObject):
    """Keeps the state's solution up to date. The newest document wins.

    A drag makes documents faster than a slow method solves them. Cancelling for each would never show a
    road, so during a drag the running solve is left to finish, and is shown as lagging. Solving and
    painting then take turns: side by side they fight over the GIL, and each takes twice as long.
    """

    turn_ended = Signal()  # a drag's last road has been painted, and the next solve is about to start

    def __init__(self, state: State, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.task = Task("solver", self)
        self.idle = Event()  # other workers wait for this, so that the live solve gets the GIL
        self.idle.set()
        self._state = state
        self._enabled = False
        self._document: Document | None = None
        self._began = 0.0
        self._patience = _PATIENCE_SECONDS
        self._awaiting_paint = False
        self._resume = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._resume.timeout.connect(self._end_turn)
        self.task.reported.connect(self._progressed)
        self.task.running_changed.connect(self._running_changed)
        # The first connection, so that the solve is under way while the panels update.
        state.document_changed.connect(self._follow)
        state.solution_changed.connect(self._follow)
        state.dragging_changed.connect(self._follow)

    def start(self) -> None:
        """Begin solving. The first solve compiles the method, so this waits until the window shows."""
        self._enabled = True
        self._follow()

    def stop(self) -> None:
        if self._state.solving:
            self._state.drop_solution(STOPPED)

    def about_to_answer(self) -> bool:
        """Whether a quick solve is under way, or its road is about to be painted."""
        last = self._state.solution
        quick = last is not None and max(last.seconds, perf_counter() - self._began) < _QUICK_SECONDS
        return self._awaiting_paint or (self.task.running and quick)

    def painted(self) -> None:
        """The profile has been painted. A pointer move that is already queued goes before the next solve."""
        if self._awaiting_paint:
            self._awaiting_paint = False
            self._resume.start(1)

    def _end_turn(self) -> None:
        self._awaiting_paint = False
        self.turn_ended.emit()
        self._follow()

    def _follow(self) -> None:
        state = self._state
        if not (self._enabled and state.solving):
            self.task.cancel()
            return
        if self._awaiting_paint and state.dragging:
            return
        if self.task.running and self._document:
            if same_problem(self._document, state.document):
                return
            if state.dragging:
                if perf_counter() - self._began < self._patience:
                    return
                self._patience *= 2
        if not state.dragging:
            self._patience = _PATIENCE_SECONDS
        self._document, self._began = state.document, perf_counter()
        self.task.start(partial(_solve, state.document), self._done, self._failed)

    def _running_changed(self, running: bool) -> None:
        if running:
            self.idle.clear()
        else:
            self.idle.set()

    def _progressed(self, progress: Progress) -> None:
        quiet = self._state.dragging and perf_counter() - self._began < _QUIET_SECONDS
        if self._document and not quiet:
            self._state.set_progress(self._document, progress)

    def _done(self, outcome: Solution | Exception) -> None:
        if isinstance(outcome, Exception):
            self._state.drop_solution("The solver met an unexpected error.")
            raise outcome
        if self._state.dragging:
            self._awaiting_paint = True
            self._resume.start(_PAINT_MS)
        if self._document:
            self._state.set_solution(self._document, outcome)

    def _failed(self, error: InputError) -> None:
        overtaken = self._document and not same_problem(self._document, self._state.document)
        self._state.drop_solution("" if overtaken else str(error))


def _solve(document: Document, task: RunningTask) -> Solution | Exception:
    try:
        return solve_design(document, progress=task.report, cancel=task.cancelled, record=True)
    except InputError:
        raise
    except Exception as error:
        # Handed back, so that the window stops saying "Solving" before the error is shown.
        return error
