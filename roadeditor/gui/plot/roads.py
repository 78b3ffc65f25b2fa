"""The solved road, and other roads laid over it."""

from collections.abc import Iterable

from PySide6.QtGui import QPainter

from roadeditor.design.solving.solve import Progress, Verdict, with_elevations
from roadeditor.gui.plot.frame import Frame, pen
from roadeditor.gui.plot.layer import Key, Layer
from roadeditor.gui.plot.view import Overlay, ProfileView
from roadeditor.gui.state import State
from roadeditor.gui.theme import faded
from roadeditor.model import InputError, Profile


class SolvedLayer(Layer):
    """The solved road with its tangents and curve ends, or the iterate of a solve that is under way."""

    z = 40

    def __init__(self, state: State) -> None:
        self._state = state
        self._iterate: tuple[Progress, Profile] | None = None

    def profile(self) -> Profile | None:
        state = self._state
        if state.progress and state.progress_document:
            if self._iterate is None or self._iterate[0] is not state.progress:
                try:
                    profile = with_elevations(state.progress_document, state.progress.elevations)
                except InputError:
                    return None  # on an infeasible design, some methods stray beyond any elevation
                self._iterate = state.progress, profile
            return self._iterate[1]
        return state.solution.profile if state.solution else None

    def paint(self, painter: QPainter, frame: Frame) -> None:
        profile, colour = self.profile(), frame.colours.solved
        if profile is None:
            return
        road = profile.road
        wide = road.lengths * frame.x_scale > 24
        if profile is not self._state.document.profile and wide.any():
            painter.setPen(pen(faded(colour, 0.45)))
            frame.polyline(painter, road.stations, road.elevations)
        painter.setPen(pen(colour, 1.0 if self._state.progress else 2.2))
        frame.polyline(painter, *frame.outline(road))
        painter.setPen(pen(colour))
        for ends in (road.curve_starts[wide], road.curve_ends[wide]) if wide.any() else ():
            x, y = frame.x(ends), frame.y(frame.height(road, ends))
            frame.segments(painter, x, y - 4, x, y + 4)

    def legend(self, frame: Frame) -> Iterable[Key]:
        state = self._state
        if state.progress and not state.dragging:
            yield Key("Converging", frame.colours.solved)
        elif state.solution and state.solution.profile:
            own = state.solution.verdict is Verdict.COMPLIANT and not state.dragging
            yield Key(state.offer_label or ("Finished road" if own else "Solved road"), frame.colours.solved)


class OverlayLayer(Layer):
    z = 45

    def __init__(self, view: ProfileView) -> None:
        self._overlays = view.overlays

    def _coloured(self, frame: Frame) -> Iterable[tuple[Overlay, str]]:
        series = frame.colours.series
        return ((o, o.colour or series[i % len(series)]) for i, o in enumerate(self._overlays.values()))

    def paint(self, painter: QPainter, frame: Frame) -> None:
        for overlay, colour in self._coloured(frame):
            painter.setPen(pen(colour, 1.8, overlay.dashed))
            frame.polyline(painter, *frame.outline(overlay.profile.road))

    def legend(self, frame: Frame) -> Iterable[Key]:
        for overlay, colour in self._coloured(frame):
            if overlay.label:
                yield Key(overlay.label, colour, "dashed" if overlay.dashed else "line")
