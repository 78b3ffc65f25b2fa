"""Which columns hold the station, the elevation and the curve. Where in doubt, the user is asked."""

import re
from dataclasses import replace

from roadeditor.formats.options import ColumnsNeeded, ReadOptions
from roadeditor.formats.tables.choice import Columns, ask, named_columns
from roadeditor.formats.tables.curve_columns import find_curves, has_curves, settle_curves, third_column
from roadeditor.formats.tables.curve_points import END, is_pvi_mark, label_of
from roadeditor.formats.tables.layers import find_layer
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import MARKS
from roadeditor.formats.tables.offsets import find_offset
from roadeditor.formats.tables.split_stations import find_plus, joined

# HintCAD's profile file has no headings. Its rows are a station, an elevation, a radius, and then others.
_HINTCAD = re.compile(r"HINTCAD.*ZDM", re.IGNORECASE)


def choose_columns(layout: Layout, options: ReadOptions) -> Columns:
    """The columns that the user named or that the table shows, with any that change their meaning."""
    role, named = options.role, bool(options.columns)
    layout = replace(layout, mark=MARKS.get(options.decimal or "", ""))
    titled = any(t.says("station", "elevation", "ground", "design", "other") for t in layout.headings)
    columns = first_columns(layout, options)
    if columns.plus is None and "plus" not in columns.stated and (named or titled):
        columns = replace(columns, plus=find_plus(layout, columns.station, columns.used))
    if columns.plus is not None:
        layout = joined(layout, columns.station, columns.plus)
    if role == "ground":
        columns = replace(columns, curves=())
    elif named or not titled:
        columns = settle_curves(layout, columns, "radius" * bool(_HINTCAD.search(layout.title)))
    else:
        columns = find_curves(layout, columns)
    if role is None and not columns.curves:
        columns = replace(columns, marked=_marked_as_pvis(layout, columns, named))
    design = columns.design or role == "design"
    if design and columns.offset is not None:
        ask(layout, "A design lies on the centreline, so it has no offsets.")
    columns = find_layer(layout, columns if design else find_offset(layout, columns), design)
    return columns if named else _with_doubts(layout, columns, role, titled)


def first_columns(layout: Layout, options: ReadOptions) -> Columns:
    """The station and the elevation, before any question about the other columns."""
    if options.columns:
        return named_columns(layout, options.columns)
    says = [title.says("station", "elevation", "ground", "design", "other") for title in layout.headings]
    return _by_heading(layout, options.role) if any(says) else _by_content(layout, options.role)


def _with_doubts(layout: Layout, columns: Columns, role: str | None, titled: bool) -> Columns:
    stations = layout.values(columns.station)
    explained = columns.offset is not None or columns.layer is not None
    if len(stations) > 3 and 2 * len(set(stations)) <= len(stations) and not explained:
        ask(layout, f"The stations in {layout.label(columns.station)} repeat in most rows.")
    unknown = layout.unknown(columns.used) if titled else []
    if role == "design" and not columns.curves and unknown:
        ask(layout, f"There may be curve lengths in {layout.label(unknown[0])}.")
    return replace(columns, guessed=columns.guessed or bool(unknown))


def _marked_as_pvis(layout: Layout, columns: Columns, named: bool) -> bool:
    """Whether the rows say that they are PVIs. If only some do, the others may be ground or road levels."""
    if layout.headings[columns.elevation].says("ground"):
        return False
    rows = [cells for _, cells in layout.data]
    marks = [any(map(is_pvi_mark, cells)) for cells in rows]
    if not any(marks):
        return False
    on_curves = any(label_of(cells) == END for cells in rows)
    if all(
        mark or (on_curves and label_of(cells)) for mark, cells in zip(marks[1:-1], rows[1:-1], strict=True)
    ):
        return True
    if named:
        return False
    raise ColumnsNeeded(
        f"Line {layout.data[marks.index(True)][0]} is marked as a PVI, but other rows are not.",
        f"Give {columns.option()} if the table is ground, or name the file with --design if all are PVIs.",
    )


def _saying(layout: Layout, *kinds: str, but: tuple[str, ...] = ()) -> list[int]:
    titles = layout.headings
    return [i for i in layout.numeric if titles[i].says(*kinds) and not titles[i].says("other", *but)]


def _prefer(layout: Layout, columns: list[int], kind: str) -> list[int]:
    return [i for i in columns if layout.headings[i].says(kind)] or columns


