"""Keeps a drag's frames cheap: one paint for each move, and only of the stretch that changed."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer

from roadeditor.gui.state import State
from roadeditor.model import Profile

# An edit waits for its solve, so that both fit in one paint: longer if the last solve ended in that time.
_SHORT_WAIT_MS, _LONG_WAIT_MS = 10, 40
# When the drag pauses, one full repaint corrects any label that moved outside the stretch.
_SETTLE_MS = 150
# An exact solver moves the whole road by a trace. Changes under these wait for that full repaint.
_LEAST_RISE, _LEAST_RUN = 5e-4, 0.02


def changed_stretch(old: Profile, new: Profile) -> list[float]:
    """The first and last station between which two roads with as many PVIs differ, or nothing."""
    a, b = old.road, new.road
    moved = (a.stations != b.stations) | (np.abs(a.elevations - b.elevations) > _LEAST_RISE)
    resized = np.abs(a.before - b.before) + np.abs(a.after - b.after) > _LEAST_RUN
    changed = np.flatnonzero(moved | resized)
    if not changed.size:
        return []
    near = slice(max(changed[0] - 1, 0), changed[-1] + 2)
    return [
        min(a.curve_starts[near].min(), b.curve_starts[near].min()),
        max(a.curve_ends[near].max(), b.curve_ends[near].max()),
    ]


class Repainter(QObject):
    def __init__(
        self,
        state: State,
        whole: Callable[[], None],
        stretch: Callable[[float, float], None],
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._state, self._whole, self._stretch = state, whole, stretch
        self._setting: object = None
        self._solution: object = None
        self._roads: list[Profile] = []
        self._wait = QTimer(self, singleShot=True)
        self._wait.setTimerType(Qt.TimerType.PreciseTimer)
        self._wait.timeout.connect(self._repaint)
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(whole)
        # Every change of the document is followed by this signal.
        state.solution_changed.connect(self._changed)
        state.dragging_changed.connect(self._repaint)
        state.progressed.connect(self._repaint)

    def _changed(self) -> None:
        state, solution = self._state, self._state.solution
        # A new road is painted at once, even if the pointer has moved on and the next solve is under way.
        if not (state.dragging and state.solving) or solution is not self._solution:
            self._repaint()
        elif not self._wait.isActive():
            quick = solution is not None and 1000 * solution.seconds < _LONG_WAIT_MS
            self._wait.start(_LONG_WAIT_MS if quick else _SHORT_WAIT_MS)

    def _repaint(self) -> None:
        self._wait.stop()
        state, document = self._state, self._state.document
        roads = [road for road in (document.profile, state.solution and state.solution.profile) if road]
        setting = (
            [len(road.pvis) for road in roads],
            document.constraints,
            document.criteria,
            state.check and state.check.compliant,
            state.solution and state.solution.verdict,
            state.progress,
            bool(state.missed_holds),
            state.dragging,
        )
        if state.dragging and setting == self._setting and not state.progress:
            ends = [end for pair in zip(self._roads, roads, strict=True) for end in changed_stretch(*pair)]
            if ends:
                self._stretch(min(ends), max(ends))
            self._settle.start()
        else:
            self._whole()
        self._setting, self._roads, self._solution = setting, roads, state.solution
