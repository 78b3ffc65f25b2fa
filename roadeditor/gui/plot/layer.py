"""How to paint in the profile view and offer things to drag there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QMenu

from roadeditor.gui.plot.frame import Frame
from roadeditor.model import Document

GRIP_PIXELS = 9.0


@dataclass(frozen=True)
class Pointer:
    """Where the pointer is, how far it has come since the press, and the document as it was at the press."""

    station: float
    elevation: float
    run: float
    rise: float
    shift: bool
    control: bool
    document: Document
    frame: Frame


@dataclass(frozen=True)
class Grip:
    """Something under the pointer. The view makes a drag one undo step, named `label`, and Esc abandons it.

    Attributes:
        tip: Shown in the status bar while the pointer is over it.
        drag: Returns the document for this position. If it raises InputError, the last good one stays.
        begin: Called when a press turns into a drag, as `click` is when it does not.
        menu: Adds this thing's own entries to the top of the context menu.
    """

    label: str
    tip: str = ""
    cursor: Qt.CursorShape = Qt.CursorShape.SizeAllCursor
    drag: Callable[[Pointer], Document] | None = None
    begin: Callable[[Pointer], object] | None = None
    click: Callable[[Pointer], object] | None = None
    double_click: Callable[[Pointer], object] | None = None
    menu: Callable[[QMenu], object] | None = None


@dataclass(frozen=True)
class Key:
    """An entry of the legend. `mark` may instead paint its own sample, centred on a point."""

    text: str
    colour: str
    mark: Literal["line", "dashed", "area"] | Callable[[QPainter, QPointF], object] = "line"


class Layer:
    """Override what is needed. The view repaints whenever the state or the theme changes.

    Higher `z` paints later and is hit first. Built in: grid and ground 0, cut and fill 10,
    tangents 30, solved road 40, overlays 45, PVIs 60, labels 70, grade band 80, legend 90.
    """

    z = 50
    visible = True

    def paint(self, painter: QPainter, frame: Frame) -> None:
        """Paint in pixels. The painter is clipped, antialiased, and restored afterwards."""

    def legend(self, frame: Frame) -> Iterable[Key]:
        return ()

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        return None
