"""The legend, and the marks that follow the pointer."""

from collections.abc import Iterator

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter

from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.plot.view import ProfileView
from roadeditor.gui.theme import faded

_SAMPLE, _GAP, _MARGIN, _LONGEST = 22, 14, 8, 300


class LegendLayer(Layer):
    """One row along the top, which wraps if it must."""

    z = 90

    def __init__(self, view: ProfileView) -> None:
        self._view = view
        self._drawn: object = None
        self._picture = QImage()

    def keys(self, frame: Frame) -> list[Key]:
        return [key for layer in self._view.layers if layer.visible for key in layer.legend(frame)]

    def paint(self, painter: QPainter, frame: Frame) -> None:
        keys, ratio = self.keys(frame), painter.device().devicePixelRatioF()
        wanted = ([(key.text, key.colour) for key in keys], frame.left, frame.right, frame.colours, ratio)
        if wanted != self._drawn:
            whole = self._view.frame()  # the samples must be drawn outside the exposed stretch too
            self._drawn, self._picture = wanted, _picture(self.keys(whole), painter, whole, ratio)
        painter.drawImage(QPointF(), self._picture)


def _picture(keys: list[Key], like: QPainter, frame: Frame, ratio: float) -> QImage:
    boxes = list(_lay_out(keys, like.fontMetrics(), frame))
    bottom = boxes[-1][0].bottom() if boxes else 0
    image = QImage(
        round(frame.right * ratio), round(bottom * ratio) + 1, QImage.Format.Format_ARGB32_Premultiplied
    )
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setFont(like.font())
        painter.setRenderHints(like.renderHints())
        for key, (box, text) in zip(keys, boxes, strict=True):
            painter.fillRect(box.toRect(), faded(frame.colours.plot, 0.85))
            _sample(painter, key, QPointF(box.left() + _SAMPLE / 2 - 1, box.center().y()))
            painter.setPen(QColor(frame.colours.muted))
            painter.drawText(box.adjusted(_SAMPLE + 2, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
    return image


def _lay_out(keys: list[Key], metrics: QFontMetrics, frame: Frame) -> Iterator[tuple[QRectF, str]]:
    x, y, height = frame.left + _MARGIN, frame.top + 4, metrics.height() + 6
    for key in keys:
        text = metrics.elidedText(key.text, Qt.TextElideMode.ElideMiddle, _LONGEST)
        width = _SAMPLE + metrics.horizontalAdvance(text) + _GAP
        if x + width > frame.right and x > frame.left + _MARGIN:
            x, y = frame.left + _MARGIN, y + height
        yield QRectF(x, y, width, height), text
        x += width


def _sample(painter: QPainter, key: Key, at: QPointF) -> None:
    if callable(key.mark):
        painter.save()
        key.mark(painter, at)
        painter.restore()
    elif key.mark == "area":
        painter.fillRect(QRectF(at.x() - 7, at.y() - 5, 14, 10), faded(key.colour, 0.4))
    else:
        painter.setPen(pen(key.colour, 2, key.mark == "dashed"))
        painter.drawLine(QLineF(at.x() - 8, at.y(), at.x() + 8, at.y()))


class CursorLayer(Layer):
    """A hairline at the cursor's station, and the rectangle that selects PVIs."""

    z = 25

    def __init__(self, view: ProfileView) -> None:
        self._view = view
        self._station: float | None = None
        view.state.cursor_changed.connect(self._moved)

    def _moved(self) -> None:
        state = self._view.state
        if not state.dragging:
            for station in (self._station, state.cursor):
                if station is not None:
                    self._view.refresh_stretch(station, station, 2)
        self._station = state.cursor

    def paint(self, painter: QPainter, frame: Frame) -> None:
        state, lasso = self._view.state, self._view.lasso
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        if lasso:
            painter.setPen(pen(frame.colours.accent))
            painter.setBrush(faded(frame.colours.accent, 0.1))
            painter.drawRect(lasso)
        elif state.cursor is not None and not state.dragging:
            x = float(frame.x(state.cursor))
            painter.setPen(pen(frame.colours.border, 0))
            painter.drawLine(QLineF(x, frame.top, x, frame.bottom))
