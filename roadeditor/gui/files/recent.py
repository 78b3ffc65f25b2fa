"""The Open Recent menu. An entry is all the files that were opened together."""

import json
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from roadeditor.gui.files.current import Current
from roadeditor.gui.files.opening import Opener, Request
from roadeditor.gui.shell import Shell
from roadeditor.gui.widgets import plain_tip

_KEY, _KEPT = "files/recent", 9


class Recent(QObject):
    def __init__(self, shell: Shell, current: Current, opener: Opener, menu: QMenu) -> None:
        super().__init__(shell)
        self._settings, self._opener, self._menu = shell.settings, opener, menu
        current.used.connect(self._remember)
        menu.aboutToShow.connect(self._fill)

    def _entries(self) -> list[list[str]]:
        try:
            return [list(map(str, entry)) for entry in json.loads(str(self._settings.value(_KEY, "[]")))]
        except (ValueError, TypeError):
            return []

    def _remember(self, paths: tuple[Path, ...]) -> None:
        entry = list(map(str, paths))
        others = [other for other in self._entries() if other != entry]
        self._settings.setValue(_KEY, json.dumps([entry, *others][:_KEPT]))

    def _fill(self) -> None:
        self._menu.clear()
        entries = self._entries()
        for number, entry in enumerate(entries, 1):
            paths = tuple(map(Path, entry))
            names = " + ".join(path.name for path in paths).replace("&", "&&")
            action = self._menu.addAction(f"&{number}  {names}")
            action.setToolTip(plain_tip("\n".join(entry)))
            action.triggered.connect(partial(self._open, paths))
        self._menu.addSeparator()
        clear = self._menu.addAction("&Clear This List" if entries else "No Recent Files")
        clear.setEnabled(bool(entries))
        clear.triggered.connect(lambda: self._settings.remove(_KEY))

    def _open(self, paths: tuple[Path, ...], _checked: bool = False) -> None:
        self._opener.open(Request(paths))
