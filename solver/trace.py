"""The course of a solve, for plotting and replay."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Indices


@dataclass(frozen=True, slots=True, eq=False)
class Trace:
    """Iterations are numbered through all stages, from 0 for the start.

    An exact solver that returns a road adds one iteration, and one that does not adds none.

    Attributes:
        proximity: d(x) at every iteration. It is 1 at the start, or 0 if the start is feasible.
        stage_ends: The last iteration of each of the result's stages.
        kept: The iterations whose elevations were kept, rising. They include the start and each stage's
            end. A long stage keeps ever fewer, which bounds the memory.
        iterates: A row of elevations for each of `kept`.
    """

    proximity: Array
    stage_ends: tuple[int, ...]
    kept: Indices
    iterates: Array


class Recorder:
    """Gathers a `Trace` from the stages as they run."""

    def __init__(self, slots: Indices) -> None:
        self._slots = slots
        # Iterates kept for each doubling of a stage's length: a power of two, and fewer on a long road.
        self._density = min(128, max(4, 2**15 >> len(slots).bit_length()))
        self._proximity: list[Array] = []
        self._kept: list[int] = []
        self._iterates: list[Array] = []
        self._ends: list[int] = []
        self._count = 0

    def stride(self, k: int, end: int) -> tuple[int, int]:
        """How far apart to keep iterates after a stage's k-th, and until which, at most `end`."""
        stride = 1 << ((k // self._density) >> 1).bit_length()
        return stride, min(end, 2 * stride * self._density)

    def add(self, proximity: Array, kept: range, iterates: Array) -> None:
        """Append iterations. `kept` indexes `proximity`, and `iterates` has a row of slots for each."""
        self._proximity.append(proximity)
        self._kept.extend(self._count + i for i in kept)
        self._iterates.append(iterates[: len(kept)].take(self._slots, axis=1))
        self._count += len(proximity)

    def end_stage(self, point: Array) -> None:
        last = self._count - 1
        if self._kept[-1] != last:
            self._kept.append(last)
            self._iterates.append(point.take(self._slots, axis=1))
        self._ends.append(last)

    def trace(self, elevations: Array | None) -> Trace:
        """Close the record. A solution replaces the last iterate, from which it differs by its pins."""
        iterates = np.concatenate(self._iterates)
        if elevations is not None:
            iterates[-1] = elevations
        return Trace(np.concatenate(self._proximity), tuple(self._ends), np.array(self._kept), iterates)
