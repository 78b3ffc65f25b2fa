"""The dialogs for profile sheets, DXF and the design report."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QComboBox, QLabel

from roadeditor.drawing import PAPERS, SheetOptions, export_drawing, export_report, painter, parse_scale
from roadeditor.drawing.export import sheet_paths
from roadeditor.drawing.options import scale_text, usual_scales
from roadeditor.drawing.page import Page
from roadeditor.drawing.sheets import Sheets
from roadeditor.drawing.title_block import scales
from roadeditor.gui.context import AppContext
from roadeditor.gui.export.dialog import ExportDialog, Writer
from roadeditor.gui.tasks import RunningTask, Task
from roadeditor.gui.widgets import paragraph
from roadeditor.model import InputError
from roadeditor.model.wording import counted

_AUTOMATIC = "Automatic"
_PREVIEW = QSize(520, 380)


class _DrawingDialog(ExportDialog):
    automatic_vertical = "Automatic is ten times the horizontal, where that fits."

    def add_scales(self, effect: str) -> None:
        units = self.document().units
        usual = usual_scales(units)
        example = scale_text(usual[3], units)
        self.horizontal, self.vertical = QComboBox(editable=True), QComboBox(editable=True)
        for label, field, choices, tip in (
            ("&Horizontal scale", self.horizontal, usual, effect),
            (
                "&Vertical scale",
                self.vertical,
                [scale / 10 for scale in usual] + usual[-3:],
                self.automatic_vertical,
            ),
        ):
            field.setCompleter(None)  # type: ignore[arg-type]
            field.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            field.addItems([_AUTOMATIC, *(scale_text(scale, units) for scale in choices)])
            self.add_field(
                self.stem + label, label, field, f"Choose or type a scale, such as {example}. {tip}"
            )
        self.heading = self.add_title()

    def options(self) -> SheetOptions:
        texts = (field.currentText().strip() for field in (self.horizontal, self.vertical))
        along, up = (
            None if text.lower() in ("", _AUTOMATIC.lower()) else parse_scale(text) for text in texts
        )
        return SheetOptions(horizontal_scale=along, vertical_scale=up, title=self.heading.text())

    def review(self) -> None:
        try:
            self.options()
        except InputError as error:
            self.show_problem(str(error), ready=False)
        else:
            super().review()

    def writer(self) -> Writer:
        document, options = self.document(), self.options()
        return lambda path, task: export_drawing(
            path, document, options, progress=task.progress, cancel=task.cancelled
        )


class DxfDialog(_DrawingDialog):
    formats, stem = ((".dxf", "DXF drawing"),), "profile drawing"

    def __init__(self, context: AppContext, typed: dict[str, str]) -> None:
        super().__init__(context, "Export DXF", typed)
        self.add_scales("It sets the size of the lettering and the spacing of the bands.")
        note = (
            f"X is the station in {self.document().units.label}, and Y the elevation times the exaggeration."
        )
        self.form.addRow(paragraph(note, muted=True))


class SheetsDialog(_DrawingDialog):
    """The first sheet is laid out on a worker after each change, to show it and the number of sheets."""

    formats: tuple[tuple[str, str], ...] = (
        (".pdf", "PDF, all sheets in one file"),
        (".svg", "SVG, a file a sheet"),
        (".png", "PNG, a file a sheet"),
    )
    stem, subject = "profile", "profile sheets"
    format_tip = f"PDF and SVG are vector drawings. PNG has {SheetOptions.dpi} dpi."

    def __init__(self, context: AppContext, typed: dict[str, str], planning: Task) -> None:
        super().__init__(context, f"Export {self.subject}", typed)
        painter.prepare()
        self._planning, self._settings, self._count = planning, context.settings, 1
        metric = self.document().units.metric
        self._paper_key = f"export/paper/{'metric' if metric else 'us'}"
        self.paper, self.format = QComboBox(), QComboBox()
        for name, (width, height) in PAPERS.items():
            inches = name.startswith("ANSI")
            size = f"{width / 25.4:g} × {height / 25.4:g} in" if inches else f"{width:g} × {height:g} mm"
            self.paper.addItem(f"{name} ({size})", name)
        remembered = self._settings.value(self._paper_key, "A3" if metric else "ANSI B")
        self.paper.setCurrentIndex(max(0, self.paper.findData(remembered)))
        self.add_field(
            "paper", "&Paper", self.paper, "The size of each sheet. Print it at 100 % to keep the scales."
        )
        self.add_more_fields()
        self.add_scales("It sets how much road goes on a sheet.")
        self.format.addItems([name for _, name in self.formats])
        self.add_field("sheet format", "&Format", self.format, self.format_tip)
        self.summary = paragraph()
        self.summary.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.form.addRow("Gives", self.summary)
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.preview.setToolTip("The first sheet")
        self.preview.setFixedSize(_PREVIEW)
        self.beside.addWidget(self.preview)
        self.finished.connect(planning.cancel)
        self.accepted.connect(self._remember_paper)

    def add_more_fields(self) -> None:
        """For a kind of sheet that asks for more than its paper and scales."""

    def planner(self) -> Callable[[], tuple[int, Page, list[str]]]:
        """The work that gives the number of sheets, the first of them, and their scales in words."""
        document, options = self.document(), self.options()

        def plan() -> tuple[int, Page, list[str]]:
            sheets = Sheets(document, options)
            return len(sheets), sheets.page(0), scales(sheets.paging)

        return plan

    def options(self) -> SheetOptions:
        return replace(super().options(), paper=self.paper.currentData())

    def suffix(self) -> str:
        return self.formats[self.format.currentIndex()][0]

    def files(self, path: Path) -> list[Path]:
        return sheet_paths(path, 1 if path.suffix.lower() == ".pdf" else self._count)

    def review(self) -> None:
        self._planning.cancel()
        try:
            lay_out = self.planner()
        except InputError as error:
            self._refused(error)
            return
        self.show_problem("", ready=False)
        if self.waiting:
            self.summary.setText("Waiting for the solved road…")
            return
        pixels = _PREVIEW * self.devicePixelRatioF()

        def plan(task: RunningTask) -> tuple[int, list[str], QImage]:
            count, page, words = lay_out()
            # Hairlines and small letters come out better when painted large and shrunk.
            image = painter.image(page, 2 * min(pixels.width() / page.width, pixels.height() / page.height))
            smooth = Qt.TransformationMode.SmoothTransformation
            return count, words, image.scaled(pixels, Qt.AspectRatioMode.KeepAspectRatio, smooth)

        self._planning.start(plan, self._planned, self._refused)

    def _planned(self, result: tuple[int, list[str], QImage]) -> None:
        self._count, words, image = result
        self.summary.setText("\n".join([counted(self._count, "sheet"), *words]))
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(QPixmap.fromImage(image))
        self.show_problem("")

    def _refused(self, error: InputError) -> None:
        self.summary.clear()
        self.preview.clear()
        self.show_problem(str(error), ready=False)

    def _remember_paper(self) -> None:
        self._settings.setValue(self._paper_key, self.paper.currentData())


class ReportDialog(ExportDialog):
    formats, stem = ((".pdf", "PDF"),), "design report"

    def __init__(self, context: AppContext, typed: dict[str, str]) -> None:
        super().__init__(context, "Export design report", typed)
        painter.prepare()
        self.heading = self.add_title()

    def writer(self) -> Writer:
        document, title = self.document(), self.heading.text()

        def write(path: Path, task: RunningTask) -> list[Path]:
            export_report(path, document, title, progress=task.progress, cancel=task.cancelled)
            return [path]

        return write
