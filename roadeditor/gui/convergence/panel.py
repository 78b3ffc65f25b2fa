"""The Convergence panel: the live plot, and the controls of Replay."""

from collections.abc import Callable
from itertools import groupby

import numpy as np
from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QSlider, QToolButton, QVBoxLayout, QWidget

from roadeditor.design.solving.solve import Progress, Verdict
from roadeditor.gui.context import AppContext
from roadeditor.gui.convergence.chart import Chart, Curve
from roadeditor.gui.convergence.replay import Replay
from roadeditor.gui.widgets import Line, Throttle, paragraph, plain_tip
from roadeditor.model.wording import counted, duration


class ConvergencePanel(QWidget):
    def __init__(self, context: AppContext, replay: Replay, compare: Callable[[], object]) -> None:
        super().__init__()
        self._state, self._theme, self._replay = context.state, context.theme, replay
        self._reports: list[tuple[int, float, str]] = []  # of the solve under way
        self.headline, self.stages = Line(), paragraph(muted=True)
        # A height that followed the text would lay the window out again on every frame of a drag.
        self.stages.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.stages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.stages.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.chart = Chart(context.theme)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Iteration")
        self.slider.setToolTip("Scrub through the iterations")
        self.slider.valueChanged.connect(replay.go_to)
        self.back = _button("Previous iteration", lambda: replay.step(-1), repeats=True)
        self.play = _button("Replay the solve", lambda: replay.pause() if replay.playing else replay.play())
        self.forward = _button("Next iteration", lambda: replay.step(1), repeats=True)
        self.end = _button("End the replay", replay.close)
        self.compare = _button("Run several methods on this road, side by side", compare)
        self.compare.setText("Compare…")
        controls = QHBoxLayout()
        controls.setSpacing(0)
        for control in self.back, self.play, self.forward, self.slider, self.end, self.compare:
            controls.addWidget(control)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 2)
        layout.setSpacing(2)
        layout.addWidget(self.headline)
        layout.addWidget(self.stages)
        layout.addWidget(self.chart, 1)
        layout.addLayout(controls)

        self._throttle = Throttle(self._refresh, self, 100)
        self._playing = False
        self._load_icons()
        context.theme.changed.connect(self._load_icons)
        replay.changed.connect(self._request)
        context.state.solution_changed.connect(self._request)
        context.state.progressed.connect(self._progressed)

    def sizeHint(self) -> QSize:
        return QSize(300, 220)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _load_icons(self) -> None:
        self.back.setIcon(self._theme.icon("mdi6.step-backward"))
        self.play.setIcon(self._theme.icon("mdi6.pause" if self._playing else "mdi6.play"))
        self.forward.setIcon(self._theme.icon("mdi6.step-forward"))
        self.end.setIcon(self._theme.icon("mdi6.close"))

    def _progressed(self, progress: Progress) -> None:
        if self._reports and progress.iteration < self._reports[-1][0]:
            self._reports.clear()
        if not self._reports or progress.iteration > self._reports[-1][0]:
            self._reports.append((progress.iteration, progress.proximity, progress.stage))
        self._request()

    def _request(self) -> None:
        if self._state.progress is None:
            self._reports.clear()
        if self._state.dragging:
            self._throttle.request()
        else:
            self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        progress, frame = self._state.progress, self._replay.frame
        if progress and self._reports and not self._state.dragging:
            self._show_running(progress)
        else:
            self._show_finished()
        if frame:
            self.headline.setText(
                f"Iteration {frame.iteration:,} · d(x) {frame.proximity:.2g} · {frame.stage}"
            )
        self.chart.mark((frame.iteration, frame.proximity) if frame else None)
        self._show_controls()

    def _show_running(self, progress: Progress) -> None:
        self.stages.clear()
        iterations, proximity, names = zip((0, 1.0, ""), *self._reports, strict=True)
        stages: list[tuple[str, int, int]] = []
        for name, before, last in zip(names[1:], iterations, iterations[1:], strict=False):
            first = stages.pop()[1] if stages and stages[-1][0] == name else before
            stages.append((name, first, last))
        self.chart.plot([Curve(np.array(iterations, dtype=float), np.array(proximity))], stages)
        self.headline.setText(
            f"{counted(progress.iteration, 'iteration')} · {duration(progress.seconds)} · {progress.stage}…"
        )

    def _show_finished(self) -> None:
        state, history = self._state, self._replay.history
        solution = state.solution
        waiting = state.solving and not state.dragging
        if solution and history:
            self.chart.plot([Curve(history.iterations, history.proximity)], history.stages)
            seconds = sum(stage.seconds for stage in solution.stages)
            text = f"{counted(history.length, 'iteration')} · {duration(seconds)}"
        else:
            self.chart.plot([], note=self._why_empty())
            text = ""
        self.headline.setText(f"Solving with {state.document.method}…" if waiting else text)
        names = (name for name, _ in groupby(stage.name for stage in solution.stages)) if solution else ()
        self.stages.setText("" if waiting or not history else " → ".join(names))
        self.stages.setToolTip(plain_tip(solution.summary) if solution and solution.stages else "")

    def _why_empty(self) -> str:
        state = self._state
        if state.document.profile is None:
            return "There is no design to solve yet."
        if state.solution is None:
            return state.failure or "A method is compiled once, on first use, in up to half a minute."
        if state.solution.verdict is Verdict.COMPLIANT:
            return "The design complies, so there is nothing to solve."
        return f"No iterations to plot: {state.solution.summary}."

    def _show_controls(self) -> None:
        replay = self._replay
        usable = bool(replay.history)
        for control in self.back, self.play, self.forward, self.slider:
            control.setEnabled(usable)
        self.end.setEnabled(replay.position is not None)
        if not self._state.dragging:
            with QSignalBlocker(self.slider):
                self.slider.setMaximum(len(replay.history.kept) - 1 if usable else 0)
                self.slider.setValue(self.slider.maximum() if replay.position is None else replay.position)
        if self._playing != replay.playing:
            self._playing = replay.playing
            self._load_icons()


def _button(tip: str, run: Callable[[], object], repeats: bool = False) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setAutoRepeat(repeats)
    button.clicked.connect(lambda: run())
    return button
