"""Questions and file dialogs. None of them waits: the answer comes to a callback."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox

from roadeditor.formats.protocol import Format, Writer
from roadeditor.formats.registry import FORMATS, WRITERS
from roadeditor.gui.context import AppContext
from roadeditor.gui.files.map_words import map_words
from roadeditor.gui.widgets import without_flags

Role = QMessageBox.ButtonRole
Answer = tuple[str, Role, Callable[[], object] | None]
CANCEL: Answer = ("Cancel", Role.RejectRole, None)


def _filter(name: str, suffixes: Sequence[str]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in dict.fromkeys(suffixes))})"


def open_filters(title: str, formats: Sequence[Format] = FORMATS) -> list[str]:
    """All of the formats together under `title`, then each of them."""
    together = _filter(title, [suffix for kind in formats for suffix in kind.suffixes])
    each = [_filter(kind.name, kind.suffixes) for kind in formats if len(formats) > 1]
    return [together, *each, "All files (*)"]


_IMPORT = "File > Import Table"
_WINDOW_WORDS = (
    (r"(Give --(stakes|plus|columns)|Say which with --decimal)\b.*", f"Say which in {_IMPORT}."),
    (r"name the decimal mark with --decimal\.", f"name the decimal mark in {_IMPORT}."),
    (r"Name the columns with --columns .*?:", f"Choose the columns in {_IMPORT}:"),
    (r"give --plus 1000 for kilometres\b.*", f"say so in {_IMPORT}."),
    (r"Choose with --\w+ NAME:", "They are:"),
    (r" Leave out --profile\.", ""),
    (r"give --units ft or --units usft", f"choose its unit in {_IMPORT}"),
    (r"(give|open it with) --(columns|stakes|units \w+)", f"use {_IMPORT}"),
    (r" To open the design without ground, give --surface none\.", ""),
    (r"(name the file|open it) with --design", "open it with File > Add Design"),
    (r"--stakes", "counting in stakes"),
    (r"with --surface", "in File > Switch Alignment or Ground"),
    (r"(Name one|name it) with --design", "open the other, then use File > Add Design"),
    (r"--units \w+", "the chosen unit"),
    (r"--plus", "the unit before the plus"),
)


def for_window(message: str, importing: bool = False) -> str:
    """A reader's message, with the menu command in place of the command line's option."""
    message = map_words(message)
    for pattern, words in _WINDOW_WORDS:
        message = re.sub(pattern, words, message)
    message = without_flags(message).replace(". open", ". Open")
    if importing:
        return message.replace(f"use {_IMPORT}", "choose that above").replace(f"in {_IMPORT}", "above")
    return message


def show(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def ask(context: AppContext, text: str, more: str, answers: Sequence[Answer]) -> None:
    """The first answer that destroys nothing is the default, and the last is what Escape gives."""
    box = QMessageBox(QMessageBox.Icon.Question, "Road Editor", f"{text}\n\n{more}", parent=context.window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(label, role) for label, role, _ in answers]
    box.setDefaultButton(next(b for b in buttons if box.buttonRole(b) != Role.DestructiveRole))
    box.setEscapeButton(buttons[-1])

    def answered() -> None:
        clicked = box.clickedButton()
        run = answers[buttons.index(clicked) if clicked in buttons else -1][2]
        if run:
            run()

    box.finished.connect(answered)
    show(box)


def pick_files(
    context: AppContext,
    title: str,
    filters: Sequence[str],
    picked: Callable[[list[Path]], object],
    many: bool = True,
) -> None:
    dialog = QFileDialog(context.window, title, last_folder(context))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if many else QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters(filters)
    _relay(context, dialog, picked)


def pick_target(
    context: AppContext,
    suggestion: Path,
    picked: Callable[[Path], object],
    writers: Sequence[Writer] = WRITERS,
    title: str = "Save As",
) -> None:
    suffixes = {_filter(writer.name, writer.suffixes[:1]): writer.suffixes[0][1:] for writer in writers}
    dialog = QFileDialog(context.window, title, str(suggestion.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffixes))
    # The dialog adds the extension itself, so that it asks before replacing the file that results.
    dialog.setDefaultSuffix(writers[0].suffixes[0][1:])
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.selectFile(suggestion.name)
    _relay(context, dialog, lambda paths: picked(paths[0]))


def last_folder(context: AppContext) -> str:
    return str(context.settings.value("files/folder", str(Path.cwd())))


def _relay(context: AppContext, dialog: QFileDialog, picked: Callable[[list[Path]], object]) -> None:
    def accepted() -> None:
        if paths := [Path(name) for name in dialog.selectedFiles()]:
            context.settings.setValue("files/folder", str(paths[0].parent))
            picked(paths)

    dialog.accepted.connect(accepted)
    show(dialog)
