"""Numbers and stations as people spell them. A whole column decides what a comma or a plus means."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from roadeditor.formats.options import ColumnsNeeded
from roadeditor.model.stationing import StationStyle

_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
_NUMBER = re.compile(rf"([-+]?) ?({_DIGITS})(e[-+]?\d+)? ?(m|km|cm|mm|ft|'|米)?", re.IGNORECASE | re.ASCII)
PREFIX = (
    r"(?:station|sta|st|chainage|chg|ch|p\.?k|pr|km|[a-z]{0,2}k|no|estaca|est|e|rd|пк|км|№|n°|nr|測点|측점)"
)
_PLUS = re.compile(rf"(-?) ?(?:{PREFIX}[.:]? ?)?(-?)(\d+) ?\+ ?(\d+)([.,]\d*)? ?m?", re.IGNORECASE)
# A kilometre prefix is left out: K12 could mean 12 km or 12 m.
_PREFIXED = re.compile(r"(?:station|sta|chainage|chg|ch)[.:]? ?(?=[-\d])", re.IGNORECASE)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"\d{1,3}(,\d{2,3})*,\d{3}(\.\d*)?|\d*(\.\d*)?"),
    ",": re.compile(r"\d{1,3}(\.\d{3})+(,\d*)?|\d*(,\d*)?"),
}
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity|∞|1\.#(inf|ind|qnan)\d*)", re.IGNORECASE)
# No double needs more characters, and longer text would only slow the patterns down.
_LONGEST = 400
PLAIN = re.compile(r"-?(\d+(\.\d+)?|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
# What a workbook's cell is given as when it holds a formula that was never calculated.
NO_VALUE = "#UNCALCULATED!"
_ERROR = re.compile(r"#(?:N/[ADV]|NV|[¡¿]?[^\W\d][\w/]*[!?]|Н/Д)")
MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_ADVICE = "Say which with --decimal point or --decimal comma."


def is_number(cell: str) -> bool:
    """Whether a cell holds a number or a station, in any spelling."""
    if len(cell) > _LONGEST:
        return False
    if match := _NUMBER.fullmatch(_bare(cell)):
        digits = _ungrouped(match[2])
        return any(pattern.fullmatch(digits) for pattern in _GROUPED.values())
    return bool(_PLUS.fullmatch(cell) or _NOT_FINITE.fullmatch(cell))


def is_error(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error, such as #REF!, in place of a number."""
    return cell[:1] == "#" and bool(_ERROR.fullmatch(cell))


def has_plus(cell: str) -> bool:
    return "+" in cell and bool(_PLUS.fullmatch(cell))


def cell_unit(cell: str) -> str | None:
    match = _NUMBER.fullmatch(cell)
    return match[4].lower() if match and match[4] else None


def _bare(cell: str) -> str:
    return _PREFIXED.sub("", cell, count=1) if cell[:1].isalpha() else cell


def _ungrouped(digits: str) -> str:
    return digits.replace(" ", "").replace("'", "").replace("’", "")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    marks = set()
    for cell in cells:
        if "," not in cell and ("." in marks or "." not in cell):
            continue
        if match := _NUMBER.fullmatch(_bare(cell)):
            if not _EITHER.fullmatch(match[2]) or match[3]:
                digits = _ungrouped(match[2])
                fits = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)]
                if len(fits) == 2:
                    fits = [mark for mark in fits if mark in digits]
                marks.update(fits)
        elif (match := _PLUS.fullmatch(cell)) and match[5]:
            marks.add(match[5][0])
    return marks


