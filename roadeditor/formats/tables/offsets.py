"""Points beside the centreline: the column of their offsets, and the ground that they give along it."""

import re
from dataclasses import replace

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.options import ColumnsNeeded
from roadeditor.formats.points import NOISE
from roadeditor.formats.tables.choice import Columns, ask
from roadeditor.formats.tables.headings import SIDES
from roadeditor.formats.tables.layers import stands_apart
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import Spelling
from roadeditor.model import InputError
from roadeditor.model.values import Flags, Floats, Indices

_SIDED = re.compile(r"([^\d\s.,+-]*)\.? ?([-+]?[\d.,]*\d(?: ?(?:m|ft|')(?![a-z]))?) ?\(?([^\d\s.,()]*)\.?\)?")
# A surveyor's point this close to the centreline was meant to be on it, in metres or feet.
_ON_LINE = 0.5
# With no point on the line, ones this close may still stand for it.
_NEAR_LINE = 2.0


def find_offset(layout: Layout, columns: Columns) -> Columns:
    if "offset" not in columns.stated:
        headed = [
            i
            for i, title in enumerate(layout.headings)
            if title.says("offset")
            and i not in columns.used
            and any(map(_SIDED.fullmatch, _lower(layout, i)))
        ]
        if len(headed) > 1:
            ask(layout, "Several columns hold offsets.")
        if not headed:
            _require_no_unread_offsets(layout, columns)
        columns = replace(columns, offset=headed[0] if headed else None)
    if columns.offset is None:
        return columns
    words = {i: set(_lower(layout, i)) - {"", "-"} for i in range(layout.width) if i not in columns.used}
    sides = (i for i, seen in words.items() if seen <= SIDES.keys() and any(map(SIDES.get, seen)))
    return replace(columns, side=next(sides, None))


def _lower(layout: Layout, column: int) -> list[str]:
    return [cell.casefold() for cell in layout.cells(column)]


def _require_no_unread_offsets(layout: Layout, columns: Columns) -> None:
    """Under any heading, a column may be offsets if the rows where it is not 0 lie off the others' line."""
    for i in layout.numeric:
        if i in columns.used or layout.headings[i].kinds - {"station", "side"} or layout.counts_rows(i):
            continue
        values = np.array(layout.values(i))
        on_line = values == 0
        # A quantity such as an area is also 0 in places, but it comes in runs and has one sign.
        scattered = values.min() < 0 < values.max() or not (~on_line[1:] & ~on_line[:-1]).any()
        sides = (values < 0, values > 0)
        if scattered and any(stands_apart(layout, columns, on_line, off, least=1) for off in sides):
            raise ColumnsNeeded(
                f"The numbers in {layout.label(i)} may be offsets from the centreline.",
                f"Give {columns.option(f'offset={i + 1}')} if they are, "
                f"or else {columns.option('offset=none')}.",
            )


def read_offsets(cells: list[str], sides: list[str], lines: list[int], spelling: Spelling) -> Floats:
    """Positive to the right. An empty cell is on the centreline."""
    offsets = np.zeros(len(cells))
    for i, cell in enumerate(cells):
        side = sides[i].casefold() if sides else ""
        size = spelling.read(cell)
        if size is None and (match := _SIDED.fullmatch(cell.casefold())):
            size, side = spelling.read(match[2]), match[1] + match[3]
        elif size is None and (not cell.strip("-") or SIDES.get(cell.casefold()) == 0):
            size = None if SIDES.get(side) else 0.0
        if size is None or not abs(size) < 1e6 or (side.strip("-") and side not in SIDES):
            raise InputError(f"Line {lines[i]}: '{cell[:40]}' is not an offset. Give a number, or nothing.")
        offsets[i] = SIDES[side] * abs(size) if SIDES.get(side) else size
    return offsets


def stands_for_the_line(stations: Floats, offsets: Floats, job: Job) -> bool:
    """Whether the points make one line that is to be read as it is, having no other to choose."""
    if not offsets.any():
        return True
    alone = np.unique(stations).size == stations.size
    if np.abs(offsets).max() <= _ON_LINE and alone:
        return True
    parallel = np.ptp(offsets) <= NOISE
    if parallel or (
        alone and np.sum(np.abs(offsets) <= _ON_LINE) < 2 and np.abs(offsets).max() <= _NEAR_LINE
    ):
        job.warn(
            f"The points lie up to {np.abs(offsets).max():g} off the centreline, and were read as if on it."
        )
        return True
    return False


def snapped(stations: Floats, offsets: Floats) -> tuple[Floats, Floats, Flags]:
    """The points with each section at one station and reaching offset 0 if it nearly does.

    The flags say which points belong to a section that has ground on the centreline.
    """
    order = np.lexsort((np.abs(offsets), np.round(stations / NOISE)))
    firsts = np.flatnonzero(np.diff(np.round(stations[order] / NOISE), prepend=-np.inf))
    section: Indices = np.empty(stations.size, dtype=np.intp)
    section[order] = np.repeat(np.arange(firsts.size), np.diff(firsts, append=stations.size))
    left, right = (reduce.reduceat(offsets[order], firsts) for reduce in (np.minimum, np.maximum))
    spans, nearest = (left <= 0) & (right >= 0), order[firsts]
    close = ~spans & (np.abs(offsets[nearest]) <= _ON_LINE)
    offsets = offsets.copy()
    offsets[nearest[close]] = 0.0
    return stations[nearest][section], offsets, (spans | close)[section]
