"""The initial design: its tangents and curves, and where it breaks the rules."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from roadeditor.design.checker import Finding
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.plot.marks import PIN_HEIGHT, stamp
from roadeditor.gui.state import State
from roadeditor.model.values import Flags, Floats

_BADGE_PIXELS = 22


def on_tangent(finding: Finding) -> bool:
    return finding.rule.endswith("_grade")


def within(findings: list[Finding], stations: Floats) -> Flags:
    """Which stations lie inside any of these findings."""
    starts, ends = np.array(sorted(f.start for f in findings)), np.array(sorted(f.end for f in findings))
    return starts.searchsorted(stations) > ends.searchsorted(stations)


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
        first, last = frame.station(frame.first - _BADGE_PIXELS), frame.station(frame.last + _BADGE_PIXELS)
        shown = [f for f in check.violations if f.end >= first and f.start <= last]
        if not shown:
            return
        # Wider than the solved road, so that it shows where the two lie together.
        painter.setPen(pen(colours.bad, 3.2))
        for t, z, findings in (
            (road.stations, road.elevations, [f for f in shown if on_tangent(f)]),
            (stations, elevations, [f for f in shown if not on_tangent(f)]),
        ):
            if findings:
                bad, x, y = within(findings, (t[:-1] + t[1:]) / 2), frame.x(t), frame.y(z)
                frame.segments(painter, x[:-1][bad], y[:-1][bad], x[1:][bad], y[1:][bad])
        self._badges(painter, frame, shown)

    def _badges(self, painter: QPainter, frame: Frame, findings: list[Finding]) -> None:
        """A sign by each violation, so that neither colour alone nor a short stretch has to show it."""
        road, pvis = self._state.document.design.road, self._state.document.design.pvis
        start, end = max(frame.start, road.stations[0]), min(frame.end, road.stations[-1])
        middles = np.array([(max(f.start, start) + min(f.end, end)) / 2 for f in findings])
        x, y = frame.x(middles).tolist(), frame.y(frame.height(road, middles)).tolist()
        painter.setPen(pen(frame.colours.bad, 2))
        places: dict[float, QPointF] = {}
        for finding, at in zip(findings, map(QPointF, x, y), strict=True):
            if finding.start == finding.end and at.x() // _BADGE_PIXELS not in places:
                painter.drawEllipse(at, 7, 7)
            # Labels go outside the bend, so the sign goes inside.
            sag = finding.pvi is not None and road.grade_changes[finding.pvi] > 0
            pin = PIN_HEIGHT if finding.pvi is not None and pvis[finding.pvi].pinned else 0
            places.setdefault(at.x() // _BADGE_PIXELS, at + QPointF(0, -17 - pin if sag else 19))
        stamp(
            painter,
            "violation",
            frame,
            [at.x() for at in places.values()],
            [at.y() for at in places.values()],
        )
        for at in places.values():
            frame.reserve(QRectF(at.x() - 8, at.y() - 8, 16, 14))

    def legend(self, frame: Frame) -> Iterable[Key]:
        check, colours = self._state.check, frame.colours
        if check:
            yield Key("Initial design", colours.initial)
        if check and check.violations:
            yield Key("Violation", colours.bad, lambda p, at: stamp(p, "violation", frame, at.x(), at.y()))
