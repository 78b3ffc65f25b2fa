"""Choosing a centreline, its direction and its stations, and saying what its files do not."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from roadeditor.formats import Contents, ReadOptions
from roadeditor.formats.options import find_name
from roadeditor.gui.context import AppContext
from roadeditor.gui.files.dialogs import for_window
from roadeditor.gui.files.line_preview import LinePreview
from roadeditor.gui.files.map_words import PLACEMENT, map_words
from roadeditor.gui.widgets import paragraph, plain_tip, tipped
from roadeditor.model import InputError, Units
from roadeditor.model.stationing import Stationing
from roadeditor.model.wording import number

_AS_STATED = "As the file says"


def _combo(choices: Sequence[tuple[str, object]], chosen: object) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for text, value in choices:
        box.addItem(text, value)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    return box


def _units(chosen: Units | None) -> QComboBox:
    return _combo(
        [("Automatic", None), *((u.label[0].upper() + u.label[1:], u.value) for u in Units)],
        chosen and str(chosen),
    )


class Placement(QDialog):
    """`why` is what kept the files from opening, and `crs` a coordinate system that would mend it."""

    def __init__(
        self, context: AppContext, contents: Contents, options: ReadOptions, why: str = "", crs: str = ""
    ) -> None:
        super().__init__(context.window)
        self.setWindowTitle(PLACEMENT)
        self._contents, self._options = contents, options
        self.why = paragraph(
            for_window(map_words(why, in_dialog=True)) or "Check the line, and where its stations start."
        )
        self.why.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.why.setVisible(bool(why or contents.lines))
        self.lines, self.preview = QTreeWidget(), LinePreview(contents.lines, context.theme)
        self.reverse = QCheckBox("&Reverse: start at the other end")
        self.reverse.setChecked(options.reverse)
        self.start = tipped(QLineEdit(number(options.start_station or 0, 6)), "Such as 1250 or 1+250")
        surfaces = [
            (f"{s.name}: {s.description.partition(';')[0] or f'{s.faces:,} faces'}", s.name)
            for s in contents.surfaces
        ]
        named = options.surfaces[0] if len(options.surfaces) == 1 else None
        self.terrain = _combo([("Automatic", None)] * (len(surfaces) != 1) + surfaces, named)
        self.crs = QLineEdit(crs or options.crs or "")
        self.terrain_crs = QLineEdit(options.terrain_crs or "")
        for field in (self.crs, self.terrain_crs):
            field.setPlaceholderText(_AS_STATED)
            field.setToolTip("Only if the file lacks one or has it wrong: a code such as EPSG:25832, or WKT")
        self.units = tipped(_units(options.units), "For a drawing or survey points with no coordinate system")
        self.elevation_units = _units(options.elevation_units)
        orders = [("Automatic", None), ("Easting first", "en"), ("Northing first", "ne")]
        self.axes = _combo(orders, options.axes)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        form = QFormLayout(self)
        form.addRow(self.why)
        if contents.lines:
            form.addRow(self._line_chooser())
            form.addRow("", self.reverse)
            form.addRow("&Start station", self.start)
        if surfaces:
            form.addRow("&Terrain", self.terrain)
        form.addRow("&Line's coordinate system", self.crs)
        form.addRow("Terrain's &coordinate system", self.terrain_crs)
        form.addRow("&Unit of coordinates", self.units)
        form.addRow("Unit of &elevations", self.elevation_units)
        form.addRow("Survey &points have", self.axes)
        form.addRow(buttons)
        self.resize(820 if contents.lines[1:] else 640, self.sizeHint().height())

    def _line_chooser(self) -> QWidget:
        lines = self._contents.lines
        self.lines.setRootIsDecorated(False)
        self.lines.setUniformRowHeights(True)
        self.lines.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.lines.setAccessibleName("Lines")
        self.lines.setHeaderLabels(["Line", "Length"])
        items = [QTreeWidgetItem([line.name, f"{line.metres:,.0f} m"]) for line in lines]
        for item, line in zip(items, lines, strict=True):
            item.setToolTip(0, plain_tip(f"{line.name}\n{line.system}"))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.lines.addTopLevelItems(items)
        self.lines.header().setStretchLastSection(False)
        self.lines.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.lines.currentItemChanged.connect(self._show_line)
        self.lines.itemDoubleClicked.connect(self.accept)
        self.reverse.toggled.connect(self._show_line)
        self.preview.picked.connect(lambda index: self.lines.setCurrentItem(items[index]))
        self.lines.setCurrentItem(
            items[find_name(self._options.alignment or "", [n.name for n in lines]) or 0]
        )
        holder = QWidget()
        row = QHBoxLayout(holder)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.lines, 5)
        row.addWidget(self.preview, 4)
        self.lines.setVisible(len(lines) > 1)
        return holder

    def _show_line(self) -> None:
        row = max(self.lines.currentIndex().row(), 0)
        self.preview.show_line(row, self.reverse.isChecked())
        self.crs.setPlaceholderText(f"{_AS_STATED}: {self._contents.lines[row].system}")

    def accept(self) -> None:
        try:
            self.options()
        except InputError as error:
            self.why.setText(str(error))
            self.start.setFocus()
            self.start.selectAll()
            return
        super().accept()

    def options(self) -> ReadOptions:
        units, heights = (
            box.currentData() and Units(box.currentData()) for box in (self.units, self.elevation_units)
        )
        crs, terrain = self.crs.text().strip(), self.terrain.currentData()
        options = replace(
            self._options,
            surfaces=(terrain,) if terrain else (),
            ground=None,
            crs=crs or None,
            terrain_crs=self.terrain_crs.text().strip() or None,
            units=units,
            elevation_units=heights,
            axes=self.axes.currentData(),
        )
        if not self._contents.lines:
            return options
        return replace(
            options,
            alignment=self._contents.lines[self.lines.currentIndex().row()].name,
            reverse=self.reverse.isChecked(),
            start_station=Stationing().read(self.start.text().strip() or "0") or None,
        )
