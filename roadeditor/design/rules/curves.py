"""How sharp a vertical curve may be, and advice on curves."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design import changes
from roadeditor.design.rules.arrays import ConstraintArrays, between_pins
from roadeditor.design.rules.criteria import GRADE_TOLERANCE, local_criteria, scopes
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.rules.rule import (
    Case,
    Easing,
    Finding,
    Plan,
    Remedy,
    Rule,
    Span,
    change_entry,
    from_to,
)
from roadeditor.model import Document, Zone
from roadeditor.model.constraints import ZONE
from roadeditor.model.road import Road
from roadeditor.model.settings import singles
from roadeditor.model.values import Flags, Floats
from roadeditor.model.wording import apart, number, percent


class Curvature(Rule):
    """Each curve has the K of the design speed, and only a small grade change goes without a curve."""

    kind, general = "curves", True

    def violations(self, case: Case) -> Iterator[Finding]:
        road = case.road
        required = case.asked.required_k(road.grade_changes)
        for i in np.flatnonzero(sharp_curves(road, required, case.asked.bare_break)).tolist():
            change, k, least = float(road.grade_changes[i]), float(road.k_values[i]), float(required[i])
            kind = "crest" if change < 0 else "sag"
            length = max(100 * least * abs(change), float(case.asked.min_curve[i]))
            needed = f"{number(math.ceil(10 * length - 1e-6) / 10)} {case.document.units.symbol}"
            if road.lengths[i]:
                has = f"The {kind} has K {apart(k, least, 1)}, under {number(least)}."
                yield case.at_curve(i, f"{kind}_k", k, least, f"{has} It needs a curve of {needed}.")
            else:
                bare = float(case.asked.bare_break[i])
                has = f"A grade break of {percent(abs(change), bare)} has no curve."
                message = f"{has} It needs one of {needed}."
                yield case.at_curve(i, "grade_break", 100 * abs(change), 100 * bare, message)

    def advice(self, case: Case) -> Iterator[Finding]:
        yield from _short_curves(case)
        yield from _ponding(case)
        yield from _short_branches(case)

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        road, asked = case.road, case.asked
        passing = between_pins(arrays.pinned) & (road.lengths > 0)
        if not passing.any():
            return replace(arrays, k_crest=asked.k_crest, k_sag=asked.k_sag)
        passing &= ~sharp_curves(road, asked.required_k(road.grade_changes), asked.bare_break)
        built = np.full(passing.size, np.inf)
        np.divide(road.lengths, 100 * np.abs(road.grade_changes) + 1e-300, out=built, where=passing)
        return replace(arrays, k_crest=np.minimum(asked.k_crest, built), k_sag=np.minimum(asked.k_sag, built))

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        return (0,) if any(place.kind == "curve" for place in places) else ()

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        return f"the curves that {speed_among(document, pvis)} needs"

    def easing(self, document: Document, number: int, spans: Sequence[Span]) -> Easing:
        """Each step is the next lower speed in the standard's table."""
        speeds = scopes(document, "speed", spans)
        highest = max(speed for _, speed in speeds)
        lower = [s for s in reversed(document.table.speeds) if s < highest]

        def plan(steps: int) -> Plan:
            new = lower[steps - 1]
            return [_lower_speed(document, zone, new) for zone, old in speeds if old > new]

        return Easing(plan, len(lower), 2)


def sharp_curves(road: Road, required_k: Floats, bare_break: Floats) -> Flags:
    """The PVIs whose curve, or lack of one, is too sharp for their grade change."""
    change = np.abs(road.grade_changes)
    allowed = np.where(road.lengths > 0, road.lengths / (100 * required_k), bare_break)
    sharp = np.where(
        road.radii > 0, road.radii < 100 * required_k * (1 - 1e-9), change > allowed + GRADE_TOLERANCE
    )
    return sharp & (change > GRADE_TOLERANCE)


def turning(pvis: slice) -> slice:
    """The PVIs of a conflict at which the road turns: all but its ends, if it has others."""
    return slice(pvis.start + 1, pvis.stop - 1) if pvis.stop - pvis.start > 2 else pvis


def speed_among(document: Document, pvis: slice) -> str:
    return f"{number(local_criteria(document).speed[turning(pvis)].max())} {document.units.speed_symbol}"


def _lower_speed(document: Document, zone: Zone | None, speed: float) -> Remedy:
    to = f"to {number(speed)} {document.units.speed_symbol}"
    if zone is not None:
        words = f"lower the design speed {from_to(document, zone.start, zone.end)} {to}"
        # The zone's own K values stand for its old speed, so the standard's take over.
        own_k = dict.fromkeys(name for name in ("k_crest", "k_sag") if getattr(zone, name))
        return change_entry(ZONE, zone, words + ", with the standard's K" * bool(own_k), speed=speed, **own_k)
    # The user's own K values stand for the old speed, so they come down with it.
    listed = document.table.k_values(speed)
    assert listed is not None
    own = zip(("k_crest", "k_sag"), (document.criteria.k_crest, document.criteria.k_sag), listed, strict=True)
    values = {"speed": speed} | {name: k for name, old, k in own if old and old > k}
    with_k = "".join(f", {name[2:]} K {number(k)}" for name, k in values.items() if name != "speed")
    arguments = tuple(word for name, value in values.items() for word in singles()[name].words(value))
    return Remedy(
        f"lower the design speed {to}{with_k}", arguments, lambda d: changes.with_criteria(d, **values)
    )


def _short_curves(case: Case) -> Iterator[Finding]:
    road, unit, usual = case.road, case.document.units.symbol, case.asked.min_length
    # A circle is a hair shorter than the parabola of the same K, which is no cause for advice.
    nominal = np.maximum(road.lengths, road.radii * np.abs(road.grade_changes))
    for i in np.flatnonzero(
        (road.lengths > 0) & (nominal < usual - 1e-6) & (case.asked.min_curve == 0)
    ).tolist():
        length, least = float(road.lengths[i]), float(usual[i])
        message = (
            f"The curve of {apart(length, least, 1)} {unit} is shorter than the usual {number(least)} {unit}."
        )
        yield case.at_curve(i, "min_length", length, least, message)


def _ponding(case: Case) -> Iterator[Finding]:
    if not case.document.criteria.kerbs:
        return
    road, k = case.road, case.road.k_values
    flattest = case.document.table.ponding_k
    level = road.turning_points()[0]
    for i in level[k[level] > flattest + 1e-6].tolist():
        point = "high" if road.grade_changes[i] < 0 else "low"
        shown = apart(float(k[i]), flattest, 1)
        message = f"K {shown} is above {number(flattest)}: a kerbed road may pond at the {point} point."
        yield case.at_curve(i, "ponding", float(k[i]), flattest, message)


def _short_branches(case: Case) -> Iterator[Finding]:
    """K = L / A hides that the shorter branch of an unsymmetrical curve bends harder than the whole."""
    road, k = case.road, case.road.k_values
    required = case.asked.required_k(road.grade_changes)
    for i in np.flatnonzero((road.before != road.after) & (road.radii == 0) & (k >= required)).tolist():
        sharper = float(k[i] * min(road.before[i], road.after[i]) / max(road.before[i], road.after[i]))
        if sharper < required[i]:
            message = (
                f"The shorter branch of this curve has K {number(sharper, 1)}, under {number(required[i])}."
            )
            yield case.at_curve(i, "short_branch", sharper, float(required[i]), message)
