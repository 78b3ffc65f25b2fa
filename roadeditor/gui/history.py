"""Undo and redo. Documents are immutable, so a step is the document to go back to."""

from collections import deque
from typing import NamedTuple

from roadeditor.model import Document

UNDO_LIMIT = 1000


class Step(NamedTuple):
    document: Document
    label: str


class History:
    def __init__(self) -> None:
        self.past: deque[Step] = deque(maxlen=UNDO_LIMIT)
        self.future: list[Step] = []
        self._merge: object = None

    def record(self, before: Document, label: str, merge: object = None) -> None:
        """Add a step, unless it continues a run of edits that gave the same `merge` key."""
        if merge is None or merge != self._merge:
            self.past.append(Step(before, label))
        self._merge = merge
        self.future.clear()

    def end_run(self) -> None:
        self._merge = None

    def undo(self, current: Document) -> Document:
        self.end_run()
        step = self.past.pop()
        self.future.append(Step(current, step.label))
        return step.document

    def redo(self, current: Document) -> Document:
        self.end_run()
        step = self.future.pop()
        self.past.append(Step(current, step.label))
        return step.document
