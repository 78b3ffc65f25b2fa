"""The row of criteria above the profile: speed, grades and method."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QLocale, QSignalBlocker
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout, QLabel, QWidget

from roadeditor.design.solving.solve import METHODS
from roadeditor.gui.panels.methods import MethodBox
from roadeditor.gui.state import State
from roadeditor.gui.widgets import Line, plain_tip
from roadeditor.model.wording import number

_HISTORY_KEYS = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class NumberBox(QDoubleSpinBox):
    """Shows no trailing zeros, waits for a typed number to be finished, and steps through any `stops`."""

    def __init__(self, low: float, high: float, step: float, suffix: str = "") -> None:
        super().__init__(decimals=4, minimum=low, maximum=high, singleStep=step)
        self.setKeyboardTracking(False)
        self.stops: tuple[float, ...] = ()
        # With group separators allowed, a decimal comma would turn 4,5 into 45.
        locale = QLocale.c()
        locale.setNumberOptions(
            QLocale.NumberOption.RejectGroupSeparator | QLocale.NumberOption.OmitGroupSeparator
        )
        self.setLocale(locale)
        self.setSuffix(suffix)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("130 km/h") + 34)

    def event(self, event: QEvent) -> bool:
        # Pass Undo and Redo on to the window, or the field would use them for its own text.
        if isinstance(event, QKeyEvent) and any(map(event.matches, _HISTORY_KEYS)):
            event.ignore()
            return False
        return super().event(event)

    def validate(self, text: str, position: int) -> Any:
        return super().validate(text.replace(",", "."), position)

    def textFromValue(self, value: float) -> str:
        return number(value, 4)

    def stepBy(self, steps: int) -> None:
        if not self.stops:
            super().stepBy(steps)
        elif beyond := [stop for stop in self.stops if (stop - self.value()) * steps > 0]:
            self.setValue(beyond[0 if steps > 0 else -1])


class CriteriaBar(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._shown: object = None
        self.speed = NumberBox(1, 500, 10)
        self.max_grade = NumberBox(0.01, 100, 0.5, " %")
        self.min_grade = NumberBox(0, 100, 0.1, " %")
        self.method = MethodBox()
        self.k_values, self.summary = Line(muted=True), Line(muted=True)
        self.k_values.setFixedWidth(self.fontMetrics().horizontalAdvance("K crest 124.5, sag 231"))
        self.max_grade.setToolTip("The steepest grade allowed, uphill or down, in percent")
        self.min_grade.setToolTip(
            "The flattest grade allowed, for drainage, in percent. 0 allows a level road"
        )
        self.method.setToolTip("The projection method that finds the solved road")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 6, 10, 6)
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
        self.speed.valueChanged.connect(lambda value: self._set("Design speed", speed=value))
        self.max_grade.valueChanged.connect(
            lambda value: self._set("Maximum grade", max_grade=_fraction(value))
        )
        self.min_grade.valueChanged.connect(
            lambda value: self._set("Minimum grade", min_grade=_fraction(value))
        )
        self.method.textActivated.connect(self._set_method)
        state.document_changed.connect(self._show)
        self._show()

    def _set(self, label: str, **change: Any) -> None:
        if not self._state.edit(lambda d: replace(d, criteria=replace(d.criteria, **change)), label, label):
            self._shown = None
            self._show()

    def _set_method(self, name: str) -> None:
        self._state.edit(lambda document: replace(document, method=name), "Method", "Method")

    def _show(self) -> None:
        document = self._state.document
        criteria, units = document.criteria, document.units
        if self._shown == (criteria, units, document.method):
            return
        self._shown = (criteria, units, document.method)
        for box, value in (
            (self.speed, document.speed),
            (self.max_grade, 100 * document.max_grade),
            (self.min_grade, 100 * criteria.min_grade),
        ):
            with QSignalBlocker(box):
                box.setValue(value)
        self.speed.setSuffix(f" {units.speed_symbol}")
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


def _fraction(percent: float) -> float:
    return round(percent / 100, 10)
