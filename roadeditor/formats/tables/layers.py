"""Several lines in one table, told apart by a column: terrain and pipe, or one road and the next."""

from collections import Counter
from dataclasses import replace

import numpy as np

from roadeditor.formats.options import ChoiceNeeded, ReadOptions, find_name
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.layout import Layout
from roadeditor.model.values import Flags, Floats, Indices

ALL_LAYERS = "all"
_UNNAMED = "(blank)"
_MOST_UNHEADED = 8
# Two lines closer than this may be one, in metres or feet.
_APART = 0.3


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
    return 2 <= len(names) <= _MOST_UNHEADED and any(
        stands_apart(layout, columns, on_line & (cells == names[0]), on_line & (cells == name), least=2)
        for name in names[1:]
    )


def stands_apart(layout: Layout, columns: Columns, main: Flags, other: Flags, least: int) -> bool:
    """Whether at least `least` rows of `other` lie to one side of the line through the rows of `main`."""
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
    return bool(max(np.mean(misses > limit), np.mean(misses < -limit)) >= 0.75)


def group_rows(names: list[str], stations: Floats) -> dict[str, Indices]:
    """The rows of each layer. Names that only follow one another along one line make no layers."""
    steps = np.diff(stations)
    in_order = bool((steps >= 0).all() or (steps <= 0).all())
    filled = list(filter(None, names))
    # Merged cells leave a name on the first of its rows alone.
    carried = not in_order and bool(names[0]) and len(set(filled)) == len(filled)
    groups: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    name = _UNNAMED
    for i, cell in enumerate(names):
        name = spellings.setdefault(cell.casefold(), cell) or (name if carried else _UNNAMED)
        groups.setdefault(name, []).append(i)
    spans = np.array(sorted((stations[rows].min(), stations[rows].max()) for rows in groups.values()))
    if in_order and (spans[1:, 0] >= spans[:-1, 1]).all():
        groups = groups if len(groups) == 1 else {}
    return {name: np.array(rows) for name, rows in groups.items()}


def choose_layer(layers: list[str], label: str, options: ReadOptions) -> str:
    """The layer that is the ground, or ALL_LAYERS."""
    named = [*options.surfaces, *filter(None, [options.ground])]
    offered = [*layers, *[ALL_LAYERS] * (find_name(ALL_LAYERS, layers) is None)]
    found = {index for name in named if (index := find_name(name, offered)) is not None}
    if len(found) == 1:
        return offered[found.pop()]
    if len(layers) == 1 or named == ["none"]:
        return ALL_LAYERS
    missing = f" None is called '{named[0]}'." if named and not found else ""
    raise ChoiceNeeded(
        f"The rows lie on {len(layers)} layers, named in {label}, and one is to be the ground.{missing}",
        "surface",
        offered,
    )
