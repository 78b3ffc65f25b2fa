"""The alignment from above, north up, with a marker at the station under the profile's cursor."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from roadeditor.gui.state import State
from roadeditor.gui.theme import Theme
from roadeditor.model.plan import Plan

_MARGIN = 30
_POINTS = 400


class PlanView(QWidget):
    def __init__(self, state: State, theme: Theme) -> None:
        super().__init__()
        self._state, self._theme = state, theme
        self._laid_out: tuple[Plan | None, QSize] = (None, QSize())
        self._line, self._centre, self._scale = QPolygonF(), 0j, 1.0
        self.setAccessibleName("Plan")
        self.setMinimumSize(160, 120)
        for signal in (state.cursor_changed, state.history_changed, theme.changed):
            signal.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(300, 240)

    def marker(self) -> QPointF | None:
        """Where the cursor's station is drawn, if it is on the alignment."""
        plan, station = self._state.document.plan, self._state.cursor
        if plan is None or station is None or not plan.start <= station <= plan.end:
            return None
        self._lay_out(plan)
        return self._pixel(complex(plan.point_at(station)))

    def paintEvent(self, event: QPaintEvent) -> None:
        document, colours, align = self._state.document, self._theme.colours, Qt.AlignmentFlag
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(colours.plot))
            painter.setPen(QColor(colours.muted))
            inside, plan = QRectF(self.rect()).adjusted(8, 5, -8, -5), document.plan
            if plan is None:
                text = "This road has no horizontal alignment. A LandXML export brings one."
                painter.drawText(inside, align.AlignCenter | Qt.TextFlag.TextWordWrap, text)
                return
            self._lay_out(plan)
            painter.drawText(inside, align.AlignRight | align.AlignTop, "N ↑")
            self._draw_scale(painter, document.units.symbol)
            self._draw_label(painter, self._line.first(), document.stationing.short(plan.start))
            self._draw_label(painter, self._line.last(), document.stationing.short(plan.end))
            painter.setPen(QPen(QColor(colours.solved), 2))
            painter.drawPolyline(self._line)
            if (marker := self.marker()) is not None and (station := self._state.cursor) is not None:
                painter.setPen(QPen(QColor(colours.plot), 1.5))
                painter.setBrush(QColor(colours.cut))
                painter.drawEllipse(marker, 6, 6)
                point = complex(plan.point_at(station))
                painter.setPen(QColor(colours.text))
                text = f"{document.stationing.label(station)}\nN {point.imag:.2f}  E {point.real:.2f}"
                painter.drawText(inside, align.AlignLeft | align.AlignTop, text)

    def _lay_out(self, plan: Plan) -> None:
        if plan is self._laid_out[0] and self.size() == self._laid_out[1]:
            return
        self._laid_out = plan, self.size()
        points = plan.point_at(np.union1d(np.linspace(plan.start, plan.end, _POINTS), plan.stations))
        low, high = (complex(pick(points.real), pick(points.imag)) for pick in (np.min, np.max))
        span, self._centre = high - low, (low + high) / 2
        self._scale = 1 / max(
            span.real / (self.width() - 2 * _MARGIN), span.imag / (self.height() - 3 * _MARGIN)
        )
        self._line = QPolygonF([self._pixel(point) for point in points.tolist()])

    def _pixel(self, point: complex) -> QPointF:
        offset = (point - self._centre) * self._scale
        return QPointF(self.width() / 2 + offset.real, self.height() / 2 - offset.imag)

    def _draw_label(self, painter: QPainter, end: QPointF, text: str) -> None:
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
