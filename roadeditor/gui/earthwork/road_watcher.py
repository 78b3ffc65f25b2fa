"""Keeps a picture of the earthwork up with the road, off the window's thread."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from roadeditor.gui.context import AppContext
from roadeditor.model import Document, Profile

T = TypeVar("T")
# During a drag the profile comes first, so these pictures follow at most this often.
_DRAG_MS = 80


class RoadWatcher(QObject, Generic[T]):
    """`result` is what the work last gave for `document`, or None if that has no ground or no design.

    `prepare` is called on the window's thread with the document and the road that the profile shades, and
    returns the work. That runs only while `widget` shows, at most once in `milliseconds`, and is never
    cancelled by an edit, so a drag always sees results.
    """

    changed = Signal()

    def __init__(
        self,
        context: AppContext,
        widget: QWidget,
        prepare: Callable[[Document, Profile], Callable[[], T | None]],
        milliseconds: int,
    ) -> None:
        super().__init__(widget)
        self.document = Document()
        self.result: T | None = None
        self._state, self._task, self._widget, self._prepare = context.state, context.task(), widget, prepare
        self._stale, self._milliseconds = True, milliseconds
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._start)
        self._state.solution_changed.connect(self.request)
        self._state.replaced.connect(self._forget)
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self.request()
        return False

    def request(self) -> None:
        self._stale = True
        self._start()

    def _forget(self) -> None:
        self._task.cancel()
        self._show(self._state.document, None)
        self.request()

    def _start(self) -> None:
        state, document = self._state, self._state.document
        if not self._stale or self._task.running or self._timer.isActive() or not self._widget.isVisible():
            return
        # The first solve comes first: numba compiles or loads one thing at a time.
        if state.solving and state.solution is None and state.progress is None:
            return
        self._stale = False
        if document.ground is None or document.profile is None:
            self._show(document, None)
            return
        # While a solve runs, the solved road is a step behind, as it is on the plot.
        work = self._prepare(document, (state.solution and state.solution.profile) or document.profile)
        self._timer.start(max(self._milliseconds, _DRAG_MS if state.dragging else 0))
        self._task.start(lambda _: work(), lambda result: self._show(document, result))

    def _show(self, document: Document, result: T | None) -> None:
        self.document, self.result = document, result
        self.changed.emit()
        self._start()
