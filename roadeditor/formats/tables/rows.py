"""Sorting a table's rows into points, names of lists, station equations, and rows to skip."""

import re
from dataclasses import dataclass, field

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.tables.bulk import Block, Bulk
from roadeditor.formats.tables.cells import Grid, count_numbers
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.curve_points import label_of
from roadeditor.formats.tables.headings import find_unit, heading
from roadeditor.formats.tables.layout import (
    EQUATION,
    Layout,
    is_comment,
    is_zeros,
    names_both,
    require_values,
)
from roadeditor.formats.tables.numbers import PLAIN, is_number
from roadeditor.formats.tables.spaced import Spaced
from roadeditor.formats.tables.split_stations import Joiner
from roadeditor.model import InputError
from roadeditor.model.values import Floats, Indices

_TOTAL = re.compile(
    r"\W*(total\w*|sum\w*|suma|gesamt\w*|average|mean|min|max|count|итого|合计|总计|合計)\b", re.I
)


@dataclass
class Rows:
    """The chosen cells of each point as text, except for those already read in `blocks`.

    `others` holds the cells of each further column that is used. `names` and `equations` are keyed by the
    point after them, counting both kinds.
    """

    lines: list[int] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)
    elevations: list[str] = field(default_factory=list)
    others: dict[int, list[str]] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
    names: dict[int, tuple[int, str]] = field(default_factory=dict)
    equations: dict[int, tuple[int, list[str]]] = field(default_factory=dict)
    skipped: list[tuple[int, str]] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    size: int = 0

    def with_blocks(
        self, stations: Floats, elevations: Floats, scale: float
    ) -> tuple[Indices, Floats, Floats]:
        """The lines, stations and elevations of all points, given those of the cells.

        `scale` is what a bare station counts.
        """
        lines = np.array(self.lines, dtype=np.intp)
        parts, done = [], 0
        for block in self.blocks:
            end = int(np.searchsorted(lines, block.lines[0]))
            parts.append((lines[done:end], stations[done:end], elevations[done:end]))
            parts.append(
                (block.lines, block.points[:, 0] * (1.0 if block.had_plus else scale), block.points[:, 1])
            )
            done = end
        parts.append((lines[done:], stations[done:], elevations[done:]))
        lines, stations, elevations = map(np.concatenate, zip(*parts, strict=True))
        return lines, stations, elevations


