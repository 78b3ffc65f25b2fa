"""The dialogs for cross-section sheets and the earthwork schedule."""

from collections.abc import Callable
from pathlib import Path

from roadeditor.drawing import export_earthwork, export_sections
from roadeditor.drawing.page import Page
from roadeditor.drawing.section_sheets import SectionSheets
from roadeditor.drawing.title_block import scale_lines
from roadeditor.gui.context import AppContext
from roadeditor.gui.export.dialog import Writer
from roadeditor.gui.export.drawings import SheetsDialog
from roadeditor.gui.export.table import TableDialog, add_interval, typed_interval
from roadeditor.gui.tasks import RunningTask


class SectionsDialog(SheetsDialog):
    formats = ((".pdf", "PDF, all sheets in one file"), (".dxf", "DXF, all sheets at full size"))
    stem, subject = "cross sections", "cross sections"
    automatic_vertical = "Automatic is the same as the horizontal."
    format_tip = "In DXF one unit of the drawing is one unit on the ground."

    def add_more_fields(self) -> None:
        self.interval = add_interval(self, "The distance between sections")

    def files(self, path: Path) -> list[Path]:
        return [path]

    def planner(self) -> Callable[[], tuple[int, Page, list[str]]]:
        document, options = self.document(), self.options()
        every = typed_interval(document, self.interval)

        def plan() -> tuple[int, Page, list[str]]:
            sheets = SectionSheets(document, options, every)
            return len(sheets), sheets.page(0), scale_lines(sheets.across, sheets.up, document.units)

        return plan

    def writer(self) -> Writer:
        document, options = self.document(), self.options()
        every = typed_interval(document, self.interval)

        def write(path: Path, task: RunningTask) -> list[Path]:
            export_sections(path, document, options, every, progress=task.progress, cancel=task.cancelled)
            return [path]

        return write


class ScheduleDialog(TableDialog):
    stem, subject, added = "earthwork", "earthwork schedule", "The road's ends are added."
    export = staticmethod(export_earthwork)

    def __init__(self, context: AppContext, typed: dict[str, str]) -> None:
        super().__init__(context, typed, copying=False)
