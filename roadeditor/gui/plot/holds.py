"""The holds that the solved road does not reach."""

from collections.abc import Iterable

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter

from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.state import State
from roadeditor.model.wording import apart

_MOST_LABELS = 20


class MissedHoldLayer(Layer):
    """A line from each such PVI to where the solved road has it, with the distance."""

    z = 62

    def __init__(self, state: State) -> None:
        self._state = state

    def paint(self, painter: QPainter, frame: Frame) -> None:
        colour, unit = frame.colours.warning, self._state.document.units.symbol
        shown = [hold for hold in self._state.missed_holds if frame.start <= hold.station <= frame.end]
        for hold in shown:
            x = float(frame.x(hold.station))
            wanted, reached = frame.y([hold.wanted, hold.reached]).clip(frame.top - 9, frame.bottom + 9)
            painter.setPen(pen(colour, 1.6, dashed=True))
            painter.drawLine(QLineF(x, wanted, x, reached))
            painter.setPen(pen(colour, 2))
            painter.drawLine(QLineF(x - 6, reached, x + 6, reached))
            if len(shown) <= _MOST_LABELS:
                side = "high" if hold.wanted > hold.reached else "low"
                text, at = f"{apart(hold.miss, 0)} {unit} too {side}", QPointF(x, wanted)
                if not frame.label(painter, at, text, colour, 0, 1):
                    frame.label(painter, at, text, colour, 0, -1)

    def legend(self, frame: Frame) -> Iterable[Key]:
        if self._state.missed_holds:
            yield Key("Hold not reached", frame.colours.warning, "dashed")
