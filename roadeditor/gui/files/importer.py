"""The import preview: a table's first rows, the choice of its columns, and what comes of that choice."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QBrush
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
)

from roadeditor.formats import ReadOptions
from roadeditor.formats.tables.choice import Columns, CurveColumn
from roadeditor.formats.tables.layers import ALL_LAYERS
from roadeditor.formats.tables.preview import Preview, preview
from roadeditor.gui.context import AppContext
from roadeditor.gui.files.dialogs import for_window
from roadeditor.gui.tasks import Task
from roadeditor.gui.theme import mixed
from roadeditor.gui.widgets import paragraph
from roadeditor.model import Ground, Units

_ROWS, _COLUMNS = 60, 100
_ROLES = (("Ground", "ground"), ("A design (PVIs)", "design"))
_UNITS = (("As the files say, else metres", None), *((u.label, u.value) for u in Units))
_PLUSES = (
    ("As the digits show", None),
    ("Thousands, or kilometres: 1+234.56", 1000.0),
    ("Hundreds: 12+34.56", 100.0),
    ("Stakes of 20 m: 61+14.56", 20.0),
    ("Miles", 5280.0),
    ("Plain distances", 1.0),
)
_KINDS = (
    ("As the table shows", None),
    ("Lengths", ("length", "length")),
    ("Radii", ("radius", "radius")),
    ("K values", ("k", "k")),
    ("Radii of parabolas (Kv)", ("kv", "kv")),
    ("A length in, and a length out", ("in", "out")),
)
_NO_COLUMN = -1
_MARKS = (("As the table shows", None), ("Point: 1,234.5", "."), ("Comma: 1.234,5", ","))


def _combo(choices: Sequence[tuple[str, object]] = (), current: object = None) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(22)
    _offer(box, choices, current)
    return box


def _offer(box: QComboBox, choices: Sequence[tuple[str, object]], current: object) -> None:
    box.clear()
    for text, value in choices:
        box.addItem(text, value)
    box.setCurrentIndex(max(box.findData(current), 0))


class Importer(QDialog):
    """A `role` in the options is fixed. With `may_add`, the table may also go into the open road."""

    def __init__(
        self, context: AppContext, task: Task, path: Path, options: ReadOptions, may_add: bool
    ) -> None:
        super().__init__(context.window)
        self.setWindowTitle(f"Import {path.name}")
        self._colours, self._task, self._path, self._given = context.theme.colours, task, path, options
        self.table = QTableWidget()
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.station, self.elevation, self.curve, self.sheet = (_combo() for _ in range(4))
        self.second_curve, self.rest, self.offset, self.names, self.layer = (_combo() for _ in range(5))
        self.kind = _combo([(text, i) for i, (text, _) in enumerate(_KINDS)])
        # The curves that the reader found, until the user chooses others.
        self._found_curves: tuple[CurveColumn, ...] = ()
        self.role = _combo(_ROLES, options.role)
        self.role.setEnabled(options.role is None)
        self.units = _combo(_UNITS, options.units and Units(options.units).value)
        self.plus = _combo(_PLUSES, 20.0 if options.stakes else options.plus)
        self.decimal = _combo(
            _MARKS, {"point": ".", "comma": ","}.get(options.decimal or "", options.decimal)
        )
        self.into = _combo((("A new road", False), ("The open road", True)))
        self.outcome = paragraph("Reading…")
        self.outcome.setMinimumHeight(3 * self.fontMetrics().height())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._left, self._right = QFormLayout(), QFormLayout()
        right = self._right
        for form, rows in (
            (
                self._left,
                {"S&heet": self.sheet, "&Station": self.station, "Plus, in a column &apart": self.rest},
            ),
            (self._left, {"&Elevation": self.elevation, "&Offset": self.offset}),
            (
                self._left,
                {"&Curves": self.curve, "&More curves": self.second_curve, "Layer &names": self.names},
            ),
            (right, {"&Read as": self.role}),
            (right, {"&Unit": self.units, "S&tations count in": self.plus, "&Decimal mark": self.decimal}),
            (right, {"Cur&ves are": self.kind, "&Layer": self.layer}),
            (right, {"&Put it in": self.into}),
        ):
            for label, box in rows.items():
                form.addRow(label, box)
        self._left.setRowVisible(self.sheet, False)
        right.setRowVisible(self.layer, False)
        right.setRowVisible(self.into, may_add)
        forms, layout = QHBoxLayout(), QVBoxLayout(self)
        forms.setSpacing(18)
        forms.addLayout(self._left, 2)
        forms.addLayout(right, 3)
        layout.addWidget(self.table, 1)
        layout.addLayout(forms)
        layout.addWidget(self.outcome)
        layout.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for box in (self.station, self.elevation, self.role, self.units, self.plus, self.decimal):
            box.activated.connect(self._changed)
        for box in (self.rest, self.offset, self.names, self.layer):
            box.activated.connect(self._changed)
        for box in (self.curve, self.second_curve, self.kind):
            box.activated.connect(self._curve_chosen)
        self.sheet.activated.connect(self._sheet_chosen)
        self.finished.connect(task.cancel)
        self.resize(860, 620)
        self._read(options, first=True)

    @property
    def adding(self) -> bool:
        return bool(self.into.currentData())

    def options(self) -> ReadOptions:
        role, plus, units = self.role.currentData(), self.plus.currentData(), self.units.currentData()
        layer = self.layer.currentData() if role == "ground" else None
        return ReadOptions(
            columns=",".join(self._column_words(role == "design")),
            surfaces=(layer,) if layer else (),
            units=Units(units) if units else None,
            sheet=self.sheet.currentData(),
            stakes=plus == 20,
            plus=plus,
            decimal=self.decimal.currentData(),
            role=role,
        )

    def _column_words(self, design: bool) -> list[str]:
        """The choice of columns, as the command line's --columns spells it."""
        boxes = (self.station, self.elevation)
        words = [str(box.currentData() + 1) for box in boxes if box.currentData() is not None]
        if design:
            words += [f"{kind}={column + 1}".lstrip("=") for column, kind in self._curves()]
        for role, box in (("plus", self.rest), ("layer", self.names), ("offset", self.offset))[
            : 2 if design else 3
        ]:
            if (column := box.currentData()) is not None:
                words.append(f"{role}={'none' if column == _NO_COLUMN else column + 1}")
        return words

    def _curves(self) -> Sequence[CurveColumn]:
        columns = [box.currentData() for box in (self.curve, self.second_curve)]
        chosen = zip(columns, _KINDS[self.kind.currentIndex()][1] or ("", ""), strict=True)
        return self._found_curves or [(column, kind) for column, kind in chosen if column is not None]

    def _curve_chosen(self) -> None:
        self._found_curves = ()
        if self.curve.currentData() is not None and self.role.isEnabled():
            self.role.setCurrentIndex(self.role.findData("design"))
        self._changed()

    def _sheet_chosen(self) -> None:
        self.layer.clear()
        self._right.setRowVisible(self.layer, False)
        self._read(replace(self.options(), columns=None, role=self._given.role), first=True)

    def _changed(self) -> None:
        self._mark_columns()
        if self.station.currentData() is None or self.elevation.currentData() is None:
            self._task.cancel()
            self._say("Choose the columns that hold the stations and the elevations.", ready=False)
        else:
            self._read(self.options())

    def _read(self, options: ReadOptions, first: bool = False) -> None:
        self.confirm.setEnabled(False)
        path = self._path
        self._task.start(
            lambda task: preview(path, options, task.cancelled), self._fill if first else self._judge
        )

    def _fill(self, seen: Preview) -> None:
        rows = seen.rows[:_ROWS]
        width = min(max([len(seen.headings), *(len(cells) for _, cells in rows)]), _COLUMNS)
        titles = [" ".join(title.split())[:40] for title in (*seen.headings, *[""] * width)[:width]]
        labels = [f"{i}: {title}" if title else f"Column {i}" for i, title in enumerate(titles, 1)]
        self.table.clear()
        self.table.setRowCount(len(rows))
        self.table.setColumnCount(width)
        self.table.setHorizontalHeaderLabels(labels)
        self.table.setVerticalHeaderLabels([str(line) for line, _ in rows])
        for row, (_, cells) in enumerate(rows):
            for column, cell in enumerate((*cells, *[""] * width)[:width]):
                self.table.setItem(row, column, QTableWidgetItem(cell[:60]))
        self.table.resizeColumnsToContents()
        choices, found = [(label, i) for i, label in enumerate(labels)], seen.columns
        _offer(self.station, [("Choose…", None), *choices], found and found.station)
        _offer(self.elevation, [("Choose…", None), *choices], found and found.elevation)
        self._offer_details(choices, found)
        _offer(self.sheet, [(name, name) for name in seen.sheets], seen.sheet)
        self._left.setRowVisible(self.sheet, len(seen.sheets) > 1)
        if self.role.isEnabled():
            self.role.setCurrentIndex(self.role.findData("design" if found and found.design else "ground"))
        self._mark_columns()
        self._offer_layers(seen)
        if seen.settled:
            self._changed()
        else:
            self._say(f"{seen.problem}{' Choose the columns.' * bool(seen.headings)}", ready=False)

    def _offer_details(self, choices: list[tuple[str, int]], found: Columns | None) -> None:
        curves = self._found_curves = found.curves if found and all(k for _, k in found.curves) else ()
        for i, box in enumerate((self.curve, self.second_curve)):
            _offer(box, [("None", None), *choices], curves[i][0] if i < len(curves) else None)
        kinds = (i for i, (_, pair) in enumerate(_KINDS) if pair and curves and pair[0] == curves[0][1])
        self.kind.setCurrentIndex(next(kinds, 0))
        optional = [("As the table shows", None), ("None", _NO_COLUMN), *choices]
        _offer(self.rest, optional, found and found.plus)
        _offer(self.offset, optional, found and found.offset)
        _offer(self.names, optional, None)

    def _offer_layers(self, seen: Preview) -> None:
        if seen.layers:
            chosen = self.layer.currentData() or next(iter(self._given.surfaces), None)
            names = [("All, as one line" if name == ALL_LAYERS else name, name) for name in seen.layers]
            _offer(self.layer, [("Choose…", None), *names], chosen)
            self._right.setRowVisible(self.layer, True)

    def _mark_columns(self) -> None:
        colours = self._colours
        tints = {self.station.currentData(): colours.accent, self.elevation.currentData(): colours.ground}
        design = self.role.currentData() == "design"
        tints[self.rest.currentData()] = colours.accent
        for box in (self.curve, self.second_curve) if design else (self.offset,):
            tints[box.currentData()] = colours.good
        self.offset.setEnabled(not design)
        for column in range(self.table.columnCount()):
            brush = QBrush(mixed(tints[column], colours.plot, 0.2)) if column in tints else QBrush()
            for row in range(self.table.rowCount()):
                if item := self.table.item(row, column):
                    item.setBackground(brush)

    def _judge(self, seen: Preview) -> None:
        self._offer_layers(seen)
        if seen.problem:
            self._say(seen.problem, ready=False)
            return
        line, text = seen.line, f"{seen.lists} named lists. You choose one of them next."
        if line:
            unit = f" {seen.units.symbol}" if seen.units else ""
            things = "ground points" if isinstance(line, Ground) else "PVIs"
            text = (
                f"{line.stations.size:,} {things}, from station "
                f"{line.start:,.2f} to {line.end:,.2f}{unit}, at elevations from "
                f"{line.elevations.min():,.2f} to {line.elevations.max():,.2f}{unit}."
            )
        more = [f"There are {len(seen.warnings) - 2} more notes."] * (len(seen.warnings) > 2)
        self._say(" ".join([text, *seen.warnings[:2], *more]), ready=True)

    def _say(self, text: str, ready: bool) -> None:
        self.outcome.setText(for_window(text, importing=True))
        self.outcome.setStyleSheet("" if ready else f"color: {self._colours.warning}")
        self.confirm.setEnabled(ready)
        self.confirm.setDefault(True)
