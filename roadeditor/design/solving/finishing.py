"""From a solver's road to a profile with the user's own curves, as far as they comply."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadeditor.design.checker import complies
from roadeditor.design.rules.criteria import GRADE_SLIP
from roadeditor.design.sight import Shortfall
from roadeditor.design.solving.curve_lengths import with_curves
from roadeditor.design.solving.samples import LIMIT_SLIP
from roadeditor.design.solving.shape import Point, Shape, causing
from roadeditor.model import Document, Profile
from roadeditor.model.values import Floats

# Rounds of giving curves to the breaks that block sight, and of halving toward a curve's shortest length.
_CURVING_ROUNDS, _HALVINGS = 3, 9


class Finished(NamedTuple):
    """A profile that has passed the checker, or else any shortfalls of sight that stood in the way."""

    profile: Profile | None
    shortfalls: tuple[Shortfall, ...] = ()


def finish(document: Document, shape: Shape, point: Point, own_lengths: bool = False) -> Finished:
    """The point's lengths are used where the user's would break a rule, or with `own_lengths` everywhere."""
    arrays = shape.arrays
    fixed = np.where(own_lengths, point.lengths, np.nan)
    for count in range(_CURVING_ROUNDS + 1):
        profile = _within_limits(shape, point, fixed)
        if complies(document, profile):
            return Finished(_shortened(document, shape, profile, fixed))
        if arrays.profile.road.radii.any():
            plain = with_curves(arrays, point.elevations, shape, fixed, circles=False)
            if complies(document, plain):
                return Finished(plain)
        if not (shortfalls := tuple(arrays.shortfalls(profile.road))):
            break
        # Room was kept for a curve at most bare breaks, so giving them one moves no PVI.
        stricter = shape.with_sight(shortfalls)
        must_curve = stricter.must_curve | (count == _CURVING_ROUNDS - 1)
        if not (must_curve & ~shape.must_curve & ~shape.bare).any():
            break
        shape = replace(shape, must_curve=must_curve)
    return Finished(None, shortfalls)


def _within_limits(shape: Shape, point: Point, fixed: Floats) -> Profile:
    """Adds to `fixed` the point's lengths, wherever the usual ones break a limit or a linear row."""
    arrays = shape.arrays
    while True:
        profile = with_curves(arrays, point.elevations, shape, fixed)
        road, wrong = profile.road, np.zeros(fixed.size, dtype=bool)
        for limit in arrays.limits:
            tangents = road.tangent_at(limit.broken_at(road, 2 * LIMIT_SLIP))
            wrong[tangents] = wrong[tangents + 1] = True
        for rows in arrays.rows:
            values = rows.values(arrays.stations, point.elevations, road.lengths)
            wrong[rows.take(rows.excess(values) > GRADE_SLIP).sized] = True
        if not np.isnan(fixed[wrong]).any():
            return profile
        fixed[wrong] = point.lengths[wrong]


def _shortened(document: Document, shape: Shape, profile: Profile, fixed: Floats) -> Profile:
    """An unsymmetrical curve is first sized to give each branch K. Sight often needs less than that."""
    arrays = shape.arrays
    longer = (
        (shape.branch > 1) & np.isnan(fixed) & (profile.road.lengths > arrays.profile.road.lengths + 1e-3)
    )
    if not longer.any():
        return profile
    low, high = np.where(longer, 1.0, shape.branch), shape.branch
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        trial = with_curves(arrays, profile.elevations, replace(shape, branch=middle), fixed)
        blind = causing(arrays.shortfalls(trial.road), trial.road)
        low, high = np.where(blind, middle, low), np.where(blind, high, middle)
    best = with_curves(arrays, profile.elevations, replace(shape, branch=high), fixed)
    return best if complies(document, best) else profile
