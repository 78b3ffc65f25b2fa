"""The constraints as rows of a table."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication

from roadeditor.gui.constraints.items import Item, changed, items, values
from roadeditor.gui.field_text import as_text, from_text, tip_of, with_unit
from roadeditor.gui.state import State
from roadeditor.gui.widgets import plain_tip
from roadeditor.model.fields import Field, Unit

# A field's column is its unit, and its place among the constraint's fields of that unit.
Column = tuple[Unit, int]

# These are always shown. Another appears when a constraint needs it, under that field's label.
_HEADINGS = {
    (Unit.STATION, 0): "Station",
    (Unit.STATION, 1): "To station",
    (Unit.LENGTH, 0): "Level or length",
    (Unit.PERCENT, 0): "Grade",
    (Unit.SPEED, 0): "Speed",
    (Unit.TEXT, 0): "Name",
}
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
Index = QModelIndex | QPersistentModelIndex


def _cells(item: Item) -> dict[Column, Field]:
    units = [field.unit for field in item.fields]
    return {(field.unit, units[:i].count(field.unit)): field for i, field in enumerate(item.fields)}


class ConstraintsModel(QAbstractTableModel):
    """It shows the document as it was at the last `refresh`. `items` has one entry for each row.

    The first column names the kind of constraint, and `columns` are the others.
    """

    def __init__(self, state: State, parent: QObject) -> None:
        super().__init__(parent)
        self._state, self._document = state, state.document
        self._list(items(state.document))

    def _list(self, rows: list[Item]) -> None:
        self.items = rows
        self._fields = {key: _cells(Item(key)) for key in dict.fromkeys(item.key for item in rows)}
        needed = {column: f.label for cells in self._fields.values() for column, f in cells.items()}
        self._headings = needed | _HEADINGS
        self.columns = sorted(self._headings, key=lambda column: (column[0].value, column[1]))

    def refresh(self) -> None:
        old, new = self._document, self._state.document
        if (old.constraints, old.stationing, old.units) == (new.constraints, new.stationing, new.units):
            return
        if (rows := items(new)) != self.items or old.units != new.units:
            self.beginResetModel()
            self._document = new
            self._list(rows)
            self.endResetModel()
        else:
            self._document = new
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.columns)))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else 1 + len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or role not in (_ROLE.DisplayRole, _ROLE.ToolTipRole):
            return None
        if not section:
            return "Constraint"
        column = self.columns[section - 1]
        heading = self._headings[column]
        return heading if column[0] is Unit.K else with_unit(self._document, heading, column[0])

    def _field(self, index: Index) -> Field | None:
        if not index.isValid() or not index.column():
            return None
        return self._fields[self.items[index.row()].key].get(self.columns[index.column() - 1])

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if self._field(index) else flags

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        if not index.isValid():
            return None
        item, field = self.items[index.row()], self._field(index)
        if role in (_ROLE.DisplayRole, _ROLE.EditRole):
            if field:
                return as_text(self._document, field, values(self._document, item)[field.name])
            return "–" if index.column() else item.kind.label
        if role == _ROLE.ToolTipRole:
            return plain_tip(tip_of(self._document, field) if field else item.kind.help)
        if role == _ROLE.TextAlignmentRole and index.column() and self.columns[index.column() - 1][0].numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _ROLE.ForegroundRole and index.column() and not field:
            return QGuiApplication.palette().placeholderText()
        return None

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        field = self._field(index)
        if field is None or role != _ROLE.EditRole or items(self._state.document) != self.items:
            return False
        item = self.items[index.row()]
        done = self._state.edit(
            lambda d: changed(d, item, **{field.name: from_text(d, field, str(value), values(d, item))}),
            "Change constraint",
        )
        self.refresh()
        return done
