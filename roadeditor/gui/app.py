"""Starts the application, reports unexpected errors and schedules garbage collection."""

import gc
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from importlib.resources import files
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, QSettings, QStandardPaths, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from roadeditor.gui.context import AppContext
from roadeditor.gui.window import MainWindow
from roadeditor.model import Document, InputError


class ErrorReporter(QObject):
    """An `excepthook` that shows a dialog and leaves the document as it is."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context = context
        self._showing = False
        self._seen: set[str] = set()

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        # An error in painting comes again with every frame, and must not lock the user out of Save.
        if self._showing or details in self._seen:
            self._context.message(f"Unexpected error: {error}", problem=True)
            return
        self._showing = True
        if isinstance(error, InputError):
            text, details = str(error), ""
        else:
            self._seen.add(details)
            text = (
                f"The editor met an unexpected error: {kind.__name__}: {error}\n\n"
                "Your design is still open and can be saved. The details say where it happened."
            )
        QTimer.singleShot(0, self, lambda: self._context.warn(text, details).finished.connect(self._closed))

    def _closed(self) -> None:
        self._showing = False


class Collector(QObject):
    """Collects garbage on the window's thread, between drags.

    Left to itself Python collects on whichever thread allocates, and a widget freed on a worker crashes Qt.
    A full collection also takes several frames once the compiler is loaded, so it waits for a quiet moment.
    """

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context = context
        gc.disable()
        timer = QTimer(self, interval=250)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            quiet = not (self._context.busy or QApplication.mouseButtons())
            gc.collect(0 if middle < 10 or not quiet else 1 if old < 10 else 2)


def prepare(window: MainWindow) -> None:
    """Settings of the whole process, which a window inside another program must not make."""
    # The longest that the window's thread waits to get the GIL back from a busy worker.
    # Windows waits in whole milliseconds, so that less would be a busy wait there.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0005)
    sys.excepthook = ErrorReporter(window.context).report
    Collector(window.context)


def run_editor(paths: Sequence[Path], options: object, adjust: Callable[[Document], Document] | None) -> int:
    app = QApplication.instance() or QApplication(["roadeditor"])
    QApplication.setApplicationName("roadeditor")
    QApplication.setWindowIcon(QIcon(str(files("roadeditor.resources") / "icon.svg")))
    settings = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "roadeditor", "roadeditor")
    data_folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))
    window = MainWindow(settings, data_folder, paths, options, adjust)
    prepare(window)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    window.show()
    return app.exec()
