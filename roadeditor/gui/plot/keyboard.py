"""The profile by keyboard: choose a PVI, nudge it, or pan."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent

from roadeditor.gui.commands.editing import PviEditor
from roadeditor.gui.plot.mouse import Mouse
from roadeditor.gui.plot.view import ProfileView
from roadeditor.model.drags import move_pvis

_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1),
}  # fmt: skip
_NUDGE_RISE, _PAN_PIXELS = 0.1, 60


class Keyboard(QObject):
    def __init__(self, view: ProfileView, mouse: Mouse, editor: PviEditor) -> None:
        super().__init__(view)
        self._view, self._state, self._mouse, self._editor = view, view.state, mouse, editor
        view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QContextMenuEvent):
            self._open_menu()
            return True
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride and self._state.dragging:
            # Block every shortcut during a drag, since it could change the document.
            event.accept()
            return True
        return event.type() == QEvent.Type.KeyPress and self._press(event)

    def _press(self, event: QKeyEvent) -> bool:
        state, key, keys = self._state, event.key(), event.modifiers()
        shift, control = keys & Qt.KeyboardModifier.ShiftModifier, keys & Qt.KeyboardModifier.ControlModifier
        if state.dragging:
            if key == Qt.Key.Key_Escape:
                state.end_drag(keep=False)
        elif key == Qt.Key.Key_Escape:
            state.select(())
        elif key in _ARROWS:
            self._arrow(*_ARROWS[key], 10 if shift else 0.1 if control else 1)
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown, Qt.Key.Key_Home, Qt.Key.Key_End):
            self._step(key, bool(shift))
        else:
            return False
        return True

    def _arrow(self, right: int, up: int, size: float) -> None:
        state, chosen = self._state, self._state.selection
        if not chosen:
            self._view.pan(right * size * _PAN_PIXELS, up * size * _PAN_PIXELS, follow=bool(right))
            return
        run, rise = right * size * (self._editor.step or 1.0), up * size * _NUDGE_RISE
        state.edit(lambda d: replace(d, profile=move_pvis(d.design, chosen, run, rise)), "Nudge", "nudge")
        self._reveal(chosen[0])

    def _step(self, key: int, extend: bool) -> None:
        profile, chosen = self._state.document.profile, self._state.selection
        if profile is None:
            return
        last = len(profile.pvis) - 1
        if key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            index = 0 if key == Qt.Key.Key_Home else last
        elif not chosen:
            index = int(abs(profile.stations - self._view.frame().start).argmin())
        else:
            index = max(chosen[0] - 1, 0) if key == Qt.Key.Key_PageUp else min(chosen[-1] + 1, last)
        span = (*chosen, index) if extend else (index,)
        self._state.select(range(min(span), max(span) + 1))
        self._reveal(index)

    def _reveal(self, index: int) -> None:
        pvi = self._state.document.design.pvis[index]
        self._view.reveal(pvi.station, pvi.elevation)
        self._state.set_cursor(pvi.station)

    def _open_menu(self) -> None:
        point = self._view.frame().rect.center()
        if self._state.selection:
            self._reveal(self._state.selection[0])
            pvi = self._state.document.design.pvis[self._state.selection[0]]
            point = self._view.frame().point(pvi.station, pvi.elevation)
        self._mouse.open_menu(point)
