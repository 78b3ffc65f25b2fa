"""Where stations and elevations fall on one sheet."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from roadeditor.drawing.paging import FOOTROOM, Paging, Panel, Relief
from roadeditor.drawing.points import round_stations
from roadeditor.drawing.polylines import Envelope
from roadeditor.model import Document
from roadeditor.model.values import Floats

Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True)
class View:
    """The first station is at x = `left`, and the grid runs from y = `bottom` to `top`.

    Labels may stand from `left` to `right`, which can lie beyond the last station.
    """

    paging: Paging
    relief: Relief
    panels: list[Panel]
    left: float
    right: float
    bottom: float
    top: float

    @property
    def document(self) -> Document:
        return self.paging.subject.document

    @property
    def start(self) -> float:
        return self.panels[0].start

    @property
    def end(self) -> float:
        return self.panels[-1].end

    @property
    def floor(self) -> float:
        """Lines stay above this, clear of the datum's label."""
        return self.bottom + FOOTROOM - 1

    @property
    def ceiling(self) -> float:
        """Lines stay below this, which leaves room for the labels."""
        return self.top - self.paging.subject.headroom + 1

    @cached_property
    def columns(self) -> Floats:
        """The round stations of the grid."""
        return round_stations(self.document.stationing, self.start, self.end, self.paging.station_step)

    def x(self, station: Number) -> Number:
        return self.left + (station - self.start) * self.paging.per_station

    def station(self, x: float) -> float:
        return self.start + (x - self.left) / self.paging.per_station

    def y(self, elevation: Number, panel: Panel) -> Number:
        return self.bottom + (elevation - panel.datum) * self.paging.per_elevation

    def panel_at(self, station: float) -> Panel:
        return next((panel for panel in self.panels if station < panel.end), self.panels[-1])

    def span(self, lines: Envelope, left: float, right: float) -> tuple[float, float]:
        """The lowest and highest y of these lines from x = `left` to `right`, as far as they are drawn."""
        low, high = np.inf, -np.inf
        for panel in self.panels:
            start, end = max(self.station(left), panel.start), min(self.station(right), panel.end)
            if start <= end:
                lowest, highest = lines.over(start, end)
                low, high = min(low, self.y(lowest, panel)), max(high, self.y(highest, panel))
        return max(low, self.floor), min(high, self.ceiling)
