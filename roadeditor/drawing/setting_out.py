"""The setting-out table: the road at every round station and at each key point."""

import csv
import io
import math
import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roadeditor.design.checker import Check, check
from roadeditor.drawing import wording
from roadeditor.drawing.lettering import clean
from roadeditor.drawing.points import Kind, equations, extent, key_points, round_stations
from roadeditor.drawing.work import Cancel, Progress, Work
from roadeditor.formats.atomic import atomic_write
from roadeditor.model import Document, InputError, Units
from roadeditor.model.values import MAX_STATION, require
from roadeditor.model.wording import fixed

MAX_ROWS = 250_000
Row = tuple[str | float, ...]


@dataclass(frozen=True)
class SettingOut:
    """A cell is text or a number, and NaN where there is no value. `check` is None for ground alone."""

    headings: tuple[str, ...]
    rows: list[Row]
    check: Check | None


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


def setting_out(document: Document, every: float | None = None, work: Work | None = None) -> SettingOut:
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
    return SettingOut(headings, rows, judged)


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


def _as_text(table: SettingOut, delimiter: str, line_end: str, work: Work) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator=line_end)
    writer.writerow(table.headings)
    for point, label, *cells in work.each(table.rows, "Writing row"):
        point, label = str(point), str(label)
        # A spreadsheet would work out =1+1 or -0+050.00 as a formula.
        point = f"'{point}" if point.startswith(("=", "+", "-", "@")) else point
        label = label.replace("-", "−") if "+" in label else label
        writer.writerow([point, label, *(c if isinstance(c, str) else fixed(c) for c in cells)])
    return stream.getvalue()


def clipboard_text(
    document: Document, every: float | None = None, *, progress: Progress = None, cancel: Cancel = None
) -> str:
    """The table with tabs between its cells, as spreadsheets paste it."""
    work = Work(progress, cancel)
    return _as_text(setting_out(document, every, work.part(0.0, 0.5)), "\t", "\n", work.part(0.5, 1.0))


def _as_workbook(table: SettingOut, document: Document, work: Work) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    sheet = book.add_worksheet("Setting out")
    failed = table.check is not None and not table.check.compliant
    about = [f"In {document.units.label}"]
    if document.profile:
        about = [clean(document.profile.name), *about, *wording.criteria(document)]
    sheet.write_string(0, 0, wording.title(document), book.add_format({"bold": True, "font_size": 14}))
    sheet.write_string(1, 0, "; ".join(about))
    colour = "#c00000" if failed else "#000000"
    sheet.write_string(
        2, 0, wording.verdict(table.check), book.add_format({"bold": True, "font_color": colour})
    )
    top, last = 4, len(table.headings) - 1
    for column, heading in enumerate(table.headings):
        side = "left" if column in (0, last) else "right"
        sheet.write_string(top, column, heading, book.add_format({"bold": True, "bottom": 1, "align": side}))
        sheet.set_column(column, column, 32 if side == "left" else max(13, len(heading) + 1))
    decimals, label = book.add_format({"num_format": "0.000"}), book.add_format({"align": "right"})
    for line, row in enumerate(work.each(table.rows, "Writing row"), top + 1):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                if cell:
                    sheet.write_string(line, column, cell, label if column == 1 else None)
            elif not math.isnan(cell):
                sheet.write_number(line, column, round(cell, 6), decimals)
    sheet.freeze_panes(top + 1, 2)
    sheet.repeat_rows(0, top)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&CPage &P of &N")
    book.close()
    return stream.getvalue()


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
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"'{path.name}' is no name for a setting-out table. End it with .csv or .xlsx.")
    table, work = setting_out(document, every, work.part(0.0, 0.3)), work.part(0.3, 1.0)
    if suffix == ".xlsx":
        content = _as_workbook(table, document, work)
    else:
        text = _as_text(table, ",", "\r\n", work)
        # Excel takes a file with no byte-order mark for the local code page.
        content = text.encode("utf-8" if text.isascii() else "utf-8-sig")
    work.stop_if_cancelled()
    with atomic_write(path) as file:
        file.write(content)
