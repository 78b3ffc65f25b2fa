"""How the window answers beside earthwork: python -m tests.benchmarks.earthwork_window

The peer for each figure is the same window with no earthwork under way.
"""

import gc
import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from roadeditor.design.fitting.start import with_start
from roadeditor.gui.earthwork.optimiser import Optimiser
from roadeditor.gui.window import MainWindow
from roadeditor.model import Ground
from tests.benchmarks.earthwork import TCZEW, ground_alone, heading, load, row
from tests.benchmarks.sections import opened, write_corridor
from tests.gui import driving


def frames(act, going):
    """The median and the longest milliseconds that an action and the events after it take, at 60 Hz."""
    times = []
    while going(len(times)):
        due = time.perf_counter() + 1 / 60
        time.sleep(1 / 60)
        act(len(times))
        QApplication.processEvents()
        times.append(1000 * (time.perf_counter() - due))
    return f"{np.median(times):.0f} ms, {np.percentile(times, 95):.0f} ms, {max(times):.0f} ms"


def dragging(window):
    pvi = window.state.document.profile.pvis[50]
    driving.drag(window, (pvi.station, pvi.elevation), (pvi.station, pvi.elevation + 3), let_go=False)
    assert window.state.dragging
    found = frames(
        lambda i: driving.move(window, (pvi.station, pvi.elevation + np.sin(i / 5))), lambda i: i < 150
    )
    driving.release(window, (pvi.station, pvi.elevation))
    driving.wait_solved(window)
    return found


def measure(window, folder):
    context, document = window.context, with_start(ground_alone(load(TCZEW)), 100)
    driving.show(window, document)
    heading("frames: median, 95th percentile, longest", "measured", "without earthwork", "target")

    def pan(i):
        window.view.pan(3 if i % 20 < 10 else -3, 0)

    alone = frames(pan, lambda i: i < 150)
    context.findChild(Optimiser).start(pvis=100)
    row("Panning while optimising", frames(pan, lambda _: context.busy), alone, "50 ms")

    dense = np.linspace(0, document.ground.end, 1_000_000)
    million = replace(document, ground=Ground(dense, document.ground.elevation_at(dense)))
    hillside = opened(write_corridor(Path(folder, "corridor.xml"), 25_000)[0])[0]
    for name, each in (
        ("512 ground points", document),
        ("a million ground points", million),
        ("sections from a million faces", hillside),
    ):
        found = []
        for shown in (False, True):
            for part in (context.docks["earthwork"], context.docks["section"], *context.bands.values()):
                part.setVisible(shown)
            if shown:
                context.docks["earthwork"].open()
            driving.show(window, each)
            found.append(dragging(window))
        row(f"Dragging with quantities, the section and the bands: {name}", found[1], found[0], "")


def main():
    if not os.environ.get("ROADEDITOR_CORPUS"):
        sys.exit("Set ROADEDITOR_CORPUS to the folder of real files.")
    application = QApplication(["benchmark", "-platform", os.environ.get("QT_QPA_PLATFORM", "offscreen")])
    # As the editor sets them.
    gc.disable()
    sys.setswitchinterval(0.0002)
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat), Path(folder))
        window.show()
        driving.wait_until(lambda: window.ready)
        try:
            measure(window, folder)
        finally:
            window.context.close_guards.clear()
            window.close()
            application.processEvents()


if __name__ == "__main__":
    main()
