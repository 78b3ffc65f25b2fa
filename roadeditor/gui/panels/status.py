"""The status bar: hints and messages, the work under way, and the readout under the cursor."""

import math

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from roadeditor.design.resurfacing.job import thin_ranges
from roadeditor.design.resurfacing.materials import depth_words
from roadeditor.gui.context import AppContext
from roadeditor.gui.plot.labels import signed_percent
from roadeditor.gui.state import State
from roadeditor.gui.tasks import Task
from roadeditor.gui.widgets import Line, Throttle, tipped

_IDLE_HINT = "Drag a PVI, or double-click to add one. F1 lists the shortcuts."
_MESSAGE_MS = 8000


def readout(state: State) -> str:
    document, station = state.document, state.cursor
    if station is None:
        return ""
    unit, parts = document.units.symbol, [document.stationing.label(station)]
    ground = float(document.ground.elevation_at(station)) if document.ground else math.nan
    if not math.isnan(ground):
        parts.append(f"Ground {ground:.3f} {unit}")
    profile = state.solved or document.profile
    if profile and profile.start <= station <= profile.end:
        road = float(profile.road.elevation_at(station))
        parts.append(f"{'Initial' if profile is document.profile else 'Solved'} {road:.3f} {unit}")
        parts.append(f"{signed_percent(float(profile.road.grade_at(station)))} %")
        if not math.isnan(ground) and any(start <= station <= end for start, end in thin_ranges(document)):
            parts.append(
                f"{'Milling' if road < ground else 'Overlay'} {depth_words(document, abs(road - ground))}"
            )
        elif not math.isnan(ground):
            parts.append(f"{'Cut' if road < ground else 'Fill'} {abs(road - ground):.2f} {unit}")
    return "   ".join(parts)


class StatusBar(QStatusBar):
    def __init__(self, context: AppContext) -> None:
        super().__init__(sizeGripEnabled=False)
        self._context, self._hint, self._work = context, "", ""
        self._message: tuple[str, bool] | None = None
        self.line, self.readout, self.scale = Line(muted=True), Line(), Line(muted=True)
        self.bar = tipped(QProgressBar(textVisible=False), "Work under way. Stop, or Esc, ends it")
        self.bar.setFixedSize(140, 12)
        measure = self.fontMetrics().horizontalAdvance
        self.readout.setFixedWidth(
            measure("10+000.00   Ground 1000.000 m   Solved 1000.000 m   +10.00 %   Overlay 100 mm")
        )
        self.scale.setFixedWidth(measure("V:H 1000:1 fixed"))
        self.scale.setToolTip("Vertical exaggeration. The View menu fixes it")
        self.setContentsMargins(8, 0, 4, 0)
        self.addPermanentWidget(self.bar)
        self.addPermanentWidget(self.line, 1)
        self.addPermanentWidget(self.readout)
        self.addPermanentWidget(self.scale)
        self.bar.hide()
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._expiry.timeout.connect(self._clear)
        self._slowly = Throttle(self._read, self, 100)
        context.messaged.connect(self._say)
        context.task_added.connect(self._watch)
        context.view.hinted.connect(self._set_hint)
        context.state.document_changed.connect(self._clear)
        for signal in (
            context.state.cursor_changed,
            context.state.solution_changed,
            context.view.range_changed,
        ):
            signal.connect(self._slowly.request)
        self._show()

    def _watch(self, task: Task) -> None:
        task.running_changed.connect(self._tasks_changed)
        task.progressed.connect(self._progressed)

    def _tasks_changed(self) -> None:
        self._progressed(None, "")

    def _progressed(self, fraction: float | None, text: str) -> None:
        labels = ", ".join(task.label for task in self._context.tasks if task.label and task.running)
        self._work = f"{labels}… {text}" if labels else ""
        self.bar.setVisible(bool(labels))
        self.bar.setMaximum(0 if labels and fraction is None else 1000)
        self.bar.setValue(round(1000 * (fraction or 0)))
        self._show()

    def _say(self, text: str, problem: bool) -> None:
        self._message = " ".join(text.split()), problem
        self._expiry.start()
        self._show()

    def _clear(self) -> None:
        self._message = None
        self._show()

    def _set_hint(self, text: str) -> None:
        self._hint = text
        self._show()

    def _show(self) -> None:
        colours = self._context.theme.colours
        text, problem = self._message or ("", False)
        if problem:
            self.line.setText(f"⚠ {text}", colours.bad)
        elif self._work or text:
            self.line.setText(self._work or text, colours.text)
        else:
            self.line.setText(self._hint or (_IDLE_HINT if self._context.state.document.profile else ""))

    def _read(self) -> None:
        view = self._context.view
        frame = view.frame()
        ratio = view.exaggeration or frame.y_scale / frame.x_scale
        self.readout.setText(readout(self._context.state))
        self.scale.setText(
            f"V:H {ratio:.{int(ratio % 1 > 0 and ratio < 10)}f}:1{' fixed' if view.exaggeration else ''}"
        )
