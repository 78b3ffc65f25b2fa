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
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.columns import choose_columns
from roadeditor.formats.tables.curve_points import END, is_pvi_mark, label_of
from roadeditor.formats.tables.headings import Heading
from roadeditor.formats.tables.layers import choose_layer, group_rows
from roadeditor.formats.tables.layout import Layout, find_layout, is_zeros
from roadeditor.formats.tables.numbers import (
    Spelling,
    choose_mark,
    choose_plus,
    decimal_marks,
    has_plus,
    style_of,
)
from roadeditor.formats.tables.offsets import read_offsets
from roadeditor.formats.tables.rows import Rows, sort_rows
from roadeditor.formats.tables.series import Series, mostly_steep, report_skipped
from roadeditor.formats.tables.split_stations import plus_of_two_columns
from roadeditor.formats.tables.units import overrules, read_units
from roadeditor.model import InputError, Units
from roadeditor.model.stationing import StationEquation, StationStyle
from roadeditor.model.values import MAX_PVIS, MAX_STATION, Floats

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
# No road lies higher, in feet or metres.
_HIGHEST = 30_000
_LONGEST_KILOMETRES = 2000
_SIZES = {
    "length": "curve lengths",
    "radius": "radii",
    "kv": "radii",
    "k": "K values",
    "in": "lengths in",
    "out": "lengths out",
}


@dataclass(frozen=True)
class Table:
    """`units` is None if neither the table nor the user has said.

    `layers` lists those that the ground was chosen from. `unused` names the options that had no effect here.
    """

    path: Path
    design: bool
    units: Units | None
    style: StationStyle | None
    lists: dict[str, Series] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    unused: frozenset[str] = frozenset()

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
    if options.stakes and options.plus not in (None, 20):
        raise InputError(f"--stakes counts in twenties, but --plus in {options.plus:g}. Give only one.")
    layout = find_layout(grid)
    columns = choose_columns(layout, options)
    design = columns.design or options.role == "design"
    _report_columns(layout, columns, job)
    if design:
        require_within(grid.size - grid.text.count("\n\n") - SAMPLE_ROWS, MAX_PVIS, "PVIs")
    units, scales = read_units(layout, columns, options, job)
    rows = _rows(grid, layout, columns, design, options, units, job)
    marks = _decimal_marks(rows, columns, options)
    plus, doubt = _plus(layout, columns, rows, options, units)
    if doubt:
        job.warn(doubt)
    if (
        plus == 100
        and options.plus is None
        and units is None
        and not layout.headings[columns.station].says("picket")
    ):
        job.warn("Stations in hundreds are often in feet. If the table is, give --units ft or --units usft.")
    with_plus = any(map(has_plus, rows.stations))
    spelling = Spelling(marks[columns.station], plus or 1000.0, 20.0 if options.stakes else 1.0)
    scale = scales[columns.station]
    if with_plus and scale == 1000:
        # Under the heading "km", 1+250 is a kilometre and 250 metres.
        spelling, scale = replace(spelling, plain=1000.0), 1.0
    elif options.stakes or options.plus:
        # The user's word stands in place of the heading's unit.
        scale = scale if with_plus else 1.0 if options.stakes else options.plus or 1.0
    lines, stations, elevations = rows.with_blocks(
        _values(rows.stations, spelling, rows.lines, "station", job),
        _values(rows.elevations, Spelling(marks[columns.elevation]), rows.lines, "elevation", job),
        1.0 if with_plus else spelling.plain,
    )
    elevations[is_no_data(elevations)] = np.nan
    elevations *= scales[columns.elevation]
    # Profile text that we wrote must open again, however steep it is.
    profile_text = design and layout.spaced and not layout.header_line
    if not (with_plus or options.stakes or options.plus or scale != 1 or profile_text):
        _require_plain_stations(stations, elevations, layout.headings[columns.station], columns)
    curves = _curves(grid, rows, columns, marks, scales)
    whole = Series(lines, stations * scale, elevations, curves, labels=tuple(rows.labels))
    if columns.offset is not None:
        sides = [] if columns.side is None else rows.others[columns.side]
        offsets = read_offsets(
            rows.others[columns.offset], sides, rows.lines, Spelling(marks[columns.offset])
        )
        whole = replace(whole, offsets=offsets * scales[columns.offset])
    lists, layers = _lists(whole, rows, path.stem.strip() or "Road", spelling, scale), {}
    if columns.layer is not None and len(lists) == 1:
        ((name, whole),) = lists.items()
        groups = group_rows(rows.others[columns.layer], whole.stations)
        if design or layout.headings[columns.layer].says("route"):
            lists = {name: whole.only(part) for name, part in groups.items()} if len(groups) > 1 else lists
        elif groups:
            layers = groups
            layer = choose_layer(list(groups), layout.label(columns.layer), options)
            lists = {name: replace(whole.only(groups[layer]), layer=layer)} if layer in groups else lists
    report_skipped(sorted(rows.skipped), job)
    if not design and options.role is None:
        _report_design_levels(layout, columns, job)
    unused = {"sheet"} if grid.values is None else set()
    if (
        options.decimal
        and grid.values is None
        and _marks_seen(rows, columns) == {".", ","} - {marks[columns.station]}
    ):
        unused.add("decimal")
    if options.units and overrules(layout, columns, Units(options.units)):
        unused.add("units")
    return Table(path, design, units, style_of(plus), lists, tuple(layers), frozenset(unused))


