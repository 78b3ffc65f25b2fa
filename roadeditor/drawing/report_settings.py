"""The report's tables of criteria, constraints and the section, from the registry of settings."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np

from roadeditor.drawing import wording
from roadeditor.drawing.flow import Flow
from roadeditor.model import Control, DepthBand, Document, HeldGrade, Zone, origins
from roadeditor.model.settings import repeating, singles
from roadeditor.model.values import Floats
from roadeditor.model.wording import fixed, listing, number, percent

_DEPTH_SAMPLES = 50_001


def report_criteria(flow: Flow, document: Document) -> None:
    units, table, standard = document.units, document.table, origins.standard_name(document)
    rows = []
    for setting in singles("criteria").values():
        if (value := setting.in_force(document)) is not None:
            text = setting.text(None if setting.unit.numeric and not value else value, units)
            rows.append((setting.label, text, origins.origin(document, setting)))
    rows.append(
        (
            "Largest grade change with no curve",
            percent(document.bare_break),
            standard if table.bare_break else "Default",
        )
    )
    rows += [
        (
            f"Height of the {name}",
            f"{number(height)} {units.symbol}",
            standard if getattr(table, name) else "Default: AASHTO's",
        )
        for name, height in document.heights._asdict().items()
    ]
    flow.heading("Criteria")
    flow.table(("Criterion", "Value", "Source"), rows, "lll")
    flow.paragraph(origins.source_note(document))
    for caution in origins.cautions(document):
        flow.paragraph(caution, bold=True)


def report_constraints(flow: Flow, document: Document) -> None:
    profile, label = document.design, document.stationing.label
    rows = []
    for name, kind in repeating().items():
        for position, entry in kind.entries(document).items():
            title = ": ".join(filter(None, (kind.label, getattr(entry, "name", ""))))
            place = wording.stretch(document, *kind.span(entry))
            required = (
                _zone(document, position, entry) if name == "zone" else kind.text(entry, document.units)
            )
            required = required[:1].upper() + required[1:] or "Left as it was"
            rows.append((title, place, required, _actual(document, kind.code, entry)))
    ends = {"start_grade": label(profile.start), "end_grade": label(profile.end)}
    for name, setting in singles("constraints").items():
        value, given = setting.in_force(document), setting.value(document) != setting.default
        if given or (value and value != setting.default):
            required = setting.text(value, document.units) + f" ({origins.standard_name(document)})" * (
                not given
            )
            rows.append(
                (setting.label, ends.get(name, "Whole road"), required, _actual(document, name, value))
            )
    for i, pvi in enumerate(profile.pvis[1:-1], 1):
        if pvi.pinned:
            rows.append((f"Pin, PVI {i + 1}", label(pvi.station), "Keep the elevation", fixed(pvi.elevation)))
        if pvi.locked:
            length = fixed(profile.road.lengths[i], 2)
            rows.append((f"Locked curve, PVI {i + 1}", label(pvi.station), "Keep the length", length))
    if rows:
        flow.heading("Constraints")
        flow.table(("Constraint", "Station", "Required", "Actual"), rows, "lllr")


def report_section(flow: Flow, document: Document) -> None:
    """Two settings to a row."""
    cells = [
        (s.label + f" ({listing(s.parts)})" * bool(s.parts), s.text(s.in_force(document), document.units))
        for s in singles("section").values()
    ]
    flow.table(
        (), [left + right for left, right in zip_longest(cells[::2], cells[1::2], fillvalue=("", ""))], "llll"
    )


def _zone(document: Document, position: int, zone: Zone) -> str:
    """With all that the zone's speed brings."""
    parts = [wording.zone_limits(document, zone)]
    if not zone.max_grade and position in document.grade_zones:
        parts.append(f"grade ≤ {percent(document.grade_zones[position])}")
    if zone.speed:
        asked = document.demands(zone)
        parts.append(f"K ≥ {asked.k_crest:g} crest, {asked.k_sag:g} sag")
        if asked.min_curve != document.min_curve:
            parts.append(f"L ≥ {asked.min_curve:g} {document.units.symbol}")
        if asked.bare_break != document.bare_break:
            parts.append(f"bare break ≤ {percent(asked.bare_break)}")
    return ", ".join(parts)


def _actual(document: Document, code: str, given: Any) -> str:
    return _MEASURES[code](document, given) if code in _MEASURES else ""


def _extremes(document: Document, start: float, end: float) -> Floats:
    """Where, in a range, the road's elevation or grade can be highest or lowest."""
    road = document.design.road
    start, end = max(start, road.stations[0]), min(end, road.stations[-1])
    stations = np.concatenate(([start, end], road.knots, road.turning_points()[1]))
    return np.unique(stations[(stations >= start) & (stations <= end)])


def _level(document: Document, control: Control) -> str:
    levels = document.design.road.elevation_at(_extremes(document, control.station, control.last))
    if not levels.size:
        return "Off the road"
    return fixed(levels.min() if control.kind == "above" else levels.max())


def _grades(document: Document, held: HeldGrade) -> str:
    at = _extremes(document, held.start, held.end)
    if at.size < 2:
        return "Off the road"
    # Just inside each piece, since a bare break at an end has two grades.
    inside = np.diff(at) * 1e-9
    grades = document.design.road.grade_at(np.concatenate((at[:-1] + inside, at[1:] - inside)))
    return " to ".join(dict.fromkeys(wording.grade(each) for each in (grades.min(), grades.max())))


def _depths(document: Document, start: float = -np.inf, end: float = np.inf) -> Floats:
    """Road minus ground, at each ground point and densely between them."""
    ground, road, at = document.ground, document.design.road, _extremes(document, start, end)
    if ground is None or not at.size:
        return np.empty(0)
    own = (ground.stations >= at[0]) & (ground.stations <= at[-1])
    at = np.append(at, np.linspace(at[0], at[-1], _DEPTH_SAMPLES))
    depths = np.append(
        road.elevation_at(at) - ground.elevation_at(at),
        road.elevation_at(ground.stations[own]) - ground.elevations[own],
    )
    return depths[~np.isnan(depths)]


def _band(document: Document, band: DepthBand) -> str:
    depths = _depths(document, band.start, band.end)
    return (
        f"{fixed(depths.min())} to {fixed(depths.max())} {document.units.symbol}"
        if depths.size
        else "No ground"
    )


def _deepest(document: Document, side: int) -> str:
    depths = side * _depths(document)
    return f"{fixed(depths.max(initial=0), 2)} {document.units.symbol}" if depths.size else "No ground"


def _shortest(document: Document, lengths: Floats) -> str:
    return f"{fixed(lengths.min(), 2)} {document.units.symbol}" if lengths.size else "None"


def _shortest_curve(document: Document, _: float) -> str:
    lengths = document.design.road.lengths
    return _shortest(document, lengths[lengths > 0])


def _shortest_tangent(document: Document, _: float) -> str:
    road = document.design.road
    curved = road.lengths > 0
    return _shortest(document, road.curve_starts[curved][1:] - road.curve_ends[curved][:-1])


# What the finished road has, beside what is required. A constraint that is not here has an empty cell.
_MEASURES: dict[str, Callable[[Document, Any], str]] = {
    "control": _level,
    "grade": _grades,
    "depth": _band,
    "start_grade": lambda document, _: wording.grade(document.design.road.grades[0]),
    "end_grade": lambda document, _: wording.grade(document.design.road.grades[-1]),
    "max_cut": lambda document, _: _deepest(document, -1),
    "max_fill": lambda document, _: _deepest(document, 1),
    "min_curve": _shortest_curve,
    "min_tangent": _shortest_tangent,
}
