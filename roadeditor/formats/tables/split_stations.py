"""Stations in two columns: whole kilometres, pickets or stakes in one, and the plus in another."""

import re
from dataclasses import replace

import numpy as np

from roadeditor.formats.options import ColumnsNeeded
from roadeditor.formats.tables.choice import ask
from roadeditor.formats.tables.headings import Heading
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import PREFIX, is_number

_WHOLE = re.compile(rf"((?:{PREFIX}[.:]? ?)?-?\d+)(?:[.,]0*)?(?: ?\+0?)?", re.IGNORECASE)


def _without_exponent(cell: str) -> str:
    match = re.fullmatch(r"\d+([.,]\d*)?e[-+]?\d{1,2}", cell, re.IGNORECASE)
    return np.format_float_positional(float(cell.replace(",", ".")), trim="-") if match else cell


def _whole_number(cell: str) -> str:
    """The cell without any empty fraction or plus, or nothing if it is no whole number."""
    match = _WHOLE.fullmatch(_without_exponent(cell))
    return match[1] if match else ""


class Joiner:
    """Spells each row's two cells as one station. An empty first cell repeats the one above it."""

    def __init__(self, whole: int, plus: int) -> None:
        self._whole, self._plus, self._last = whole, plus, ""

    def join(self, cells: list[str]) -> list[str]:
        cells = cells + [""] * (max(self._whole, self._plus) + 1 - len(cells))
        whole, plus = cells[self._whole], _without_exponent(cells[self._plus].lstrip("+ "))
        if number := _whole_number(whole):
            self._last = number
        elif whole or not (self._last and is_number(plus)):
            # Half a station must not pass for a whole one.
            cells[self._whole] = f"{whole}+{plus}" if is_number(whole) else whole
            return cells
        cells[self._whole], cells[self._plus] = f"{self._last}+{(plus.strip('-') and plus) or 0}", ""
        return cells


def joined(layout: Layout, whole: int, plus: int) -> Layout:
    joiner = Joiner(whole, plus)
    return replace(layout, data=[(line, joiner.join(cells)) for line, cells in layout.data])


def find_plus(layout: Layout, station: int, taken: list[int]) -> int | None:
    """The column that holds the rest of the stations in `station`, if one does."""
    wholes = list(filter(None, layout.cells(station)))
    if not wholes or 3 * sum(bool(_whole_number(cell)) for cell in wholes) < 2 * len(wholes):
        return None
    others = [i for i in layout.numeric if i != station and i not in taken]
    # The plus sign may have a column of its own.
    signs = station + 1 < layout.width and set(layout.cells(station + 1)) - {""} == {"+"}
    for column in others:
        title, beside = layout.headings[column], column == station + 1 + signs
        if title.says("plus") or (beside and signs):
            return column
        if title.says("other", "elevation", "ground", "design", "length", "radius", "k", "kv", "curve"):
            continue
        in_metres = layout.headings[station].in_kilometres and title.unit and not title.in_kilometres
        if (beside or in_metres) and _goes_on(layout, station, column, bool(in_metres and not title.kinds)):
            if title.says("picket", "hundreds"):
                ask(
                    layout,
                    f"The stations may go on in {layout.label(column)}, which does not count in metres.",
                )
            return column
    return None


def _goes_on(layout: Layout, station: int, column: int, headed: bool) -> bool:
    """Whether the first column counts up in ones, and the second starts again each time that it does."""
    both = joined(layout, station, column)
    numbers = [re.search(r"(-?\d+)\+", cell) for cell in both.cells(station)]
    rows = [(int(n[1][:18]), rest) for n, rest in zip(numbers, layout.values(column), strict=True) if n]
    if len(rows) < 2:
        return False
    wholes, rests = np.array(rows, dtype=float).T
    if not (rests.min() >= 0 and 0 < rests.max() < 1000):
        return False
    steps, more = np.diff(wholes), np.diff(rests)
    if (wholes[-1], rests[-1]) < (wholes[0], rests[0]):
        steps, more = -steps, -more
    if steps.min() < 0 or (more[steps == 0] < 0).any():
        return False
    counts = not steps.any() or np.median(steps[steps > 0]) <= 2
    repeats = (more[steps == 0] > 0).any()
    return headed or bool(counts and (repeats or layout.headings[station].says("stake", "picket")))


def plus_of_two_columns(title: Heading, stations: list[str]) -> float:
    """What a unit of the first column is worth. A plus in a column of its own is not padded with zeros."""
    if title.says("picket"):
        return 100.0
    if title.in_kilometres or any(re.search(r"\+0*[1-9]\d\d|^km", cell, re.IGNORECASE) for cell in stations):
        return 1000.0
    raise ColumnsNeeded(
        "The stations are in two columns, and the first could count in twenties, hundreds or thousands.",
        "Give --stakes if they count in twenties, or else --plus 100 or --plus 1000.",
    )
