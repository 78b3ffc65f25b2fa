"""A strip that shows the whole road, its violations, and the part that is in view."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.ranges import station_range
from roadeditor.gui.plot.view import ProfileView, wheel_factor
from roadeditor.gui.theme import faded, mixed
from roadeditor.gui.widgets import Throttle
from roadeditor.model.values import Floats

_HEIGHT, _EDGE_PIXELS, _NARROWEST_BOX = 24, 4, 6


class OverviewStrip(QWidget):
    """Drag the box to pan, or one of its edges to zoom. A press elsewhere first brings the box there."""

    def __init__(self, view: ProfileView) -> None:
        super().__init__()
        self._view, self._state = view, view.state
        self._grabbed: tuple[int, float] | None = None  # the edge (-1, 1, or 0 for all), and the offset to it
        self._outline: tuple[object, Floats, Floats] | None = None
        self.setFixedHeight(_HEIGHT)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Overview")
        self.setToolTip(
            "The whole road, with violations in red. Drag the box to pan, or its edges to zoom. "
            "Double-click to see it all"
        )
        self._slowly = Throttle(self._redraw, self, 250)
        view.range_changed.connect(self.update)
        view.theme.changed.connect(self.update)
        view.state.document_changed.connect(self._document_changed)

    def frame(self) -> Frame:
        """As wide as the profile's plot, with elevations from 0 to 1."""
        plot = self._view.frame()
        rect = QRectF(plot.left, 2, plot.rect.width() - 4, _HEIGHT - 4)
        return Frame(rect, [list(station_range(self._state.document)), [-0.1, 1.1]], plot.colours)

    def box(self) -> QRectF:
        """The part that the profile shows."""
        frame, shown = self.frame(), self._view.frame()
        start, end = np.clip((shown.start, shown.end), frame.start, frame.end)
        return frame.span(start, end, _NARROWEST_BOX)

    def paintEvent(self, event: QPaintEvent) -> None:
        frame, check = self.frame(), self._state.check
        colours = frame.colours
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.plot))
            painter.fillRect(frame.rect, QColor(colours.window))
            painter.setPen(QColor(colours.muted))
            font = self.font()
            font.setPointSizeF(0.9 * font.pointSizeF())
            painter.setFont(font)
            title = QRectF(0, 0, frame.left - 6, _HEIGHT)
            painter.drawText(title, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, "Overview")
            stations, heights = self._heights(frame)
            floor = np.full(stations.size, frame.bottom)
            tint = mixed(colours.muted, colours.window, 0.4)
            frame.area(painter, frame.x(stations), frame.y(heights), floor, tint)
            if check and check.violations:
                x = self._columns_of(frame, np.array([(f.start, f.end) for f in check.violations]))
                bottom = np.full(x.size, frame.bottom)
                frame.columns(painter, x, bottom - 7, bottom, QColor(colours.bad))
            painter.setPen(pen(colours.accent, 1.5))
            painter.setBrush(faded(colours.accent, 0.12))
            painter.drawRect(self.box())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        x, shown = event.position().x(), self._view.frame()
        station, edge = self.frame().station(x), self._edge_at(x)
        if edge or self.box().left() <= x <= self.box().right():
            self._grabbed = edge, 0.0 if edge else shown.start - station
        else:
            self._grabbed = 0, (shown.start - shown.end) / 2
            self._drag_to(x)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._grabbed and event.buttons():
            self._drag_to(x)
        else:
            self.setCursor(
                Qt.CursorShape.SizeHorCursor if self._edge_at(x) else Qt.CursorShape.OpenHandCursor
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grabbed = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._view.zoom_to_fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = wheel_factor(event.angleDelta().y())
        self._view.zoom(factor, factor)

    def _edge_at(self, x: float) -> int:
        box = self.box()
        if box.width() < 4 * _EDGE_PIXELS:
            return 0
        return -1 if abs(x - box.left()) <= _EDGE_PIXELS else int(abs(x - box.right()) <= _EDGE_PIXELS)

    def _drag_to(self, x: float) -> None:
        if self._grabbed is None:
            return
        (edge, offset), frame, shown = self._grabbed, self.frame(), self._view.frame()
        station = min(max(frame.station(x), frame.start), frame.end)
        least = _NARROWEST_BOX / frame.x_scale
        if edge < 0:
            self._view.show_stations(min(station, shown.end - least), shown.end)
        elif edge > 0:
            self._view.show_stations(shown.start, max(station, shown.start + least))
        else:
            self._view.show_stations(station + offset, station + offset + shown.end - shown.start)

    def _document_changed(self) -> None:
        (self._slowly.request if self._state.dragging else self._slowly.now)()

    def _redraw(self) -> None:
        self._outline = None
        self.update()

    def _heights(self, frame: Frame) -> tuple[Floats, Floats]:
        """The design, or else the ground, at every other pixel, scaled from 0 to 1."""
        if self._outline is None or self._outline[0] != frame.key:
            line = self._state.document.profile or self._state.document.ground
            stations = heights = np.empty(0)
            if line:
                stations = np.linspace(line.start, line.end, max(int(frame.rect.width()) // 2, 2))
                heights = np.interp(stations, line.stations, line.elevations)
                heights = (heights - heights.min()) / max(np.ptp(heights), 1.0)
            self._outline = frame.key, stations, heights
        return self._outline[1:]

    @staticmethod
    def _columns_of(frame: Frame, spans: Floats) -> Floats:
        """The columns of pixels that these ranges of stations cover, at least three for each."""
        x = np.arange(np.floor(frame.left), frame.right)
        starts, ends = np.sort(frame.x(spans[:, 0])) - 2, np.sort(frame.x(spans[:, 1])) + 1
        return x[starts.searchsorted(x) > ends.searchsorted(x)]
