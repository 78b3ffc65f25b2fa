"""What to ask of the optimiser."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from roadeditor.design.optimise import default_most_pvis, default_step, fewest_pvis
from roadeditor.gui.setting_editors import NumberBox
from roadeditor.gui.widgets import paragraph
from roadeditor.model import Document
from roadeditor.model.values import MAX_PVIS


class OptionsDialog(QDialog):
    def __init__(self, document: Document, last: dict[str, Any], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Optimise")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.pvis = QSpinBox(minimum=fewest_pvis(document), maximum=MAX_PVIS)
        self.pvis.setValue(last.get("pvis") or default_most_pvis(document))
        self.pvis.setToolTip(
            "The ends, pins and locked curves count too. A PVI that saves nothing is left out"
        )
        self.step = NumberBox(0.001, 1000, 5, f" {document.units.symbol}")
        self.step.stops = (0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 25, 50, 100)
        self.step.setValue(last.get("step") or default_step(document))
        self.step.setToolTip("New stations and curve lengths are whole numbers of this")
        self.keep_stations = QCheckBox("&Keep my stations")
        self.keep_stations.setToolTip("Choose only the elevations and the curve lengths")
        self.keep_stations.toggled.connect(self.pvis.setDisabled)
        self.keep_stations.setEnabled(document.profile is not None)
        self.keep_stations.setChecked(bool(document.profile and last.get("keep_stations")))
        self.balance = QCheckBox("&Balance cut against fill")
        self.balance.setToolTip("Make the cut, after shrink or swell, just supply the fill")
        self.balance.setChecked(bool(last.get("balance")))

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        go = buttons.addButton("Optimise", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(
            paragraph(
                "Find the compliant road with the least earthwork cost. Pins, locks and constraints hold. "
                "Your design stays as it is until you accept the result."
            )
        )
        form.addRow("&Most PVIs", self.pvis)
        form.addRow("&Round to", self.step)
        for row in (self.keep_stations, self.balance, buttons):
            form.addRow(row)
        go.setDefault(True)  # it takes effect only once the button is in the dialog
        self.resize(380, self.heightForWidth(380))
        self.pvis.setFocus()
        self.pvis.selectAll()

    def options(self) -> dict[str, Any]:
        self.step.interpretText()
        keep = self.keep_stations.isChecked()
        return {
            "pvis": None if keep else self.pvis.value(),
            "keep_stations": keep,
            "balance": self.balance.isChecked(),
            "step": self.step.value(),
        }
