"""What follows when the user gives a depth band: a start that suits it, and the depths on show."""

from dataclasses import replace

from PySide6.QtCore import QObject

from roadeditor.design.checker import complies
from roadeditor.design.fitting.start import fit_to_ground
from roadeditor.design.resurfacing.job import thin_ranges
from roadeditor.design.resurfacing.materials import step_notes
from roadeditor.design.resurfacing.widening import wider_band
from roadeditor.gui.context import AppContext
from roadeditor.gui.state import same_problem
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import Document, Profile


class Resurfacing(QObject):
    """A start that the editor fitted is fitted again, as a step that can be undone. The user's own stays."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context, self._state = context, context.state
        self.task = context.task("Fitting")
        self._last = self._state.document
        self._state.replaced.connect(self._opened)
        self._state.history_changed.connect(self._follow)

    def _opened(self) -> None:
        self.task.cancel()
        if thin_ranges(self._state.document):
            self._show_depths()

    def _follow(self) -> None:
        state, last = self._state, self._last
        document = self._last = state.document
        past = state.history.past
        edited = bool(past) and not state.history.future and last is not document
        if not edited or document.constraints.depths == last.constraints.depths or not thin_ranges(document):
            return
        if not thin_ranges(last):
            self._show_depths()
        if document.profile and document.profile.fitted and not document.profile.holds:
            self._fit(document)
        elif not thin_ranges(last):
            self._context.message("For resurfacing, Fit to ground (F6) starts again within the band.")

    def _fit(self, document: Document) -> None:
        def work(task: RunningTask) -> tuple[Profile, str]:
            fitted = replace(document, profile=fit_to_ground(document, cancel=task.cancelled))
            fix = None if complies(fitted) else wider_band(fitted, task.cancelled)
            return fitted.design, fix.message if fix else " ".join(step_notes(fitted))

        def done(found: tuple[Profile, str]) -> None:
            state, (profile, more) = self._state, found
            if state.dragging or not same_problem(document, state.document):
                self._context.message("The design changed, so it was not fitted to the band. F6 fits it.")
            elif state.edit(replace(state.document, profile=profile), "Fit to the depth band"):
                self._context.message(f"{len(profile.pvis):,} PVIs were fitted to the depth band. {more}")

        self.task.start(work, done)

    def _show_depths(self) -> None:
        action = self._context.actions.named("Depth band")
        if not action.isChecked():
            action.trigger()
