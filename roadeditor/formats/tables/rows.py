"""Sorting a table's rows into points, names of lists, station equations, and rows to skip."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.tables.cells import Grid, count_numbers
from roadeditor.formats.tables.columns import Columns, ask
from roadeditor.formats.tables.layout import EQUATION, Layout, is_comment
from roadeditor.formats.tables.numbers import decimal_marks, is_number
from roadeditor.model import InputError
from roadeditor.model.values import Floats

_TOTAL = re.compile(
    r"\W*(total\w*|sum\w*|suma|gesamt\w*|average|mean|min|max|count|итого|合计|总计|合計)\b", re.I
)
_NEEDS_CARE = re.compile(r'["#%]|(?i:eq|total|sum)|断链|合计')
_BATCH = 1 << 16
_PLAIN = re.compile(r"-?(\d+(\.\d+)?|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


@dataclass
class Rows:
    """The chosen cells of each point, as text. `names` and `equations` are keyed by the point after them."""

    lines: list[int] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)
    elevations: list[str] = field(default_factory=list)
    curves: list[str] = field(default_factory=list)
    names: dict[int, tuple[int, str]] = field(default_factory=dict)
    equations: dict[int, tuple[int, list[str]]] = field(default_factory=dict)
    skipped: list[tuple[int, str]] = field(default_factory=list)


def sort_rows(grid: Grid, layout: Layout, columns: Columns, design: bool, job: Job) -> Rows:
    rows, size, first = Rows(), grid.size, layout.data[0][0]
    reach = max(columns.used) + 1
    counts = Counter(count_numbers(cells) for _, cells in layout.data)
    # Between spaces an empty cell leaves no trace, and the cells after it would slide into its place.
    slides = grid.separator == " " and len(layout.numeric) > 2 and columns.used != layout.numeric
    header = [title.text for title in layout.headings]
    for line, cells in grid.rows():
        if line % 5000 == 0:
            job.step(0.8 * line / size)
        if line <= layout.header_line:
            continue
        padded = cells + [""] * (reach - len(cells))
        station, elevation = padded[columns.station], padded[columns.elevation]
        plain = len(cells) == 2 and _PLAIN.fullmatch(station) and _PLAIN.fullmatch(elevation)
        if not plain or slides:
            text = " ".join(filter(None, cells))
            is_point = is_number(station) and not is_comment(cells)
            if EQUATION.search(text) and len(pair := _equation(cells, columns, is_point)) == 2:
                rows.equations[len(rows.lines)] = line, pair
                continue
            if (
                not is_point
                or (line < first and not layout.header_line and not is_number(elevation))
                or _is_total(cells, columns)
            ):
                if _is_name(cells, grid.separator == " ") and cells != header[: len(cells)]:
                    if (earlier := rows.names.get(len(rows.lines))) and earlier[0] > first:
                        rows.skipped.append(earlier)
                    rows.names[len(rows.lines)] = line, text
                elif line >= first or layout.header_line or is_point or is_number(elevation):
                    in_table = line > first or layout.header_line
                    if design and in_table and is_number(elevation) and not _is_remark(cells):
                        raise InputError(f"Line {line}: '{station[:40]}' is not a station. Correct the row.")
                    rows.skipped.append((line, text))
                continue
            if grid.separator == "," and len(cells) > layout.width and count_numbers(cells[layout.width :]):
                raise InputError(
                    f"Line {line} has {len(cells)} cells, but the table has {layout.width} columns. "
                    "If its numbers hold commas, put them in quotes, or separate the cells with semicolons."
                )
            if slides and count_numbers(cells) != counts.most_common(1)[0][0] and reach > 2:
                ask(
                    layout,
                    f"Line {line} has another count of numbers than most rows, so its columns are unclear.",
                )
        rows.lines.append(line)
        rows.stations.append(station)
        rows.elevations.append(elevation)
        if columns.curve is not None:
            rows.curves.append(padded[columns.curve])
    return rows


def _is_total(cells: list[str], columns: Columns) -> bool:
    """After the station only the word "total" counts: a remark such as "max" may follow a true point."""
    return cells[-1].lower() == "total" or any(
        _TOTAL.fullmatch(cell.rstrip(":")) for cell in cells[: columns.station]
    )


def _is_remark(cells: list[str]) -> bool:
    return is_comment(cells) or any(map(_TOTAL.match, cells))


def _is_name(cells: list[str], spaced: bool) -> bool:
    filled = [cell for cell in cells if cell]
    alone = len(filled) == 1 or (spaced and count_numbers(cells) < 2)
    return alone and any(map(str.isalpha, filled[0])) and not _TOTAL.match(filled[0])


def _equation(cells: list[str], columns: Columns, is_point: bool) -> list[str]:
    """The back and ahead stations of a row such as "STEQ, 1482+92.43, 0+00" or "12+00 BK = 14+00 AH"."""
    if is_point and columns.elevation < len(cells) and is_number(cells[columns.elevation]):
        # With numbers in both columns it is an equation only if the word comes first: else it is a remark.
        return (
            [] if not EQUATION.search(" ".join(cells[: columns.station])) else list(filter(is_number, cells))
        )
    words = (word for cell in cells for word in ([cell] if is_number(cell) else re.split(r"[\s=:]+", cell)))
    return [word for word in words if is_number(word)]


def read_plain(grid: Grid, layout: Layout, columns: Columns, job: Job) -> Floats | None:
    """A long table of plain numbers, read by numpy in batches. None if any row needs a closer look."""
    cells = [cell for column in columns.used for cell in layout.cells(column)]
    comma = decimal_marks(cells) == {","} and grid.separator != ","
    if grid.values is not None or not all(
        _PLAIN.fullmatch(c.replace(",", ".") if comma else c) for c in cells
    ):
        return None
    above = takewhile(lambda row: row[0] < layout.data[0][0], grid.rows())
    if any(line > layout.header_line and count_numbers(row) for line, row in above):
        return None
    text, start, batches = grid.text, 0, []
    for _ in range(layout.data[0][0] - 1):
        start = text.index("\n", start) + 1
    while start < len(text):
        job.step(start / len(text))
        end = text.find("\n", start + _BATCH) + 1 or len(text)
        batch, start = text[start:end], end
        if batch.isspace():
            continue
        if comma and "." in batch:
            return None
        points = _plain_batch(batch.replace(",", ".") if comma else batch, grid.separator, layout, columns)
        if points is None:
            return None
        batches.append(points)
    return np.concatenate(batches)


def _plain_batch(text: str, separator: str, layout: Layout, columns: Columns) -> Floats | None:
    # A ragged row fails in numpy when every column is read, and the count below when only some are.
    every = len(layout.numeric) == layout.width
    try:
        points = np.loadtxt(
            text.split("\n"),
            delimiter=None if separator == " " else separator,
            usecols=None if every else columns.used,
            comments=None,
            ndmin=2,
        )
    except ValueError:
        return None
    if every:
        return points[:, columns.used] if points.shape[1] == layout.width else None
    regular = separator != " " and text.count(separator) == (layout.width - 1) * len(points)
    return points if regular and not _NEEDS_CARE.search(text) else None
