"""Shares each tangent between the curves at its ends, and gives solved elevations their curves."""

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.curves import sharp_curves
from roadeditor.model import Circle, Profile, Pvi, UnsymParabola
from roadeditor.model.criteria import BARE_BREAK
from roadeditor.model.curves import Curve, parabola
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

# What the solver's own tolerance may leave over, in grade and in length.
GRADE_SLIP = 1e-7
LENGTH_SLIP = 1e-6


def grow(arrays: ConstraintArrays, lengths: Floats, wishes: Floats, taken: Floats | None = None) -> Floats:
    """Lengthen curves toward their wishes. Where two compete for a tangent, each gets the same fraction."""
    spare = arrays.allowance - (arrays.taken(lengths) if taken is None else taken)
    wishes = np.where(arrays.locked, lengths, np.minimum(wishes, arrays.longest))
    for _ in range(3):
        extra = np.maximum(wishes - lengths, 0.0)
        full = spare <= LENGTH_SLIP
        extra[1:-1][full[:-1] | full[1:]] = 0.0
        if not extra.any():
            break
        fraction = np.clip(spare / np.maximum(arrays.taken(extra), 1e-12), 0.0, 1.0)
        extra[1:-1] *= np.minimum(fraction[:-1], fraction[1:])
        lengths, spare = lengths + extra, spare - arrays.taken(extra)
    return lengths


def least_lengths(arrays: ConstraintArrays, grade_changes: Floats) -> Floats:
    """The least room that each PVI needs for these grade changes: none at a break that may stay bare."""
    bare = np.abs(grade_changes) <= BARE_BREAK + GRADE_SLIP
    return np.where(arrays.locked, arrays.locked_lengths, np.where(bare, 0.0, arrays.needed(grade_changes)))


def rooms_by_need(arrays: ConstraintArrays) -> Floats:
    """The longest curve that each PVI may take. Where the start's curves fit, they get all that they need."""
    need = least_lengths(arrays, arrays.profile.road.grade_changes)
    crowded = arrays.taken(need) > arrays.allowance
    # The solver spreads a sharp corner over its neighbours, so those need room too, however straight.
    near = np.convolve(crowded, np.ones(4))[1:-1] > 0
    rooms = grow(arrays, arrays.locked_lengths, np.where(near, 0.0, need))
    rooms = grow(arrays, rooms, np.where(near, np.maximum(need, arrays.longest / 4), 0.0))
    return grow(arrays, rooms, arrays.longest)


def with_curves(
    arrays: ConstraintArrays, elevations: Floats, fixed: Floats | None = None, circles: bool = True
) -> Profile:
    """The profile at these elevations, with the best curves that fit.

    A curve keeps the user's length if that still complies and fits. Otherwise it takes the shortest length
    that complies, raised to the standard's minimum where there is room. `fixed` dictates the lengths that
    are not NaN. Without `circles`, a circle that has to change becomes a parabola.
    """
    old = arrays.profile.road
    own = Road(old.stations, elevations, old.before, old.after, old.radii)
    changes = own.grade_changes
    dictated = np.where(arrays.locked, old.lengths, np.nan if fixed is None else fixed)
    free = np.isnan(dictated)
    settled = np.where(free, 0.0, dictated)
    lengths = grow(arrays, settled, np.where(free, least_lengths(arrays, changes), 0.0))

    turned = np.zeros(elevations.size, dtype=bool)
    turned[1:-1] = (own.grades != old.grades)[:-1] | (own.grades != old.grades)[1:]
    same = (np.abs(own.lengths - settled) <= LENGTH_SLIP) & ((old.radii == 0) | ~turned)
    # Stricter than the checker, so that a solved curve never leans on the checker's tolerance.
    short = np.where(
        old.lengths > 0,
        old.lengths < arrays.needed(changes) - 1e-5,
        np.abs(changes) > BARE_BREAK + GRADE_SLIP,
    )
    short &= turned & (old.radii == 0)
    usable = ~sharp_curves(own, np.maximum(arrays.required_k(changes), 1e-9)) & ~short
    usable &= own.lengths <= arrays.longest + LENGTH_SLIP + 2 * _old_overlap(old).max()
    kept, taken = _keep_what_fits(arrays, own, lengths, free & usable)
    kept |= same & ~free

    lengths = np.where(kept, own.lengths, lengths)
    open_ = free & ~kept
    needed = arrays.needed(changes)
    lengths = grow(arrays, lengths, np.where(open_, np.maximum(needed, arrays.advised_length), 0.0), taken)
    lengths[open_ & (lengths < needed - LENGTH_SLIP) & (np.abs(changes) <= BARE_BREAK + GRADE_SLIP)] = 0.0

    pvis = []
    for i, (pvi, elevation, keep) in enumerate(
        zip(arrays.profile.pvis, elevations.tolist(), kept.tolist(), strict=True)
    ):
        curve = pvi.curve
        if not keep:
            as_circle = circles and isinstance(curve, Circle) and (free[i] or arrays.locked[i])
            curve = _curve(arrays, own, i, float(lengths[i]), as_circle)
        pvis.append(Pvi(pvi.station, elevation, curve, pvi.pinned, pvi.locked))
    return Profile(tuple(pvis), arrays.profile.name)


def _old_overlap(old: Road) -> Floats:
    """The overlap on each tangent that is only rounding in the user's file."""
    overlap = old.curve_ends[:-1] - old.curve_starts[1:]
    return np.where((overlap > 0) & (overlap <= 1e-3), overlap, 0.0)


def _keep_what_fits(
    arrays: ConstraintArrays, own: Road, lengths: Floats, wanted: Flags
) -> tuple[Flags, Floats]:
    """Which of the wanted curves fit, in station order, and how much of each tangent is then taken."""
    before, after = (arrays.share * lengths).tolist(), ((1 - arrays.share) * lengths).tolist()
    own_before, own_after = own.before.tolist(), own.after.tolist()
    spacing = np.diff(arrays.stations) + _old_overlap(arrays.profile.road)
    space = (np.maximum(arrays.allowance, spacing) + LENGTH_SLIP).tolist()
    kept = np.zeros(lengths.size, dtype=bool)
    kept[[0, -1]] = True
    for i in (1 + np.flatnonzero(wanted[1:-1])).tolist():
        if after[i - 1] + own_before[i] <= space[i - 1] and own_after[i] + before[i + 1] <= space[i]:
            before[i], after[i], kept[i] = own_before[i], own_after[i], True
    return kept, np.add(after[:-1], before[1:])


def _curve(arrays: ConstraintArrays, own: Road, i: int, length: float, as_circle: bool) -> Curve | None:
    change, share = abs(float(own.grade_changes[i])), float(arrays.share[i])
    if length <= LENGTH_SLIP:
        return None
    if as_circle and change > 1e-9:
        if arrays.locked[i]:
            return Circle(float(own.radii[i] * length / own.lengths[i]))
        # On either side of its PVI, this circle is no longer than the parabola of the same K.
        return Circle(length / change)
    return parabola(length) if share == 0.5 else UnsymParabola(share * length, (1 - share) * length)
