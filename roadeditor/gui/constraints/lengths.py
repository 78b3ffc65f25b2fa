"""The least curve and the least tangent, as rulers at the plot's horizontal scale."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QGuiApplication, QPainter

from roadeditor.gui.constraints.items import Item, changed
from roadeditor.gui.constraints.layer import ConstraintLayer, tidy
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import GRIP_PIXELS, Grip, Pointer
from roadeditor.model import Document
from roadeditor.model.wording import number


class LengthLayer(ConstraintLayer):
    """The rulers run left from the plot's right edge, and their free ends can be dragged."""

    z = 54

    def _rulers(self, frame: Frame) -> Iterator[tuple[Item, float, QLineF]]:
        """Each limit, its length, and its line from the fixed end to the handle."""
        document, pitch = self.state.document, QFontMetrics(QGuiApplication.font()).height() + 4
        y = frame.top + pitch
        for key, length in (("min_curve", document.min_curve), ("min_tangent", document.min_tangent)):
            if length:
                y += pitch
                right = frame.right - 12
                yield (
                    Item(key),
                    length,
                    QLineF(right, y, max(right - length * frame.x_scale, frame.left - 20), y),
                )

    def paint(self, painter: QPainter, frame: Frame) -> None:
        colour = frame.colours.constraint
        for item, length, line in self._rulers(frame):
            painter.setPen(pen(colour, 1.6))
            painter.drawLines(
                [line, *(QLineF(x, line.y1() - 4, x, line.y1() + 4) for x in (line.x1(), line.x2()))]
            )
            text = f"{item.kind.label} {number(length)} {self.state.document.units.symbol}"
            if not frame.label(painter, line.p2() + QPointF(8, 0), text, colour, 0, -1):
                frame.label(painter, line.p1(), text, colour, 0, -1)
            frame.reserve(QRectF(line.x2(), line.y1() - 4, line.length(), 8))

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        for item, length, line in self._rulers(frame):
            if abs(point.y() - line.y1()) <= 6 and line.x2() - GRIP_PIXELS <= point.x() <= line.x1() + 3:
                drag = partial(_lengthened, item, length)
                return self.commands.grip(
                    item, "drag to change the length", Qt.CursorShape.SizeHorCursor, drag
                )
        return None


def _lengthened(item: Item, length: float, at: Pointer) -> Document:
    return changed(at.document, item, value=max(0.0, tidy(length - at.run, at.frame.x_scale)))
