"""The cross section at the station under the pointer."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from roadeditor.design.earthwork.shapes import CrossSection, cross_sections
from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.road_watcher import RoadWatcher
from roadeditor.gui.theme import faded, mixed
from roadeditor.model import Document, Profile
from roadeditor.model.values import Floats
from roadeditor.model.wording import fixed, number, round_step

_MARGIN = 8
_FRAME_MS = 15
# The scale changes in steps of this ratio, so that the picture holds still while the pointer moves.
_ZOOM_STEP = 1.25
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Shown:
    """`section` is None where there is no ground. `initial` is there only beside a different solved road."""

    station: float
    section: CrossSection | None
    initial: CrossSection | None


@dataclass(frozen=True)
class _Frame:
    """True to scale: `scale` pixels for a unit, with the point `origin` at the pixel `centre`."""

    centre: QPointF
    origin: Floats
    scale: float

    def pixels(self, points: Floats) -> list[QPointF]:
        moved = (points - self.origin) * (self.scale, -self.scale) + (self.centre.x(), self.centre.y())
        return [QPointF(x, y) for x, y in moved.tolist()]


class SectionView(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._state, self._theme = context.state, context.theme
        self._station = context.state.cursor
        self.watcher: RoadWatcher[Shown] = RoadWatcher(context, self, self._prepare, _FRAME_MS)
        self.setAccessibleName("Cross section")
        self.setToolTip(
            "The section under the pointer, true to scale, looking along the stations.\n"
            "Its width, slopes, pavement and ditch are set in View > Earthwork."
        )
        self.setMinimumSize(220, 160)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._state.cursor_changed.connect(self._follow_pointer)
        self._state.selection_changed.connect(self._follow_selection)
        self._state.replaced.connect(self._forget_station)
        self.watcher.changed.connect(self._describe)
        self._theme.changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(300, 230)

    def _follow_pointer(self) -> None:
        """When the pointer leaves the profile, the last section stays, to be read."""
        if self._state.cursor is not None:
            self._station = self._state.cursor
            self.watcher.request()

    def _follow_selection(self) -> None:
        state = self._state
        if state.cursor is None and state.selection:
            self._station = state.document.design.pvis[state.selection[0]].station
            self.watcher.request()

    def _forget_station(self) -> None:
        self._station = None
        self.watcher.request()

    def _prepare(self, document: Document, road: Profile) -> Callable[[], Shown]:
        design = document.design
        wanted = (design.start + design.end) / 2 if self._station is None else self._station
        station = min(max(wanted, road.start), road.end)

        def cut() -> Shown:
            section, initial = (cross_sections(document, each, [station])[0] for each in (road, design))
            differs = section and initial and abs(section.road - initial.road) > 0.0005
            return Shown(station, section, initial if differs else None)

        return cut

    def _describe(self) -> None:
        self.setAccessibleDescription(" ".join(self._heading()))
        self.update()

    def _heading(self) -> tuple[str, ...]:
        """The station, and the two areas."""
        shown, document = self.watcher.result, self.watcher.document
        if shown is None or shown.section is None:
            return ()
        areas = (("Cut", shown.section.cut), ("Fill", shown.section.fill))
        figures = (
            f"{name} {area:,.{1 if area < 1000 else 0}f} {document.units.symbol}²" for name, area in areas
        )
        return (document.stationing.label(shown.station, 1), *figures)

    def paintEvent(self, event: QPaintEvent) -> None:
        shown, colours = self.watcher.result, self._theme.colours
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.plot))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            inside = QRectF(self.rect()).adjusted(_MARGIN, 3, -_MARGIN, -3)
            if shown is None or shown.section is None:
                painter.setPen(QColor(colours.muted))
                painter.drawText(
                    inside, _Align.AlignCenter | Qt.TextFlag.TextWordWrap, self._why_empty(shown)
                )
                return
            line = self.fontMetrics().height()
            frame = _fit(shown.section, inside.adjusted(4, 1.4 * line, -4, -2.3 * line))
            painter.setClipRect(QRectF(0, inside.top() + line, self.width(), inside.height() - 2 * line))
            self._draw_section(painter, frame, shown.section, shown.initial)
            painter.setClipping(False)
            self._draw_heading(painter, inside)
            self._draw_limits(painter, frame, shown.section)
            self._draw_foot(painter, inside, frame, shown.section, shown.initial is not None)

    def _why_empty(self, shown: Shown | None) -> str:
        document = self._state.document
        if shown:
            return f"There is no ground at {document.stationing.short(shown.station)}."
        if document.ground is None:
            return "There is no ground. File > Add Ground brings one."
        return "Cutting the section…" if document.profile else "There is no design yet."

    def _draw_section(
        self, painter: QPainter, frame: _Frame, section: CrossSection, initial: CrossSection | None
    ) -> None:
        colours, half = self._theme.colours, self.width() / frame.scale
        ground = frame.pixels(section.ground_within(frame.origin[0] - half, frame.origin[0] + half))
        below = [QPointF(end.x(), self.height()) for end in (ground[-1], ground[0])]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(mixed(colours.ground, colours.plot, 0.09))
        painter.drawPolygon(QPolygonF(ground + below))
        for colour, polygons in (colours.cut, section.cut_polygons), (colours.fill, section.fill_polygons):
            painter.setBrush(mixed(colour, colours.plot, 0.45))
            for polygon in polygons:
                painter.drawPolygon(QPolygonF(frame.pixels(polygon)))
        surface, depth = section.surface, self.watcher.document.section.pavement
        painter.setBrush(faded(colours.muted, 0.25))
        painter.drawPolygon(QPolygonF(frame.pixels(np.vstack((surface, surface[::-1] - (0, depth))))))
        crown = frame.pixels(surface)[1].x()
        painter.setPen(QPen(QColor(colours.border), 1, Qt.PenStyle.DashDotLine))
        painter.drawLine(QPointF(crown, 0), QPointF(crown, self.height()))
        lines = [(ground, colours.ground, 1.0)]
        if initial:
            lines.append((frame.pixels(initial.outline), colours.initial, 1.0))
        road = colours.solved if self._state.solution and self._state.solution.profile else colours.initial
        lines += [(frame.pixels(section.outline), road, 1.0), (frame.pixels(surface), road, 2.5)]
        for points, colour, width in lines:
            painter.setPen(QPen(QColor(colour), width))
            painter.drawPolyline(QPolygonF(points))

    def _draw_heading(self, painter: QPainter, inside: QRectF) -> None:
        colours, (station, cut, fill) = self._theme.colours, self._heading()
        painter.setPen(QColor(colours.text))
        painter.drawText(inside, _Align.AlignTop | _Align.AlignLeft, station)
        right, metrics = inside.right(), self.fontMetrics()
        for text, colour in (fill, colours.fill), (cut, colours.cut):
            right -= metrics.horizontalAdvance(text)
            painter.drawText(QPointF(right, inside.top() + metrics.ascent()), text)
            painter.fillRect(QRectF(right - 10, inside.top() + metrics.ascent() - 8, 7, 7), QColor(colour))
            right -= 17

    def _draw_limits(self, painter: QPainter, frame: _Frame, section: CrossSection) -> None:
        """A ring where each slope meets the ground, with its offset under it."""
        colours, metrics, toes = self._theme.colours, self.fontMetrics(), section.outline[[0, -1]]
        for (offset, _), point, cut_off, side in zip(
            toes, frame.pixels(toes), section.cut_off, "LR", strict=True
        ):
            painter.setPen(QPen(QColor(colours.bad if cut_off else colours.text), 1.2))
            painter.setBrush(QColor(colours.bad if cut_off else colours.plot))
            painter.drawEllipse(point, 2.6, 2.6)
            text = f"{'Cut off at ' * cut_off}{fixed(abs(offset), 1)} {side}"
            width = metrics.horizontalAdvance(text)
            left = min(max(point.x() - width / 2, 2), self.width() - width - 2)
            painter.drawText(QPointF(left, point.y() + 6 + metrics.ascent()), text)

    def _draw_foot(
        self, painter: QPainter, inside: QRectF, frame: _Frame, section: CrossSection, solved: bool
    ) -> None:
        painter.setPen(QColor(self._theme.colours.muted))
        length = round_step(18 / frame.scale)
        left, right, y = inside.left(), inside.left() + length * frame.scale, inside.bottom() - 3
        painter.drawPolyline(
            [QPointF(left, y - 4), QPointF(left, y), QPointF(right, y), QPointF(right, y - 4)]
        )
        painter.drawText(QPointF(right + 4, y), f"{number(length)} {self.watcher.document.units.symbol}")
        ground = "level ground" if section.level else "ground sections"
        words = f"Solved road on {ground}" if solved else f"On {ground}"
        painter.drawText(QPointF(inside.right() - self.fontMetrics().horizontalAdvance(words), y), words)


def _fit(section: CrossSection, room: QRectF) -> _Frame:
    points = np.vstack((section.outline, section.surface, (0.0, section.centre)))
    low, high = points.min(axis=0), points.max(axis=0)
    spans = np.maximum(high - low, 1e-3) * (1.15, 1.0)
    most = min(room.width() / spans[0], max(room.height(), 1.0) / spans[1])
    return _Frame(room.center(), (low + high) / 2, _ZOOM_STEP ** math.floor(math.log(most, _ZOOM_STEP)))
