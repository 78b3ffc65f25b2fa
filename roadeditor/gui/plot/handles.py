"""The PVIs, tangents and curve ends, as things to drag."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QMenu

from roadeditor.gui.commands.editing import PviEditor
from roadeditor.gui.plot.frame import Frame
from roadeditor.gui.plot.layer import GRIP_PIXELS, Grip, Key, Layer, Pointer
from roadeditor.gui.plot.marks import PIN_HEIGHT, stamp
from roadeditor.model import Document, Profile, drags
from roadeditor.model.values import Floats, Indices

_TANGENT_PIXELS = 5
# A curve's grips stand at least this far from its PVI, so that a short curve, or none, can be pulled out.
_GRIP_OFFSET = 20
_MOST_WITH_GRIPS = 3


def _thinned(indices: Indices, x: Floats, pixels: float) -> Indices:
    if indices.size < 4:
        return indices
    return indices[np.unique(x[indices] // pixels, return_index=True)[1]]


class HandleLayer(Layer):
    z = 60

    def __init__(self, editor: PviEditor) -> None:
        self._editor, self._state = editor, editor.state

    def paint(self, painter: QPainter, frame: Frame) -> None:
        profile = self._state.document.profile
        if profile is None:
            return
        x, y, pinned = frame.x(profile.stations), frame.y(profile.elevations), profile.pinned
        seen = (x > frame.left - 9) & (x < frame.right + 9) & (y > frame.top - 9) & (y < frame.bottom + 25)
        selection = np.array(self._state.selection, dtype=np.intp)
        chosen = _thinned(selection[seen[selection]], x, 6)
        stamp(painter, "selected", frame, x[chosen], y[chosen])
        free, pins = np.flatnonzero(seen & ~pinned), _thinned(np.flatnonzero(seen & pinned), x, 6)
        pixels_each = np.ptp(x[seen]) / (seen.sum() - 1) if seen.sum() > 1 else np.inf
        if pixels_each > 4:
            stamp(painter, "pvi" if pixels_each > 18 else "dot", frame, x[free], y[free])
        holds = np.sort(np.array(profile.holds, dtype=np.intp))
        holds = _thinned(holds[seen[holds]], x, 6)
        stamp(painter, "hold", frame, x[holds], y[holds])
        stamp(painter, "pin", frame, x[pins], y[pins])
        for i in pins[:50]:
            frame.reserve(QRectF(x[i] - 6, y[i] - PIN_HEIGHT - 6, 12, PIN_HEIGHT + 6))
        if locked := [i for i, pvi in enumerate(profile.pvis) if pvi.locked]:
            locks = _thinned(np.array(locked), x, 10)
            stamp(painter, "lock", frame, x[locks] + 14, y[locks])
        grips = [at for *_, at in self._curve_grips(profile, frame)]
        stamp(painter, "grip", frame, [at.x() for at in grips], [at.y() for at in grips])

    def legend(self, frame: Frame) -> Iterable[Key]:
        colours = frame.colours
        if profile := self._state.document.profile:
            yield Key("PVI", colours.initial, lambda p, at: stamp(p, "pvi", frame, at.x(), at.y()))
            yield Key("Pin", colours.text, partial(_pin_sample, frame))
            if profile.holds:
                yield Key("Held", colours.text, lambda p, at: stamp(p, "hold", frame, at.x(), at.y()))

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        profile = self._state.document.profile
        if profile is None:
            return None
        dx, dy = frame.x(profile.stations) - point.x(), frame.y(profile.elevations) - point.y()
        distance = np.hypot(dx, dy)
        distance = np.where(profile.pinned, np.minimum(distance, np.hypot(dx, dy - PIN_HEIGHT)), distance)
        nearest = int(np.argmin(distance))
        for index, side, at in self._curve_grips(profile, frame):
            if np.hypot(at.x() - point.x(), at.y() - point.y()) <= min(GRIP_PIXELS - 2, distance[nearest]):
                return self._curve_grip(index, side)
        if distance[nearest] <= GRIP_PIXELS:
            return self._pvi_grip(nearest)
        return None

    def _curve_grips(self, profile: Profile, frame: Frame) -> Iterable[tuple[int, int, QPointF]]:
        selection, road = self._state.selection, profile.road
        for i in selection if len(selection) <= _MOST_WITH_GRIPS else ():
            if 0 < i < road.stations.size - 1:
                for side, half, grade in (
                    (-1, road.before[i], road.grades[i - 1]),
                    (1, road.after[i], road.grades[i]),
                ):
                    pixels_per_unit = np.hypot(frame.x_scale, grade * frame.y_scale)
                    run = max(half, _GRIP_OFFSET / pixels_per_unit)
                    # Where the neighbours are too close to leave room, zooming in brings the grips back.
                    if run <= max(half, abs(road.stations[i + side] - road.stations[i]) / 2):
                        yield (
                            i,
                            side,
                            frame.point(
                                road.stations[i] + side * run, road.elevations[i] + side * run * grade
                            ),
                        )

    def _curve_grip(self, index: int, side: int) -> Grip:
        return Grip(
            "Resize curve",
            "Drag to change the curve's length.",
            Qt.CursorShape.SizeHorCursor,
            drag=lambda at: replace(
                at.document, profile=drags.pull_curve_end(at.document.design, index, side, at.run)
            ),
            click=lambda _: None,
            double_click=lambda _: self._editor.open_dialog(index),
            menu=partial(self._menu, index),
        )

    def _pvi_grip(self, index: int) -> Grip:
        state = self._state

        def click(at: Pointer) -> None:
            state.select(set(state.selection) ^ {index} if at.shift or at.control else [index])

        return Grip(
            "Move PVI",
            "Drag to move. Shift keeps the station, Ctrl the elevation, both a grade. P pins, H releases.",
            drag=partial(self._drag_pvi, index),
            begin=lambda _: self._include(index),
            click=click,
            double_click=lambda _: self._editor.open_dialog(index),
            menu=partial(self._menu, index),
        )

    def _include(self, index: int) -> None:
        if index not in self._state.selection:
            self._state.select([index])

    def _menu(self, index: int, menu: QMenu) -> None:
        self._include(index)
        menu.addActions(self._editor.menu_actions)

    def _drag_pvi(self, index: int, at: Pointer) -> Document:
        # The PVI under the pointer goes last, which makes it the latest hold.
        document, moving = at.document, sorted(self._state.selection, key=lambda i: i == index)
        profile, snap = document.design, self._editor.snap(at.frame)
        pvi, run = profile.pvis[index], 0.0
        # A hand that moves straight up wavers by a pixel or two, which on a long road is tens of metres.
        if abs(at.run) * at.frame.x_scale > 2.5 and not (at.shift and not at.control):
            run = drags.free_run(profile, moving, snap.station(document, pvi.station + at.run) - pvi.station)
        if at.shift and at.control:
            moved = drags.move_along_grade(profile, moving, index, run, pvi.elevation + at.rise)
        else:
            rise = snap.elevation(document, pvi.station + run, pvi.elevation + at.rise) - pvi.elevation
            moved = drags.move_pvis(profile, moving, run, 0.0 if at.control else rise)
        return replace(document, profile=moved)


class TangentLayer(Layer):
    """Paints nothing. Its low `z` means that anything drawn over a tangent is hit first."""

    z = 31

    def __init__(self, editor: PviEditor) -> None:
        self._state = editor.state

    def hit(self, point: QPointF, frame: Frame) -> Grip | None:
        profile, station = self._state.document.profile, frame.station(point.x())
        if profile is None or not profile.start < station < profile.end:
            return None
        j = int(profile.road.tangent_at(station))
        grade, first = profile.road.grades[j], profile.pvis[j]
        miss = abs(frame.y(first.elevation + grade * (station - first.station)) - point.y())
        if miss > _TANGENT_PIXELS * np.hypot(1, grade * frame.y_scale / frame.x_scale):
            return None

        def drag(at: Pointer) -> Document:
            design, rise = at.document.design, round(float(at.rise - grade * at.run), 3)
            if at.shift and at.control:
                return replace(at.document, profile=drags.slide_tangent(design, j, rise))
            return replace(at.document, profile=drags.move_pvis(design, (j, j + 1), 0.0, round(at.rise, 3)))

        return Grip(
            "Move tangent",
            "Drag to raise or lower the tangent. Ctrl+Shift keeps every grade. Double-click adds a PVI.",
            Qt.CursorShape.SizeVerCursor,
            drag=drag,
            begin=lambda _: self._state.select((j, j + 1)),
            click=lambda _: self._state.select((j, j + 1)),
        )


def _pin_sample(frame: Frame, painter: QPainter, at: QPointF) -> None:
    painter.translate(at)
    painter.scale(0.7, 0.7)
    painter.translate(-at)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    stamp(painter, "pin", frame, at.x(), at.y() + 10)
