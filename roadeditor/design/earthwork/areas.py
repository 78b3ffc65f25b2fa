"""Exact areas of cut and fill at given stations, for any elevations of the road."""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.model import Document, Ground, GroundSections, InputError
from roadeditor.model.ground_sections import reach
from roadeditor.model.values import Flags, Floats, Indices

# The first and last sections also stand for this much road beyond them, in metres.
_OVERHANG = 1.0
_NO_SECTIONS = GroundSections.from_points([0.0], [0.0], [0.0])


@dataclass(frozen=True, eq=False)
class Areas:
    """One value for each station, in square file units. All are zero where there is no ground or no road.

    `d_cut`, `d_fill`, `dd_cut` and `dd_fill` are the first and second derivatives in the road's elevation.
    The other fields have a row for the left side and one for the right. `limits` are the offsets at which the
    slopes end, and `in_cut` says which run up. One that is `cut_off` ends without having met known ground.
    """

    cut: Floats
    fill: Floats
    d_cut: Floats
    d_fill: Floats
    dd_cut: Floats
    dd_fill: Floats
    limits: Floats
    in_cut: Flags
    cut_off: Flags


class SectionAreas:
    """The ground across the road at some stations, made ready to be measured many times.

    `centre` is the ground on the centreline, and `grounded` says where there is any. `level` says where it is
    taken as level across. The first use compiles for a few seconds, so keep it off the window's thread.
    """

    def __init__(self, document: Document, stations: ArrayLike) -> None:
        from roadeditor.design.earthwork import kernels

        if document.ground is None:
            raise InputError(f"'{document.name}' has no ground to measure earthwork on.")
        self._document = document
        self.stations: Floats = np.array(stations, dtype=np.float64, ndmin=1)
        sections = document.ground_sections
        pairs, shares, shifts = _neighbours(
            document.ground, sections, self.stations, _OVERHANG / document.units.metres
        )
        self.grounded: Flags = np.isfinite(shifts)
        self.level: Flags = pairs[:, 0] < 0

        sections = sections or _NO_SECTIONS
        counts = np.diff(sections.starts)[pairs[~self.level]]
        room = int(counts[:, 0].sum() + counts[shares[~self.level] > 0, 1].sum()) + 4 * shares.size
        self._firsts = np.empty(2 * shares.size, dtype=np.intp)
        self._ends, self._x, self._z = np.empty(2 * shares.size), np.empty(room), np.empty(room)
        kernels.blend(
            *(sections.starts, sections.centres, sections.offsets, sections.elevations),
            *(pairs.ravel(), shares, shifts, reach(document.units)),
            *(self._firsts, self._ends, self._x, self._z),
        )
        self.centre: Floats = self._z[self._firsts[::2]]

    def at(self, elevations: ArrayLike) -> Areas:
        """The areas with the finished road at these elevations, one for each station."""
        from roadeditor.design.earthwork import kernels

        section = self._document.section
        levels = np.where(self.grounded, np.subtract(elevations, section.pavement), np.nan)
        if levels.shape != self.stations.shape:
            raise ValueError("There must be one elevation for each station.")
        out = np.zeros((12, levels.size))
        kernels.measure(
            *(self._firsts, self._ends, self._x, self._z, levels),
            *(self._document.width / 2, section.crossfall, section.cut_slope, section.fill_slope),
            *(section.ditch or (-1.0, 0.0)),
            out,
        )
        return Areas(out[0], out[1], out[2], out[3], out[4], out[5], out[6:8], out[8:10] > 0, out[10:] > 0)

    def take(self, indices: Indices | Flags | slice, document: Document | None = None) -> Self:
        """The same ground at some of the stations, under the section of `document` if one is given."""
        part = copy(self)
        part._document = document or self._document
        for name in ("stations", "grounded", "level", "centre"):
            setattr(part, name, getattr(self, name)[indices])
        part._firsts = self._firsts.reshape(-1, 2)[indices].ravel()
        part._ends = self._ends.reshape(-1, 2)[indices].ravel()
        return part

    def ground_line(self, i: int) -> tuple[Floats, Floats]:
        """The offsets and elevations of the ground at station i, as far as it is known."""
        from roadeditor.design.earthwork import kernels

        sides = []
        for first in self._firsts[2 * i : 2 * i + 2]:
            last = first
            while self._x[last + 1] < kernels.FAR:
                last += 1
            sides.append((self._x[first : last + 1], self._z[first : last + 1]))
        (left_x, left_z), (right_x, right_z) = sides
        return np.concatenate((-left_x[:0:-1], right_x)), np.concatenate((left_z[:0:-1], right_z))


def _neighbours(
    ground: Ground, sections: GroundSections | None, stations: Floats, overhang: float
) -> tuple[Indices, Floats, Floats]:
    """For each station: the two sections around it, its share of the way between them, and a shift.

    The shift follows the centreline's ground, which is often known more closely than the sections are spaced.
    Without sections the pair is -1 and the shift is the ground itself. Without ground the shift is NaN.
    """
    centre = ground.elevation_at(stations)
    if sections is None:
        return np.full((stations.size, 2), -1, dtype=np.intp), np.zeros(stations.size), centre
    t = sections.stations
    one = np.clip(np.searchsorted(t, stations, side="right") - 1, 0, t.size - 1)
    other = np.minimum(one + (stations > t[one]), t.size - 1)
    shares = np.divide(stations - t[one], t[other] - t[one], out=np.zeros(one.size), where=other > one)
    pairs = np.column_stack((one, other))
    under = ground.elevation_at(t[pairs])
    under = np.where(np.isnan(under), sections.elevations[sections.centres[pairs]], under)
    shifts = centre - under[:, 0] - shares * (under[:, 1] - under[:, 0])
    level = (stations < t[0] - overhang) | (stations > t[-1] + overhang) | np.isnan(centre)
    pairs[level] = -1
    return pairs, shares, np.where(level, centre, shifts)
