"""The station axis, which follows the document's station format and equations."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from roadeditor.model.stationing import Stationing
from roadeditor.model.wording import round_step

_PIXELS_PER_LABEL = 95


def station_ticks(
    stationing: Stationing, start: float, end: float, pixels: float
) -> tuple[float, list[float]]:
    """A step, and the internal stations whose labels are round multiples of it."""
    least = (end - start) * _PIXELS_PER_LABEL / max(pixels, 1.0)
    step = max(round_step(least), 0.01)
    ticks: list[float] = []
    for first, last, equation in stationing.regions():
        first, last = max(first, start), min(last, end)
        sign = 1 if equation.increasing else -1
        origin = equation.internal - sign * equation.ahead
        if first < last:
            for n in range(math.ceil((first - origin) / step), math.ceil((last - origin) / step)):
                if not ticks or origin + n * step - ticks[-1] > 0.8 * least:
                    ticks.append(origin + n * step)
    return step, ticks


def elevation_ticks(low: float, high: float, pixels: float) -> tuple[float, list[float]]:
    step = round_step((high - low) * 45 / max(pixels, 1.0))
    return step, [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class _QuickAxis(pg.AxisItem):
    """Paints its few labels directly: pyqtgraph's general layout costs a millisecond a frame in a pan."""

    def paint(self, painter: QPainter, *_: object) -> None:
        size, (low, high), along = self.size(), self.range, self.orientation == "bottom"
        width, height = size.width(), size.height()
        ((step, ticks),) = self.tickValues(low, high, width if along else height)
        painter.setPen(self.pen())
        painter.drawLine(QLineF(0, 0, width, 0) if along else QLineF(width - 1, 0, width - 1, height))
        painter.setPen(self.textPen())
        metrics, bounds = painter.fontMetrics(), self.boundingRect()
        for tick, text in zip(ticks, self.tickStrings(ticks, 1, step), strict=True):
            share, box = (tick - low) / (high - low), QRectF(QPointF(), metrics.size(0, text))
            middle_x = share * width if along else width - 6 - box.width() / 2
            box.moveCenter(QPointF(middle_x, 3 + box.height() / 2 if along else (1 - share) * height))
            if bounds.contains(box):
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def boundingRect(self) -> QRectF:
        room = (-40, 0, 0, 2) if self.orientation == "bottom" else (0, 0, 0, 0)
        return QRectF(QPointF(), self.size()).adjusted(*room)


class StationAxis(_QuickAxis):
    def __init__(self) -> None:
        super().__init__("bottom")
        self.stationing = Stationing()
        self.setHeight(QFontMetrics(self.font()).height() + 5)

    def set_stationing(self, stationing: Stationing) -> None:
        if stationing != self.stationing:
            self.stationing = stationing
            self.update()

    def tickValues(self, start: float, end: float, pixels: float) -> list[Any]:
        return [station_ticks(self.stationing, start, end, pixels)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self.stationing.label(value, 0 if spacing >= 1 else 2) for value in values]


class ElevationAxis(_QuickAxis):
    def __init__(self) -> None:
        super().__init__("left")
        self.enableAutoSIPrefix(False)

    def tickValues(self, low: float, high: float, pixels: float) -> list[Any]:
        return [elevation_ticks(low, high, pixels)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -math.floor(math.log10(spacing) + 1e-9))
        return [f"{value:.{decimals}f}" for value in values]
