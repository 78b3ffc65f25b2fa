"""The separate lists of points in one table: by rows that name them, or by a column of layers."""

from dataclasses import replace

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.options import ColumnsNeeded, ReadOptions, unique_name
from roadeditor.formats.tables.choice import Columns
from roadeditor.formats.tables.layers import choose_layer, follow_one_another, group_rows, in_order
from roadeditor.formats.tables.layout import Layout
from roadeditor.formats.tables.numbers import (
    Spelling,
)
from roadeditor.formats.tables.rows import Rows
from roadeditor.formats.tables.series import Series
from roadeditor.model import InputError
from roadeditor.model.stationing import StationEquation


def named_lists(whole: Series, rows: Rows, name: str, spelling: Spelling, scale: float) -> dict[str, Series]:
    """Rows of text part the table into lists only if it cannot be one road; else they are remarks."""
    equations = {
        index: (line, (spelling.read(back) or 0.0) * scale, (spelling.read(ahead) or 0.0) * scale)
        for index, (line, (back, ahead)) in rows.equations.items()
    }
    size = whole.stations.size
    road = _part(whole, 0, size, equations)
    starts = sorted({0, *(index for index in rows.names if index < size)})
    if len(starts) == 1 or in_order(road.stations):
        rows.skipped += [row for index, row in rows.names.items() if index]
        return {name: road}
    rows.skipped += [row for index, row in rows.names.items() if index == size]
    lists: dict[str, Series] = {}
    for start, end in zip(starts, [*starts[1:], size], strict=True):
        title = rows.names[start][1].lstrip("#%/ ") if start in rows.names else name
        lists[unique_name(title, set(lists))] = _part(whole, start, end, equations)
    return lists


def _part(whole: Series, start: int, end: int, equations: dict[int, tuple[int, float, float]]) -> Series:
    """Some of the rows, with the stations after each equation turned from labels into distances."""
    if (start, end) == (0, whole.stations.size) and not equations:
        return whole
    labels = whole.stations[start:end]
    stations, found, shift = labels.copy(), [], 0.0
    for index, (line, back, ahead) in sorted(equations.items()):
        if start < index < end:
            if not whole.stations[index - 1] <= back or not ahead <= whole.stations[index]:
                raise InputError(
                    f"Line {line}: the station equation {back:.10g} = {ahead:.10g} does not lie between "
                    "the rows around it. Write the back station first, then the ahead station."
                )
            found.append(StationEquation(back + shift, ahead))
            shift += back - ahead
            stations[index - start :] = labels[index - start :] + shift
    return replace(whole.only(np.arange(start, end)), stations=stations, equations=tuple(found))


def by_layer(
    lists: dict[str, Series],
    rows: Rows,
    layout: Layout,
    columns: Columns,
    design: bool,
    options: ReadOptions,
    job: Job,
) -> tuple[dict[str, Series], tuple[str, ...]]:
    """The lists once their layers are parted, and the layers that the ground was chosen from."""
    if columns.layer is None:
        return lists, ()
    names, label = dict(zip(rows.lines, rows.others[columns.layer], strict=True)), layout.label(columns.layer)
    groups = {
        title: group_rows([names[line] for line in series.lines.tolist()], series.stations)
        for title, series in lists.items()
        if series.lines.size
    }
    layers = tuple(dict.fromkeys(name for found in groups.values() for name in found))
    one_line = all(follow_one_another(found, lists[title].stations) for title, found in groups.items())
    if not (design or layout.headings[columns.layer].says("route")):
        layer = choose_layer(list(layers), label, one_line, options)
        if layer not in layers:
            if one_line and len(layers) > 1 and not options.surfaces:
                job.warn(
                    f"The {len(layers)} layers in {label} follow one another, and were read as one line."
                )
            return lists, layers
        if len(layers) > 1:
            left = ", ".join([f"'{name[:30]}'" for name in layers if name != layer][:10])
            job.warn(f"The ground is the layer '{layer}'. The rows of {left} were left out.")
        having = (title for title, found in groups.items() if layer in found)
        return {t: replace(lists[t].only(groups[t][layer]), layer=layer) for t in having}, layers
    if one_line:
        return lists, ()
    parted: dict[str, Series] = {}
    for title, found in groups.items():
        series = lists[title]
        if len(found) > 1 and in_order(series.stations) and "layer" not in columns.stated:
            sizes = [f"{kind}={i + 1}" for i, kind in columns.curves]
            several, one = (columns.option(*sizes, f"layer={word}") for word in (columns.layer + 1, "none"))
            raise ColumnsNeeded(
                f"The names in {label} may part the rows into several roads.",
                f"Give {several} if they do, or else {one}.",
            )
        for name, part in found.items():
            parted[unique_name(name, set(parted))] = series.only(part)
    return parted, ()
