"""What a feature is given. The package's docstring is the overview."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QMainWindow, QMessageBox, QSplitter, QWidget

from roadeditor.design.warm_up import warm_up
from roadeditor.gui.actions import Actions, Shortcut
from roadeditor.gui.docks import AREAS, Band, Dock
from roadeditor.gui.live import LiveSolver
from roadeditor.gui.plot.mouse import Mouse
from roadeditor.gui.plot.view import ProfileView
from roadeditor.gui.state import State
from roadeditor.gui.tasks import Task
from roadeditor.gui.theme import Theme
from roadeditor.gui.widgets import without_flags

T = TypeVar("T")
_BAND_HEIGHT = 130


class AppContext(QObject):
    """Attributes not described in the package's docstring:

    close_guards: Each is asked before the window closes, and returns false to keep it open.
    data_folder: For the editor's own files, such as an autosave. It may not exist yet.
    docks, bands: By name.
    """

    # (paths, ReadOptions or None, adjust or None), once every feature is installed. With no paths the
    # example is showing already, not yet adjusted. With paths the document is empty.
    started = Signal(object, object, object)
    dropped = Signal(object)  # a list of Paths
    closing = Signal()  # no guard objected, and the tasks have ended
    stopped = Signal()  # the user pressed Stop
    task_added = Signal(object)
    messaged = Signal(str, bool)

    def __init__(self, window: QMainWindow, settings: QSettings, data_folder: Path) -> None:
        super().__init__(window)
        self.window, self.settings, self.data_folder = window, settings, data_folder
        self.state = State(self)
        self.solver = LiveSolver(self.state, self)
        self.theme = Theme(str(settings.value("theme", "System")).lower(), self)
        self.actions = Actions(window, self.theme)
        self.view = ProfileView(self.state, self.theme, self.actions.plot_menu)
        self.view.painted.connect(self.solver.painted)
        self.mouse = Mouse(self.view, self.solver)
        self.plots = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.plots.addWidget(self.view)
        self.plots.setStretchFactor(0, 1)
        self.solved_card = QHBoxLayout()
        self.close_guards: list[Callable[[], bool]] = []
        self.docks: dict[str, Dock] = {}
        self.bands: dict[str, Band] = {}
        self.tasks: list[Task] = []
        state = self.state
        for signal in (state.history_changed, state.solution_changed, state.selection_changed):
            signal.connect(self._refresh_actions)
        state.dragging_changed.connect(self.actions.refresh)
        state.refused.connect(self._refused)
        self._warming: Task | None = self.task()
        state.solution_changed.connect(self._warm_up)

    @property
    def busy(self) -> bool:
        """Whether there is anything for Stop to end."""
        return self.state.solving or any(task.running and task.label for task in self.tasks)

    def task(self, label: str = "") -> Task:
        """An owner for one kind of background work; keep it and start it as often as needed.

        With a label, such as "Optimising", the status bar shows its progress and Stop cancels it. Without
        one it is quiet upkeep that the user does not see.
        """
        task = Task(label, self)
        self.tasks.append(task)
        task.refused.connect(self.warn if label else self._refused)
        if label:
            task.running_changed.connect(self.actions.refresh)
            self.task_added.emit(task)
        return task

    def stop(self) -> None:
        self.solver.stop()
        for task in self.tasks:
            if task.label and task.running:
                task.cancel()
                self.message(f"{task.label} was stopped before it finished.")
        self.stopped.emit()

    def add_dock(
        self,
        name: str,
        title: str,
        build: Callable[[], QWidget],
        *,
        area: str = "right",
        visible: bool = False,
        tip: str = "",
        icon: str = "",
        shortcut: Shortcut = None,
        toolbar: bool | str = False,
    ) -> Dock:
        """A panel on the "left", "right" or "bottom", with a toggle in the View menu.

        Panels that are hidden at first open as tabs of the first panel in their area, so that the profile
        keeps its room.
        """
        dock = self.docks[name] = Dock(name, title, build, self.window)
        dock.hide()
        if area == "bottom":
            # A title across the top would take height from the profile.
            dock.setFeatures(dock.features() | Dock.DockWidgetFeature.DockWidgetVerticalTitleBar)
        first = next((d for d in self.docks.values() if self.window.dockWidgetArea(d) == AREAS[area]), None)
        self.window.addDockWidget(AREAS[area], dock)
        if first and not visible:
            self.window.tabifyDockWidget(first, dock)

        def toggle(_: bool) -> None:
            behind_a_tab = dock.isVisible() and dock.visibleRegion().isEmpty()
            if dock.isHidden() or behind_a_tab:
                dock.open()
                dock.panel().setFocus()
            else:
                dock.hide()
            action.setChecked(not dock.isHidden())

        action = self.actions.add(
            "View/panels",
            title,
            toggle,
            tip=tip,
            icon=icon,
            shortcut=shortcut,
            toolbar=toolbar,
            checked=False,
        )
        dock.toggleViewAction().toggled.connect(action.setChecked)
        if visible:
            dock.show()
        return dock

    def add_band(
        self, name: str, title: str, build: Callable[[], QWidget], *, tip: str = "", shortcut: Shortcut = None
    ) -> Band:
        """A plot under the profile, with a toggle in the View menu. Build it on `view.linked_plot()`."""
        band = self.bands[name] = Band(build)
        band.hide()
        self.plots.addWidget(band)

        def show(on: bool) -> None:
            band.setVisible(on)
            if on:
                heights = [
                    0 if each.isHidden() else min(each.sizeHint().height(), _BAND_HEIGHT)
                    for each in self.bands.values()
                ]
                self.plots.setSizes([self.plots.height() - sum(heights), *heights])

        self.add_toggle(f"band/{name}", "View/panels", title, show, tip=tip, shortcut=shortcut)
        return band

    def add_toggle(
        self,
        key: str,
        place: str,
        text: str,
        apply: Callable[[bool], object],
        *,
        default: bool = False,
        tip: str = "",
        shortcut: Shortcut = None,
    ) -> None:
        """A tick in a menu that is remembered between runs. `apply` is called now, and on each change."""

        def toggled(on: bool) -> None:
            self.settings.setValue(key, on)
            apply(on)

        on = bool(self.settings.value(key, default, bool))
        self.actions.add(place, text, toggled, tip=tip, shortcut=shortcut, checked=on)
        apply(on)

    def add_choice(
        self,
        key: str,
        place: str,
        title: str,
        choices: Mapping[str, T],
        apply: Callable[[T], object],
        *,
        default: str,
        tip: str,
    ) -> None:
        """A submenu of which one entry is chosen, remembered between runs like a toggle."""

        def chosen(text: str) -> None:
            self.settings.setValue(key, text)
            apply(choices[text])

        actions = self.actions.add_choice(place, title, {text: text for text in choices}, chosen, tip)
        text = str(self.settings.value(key))
        text = text if text in choices else default
        actions[text].setChecked(True)
        apply(choices[text])

    def set_title(self, name: str) -> None:
        """Name the file in the title bar. Opening a document resets this to the document's name."""
        name = name.replace("[*]", "[*][*]")
        self.window.setWindowTitle(f"{name}[*] – Road Editor" if name else "Road Editor[*]")

    def message(self, text: str, problem: bool = False) -> None:
        """Say something in the status bar for a while."""
        self.messaged.emit(text, problem)

    def warn(self, text: str, details: str = "") -> QMessageBox:
        """Show plain text in a dialog, without waiting for it to be closed."""
        box = QMessageBox(QMessageBox.Icon.Warning, "Road Editor", text, parent=self.window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDetailedText(details)
        box.setStandardButtons(QMessageBox.StandardButton.Ok)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
        return box

    def _warm_up(self) -> None:
        """Once the first road is shown, compile the exact solver, which every drag needs."""
        if self._warming and self.state.solution:
            task, self._warming = self._warming, None
            task.start(lambda running: warm_up(running.cancelled), lambda _: None)

    def _refused(self, text: str) -> None:
        self.message(without_flags(text), problem=True)

    def _refresh_actions(self) -> None:
        if not self.state.dragging:
            self.actions.refresh()
