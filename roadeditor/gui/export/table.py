"""The dialog for the setting-out table."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QLineEdit

from roadeditor.drawing import export_setting_out
from roadeditor.drawing.points import extent, round_stations
from roadeditor.drawing.setting_out import default_interval, interval
from roadeditor.gui.context import AppContext
from roadeditor.gui.export.dialog import ExportDialog, Writer
from roadeditor.gui.panels.pvi_columns import read_number
from roadeditor.gui.tasks import RunningTask
from roadeditor.gui.widgets import paragraph
from roadeditor.model import Document, InputError


def add_interval(dialog: ExportDialog, tip: str) -> QLineEdit:
    units = dialog.document().units
    field = QLineEdit(f"{default_interval(units):g}")
    return dialog.add_field("interval", f"&Interval ({units.symbol})", field, f"{tip}, in {units.label}")


def typed_interval(document: Document, field: QLineEdit) -> float:
    return interval(document, read_number(field.text(), "an interval"))


class TableDialog(ExportDialog):
    formats, stem = ((".xlsx", "Excel workbook"), (".csv", "CSV")), "setting out"
    subject, added = "setting-out table", "The key points are added."
    export = staticmethod(export_setting_out)

    def __init__(self, context: AppContext, typed: dict[str, str], copying: bool) -> None:
        title, verb = ("Copy", "C&opy") if copying else ("Export", "&Export…")
        super().__init__(context, f"{title} {self.subject}", typed, verb)
        self.interval = add_interval(self, "The distance between rows")
        if not copying:
            self.format = QComboBox()
            self.format.addItems([name for _, name in self.formats])
            self.add_field("table format", "&Format", self.format, "The kind of file to write")
        self.summary = paragraph(muted=True)
        self.form.addRow(self.summary)

    def every(self) -> float:
        return typed_interval(self.document(), self.interval)

    def suffix(self) -> str:
        return self.formats[self.format.currentIndex()][0]

    def review(self) -> None:
        document = self.document()
        try:
            count = round_stations(document.stationing, *extent(document), self.every()).size
        except InputError as error:
            self.summary.clear()
            self.show_problem(str(error), ready=False)
        else:
            self.summary.setText(f"Rows at round stations: {count:,}. {self.added}")
            super().review()

    def writer(self) -> Writer:
        document, every, export = self.document(), self.every(), self.export

        def write(path: Path, task: RunningTask) -> list[Path]:
            export(path, document, every, progress=task.progress, cancel=task.cancelled)
            return [path]

        return write
