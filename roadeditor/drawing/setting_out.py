"""The setting-out table: the road at every round station and at each key point."""

import math
import os
from collections import defaultdict
from pathlib import Path

import numpy as np

from roadeditor.design.checker import check
from roadeditor.drawing import wording
from roadeditor.drawing.lettering import clean
from roadeditor.drawing.points import Kind, equations, extent, key_points, round_stations
from roadeditor.drawing.spreadsheet import Row, Spreadsheet, as_text, require_table_name, write_table
from roadeditor.drawing.work import Cancel, Progress, Work
from roadeditor.model import Document, InputError, Units
from roadeditor.model.values import MAX_STATION, require

MAX_ROWS = 250_000


def default_interval(units: Units) -> float:
    return 20.0 if units.metric else 50.0


def interval(document: Document, every: float | None) -> float:
    """The interval to use, once it is known to give a table of sensible length."""
    every = default_interval(document.units) if every is None else every
    require("The interval", every, 0.01, MAX_STATION, document.units.symbol)
    start, end = extent(document)
    if (end - start) / every > MAX_ROWS:
        raise InputError(
            f"An interval of {every:g} {document.units.symbol} gives {(end - start) / every:,.0f} rows. "
            f"The most is {MAX_ROWS:,}: choose a longer interval."
        )
    return every


def setting_out(document: Document, every: float | None = None, work: Work | None = None) -> Spreadsheet:
    profile, unit = document.profile, document.units.symbol
    regular = round_stations(document.stationing, *extent(document), interval(document, every))
    # Stations that agree to three decimals share a row, which stands at the key point.
    places = {round(station, 3): station for station in regular.tolist()}
    names, levels = defaultdict(list), {}
    for station, name, level in _named_points(document):
        key = round(station, 3)
        places[key] = max(station, places[key]) if key in names else station
        names[key].append(name)
        if level is not None:
            levels[key] = level
    keys = sorted(places)
    stations = np.array([places[key] for key in keys])
    nothing = np.full(stations.size, np.nan)
    ground = document.ground.elevation_at(stations) if document.ground else nothing
    road = profile.road.elevation_at(stations) if profile else nothing
    grades = 100 * profile.road.grade_at(stations) if profile else nothing

    judged = check(document) if profile else None
    notes: defaultdict[int, list[str]] = defaultdict(list)
    if judged and not judged.compliant:
        notes[0].append(f"THE DESIGN {wording.verdict(judged)}")
        for count, finding in enumerate(judged.violations, 1):
            first, last = np.searchsorted(stations, (finding.start - 1e-3, finding.end + 1e-3))
            first = min(first, stations.size - 1)
            for i in range(first, max(last, first + 1)):
                notes[i].append(f"Violation {count}: {wording.rule_name(finding)}")
    numbers = np.column_stack((stations, ground, road, grades, road - ground)).tolist()
    rows: list[Row] = [
        (
            ", ".join(names.get(keys[i], ())),
            document.stationing.label(numbers[i][0], 3),
            *numbers[i],
            levels.get(keys[i], math.nan),
            "; ".join(notes.get(i, ())),
        )
        for i in (work or Work()).each(range(len(keys)), "Working out row")
    ]
    lengths = (f"{name} ({unit})" for name in ("Internal station", "Ground", "Road"))
    headings = (
        "Point",
        "Station",
        *lengths,
        "Grade (%)",
        f"Cut - / fill + ({unit})",
        f"PVI elevation ({unit})",
        "Note",
    )
    about = [f"In {document.units.label}"]
    if profile:
        about = [clean(profile.name), *about, *wording.criteria(document)]
    return Spreadsheet("Setting out", wording.title(document), ("; ".join(about),), headings, rows, judged)


def _named_points(document: Document) -> list[tuple[float, str, float | None]]:
    """The station and name of each key point, and the elevation of those that are PVIs."""
    start, end = extent(document)
    found: list[tuple[float, str, float | None]] = []
    if document.profile is None:
        found += [(start, Kind.START, None), (end, Kind.END, None)]
    else:
        for kind, station, elevation, index in key_points(document.profile):
            name = kind if kind in (Kind.START, Kind.END) else f"{kind} {index + 1}"
            found.append((station, name, elevation if kind in (Kind.START, Kind.PVI, Kind.END) else None))
        for control in document.constraints.controls:
            name = f"{clean(control.name) or 'Control'} ({wording.control_demand(control).lower()})"
            found += [(s, name, None) for s in sorted({control.station, control.last}) if start <= s <= end]
    found += [(at, f"Equation: {back} back = {ahead} ahead", None) for at, back, ahead in equations(document)]
    return found


def clipboard_text(
    document: Document, every: float | None = None, *, progress: Progress = None, cancel: Cancel = None
) -> str:
    """The table with tabs between its cells, as spreadsheets paste it."""
    work = Work(progress, cancel)
    return as_text(setting_out(document, every, work.part(0.0, 0.5)), "\t", "\n", work.part(0.5, 1.0))


def export_setting_out(
    path: str | os.PathLike[str],
    document: Document,
    every: float | None = None,
    *,
    progress: Progress = None,
    cancel: Cancel = None,
) -> None:
    """Write the table as .csv or .xlsx. `every` is the interval: 20 m or 50 ft unless given."""
    path, work = Path(path), Work(progress, cancel)
    require_table_name(path, "a setting-out table")
    write_table(path, setting_out(document, every, work.part(0.0, 0.3)), work.part(0.3, 1.0))