def choose_mark(cells: Sequence[str], elsewhere: set[str], largest: float = math.inf) -> str:
    """The decimal mark of a column, from its own cells or else from those `elsewhere` in the table.

    A column that would pass `largest` if its marks grouped thousands is not settled by the other columns.
    """
    own = decimal_marks(cells)
    if len(own) == 1:
        return own.pop()
    doubtful = [m[2] for c in cells if (m := _NUMBER.fullmatch(_bare(c))) and _EITHER.fullmatch(m[2])]
    if not doubtful:
        return "."
    used = {digits[-4] for digits in doubtful}
    if not own and len(used) == 1:
        if used == {"."} and "," not in elsewhere:
            return "."
        if len(elsewhere) == 1:
            (mark,) = elsewhere
            if mark in used or max(float(d[:-4]) for d in doubtful) * 1000 <= largest:
                return mark
    example = doubtful[0]
    raise ColumnsNeeded(
        f"'{example}' could be {example[:-4]}{example[-3:]} or {example[:-4]}.{example[-3:]}: "
        "the table does not show which decimal mark it uses.",
        _ADVICE,
    )


@dataclass(frozen=True)
class Spelling:
    """`plus` is the worth of one unit before a plus. A bare number counts `plain` for each of its own."""

    mark: str = "."
    plus: float = 1000.0
    plain: float = 1.0

    def read(self, cell: str) -> float | None:
        """The value, which may be NaN or infinite if the cell says so, or None for other text."""
        if self.mark == "." and cell[-1:].isdigit() and "_" not in cell:
            try:
                return float(cell) * self.plain
            except ValueError:
                pass
        if len(cell) > _LONGEST:
            return None
        if match := _NUMBER.fullmatch(_bare(cell)):
            digits = _ungrouped(match[2])
            # A cell that makes sense with only the other mark was typed by another hand.
            for mark in (self.mark, "," if self.mark == "." else "."):
                if _GROUPED[mark].fullmatch(digits):
                    plain = digits.replace("," if mark == "." else ".", "").replace(",", ".")
                    return float(match[1] + plain + (match[3] or "")) * self.plain
        elif match := _PLUS.fullmatch(cell):
            rest = match[4] + (match[5] or "").replace(",", ".")
            # One conversion from text gives the very number that the plain spelling would.
            whole = int(match[3][:30]) * self.plus + int(match[4][:30])
            value = (
                float(f"{whole:.0f}{rest[len(match[4]) :]}") if whole % 1 == 0 else whole + float(rest) % 1
            )
            return -value if match[1] or match[2] else value
        return math.nan if _NOT_FINITE.fullmatch(cell) else None


def choose_plus(cells: Sequence[str], stakes_likely: bool, feet: bool) -> tuple[float | None, str]:
    """What a unit before the plus is worth, if the column has a plus at all, and any doubt about it."""
    matches = [m for cell in cells if "+" in cell and (m := _PLUS.fullmatch(cell))]
    advice = "Give --stakes if they count in twenties, or else --plus 100 or --plus 1000."
    if not matches:
        return None, ""
    example, digits = matches[-1][0], max(len(m[4]) for m in matches)
    # Japanese and Korean stakes are numbered so, and stand 20, 50 or 100 m apart.
    numbered = example[:2].lower() == "no"
    if digits == 3 and not numbered:
        return 1000.0, ""
    rests = [float(m[4] + (m[5] or "").replace(",", ".")) for m in matches]
    between = sum(rest > 0 for rest in rests)
    in_kilometres = any(re.match(r"-? ?(p\.?k|[a-z]{0,2}k)", m[0], re.IGNORECASE) for m in matches)
    # In hundreds, three stations in a row rarely all end under 20.
    like_stakes = max(rests) < 20 and not feet
    stakes_likely = stakes_likely or example[:1].lower() == "e"
    if digits != 2 or in_kilometres or numbered or (like_stakes and (stakes_likely or between >= 3)):
        raise ColumnsNeeded(
            f"Stations such as '{example}' could count in twenties, hundreds or thousands.", advice
        )
    doubt = f"Stations such as '{example}' were read in hundreds. For stakes of 20 m, give --stakes."
    return 100.0, doubt if like_stakes else ""


def style_of(plus: float | None) -> StationStyle | None:
    styles = {20.0: StationStyle.STAKES, 100.0: StationStyle.HUNDREDS, 1000.0: StationStyle.THOUSANDS}
    return styles.get(plus or 0.0)
