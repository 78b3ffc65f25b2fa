"""Numbers on the plot, which thin out as it zooms out, and the band of grades along its foot."""

from functools import cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Layer
from roadeditor.gui.plot.marks import PIN_HEIGHT
from roadeditor.gui.plot.roads import SolvedLayer
from roadeditor.gui.plot.spline import on_tangent, within
from roadeditor.gui.state import State
from roadeditor.gui.theme import Colours, mixed
from roadeditor.model import Document
from roadeditor.model.road import Road

# The room between PVIs, in pixels, at which each gets its station and elevation, and at which its curve too.
_ROOM_FOR_PLACE, _ROOM_FOR_CURVE = 80, 170
_TINTS = 8


def signed_percent(grade: float, decimals: int = 2) -> str:
    return f"{round(100 * grade, decimals) + 0.0:+.{decimals}f}".replace("-", "−")


def curve_text(road: Road, i: int) -> str:
    k = f"{road.k_values[i]:.1f}" if road.k_values[i] < 1e5 else "∞"
    return f"L {road.lengths[i]:.1f}  K {k}".replace(".0  ", "  ")


class LabelLayer(Layer):
    z = 70

    def __init__(self, state: State) -> None:
        self._state = state

    def paint(self, painter: QPainter, frame: Frame) -> None:
        document = self._state.document
        if document.profile is None:
            return
        t = document.profile.stations
        frame.reserve(QRectF(frame.left, frame.top, frame.rect.width(), 26))
        frame.reserve(QRectF(frame.left, frame.bottom - 2 * row_height(painter), frame.rect.width(), 60))
        selection = self._state.selection if len(self._state.selection) <= 2 else ()
        for i in selection:
            self._label(painter, frame, document, i, True, frame.colours.text)
        gaps = (t[1:] - t[:-1]) * frame.x_scale
        if gaps.max() < _ROOM_FOR_PLACE:
            return
        room = (np.append(gaps, gaps[-1]) + np.insert(gaps, 0, gaps[0])) / 2
        for i in np.flatnonzero((room > _ROOM_FOR_PLACE) & (t >= frame.start) & (t <= frame.end)).tolist():
            if i not in selection:
                self._label(painter, frame, document, i, room[i] > _ROOM_FOR_CURVE, frame.colours.muted)

    def _label(
        self, painter: QPainter, frame: Frame, document: Document, i: int, full: bool, colour: str
    ) -> None:
        pvi, road = document.design.pvis[i], document.design.road
        lines = [document.stationing.label(pvi.station), f"{pvi.elevation:.3f}"]
        if full and road.lengths[i]:
            lines.append(curve_text(road, i))
        at = frame.point(pvi.station, pvi.elevation)
        outside = 1 if road.grade_changes[i] > 0 else -1
        # On a slope, a label straight above or below would lie across the tangent that climbs toward it.
        before, after = road.grades[max(i - 1, 0)], road.grades[min(i, road.grades.size - 1)]
        slope = frame.y_scale / frame.x_scale
        across = 1 if outside * before * slope > 0.3 else -1 if -outside * after * slope > 0.3 else 0
        places = [(outside, across), (-outside, -across)] if full else [(outside, across)]
        if colour == frame.colours.text:
            places += [(outside, 1), (outside, -1), (0, 1), (0, -1), (-outside, 0)]
        for side, across in places:
            lift = QPointF(0, PIN_HEIGHT if pvi.pinned and side < 0 else -2 * side)
            if frame.label(painter, at - lift, "\n".join(lines), colour, side, across):
                return


def row_height(painter: QPainter) -> int:
    return painter.fontMetrics().height() + 5


@cache
def _tints(colour: str, colours: Colours) -> np.ndarray:
    """Pixel values from level to steepest, then for a violation, then for nothing."""
    tints = [mixed(colour, colours.plot, 0.05 + 0.035 * n) for n in range(_TINTS)]
    tints += [mixed(colours.bad, colours.plot, 0.35), QColor(colours.plot)]
    return np.array([tint.rgb() for tint in tints], np.uint32)


class GradeBand(Layer):
    """A row for the initial design and one for the solved road. A steeper tangent is darker."""

    z = 80

    def __init__(self, state: State, solved: SolvedLayer) -> None:
        self._state, self._solved = state, solved

    def paint(self, painter: QPainter, frame: Frame) -> None:
        profile, check, solved = self._state.document.profile, self._state.check, self._solved.profile()
        if profile is None or check is None:
            return
        height, colours, road = row_height(painter), frame.colours, profile.road
        top = round(frame.bottom) - 2 * height
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillRect(QRectF(frame.left, top, frame.rect.width(), 2 * height), QColor(colours.plot))
        bad = within(
            [f for f in check.violations if on_tangent(f)], (road.stations[:-1] + road.stations[1:]) / 2
        )
        self._row(painter, frame, road, top, colours.initial, bad, "Initial %")
        if solved:
            none = np.zeros(solved.road.grades.size, dtype=bool)
            self._row(painter, frame, solved.road, top + height, colours.solved, none, "Solved %")
        else:
            painter.setPen(QColor(colours.muted))
            painter.drawText(
                QRectF(frame.left + 4, top + height, 200, height),
                Qt.AlignmentFlag.AlignVCenter,
                "No solved road",
            )
        painter.setPen(pen(colours.border, 0))
        for y in (top, top + height):
            painter.drawLine(QLineF(frame.left, y, frame.right, y))

    def _row(
        self, painter: QPainter, frame: Frame, road: Road, top: int, colour: str, bad: np.ndarray, title: str
    ) -> None:
        height, colours, metrics = row_height(painter), frame.colours, painter.fontMetrics()
        left, width = int(frame.first), int(frame.last - frame.first)
        stations = frame.start + (np.arange(width) + (left + 0.5 - frame.left)) / frame.x_scale
        tangent = road.tangent_at(stations)
        table = _tints(colour, colours)
        shade = np.minimum(np.abs(road.grades) / self._state.document.max_grade, 1) * (_TINTS - 1)
        shade = np.where(bad, _TINTS, shade.round().astype(int))[tangent]
        shade[(stations < road.stations[0]) | (stations > road.stations[-1])] = -1
        if (road.stations[-1] - road.stations[0]) * frame.x_scale > 6 * road.grades.size:
            shade[1:][tangent[1:] > tangent[:-1]] = -1
        pixels = table[shade].tobytes() * height
        painter.drawImage(left, top, QImage(pixels, width, height, QImage.Format.Format_RGB32))

        heading = QRectF(frame.left, top, metrics.horizontalAdvance("Solved %") + 10, height)
        if frame.exposed(heading.left(), heading.right()):
            painter.fillRect(heading, QColor(colours.plot))
            painter.setPen(QColor(colours.muted))
            painter.drawText(heading.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, title)
        x = frame.x(road.stations).clip(heading.right(), frame.right)
        painter.setPen(QColor(colours.text))
        roomy = x[1:] - x[:-1] > metrics.horizontalAdvance("+0.0") + 2
        for j in np.flatnonzero(roomy & frame.exposed(x[:-1], x[1:])).tolist():
            cell = QRectF(x[j], top, x[j + 1] - x[j], height)
            for decimals in (2, 1):
                text = signed_percent(road.grades[j], decimals) + (" !" if bad[j] else "")
                if metrics.horizontalAdvance(text) + 2 < cell.width():
                    painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, text)
                    break
