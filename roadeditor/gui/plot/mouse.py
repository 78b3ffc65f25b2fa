"""Turns the mouse's events into pans, zooms, selections and the drags of grips."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from roadeditor.gui.live import LiveSolver
from roadeditor.gui.plot.layer import Grip, Pointer
from roadeditor.gui.plot.view import ProfileView, wheel_factor
from roadeditor.model import Document

_CLICK_PIXELS, _ALONG_PIXELS = 3, 10
_LONGEST_DELAY_MS = 30
_SHIFT, _CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


@dataclass
class _Press:
    point: QPointF
    station: float
    elevation: float
    document: Document
    grip: Grip | None
    selecting: bool
    last: QPointF
    moved: bool = False
    along: bool = False  # the pan has gone mainly along the stations


class Mouse(QObject):
    """Replaces pyqtgraph's mouse handling, which drops quick moves and searches the scene on each.

    `on_double_click` is what a double click does where there is no grip.
    """

    def __init__(self, view: ProfileView, solver: LiveSolver) -> None:
        super().__init__(view)
        self.on_double_click: Callable[[Pointer], object] | None = None
        self._view, self._state = view, view.state
        self._press: _Press | None = None
        self._solver = solver
        self._delayed: Pointer | None = None
        self._delay = QTimer(self, singleShot=True, interval=_LONGEST_DELAY_MS)
        self._delay.timeout.connect(self._drag_to_latest)
        solver.turn_ended.connect(self._drag_to_latest)
        view.viewport().installEventFilter(self)

    @property
    def behind(self) -> bool:
        """Whether a move of the pointer is still waiting to be applied."""
        return self._delayed is not None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Leave:
            self._hover(None)
        if isinstance(event, QWheelEvent):
            self._wheel(event)
        elif isinstance(event, QContextMenuEvent):
            self.open_menu(QPointF(event.pos()))
        elif not isinstance(event, QMouseEvent):
            return False
        elif kind == QEvent.Type.MouseMove:
            self._move(event)
        elif event.button() not in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            pass
        elif kind == QEvent.Type.MouseButtonRelease:
            self._release(event)
        elif kind == QEvent.Type.MouseButtonDblClick:
            self._double_click(event)
        elif self._press is None or event.buttons() == event.button():
            self._begin(event)
        event.accept()
        return True

    def open_menu(self, point: QPointF) -> None:
        view, frame = self._view, self._view.frame()
        if self._state.dragging:
            return
        view.context_point = frame.station(point.x()), frame.elevation(point.y())
        menu = QMenu(view)
        menu.setToolTipsVisible(True)
        grip = view.grip_at(point)
        if grip and grip.menu:
            grip.menu(menu)
            menu.addSeparator()
        menu.addActions(view.context_actions)
        # The chosen action runs after the menu hides, and before it is deleted.
        menu.aboutToHide.connect(menu.deleteLater)
        menu.destroyed.connect(self._menu_gone)
        menu.popup(view.viewport().mapToGlobal(point.toPoint()))

    def _menu_gone(self) -> None:
        self._view.context_point = None

    def _pointer(self, event: QMouseEvent) -> Pointer:
        frame, press, keys = self._view.frame(), self._press, event.modifiers()
        station, elevation = frame.station(event.position().x()), frame.elevation(event.position().y())
        run, rise = (station - press.station, elevation - press.elevation) if press else (0.0, 0.0)
        document = press.document if press else self._state.document
        return Pointer(
            station, elevation, run, rise, bool(keys & _SHIFT), bool(keys & _CONTROL), document, frame
        )

    def _begin(self, event: QMouseEvent) -> None:
        self._drag_to_latest()
        self._state.end_drag()
        self._press = None
        self._view.setFocus()
        point, at = event.position(), self._pointer(event)
        left = event.button() == Qt.MouseButton.LeftButton
        grip = self._view.grip_at(point) if left else None
        selecting = left and not grip and (at.shift or at.control)
        self._press = _Press(point, at.station, at.elevation, at.document, grip, selecting, point)

    def _move(self, event: QMouseEvent) -> None:
        press, point, state = self._press, event.position(), self._state
        if press and not event.buttons():
            # The release went elsewhere, as it does when a dialog opens during a drag.
            self._end()
            press = None
        if press is None:
            self._hover(point)
            return
        starting = not press.moved
        if starting and (point - press.point).manhattanLength() <= _CLICK_PIXELS:
            return
        press.moved, self._view.pointer = True, point
        if press.grip and press.grip.drag:
            at = self._pointer(event)
            if starting and state.document is press.document:
                if press.grip.begin:
                    press.grip.begin(at)
                state.begin_drag(press.grip.label)
            # Moves that come during a quick solve merge into one edit, since each would slow the solve.
            self._delayed = at
            if starting or not self._solver.about_to_answer():
                self._drag_to_latest()
            elif not self._delay.isActive():
                self._delay.start()
        elif press.selecting:
            self._view.lasso = QRectF(press.point, point).normalized()
            self._view.refresh()
        else:
            self._view.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            gone = point - press.point
            press.along |= abs(gone.x()) > max(abs(gone.y()), _ALONG_PIXELS)
            self._view.pan(press.last.x() - point.x(), point.y() - press.last.y(), press.along)
        press.last = point

    def _drag_to_latest(self) -> None:
        at, self._delayed = self._delayed, None
        self._delay.stop()
        grip = self._press and self._press.grip
        if at and grip and (drag := grip.drag) and self._state.dragging:
            self._state.edit(lambda _: drag(at), grip.label)
            self._state.set_cursor(at.station)

    def _release(self, event: QMouseEvent) -> None:
        press, state = self._press, self._state
        if press is None or event.buttons():
            return
        at, profile = self._pointer(event), state.document.profile
        if self._view.lasso and profile:
            box, x, y = self._view.lasso, at.frame.x(profile.stations), at.frame.y(profile.elevations)
            inside = (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())
            state.select([*np.flatnonzero(inside), *(state.selection if at.control else ())])
        elif not press.moved and press.grip and press.grip.click:
            press.grip.click(at)
        elif not press.moved and not press.selecting and event.button() == Qt.MouseButton.LeftButton:
            state.select(())
        self._end()
        self._hover(event.position())

    def _end(self) -> None:
        self._drag_to_latest()
        self._press = self._view.lasso = None
        self._state.end_drag()
        self._view.refresh()

    def _double_click(self, event: QMouseEvent) -> None:
        self._end()
        grip = self._view.grip_at(event.position())
        if event.button() == Qt.MouseButton.MiddleButton:
            self._view.zoom_to_fit()
        elif grip and grip.double_click:
            grip.double_click(self._pointer(event))
        elif self.on_double_click and self._view.frame().rect.contains(event.position()):
            self.on_double_click(self._pointer(event))

    def _hover(self, point: QPointF | None) -> None:
        view, frame = self._view, self._view.frame()
        view.pointer = point if point is not None and frame.rect.contains(point) else None
        grip = None if view.pointer is None else view.grip_at(view.pointer)
        view.viewport().setCursor(grip.cursor if grip else Qt.CursorShape.ArrowCursor)
        view.hinted.emit(grip.tip if grip else "")
        self._state.set_cursor(None if view.pointer is None else frame.station(view.pointer.x()))

    def _wheel(self, event: QWheelEvent) -> None:
        frame, point, keys = self._view.frame(), event.position(), event.modifiers()
        # Some systems turn a wheel with Shift into a sideways one.
        turn = event.angleDelta().y() or (event.angleDelta().x() if keys & _SHIFT else 0)
        if not turn:
            self._view.pan(-event.angleDelta().x() / 2, 0, follow=True)
            return
        factor = wheel_factor(turn)
        only_along = keys & _SHIFT or point.y() > frame.bottom
        only_up = not only_along and (keys & _CONTROL or point.x() < frame.left)
        about = frame.station(point.x()), frame.elevation(point.y())
        self._view.zoom(1 if only_up else factor, 1 if only_along else factor, about)
