"""From a text file or a workbook to rows of cells, each with its line number."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from roadeditor.formats.loading import MAX_GROUND_POINTS, decode, require_within
from roadeditor.formats.options import ChoiceNeeded, find_name
from roadeditor.formats.tables.headings import count_known
from roadeditor.formats.tables.numbers import PREFIX, is_error, is_number
from roadeditor.formats.tables.respelling import Respelling, find_respellings
from roadeditor.formats.tables.workbook import COMPOUND, MAX_CELLS, ZIP, Sheet, cell_name, read_sheets
from roadeditor.model import InputError

Row = tuple[int, list[str]]

SAMPLE_ROWS = 300
_LONG_LINE = 10_000
_WORD = re.compile(
    rf'"([^"]*)"|((?:\b{PREFIX}[.:]? ?)?-?\d+ ?\+ ?\d\S*|\S+(?: (?:m|ft)(?!\S))?)', re.IGNORECASE
)
_NEGATIVE = re.compile(r"\((\d*[.,][\d.,]+)\)|(\d[\d.,]*)-")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f")) | dict.fromkeys(map(ord, "−–"), "-")


@dataclass(frozen=True)
class Grid:
    """Either `text` with a `separator` (a space stands for any run of them), or one sheet's `values`."""

    text: str = ""
    separator: str = ""
    values: list[list[object]] | None = None
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    respellings: tuple[Respelling, ...] = ()

    @cached_property
    def size(self) -> int:
        return self.text.count("\n") + 1 if self.values is None else len(self.values)

    def rows(self, part: str | None = None, first: int = 1) -> Iterator[Row]:
        """Each row that holds anything, without the empty cells at its end. `part` starts on line `first`."""
        respellings = self.respellings
        for line, cells in self._split(self.text if part is None else part, first):
            cells = [_clean(cell) for cell in cells]
            for column, pattern, form in respellings:
                if column < len(cells) and (match := pattern.fullmatch(cells[column])):
                    cells[column] = match.expand(form)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells

    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    def line(self, number: int) -> str:
        return next(islice(_lines(self.text), number - 1, None), "").rstrip("\n")

    def place(self, line: int, column: int) -> str:
        return f"Line {line}" if self.values is None else f"Cell {cell_name(line, column)}"

    def _split(self, text: str, start: int) -> Iterator[Row]:
        if self.values is not None:
            yield from ((i, list(map(_spell, row))) for i, row in enumerate(self.values, 1))
        elif self.separator == " ":
            for i, line in enumerate(_lines(text), start):
                yield i, [quoted or word for quoted, word in _WORD.findall(line)]
        else:
            reader = csv.reader(_lines(text), delimiter=self.separator, skipinitialspace=True)
            first = start
            try:
                for cells in reader:
                    if start + reader.line_num - 1 > first:
                        self._require_closed_quote(first, cells)
                    yield first, cells
                    first = start + reader.line_num
            except csv.Error:
                raise InputError(f"Line {first}: a cell is too long, or its quote is never closed.") from None

    def _require_closed_quote(self, line: int, cells: list[str]) -> None:
        """A cell may hold several lines, but a stray quote must not swallow rows of data."""
        for inner in (part for cell in cells for part in cell.split("\n")[1:]):
            if count_numbers(inner.split(self.separator)) >= 2:
                raise InputError(f'Line {line}: a quote (") is not closed on its line. Remove or close it.')


def word_spans(line: str) -> list[tuple[int, int]]:
    return [match.span() for match in _WORD.finditer(line)]


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    # Spreadsheets mark text with a leading apostrophe, or as ="text".
    if cell[:1] in ("'", "=") and is_number(inner := cell.strip("='\"")):
        return inner
    # Accountants' negatives. A whole number in brackets is left alone: it may number a column or a note.
    if cell[-1:] in (")", "-") and (match := _NEGATIVE.fullmatch(cell)):
        return "-" + (match[1] or match[2])
    return cell


