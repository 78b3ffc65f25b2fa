"""Where a road can go, and where none can: the reach band, a pin's range, and the conflict."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from roadeditor.gui.feasibility_worker import FeasibilityWorker
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.state import State
from roadeditor.gui.theme import faded, mixed


class ReachLayer(Layer):
    """Under the grid, so that it can be opaque: blending most of the plot would take milliseconds."""

    def __init__(self, feasibility: FeasibilityWorker) -> None:
        self._feasibility = feasibility

    def paint(self, painter: QPainter, frame: Frame) -> None:
        reach, colours = self._feasibility.reach.value, frame.colours
        if reach is None:
            return
        t = reach.stations
        stations = np.unique(np.clip(t, frame.start, frame.end))
        high, low = (frame.y(np.interp(stations, t, side)) for side in (reach.high, reach.low))
        frame.area(painter, frame.x(stations), high, low, mixed(colours.reach, colours.plot, 0.05))
        painter.setPen(pen(mixed(colours.reach, colours.plot, 0.35)))
        frame.polyline(painter, t, reach.high)
        frame.polyline(painter, t, reach.low)

    def legend(self, frame: Frame) -> Iterable[Key]:
        if reach := self._feasibility.reach.value:
            text = "Within reach" if reach.exact else "Within reach (at least)"
            yield Key(text, frame.colours.reach, "area")


class PinRangeLayer(Layer):
    """A bar from the selected pin's lowest elevation to its highest, with numbers while it is current."""

    z = 55

    def __init__(self, state: State, feasibility: FeasibilityWorker) -> None:
        self._state, self._feasibility = state, feasibility

    def paint(self, painter: QPainter, frame: Frame) -> None:
        answer, pin, document = self._feasibility.range, self._feasibility.pin, self._state.document
        if answer.value is None or pin is None:
            return
        (low, high), colour = answer.value, frame.colours.reach
        x = float(frame.x(document.design.pvis[pin].station))
        bottom, top = np.clip(frame.y([low, high]), frame.top - 5, frame.bottom + 5).tolist()
        painter.fillRect(QRectF(x - 2, top, 4, bottom - top), faded(colour, 0.45 if answer.current else 0.25))
        # Rounded inward, so that a number that is shown can be typed in.
        for y, words, value in (
            (top, "highest", math.floor(1000 * high + 1e-4) / 1000),
            (bottom, "lowest", math.ceil(1000 * low - 1e-4) / 1000),
        ):
            painter.setPen(pen(colour, 2))
            painter.drawLine(QLineF(x - 11, y, x + 11, y))
            if answer.current and frame.left <= x <= frame.right:
                shown = QPointF(x, min(max(y, frame.top + 38), frame.bottom - 50))
                arrow = "↑ " if y < shown.y() else "↓ " if y > shown.y() else ""
                text = f"{arrow}{words} {value:.3f} {document.units.symbol}"
                if not frame.label(painter, shown, text, colour, 0, 1):
                    frame.label(painter, shown, text, colour, 0, -1)

    def legend(self, frame: Frame) -> Iterable[Key]:
        if self._feasibility.range.value:
            yield Key("This pin's range", frame.colours.reach)


class ConflictLayer(Layer):
    z = 35

    def __init__(self, feasibility: FeasibilityWorker) -> None:
        self._answer = feasibility.explanation

    def paint(self, painter: QPainter, frame: Frame) -> None:
        explanation, colour = self._answer.value, frame.colours.bad
        if explanation is None:
            return
        for conflict in explanation.conflicts:
            box = frame.span(conflict.start, conflict.end, 6)
            if box.intersects(frame.rect):
                painter.fillRect(box.toRect(), faded(colour, 0.08))
                painter.setPen(pen(faded(colour, 0.6)))
                frame.segments(
                    painter, [box.left(), box.right()], box.top(), [box.left(), box.right()], box.bottom()
                )
        if explanation.closest:
            painter.setPen(pen(frame.colours.warning, 1.8, dashed=True))
            frame.polyline(painter, *frame.outline(explanation.closest.road))

    def legend(self, frame: Frame) -> Iterable[Key]:
        if self._answer.value and self._answer.value.closest:
            yield Key("Closest road: NOT compliant", frame.colours.warning, "dashed")


class ConflictCaptions(Layer):
    """Painted after the pins have reserved their space, so that none covers a caption."""

    z = 65

    def __init__(self, feasibility: FeasibilityWorker) -> None:
        self._answer = feasibility.explanation

    def paint(self, painter: QPainter, frame: Frame) -> None:
        conflicts = self._answer.value.conflicts if self._answer.value else ()
        for number, conflict in enumerate(conflicts, 1):
            box = frame.span(conflict.start, conflict.end, 6) & frame.rect
            text = "Conflict" if len(conflicts) == 1 else f"Conflict {number}"
            for y in () if box.isEmpty() else (frame.top + 36, frame.bottom - 72):
                if frame.label(painter, QPointF(box.center().x(), y), text, frame.colours.bad, 0):
                    break
