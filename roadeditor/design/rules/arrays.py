"""Everything that a solved road must meet, as plain arrays that both the solver and the proof read."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.design.checker import sharp_curves
from roadeditor.design.rules.criteria import (
    ELEVATION_TOLERANCE,
    GRADE_TOLERANCE,
    OVERLAP_TOLERANCE_METRES,
    held_by,
    rules,
)
from roadeditor.design.rules.limits import ConstraintId, Limit, limits_of
from roadeditor.model import Document, Profile
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, Indices

MAX_GRADE, MIN_GRADE, CURVES = ConstraintId("max_grade"), ConstraintId("min_grade"), ConstraintId("curves")


@dataclass(frozen=True)
class ConstraintArrays:
    """`allowance`, `max_grade` and `min_grade` have one entry for each tangent; the others, each PVI.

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
    min_length: Floats
    max_grade: Floats
    min_grade: Floats
    ties: dict[ConstraintId, tuple[int, float, float]]  # tangent, least grade, greatest grade
    limits: tuple[Limit, ...]

    @property
    def stations(self) -> Floats:
        return self.profile.stations

    @property
    def locked_lengths(self) -> Floats:
        return np.where(self.locked, self.profile.road.lengths, 0.0)

    def required_k(self, grade_changes: Floats) -> Floats:
        return np.where(grade_changes < 0, self.k_crest, self.k_sag)

    def needed(self, grade_changes: Floats) -> Floats:
        """The shortest curves that comply, not counting the allowance for bare breaks."""
        return 100 * self.required_k(grade_changes) * np.abs(grade_changes)

    def grade_changes(self, elevations: Floats) -> Floats:
        changes = np.zeros(elevations.size)
        changes[1:-1] = np.diff(np.diff(elevations) / np.diff(self.stations))
        return changes

    def taken(self, lengths: Floats) -> Floats:
        """How much of each tangent these curves take."""
        return ((1 - self.share) * lengths)[:-1] + (self.share * lengths)[1:]

    def road(self, elevations: Floats, lengths: Floats) -> Road:
        return Road(self.stations, elevations, self.share * lengths, (1 - self.share) * lengths)

    def bend(self, i: Indices, lengths: Floats, at: Floats) -> Floats:
        """The offset from the spline of PVI i's parabola of this length, for a grade change of one."""
        share, run = self.share[i], at - self.stations[i]
        half = np.where(run < 0, share, 1 - share) * lengths
        inside = np.maximum(half - np.abs(run), 0.0) / np.maximum(half, 1e-300)
        return share * (1 - share) * lengths / 2 * inside**2

    def limited(self) -> Flags:
        """The PVIs whose curves could reach a limit."""
        t = self.stations
        near = np.zeros(t.size, dtype=bool)
        for limit in self.limits:
            near[1:-1] |= (t[2:] > limit.start) & (t[:-2] < limit.end)
        return near


def terms_of(
    document: Document, applies: Callable[[ConstraintId], bool] = lambda key: True
) -> ConstraintArrays:
    """The terms for the initial profile. `applies` leaves constraints out, to find which ones conflict."""
    profile, asked = document.design, rules(document)
    road, t = profile.road, profile.stations
    pinned = np.array([pvi.pinned and applies(ConstraintId("pin", i)) for i, pvi in enumerate(profile.pvis)])
    locked = np.array([pvi.locked and applies(ConstraintId("lock", i)) for i, pvi in enumerate(profile.pvis)])
    stretches = [s for k, s in enumerate(document.constraints.locked) if applies(ConstraintId("stretch", k))]
    for stretch in stretches:
        held, kept = held_by(stretch, road)
        pinned, locked = pinned | held, locked | kept

    cannot_turn = np.zeros(t.size, dtype=bool)
    cannot_turn[1:-1] = pinned[:-2] & pinned[1:-1] & pinned[2:]
    shaped = (road.lengths > 0) & ((road.radii == 0) | locked | cannot_turn)
    share = np.divide(road.before, road.lengths, out=np.full(t.size, 0.5), where=shaped)

    overlap = road.curve_ends[:-1] - road.curve_starts[1:]
    noise = OVERLAP_TOLERANCE_METRES / document.units.metres
    both_kept = (locked | cannot_turn)[:-1] | (locked | cannot_turn)[1:]
    allowance = np.diff(t) + np.where(both_kept & (overlap > 0) & (overlap <= noise), overlap, 0.0)
    longest = np.zeros(t.size)
    longest[1:-1] = np.minimum(allowance[:-1] / share[1:-1], allowance[1:] / (1 - share[1:-1]))
    for stretch in stretches:
        clear = np.maximum((stretch.start - t) / (1 - share), (t - stretch.end) / share)
        longest = np.where(locked, longest, np.minimum(longest, np.maximum(clear, 0.0)))

    passing = cannot_turn & (road.lengths > 0) & ~sharp_curves(road, asked.required_k(road.grade_changes))
    built = np.divide(
        road.lengths, 100 * np.abs(road.grade_changes) + 1e-300, out=np.full(t.size, np.inf), where=passing
    )
    k_crest, k_sag = (np.minimum(k, built) * applies(CURVES) for k in (asked.k_crest, asked.k_sag))

    size, fixed = np.abs(road.grades), pinned[:-1] & pinned[1:]
    max_grade = np.where(fixed & (np.abs(size - asked.max_grade) <= GRADE_TOLERANCE), size, asked.max_grade)
    min_grade = np.where(fixed & (np.abs(size - asked.min_grade) <= GRADE_TOLERANCE), size, asked.min_grade)
    frozen_circles = cannot_turn & locked & (road.radii > 0)
    return ConstraintArrays(
        profile=profile,
        pinned=pinned,
        locked=locked,
        share=share,
        longest=longest,
        allowance=allowance,
        k_crest=k_crest,
        k_sag=k_sag,
        min_length=asked.min_length,
        max_grade=max_grade if applies(MAX_GRADE) else np.full(size.size, np.inf),
        min_grade=np.minimum(min_grade, max_grade) * (asked.min_grade > 0 and applies(MIN_GRADE)),
        ties={key: tie for key, tie in _ties(document, road).items() if applies(key)},
        limits=tuple(
            _eased(limit, road, frozen_circles)
            for limit in limits_of(document, t[0], t[-1])
            if applies(limit.key)
        ),
    )


def _ties(document: Document, road: Road) -> dict[ConstraintId, tuple[int, float, float]]:
    ties = {}
    for kind, j in (("start_grade", 0), ("end_grade", road.grades.size - 1)):
        wanted, built = getattr(document.constraints, kind), float(road.grades[j])
        if wanted is not None:
            near = built if abs(built - wanted) <= GRADE_TOLERANCE else wanted
            ties[ConstraintId(kind)] = (j, min(wanted, near), max(wanted, near))
    return ties


def _eased(limit: Limit, road: Road, frozen_circles: Flags) -> Limit:
    stations, _, past = limit.shortfall(road.elevation_at, road.knots)
    if frozen_circles.any():
        # The search knows only parabolas, which miss a circle by a hair. One that cannot move is judged here.
        broken, spans = (
            stations[past > ELEVATION_TOLERANCE],
            np.c_[road.curve_starts, road.curve_ends][frozen_circles],
        )
        clear = np.diff(np.searchsorted(broken, spans)).ravel() == 0
        limit = replace(limit, settled=tuple(np.maximum.accumulate(spans[clear].ravel()).tolist()))
    worst = past.max(initial=0.0)
    return (
        replace(limit, level=limit.level - limit.side * worst) if 0 < worst <= ELEVATION_TOLERANCE else limit
    )
