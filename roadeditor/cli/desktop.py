"""Starting the editor with no console, and the shortcut that does so."""

import ctypes
import io
import re
import sys
import sysconfig
from collections.abc import Callable
from contextlib import redirect_stderr
from importlib.resources import files
from pathlib import Path

import click

from roadeditor.cli.console import BAD_INPUT, SUCCESS, note
from roadeditor.formats.atomic import atomic_write
from roadeditor.model import InputError

_LAUNCHER, _TITLE = "roadeditor-gui", "Road Editor"


@click.command()
@click.option("--desktop", is_flag=True, help="Put it on the desktop instead.")
def shortcut(desktop: bool) -> int:
    """Add the editor to the Start menu, or to Linux's menu of applications."""
    from PySide6.QtCore import QStandardPaths

    if sys.platform == "darwin":
        raise InputError("Shortcuts can be made on Windows and Linux only.")
    places = QStandardPaths.StandardLocation
    folder = Path(
        QStandardPaths.writableLocation(places.DesktopLocation if desktop else places.ApplicationsLocation)
    )
    folder.mkdir(parents=True, exist_ok=True)
    make = _windows_link if sys.platform == "win32" else _desktop_entry
    note(f"Wrote {make(folder, _launcher())}")
    return SUCCESS


def _launcher() -> Path:
    """The one that was installed with this Python, for all users or for one."""
    for scheme in (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")):
        path = Path(sysconfig.get_path("scripts", scheme), _LAUNCHER + ".exe" * (sys.platform == "win32"))
        if path.is_file():
            return path
    raise InputError(f"The program {_LAUNCHER} is not installed. Install roadeditor again with pip.")


def _windows_link(folder: Path, launcher: Path) -> Path:
    from PySide6.QtCore import QFile

    path = folder / f"{_TITLE}.lnk"
    path.unlink(missing_ok=True)
    if not QFile.link(str(launcher), str(path)):
        raise InputError(f"Cannot write {path}. Make a shortcut to {launcher} by hand.")
    return path


def _desktop_entry(folder: Path, launcher: Path) -> Path:
    # The specification escapes once inside the quotes, and once more for the value as a whole.
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", str(launcher)).replace("\\", "\\\\").replace("%", "%%")
    lines = (
        "[Desktop Entry]",
        "Type=Application",
        f"Name={_TITLE}",
        f'Exec="{quoted}" %F',
        f"Icon={files('roadeditor.resources') / 'icon.svg'}",
        "Categories=Science;Engineering;",
    )
    path = folder / "roadeditor.desktop"
    with atomic_write(path) as file:
        file.write("\n".join([*lines, ""]).encode())
    path.chmod(0o755)
    return path


def without_console(run: Callable[[], int]) -> int:
    """On Windows an error that has no console to go to is shown in a box, or it would be lost."""
    if sys.platform != "win32" or sys.stderr is not None:
        return run()
    with redirect_stderr(io.StringIO()) as said:
        status = run()
    if status >= BAD_INPUT:
        error_icon = 0x10
        ctypes.windll.user32.MessageBoxW(None, said.getvalue()[-2000:].strip(), _TITLE, error_icon)
    return status
