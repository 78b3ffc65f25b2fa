"""Widgets that show one registered setting, and edit it live."""

from typing import Any

from PySide6.QtCore import QEvent, QLocale, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox

from roadeditor.gui.state import State
from roadeditor.gui.widgets import W, plain_tip
from roadeditor.model.fields import Unit
from roadeditor.model.settings import Setting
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


class SettingBox(NumberBox):
    """A number, or one `part` of several. It shows the value in force when `refresh` is called."""

    def __init__(self, state: State, setting: Setting, part: int = 0) -> None:
        super().__init__(setting.low, setting.high, setting.step)
        self._state, self._setting, self._part = state, setting, part
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(self._set)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a panel must not change a value on the way.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def _numbers(self) -> list[float]:
        value = self._setting.in_force(self._state.document)
        return (
            [0.0] * max(1, len(self._setting.parts)) if value is None else list(self._setting.numbers(value))
        )

    def refresh(self) -> None:
        with QSignalBlocker(self):
            self.setValue(self._numbers()[self._part])
            self.setSuffix(self._setting.unit.suffix(self._state.document.units))

    def _set(self, shown: float) -> None:
        setting, numbers = self._setting, self._numbers()
        numbers[self._part] = shown
        kept = tuple(round(setting.kept(each), 10) for each in numbers)
        _edit(self, self._state, setting, (kept if any(kept) else None) if setting.parts else kept[0])


class SettingSwitch(QCheckBox):
    def __init__(self, state: State, setting: Setting) -> None:
        super().__init__()
        self._state, self._setting = state, setting
        self.clicked.connect(lambda on: _edit(self, state, setting, on))

    def refresh(self) -> None:
        self.setChecked(bool(self._setting.in_force(self._state.document)))


class SettingChoice(QComboBox):
    def __init__(self, state: State, setting: Setting) -> None:
        super().__init__()
        self._state, self._setting = state, setting
        self.addItems(setting.choices)
        self.textActivated.connect(lambda text: _edit(self, state, setting, text))

    def refresh(self) -> None:
        self.setCurrentIndex(self.findText(self._setting.in_force(self._state.document) or ""))


Editor = SettingBox | SettingSwitch | SettingChoice


def editors(state: State, setting: Setting) -> dict[str, Editor]:
    """One for a setting, or one for each of its parts. Each has its label as its accessible name."""
    if setting.parts:
        return {
            f"{setting.name}_{part}": described(SettingBox(state, setting, i), setting, part)
            for i, part in enumerate(setting.parts)
        }
    if setting.unit.numeric:
        return {setting.name: described(SettingBox(state, setting), setting)}
    if setting.unit is Unit.SWITCH:
        return {setting.name: described(SettingSwitch(state, setting), setting)}
    return {setting.name: described(SettingChoice(state, setting), setting)}


def described(widget: W, setting: Setting, part: str = "") -> W:
    widget.setAccessibleName(f"{setting.label} {part}".strip())
    widget.setToolTip(plain_tip(setting.help))
    return widget


def _edit(editor: Editor, state: State, setting: Setting, value: Any) -> None:
    if not state.edit(lambda document: setting.with_value(document, value), setting.label, setting.label):
        editor.refresh()
