"""Layers that an edit seldom changes, kept as one picture."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter

from roadeditor.gui.plot.frame import Frame
from roadeditor.gui.plot.layer import Key, Layer


class Backdrop(Layer):
    """`sources` returns the objects that the layers draw from, which are compared by identity."""

    z = 0

    def __init__(self, layers: Sequence[Layer], sources: Callable[[], tuple[object, ...]]) -> None:
        self._layers, self._sources = layers, sources
        self._view: object = None
        self._drawn: tuple[object, ...] = ()
        self._picture: QImage | None = None

    def paint(self, painter: QPainter, frame: Frame) -> None:
        ratio, sources = painter.device().devicePixelRatioF(), self._sources()
        view = (frame.key, frame.colours, ratio)
        if view != self._view or any(a is not b for a, b in zip(sources, self._drawn, strict=True)):
            # During a pan every frame differs, so cache a picture only once the view repeats.
            self._view, self._drawn, self._picture = view, sources, None
            self._paint_layers(painter, frame)
            return
        if self._picture is None:
            size = (frame.rect.bottomRight() * ratio).toPoint()
            self._picture = QImage(size.x() + 1, size.y() + 1, QImage.Format.Format_RGB32)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(frame.colours.plot))
            with QPainter(self._picture) as own:
                own.setFont(painter.font())
                own.setRenderHints(painter.renderHints())
                ranges = [[frame.start, frame.end], [frame.low, frame.high]]
                self._paint_layers(own, Frame(frame.rect, ranges, frame.colours))
        painter.drawImage(QPointF(), self._picture)

    def legend(self, frame: Frame) -> Iterable[Key]:
        return [key for layer in reversed(self._layers) for key in layer.legend(frame)]

    def _paint_layers(self, painter: QPainter, frame: Frame) -> None:
        for layer in self._layers:
            painter.save()
            layer.paint(painter, frame)
            painter.restore()
