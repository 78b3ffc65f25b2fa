"""Symbols that are drawn once and then stamped, since a hundred antialiased shapes would take a frame."""

from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPolygonF

from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.theme import Colours, faded

Mark = Literal["pvi", "dot", "pin", "hold", "selected", "violation", "grip", "lock"]
PIN_HEIGHT = 15  # from its point to the middle of its head
_HALF = 24


def stamp(painter: QPainter, mark: Mark, frame: Frame, x: ArrayLike, y: ArrayLike) -> None:
    if not np.size(x):
        return
    image = _image(mark, frame.colours, painter.device().devicePixelRatioF())
    lefts, tops = np.atleast_1d(x) - _HALF, np.atleast_1d(y) - _HALF
    shown = frame.exposed(lefts, lefts + 2 * _HALF)
    for left, top in zip(lefts[shown].tolist(), tops[shown].tolist(), strict=True):
        painter.drawImage(QPointF(left, top), image)


@lru_cache(maxsize=64)
def _image(mark: Mark, colours: Colours, ratio: float) -> QImage:
    side = round(2 * _HALF * ratio)
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(_HALF, _HALF)
        _draw(painter, mark, colours)
    return image


def _draw(painter: QPainter, mark: Mark, colours: Colours) -> None:
    centre, paper = QPointF(), QColor(colours.plot)
    painter.setPen(pen(colours.initial, 1.8))
    painter.setBrush(paper)
    if mark == "pvi":
        painter.drawEllipse(centre, 4.2, 4.2)
    elif mark == "dot":
        painter.setPen(pen(colours.initial, 1.2))
        painter.drawEllipse(centre, 2.4, 2.4)
    elif mark == "hold":
        painter.setPen(pen(colours.text, 1.8))
        painter.drawLine(QLineF(-8, 0, 8, 0))
        painter.setBrush(QColor(colours.initial))
        painter.drawEllipse(centre, 4.2, 4.2)
    elif mark == "selected":
        painter.setPen(pen(colours.accent, 1.4))
        painter.setBrush(faded(colours.accent, 0.22))
        painter.drawEllipse(centre, 9, 9)
    elif mark == "grip":
        painter.setPen(pen(colours.accent, 1.5))
        painter.drawPolygon(QPolygonF([QPointF(-5, 0), QPointF(0, -5), QPointF(5, 0), QPointF(0, 5)]))
    elif mark == "pin":
        head = QPointF(0, -PIN_HEIGHT)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours.text))
        painter.drawEllipse(head, 6, 6)
        painter.drawPolygon(QPolygonF([head + QPointF(-5.4, 2.6), head + QPointF(5.4, 2.6), centre]))
        painter.drawEllipse(centre, 2.2, 2.2)
        painter.setBrush(paper)
        painter.drawEllipse(head, 2.3, 2.3)
    elif mark == "lock":
        painter.setPen(pen(colours.text, 1.3))
        painter.drawRoundedRect(QRectF(-2.5, -5, 5, 8), 2.5, 2.5)
        painter.fillRect(QRectF(-4.5, -1, 9, 6), QColor(colours.text))
    else:
        painter.setPen(pen(paper, 1))
        painter.setBrush(QColor(colours.bad))
        painter.drawPolygon(QPolygonF([QPointF(0, -8), QPointF(8, 6), QPointF(-8, 6)]))
        painter.setPen(pen(paper, 1.6))
        painter.drawLine(QLineF(0, -2.6, 0, 0.4))
        painter.drawPoint(QPointF(0, 3.4))
