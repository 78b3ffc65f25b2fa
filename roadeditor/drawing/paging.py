"""Which stations go on which sheet, at which scales, and above which datum."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from roadeditor.design.checker import Check, check
from roadeditor.design.resurfacing.materials import Materials, materials
from roadeditor.drawing import lettering, wording
from roadeditor.drawing.callouts import Callout, callouts
from roadeditor.drawing.options import PAPERS, SheetOptions, scale_text, usual_scales
from roadeditor.drawing.page import SMALL
from roadeditor.drawing.points import extent, round_stations
from roadeditor.drawing.polylines import Envelope, Polyline, between, ground_lines
from roadeditor.model import Document, InputError
from roadeditor.model.wording import fixed, round_step

MAX_SHEETS = 500

# Sizes on a sheet, in millimetres before `zoom` enlarges them for a large paper.
MARGIN = 8.0
BINDING = 14.0
TITLE_HEIGHT = 24.0
HEADINGS_WIDTH = 24.0
PADDING = 5.0
FOOTROOM = 6.0
LEADER_ROOM = 9.0
_LAYER_HEIGHT, _LOW_LAYER_HEIGHT = 30.0, 16.0
_LEAST_COLUMN = 6.5
_MOST_SPACE_BELOW = 45.0
_EXAGGERATIONS = (10, 5, 2, 1)


@dataclass(frozen=True)
class Subject:
    """A document, with what every sheet of it needs. `layer_height` is that of a depth diagram, or 0."""

    document: Document
    layer_height: float = _LAYER_HEIGHT

    @cached_property
    def check(self) -> Check | None:
        return check(self.document) if self.document.profile else None

    @cached_property
    def materials(self) -> Materials | None:
        return materials(self.document) if self.layer_height else None

    @cached_property
    def callouts(self) -> list[Callout]:
        return callouts(self.document, self.check)

    @cached_property
    def _callout_stations(self) -> list[float]:
        return [callout.station for callout in self.callouts]

    def callouts_from(self, start: float, end: float) -> list[Callout]:
        """A label on a match line belongs to the sheet ahead."""
        last = math.inf if end >= extent(self.document)[1] else end - 1e-4
        stations = self._callout_stations
        return self.callouts[bisect_left(stations, start - 1e-4) : bisect_left(stations, last)]

    @cached_property
    def headroom(self) -> float:
        return max((callout.length for callout in self.callouts), default=0.0) + LEADER_ROOM

    @cached_property
    def bands(self) -> dict[str, float]:
        """The height of each data band, from the top down."""
        document = self.document
        start, end = extent(document)
        places = [start, end, *(e.internal + d for e in document.stationing.equations for d in (-1e-3, 0))]
        stations = [document.stationing.label(min(max(place, start), end)) for place in places]
        levels = [line.elevations for line in (document.ground, document.profile) if line is not None]
        if document.profile:
            # Curves that overlap can bulge beyond every PVI.
            levels.append(document.profile.road.outline()[1])
        low, high = min(z.min() for z in levels), max(z.max() for z in levels)

        def height(*texts: str) -> float:
            return 2.5 + max(lettering.width(text, SMALL) for text in texts)

        level = height(fixed(low), fixed(high))
        bands: dict[str, float] = {"layer": self.layer_height} if self.materials else {}
        if document.profile:
            steepest = float(np.abs(document.profile.road.grades).max())
            bands |= {"grade": height(wording.grade(steepest)), "curve": 7.0}
            if document.ground:
                bands["depth"] = height(fixed(high - low, signed=True))
            bands["road"] = level
        if document.ground:
            bands["ground"] = level
        return bands | {"station": height(*stations)}


@dataclass(frozen=True)
class Panel:
    """A stretch of one sheet, whose grid starts at the elevation `datum`."""

    start: float
    end: float
    datum: float
    cropped: bool = False


@dataclass(frozen=True)
class Paging:
    subject: Subject
    paper: str
    horizontal: float
    vertical: float

    @property
    def zoom(self) -> float:
        """Large sheets are read from further off, or printed at half size, so their lettering grows."""
        width = PAPERS[self.paper][0]
        return 1.0 if width < 400 else 1.1 if width < 500 else 1.3 if width < 800 else 1.5

    @property
    def size(self) -> tuple[float, float]:
        width, height = PAPERS[self.paper]
        return width / self.zoom, height / self.zoom

    @property
    def per_station(self) -> float:
        return 1000 * self.subject.document.units.metres / self.horizontal / self.zoom

    @property
    def per_elevation(self) -> float:
        return self.per_station * self.horizontal / self.vertical

    @property
    def plot_width(self) -> float:
        return self.size[0] - BINDING - MARGIN - HEADINGS_WIDTH - 2 * PADDING - 4

    @property
    def plot_height(self) -> float:
        return self.size[1] - 2 * MARGIN - TITLE_HEIGHT - sum(self.subject.bands.values()) - 5

    @property
    def station_step(self) -> float:
        steps = (1, 2, 5) if self.subject.document.units.metric else (1, 2.5, 5)
        return round_step(_LEAST_COLUMN / self.per_station, steps)

    @property
    def elevation_step(self) -> float:
        return round_step(4.5 / self.per_elevation)

    @cached_property
    def stretches(self) -> list[tuple[float, float]]:
        """The first and last station of each sheet. Sheets meet at round stations."""
        document = self.subject.document
        start, end = extent(document)
        reach = self.plot_width / self.per_station
        edges = [start]
        while end - edges[-1] > reach:
            if len(edges) >= MAX_SHEETS:
                raise InputError(
                    f"At {scale_text(self.horizontal, document.units)} this road needs more than "
                    f"{MAX_SHEETS} {self.paper} sheets. Choose a smaller horizontal scale or a larger paper."
                )
            limit = edges[-1] + reach
            steps = (5 * self.station_step, self.station_step)
            choices = (
                round_stations(document.stationing, limit - 0.15 * reach, limit, step) for step in steps
            )
            edges.append(next((float(found[-1]) for found in choices if found.size), limit))
        return list(pairwise([*edges, end]))

    def crowding(self) -> float:
        """The share of its width that the labels of the fullest sheet need."""
        needs = (sum(c.breadth for c in self.subject.callouts_from(*stretch)) for stretch in self.stretches)
        return max(needs) / self.plot_width


class Relief:
    """The lines to draw at one horizontal scale, and how high and low they run."""

    def __init__(self, paging: Paging, resolution: float = 0.2) -> None:
        document = paging.subject.document
        start, end = extent(document)
        self.ground = ground_lines(document.ground, start, end, resolution / paging.per_station)
        self.road: list[Polyline] = []
        self.tangents: list[Polyline] = []
        controls = []
        if profile := document.profile:
            self.road, self.tangents = [profile.road.outline(65)], [(profile.stations, profile.elevations)]
            for control in document.constraints.controls:
                x, y = between(
                    np.array([control.station, control.last + 1e-3]),
                    np.full(2, control.elevation),
                    start,
                    end,
                )
                # A limit far from the road is not worth the height that it would take.
                if x.size and abs(profile.road.elevation_at(x[0]) - y[0]) * document.units.metres < 15:
                    controls.append((x, y))
        if not any(x[-1] > x[0] for x, _ in self.ground + self.road):
            raise InputError("There is nothing to draw: there is no design, and the ground is all gaps.")
        column = 0.5 / paging.per_station
        self.design = Envelope(self.road + self.tangents, start, end, column)
        self.terrain = Envelope(self.ground, start, end, column)
        self.everything = Envelope(self.ground + self.road + self.tangents + controls, start, end, column)


def horizontal_paging(subject: Subject, options: SheetOptions) -> Paging:
    """The sheets, with a vertical scale that is provisional unless the user gave it."""

    def at(scale: float) -> Paging:
        return Paging(subject, options.paper, scale, options.vertical_scale or scale / 10)

    if options.horizontal_scale:
        return at(options.horizontal_scale)
    start, end = extent(subject.document)
    scales = usual_scales(subject.document.units)
    choices = [at(scale) for scale in (*scales, *(factor * scales[-1] for factor in (2, 5, 10)))]
    if choices[0].zoom > 1.2:
        # The smallest usual scale would leave most of a large sheet's height empty.
        scales.pop()
    possible = [p for p in choices if (end - start) * p.per_station < 0.8 * MAX_SHEETS * p.plot_width]
    usual = [p for p in possible if p.horizontal in scales] or possible[:1] or choices[-1:]
    # From the fewest sheets, enlarge while labels are crowded, and then while that costs no sheet.
    best = usual.pop()
    while usual and (best.crowding() > 0.7 or len(usual[-1].stretches) <= len(best.stretches)):
        best = usual.pop()
    return best


def paged(subject: Subject, options: SheetOptions) -> tuple[Paging, Relief, list[list[Panel]]]:
    """The scales, the lines, and each sheet's panels."""
    if PAPERS[options.paper][1] < 250 and subject.materials and subject.layer_height > _LOW_LAYER_HEIGHT:
        subject = replace(subject, layer_height=_LOW_LAYER_HEIGHT)
    first = horizontal_paging(subject, options)
    stretches, relief = first.stretches, Relief(first)
    if options.vertical_scale:
        choices = [first]
    else:
        factors = _EXAGGERATIONS if subject.document.units.metric else (10, 5, 4, 2, 1)
        choices = [replace(first, vertical=first.horizontal / factor) for factor in factors]
    usable = []
    for paging in choices:
        sheets = [_panels(paging, relief, *stretch) for stretch in stretches]
        if all(sheets):
            panels = [panel for sheet in sheets for panel in sheet]
            cropped = sum(panel.end - panel.start for panel in panels if panel.cropped)
            steps = len(panels) - len(sheets)
            if not cropped and steps <= len(sheets) // 3:
                return paging, relief, sheets
            usable.append((cropped, paging, sheets))
    if not usable and subject.materials:
        # The depths are still in their band of figures.
        return paged(replace(subject, layer_height=0.0), options)
    if not usable:
        raise InputError(
            f"At a vertical scale of {scale_text(choices[-1].vertical, subject.document.units)} the road "
            f"climbs too fast for {options.paper} paper. Choose a smaller vertical scale or a larger paper."
        )
    _, paging, sheets = min(usable, key=lambda choice: choice[0])
    return paging, relief, sheets


