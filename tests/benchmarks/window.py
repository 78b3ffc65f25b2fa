"""The real window at 1600 × 900, with software rendering.

    xvfb-run -s "-screen 0 1920x1080x24" python -m tests.benchmarks.window [drag hand pan busy start soak]

The pointer moves sixty times a second whether or not the window keeps up. A move's delay runs from the moment
that it was due until a frame that shows it has been painted and handed to the display.
`hand` uses the optimised Tczew road if ROADEDITOR_CORPUS is set, and a synthetic one otherwise.
"""

import ctypes
import gc
import math
import os
import random
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPointF, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from roadeditor.design.checker import complies
from roadeditor.design.fitting.example import example
from roadeditor.design.optimise import optimise
from roadeditor.design.solving.solve import METHODS, accept, solve_design
from roadeditor.formats import ReadOptions, read
from roadeditor.gui.app import prepare
from roadeditor.gui.history import History
from roadeditor.gui.window import MainWindow
from roadeditor.model import Criteria
from roadeditor.model.drags import move_pvis
from tests.gui import driving
from tests.gui.roads import long_road, random_edit, stale

TICK = 1 / 60
PEER = """
import os, pyqtgraph as pg
class Plot(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        os._exit(0)
app = pg.mkQApp(); plot = Plot(); plot.resize(1600, 900); plot.show(); app.exec()
"""
EDITOR = """
import os
from roadeditor.cli import main
from roadeditor.gui.plot.view import ProfileView
paint = ProfileView.paintEvent
ProfileView.paintEvent = lambda self, event: (paint(self, event), os._exit(0))
main()
os._exit(1)
"""


class TimedWindow(MainWindow):
    """Notes when each frame of the profile was finished, with its document and its solved line's."""

    frames: list
    drew = False

    def event(self, event):
        handled = super().event(event)
        if self.drew and event.type() == QEvent.Type.UpdateRequest:
            self.drew = False
            self.frames.append((perf_counter(), (self.state.document, self.state.solution_document)))
        return handled


