"""Held grades on the plot."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter

from roadeditor.gui.constraints.items import Item, changed
from roadeditor.gui.constraints.layer import ConstraintLayer, draw_diamond
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import GRIP_PIXELS, Grip, Pointer
from roadeditor.model import Document, HeldGrade

# The line is lifted clear of the road and its PVIs.
_LIFT_PIXELS = 22.0


class GradeLayer(ConstraintLayer):
    """A line at the held grade, above the initial road, with a handle at each end that tilts it."""

    z = 56

    def _lines(self, frame: Frame) -> Iterator[tuple[Item, HeldGrade, list[float], list[float]]]:
        """Each held grade that is on the road, with the stations and elevations of its line's ends."""
        profile = self.state.document.profile
        for position, held in enumerate(self.state.document.constraints.grades):
            if profile is None:
                return
            start, end = max(held.start, profile.start), min(held.end, profile.end)
            if start < end and start <= frame.end and end >= frame.start:
                level = float(profile.road.elevation_at((start + end) / 2)) + _LIFT_PIXELS / frame.y_scale
                rise = held.grade * (end - start) / 2
                yield Item("grade", position), held, [start, end], [level - rise, level + rise]

    def paint(self, painter: QPainter, frame: Frame) -> None:
        for _, _, stations, elevations in self._lines(frame):
            painter.setPen(pen(frame.colours.constraint, 1.6, dashed=True))
            frame.polyline(painter, stations, elevations)
            for handle in filter(frame.rect.contains, map(frame.point, stations, elevations)):
                draw_diamond(painter, frame, handle)

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        for item, held, stations, elevations in self._lines(frame):
            for i, handle in enumerate(map(frame.point, stations, elevations)):
                if QLineF(point, handle).length() <= GRIP_PIXELS:
                    drag = partial(_tilted, item, held.grade, (stations[i] - stations[1 - i]) / 2)
                    return self.commands.grip(
                        item, "drag to change the grade", Qt.CursorShape.SizeVerCursor, drag
                    )
        return None


def _tilted(item: Item, grade: float, arm: float, at: Pointer) -> Document:
    return changed(at.document, item, grade=round(grade + at.rise / arm, 4))
