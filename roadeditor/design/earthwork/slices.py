"""The earthwork of a road in short lengths, from which the totals and the diagrams are made."""

from dataclasses import dataclass

import numpy as np

from roadeditor.model.values import Flags, Floats

# A road that overhangs its ground by less than this does so by rounding in the file.
_LEAST_RANGE = 0.005

Ranges = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Slices:
    """One value for each stretch between `edges`: its depths at either end, and its volumes.

    `level` marks the slices that no ground section covers, and `cut_off` those with a side slope that does
    not meet the ground. Both are None for a closed form.
    """

    edges: Floats
    grounded: Flags
    ahead: Floats
    behind: Floats
    cut: Floats
    fill: Floats
    level: Flags | None = None
    cut_off: Flags | None = None


def ranges(edges: Floats, marked: Flags | None) -> Ranges:
    """The first and last station of each run of marked slices."""
    if marked is None:
        return ()
    runs = edges[np.flatnonzero(np.diff(marked, prepend=False, append=False))].reshape(-1, 2).tolist()
    return tuple((start, end) for start, end in runs if end - start >= _LEAST_RANGE)
