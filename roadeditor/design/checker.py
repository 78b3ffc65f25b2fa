"""Judges the finished road, with its real curves, against the criteria and constraints."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadeditor.design.rules.criteria import (
    ELEVATION_TOLERANCE,
    GRADE_TOLERANCE,
    OVERLAP_TOLERANCE_METRES,
    Rules,
    rules,
)
from roadeditor.design.rules.limits import Limit, limits_of
from roadeditor.model import ControlKind, Document, Profile
from roadeditor.model.criteria import BARE_BREAK
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats
from roadeditor.model.wording import apart, number, percent


@dataclass(frozen=True)
class Finding:
    """One broken rule or one piece of advice, from `start` to `end`. Grades are in percent here."""

    rule: str
    start: float
    end: float
    value: float
    limit: float
    message: str
    pvi: int | None = None


@dataclass(frozen=True)
class Check:
    violations: tuple[Finding, ...]
    advice: tuple[Finding, ...]

    @property
    def compliant(self) -> bool:
        return not self.violations


def check(document: Document, profile: Profile | None = None) -> Check:
    """Judge a profile, by default the document's initial one. Advice never changes the verdict."""
    profile = profile or document.design
    road, asked = profile.road, rules(document, profile)
    violations, advice = _violations(document, road, asked), _advice(document, road, asked)
    return Check(tuple(sorted(violations, key=_place)), tuple(sorted(advice, key=_place)))


def complies(document: Document, profile: Profile | None = None) -> bool:
    """The verdict of `check` alone, which stops at the first violation."""
    profile = profile or document.design
    return next(_violations(document, profile.road, rules(document, profile)), None) is None


def sharp_curves(road: Road, required_k: Floats) -> Flags:
    """The PVIs whose curve, or lack of one, is too sharp for their grade change."""
    change = np.abs(road.grade_changes)
    allowed = np.where(road.lengths > 0, road.lengths / (100 * required_k), BARE_BREAK)
    sharp = np.where(
        road.radii > 0, road.radii < 100 * required_k * (1 - 1e-9), change > allowed + GRADE_TOLERANCE
    )
    return sharp & (change > GRADE_TOLERANCE)


def _place(finding: Finding) -> tuple[float, float]:
    return finding.start, finding.end


def _violations(document: Document, road: Road, asked: Rules) -> Iterator[Finding]:
    yield from _grades(road, asked)
    yield from _curves(document, road, asked)
    yield from _overlaps(document, road)
    yield from _tie_ins(document, road)
    for limit in limits_of(document, road.stations[0], road.stations[-1]):
        yield from _passed(document, road, limit)


def _grades(road: Road, asked: Rules) -> Iterator[Finding]:
    t, size = road.stations, np.abs(road.grades)
    steep = size > asked.max_grade + GRADE_TOLERANCE
    for j in np.flatnonzero(steep | (size < asked.min_grade - GRADE_TOLERANCE)).tolist():
        grade = float(size[j])
        rule, limit = ("max_grade", float(asked.max_grade[j])) if steep[j] else ("min_grade", asked.min_grade)
        bound = "above the maximum" if steep[j] else "below the minimum"
        message = f"The grade of {percent(grade, limit)} is {bound} of {percent(limit)}."
        yield Finding(rule, float(t[j]), float(t[j + 1]), 100 * grade, round(100 * limit, 10), message)


def _at_curve(road: Road, i: int, rule: str, value: float, limit: float, message: str) -> Finding:
    return Finding(rule, float(road.curve_starts[i]), float(road.curve_ends[i]), value, limit, message, i)


def _curves(document: Document, road: Road, asked: Rules) -> Iterator[Finding]:
    required = asked.required_k(road.grade_changes)
    for i in np.flatnonzero(sharp_curves(road, required)).tolist():
        change, k, least = float(road.grade_changes[i]), float(road.k_values[i]), float(required[i])
        kind = "crest" if change < 0 else "sag"
        needed = f"{number(np.ceil(1000 * least * abs(change) - 1e-6) / 10)} {document.units.symbol}"
        if road.lengths[i]:
            message = (
                f"The {kind} has K {apart(k, least, 1)}, under {number(least)}. It needs a curve of {needed}."
            )
            yield _at_curve(road, i, f"{kind}_k", k, least, message)
        else:
            message = (
                f"A grade break of {percent(abs(change), BARE_BREAK)} has no curve. It needs one of {needed}."
            )
            yield _at_curve(road, i, "grade_break", 100 * abs(change), 100 * BARE_BREAK, message)


def _overlaps(document: Document, road: Road) -> Iterator[Finding]:
    overlap = road.curve_ends[:-1] - road.curve_starts[1:]
    for j in np.flatnonzero(overlap > OVERLAP_TOLERANCE_METRES / document.units.metres).tolist():
        by = f"by {number(overlap[j])} {document.units.symbol}"
        if road.lengths[j] and road.lengths[j + 1]:
            message = f"Two curves overlap {by}."
        else:
            at_end = j + 1 == overlap.size if road.lengths[j] else j == 0
            message = f"A curve runs past {'the end of the road' if at_end else 'the next PVI'} {by}."
        start, end = float(road.curve_starts[j + 1]), float(road.curve_ends[j])
        yield Finding("overlap", start, end, float(overlap[j]), 0.0, message)


