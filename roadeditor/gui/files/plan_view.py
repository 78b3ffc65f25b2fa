"""The road from above, north up: its limits of cut and fill, and the station under the profile's cursor."""

import math
from functools import partial

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QPolygonF,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.plan_strips import Strip, strips
from roadeditor.gui.earthwork.road_watcher import RoadWatcher
from roadeditor.gui.files.relief_picture import relief_picture
from roadeditor.gui.theme import Colours, mixed
from roadeditor.model.plan import Element, Plan, Points
from roadeditor.model.relief import Relief
from roadeditor.model.wording import round_step

_MARGIN = 30
_POINTS = 1500
_REDRAW_MS = 100
_MOST_ZOOM = 200.0
_Align = Qt.AlignmentFlag


class PlanView(QWidget):
    """A road with no horizontal alignment is drawn straight, with its widths enlarged."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._state, self._theme = context.state, context.theme
        self.watcher: RoadWatcher[list[Strip]] = RoadWatcher(
            context, self, lambda document, road: partial(strips, document, road), _REDRAW_MS
        )
        self._plan: Plan | None = None
        self._line: Points = np.zeros(0, dtype=np.complex128)
        self._zoom, self._pan, self._grabbed = 1.0, 0j, QPointF()
        self._centre, self._scale, self._widening = 0j, 1.0, 1.0
        # The marker moves far more often than the road, so the road is kept as a picture.
        self._picture = QPixmap()
        self._shaded: tuple[Relief, Colours, QImage, str] | None = None
        self.setAccessibleName("Plan")
        self.setToolTip("Scroll to zoom, drag to move, and double-click to see the whole road")
        self.setMinimumSize(160, 120)
        self._state.cursor_changed.connect(self._follow)
        self._state.replaced.connect(self._fit)
        for signal in (self.watcher.changed, self._state.history_changed, self._theme.changed):
            signal.connect(self._redraw)

    def sizeHint(self) -> QSize:
        return QSize(300, 240)

    def marker(self) -> QPointF | None:
        """Where the cursor's station is drawn, if it is on the alignment."""
        plan, station = self._lay_out(), self._state.cursor
        if plan is None or station is None or not plan.start <= station <= plan.end:
            return None
        # `first` points into the polygon, so it is copied while that is alive.
        polygon = self._pixels(plan.point_at([station]))
        return QPointF(polygon.first())

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = min(max(self._zoom * 1.25 ** (event.angleDelta().y() / 120), 1.0), _MOST_ZOOM)
        self._pan += self._distance(event.position() - QRectF(self.rect()).center()) * (1 - self._zoom / zoom)
        self._zoom, self._pan = zoom, self._pan * (zoom > 1)
        self._lay_out()
        self._redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pan -= self._distance(event.position() - self._grabbed)
        self._grabbed = event.position()
        self._redraw()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        document, colours, ratio = self._state.document, self._theme.colours, self.devicePixelRatioF()
        if self._picture.size() != self.size() * ratio:
            self._picture = QPixmap(self.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(colours.plot))
            with QPainter(self._picture) as painter:
                painter.setFont(self.font())
                self._draw_road(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if (marker := self.marker()) is not None and (station := self._state.cursor) is not None:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(QColor(colours.plot), 1.5))
                painter.setBrush(QColor(colours.text))
                painter.drawEllipse(marker, 4, 4)
                text = document.stationing.label(station)
                if document.plan:
                    point = complex(document.plan.point_at(station))
                    text += f"\nN {point.imag:.2f}  E {point.real:.2f}"
                painter.setPen(QColor(colours.text))
                painter.drawText(self._inside(), _Align.AlignLeft | _Align.AlignTop, text)
            elif self._shaded and document.ground and document.ground.relief is self._shaded[0]:
                painter.setPen(QColor(colours.text))
                painter.drawText(self._inside(), _Align.AlignLeft | _Align.AlignTop, self._shaded[3])

    def _follow(self) -> None:
        """A zoomed plan moves on when the marker leaves it."""
        marker = self.marker() if self._zoom > 1 and self.isVisible() else None
        if marker is not None and not self._inside().contains(marker):
            self._pan += self._distance(marker - QRectF(self.rect()).center())
            self._redraw()
        self.update()

    def _fit(self) -> None:
        self._zoom, self._pan = 1.0, 0j
        self._redraw()

    def _redraw(self) -> None:
        self._picture = QPixmap()
        self.update()

    def _inside(self) -> QRectF:
        return QRectF(self.rect()).adjusted(8, 5, -8, -5)

    def _lay_out(self) -> Plan | None:
        """Set the scales, and return the alignment to draw."""
        document = self._state.document
        plan, line = document.plan, document.profile or document.ground
        if plan is None and line:
            plan = Plan(line.start, (Element(complex(line.start), complex(line.end), line.end - line.start),))
        if plan is None:
            return None
        if plan is not self._plan:
            stations = np.union1d(np.linspace(plan.start, plan.end, _POINTS), plan.stations)
            self._plan, self._line = plan, plan.point_at(stations)
        low, high = (complex(pick(self._line.real), pick(self._line.imag)) for pick in (np.min, np.max))
        span, self._centre = high - low, (low + high) / 2 + self._pan
        width, height = self.width() - 2 * _MARGIN, self.height() - 3 * _MARGIN
        self._scale = self._zoom / max(span.real / width, span.imag / height)
        room = height / (2.5 * 10 * document.width * self._scale)
        self._widening = 1.0 if document.plan else max(round_step(room), 1.0)
        return plan

    def _pixels(self, points: Points) -> QPolygonF:
        offsets, polygon = (points - self._centre) * self._scale, create_qpolygonf(points.size)
        across = ndarray_from_qpolygonf(polygon)
        across[:, 0], across[:, 1] = (
            self.width() / 2 + offsets.real,
            self.height() / 2 - offsets.imag * self._widening,
        )
        return polygon

    def _distance(self, pixels: QPointF) -> complex:
        return complex(pixels.x(), -pixels.y() / self._widening) / self._scale

    def _draw_road(self, painter: QPainter) -> None:
        document, colours, plan = self._state.document, self._theme.colours, self._lay_out()
        if plan is None:
            return
        if document.plan and document.ground and document.ground.relief:
            self._draw_relief(painter, document.ground.relief)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for strip in self.watcher.result or ():
            colour = colours.cut if strip.in_cut else colours.fill
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(mixed(colour, colours.plot, 0.45))
            painter.drawPolygon(self._pixels(np.concatenate((strip.centre, strip.limit[::-1]))))
            painter.setPen(QColor(colours.bad if strip.cut_off else colour))
            painter.drawPolyline(self._pixels(strip.limit))
        line = self._pixels(self._line)
        painter.setPen(QColor(colours.solved))
        painter.drawPolyline(line)
        painter.setPen(QColor(colours.text if document.ground and document.ground.relief else colours.muted))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        corner = "N ↑" if document.plan else f"No plan: drawn straight\nWidths × {self._widening:g}"
        painter.drawText(self._inside(), _Align.AlignRight | _Align.AlignTop, corner)
        self._draw_scale(painter, document.units.symbol)
        self._draw_label(painter, line.first(), document.stationing.short(plan.start))
        self._draw_label(painter, line.last(), document.stationing.short(plan.end))
        if self.watcher.result:
            self._draw_key(painter)

    def _draw_relief(self, painter: QPainter, relief: Relief) -> None:
        colours = self._theme.colours
        if self._shaded is None or self._shaded[:2] != (relief, colours):
            unit = self._state.document.units.symbol
            cells = f", cells {relief.grain:.3g} {unit}" * bool(relief.grain)
            picture = relief_picture(relief, mixed(colours.muted, colours.plot, 0.2))
            self._shaded = relief, colours, picture, f"Contours {relief.contours()[0]:g} {unit}{cells}"
        rows, columns = relief.elevations.shape
        corners = self._pixels(relief.corner + relief.cell * np.array([0, complex(columns, -rows)]))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(corners.boundingRect(), self._shaded[2])
        # A pale edge keeps the road apart from the contours.
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colours.plot), 5))
        painter.drawPolyline(self._pixels(self._line[:: max(self._line.size // _POINTS, 1)]))

    def _draw_label(self, painter: QPainter, end: QPointF, text: str) -> None:
        if not QRectF(self.rect()).contains(end):
            return
        width = painter.fontMetrics().horizontalAdvance(text)
        left = min(max(end.x() - width / 2, 4), self.width() - width - 4)
        painter.drawEllipse(end, 2.5, 2.5)
        painter.drawText(QPointF(left, end.y() + (17 if end.y() >= self.height() / 2 else -8)), text)

    def _draw_scale(self, painter: QPainter, unit: str) -> None:
        most = self.width() / 4 / self._scale
        power = 10 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most * 1.001)
        right, y = 8 + length * self._scale, self.height() - 8
        painter.drawPolyline([QPointF(8, y - 4), QPointF(8, y), QPointF(right, y), QPointF(right, y - 4)])
        painter.drawText(QPointF(right + 5, y + 1), f"{length:g} {unit}")

    def _draw_key(self, painter: QPainter) -> None:
        colours, right, y = self._theme.colours, self.width() - 8, self.height() - 7
        for text, colour in ("Fill", colours.fill), ("Cut", colours.cut):
            right -= painter.fontMetrics().horizontalAdvance(text)
            painter.drawText(QPointF(right, y), text)
            painter.fillRect(QRectF(right - 10, y - 8, 7, 7), QColor(colour))
            right -= 17
