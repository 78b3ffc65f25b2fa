"""The regular stretches of a long table, read by numpy. Any other row is left to the careful reader."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadeditor.formats.tables.cells import SAMPLE_ROWS, Grid, Row
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import PLAIN, decimal_marks
from roadeditor.model.values import Floats, Indices

_NEEDS_CARE = re.compile(r'["#%]|(?i:eq|total|sum|station|chainage)|断链|合计')
_PLUS = re.compile(r"([A-Za-z]{0,3})\d+\+(\d{2,3})(?:[.,]\d+)?")
_BATCH = 1 << 16


@dataclass(frozen=True, eq=False)
class Block:
    lines: Indices
    points: Floats
    had_plus: bool


@dataclass(frozen=True)
class Bulk:
    """How the first rows are spelled: the decimal mark, a station's prefix and its digits after a plus."""

    grid: Grid
    layout: Layout
    columns: Columns
    mark: str
    prefix: str = ""
    digits: int = 0

    def parts(self) -> Iterator[Row | Block]:
        """The whole table in order. The sampled rows come one by one, to say how the table is spelled."""
        text, end, line = self.grid.text, 0, 1
        for _ in range(self.layout.data[-1][0]):
            end = text.find("\n", end) + 1 or len(text)
        start = 0
        while start < len(text):
            batch = text[start:end]
            if start and (block := self._block(batch, line)):
                yield block
            else:
                yield from self.grid.rows(batch, line)
            line += batch.count("\n")
            start, end = end, text.find("\n", end + _BATCH) + 1 or len(text)

    def _block(self, text: str, first: int) -> Block | None:
        if self.mark == ",":
            if "." in text:
                return None
            text = text.replace(",", ".")
        pluses = text.count("+") if self.digits else 0
        if self.digits:
            if re.search(rf"\+(?!\d{{{self.digits}}}(?!\d))", text):
                return None
            # With a fixed count of digits after it, a station without its plus is the plain number.
            text = ("\n" + text.replace("+", "")).replace("\n" + self.prefix, "\n")[1:]
        lines = text.removesuffix("\n").split("\n")
        points = None if text.isspace() else self._points(text, lines)
        if points is None or not np.isfinite(points).all() or (self.digits and pluses != len(points)):
            return None
        # A row of zeros may mark the end.
        if not points[-1].any():
            return None
        numbers = np.arange(first, first + len(lines))
        if len(points) < len(lines):
            numbers = numbers[[bool(line.strip()) for line in lines]]
        return Block(numbers, points, bool(self.digits)) if len(numbers) == len(points) else None

    def _points(self, text: str, lines: list[str]) -> Floats | None:
        separator, width, used = self.grid.separator, self.layout.width, self.columns.used
        # A ragged row fails in numpy when every column is read, and the count below when only some are.
        every = len(self.layout.numeric) == width
        try:
            points = np.loadtxt(
                lines,
                delimiter=None if separator == " " else separator,
                usecols=None if every else used,
                comments=None,
                ndmin=2,
            )
        except ValueError:
            return None
        if every:
            return points[:, used] if points.shape[1] == width else None
        ends = text.count(separator + "\n") + text.endswith(separator)
        regular = separator != " " and (width - 1) * len(points) in (
            text.count(separator),
            text.count(separator) - ends,
        )
        return points if regular and not _NEEDS_CARE.search(text) else None


def find_bulk(grid: Grid, layout: Layout, columns: Columns, mark: str | None) -> Bulk | None:
    """None for a table that is short, needs a third column, or is spelled in a way that numpy cannot read."""
    # A quoted cell may hold several lines, and so run from one batch into the next.
    if grid.values is not None or grid.size <= 10 * SAMPLE_ROWS or _has_long_quote(grid.text):
        return None
    if len(columns.used) > 2:
        return None
    stations, elevations = (list(filter(None, layout.cells(column))) for column in columns.used)
    mark = mark or ("," if decimal_marks(stations + elevations) == {","} else ".")
    if mark == grid.separator:
        return None
    if all(PLAIN.fullmatch(cell.replace(mark, ".")) for cell in stations):
        return Bulk(grid, layout, columns, mark)
    forms = {match and (match[1], len(match[2])) for match in map(_PLUS.fullmatch, stations)}
    if len(forms) == 1 and (form := forms.pop()):
        return Bulk(grid, layout, columns, mark, *form)
    return None


def _has_long_quote(text: str) -> bool:
    return '"' in text and any("\n" in quoted for quoted in text.split('"')[1::2])
