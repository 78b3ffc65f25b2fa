"""Save and Save As, and the question that comes before unsaved work is lost."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt

from roadeditor.formats import ReadOptions, write
from roadeditor.formats.protected import WHY_PROTECTED, is_opened_ifc
from roadeditor.formats.protocol import Writer
from roadeditor.formats.registry import is_document, writer_for
from roadeditor.gui.context import AppContext
from roadeditor.gui.files import dialogs
from roadeditor.gui.files.current import Current, Stamp, stamp_of
from roadeditor.gui.files.dialogs import CANCEL, Role, ask
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import Document, Profile

Then = Callable[[], object] | None


class Saver(QObject):
    def __init__(self, context: AppContext, current: Current) -> None:
        super().__init__(context)
        self._context, self._state, self._current = context, context.state, current
        self._task = context.task("Saving")
        self._waiting: list[Callable[[], object]] = []
        self._export: Path | None = None
        self._given_up: Document | None = None
        self._task.running_changed.connect(self._resume, Qt.ConnectionType.QueuedConnection)
        context.state.solution_changed.connect(self._ask_which_profile)

    def before_losing(self, proceed: Callable[[], object]) -> None:
        """Call `proceed` once the open document is saved, or the user has given it up."""
        if self._task.running:
            self._waiting.append(lambda: self.before_losing(proceed))
        elif not self._state.modified:
            proceed()
        else:
            answers = [
                ("&Save", Role.AcceptRole, lambda: self.save(lambda: self.before_losing(proceed))),
                ("&Don't Save", Role.DestructiveRole, proceed),
                CANCEL,
            ]
            ask(
                self._context,
                f"Save the changes to {self._current.title}?",
                "Otherwise they are lost.",
                answers,
            )

    def may_close(self) -> bool:
        def close() -> None:
            self._given_up = self._state.document
            self._context.window.close()

        if not self._task.running and (not self._state.modified or self._state.document is self._given_up):
            return True
        self.before_losing(close)
        return False

    def save(self, then: Then = None) -> None:
        origin = self._current.origin
        if self._task.running:
            self._waiting.append(lambda: self.save(then))
        elif origin.target is None:
            self.save_as(then)
        else:
            self._unless_changed(origin.target, then)

    def save_as(self, then: Then = None) -> None:
        suggestion = self._current.origin.target or self._fresh_name(".xml")
        dialogs.pick_target(self._context, suggestion, lambda path: self._picked(path, then))

    def export(self, writer: Writer) -> None:
        suggestion, title = self._fresh_name(writer.suffixes[0]), f"Export {writer.name}"
        if suggestion in self._current.origin.inputs:
            suggestion = suggestion.with_stem(f"{suggestion.stem} edited")
        dialogs.pick_target(self._context, suggestion, lambda path: self._picked(path, None), [writer], title)

    def _fresh_name(self, suffix: str) -> Path:
        origin = self._current.origin
        if beside := origin.target or next((path for path in origin.inputs if path.suffix), None):
            return beside.with_suffix(suffix)
        name = "".join(c for c in self._state.document.name if c.isalnum() or c in " -_()").strip() or "Road"
        return Path(dialogs.last_folder(self._context), name + suffix)

    def _picked(self, path: Path, then: Then) -> None:
        origin = self._current.origin

        def go_on() -> None:
            if writer_for(path) and not is_document(path):
                self._export = path
                self._ask_which_profile()
            else:
                self._write_document(path, then)

        def choose_again() -> None:
            writer = writer_for(path)
            if writer and not writer.is_document:
                self.export(writer)
            else:
                self.save_as(then)

        other = ("Choose &Another Name…", Role.AcceptRole, choose_again)
        if is_opened_ifc(path, origin.inputs):
            text = f"{path.name} is the IFC file that was opened."
            ask(self._context, text, WHY_PROTECTED, [other, CANCEL])
        elif origin.target and path.resolve() == origin.target.resolve():
            self._unless_changed(path, then)
        elif path.resolve() in [
            p.resolve() for p in origin.inputs if not (origin.source and p == origin.source.path)
        ]:
            text = f"This road's ground or design was read from {path.name}."
            answers = [other, ("&Replace It", Role.DestructiveRole, go_on), CANCEL]
            ask(self._context, text, "Saving there replaces everything that the file holds.", answers)
        else:
            go_on()

    def _unless_changed(self, path: Path, then: Then) -> None:
        if stamp_of(path) in (None, self._current.origin.stamp):
            self._write_document(path, then)
            return
        answers = [
            ("Save &As…", Role.AcceptRole, lambda: self.save_as(then)),
            ("&Overwrite", Role.DestructiveRole, lambda: self._write_document(path, then)),
            CANCEL,
        ]
        text = f"{path.name} has been changed by another program since it was opened or saved."
        ask(self._context, text, "Overwriting it loses those changes.", answers)

    def _write_document(self, path: Path, then: Then) -> None:
        document, solved, source = self._state.document, self._state.solved, self._current.origin.source
        beside = solved is not None and solved != document.profile

        def work(task: RunningTask) -> tuple[tuple[str, ...], Stamp | None]:
            return write(path, document, source=source, solved=solved, cancel=task.cancelled), stamp_of(path)

        def done(result: tuple[tuple[str, ...], Stamp | None]) -> None:
            origin = replace(self._current.origin, target=path, stamp=result[1])
            if source:
                # Other alignments and profiles now come from the saved file. Terrain stays in its own.
                choice = replace(origin.choice, design=None, alignment=document.name, tables={})
                origin = replace(origin, paths=(path, *origin.terrain), choice=choice)
            self._current.set(origin)
            self._state.mark_saved(document)
            self._current.used.emit((path,), ReadOptions())
            self._report(
                f"Saved {path.name}{', with the solved road beside the design' * beside}.", result[0]
            )
            if then:
                then()

        self._task.start(work, done)

    def _ask_which_profile(self) -> None:
        """An export holds one profile, so the question waits for the solve that is running."""
        state = self._state
        if self._export is None or state.solving:
            return
        path, self._export = self._export, None
        document, solved = state.document, state.solved

        def answer(profile: Profile | None) -> Callable[[], None]:
            return lambda: self._write_export(path, replace(document, profile=profile))

        initial = ("&Initial Design", Role.ActionRole, answer(document.profile))
        if solved == document.profile:
            self._write_export(path, document)
        elif solved:
            answers = [("&Solved Road", Role.AcceptRole, answer(solved)), initial, CANCEL]
            ask(self._context, f"{path.name} can hold only one profile.", "Which one should it be?", answers)
        else:
            ask(
                self._context,
                "There is no solved road to write.",
                "Write the initial design as it stands?",
                [initial, CANCEL],
            )

    def _write_export(self, path: Path, document: Document) -> None:
        """The document counts as saved only in LandXML, which holds all of it."""
        self._task.start(
            lambda task: write(path, document, cancel=task.cancelled),
            lambda warnings: self._report(
                f"Wrote {path.name}. Only LandXML keeps the ground and every setting.", warnings
            ),
        )

    def _report(self, message: str, warnings: tuple[str, ...]) -> None:
        self._context.message(message)
        if warnings:
            self._current.notices.tell(warnings)

    def _resume(self) -> None:
        if not self._task.running:
            waiting, self._waiting = self._waiting, []
            for proceed in waiting:
                proceed()
