"""Autosave, and the offer to recover after a crash.

Each window keeps its copy in a folder of its own, under a lock. A folder whose lock is free was left behind.
"""

import json
import shutil
import uuid
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from time import perf_counter
from typing import Any

from PySide6.QtCore import QLockFile, QObject, QTimer

from roadeditor.formats import Opened, ReadOptions, read, write
from roadeditor.formats.atomic import atomic_write
from roadeditor.gui.context import AppContext
from roadeditor.gui.files.current import Current, Origin
from roadeditor.gui.files.dialogs import Role, ask
from roadeditor.gui.files.opening import Opener
from roadeditor.gui.files.saving import Saver
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import InputError

DELAY_MS = 3000
_ROAD, _NOTE = "road.xml", "note.json"


def _lock(folder: Path) -> QLockFile | None:
    lock = QLockFile(str(folder.with_suffix(".lock")))
    # A lock is free when its process is gone, never because it is old.
    lock.setStaleLockTime(0)
    return lock if lock.tryLock(0) else None


class Recovery(QObject):
    def __init__(self, context: AppContext, current: Current, opener: Opener, saver: Saver) -> None:
        super().__init__(context)
        self._context, self._state = context, context.state
        self._current, self._opener, self._saver = current, opener, saver
        self._home = context.data_folder / "recovery"
        self._folder = self._home / uuid.uuid4().hex
        self._lock: QLockFile | None = None
        self._task = context.task()
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._autosave)
        context.state.history_changed.connect(self._changed)
        context.closing.connect(self._release)

    def _changed(self) -> None:
        if not self._state.modified:
            self._timer.stop()
            if self._lock:
                folder = self._folder
                self._task.start(lambda _: shutil.rmtree(folder, ignore_errors=True), lambda _: None)
        elif not self._timer.isActive():
            self._timer.start()

    def _autosave(self) -> None:
        if self._state.dragging or self._task.running:
            self._timer.start()
            return
        with suppress(OSError):
            self._home.mkdir(parents=True, exist_ok=True)
        self._lock = self._lock or _lock(self._folder)
        folder, document, origin = self._folder, self._state.document, self._current.origin
        note = {
            "title": self._current.title,
            "alignment": document.name,
            "target": origin.target and str(origin.target),
            "stamp": origin.stamp,
            "inputs": list(map(str, origin.inputs)),
        }

        def work(task: RunningTask) -> float:
            started = perf_counter()
            with suppress(OSError):
                folder.mkdir(exist_ok=True)
            write(folder / _ROAD, document, source=origin.source, cancel=task.cancelled)
            with atomic_write(folder / _NOTE) as file:
                file.write(json.dumps(note).encode())
            return perf_counter() - started

        def done(seconds: float) -> None:
            # A large file is copied less often, so that autosave takes a twentieth of the time at most.
            self._timer.setInterval(max(DELAY_MS, round(20_000 * seconds)))

        self._task.start(work, done, lambda error: self._context.message(f"Autosave failed. {error}", True))

    def _release(self) -> None:
        self._timer.stop()
        if self._lock:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._lock.unlock()
            self._lock = None

    def offer(self) -> None:
        """Offer the newest copy that a crash left behind."""
        copies = []
        for path in self._home.glob(f"*/{_NOTE}"):
            # Another window may remove its copy at any moment.
            with suppress(OSError, ValueError, KeyError):
                note = json.loads(path.read_bytes())
                copies.append((path.stat().st_mtime, path.parent, note["title"], note))
        for time, folder, title, note in sorted(copies, key=lambda copy: copy[0], reverse=True):
            if folder != self._folder and (lock := _lock(folder)):
                self._ask(
                    folder, lock, note, f"{title}, as of {datetime.fromtimestamp(time):%d %B %Y, %H:%M}"
                )
                return

    def _ask(self, folder: Path, lock: QLockFile, note: dict[str, Any], what: str) -> None:
        def discard() -> None:
            shutil.rmtree(folder, ignore_errors=True)
            lock.unlock()
            if not folder.exists():
                self.offer()

        def load(task: RunningTask) -> Opened:
            options = ReadOptions(alignment=note["alignment"] or None)
            return read([folder / _ROAD], options, progress=task.progress, cancel=task.cancelled)

        def failed(error: InputError) -> None:
            lock.unlock()
            self._context.warn(f"The copy in {folder} cannot be recovered. {error}")

        def show(opened: Opened) -> None:
            # The copy becomes this window's own, so that a second crash loses nothing either.
            self._release()
            self._folder, self._lock = folder, lock
            self._state.replace(opened.document, modified=True)
            target, stamp = note["target"] and Path(note["target"]), note["stamp"] and tuple(note["stamp"])
            inputs = tuple(map(Path, note["inputs"]))
            self._current.set(Origin(source=opened.source, inputs=inputs, target=target, stamp=stamp))
            self._context.message("Recovered. Save to keep it.")

        def recover() -> None:
            self._opener.task.start(
                load, lambda opened: self._saver.before_losing(lambda: show(opened)), failed
            )

        answers = [
            ("&Recover", Role.AcceptRole, recover),
            ("&Discard", Role.DestructiveRole, discard),
            ("Ask &Later", Role.RejectRole, lock.unlock),
        ]
        ask(self._context, "The editor ended without saving its changes.", f"Recover {what}?", answers)
