"""Where a table's data starts, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, zip_longest

from roadeditor.formats.tables.cells import Grid, Row, count_numbers
from roadeditor.formats.tables.headings import Heading, Unit, find_unit, heading
from roadeditor.formats.tables.numbers import NO_VALUE, Spelling, decimal_marks, has_plus, is_error, is_number
from roadeditor.model import InputError

_LEVELS = ("elevation", "ground", "design", "height", "pvi")
_QUALIFIERS = ("pvi", "curve", "ground", "design")
EQUATION = re.compile(
    r"\b(st\.? ?eq|sta\.? ?eq\w*|eqn?|equation)\b|断链|\bbk\b.*\bah\b|\bback\b.*\bahead\b", re.I
)


@dataclass(frozen=True)
class Layout:
    """`data` is a sample of the rows with numbers. The header, if there is one, ends on `header_line`.

    `title` is the text above the header, and `spaced` says that runs of spaces part the cells. `mark` is the
    decimal mark, if the user has given one.
    """

    headings: tuple[Heading, ...]
    header_line: int
    data: list[Row]
    stated_unit: Unit | None
    title: str = ""
    spaced: bool = False
    mark: str = ""

    @property
    def width(self) -> int:
        return len(self.headings)

    def cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.data]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that mostly hold numbers, where they hold anything."""
        filled = ([c for c in self.cells(column) if c.strip("-")] for column in range(self.width))
        return [
            i
            for i, cells in enumerate(filled)
            if cells and 2 * (count_numbers(cells) + sum(map(is_error, cells))) >= len(cells)
        ]

    @cached_property
    def _values(self) -> dict[int, list[float]]:
        return {}

    def values(self, column: int) -> list[float]:
        """A rough reading of a column, good enough to tell what it is. An empty cell is 0."""
        if column not in self._values:
            cells = self.cells(column)
            seen = decimal_marks(cells) or decimal_marks(cell for _, row in self.data for cell in row[:60])
            mark = self.mark or ("," if seen == {","} else ".")
            spelling = Spelling(mark, 100.0 if self.in_hundreds(column) else 1000.0)
            scale = 1000.0 if self.headings[column].in_kilometres and not self.has_plus(column) else 1.0
            self._values[column] = [(spelling.read(cell) or 0.0) * scale for cell in cells]
        return self._values[column]

    def in_hundreds(self, column: int) -> bool:
        """Whether the stations are spelled as 12+34.56."""
        digits = (re.search(r"\+ ?(\d+)", cell) for cell in self.cells(column) if has_plus(cell))
        return max((len(match[1]) for match in digits if match), default=0) == 2

    def counts_rows(self, column: int) -> bool:
        values = self.values(column)
        return len(values) > 2 and all(b - a == 1 for a, b in pairwise(values))

    def in_order(self, column: int) -> bool:
        steps = [b - a for a, b in pairwise(self.values(column))]
        return any(steps) and (min(steps) >= 0 or max(steps) <= 0)

    def unknown(self, used: list[int]) -> list[int]:
        """The other columns of numbers whose headings tell nothing, leaving out row numbers."""
        rest = (i for i in self.numeric if i not in used and not self.counts_rows(i))
        return [i for i in rest if self.headings[i].kinds <= {"layer", "route", "remark", "height"}]

    def has_plus(self, column: int) -> bool:
        return any(map(has_plus, self.cells(column)))

    def label(self, column: int) -> str:
        text = " ".join(self.headings[column].text.split())
        return f"'{text[:60]}'" if text else f"column {column + 1}"

    def listing(self) -> str:
        lines = []
        for i, title in enumerate(self.headings[:60]):
            examples = "  ".join([cell[:20] for cell in self.cells(i) if cell][:3])
            lines.append(f"\n  {i + 1}  {' '.join(title.text.split())[:60] or '(no heading)'}:  {examples}")
        return "".join(lines)