def _tie_ins(document: Document, road: Road) -> Iterator[Finding]:
    ties = (
        ("start", 0, document.constraints.start_grade),
        ("end", road.grades.size - 1, document.constraints.end_grade),
    )
    for end, j, wanted in ties:
        grade = float(road.grades[j])
        if wanted is not None and abs(grade - wanted) > GRADE_TOLERANCE:
            message = f"The road {end}s at {percent(grade, wanted)}, but must tie in at {percent(wanted)}."
            first, last = road.stations[j : j + 2].tolist()
            yield Finding(f"{end}_grade", first, last, 100 * grade, round(100 * wanted, 10), message)


def _passed(document: Document, road: Road, limit: Limit) -> Iterator[Finding]:
    """One finding for each stretch over which the road is on the wrong side of a limit."""
    stations, line, past = limit.shortfall(road.elevation_at, road.knots)
    changes = np.flatnonzero(np.diff(past > ELEVATION_TOLERANCE, prepend=False, append=False))
    unit = document.units.symbol

    def crossing(inside: int, outside: int) -> float:
        if not 0 <= outside < past.size:
            return float(stations[inside])
        share = min(1.0, past[inside] / (past[inside] - past[outside]))
        station = stations[inside] + share * (stations[outside] - stations[inside])
        in_gap = limit.ground is not None and np.isnan(limit.ground.elevation_at(station))
        return float(stations[inside] if in_gap else station)

    for first, after in changes.reshape(-1, 2).tolist():
        worst = first + int(np.argmax(past[first:after]))
        if limit.ground is None:
            control = document.constraints.controls[limit.key.number]
            rule, bound = control.kind.value, limit.level
            value = float(line[worst] - limit.side * past[worst])
            verb = "pass through" if control.kind is ControlKind.THROUGH else f"stay {rule}"
            name = f" ({control.name})" if control.name else ""
            wanted = f"{verb} {number(bound)} {unit}{name}"
            message = f"The road is at {apart(value, bound, 3)} {unit}, but must {wanted}."
        else:
            rule, bound = limit.key.kind, abs(limit.level)
            value = bound + float(past[worst])
            what = "cut" if limit.side > 0 else "fill"
            message = f"The {what} reaches {apart(value, bound)} {unit}. The limit is {number(bound)} {unit}."
        yield Finding(rule, crossing(first, first - 1), crossing(after - 1, after), value, bound, message)


def _advice(document: Document, road: Road, asked: Rules) -> Iterator[Finding]:
    unit, k = document.units.symbol, road.k_values
    # A circle is a hair shorter than the parabola of the same K, which is no cause for advice.
    nominal = np.maximum(road.lengths, road.radii * np.abs(road.grade_changes))
    for i in np.flatnonzero((road.lengths > 0) & (nominal < asked.min_length - 1e-6)).tolist():
        length, least = float(road.lengths[i]), float(asked.min_length[i])
        message = (
            f"The curve of {apart(length, least, 1)} {unit} is shorter than the usual {number(least)} {unit}."
        )
        yield _at_curve(road, i, "min_length", length, least, message)

    flattest = document.standard.table(document.units).ponding_k
    turning = road.turning_points()[0]
    for i in turning[k[turning] > flattest + 1e-6].tolist():
        point = "high" if road.grade_changes[i] < 0 else "low"
        shown = apart(float(k[i]), flattest, 1)
        message = f"K {shown} is above {number(flattest)}: a kerbed road may pond at the {point} point."
        yield _at_curve(road, i, "ponding", float(k[i]), flattest, message)

    # K = L / A hides that the shorter branch of an unsymmetrical curve bends harder than the whole.
    required = asked.required_k(road.grade_changes)
    for i in np.flatnonzero((road.before != road.after) & (road.radii == 0) & (k >= required)).tolist():
        sharper = float(k[i] * min(road.before[i], road.after[i]) / max(road.before[i], road.after[i]))
        if sharper < required[i]:
            message = (
                f"The shorter branch of this curve has K {number(sharper, 1)}. Check its sight distance."
            )
            yield _at_curve(road, i, "short_branch", sharper, float(required[i]), message)

    for control in document.constraints.controls:
        if control.last < road.stations[0] or control.station > road.stations[-1]:
            message = "This control point lies beyond the ends of the road, so it is not checked."
            yield Finding(
                "off_road", control.station, control.last, control.elevation, control.elevation, message
            )
    constraints = document.constraints
    if document.ground is None and (constraints.max_cut, constraints.max_fill) != (None, None):
        message = "There is no ground, so the limits on cut and fill are not checked."
        yield Finding("no_ground", float(road.stations[0]), float(road.stations[-1]), 0.0, 0.0, message)
