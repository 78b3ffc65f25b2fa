"""The table of alternatives, with their quantities and verdicts."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from roadeditor.design.earthwork import notes
from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.alternatives import Alternatives
from roadeditor.gui.earthwork.figures import NONE, figures, headings, put
from roadeditor.gui.earthwork.quantities_worker import QuantitiesWorker
from roadeditor.gui.widgets import Line


class AlternativesPanel(QWidget):
    def __init__(
        self,
        context: AppContext,
        quantities_worker: QuantitiesWorker,
        alternatives: Alternatives,
        ask_to_keep: Callable[[], None],
    ) -> None:
        super().__init__()
        self._state, self._quantities_worker, self._alternatives = (
            context.state,
            quantities_worker,
            alternatives,
        )
        self._filling, self._shown = False, object()
        table = self.table = QTableWidget(0, 7)
        table.setAccessibleName("Alternatives")
        table.setToolTip(
            "Tick an alternative to overlay it on the profile. Double-click its name to rename it"
        )
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setFocusProxy(table)

        row = QHBoxLayout()

        def button(text: str, tip: str, run: Callable[[], object]) -> QPushButton:
            made = QPushButton(text)
            made.setToolTip(tip)
            made.clicked.connect(lambda: run())
            row.addWidget(made)
            return made

        self.keep = button("Keep…", "Keep the solved road or the initial design under a name", ask_to_keep)
        self.restore = button(
            "Restore",
            "Make this alternative the initial design",
            lambda: alternatives.restore(table.currentRow()),
        )
        self.delete = button(
            "Delete", "Remove this alternative", lambda: alternatives.delete(table.currentRow())
        )
        self.basis = Line(muted=True)
        row.addWidget(self.basis, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(table)
        layout.addLayout(row)
        table.itemChanged.connect(self._edited)
        table.currentCellChanged.connect(self._enable)
        quantities_worker.readers.append(self.isVisible)
        quantities_worker.changed.connect(self._show)
        alternatives.changed.connect(self._list)

    def sizeHint(self) -> QSize:
        return QSize(700, 150)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._quantities_worker.request()
        self._list()

    def _list(self) -> None:
        profiles, table = self._state.document.alternatives, self.table
        self._filling = True
        table.setRowCount(len(profiles))
        for row, profile in enumerate(profiles):
            item = table.item(row, 0) or QTableWidgetItem()
            item.setText(profile.name)
            shown = profile.name in self._alternatives.shown
            item.setCheckState(Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)
            if item.tableWidget() is None:
                table.setItem(row, 0, item)
        self._filling = False
        if table.currentRow() < 0:
            table.setCurrentCell(len(profiles) - 1, 0)
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        document, reading = self._state.document, self._quantities_worker.reading
        self.basis.setText(notes.ground_note(document))
        if self._shown is not document.units:
            self._shown = document.units
            self.table.setHorizontalHeaderLabels(
                ["Alternative", "PVIs", *headings(document.units), "Complies"]
            )
        for row, profile in enumerate(document.alternatives):
            verdict = {True: "Yes", False: "No", None: NONE}[reading.complies(profile)]
            texts = [
                f"{len(profile.pvis):,}",
                *figures(reading.of_alternative(profile), document.units),
                verdict,
            ]
            for column, text in enumerate(texts, start=1):
                put(self.table, row, column, text)
        self._enable()

    def _enable(self) -> None:
        self.keep.setEnabled(self._state.document.profile is not None)
        for button in (self.restore, self.delete):
            button.setEnabled(self.table.currentRow() >= 0)

    def _edited(self, item: QTableWidgetItem) -> None:
        if self._filling or item.column():
            return
        name = self._state.document.alternatives[item.row()].name
        if item.text() != name:
            self._alternatives.rename(item.row(), item.text())
        else:
            self._alternatives.show(name, item.checkState() == Qt.CheckState.Checked)
