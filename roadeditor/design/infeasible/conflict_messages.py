"""A conflict in an engineer's words, with its numbers."""

from dataclasses import replace

import numpy as np

from roadeditor.design.infeasible.conflicts import Cancel, ConflictSet, first_that_works, trial, trial_effort
from roadeditor.design.proof.search import Search
from roadeditor.design.rules.curves import speed_among, turning
from roadeditor.design.rules.registry import CURVES, MAX_GRADE, MIN_GRADE, SIGHT
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.model import ControlKind, Document
from roadeditor.model.wording import listing, number, percent, sentence

_RANGE_EFFORT = 20


def stretch_of(document: Document, conflict: ConflictSet) -> tuple[float, float]:
    """The stations from the first of a conflict's constraints to the last."""
    t, road = conflict.arrays.stations, document.design.road
    cut = [t[place.number + side] for place in conflict.reason if place.kind == "limit_on" for side in (0, 1)]
    stations = [t[place.number] for place in conflict.reason if place.kind in ("pin", "row_at")]
    for limit in conflict.arrays.limits:
        stations += [np.clip(s, limit.start, limit.end) for s in cut]
    for key in conflict.keys:
        if key.kind == "lock":
            stations += [road.curve_starts[key.number], road.curve_ends[key.number]]
    start, end = (
        np.clip([min(stations), max(stations)], t[0], t[-1])
        if stations
        else t[[conflict.first, conflict.last]]
    )
    return float(start), float(end)


def tell(document: Document, conflict: ConflictSet, cancel: Cancel) -> str:
    subject, plural = _subject(document, conflict)
    s = "" if plural else "s"
    if conflict.general == [MAX_GRADE] and not plural and (limit := _limit_on_fixed_grade(conflict)):
        return sentence(f"{subject} is steeper than the limit of {percent(limit)}")
    if MAX_GRADE in conflict.keys and (told := _grade_needed(document, conflict, cancel)):
        return sentence(f"{subject} need{s} {told}")
    if (
        CURVES in conflict.keys
        and SIGHT not in conflict.keys
        and (told := _curves_possible(document, conflict, cancel))
    ):
        return sentence(f"{subject} {told}")
    if {key.kind for key in conflict.keys} == {"lock", "min_curve"} and not plural:
        return sentence(f"{subject} is shorter than {conflict.name(document, conflict.general[0])}")
    if told := _too_level(document, conflict):
        return sentence(f"{subject} {told}")
    if broken := [conflict.name(document, key) for key in conflict.general]:
        return sentence(f"{subject} cannot be met with {listing(broken)}")
    if all(key.kind in ("lock", "stretch") for key in conflict.keys) and not plural:
        return sentence(f"{subject} does not fit between its neighbouring PVIs")
    if _on_any_stations(document, conflict):
        return sentence(f"{subject} cannot hold together")
    return sentence(f"{subject} cannot {'hold together' if plural else 'hold'} on the present PVI stations")


def _on_any_stations(document: Document, conflict: ConflictSet) -> bool:
    """Whether the constraints contradict each other at one place, so that no other PVIs would help."""
    arrays, t = conflict.arrays, conflict.arrays.stations
    ranges = [document.constraints.grades[key.number] for key in conflict.keys if key.kind == "held_grade"]
    if len(ranges) == len(conflict.keys) == 2:
        return max(held.start for held in ranges) < min(held.end for held in ranges)
    pins = np.flatnonzero(arrays.pinned).tolist()
    if pins in ([0], [t.size - 1]) and len(conflict.keys) == 2:
        end, level = t[pins], arrays.profile.elevations[pins]
        there = (limit for limit in arrays.limits if limit.start <= end[0] <= limit.end)
        return any(limit.side * (limit.line_at(end) - level)[0] > 0 for limit in there)
    if conflict.last - conflict.first == 1 and len(arrays.limits) > 1 and not pins:
        return max(limit.start for limit in arrays.limits) <= min(limit.end for limit in arrays.limits)
    return False


def _subject(document: Document, conflict: ConflictSet) -> tuple[str, bool]:
    keys = conflict.specific
    pins = [
        document.stationing.short(document.design.pvis[k.number].station) for k in keys if k.kind == "pin"
    ]
    names = [f"the pin{'s' * (len(pins) > 1)} at {listing(pins)}"] if pins else []
    names += [conflict.name(document, key) for key in keys if key.kind != "pin"]
    return listing(names) or "the road here", len(keys) > 1


def _limit_on_fixed_grade(conflict: ConflictSet) -> float | None:
    """The maximum grade, where a conflict's rows fix the grade of a tangent."""
    tangents = [rows.first[(rows.grades == (1, 0)).all(axis=1)] for rows in conflict.arrays.rows]
    limits = [conflict.arrays.max_grade[j] for block in tangents for j in block]
    return float(min(limits)) if limits else None


