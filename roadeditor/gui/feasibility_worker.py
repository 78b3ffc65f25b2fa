"""Finds the conflict and its fixes, the reach band and a pin's range, off the window's thread."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from roadeditor.design.infeasible.explain import Explanation, Fix, explain
from roadeditor.design.proof.reach import Reach
from roadeditor.design.reach_question import ReachQuestion
from roadeditor.gui.context import AppContext
from roadeditor.gui.tasks import RunningTask

T = TypeVar("T")
_REST_MS, _DRAG_REST_MS = 30, 150
# An answer that is out of date is still shown for this long. With many limits, the next can take seconds.
_STALE_MS = 500


@dataclass
class Answer(Generic[T]):
    """`value` answers the question `found`. To avoid flicker, it stays until `wanted` is answered."""

    value: T | None = None
    found: object = None
    wanted: object = None

    @property
    def current(self) -> bool:
        return self.found == self.wanted

    def want(self, question: object) -> None:
        self.wanted = question
        if question is None:
            self.value = self.found = None


class FeasibilityWorker(QObject):
    """Works out one answer at a time, while the live solver is idle.

    `pin` is the selected PVI, if it is the only one and is pinned. The band then treats it as free, since
    what the user wants to see is where it may go.
    """

    changed = Signal()  # an answer, or any part of the state that one depends on
    answered = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self.explanation: Answer[Explanation] = Answer()
        self.reach: Answer[Reach] = Answer()
        self.range: Answer[tuple[float, float]] = Answer()
        self.pin: int | None = None
        self._show_reach = True
        self._state, self._solver_idle, self._task = context.state, context.solver.idle, context.task()
        self._working: tuple[Answer[Any], object] | None = None
        self._question: ReachQuestion | None = None
        self._edited = 0.0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._work)
        self._expiry = QTimer(self, singleShot=True, interval=_STALE_MS)
        self._expiry.timeout.connect(self._drop_stale)
        self._state.document_changed.connect(self._document_changed)
        self._state.replaced.connect(self._drop_stale)
        for signal in (self._state.solution_changed, self._state.selection_changed):
            signal.connect(self._review)
        self._state.dragging_changed.connect(self._review)

    @property
    def settled(self) -> bool:
        return all(answer.current for answer in (self.explanation, self.reach, self.range))

    def show_reach(self, on: bool) -> None:
        self._show_reach = on
        self._ask()
        self._review()
        self.answered.emit()

    def apply(self, fix: Fix) -> None:
        """Make a fix's change, unless the design has moved on since the fix was verified."""
        if self.explanation.current and self.explanation.value and fix in self.explanation.value.fixes:
            self._state.edit(fix.document, "Fix")

    def _drop_stale(self) -> None:
        stale = [a for a in (self.explanation, self.reach, self.range) if a.value and not a.current]
        for answer in stale:
            answer.value = answer.found = None
        if stale:
            self.answered.emit()
            self.changed.emit()

    def _document_changed(self) -> None:
        self._edited = perf_counter()
        self._expiry.start()
        self._ask()

    def _ask(self) -> None:
        document, pin = self._state.document, self.pin
        if document.profile is None or (pin is not None and pin >= len(document.profile.pvis)):
            self.pin = pin = None
        needed = document.profile is not None and (self._show_reach or pin is not None)
        self._question = ReachQuestion(document, pin) if needed else None
        self.reach.want(self._question if self._show_reach else None)
        self.range.want(None if pin is None else self._question)

    def _review(self) -> None:
        state = self._state
        profile, selection = state.document.profile, state.selection
        pin = selection[0] if profile and len(selection) == 1 and profile.pvis[selection[0]].pinned else None
        if pin != self.pin:
            self.pin = pin
            self._expiry.start()
            self.range.want(None)
            self._ask()
        self.explanation.want(state.document if state.infeasible else None)
        if self._task.running and self._working:
            # During a drag, let outdated work finish, or none ever would. The band is too slow for that.
            answer, question = self._working
            patient = state.dragging and answer is not self.reach and answer.wanted is not None
            if answer.wanted != question and not patient:
                self._task.cancel()
        self._rest()

    def _rest(self) -> None:
        if not (self.settled or self._timer.isActive()):
            first = self.range.value is None and not self.range.current
            self._timer.start(_DRAG_REST_MS if self._state.dragging and not first else _REST_MS)
        self.changed.emit()

    def _work(self) -> None:
        state, document, question = self._state, self._state.document, self._question
        if self._task.running or (state.solving and not state.dragging):
            return
        moving = state.dragging and perf_counter() - self._edited < _DRAG_REST_MS / 1000
        unexplained = not self.explanation.current
        # A dragged pin needs a new range at each step, so alternate, or the conflict is never explained.
        range_had_its_turn = unexplained and self._working and self._working[0] is self.range
        if question and not self.range.current and not range_had_its_turn:
            self._start(self.range, question.pin_range)
        elif unexplained:
            self._start(self.explanation, lambda cancel: explain(document, cancel))
        elif question and not self.reach.current and not moving:
            self._start(self.reach, question.band)
        elif not self.settled:
            self._timer.start(_DRAG_REST_MS)

    def _start(self, answer: Answer[T], find: Callable[[Callable[[], bool]], T | None]) -> None:
        question, idle = answer.wanted, self._solver_idle
        self._working = answer, question

        def work(task: RunningTask) -> T | None:
            def cancel() -> bool:
                idle.wait(0.05)
                return task.cancelled()

            return find(cancel)

        def done(value: T | None) -> None:
            answer.value, answer.found = value, question
            self.answered.emit()
            self._rest()

        self._task.start(work, done, lambda _: done(None))
