"""The overlay and the milling of a road, and what every output says of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadeditor.design.earthwork.slices import Ranges
from roadeditor.design.earthwork.volumes import slice_road
from roadeditor.design.resurfacing.job import as_layer, is_resurfacing, nearest_depth, thin_ranges
from roadeditor.model import Document, Profile
from roadeditor.model.wording import listing, number

# The old road's grade at an end is measured over this many metres, which evens out a survey's noise.
_GRADE_BASE_METRES = 20.0
# A step lower than this many metres is no step.
_FLUSH_METRES = 0.0005
_LEAST_SPAN_METRES = 0.01


class End(NamedTuple):
    """At an end of the road: how far it lies above the old one, and the grades of the two."""

    station: float
    step: float
    grade: float
    old_grade: float


@dataclass(frozen=True)
class Materials:
    """Volumes in cubic file units, over `ranges`: the width times the depth, with no side slopes.

    `least` and `greatest` are the extremes of road minus ground. `ends` are those within the ranges.
    """

    overlay: float
    milling: float
    least: float
    greatest: float
    ranges: Ranges
    ends: tuple[End, ...]


def materials(document: Document, profile: Profile | None = None) -> Materials | None:
    """Of `profile`, or of the initial one. None unless a thin band lies over the road and the ground."""
    profile, ranges = profile or document.profile, thin_ranges(document)
    if not (profile and ranges and document.ground):
        return None
    if is_resurfacing(document):
        ranges = ((profile.start, profile.end),)
    edges = np.ravel(ranges)
    slices = slice_road(as_layer(document), profile, edges)
    assert slices
    middles = (slices.edges[:-1] + slices.edges[1:]) / 2
    inside = (edges.searchsorted(middles) % 2 == 1) & slices.grounded
    if not inside.any():
        return None
    # On each slice the depth is one parabola, whose extreme may lie between the slice's edges.
    first, last = slices.ahead[inside], slices.behind[inside]
    middle = profile.road.elevation_at(middles[inside]) - document.ground.elevation_at(middles[inside])
    bulge, rise = middle - (first + last) / 2, (last - first) / 4
    peaked = np.abs(bulge) > np.abs(rise)
    depths = np.concatenate((first, last, middle[peaked] + rise[peaked] ** 2 / bulge[peaked]))
    ends = (_end(document, profile, i) for i in (0, -1) if edges[i] == profile.stations[i])
    return Materials(
        float(slices.fill[inside].sum()),
        float(slices.cut[inside].sum()),
        float(depths.min()),
        float(depths.max()),
        ranges,
        tuple(end for end in ends if np.isfinite(end.step)),
    )


def small_unit(document: Document) -> tuple[float, str]:
    """The unit for a layer's depth: how many make one file unit, and its symbol."""
    return (1000.0, "mm") if document.units.metric else (12.0, "in")


def depth_range(document: Document, found: Materials) -> tuple[float, float]:
    """What a diagram should span: zero, the depths, and the limits that would not dwarf them."""
    low, high = min(found.least, 0.0), max(found.greatest, 0.0)
    high = max(high, low + _LEAST_SPAN_METRES / document.units.metres)
    limits = [limit for band in document.constraints.depths for limit in (band.low, band.high) if limit]
    near = [limit for limit in limits if abs(limit - (low + high) / 2) <= high - low]
    return min([low, *near]), max([high, *near])


def depth_words(document: Document, depth: float) -> str:
    factor, symbol = small_unit(document)
    return f"{number(round(factor * depth, 0 if document.units.metric else 2) + 0.0)} {symbol}"


def volume_words(document: Document, volume: float) -> str:
    shown = document.units.shown_volume(volume)
    return f"{shown:,.{0 if shown >= 100 else 1}f} {document.units.volume_symbol}"


def basis_note(document: Document, found: Materials) -> str:
    label = document.stationing.short
    where = listing([f"from {label(start)} to {label(end)}" for start, end in found.ranges])
    return (
        f"Overlay and milling are measured {where}, over a width of "
        f"{document.width:g} {document.units.symbol} with no side slopes. "
        f"Road minus ground runs from {depth_words(document, found.least)} "
        f"to {depth_words(document, found.greatest)}."
    )


def tie_in_notes(document: Document, found: Materials) -> list[str]:
    """How each end meets the old road, and what to do about a step that the band forces."""
    notes = []
    for end in found.ends:
        level = _step_words(document, end)
        old = f", against the old {100 * end.old_grade:+.2f} %" if np.isfinite(end.old_grade) else ""
        at = document.stationing.short(end.station)
        notes.append(f"At {at} the design {level}, at a grade of {100 * end.grade:+.2f} %{old}.")
    if any(nearest_depth(document, end.station) for end in found.ends):
        notes.append(
            "The band holds right to the end, so a step is left there for a ramp or a milled joint. "
            "To run down onto the old road instead, stop the band short of the end."
        )
    return notes


def step_notes(document: Document) -> list[str]:
    """A short sentence for each end of the design that a band keeps off the old road."""
    ends = (_end(document, document.design, i) for i in (0, -1) if document.ground)
    return [
        f"At {document.stationing.short(end.station)} it {_step_words(document, end)}, as the band asks."
        for end in ends
        if nearest_depth(document, end.station) and np.isfinite(end.step)
    ]


def _step_words(document: Document, end: End) -> str:
    if abs(end.step) * document.units.metres < _FLUSH_METRES:
        return "meets the old road"
    return f"lies {depth_words(document, abs(end.step))} {'above' if end.step > 0 else 'below'} the old road"


def _end(document: Document, profile: Profile, i: int) -> End:
    assert document.ground
    station, inward = float(profile.stations[i]), -1 if i else 1
    base = inward * min(_GRADE_BASE_METRES / document.units.metres, profile.end - profile.start)
    here, there = document.ground.elevation_at([station, station + base]).tolist()
    return End(
        station, profile.pvis[i].elevation - here, float(profile.road.grades[i]), (there - here) / base
    )
