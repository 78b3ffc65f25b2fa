"""One export, from its dialog through the choice of a file to the worker."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from roadeditor.design.checker import complies
from roadeditor.drawing import wording
from roadeditor.drawing.setting_out import clipboard_text
from roadeditor.gui.context import AppContext
from roadeditor.gui.export.dialog import ExportDialog
from roadeditor.gui.export.drawings import DxfDialog, ReportDialog, SheetsDialog
from roadeditor.gui.export.earthwork import ScheduleDialog, SectionsDialog
from roadeditor.gui.export.table import TableDialog
from roadeditor.gui.tasks import Task
from roadeditor.model import Document
from roadeditor.model.wording import counted

# Shared with Open and Save, so that the outputs land beside the road.
_FOLDER = "files/folder"


class Exporter(QObject):
    """Its dialog owns it, and stays open behind the file chooser so that Cancel there loses nothing."""

    def __init__(
        self, context: AppContext, writing: Task, planning: Task, typed: dict[str, str], output: str
    ) -> None:
        dialogs: dict[str, Callable[[], ExportDialog]] = {
            "sheets": lambda: SheetsDialog(context, typed, planning),
            "dxf": lambda: DxfDialog(context, typed),
            "sections": lambda: SectionsDialog(context, typed, planning),
            "earthwork": lambda: ScheduleDialog(context, typed),
            "report": lambda: ReportDialog(context, typed),
            "table": lambda: TableDialog(context, typed, copying=False),
            "copy": lambda: TableDialog(context, typed, copying=True),
        }
        dialog = dialogs[output]()
        super().__init__(dialog)
        self._context, self._writing, self._dialog = context, writing, dialog
        dialog.confirmed.connect(self._copy if output == "copy" else self._choose_file)

    def ask(self) -> None:
        self._dialog.review()
        self._dialog.open()

    def _choose_file(self) -> None:
        dialog, suffix = self._dialog, self._dialog.suffix()
        folder = str(self._context.settings.value(_FOLDER, ""))
        chooser = QFileDialog(dialog, dialog.windowTitle(), folder, f"{suffix[1:].upper()} files (*{suffix})")
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setDefaultSuffix(suffix)
        name = re.sub(r'[\\/:*?"<>|]', "_", wording.title(dialog.document()))[:60].strip(". ")
        chooser.selectFile(f"{name} {dialog.stem}{suffix}")
        chooser.fileSelected.connect(self._chosen, Qt.ConnectionType.QueuedConnection)
        chooser.open()

    def _chosen(self, name: str) -> None:
        dialog, path = self._dialog, Path(name)
        if path.suffix.lower() not in dict(dialog.formats):
            path = path.with_name(path.name + dialog.suffix())
        # The file dialog confirmed overwriting only the typed name, not the other sheets' files.
        existing = [file.name for file in dialog.files(path) if file != Path(name) and file.exists()]
        if not existing:
            self._write(path)
            return
        more = f" and {counted(len(existing) - 1, 'more file')}" if len(existing) > 1 else ""
        buttons = QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No
        box = QMessageBox(
            QMessageBox.Icon.Question, dialog.windowTitle(), f"Replace {existing[0]}{more}?", buttons, dialog
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDefaultButton(QMessageBox.StandardButton.No)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.accepted.connect(lambda: self._write(path))
        box.open()

    def _write(self, path: Path) -> None:
        context, write, document = self._context, self._dialog.writer(), self._dialog.document()
        context.settings.setValue(_FOLDER, str(path.parent))

        def written(paths: list[Path]) -> None:
            more = f" and {counted(len(paths) - 1, 'more sheet')} beside it" if len(paths) > 1 else ""
            _announce(context, document, f"Wrote {path}{more}.")

        self._dialog.accept()
        self._writing.start(lambda task: write(path, task), written)

    def _copy(self) -> None:
        assert isinstance(self._dialog, TableDialog)
        context, document, every = self._context, self._dialog.document(), self._dialog.every()

        def copied(text: str) -> None:
            QApplication.clipboard().setText(text)
            _announce(
                context,
                document,
                f"Copied {counted(text.count(chr(10)) - 1, 'row')} to the clipboard.",
            )

        self._dialog.accept()
        self._writing.start(
            lambda task: clipboard_text(document, every, progress=task.progress, cancel=task.cancelled),
            copied,
        )


def _announce(context: AppContext, document: Document, text: str) -> None:
    failed = document.profile is not None and not complies(document)
    context.message(f"{text} The design does not comply, and is marked so." if failed else text, failed)
