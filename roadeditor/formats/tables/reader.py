"""A table as ground or as a design. One table may hold several named lists of points."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from roadeditor.formats.loading import MAX_GROUND_POINTS, Job, require_within
from roadeditor.formats.options import ColumnsNeeded, ReadOptions, unique_name
from roadeditor.formats.points import is_no_data
from roadeditor.formats.tables.bulk import Bulk, find_bulk
from roadeditor.formats.tables.cells import SAMPLE_ROWS, Grid
from roadeditor.formats.tables.columns import Columns, guess_columns, named_columns
from roadeditor.formats.tables.curve_points import END, label_of
from roadeditor.formats.tables.headings import Heading, Unit, find_unit
from roadeditor.formats.tables.layout import Layout, find_layout, is_zeros
from roadeditor.formats.tables.numbers import (
    Spelling,
    cell_unit,
    choose_mark,
    choose_plus,
    decimal_marks,
    has_plus,
    style_of,
)
from roadeditor.formats.tables.rows import Rows, sort_rows
from roadeditor.formats.tables.series import Series, mostly_steep, report_skipped
from roadeditor.model import InputError, Units
from roadeditor.model.stationing import StationEquation, StationStyle
from roadeditor.model.values import MAX_PVIS, MAX_STATION, Floats

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
# No road lies higher, in feet or metres.
_HIGHEST = 30_000
_LONGEST_KILOMETRES = 2000


@dataclass(frozen=True)
class Table:
    """`units` is None if neither the table nor the user has said."""

    path: Path
    design: bool
    units: Units | None
    style: StationStyle | None
    lists: dict[str, Series] = field(default_factory=dict)

    def factor(self, units: Units) -> float:
        # A heading's "ft" does not say which foot, so it is the project's.
        return (
            1.0
            if self.units is None or self.units.metric == units.metric
            else self.units.metres / units.metres
        )


# A number that overflows when it is converted is refused later, with its line.
@np.errstate(over="ignore")
def read_table(path: Path, grid: Grid, options: ReadOptions, job: Job) -> Table:
    if options.decimal is not None and options.decimal not in _MARKS:
        raise InputError(f"The decimal mark is 'point' or 'comma', not '{options.decimal}'.")
    if options.plus is not None and not 1 <= options.plus <= 10_000:
        raise InputError(
            f"A unit before a station's plus must be worth from 1 to 10000, not {options.plus:g}."
        )
    layout = find_layout(grid)
    columns = (
        named_columns(layout, options.columns) if options.columns else guess_columns(layout, options.role)
    )
    if options.role == "ground":
        columns = replace(columns, curve=None)
    design = columns.curve is not None or options.role == "design"
    if columns.guessed:
        curve = "" if columns.curve is None else f", and the curves from {layout.label(columns.curve)}"
        job.warn(
            f"The stations were read from {layout.label(columns.station)}, the elevations from "
            f"{layout.label(columns.elevation)}{curve}. If that is wrong, give --columns."
        )
    if design:
        require_within(grid.size - grid.text.count("\n\n") - SAMPLE_ROWS, MAX_PVIS, "PVIs")
    units, scales = _units(layout, columns, options, job)
    bulk = None if design else find_bulk(grid, layout, columns, _MARKS.get(options.decimal or ""))
    for attempt in (bulk, None):
        rows = sort_rows(grid, layout, columns, design, attempt, job)
        require_within(
            rows.size, MAX_PVIS if design else MAX_GROUND_POINTS, "PVIs" if design else "ground points"
        )
        if attempt is None or _bears_out(attempt, rows, options, units):
            break
    if len(rows.skipped) > max(rows.size, 3) and not is_zeros(rows.skipped[-1][1].split()):
        line, text = rows.skipped[0]
        raise InputError(f"Most rows have no station that can be read, such as line {line}: '{text[:60]}'.")
    marks = _decimal_marks(rows, options)
    plus, doubt = _plus(layout, columns, rows, options, units)
    if doubt:
        job.warn(doubt)
    if plus == 100 and options.plus is None and units is None:
        job.warn("Stations in hundreds are often in feet. If the table is, give --units ft or --units usft.")
    spelling = Spelling(marks[0], plus or 1000.0, 20.0 if options.stakes else 1.0)
    with_plus = any(map(has_plus, rows.stations))
    if with_plus and scales[0] == 1000:
        # Under the heading "km", 1+250 is a kilometre and 250 metres.
        spelling, scales[0] = replace(spelling, plain=1000.0), 1.0
    lines, stations, elevations = rows.with_blocks(
        _values(rows.stations, spelling, rows.lines, "station", job),
        _values(rows.elevations, Spelling(marks[1]), rows.lines, "elevation", job),
        1.0 if bulk and bulk.digits else spelling.plain,
    )
    elevations[is_no_data(elevations)] = np.nan
    title = layout.headings[columns.station]
    if not (with_plus or options.stakes or scales[0] != 1):
        scales[0] = _worth_of_one(stations, elevations * scales[1], title, options.plus)
    whole = Series(lines, stations * scales[0], elevations * scales[1], curve_kind=columns.curve_kind)
    if columns.curve is not None:
        whole = replace(whole, curves=_curves(rows, Spelling(marks[2])) * scales[2])
    whole = replace(whole, labels=tuple(rows.labels))
    lists = _split(whole, rows, path.stem.strip() or "Road", spelling, scales[0])
    report_skipped(sorted(rows.skipped), job)
    level = layout.headings[columns.elevation]
    like_design = level.says("design", "pvi") or any(label_of(cells) == END for _, cells in layout.data)
    if not design and options.role is None and like_design and not level.says("ground"):
        job.warn(
            f"{layout.label(columns.elevation)} was read as the ground. If it is the design, "
            "name the file with --design."
        )
    return Table(path, design, units, style_of(plus), lists)


def _plus(
    layout: Layout, columns: Columns, rows: Rows, options: ReadOptions, units: Units | None
) -> tuple[float | None, str]:
    if options.stakes or options.plus:
        return 20.0 if options.stakes else options.plus, ""
    stakes_likely = layout.headings[columns.station].says("stake")
    return choose_plus(rows.stations, stakes_likely, feet=units is not None and not units.metric)


def _bears_out(bulk: Bulk, rows: Rows, options: ReadOptions, units: Units | None) -> bool:
    """Whether the rows that were read one by one settle the spelling that the blocks were read with."""
    try:
        marks = _decimal_marks(rows, options)[:2]
        plus, doubt = _plus(bulk.layout, bulk.columns, rows, options, units)
    except ColumnsNeeded:
        return False
    columns = zip(marks, (rows.stations, rows.elevations), strict=True)
    same_mark = all(mark == bulk.mark or not re.search("[.,]", "".join(cells)) for mark, cells in columns)
    return same_mark and not doubt and (not bulk.digits or plus == 10**bulk.digits)


def _worth_of_one(stations: Floats, elevations: Floats, title: Heading, plus: float | None) -> float:
    """Bare stations are lengths, unless the heading or an impossible slope says otherwise."""
    if stations.size < 3:
        return 1.0
    if title.says("stake") and plus is None and np.median(np.abs(np.diff(stations))) <= 1:
        raise ColumnsNeeded("The stations look like numbers of stakes.", "Give --stakes, or else --plus 1.")
    if title.unit or np.ptp(stations) > _LONGEST_KILOMETRES:
        return 1.0
    known = ~np.isnan(elevations)
    stations, elevations = stations[known], elevations[known]
    if stations.size < 3 or not mostly_steep(stations, elevations):
        return 1.0
    # A table with the heading that we write must open again, however steep it is.
    doubtful = plus is None and title.text != "station" and (stations % 1).any()
    if doubtful and 0 < np.ptp(stations) < np.ptp(elevations):
        raise ColumnsNeeded(
            f"The elevations differ by {np.ptp(elevations):.6g} over stations that span only "
            f"{np.ptp(stations):.6g}, so the stations may be in kilometres or miles.",
            "Give --plus 1000 for kilometres, --plus 5280 for miles, or --plus 1 to read them as they are.",
        )
    return plus or 1.0


def _units(
    layout: Layout, columns: Columns, options: ReadOptions, job: Job
) -> tuple[Units | None, list[float]]:
    """The table's unit, which is its elevations' if they say, and what turns each used column into it."""
    said: list[Unit | None] = []
    for column in columns.used:
        written = {cell_unit(cell) for cell in layout.cells(column)} - {None}
        if len(written) > 1:
            raise InputError(
                f"The cells of {layout.label(column)} are in several units. Put them all in one."
            )
        said.append(find_unit(written.pop() or "") if written else layout.headings[column].unit)
    first = said[1] or said[0] or layout.stated_unit
    given = options.units and Units(options.units)
    if first is None:
        return given, [1.0] * len(said) if len(said) < 3 or not said[2] else [1.0, 1.0, said[2][1]]
    units = Units.US_FOOT if not first[0].metric and (Units.US_FOOT, 1.0) in said else first[0]
    if given and given.metric == units.metric:
        units = units if units is Units.US_FOOT else given
    elif given and not (said[0] and said[1]) and (said[0] or said[1]):
        said = [unit or (given, 1.0) for unit in said]
        units = given if said[1] == (given, 1.0) else units
    elif given:
        job.warn(f"The table says that it is in {units.label}, so --units {given.value} was not used.")
    if len(said) == 3 and (columns.curve_kind == "k" or said[2] is None):
        said[2] = said[0] and (said[0][0], 1.0)
    scales = [
        1.0 if u is None else u[1] * (1.0 if u[0].metric == units.metric else u[0].metres / units.metres)
        for u in said
    ]
    for column, scale in zip(columns.used, scales, strict=True):
        if scale != 1 and not layout.has_plus(column):
            job.warn(f"The numbers in {layout.label(column)} were converted to {units.label}.")
    return units, scales


def _decimal_marks(rows: Rows, options: ReadOptions) -> list[str]:
    cells = (rows.stations, rows.elevations, rows.curves)
    if options.decimal:
        return [_MARKS[options.decimal]] * 3
    if not any("," in cell for column in cells for cell in column):
        return ["."] * 3
    seen = set().union(*map(decimal_marks, cells))
    return [choose_mark(c, seen, most) for c, most in zip(cells, (np.inf, _HIGHEST, _HIGHEST), strict=True)]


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


def _curves(rows: Rows, spelling: Spelling) -> Floats:
    sizes = []
    for line, cell in zip(rows.lines, rows.curves, strict=True):
        none = cell.strip("-—").lower() in ("", "n/a", "na", "none", "no curve")
        size = 0.0 if none else spelling.read(cell)
        if size is None or not abs(size) <= MAX_STATION:
            raise InputError(
                f"Line {line}: '{cell[:40]}' is not the size of a curve. Give a number, or nothing."
            )
        sizes.append(size)
    return np.array(sizes)


def _split(whole: Series, rows: Rows, name: str, spelling: Spelling, scale: float) -> dict[str, Series]:
    """Rows of text part the table into lists only if it cannot be one road; else they are remarks."""
    equations = {
        index: (line, (spelling.read(back) or 0.0) * scale, (spelling.read(ahead) or 0.0) * scale)
        for index, (line, (back, ahead)) in rows.equations.items()
    }
    size = whole.stations.size
    road = _part(whole, 0, size, equations)
    steps = np.diff(road.stations)
    starts = sorted({0, *(index for index in rows.names if index < size)})
    if len(starts) == 1 or (steps >= 0).all() or (steps <= 0).all():
        rows.skipped += [row for index, row in rows.names.items() if index]
        return {name: road}
    rows.skipped += [row for index, row in rows.names.items() if index == size]
    lists: dict[str, Series] = {}
    for start, end in zip(starts, [*starts[1:], size], strict=True):
        title = rows.names[start][1].lstrip("#%/ ") if start in rows.names else name
        lists[unique_name(title, set(lists))] = _part(whole, start, end, equations)
    return lists


def _part(whole: Series, start: int, end: int, equations: dict[int, tuple[int, float, float]]) -> Series:
    """Some of the rows, with the stations after each equation turned from labels into distances."""
    labels = whole.stations[start:end]
    stations, found, shift = labels.copy(), [], 0.0
    for index, (line, back, ahead) in sorted(equations.items()):
        if start < index < end:
            if not whole.stations[index - 1] <= back or not ahead <= whole.stations[index]:
                raise InputError(
                    f"Line {line}: the station equation {back:.10g} = {ahead:.10g} does not lie between "
                    "the rows around it. Write the back station first, then the ahead station."
                )
            found.append(StationEquation(back + shift, ahead))
            shift += back - ahead
            stations[index - start :] = labels[index - start :] + shift
    curves = None if whole.curves is None else whole.curves[start:end]
    part = np.s_[start:end]
    return Series(
        whole.lines[part],
        stations,
        whole.elevations[part],
        curves,
        whole.curve_kind,
        tuple(found),
        whole.labels[part],
    )