@contextmanager
def editor(document):
    with tempfile.TemporaryDirectory() as folder:
        window = TimedWindow(QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat), Path(folder))
        window.frames, errors = [], []
        window.view.painted.connect(lambda: setattr(window, "drew", True))
        prepare(window)
        sys.excepthook = lambda *error: (errors.append(error[1]), sys.__excepthook__(*error))
        window.errors = errors
        window.resize(1600, 900)
        window.show()
        window.activateWindow()
        driving.wait_until(lambda: window.ready)
        driving.show(window, document)
        driving.wait_until(lambda: window.builtin.feasibility.settled)
        rest(1.0)
        yield window
        window.context.close_guards.clear()
        window.close()
        window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def rest(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def play(window, act, seconds=5.0):
    """Call `act(time)` at each tick. Returns each tick's delay to its frame and to its solved line, in ms."""
    loop, timer, ticks = QEventLoop(), QTimer(singleShot=True, timerType=Qt.TimerType.PreciseTimer), []
    began, dragging, edits, due = perf_counter(), window.state.dragging, [], 0

    def edited():
        """The window may merge moves into one edit, which answers the latest that it has been sent."""
        edits.append((window.state.document, due))

    def tick():
        nonlocal due
        due = int((perf_counter() - began) / TICK)
        if due >= len(ticks):
            act(due * TICK)
            # Moves that the window was too slow for merge into this one, and their wait counts.
            ticks.extend([perf_counter()] * (due + 1 - len(ticks)))
        if due * TICK > seconds:
            loop.quit()
        else:
            timer.start(max(0, math.ceil(1000 * (began + len(ticks) * TICK - perf_counter()))))

    timer.timeout.connect(tick)
    window.state.document_changed.connect(edited)
    window.frames.clear()
    timer.start(0)
    loop.exec()
    rest(0.5)
    window.state.document_changed.disconnect(edited)
    order = {id(document): n for document, n in edits}
    painted, solved = [], []
    for n, handled in enumerate(ticks):
        later = [
            (end - began - n * TICK, *(order.get(id(document), -1) for document in documents))
            for end, documents in window.frames
            if end > handled
        ]
        painted.append(next((delay for delay, shown, _ in later if shown >= n or not dragging), math.inf))
        solved.append(next((delay for delay, _, answered in later if answered >= n), math.inf))
    return 1000 * np.array(painted[1:]), 1000 * np.array(solved[1:])


def circling(window, start):
    """Press at a point, and return what moves the pointer round a loop that never repeats a place."""
    driving.press(window, start)
    driving.move(window, start + QPointF(0, 5))
    return lambda t: driving.move(window, start + QPointF(5 * math.sin(3 * t), 5 + 90 * math.sin(4.1 * t)))


def at_pvi(window, index):
    pvi = window.state.document.design.pvis[index]
    return window.view.frame().point(pvi.station, pvi.elevation)


def spread(delays):
    return f"median {np.median(delays):.1f} ms, 95th percentile {np.percentile(delays, 95):.1f} ms"


def drag():
    with editor(long_road()) as window:
        for case in ("", ", a pin", ", with the PVI table open"):
            if "pin" in case:
                window.state.select([50])
                driving.trigger(window, "Pin")
            if "table" in case:
                window.state.undo()
                driving.trigger(window, "PVI table")
            rest(1.0)
            painted, solved = play(window, circling(window, at_pvi(window, 50)))
            window.state.end_drag(keep=False)
            driving.release(window, QPointF())
            yield f"25 km, 100 PVIs{case}: mouse move to painted frame", spread(painted), "16 ms, 33 ms"
            yield f"25 km, 100 PVIs{case}: mouse move to new solved line", spread(solved), "median 33 ms"


def finished_road():
    corpus = os.environ.get("ROADEDITOR_CORPUS")
    if not corpus:
        road = long_road()
        return accept(road, optimise(road).solution)
    design = ReadOptions(design=Path(corpus, "designs/tczew_optimised.csv"))
    road = read([Path(corpus, "tables/ground_tczew_starogard.txt")], design).document
    return replace(road, criteria=Criteria(speed=100, max_grade=0.04))


def tight_pvi(road):
    """The first PVI past the middle that cannot move 0.3 m either way, so that each move needs a solve."""
    design = road.design
    return next(
        design.pvis[i]
        for i in range(len(design.pvis) // 2, len(design.pvis) - 1)
        if not any(complies(road, move_pvis(design, [i], 0, rise)) for rise in (-0.3, 0.3))
    )


def hand():
    """A PVI of a finished design goes 3 m up and down, with the whole road in view and with 3 km of it."""
    road = finished_road()
    pvi = tight_pvi(road)

    def move(t):
        driving.move(window, (pvi.station, pvi.elevation + 3 * math.sin(2.3 * t + 1.5)))

    for method in ("CycP+", "least-change", "least-earthwork"):
        with editor(replace(road, method=method)) as window:
            for shown in ("the whole road", "3 km"):
                if shown == "3 km":
                    window.view.show_stations(pvi.station - 1500, pvi.station + 1500)
                driving.press(window, (pvi.station, pvi.elevation))
                move(0)
                driving.wait_solved(window)
                _, solved = play(window, move, 4.0)
                window.state.end_drag(keep=False)
                driving.release(window, QPointF())
                driving.wait_solved(window)
                work = f"{road.name}, {method}, {shown} in view: mouse move to painted road"
                yield work, spread(solved), "median 33 ms"


def frames(window, act):
    """The longest time from one frame to the next, and the moves' delays."""
    delays, _ = play(window, act)
    gaps = 1000 * np.diff([end for end, _ in window.frames])
    return f"longest frame {gaps.max():.1f} ms; delay {spread(delays)}, worst {delays.max():.1f} ms"


def pan():
    with editor(long_road(1_000_000)) as window:
        empty = window.view.frame().rect.topLeft() + QPointF(600, 60)
        driving.press(window, empty)
        panned = frames(window, lambda t: driving.move(window, empty + QPointF(8 + 200 * math.sin(2 * t), t)))
        driving.release(window, empty)
        middle = at_pvi(window, 50)
        zoomed = frames(window, lambda t: driving.wheel(window, middle, 1 if t % 0.8 < 0.4 else -1))
    yield "Pan, a million ground points", panned, "33 ms a frame"
    yield "Zoom, a million ground points", zoomed, "33 ms a frame"


def busy():
    road = long_road()
    seconds = {}
    for name in METHODS:
        solve_design(replace(road, method=name))
        seconds[name] = solve_design(replace(road, method=name), record=True).seconds
    slowest = max(seconds, key=seconds.get)
    for name, method in ((slowest, slowest), ("Optimise", "CycP+")):
        with editor(replace(road, method=method)) as window:
            delays, gaps = pan_while_busy(window, name == "Optimise")
        measured = f"longest frame {gaps.max():.1f} ms; delay {spread(delays)}, worst {delays.max():.1f} ms"
        yield f"Panning while {name} runs", measured, "any frame 50 ms"


def pan_while_busy(window, optimise):
    """The delays of the moves, and the times from one frame to the next, while there is work under way."""
    empty, working = window.view.frame().rect.topLeft() + QPointF(600, 60), []
    if optimise:
        driving.trigger(window, "Optimise")
        QApplication.activeModalWidget().accept()
    driving.press(window, empty)

    def act(t):
        if not (optimise or window.context.busy):
            driving.trigger(window, "Solve again")
        if window.context.busy:
            working.append((t, perf_counter()))
        driving.move(window, empty + QPointF(8 + 100 * math.sin(2 * t), t))

    delays, _ = play(window, act, 8.0)
    driving.release(window, empty)
    seconds, ended = working[-1]
    return delays[: round(seconds / TICK)], 1000 * np.diff([end for end, _ in window.frames if end <= ended])


def start():
    def seconds(code, folder):
        places = dict.fromkeys(
            ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), folder
        )
        began = perf_counter()
        subprocess.run([sys.executable, "-c", code], env=os.environ | places, check=True, timeout=60)
        return perf_counter() - began

    runs = []
    for _ in range(7):
        with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
            runs.append((seconds(EDITOR, first), seconds(PEER, second)))
    ours, peer = np.median(runs, axis=0)
    measured = f"{ours:.2f} s, {ours / peer:.2f} times an empty window's {peer:.2f} s"
    yield "Start to a painted window, with no settings and nothing compiled", measured, "2 times"


def soak(edits=10_000):
    def held():
        """Megabytes resident and objects alive, without the undo history."""
        driving.wait_solved(window)
        window.state.history = History()
        window.frames.clear()
        rest(0.5)
        gc.collect()
        ctypes.CDLL(None).malloc_trim(0)  # glibc keeps freed pages resident until asked
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return np.array([pages * os.sysconf("SC_PAGE_SIZE") / 1e6, len(gc.get_objects())])

    chance, wrong, looks, samples = random.Random(7), 0, 0, []
    with editor(example()) as window:
        driving.trigger(window, "PVI table")
        for n in range(edits):
            random_edit(window, chance)
            QApplication.processEvents()
            if chance.random() < 0.3:
                driving.wait_solved(window)
                wrong, looks = wrong + stale(window), looks + 1
            if (n + 1) % (edits // 5) == 0:
                samples.append(held())
        errors = len(window.errors)
    megabytes, objects = (" / ".join(f"{value:,.0f}" for value in column) for column in np.transpose(samples))
    measured = (
        f"{errors} errors, {wrong} stale lines in {looks:,} looks; "
        f"after each fifth, {megabytes} MB and {objects} objects"
    )
    yield f"{edits:,} random edits, undos and solves", measured, "none, and no growth"


def main():
    parts = {part.__name__: part for part in (drag, hand, pan, busy, start, soak)}
    app = QApplication(["benchmark"])
    print(f"Qt platform: {app.platformName()}\n\n| work | measured | target |\n|---|---|---|")
    for name in sys.argv[1:] or parts:
        for row in parts[name]():
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
