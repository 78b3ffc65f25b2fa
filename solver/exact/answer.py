"""An exact solver's answer, and waiting for it while still reporting progress."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event

from solver.arrays import Array


@dataclass(frozen=True, eq=False)
class Answer:
    """A road, a proof that there is none, or neither."""

    elevations: Array | None = None
    infeasible: bool = False
    iterations: int = 0


def waited_for(work: Callable[[Event | None], Answer], attend: Callable[[], None] | None) -> Answer:
    """Run `work`, calling `attend` every few milliseconds. If that raises, tell `work` to stop, and leave.

    HiGHS seldom looks at a stop request, so it runs on a thread of its own that can be left to wind down.
    """
    if attend is None:
        return work(None)
    attend()
    stop = Event()
    pool = ThreadPoolExecutor(1, "exact solver")
    try:
        future = pool.submit(work, stop)
        while not wait([future], timeout=0.002).done:
            attend()
        return future.result()
    finally:
        stop.set()
        pool.shutdown(wait=False)
