import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from roadeditor.gui.window import MainWindow
from tests.gui.driving import wait_solved, wait_until


@pytest.fixture
def open_window(qtbot, tmp_path):
    """Starts editors as the command line would: `open_window(paths, options, adjust)`.

    They share this test's own settings and data folders, and none may leave a thread behind.
    """
    threads, windows = set(threading.enumerate()), []
    # As in the editor itself, no worker may be the one to free a widget.
    gc.disable()

    def start(paths=(), options=None, adjust=None):
        settings = QSettings(str(tmp_path / "editor-settings.ini"), QSettings.Format.IniFormat)
        window = MainWindow(settings, tmp_path / "editor-data", paths, options, adjust)
        windows.append(window)
        window.resize(1366, 768)
        window.show()
        window.activateWindow()
        wait_until(lambda: window.ready)
        return window

    yield start
    for window in windows:
        window.context.close_guards.clear()
        window.close()
        window.deleteLater()
    windows.clear()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(0)
    gc.enable()
    assert not set(threading.enumerate()) - threads, "the window left a thread running"


@pytest.fixture
def window(open_window):
    """The editor on the example road, with every feature installed and the first solve done."""
    window = open_window()
    wait_solved(window)
    return window
