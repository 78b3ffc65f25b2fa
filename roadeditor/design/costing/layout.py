"""A design as arrays, and how its finished road changes with each station, elevation and curve length."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from roadeditor.model.values import Flags, Floats, Indices

# The unknowns are each PVI's station, elevation and curve length, in turn. A point on the road depends on
# these seven: the station and elevation of three PVIs, and the length of the middle one's curve.
UNKNOWNS = 3
NEARBY = np.array([-3, -2, 0, 1, 2, 3, 4])
BAND_DEPTH = 8


@dataclass(frozen=True, eq=False)
class Layout:
    """One entry for each PVI.

    `shares` is the part of each curve that lies before its PVI. A `kept` PVI stays, and stays at its station.
    `sources` is its index in the user's profile, or −1.
    """

    stations: Floats
    elevations: Floats
    lengths: Floats
    shares: Floats
    kept: Flags
    pinned: Flags
    locked: Flags
    sources: Indices

    @staticmethod
    def free(stations: Floats, elevations: Floats, lengths: Floats, shares: Floats | float = 0.5) -> "Layout":
        no = np.zeros(stations.size, dtype=bool)
        return Layout(
            stations, elevations, lengths, np.full(no.size, shares), no, no, no, np.full(no.size, -1)
        )

    @staticmethod
    def joined(parts: Sequence["Layout"]) -> "Layout":
        return Layout(*map(np.concatenate, zip(*(part._columns() for part in parts), strict=True)))

    @staticmethod
    def merged(parts: Sequence["Layout"]) -> "Layout":
        """The PVIs of all the parts, in order of station."""
        joined = Layout.joined(parts)
        return joined.take(np.argsort(joined.stations, kind="stable"))

    def take(self, which: Flags | Indices) -> "Layout":
        return Layout(*(column[which] for column in self._columns()))

    def at(self, elevations: Floats, lengths: Floats) -> "Layout":
        return Layout(self.stations, elevations, lengths, *self._columns()[UNKNOWNS:])

    def changed_by(self, change: Floats) -> "Layout":
        """`change` has each PVI's three unknowns in turn."""
        stations, elevations, lengths = self.table[:UNKNOWNS] + change.reshape(-1, UNKNOWNS).T
        return Layout(stations, elevations, np.maximum(lengths, 0.0), *self._columns()[UNKNOWNS:])

    def _columns(self) -> tuple[Any, ...]:
        numbers = self.stations, self.elevations, self.lengths, self.shares
        return *numbers, self.kept, self.pinned, self.locked, self.sources

    @cached_property
    def table(self) -> Floats:
        """Stations, elevations, lengths and shares, as the compiled loops take them."""
        return np.array((self.stations, self.elevations, self.lengths, self.shares))

    @property
    def count(self) -> int:
        return self.stations.size

    @cached_property
    def runs(self) -> Floats:
        return self.stations[1:] - self.stations[:-1]

    @cached_property
    def grades(self) -> Floats:
        return (self.elevations[1:] - self.elevations[:-1]) / self.runs

    @cached_property
    def shorter_runs(self) -> Floats:
        """The distance from each PVI to its nearer neighbour."""
        return np.minimum(*either_side(self.runs))

    @cached_property
    def straights(self) -> Floats:
        """The length of each tangent between its two curves, below zero where they overlap."""
        before = self.lengths * self.shares
        return self.runs - (self.lengths - before)[:-1] - before[1:]

    @cached_property
    def borders(self) -> Floats:
        """The middle of each straight. A PVI owns the road from one border to the next."""
        middles = self.stations[1:] - (self.lengths * self.shares)[1:] - self.straights / 2
        return np.clip(middles, self.stations[:-1], self.stations[1:])

    @cached_property
    def columns(self) -> Indices:
        """For each PVI, the seven unknowns of the road that it owns."""
        return np.clip(UNKNOWNS * np.arange(self.count)[:, None] + NEARBY, 0, UNKNOWNS * self.count - 1)

    def owners(self, at: Floats) -> Indices:
        return np.searchsorted(self.borders, at, side="right")

    def linearised(self, at: Floats, owners: Indices) -> tuple[Floats, Floats]:
        """The road's elevations, and their derivatives by the owners' `columns`, one row for each."""
        (grade_in, grade_out), (run_in, run_out) = either_side(self.grades), either_side(self.runs)
        grade_in, grade_out = grade_in[owners], grade_out[owners]
        change, length = grade_out - grade_in, np.maximum(self.lengths, 1e-9)[owners]
        run = at - self.stations[owners]
        # The first PVI owns only road ahead of it, and the last only road behind it.
        ahead = ((run > 0) | (owners == 0)) & (owners < self.count - 1)
        share = np.abs(ahead - self.shares[owners])
        inside = np.maximum(share * length - np.abs(run), 0.0)
        turned = inside * (1 - share) / (share * length)
        bend = ahead * run + turned * inside / 2
        slope = grade_in + change * np.abs(ahead - turned)

        back, on = (run - bend) / run_in[owners], bend / run_out[owners]
        derivatives = np.empty((7, at.size))
        derivatives[0], derivatives[1] = back * grade_in, -back
        derivatives[5], derivatives[6] = -on * grade_out, on
        derivatives[2] = -slope - derivatives[0] - derivatives[5]
        derivatives[3] = 1 + back - on
        derivatives[4] = change * turned * (share - inside / (2 * length))
        return self.elevations[owners] + grade_in * run + change * bend, derivatives


def either_side(per_tangent: Floats) -> tuple[Floats, Floats]:
    """For each PVI, the value behind and the value ahead. An end has its one tangent on both sides."""
    padded = np.concatenate((per_tangent[:1], per_tangent, per_tangent[-1:]))
    return padded[:-1], padded[1:]


def sums(groups: Indices, values: Floats, count: int) -> Floats:
    """The total of the values in each of `count` groups."""
    return np.bincount(groups.ravel(), values.ravel(), count).astype(np.float64, copy=False)
