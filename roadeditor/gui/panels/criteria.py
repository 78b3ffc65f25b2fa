"""The row of criteria above the profile: speed, grades and method."""

from dataclasses import replace

from PySide6.QtWidgets import QHBoxLayout, QLabel, QWidget

from roadeditor.design.solving.solve import METHODS
from roadeditor.gui.panels.methods import MethodBox
from roadeditor.gui.setting_editors import SettingBox, described
from roadeditor.gui.state import State
from roadeditor.gui.widgets import Line, plain_tip
from roadeditor.model.settings import singles
from roadeditor.model.wording import number

# The other criteria are in a dialog.
IN_BAR = ("speed", "max_grade", "min_grade")


class CriteriaBar(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._shown: object = None
        self.speed, self.max_grade, self.min_grade = (
            described(SettingBox(state, setting), setting) for setting in map(singles().__getitem__, IN_BAR)
        )
        self.method = MethodBox()
        self.k_values, self.summary = Line(muted=True), Line(muted=True)
        self.k_values.setFixedWidth(self.fontMetrics().horizontalAdvance("K crest 124.5, sag 231"))
        self.method.setToolTip("The method that finds the solved road")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 3, 10, 3)
        for text, box, note in (
            ("Desig&n speed", self.speed, self.k_values),
            ("Ma&x grade", self.max_grade, None),
            ("M&in grade", self.min_grade, None),
            ("&Method", self.method, self.summary),
        ):
            label = QLabel(text)
            label.setBuddy(box)
            box.setAccessibleName(text.replace("&", ""))
            layout.addSpacing(10 if layout.count() else 0)
            for widget in filter(None, (label, box, note)):
                layout.addWidget(widget, int(widget is self.summary))
        self.method.textActivated.connect(self._set_method)
        state.document_changed.connect(self._show)
        self._show()

    def _set_method(self, name: str) -> None:
        self._state.edit(lambda document: replace(document, method=name), "Method", "Method")

    def _show(self) -> None:
        document = self._state.document
        self.method.allow_earthwork(document.ground is not None)
        criteria, units = document.criteria, document.units
        if self._shown == (criteria, units, document.method):
            return
        self._shown = (criteria, units, document.method)
        for box in (self.speed, self.max_grade, self.min_grade):
            box.refresh()
        self.speed.stops = document.standard.table(units).speeds
        self.speed.setToolTip(
            f"The design speed, in {units.speed_symbol}. It sets the least K of crests and sags. "
            "Above the standard's table, first give your own in Design > K values and standard"
        )
        crest, sag = document.k_values()
        own = criteria.k_crest or criteria.k_sag
        self.k_values.setText(f"{'Own ' if own else ''}K crest {number(crest, 1)}, sag {number(sag, 1)}")
        source = "Your own values override" if own else "From"
        self.k_values.setToolTip(
            plain_tip(
                f"The least curve length for 1 % of grade change, in {units.label}. "
                f"{source} {document.standard.name}."
            )
        )
        self.method.setCurrentIndex(self.method.findText(document.method))
        method = METHODS.get(document.method)
        self.summary.setText(method.summary if method else "")
