"""Exact numbers for one PVI."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from roadeditor.design.rules.criteria import local_criteria
from roadeditor.gui.panels.pvi_columns import ELEVATION, LENGTH, LOCK, PIN, STATION, Sheet
from roadeditor.gui.state import State
from roadeditor.gui.widgets import paragraph, tipped
from roadeditor.model import Document, InputError
from roadeditor.model.edits import change_pvi


class PviDialog(QDialog):
    def __init__(self, state: State, index: int, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"PVI {index + 1}")
        self._state, self._index = state, index
        document = state.document
        self._sheet = Sheet(document, local_criteria(document), None)
        pvi, units = document.design.pvis[index], document.units
        self.station, self.elevation, self.length = QLineEdit(), QLineEdit(), QLineEdit()
        self._fields = ((STATION, self.station), (ELEVATION, self.elevation), (LENGTH, self.length))
        for column, field in self._fields:
            field.setText(column.show(self._sheet, index))
            field.setToolTip(column.tip.format(unit=units.label))
        self.pinned = tipped(QCheckBox("&Pin at this elevation"), PIN.tip)
        self.locked = tipped(QCheckBox("&Lock this length"), LOCK.tip)
        self.pinned.setChecked(pvi.pinned)
        self.locked.setChecked(pvi.locked)
        for widget in (self.length, self.pinned, self.locked):
            widget.setEnabled(0 < index < len(document.design.pvis) - 1)
        self.problem = paragraph()
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.button(QDialogButtonBox.StandardButton.Ok).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form = form = QFormLayout(self)
        form.addRow("&Station", self.station)
        form.addRow(f"&Elevation ({units.symbol})", self.elevation)
        form.addRow("", self.pinned)
        form.addRow(f"C&urve length ({units.symbol})", self.length)
        form.addRow("", self.locked)
        form.addRow(self.problem)
        form.addRow(buttons)
        form.setRowVisible(self.problem, False)
        self.setMinimumWidth(340)
        self.elevation.setFocus()
        self.elevation.selectAll()
        state.document_changed.connect(self.reject)

    def accept(self) -> None:
        try:
            document = self._edited()
        except InputError as error:
            self.problem.setText(f"⚠ {error}")
            self._form.setRowVisible(self.problem, True)
            self.adjustSize()
            return
        super().accept()
        self._state.edit(document, "Edit PVI")

    def _edited(self) -> Document:
        document, index = self._sheet.document, self._index
        for column, field in self._fields:
            # A field that was left alone keeps its unrounded number.
            if column.edit and field.text() != column.show(self._sheet, index):
                document = replace(document, profile=column.edit(document, index, field.text()))
        pvi, flags = document.design.pvis[index], (self.pinned.isChecked(), self.locked.isChecked())
        if flags == (pvi.pinned, pvi.locked):
            return document
        return replace(document, profile=change_pvi(document.design, index, pinned=flags[0], locked=flags[1]))
