"""The File menu: opening, importing, saving and recovery, and the plan view."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence

from roadeditor.formats.registry import WRITERS
from roadeditor.gui.context import AppContext
from roadeditor.gui.files.current import Current
from roadeditor.gui.files.map_words import PLACEMENT
from roadeditor.gui.files.opening import Opener, Request
from roadeditor.gui.files.plan_view import PlanView
from roadeditor.gui.files.recent import Recent
from roadeditor.gui.files.recovery import Recovery
from roadeditor.gui.files.saving import Saver


def install(context: AppContext) -> None:
    state, add, keys = context.state, context.actions.add, QKeySequence.StandardKey
    current = Current(context)
    saver = Saver(context, current)
    opener = Opener(context, current, saver)
    recovery = Recovery(context, current, opener, saver)

    def has_road() -> bool:
        return bool(state.document.profile or state.document.ground)

    def dropped(paths: list[Path]) -> None:
        opener.open(Request(tuple(paths)))

    tip = "Open a road, its ground or its terrain. Several files combine into one road"
    add(
        "File/open",
        "&Open…",
        opener.browse,
        tip=tip,
        icon="mdi6.folder-open-outline",
        shortcut=keys.Open,
        toolbar=True,
    )
    Recent(context, current, opener, context.actions.submenu("File/open", "Open &Recent"))
    add("File/open", "Open E&xample", opener.open_example, tip="A synthetic road over hills")
    tip = "Another alignment, design or ground from the open files"
    add(
        "File/open",
        "Switch A&lignment or Ground…",
        opener.switch,
        tip=tip,
        enabled=lambda: current.has_choices,
    )
    add(
        "File/open",
        f"{PLACEMENT}…",
        opener.adjust_placement,
        tip="The line's direction and start station, and the coordinate systems and units of map files",
        enabled=lambda: opener.has_placement,
    )
    tip = "Take the ground from terrain, a ground profile or a table"
    add("File/open", "Add &Ground…", lambda: opener.browse("ground"), tip=tip, enabled=has_road)
    tip = "Take the design from a file that holds a profile, or a table of PVIs"
    add("File/open", "Add &Design…", lambda: opener.browse("design"), tip=tip, enabled=has_road)
    add(
        "File/open", "&Import Table…", opener.import_table, tip="Open a table, choosing its columns and units"
    )
    tip = "Stations and elevations copied from a spreadsheet"
    add("Edit/clipboard", "&Paste Table…", opener.paste, tip=tip, shortcut=keys.Paste)
    icon = "mdi6.content-save-outline"
    add("File/save", "&Save", saver.save, icon=icon, shortcut=keys.Save, toolbar=True, enabled=has_road)
    tip = "LandXML keeps everything. The other formats hold one profile"
    add("File/save", "Save &As…", saver.save_as, tip=tip, shortcut="Ctrl+Shift+S", enabled=has_road)
    exports = context.actions.submenu("File/save", "Export Road As")
    for writer in WRITERS:
        if not writer.is_document:
            exports.addAction(f"{writer.name}…", partial(saver.export, writer))
    for signal in (state.replaced, state.history_changed):
        signal.connect(lambda: exports.menuAction().setEnabled(has_road()))
    context.add_dock("plan", "Plan", lambda: PlanView(context), tip="The limits of cut and fill, from above")
    context.close_guards.append(saver.may_close)
    context.dropped.connect(dropped)
    context.started.connect(opener.start)
    context.started.connect(recovery.offer)
