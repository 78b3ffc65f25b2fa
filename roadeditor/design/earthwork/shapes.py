"""What a drawing shows of the earthwork: single cross sections, and the limits of cut and fill in plan."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.design.earthwork.areas import SectionAreas
from roadeditor.design.earthwork.end_areas import measuring_sections
from roadeditor.model import Document, Profile
from roadeditor.model.values import Flags, Floats

# The foot and the top of a vertical step are taken to be this far apart.
_STEP_WIDTH = 1e-9


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Lines and polygons are rows of offset and elevation, and lines run from left to right.

    `outline` is the formation with its ditches and slopes, and `surface` the finished road. `road` and
    `centre` are the road and the ground on the centreline. `cut_off` is for the left side and the right.
    """

    station: float
    road: float
    centre: float
    ground: Floats
    outline: Floats
    surface: Floats
    cut: float
    fill: float
    cut_polygons: list[Floats]
    fill_polygons: list[Floats]
    cut_off: tuple[bool, bool]
    level: bool

    def ground_within(self, left: float, right: float) -> Floats:
        """The ground between two offsets, or as much of that as is known."""
        if self.level:
            return np.array([[left, self.centre], [right, self.centre]])
        return _clipped(self.ground, max(left, self.ground[0, 0]), min(right, self.ground[-1, 0]))


@dataclass(frozen=True, eq=False)
class Limits:
    """Where the slopes end, with a row for the left and one for the right. Offsets are NaN without ground."""

    stations: Floats
    offsets: Floats
    in_cut: Flags
    cut_off: Flags


def cross_sections(document: Document, profile: Profile, stations: ArrayLike) -> list[CrossSection | None]:
    """The section at each station. None where there is no ground or no road."""
    prepared = SectionAreas(document, stations)
    road = profile.road.elevation_at(prepared.stations)
    areas, half = prepared.at(road), document.width / 2
    found: list[CrossSection | None] = [None] * road.size
    for i in np.flatnonzero(prepared.grounded & np.isfinite(road)).tolist():
        ground = np.column_stack(prepared.ground_line(i))
        left, right = (
            _side(document, road[i], abs(limit), in_cut)
            for limit, in_cut in zip(areas.limits[:, i], areas.in_cut[:, i], strict=True)
        )
        outline = np.vstack((left[:0:-1] * (-1, 1), right))
        # A vertical slope, and one that is cut off, end in a line straight to the ground.
        toes = np.column_stack((areas.limits[:, i], _elevations(ground, areas.limits[:, i])))
        edge = road[i] - document.section.crossfall * half
        found[i] = CrossSection(
            float(prepared.stations[i]),
            float(road[i]),
            float(prepared.centre[i]),
            ground,
            np.vstack((toes[0], outline, toes[1])),
            np.array([[-half, edge], [0.0, road[i]], [half, edge]]),
            float(areas.cut[i]),
            float(areas.fill[i]),
            *polygons_between(ground, outline),
            (bool(areas.cut_off[0, i]), bool(areas.cut_off[1, i])),
            bool(prepared.level[i]),
        )
    return found


def limits(document: Document, profile: Profile, most: int = 4000) -> Limits | None:
    """The limits of cut and fill, at no more than about `most` stations. None without ground."""
    if document.ground is None:
        return None
    (first, along, last), gaps = measuring_sections(document, document.ground, profile)
    stride = 1 + along.stations.size // most
    columns = []
    for part in first, along.take(np.s_[::stride]), last:
        areas = part.at(profile.road.elevation_at(part.stations))
        offsets = np.where(part.grounded, areas.limits, np.nan)
        columns.append((part.stations, offsets, areas.in_cut, areas.cut_off))
    stations, offsets, in_cut, cut_off = (
        np.concatenate(each, axis=-1) for each in zip(*columns, strict=True)
    )
    before_gap = np.append(first.stations, along.stations)[gaps]
    offsets[:, np.searchsorted(stations, before_gap, side="right") - 1] = np.nan
    return Limits(stations, offsets, in_cut, cut_off)


def polygons_between(ground: Floats, line: Floats) -> tuple[list[Floats], list[Floats]]:
    """The polygons of cut and of fill between the ground and a line, across the width of that line."""
    x = np.union1d(_apart(line), _apart(ground).clip(line[0, 0], line[-1, 0]))
    depths = _elevations(line, x) - _elevations(ground, x)
    depths[np.abs(depths) < 1e-9] = 0
    i = np.flatnonzero(depths[:-1] * depths[1:] < 0)
    x = np.insert(x, i + 1, x[i] + (x[i + 1] - x[i]) * depths[i] / (depths[i] - depths[i + 1]))
    depths = np.insert(depths, i + 1, 0.0)
    under = np.column_stack((x, _elevations(ground, x)))
    over = np.column_stack((x, under[:, 1] + depths))
    signs = np.sign(depths[:-1] + depths[1:])
    cut: list[Floats] = []
    fill: list[Floats] = []
    for first, last in pairwise(np.flatnonzero(np.diff(signs, prepend=2, append=2)).tolist()):
        if signs[first]:
            part = np.s_[first : last + 1]
            (fill if signs[first] > 0 else cut).append(
                np.vstack((over[part], under[part][::-1], over[first]))
            )
    return cut, fill


def _side(document: Document, road: float, limit: float, in_cut: bool) -> Floats:
    """Distances and elevations of one side's outline, from the centreline out to its limit."""
    section, half = document.section, document.width / 2
    steps = [(0.0, road - section.pavement), (half, -section.crossfall * half)]
    if section.ditch:
        width, depth = section.ditch
        steps.append((section.fill_slope * depth, -depth))
        steps += [(width, 0.0)] * bool(in_cut)
    points = np.cumsum(steps, axis=0)
    slope, beyond = -section.cut_slope if in_cut else section.fill_slope, limit - points[-1, 0]
    if slope and beyond > 0:
        return np.vstack((points, points[-1] + (beyond, -beyond / slope)))
    points[-1, 0] = min(points[-1, 0], limit)
    return points


def _apart(line: Floats) -> Floats:
    return line[:, 0] + _STEP_WIDTH * np.cumsum(np.diff(line[:, 0], prepend=-np.inf) <= 0)


def _elevations(line: Floats, offsets: Floats) -> Floats:
    """A line runs on level beyond its ends."""
    return np.interp(offsets, _apart(line), line[:, 1])


def _clipped(line: Floats, left: float, right: float) -> Floats:
    ends = np.column_stack(((left, right), _elevations(line, np.array([left, right]))))
    return np.vstack((ends[0], line[(line[:, 0] > left) & (line[:, 0] < right)], ends[1]))
