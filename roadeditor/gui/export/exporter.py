"""One export, from its dialog through the choice of a file to the worker."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from roadeditor.design.checker import complies
from roadeditor.drawing import wording
from roadeditor.drawing.setting_out import clipboard_text
from roadeditor.gui.export.dialog import ExportDialog
from roadeditor.gui.export.drawings import DxfDialog, ReportDialog, SheetsDialog
from roadeditor.gui.export.table import TableDialog
from roadeditor.gui.shell import Shell
from roadeditor.gui.tasks import Task
from roadeditor.model import Document

# Shared with Open and Save, so that the outputs land beside the road.
_FOLDER = "files/folder"


class Exporter(QObject):
    """Its dialog owns it, and stays open behind the file chooser so that Cancel there loses nothing."""

    def __init__(
        self, shell: Shell, writing: Task, planning: Task, typed: dict[str, str], output: str
    ) -> None:
        dialogs: dict[str, Callable[[], ExportDialog]] = {
            "sheets": lambda: SheetsDialog(shell, typed, planning),
            "dxf": lambda: DxfDialog(shell, typed),
            "report": lambda: ReportDialog(shell, typed),
            "table": lambda: TableDialog(shell, typed, copying=False),
            "copy": lambda: TableDialog(shell, typed, copying=True),
        }
        dialog = dialogs[output]()
        super().__init__(dialog)
        self._shell, self._writing, self._dialog = shell, writing, dialog
        dialog.confirmed.connect(self._copy if output == "copy" else self._choose_file)

    def ask(self) -> None:
        self._dialog.review()
        self._dialog.open()

    def _choose_file(self) -> None:
        dialog, suffix = self._dialog, self._dialog.suffix()
        folder = str(self._shell.settings.value(_FOLDER, ""))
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
        # The chooser asked about the name that was typed, but knows nothing of the others.
        existing = [file.name for file in dialog.files(path) if file != Path(name) and file.exists()]
        if not existing:
            self._write(path)
            return
        more = f" and {wording.counted(len(existing) - 1, 'more file')}" if len(existing) > 1 else ""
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
        shell, write, document = self._shell, self._dialog.writer(), self._dialog.document()
        shell.settings.setValue(_FOLDER, str(path.parent))

        def written(paths: list[Path]) -> None:
            more = f" and {wording.counted(len(paths) - 1, 'more sheet')} beside it" if len(paths) > 1 else ""
            _announce(shell, document, f"Wrote {path}{more}.")

        self._dialog.accept()
        self._writing.start(lambda job: write(path, job), written)

    def _copy(self) -> None:
        assert isinstance(self._dialog, TableDialog)
        shell, document, every = self._shell, self._dialog.document(), self._dialog.every()

        def copied(text: str) -> None:
            QApplication.clipboard().setText(text)
            _announce(
                shell, document, f"Copied {wording.counted(text.count(chr(10)) - 1, 'row')} to the clipboard."
            )

        self._dialog.accept()
        self._writing.start(
            lambda job: clipboard_text(document, every, progress=job.progress, cancel=job.cancelled), copied
        )


def _announce(shell: Shell, document: Document, text: str) -> None:
    failed = document.profile is not None and not complies(document)
    shell.message(f"{text} The design does not comply, and is marked so." if failed else text, failed)