def sort_rows(
    grid: Grid, layout: Layout, columns: Columns, design: bool, bulk: Bulk | None, job: Job
) -> Rows:
    rows, size, first = Rows(), grid.size, layout.data[0][0]
    used = columns.used
    reach = max(used) + 1
    rows.others = {column: [] for column in used[2:]}
    joiner = None if columns.plus is None else Joiner(columns.station, columns.plus)
    spaced = Spaced(grid, layout, columns) if grid.separator == " " and len(layout.numeric) > 2 else None
    header = [title.text for title in layout.headings]
    zeros: list[tuple[int, str]] = []
    for part in bulk.parts() if bulk else grid.rows():
        if isinstance(part, Block):
            job.step(0.8 * part.lines[0] / size)
            rows.blocks.append(part)
            rows.size += part.lines.size
            zeros = []
            continue
        line, cells = part
        if line % 5000 == 0:
            job.step(0.8 * line / size)
        if grid.values is not None and line > layout.header_line:
            require_values(grid, line, cells, used)
        padded = cells + [""] * (reach - len(cells))
        if joiner and line > layout.header_line:
            padded = joiner.join(spaced.place(line, cells) if spaced and count_numbers(cells) > 1 else padded)
            padded += [""] * (reach - len(padded))
        if columns.offset is not None and rows.stations and is_number(padded[columns.elevation]):
            # A cross section may give its station on its first row alone.
            padded[columns.station] = padded[columns.station] or rows.stations[-1]
        if spaced and line > layout.header_line and spaced.is_aside(line):
            continue
        station, elevation = padded[columns.station], padded[columns.elevation]
        if line <= layout.header_line:
            if line < layout.header_line and is_number(station) and is_number(elevation):
                rows.skipped.append((line, " ".join(cells)))
            continue
        plain = len(cells) == 2 and PLAIN.fullmatch(station) and PLAIN.fullmatch(elevation)
        if not plain or spaced:
            text = " ".join(filter(None, cells))
            is_point = is_number(station) and not is_comment(cells)
            if not is_point and _is_between_points(grid, line, padded, layout, columns):
                continue
            if EQUATION.search(text) and len(pair := _equation(cells, columns, is_point)) == 2:
                rows.equations[rows.size] = line, pair
                continue
            if (
                not is_point
                or (line < first and not layout.header_line and not is_number(elevation))
                or _is_total(cells, columns)
            ):
                if line > first and names_both(cells):
                    _require_same_headings(line, padded, layout, columns, grid.separator == " ")
                if _is_name(cells, grid.separator == " ") and cells != header[: len(cells)]:
                    if (earlier := rows.names.get(rows.size)) and earlier[0] > first:
                        rows.skipped.append(earlier)
                    rows.names[rows.size] = line, text
                elif line >= first or layout.header_line or is_point or is_number(elevation):
                    in_table = line > first or layout.header_line
                    if design and in_table and is_number(elevation) and not _is_remark(cells):
                        place = grid.place(line, columns.station)
                        raise InputError(f"{place}: '{station[:40]}' is not a station. Correct the row.")
                    rows.skipped.append((line, text))
                continue
            if grid.separator == "," and len(cells) > layout.width and count_numbers(cells[layout.width :]):
                raise InputError(
                    f"Line {line} has {len(cells)} cells, but the table has {layout.width} columns. "
                    "If its numbers hold commas, put them in quotes, or separate the cells with semicolons."
                )
            if spaced and not joiner:
                padded = spaced.place(line, cells) + [""] * reach
                station, elevation = padded[columns.station], padded[columns.elevation]
                if not is_number(station):
                    raise InputError(f"Line {line} has no station. Correct the row.")
        if station[:1] == "0" and is_zeros(cells):
            zeros.append((line, " ".join(cells)))
        elif zeros:
            zeros = []
        rows.size += 1
        rows.lines.append(line)
        rows.stations.append(station)
        rows.elevations.append(elevation)
        if design:
            rows.labels.append(label_of(cells))
        for column, others in rows.others.items():
            others.append(padded[column])
    _drop_zeros(rows, zeros, layout.values(columns.station))
    return rows


def _is_between_points(grid: Grid, line: int, cells: list[str], layout: Layout, columns: Columns) -> bool:
    """Whether a row only describes the stretch between two points, as by its grade or its length."""
    if cells[columns.station].strip("-") or cells[columns.elevation].strip("-") or line < layout.header_line:
        return False
    filled = {i: cell for i, cell in enumerate(cells) if cell.strip("-")}
    numbers = [i for i, cell in filled.items() if is_number(cell.rstrip("%‰ "))]
    # Under no heading, they may be the numbers of a point that has slipped sideways.
    if not numbers or not all(i < layout.width and layout.headings[i].text for i in numbers):
        return False
    if EQUATION.search(" ".join(filled.values())):
        return False
    for column, _ in columns.curves:
        if not is_zeros([filled.get(column, "")]):
            raise InputError(f"{grid.place(line, column)}: the curve has no PVI in its row. Move it to one.")
    return True


def _drop_zeros(rows: Rows, zeros: list[tuple[int, str]], stations: list[float]) -> None:
    """Carlson ends a profile with a row of zeros, and a spreadsheet's spare formulas give the same."""
    if zeros and rows.size - len(zeros) > 1 and max(stations[0], 0) < stations[-1]:
        del rows.lines[-len(zeros) :]
        for cells in (rows.stations, rows.elevations, rows.labels, *rows.others.values()):
            del cells[-len(zeros) :]
        rows.size -= len(zeros)
        rows.skipped += zeros


def _require_same_headings(
    line: int, cells: list[str], layout: Layout, columns: Columns, spaced: bool
) -> None:
    """Headings may come again on each page. Other headings start a table that these columns do not fit."""
    if not layout.header_line:
        return
    if spaced:
        pairs = [(" ".join(cells), " ".join(title.text for title in layout.headings))]
    else:
        pairs = [(cells[column], layout.headings[column].text) for column in columns.used]
    for new, old in pairs:
        other_kind = not spaced and heading(new).kinds and not heading(new).kinds <= heading(old).kinds
        if other_kind or find_unit(new) not in (None, find_unit(old)):
            raise InputError(
                f"Line {line}: the heading '{new[:60]}' differs from '{old[:60]}' above it. "
                "Put each table in a file of its own."
            )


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
