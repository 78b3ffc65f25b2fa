"""All the criteria in one dialog: the standard and its class, and the user's own values."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFileDialog, QHBoxLayout, QLineEdit

from roadeditor.formats.atomic import atomic_write
from roadeditor.formats.standard import read_standard
from roadeditor.gui.context import AppContext
from roadeditor.gui.field_text import as_text, form_labels, from_text, tip_of
from roadeditor.gui.form import FormDialog, button
from roadeditor.gui.standard_lists import Change, StandardLists, remember_standard, with_standard
from roadeditor.gui.widgets import paragraph
from roadeditor.model import Document, InputError
from roadeditor.model.fields import Unit
from roadeditor.model.origins import source_note, stand_ins
from roadeditor.model.settings import singles
from roadeditor.model.standard import aashto


class StandardDialog(FormDialog):
    """They change together, since one may be valid only with the others. An empty field is not the user's."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context, "K values and standard")
        self._context, document = context, context.state.document
        self._draft = document
        self.lists, self.source = StandardLists(), paragraph(muted=True)
        self.source.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        self.source.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.form.addRow("Standard", self.lists)
        self.load = button(
            "Load a standard…",
            "Read a standard from a TOML file. It is saved with the road.",
            lambda: self._choose_file(saving=False),
        )
        self.reset = button(
            "Use AASHTO", "Go back to AASHTO", lambda: self._use(partial(with_standard, aashto()))
        )
        self.copy = button(
            "Save a copy…",
            "Write this standard as a TOML file, to check it or to edit it into your own",
            lambda: self._choose_file(saving=True),
        )
        row = QHBoxLayout()
        for each in (self.load, self.reset, self.copy):
            row.addWidget(each)
        self.form.addRow(row)
        self.form.addRow(self.source)

        self._settings = [
            s for name, s in singles("criteria").items() if name not in ("standard", "road_class")
        ]
        self._old = {setting.name: setting.value(document) for setting in self._settings}
        self.fields: dict[str, QLineEdit | QCheckBox] = {}
        for setting, label in zip(self._settings, form_labels(document, self._settings), strict=True):
            old = self._old[setting.name]
            field = QCheckBox() if setting.unit is Unit.SWITCH else QLineEdit(as_text(document, setting, old))
            if isinstance(field, QCheckBox):
                field.setChecked(old)
            self.fields[setting.name] = self.add_row(label, field, tip_of(document, setting))
        self.lists.chosen.connect(self._use)
        self.confirmed.connect(self._apply)
        self._use(lambda document: document)

    def _use(self, change: Change) -> None:
        old = self._draft
        self._draft = draft = change(old)
        self.lists.refresh(draft)
        self.source.setText(" ".join([source_note(draft), *stand_ins(draft)]))
        self.reset.setEnabled(draft.criteria.standard is not None)
        speed = f"{draft.speed:g} {draft.units.speed_symbol}"
        for setting in self._settings:
            if isinstance(field := self.fields[setting.name], QLineEdit):
                if setting.value(draft) != setting.value(old):
                    field.setText(as_text(draft, setting, setting.value(draft)))
                try:
                    standing = as_text(draft, setting, setting.in_force(setting.with_value(draft, None)))
                except InputError:
                    standing = "none listed"
                field.setPlaceholderText(standing + f" at {speed}" * (setting.unit is Unit.K))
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
            self._use(partial(with_standard, read_standard(Path(name))))
        except InputError as error:
            self.show_problem(str(error))

    def _save(self, name: str) -> None:
        try:
            with atomic_write(Path(name)) as file:
                file.write(self._draft.standard.toml.encode())
        except InputError as error:
            self.show_problem(str(error))
        else:
            self._context.message(f"Wrote {name}.")

    def _typed(self, document: Document) -> Document:
        document = replace(document, criteria=self._draft.criteria)
        for setting in self._settings:
            field = self.fields[setting.name]
            if isinstance(field, QCheckBox):
                document = setting.with_value(document, field.isChecked())
            else:
                document = setting.with_value(document, from_text(document, setting, field.text(), self._old))
        return document

    def _apply(self) -> None:
        state = self._context.state
        before = state.document
        try:
            edited = self._typed(before).validated()
        except InputError as error:
            self.show_problem(str(error))
            return
        if state.edit(edited, "Change criteria"):
            if (edited.standard, edited.road_class) != (before.standard, before.road_class):
                remember_standard(self._context.settings, edited)
            self.accept()
