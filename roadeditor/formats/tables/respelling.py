"""Cells that are stations only in the company of their column, such as K2, No.7 and 12/500."""

import re

from roadeditor.formats.tables.headings import heading
from roadeditor.formats.tables.numbers import PREFIX, has_plus, is_number

_SLASHED = re.compile(rf"((?:{PREFIX}[.:]? ?)?\d+)/(\d{{3}}(?:[.,]\d+)?)", re.IGNORECASE)
_WHOLE = re.compile(rf"({PREFIX}[.:]? ?\d+)", re.IGNORECASE)
# A column, the cells in it to respell, and their usual spelling.
Respelling = tuple[int, re.Pattern[str], str]


def find_respellings(rows: list[list[str]]) -> tuple[Respelling, ...]:
    """K2 among K1+950 and K2+050 is a whole kilometre, and a column like 12/500 holds no fractions."""
    found = []
    width = min(max(map(len, rows), default=0), 60)
    columns = [[row[column] for row in rows if column < len(row)] for column in range(width)]
    for column, cells in enumerate(columns):
        if sum("/" in cell and bool(_SLASHED.fullmatch(cell)) for cell in cells) > len(cells) / 2:
            found.append((column, _SLASHED, r"\1+\2"))
        prefixes = {_prefix(cell) for cell in cells if cell[:1].isalpha() and has_plus(cell)}
        if not prefixes and _holds_whole_stakes(columns, column):
            prefixes = {_prefix(cell) for cell in cells if _WHOLE.fullmatch(cell)}
        if len(prefixes) == 1:
            whole = re.compile(rf"({re.escape(prefixes.pop())}[.:]? ?\d+)", re.IGNORECASE)
            # "STA 950" is a plain station already.
            if not any(is_number(cell) for cell in cells if whole.fullmatch(cell)):
                found.append((column, whole, r"\1+0"))
    return tuple(found)


def _prefix(cell: str) -> str:
    return re.split(r"[.:]? ?-?\d", cell.casefold(), maxsplit=1)[0]


def _holds_whole_stakes(columns: list[list[str]], column: int) -> bool:
    """No.1 and No.2 only name the rows where another column has the distances."""
    cells = columns[column]
    count = sum(cell[:1].isalpha() and bool(_WHOLE.fullmatch(cell)) for cell in cells)
    if count < 2 or 2 * count < len(cells):
        return False
    others = [c for c in columns if c is not cells and 2 * sum(map(is_number, c)) >= count]
    return len(others) == 1 or (_is_headed_station(cells) and not any(map(_is_headed_station, others)))


def _is_headed_station(cells: list[str]) -> bool:
    titles = (heading(cell) for cell in cells[:10] if not _WHOLE.fullmatch(cell) and not is_number(cell))
    return any(title.says("station") and not title.says("other", "plus", "elevation") for title in titles)
