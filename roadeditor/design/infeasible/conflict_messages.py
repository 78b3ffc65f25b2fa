"""A core in an engineer's words, with its numbers."""

from dataclasses import replace

import numpy as np

from roadeditor.design.infeasible.conflicts import RULES, Cancel, Core, first_that_works, trial, trial_effort
from roadeditor.design.proof.search import Search
from roadeditor.design.rules.arrays import CURVES, MAX_GRADE, MIN_GRADE
from roadeditor.design.rules.criteria import rules
from roadeditor.design.rules.limits import ConstraintId
from roadeditor.model import ControlKind, Document
from roadeditor.model.wording import listing, number, percent, sentence


def name_of(document: Document, key: ConstraintId) -> str:
    """One of the user's constraints, as the subject of a sentence."""
    label, unit, constraints = document.stationing.short, document.units.symbol, document.constraints
    match key.kind:
        case "pin":
            return f"the pin at {label(document.design.pvis[key.number].station)}"
        case "lock":
            length, at = (
                document.design.road.lengths[key.number],
                label(document.design.pvis[key.number].station),
            )
            return (
                f"the locked curve of {number(length, 2)} {unit} at {at}"
                if length
                else f"the locked bare break at {at}"
            )
        case "stretch":
            stretch = constraints.locked[key.number]
            return f"the locked stretch from {label(stretch.start)} to {label(stretch.end)}"
        case "control":
            control = constraints.controls[key.number]
            at = (
                f"at {label(control.station)}"
                if control.end is None
                else f"from {label(control.station)} to {label(control.end)}"
            )
            name = f"{control.name}: " if control.name else ""
            return f"the control {at} ({name}{control.kind} {number(control.elevation)} {unit})"
        case "start_grade" | "end_grade":
            return f"the {key.kind.replace('_', ' ')} of {percent(getattr(constraints, key.kind))}"
    return f"the {key.kind.removeprefix('max_')} limit of {number(getattr(constraints, key.kind))} {unit}"


def stretch_of(document: Document, core: Core) -> tuple[float, float]:
    """The stations from the first of a core's constraints to the last."""
    t, road = core.terms.stations, document.design.road
    cut = [t[place.number + side] for place in core.reason if place.kind == "limit_on" for side in (0, 1)]
    stations = [t[place.number] for place in core.reason if place.kind == "pin"]
    for limit in core.terms.limits:
        stations += [np.clip(s, limit.start, limit.end) for s in cut]
    for j, _, _ in core.terms.ties.values():
        stations += [t[j], t[j + 1]]
    for key in core.keys:
        if key.kind == "lock":
            stations += [road.curve_starts[key.number], road.curve_ends[key.number]]
    start, end = (
        np.clip([min(stations), max(stations)], t[0], t[-1]) if stations else t[[core.first, core.last]]
    )
    return float(start), float(end)


def tell(document: Document, core: Core, cancel: Cancel) -> str:
    subject, plural = _subject(document, core)
    s = "" if plural else "s"
    if len(core.terms.ties) == 1 and core.keys == {MAX_GRADE, *core.terms.ties}:
        j = next(iter(core.terms.ties.values()))[0]
        return sentence(f"{subject} is steeper than the limit of {percent(float(core.terms.max_grade[j]))}")
    if MAX_GRADE in core.keys and (told := _grade_needed(document, core, cancel)):
        return sentence(f"{subject} need{s} {told}")
    if CURVES in core.keys and (told := _curves_possible(document, core, cancel)):
        return sentence(f"{subject} {told}")
    if told := _too_level(document, core):
        return sentence(f"{subject} {told}")
    steepest = float(core.terms.max_grade[core.first : core.last].min(initial=document.max_grade))
    asked = {
        MAX_GRADE: f"the maximum grade of {percent(steepest)}",
        MIN_GRADE: f"the minimum grade of {percent(document.criteria.min_grade)}",
        CURVES: f"the curves that {_speed(document, core)} needs",
    }
    if broken := [text for key, text in asked.items() if key in core.keys]:
        return sentence(f"{subject} cannot be met with {listing(broken)}")
    if all(key.kind in ("lock", "stretch") for key in core.keys) and not plural:
        return sentence(f"{subject} does not fit between its neighbouring PVIs")
    if core.last - core.first == 1 and len(core.terms.limits) > 1 and not core.terms.pinned.any():
        first, last = max(c.start for c in core.terms.limits), min(c.end for c in core.terms.limits)
        if first <= last:
            return sentence(f"{subject} cannot hold together")
    return sentence(f"{subject} cannot {'hold together' if plural else 'hold'} on the present PVI stations")


