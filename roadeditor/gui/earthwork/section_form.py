"""The section's settings, two to a row."""

from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from roadeditor.gui.setting_editors import Editor, editors
from roadeditor.gui.state import State
from roadeditor.model.settings import singles


class SectionForm(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._shown: object = None
        self.boxes: dict[str, Editor] = {}
        # Settings in the same unit share a row.
        units = [setting.unit for setting in singles("section").values()]
        for setting in sorted(singles("section").values(), key=lambda setting: units.index(setting.unit)):
            self.boxes |= editors(state, setting)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for i, box in enumerate(self.boxes.values()):
            box.setMinimumWidth(60)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            label = QLabel(box.accessibleName())
            label.setBuddy(box)
            row, column = i // 2, 2 * (i % 2)
            grid.addWidget(label, row, column)
            grid.addWidget(box, row, column + 1)
            grid.setColumnStretch(column + 1, 1)
        state.document_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        document = self._state.document
        shown = document.section, document.constraints.others, document.units
        if shown != self._shown:
            self._shown = shown
            for box in self.boxes.values():
                box.refresh()
