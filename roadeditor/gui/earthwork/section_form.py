"""The section's width and slopes, the prices, and the shrink or swell factor."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from roadeditor.gui.panels.criteria import NumberBox
from roadeditor.gui.state import State

# Each field of a Section: its title, range, step and tooltip.
_FIELDS = {
    "width": ("Width", 0.1, 1000, 1, "The road's width at the top of a fill or the floor of a cut"),
    "fill_factor": (
        "Factor",
        0.1,
        10,
        0.05,
        "The fill that one unit of cut makes: under 1 it shrinks, over 1 it swells",
    ),
    "cut_slope": ("Cut slope", 0, 100, 0.5, "The side slope in cut, horizontal to 1 vertical"),
    "fill_slope": ("Fill slope", 0, 100, 0.5, "The side slope in fill, horizontal to 1 vertical"),
    "cut_price": ("Cut price", 0.001, 1e9, 1, "The price of a unit of cut, in any currency"),
    "fill_price": ("Fill price", 0.001, 1e9, 1, "The price of a unit of fill, in the same currency"),
}


class _Box(NumberBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling the panel must not change a price on the way.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class SectionForm(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._shown: object = None
        self.boxes: dict[str, NumberBox] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for i, (name, (title, low, high, step, tip)) in enumerate(_FIELDS.items()):
            box = self.boxes[name] = _Box(low, high, step, ":1" if name.endswith("slope") else "")
            box.setToolTip(tip)
            box.setAccessibleName(title)
            box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            box.setMinimumWidth(60)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.valueChanged.connect(partial(self._set, name))
            label = QLabel(title)
            label.setBuddy(box)
            row, column = i // 2, 2 * (i % 2)
            grid.addWidget(label, row, column)
            grid.addWidget(box, row, column + 1)
            grid.setColumnStretch(column + 1, 1)
        state.document_changed.connect(self._show)
        self._show()

    def _set(self, name: str, value: float) -> None:
        title = _FIELDS[name][0]
        self._state.edit(lambda d: replace(d, section=replace(d.section, **{name: value})), title, title)

    def _show(self) -> None:
        document = self._state.document
        if self._shown == (document.section, document.units):
            return
        self._shown = document.section, document.units
        for name, box in self.boxes.items():
            with QSignalBlocker(box):
                box.setValue(document.width if name == "width" else getattr(document.section, name))
                if name == "width":
                    box.setSuffix(f" {document.units.symbol}")
                elif name.endswith("price"):
                    box.setSuffix(f"/{document.units.volume_symbol}")
