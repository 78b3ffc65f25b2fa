"""The backdrop: the grid, the ground, and the cut and fill between the ground and the road."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from roadeditor.gui.plot.axis import elevation_ticks, station_ticks
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.plot.roads import SolvedLayer
from roadeditor.gui.state import State
from roadeditor.gui.theme import faded
from roadeditor.model import Ground
from roadeditor.model.values import Floats

_SHADE = 0.3
_BLOCK = 64


class GridLayer(Layer):
    def __init__(self, state: State) -> None:
        self._state = state

    def paint(self, painter: QPainter, frame: Frame) -> None:
        document = self._state.document
        stationing = document.stationing
        x = frame.x(station_ticks(stationing, frame.start, frame.end, frame.rect.width())[1])
        y = frame.y(elevation_ticks(frame.low, frame.high, frame.rect.height())[1])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(pen(frame.colours.grid, 0))
        frame.segments(painter, x, frame.top, x, frame.bottom)
        frame.segments(painter, frame.left, y, frame.right, y)
        for (*_, back), ahead in zip(stationing.regions(), stationing.equations, strict=False):
            if frame.start <= ahead.internal <= frame.end:
                at, run = float(frame.x(ahead.internal)), ahead.internal - back.internal
                painter.setPen(pen(frame.colours.muted, dashed=True))
                painter.drawLine(QLineF(at, frame.top, at, frame.bottom))
                reached = stationing.write(back.ahead + (run if back.increasing else -run))
                text = f"{reached} back = {stationing.write(ahead.ahead)} ahead"
                frame.label(painter, QPointF(at, frame.bottom - 30), text, frame.colours.muted)
        if document.ground is None and document.profile is None:
            painter.setPen(QColor(frame.colours.muted))
            text = "Open a ground profile or a design, or drop its file here."
            painter.drawText(frame.rect, Qt.AlignmentFlag.AlignCenter, text)


def ground_segments(ground: Ground, start: float, end: float, columns: int) -> Floats:
    """Rows of station, elevation, station, elevation that draw the ground, however dense, without loss.

    Where points outnumber pixels, each column is one stroke from its lowest point to its highest.
    """
    first, last = np.searchsorted(ground.stations, (start, end))
    first, last = max(first - 1, 0), min(last + 1, ground.stations.size)
    t, z, joined = ground.stations[first:last], ground.elevations[first:last], ground.joined[first : last - 1]
    if t.size <= 2 * columns:
        return np.column_stack((t[:-1], z[:-1], t[1:], z[1:]))[joined]
    cuts = np.searchsorted(t, np.linspace(start, end, columns + 1))
    after_gaps = np.flatnonzero(~joined) + 1 if ground.gaps else cuts[:0]
    heads = np.unique(np.concatenate(([0], cuts[cuts < t.size], after_gaps)))
    middles = (t[heads] + t[np.append(heads[1:], t.size) - 1]) / 2
    strokes = np.column_stack(
        (middles, np.minimum.reduceat(z, heads), middles, np.maximum.reduceat(z, heads))
    )
    tails = heads[1:] - 1
    links = np.column_stack((middles[:-1], z[tails], middles[1:], z[tails + 1]))[joined[tails]]
    return np.concatenate((strokes, links))


def extremes(ground: Ground) -> Ground:
    """The ground with only the lowest and highest of every so many points, and the ends of its pieces."""
    size, gaps = ground.stations.size, np.array(ground.gaps, dtype=np.intp)
    whole = size - size % _BLOCK
    blocks, firsts = ground.elevations[:whole].reshape(-1, _BLOCK), np.arange(0, whole, _BLOCK)
    parts = (
        firsts + blocks.argmin(1),
        firsts + blocks.argmax(1),
        np.arange(whole - 1, size),
        gaps,
        gaps + 1,
        [0],
    )
    kept = np.unique(np.concatenate(parts))
    return Ground(ground.stations[kept], ground.elevations[kept], tuple(kept.searchsorted(gaps)))


class GroundLayer(Layer):
    def __init__(self, state: State) -> None:
        self._state = state
        self._thinned: tuple[Ground, Ground] | None = None

    def paint(self, painter: QPainter, frame: Frame) -> None:
        if ground := self._state.document.ground:
            columns = int(frame.rect.width() * painter.device().devicePixelRatioF()) + 1
            first, last = ground.stations.searchsorted((frame.start, frame.end))
            if last - first > 2 * _BLOCK * columns:
                if self._thinned is None or self._thinned[0] is not ground:
                    self._thinned = ground, extremes(ground)
                ground = self._thinned[1]
            t1, z1, t2, z2 = ground_segments(ground, frame.start, frame.end, columns).T
            painter.setPen(pen(frame.colours.ground))
            frame.segments(painter, frame.x(t1), frame.y(z1), frame.x(t2), frame.y(z2))

    def legend(self, frame: Frame) -> Iterable[Key]:
        if self._state.document.ground:
            yield Key("Ground", frame.colours.ground)


class EarthworkLayer(Layer):
    """Shades against the solved road, or the initial one while there is no other."""

    z = 10

    def __init__(self, state: State, solved: SolvedLayer) -> None:
        self._state, self._solved = state, solved

    def paint(self, painter: QPainter, frame: Frame) -> None:
        document = self._state.document
        ground, profile = document.ground, self._solved.profile() or document.profile
        if not ground or not profile:
            return
        start, end = max(ground.start, profile.start), min(ground.end, profile.end)
        first, last = max(frame.first, frame.point(start, 0).x()), min(frame.last, frame.point(end, 0).x())
        if first >= last:
            return
        x = np.arange(round(first), round(last))
        stations = frame.start + (x + (0.5 - frame.left)) / frame.x_scale
        road, earth = frame.y(frame.height(profile.road, stations)), frame.y(ground.elevation_at(stations))
        # Where there is no ground, NaN makes both comparisons false.
        for where, colour in ((earth < road, frame.colours.cut), (earth > road, frame.colours.fill)):
            frame.columns(painter, x[where], earth[where], road[where], faded(colour, _SHADE))

    def legend(self, frame: Frame) -> Iterable[Key]:
        if self._state.document.ground and self._state.document.profile:
            yield Key("Cut", frame.colours.cut, "area")
            yield Key("Fill", frame.colours.fill, "area")
