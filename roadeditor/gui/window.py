"""The main window, which only assembles the parts."""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget

from roadeditor.design.fitting.example import example
from roadeditor.gui.builtin_features import BuiltinFeatures
from roadeditor.gui.context import AppContext
from roadeditor.gui.preferred_method import preferred_method, with_method
from roadeditor.model import Document

FEATURES = ("files", "export", "convergence", "earthwork", "constraints", "sight")
_LAYOUT_VERSION = 2


class MainWindow(QMainWindow):
    def __init__(
        self,
        settings: QSettings,
        data_folder: Path,
        paths: Sequence[Path] = (),
        options: object = None,
        adjust: Callable[[Document], Document] | None = None,
    ) -> None:
        super().__init__()
        self.context = context = AppContext(self, settings, data_folder)
        self.state, self.view = context.state, context.view
        self.ready = False  # the features are installed
        self._startup = (list(paths), options, adjust)
        self._painted = False
        self._default_layout = QByteArray()
        self.setAcceptDrops(True)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        self.builtin = BuiltinFeatures(context)
        context.set_title("")
        self.state.replaced.connect(self._name_document)
        self.state.history_changed.connect(self._show_modified)
        if not paths:
            self.state.replace(with_method(example(), preferred_method(settings)))
        geometry = settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(QSize(1440, 860).boundedTo(self.screen().availableSize() - QSize(0, 30)))
        context.actions.add(
            "View/style", "Reset la&yout", self._first_layout, tip="Put the panels back as they were at first"
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            self._painted = True
            QTimer.singleShot(0, self, self._finish_starting)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.context.dropped.emit([Path(u.toLocalFile()) for u in event.mimeData().urls() if u.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        context = self.context
        context.actions.finish_typing()
        if not all(guard() for guard in context.close_guards):
            event.ignore()
            return
        if self.ready:
            context.settings.setValue("geometry", self.saveGeometry())
            context.settings.setValue("layout", self.saveState(_LAYOUT_VERSION))
        # A method that is being compiled cannot be cancelled, so hide the window before waiting for it.
        self.hide()
        tasks = [context.solver.task, *context.tasks]
        for task in tasks:
            task.cancel()
        for task in tasks:
            task.close()
        context.closing.emit()

    def _finish_starting(self) -> None:
        if not self.isVisible():
            return
        context = self.context
        context.actions.load_icons()
        for name in FEATURES:
            import_module(f"roadeditor.gui.{name}").install(context)
        self._default_layout = self.saveState(_LAYOUT_VERSION)
        layout = context.settings.value("layout")
        if isinstance(layout, QByteArray):
            self.restoreState(layout, _LAYOUT_VERSION)
        self.ready = True
        context.solver.start()
        context.started.emit(*self._startup)

    def _first_layout(self) -> None:
        self.restoreState(self._default_layout, _LAYOUT_VERSION)

    def _name_document(self) -> None:
        self.context.set_title(self.state.document.name)

    def _show_modified(self) -> None:
        if self.isWindowModified() != self.state.modified:
            self.setWindowModified(self.state.modified)
