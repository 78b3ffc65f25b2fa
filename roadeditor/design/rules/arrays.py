"""Everything that a solved road must meet, as plain arrays.

The rules fill these in. The paper's problem, the proof and the optimiser read them, and know no rule by name.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadeditor.design.rules.limits import Limit
from roadeditor.design.rules.rows import LinearRows
from roadeditor.design.sight import Shortfall, sight_shortfalls
from roadeditor.model import Document, Profile
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, Indices


@dataclass(frozen=True)
class ConstraintArrays:
    """`allowance`, `rounding` and the grades have one entry for each tangent; the other arrays, each PVI.

    Where the initial design passes a rule only within the checker's tolerance, the rule is widened to
    what the design has. Otherwise rounding in a locked part would count as a conflict.
    """

    profile: Profile
    pinned: Flags
    locked: Flags
    share: Floats  # the part of each curve's length that lies before its PVI
    longest: Floats  # the longest curve that would fit if the neighbours had none
    allowance: Floats  # the length that two neighbouring curves may take of their tangent
    rounding: Floats  # the overlap on each tangent that the initial design has from rounding alone
    k_crest: Floats
    k_sag: Floats
    bare_break: Floats  # the largest grade change that needs no curve
    shortest: Floats  # the least length of a curve, if the PVI has one
    straight: Floats  # two curves lie apart by at least the lesser of their two values
    advised_length: Floats
    max_grade: Floats
    min_grade: Floats
    rows: tuple[LinearRows, ...] = ()
    limits: tuple[Limit, ...] = ()
    no_curves: tuple[tuple[float, float], ...] = ()  # ranges that a curve from outside may not enter
    sight: Document | None = None  # whose sight distance a road must give, if any

    @property
    def stations(self) -> Floats:
        return self.profile.stations

    @cached_property
    def runs(self) -> Floats:
        return np.diff(self.stations)

    @property
    def locked_lengths(self) -> Floats:
        return np.where(self.locked, self.profile.road.lengths, 0.0)

    def required_k(self, grade_changes: Floats) -> Floats:
        return np.where(grade_changes < 0, self.k_crest, self.k_sag)

    def needed(self, grade_changes: Floats) -> Floats:
        """The shortest curves that comply, not counting the allowance for bare breaks."""
        return 100 * self.required_k(grade_changes) * np.abs(grade_changes)

    @cached_property
    def branch_factor(self) -> Floats:
        """How many times harder each curve's shorter branch bends than its K = L / A says."""
        factor = np.maximum(self.share, 1 - self.share) / np.minimum(self.share, 1 - self.share)
        return np.where(self.profile.road.radii > 0, 1.0, factor)

    def grade_changes(self, elevations: Floats) -> Floats:
        grades = (elevations[1:] - elevations[:-1]) / self.runs
        changes = np.zeros(elevations.size)
        changes[1:-1] = grades[1:] - grades[:-1]
        return changes

    def taken(self, lengths: Floats) -> Floats:
        """How much of each tangent these curves take."""
        before = self.share * lengths
        return (lengths - before)[:-1] + before[1:]

    def road(self, elevations: Floats, lengths: Floats) -> Road:
        return Road(self.stations, elevations, self.share * lengths, (1 - self.share) * lengths)

    def table(self, elevations: Floats, lengths: Floats) -> Floats:
        """The same road, as `Limit.worst_points` takes it."""
        return np.array((self.stations, elevations, self.share, self.grade_changes(elevations), lengths))

    def bend(self, i: Indices, lengths: Floats, at: Floats) -> Floats:
        """The offset from the spline of PVI i's parabola of this length, for a grade change of one."""
        share, run = self.share[i], at - self.stations[i]
        half = np.where(run < 0, share, 1 - share) * lengths
        inside = np.maximum(half - np.abs(run), 0.0) / np.maximum(half, 1e-300)
        return share * (1 - share) * lengths / 2 * inside**2

    def bend_rate(self, i: Indices, lengths: Floats, at: Floats) -> Floats:
        """The derivative of `bend` by the length."""
        share, run = self.share[i], at - self.stations[i]
        half = np.where(run < 0, share, 1 - share) * lengths
        return share * (1 - share) / 2 * np.maximum(1 - (run / np.maximum(half, 1e-9)) ** 2, 0.0)

    def clear_of(self, start: float, end: float) -> ConstraintArrays:
        """The arrays, with the unlocked curves on either side of this range kept out of it."""
        t = self.stations
        clear = np.maximum((start - t) / (1 - self.share), (t - end) / self.share)
        longest = np.where(self.locked, self.longest, np.minimum(self.longest, np.maximum(clear, 0.0)))
        return replace(self, longest=longest, no_curves=(*self.no_curves, (start, end)))

    def shortfalls(self, road: Road) -> list[Shortfall]:
        """Where the road gives too little sight, except where a conflict has set the rule on K aside."""
        if self.sight is None:
            return []
        found = last_shortfalls(self.sight, road)
        aside = self.stations[self.k_crest == 0]
        return [s for s in found if not ((aside >= s.start - s.owed) & (aside <= s.end + s.owed)).any()]

    @cached_property
    def sized_by_rows(self) -> Flags:
        """The PVIs whose curve lengths appear in a linear row."""
        sized = np.zeros(self.stations.size, dtype=bool)
        for rows in self.rows:
            sized[rows.sized] = True
        return sized

    @cached_property
    def length_matters(self) -> Flags:
        """The PVIs where not just any curve that fits will do, since it may reach a limit or is in a row."""
        t, matters = self.stations, self.sized_by_rows.copy()
        for limit in self.limits:
            matters[1:-1] |= (t[2:] > limit.start) & (t[:-2] < limit.end)
        return matters


# The last sight measured, with the very document and road that it was measured for.
_last: tuple[Document, Road, tuple[Shortfall, ...]] | None = None


def last_shortfalls(document: Document, road: Road) -> tuple[Shortfall, ...]:
    """`sight_shortfalls`, measured once for a check and the solve that follows it."""
    global _last
    last = _last
    if not (last and last[0] is document and last[1] is road):
        _last = last = document, road, sight_shortfalls(document, road)
    return last[2]


def between_pins(pinned: Flags) -> Flags:
    """The PVIs whose grade change cannot alter, since they and both neighbours are pinned."""
    fixed = np.zeros(pinned.size, dtype=bool)
    fixed[1:-1] = pinned[:-2] & pinned[1:-1] & pinned[2:]
    return fixed
