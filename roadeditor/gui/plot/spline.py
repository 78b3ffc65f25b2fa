"""The initial design: its tangents and curves, and where it breaks the rules."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from roadeditor.design.checker import Finding
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.plot.marks import stamp
from roadeditor.gui.state import State
from roadeditor.gui.theme import faded
from roadeditor.model.values import Flags, Floats

_BADGE_PIXELS = 22


def on_tangent(finding: Finding) -> bool:
    return finding.rule.endswith("_grade")


def within(findings: Iterable[Finding], stations: Floats) -> Flags:
    """Which stations lie inside any of these findings."""
    starts, ends = np.sort(np.reshape([(f.start, f.end) for f in findings], (-1, 2)), axis=0).T
    return np.searchsorted(starts, stations) > np.searchsorted(ends, stations)


class SplineLayer(Layer):
    z = 30

    def __init__(self, state: State) -> None:
        self._state = state

    def paint(self, painter: QPainter, frame: Frame) -> None:
        profile, check, colours = self._state.document.profile, self._state.check, frame.colours
        if profile is None or check is None:
            return
        road = profile.road
        stations, elevations = frame.outline(road)
        painter.setPen(pen(colours.initial))
        frame.polyline(painter, stations, elevations)
        painter.setPen(pen(colours.initial, 1.6))
        frame.polyline(painter, road.stations, road.elevations)
        shown = [f for f in check.violations if f.end >= frame.start and f.start <= frame.end]
        if not shown:
            return
        # Wider than the solved road, so that it shows where the two lie together.
        painter.setPen(pen(colours.bad, 3.2))
        for t, z, findings in (
            (road.stations, road.elevations, filter(on_tangent, shown)),
            (stations, elevations, (f for f in shown if not on_tangent(f))),
        ):
            bad, x, y = within(findings, (t[:-1] + t[1:]) / 2), frame.x(t), frame.y(z)
            frame.segments(painter, x[:-1][bad], y[:-1][bad], x[1:][bad], y[1:][bad])
        self._badges(painter, frame, shown)

    def _badges(self, painter: QPainter, frame: Frame, findings: list[Finding]) -> None:
        """A sign by each violation, so that neither colour alone nor a short stretch has to show it."""
        road = self._state.document.design.road
        middles = np.array([(max(f.start, frame.start) + min(f.end, frame.end)) / 2 for f in findings])
        middles = np.clip(middles, road.stations[0], road.stations[-1])
        x = frame.x(middles)
        apart = np.unique(x // _BADGE_PIXELS, return_index=True)[1]
        # Labels go outside the bend, so the sign goes inside.
        sags = np.array([f.pvi is not None and road.grade_changes[f.pvi] > 0 for f in findings])
        y = frame.y(road.elevation_at(middles)) + np.where(sags, -17, 19)
        breaks = [i for i in apart if findings[i].start == findings[i].end]
        painter.setPen(pen(frame.colours.bad, 2))
        painter.setBrush(faded(frame.colours.bad, 0.2))
        for i in breaks:
            painter.drawEllipse(frame.point(middles[i], float(road.elevation_at(middles[i]))), 7, 7)
        stamp(painter, "violation", frame.colours, x[apart], y[apart])
        for i in apart:
            frame.reserve(QRectF(x[i] - 8, y[i] - 8, 16, 14))

    def legend(self, frame: Frame) -> Iterable[Key]:
        check, colours = self._state.check, frame.colours
        if check:
            yield Key("Initial design", colours.initial)
        if check and check.violations:
            yield Key(
                "Violation", colours.bad, lambda p, at: stamp(p, "violation", colours, [at.x()], [at.y()])
            )
