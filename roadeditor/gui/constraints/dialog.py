"""The values of one constraint, typed."""

from PySide6.QtWidgets import QLineEdit

from roadeditor.gui.constraints.items import Item, Values, stored
from roadeditor.gui.context import AppContext
from roadeditor.gui.field_text import as_text, form_labels, from_text, tip_of
from roadeditor.gui.form import FormDialog
from roadeditor.gui.widgets import paragraph
from roadeditor.model import InputError
from roadeditor.model.fields import REQUIRED


class ConstraintDialog(FormDialog):
    def __init__(self, context: AppContext, item: Item, old: Values, verb: str) -> None:
        super().__init__(context, item.kind.label, verb)
        self._state, self._item, self._old, self._verb = context.state, item, old, verb
        document = context.state.document
        self.fields: dict[str, QLineEdit] = {}
        for field, label in zip(item.fields, form_labels(document, item.fields), strict=True):
            edit = QLineEdit(as_text(document, field, old[field.name]))
            edit.setPlaceholderText("" if field.default is REQUIRED else field.otherwise or "optional")
            self.fields[field.name] = self.add_row(label, edit, tip_of(document, field))
        next(iter(self.fields.values())).selectAll()
        self.form.insertRow(0, paragraph(f"{item.kind.help}.", muted=True))
        self.confirmed.connect(self._apply)
        context.state.replaced.connect(self.reject)

    def _apply(self) -> None:
        document, item = self._state.document, self._item
        try:
            new = {f.name: from_text(document, f, self.fields[f.name].text(), self._old) for f in item.fields}
            edited = stored(document, item, new).validated()
        except InputError as error:
            self.show_problem(str(error))
            return
        if self._state.edit(edited, f"{self._verb} constraint"):
            self.accept()
