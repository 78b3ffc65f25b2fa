"""Shares each tangent between the curves at its ends, and gives solved elevations their curves."""

import numpy as np

from roadeditor.design.checker import sharp_curves
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.model import Circle, Profile, Pvi, UnsymParabola
from roadeditor.model.criteria import BARE_BREAK
from roadeditor.model.curves import Curve, parabola
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

# What the solver's own tolerance may leave over, in grade and in length.
GRADE_SLIP = 1e-7
LENGTH_SLIP = 1e-6


def grow(terms: ConstraintArrays, lengths: Floats, wishes: Floats, taken: Floats | None = None) -> Floats:
    """Lengthen curves toward their wishes. Where two compete for a tangent, each gets the same fraction."""
    spare = terms.allowance - (terms.taken(lengths) if taken is None else taken)
    wishes = np.where(terms.locked, lengths, np.minimum(wishes, terms.longest))
    for _ in range(3):
        extra = np.maximum(wishes - lengths, 0.0)
        full = spare <= LENGTH_SLIP
        extra[1:-1][full[:-1] | full[1:]] = 0.0
        if not extra.any():
            break
        fraction = np.clip(spare / np.maximum(terms.taken(extra), 1e-12), 0.0, 1.0)
        extra[1:-1] *= np.minimum(fraction[:-1], fraction[1:])
        lengths, spare = lengths + extra, spare - terms.taken(extra)
    return lengths


def least_lengths(terms: ConstraintArrays, grade_changes: Floats) -> Floats:
    """The least room that each PVI needs for these grade changes: none at a break that may stay bare."""
    bare = np.abs(grade_changes) <= BARE_BREAK + GRADE_SLIP
    return np.where(terms.locked, terms.locked_lengths, np.where(bare, 0.0, terms.needed(grade_changes)))


def rooms_by_need(terms: ConstraintArrays) -> Floats:
    """The longest curve that each PVI may take. Where the start's curves fit, they get all that they need."""
    need = least_lengths(terms, terms.profile.road.grade_changes)
    crowded = terms.taken(need) > terms.allowance
    # The solver spreads a sharp corner over its neighbours, so those need room too, however straight.
    near = np.convolve(crowded, np.ones(4))[1:-1] > 0
    rooms = grow(terms, terms.locked_lengths, np.where(near, 0.0, need))
    rooms = grow(terms, rooms, np.where(near, np.maximum(need, terms.longest / 4), 0.0))
    return grow(terms, rooms, terms.longest)


def with_curves(
    terms: ConstraintArrays, elevations: Floats, fixed: Floats | None = None, circles: bool = True
) -> Profile:
    """The profile at these elevations, with the best curves that fit.

    A curve keeps the user's length if that still complies and fits. Otherwise it takes the shortest length
    that complies, raised to the standard's minimum where there is room. `fixed` dictates the lengths that
    are not NaN. Without `circles`, a circle that has to change becomes a parabola.
    """
    old = terms.profile.road
    own = Road(old.stations, elevations, old.before, old.after, old.radii)
    changes = own.grade_changes
    dictated = np.where(terms.locked, old.lengths, np.nan if fixed is None else fixed)
    free = np.isnan(dictated)
    settled = np.where(free, 0.0, dictated)
    lengths = grow(terms, settled, np.where(free, least_lengths(terms, changes), 0.0))

    turned = np.zeros(elevations.size, dtype=bool)
    turned[1:-1] = (own.grades != old.grades)[:-1] | (own.grades != old.grades)[1:]
    same = (np.abs(own.lengths - settled) <= LENGTH_SLIP) & ((old.radii == 0) | ~turned)
    # Stricter than the checker, so that a solved curve never leans on the checker's tolerance.
    short = np.where(
        old.lengths > 0, old.lengths < terms.needed(changes) - 1e-5, np.abs(changes) > BARE_BREAK + GRADE_SLIP
    )
    short &= turned & (old.radii == 0)
    usable = ~sharp_curves(own, np.maximum(terms.required_k(changes), 1e-9)) & ~short
    usable &= own.lengths <= terms.longest + LENGTH_SLIP + 2 * _old_overlap(old).max()
    kept, taken = _keep_what_fits(terms, own, lengths, free & usable)
    kept |= same & ~free

    lengths = np.where(kept, own.lengths, lengths)
    open_ = free & ~kept
    needed = terms.needed(changes)
    lengths = grow(terms, lengths, np.where(open_, np.maximum(needed, terms.min_length), 0.0), taken)
    lengths[open_ & (lengths < needed - LENGTH_SLIP) & (np.abs(changes) <= BARE_BREAK + GRADE_SLIP)] = 0.0

    pvis = []
    for i, (pvi, elevation, keep) in enumerate(
        zip(terms.profile.pvis, elevations.tolist(), kept.tolist(), strict=True)
    ):
        curve = pvi.curve
        if not keep:
            as_circle = circles and isinstance(curve, Circle) and (free[i] or terms.locked[i])
            curve = _curve(terms, own, i, float(lengths[i]), as_circle)
        pvis.append(Pvi(pvi.station, elevation, curve, pvi.pinned, pvi.locked))
    return Profile(tuple(pvis), terms.profile.name)


def _old_overlap(old: Road) -> Floats:
    """The overlap on each tangent that is only rounding in the user's file."""
    overlap = old.curve_ends[:-1] - old.curve_starts[1:]
    return np.where((overlap > 0) & (overlap <= 1e-3), overlap, 0.0)


def _keep_what_fits(
    terms: ConstraintArrays, own: Road, lengths: Floats, wanted: Flags
) -> tuple[Flags, Floats]:
    """Which of the wanted curves fit, in station order, and how much of each tangent is then taken."""
    before, after = (terms.share * lengths).tolist(), ((1 - terms.share) * lengths).tolist()
    own_before, own_after = own.before.tolist(), own.after.tolist()
    spacing = np.diff(terms.stations) + _old_overlap(terms.profile.road)
    space = (np.maximum(terms.allowance, spacing) + LENGTH_SLIP).tolist()
    kept = np.zeros(lengths.size, dtype=bool)
    kept[[0, -1]] = True
    for i in (1 + np.flatnonzero(wanted[1:-1])).tolist():
        if after[i - 1] + own_before[i] <= space[i - 1] and own_after[i] + before[i + 1] <= space[i]:
            before[i], after[i], kept[i] = own_before[i], own_after[i], True
    return kept, np.add(after[:-1], before[1:])


def _curve(terms: ConstraintArrays, own: Road, i: int, length: float, as_circle: bool) -> Curve | None:
    change, share = abs(float(own.grade_changes[i])), float(terms.share[i])
    if length <= LENGTH_SLIP:
        return None
    if as_circle and change > 1e-9:
        if terms.locked[i]:
            return Circle(float(own.radii[i] * length / own.lengths[i]))
        # On either side of its PVI, this circle is no longer than the parabola of the same K.
        return Circle(length / change)
    return parabola(length) if share == 0.5 else UnsymParabola(share * length, (1 - share) * length)
