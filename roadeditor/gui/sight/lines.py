"""The lines of sight of a driver at the pointer."""

import math
from collections.abc import Iterable

from PySide6.QtCore import QLineF
from PySide6.QtGui import QColor, QPainter

from roadeditor.design.sight import SightLine, sight_lines
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.plot.view import ProfileView


class SightLines(Layer):
    """Each way, the eye's line or the headlights' beam, whichever gives less of what is owed."""

    z = 58

    def __init__(self, view: ProfileView) -> None:
        self._view, self._state = view, view.state
        self.lines: list[SightLine] = []
        self.visible = False
        for signal in (view.state.cursor_changed, view.state.solution_changed, view.state.dragging_changed):
            signal.connect(self._update)

    def set_visible(self, visible: bool) -> None:
        self.visible = visible
        self._update()
        self._view.refresh()

    def legend(self, frame: Frame) -> Iterable[Key]:
        yield Key("Line of sight", frame.colours.good)

    def paint(self, painter: QPainter, frame: Frame) -> None:
        unit = self._state.document.units.symbol
        for line in self.lines:
            colour = frame.colours.bad if line.short else frame.colours.good
            source, target = frame.point(*line.source), frame.point(*line.target)
            obstructed = math.isfinite(line.available)
            painter.setPen(pen(colour, 1.5))
            painter.setBrush(QColor(colour))
            painter.drawLine(QLineF(source, target))
            painter.drawEllipse(source, 2, 2)
            if obstructed:
                painter.drawLine(QLineF(target.x(), target.y() - 5, target.x(), target.y() + 5))
                text = f"{'sees' if line.kind == 'crest' else 'lights'} {line.available:.0f} {unit}"
                frame.label(painter, target, text, colour, across=1 if line.ahead else -1)

    def _update(self, *_: object) -> None:
        state, before = self._state, self.lines
        profile = state.solved or state.document.profile
        self.lines = []
        if self.visible and profile and state.cursor is not None and not state.dragging:
            lines = sight_lines(state.document, profile.road, state.cursor)
            ways = ([line for line in lines if line.ahead is ahead] for ahead in (True, False))
            self.lines = [min(way, key=lambda line: line.available / line.owed) for way in ways if way]
        for lines_drawn in (before, self.lines):
            if ends := [line.target[0] for line in lines_drawn]:
                self._view.refresh_stretch(min(ends), max(ends))
