"""Phrases that every output writes in the same way."""

from roadeditor.design.checker import Check, Finding
from roadeditor.drawing.lettering import clean
from roadeditor.model import Control, ControlKind, Document, Profile, Zone
from roadeditor.model.origins import defaults_in_words, standard_name
from roadeditor.model.wording import apart, counted, fixed, percent


def grade(fraction: float) -> str:
    return f"{fixed(100 * fraction, signed=True)} %"


def title(document: Document, given: str = "") -> str:
    return clean(given) or clean(document.name) or "Road"


def verdict(check: Check | None) -> str:
    if check is None:
        return "EXISTING GROUND ONLY"
    if check.compliant:
        return "COMPLIES"
    return f"DOES NOT COMPLY: {counted(len(check.violations), 'violation')}"


def rule_name(finding: Finding) -> str:
    if finding.rule in tuple(ControlKind):
        return "control point"
    return " ".join(word.upper() if word == "k" else word for word in finding.rule.split("_"))


def criteria(document: Document) -> list[str]:
    """What the verdict was judged against, in a few short lines."""
    own, zones = document.criteria, document.constraints.zones
    crest, sag = document.k_values()
    limits = f"{document.speed:g} {document.units.speed_symbol}, grade ≤ {percent(document.max_grade)}"
    if own.min_grade:
        limits += f" and ≥ {percent(own.min_grade)}"
    if zones:
        limits += f", {counted(len(zones), 'zone')}"
    source = "own values" if own.k_crest or own.k_sag else clean(standard_name(document))
    least = {"curves": document.min_curve, "tangents": document.min_tangent}
    more = [f"{name} ≥ {length:g} {document.units.symbol}" for name, length in least.items() if length]
    last = ", ".join(more + [f"default {defaults_in_words(document)}"] * bool(document.defaults))
    return [
        limits,
        f"K ≥ {crest:g} crest, {sag:g} sag ({source})",
        *[last[:1].upper() + last[1:]] * bool(last),
    ]


def k_value(profile: Profile, index: int, check: Check) -> str:
    """One decimal, or as many as show that a curve just under its limit does not meet it."""
    k = float(profile.road.k_values[index])
    for finding in check.violations:
        if finding.pvi == index and finding.rule in ("crest_k", "sag_k"):
            return apart(k, finding.limit, 1)
    return "∞" if k > 1e6 else fixed(k, 1)


def curve_size(profile: Profile, index: int, check: Check) -> str:
    """Such as "L 120.00  K 26.0", with both halves of an unsymmetrical curve or the radius of a circle."""
    road = profile.road
    if not road.lengths[index]:
        return "NO CURVE"
    length, radius = fixed(road.lengths[index], 2), ""
    if road.radii[index]:
        radius = f"  R {road.radii[index]:.0f}"
    elif road.before[index] != road.after[index]:
        length = f"{fixed(road.before[index], 2)} + {fixed(road.after[index], 2)}"
    return f"L {length}  K {k_value(profile, index, check)}{radius}"


def control_demand(control: Control) -> str:
    verb = "Pass" if control.kind == "through" else "Stay"
    return f"{verb} {control.kind} {fixed(control.elevation)}"


def zone_limits(document: Document, zone: Zone) -> str:
    speed = [f"{zone.speed:g} {document.units.speed_symbol}"] if zone.speed else []
    return ", ".join(speed + ([f"grade ≤ {percent(zone.max_grade)}"] if zone.max_grade else []))


def stretch(document: Document, start: float, end: float) -> str:
    first, last = document.stationing.label(start), document.stationing.label(end)
    return first if first == last else f"{first} to {last}"
