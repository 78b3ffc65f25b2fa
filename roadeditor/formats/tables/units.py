"""The unit of a table, from its cells, its headings, its title or the user."""

from roadeditor.formats.loading import Job
from roadeditor.formats.options import ReadOptions
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.headings import Unit, find_unit
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import cell_unit
from roadeditor.model import InputError, Units


def _said(layout: Layout, column: int) -> Unit | None:
    written = {cell_unit(cell) for cell in layout.cells(column)} - {None}
    if len(written) > 1:
        raise InputError(f"The cells of {layout.label(column)} are in several units. Put them all in one.")
    return find_unit(written.pop() or "") if written else layout.headings[column].unit


def overrules(layout: Layout, columns: Columns, given: Units) -> bool:
    """Whether the table states another unit, and leaves no column for the given one."""
    station, elevation = (_said(layout, column) for column in columns.used[:2])
    stated = [station, elevation] if station or elevation else [layout.stated_unit]
    return all(unit is not None and unit[0].metric != given.metric for unit in stated)


def read_units(
    layout: Layout, columns: Columns, options: ReadOptions, job: Job
) -> tuple[Units | None, dict[int, float]]:
    """The table's unit, which is its elevations' if they say, and what turns each column into it."""
    measured = [i for i in columns.used if i not in (columns.plus, columns.side, columns.layer)]
    said = {column: _said(layout, column) for column in measured}
    station, elevation = said[columns.station], said[columns.elevation]
    given = options.units and Units(options.units)
    first = elevation or station or layout.stated_unit
    if first is None:
        return given, {column: unit[1] if unit else 1.0 for column, unit in said.items()}
    units = Units.US_FOOT if not first[0].metric and (Units.US_FOOT, 1.0) in said.values() else first[0]
    if given and given.metric == units.metric:
        units = units if units is Units.US_FOOT else given
    elif given and not (station and elevation) and (station or elevation):
        said = {column: unit or (given, 1.0) for column, unit in said.items()}
        units = units if elevation else given
    elif given:
        job.warn(f"The table says that it is in {units.label}, so --units {given.value} was not used for it.")
    # Curves and offsets are measured as the stations are, though not in kilometres.
    along = said[columns.station]
    for column in measured[2:]:
        if said[column] is None or (column, "k") in columns.curves:
            said[column] = along and (along[0], 1.0)
    scales = {column: _scale(unit, units) for column, unit in said.items()}
    for column, scale in scales.items():
        spelled = column == columns.station and (columns.plus is not None or options.plus or options.stakes)
        if scale != 1 and not layout.has_plus(column) and not spelled:
            job.warn(f"The numbers in {layout.label(column)} were converted to {units.label}.")
    return units, scales


def _scale(unit: Unit | None, units: Units) -> float:
    if unit is None:
        return 1.0
    return unit[1] * (1.0 if unit[0].metric == units.metric else unit[0].metres / units.metres)
