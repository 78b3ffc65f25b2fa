"""Gives solved elevations their curves: each the length nearest the user's that complies and fits."""

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import GRADE_SLIP, GRADE_TOLERANCE, LENGTH_SLIP
from roadeditor.design.rules.curves import sharp_curves
from roadeditor.design.solving.shape import Shape, shape_of_start
from roadeditor.design.solving.spacing import Spacing
from roadeditor.model import Circle, Profile, Pvi, UnsymParabola
from roadeditor.model.curves import Curve, parabola
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

# A grade change this small is a straight line, as far as any solver can tell.
_NO_TURN = 1e-9


def with_curves(
    arrays: ConstraintArrays,
    elevations: Floats,
    shape: Shape | None = None,
    fixed: Floats | None = None,
    circles: bool = True,
) -> Profile:
    """The profile at these elevations, with its holds released. It complies if they fit the shape.

    A new curve is raised to the advised length where there is room. `fixed` dictates the lengths that are
    not NaN. Without `circles`, a circle that has to change becomes a parabola.
    """
    shape, old = shape or shape_of_start(arrays), arrays.profile.road
    own = Road(old.stations, elevations, old.before, old.after, old.radii)
    changes = own.grade_changes
    turned = np.zeros(elevations.size, dtype=bool)
    turned[1:-1] = (own.grades != old.grades)[:-1] | (own.grades != old.grades)[1:]
    dictated = np.where(arrays.locked, old.lengths, np.nan if fixed is None else fixed)
    free = np.isnan(dictated)
    as_circle = (own.radii > 0) & (np.abs(changes) > _NO_TURN) & (free | arrays.locked) & (circles | ~turned)

    least = _least_lengths(shape, own, turned, as_circle)
    small = np.abs(changes) <= np.where(
        shape.must_curve, _NO_TURN, shape.bare_break + np.where(turned, GRADE_SLIP, GRADE_TOLERANCE)
    )
    curved = np.where(free, ~(shape.bare | small & (own.lengths == 0)), dictated > 0)
    share = np.divide(own.before, own.lengths, out=arrays.share.copy(), where=as_circle)
    # An overlap from rounding may stay, but the large one that a circle is allowed goes with the circle.
    lost = (old.radii > 0) & ~as_circle
    spacing = Spacing(arrays, curved, share, arrays.runs + arrays.rounding * ~(lost[:-1] | lost[1:]))

    lengths = np.where(free, 0.0, dictated)
    advised = np.maximum(least, arrays.advised_length) * (own.lengths == 0)
    for wishes in (least, own.lengths, advised):
        lengths = spacing.grow(lengths, wishes * free)
    # Where a curve does not fit, a small break is better off with none.
    lengths[free & (lengths < least - 100 * arrays.required_k(changes) * GRADE_TOLERANCE / 2) & small] = 0.0

    same = (np.abs(lengths - own.lengths) <= LENGTH_SLIP) & (
        (old.radii == 0) | as_circle | free & (lengths == 0)
    )
    pvis = []
    columns = (elevations.tolist(), same.tolist(), turned.tolist())
    for i, (pvi, elevation, keep, moved) in enumerate(zip(arrays.profile.pvis, *columns, strict=True)):
        if keep and not moved and not pvi.held and elevation == pvi.elevation:
            pvis.append(pvi)
        else:
            curve = pvi.curve if keep else _curve(own, i, float(lengths[i]), float(share[i]), as_circle[i])
            pvis.append(Pvi(pvi.station, elevation, curve, pvi.pinned, pvi.locked))
    return Profile(tuple(pvis), arrays.profile.name)


def _least_lengths(shape: Shape, own: Road, turned: Flags, as_circle: Flags) -> Floats:
    """The shortest curves that comply. Only one that has not moved may lean on the checker's tolerance."""
    arrays, changes = shape.arrays, own.grade_changes
    k = np.maximum(arrays.required_k(changes), 1e-9)
    least = arrays.needed(changes) * shape.branch
    np.divide(100 * k * own.lengths, own.radii, out=least, where=as_circle)
    stays = ~turned & (own.lengths > 0) & ~sharp_curves(own, k * shape.branch, shape.bare_break)
    return np.maximum(np.where(stays, np.minimum(least, own.lengths), least), arrays.shortest)


def _curve(own: Road, i: int, length: float, share: float, as_circle: bool) -> Curve | None:
    if length <= LENGTH_SLIP:
        return None
    if as_circle:
        return Circle(float(own.radii[i] * length / own.lengths[i]))
    return parabola(length) if share == 0.5 else UnsymParabola(share * length, (1 - share) * length)
