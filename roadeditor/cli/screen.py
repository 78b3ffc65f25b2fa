"""Asks whether a window can open, since Qt aborts the whole process when one cannot."""

import ctypes
import os
import sys
from pathlib import Path

# What Qt links to on Linux, and the Debian package of each.
_FOR_ANY_WINDOW = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def _platform() -> str:
    """The platform plug-in that Qt will use on Linux."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.split(";")[0].split(":")[0]
    socket = os.environ.get("WAYLAND_DISPLAY")
    return "wayland" if socket and Path(os.environ.get("XDG_RUNTIME_DIR", ""), socket).exists() else "xcb"


def _load(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


def why_no_screen() -> str | None:
    if not sys.platform.startswith("linux") or _platform() != "xcb":
        return None
    display = os.environ.get("DISPLAY")
    if not display:
        return "no display is set"
    xcb = _load("libxcb.so.1")
    if xcb is None:
        return None
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        return f"the display {display} does not answer"
    # The connection stays open: an X server resets when its last client leaves, and Qt would find it gone.
    return None


def missing_libraries() -> list[str]:
    """The Debian packages whose libraries the window needs and cannot load."""
    if not sys.platform.startswith("linux"):
        return []
    needed = _FOR_ANY_WINDOW | (_FOR_X11 if _platform() == "xcb" else {})
    return [package for library, package in needed.items() if _load(library) is None]
