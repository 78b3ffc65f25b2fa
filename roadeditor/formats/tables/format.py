"""The tables' entry in the registry."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from roadeditor.formats.loading import Job, load_bytes, wide_encoding
from roadeditor.formats.protocol import Format, Given, Holds, Outgoing, Writer
from roadeditor.formats.tables.cells import load_grid
from roadeditor.formats.tables.layout import find_layout
from roadeditor.formats.tables.reader import Table, read_table
from roadeditor.formats.tables.sharing import TABLE_OPTIONS, own_options
from roadeditor.formats.tables.writer import write_table

_WORKBOOKS = (b"PK", b"\xd0\xcf\x11\xe0")


def _recognises(path: Path, head: bytes) -> bool:
    return head.startswith(_WORKBOOKS) or bool(wide_encoding(head)) or b"\0" not in head.strip(b"\0")


def _read(given: Given, job: Job) -> Table:
    options = given.options
    grid = load_grid(load_bytes(given.path), options.sheet)
    if given.one_of_several:
        options = own_options(find_layout(grid), options, job)
    table = read_table(given.path, grid, options, job)
    dropped = {name for name in TABLE_OPTIONS if getattr(options, name) != getattr(given.options, name)}
    return replace(table, unused=table.unused | dropped)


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
