"""Which columns hold the station, the elevation and the curve. Where in doubt, the user is asked."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NoReturn

from roadeditor.formats.options import ColumnsNeeded, find_name
from roadeditor.formats.tables.cells import SAMPLE_ROWS
from roadeditor.formats.tables.layout import Layout


@dataclass(frozen=True)
class Columns:
    """Indices from 0. `curve` holds what `curve_kind` says: a "length", a "radius" or "k".

    `guessed` says that the headings did not settle the matter alone, so the user should hear the choice.
    """

    station: int
    elevation: int
    curve: int | None = None
    curve_kind: str = "length"
    guessed: bool = False

    @property
    def used(self) -> list[int]:
        return [self.station, self.elevation, *([] if self.curve is None else [self.curve])]


def ask(layout: Layout, cause: str) -> NoReturn:
    advice = "Name the columns with --columns STATION,ELEVATION[,LENGTH], by name or number:"
    raise ColumnsNeeded(cause, advice + layout.listing())


def named_columns(layout: Layout, text: str) -> Columns:
    words = [word.strip() for word in text.split(",")]
    if len(words) not in (2, 3) or not all(words):
        ask(layout, f"'{text}' should name two or three columns.")
    found = [_find(layout, word) for word in words]
    if len(set(found)) < len(found):
        ask(layout, "The same column is named twice.")
    for column in found[:2]:
        if column not in layout.numeric:
            ask(layout, f"There are no numbers in {layout.label(column)}.")
    if len(found) == 2:
        return Columns(found[0], found[1])
    if found[2] not in layout.numeric and any(layout.cells(found[2])):
        ask(layout, f"There are no numbers in {layout.label(found[2])}.")
    return Columns(found[0], found[1], found[2], _curve_kind(layout, found[2]))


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


def _curve_kind(layout: Layout, column: int) -> str:
    title = layout.headings[column]
    if title.says("length", "curve length"):
        return "length"
    return "radius" if title.says("radius") else "k" if title.says("k") else "length"


def guess_columns(layout: Layout, role: str | None) -> Columns:
    says = [title.says("station", "elevation", "ground", "design", "other") for title in layout.headings]
    columns = _by_heading(layout, role) if any(says) else _by_content(layout, role)
    stations = layout.values(columns.station)
    if len(stations) > 3 and 2 * len(set(stations)) <= len(stations):
        ask(layout, f"The stations in {layout.label(columns.station)} repeat in most rows.")
    return columns


def _saying(layout: Layout, *kinds: str, but: tuple[str, ...] = ()) -> list[int]:
    titles = layout.headings
    return [i for i in layout.numeric if titles[i].says(*kinds) and not titles[i].says("other", *but)]


def _prefer(layout: Layout, columns: list[int], kind: str) -> list[int]:
    return [i for i in columns if layout.headings[i].says(kind)] or columns


def _by_heading(layout: Layout, role: str | None) -> Columns:
    counters = [i for i in layout.numeric if _counts_rows(layout, i)]
    stations = _prefer(layout, _saying(layout, "station", but=("elevation",)), "pvi")
    if len(stations) > 1:
        stations = [i for i in stations if _in_order(layout.values(i))] or stations
        if all(layout.values(i) == layout.values(stations[0]) for i in stations):
            stations = stations[:1]
    levels = _saying(layout, "elevation", "ground", "design", but=("length", "radius", "k", "curve length"))
    levels = [
        i for i in levels if layout.headings[i].says("elevation") or i not in _saying(layout, "station")
    ]
    sure = len(stations) == 1 and len(levels) == 1
    if not levels and len([i for i in layout.numeric if i not in counters and i not in stations]) == 1:
        levels = [i for i in _saying(layout, "height") if i not in stations]
        sure = len(stations) == 1 and bool(levels)
    levels = levels or [i for i in _saying(layout, "pvi") if i not in stations + counters]
    rest = [i for i in layout.numeric if i not in stations + levels and not layout.headings[i].says("other")]
    # Rows are numbered in the first column, and from 1.
    rest = [
        i
        for i in rest
        if i not in counters or i != layout.numeric[0] or (len(rest) == 1 and layout.values(i)[0] != 1)
    ]
    if not stations:
        stations = [i for i in rest if layout.has_plus(i)] or (rest if len(rest) == 1 and levels else [])
    elif not levels and len(rest) == 1 and not layout.headings[rest[0]].says("length", "radius", "station"):
        levels = rest
    if len(stations) != 1:
        ask(layout, f"{'Several columns' if stations else 'No column'} could be told to hold the stations.")
    station = stations[0]
    curve = None if role == "ground" else _curve_column(layout, station, levels)
    if len(levels) > 1:
        levels = _among_levels(layout, levels, design=curve is not None or role == "design")
    if len(levels) != 1:
        ask(layout, f"{'Several columns hold' if levels else 'No heading names the'} elevations.")
    kind = "length" if curve is None else _curve_kind(layout, curve)
    unread = [i for i in layout.numeric if i not in (station, levels[0], curve, *counters)]
    unknown = [i for i in unread if not layout.headings[i].kinds]
    if station + 1 in unknown and (
        layout.headings[station].says("stake") or layout.headings[station + 1].text in ("+", "m")
    ):
        ask(
            layout, f"The stations may go on in {layout.label(station + 1)}. If so, join the two with a plus."
        )
    if role == "design" and curve is None and unknown:
        ask(layout, f"{layout.label(unknown[0]).capitalize()} may hold the curve lengths.")
    sure = sure and (kind == "length" or any(title.says("pvi", "curve") for title in layout.headings))
    return Columns(station, levels[0], curve, kind, guessed=not sure or bool(unknown))


def _among_levels(layout: Layout, levels: list[int], design: bool) -> list[int]:
    """Existing and proposed levels side by side are told apart. Anything else stays a question."""
    ground = [i for i in levels if layout.headings[i].says("ground")]
    proposed = [i for i in levels if layout.headings[i].says("design", "pvi") and i not in ground]
    if design:
        return _prefer(layout, [i for i in levels if i not in ground], "pvi") or levels
    return ground if len(ground) + len(proposed) == len(levels) and ground else levels


def _curve_column(layout: Layout, station: int, levels: list[int]) -> int | None:
    def headed(kind: str) -> list[int]:
        titles = enumerate(layout.headings)
        found = [i for i, title in titles if title.says(kind) and not title.says("other", "station", "part")]
        return [i for i in found if i not in (station, *levels)]

    # Under "Curve" alone there may be lengths, or just the curves' numbers.
    curves = [
        i for i in headed("curve") if layout.headings[i].kinds == {"curve"} and not _counts_rows(layout, i)
    ]
    lengths = headed("curve length") or [i for i in headed("length") or curves if i in layout.numeric]
    if len(lengths) > 1:
        ask(layout, "Several columns hold lengths.")
    candidates = lengths or [i for kind in ("radius", "k") for i in headed(kind) if i in layout.numeric]
    if not candidates:
        if parts := [i for i in _saying(layout, "part", but=("station", "elevation")) if i not in levels]:
            ask(
                layout,
                f"{layout.label(parts[0])} may hold half of each curve, but its whole length is needed.",
            )
        return None
    column = candidates[0]
    title = layout.headings[column]
    of_pvis = any(other.says("pvi") for other in layout.headings)
    if title.says("curve length") or ((of_pvis or title.says("curve")) and not lengths):
        return column
    # A bare "length" may be the distance between points, and a bare "R" a horizontal radius.
    stations, sizes = layout.values(station), layout.values(column)
    if not lengths:
        sizes = _implied_lengths(stations, layout.values(levels[0]), sizes) if len(levels) == 1 else []
        sizes = [size * (100 if _curve_kind(layout, column) == "k" else 1) for size in sizes]
    if not sizes or not _like_curve_lengths(stations, sizes):
        ask(layout, f"It is not clear whether {layout.label(column)} describes vertical curves.")
    return column


def _implied_lengths(stations: list[float], elevations: list[float], radii: list[float]) -> list[float]:
    """The curves that radii would give, if they stand as on PVIs: at most inner rows, and at neither end."""
    runs = [b - a for a, b in pairwise(stations)]
    if radii[0] or radii[-1] or 2 * sum(map(bool, radii)) <= len(radii) - 2 or not runs or not all(runs):
        return []
    grades = [(b - a) / run for (a, b), run in zip(pairwise(elevations), runs, strict=True)]
    changes = [abs(b - a) for a, b in pairwise(grades)]
    # A radius where the grade does not change is a horizontal one.
    if any(radius and change < 1e-5 for radius, change in zip(radii[1:-1], changes, strict=True)):
        return []
    return [0, *(abs(radius) * change for radius, change in zip(radii[1:-1], changes, strict=True)), 0]


def _by_content(layout: Layout, role: str | None) -> Columns:
    """With no heading to go by, only the two shapes that everyone means the same by are read."""
    numeric = layout.numeric
    while len(numeric) > 2 and not any(layout.values(numeric[-1])):
        numeric = numeric[:-1]
    spelled = [i for i in numeric if layout.has_plus(i)]
    if len(spelled) == 1:
        numeric = spelled + [
            i for i in numeric if i > spelled[0] or (i < spelled[0] and not _counts_rows(layout, i))
        ]
    titled = any(title.text for title in layout.headings)
    if len(numeric) == 2:
        stations, levels = map(layout.values, numeric)
        if layout.headings[numeric[0]].says("height"):
            ask(
                layout,
                f"The stations usually come first, but {layout.label(numeric[0])} may hold elevations.",
            )
        if not _in_order(stations) and _in_order(levels) and len(levels) > 4:
            ask(layout, f"The numbers in {layout.label(numeric[0])} are not in order, as stations are.")
        if len(levels) > 2 and min(map(abs, levels)) > 30_000:
            ask(layout, f"The numbers in {layout.label(numeric[1])} are too large for elevations.")
        return Columns(numeric[0], numeric[1], guessed=titled or len(layout.numeric) > 2)
    if len(numeric) == 3 and role != "ground":
        stations, lengths, cells = (
            layout.values(numeric[0]),
            layout.values(numeric[2]),
            layout.cells(numeric[2]),
        )
        # A full sample may stop short of the last row.
        bare_ends = not lengths[0] and (not lengths[-1] or len(lengths) > 0.9 * SAMPLE_ROWS)
        likely = _like_curve_lengths(stations, lengths) and not _counts_rows(layout, numeric[0])
        # Civil 3D's text leaves the ends without a third value, however badly its curves fit.
        civil_3d = bare_ends and not cells[0] and min(lengths) >= 0 and not titled
        if civil_3d or (likely and _in_order(stations) and (bare_ends or role == "design")):
            return Columns(numeric[0], numeric[1], numeric[2], guessed=not (civil_3d and likely))
    ask(layout, f"There are {len(layout.numeric)} columns of numbers, and no heading says which is which.")


def _counts_rows(layout: Layout, column: int) -> bool:
    values = layout.values(column)
    return len(values) > 2 and all(b - a == 1 for a, b in pairwise(values))


def _in_order(values: list[float]) -> bool:
    steps = [b - a for a, b in pairwise(values)]
    return any(steps) and (min(steps) >= 0 or max(steps) <= 0)


def _like_curve_lengths(stations: list[float], lengths: list[float]) -> bool:
    """Curve lengths mostly fit between their neighbours, and do not just repeat the spacing."""
    spacings = [abs(b - a) for a, b in pairwise(stations)]
    inner = list(zip(lengths[1:-1], spacings, spacings[1:], strict=False))
    if min(lengths) < 0:
        return False
    for side in (0, 1):
        if inner and (lengths[0] or lengths[-1]) and all(abs(row[0] - row[1 + side]) < 0.02 for row in inner):
            return False
    curves = [(length, min(before, after)) for length, before, after in inner if length]
    # Depths of cut and fill are also zero at the ends, but far smaller than any curve.
    return 2 * sum(room / 50 <= length <= 2 * room and length >= 5 for length, room in curves) >= len(curves)
