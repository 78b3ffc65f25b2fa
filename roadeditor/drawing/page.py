"""A page as plain lines and text, in millimetres from its lower left corner."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.drawing import lettering
from roadeditor.model.values import Floats

# The usual size of lettering.
SMALL = 2.4
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


class Pen(NamedTuple):
    colour: str
    width: float = 0.18
    dashes: tuple[float, ...] = ()


# In the order of painting. Lines differ in weight and dashes, so that a grey print loses nothing.
LAYERS = {
    "CUT": Pen("#fbe4d5"),
    "FILL": Pen("#dcebf7"),
    "SHADE": Pen("#ececec"),
    "GRID-MINOR": Pen("#d6d6d6", 0.09),
    "GRID": Pen("#a8a8a8", 0.13),
    "MASK": Pen("#ffffff"),
    "LEADERS": Pen("#444444", 0.13),
    "TANGENTS": Pen("#000000", 0.13, (1.0, 0.7)),
    "GROUND": Pen("#3d6b21", 0.25, (2.0, 0.8)),
    "CENTRELINE": Pen("#444444", 0.13, (4.0, 0.8, 0.5, 0.8)),
    "FORMATION": Pen("#000000", 0.25),
    "LIMITS": Pen("#000000", 0.13),
    "DEPTHS": Pen("#000000", 0.25),
    "ROAD": Pen("#000000", 0.55),
    "PVI": Pen("#000000"),
    "CURVES": Pen("#000000"),
    "GRADES": Pen("#000000"),
    "CONSTRAINTS": Pen("#1347a5", 0.3),
    "VIOLATIONS": Pen("#c00000", 0.35),
    "AXES": Pen("#000000", 0.25),
    "BANDS": Pen("#000000"),
    "MATCH-LINES": Pen("#000000", 0.45, (5.0, 1.0, 0.6, 1.0)),
    "TITLE": Pen("#000000"),
    "CAPTIONS": Pen("#555555"),
    "FRAME": Pen("#000000", 0.5),
}
# The legend's samples stay off the layers of the real lines, which CAD users select and measure.
LAYERS |= {f"LEGEND-{name}": LAYERS[name] for name in ("GROUND", "ROAD", "FORMATION", "CUT", "FILL")}


@dataclass(frozen=True, eq=False)
class Line:
    """A polyline through the rows of `points`, or the area inside it if `filled`."""

    layer: str
    points: Floats
    filled: bool = False


@dataclass(frozen=True)
class Text:
    """One line, whose mid-height passes through (x, y). `align` is the share of it that lies before there."""

    layer: str
    x: float
    y: float
    text: str
    size: float = SMALL
    align: float = LEFT
    degrees: float = 0.0
    bold: bool = False

    @property
    def width(self) -> float:
        return lettering.width(self.text, self.size, self.bold)

    def point(self, along: float, across: float) -> tuple[float, float]:
        """The place that is so far along the text from its start, and so far above its mid-height."""
        cos, sin = math.cos(math.radians(self.degrees)), math.sin(math.radians(self.degrees))
        along -= self.align * self.width
        return self.x + along * cos - across * sin, self.y + along * sin + across * cos

    def corners(self) -> Floats:
        half, width = 0.56 * self.size, self.width
        return np.array([self.point(*p) for p in ((0, -half), (width, -half), (width, half), (0, half))])


@dataclass
class Page:
    """`weight` multiplies the widths and dashes of its lines."""

    width: float
    height: float
    lines: list[Line] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    weight: float = 1.0

    def line(self, layer: str, xs: ArrayLike, ys: ArrayLike, filled: bool = False) -> None:
        """Either coordinate may be a single number."""
        points = np.column_stack(np.broadcast_arrays(np.asarray(xs, float), np.asarray(ys, float)))
        self.lines.append(Line(layer, points, filled))

    def box(
        self, layer: str, left: float, low: float, right: float, high: float, filled: bool = False
    ) -> None:
        self.line(layer, (left, right, right, left, left), (low, low, high, high, low), filled)

    def write(self, text: Text, masked: bool = False) -> None:
        """A masked text hides the grid behind it."""
        if text.text:
            self.texts.append(text)
            if masked:
                self.lines.append(Line("MASK", text.corners(), filled=True))

    def in_painting_order(self) -> list[Line]:
        order = {name: i for i, name in enumerate(LAYERS)}
        return sorted(self.lines, key=lambda line: (order[line.layer], line.filled))

    def enlarged(self, zoom: float) -> "Page":
        return Page(
            self.width * zoom,
            self.height * zoom,
            [replace(line, points=line.points * zoom) for line in self.lines],
            [replace(t, x=t.x * zoom, y=t.y * zoom, size=t.size * zoom) for t in self.texts],
            self.weight * zoom,
        )
