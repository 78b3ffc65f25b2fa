"""Options that were given once for several tables. Each table takes those that are meant for it."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.options import ColumnsNeeded, ReadOptions
from roadeditor.formats.tables.choice import named_columns
from roadeditor.formats.tables.columns import choose_columns
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.series import mostly_steep

# The options that only a table can use.
TABLE_OPTIONS = ("columns", "sheet", "stakes", "plus", "decimal")
# Bare stations closer together than this are more likely kilometres or stakes than metres.
_CLOSE = 5


def own_options(layout: Layout, options: ReadOptions, job: Job) -> ReadOptions:
    if options.columns and not _takes_columns(layout, options):
        options = replace(options, columns=None)
    if options.stakes and not _in_stakes(layout, options):
        job.warn("Its stations do not look like stakes, so --stakes was not used for it.")
        options = replace(options, stakes=False, plus=None)
    if options.plus and not options.stakes and not _takes_plus(layout, options):
        job.warn("Its stations look like plain distances, so --plus was not used for it.")
        options = replace(options, plus=None)
    return options


def _takes_columns(layout: Layout, options: ReadOptions) -> bool:
    """`columns` is for a table that is unclear without it, or whose own headings it names."""
    try:
        guess = choose_columns(layout, replace(options, columns=None))
    except ColumnsNeeded:
        return True
    with suppress(ColumnsNeeded):
        named = named_columns(layout, options.columns or "")
        by_heading = not re.search(r"(^|[,=]) *\d+ *(,|$)", options.columns or "")
        same = (named.station, named.elevation) == (guess.station, guess.elevation)
        if bool(named.curves) == bool(guess.curves) or (named.curves and options.role == "design"):
            return guess.guessed or by_heading or same
    return False


def _in_stakes(layout: Layout, options: ReadOptions) -> bool:
    columns = choose_columns(layout, options)
    if layout.has_plus(columns.station):
        return not any(re.search(r"\+ ?(\d{3}|[2-9]\d)", cell) for cell in layout.cells(columns.station))
    steps = np.abs(np.diff(layout.values(columns.station)))
    counted = columns.plus is not None or bool(steps.size and np.median(steps) == 1)
    return counted or layout.headings[columns.station].says("stake")


def _takes_plus(layout: Layout, options: ReadOptions) -> bool:
    columns = choose_columns(layout, options)
    if layout.has_plus(columns.station) or columns.plus is not None:
        return True
    stations, elevations = (np.array(layout.values(i)) for i in columns.used[:2])
    if layout.headings[columns.station].unit or stations.size < 2:
        return False
    # A dense survey in metres also has short steps, but it covers a road's length with them.
    close = np.median(np.abs(np.diff(stations))) < _CLOSE and np.ptp(stations) < 100
    return bool(close or mostly_steep(stations, elevations))
