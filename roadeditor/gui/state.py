"""What the window shows. Panels observe it, and every edit goes through it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from roadeditor.design.checker import Check, check, violations_of
from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import Progress, Solution, Verdict, accept
from roadeditor.gui.history import History
from roadeditor.model import Document, InputError, Profile
from roadeditor.model.holds import MissedHold, missed_holds, release


def same_problem(a: Document, b: Document) -> bool:
    """Whether a solution of one document is a solution of the other."""
    if a is b or a.profile is not b.profile:
        return a is b
    # The fields that do not matter are named, so that one added later counts by default.
    section = a.section if a.method == LEAST_EARTHWORK else b.section
    return b == replace(a, name=b.name, stationing=b.stationing, alternatives=b.alternatives, section=section)


class State(QObject):
    """Read the attributes freely, and change them only through the methods.

    Attributes:
        document: Its profile is None while there is ground alone, or nothing yet.
        check: Of the initial design, or None if there is none. Its advice waits for the end of a drag.
        solution: The last to arrive. It lags the document while a solve runs: see `current`.
        solution_document: The document that `solution` belongs to.
        offer_label: Names the solution if it came from `offer`, such as the optimiser's. Else empty.
        progress: The running solve's last report, and `progress_document` the document that it belongs to.
        failure: Why there is no current solution and none on its way, else empty.
        selection: Indices of PVIs, rising.
        cursor: The station under the pointer.
    """

    document_changed = Signal()
    replaced = Signal()  # another document was opened; follows `document_changed`
    history_changed = Signal()  # what can be undone, or `modified`
    solution_changed = Signal()  # `solution`, `current` or `solving`
    progressed = Signal(object)  # a Progress of the live solve
    selection_changed = Signal()
    cursor_changed = Signal()
    dragging_changed = Signal(bool)
    refused = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(name="")
        self.check: Check | None = None
        self.history = History()
        self.solution: Solution | None = None
        self.solution_document: Document | None = None
        self.offer_label = ""
        self.progress: Progress | None = None
        self.progress_document: Document | None = None
        self.failure = ""
        self.selection: tuple[int, ...] = ()
        self.cursor: float | None = None
        self._saved: Document | None = self.document
        self._before_drag: Document | None = None
        self._drag_label = ""

    @property
    def modified(self) -> bool:
        return self.document is not self._saved

    @property
    def dragging(self) -> bool:
        return self._before_drag is not None

    @property
    def current(self) -> bool:
        """Whether `solution` is that of the document as it stands."""
        return self.solution_document is self.document

    @property
    def solving(self) -> bool:
        return self.document.profile is not None and not self.current and not self.failure

    @property
    def solved(self) -> Profile | None:
        """The compliant road for the document as it stands. It is the initial one if that complies."""
        return self.solution.profile if self.solution and self.current else None

    @property
    def has_other_road(self) -> bool:
        """Whether there is a solved road that is not simply the initial design."""
        solved = self.solved
        return solved is not None and release(solved) != release(self.document.design) and not self.dragging

    @property
    def can_accept(self) -> bool:
        """Whether Accept would change anything: the road, or only the holds, which it releases."""
        return self.has_other_road or bool(self.solved and self.document.design.holds and not self.dragging)

    @property
    def missed_holds(self) -> list[MissedHold]:
        """The holds that the last solution, current or not, does not reach."""
        if self.solution and self.solution.profile and self.solution_document:
            return missed_holds(self.solution_document.design, self.solution.profile)
        return []

    @property
    def infeasible(self) -> bool:
        """Whether the last solution, current or not, was a proof that no road exists."""
        return self.solution is not None and self.solution.verdict is Verdict.INFEASIBLE

    def edit(
        self, change: Document | Callable[[Document], Document], label: str, merge: object = None
    ) -> bool:
        """Make a document current, as one undo step, or refuse it with its message and return false.

        `change` is the new document, or a function of the old one that may raise InputError. A run of edits
        with an equal `merge` key, such as the clicks of a spin box, is one step.
        """
        try:
            document = (change(self.document) if callable(change) else change).validated()
            if document == self.document:
                return True
            kept = self.check if self.dragging else None
            checked = Check(violations_of(document), kept.advice) if kept else _checked(document)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        if not self.dragging:
            self.history.record(self.document, label, merge)
        self._show(document, checked)
        return True

    def begin_drag(self, label: str) -> None:
        """Until `end_drag`, edits add up to one undo step."""
        self.end_drag()
        self._before_drag, self._drag_label = self.document, label
        self.dragging_changed.emit(True)

    def end_drag(self, keep: bool = True) -> None:
        before, self._before_drag = self._before_drag, None
        if before is None:
            return
        if keep and before != self.document:
            self.history.record(before, self._drag_label)
            self.check = _checked(self.document)
        elif before is not self.document:
            self._show(before, _checked(before))
        self.dragging_changed.emit(False)
        self.history_changed.emit()

    def undo(self) -> None:
        if self.dragging:
            self.end_drag(keep=False)
        elif self.history.past:
            document = self.history.undo(self.document)
            self._show(document, _checked(document))

    def redo(self) -> None:
        if self.history.future and not self.dragging:
            document = self.history.redo(self.document)
            self._show(document, _checked(document))

    def replace(self, document: Document, modified: bool = False) -> None:
        """Open another document, with no history. Raises InputError, changing nothing, if it is invalid."""
        checked = _checked(document.validated())
        self.end_drag()
        self.history = History()
        self._saved = None if modified else document
        self.solution = self.solution_document = None
        self.select(())
        self._show(document, checked)
        self.replaced.emit()

    def mark_saved(self, document: Document | None = None) -> None:
        """Note that this document, by default the current one, is what the file holds."""
        self._saved = document or self.document
        self.history.end_run()
        self.history_changed.emit()

    def accept(self) -> None:
        if self.solution and self.can_accept:
            self.edit(accept(self.document, self.solution), "Accept")

    def offer(self, document: Document, solution: Solution, label: str) -> bool:
        """Show a solution of `document` as the solved road, until it is accepted, discarded or edited away.

        Returns false, and shows nothing, if the design has changed since.
        """
        if not same_problem(document, self.document):
            return False
        self.set_solution(self.document, solution, label)
        return True

    def set_solution(self, document: Document, solution: Solution, offer_label: str = "") -> None:
        self.solution, self.offer_label, self.failure = solution, offer_label, ""
        self.solution_document = self.document if same_problem(document, self.document) else document
        self.progress = self.progress_document = None
        self.solution_changed.emit()

    def drop_solution(self, failure: str = "") -> None:
        """Discard the solution. Unless a `failure` is given, the live solver finds another."""
        self.solution = self.solution_document = self.progress = self.progress_document = None
        self.offer_label, self.failure = "", failure
        self.solution_changed.emit()

    def set_progress(self, document: Document, progress: Progress) -> None:
        self.progress, self.progress_document = progress, document
        self.progressed.emit(progress)

    def select(self, indices: Iterable[int]) -> None:
        selection = tuple(sorted({int(i) for i in indices}))
        if selection != self.selection:
            self.selection = selection
            self.history.end_run()
            self.selection_changed.emit()

    def set_cursor(self, station: float | None) -> None:
        if station != self.cursor:
            self.cursor = station
            self.cursor_changed.emit()

    def _show(self, document: Document, checked: Check | None) -> None:
        old, selection = self.document.profile, self.selection
        self.document, self.check, self.failure = document, checked, ""
        if self.solution_document and same_problem(self.solution_document, document):
            self.solution_document = document
        elif self.offer_label or document.profile is None:
            self.solution, self.solution_document, self.offer_label = None, None, ""
        if not self.dragging:
            self.progress = self.progress_document = None
        new = document.profile
        if old and (new is None or len(new.pvis) != len(old.pvis)):
            # Indices have shifted, so the selection follows the stations.
            stations = {old.pvis[i].station for i in selection}
            self.selection = tuple(i for i, p in enumerate(new.pvis if new else ()) if p.station in stations)
        self.document_changed.emit()
        if self.selection != selection:
            self.selection_changed.emit()
        self.solution_changed.emit()
        if not self.dragging:
            self.history_changed.emit()


def _checked(document: Document) -> Check | None:
    return check(document) if document.profile else None