def find_layout(grid: Grid) -> Layout:
    sample = grid.sample()
    numbered = [
        i for i, (_, cells) in enumerate(sample) if count_numbers(cells) >= 2 and not is_comment(cells)
    ]
    if len(numbered) < 2:
        for line, cells in sample:
            require_values(grid, line, cells, range(len(cells)))
    if not numbered:
        raise InputError(
            "No row holds both a station and an elevation. "
            "Give LandXML, or a table with a column of each, separated by commas, semicolons, tabs or spaces."
        )
    # A title may hold numbers too, so a header that makes sense counts for more than the first numbers.
    known = (i for i, (_, cells) in enumerate(sample[:60]) if i < numbered[-1] and names_both(cells))
    header = next((i for i in known if sum(n < i for n in numbered) <= min(3, len(numbered) // 3)), -1)
    numbered = [i for i in numbered if i > header]
    while len(numbered) > 2 and _is_title(
        sample[numbered[0]][1], sample[numbered[1]][1], sample[numbered[2]][1]
    ):
        numbered.pop(0)
    # Some forms number their columns in a row under the headings.
    under = sample[numbered[0]]
    numbering = header >= 0 and len(numbered) > 1 and under[1] == [str(i + 1) for i in range(len(under[1]))]
    numbering = numbering and len(under[1]) > 2
    numbered = numbered[numbering:]
    data = [sample[i] for i in numbered if not EQUATION.search(" ".join(sample[i][1]))] or [
        sample[numbered[0]]
    ]
    while len(data) > 2 and is_zeros(data[-1][1]):
        data.pop()
    above = sample[: numbered[0]]
    widths = Counter(len(cells) for _, cells in data)
    line, titles = _header(grid, above, widths)
    width = max(len(titles), *widths) if not titles or grid.separator != "," else len(titles)
    titles += [""] * (width - len(titles))
    headings = tuple(map(heading, titles))
    if names_both(titles):
        # Grades and their lengths may stand on rows of their own, between the points.
        places = [i for i, title in enumerate(headings) if title.says("station", *_LEVELS)]
        places = [i for i in places if not headings[i].says("other")]
        data = [row for row in data if any(cell for i in places for cell in row[1][i : i + 1])] or data
    title = [row for row in above if row[0] != line]
    return Layout(
        headings,
        under[0] if numbering else line,
        data,
        _stated_unit(title) or _unit_in_a_column(headings, data),
        " ".join(cell for _, cells in title for cell in cells),
        grid.separator == " ",
    )


def require_values(grid: Grid, line: int, cells: list[str], columns: Iterable[int]) -> None:
    for column in columns:
        if cells[column : column + 1] == [NO_VALUE]:
            raise InputError(
                f"{grid.place(line, column)} holds a formula that was never calculated. "
                "Open the workbook in a spreadsheet program, and save it."
            )


def is_comment(cells: list[str]) -> bool:
    first = cells[0]
    return first.startswith(("#", "%", "//")) and not (is_error(first) or re.fullmatch(r"#\d+", first))


def is_zeros(cells: list[str]) -> bool:
    return not "".join(cells).strip("0.,+")


def _is_title(first: list[str], second: list[str], third: list[str]) -> bool:
    """Whether a row has words where the rows under it have their first number."""
    column = next(i for i, cell in enumerate(second) if is_number(cell))
    alike = column < len(third) and is_number(third[column])
    return alike and column < len(first) and first[column][:1].isalpha() and not is_number(first[column])


def names_both(cells: list[str]) -> bool:
    titles = [heading(cell) for cell in cells[:200]]
    stations = {i for i, title in enumerate(titles) if title.says("station")}
    levels = {i for i, title in enumerate(titles) if title.says(*_LEVELS)}
    return count_numbers(cells) == 0 and bool(stations and levels) and len(stations | levels) > 1


def _header(grid: Grid, above: list[Row], widths: Counter[int]) -> tuple[int, list[str]]:
    """The line that the header ends on and its headings, joined with any units written under them."""
    usual = widths.most_common(1)[0][0]
    rows = []
    for line, cells in above:
        if grid.separator == " ":
            cells = _spaced_headings(grid.line(line), {usual, max(widths)})
        if sum(any(map(str.isalpha, cell)) for cell in cells) >= 1 and len(cells) > 1:
            rows.append((line, [cells[0].lstrip("#%/ "), *cells[1:]]))
    known = [i for i, (_, cells) in enumerate(rows) if names_both(cells)]
    full = [i for i, (_, cells) in enumerate(rows) if len(cells) >= usual and not count_numbers(cells)]
    full = [i for i in full if not _only_units(rows[i][1])] or full
    if not known and not full:
        return 0, []
    index = (known or full)[-1]
    line, titles = rows[index]
    after, under = rows[index + 1] if index + 1 < len(rows) else (0, [])
    if _only_units(under):
        pairs = zip_longest(titles, under[: max(len(titles), usual)], fillvalue="")
        return after, [f"{title} {unit}".strip() for title, unit in pairs]
    if after == line + 1 and _goes_on(under, titles, max(widths)):
        return after, _stacked(titles, under)
    if len(set(filter(None, titles))) < sum(map(bool, titles)) and index and rows[index - 1][0] == line - 1:
        # Headings that repeat are told apart by the row above: "Existing" and "Proposed" over "Level".
        return line, _stacked(rows[index - 1][1], titles)
    return line, titles


def _goes_on(cells: list[str], titles: list[str], width: int) -> bool:
    """Whether a row under the headings holds the rest of them: known words, or some where there were none."""
    filled = [heading(cell) for cell in cells if cell]
    if len(filled) < 2 or count_numbers(cells) or len(cells) > max(width, len(titles)):
        return False
    adds = any(cell and not title for title, cell in zip_longest(titles, cells))
    return adds or all(title.kinds or title.unit for title in filled)


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one. A merged cell holds its text in the first of the columns that it spans."""
    titles, span = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        span = (top or span) if bottom else ""
        titles.append(f"{top or span} {bottom}".strip())
    return titles


def _only_units(cells: list[str]) -> bool:
    return all(len(c.strip("()[] ")) <= 2 or (find_unit(c) and not heading(c).kinds) for c in cells) and any(
        map(find_unit, cells)
    )


def _spaced_headings(line: str, widths: set[int]) -> list[str]:
    """Headings hold spaces themselves, so only a split that gives one to each column is believed."""
    line = line.strip().lstrip("#%/ ")
    words = [word.strip('"') for word in re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?|\S+', line)]
    phrases: list[str] = []
    for word in words:
        last = heading(phrases[-1]) if phrases else None
        joins = last and last.says(*_QUALIFIERS) and not last.says("station", "elevation", "length")
        if joins or (last and word.islower() and find_unit(word) and not heading(word).kinds):
            phrases[-1] += f" {word}"
        else:
            phrases.append(word)
    return next(
        (split for split in (re.split(r"\s{2,}|\t", line), words, phrases) if len(split) in widths), []
    )


def _stated_unit(titles: list[Row]) -> Unit | None:
    """A unit that the lines above the table give for all of it, as in "Units: feet"."""
    text = "\n".join(" ".join(cells) for _, cells in titles)
    phrases = re.findall(r"(?:\bunits?\b\W+|\bin (?=us |feet|met)|[(\[])([a-z .]{1,16})", text, re.IGNORECASE)
    units = {unit for phrase in phrases if (unit := find_unit(phrase))}
    return min(units) if len(units) == 1 and min(units)[1] == 1 else None


def _unit_in_a_column(headings: tuple[Heading, ...], data: list[Row]) -> Unit | None:
    """The unit in a column headed "Unit", which all rows must agree on."""
    for i, title in enumerate(headings):
        if re.fullmatch(r"units?|unidad(es?)?|unit[eéà]s?|einheit|单位|単位", title.text, re.IGNORECASE):
            units = {unit for _, cells in data for cell in cells[i : i + 1] if (unit := find_unit(cell))}
            if len(units) > 1:
                raise InputError(f"The rows are in several units, by '{title.text}'. Put them all in one.")
            return next((unit for unit in units if unit[1] == 1), None)
    return None
