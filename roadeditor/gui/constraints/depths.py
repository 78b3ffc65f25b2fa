"""The limits on cut and fill, and the edges of depth ranges, as lines that follow the ground."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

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


class _Edge(NamedTuple):
    """`field` holds the line's `height` above the ground, times `sign`. The road keeps off its `side`."""

    item: Item
    field: str
    sign: int
    height: float
    side: int
    start: float = -np.inf
    end: float = np.inf


def _edges(document: Document) -> Iterator[_Edge]:
    for key, side in (("max_cut", -1), ("max_fill", 1)):
        if (depth := getattr(document.constraints, key)) is not None:
            yield _Edge(Item(key), "value", side, side * depth, side)
    for position, band in enumerate(document.constraints.depths):
        for field, side in (("low", -1), ("high", 1)):
            if (height := getattr(band, field)) is not None:
                yield _Edge(Item("depth", position), field, 1, height, side, band.start, band.end)


class DepthLayer(ConstraintLayer):
    """Each line is dashed, with ticks on the side that the road must keep out of."""

    z = 22

    def _lines(self, frame: Frame) -> Iterator[tuple[_Edge, Floats, Floats]]:
        """In pixels. The ground is sampled, so that a million points cost no more than a hundred."""
        document = self.state.document
        edges = [edge for edge in _edges(document) if edge.start <= frame.end and edge.end >= frame.start]
        if edges and document.ground:
            x = np.arange(frame.left, frame.right + _SAMPLE_PIXELS, _SAMPLE_PIXELS)
            stations = frame.start + (x - frame.left) / frame.x_scale
            ground = document.ground.elevation_at(stations)
            for edge in edges:
                inside = (stations >= edge.start) & (stations <= edge.end)
                y = frame.y(ground[inside] + edge.height)
                yield edge, x[inside], np.clip(y, frame.top - 500, frame.bottom + 500)

    def paint(self, painter: QPainter, frame: Frame) -> None:
        colour = frame.colours.constraint
        for edge, x, y in self._lines(frame):
            painter.setPen(pen(colour))
            dash = np.flatnonzero(np.arange(x.size - 1) % 4 < 2)
            frame.segments(painter, x[dash], y[dash], x[dash + 1], y[dash + 1])
            frame.segments(painter, x[1::8], y[1::8], x[1::8], y[1::8] - 4 * edge.side)
            if edge.field != "value":
                # A band's values are on its bar.
                continue
            text = f"{edge.item.kind.label} {number(abs(edge.height))} {self.state.document.units.symbol}"
            shown = np.flatnonzero((y > frame.top) & (y < frame.bottom))
            for share in (0.15, 0.85, 0.5, 0.3, 0.7) if shown.size else ():
                i = shown[int(share * shown.size)]
                if frame.label(painter, QPointF(x[i], y[i]), text, colour, -edge.side):
                    break

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        near = [
            (distance, edge)
            for edge, x, y in self._lines(frame)
            if (distance := np.fmin.reduce(np.hypot(x - point.x(), y - point.y()), initial=np.inf)) <= 6
        ]
        if not near:
            return None
        edge = min(near, key=lambda pair: pair[0])[1]
        how = "drag up or down to change the limit"
        return self.commands.grip(edge.item, how, Qt.CursorShape.SizeVerCursor, partial(_moved, edge))


def _moved(edge: _Edge, at: Pointer) -> Document:
    value = edge.sign * tidy(edge.height + at.rise, at.frame.y_scale)
    return changed(
        at.document, edge.item, **{edge.field: max(0.0, value) if edge.field == "value" else value}
    )
