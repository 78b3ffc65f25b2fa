"""Work on another thread, with one owner that starts it, cancels it and relays what it reports."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from time import perf_counter
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from roadeditor.model.errors import Cancelled, InputError

T = TypeVar("T")
_FRAME_SECONDS = 1 / 60
_SHORT_SECONDS = 0.04

# Cleared while the profile is painted. A paint releases the GIL hundreds of times, and would wait for a busy
# worker each time. So work that has run for longer than _SHORT_SECONDS pauses until the paint is done.
between_frames = Event()
between_frames.set()


class RunningTask:
    """What the work is given. Pass `task.cancelled` wherever a `cancel` callback is wanted."""

    def __init__(self, post: Callable[["RunningTask", str, object], None]) -> None:
        self._post = post
        self._cancelled = False
        self._reported = 0.0
        self._began = perf_counter()

    def cancelled(self) -> bool:
        if perf_counter() - self._began > _SHORT_SECONDS:
            between_frames.wait(_SHORT_SECONDS)
        return self._cancelled

    def progress(self, fraction: float | None = None, text: str = "") -> None:
        """Say how far the work is. Calls that come faster than the screen's frames are dropped."""
        if perf_counter() - self._reported >= _FRAME_SECONDS:
            self._reported = perf_counter()
            self._post(self, "progress", (fraction, text))

    def report(self, value: object) -> None:
        """Send a partial result to `Task.reported`."""
        self._post(self, "report", value)


class Task(QObject):
    """Runs one function at a time on its own thread. A new start cancels the last, whose result is dropped.

    Signals and callbacks all arrive on the window's thread.
    """

    running_changed = Signal(bool)
    progressed = Signal(object, str)  # a fraction or None, and a text
    reported = Signal(object)
    refused = Signal(str)  # an InputError for which `start` was given no `failed`
    _posted = Signal(object, str, object)

    def __init__(self, label: str = "", parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.label = label
        self._pool: ThreadPoolExecutor | None = ThreadPoolExecutor(1, f"roadeditor {label}")
        self._current: RunningTask | None = None
        self._callbacks: tuple[Callable[[Any], object], Callable[[InputError], object] | None] | None = None
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> bool:
        return self._current is not None

    def start(
        self,
        work: Callable[[RunningTask], T],
        done: Callable[[T], object],
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        """Run `work(running_task)`, then `done(result)`, or `failed(error)` if it raises InputError.

        Any other exception is a bug, and is raised again on the window's thread.
        """
        if self._pool is None:
            return
        previous, self._current = self._current, RunningTask(self._posted.emit)
        self._callbacks = done, failed
        if previous:
            previous._cancelled = True
        self._pool.submit(self._run, self._current, work)
        if not previous:
            self.running_changed.emit(True)

    def cancel(self) -> None:
        if self._current:
            self._current._cancelled = True
            self._finish()

    def close(self) -> None:
        """Cancel, and wait for the thread to end."""
        self.cancel()
        pool, self._pool = self._pool, None
        if pool:
            pool.shutdown(cancel_futures=True)

    def _run(self, running: RunningTask, work: Callable[[RunningTask], object]) -> None:
        if running.cancelled():
            return
        try:
            self._posted.emit(running, "done", work(running))
        except Exception as error:
            self._posted.emit(running, "error", error)

    def _finish(self) -> None:
        self._current = self._callbacks = None
        self.running_changed.emit(False)

    def _deliver(self, running: RunningTask, kind: str, value: Any) -> None:
        if running is not self._current or self._callbacks is None:
            return
        if kind == "progress":
            self.progressed.emit(*value)
        elif kind == "report":
            self.reported.emit(value)
        else:
            done, failed = self._callbacks
            self._finish()
            if kind == "done":
                done(value)
            elif isinstance(value, InputError) and failed:
                failed(value)
            elif isinstance(value, InputError):
                self.refused.emit(str(value))
            elif not isinstance(value, Cancelled):
                raise value
