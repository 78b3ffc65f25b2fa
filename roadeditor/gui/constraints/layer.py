"""What the constraints' layers share."""

import math

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from roadeditor.gui.constraints.commands import Commands
from roadeditor.gui.constraints.items import Item, changed, values
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Layer, Pointer
from roadeditor.model import Document


class ConstraintLayer(Layer):
    def __init__(self, commands: Commands) -> None:
        self.commands, self.state = commands, commands.state


def label_near(painter: QPainter, frame: Frame, at: QPointF, text: str, side: int) -> None:
    """Write in the nearest free room above or below a point, trying `side` first."""
    for distance in (4, 20, 36):
        for way in (side, -side):
            if frame.label(painter, at + QPointF(0, way * distance), text, frame.colours.constraint, way):
                return


def draw_diamond(painter: QPainter, frame: Frame, at: QPointF) -> None:
    """The handle that tilts a grade."""
    painter.setPen(pen(frame.colours.constraint, 1.6))
    painter.setBrush(QColor(frame.colours.plot))
    painter.drawPolygon([at + QPointF(x, y) for x, y in ((-6, 0), (0, -6), (6, 0), (0, 6))])


def tidy(value: float, pixels_per_unit: float) -> float:
    """Rounded to about the size of one pixel."""
    return round(value, min(3, math.ceil(math.log10(pixels_per_unit))))


def moved(item: Item, stations: tuple[str, ...], lift: bool, at: Pointer) -> Document:
    """Move these stations of a constraint by the pointer's run, and if `lift` its elevation by the rise."""
    old, changes = values(at.document, item), {}
    # A hand that means to move straight up wavers by a pixel or two.
    if not (lift and (at.shift or abs(at.run) * at.frame.x_scale <= 2.5)):
        shown = at.document.stationing.displayed(old[stations[0]])
        run = tidy(shown + at.run, at.frame.x_scale) - shown
        changes = {name: round(old[name] + run, 9) for name in stations}
    if lift and not at.control:
        changes["elevation"] = tidy(old["elevation"] + at.rise, at.frame.y_scale)
    return changed(at.document, item, **changes)
