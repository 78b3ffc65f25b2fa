"""The depth band and the mass-haul diagram, under the profile and on its stations."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from roadeditor.design.earthwork import MassHaul
from roadeditor.design.resurfacing.job import is_resurfacing, thin_ranges
from roadeditor.design.resurfacing.materials import small_unit
from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.quantities_worker import QuantitiesWorker
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.theme import faded
from roadeditor.model import Document, Units
from roadeditor.model.values import Floats


def columns(
    stations: Floats, values: Floats, start: float, end: float, count: int
) -> tuple[Floats, Floats, Floats]:
    """The stations of `count` columns, with the least and greatest value in each. NaN where there is none."""
    edges = np.linspace(start, end, count + 1)
    first, last = np.searchsorted(stations, (start, end))
    near = slice(max(first - 1, 0), last + 1)
    at_edges = np.interp(edges, stations[near], values[near], left=np.nan, right=np.nan)
    low, high = np.fmin(at_edges[:-1], at_edges[1:]), np.fmax(at_edges[:-1], at_edges[1:])
    heads = np.searchsorted(stations, edges)
    full = np.flatnonzero(np.diff(heads))
    if full.size:
        inside = values[: heads[-1]]
        low[full] = np.fmin(low[full], np.fmin.reduceat(inside, heads[full]))
        high[full] = np.fmax(high[full], np.fmax.reduceat(inside, heads[full]))
    return (edges[:-1] + edges[1:]) / 2, low, high


class _Canvas(pg.GraphicsObject):
    def __init__(self, band: "Band") -> None:
        super().__init__(band.box)
        self._band = band
        band.box.sigResized.connect(self.prepareGeometryChange)

    def boundingRect(self) -> QRectF:
        return self._band.box.rect()

    def paint(self, painter: QPainter, *_: object) -> None:
        self._band.draw(painter)


class Band(QWidget):
    """Shades the solved road's values and draws the initial design's as a line, or shades them if alone."""

    above_is_fill = True

    def __init__(self, context: AppContext, quantities_worker: QuantitiesWorker) -> None:
        super().__init__()
        self._context, self._quantities_worker = context, quantities_worker
        self.plot = context.view.linked_plot()
        self.box = self.plot.getViewBox()
        self.box.disableAutoRange()
        self.plot.getAxis("left").enableAutoSIPrefix(False)
        self.haul: MassHaul | None = None
        self.lines: list[tuple[Floats, Floats, Floats]] = []
        self._canvas = _Canvas(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)
        quantities_worker.plotters.append(self.isVisible)
        for signal in (
            quantities_worker.changed,
            self.box.sigXRangeChanged,
            self.box.sigResized,
            context.theme.changed,
        ):
            signal.connect(self._refresh)

    def sides(self) -> tuple[str, str]:
        """What lies above zero, and what below."""
        raise NotImplementedError

    def values(self, haul: MassHaul) -> Floats:
        raise NotImplementedError

    def scale(self, units: Units, greatest: float) -> tuple[float, str]:
        """What to multiply the values by, and the axis's title."""
        raise NotImplementedError

    def mark(self, painter: QPainter, frame: Frame, haul: MassHaul) -> None:
        """For subclasses: paint over the diagram."""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._quantities_worker.request()

    def _refresh(self, *_: object) -> None:
        if not self.isVisible():
            return
        reading = self._quantities_worker.reading
        hauls = list({id(m.haul): m.haul for m in (reading.solved, reading.initial) if m and m.haul}.values())
        self.haul = hauls[0] if hauls else None
        (start, end), (low, high) = self.box.viewRange()
        count = max(int(self.box.width()) // 2, 1)
        lines = [columns(haul.stations, self.values(haul), start, end, count) for haul in hauls]
        seen = np.nan_to_num(np.concatenate([[0.0], *(side for line in lines for side in line[1:])]))
        factor, title = self.scale(reading.document.units, float(np.abs(seen).max()))
        self.lines = [(at, factor * least, factor * most) for at, least, most in lines]
        least, most = factor * seen.min(), factor * seen.max()
        axis = self.plot.getAxis("left")
        # A new scale for each step of a drag would be slow to draw and hard to read.
        if not self._context.state.dragging or least < low or most > high or axis.labelText != title:
            height = max(most - least, 0.2)
            self.box.setYRange(least - 0.12 * height, most + 0.3 * height, padding=0)
        if axis.labelText != title:
            axis.setLabel(title)
            axis.resizeEvent()  # pyqtgraph centres the title only here
        self._canvas.update()

    def draw(self, painter: QPainter) -> None:
        colours, reading = self._context.theme.colours, self._quantities_worker.reading
        frame = Frame(self.box.mapRectToScene(self.box.rect()), self.box.viewRange(), colours)
        painter.resetTransform()
        painter.setClipRect(frame.rect.toRect())
        font = self.font()
        font.setPointSizeF(0.9 * font.pointSizeF())
        painter.setFont(font)
        corner = QPointF(frame.left, frame.top + 2 + painter.fontMetrics().height() / 2)
        if self.haul is None:
            frame.label(painter, corner, "This needs ground and a design.", colours.muted, 0, 1)
            return
        at, low, high = self.lines[0]
        x, zero = frame.x(at), frame.y(np.zeros(at.size))
        above, below = (colours.fill, colours.cut)[:: 1 if self.above_is_fill else -1]
        frame.area(painter, x, frame.y(np.fmax(high, 0)), zero, faded(above, 0.55))
        frame.area(painter, x, zero, frame.y(np.fmin(low, 0)), faded(below, 0.55))
        painter.setPen(pen(colours.border))
        frame.segments(painter, frame.left, zero[0], frame.right, zero[0])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        inks = (colours.solved, colours.initial) if reading.solved else (colours.initial,)
        for (at, low, high), ink in reversed(list(zip(self.lines, inks, strict=False))):
            painter.setPen(pen(ink))
            frame.polyline(painter, at, np.where(high > -low, high, low))
        which = "Solved road, initial design in cyan" if len(self.lines) > 1 else "Initial design"
        legend = "{}: {} above zero, {} below".format(which, *self.sides())
        frame.label(painter, corner, legend, colours.muted, 0, 1)
        self.mark(painter, frame, self.haul)


class DepthBand(Band):
    """Under a thin depth band it is in millimetres or inches, and shows the band's limits."""

    _factor = 1.0

    @property
    def _document(self) -> Document:
        return self._quantities_worker.reading.document

    def sides(self) -> tuple[str, str]:
        return ("overlay", "milling") if is_resurfacing(self._document) else ("fill", "cut")

    def values(self, haul: MassHaul) -> Floats:
        return haul.depths

    def scale(self, units: Units, greatest: float) -> tuple[float, str]:
        thin = thin_ranges(self._document) and greatest * units.metres < 10
        self._factor, symbol = small_unit(self._document) if thin else (1.0, units.symbol)
        return self._factor, f"Depth ({symbol})"

    def mark(self, painter: QPainter, frame: Frame, haul: MassHaul) -> None:
        painter.setPen(pen(frame.colours.constraint))
        for band in self._document.constraints.depths:
            span = frame.span(band.start, band.end)
            for limit in (band.low, band.high):
                if (
                    limit is not None
                    and frame.top < (y := float(frame.y(self._factor * limit))) < frame.bottom
                ):
                    frame.segments(painter, span.left(), y, span.right(), y)


class MassHaulBand(Band):
    above_is_fill = False

    def sides(self) -> tuple[str, str]:
        return "surplus", "borrow"

    def values(self, haul: MassHaul) -> Floats:
        return haul.mass

    def scale(self, units: Units, greatest: float) -> tuple[float, str]:
        # The axis is as narrow as the profile's, so large volumes are counted in thousands or millions.
        volume = units.shown_volume(greatest)
        unit, prefix = (1e6, "10⁶ ") if volume >= 1e7 else (1e3, "10³ ") if volume >= 1e4 else (1.0, "")
        return units.shown_volume(1 / unit), f"Mass ({prefix}{units.volume_symbol})"

    def mark(self, painter: QPainter, frame: Frame, haul: MassHaul) -> None:
        """A ring at each balance point, with its station where there is room."""
        points, stationing = haul.balance_points, self._quantities_worker.reading.document.stationing
        points = points[(points >= frame.start) & (points <= frame.end)]
        apart = np.unique(frame.x(points) // 6, return_index=True)[1]
        for station in points[apart].tolist():
            painter.setPen(pen(frame.colours.text))
            painter.setBrush(faded(frame.colours.plot, 1))
            point = frame.point(station, 0)
            painter.drawEllipse(point, 3, 3)
            text = stationing.label(station, 0)
            if not frame.label(painter, point, text, frame.colours.text):
                frame.label(painter, point, text, frame.colours.text, side=1)
