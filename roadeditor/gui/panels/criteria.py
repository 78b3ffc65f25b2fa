"""The row of criteria above the profile: speed, standard, grades and method."""

from dataclasses import replace

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from roadeditor.design.solving.solve import METHODS
from roadeditor.gui.context import AppContext
from roadeditor.gui.panels.methods import MethodBox
from roadeditor.gui.setting_editors import SettingBox, described
from roadeditor.gui.standard_lists import Change, StandardLists, remember_standard
from roadeditor.gui.widgets import Line, plain_tip
from roadeditor.model import origins
from roadeditor.model.settings import singles
from roadeditor.model.wording import number


class CriteriaBar(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        state = context.state
        self._context, self._state = context, state
        self._shown: object = None
        self.speed, self.max_grade, self.min_grade = (
            described(SettingBox(state, setting), setting)
            for setting in map(singles().__getitem__, ("speed", "max_grade", "min_grade"))
        )
        self.method = MethodBox()
        self.k_values, self.summary = Line(muted=True), Line(muted=True)
        # The notes give way first in a narrow window.
        self.k_values.setMaximumWidth(self.fontMetrics().horizontalAdvance("K crest 124.5, sag 231"))
        self.lists, self.source = StandardLists(), Line(muted=True)
        rows, layout = QVBoxLayout(self), QHBoxLayout()
        rows.setContentsMargins(10, 3, 10, 3)
        rows.setSpacing(1)
        layout.setSpacing(6)
        rows.addLayout(layout)
        rows.addWidget(self.source)
        for text, box, *notes in (
            ("Desig&n speed", self.speed, self.lists, self.k_values),
            ("Ma&x grade", self.max_grade),
            ("M&in grade", self.min_grade),
            ("&Method", self.method, self.summary),
        ):
            label = QLabel(text)
            label.setBuddy(box)
            box.setAccessibleName(text.replace("&", ""))
            layout.addSpacing(10 if layout.count() else 0)
            for widget in (label, box, *notes):
                layout.addWidget(widget, 9 if widget is self.k_values else int(widget is self.summary))
        self.method.textActivated.connect(self._set_method)
        self.lists.chosen.connect(self._choose)
        context.theme.changed.connect(self._show_source)
        state.document_changed.connect(self._show)
        self._show()

    def _choose(self, change: Change) -> None:
        if self._state.edit(change, "Standard"):
            remember_standard(self._context.settings, self._state.document)
        self.lists.refresh(self._state.document)

    def _show_source(self) -> None:
        """A line of its own, for any standard but the default one, whose source is in the list's tooltip."""
        document = self._state.document
        cautions = origins.cautions(document)
        notes = [*cautions, origins.source_note(document), *origins.stand_ins(document)]
        self.source.setText(" ".join(notes), self._context.theme.colours.warning if cautions else "")
        self.source.setVisible(document.criteria.standard is not None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_summary()

    def _set_method(self, name: str) -> None:
        self._state.edit(lambda document: replace(document, method=name), "Method", "Method")

    def _show(self) -> None:
        document = self._state.document
        self.method.allow_earthwork(document.ground is not None)
        criteria, units = document.criteria, document.units
        shown = criteria, units, document.method, document.constraints.zones, document.constraints.min_curve
        if self._shown == shown:
            return
        self._shown = shown
        self.lists.refresh(document)
        self._show_source()
        for box in (self.speed, self.max_grade, self.min_grade):
            box.refresh()
        self.speed.stops = document.table.speeds
        self.speed.setToolTip(
            f"The design speed, in {units.speed_symbol}. It sets the least K of crests and sags. "
            "Above the standard's table, first give your own in Design > K values and standard"
        )
        crest, sag = document.k_values()
        own = criteria.k_crest or criteria.k_sag
        # The list of classes takes most of the room.
        words = "K {} / {}" if document.standard.classes(units) else "K crest {}, sag {}"
        self.k_values.setText("Own " * bool(own) + words.format(number(crest, 1), number(sag, 1)))
        source = "Your own values override" if own else "From"
        self.k_values.setToolTip(
            plain_tip(
                f"The least length of a crest and of a sag for 1 % of grade change, in {units.label}. "
                f"{source} {origins.standard_name(document)}."
            )
        )
        self.method.setCurrentIndex(self.method.findText(document.method))
        self._show_summary()

    def _show_summary(self) -> None:
        method = METHODS.get(self._state.document.method)
        summary = method.summary if method else ""
        self.method.setToolTip(plain_tip(f"The method that finds the solved road. {summary}"))
        # Its first few letters alone would say nothing.
        self.summary.setText(
            summary if self.summary.width() > 25 * self.fontMetrics().averageCharWidth() else ""
        )
