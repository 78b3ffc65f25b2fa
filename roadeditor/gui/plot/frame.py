"""From stations and elevations to pixels, and the quick ways to draw there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from roadeditor.gui.theme import Colours, faded
from roadeditor.model.road import Road
from roadeditor.model.values import Floats

_PIXELS_PER_CHORD = 6
# Qt's rasteriser works in fixed point, and wraps around on coordinates far off the screen.
_FAR = 30_000.0


def pen(colour: str | QColor, width: float = 1.0, dashed: bool = False) -> QPen:
    result = QPen(QColor(colour), width)
    if dashed:
        result.setCapStyle(Qt.PenCapStyle.FlatCap)
        result.setDashPattern([6 / width, 4 / width])
    return result


@contextmanager
def _filling(painter: QPainter, colour: QColor) -> Iterator[None]:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    yield
    painter.restore()


class Frame:
    """`rect`, in pixels, shows the stations `start` to `end` and the elevations `low` to `high`."""

    def __init__(self, rect: QRectF, ranges: list[list[float]], colours: Colours) -> None:
        self.rect, self.colours = rect, colours
        (self.start, self.end), (self.low, self.high) = ranges
        self.left, self.right, self.top, self.bottom = rect.left(), rect.right(), rect.top(), rect.bottom()
        self.x_scale = max(rect.width(), 1.0) / (self.end - self.start)
        self.y_scale = max(rect.height(), 1.0) / (self.high - self.low)
        self.key = (self.start, self.end, self.low, self.high, self.left, self.right, self.top, self.bottom)
        self._taken: list[QRectF] = []
        self._outlines: dict[Road, tuple[Floats, Floats]] = {}
        self.expose(None)

    def expose(self, area: QRectF | None) -> None:
        """Note which part is being repainted. The drawing methods skip what lies outside it."""
        area = self.rect if area is None else area
        self.first, self.last = area.left() - 4, area.right() + 4

    def exposed(self, left: Any, right: Any) -> Any:
        """Whether this range of pixels, or each of these ranges, is being repainted."""
        return (right >= self.first) & (left <= self.last)

    def exposed_part(self, stations: Floats) -> slice:
        """The rising stations that are being repainted, and one more on either side."""
        first, last = stations.searchsorted((self.station(self.first), self.station(self.last)))
        return slice(max(first - 1, 0), last + 1)

    def x(self, stations: ArrayLike) -> Floats:
        return self.left + np.subtract(stations, self.start) * self.x_scale

    def y(self, elevations: ArrayLike) -> Floats:
        return self.bottom - np.subtract(elevations, self.low) * self.y_scale

    def point(self, station: float, elevation: float) -> QPointF:
        return QPointF(
            self.left + (station - self.start) * self.x_scale,
            self.bottom - (elevation - self.low) * self.y_scale,
        )

    def station(self, x: float) -> float:
        return self.start + (x - self.left) / self.x_scale

    def elevation(self, y: float) -> float:
        return self.low + (self.bottom - y) / self.y_scale

    def span(self, start: float, end: float, least_pixels: float = 0.0) -> QRectF:
        """The full-height rectangle over a range of stations, cut a little outside the view."""
        left, right = (min(max(self.point(t, 0).x(), self.left - 50), self.right + 50) for t in (start, end))
        grow = max(0.0, least_pixels - (right - left)) / 2
        return QRectF(left - grow, self.top, right - left + 2 * grow, self.rect.height())

    def outline(self, road: Road) -> tuple[Floats, Floats]:
        """Stations and elevations that draw the exposed part of a road smoothly."""
        if road not in self._outlines:
            chord = _PIXELS_PER_CHORD / self.x_scale
            # Whole chords, so that a stretch that is repainted joins the rest exactly.
            first, last = self.station(self.first) // chord - 1, self.station(self.last) // chord + 3
            grid = np.arange(first, last) * chord
            start, end = max(grid[0], road.stations[0]), min(grid[-1], road.stations[-1])
            knots = road.knots[slice(*road.knots.searchsorted((start, end)))]
            stations = np.concatenate((grid, knots[:: 1 + knots.size // (12 * grid.size)], (start, end)))
            stations = np.sort(stations[(stations >= start) & (stations <= end)])
            self._outlines[road] = stations, road.elevation_at(stations)
        return self._outlines[road]

    def height(self, road: Road, stations: Floats) -> Floats:
        """Elevations on a road's outline, which is quicker than the road itself. NaN where there is none."""
        t, z = self.outline(road)
        return np.interp(stations, t, z) if t.size else np.full(stations.size, np.nan)

    def polyline(self, painter: QPainter, stations: ArrayLike, elevations: ArrayLike) -> None:
        """Draw a line through points of rising station with the painter's pen. NaN leaves a gap."""
        t, z = np.asarray(stations), np.asarray(elevations)
        visible = self.exposed_part(t)
        x, y = self.x(t[visible]), self.y(z[visible])
        if painter.pen().style() == Qt.PenStyle.SolidLine:
            self.segments(painter, x[:-1], y[:-1], x[1:], y[1:])
        elif x.size > 1:
            # Dashes must run on from one chord to the next, which takes a path.
            inside = np.clip(x, self.left - 1, self.right + 1)
            y[[0, -1]] = np.interp(inside[[0, -1]], x, y)
            painter.strokePath(pg.arrayToQPath(inside, np.clip(y, -_FAR, _FAR), "finite"), painter.pen())

    def segments(self, painter: QPainter, x1: ArrayLike, y1: ArrayLike, x2: ArrayLike, y2: ArrayLike) -> None:
        """Draw separate lines, in pixels. For a wide pen this is many times quicker than one polyline."""
        rows = np.empty((np.broadcast(x1, y1, x2, y2).size, 4))
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = x1, y1, x2, y2
        left, right = np.minimum(rows[:, 0], rows[:, 2]), np.maximum(rows[:, 0], rows[:, 2])
        rows = rows[self.exposed(left, right) & np.isfinite(rows[:, 1] + rows[:, 3])]
        if len(rows):
            lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
            lines.resize(len(rows))
            lines.ndarray()[:] = rows
            painter.drawLines(*lines.drawargs())

    def area(self, painter: QPainter, x: Floats, upper: Floats, lower: Floats, colour: QColor) -> None:
        """Fill between two lines, in pixels."""
        y = np.concatenate((upper, lower[::-1])).clip(-_FAR, _FAR)
        if x.size < 2 or np.isnan(y).any():
            return
        with _filling(painter, colour):
            painter.drawPolygon(pg.functions.arrayToQPolygonF(np.concatenate((x, x[::-1])), y))

    def columns(self, painter: QPainter, x: ArrayLike, y1: Floats, y2: Floats, colour: QColor) -> None:
        """Fill columns one pixel wide. For a ragged shape this is several times quicker than `area`."""
        if not y1.size:
            return
        boxes = pg.Qt.internals.PrimitiveArray(QRectF, 4)
        boxes.resize(y1.size)
        rows, top = boxes.ndarray(), np.maximum(np.minimum(y1, y2), self.top)
        bottom = np.maximum(np.minimum(np.maximum(y1, y2), self.bottom), top)
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = x, top, 1, bottom - top
        with _filling(painter, colour):
            painter.drawRects(*boxes.drawargs())

    def claim(self, box: QRectF) -> bool:
        """Reserve room for a label, unless it is off the view or another has it."""
        if not self.rect.contains(box) or any(map(box.intersects, self._taken)):
            return False
        self._taken.append(box)
        return True

    def reserve(self, box: QRectF) -> None:
        """Keep labels off this room."""
        self._taken.append(box)

    def label(
        self, painter: QPainter, at: QPointF, text: str, colour: str, side: int = -1, across: int = 0
    ) -> bool:
        """Write plain text by a point, if there is room.

        `side` puts it above (-1), level (0) or below (1), and `across` to the left (-1) or right (1).
        """
        size = painter.fontMetrics().size(0, text)
        width, height = size.width() + 6, size.height()
        left = at.x() - width / 2 + across * (width / 2 + (2 if side else 14))
        if self.left <= at.x() <= self.right and not across:
            left = min(max(left, self.left + 1), self.right - width - 1)
        box = QRectF(left, at.y() - height / 2 + side * (height / 2 + 9), width, height)
        if not self.claim(box):
            return False
        painter.fillRect(box.toRect(), faded(self.colours.plot, 0.72))
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        return True
