"""Volumes by end areas, between sections so close together that the method's own error is negligible."""

from functools import lru_cache

import numpy as np

from roadeditor.design.earthwork.areas import SectionAreas
from roadeditor.design.earthwork.slices import Slices
from roadeditor.model import Document, Ground, Profile, Section, Units
from roadeditor.model.ground_sections import spacing
from roadeditor.model.values import Flags, Floats

# The ground behind a vertical step is measured this far before it.
_BEFORE_STEP = 1e-5


def end_area_volumes(stations: Floats, areas: Floats) -> Floats:
    """The volume between each two stations: the mean of their areas, times the distance."""
    return np.diff(stations) * (areas[:-1] + areas[1:]) / 2


def section_slices(document: Document, ground: Ground, profile: Profile) -> Slices:
    parts, gap_ahead = measuring_sections(document, ground, profile)
    columns = []
    for part in parts:
        road = profile.road.elevation_at(part.stations)
        areas = part.at(road)
        columns.append(
            (part.stations, road - part.centre, areas.cut, areas.fill, part.level, areas.cut_off.any(axis=0))
        )
    edges, depths, cut, fill, level, cut_off = map(np.concatenate, zip(*columns, strict=True))
    grounded = np.isfinite(depths[:-1] + depths[1:]) & ~gap_ahead
    return Slices(
        edges,
        grounded,
        depths[:-1],
        depths[1:],
        end_area_volumes(edges, cut) * grounded,
        end_area_volumes(edges, fill) * grounded,
        level=grounded & (level[:-1] | level[1:]),
        cut_off=grounded & (cut_off[:-1] | cut_off[1:]),
    )


def measuring_sections(
    document: Document, ground: Ground, profile: Profile
) -> tuple[list[SectionAreas], Flags]:
    """The sections at the road's start, along it and at its end, and whether a gap lies between each two."""
    whole, gap_ahead = _along_ground(ground, document.units, document.section.level_ground)
    low = int(np.searchsorted(whole.stations, profile.start, side="right"))
    high = int(np.searchsorted(whole.stations, profile.end, side="left"))
    ends = SectionAreas(document, [profile.start, np.nextafter(profile.end, -np.inf)])
    ends.stations[1] = profile.end
    parts = [ends.take(np.s_[:1]), whole.take(np.s_[low:high], document), ends.take(np.s_[1:])]
    return parts, gap_ahead[low : high + 1]


@lru_cache(maxsize=2)
def _along_ground(ground: Ground, units: Units, level_ground: bool) -> tuple[SectionAreas, Flags]:
    """The sections of the whole ground, which outlast a drag, and the gaps before, between and after them."""
    document = Document(units=units, ground=ground, section=Section(level_ground=level_ground))
    t, step = ground.stations, spacing(ground.end - ground.start, units)
    infill = step * np.arange(np.ceil(ground.start / step), ground.end / step)
    if t.size <= 2 * infill.size:
        infill = np.union1d(infill, t)
    if sections := document.ground_sections:
        # Sections that were cut from terrain are close enough already, and truer than any between them.
        apart = np.diff(sections.stations, prepend=-np.inf, append=np.inf)
        infill = np.append(
            infill[apart[np.searchsorted(sections.stations, infill)] > 1.5 * step], sections.stations
        )
    gaps, steps = np.array(ground.gaps, dtype=np.intp), t[1:][np.diff(t) == 0]
    stations = np.concatenate((infill, t[[0, -1]], t[gaps], t[gaps + 1], steps, steps - _BEFORE_STEP))
    stations = np.unique(stations.clip(ground.start, ground.end))
    gap = np.isnan(ground.elevation_at((stations[:-1] + stations[1:]) / 2))
    return SectionAreas(document, stations), np.concatenate(([True], gap, [True]))
