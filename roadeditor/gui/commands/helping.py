"""The Help menu, and Quit."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser, QVBoxLayout

from roadeditor import __version__
from roadeditor.gui.context import AppContext

MOUSE = (
    (
        "Drag a PVI",
        "Move it, with any others that are selected. The solved road follows, until you accept or release it",
    ),
    ("… with Shift", "Keep its station"),
    ("… with Ctrl", "Keep its elevation"),
    ("… with Ctrl+Shift", "Keep the grade on one side"),
    ("Drag a tangent", "Raise or lower it. With Ctrl+Shift, keep every grade"),
    ("Drag a diamond", "Change the length of the selected PVI's curve"),
    ("Double-click", "Add a PVI, or on one, type its numbers"),
    ("Ctrl+click", "Add a PVI to the selection, or take it out"),
    ("Shift+drag the background", "Select the PVIs in a rectangle"),
    ("Drag the background", "Pan"),
    ("Drag in the overview", "Pan. Drag an edge of its box to zoom"),
    ("Wheel", "Zoom. With Shift, stations only. With Ctrl, elevations only"),
)
KEYS = (
    ("Page Up, Page Down", "Select the previous or next PVI. Shift extends the selection"),
    ("Home, End", "Select the first or last PVI"),
    ("Left, Right", "Nudge by one station step. Shift: ten times that. Ctrl: a tenth"),
    ("Up, Down", "Nudge by 0.1 m or ft. Shift: ten times that. Ctrl: a tenth"),
    ("Arrows, with nothing selected", "Pan"),
    ("Esc", "Abandon a drag, or clear the selection"),
    ("Menu key", "Open the context menu"),
)


def add_help_commands(context: AppContext) -> None:
    add = context.actions.add
    add("File/quit", "&Quit", context.window.close, shortcut="Ctrl+Q", tip="Close the editor")
    add(
        "Help",
        "&Mouse and keyboard",
        lambda: _show_help(context),
        shortcut="F1",
        tip="List every gesture and shortcut",
    )
    add(
        "Help/about",
        "&About",
        lambda: _show_about(context),
        tip="The version, and what the editor does not check",
    )


def help_page(context: AppContext) -> str:
    """The shortcuts come from the commands themselves, so that the page cannot fall behind."""
    native = QKeySequence.SequenceFormat.NativeText
    commands = [
        (", ".join(keys.toString(native) for keys in action.shortcuts()[:2]), action.data())
        for action in context.actions.in_menu_order()
        if action.shortcuts()
    ]
    sections = {"Mouse, in the profile": MOUSE, "Keys, in the profile": KEYS, "Commands": commands}
    rows = []
    for title, entries in sections.items():
        rows.append(f"<tr><td colspan=2 style='padding-top:12px'><h3>{title}</h3></td></tr>")
        rows += [f"<tr><td><b>{escape(how)}</b></td><td>{escape(what)}</td></tr>" for how, what in entries]
    return (
        "<p>You edit the <b>initial design</b>, in cyan. The <b>solved road</b>, in blue, is a compliant "
        "road near it, found again after every change. <b>Accept</b> makes it the initial design.</p>"
        f"<table cellpadding=3>{''.join(rows)}</table>"
    )


def _show_help(context: AppContext) -> None:
    dialog = QDialog(context.window)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("Mouse and keyboard")
    page, buttons = QTextBrowser(), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    page.document().setDocumentMargin(14)
    page.setHtml(help_page(context))
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    layout.addWidget(page)
    layout.addWidget(buttons)
    dialog.resize(720, 620)
    dialog.show()


def _show_about(context: AppContext) -> None:
    box = context.warn(
        f"Road Editor {__version__}\n\nEdits the vertical profile of a road, and solves it live by the "
        "projection methods of Bauschke and Koch.\n\nIt checks vertical geometry only. An engineer remains "
        "responsible for the design."
    )
    box.setIcon(QMessageBox.Icon.Information)
