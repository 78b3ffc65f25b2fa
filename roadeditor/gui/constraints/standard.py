"""The user's own K values, and their own standard."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit

from roadeditor.formats.atomic import atomic_write
from roadeditor.formats.standard import read_standard
from roadeditor.gui.context import AppContext
from roadeditor.gui.form import FormDialog, button
from roadeditor.gui.panels.pvi_columns import read_number
from roadeditor.gui.widgets import Line
from roadeditor.model import InputError
from roadeditor.model.standard import Standard, aashto


class StandardDialog(FormDialog):
    """The standard and both K values change together, since one may be valid only with the others."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context, "K values and standard")
        self._context, document = context, context.state.document
        self._standard, self._unit = document.criteria.standard, document.units.symbol
        self.crest, self.sag = (
            self.add_row(
                f"Own &{name} K ({self._unit} per %)",
                QLineEdit("" if k is None else f"{k:.10g}"),
                f"The least length of a {name} curve, in {self._unit} for each percent of grade change. "
                "Leave it empty to use the standard's. A zone with its own speed uses the standard's.",
            )
            for name, k in (("crest", document.criteria.k_crest), ("sag", document.criteria.k_sag))
        )
        self.name = self.add_row("Standard", Line(), "The table of K values for each design speed")
        self.load = button(
            "&Load a standard…",
            "Read K values from a TOML file. They are saved with the road.",
            lambda: self._choose_file(saving=False),
        )
        self.reset = button("Use &AASHTO", "Go back to AASHTO's K values", lambda: self._use(None))
        self.copy = button(
            "Save a cop&y…",
            "Write this standard as a TOML file, to edit into your own",
            lambda: self._choose_file(saving=True),
        )
        row = QHBoxLayout()
        for each in (self.load, self.reset, self.copy):
            row.addWidget(each)
        self.form.addRow(row)
        self.confirmed.connect(self._apply)
        self._use(self._standard)

    def _use(self, standard: Standard | None) -> None:
        document, shown = self._context.state.document, standard or aashto()
        listed = shown.table(document.units).k_values(document.speed)
        self._standard = standard
        self.name.setText(" ".join(shown.name.split()))
        self.reset.setEnabled(standard is not None)
        speed = f"{document.speed:g} {document.units.speed_symbol}"
        for i, field in enumerate((self.crest, self.sag)):
            field.setPlaceholderText(f"{listed[i]:g} at {speed}" if listed else f"none listed for {speed}")
        self.show_problem("")

    def _choose_file(self, saving: bool) -> None:
        chooser = QFileDialog(
            self, "Save a copy" if saving else "Load a standard", "", "Standards (*.toml);;All files (*)"
        )
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if saving:
            chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            chooser.setDefaultSuffix("toml")
            chooser.selectFile("standard.toml")
        else:
            chooser.setFileMode(QFileDialog.FileMode.ExistingFile)
        chooser.fileSelected.connect(self._save if saving else self._load)
        chooser.open()

    def _load(self, name: str) -> None:
        try:
            self._use(read_standard(Path(name)))
        except InputError as error:
            self.show_problem(str(error))

    def _save(self, name: str) -> None:
        try:
            with atomic_write(Path(name)) as file:
                file.write((self._standard or aashto()).toml.encode())
        except InputError as error:
            self.show_problem(str(error))
        else:
            self._context.message(f"Wrote {name}.")

    def _apply(self) -> None:
        state = self._context.state
        try:
            crest, sag = (
                read_number(field.text(), f"a {name} K") if field.text().strip() else None
                for name, field in (("crest", self.crest), ("sag", self.sag))
            )
            criteria = replace(state.document.criteria, k_crest=crest, k_sag=sag, standard=self._standard)
            edited = replace(state.document, criteria=criteria).validated()
        except InputError as error:
            self.show_problem(str(error))
            return
        if state.edit(edited, "Change K values"):
            self.accept()
