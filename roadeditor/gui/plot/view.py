"""The profile view: its layers, its ranges and the plots that follow it."""

from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QFrame

from roadeditor.gui.plot.axis import ElevationAxis, StationAxis
from roadeditor.gui.plot.frame import Frame
from roadeditor.gui.plot.layer import Grip, Layer
from roadeditor.gui.plot.ranges import Range, containing, elevation_range, on_the_road, station_range
from roadeditor.gui.plot.repaint import Repainter
from roadeditor.gui.state import State
from roadeditor.gui.tasks import between_frames
from roadeditor.gui.theme import Theme
from roadeditor.model import Profile
from roadeditor.model.values import MAX_ELEVATION, MAX_STATION

AXIS_WIDTH = 64
_LABEL_REACH = 150  # pixels from a PVI


def wheel_factor(eighths_of_a_degree: int) -> float:
    return 1.25 ** (eighths_of_a_degree / 120)


@dataclass(frozen=True)
class Overlay:
    profile: Profile
    label: str
    colour: str | None
    dashed: bool


class _Canvas(pg.GraphicsObject):
    """The one item that paints every layer. An item for each label would cost tens of milliseconds."""

    def __init__(self, view: "ProfileView") -> None:
        super().__init__(view.box)
        self._view = view

    def boundingRect(self) -> QRectF:
        return self._view.box.rect()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.resetTransform()
        self._view.paint_layers(painter)


