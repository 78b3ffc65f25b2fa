"""A dialog of labelled fields, which says in place what is wrong with them."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from roadeditor.gui.context import AppContext
from roadeditor.gui.widgets import paragraph, plain_tip, without_flags

Widget = TypeVar("Widget", bound=QWidget)


def button(text: str, tip: str, run: Callable[[], object] | None = None) -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.setToolTip(tip)
    if run:
        made.clicked.connect(lambda: run())
    return made


class FormDialog(QDialog):
    """Show it with `open`. It deletes itself when it closes. `beside` takes widgets to the form's right.

    The main button only emits `confirmed`: whoever acts on that calls `accept`, or `show_problem`.
    """

    confirmed = Signal()

    def __init__(self, context: AppContext, title: str, verb: str = "OK") -> None:
        super().__init__(context.window)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.problem = paragraph()
        palette = self.problem.palette()
        palette.setColor(QPalette.ColorRole.WindowText, QColor(context.theme.colours.bad))
        self.problem.setPalette(palette)
        self.problem.setMinimumSize(400, 2 * self.fontMetrics().lineSpacing())
        self.buttons = QDialogButtonBox()
        self.ok = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.ok.setToolTip("Go ahead (Enter)")
        self.ok.setDefault(True)
        self.buttons.addButton(QDialogButtonBox.StandardButton.Cancel).setToolTip(
            "Close, changing nothing (Esc)"
        )
        self.buttons.accepted.connect(self.confirmed)
        self.buttons.rejected.connect(self.reject)
        # Close if another document opens meanwhile, since the fields describe the old one.
        context.state.replaced.connect(self.reject)
        self.beside = QHBoxLayout()
        self.beside.addLayout(self.form)
        layout = QVBoxLayout(self)
        layout.addLayout(self.beside, 1)
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)

    def add_row(self, label: str, widget: Widget, tip: str) -> Widget:
        widget.setToolTip(plain_tip(tip))
        self.form.addRow(label, widget)
        if self.form.rowCount() == 1:
            widget.setFocus()
        return widget

    def show_problem(self, text: str, ready: bool = True) -> None:
        self.problem.setText(without_flags(text))
        self.ok.setEnabled(ready)
