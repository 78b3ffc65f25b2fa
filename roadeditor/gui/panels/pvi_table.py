"""The editable table of PVIs, in step with the profile view."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QSize,
    Qt,
    QTimer,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QFrame, QStyle, QStyledItemDelegate, QTableView

from roadeditor.design.rules.criteria import local_criteria
from roadeditor.design.solve_effects import missed_hold
from roadeditor.gui.commands.editing import PviEditor
from roadeditor.gui.context import AppContext
from roadeditor.gui.panels import pvi_columns as columns
from roadeditor.gui.panels.pvi_columns import COLUMNS, Column, Sheet
from roadeditor.gui.plot.spline import on_tangent
from roadeditor.gui.widgets import Throttle, plain_tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
# Plain numbers, since the model is asked thousands of times and an enum is slow to look up.
_DISPLAY, _EDIT, _CHECK, _TIP = (
    Role.DisplayRole.value,
    Role.EditRole.value,
    Role.CheckStateRole.value,
    Role.ToolTipRole.value,
)
_ALIGNMENT, _FOREGROUND = Role.TextAlignmentRole.value, Role.ForegroundRole.value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TYPED, _TICKED = _FIXED | Qt.ItemFlag.ItemIsEditable, _FIXED | Qt.ItemFlag.ItemIsUserCheckable
# The menus, the bars and the axis around the profile are about this many lines of text high.
_LINES_OF_BARS = 18
_FEWEST_ROWS, _MOST_ROWS = 4, 10


class PviModel(QAbstractTableModel):
    def __init__(self, context: AppContext, parent: QObject) -> None:
        super().__init__(parent)
        self._state, self._theme = context.state, context.theme
        self._sheet: Sheet | None = None
        self._count = 0
        self._faults: dict[tuple[int, int], str] = {}

    def refresh(self) -> None:
        state = self._state
        document, solved, old = state.document, state.solved, self._sheet
        profile = document.profile
        if old and old.document is document and old.solved is solved:
            return
        # An offered road may have PVIs of its own, which have no rows here.
        if not (profile and solved and np.array_equal(solved.stations, profile.stations)):
            solved = None
        count = len(profile.pvis) if profile else 0
        reset = count != self._count or old is None or old.document.units != document.units
        if reset:
            self.beginResetModel()
        self._sheet, self._count = (
            Sheet(document, local_criteria(document), solved) if profile else None,
            count,
        )
        self._faults = {}
        for finding in state.check.violations if state.check and profile else ():
            if finding.pvi is not None:
                self._faults[finding.pvi, COLUMNS.index(columns.K)] = finding.message
            elif on_tangent(finding):
                j = int(np.searchsorted(document.design.stations, finding.start))
                self._faults[j, COLUMNS.index(columns.GRADE_OUT)] = finding.message
                self._faults[j + 1, COLUMNS.index(columns.GRADE_IN)] = finding.message
        for missed in state.missed_holds if solved else ():
            self._faults[missed.index, COLUMNS.index(columns.SOLVED)] = missed_hold(document, missed)
        if reset:
            self.endResetModel()
        else:
            self.dataChanged.emit(self.index(0, 0), self.index(count - 1, len(COLUMNS) - 1))

    def rowCount(self, parent: Index | None = None) -> int:
        return self._count

    def columnCount(self, parent: Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> str | None:
        if role not in (_DISPLAY, _TIP):
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1) if role == _DISPLAY else None
        column, units = COLUMNS[section], self._state.document.units
        return (
            column.title.format(unit=units.symbol)
            if role == _DISPLAY
            else column.tip.format(unit=units.label)
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        column, row = COLUMNS[index.column()], index.row()
        if column.flag and 0 < row < self._count - 1:
            return _TICKED
        return _TYPED if column.edit and self._applies(column, row) else _FIXED

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _ALIGNMENT:
            return _RIGHT
        if role not in (_DISPLAY, _EDIT, _CHECK, _TIP, _FOREGROUND):
            return None
        row, number = index.row(), index.column()
        column, fault = COLUMNS[number], self._faults.get((row, number))
        if self._sheet is None or not self._applies(column, row):
            return None
        if role == _CHECK:
            ticked = column.flag and getattr(self._sheet.document.design.pvis[row], column.flag)
            return (Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked) if column.flag else None
        if role == _FOREGROUND:
            colours = self._theme.colours
            return QColor(colours.bad) if fault else None if column.edit else QColor(colours.muted)
        if role == _TIP:
            return plain_tip(fault or self.headerData(number, Qt.Orientation.Horizontal, _TIP) or "")
        return ("⚠ " if fault and role == _DISPLAY else "") + column.show(self._sheet, row)

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        column, row = COLUMNS[index.column()], index.row()
        label, edit = column.title.split("\n(")[0].replace("\n", " ").removesuffix(" ({unit})"), column.edit
        if role == _CHECK and column.flag:
            flag, on = column.flag, Qt.CheckState(value) == Qt.CheckState.Checked
            return self._state.edit(
                lambda d: replace(d, profile=columns.tick(d.design, row, flag, on)), label
            )
        # A cell that was opened but not changed keeps its unrounded number.
        if edit is None or value == self.data(index, _EDIT):
            return False
        return self._state.edit(lambda d: replace(d, profile=edit(d, row, str(value))), label)

    def as_text(self, rows: tuple[int, ...]) -> str:
        """These rows under their headings, as a spreadsheet pastes them."""
        headings = (self.headerData(c, Qt.Orientation.Horizontal) or "" for c in range(len(COLUMNS)))
        lines = [[heading.replace("\n", " ") for heading in headings]]
        for row in rows:
            cells = [self.index(row, c) for c in range(len(COLUMNS))]
            lines.append(
                [
                    "yes" if self.data(c, _CHECK) == Qt.CheckState.Checked else self.data(c, _EDIT) or ""
                    for c in cells
                ]
            )
        return "".join("\t".join(line) + "\n" for line in lines)

    def _applies(self, column: Column, row: int) -> bool:
        return (column.at_start or row > 0) and (column.at_end or row < self._count - 1)


class _Numbers(QStyledItemDelegate):
    """Asks the model two questions for a cell, where Qt's own painting would ask seven."""

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        model, rect = index.model(), option.rect
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, option.palette.highlight())
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(option.palette.link().color())
            painter.drawRect(rect.adjusted(0, 0, -1, -1))
        if text := model.data(index, _DISPLAY):
            painter.setPen(model.data(index, _FOREGROUND) or option.palette.text().color())
            painter.drawText(rect.adjusted(0, 0, -4, 0), _RIGHT, text)


