"""The lists of standards and road classes, and the memory of the last choice."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSettings, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from roadeditor.gui.widgets import plain_tip
from roadeditor.model import Document
from roadeditor.model.origins import source_note, stand_ins
from roadeditor.model.standard import SHIPPED, Standard, aashto, parse_standard, shipped

Change = Callable[[Document], Document]

_STANDARD, _CLASS = "criteria/standard", "criteria/class"


class StandardLists(QWidget):
    """`chosen` gives the change to a document that the user asked for. Whoever makes it calls `refresh`."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.standard, self.road_class = QComboBox(), QComboBox()
        self._standards: list[Standard] = []
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for box, name, letters in ((self.standard, "Standard", 5), (self.road_class, "Road class", 7)):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(letters)
            box.setMinimumWidth(60)
            layout.addWidget(box)
        self.standard.activated.connect(
            lambda i: self.chosen.emit(partial(with_standard, self._standards[i]))
        )
        self.road_class.activated.connect(
            lambda i: self.chosen.emit(partial(_with_class, self.road_class.itemData(i)))
        )

    def refresh(self, document: Document) -> None:
        """Only the standards that have values in the road's units are listed."""
        current, units = document.standard, document.units
        self._standards = [each for each in map(shipped, SHIPPED) if each.has(units)]
        names = [each.name for each in self._standards]
        same = [each.name == current.name and each.has_values_of(current) for each in self._standards]
        if not any(same):
            self._standards.append(current)
            names.append(" ".join(current.name.split()) + " (this road's)" * (current.name in names))
        _fill(self.standard, dict.fromkeys(names), [*same, True].index(True))
        self.standard.setToolTip(plain_tip("\n".join([source_note(document), *stand_ins(document)])))

        default, classes = current.default_class(units), current.classes(units)
        own = document.road_class if document.criteria.road_class else None
        choices = {f"{default} (default)" if default else "No class": None} | {name: name for name in classes}
        _fill(self.road_class, choices, (None, *classes).index(own))
        self.road_class.setToolTip(plain_tip(f"The standard's road class: {self.road_class.currentText()}"))
        self.road_class.setVisible(bool(classes))


def _fill(box: QComboBox, choices: dict[str, str | None], current: int) -> None:
    if list(choices) != [box.itemText(i) for i in range(box.count())]:
        box.clear()
        for text, data in choices.items():
            box.addItem(text, data)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    box.setCurrentIndex(current)


def with_standard(standard: Standard, document: Document) -> Document:
    return document.with_standard(None if standard is aashto() else standard)


def _with_class(name: str | None, document: Document) -> Document:
    """To choose a class that has a design speed is to choose that speed."""
    speed = None if document.standard.table(document.units, name).speed else document.criteria.speed
    return replace(document, criteria=replace(document.criteria, road_class=name, speed=speed))


def remember_standard(settings: QSettings, document: Document) -> None:
    """A shipped standard goes by its key, so that the next road has the newest values."""
    key = next((key for key in SHIPPED if shipped(key).has_values_of(document.standard)), None)
    settings.setValue(_STANDARD, key or document.standard.toml)
    settings.setValue(_CLASS, document.criteria.road_class or "")


def remembered_standard(settings: QSettings) -> Change:
    """Gives a road the last choice, on any thread. It raises InputError if that does not fit."""
    text, road_class = str(settings.value(_STANDARD, "aashto")), str(settings.value(_CLASS, ""))

    def change(document: Document) -> Document:
        standard = shipped(text) if text in SHIPPED else parse_standard(text)
        return _with_class(road_class or None, with_standard(standard, document))

    return change
