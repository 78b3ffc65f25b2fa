"""d(x) against iteration. It is painted directly, since it is redrawn all through a drag."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from roadeditor.gui.theme import Theme, mixed
from roadeditor.model.values import Floats

# An exact zero has no place on a log scale, so anything smaller is drawn here.
FLOOR = 1e-12
REPLAY_SERIES = 1  # the colour least like the ground's and the violations'
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ALIGN = Qt.AlignmentFlag
_DASHES = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


@dataclass(frozen=True, eq=False)
class Curve:
    iterations: Floats
    proximity: Floats
    series: int | None = None  # which colour and dash; None for the solved road's
    strong: bool = False


def series_pen(theme: Theme, series: int | None, width: float = 1.0) -> QPen:
    if series is None:
        return QPen(QColor(theme.colours.solved), width)
    lap, index = divmod(series, len(theme.colours.series))
    return QPen(QColor(theme.colours.series[index]), width, _DASHES[lap % len(_DASHES)])


class Chart(QWidget):
    """With `logarithmic`, the iterations are on a log scale too, so that quick and slow methods both show."""

    def __init__(self, theme: Theme, logarithmic: bool = False) -> None:
        super().__init__()
        self.curves: Sequence[Curve] = ()
        self.stages: Sequence[tuple[str, int, int]] = ()
        self.marker: tuple[int, float] | None = None
        self.note = ""
        self._theme, self._logarithmic = theme, logarithmic
        self._box, self._last, self._top, self._bottom = QRectF(), 1.0, 0, -1
        self.setAccessibleName("Convergence plot")
        self.setToolTip(
            "<qt>d(x) against iteration. d(x) is how far the road is from meeting every limit, "
            "as a share of how far it was at the start.</qt>"
        )
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(160, 80)
        theme.changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(300, 125)

    def plot(
        self, curves: Sequence[Curve], stages: Sequence[tuple[str, int, int]] = (), note: str = ""
    ) -> None:
        """`note` is shown if there are no curves."""
        self.curves, self.stages, self.note = curves, stages, note
        self.update()

    def mark(self, marker: tuple[int, float] | None) -> None:
        self.marker = marker
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = self._theme.colours
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.plot)
            if not self.curves:
                painter.setPen(colours.muted)
                flags = _ALIGN.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(8, 0, -8, 0), flags, self.note)
                return
            font = painter.font()
            font.setPointSizeF(max(7.0, 0.85 * font.pointSizeF()))
            painter.setFont(font)
            self._fit(painter.fontMetrics().height())
            self._paint_stages(painter)
            self._paint_axes(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for curve in sorted(self.curves, key=lambda curve: curve.strong):
                painter.setPen(series_pen(self._theme, curve.series, 2.5 if curve.strong else 1.0))
                painter.drawPath(arrayToQPath(*_thinned(self._x(curve.iterations), self._y(curve.proximity))))
            if self.marker:
                x, y = float(self._x(self.marker[0])), float(self._y(self.marker[1]))
                painter.setPen(series_pen(self._theme, REPLAY_SERIES))
                painter.setBrush(painter.pen().color())
                painter.drawLine(QLineF(x, self._box.top(), x, self._box.bottom()))
                painter.drawEllipse(QPointF(x, y), 3, 3)

    def _fit(self, line: int) -> None:
        self._box = QRectF(self.rect()).adjusted(2.6 * line, line + 3, -8, -line - 3)
        self._last = max(2.0, *(float(curve.iterations[-1]) for curve in self.curves))
        self._top = math.ceil(math.log10(max(1.0, *(curve.proximity.max() for curve in self.curves))))
        least = max(FLOOR, min(curve.proximity.min() for curve in self.curves))
        self._bottom = min(-1, math.floor(math.log10(least)))

    def _x(self, iterations: Floats | float) -> Floats:
        if self._logarithmic:
            return self._box.left() + self._box.width() * np.log1p(iterations) / math.log1p(self._last)
        return self._box.left() + self._box.width() * np.asarray(iterations) / self._last

    def _y(self, proximity: Floats | float) -> Floats:
        decades = self._top - np.log10(np.maximum(proximity, FLOOR))
        return self._box.top() + self._box.height() * decades / (self._top - self._bottom)

    def _paint_stages(self, painter: QPainter) -> None:
        colours, box, metrics = self._theme.colours, self._box, painter.fontMetrics()
        painter.setPen(colours.muted)
        for i, (name, first, last) in enumerate(stage for stage in self.stages if stage[2] > stage[1]):
            left, right = float(self._x(first)), float(self._x(last))
            if i % 2:
                band = QRectF(left, 1, max(right - left, 2), box.bottom() - 1)
                painter.fillRect(band, mixed(colours.accent, colours.plot, 0.12))
            if right - left > 2 * metrics.height():
                text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, int(right - left) - 4)
                painter.drawText(QRectF(left, 0, right - left, box.top()), _ALIGN.AlignCenter, text)

    def _paint_axes(self, painter: QPainter) -> None:
        colours, box, line = self._theme.colours, self._box, painter.fontMetrics().height()
        every = math.ceil((self._top - self._bottom) / max(1, box.height() // (1.4 * line)))
        for power in range(self._top // every * every, self._bottom - 1, -every):
            y = round(float(self._y(10.0**power)))
            painter.setPen(colours.grid)
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            painter.setPen(colours.muted)
            label = f"10{str(power).translate(_SUPERSCRIPT)}" if power else "1"
            painter.drawText(
                QRectF(0, y - line, box.left() - 4, 2 * line), _ALIGN.AlignRight | _ALIGN.AlignVCenter, label
            )
        painter.drawText(QRectF(0, 0, box.left() - 4, line), _ALIGN.AlignRight, "d(x)")
        for tick in self._ticks(int(box.width() // (4 * line))):
            x = min(
                float(self._x(tick)),
                self.width() - painter.fontMetrics().horizontalAdvance(f"{tick:,}") / 2 - 1,
            )
            painter.drawText(QRectF(x - 50, box.bottom() + 2, 100, line), _ALIGN.AlignHCenter, f"{tick:,}")
        painter.setPen(colours.border)
        painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))
        painter.drawLine(QLineF(box.bottomLeft(), box.topLeft()))

    def _ticks(self, most: int) -> Sequence[int]:
        if self._logarithmic:
            return [0, *(10**power for power in range(int(math.log10(self._last)) + 1))]
        steps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
        return range(0, int(self._last) + 1, next(s for s in steps if self._last / s <= max(most, 2)))


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Keep the highest and the lowest point of each column of pixels."""
    if len(x) < 600:
        return x, y
    starts = np.flatnonzero(np.diff(np.floor(x), prepend=-1))
    extremes = np.column_stack([np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)])
    return np.append(np.repeat(x[starts], 2), x[-1]), np.append(extremes, y[-1])
