"""The course of a solve, for plotting and replay."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from solver.arrays import Array, Indices

NO_VECTOR, NO_MATRIX, NO_INDICES = np.empty(0), np.empty((0, 0)), np.empty(0, np.int64)


# Not frozen, for the same reason as `Stage`.
@dataclass(slots=True, eq=False)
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


@cache
def _density_and_rows(station_bits: int, limit: int) -> tuple[int, int]:
    density = min(128, max(4, 2**15 >> station_bits))
    # The spare rows are for the start, the ends of two stages, and what `loops.keep` spills.
    return density, min(limit, density * max(2, (limit // density).bit_length() + 1)) + 7


class Tape:
    """Room for a compiled loop to record up to `limit` iterations, which it numbers from 1.

    Attributes:
        density: The iterates kept for each doubling of the count: a power of two, and fewer on a long road.
        filled: The rows of `frames` and `kept` in use.
    """

    __slots__ = "density", "filled", "frames", "kept", "proximity"

    def __init__(self, stations: int, limit: int) -> None:
        self.density, rows = _density_and_rows(stations.bit_length(), limit)
        self.proximity, self.kept = np.empty(limit + 1), np.empty(rows, np.int64)
        self.frames, self.filled = np.empty((rows, stations)), 0

    def trace(self, count: int, stage_ends: tuple[int, ...]) -> Trace:
        filled = self.filled
        return Trace(self.proximity[: count + 1], stage_ends, self.kept[:filled], self.frames[:filled])

    def close(self, k: int, elevations: Array) -> None:
        """End on these elevations, as those of iteration `k`."""
        if not self.filled or self.kept[self.filled - 1] != k:
            self.kept[self.filled] = k
            self.filled += 1
        self.frames[self.filled - 1] = elevations


NO_TAPE = Tape(0, 0)
NO_TAPE.proximity, NO_TAPE.frames, NO_TAPE.kept = NO_VECTOR, NO_MATRIX, NO_INDICES


def trace_of(tapes: list[tuple[Tape, int]], stage_ends: tuple[int, ...]) -> Trace:
    """Join tapes, each with its count of iterations. Only the first holds an iteration 0."""
    parts: list[tuple[Array, Indices, Array]] = []
    offset = 0
    for tape, count in tapes:
        part = tape.trace(count, ())
        parts.append((part.proximity[1 if parts else 0 :], part.kept + offset, part.iterates))
        offset += count
    proximity, kept, iterates = map(np.concatenate, zip(*parts, strict=True))
    return Trace(proximity, stage_ends, kept, iterates)
