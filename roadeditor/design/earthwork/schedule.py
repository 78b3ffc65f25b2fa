"""Areas at chosen stations, and the volumes between them."""

from dataclasses import dataclass

import numpy as np

from roadeditor.design.earthwork.areas import SectionAreas
from roadeditor.design.earthwork.volumes import Quantities, slice_road, totals
from roadeditor.model import Document, InputError
from roadeditor.model.values import Flags, Floats


@dataclass(frozen=True, eq=False)
class StationAreas:
    """In square file units, and NaN where there is no ground or no road.

    `level` marks the stations measured on level ground, and `cut_off` those with a slope that is cut off.
    """

    cut: Floats
    fill: Floats
    level: Flags
    cut_off: Flags


@dataclass(frozen=True, eq=False)
class Schedule:
    """`cut` and `fill` are the volumes from the station before, and `mass` the net from the start."""

    stations: Floats
    areas: StationAreas
    cut: Floats
    fill: Floats
    mass: Floats
    totals: Quantities


def areas_at(document: Document, stations: Floats) -> StationAreas:
    """The areas of the initial profile."""
    found = StationAreas(*np.full((2, stations.size), np.nan), *np.zeros((2, stations.size), dtype=bool))
    if document.ground is None or document.profile is None:
        return found
    # In batches, since the ground across a million stations would fill the memory.
    for part in (np.s_[first : first + 10_000] for first in range(0, stations.size, 10_000)):
        prepared, road = (
            SectionAreas(document, stations[part]),
            document.design.road.elevation_at(stations[part]),
        )
        areas, known = prepared.at(road), prepared.grounded & np.isfinite(road)
        found.cut[part], found.fill[part] = np.where(known, (areas.cut, areas.fill), np.nan)
        found.level[part], found.cut_off[part] = prepared.level & known, areas.cut_off.any(axis=0)
    return found


def schedule(document: Document, stations: Floats) -> Schedule:
    """For sorted stations from the road's start to its end.

    The volumes come from all the sections between two stations, so they add up to the road's quantities.
    """
    slices = slice_road(document, document.design, stations)
    if slices is None:
        raise InputError(
            f"'{document.name}' has no ground to measure earthwork on. Add a terrain or a ground."
        )
    cut, fill = (
        np.interp(stations, slices.edges, np.append(0.0, np.cumsum(each)))
        for each in (slices.cut, slices.fill)
    )
    return Schedule(
        stations,
        areas_at(document, stations),
        np.diff(cut, prepend=0.0),
        np.diff(fill, prepend=0.0),
        document.section.fill_factor * cut - fill,
        totals(document, slices),
    )
