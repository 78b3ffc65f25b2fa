"""The upper part of a sheet: grid, ground, road and their labels."""

import math
from typing import TypeGuard

import numpy as np

from roadeditor.drawing import wording
from roadeditor.drawing.callouts import PITCH, Callout, fitting, spread
from roadeditor.drawing.page import CENTRE, RIGHT, SMALL, Page, Text
from roadeditor.drawing.paging import LEADER_ROOM, PADDING, Panel
from roadeditor.drawing.points import extent
from roadeditor.drawing.polylines import Polyline, between, clipped, with_crossings
from roadeditor.drawing.symbols import draw_symbol, draw_zigzag
from roadeditor.drawing.view import View
from roadeditor.model import Profile
from roadeditor.model.wording import fixed


class Plot:
    """After `draw`, `right` is the edge of the grid, and `left_out` counts the labels that had no room."""

    def __init__(self, page: Page, view: View) -> None:
        self._page, self._view = page, view
        # Left, low, right and high of each label and leader so far.
        self._taken: list[tuple[float, float, float, float]] = []
        wanted = view.paging.subject.callouts_from(view.start, view.end)
        start, end = extent(view.document)
        # Where there is no match line, labels may use the padding that its words would take.
        left = view.left - (PADDING - 1 if view.start == start else 0)
        right = view.right + (PADDING - 1 if view.end == end else 0)
        if sum(callout.breadth for callout in wanted) > right - left:
            # Some must go anyway, so the rest may as well stay above their stations.
            right = min(right, max(view.x(view.end) + PADDING - 1, left + 60))
        self._callouts = fitting(wanted, right - left)
        self._centres = spread(
            [view.x(c.station) for c in self._callouts], [c.breadth for c in self._callouts], left, right
        )
        self.left_out = len(wanted) - len(self._callouts)
        last_label = self._centres[-1] + self._callouts[-1].breadth / 2 if self._callouts else 0.0
        self.right = max(view.x(view.end) + PADDING, last_label + 1, view.left + 35)

    def draw(self) -> None:
        view = self._view
        self._draw_callouts()
        for panel in view.panels:
            self._draw_grid(panel)
            self._draw_lines(panel)
        self._draw_columns()
        self._page.box("AXES", view.left - PADDING, view.bottom, self.right, view.top)
        if view.document.profile:
            self._draw_grades(view.document.profile)
        check = view.paging.subject.check
        for finding in check.violations if check else ():
            if finding.start <= view.end and finding.end >= view.start:
                left, right = view.x(max(finding.start, view.start)), view.x(min(finding.end, view.end))
                draw_zigzag(self._page, left, right, view.bottom + 1)

    def _write_if_free(self, text: Text) -> bool:
        corners = text.corners()
        (left, low), (right, high) = corners.min(axis=0), corners.max(axis=0)
        if any(left < r and a < right and low < h and b < high for a, b, r, h in self._taken):
            return False
        self._taken.append((left, low, right, high))
        self._page.write(text, masked=text.layer != "GRADES")
        return True

    def _draw_callouts(self) -> None:
        """Labels that touch form a group on one base line, so that no leader crosses a label."""
        group: list[tuple[Callout, float]] = []
        for callout, x in zip(self._callouts, self._centres.tolist(), strict=True):
            if group and x - group[-1][1] > (callout.breadth + group[-1][0].breadth) / 2 + 0.01:
                self._draw_group(group)
                group = []
            group.append((callout, x))
        if group:
            self._draw_group(group)

    def _draw_group(self, group: list[tuple[Callout, float]]) -> None:
        page, view = self._page, self._view
        left, right = group[0][1] - group[0][0].breadth / 2, group[-1][1] + group[-1][0].breadth / 2
        tips = [view.y(callout.elevation, view.panel_at(callout.station)) for callout, _ in group]
        shown = [view.floor <= tip <= view.ceiling for tip in tips]
        highest = max(
            view.span(view.relief.everything, left - 1, right + 1)[1], view.floor, *np.compress(shown, tips)
        )
        knee, base = highest + 3, highest + LEADER_ROOM - 2
        for (callout, x), tip, visible in zip(group, tips, shown, strict=True):
            at = view.x(callout.station)
            if visible:
                draw_symbol(page, callout.layer, callout.symbol, at, tip)
            tip = tip + 0.8 if visible else highest
            page.line("LEADERS", (at, at, x, x), (tip, knee, base - 1.2, base - 0.4))
            self._taken.append((at - 0.3, tip - 2, at + 0.3, knee))
            for i, line in enumerate(callout.lines):
                across = x + PITCH * (i - (len(callout.lines) - 1) / 2)
                page.write(
                    Text(callout.layer, across, base, line, degrees=90, bold=callout.bold and not i),
                    masked=True,
                )
        self._taken.append((left, knee, right, base + max(callout.length for callout, _ in group)))

    def _draw_grid(self, panel: Panel) -> None:
        page, view, step = self._page, self._view, self._view.paging.elevation_step
        first = panel is view.panels[0]
        left = view.left - PADDING if first else view.x(panel.start)
        right = self.right if panel is view.panels[-1] else view.x(panel.end)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        datum = f"DATUM {fixed(panel.datum, max(decimals, 2))} {view.document.units.symbol}"
        self._write_if_free(Text("AXES", view.x(panel.start) + 1, view.bottom + 3.4, datum))
        if not first:
            page.line("AXES", left, (view.bottom, view.floor + 1))
            page.line("GRID", left, (view.bottom, view.top))
        for row in range(1, int((view.top - view.bottom - 1.5) / (step * view.paging.per_elevation)) + 1):
            elevation = panel.datum + row * step
            y = view.y(elevation, panel)
            page.line("GRID-MINOR" if round(elevation / step) % 5 else "GRID", (left, right), y)
            label = fixed(elevation, decimals)
            if first:
                page.write(Text("AXES", left - 1, y, label, align=RIGHT))
            else:
                text = Text("AXES", left + 0.8, y, label, size=2.0)
                low, high = view.span(view.relief.everything, left, left + 1 + text.width)
                if not low - 1.5 < y < high + 1.5:
                    self._write_if_free(text)

    def _draw_columns(self) -> None:
        """The upright grid lines, which stop short of a label that they would strike through."""
        view = self._view
        upright = [text for text in self._page.texts if text.degrees == 90]
        places = np.array([text.x for text in upright])
        for station in view.columns.tolist():
            x, count = view.x(station), view.document.stationing.displayed(station) / view.paging.station_step
            layer = "GRID-MINOR" if round(count) % 5 else "GRID"
            struck = [upright[i] for i in np.flatnonzero(np.abs(places - x) < 0.6 * SMALL)]
            if struck:
                self._page.line(layer, x, (view.bottom, min(text.y for text in struck) - 0.5))
                self._page.line(layer, x, (max(text.y + text.width for text in struck) + 0.5, view.top))
            else:
                self._page.line(layer, x, (view.bottom, view.top))

    def _on_paper(self, lines: list[Polyline], panel: Panel) -> list[Polyline]:
        parts = (between(x, y, panel.start, panel.end) for x, y in lines)
        return [(self._view.x(x), self._view.y(y, panel)) for x, y in parts if x.size > 1]

    def _constraint_lines(self) -> list[Polyline]:
        """Control ranges, and the edges of depth ranges."""
        held, relief = self._view.document.constraints, self._view.relief
        if not relief.road:
            return []
        lines = [
            (np.array([c.station, c.end]), np.full(2, c.elevation))
            for c in held.controls
            if c.end is not None
        ]

        def apart(edge: float | None) -> TypeGuard[float]:
            """An edge within 2 mm of the ground on paper would hide the road. The depth diagram has it."""
            paging = self._view.paging
            return edge is not None and not (
                paging.subject.materials and abs(edge) * paging.per_elevation < 2
            )

        for band in held.depths:
            for x, y in (between(*ground, band.start, band.end) for ground in relief.ground):
                lines += [(x, y + edge) for edge in (band.low, band.high) if apart(edge) and x.size]
        return lines

    def _draw_lines(self, panel: Panel) -> None:
        page, view, relief = self._page, self._view, self._view.relief
        grounds, roads = self._on_paper(relief.ground, panel), self._on_paper(relief.road, panel)
        for layer, lines in (
            ("GROUND", grounds),
            ("ROAD", roads),
            ("TANGENTS", self._on_paper(relief.tangents, panel)),
            ("CONSTRAINTS", self._on_paper(self._constraint_lines(), panel)),
        ):
            for line in lines:
                for x, y in clipped(*line, view.floor, view.ceiling):
                    page.line(layer, x, y)
        for road in roads:
            for ground in grounds:
                self._shade(ground, road)

    def _shade(self, ground: Polyline, road: Polyline) -> None:
        (x, y), (road_x, road_y) = ground, road
        extra = road_x[(road_x > x[0]) & (road_x < x[-1])]
        at = np.searchsorted(x, extra)
        x, y = np.insert(x, at, extra), np.insert(y, at, np.interp(extra, x, y))
        x, depth = with_crossings(
            x, np.clip(y, self._view.floor, self._view.ceiling) - np.interp(x, road_x, road_y), 0.0
        )
        level = np.interp(x, road_x, road_y)
        # Where an outline runs along the road, the road's own few points are enough.
        bends = np.isin(x, road_x)
        bends[[0, -1]] = True
        for layer, side in (("CUT", np.maximum(depth, 0)), ("FILL", np.minimum(depth, 0))):
            if side.any():
                kept = bends | (np.convolve(side != 0, (1, 1, 1))[1:-1] > 0)
                xs, ys = (
                    np.append(x[kept], x[bends][::-1]),
                    np.append((level + side)[kept], level[bends][::-1]),
                )
                self._page.line(layer, xs, ys, filled=True)

    def _draw_grades(self, profile: Profile) -> None:
        """Each grade beside its straight, where there is clear space. The grade band holds them all."""
        view, road = self._view, profile.road
        for panel in view.panels:
            for i in range(road.tangent_at(panel.start), road.tangent_at(panel.end) + 1):
                left, right = (
                    view.x(max(road.curve_ends[i], panel.start)),
                    view.x(min(road.curve_starts[i + 1], panel.end)),
                )
                if right - left > 12:
                    self._draw_grade(profile, i, panel, left, right)

    def _draw_grade(self, profile: Profile, i: int, panel: Panel, left: float, right: float) -> None:
        view, grade = self._view, float(profile.road.grades[i])
        angle = math.atan(grade * view.paging.per_elevation / view.paging.per_station)
        for lift in (SMALL, -SMALL, 2 * SMALL, -2 * SMALL):
            for share in (0.5, 0.35, 0.65, 0.2, 0.8):
                x = left + share * (right - left)
                y = view.y(profile.elevations[i] + grade * (view.station(x) - profile.stations[i]), panel)
                x, y = x - lift * math.sin(angle), y + lift * math.cos(angle)
                text = Text("GRADES", x, y, wording.grade(grade), align=CENTRE, degrees=math.degrees(angle))
                if self._clear_of_lines(text, left, right) and self._write_if_free(text):
                    return

    def _clear_of_lines(self, text: Text, left: float, right: float) -> bool:
        view, corners = self._view, text.corners()
        if corners[:, 0].min() < left or corners[:, 0].max() > right or corners[:, 1].min() < view.floor:
            return False
        for along in np.linspace(0, text.width, 7):
            x, y = text.point(along, 0)
            low, high = view.span(view.relief.terrain, x - 1, x + 1)
            if low - 1.4 < y < high + 1.4:
                return False
        return True
