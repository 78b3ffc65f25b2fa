"""A look at a table before it is opened: its first rows, and what the chosen options make of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from roadeditor.formats.landxml.tree import is_xml
from roadeditor.formats.loading import Job, load_bytes
from roadeditor.formats.options import ChoiceNeeded, ColumnsNeeded, ReadOptions
from roadeditor.formats.tables.cells import Row, load_grid
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.columns import choose_columns, first_columns
from roadeditor.formats.tables.layers import ALL_LAYERS
from roadeditor.formats.tables.layout import find_layout
from roadeditor.formats.tables.reader import read_table
from roadeditor.model import Ground, InputError, Profile, Units


@dataclass(frozen=True)
class Preview:
    """`problem` says why the table cannot be read so, or it holds `lists` of points: if one, `line`.

    Until the `columns` are `settled`, they are only the station and the elevation.
    """

    sheets: tuple[str, ...] = ()
    sheet: str = ""
    headings: tuple[str, ...] = ()
    rows: tuple[Row, ...] = ()
    columns: Columns | None = None
    units: Units | None = None
    lists: int = 0
    line: Ground | Profile | None = None
    warnings: tuple[str, ...] = ()
    problem: str = ""
    layers: tuple[str, ...] = ()
    settled: bool = False


def preview(path: Path, options: ReadOptions, cancel: Callable[[], bool] | None = None) -> Preview:
    seen, job = Preview(), Job(cancel=cancel)
    try:
        data = load_bytes(path)
        if is_xml(data):
            raise InputError("This is XML, not a table. It needs no import: just open it.")
        try:
            grid = load_grid(data, options.sheet)
        except ChoiceNeeded as question:
            grid = load_grid(data, question.names[0])
        seen = Preview(grid.sheets, grid.sheet, rows=tuple(grid.sample()))
        layout = find_layout(grid)
        rows = tuple(row for row in seen.rows if row[0] > layout.header_line)
        seen = replace(seen, headings=tuple(title.text for title in layout.headings), rows=rows)
        seen = replace(seen, columns=first_columns(layout, options))
        seen = replace(seen, columns=choose_columns(layout, options), settled=True)
        try:
            table = read_table(path, grid, options, job)
        except ChoiceNeeded as question:
            return replace(seen, layers=question.names, problem=question.cause)
        seen = replace(seen, layers=(*table.layers, ALL_LAYERS) if len(table.layers) > 1 else ())
        seen = replace(seen, units=table.units, lists=len(table.lists))
        if len(table.lists) == 1:
            ((name, series),) = table.lists.items()
            seen = replace(seen, line=series.profile(name, job) if table.design else series.ground(name, job))
        return replace(seen, warnings=tuple(job.warnings))
    except InputError as error:
        return replace(seen, problem=error.cause if isinstance(error, ColumnsNeeded) else str(error))
