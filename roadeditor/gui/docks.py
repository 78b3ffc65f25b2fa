"""Panels that cost nothing until they are first shown."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QVBoxLayout, QWidget

AREAS = {
    "left": Qt.DockWidgetArea.LeftDockWidgetArea,
    "right": Qt.DockWidgetArea.RightDockWidgetArea,
    "bottom": Qt.DockWidgetArea.BottomDockWidgetArea,
}


class Dock(QDockWidget):
    """`panel()` is the widget that `build` made. `open()` shows it, in front of any tabs."""

    def __init__(self, name: str, title: str, build: Callable[[], QWidget], parent: QWidget) -> None:
        super().__init__(title, parent)
        self.setObjectName(name)
        self.setFeatures(self.features() & ~QDockWidget.DockWidgetFeature.DockWidgetFloatable)
        self._build = build

    @property
    def built(self) -> bool:
        return self.widget() is not None

    def panel(self) -> QWidget:
        panel = self.widget()
        if panel is None:
            panel = self._build()
            self.setWidget(panel)
        return panel

    def open(self) -> None:
        self.show()
        self.raise_()
        window, wanted = self.parent(), self.panel().sizeHint().height()
        # Bottom panels share one height, and the PVI table's is too low for the others.
        if (
            isinstance(window, QMainWindow)
            and window.dockWidgetArea(self) == AREAS["bottom"]
            and self.height() < wanted
        ):
            window.resizeDocks([self], [wanted], Qt.Orientation.Vertical)

    def setVisible(self, visible: bool) -> None:
        if visible:
            self.panel()
        super().setVisible(visible)


class Band(QWidget):
    """A plot under the profile."""

    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build = build
        self._panel: QWidget | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setMinimumHeight(60)

    def panel(self) -> QWidget:
        if self._panel is None:
            self._panel = self._build()
            self._layout.addWidget(self._panel)
        return self._panel

    def setVisible(self, visible: bool) -> None:
        if visible:
            self.panel()
        super().setVisible(visible)
