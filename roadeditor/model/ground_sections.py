"""The existing ground across the road."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.model.errors import InputError
from roadeditor.model.units import Units
from roadeditor.model.values import MAX_ELEVATION, Floats, Indices, frozen, require, require_points

REACH_METRES = 100.0
_REACH_FEET = 330.0


def reach(units: Units) -> float:
    """How far from the centreline the ground is read, and a side slope is followed."""
    return REACH_METRES if units.metric else _REACH_FEET


def spacing(length: float, units: Units) -> float:
    """The distance between the sections that measure a road of this length.

    The errors of single sections cancel along the road, so a longer road is as accurate with wider steps.
    """
    metres = length * units.metres
    step = 0.5 if metres <= 500 else 1.0 if metres <= 5000 else 2.0 * np.ceil(metres / 50_000)
    return float(step if units.metric else 2.5 * step)


@dataclass(frozen=True, eq=False)
class GroundSections:
    """A line of ground at each of `stations`, from left to right. Offsets are positive to the right.

    Section i has the points from `starts[i]` up to `starts[i + 1]`, and one of them is at offset 0. An offset
    repeats at a vertical step. `from_points` builds these arrays.
    """

    stations: Floats
    starts: Indices
    offsets: Floats
    elevations: Floats

    def __post_init__(self) -> None:
        for name in ("stations", "offsets", "elevations"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        starts = np.array(self.starts, dtype=np.intp)
        starts.flags.writeable = False
        object.__setattr__(self, "starts", starts)
        if not self._is_whole():
            raise InputError("Cross sections must be in order, each from left to right through offset 0.")

    def _is_whole(self) -> bool:
        starts, offsets = self.starts, self.offsets
        if not self.stations.size or starts.size != self.stations.size + 1 or starts[0] != 0:
            return False
        if not starts[-1] == offsets.size == self.elevations.size or (np.diff(starts) <= 0).any():
            return False
        rising = np.diff(offsets) >= 0
        rising[starts[1:-1] - 1] = True
        centred = np.logical_or.reduceat(offsets == 0, starts[:-1])
        return bool(rising.all() and centred.all() and (np.diff(self.stations) > 0).all())

    @classmethod
    def from_points(cls, stations: ArrayLike, offsets: ArrayLike, elevations: ArrayLike) -> Self:
        """Sections from points in any order. One that does not reach the centreline is left out."""
        t, x, z = (np.asarray(values, dtype=np.float64) for values in (stations, offsets, elevations))
        if t.ndim != 1 or not t.shape == x.shape == z.shape:
            raise InputError("A point of a cross section needs a station, an offset and an elevation.")
        require_points("cross-section point", t, z)
        for i in np.flatnonzero(~(np.abs(x) <= MAX_ELEVATION))[:1]:
            require(f"The offset of cross-section point {i + 1}", x[i], -MAX_ELEVATION, MAX_ELEVATION)
        order = _left_to_right(t, x)
        t, x, z = t[order], x[order], z[order]

        i = np.flatnonzero((t[:-1] == t[1:]) & (x[:-1] < 0) & (x[1:] > 0))
        centre = z[i] + (z[i + 1] - z[i]) * x[i] / (x[i] - x[i + 1])
        t, x, z = np.insert(t, i + 1, t[i]), np.insert(x, i + 1, 0.0), np.insert(z, i + 1, centre)

        if not (x == 0).any():
            raise InputError("No cross section reaches the centreline, at offset 0.")
        firsts = np.flatnonzero(np.diff(t, prepend=-np.inf))
        counts, centred = np.diff(firsts, append=t.size), np.logical_or.reduceat(x == 0, firsts)
        kept = np.repeat(centred, counts)
        return cls(t[firsts[centred]], np.append(0, np.cumsum(counts[centred])), x[kept], z[kept])

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, GroundSections)
            and all(
                np.array_equal(getattr(self, name), getattr(other, name))
                for name in ("stations", "starts", "offsets", "elevations")
            )
        )

    def __hash__(self) -> int:
        return hash((self.stations.size, self.offsets.size))

    @cached_property
    def centres(self) -> Indices:
        """The index of each section's first point at offset 0."""
        zeros = np.flatnonzero(self.offsets == 0)
        return zeros[np.searchsorted(zeros, self.starts[:-1])]

    def line(self, i: int) -> tuple[Floats, Floats]:
        """The offsets and elevations of section i."""
        points = slice(self.starts[i], self.starts[i + 1])
        return self.offsets[points], self.elevations[points]

    def with_width(self) -> Self | None:
        """Without the stations that have a point on the centreline alone. None if that is all of them."""
        wide = self.offsets[self.starts[:-1]] < self.offsets[self.starts[1:] - 1]
        if wide.all() or not wide.any():
            return self if wide[0] else None
        counts = np.diff(self.starts)
        kept = np.repeat(wide, counts)
        starts = np.append(0, np.cumsum(counts[wide]))
        return type(self)(self.stations[wide], starts, self.offsets[kept], self.elevations[kept])

    def scaled(self, factor: float) -> Self:
        """The same sections in another unit of length."""
        if factor == 1:
            return self
        return replace(
            self,
            stations=self.stations * factor,
            offsets=self.offsets * factor,
            elevations=self.elevations * factor,
        )


def _left_to_right(stations: Floats, offsets: Floats) -> Indices | slice:
    """The order of the points by station and offset, which keeps the foot and the top of a step apart."""
    ahead = np.diff(stations)
    if ((ahead > 0) | ((ahead == 0) & (np.diff(offsets) >= 0))).all():
        return slice(None)
    # Of two points at one offset, the first listed is the one nearer to the point listed before them.
    rows = np.argsort(stations, kind="stable")
    moves = np.diff(offsets[rows], prepend=offsets[rows[:1]])
    moves[1:][np.diff(stations[rows]) > 0] = 0
    last_move = moves[np.maximum.accumulate(np.where(moves != 0, np.arange(moves.size), 0))]
    listed = np.where(last_move < 0, -1, 1) * np.arange(rows.size)
    return rows[np.lexsort((listed, offsets[rows], stations[rows]))]
