"""The tables' entry in the registry."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from roadeditor.formats.loading import Job, load_bytes, wide_encoding
from roadeditor.formats.options import ColumnsNeeded, ReadOptions
from roadeditor.formats.protocol import Format, Given, Holds, Outgoing, Writer
from roadeditor.formats.tables.cells import Grid, load_grid
from roadeditor.formats.tables.columns import guess_columns, named_columns
from roadeditor.formats.tables.layout import find_layout
from roadeditor.formats.tables.reader import Table, read_table
from roadeditor.formats.tables.writer import write_table

_WORKBOOKS = (b"PK", b"\xd0\xcf\x11\xe0")


def _recognises(path: Path, head: bytes) -> bool:
    return head.startswith(_WORKBOOKS) or bool(wide_encoding(head)) or b"\0" not in head.strip(b"\0")


def _read(given: Given, job: Job) -> Table:
    options = given.options
    grid = load_grid(load_bytes(given.path), options.sheet)
    if given.one_of_several and not _takes_columns(grid, options):
        options = replace(options, columns=None)
    if given.one_of_several and options.stakes and not _in_stakes(grid, options):
        job.warn("Its stations do not look like stakes, so --stakes was not used for it.")
        options = replace(options, stakes=False, plus=None)
    return read_table(given.path, grid, options, job)


def _takes_columns(grid: Grid, options: ReadOptions) -> bool:
    """Among several tables, `columns` is for those that are unclear without it."""
    try:
        return guess_columns(find_layout(grid), options.role).guessed and _same_role(grid, options)
    except ColumnsNeeded:
        return True


def _in_stakes(grid: Grid, options: ReadOptions) -> bool:
    layout = find_layout(grid)
    columns = (
        named_columns(layout, options.columns) if options.columns else guess_columns(layout, options.role)
    )
    if layout.has_plus(columns.station):
        return not any(re.search(r"\+ ?(\d{3}|[2-9]\d)", cell) for cell in layout.cells(columns.station))
    steps = np.abs(np.diff(layout.values(columns.station)))
    return layout.headings[columns.station].says("stake") or bool(steps.size and np.median(steps) == 1)


def _same_role(grid: Grid, options: ReadOptions) -> bool:
    design = options.role == "design" or guess_columns(find_layout(grid), options.role).curve is not None
    return design == ((options.columns or "").count(",") == 2)


def _write(csv: bool, file: BinaryIO, road: Outgoing, job: Job) -> None:
    write_table(file, road.document, csv, job)


TABLES = Format(
    "Tables",
    (".csv", ".tsv", ".txt", ".prn", ".dat", ".xlsx", ".xlsm", ".xls", ".ods"),
    Holds.PROFILES,
    _recognises,
    _read,
    (
        Writer("PVI table", (".csv",), partial(_write, True), parabolas_only=True),
        Writer("Civil 3D profile text", (".txt",), partial(_write, False), parabolas_only=True),
    ),
)
