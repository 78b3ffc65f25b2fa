"""What every export asks: which design."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit

from roadeditor.design.solving.solve import accept
from roadeditor.gui.context import AppContext
from roadeditor.gui.form import FormDialog
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import Document
from roadeditor.model.wording import counted

Field = TypeVar("Field", QComboBox, QLineEdit)
Writer = Callable[[Path, RunningTask], list[Path]]


class ExportDialog(FormDialog):
    """Subclasses add their fields, extend `review`, and give the `writer`.

    `typed` carries the fields' texts from one dialog to the next.
    """

    changed = Signal()
    # The suffix of each kind of file that can be written, and its name. The first is the default.
    formats: tuple[tuple[str, str], ...] = ()
    stem = ""

    def __init__(
        self, context: AppContext, title: str, typed: dict[str, str], verb: str = "&Export…"
    ) -> None:
        super().__init__(context, title, verb)
        self._state, self._typed = context.state, typed
        self.design = self.add_row(
            "&Design", QComboBox(), "The solved road, or the initial design as it stands"
        )
        self._list_designs()
        self.design.currentIndexChanged.connect(self.changed)
        self.changed.connect(self.review)
        self._state.solution_changed.connect(self._list_designs)

    @property
    def waiting(self) -> bool:
        return self.design.currentData() == "solved" and self._state.solved is None

    def document(self) -> Document:
        state = self._state
        if self.design.currentData() == "solved" and state.solution and state.has_other_road:
            return accept(state.document, state.solution)
        return state.document

    def suffix(self) -> str:
        return self.formats[0][0]

    def files(self, path: Path) -> list[Path]:
        """Every file that the writer would write, given this name."""
        return [path]

    def writer(self) -> Writer:
        """The work, with the fields' values as they are now."""
        raise NotImplementedError

    def review(self) -> None:
        self.show_problem("", ready=not self.waiting)

    def add_field(self, key: str, label: str, field: Field, tip: str) -> Field:
        """A row whose text is remembered under `key`."""
        if isinstance(field, QComboBox):
            field.setCurrentText(self._typed.get(key, field.currentText()))
            edited = field.currentTextChanged
        else:
            field.setText(self._typed.get(key, field.text()))
            edited = field.textChanged
        edited.connect(lambda text: self._typed.update({key: text}))
        edited.connect(self.changed)
        return self.add_row(label, field, tip)

    def add_title(self) -> QLineEdit:
        field = QLineEdit(placeholderText=self._state.document.name)
        return self.add_field("title", "&Title", field, "The heading. If it is empty, the road's name.")

    def _list_designs(self) -> None:
        state, check = self._state, self._state.check
        if check is None:
            choices = [("Existing ground alone", "initial")]
        else:
            verdict = (
                "complies"
                if check.compliant
                else f"does not comply: {counted(len(check.violations), 'violation')}"
            )
            choices = [(f"Initial design ({verdict})", "initial")]
            if state.has_other_road:
                choices.insert(0, (f"{state.offer_label or 'Solved road'} (complies)", "solved"))
            elif state.solving and not check.compliant:
                choices.insert(0, ("Solved road (still solving)", "solved"))
        chosen = self.design.currentData()
        self.design.blockSignals(True)
        self.design.clear()
        for text, key in choices:
            self.design.addItem(text, key)
        self.design.setCurrentIndex(max(0, self.design.findData(chosen)))
        self.design.blockSignals(False)
        self.changed.emit()
