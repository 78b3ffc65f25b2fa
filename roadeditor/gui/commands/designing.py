"""The Design menu: accept, stop, and the two starting designs."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QInputDialog

from roadeditor.design.fitting.start import default_pvi_count, fit_to_ground, through_pins
from roadeditor.design.resurfacing.materials import step_notes
from roadeditor.gui.context import AppContext
from roadeditor.gui.state import same_problem
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import Document, Profile
from roadeditor.model.holds import release
from roadeditor.model.values import MAX_PVIS


class DesignCommands(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context, self._state = context, context.state
        self._task = context.task("Fitting")
        state, add = context.state, context.actions.add
        add(
            "Design/solve",
            "&Accept",
            state.accept,
            icon="mdi6.check-bold",
            toolbar="Accept",
            shortcut=("Ctrl+Return", "Ctrl+Enter"),
            enabled=lambda: state.can_accept,
            tip="Make the solved road the initial design, and release the holds",
        )
        add(
            "Design/solve",
            "Release all &holds",
            lambda: state.edit(lambda d: replace(d, profile=release(d.design)), "Release all holds"),
            icon="mdi6.hand-back-right-off-outline",
            toolbar="Release holds",
            shortcut="Ctrl+H",
            plot_menu=True,
            enabled=lambda: state.document.profile and state.document.profile.holds,
            tip="Let the solver move the PVIs that you have dragged, nudged or typed",
        )
        add(
            "Design/solve",
            "&Discard",
            state.drop_solution,
            enabled=lambda: state.offer_label,
            tip="Drop the proposed road, and go back to the live solution",
        )
        add(
            "Design/solve",
            "&Stop",
            context.stop,
            icon="mdi6.stop",
            toolbar="Stop",
            shortcut="Esc",
            enabled=lambda: context.busy,
            tip="End the solve, and any other work under way",
        )
        add(
            "Design/solve",
            "Solve a&gain",
            state.drop_solution,
            shortcut="F5",
            enabled=lambda: state.document.profile,
            tip="Run the method again from the initial design",
        )
        add(
            "Design/start",
            "&Fit to ground…",
            self._ask_count,
            icon="mdi6.chart-timeline-variant",
            toolbar="Fit to ground",
            shortcut="F6",
            enabled=lambda: state.document.ground,
            tip="Start again from PVIs that follow the ground. Pins stay",
        )
        add(
            "Design/start",
            "Straight &lines through the pins",
            self._through_pins,
            icon="mdi6.vector-polyline",
            enabled=lambda: state.document.profile or state.document.ground,
            tip="Start again from straight grades between the pins, on the same stations",
        )

    def _ask_count(self) -> None:
        document = self._state.document
        usual = default_pvi_count(document)
        dialog = QInputDialog(self._context.window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Fit to ground")
        dialog.setLabelText(
            "This replaces the design. Pins and locked parts stay.\n"
            f"{usual:,} PVIs suit this length at {document.speed:g} {document.units.speed_symbol}.\n\n"
            "Most PVIs to place:"
        )
        dialog.setIntRange(2, MAX_PVIS)
        dialog.setIntValue(usual)
        dialog.setOkButtonText("Fit")
        dialog.intValueSelected.connect(self.fit)
        dialog.open()

    def fit(self, count: int) -> None:
        # Left at the default, a fit within a depth band takes more PVIs if the band needs them.
        most = None if count == default_pvi_count(self._state.document) else count
        self._restart("Fit to ground", lambda document, task: fit_to_ground(document, most, task.cancelled))

    def _through_pins(self) -> None:
        self._restart("Straight lines through the pins", lambda document, _: through_pins(document))

    def _restart(self, label: str, find: Callable[[Document, RunningTask], Profile]) -> None:
        state, document = self._state, self._state.document

        def done(profile: Profile) -> None:
            if state.dragging or not same_problem(document, state.document):
                self._context.message(f"{label} was not applied: the design changed meanwhile.", problem=True)
            elif state.edit(replace(state.document, profile=profile), label):
                state.select(())
                said = f"{label}: {len(profile.pvis):,} PVIs."
                self._context.message(" ".join([said, *step_notes(state.document)]))

        self._task.start(lambda task: find(document, task), done)