def _report_columns(layout: Layout, columns: Columns, job: Job) -> None:
    for warning in columns.warnings:
        job.warn(warning)
    if columns.guessed:
        curves = "".join(f", the {_SIZES[kind]} from {layout.label(i)}" for i, kind in columns.curves)
        job.warn(
            f"The stations were read from {layout.label(columns.station)}, the elevations from "
            f"{layout.label(columns.elevation)}{curves}. If that is wrong, give --columns."
        )
    if columns.plus is not None and "plus" not in columns.stated:
        job.warn(
            f"Each station was read as {layout.label(columns.station)} plus {layout.label(columns.plus)}."
        )


def _report_design_levels(layout: Layout, columns: Columns, job: Job) -> None:
    level = layout.headings[columns.elevation]
    marks = (label_of(cells) == END or any(map(is_pvi_mark, cells)) for _, cells in layout.data)
    if not level.says("ground") and (level.says("design", "pvi") or any(marks)):
        job.warn(
            f"{layout.label(columns.elevation)} was read as the ground. If it is the design, "
            "name the file with --design."
        )


def _rows(
    grid: Grid,
    layout: Layout,
    columns: Columns,
    design: bool,
    options: ReadOptions,
    units: Units | None,
    job: Job,
) -> Rows:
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
    return rows


def _plus(
    layout: Layout, columns: Columns, rows: Rows, options: ReadOptions, units: Units | None
) -> tuple[float | None, str]:
    if options.stakes or options.plus:
        return 20.0 if options.stakes else options.plus, ""
    title = layout.headings[columns.station]
    if columns.plus is not None:
        return plus_of_two_columns(title, rows.stations), ""
    return choose_plus(rows.stations, title.says("stake"), feet=units is not None and not units.metric)


def _bears_out(bulk: Bulk, rows: Rows, options: ReadOptions, units: Units | None) -> bool:
    """Whether the rows that were read one by one settle the spelling that the blocks were read with."""
    try:
        marks = _decimal_marks(rows, bulk.columns, options).values()
        plus, doubt = _plus(bulk.layout, bulk.columns, rows, options, units)
    except ColumnsNeeded:
        return False
    columns = zip(marks, (rows.stations, rows.elevations), strict=True)
    same_mark = all(mark == bulk.mark or not re.search("[.,]", "".join(cells)) for mark, cells in columns)
    return same_mark and not doubt and (not bulk.digits or plus == 10**bulk.digits)


def _require_plain_stations(stations: Floats, elevations: Floats, title: Heading, columns: Columns) -> None:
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


def _decimal_marks(rows: Rows, columns: Columns, options: ReadOptions) -> dict[int, str]:
    numbers = _numbers(rows, columns)
    if options.decimal:
        return dict.fromkeys(numbers, _MARKS[options.decimal])
    if not any("," in cell for cells in numbers.values() for cell in cells):
        return dict.fromkeys(numbers, ".")
    seen = _marks_seen(rows, columns)
    return {
        i: choose_mark(cells, seen, np.inf if i == columns.station else _HIGHEST)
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


def _lists(whole: Series, rows: Rows, name: str, spelling: Spelling, scale: float) -> dict[str, Series]:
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
    if (start, end) == (0, whole.stations.size) and not equations:
        return whole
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
    return replace(whole.only(np.arange(start, end)), stations=stations, equations=tuple(found))
