"""Rows parted by spaces, where an empty cell leaves no trace and the next would slide into its place."""

from collections import Counter

from roadeditor.formats.options import ColumnsNeeded
from roadeditor.formats.tables.cells import Grid, count_numbers, word_spans
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import Spelling


class Spaced:
    def __init__(self, grid: Grid, layout: Layout, columns: Columns) -> None:
        self._layout, self._columns = layout, columns
        self._lines = grid.text.split("\n")
        self._usual = Counter(count_numbers(cells) for _, cells in layout.data).most_common(1)[0][0]
        self._width = max(len(cells) for _, cells in layout.data)
        self._edges = self._find_edges()
        last = max(columns.used)
        spans = (word_spans(self._lines[line - 1]) for line, _ in layout.data)
        self._reach = max((row[last][1] for row in spans if len(row) > last), default=len(grid.text))

    def place(self, line: int, cells: list[str]) -> list[str]:
        """The row with each cell in its own column."""
        if len(cells) < self._width and (placed := self._by_position(line, cells)):
            return placed
        if self._may_have_slid(cells):
            raise ColumnsNeeded(
                f"Line {line} has another count of numbers than other rows, so its columns are unclear.",
                "Write a - in each empty cell, or save the table as CSV.",
            )
        return cells

    def is_aside(self, line: int) -> bool:
        """Whether a row lies wholly to the right of the columns in use, as a grade between two PVIs does."""
        text = self._lines[line - 1]
        return len(text) - len(text.lstrip(" ")) > self._reach and count_numbers(text.split()) > 0

    def _find_edges(self) -> list[tuple[int, int]]:
        """For a table that is padded into columns, where each starts and ends, or -1 on a ragged side."""
        full = [self._lines[line - 1] for line, cells in self._layout.data if len(cells) == self._width]
        if not any("  " in text for text in full):
            return []
        edges = []
        for spans in zip(*map(word_spans, full), strict=False):
            start, end = (side[0] if len(set(side)) == 1 else -1 for side in zip(*spans, strict=True))
            if start == end:
                return []
            edges.append((start, end))
        return edges

    def _by_position(self, line: int, cells: list[str]) -> list[str]:
        placed = [""] * len(self._edges)
        for cell, (start, end) in zip(cells, word_spans(self._lines[line - 1]), strict=False):
            fits = [i for i, edge in enumerate(self._edges) if start == edge[0] or end == edge[1]]
            if len(fits) != 1 or placed[fits[0]]:
                return []
            placed[fits[0]] = cell
        return placed

    def _may_have_slid(self, cells: list[str]) -> bool:
        layout, used = self._layout, self._columns.used
        if used == layout.numeric:
            return False
        # A dash holds the place of a number.
        count = count_numbers(cells) + sum(not cell.strip("-") for cell in cells)
        if max(used) > 1:
            return self._usual not in (count, count_numbers(cells))
        # The second cell of a short row is in doubt only if the third column holds the like.
        others = [value for value in layout.values(2) if value] if 2 in layout.numeric else []
        value = Spelling().read(cells[1]) if len(cells) > 1 else None
        if value is None or not others or count >= len(layout.numeric):
            return False
        margin = max(others) - min(others) + 1
        return min(others) - margin <= value <= max(others) + margin
