"""Volumes in closed form, for a bare trapezoid on ground that is level across the road."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roadeditor.design.earthwork.slices import Slices
from roadeditor.model import Document, Ground
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

# This many ground points at a time stay in the processor's cache.
_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Stretches between `edges`. On each, depth = first + rise u + bow u (u − 1) for u from 0 to 1."""

    edges: Floats
    first: Floats
    rise: Floats
    bow: Floats
    grounded: Flags


def trapezoid_slices(document: Document, ground: Ground, road: Road, knots: Floats) -> Slices:
    """A slice between each two of the ground's points and `knots`, which must include the road's own."""
    parts = [
        (each.edges[:-1], each.grounded, each.first, each.first + each.rise, *_volumes(document, each))
        for each in _blocks(ground, road, knots)
    ]
    starts, grounded, ahead, behind, cut, fill = map(np.concatenate, zip(*parts, strict=True))
    return Slices(np.append(starts, knots[-1]), grounded, ahead, behind, cut, fill)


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
