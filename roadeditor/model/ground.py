"""The existing ground along the centreline."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.model.errors import InputError
from roadeditor.model.ground_sections import GroundSections
from roadeditor.model.relief import Relief
from roadeditor.model.values import Flags, Floats, frozen, require_points

# A design and its ground may end this far apart only because their stations were rounded.
_ROUNDING = 0.005


@dataclass(frozen=True, eq=False)
class Ground:
    """Points joined by straight lines. A station repeats at a vertical step.

    `gaps` holds each index i for which there is no ground between point i and point i + 1. `sections` is
    the same ground across the road, where that is known. `relief` is a picture of the terrain that it was
    taken from, which is not saved.
    """

    stations: Floats
    elevations: Floats
    gaps: tuple[int, ...] = ()
    name: str = "Ground"
    sections: GroundSections | None = None
    relief: Relief | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        stations, elevations = frozen(self.stations), frozen(self.elevations)
        object.__setattr__(self, "stations", stations)
        object.__setattr__(self, "elevations", elevations)
        object.__setattr__(self, "gaps", tuple(sorted({int(i) for i in self.gaps})))
        object.__setattr__(self, "sections", self.sections and self.sections.with_width())
        if stations.ndim != 1 or stations.shape != elevations.shape:
            raise InputError("The ground needs one elevation for each station.")
        require_points("ground point", stations, elevations)
        back = np.flatnonzero(np.diff(stations) < 0)
        if back.size:
            i = back[0]
            raise InputError(
                f"Ground point {i + 2}: station {stations[i + 1]:.10g} comes after {stations[i]:.10g}. "
                "Sort the points."
            )
        if stations.size < 2 or stations[0] == stations[-1]:
            raise InputError("The ground needs at least two points at different stations.")
        if self.gaps and not 0 <= self.gaps[0] <= self.gaps[-1] < stations.size - 1:
            raise InputError("A gap in the ground must lie between two of its points.")

    @classmethod
    def from_sections(cls, sections: GroundSections, name: str = "Ground") -> Self:
        """The ground through each section's point on the centreline."""
        return cls(sections.stations, sections.elevations[sections.centres], name=name, sections=sections)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Ground)
            and (self.name, self.gaps, self.sections) == (other.name, other.gaps, other.sections)
            and np.array_equal(self.stations, other.stations)
            and np.array_equal(self.elevations, other.elevations)
        )

    def __hash__(self) -> int:
        return hash((self.name, self.gaps, self.stations.size))

    @property
    def start(self) -> float:
        return float(self.stations[0])

    @property
    def end(self) -> float:
        return float(self.stations[-1])

    @cached_property
    def joined(self) -> Flags:
        """For each pair of neighbouring points, whether there is ground between them."""
        joined = np.ones(self.stations.size - 1, dtype=bool)
        joined[list(self.gaps)] = False
        return joined

    def pieces(self) -> list[tuple[Floats, Floats]]:
        """The stations and elevations of each unbroken stretch."""
        cuts = [i + 1 for i in self.gaps]
        return list(zip(np.split(self.stations, cuts), np.split(self.elevations, cuts), strict=True))

    def elevation_at(self, stations: ArrayLike) -> Floats:
        """Elevations, with NaN in a gap and beyond the ends. At a step, the ground ahead."""
        at = np.asarray(stations, dtype=np.float64)
        t, z = self.stations, self.elevations
        at = np.where((at >= t[0] - _ROUNDING) & (at <= t[-1] + _ROUNDING), at.clip(t[0], t[-1]), at)
        # Not numpy.interp: it copies read-only arrays, which costs milliseconds on a million points.
        i = np.clip(np.searchsorted(t, at, side="right") - 1, 0, t.size - 2)
        run = t[i + 1] - t[i]
        share = np.divide(at - t[i], run, out=np.ones(at.shape), where=run > 0)
        known = (at >= t[0]) & (at <= t[-1]) & (self.joined[i] | (share == 0) | (share == 1))
        return np.where(known, np.where(share == 1, z[i + 1], z[i] + share * (z[i + 1] - z[i])), np.nan)
