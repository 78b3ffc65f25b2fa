"""Asks which road to keep as an alternative, and under what name."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from roadeditor.gui.earthwork.alternatives import Alternatives
from roadeditor.gui.state import State
from roadeditor.gui.widgets import Line


class KeepDialog(QDialog):
    def __init__(self, state: State, alternatives: Alternatives, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keep as an alternative")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self._alternatives = alternatives
        self._roads = {"Initial design": state.document.design}
        if state.solved and state.has_other_road:
            self._roads = {state.offer_label or "Solved road": state.solved, **self._roads}
        self.name, self.road, self.objection = QLineEdit(alternatives.free_name()), QComboBox(), Line()
        self.road.addItems(list(self._roads))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._keep = buttons.addButton("Keep", QDialogButtonBox.ButtonRole.AcceptRole)
        form = QFormLayout(self)
        form.addRow("&Name", self.name)
        form.addRow("&Road", self.road)
        form.addRow(self.objection)
        form.addRow(buttons)
        self._keep.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(self._apply)
        self.name.textChanged.connect(self._judge)
        self.name.selectAll()

    def _judge(self, name: str) -> None:
        self.objection.setText(self._alternatives.objection(name))
        self._keep.setEnabled(not self.objection.text())

    def _apply(self) -> None:
        self._alternatives.keep(self._roads[self.road.currentText()], self.name.text())
