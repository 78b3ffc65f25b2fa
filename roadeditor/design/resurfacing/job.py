"""Which depth bands ask for resurfacing, and how such a road meets the old one."""

from dataclasses import replace

import numpy as np

from roadeditor.design.earthwork.slices import Ranges
from roadeditor.design.earthwork.volumes import is_trapezoid
from roadeditor.model import Document

# A band is thin if it has a limit this near the ground. Any other is about earthwork, not a surface.
_THIN_METRES = 0.5
# A ramp onto the old road is at least this many times as long as it is high.
_STEEPEST_RAMP = 50.0


def thin_ranges(document: Document) -> Ranges:
    """The stretches of the road, in order and apart, that lie under a thin band."""
    line, thin = document.profile or document.ground, _THIN_METRES / document.units.metres
    if line is None or document.ground is None:
        return ()
    joined: list[tuple[float, float]] = []
    for band in sorted(document.constraints.depths, key=lambda band: band.start):
        start, end = max(band.start, line.start), min(band.end, line.end)
        if start < end and any(abs(limit) <= thin for limit in (band.low, band.high) if limit is not None):
            if joined and start <= joined[-1][1]:
                start, end = joined[-1][0], max(joined.pop()[1], end)
            joined.append((start, end))
    return tuple(joined)


def is_resurfacing(document: Document) -> bool:
    """Whether thin bands cover most of the road. The rest is then taken as its ramps onto the old one."""
    line, covered = document.profile or document.ground, sum(b - a for a, b in thin_ranges(document))
    return line is not None and 2 * covered >= line.end - line.start


def as_layer(document: Document) -> Document:
    """The document with a section that is only its width, so that fill is overlay and cut is milling."""
    section = replace(
        document.section,
        cut_slope=0.0,
        fill_slope=0.0,
        crossfall=0.0,
        pavement=0.0,
        ditch=None,
        level_ground=True,
    )
    return replace(document, section=section)


def as_costed(document: Document) -> Document:
    """The document whose earthwork a search should lower.

    A new surface follows the old one across the road, so a formation's shape must not steer it. Side slopes
    alone do not: over a thin layer they add little, and they matter if a band with one limit lets it grow.
    """
    return as_layer(document) if is_resurfacing(document) and not is_trapezoid(document) else document


def nearest_depth(document: Document, station: float, depth: float = 0.0) -> float:
    """The depth nearest this one that the bands allow at a station.

    A band that stops short of the station counts too, if it leaves no room for a ramp.
    """
    bands = [
        band
        for band in document.constraints.depths
        if max(band.start - station, station - band.end)
        <= _STEEPEST_RAMP * max(band.low or 0.0, -(band.high or 0.0), 0.0)
    ]
    low = max((band.low for band in bands if band.low is not None), default=-np.inf)
    high = min((band.high for band in bands if band.high is not None), default=np.inf)
    return min(max(depth, low), high)
