"""Control points and tie-in grades on the plot."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from roadeditor.gui.constraints.items import Item, changed
from roadeditor.gui.constraints.layer import ConstraintLayer, draw_diamond, label_near, moved
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import GRIP_PIXELS, Grip, Pointer
from roadeditor.model import Control, ControlKind, Document
from roadeditor.model.wording import number

_CURSORS = Qt.CursorShape
_TIE_IN_PIXELS = 64.0
_MOST_LABELS = 40


def _down(control: Control) -> int:
    """The direction, on the screen, of the side that the road must keep out of."""
    return -1 if control.kind is ControlKind.BELOW else 1


class ControlLayer(ConstraintLayer):
    """A ringed cross to pass through, or a triangle that points to the side to stay on."""

    z = 58

    def _in_view(self, frame: Frame) -> list[tuple[int, Control]]:
        margin, controls = 10 / frame.x_scale, self.state.document.constraints.controls
        return [
            (i, c)
            for i, c in enumerate(controls)
            if c.last >= frame.start - margin and c.station <= frame.end + margin
        ]

    def paint(self, painter: QPainter, frame: Frame) -> None:
        shown = self._in_view(frame)
        for _, control in shown:
            first, last = (
                frame.point(control.station, control.elevation),
                frame.point(control.last, control.elevation),
            )
            left, right, y, down = (
                max(first.x(), frame.left - 20),
                min(last.x(), frame.right + 20),
                first.y(),
                _down(control),
            )
            beyond = not frame.top <= y <= frame.bottom
            if not beyond:
                self._paint_mark(painter, frame, control, left, right, y)
            if len(shown) <= _MOST_LABELS:
                name = painter.fontMetrics().elidedText(
                    " ".join(control.name.split()), Qt.TextElideMode.ElideRight, 160
                )
                text = f"{control.kind.capitalize()} {number(control.elevation)}" + (
                    f": {name}" if name else ""
                )
                if beyond:
                    # Mark a level that is out of view too, since it may be why no road exists.
                    text, y, down = (
                        (f"↑ {text}", frame.top + 50, 1)
                        if y < frame.top
                        else (f"↓ {text}", frame.bottom - 60, -1)
                    )
                label_near(painter, frame, QPointF((left + right) / 2, y), text, down)

    @staticmethod
    def _paint_mark(
        painter: QPainter, frame: Frame, control: Control, left: float, right: float, y: float
    ) -> None:
        colour, down = frame.colours.constraint, _down(control)
        painter.setPen(pen(colour, 1.6))
        frame.reserve(QRectF(left - 7, y - 7, right - left + 14, 14))
        if control.kind is ControlKind.THROUGH:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(left, y), 6.0, 6.0)
            painter.drawLines(
                [QLineF(left - 7, y - 7, left + 7, y + 7), QLineF(left - 7, y + 7, left + 7, y - 7)]
            )
            return
        painter.drawLine(QLineF(left - 8, y, right + 8, y))
        painter.setPen(pen(colour))
        hatches = np.arange(left + 14, right - 6, 9.0)
        frame.segments(painter, hatches, y, hatches - 5, y + 6 * down)
        painter.setBrush(QColor(colour))
        for x in {left, right}:
            painter.drawPolygon(
                [QPointF(x, y), QPointF(x - 5.5, y + 10 * down), QPointF(x + 5.5, y + 10 * down)]
            )

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        for position, control in reversed(self._in_view(frame)):
            first, last = (
                frame.point(control.station, control.elevation),
                frame.point(control.last, control.elevation),
            )
            centre = first.y() + (0 if control.kind is ControlKind.THROUGH else 4 * _down(control))
            if (
                abs(point.y() - centre) > GRIP_PIXELS
                or not first.x() - GRIP_PIXELS <= point.x() <= last.x() + GRIP_PIXELS
            ):
                continue
            item = Item(control.kind.value, position)
            if last.x() - first.x() > 3 * GRIP_PIXELS:
                for name, end in (("station", first), ("end", last)):
                    if abs(point.x() - end.x()) <= GRIP_PIXELS:
                        drag = partial(moved, item, (name,), False)
                        return self.commands.grip(item, "drag to move this end", _CURSORS.SizeHorCursor, drag)
            drag = partial(moved, item, ("station",) if control.end is None else ("station", "end"), True)
            how = "drag to move it; Shift keeps the station, Ctrl the elevation"
            return self.commands.grip(item, how, _CURSORS.SizeAllCursor, drag)
        return None


class TieInLayer(ConstraintLayer):
    """A short lever through an end of the road, at the grade to tie in at."""

    z = 56

    def _levers(self, frame: Frame) -> Iterator[tuple[str, float, QPointF, QPointF]]:
        """Each tie-in's key and grade, the road's end, and the handle."""
        document = self.state.document
        for key, index, inward in (("start_grade", 0, 1), ("end_grade", -1, -1)):
            grade = getattr(document.constraints, key)
            if grade is not None and document.profile:
                pvi = document.profile.pvis[index]
                end, angle = (
                    frame.point(pvi.station, pvi.elevation),
                    math.atan(grade * frame.y_scale / frame.x_scale),
                )
                if frame.rect.adjusted(-70, -70, 70, 70).contains(end):
                    yield (
                        key,
                        grade,
                        end,
                        end + QPointF(math.cos(angle), -math.sin(angle)) * inward * _TIE_IN_PIXELS,
                    )

    def paint(self, painter: QPainter, frame: Frame) -> None:
        colour = frame.colours.constraint
        for _, grade, end, handle in self._levers(frame):
            painter.setPen(pen(colour, 1.6, dashed=True))
            painter.drawLine(end + (end - handle) * 0.4, handle)
            draw_diamond(painter, frame, handle)
            label_near(painter, frame, handle, f"Tie-in {100 * grade:+.2f} %", 1)

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        for key, _, _, handle in self._levers(frame):
            if QLineF(point, handle).length() <= GRIP_PIXELS:
                return self.commands.grip(
                    Item(key), "drag to change the grade", _CURSORS.SizeVerCursor, partial(_tilted, key)
                )
        return None


def _tilted(key: str, at: Pointer) -> Document:
    index, inward = (0, 1) if key == "start_grade" else (-1, -1)
    end = at.document.design.pvis[index]
    run = inward * max(inward * (at.station - end.station), GRIP_PIXELS / at.frame.x_scale)
    return changed(at.document, Item(key), value=round((at.elevation - end.elevation) / run, 4))