def _panels(paging: Paging, relief: Relief, start: float, end: float) -> list[Panel]:
    """One panel, or several where the lines outgrow the height. Empty if the road itself cannot be shown."""
    step, foot = paging.elevation_step, FOOTROOM / paging.per_elevation
    height = (paging.plot_height - FOOTROOM - paging.subject.headroom) / paging.per_elevation
    bands = paging.subject.bands
    # A panel must be wide enough for the label of its datum, which is an elevation and a word.
    least = (14 + bands.get("road", bands.get("ground", 0.0))) / paging.per_station
    breaks = round_stations(paging.subject.document.stationing, start, end, paging.station_step).tolist()

    def fits(low: float, high: float) -> bool:
        return high - low <= height - step

    panels: list[Panel] = []
    while start < end:
        ends = [*(b for b in breaks if start + least <= b <= end - least), end]
        lines = relief.everything
        cropped = not fits(*lines.over(start, ends[0]))
        if cropped and relief.road:
            lines = relief.design
            if not fits(*lines.over(start, ends[0])):
                return []
        if cropped:
            # Go on only for as long as the ground could not be shown anyway.
            spans = pairwise(ends)
            ends = ends[
                : 1
                + next(
                    (i for i, (a, b) in enumerate(spans) if fits(*relief.everything.over(a, b))), len(ends)
                )
            ]
        stop = max((e for e in ends if fits(*lines.over(start, e))), default=ends[0])
        low, high = lines.over(start, stop)
        if low > high:
            low = high = panels[-1].datum + foot if panels else relief.everything.over(-1e9, 1e9)[0]
        below = min(max(height - step - (high - low), 0.0) / 2, _MOST_SPACE_BELOW / paging.per_elevation)
        panels.append(Panel(start, stop, step * math.floor((low - foot - below) / step), cropped))
        start = stop
    return panels
