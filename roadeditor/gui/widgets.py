"""Small parts that keep panels cheap during a drag, and users' text plain."""

import re
from collections.abc import Callable
from html import escape
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy, QToolTip, QWidget

W = TypeVar("W", bound=QWidget)


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows any markup in a user's text as it was typed."""
    return f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def without_flags(message: str) -> str:
    """A message may name the command line's flags in brackets, which mean nothing in the window."""
    return re.sub(r" \(--[^()]*\)", "", message)


def tipped(widget: W, tip: str) -> W:
    widget.setToolTip(tip)
    return widget


def paragraph(text: str = "", muted: bool = False) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    if muted:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


class Line(QWidget):
    """One line of plain text, cut short to fit. Unlike a QLabel's, a new text does not lay the window out."""

    def __init__(self, text: str = "", muted: bool = False, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._text, self._colour = text, ""
        self._role = QPalette.ColorRole.PlaceholderText if muted else QPalette.ColorRole.WindowText
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str, colour: str = "") -> None:
        if (text, colour) != (self._text, self._colour):
            self._text, self._colour = text, colour
            self.setAccessibleName(text)
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(40, self.fontMetrics().height() + 2)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.fontMetrics().horizontalAdvance(self._text) > self.width():
            QToolTip.showText(event.globalPos(), plain_tip(self._text), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(QColor(self._colour) if self._colour else self.palette().color(self._role))
            text = self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Throttle(QObject):
    """On `request`, `refresh` runs at once, then at most once an interval, and after the last."""

    def __init__(self, refresh: Callable[[], object], parent: QObject, milliseconds: int = 120) -> None:
        super().__init__(parent)
        self._refresh, self._wanted = refresh, False
        self._timer = QTimer(self, singleShot=True, interval=milliseconds)
        self._timer.timeout.connect(self._expired)

    def request(self) -> None:
        if self._timer.isActive():
            self._wanted = True
        else:
            self.now()

    def now(self) -> None:
        self._wanted = False
        self._timer.start()
        self._refresh()

    def _expired(self) -> None:
        if self._wanted:
            self.now()
