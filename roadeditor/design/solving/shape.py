"""The choices that make the compliant roads a convex set, and the room that they leave for the curves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import GRADE_TOLERANCE, LENGTH_SLIP
from roadeditor.design.sight import Shortfall
from roadeditor.design.solving.spacing import Spacing
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

# A run of bare breaks gives less sight than a smooth curve that turns as much. So where sight falls short,
# each break may turn only this share of what a curve of the required K would over the same length.
_GENTLER = 0.85
# Curves that share less of the road than this only touch.
_TOUCHING = 1e-3


class Point(NamedTuple):
    """A road, as its elevations and its parabolas' lengths."""

    elevations: Floats
    lengths: Floats


@dataclass(frozen=True, eq=False)
class Shape:
    """One entry for each PVI.

    A `bare` PVI gets no curve, and turns by at most `bare_break`. Every other keeps room for the curve that
    it would need. One that had none may still be left without, unless it `must_curve` for sight.
    `branch` multiplies the length that K asks of an unsymmetrical curve.
    """

    arrays: ConstraintArrays
    bare: Flags
    bare_break: Floats
    branch: Floats
    must_curve: Flags

    @cached_property
    def spacing(self) -> Spacing:
        return Spacing(self.arrays, ~self.bare)

    @cached_property
    def shortest(self) -> Floats:
        """The least room of each PVI, however little it turns."""
        arrays = self.arrays
        return np.where(arrays.locked, arrays.locked_lengths, arrays.shortest * ~self.bare)

    def needed(self, grade_changes: Floats) -> Floats:
        """The least room of each PVI for these grade changes."""
        free = ~(self.bare | self.arrays.locked)
        return np.maximum(self.arrays.needed(grade_changes) * self.branch * free, self.shortest)

    @cached_property
    def start(self) -> Point:
        """The initial road, with its curves as near to what they need, and to what they are, as will fit."""
        road, free = self.arrays.profile.road, ~self.arrays.locked
        needed = self.spacing.grow(self.shortest, self.needed(road.grade_changes) * free)
        return Point(road.elevations, self.spacing.grow(needed, road.lengths * free))

    def turns_per_length(self) -> tuple[Floats, Floats]:
        """The grade change that each unit of a curve's length allows, at a crest and in a sag."""
        return 1 / (100 * self.arrays.k_crest * self.branch), 1 / (100 * self.arrays.k_sag * self.branch)

    def with_sight(self, shortfalls: Sequence[Shortfall], spread: float = 0.0) -> Shape:
        """The shape, with the PVIs that cause these shortfalls held to the curvature of K.

        So are those within `spread` times the distance owed, where a solve might move the shortfall to.
        """
        arrays, t = self.arrays, self.arrays.stations
        starts, ends = np.array(
            [(s.cause_start - spread * s.owed, s.cause_end + spread * s.owed) for s in shortfalls]
        ).T
        steps = np.bincount(t.searchsorted(starts - LENGTH_SLIP), minlength=t.size + 1)
        steps -= np.bincount(t.searchsorted(ends + LENGTH_SLIP), minlength=t.size + 1)
        blamed = steps.cumsum()[:-1] > 0
        bare = _where_curves_cannot_fit(arrays, self.bare & ~blamed, arrays.profile.road.grade_changes)
        chord = np.zeros(t.size)
        chord[1:-1] = (t[2:] - t[:-2]) / 2 / (100 * np.maximum(arrays.k_crest, arrays.k_sag)[1:-1])
        gentler = _GENTLER * np.minimum(self.bare_break, chord)
        gentler = np.where(self.bare_break < chord / 2, self.bare_break / 2, gentler)  # a lone break
        return Shape(
            arrays,
            bare,
            np.where(blamed & bare, gentler, self.bare_break),
            np.where(blamed, arrays.branch_factor, self.branch),
            self.must_curve | blamed,
        )


def shape_of_start(arrays: ConstraintArrays) -> Shape:
    """Every PVI keeps room for a curve, except a small bare break where the curves would not fit."""
    road = arrays.profile.road
    changes, size = road.grade_changes, arrays.stations.size
    # An unsymmetrical curve that passes as it stands may keep its sharper branch, but not sharpen it.
    needed = arrays.needed(changes)
    branch = np.clip(road.lengths / np.maximum(needed, 1e-12), 1.0, arrays.branch_factor)
    none = np.zeros(size, dtype=bool)
    shape = Shape(arrays, _cannot_curve(arrays), arrays.bare_break, branch, none)
    small = (road.lengths == 0) & (np.abs(changes) <= arrays.bare_break + GRADE_TOLERANCE)
    if (small & ~shape.bare).any():
        small &= shape.spacing.crowded(shape.needed(changes))
    return replace(shape, bare=_where_curves_cannot_fit(arrays, small, changes))


def shape_of_road(arrays: ConstraintArrays, elevations: Floats, lengths: Floats) -> Shape:
    """A shape that this compliant road has, with room kept for a curve wherever there is some."""
    changes = arrays.grade_changes(elevations)
    branch = np.clip(lengths / np.maximum(arrays.needed(changes), 1e-12), 1.0, arrays.branch_factor)
    branch[lengths == 0] = arrays.branch_factor[lengths == 0]
    shape = Shape(arrays, _cannot_curve(arrays), arrays.bare_break, branch, lengths > 0)
    wished = np.where(lengths > 0, lengths, shape.needed(changes))
    t, matters = arrays.stations, arrays.sized_by_rows.copy()
    for limit in arrays.limits:
        matters |= (t + (1 - arrays.share) * wished > limit.start) & (t - arrays.share * wished < limit.end)
    stays_bare = (lengths == 0) & (shape.spacing.crowded(wished) | matters & (wished > 0))
    return replace(shape, bare=shape.bare | stays_bare)


def causing(shortfalls: Sequence[Shortfall], road: Road) -> Flags:
    """The PVIs whose curves have a part in these shortfalls. One that only touches their cause has none."""
    blamed = np.zeros(road.stations.size, dtype=bool)
    for one in shortfalls:
        shared = np.minimum(road.curve_ends, one.cause_end) - np.maximum(road.curve_starts, one.cause_start)
        blamed |= shared >= np.minimum(road.lengths / 2, _TOUCHING)
    return blamed


def _cannot_curve(arrays: ConstraintArrays) -> Flags:
    no_room = (arrays.longest <= LENGTH_SLIP) | (arrays.longest < arrays.shortest)
    return np.where(arrays.locked, arrays.locked_lengths == 0, no_room)


def _where_curves_cannot_fit(arrays: ConstraintArrays, bare: Flags, grade_changes: Floats) -> Flags:
    """`bare`, and one of every two neighbours whose shortest curves do not fit: the one that turns less."""
    bare = bare | _cannot_curve(arrays)
    if not (arrays.shortest.any() or arrays.straight.any()):
        return bare
    least = np.where(arrays.locked, arrays.locked_lengths, arrays.shortest)
    rank = np.where(arrays.locked, np.inf, np.abs(grade_changes) + (arrays.profile.road.lengths > 0) * 1e-4)
    while True:
        spacing = Spacing(arrays, ~bare)
        tight = np.flatnonzero(spacing.spare(least) < -LENGTH_SLIP)
        behind, ahead = spacing.pvis[tight], spacing.pvis[tight + 1]
        losers, winners = np.where(rank[behind] < rank[ahead], (behind, ahead), (ahead, behind))
        free = np.isfinite(rank[losers])
        if not free.any():
            return bare
        # A winner that loses to its other neighbour will crowd no one, so its own loser waits a round.
        bare[losers[free & ~np.isin(winners, losers[free])]] = True