def _subject(document: Document, core: Core) -> tuple[str, bool]:
    keys = sorted(core.keys - set(RULES))
    pins = [
        document.stationing.short(document.design.pvis[k.number].station) for k in keys if k.kind == "pin"
    ]
    names = [f"the pin{'s' * (len(pins) > 1)} at {listing(pins)}"] if pins else []
    names += [name_of(document, key) for key in keys if key.kind != "pin"]
    return listing(names) or "the road here", len(keys) > 1


def _speed(document: Document, core: Core) -> str:
    return f"{number(rules(document).speed[_turning(core)].max())} {document.units.speed_symbol}"


def _turning(core: Core) -> slice:
    """The PVIs of a core at which the road turns."""
    return (
        slice(core.first + 1, core.last) if core.last - core.first > 1 else slice(core.first, core.last + 1)
    )


def _two_points(document: Document, core: Core) -> float | None:
    """The straight grade between a core's constraints, if they are two points."""
    points = []
    for key in core.keys - set(RULES):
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


def _grade_needed(document: Document, core: Core, cancel: Cancel) -> str | None:
    terms = core.terms
    tangents = [place.number for place in core.reason if place.kind == "grade"]
    if not tangents:
        return None
    limits = terms.max_grade[tangents]
    lowest, highest = float(limits.min()), float(limits.max())
    straight = _two_points(document, core)
    if straight is not None and core.keys & set(RULES) == {MAX_GRADE}:
        allowed = float(np.average(limits, weights=np.diff(terms.stations)[tangents]))
        limit = (
            f"The limit is {percent(lowest)}"
            if lowest == highest
            else f"The limits between them average {percent(allowed, straight)}"
        )
        return f"a grade of {percent(straight, allowed)}. {limit}"
    search = Search(terms, cancel)

    def works(hundredths: int) -> bool | None:
        search.program.set_max_grade(np.maximum(terms.max_grade, hundredths / 10_000))
        return search.run(trial_effort(terms)).works

    least = first_that_works(int(10_000 * lowest), 10_000, works, 256)
    if least is None:
        return None
    reasons = {CURVES: f"the curves for {_speed(document, core)}", MIN_GRADE: "the minimum grade"}
    counted = listing([text for key, text in reasons.items() if key in core.keys])
    given = f", given {counted}" if counted else ""
    return f"a grade of {percent(least / 10_000)}{given}. The limit is {percent(lowest)}"


def _curves_possible(document: Document, core: Core, cancel: Cancel) -> str | None:
    terms, unit, turning = core.terms, document.units.symbol, _turning(core)
    pins = sorted(key.number for key in core.keys if key.kind == "pin")
    others = core.keys - {ConstraintId("pin", i) for i in pins} - {CURVES}
    if len(pins) == 3 and pins[2] - pins[0] == 2 and others <= {ConstraintId("lock", pins[1])}:
        i, changes = pins[1], document.design.road.grade_changes
        room = terms.locked_lengths[i] if terms.locked[i] else terms.longest[i]
        if (needed := terms.needed(changes)[i]) > room:
            turn = f"{'crest' if changes[i] < 0 else 'sag'} of {percent(abs(changes[i]), 0)}"
            curve = (
                f"a curve of {number(np.ceil(100 * needed - 1e-6) / 100)} {unit} at {_speed(document, core)}"
            )
            return f"make a {turn}, which needs {curve}. There is room for {number(room, 2)} {unit}"

    def works(fiftieths_off: int) -> bool | None:
        scale = 1 - fiftieths_off / 50
        return trial(replace(terms, k_crest=scale * terms.k_crest, k_sag=scale * terms.k_sag), cancel).works

    off = first_that_works(0, 49, works, 16)
    if off is None:
        return None
    crest, sag, scale = terms.k_crest[turning].max(), terms.k_sag[turning].max(), 1 - off / 50
    given = f", given the minimum grade of {percent(document.criteria.min_grade)}" * (MIN_GRADE in core.keys)
    possible = f"K {number(scale * crest, 1)} at a crest and {number(scale * sag, 1)} in a sag"
    return (
        f"leave{'' if _subject(document, core)[1] else 's'} room for curves of about {possible}{given}. "
        f"At {_speed(document, core)} they need {number(crest, 1)} and {number(sag, 1)}"
    )


def _too_level(document: Document, core: Core) -> str | None:
    straight, least = _two_points(document, core), document.criteria.min_grade
    if straight is None or MIN_GRADE not in core.keys or straight >= least:
        return None
    return (
        f"give a grade of {percent(straight, least)}, with no room to rise and fall between them. "
        f"The minimum is {percent(least)}"
    )
