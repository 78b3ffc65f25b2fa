"""Zones, locked stretches and every other constraint over a range, as bars along the foot of the plot."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QGuiApplication, QPainter

from roadeditor.gui.constraints.items import Item
from roadeditor.gui.constraints.layer import ConstraintLayer, moved
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Grip
from roadeditor.gui.theme import faded, mixed
from roadeditor.model import LockedStretch, Zone
from roadeditor.model.settings import Stretch, repeating

_MOST_ROWS, _END_PIXELS = 4, 6.0


class StretchLayer(ConstraintLayer):
    """A locked stretch is hatched. Bars that overlap stack."""

    z = 52

    def _bars(self, frame: Frame) -> Iterator[tuple[Item, Stretch, QRectF]]:
        stretches = [
            (Item(key, position), entry)
            for key, kind in repeating().items()
            if issubclass(kind.entry, Stretch)
            for position, entry in kind.entries(self.state.document).items()
        ]
        # The grade band takes the two lowest rows.
        height = QFontMetrics(QGuiApplication.font()).height() + 4
        reached = [-float("inf")] * _MOST_ROWS
        for item, stretch in sorted(stretches, key=lambda pair: pair[1].start):
            row = next((i for i, end in enumerate(reached) if end <= stretch.start), _MOST_ROWS - 1)
            reached[row] = stretch.end
            if stretch.end >= frame.start and stretch.start <= frame.end:
                span = frame.span(stretch.start, stretch.end, 8)
                yield (
                    item,
                    stretch,
                    QRectF(
                        span.left(),
                        frame.bottom - (3 + row) * (height + 2),
                        span.width(),
                        height,
                    ),
                )

    def paint(self, painter: QPainter, frame: Frame) -> None:
        colour, metrics = frame.colours.constraint, painter.fontMetrics()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for item, stretch, bar in self._bars(frame):
            painter.setPen(pen(faded(colour, 0.55), 1, dashed=True))
            painter.drawLines([QLineF(x, bar.top(), x, frame.top) for x in (bar.left(), bar.right())])
            tint = mixed(colour, frame.colours.plot, 0.13)
            painter.fillRect(bar, tint)
            if isinstance(stretch, Zone):
                speed = stretch.speed and f"{stretch.speed:g} {self.state.document.units.speed_symbol}"
                grade = stretch.max_grade and f"max {100 * stretch.max_grade:g} %"
                limits = ", ".join(part for part in (speed, grade) if part)
                texts = [f"Zone: {limits}", limits, "Zone"]
            elif isinstance(stretch, LockedStretch):
                painter.fillRect(bar, QBrush(faded(colour, 0.55), Qt.BrushStyle.BDiagPattern))
                texts = ["Locked stretch", "Locked"]
            else:
                limits = repeating()[item.key].text(stretch, self.state.document.units)
                texts = [f"{item.kind.label}: {limits}", f"{item.kind.label.split()[0]}: {limits}", limits]
                texts.append(item.kind.label)
            painter.setPen(pen(colour))
            painter.drawRect(bar)
            for x in (bar.left(), bar.right() - 2):
                painter.fillRect(QRectF(x, bar.top(), 3, bar.height()), QColor(colour))
            frame.reserve(bar)
            seen = bar.intersected(frame.rect)
            text = next((t for t in texts if metrics.horizontalAdvance(t) + 12 <= seen.width()), None)
            if text:
                width = metrics.horizontalAdvance(text) + 6
                box = QRectF(seen.center().x() - width / 2, bar.top() + 1, width, bar.height() - 1)
                painter.fillRect(box, tint)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            else:
                beside = QPointF(bar.right() + metrics.horizontalAdvance(texts[-1]) / 2 + 6, bar.center().y())
                frame.label(painter, beside, texts[-1], colour, 0)

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        near = [
            (item, bar)
            for item, _, bar in self._bars(frame)
            if bar.adjusted(-_END_PIXELS, 0, _END_PIXELS, 0).contains(point)
        ]
        if not near:
            return None
        item, bar = max(near, key=lambda pair: pair[1].contains(point))
        inside = min(_END_PIXELS, bar.width() / 4)
        if bar.left() + inside < point.x() < bar.right() - inside:
            drag = partial(moved, item, ("start", "end"), False)
            return self.commands.grip(item, "drag to slide it", Qt.CursorShape.OpenHandCursor, drag)
        drag = partial(moved, item, ("start" if point.x() < bar.center().x() else "end",), False)
        return self.commands.grip(item, "drag to move this end", Qt.CursorShape.SizeHorCursor, drag)
