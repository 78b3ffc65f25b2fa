"""The Compare panel: choose methods, run them on the open road, and pick a result."""

import math
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import METHODS
from roadeditor.gui.context import AppContext
from roadeditor.gui.convergence.chart import Chart, Curve, series_pen
from roadeditor.gui.convergence.comparison import Entry, compare
from roadeditor.gui.state import same_problem
from roadeditor.gui.widgets import Line
from roadeditor.model import Document
from roadeditor.model.wording import duration

_AT_FIRST = "CycP", "CycP+", "D-R", "ParDyk"
_COLUMNS = {
    "Method": "Pick a row to show its road",
    "Iterations": "Of the named method alone",
    "Time": "Of all stages",
    "Distance": "From the start: the root of the summed squares of the PVIs' changes in elevation",
    "Stages": "What ran, in order",
}
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class _Row(QTreeWidgetItem):
    def __init__(self, entry: Entry, series: int, unit: str) -> None:
        solution = entry.solution
        distance = (
            solution.verdict.capitalize() if entry.distance is None else f"{entry.distance:,.3f} {unit}"
        )
        texts = [
            solution.method,
            f"{entry.iterations:,}",
            duration(entry.seconds),
            distance,
            solution.summary,
        ]
        super().__init__(texts)
        self.entry, self.series = entry, series
        self._keys = series, entry.iterations, entry.seconds, entry.distance or math.inf, len(solution.stages)
        self.setToolTip(4, solution.summary)
        for column in 1, 2, 3:
            self.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        column = self.treeWidget().sortColumn()
        return isinstance(other, _Row) and self._keys[column] < other._keys[column]


class ComparePanel(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._state, self._theme = context.state, context.theme
        self._document: Document | None = None
        self._rows: list[_Row] = []
        self._methods: list[str] = []
        self._task = context.task("Comparing")
        self.choices: dict[str, QTreeWidgetItem] = {}
        self.methods = self._method_list()
        self.run = QPushButton()
        self.status = Line(muted=True)
        self.chart = Chart(context.theme, logarithmic=True)
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAlternatingRowColors(True)
        self.table.setIconSize(QSize(22, 10))
        self.table.setAccessibleName("Results")
        self.table.setHeaderLabels(list(_COLUMNS))
        for column, tip in enumerate(_COLUMNS.values()):
            self.table.headerItem().setToolTip(column, tip)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.setSortingEnabled(True)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self._lay_out()
        self.setFocusProxy(self.run)

        self.run.clicked.connect(self._run_or_stop)
        self.methods.itemChanged.connect(self._describe)
        self.table.itemSelectionChanged.connect(self._picked)
        self.table.itemClicked.connect(self._picked)
        self._task.reported.connect(self._add)
        self._task.running_changed.connect(self._describe)
        context.state.document_changed.connect(self._describe)
        context.state.replaced.connect(self._clear)
        context.theme.changed.connect(self._draw)
        self._clear()

    def sizeHint(self) -> QSize:
        return QSize(900, 230)

    def _method_list(self) -> QTreeWidget:
        tree = QTreeWidget()
        tree.setHeaderHidden(True)
        tree.setIndentation(14)
        tree.setAccessibleName("Methods to compare")
        families: dict[str, QTreeWidgetItem] = {}
        for name, method in METHODS.items():
            if method.family not in families:
                family = families[method.family] = QTreeWidgetItem(tree, [method.family])
                family.setFlags(family.flags() | Qt.ItemFlag.ItemIsAutoTristate)
            item = self.choices[name] = QTreeWidgetItem(families[method.family], [name])
            item.setCheckState(
                0, _CHECKED if name in (*_AT_FIRST, self._state.document.method) else _UNCHECKED
            )
            item.setToolTip(0, method.summary)
        tree.expandAll()
        return tree

    def _lay_out(self) -> None:
        splitter = QSplitter(childrenCollapsible=False)
        for stretch, widget in (0, self.methods), (1, self.table), (1, self.chart):
            splitter.addWidget(widget)
            splitter.setStretchFactor(splitter.count() - 1, stretch)
        splitter.setSizes([185, 500, 340])
        top = QHBoxLayout()
        top.addWidget(self.run)
        top.addWidget(self.status, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 2)
        layout.addLayout(top)
        layout.addWidget(splitter, 1)

    def _chosen(self) -> list[str]:
        ticked = (name for name, item in self.choices.items() if item.checkState(0) == _CHECKED)
        return [name for name in ticked if name != LEAST_EARTHWORK or self._state.document.ground]

    def _clear(self) -> None:
        self._task.cancel()
        self._document, self._rows = None, []
        self.table.clear()
        self._draw()
        self._describe()

    def _run_or_stop(self) -> None:
        if self._task.running:
            self._task.cancel()
            return
        self._clear()
        self._document, self._methods = self._state.document, self._chosen()
        self._task.start(partial(compare, self._document, self._methods), lambda _: None)

    def _add(self, entry: Entry) -> None:
        row = _Row(entry, len(self._rows), self._state.document.units.symbol)
        self._rows.append(row)
        self.table.addTopLevelItem(row)
        self._draw()
        self._describe()

    def _picked(self) -> None:
        self._draw()
        for row in self._rows:
            solution = row.entry.solution
            if row.isSelected() and self._document and solution is not self._state.solution:
                self._state.offer(self._document, solution, f"{solution.method}'s road")

    def _draw(self) -> None:
        curves = []
        for row in self._rows:
            swatch = QPixmap(self.table.iconSize())
            swatch.fill(Qt.GlobalColor.transparent)
            with QPainter(swatch) as painter:
                painter.setPen(series_pen(self._theme, row.series, 2))
                painter.drawLine(0, 5, swatch.width(), 5)
            row.setIcon(0, QIcon(swatch))
            if history := row.entry.history:
                curves.append(Curve(history.iterations, history.proximity, row.series, row.isSelected()))
        self.chart.plot(curves, note="Each method's d(x) against iteration appears here.")

    def _describe(self) -> None:
        state, running = self._state, self._task.running
        with QSignalBlocker(self.methods):
            self.choices[LEAST_EARTHWORK].setDisabled(state.document.ground is None)
        stale = self._document is not None and not same_problem(self._document, state.document)
        if state.check is None:
            obstacle = "There is no design to solve yet."
        elif state.check.compliant and LEAST_EARTHWORK not in self._chosen():
            obstacle = "The design complies, so there is nothing to solve."
        else:
            obstacle = "" if self._chosen() else "Tick the methods to compare."
        if running:
            name = self._methods[min(len(self._rows), len(self._methods) - 1)]
            text = f"Running {name}. A method is compiled once, on first use, in up to half a minute."
        elif obstacle:
            text = obstacle
        elif stale:
            text = "The design or its method has changed since these results. Run again."
        elif self._rows:
            stopped = "Stopped. " if len(self._rows) < len(self._methods) else ""
            text = f"{stopped}Pick a row to show its road, which you can then accept."
        else:
            text = "Tick the methods to compare, then run them on this road."
        self.status.setText(text)
        self.run.setText("Stop" if running else "Run")
        self.run.setEnabled(running or not obstacle)
        self.table.setEnabled(not stale)
