"""The Open Recent menu. An entry is all the files that were opened together."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from roadeditor.formats import ReadOptions
from roadeditor.gui.context import AppContext
from roadeditor.gui.files.current import Current
from roadeditor.gui.files.opening import Opener, Request
from roadeditor.gui.widgets import plain_tip

_KEY, _KEPT = "files/recent", 9
# A table that came in feet, or by chosen columns, must come back the same way.
_TABLE_OPTIONS = ("columns", "units", "sheet", "stakes", "plus", "decimal", "role")
# So must a line from a map. These are for all of an entry's files, and are kept with each.
_MAP_OPTIONS = ("crs", "terrain_crs", "reverse", "start_station", "elevation_units", "axes")
Entry = dict[str, dict[str, Any]]


class Recent(QObject):
    def __init__(self, context: AppContext, current: Current, opener: Opener, menu: QMenu) -> None:
        super().__init__(context)
        self._settings, self._opener, self._menu = context.settings, opener, menu
        current.used.connect(self._remember)
        menu.aboutToShow.connect(self._fill)

    def _entries(self) -> list[Entry]:
        try:
            return [dict(entry) for entry in json.loads(str(self._settings.value(_KEY, "[]")))]
        except (ValueError, TypeError):
            return []

    def _remember(self, paths: tuple[Path, ...], options: ReadOptions) -> None:
        entry = {}
        for path in paths:
            own = options.tables.get(path, options)
            entry[str(path)] = {name: getattr(own, name) for name in _TABLE_OPTIONS}
            entry[str(path)] |= {name: getattr(options, name) for name in _MAP_OPTIONS}
            if path == options.design:
                entry[str(path)]["role"] = "design"
        others = [other for other in self._entries() if list(other) != list(entry)]
        self._settings.setValue(_KEY, json.dumps([entry, *others][:_KEPT]))

    def _fill(self) -> None:
        self._menu.clear()
        entries = self._entries()
        for number, entry in enumerate(entries, 1):
            names = " + ".join(Path(path).name for path in entry).replace("&", "&&")
            action = self._menu.addAction(f"&{number}  {names}")
            action.setToolTip(plain_tip("\n".join(entry)))
            action.triggered.connect(partial(self._open, entry))
        self._menu.addSeparator()
        clear = self._menu.addAction("&Clear This List" if entries else "No Recent Files")
        clear.setEnabled(bool(entries))
        clear.triggered.connect(lambda: self._settings.remove(_KEY))

    def _open(self, entry: Entry, _checked: bool = False) -> None:
        tables = {Path(path): ReadOptions(**options) for path, options in entry.items()}
        design = next((path for path, options in tables.items() if options.role == "design"), None)
        first = next(iter(tables.values()))
        shared = {name: getattr(first, name) for name in _MAP_OPTIONS}
        if len({options.units for options in tables.values()}) == 1:
            shared["units"] = first.units
        self._opener.open(Request(tuple(tables), ReadOptions(design=design, tables=tables, **shared)))
