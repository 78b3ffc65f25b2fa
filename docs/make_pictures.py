"""Remakes the pictures of the README and the tutorial, by driving the real window with no screen.

Run `python -m docs.make_pictures` from the top of the repository, with the `test` extra installed.
"""

import math
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageDraw, ImageQt
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QDialog

from roadeditor.design import accept, example
from roadeditor.design.optimise import optimise
from roadeditor.drawing import SheetOptions, export_drawing
from roadeditor.gui.window import MainWindow
from tests.gui import driving

IMAGES = Path(__file__).parent / "images"
# The film drags the PVI nearest this station so many metres up and down, in so many frames.
FILMED_STATION, SWING, STEPS = 2150, 11, 32
ARROW = ((0, 0), (0, 17), (4, 13), (7, 20), (10, 19), (7, 12), (12, 12))


def settle(window: MainWindow, seconds: float = 0.6) -> None:
    """Let the solve end, and then the band and the panels that follow it."""
    driving.wait_solved(window)
    until = time.monotonic() + seconds
    driving.wait_until(lambda: time.monotonic() > until)


def photograph(window: MainWindow) -> Image.Image:
    return ImageQt.fromqimage(window.grab().toImage()).convert("RGB")


def save(picture: Image.Image, name: str) -> None:
    picture.save(IMAGES / name, optimize=True)


def with_pointer(window: MainWindow, point: tuple[float, float]) -> Image.Image:
    """A photograph, with the mouse pointer drawn at this station and elevation."""
    picture = photograph(window)
    tip = window.view.viewport().mapTo(window, window.view.frame().point(*point).toPoint())
    outline = [(tip.x() + 2 + x, tip.y() + 2 + y) for x, y in ARROW]
    ImageDraw.Draw(picture).polygon(outline, fill="white", outline="black")
    return picture


def film_a_drag(window: MainWindow) -> None:
    """A PVI of a finished design is dragged up and down with each of the three main methods."""
    road = example()
    finished = accept(road, optimise(road).solution)
    pvi = min(finished.design.pvis, key=lambda each: abs(each.station - FILMED_STATION))
    frames = []
    for method in ("CycP+", "least-change", "least-earthwork"):
        driving.show(window, replace(finished, method=method))
        settle(window)
        at = (pvi.station, pvi.elevation)
        driving.hover(window, (pvi.station + 1, pvi.elevation))
        driving.press(window, at)
        for step in range(STEPS):
            at = (pvi.station, pvi.elevation + SWING * math.sin(2 * math.pi * step / STEPS))
            driving.move(window, at)
            settle(window, 0.45)
            frames.append(with_pointer(window, at))
        driving.release(window, at)
    sample = Image.new("RGB", (frames[0].width, 4 * frames[0].height))
    for row, frame in enumerate(frames[: STEPS : STEPS // 4]):
        sample.paste(frame, (0, row * frame.height))
    palette = sample.quantize(255)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / "drag.gif", save_all=True, append_images=rest, duration=100, loop=0, optimize=True)


def follow_the_tutorial(window: MainWindow, folder: Path) -> None:
    driving.show(window, example())
    window.state.set_cursor(None)
    settle(window, 2.0)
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
        # A replay would start whenever the film changes the method.
        driving.trigger(window, "Replay when the method changes")
        settle(window)
        film_a_drag(window)
        follow_the_tutorial(window, folder)
        window.context.close_guards.clear()
        window.close()
    application.quit()


if __name__ == "__main__":
    main()
