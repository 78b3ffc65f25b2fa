"""The stations and elevations that the view must show for the road to be seen."""

import numpy as np

from roadeditor.gui.state import State
from roadeditor.model import Document, Profile

Range = tuple[float, float]
# The shares of the view's height that the legend and the grade band need.
_ABOVE, _BELOW = 0.12, 0.17
# Panning stops when the road fills only this share of the view's width.
_LEAST_SHOWN = 0.2


def station_range(document: Document) -> Range:
    """From the first to the last station of the ground and the design."""
    parts = [part for part in (document.ground, document.profile) if part]
    return min((p.start for p in parts), default=0.0), max((p.end for p in parts), default=1000.0)


def elevation_range(state: State, start: float, end: float) -> Range | None:
    """The lowest and highest of the ground and the roads between these stations, if there is any."""
    found: list[float] = []
    for part in (state.document.ground, state.document.profile, state.solved):
        if part and part.start <= end and part.end >= start:
            first, last = np.searchsorted(part.stations, (start, end))
            near = slice(max(first - 1, 0), last + 1)
            found += np.interp((start, end), part.stations[near], part.elevations[near]).tolist()
            if last > first:
                found += [part.elevations[first:last].min(), part.elevations[first:last].max()]
            if isinstance(part, Profile):
                # A curve leaves its tangents, and a close view may show no other part of the road.
                ends = np.clip((start, end), part.start, part.end)
                found += part.road.elevation_at(ends).tolist()
    return (float(min(found)), float(max(found))) if found else None


def containing(shown: Range, needed: Range) -> Range:
    """The elevations `shown`, moved and if need be widened as little as brings `needed` into view."""
    height = max(shown[1] - shown[0], (needed[1] - needed[0]) / (1 - _ABOVE - _BELOW))
    low = min(max(shown[0], needed[1] - (1 - _ABOVE) * height), needed[0] - _BELOW * height)
    return low, low + height


def on_the_road(shown: Range, road: Range) -> Range:
    """The stations `shown`, moved back if they have nearly left the road."""
    width = shown[1] - shown[0]
    least = min(_LEAST_SHOWN * width, road[1] - road[0])
    start = min(max(shown[0], road[0] + least - width), road[1] - least)
    return start, start + width
