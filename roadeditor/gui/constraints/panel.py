"""The dock that lists the constraints."""

from PySide6.QtCore import QEvent, QModelIndex, QObject, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QTableView, QVBoxLayout, QWidget

from roadeditor.gui.constraints.commands import Commands
from roadeditor.gui.constraints.items import Item, values
from roadeditor.gui.constraints.table import ConstraintsModel
from roadeditor.gui.context import AppContext
from roadeditor.gui.form import button
from roadeditor.gui.widgets import Line, Throttle

_REMOVE_KEYS = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
_EDIT_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class ConstraintsPanel(QWidget):
    def __init__(self, context: AppContext, commands: Commands) -> None:
        super().__init__()
        self._context, self._commands = context, commands
        self.model = ConstraintsModel(context.state, self)
        self.table = table = QTableView(wordWrap=False)
        table.setAlternatingRowColors(True)
        table.setTabKeyNavigation(False)
        table.setModel(self.model)
        table.setAccessibleName("Constraints")
        table.setToolTip("Type into a cell to change it. Enter opens the row, and Delete removes it.")
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.horizontalHeader().setStretchLastSection(True)
        self.model.modelReset.connect(self._size_columns)
        self._size_columns()
        table.installEventFilter(self)
        table.doubleClicked.connect(self._double_clicked)
        table.selectionModel().selectionChanged.connect(self._show_buttons)
        table.selectionModel().currentRowChanged.connect(self._reveal)

        self.add = button("Add", "Add a constraint. A right-click on the profile adds one at that place.")
        self.add.setMenu(commands.menu)
        self.remove = button("Remove", "Remove the selected constraints (Delete)", self._remove)
        standard = button(
            "K values…", "Your own crest and sag K, or another standard", commands.choose_standard
        )
        self.hint = Line(muted=True)
        row = QHBoxLayout()
        for widget in (self.add, self.remove, self.hint, standard):
            row.addWidget(widget)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.addWidget(table)
        layout.addLayout(row)
        self.setFocusProxy(table)
        self._throttle = Throttle(self._refresh, self)
        context.state.document_changed.connect(self._document_changed)
        context.state.dragging_changed.connect(self._document_changed)

    def sizeHint(self) -> QSize:
        return QSize(760, 200)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride:
            # Here a letter starts a name and Delete removes a row, so the PVIs' shortcuts must not take them.
            plain = not event.modifiers() & (
                Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
            )
            ours = plain and (
                event.key() in _REMOVE_KEYS + _EDIT_KEYS or (event.text().isprintable() and event.text())
            )
            if ours or event.matches(QKeySequence.StandardKey.SelectAll):
                event.accept()
                return True
        elif event.type() == QEvent.Type.KeyPress and self.table.state() != QTableView.State.EditingState:
            if event.key() in _REMOVE_KEYS:
                self._remove()
                return True
            if event.key() in _EDIT_KEYS and self.table.currentIndex().isValid():
                self._commands.edit(self.model.items[self.table.currentIndex().row()])
                return True
        return False

    def _size_columns(self) -> None:
        header, letter = self.table.horizontalHeader(), self.fontMetrics().averageCharWidth()
        for column in range(self.model.columnCount() - 1):
            header.resizeSection(
                column, max(header.sectionSizeHint(column), (11 if column else 20) * letter) + 8
            )

    def _document_changed(self) -> None:
        if self.isVisible() and self._context.state.dragging:
            self._throttle.request()
        elif self.isVisible():
            self._refresh()

    def _refresh(self) -> None:
        self.model.refresh()
        self._show_buttons()
        empty = "None yet. Add one here, or right-click the profile."
        self.hint.setText(
            "Type into a cell, or drag a constraint on the profile." if self.model.items else empty
        )

    def _selected(self) -> set[Item]:
        return {self.model.items[index.row()] for index in self.table.selectionModel().selectedIndexes()}

    def _show_buttons(self) -> None:
        self.remove.setEnabled(self.table.selectionModel().hasSelection())

    def _remove(self) -> None:
        self._commands.remove(self._selected())

    def _double_clicked(self, index: QModelIndex) -> None:
        if not index.column():
            self._commands.edit(self.model.items[index.row()])

    def _reveal(self, index: QModelIndex) -> None:
        """Bring the constraint of the current row into view, if it has a place."""
        view = self._context.view
        if index.isValid():
            held, frame = values(self._context.state.document, self.model.items[index.row()]), view.frame()
            station = held.get("station", held.get("start"))
            if station is not None and not (
                station <= frame.end and (held.get("end") or station) >= frame.start
            ):
                view.zoom_to(station, held.get("end") or station)
