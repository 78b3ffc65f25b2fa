"""Progress and cancelling, for exports that may take a while."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from roadeditor.model.errors import Cancelled

T = TypeVar("T")
Progress = Callable[[float, str], None] | None
Cancel = Callable[[], bool] | None


@dataclass(frozen=True)
class Work:
    """The part of a job that takes its progress from `start` to `end`."""

    progress: Progress = None
    cancel: Cancel = None
    start: float = 0.0
    end: float = 1.0

    def part(self, start: float, end: float) -> "Work":
        return replace(self, start=start, end=end)

    def stop_if_cancelled(self) -> None:
        if self.cancel and self.cancel():
            raise Cancelled

    def each(self, items: Sequence[T], doing: str) -> Iterator[T]:
        stride = max(1, len(items) // 200)
        for i, item in enumerate(items):
            if i % stride == 0:
                self.stop_if_cancelled()
                if self.progress:
                    share = self.start + (self.end - self.start) * i / len(items)
                    self.progress(share, f"{doing} {i + 1} of {len(items)}")
            yield item
        self.stop_if_cancelled()
