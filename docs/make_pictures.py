"""Remakes the pictures of the README and the tutorial, by driving the real window with no screen.

Run `python -m docs.make_pictures` from the top of the repository, with the `test` extra installed.
"""

import math
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageQt
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QDialog

from roadeditor.design import example
from roadeditor.drawing import SheetOptions, export_drawing
from roadeditor.gui.window import MainWindow
from tests.gui import driving

IMAGES = Path(__file__).parent / "images"


def settle(window: MainWindow, seconds: float = 0.6) -> None:
    """Let the solve end, and then the band and the panels that follow it."""
    driving.wait_solved(window)
    until = time.monotonic() + seconds
    driving.wait_until(lambda: time.monotonic() > until)


def photograph(window: MainWindow) -> Image.Image:
    return ImageQt.fromqimage(window.grab().toImage()).convert("RGB")


def save(picture: Image.Image, name: str) -> None:
    picture.save(IMAGES / name, optimize=True)


def film_a_drag(window: MainWindow) -> None:
    held = window.state.document.profile.pvis[3]
    frames, at = [], (held.station, held.elevation)
    driving.press(window, at)
    for step in range(36):
        turn = 2 * math.pi * step / 36
        at = (
            held.station + 110 * math.sin(2 * turn) * math.sin(turn / 2),
            held.elevation + 17 * math.sin(turn),
        )
        driving.move(window, at)
        settle(window, 0.12)
        frames.append(photograph(window))
    driving.release(window, at)
    palette = frames[9].quantize(255)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / "drag.gif", save_all=True, append_images=rest, duration=110, loop=0, optimize=True)


def follow_the_tutorial(window: MainWindow, folder: Path) -> None:
    driving.show(window, example())
    settle(window)
    save(photograph(window), "window.png")

    driving.drag(window, (2660, 257.5), (2660, 246))
    driving.keys(window, "P")
    driving.drag(window, (2660, 246), (2660, 256))
    settle(window, 1.0)
    save(photograph(window), "conflict.png")

    driving.show(window, example())
    driving.keys(window, "Ctrl+4")
    driving.keys(window, "Ctrl+7")
    driving.keys(window, "F7")
    dialog = QApplication.activeModalWidget()
    assert isinstance(dialog, QDialog)
    dialog.accept()
    settle(window, 1.0)
    save(photograph(window), "optimised.png")

    accepted = replace(window.state.document, profile=window.state.solution.profile)
    (sheet,) = export_drawing(folder / "sheet.png", accepted, SheetOptions("A2", 6000, 500, dpi=80))
    save(Image.open(sheet).convert("RGB"), "sheet.png")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication(["roadeditor"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        window = MainWindow(QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat), folder)
        window.resize(1366, 768)
        window.show()
        driving.wait_until(lambda: window.ready)
        settle(window)
        film_a_drag(window)
        follow_the_tutorial(window, folder)
        window.context.close_guards.clear()
        window.close()
    application.quit()


if __name__ == "__main__":
    main()
