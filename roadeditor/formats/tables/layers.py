"""Several lines in one table, told apart by a column: terrain and pipe, or one road and the next."""

from collections import Counter
from dataclasses import replace

import numpy as np

from roadeditor.formats.options import ChoiceNeeded, ReadOptions, find_name
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.headings import SIDES, heading
from roadeditor.formats.tables.layout import Layout
from roadeditor.model.values import Flags, Floats, Indices

ALL_LAYERS = "all"
_UNNAMED = "(blank)"
_MOST_UNHEADED = 8
# Two lines closer than this may be one, in metres or feet.
_APART, _WELL_APART = 0.3, 1.0


def find_layer(layout: Layout, columns: Columns, design: bool) -> Columns:
    if "layer" in columns.stated:
        return columns
    free = [i for i in range(layout.width) if i not in columns.used and any(layout.cells(i))]
    headed = [i for i in free if layout.headings[i].says("layer", "route") and _holds_names(layout, i)]
    # The first rows of a long table may all be of one layer.
    headed.sort(key=lambda i: len(set(layout.cells(i))) == 1)
    # A design's words, such as crest and sag, part its PVIs without making two roads of them.
    found = [i for i in free if not design and _parts_the_rows(layout, columns, i)]
    return replace(columns, layer=next(iter([i for i in headed if i in found] + found + headed), None))


def _holds_names(layout: Layout, column: int) -> bool:
    """Words, or a few whole numbers. Under "Surface" or "Line" there may also be levels or row numbers."""
    if column not in layout.numeric:
        return True
    cells = layout.cells(column)
    return all(cell.isdecimal() for cell in cells if cell) and 2 * len(set(cells)) <= len(cells) + 1


def _parts_the_rows(layout: Layout, columns: Columns, column: int) -> bool:
    title, cells = layout.headings[column], np.array(layout.cells(column))
    if title.says("remark") or not _holds_names(layout, column):
        return False
    if column in layout.numeric and title.kinds - {"layer", "route", "other"}:
        return False
    # Across a section every code lies at its own level, so only the centreline can tell.
    on_line = np.ones(cells.size, dtype=bool)
    if columns.offset is not None:
        on_line = np.array([not set(cell) & set("123456789") for cell in layout.cells(columns.offset)])
    names = [name for name, _ in Counter(cells[on_line].tolist()).most_common()]
    if not 2 <= len(names) <= _MOST_UNHEADED:
        return False
    if columns.offset is None and {name.casefold() for name in names} - {""} <= SIDES.keys():
        return any(SIDES.get(name.casefold()) for name in names)
    # Where one name says "ground", any other that is well off it is likely not.
    grounds = [name for name in names if heading(name).says("ground")]
    main, trusted = (grounds or names)[0], len(grounds) == 1
    return any(
        stands_apart(
            layout, columns, on_line & (cells == main), on_line & (cells == name), 2 - trusted, trusted
        )
        for name in names
        if name != main
    )


def stands_apart(
    layout: Layout, columns: Columns, main: Flags, other: Flags, least: int, trusted: bool = False
) -> bool:
    """Whether at least `least` rows of `other` lie to one side of the line through the rows of `main`.

    The rougher that line, the further off they must be, unless it is `trusted` to be the whole ground.
    """
    stations, elevations = (np.array(layout.values(i)) for i in (columns.station, columns.elevation))
    known = np.isfinite(stations + elevations) & np.array(list(map(bool, layout.cells(columns.elevation))))
    t, first = np.unique(stations[main & known], return_index=True)
    z = elevations[main & known][first]
    if t.size < 2:
        return False
    other = other & known & (stations >= t[0]) & (stations <= t[-1])
    if other.sum() < least:
        return False
    misses = elevations[other] - np.interp(stations[other], t, z)
    if other.sum() > 2 and np.isin(stations[other], t).mean() > 0.5:
        return bool(np.median(np.abs(misses)) > 0.01)
    # How far the main line's own points lie from the chord between their neighbours.
    own = z[1:-1] - z[:-2] - (z[2:] - z[:-2]) * (t[1:-1] - t[:-2]) / (t[2:] - t[:-2])
    limit = max(_APART, 2 * float(np.median(np.abs(own))) if own.size else 0.0)
    limit = _WELL_APART if trusted else limit
    return bool(max(np.mean(misses > limit), np.mean(misses < -limit)) >= 0.75)


def in_order(stations: Floats) -> bool:
    steps = np.diff(stations)
    return bool((steps >= 0).all() or (steps <= 0).all())


def group_rows(names: list[str], stations: Floats) -> dict[str, Indices]:
    """The rows of each layer."""
    filled = list(filter(None, names))
    # Merged cells leave a name on the first of its rows alone.
    carried = not in_order(stations) and bool(names[0]) and len(set(filled)) == len(filled)
    groups: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    name = _UNNAMED
    for i, cell in enumerate(names):
        name = spellings.setdefault(" ".join(cell.casefold().split()).rstrip(".:"), cell.rstrip(".:")) or (
            name if carried else _UNNAMED
        )
        groups.setdefault(name, []).append(i)
    return {name: np.array(rows) for name, rows in groups.items()}


def follow_one_another(groups: dict[str, Indices], stations: Floats) -> bool:
    """Whether the layers are only stretches of one line, as of grass and then asphalt."""
    spans = np.array(sorted((stations[rows].min(), stations[rows].max()) for rows in groups.values()))
    return in_order(stations) and bool((spans[1:, 0] >= spans[:-1, 1]).all())


def choose_layer(layers: list[str], label: str, one_line: bool, options: ReadOptions) -> str:
    """The layer that is the ground, or ALL_LAYERS."""
    named = [*options.surfaces, *filter(None, [options.ground])]
    offered = [*layers, *[ALL_LAYERS] * (find_name(ALL_LAYERS, layers) is None)]
    found = {index for name in named if (index := find_name(name, offered)) is not None}
    if len(found) == 1:
        return offered[found.pop()]
    if one_line or named == ["none"]:
        return ALL_LAYERS
    missing = f" None is called '{named[0]}'." if named and not found else ""
    raise ChoiceNeeded(
        f"The rows lie on {len(layers)} layers, named in {label}, and one is to be the ground.{missing}",
        "surface",
        offered,
    )
