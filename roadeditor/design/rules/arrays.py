"""Everything that a solved road must meet, as plain arrays.

The rules fill these in. The paper's problem, the proof and the optimiser read them, and know no rule by name.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadeditor.design.rules.limits import Limit
from roadeditor.design.rules.rows import LinearRows
from roadeditor.model import Profile
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, Indices


@dataclass(frozen=True)
class ConstraintArrays:
    """`allowance`, `max_grade` and `min_grade` have one entry for each tangent; the other arrays, each PVI.

    Where the initial design passes a rule only within the checker's tolerance, the rule is widened to
    what the design has. Otherwise rounding in a locked part would count as a conflict.
    """

    profile: Profile
    pinned: Flags
    locked: Flags
    share: Floats  # the part of each curve's length that lies before its PVI
    longest: Floats  # the longest curve that would fit if the neighbours had none
    allowance: Floats  # the length that two neighbouring curves may take of their tangent
    k_crest: Floats
    k_sag: Floats
    advised_length: Floats
    max_grade: Floats
    min_grade: Floats
    rows: tuple[LinearRows, ...] = ()
    limits: tuple[Limit, ...] = ()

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

    def bend(self, i: Indices, lengths: Floats, at: Floats) -> Floats:
        """The offset from the spline of PVI i's parabola of this length, for a grade change of one."""
        share, run = self.share[i], at - self.stations[i]
        half = np.where(run < 0, share, 1 - share) * lengths
        inside = np.maximum(half - np.abs(run), 0.0) / np.maximum(half, 1e-300)
        return share * (1 - share) * lengths / 2 * inside**2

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


def between_pins(pinned: Flags) -> Flags:
    """The PVIs whose grade change cannot alter, since they and both neighbours are pinned."""
    fixed = np.zeros(pinned.size, dtype=bool)
    fixed[1:-1] = pinned[:-2] & pinned[1:-1] & pinned[2:]
    return fixed
