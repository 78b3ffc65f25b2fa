"""The Optimise command: runs the search in the background, and offers each better road."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from PySide6.QtCore import QObject, Signal

from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise import Optimised, optimise
from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.figures import outcome_sentence
from roadeditor.gui.state import same_problem
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import Document, Profile

LABEL = "Optimised road"


class Optimiser(QObject):
    """`options` are the last ones chosen for this document, as `optimise` takes them."""

    started = Signal()
    changed = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self.options: dict[str, Any] = {}
        self.task = context.task("Optimising")
        self._loading = context.task()
        self._context, self._state = context, context.state
        self._document = context.state.document
        self._found: Optimised | None = None
        self._offered: Profile | None = None
        self._searching = False
        self.task.reported.connect(self._show)
        self.task.running_changed.connect(self.changed)
        context.stopped.connect(self._stopped)
        context.state.solution_changed.connect(self._follow)
        context.state.replaced.connect(self._forget)

    @property
    def found(self) -> Optimised | None:
        """The last outcome, or None once its figures no longer describe the road that is shown."""
        document, found = self._state.document, self._found
        if found is None or document.section != self._document.section:
            return None
        road = found.solution.profile
        if road is not None and road is document.profile:
            return found if same_problem(replace(self._document, profile=road), document) else None
        on_show = self._offered is None or self._offered is self._state.solved
        return found if on_show and same_problem(self._document, document) else None

    def ask(self) -> None:
        from roadeditor.gui.earthwork.options_dialog import OptionsDialog

        dialog = OptionsDialog(self._state.document, self.options, self._context.window)
        dialog.accepted.connect(lambda: self.start(**dialog.options()))
        dialog.open()
        # Its libraries load while the user reads the options.
        self._loading.start(lambda _: import_module("roadeditor.design.optimise.run"), lambda _: None)

    def start(self, **options: Any) -> None:
        self._searching, self._found, self._offered = False, None, None
        if self._state.offer_label:
            self._state.drop_solution()
        self.options, self._document = options, self._state.document
        document = self._document

        def work(task: RunningTask) -> Optimised:
            def tell(found: Optimised) -> None:
                task.progress(found.done)
                task.report(found)

            return optimise(document, **options, progress=tell, cancel=task.cancelled)

        if document.profile is None:
            self.task.start(
                lambda task: with_start(document, options.get("pvis"), task.cancelled), self._fitted
            )
        else:
            self.task.start(work, self._done)
        self._searching = True
        self.started.emit()

    def _fitted(self, fitted: Document) -> None:
        self._searching = False
        if self._state.edit(lambda document: replace(document, profile=fitted.profile), "Fit to ground"):
            self.start(**self.options)

    def _show(self, found: Optimised) -> None:
        last, self._found = self._found, found
        road = found.solution.profile
        # Offer only a road that is cheaper than the plain solve, which the live solver already shows.
        if road is not None and road is not self._offered and found.cost != found.plain_cost:
            self._offered = road
            self._state.offer(self._document, found.solution, LABEL)
        if last is None or (last.cost, last.reference_cost) != (found.cost, found.reference_cost):
            self.changed.emit()

    def _done(self, found: Optimised) -> None:
        self._show(found)
        self._end("")

    def _stopped(self) -> None:
        if self._searching:
            self._end(
                "Stopped, with the best road so far."
                if self._offered
                else "Stopped before a cheaper road was found."
            )

    def _end(self, lead: str) -> None:
        self._searching = False
        found = self._found
        said = (outcome_sentence(found), *found.notes) if found and (self._offered or not lead) else ()
        self._context.message(" ".join(filter(None, (lead, *said))), problem=not self._offered and not lead)
        self.changed.emit()

    def _follow(self) -> None:
        state = self._state
        self._searching &= self.task.running
        if self._searching:
            edited = not same_problem(self._document, state.document)
            if edited or state.document.section != self._document.section:
                self._abandon(
                    "the road was accepted"
                    if state.document.profile is self._offered
                    else "the design changed"
                )
            elif self._offered and state.offer_label != LABEL:
                self._abandon("its road was discarded")
        self.changed.emit()

    def _abandon(self, why: str) -> None:
        self._searching = False
        self.task.cancel()
        self._context.message(f"Optimising stopped: {why}.")

    def _forget(self) -> None:
        self.options, self._found = {}, None
        self.changed.emit()