def _spell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    text = repr(value).removesuffix(".0")
    # A fourth decimal keeps a true number from being taken for one with grouped thousands.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def count_numbers(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def load_grid(data: bytes, sheet: str | None) -> Grid:
    return _respelled(_workbook(data, sheet) if data.startswith((ZIP, COMPOUND)) else _text(data))


def _respelled(grid: Grid) -> Grid:
    return replace(grid, respellings=find_respellings([cells for _, cells in grid.sample()]))


def _text(data: bytes) -> Grid:
    text = decode(data, score=count_known).rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > 4:
        raise InputError("This is not a text file. Give LandXML, CSV, text, or an .xlsx or .xls workbook.")
    if not text[:2000].isascii():
        text = text.replace("，", ",").replace("；", ";")
    for start in range(0, len(text) - _LONG_LINE, _LONG_LINE):
        if text.find("\n", start, start + _LONG_LINE) < 0:
            line = text.count("\n", 0, start) + 1
            raise InputError(
                f"Line {line} has over {_LONG_LINE:,} characters. A table has one point to a line."
            )
    # A row takes at least four characters, so most files need no count.
    if len(text) > 4 * MAX_GROUND_POINTS and text.count("\n") > MAX_GROUND_POINTS + SAMPLE_ROWS:
        require_within(text.count("\n") - text.count("\n\n"), MAX_GROUND_POINTS, "rows of ground points")
    # Spaces go before commas, since "0,5 12,5" splits into numbers either way.
    separators = "\t;| ,"
    if hint := re.match(r'"?sep=([^\w\n"])"?\n', text):
        text, separators = text[hint.end() - 1 :], hint[1] + separators
    head = text[:100_000]
    if head.isspace():
        raise InputError("The table is empty, or starts with thousands of empty lines.")
    if all(re.fullmatch(r'("[^"]*")?', line) for line in head.split("\n")[:20]):
        # A spreadsheet that held each whole row in one cell has put it in quotes.
        text = re.sub(r'(?m)^"|"$', "", text)
        head = text[:100_000]
    return Grid(text, max((s for s in separators if s in head or s == " "), key=lambda s: _fit(head, s)))


def _fit(head: str, separator: str) -> int:
    """How many lines this separator splits into at least two numbers, with no comma left trailing."""
    lines = [line[:2000] for line in islice(filter(str.strip, _lines(head)), 100)]
    try:
        grid = _respelled(Grid("".join(line for line in lines if line.count('"') % 2 == 0), separator))
    except InputError:
        grid = Grid("", separator)
    try:
        rows = [row for line in lines for _, row in grid.rows(line)]
    except InputError:
        return 0
    return sum(
        count_numbers(row) >= 2 and not any(c[-1:] == "," and is_number(c) for c in row) for row in rows
    )


def _workbook(data: bytes, wanted: str | None) -> Grid:
    sheets = read_sheets(data)
    names = list(sheets)
    filled = tuple(name for name in names if _may_hold_a_table(sheets[name]))
    if wanted is not None:
        index = find_name(wanted, names)
        if index is None and wanted.isdecimal() and wanted[:9] == wanted and 1 <= int(wanted) <= len(names):
            index = int(wanted) - 1
        if index is None:
            raise ChoiceNeeded(f"There is no sheet '{wanted}'.", "sheet", names)
        name = names[index]
    elif len(filled) > 1:
        raise ChoiceNeeded(f"{len(filled)} sheets hold numbers.", "sheet", filled)
    elif names:
        name = (filled or names)[0]
    else:
        raise InputError("The workbook has no sheets.")
    if sheets[name].too_far:
        raise InputError(
            f"The values on the sheet '{name}' reach cell {sheets[name].too_far}, past the limit of "
            f"{MAX_CELLS:,} cells. Delete any stray cell, or copy the table to a new workbook."
        )
    return Grid(values=sheets[name].values, sheet=name, sheets=filled)


def _may_hold_a_table(sheet: Sheet) -> bool:
    rows = Grid(values=sheet.values).sample()
    return bool(sheet.too_far) or sum(count_numbers(r) + sum(map(is_error, r)) >= 2 for _, r in rows) > 1
