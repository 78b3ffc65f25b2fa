"""A table as ground or as a design. One table may hold several named lists of points."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from roadeditor.formats.loading import MAX_GROUND_POINTS, Job, require_within
from roadeditor.formats.options import ReadOptions
from roadeditor.formats.tables.bulk import find_bulk
from roadeditor.formats.tables.cells import SAMPLE_ROWS, Grid
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.columns import choose_columns
from roadeditor.formats.tables.curve_points import hints_at_a_design
from roadeditor.formats.tables.layout import Layout, find_layout, is_zeros
from roadeditor.formats.tables.lists import by_layer, named_lists
from roadeditor.formats.tables.numbers import (
    MARKS,
    Spelling,
    style_of,
)
from roadeditor.formats.tables.rows import Rows, sort_rows
from roadeditor.formats.tables.series import Series, report_skipped
from roadeditor.formats.tables.units import overrules, read_units
from roadeditor.formats.tables.values import (
    bears_out,
    choose_marks,
    contradicts_mark,
    read_series,
    require_plain_stations,
    station_spelling,
    worth_of_plus,
)
from roadeditor.model import InputError, Units
from roadeditor.model.stationing import StationStyle
from roadeditor.model.values import MAX_PVIS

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
    if options.decimal is not None and options.decimal not in MARKS:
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
    marks = choose_marks(rows, columns, options)
    plus, doubt = worth_of_plus(layout, columns, rows, options, units)
    if doubt:
        job.warn(doubt)
    if plus == 100 and not (options.plus or units or layout.headings[columns.station].says("picket")):
        job.warn("Stations in hundreds are often in feet. If the table is, give --units ft or --units usft.")
    spelling, scales[columns.station] = station_spelling(
        rows, Spelling(marks[columns.station], plus or 1000.0), scales[columns.station], options
    )
    whole = read_series(grid, rows, columns, spelling, marks, scales, job)
    # Profile text that we wrote must open again, however steep it is.
    if not (plus or scales[columns.station] != 1 or (design and layout.spaced and not layout.header_line)):
        require_plain_stations(whole.stations, whole.elevations, layout.headings[columns.station], columns)
    lists = named_lists(whole, rows, path.stem.strip() or "Road", spelling, scales[columns.station])
    lists, layers = by_layer(lists, rows, layout, columns, design, options, job)
    report_skipped(sorted(rows.skipped), job)
    if not design and options.role is None:
        _report_design_levels(layout, columns, job)
    overruled = {
        "sheet": grid.values is None,
        # A workbook's true numbers are spelled with a point, whatever mark its text has.
        "decimal": grid.values is None and contradicts_mark(rows, columns, options),
        "units": options.units and overrules(layout, columns, Units(options.units)),
    }
    unused = frozenset(name for name, is_unused in overruled.items() if is_unused)
    return Table(path, design, units, style_of(plus), lists, layers, unused)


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
    marked = any(hints_at_a_design(cell) for _, cells in layout.data for cell in cells)
    headed = level.says("design") or any(title.says("pvi") for title in layout.headings)
    if not level.says("ground") and (headed or marked):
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
    bulk = None if design else find_bulk(grid, layout, columns, MARKS.get(options.decimal or ""))
    for attempt in (bulk, None):
        rows = sort_rows(grid, layout, columns, design, attempt, job)
        require_within(
            rows.size, MAX_PVIS if design else MAX_GROUND_POINTS, "PVIs" if design else "ground points"
        )
        if attempt is None or bears_out(attempt, rows, options, units):
            break
    if len(rows.skipped) > max(rows.size, 3) and not is_zeros(rows.skipped[-1][1].split()):
        line, text = rows.skipped[0]
        raise InputError(f"Most rows have no station that can be read, such as line {line}: '{text[:60]}'.")
    return rows
