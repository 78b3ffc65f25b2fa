"""Cut, fill and mass haul of the finished road."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roadeditor.model import Document, Ground, Profile
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

SECTION_NOTE = (
    "Volumes take the ground as level across the road: area = depth × (width + side slope × depth)."
)

# A road that overhangs its ground by less than this does so by rounding in the file.
_LEAST_GAP = 0.005
_DIAGRAM_POINTS = 2000
# This many ground points at a time stay in the processor's cache.
_BLOCK = 8192

Gaps = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Quantities:
    """Volumes in cubic file units.

    `net` is the fill that the cut makes, less the fill needed: a surplus above zero, borrow below.
    `gaps` are the station ranges of the road that have no ground, and are left out.
    """

    cut: float
    fill: float
    net: float
    cost: float
    gaps: Gaps = ()


@dataclass(frozen=True, eq=False)
class MassHaul:
    """`depths` (road minus ground, NaN in a gap) and `mass` (the net volume so far) at `stations`.

    A station repeats at a step in the ground. At a balance point, the cut so far just makes the fill so far.
    """

    stations: Floats
    depths: Floats
    mass: Floats
    balance_points: Floats
    quantities: Quantities


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Stretches between `edges`. On each, depth = first + rise u + bow u (u − 1) for u from 0 to 1."""

    edges: Floats
    first: Floats
    rise: Floats
    bow: Floats
    grounded: Flags


def quantities(document: Document, profile: Profile | None = None) -> Quantities | None:
    """The earthwork of `profile`, or of the initial profile. None without ground or without a design."""
    profile = profile or document.profile
    if document.ground is None or profile is None:
        return None
    blocks = _blocks(document.ground, profile.road, profile.road.knots)
    parts = [(each.edges[:-1], each.grounded, *_volumes(document, each)) for each in blocks]
    starts, grounded, cuts, fills = map(np.concatenate, zip(*parts, strict=True))
    return _totals(document, np.append(starts, profile.end), grounded, cuts, fills)


def mass_haul(document: Document, profile: Profile | None = None) -> MassHaul | None:
    """Depth and net volume along the road. None without ground or without a design."""
    profile = profile or document.profile
    if document.ground is None or profile is None:
        return None
    knots = np.union1d(profile.road.knots, np.linspace(profile.start, profile.end, _DIAGRAM_POINTS))
    parts = [
        (each.edges[:-1], each.grounded, each.first, each.first + each.rise, *_volumes(document, each))
        for each in _blocks(document.ground, profile.road, knots)
    ]
    starts, grounded, ahead, behind, cut, fill = map(np.concatenate, zip(*parts, strict=True))
    edges = np.append(starts, profile.end)
    mass = np.concatenate(([0.0], np.cumsum(document.section.fill_factor * cut - fill)))
    ahead[~grounded] = behind[~grounded] = np.nan
    # An edge is listed twice only where the depth jumps: at a step, or at either side of a gap.
    listed = np.ones(2 * ahead.size, dtype=bool)
    listed[1:-1:2] = ~(np.abs(behind[:-1] - ahead[1:]) < 1e-6)
    return MassHaul(
        np.repeat(edges, 2)[1:-1][listed],
        np.column_stack((ahead, behind)).ravel()[listed],
        np.repeat(mass, 2)[1:-1][listed],
        _zero_crossings(edges, mass),
        _totals(document, edges, grounded, cut, fill),
    )


def _blocks(ground: Ground, road: Road, knots: Floats) -> Iterator[_Pieces]:
    inside = ground.stations[slice(*np.searchsorted(ground.stations, (knots[0], knots[-1])))]
    bounds = np.union1d(knots[[0, -1]], inside[_BLOCK::_BLOCK])
    knots = np.union1d(knots, bounds)
    for first, last in pairwise(np.searchsorted(knots, bounds).tolist()):
        yield _pieces(ground, road, knots[first : last + 1])


