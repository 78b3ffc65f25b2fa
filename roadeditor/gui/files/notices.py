"""A bar above the profile for what a reader mended or a format left out. It stays until it is dismissed."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QToolBar, QVBoxLayout

from roadeditor.gui.context import AppContext
from roadeditor.gui.files.dialogs import for_window, show
from roadeditor.gui.files.map_words import PLACEMENT
from roadeditor.gui.theme import mixed
from roadeditor.gui.widgets import Line


class Notices(QToolBar):
    def __init__(self, context: AppContext) -> None:
        super().__init__("Notes on the file", context.window, movable=False)
        self.setObjectName("notices")
        self.toggleViewAction().setVisible(False)
        self._context = context
        self.warnings: list[str] = []
        self._line = Line()
        self.addWidget(self._line)
        self._read = self.addAction("")
        self._read.triggered.connect(self._show_all)
        self.adjust = self.addAction(f"{PLACEMENT}…")
        self.addAction("Dismiss").triggered.connect(self.hide)
        context.window.addToolBarBreak()
        context.window.addToolBar(self)
        self.hide()
        # The window's remembered layout may have this bar showing.
        context.started.connect(self.hide)
        context.theme.changed.connect(self._colour)

    def tell(self, warnings: Sequence[str], adjustable: bool = False) -> None:
        """`adjustable` says that they are about a centreline or terrain, whose dialog is then offered."""
        self.adjust.setVisible(adjustable)
        self.warnings = list(map(for_window, warnings))
        if warnings:
            self._line.setText(self.warnings[0])
            self._read.setText(f"Read All {len(warnings)}…" if len(warnings) > 1 else "Read…")
            self._colour()
        self.setVisible(bool(warnings))

    def _colour(self) -> None:
        colours = self._context.theme.colours
        tint = mixed(colours.warning, colours.plot, 0.18).name()
        self.setStyleSheet(f"QToolBar {{ background: {tint}; border: none; padding: 1px 8px; }}")

    def _show_all(self) -> None:
        dialog = QDialog(self._context.window)
        dialog.setWindowTitle(self.windowTitle())
        text = QPlainTextEdit(readOnly=True)
        text.setPlainText("\n\n".join(self.warnings))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(dialog.reject)
        layout = QVBoxLayout(dialog)
        layout.addWidget(text)
        layout.addWidget(buttons)
        dialog.resize(640, 320)
        show(dialog)
