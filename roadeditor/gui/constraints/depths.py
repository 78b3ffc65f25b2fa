"""The limits on cut and fill, as lines that follow the ground."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from roadeditor.gui.constraints.items import Item, changed
from roadeditor.gui.constraints.layer import ConstraintLayer, tidy
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Grip, Pointer
from roadeditor.model import Document
from roadeditor.model.values import Floats
from roadeditor.model.wording import number

_SAMPLE_PIXELS = 3.0


class DepthLayer(ConstraintLayer):
    """Each line is dashed, with ticks on the side that the road must keep out of."""

    z = 22

    def _lines(self, frame: Frame) -> Iterator[tuple[Item, float, int, Floats, Floats]]:
        """Each limit, its depth, its side of the ground, and its line in pixels.

        The ground is sampled, so that a million points cost no more than a hundred.
        """
        document = self.state.document
        for key, side in (("max_cut", -1), ("max_fill", 1)):
            depth = getattr(document.constraints, key)
            if depth is not None and document.ground:
                x = np.arange(frame.left, frame.right + _SAMPLE_PIXELS, _SAMPLE_PIXELS)
                ground = document.ground.elevation_at(frame.start + (x - frame.left) / frame.x_scale)
                yield (
                    Item(key),
                    depth,
                    side,
                    x,
                    np.clip(frame.y(ground + side * depth), frame.top - 500, frame.bottom + 500),
                )

    def paint(self, painter: QPainter, frame: Frame) -> None:
        colour = frame.colours.constraint
        for item, depth, side, x, y in self._lines(frame):
            painter.setPen(pen(colour))
            dash = np.flatnonzero(np.arange(x.size - 1) % 4 < 2)
            frame.segments(painter, x[dash], y[dash], x[dash + 1], y[dash + 1])
            frame.segments(painter, x[1::8], y[1::8], x[1::8], y[1::8] - 4 * side)
            text = f"{item.kind.label} {number(depth)} {self.state.document.units.symbol}"
            shown = np.flatnonzero((y > frame.top) & (y < frame.bottom))
            for share in (0.15, 0.85, 0.5, 0.3, 0.7) if shown.size else ():
                i = shown[int(share * shown.size)]
                if frame.label(painter, QPointF(x[i], y[i]), text, colour, -side):
                    break

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        for item, depth, side, x, y in self._lines(frame):
            if np.any(np.hypot(x - point.x(), y - point.y()) <= 6):
                drag = partial(_deepened, item, depth, side)
                return self.commands.grip(
                    item, "drag up or down to change the limit", Qt.CursorShape.SizeVerCursor, drag
                )
        return None


def _deepened(item: Item, depth: float, side: int, at: Pointer) -> Document:
    return changed(at.document, item, value=max(0.0, tidy(depth + side * at.rise, at.frame.y_scale)))
