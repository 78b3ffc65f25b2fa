"""The data bands under the plot."""

import numpy as np

from roadeditor.design.checker import Check
from roadeditor.design.resurfacing.job import is_resurfacing
from roadeditor.design.resurfacing.materials import small_unit
from roadeditor.drawing import lettering, wording
from roadeditor.drawing.callouts import PITCH, spread
from roadeditor.drawing.depth_diagram import draw_depth_diagram
from roadeditor.drawing.page import CENTRE, RIGHT, SMALL, Page, Text
from roadeditor.drawing.paging import HEADINGS_WIDTH, PADDING
from roadeditor.drawing.points import equations
from roadeditor.drawing.view import View
from roadeditor.model import Profile
from roadeditor.model.values import Floats
from roadeditor.model.wording import fixed

_HEADINGS = {
    "layer": ("DEPTH", "{small}"),
    "grade": ("GRADE", "length, {unit}"),
    "curve": ("VERTICAL CURVE",),
    "depth": ("CUT - / FILL +", "{unit}"),
    "road": ("FINISHED ROAD", "elevation, {unit}"),
    "ground": ("EXISTING GROUND", "elevation, {unit}"),
    "station": ("STATION", "{unit}"),
}


def draw_bands(page: Page, view: View, right: float) -> int:
    """Returns the number of grades that had no room."""
    document, left, top = view.document, view.left - PADDING, view.bottom
    stations = _stations(view)
    values = {"station": [document.stationing.label(station) for station in stations]}
    ground = document.ground.elevation_at(stations) if document.ground else np.full(stations.size, np.nan)
    road = (
        document.profile.road.elevation_at(stations) if document.profile else np.full(stations.size, np.nan)
    )
    for name, numbers in (("ground", ground), ("road", road), ("depth", road - ground)):
        values[name] = [fixed(value, signed=name == "depth") for value in numbers]

    left_out, symbols = 0, {"unit": document.units.symbol, "small": small_unit(document)[1]}
    for name, height in view.paging.subject.bands.items():
        low, middle = top - height, top - height / 2
        page.box("AXES", left - HEADINGS_WIDTH, low, right, top)
        page.line("AXES", left, (low, top))
        heading, *unit = _HEADINGS[name]
        if name == "depth" and is_resurfacing(document):
            heading = "MILL - / LAY +"
        x = left - HEADINGS_WIDTH + 1.2
        page.write(Text("BANDS", x, middle + (1.5 if unit else 0), heading, size=2.3, bold=True))
        for line in unit:
            page.write(Text("CAPTIONS", x, middle - 1.5, line.format(**symbols), size=2.2))
        if name in values:
            for x, value in zip(view.x(stations), values[name], strict=True):
                page.write(Text("BANDS", x, top - 1.3, value, align=RIGHT, degrees=90))
        elif name == "layer" and (found := view.paging.subject.materials):
            draw_depth_diagram(page, view, found, low, top, left)
        elif document.profile and name == "grade":
            left_out = _draw_grades(page, view, document.profile, low, top, right)
        elif check := view.paging.subject.check:
            _draw_curves(page, view, check, low, top)
        top = low
    return left_out


def _stations(view: View) -> Floats:
    """The ends, the equations and the round stations, as far as they leave each other room."""
    gap = (PITCH + 0.2) / view.paging.per_station
    inside = [station for station, _, _ in equations(view.document) if view.start < station < view.end]
    kept = np.array([view.end])
    for station in (view.start, *inside, *view.columns):
        if np.abs(kept - station).min() >= gap:
            kept = np.append(kept, station)
    return np.sort(kept)


def _draw_grades(page: Page, view: View, profile: Profile, low: float, top: float, right: float) -> int:
    road, middle = profile.road, (low + top) / 2
    tangents = range(road.tangent_at(view.start), road.tangent_at(view.end - 1e-6) + 1)
    cells = [
        (i, view.x(max(road.stations[i], view.start)), view.x(min(road.stations[i + 1], view.end)))
        for i in tangents
    ]
    first, last = view.left - PADDING + 0.5, right - 0.5

    def lines(i: int) -> tuple[str, str]:
        return wording.grade(road.grades[i]), fixed(road.stations[i + 1] - road.stations[i], 2)

    # A grade stands upright where its cell is narrow. Rather than stray from its cell, it is left out.
    labelled = list(cells)
    while True:
        widths = [max(lettering.width(line, SMALL) for line in lines(i)) + 1 for i, _, _ in labelled]
        breadths = [w if w <= b - a else PITCH + 0.2 for w, (_, a, b) in zip(widths, labelled, strict=True)]
        starts, ends = np.array(labelled)[:, 1:].T
        centres = spread(((starts + ends) / 2).tolist(), breadths, first, last)
        if sum(breadths) <= last - first and np.all((centres > starts - PITCH) & (centres < ends + PITCH)):
            break
        apart = np.diff(starts + ends)
        crowded = 1 + np.argsort(apart, kind="stable")[: 1 + len(labelled) // 20]
        dropped = set(crowded[crowded % 2 == crowded[0] % 2].tolist())
        labelled = [cell for j, cell in enumerate(labelled) if j not in dropped]
    for (i, a, b), x, width, breadth in zip(labelled, centres, widths, breadths, strict=True):
        grade, length = lines(i)
        if breadth == width:
            page.write(Text("GRADES", x, top - 2.2, grade, align=CENTRE))
            page.write(Text("CAPTIONS", x, low + 2.0, length, align=CENTRE))
            rise = np.sign(round(road.grades[i], 5)) * (top - low - 8) / 2
            page.line("GRADES", (a, b), (middle - rise, middle + rise))
        else:
            page.write(Text("GRADES", x, middle, grade, align=CENTRE, degrees=90))
    for i, a, b in cells:
        for station, x in ((road.stations[i], a), (road.stations[i + 1], b)):
            if view.start <= station <= view.end and (x == a or i == cells[-1][0]):
                if np.any(np.abs(centres - x) < np.array(breadths) / 2 - 0.3):
                    page.line("GRADES", x, (top, top - 0.8))
                else:
                    page.line("GRADES", x, (low, top))
    return len(cells) - len(labelled)


def _draw_curves(page: Page, view: View, check: Check, low: float, top: float) -> None:
    """A crest is a step up from the middle line and a sag a step down, with the size written inside."""
    profile = view.document.design
    road, middle = profile.road, (low + top) / 2
    reached = view.left
    for i in np.flatnonzero(
        (road.lengths > 0) & (road.curve_ends > view.start) & (road.curve_starts < view.end)
    ).tolist():
        left, right = view.x(max(road.curve_starts[i], view.start)), view.x(min(road.curve_ends[i], view.end))
        crest = road.grade_changes[i] < 0
        level = top - 1 if crest else low + 1
        if left > reached:
            page.line("CURVES", (reached, left), middle)
        page.line("CURVES", (left, right), level)
        for station, x in ((road.curve_starts[i], left), (road.curve_ends[i], right)):
            if view.start <= station <= view.end:
                page.line("CURVES", x, (middle, level))
        size, kind = wording.curve_size(profile, i, check), "CREST" if crest else "SAG"
        free = max(left, reached)
        for label in (f"{kind}  {size}", size, f"K {wording.k_value(profile, i, check)}"):
            if lettering.width(label, SMALL) + 1 < right - free:
                page.write(
                    Text("CURVES", (free + right) / 2, middle + (0.4 if crest else -0.4), label, align=CENTRE)
                )
                break
        reached = max(reached, right)
    if reached < view.x(view.end):
        page.line("CURVES", (reached, view.x(view.end)), middle)