def _two_points(document: Document, conflict: ConflictSet) -> float | None:
    """The straight grade between a conflict's constraints, if they are two points."""
    points = []
    for key in conflict.specific:
        if key.kind == "pin":
            points.append(
                (document.design.pvis[key.number].station, document.design.pvis[key.number].elevation)
            )
        elif (
            key.kind == "control"
            and (control := document.constraints.controls[key.number]).kind is ControlKind.THROUGH
        ):
            points.append((control.station, control.elevation))
        else:
            return None
    if len(points) != 2 or points[0][0] == points[1][0]:
        return None
    return abs((points[1][1] - points[0][1]) / (points[1][0] - points[0][0]))


def _grade_needed(document: Document, conflict: ConflictSet, cancel: Cancel) -> str | None:
    arrays = conflict.arrays
    tangents = [place.number for place in conflict.reason if place.kind == "grade"]
    if not tangents:
        return None
    limits = arrays.max_grade[tangents]
    lowest, highest = float(limits.min()), float(limits.max())
    straight = _two_points(document, conflict)
    if straight is not None and conflict.general == [MAX_GRADE]:
        allowed = float(np.average(limits, weights=np.diff(arrays.stations)[tangents]))
        limit = (
            f"The limit is {percent(lowest)}"
            if lowest == highest
            else f"The limits between them average {percent(allowed, straight)}"
        )
        return f"a grade of {percent(straight, allowed)}. {limit}"
    search = Search(arrays, cancel)
    # Along a range, settling the last hundredths of a percent takes most of the time.
    effort = _RANGE_EFFORT if any(limit.ground for limit in arrays.limits) else trial_effort(arrays)

    def works(hundredths: int) -> bool | None:
        search.program.set_max_grade(np.maximum(arrays.max_grade, hundredths / 10_000))
        return search.run(effort).works

    least = first_that_works(int(10_000 * lowest), 10_000, works, 256)
    if least is None:
        return None
    reasons = {key: conflict.name(document, key) for key in reversed(conflict.general) if key != MAX_GRADE}
    reasons |= {
        CURVES: f"the curves for {speed_among(document, conflict.pvis)}",
        MIN_GRADE: "the minimum grade",
    }
    counted = listing([text for key, text in reasons.items() if key in conflict.keys])
    given = f", given {counted}" if counted else ""
    return f"a grade of {percent(least / 10_000)}{given}. The limit is {percent(lowest)}"


def _curves_possible(document: Document, conflict: ConflictSet, cancel: Cancel) -> str | None:
    arrays, unit, inner = conflict.arrays, document.units.symbol, turning(conflict.pvis)
    pins = sorted(key.number for key in conflict.keys if key.kind == "pin")
    others = conflict.keys - {ConstraintId("pin", i) for i in pins} - {CURVES}
    if len(pins) == 3 and pins[2] - pins[0] == 2 and others <= {ConstraintId("lock", pins[1])}:
        i, changes = pins[1], document.design.road.grade_changes
        room = arrays.locked_lengths[i] if arrays.locked[i] else arrays.longest[i]
        if (needed := arrays.needed(changes)[i]) > room:
            turn = f"{'crest' if changes[i] < 0 else 'sag'} of {percent(abs(changes[i]), 0)}"
            length, speed = np.ceil(100 * needed - 1e-6) / 100, speed_among(document, conflict.pvis)
            curve = f"a curve of {number(length)} {unit} at {speed}"
            return f"make a {turn}, which needs {curve}. There is room for {number(room, 2)} {unit}"

    def works(fiftieths_off: int) -> bool | None:
        scale = 1 - fiftieths_off / 50
        return trial(
            replace(arrays, k_crest=scale * arrays.k_crest, k_sag=scale * arrays.k_sag), cancel
        ).works

    off = first_that_works(0, 49, works, 16)
    if off is None:
        return None
    crest, sag, scale = arrays.k_crest[inner].max(), arrays.k_sag[inner].max(), 1 - off / 50
    also = [conflict.name(document, key) for key in conflict.general if key not in (MAX_GRADE, CURVES)]
    given = f", given {listing(also)}" * bool(also)
    s = "" if _subject(document, conflict)[1] else "s"
    possible = f"K {number(scale * crest, 1)} at a crest and {number(scale * sag, 1)} in a sag"
    return (
        f"leave{s} room for curves of about {possible}{given}. "
        f"At {speed_among(document, conflict.pvis)} they need {number(crest, 1)} and {number(sag, 1)}"
    )


def _too_level(document: Document, conflict: ConflictSet) -> str | None:
    straight, least = _two_points(document, conflict), document.criteria.min_grade
    if straight is None or MIN_GRADE not in conflict.keys or straight >= least:
        return None
    return (
        f"give a grade of {percent(straight, least)}, with no room to rise and fall between them. "
        f"The minimum is {percent(least)}"
    )
