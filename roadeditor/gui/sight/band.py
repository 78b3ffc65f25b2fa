"""The band under the profile: a lane for each direction, with the distance available against the owed."""

import math
from dataclasses import dataclass
from time import perf_counter

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QHideEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from roadeditor.design.sight import SightDiagram, sight_diagram, sight_lines
from roadeditor.design.sight.distances import REACH
from roadeditor.gui.context import AppContext
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.view import wheel_factor
from roadeditor.gui.theme import mixed
from roadeditor.model import Document, Profile

_REST_MS = 100
_LANES = ("Ahead →", "← Back")


@dataclass(frozen=True)
class Reading:
    """`solved` is None unless there is a solved road that differs from the initial design."""

    initial: SightDiagram
    solved: SightDiagram | None


def _read(document: Document, solved: Profile | None, start: float, end: float, count: int) -> Reading:
    initial = sight_diagram(document, document.design.road, start, end, count)
    if solved is None or solved == document.design:
        return Reading(initial, None)
    return Reading(initial, sight_diagram(document, solved.road, start, end, count))


class SightBand(QWidget):
    """It measures on a worker, and keeps its picture, so that a frame of a drag costs it nothing."""

    shown = Signal(bool)

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._state, self._view, self._theme = context.state, context.view, context.theme
        self._task = context.task()
        self.reading: Reading | None = None
        self._picture: QPixmap | None = None
        self._stale, self._began = True, 0.0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._measure)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Sight distance")
        self._state.solution_changed.connect(self._request)
        self._state.replaced.connect(self._forget)
        self._state.cursor_changed.connect(self._cursor_moved)
        self._state.dragging_changed.connect(self._cursor_moved)
        self._view.range_changed.connect(self._request)
        for signal in (self._view.range_changed, self._theme.changed):
            signal.connect(self._redraw)

    def sizeHint(self) -> QSize:
        return QSize(400, 72)

    def readouts(self) -> list[str]:
        """For each lane, what the driver at the pointer has."""
        state = self._state
        profile, unit = state.solved or state.document.profile, state.document.units.symbol
        if profile is None or state.cursor is None or state.dragging:
            return []
        lines = sight_lines(state.document, profile.road, state.cursor)
        parts = [
            f"{'sees' if line.kind == 'crest' else 'lights'} "
            + (f"{line.available:.0f} {unit}" if math.isfinite(line.available) else "clear")
            + f" ({line.owed:.0f} owed)"
            for line in lines
        ]
        return [", ".join(parts[way::2]) for way in (0, 1) if parts]

    def showEvent(self, event: QShowEvent) -> None:
        self.shown.emit(True)
        self._request()

    def hideEvent(self, event: QHideEvent) -> None:
        self.shown.emit(False)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        frame, x = self._view.frame(), event.position().x()
        self._state.set_cursor(frame.station(x) if x >= frame.left else None)

    def leaveEvent(self, event: QEvent) -> None:
        self._state.set_cursor(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        frame = self._view.frame()
        about = frame.station(event.position().x()), frame.low
        self._view.zoom(wheel_factor(event.angleDelta().y()), 1, about)

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._picture is None or self._picture.size() != self.size() * ratio:
            self._picture = QPixmap(self.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(self._theme.colours.plot))
            with QPainter(self._picture) as painter:
                self._draw(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            self._use_small_font(painter)
            for way, text in enumerate(self.readouts()):
                frame = self._lane(way)
                x = float(frame.x(self._state.cursor or 0.0))
                painter.setPen(pen(frame.colours.muted))
                painter.drawLine(QLineF(x, frame.top, x, frame.bottom))
                across = 1 if x < frame.rect.center().x() else -1
                frame.label(painter, self._foot(painter, frame, x), text, frame.colours.text, 0, across)

    def _cursor_moved(self, *_: object) -> None:
        self.update()

    def _redraw(self) -> None:
        self._picture = None
        self.update()

    def _forget(self) -> None:
        self._task.cancel()
        self.reading = None
        self._redraw()
        self._request()

    def _request(self) -> None:
        self._stale = True
        if self.isVisible() and not (self._task.running or self._timer.isActive()):
            self._timer.start(0)

    def _measure(self) -> None:
        state, frame = self._state, self._view.frame()
        if not self._stale:
            return
        self._stale, self._began, document = False, perf_counter(), state.document
        if document.profile is None:
            self.reading = None
            self._redraw()
            return
        # In a drag the solved road is a step behind, as it is on the plot.
        solved = state.solution.profile if state.solution and state.dragging else state.solved
        view = frame.start, frame.end, max(int(frame.rect.width()), 2)
        self._task.start(lambda _: _read(document, solved, *view), self._done)

    def _done(self, reading: Reading) -> None:
        self.reading = reading
        # A long rest leaves a drag most of the processor.
        rest = max(_REST_MS, int(4000 * (perf_counter() - self._began)))
        self._timer.start(rest if self._state.dragging else 0)
        self._redraw()

    def _use_small_font(self, painter: QPainter) -> None:
        font = self.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        painter.setFont(font)

    @staticmethod
    def _foot(painter: QPainter, frame: Frame, x: float) -> QPointF:
        return QPointF(x, frame.bottom - 1 - painter.fontMetrics().height() / 2)

    def _lane(self, way: int) -> Frame:
        view, height = self._view.frame(), self.height() / 2
        top = REACH * self.reading.initial.most_owed if self.reading else 1.0
        rect = QRectF(view.left, way * height + 2, view.rect.width(), height - 3)
        return Frame(rect, [[view.start, view.end], [0.0, 1.03 * top]], view.colours)

    def _draw(self, painter: QPainter) -> None:
        self._use_small_font(painter)
        colours, reading = self._theme.colours, self.reading
        for way, name in enumerate(_LANES):
            frame = self._lane(way)
            painter.setClipping(False)
            painter.setPen(QColor(colours.muted))
            title = QRectF(0, frame.top, frame.left - 4, frame.rect.height())
            painter.drawText(title, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, name)
            painter.setPen(pen(colours.border))
            painter.drawLine(QLineF(frame.left, frame.bottom, frame.right, frame.bottom))
            painter.setClipRect(frame.rect)
            if reading:
                self._draw_lane(painter, frame, reading, way)
        frame = self._lane(0)
        painter.setClipping(False)
        frame.label(
            painter, self._foot(painter, frame, frame.left - 12), self._caption(), colours.muted, 0, 1
        )

    def _caption(self) -> str:
        reading, unit = self.reading, self._state.document.units.symbol
        if reading is None:
            return "" if self._state.document.profile else "Sight distance needs a design."
        most = f"{reading.initial.most_owed:.0f} {unit}"
        return f"Sight distance; dashed is owed, up to {most}; red is short"

    def _draw_lane(self, painter: QPainter, frame: Frame, reading: Reading, way: int) -> None:
        colours, initial = frame.colours, reading.initial
        main = reading.solved or initial
        x, zero = frame.x(main.stations), np.full(main.stations.size, frame.bottom)
        frame.area(painter, x, frame.y(main.available[way]), zero, mixed(colours.good, colours.plot, 0.12))
        for start, end in initial.shortfalls[way]:
            painter.fillRect(frame.span(start, end, 2), mixed(colours.bad, colours.plot, 0.4))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for diagram, colour in ((initial, colours.initial), (reading.solved, colours.solved)):
            if diagram:
                painter.setPen(pen(colour))
                frame.polyline(painter, diagram.stations, diagram.available[way])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(pen(colours.text, dashed=True))
        frame.polyline(painter, main.stations, main.owed[way])
