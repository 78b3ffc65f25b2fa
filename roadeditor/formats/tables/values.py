"""From the chosen cells to numbers: the decimal mark, and what the stations count in."""

import re
from dataclasses import replace

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.options import ColumnsNeeded, ReadOptions
from roadeditor.formats.points import is_no_data
from roadeditor.formats.tables.bulk import Bulk
from roadeditor.formats.tables.cells import SAMPLE_ROWS, Grid
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.headings import Heading
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import (
    MARKS,
    Spelling,
    choose_mark,
    choose_plus,
    decimal_marks,
    has_plus,
)
from roadeditor.formats.tables.offsets import read_offsets
from roadeditor.formats.tables.rows import Rows
from roadeditor.formats.tables.series import Series, mostly_steep
from roadeditor.formats.tables.split_stations import plus_of_two_columns
from roadeditor.model import InputError, Units
from roadeditor.model.values import MAX_STATION, Floats

# No road lies higher, in feet or metres.
_HIGHEST = 30_000
_LONGEST_KILOMETRES = 2000


def station_spelling(
    rows: Rows, spelling: Spelling, scale: float, options: ReadOptions
) -> tuple[Spelling, float]:
    """What a bare station counts, and what then turns every station into the table's unit."""
    spelling = replace(spelling, plain=20.0) if options.stakes else spelling
    if any(map(has_plus, rows.stations)):
        # Under the heading "km", 1+250 is a kilometre and 250 metres.
        return (replace(spelling, plain=1000.0), 1.0) if scale == 1000 else (spelling, scale)
    # The user's word stands in place of the heading's unit.
    return spelling, 1.0 if options.stakes else options.plus or scale


def read_series(
    grid: Grid,
    rows: Rows,
    columns: Columns,
    spelling: Spelling,
    marks: dict[int, str],
    scales: dict[int, float],
    job: Job,
) -> Series:
    """All the rows as one list. `spelling` is the stations'."""
    lines, stations, elevations = rows.with_blocks(
        _values(rows.stations, spelling, rows.lines, "station", job),
        _values(rows.elevations, Spelling(marks[columns.elevation]), rows.lines, "elevation", job),
        spelling.plain,
    )
    elevations[is_no_data(elevations)] = np.nan
    offsets = None
    if (column := columns.offset) is not None:
        sides = [] if columns.side is None else rows.others[columns.side]
        offsets = (
            read_offsets(rows.others[column], sides, rows.lines, Spelling(marks[column])) * scales[column]
        )
    return Series(
        lines,
        stations * scales[columns.station],
        elevations * scales[columns.elevation],
        _curves(grid, rows, columns, marks, scales),
        labels=tuple(rows.labels),
        offsets=offsets,
    )


def contradicts_mark(rows: Rows, columns: Columns, options: ReadOptions) -> bool:
    """Whether every cell that shows a decimal mark shows the other one than the user gave."""
    return options.decimal is not None and _marks_seen(rows, columns) == {".", ","} - {MARKS[options.decimal]}


def worth_of_plus(
    layout: Layout, columns: Columns, rows: Rows, options: ReadOptions, units: Units | None
) -> tuple[float | None, str]:
    if options.stakes or options.plus:
        return 20.0 if options.stakes else options.plus, ""
    title = layout.headings[columns.station]
    if columns.plus is not None:
        return plus_of_two_columns(title, rows.stations), ""
    return choose_plus(rows.stations, title.says("stake"), feet=units is not None and not units.metric)


def bears_out(bulk: Bulk, rows: Rows, options: ReadOptions, units: Units | None) -> bool:
    """Whether the rows that were read one by one settle the spelling that the blocks were read with."""
    try:
        marks = choose_marks(rows, bulk.columns, options).values()
        plus, doubt = worth_of_plus(bulk.layout, bulk.columns, rows, options, units)
    except ColumnsNeeded:
        return False
    columns = zip(marks, (rows.stations, rows.elevations), strict=True)
    same_mark = all(mark == bulk.mark or not re.search("[.,]", "".join(cells)) for mark, cells in columns)
    return same_mark and not doubt and (not bulk.digits or plus == 10**bulk.digits)


