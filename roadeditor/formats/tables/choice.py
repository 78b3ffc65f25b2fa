"""What each column of a table holds, and how the user says so."""

import re
from dataclasses import dataclass, replace
from typing import NoReturn

from roadeditor.formats.options import ColumnsNeeded, find_name
from roadeditor.formats.tables.layout import Layout

# What a column of curves can hold. "kv" is a parabola's radius, and "in" and "out" are the lengths of an
# unsymmetrical curve's two sides.
CURVE_KINDS = ("length", "radius", "k", "kv", "in", "out")
# The columns that change what a row's station and elevation mean.
QUALIFIERS = ("plus", "offset", "layer")
_ROLE = re.compile(rf"({'|'.join(('station', 'elevation', *CURVE_KINDS, *QUALIFIERS))}) *= *(.+)", re.I)

# A column, and one of CURVE_KINDS. The kind is empty until it is known.
CurveColumn = tuple[int, str]


@dataclass(frozen=True)
class Columns:
    """Indices from 0. `plus` holds what follows the plus of each station, and `side` each offset's side.

    `marked` says that the rows call themselves PVIs. `stated` lists the QUALIFIERS that the user has settled.
    `guessed` says that the headings did not settle the matter alone, so the user should hear the choice.
    """

    station: int
    elevation: int
    curves: tuple[CurveColumn, ...] = ()
    plus: int | None = None
    offset: int | None = None
    side: int | None = None
    layer: int | None = None
    marked: bool = False
    guessed: bool = False
    stated: frozenset[str] = frozenset()
    warnings: tuple[str, ...] = ()

    @property
    def design(self) -> bool:
        return bool(self.curves) or self.marked

    @property
    def used(self) -> list[int]:
        """The station, the elevation, the curves, and then the rest."""
        rest = (i for i in (self.plus, self.offset, self.side, self.layer) if i is not None)
        return [self.station, self.elevation, *(i for i, _ in self.curves), *rest]

    def option(self, *more: str) -> str:
        """The option that names the station and the elevation, and then `more`."""
        return "--columns " + ",".join((str(self.station + 1), str(self.elevation + 1), *more))


def ask(layout: Layout, cause: str) -> NoReturn:
    advice = (
        "Name the columns with --columns STATION,ELEVATION[,LENGTH], by name or number. For others, add "
        "radius=, k=, in= and out=, plus=, offset= or layer=, each with its column:"
    )
    raise ColumnsNeeded(cause, advice + layout.listing())


def named_columns(layout: Layout, text: str) -> Columns:
    """The columns of "station,elevation[,curve[,curve]]", among which any word may be "role=column"."""
    words = [word.strip() for word in text.split(",")]
    roles = [(match[1].lower(), match[2]) for word in words if (match := _ROLE.fullmatch(word))]
    bare = [word for word in words if not _ROLE.fullmatch(word)]
    places = [role for role in ("station", "elevation", "") if role not in dict(roles)]
    if not all(words) or not len(places) - 1 <= len(bare) <= len(places) + 1:
        ask(layout, f"'{text}' should name a station, an elevation, and at most two columns of curves.")
    roles += zip([*places, ""], bare, strict=False)
    singles = [role for role, _ in roles if role not in ("", *CURVE_KINDS)]
    if len(set(singles)) < len(singles) or ("in" in dict(roles)) != ("out" in dict(roles)):
        ask(layout, f"'{text}' should name one column for each thing, and in= together with out=.")
    found = [(role, _find(layout, w)) for role, w in roles if role not in QUALIFIERS or w.lower() != "none"]
    if len({column for _, column in found}) < len(found):
        ask(layout, "The same column is named twice.")
    for role, column in found:
        needs_numbers = role in ("station", "elevation") or any(layout.cells(column))
        if needs_numbers and role not in ("layer", "offset") and column not in layout.numeric:
            ask(layout, f"There are no numbers in {layout.label(column)}.")
    by_role = dict(found)
    return replace(
        Columns(by_role["station"], by_role["elevation"]),
        curves=tuple((column, role) for role, column in found if role in ("", *CURVE_KINDS)),
        plus=by_role.get("plus"),
        offset=by_role.get("offset"),
        layer=by_role.get("layer"),
        stated=frozenset(role for role, _ in roles if role in QUALIFIERS),
    )


def _find(layout: Layout, word: str) -> int:
    if re.fullmatch(r"[0-9]{1,6}", word) and 1 <= int(word) <= layout.width:
        return int(word) - 1
    word = word.replace("（", "(").replace("）", ")").lstrip("#%")
    titles = [title.text.lstrip("#%") for title in layout.headings]
    without_units = [re.sub(r"[(\[].*", "", title) for title in titles]
    for names in (titles, without_units):
        index = find_name(word, names)
        if index is not None:
            if names.count(names[index]) > 1:
                ask(layout, f"Several columns are called '{word}'.")
            return index
    ask(layout, f"There is no column '{word}'.")