def _by_heading(layout: Layout, role: str | None) -> Columns:
    counters = [i for i in layout.numeric if layout.counts_rows(i)]
    stations = _prefer(layout, _saying(layout, "station", but=("elevation",)), "pvi")
    # "Station (km)" and "Station (m)", or a heading merged over both, may be the two parts of one station.
    plus = find_plus(layout, stations[0], []) if len(stations) in (1, 2) else None
    stations = [i for i in stations if i != plus]
    if len(stations) > 1:
        plus = None
        stations = [i for i in stations if layout.in_order(i)] or stations
        if all(layout.values(i) == layout.values(stations[0]) for i in stations):
            stations = stations[:1]
    levels = _saying(
        layout, "elevation", "ground", "design", but=("length", "radius", "k", "kv", "curve length")
    )
    levels = [
        i for i in levels if layout.headings[i].says("elevation") or i not in _saying(layout, "station")
    ]
    if not levels and [i for i in layout.numeric if i not in (*counters, *stations)] == [plus]:
        plus = None
    counters += [] if plus is None else [plus]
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
        if i != plus
        and (i not in counters or i != layout.numeric[0] or (len(rest) == 1 and layout.values(i)[0] != 1))
    ]
    if not stations:
        # Beside one coordinate, a column that no heading names is likely the other.
        lone = len(rest) == 1 and levels and sum(title.says("coordinate") for title in layout.headings) != 1
        stations = [i for i in rest if layout.has_plus(i)] or (rest if lone else [])
    elif not levels and len(rest) == 1 and not layout.headings[rest[0]].says("length", "radius", "station"):
        levels = rest
    if len(stations) != 1:
        ask(layout, f"{'Several columns' if stations else 'No column'} could be told to hold the stations.")
    station = stations[0]
    if len(levels) > 1:
        design = role == "design" or (role is None and has_curves(layout, [station, *levels]))
        levels = _among_levels(layout, levels, design)
    if len(levels) != 1:
        ask(layout, f"{'Several columns hold' if levels else 'No heading names the'} elevations.")
    return Columns(station, levels[0], plus=plus, guessed=not sure)


def _among_levels(layout: Layout, levels: list[int], design: bool) -> list[int]:
    """Existing and proposed levels side by side are told apart. Anything else stays a question."""
    ground = [i for i in levels if layout.headings[i].says("ground")]
    proposed = [i for i in levels if layout.headings[i].says("design", "pvi") and i not in ground]
    if design:
        return _prefer(layout, [i for i in levels if i not in ground], "pvi") or levels
    return ground if len(ground) + len(proposed) == len(levels) and ground else levels


def _by_content(layout: Layout, role: str | None) -> Columns:
    """With no heading to go by, only the two shapes that everyone means the same by are read."""
    numeric = layout.numeric
    if _HINTCAD.search(layout.title) and len(numeric) > 2:
        return Columns(numeric[0], numeric[1], ((numeric[2], "radius"),))
    while len(numeric) > 2 and not any(layout.values(numeric[-1])):
        numeric = numeric[:-1]
    spelled = [i for i in numeric if layout.has_plus(i)]
    if len(spelled) == 1:
        numeric = spelled + [
            i for i in numeric if i > spelled[0] or (i < spelled[0] and not layout.counts_rows(i))
        ]
    titled = any(title.text for title in layout.headings)
    if len(numeric) == 2:
        levels = layout.values(numeric[1])
        if layout.headings[numeric[0]].says("height"):
            ask(
                layout,
                f"The stations usually come first, but {layout.label(numeric[0])} may hold elevations.",
            )
        if not layout.in_order(numeric[0]) and layout.in_order(numeric[1]) and len(levels) > 4:
            ask(layout, f"The numbers in {layout.label(numeric[0])} are not in order, as stations are.")
        if len(levels) > 2 and min(map(abs, levels)) > 30_000:
            ask(layout, f"The numbers in {layout.label(numeric[1])} are too large for elevations.")
        return Columns(numeric[0], numeric[1], guessed=titled or len(layout.numeric) > 2)
    three = len(numeric) == 3 and role != "ground"
    found = third_column(layout, Columns(numeric[0], numeric[1]), numeric[2], role) if three else None
    if found is None:
        ask(
            layout, f"There are {len(layout.numeric)} columns of numbers, and no heading says which is which."
        )
    return found