def _pieces(ground: Ground, road: Road, knots: Floats) -> _Pieces:
    t, z = ground.stations, ground.elevations
    low, high = np.searchsorted(t, (knots[0], knots[-1]))
    edges = np.insert(t[low:high], np.searchsorted(t[low:high], knots), knots)
    edges = edges[np.concatenate(([True], np.diff(edges) > 0))]
    starts, runs = edges[:-1], np.diff(edges)

    i = np.clip(low - 1 + np.searchsorted(t[low:high], starts, side="right"), 0, t.size - 2)
    grounded = (starts >= t[0]) & (starts < t[-1]) & ground.joined[i]
    slope = np.divide(z[i + 1] - z[i], t[i + 1] - t[i], out=np.zeros(i.size), where=grounded)

    on_road = road.elevation_at(edges)
    middle = road.elevation_at(starts + runs / 2)
    return _Pieces(
        edges,
        first=on_road[:-1] - z[i] - slope * (starts - t[i]),
        rise=np.diff(on_road) - slope * runs,
        bow=2 * (on_road[:-1] + on_road[1:] - 2 * middle),
        grounded=grounded,
    )


def _volumes(document: Document, pieces: _Pieces) -> tuple[Floats, Floats]:
    """Each piece's cut and fill, in closed form."""
    width, section = document.width, document.section

    def one_sided(first: Floats, rise: Floats, bow: Floats) -> tuple[Floats, Floats]:
        """The mean areas of cut and fill, where the depth keeps its sign."""
        mean = first + rise / 2 - bow / 6
        square = mean**2 + rise**2 / 12 + bow**2 / 180
        return (
            np.where(mean < 0, section.cut_slope * square - width * mean, 0.0),
            np.where(mean > 0, section.fill_slope * square + width * mean, 0.0),
        )

    first, rise, bow = pieces.first, pieces.rise, pieces.bow
    cut, fill = one_sided(first, rise, bow)

    mixed = np.flatnonzero(np.abs(first + rise / 2) < np.abs(rise) / 2 + np.abs(bow) / 4)
    a, b, c = bow[mixed], (rise - bow)[mixed], first[mixed]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # This form of the roots stays exact as the piece becomes straight.
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        roots = np.clip(np.nan_to_num(np.stack((q / a, c / q))), 0, 1)
    bounds = np.stack((np.zeros(a.size), roots.min(axis=0), roots.max(axis=0), np.ones(a.size)))
    depths, shares = (a * bounds + b) * bounds + c, np.diff(bounds, axis=0)
    part_cut, part_fill = one_sided(depths[:-1], np.diff(depths, axis=0), a * shares**2)
    cut[mixed], fill[mixed] = (shares * part_cut).sum(axis=0), (shares * part_fill).sum(axis=0)

    runs = np.diff(pieces.edges) * pieces.grounded
    return cut * runs, fill * runs


def _totals(document: Document, edges: Floats, grounded: Flags, cuts: Floats, fills: Floats) -> Quantities:
    section, cut, fill = document.section, float(cuts.sum()), float(fills.sum())
    changes = np.flatnonzero(np.diff(grounded, prepend=True, append=True))
    ranges = edges[changes].reshape(-1, 2).tolist()
    return Quantities(
        cut,
        fill,
        net=section.fill_factor * cut - fill,
        cost=document.units.shown_volume(section.cut_price * cut + section.fill_price * fill),
        gaps=tuple((start, end) for start, end in ranges if end - start >= _LEAST_GAP),
    )


def _zero_crossings(stations: Floats, mass: Floats) -> Floats:
    # A road that lies on the ground moves only rounding errors, which balance nothing.
    clear = np.flatnonzero(np.abs(mass) > 1e-6)
    i = clear[:-1][np.diff(np.sign(mass[clear])) != 0]
    share = np.minimum(mass[i] / (mass[i] - mass[i + 1]), 1)
    return stations[i] + share * (stations[i + 1] - stations[i])
