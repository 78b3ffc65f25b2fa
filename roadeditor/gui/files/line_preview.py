"""The lines of a map file from above, with the chosen one and its start picked out."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from roadeditor.formats.contents import LineInfo
from roadeditor.gui.theme import Theme, mixed
from roadeditor.model.plan import Points

_MARGIN = 28
_MOST_OTHERS = 1500
_CLICK_PIXELS = 10
# The view is at most this many times as wide as the chosen line, so that a street shows among a city's.
_SURROUNDINGS = 5


class LinePreview(QWidget):
    picked = Signal(int)  # the index of a line that was clicked

    def __init__(self, lines: Sequence[LineInfo], theme: Theme) -> None:
        super().__init__()
        self._lines, self._theme = lines, theme
        self._outlines = [np.array(line.outline) @ (1, 1j) for line in lines]
        self._centres = np.array([outline[outline.size // 2] for outline in self._outlines])
        self._radii = np.array(
            [np.abs(outline - outline[outline.size // 2]).max() for outline in self._outlines]
        )
        self._chosen, self._reverse = 0, False
        self.setAccessibleName("Preview of the line")
        self.setMinimumSize(240, 200)

    def sizeHint(self) -> QSize:
        return QSize(340, 280)

    def show_line(self, index: int, reverse: bool) -> None:
        self._chosen, self._reverse = index, reverse
        self.update()

    def start(self) -> complex:
        """The pixel at which the stations start."""
        return complex(self._pixels()[self._chosen][-1 if self._reverse else 0])

    def _pixels(self) -> dict[int, Points]:
        """The lines in view, among those in the chosen one's coordinate system."""
        line, own = self._lines[self._chosen], self._outlines[self._chosen]
        origin = own.mean()
        reach = _SURROUNDINGS / 2 * max(np.ptp(own.real), np.ptp(own.imag))
        near = np.flatnonzero(np.abs(self._centres - origin) - self._radii <= reach).tolist()
        near = [i for i in near if self._lines[i].system == line.system]
        flat = {
            i: (self._outlines[i] - origin).real * line.squeeze - 1j * (self._outlines[i] - origin).imag
            for i in (*near[:_MOST_OTHERS], self._chosen)
        }
        every = np.concatenate(list(flat.values()))
        x, y = every.real.clip(-reach, reach), every.imag.clip(-reach, reach)
        size = max(np.ptp(x) / (self.width() - 2 * _MARGIN), np.ptp(y) / (self.height() - 2 * _MARGIN))
        middle = complex(x.min() + x.max(), y.min() + y.max()) / 2
        centre = complex(self.width(), self.height()) / 2
        return {i: centre + (points - middle) / size for i, points in flat.items()}

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, distances = complex(event.position().x(), event.position().y()), {}
        for i, points in self._pixels().items():
            steps = np.diff(points)
            share = ((at - points[:-1]) * steps.conj()).real / np.maximum(np.abs(steps) ** 2, 1e-12)
            distances[i] = round(np.abs(points[:-1] + share.clip(0, 1) * steps - at).min())
        nearest = min(sorted(distances), key=distances.__getitem__)
        if distances[nearest] <= _CLICK_PIXELS:
            self.picked.emit(nearest)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, pixels = self._theme.colours, self._pixels()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.plot))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(mixed(colours.muted, colours.plot, 0.6))
            for points in pixels.values():
                painter.drawPolyline(_polygon(points))
            painter.setPen(QPen(QColor(colours.solved), 2.5))
            painter.drawPolyline(_polygon(pixels[self._chosen]))
            start = self.start()
            painter.setBrush(QColor(colours.plot))
            painter.drawEllipse(QPointF(start.real, start.imag), 5, 5)
            painter.setPen(QColor(colours.text))
            below = 20 if start.imag > self.height() / 2 else -10
            half = painter.fontMetrics().horizontalAdvance("Start") / 2
            painter.drawText(QPointF(start.real - half, start.imag + below), "Start")
            painter.setPen(QColor(colours.muted))
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
            painter.drawText(QRectF(self.rect()).adjusted(8, 5, -8, -5), corner, "N ↑")


def _polygon(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(point.real, point.imag) for point in points.tolist()])