class _LinkedPlot(pg.PlotWidget):
    def __init__(self, view: "ProfileView", axis: StationAxis) -> None:
        super().__init__(axisItems={"bottom": axis}, enableMenu=False)
        self._view = view
        self.setAcceptDrops(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        frame = self._view.frame()
        self._view.zoom(
            wheel_factor(event.angleDelta().y()), 1, (frame.station(event.position().x()), frame.low)
        )


class ProfileView(pg.PlotWidget):
    """Attributes:

    context_point: The station and elevation at which the context menu is open, else None.
    exaggeration: The fixed ratio of the vertical scale to the horizontal, or None for free zoom.
    pointer: Where the pointer is in the view, or None.
    lasso: The rectangle being drawn around PVIs, or None.
    """

    range_changed = Signal()
    hinted = Signal(str)  # what the thing under the pointer can do
    painted = Signal()

    def __init__(self, state: State, theme: Theme, context_actions: list[QAction]) -> None:
        axes = {"bottom": StationAxis(), "left": ElevationAxis()}
        super().__init__(axisItems=axes, enableMenu=False)
        self.state, self.theme, self.context_actions = state, theme, context_actions
        self.layers: list[Layer] = []
        self.overlays: dict[str, Overlay] = {}
        self.context_point: tuple[float, float] | None = None
        self.exaggeration: float | None = None
        self.pointer: QPointF | None = None
        self.lasso: QRectF | None = None
        self.box = self.getPlotItem().getViewBox()
        self._station_axes: list[Any] = [axes["bottom"]]
        self._exposed: QRectF | None = None
        self._linked: list[Any] = []
        self._canvas = _Canvas(self)
        self._dress(self)
        self.box.setLimits(
            minXRange=0.5, minYRange=0.05, maxXRange=4 * MAX_STATION, maxYRange=4e3 * MAX_ELEVATION
        )
        self.box.sigRangeChanged.connect(self._range_changed)
        self.box.sigResized.connect(self._resized)
        self.setAcceptDrops(False)  # the window takes them
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Profile")
        self.setMinimumSize(360, 200)
        state.document_changed.connect(self._document_changed)
        state.replaced.connect(self.zoom_to_fit)
        for signal in (state.selection_changed, theme.changed):
            signal.connect(self.refresh)
        Repainter(state, self.refresh, self.refresh_stretch, self)
        self._document_changed()

    def add_layer(self, layer: Layer) -> None:
        self.layers.append(layer)
        self.layers.sort(key=lambda each: each.z)
        self.refresh()

    def refresh(self) -> None:
        """Repaint soon. Calls within one frame cost one paint."""
        self._canvas.update()

    def refresh_stretch(self, start: float, end: float, margin: float = _LABEL_REACH) -> None:
        """Repaint only these stations, and so many pixels on either side."""
        box = self.frame().span(start, end).adjusted(-margin, 0, margin, 0)
        self._canvas.update(self.box.mapRectFromScene(box))

    def set_overlay(
        self,
        key: str,
        profile: Profile | None,
        label: str = "",
        colour: str | None = None,
        dashed: bool = False,
    ) -> None:
        """Draw another road, with a legend entry, until the same key is given None."""
        if profile is None:
            self.overlays.pop(key, None)
        else:
            self.overlays[key] = Overlay(profile, label, colour, dashed)
        self.refresh()

    def linked_plot(self) -> Any:
        """A themed pyqtgraph PlotWidget whose stations line up with the profile's and follow its zoom."""
        axis = StationAxis()
        axis.set_stationing(self.state.document.stationing)
        plot = _LinkedPlot(self, axis)
        self._dress(plot)
        plot.getViewBox().enableAutoRange(y=True)
        plot.setXRange(*self.box.viewRange()[0], padding=0)
        self._station_axes.append(axis)
        self._linked.append(plot)
        return plot

    def frame(self) -> Frame:
        return Frame(self.box.mapRectToScene(self.box.rect()), self.box.viewRange(), self.theme.colours)

    def paint_layers(self, painter: QPainter) -> None:
        frame = self.frame()
        frame.expose(self._exposed)
        font = self.font()
        font.setPointSizeF(0.9 * font.pointSizeF())
        painter.setFont(font)
        painter.setClipRect(frame.rect.toRect())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for layer in self.layers:
            if layer.visible:
                painter.save()
                try:
                    layer.paint(painter, frame)
                finally:
                    painter.restore()
        self.painted.emit()

    def grip_at(self, point: QPointF) -> Grip | None:
        frame = self.frame()
        if not frame.rect.contains(point):
            return None
        grips = (layer.hit(point, frame) for layer in reversed(self.layers) if layer.visible)
        return next((grip for grip in grips if grip), None)

    def set_exaggeration(self, ratio: float | None) -> None:
        frame = self.frame()
        self.exaggeration = ratio
        self.box.setAspectLocked(ratio is not None, 1 / (ratio or 1))
        self.show_stations(frame.start, frame.end)

    def zoom_to_fit(self) -> None:
        start, end = station_range(self.state.document)
        self.show_stations(start - 0.025 * (end - start), end + 0.025 * (end - start))

    def zoom_to(self, start: float, end: float) -> None:
        """Show a stretch of road with its surroundings."""
        margin = max(0.6 * (end - start), 120 / self.state.document.units.metres)
        self.show_stations(start - margin, end + margin)

    def show_stations(self, start: float, end: float) -> None:
        """Show exactly these stations, and the elevations that the ground and the designs have there."""
        low, high = elevation_range(self.state, start, end) or (0.0, 100.0)
        height = 1.55 * max(high - low, 2.0)
        if self.exaggeration:
            height = self._fixed_height(end - start, self.exaggeration)
        middle = (low + high) / 2 - 0.03 * height  # the grade band takes more room than the legend
        self._show_about(start, end, middle, height)

    def zoom(self, along: float, up: float, about: tuple[float, float] | None = None) -> None:
        """Magnify stations and elevations by these factors, about a point or the middle.

        Unless the exaggeration is fixed, zooming both fits the elevations to the stations in view, and
        zooming the stations alone changes the elevations only as far as keeps the road in view.
        """
        frame = self.frame()
        if self.exaggeration:
            along = up = along if along != 1 else up
        if max(along, up) > 1 and (frame.end - frame.start) / along < 1:
            return
        if along == 1 or not self._follows_road():
            self.box.scaleBy(s=(1 / along, 1 / up), center=about)
            return
        centre = about[0] if about else (frame.start + frame.end) / 2
        stations = centre + (frame.start - centre) / along, centre + (frame.end - centre) / along
        if up == 1:
            self._follow_road(stations, (frame.low, frame.high))
        else:
            self.show_stations(*on_the_road(stations, station_range(self.state.document)))

    def pan(self, right_pixels: float, up_pixels: float, follow: bool = False) -> None:
        """With `follow`, the road stays in view, unless the exaggeration is fixed."""
        frame = self.frame()
        run, rise = right_pixels / frame.x_scale, up_pixels / frame.y_scale
        if follow and self._follows_road():
            self._follow_road((frame.start + run, frame.end + run), (frame.low + rise, frame.high + rise))
        else:
            self.box.translateBy(x=run, y=rise)

    def reveal(self, station: float, elevation: float) -> None:
        """Pan, if need be, to bring a point into view."""
        frame = self.frame()
        point = frame.point(station, elevation)
        if not frame.rect.adjusted(10, 10, -10, -30).contains(point):
            offset = point - frame.rect.center()
            self.pan(offset.x(), -offset.y())

    def paintEvent(self, event: QPaintEvent) -> None:
        self._exposed = QRectF(event.rect())
        between_frames.clear()
        try:
            super().paintEvent(event)
        finally:
            between_frames.set()
            self._exposed = None

    def _follows_road(self) -> bool:
        # A change of elevations during a drag would move the PVI under the pointer.
        return self.exaggeration is None and not self.state.dragging

    def _follow_road(self, stations: Range, elevations: Range) -> None:
        stations = on_the_road(stations, station_range(self.state.document))
        needed = elevation_range(self.state, *stations)
        self.box.setRange(
            xRange=stations, yRange=containing(elevations, needed) if needed else elevations, padding=0
        )

    def _fixed_height(self, length: float, exaggeration: float) -> float:
        return length * self.box.height() / max(self.box.width(), 1) / exaggeration

    def _show_about(self, start: float, end: float, middle: float, height: float) -> None:
        self.box.setRange(xRange=(start, end), yRange=(middle - height / 2, middle + height / 2), padding=0)

    def _dress(self, plot: Any) -> None:
        item = plot.getPlotItem()
        item.hideButtons()
        item.layout.setContentsMargins(6, 0, 0, 2)
        item.getAxis("left").setWidth(AXIS_WIDTH)
        item.getViewBox().disableAutoRange()
        item.getViewBox().setMouseEnabled(False, False)
        plot.setFrameShape(QFrame.Shape.NoFrame)
        self.theme.style_plot(plot)

    def _document_changed(self) -> None:
        document = self.state.document
        for axis in self._station_axes:
            axis.set_stationing(document.stationing)
        title, axis = f"Elevation ({document.units.symbol})", self.getPlotItem().getAxis("left")
        if axis.labelText != title:
            axis.setLabel(title)

    def _resized(self) -> None:
        self._canvas.prepareGeometryChange()
        if self.exaggeration:
            # Keep the stations. pyqtgraph would keep the elevations, and zoom out whenever a panel opened.
            (start, end), (low, high) = self.box.targetRange()
            self._show_about(start, end, (low + high) / 2, self._fixed_height(end - start, self.exaggeration))
        self.range_changed.emit()

    def _range_changed(self) -> None:
        for plot in self._linked:
            plot.setXRange(*self.box.viewRange()[0], padding=0)
        self.refresh()
        self.range_changed.emit()