def require_plain_stations(stations: Floats, elevations: Floats, title: Heading, columns: Columns) -> None:
    """Bare stations are lengths, unless the heading or an impossible slope says otherwise."""
    steps = np.abs(np.diff(stations[:SAMPLE_ROWS]))
    if stations.size < 3 or not steps.any():
        return
    if title.says("stake", "picket") and np.median(steps[steps > 0]) <= 1:
        raise ColumnsNeeded(
            "The stations look like numbers of stakes or pickets.",
            "Give --stakes for 20 m, --plus 100 for 100 m, or --plus 1 to read them as they are.",
        )
    if title.unit or np.ptp(stations) > _LONGEST_KILOMETRES or {columns.offset, columns.layer} != {None}:
        return
    known = ~np.isnan(elevations)
    stations, elevations = stations[known], elevations[known]
    if stations.size < 3 or not mostly_steep(stations, elevations):
        return
    # A table with the heading that we write must open again, however steep it is.
    if title.text != "station" and (stations % 1).any() and 0 < np.ptp(stations) < np.ptp(elevations):
        raise ColumnsNeeded(
            f"The elevations differ by {np.ptp(elevations):.6g} over stations that span only "
            f"{np.ptp(stations):.6g}, so the stations may be in kilometres or miles.",
            "Give --plus 1000 for kilometres, --plus 5280 for miles, or --plus 1 to read them as they are.",
        )


def _numbers(rows: Rows, columns: Columns) -> dict[int, list[str]]:
    """The cells of each column of numbers."""
    others = {i: cells for i, cells in rows.others.items() if i not in (columns.layer, columns.side)}
    return {columns.station: rows.stations, columns.elevation: rows.elevations, **others}


def _marks_seen(rows: Rows, columns: Columns) -> set[str]:
    return set().union(*map(decimal_marks, _numbers(rows, columns).values()))


def choose_marks(rows: Rows, columns: Columns, options: ReadOptions) -> dict[int, str]:
    numbers = _numbers(rows, columns)
    if options.decimal:
        return dict.fromkeys(numbers, MARKS[options.decimal])
    if not any("," in cell for cells in numbers.values() for cell in cells):
        return dict.fromkeys(numbers, ".")
    seen = _marks_seen(rows, columns)
    return {
        i: choose_mark(cells, seen, _HIGHEST if i == columns.elevation else np.inf)
        for i, cells in numbers.items()
    }


def _values(cells: list[str], spelling: Spelling, lines: list[int], what: str, job: Job) -> Floats:
    """NaN stands for a cell with no number. A cell that spells NaN or infinity is refused."""
    values = np.full(len(cells), np.nan)
    for i, cell in enumerate(cells):
        if i % 50_000 == 0:
            job.step(0.9)
        value = spelling.read(cell)
        if value is not None:
            if not -np.inf < value < np.inf:
                raise InputError(f"Line {lines[i]}: the {what} '{cell[:40]}' is not a finite number.")
            values[i] = value
    return values


def _curves(
    grid: Grid, rows: Rows, columns: Columns, marks: dict[int, str], scales: dict[int, float]
) -> dict[str, Floats]:
    """The sizes of each kind. Two columns of one kind, as for crests and for sags, fill in each other."""
    curves: dict[str, Floats] = {}
    for column, kind in columns.curves:
        sizes, spelling = curves.setdefault(kind, np.zeros(rows.size)), Spelling(marks[column])
        for i, (line, cell) in enumerate(zip(rows.lines, rows.others[column], strict=True)):
            none = cell.strip("-—/").lower() in ("", "n/a", "na", "none", "no curve")
            size = 0.0 if none else spelling.read(cell)
            if size is None or not abs(size) <= MAX_STATION:
                raise InputError(
                    f"{grid.place(line, column)}: '{cell[:40]}' is not the size of a curve. "
                    "Give a number, or nothing."
                )
            if size and sizes[i] not in (0, size * scales[column]):
                raise InputError(f"{grid.place(line, column)}: the PVI has two curves. Leave one empty.")
            sizes[i] = sizes[i] or size * scales[column]
    return curves
