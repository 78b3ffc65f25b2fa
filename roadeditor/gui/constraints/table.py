"""The constraints as rows of a table."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication

from roadeditor.gui.constraints.items import (
    Field,
    as_text,
    changed,
    from_text,
    items,
    tip_of,
    unit_of,
    values,
)
from roadeditor.gui.state import State
from roadeditor.gui.widgets import plain_tip

COLUMNS = {
    "kind": "Constraint",
    "from": "Station",
    "to": "To station",
    "level": "Elevation or depth",
    "grade": "Grade",
    "speed": "Speed",
    "name": "Name",
}
_KEYS = list(COLUMNS)
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
Index = QModelIndex | QPersistentModelIndex


class ConstraintsModel(QAbstractTableModel):
    """It shows the document as it was at the last `refresh`. `items` has one entry for each row."""

    def __init__(self, state: State, parent: QObject) -> None:
        super().__init__(parent)
        self._state, self._document = state, state.document
        self.items = items(state.document)

    def refresh(self) -> None:
        old, new = self._document, self._state.document
        if (old.constraints, old.stationing, old.units) == (new.constraints, new.stationing, new.units):
            return
        if (rows := items(new)) != self.items or old.units != new.units:
            self.beginResetModel()
            self._document, self.items = new, rows
            self.endResetModel()
        else:
            self._document = new
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(COLUMNS) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or role not in (_ROLE.DisplayRole, _ROLE.ToolTipRole):
            return None
        key = _KEYS[section]
        unit = unit_of(self._document, key) if section else ""
        return f"{COLUMNS[key]} ({unit})" if unit else COLUMNS[key]

    def _field(self, index: Index) -> Field | None:
        fields = self.items[index.row()].kind.fields if index.isValid() else ()
        return next((field for field in fields if field.column == _KEYS[index.column()]), None)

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
            return "–" if index.column() else item.kind.title
        if role == _ROLE.ToolTipRole:
            return plain_tip(tip_of(self._document, field) if field else item.kind.about)
        if role == _ROLE.TextAlignmentRole and _KEYS[index.column()] not in ("kind", "name"):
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
