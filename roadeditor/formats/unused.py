"""An option that no file could use is refused, since whoever gave it expects it to count."""

from roadeditor.formats.files import Files
from roadeditor.formats.gis.gathering import is_map
from roadeditor.formats.options import ReadOptions
from roadeditor.formats.tables.sharing import TABLE_OPTIONS
from roadeditor.model import InputError, Units

_WHY = {
    "columns": "the tables' headings are clear, and name other columns. Name the columns by their headings",
    "sheet": "no table is a workbook. Leave it out",
    "stakes": "no table's stations look like stakes. Leave it out, or convert the table alone first",
    "plus": "each table's stations look like plain distances. Leave it out, or convert the table alone first",
    "decimal": "the numbers can only be read with the other mark. Leave it out",
}


def require_options_used(files: Files, options: ReadOptions) -> None:
    # A table with options of its own was never offered these.
    if any(table.path in options.tables for table in files.tables):
        return
    for name in TABLE_OPTIONS:
        if getattr(options, name) and all(name in table.unused for table in files.tables):
            why = (
                _WHY[name]
                if files.tables
                else "it is for a table of stations, and there is none. Leave it out"
            )
            raise InputError(f"--{name} cannot be used: {why}.")
    if options.units and not any(map(is_map, files.roads)):
        given = Units(options.units)
        stated = [file.units for file in files.roads]
        if all(u and u.metric != given.metric for u in stated) and all(
            "units" in t.unused for t in files.tables
        ):
            raise InputError(
                f"--units {given.value} cannot be used: the road is stated to be in "
                f"{files.units(options).label}. Leave it out, or correct the file."
            )