class _TicksOnTheRight(QStyledItemDelegate):
    """Right-aligns tick boxes, like their headings and the numbers."""

    def initStyleOption(self, option: Any, index: Index) -> None:
        super().initStyleOption(option, index)
        option.direction = Qt.LayoutDirection.RightToLeft


class PviTable(QTableView):
    def __init__(self, context: AppContext, editor: PviEditor) -> None:
        super().__init__(wordWrap=False)
        self.setAccessibleName("PVI table")
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self._state, self._view = context.state, context.view
        self._model = PviModel(context, self)
        self._syncing = False
        self.setModel(self._model)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setHighlightSections(False)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag(_RIGHT))
        self.setItemDelegate(_Numbers(self))
        for column in (columns.PIN, columns.HOLD, columns.LOCK):
            self.setItemDelegateForColumn(COLUMNS.index(column), _TicksOnTheRight(self))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addActions(editor.menu_actions[1:])  # here Enter edits the cell
        self.selectionModel().selectionChanged.connect(self._rows_chosen)
        self._slowly = Throttle(self._refresh, self, 400)
        for signal in (
            self._state.solution_changed,
            self._state.selection_changed,
            self._state.dragging_changed,
        ):
            signal.connect(self._changed)

    def sizeHint(self) -> QSize:
        """As many rows as leave the profile half of the window's height."""
        header, row = self.horizontalHeader().sizeHint().height(), self.verticalHeader().defaultSectionSize()
        spare = self.window().height() // 2 - _LINES_OF_BARS * self.fontMetrics().height() - header
        return QSize(900, header + row * min(max(spare // row, _FEWEST_ROWS), _MOST_ROWS))

    def dataChanged(self, *cells: Any) -> None:
        # Qt would also refill an open editor, so a solve that ended would wipe out what is being typed.
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        widths = np.array([self.fontMetrics().horizontalAdvance(column.widest) + 12 for column in COLUMNS])
        stretch = max(1.0, self.viewport().width() / widths.sum())
        for number, width in enumerate(widths):
            self.setColumnWidth(number, int(width * stretch))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()
        QTimer.singleShot(0, self, lambda: self.scrollTo(self.currentIndex()))  # once it has its size

    def keyPressEvent(self, event: QKeyEvent) -> None:
        editing = self.state() == QTableView.State.EditingState
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText(self._model.as_text(self._state.selection))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not editing:
            if self.currentIndex().isValid() and self._model.flags(self.currentIndex()) == _TYPED:
                self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _changed(self) -> None:
        if self.isVisible() and not self._syncing:
            (self._slowly.request if self._state.dragging else self._slowly.now)()

    def _refresh(self) -> None:
        self._syncing = True
        try:
            column = max(self.currentIndex().column(), 0)
            self._model.refresh()
            if self._rows() != self._state.selection:
                self._select(self._state.selection, column)
        finally:
            self._syncing = False

    def _select(self, rows: tuple[int, ...], column: int) -> None:
        model, ranges = self._model, QItemSelection()
        for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            run = [row for _, row in pairs]
            ranges.select(model.index(run[0], 0), model.index(run[-1], len(COLUMNS) - 1))
        if rows:
            self.selectionModel().setCurrentIndex(
                model.index(rows[0], column), QItemSelectionModel.SelectionFlag.NoUpdate
            )
        self.selectionModel().select(ranges, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _rows(self) -> tuple[int, ...]:
        ranges = self.selectionModel().selection()
        return tuple(sorted({row for part in ranges for row in range(part.top(), part.bottom() + 1)}))  # type: ignore[attr-defined]

    def _rows_chosen(self) -> None:
        if self._syncing:
            return
        self._state.select(rows := self._rows())
        if len(rows) == 1:
            pvi = self._state.document.design.pvis[rows[0]]
            self._view.reveal(pvi.station, pvi.elevation)
