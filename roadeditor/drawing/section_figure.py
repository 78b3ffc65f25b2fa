"""One cross section on its grid, with its figures."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadeditor.design.earthwork.shapes import CrossSection
from roadeditor.drawing.options import scale_text
from roadeditor.drawing.page import CENTRE, LEFT, RIGHT, Line, Page, Text
from roadeditor.model import Document
from roadeditor.model.values import Floats
from roadeditor.model.wording import fixed, number, round_step

# Room around the grid, in millimetres: elevations on the left, offsets below, and the heading above.
_LEFT, _RIGHT, _BELOW, _ABOVE = 11.0, 5.0, 8.0, 10.5
_GRID_STEP = 9.0
_LEAST_HALF_WIDTH = 40.0
# The ground runs on this far beyond each limit, under its label.
_BEYOND = 14.0
_LABEL_WIDTH = 8.0
_FIGURE_SIZE = 2.0


@dataclass(frozen=True)
class Figure:
    """`across` and `up` are the N of the scales 1:N. A `reduced` figure did not fit at its sheet's."""

    document: Document
    section: CrossSection
    across: float
    up: float
    reduced: bool = False

    @cached_property
    def _per_unit(self) -> Floats:
        return 1000 * self.document.units.metres / np.array([self.across, self.up])

    @cached_property
    def _steps(self) -> list[float]:
        return [round_step(_GRID_STEP / each) for each in self._per_unit]

    @cached_property
    def _ground(self) -> Floats:
        beyond, (left, right) = _BEYOND / self._per_unit[0], self.section.outline[[0, -1], 0]
        least, step = _LEAST_HALF_WIDTH / self._per_unit[0], self._steps[0]
        return self.section.ground_within(
            step * math.floor(min(left - beyond, -least) / step),
            step * math.ceil(max(right + beyond, least) / step),
        )

    @cached_property
    def _label_feet(self) -> Floats:
        """Above each limit, as far as clears the ground that rises beyond it."""
        toes, (x, z) = self.section.outline[[0, -1]], self._ground.T
        under = toes[:, :1] + np.outer((-1, 1), np.linspace(0, _LABEL_WIDTH, 5)) / self._per_unit[0]
        return np.column_stack((toes[:, 0], np.interp(under, x, z).max(axis=1)))

    @cached_property
    def _window(self) -> tuple[Floats, Floats]:
        """The offset and elevation of the grid's lower left corner, and of its upper right."""
        outline = np.vstack((self.section.outline, self._label_feet))
        room = np.array([_BEYOND, 5.5]) / self._per_unit
        least = np.array([[-_LEAST_HALF_WIDTH / self._per_unit[0], self.section.road]])
        points = np.vstack(
            (
                outline - room,
                outline + room,
                self.section.surface + room,
                least,
                least * (-1, 1),
                self._ground,
            )
        )
        steps = np.array(self._steps)
        return steps * np.floor(points.min(axis=0) / steps + 1e-9), steps * np.ceil(
            points.max(axis=0) / steps - 1e-9
        )

    @property
    def left(self) -> float:
        """Millimetres from the figure's left edge to the centreline. `right` is the rest."""
        return _LEFT - self._window[0][0] * self._per_unit[0]

    @property
    def right(self) -> float:
        return _RIGHT + self._window[1][0] * self._per_unit[0]

    @property
    def height(self) -> float:
        return _BELOW + _ABOVE + (self._window[1][1] - self._window[0][1]) * self._per_unit[1]

    def draw(self, page: Page, centre: float, top: float) -> None:
        """With the centreline at x = `centre`, and the heading under y = `top`."""
        section, (low, high) = self.section, self._window
        origin = np.array([centre, top - _ABOVE - high[1] * self._per_unit[1]])

        def placed(points: Floats) -> Floats:
            return origin + points * self._per_unit

        self._draw_grid(page, placed(low), placed(high))
        page.line("CENTRELINE", centre, (placed(low)[1], placed(high)[1]))
        for layer, polygons in ("CUT", section.cut_polygons), ("FILL", section.fill_polygons):
            for polygon in polygons:
                page.lines.append(Line(layer, placed(polygon), filled=True))
        page.line("GROUND", *placed(self._ground).T)
        page.line("FORMATION", *placed(section.outline).T)
        if self.document.section.pavement:
            edges = section.surface[[0, -1]] - (0, self.document.section.pavement)
            page.line("ROAD", *placed(np.vstack((edges[0], section.surface, edges[1]))).T)
        else:
            page.line("ROAD", *placed(section.surface).T)
        toes = section.outline[[0, -1]]
        for toe, foot, cut_off, side in zip(toes, self._label_feet, section.cut_off, (-1, 1), strict=True):
            x, y = placed(foot)
            layer, align = "VIOLATIONS" if cut_off else "LIMITS", RIGHT if side < 0 else LEFT
            page.line(layer, x, (placed(toe)[1], y + 4.2))
            words = "cut off" if cut_off else f"{fixed(abs(toe[0]), 2)} {'L' if side < 0 else 'R'}"
            for text, above in (words, 4.4), (fixed(toe[1], 2), 2.1):
                page.write(Text(layer, x + 0.7 * side, y + above, text, _FIGURE_SIZE, align), masked=True)
        self._draw_heading(page, placed(low)[0], placed(high)[0], top)

    def _draw_grid(self, page: Page, corner: Floats, far: Floats) -> None:
        low, high = self._window
        for axis, step in enumerate(self._steps):
            for value in step * np.arange(round(low[axis] / step), round(high[axis] / step) + 1):
                at = corner[axis] + (value - low[axis]) * self._per_unit[axis]
                if axis:
                    page.line("GRID-MINOR", (corner[0], far[0]), at)
                    page.write(Text("AXES", corner[0] - 1, at, number(value), _FIGURE_SIZE, RIGHT))
                else:
                    page.line("GRID-MINOR", at, (corner[1], far[1]))
                    page.write(Text("AXES", at, corner[1] - 2.2, number(value), _FIGURE_SIZE, CENTRE))
        page.box("GRID", corner[0], corner[1], far[0], far[1])

    def _draw_heading(self, page: Page, left: float, right: float, top: float) -> None:
        document, section, unit = self.document, self.section, self.document.units.symbol
        page.write(Text("TITLE", left, top - 3.6, document.stationing.label(section.station), 3.4, bold=True))
        areas = f"Cut {fixed(section.cut, 2)} {unit}²   Fill {fixed(section.fill, 2)} {unit}²"
        page.write(Text("TITLE", right, top - 3.6, areas, 2.6, RIGHT))
        levels = f"Road {fixed(section.road)}   Ground {fixed(section.centre)}"
        page.write(Text("TITLE", left, top - 7.8, levels))
        remarks = ["Level ground"] * section.level + [
            f"At {scale_text(self.across, document.units)}"
        ] * self.reduced
        page.write(Text("TITLE", right, top - 7.8, ", ".join(remarks), align=RIGHT, bold=self.reduced))
