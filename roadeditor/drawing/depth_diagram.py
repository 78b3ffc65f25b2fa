"""Road minus ground under a thin depth band, at a scale of its own on which millimetres show."""

import math

import numpy as np

from roadeditor.design.resurfacing.materials import Materials, depth_range, small_unit
from roadeditor.drawing.page import RIGHT, Page, Text
from roadeditor.drawing.polylines import Polyline, ground_lines, thinned, with_crossings
from roadeditor.drawing.view import View
from roadeditor.model.values import Floats
from roadeditor.model.wording import number, round_step

# In millimetres on the sheet: the space around the grid, the least between its lines, and a chord.
_SPACE, _LEAST_ROW, _CHORD = 2.0, 3.6, 0.4


def draw_depth_diagram(page: Page, view: View, found: Materials, low: float, top: float, edge: float) -> None:
    """From y = `low` to `top`, with its scale to the left of x = `edge`. Every sheet has the same scale."""
    document = view.document
    factor, (least, greatest) = small_unit(document)[0], depth_range(document, found)
    height, across = top - low - 2 * _SPACE, (view.left, view.x(view.end))
    step = round_step(factor * (greatest - least) * _LEAST_ROW / height)
    first, last = math.floor(factor * least / step + 0.01), math.ceil(factor * greatest / step - 0.01)

    def y(depths: Floats | float) -> Floats:
        return low + _SPACE + (np.multiply(depths, factor) / step - first) / (last - first) * height

    for count in range(first, last + 1):
        level = float(y(count * step / factor))
        page.line("GRID-MINOR" if count else "AXES", across, level)
        page.write(Text("BANDS", edge - 0.6, level, number(count * step), size=2.0, align=RIGHT))
    for station in view.columns.tolist():
        page.line("GRID-MINOR", view.x(station), (low + _SPACE, top - _SPACE))
    for stations, depths in _depth_lines(view, found):
        x, depths = with_crossings(view.x(stations), depths, 0.0)
        for layer, side in (("FILL", np.maximum(depths, 0)), ("CUT", np.minimum(depths, 0))):
            if side.any():
                page.line(layer, np.r_[x[0], x, x[-1]], y(np.r_[0, side, 0]), filled=True)
        page.line("DEPTHS", x, y(depths))
    for band in document.constraints.depths:
        start, end = max(band.start, view.start), min(band.end, view.end)
        for limit in (band.low, band.high):
            if start < end and limit is not None and first <= factor * limit / step <= last:
                page.line("CONSTRAINTS", (view.x(start), view.x(end)), y(limit))


def _depth_lines(view: View, found: Materials) -> list[Polyline]:
    document, chord, lines = view.document, _CHORD / view.paging.per_station, []
    for start, end in found.ranges:
        if max(start, view.start) < min(end, view.end):
            for t, z in ground_lines(document.ground, max(start, view.start), min(end, view.end)):
                more = np.setdiff1d(np.arange(t[0], t[-1], chord), t)
                at = t.searchsorted(more)
                t, z = np.insert(t, at, more), np.insert(z, at, np.interp(more, t, z))
                lines.append(thinned(t, document.design.road.elevation_at(t) - z, chord / 2))
    return lines
