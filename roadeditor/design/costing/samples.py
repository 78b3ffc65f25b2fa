"""The cost of a road, measured at evenly spaced samples of the ground, and a quadratic model of it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadeditor.design.costing import kernels
from roadeditor.design.costing.layout import Layout
from roadeditor.design.earthwork import SectionAreas
from roadeditor.design.earthwork.volumes import is_trapezoid
from roadeditor.model import Document, Ground, InputError
from roadeditor.model.values import Floats, Indices

# A real section takes longer to measure, so its samples lie further apart.
_SPACING_METRES, _SECTION_SPACING_METRES = 8.0, 14.0
_PER_PVI, _FEWEST, _MOST = 16, 400, 200_000
# The cheapest elevation at a sample is looked for this many widths either side of the ground, by halving.
_SEARCHED_WIDTHS, _HALVINGS = 1.0, 14


class Measured(NamedTuple):
    """A layout's `road` at the samples, and the first six rows of `Areas` there.

    The samples from `firsts[2 i]` lie behind PVI i, and those from `firsts[2 i + 1]` ahead of it.
    """

    layout: Layout
    firsts: Indices
    road: Floats
    areas: Floats

    def by_pvi(self, values: Floats) -> Floats:
        """The sum of each PVI's samples."""
        totals = np.concatenate(([0.0], values.cumsum()))[self.firsts[::2]]
        return totals[1:] - totals[:-1]


class Model(NamedTuple):
    """The Hessian's band and the gradient of the cost, and the gradient of the net volume."""

    band: Floats
    gradient: Floats
    net_gradient: Floats


class Samples:
    """`count` samples along the initial profile. Each stands for `weights` of road, which is zero in a gap.

    Lengths are in file units. A cost of 1 is `unit_volume` at the mean price, which makes a typical PVI's
    pull about 1. The areas come from the section's geometry, at each elevation that is asked for.
    """

    def __init__(self, document: Document, ground: Ground, count: int, unit_volume: float) -> None:
        start, end, section = document.design.start, document.design.end, document.section
        self.stations = start + (np.arange(count) + 0.5) * (end - start) / count
        elevations = ground.elevation_at(self.stations)
        self.ground = np.nan_to_num(elevations)
        self.weights = np.isfinite(elevations) * (end - start) / count
        price = unit_volume * (section.cut_price + section.fill_price) / 2
        self.cut_price, self.fill_price = section.cut_price / price, section.fill_price / price
        self.width, self.fill_factor = document.width, section.fill_factor
        self._terms = np.array([self.width, self.cut_price, self.fill_price, self.fill_factor], dtype=float)
        self._shape = np.array([self.width, section.cut_slope, section.fill_slope], dtype=float)
        self.metre, self._pavement = 1 / document.units.metres, section.pavement
        self.sections = None if is_trapezoid(document) else SectionAreas(document, self.stations)

    def areas(self, road: Floats) -> Floats:
        """Rows of cut and fill, then of their first and their second derivatives in the road's elevation."""
        if self.sections:
            a = self.sections.at(road)
            return np.array((a.cut, a.fill, a.d_cut, a.d_fill, a.dd_cut, a.dd_fill))
        areas = np.empty((6, road.size))
        kernels.trapezoids(road, self.ground, self._shape, areas)
        return areas

    @cached_property
    def cheapest(self) -> Floats:
        """The elevation at which each sample alone would cost least. On a hillside it is not the ground."""
        if not self.sections:
            return self.ground
        step = _SEARCHED_WIDTHS * self.width / 2
        level = self.ground + self._pavement
        for _ in range(_HALVINGS):
            level = level - step * np.sign(self.priced(self.areas(level)[2:4]))
            step /= 2
        return level

    def priced(self, cut_and_fill: Floats) -> Floats:
        """The cost at each sample, of the first two rows of `areas` or of their derivatives."""
        return self.weights * (self.cut_price * cut_and_fill[0] + self.fill_price * cut_and_fill[1])

    def nets(self, areas: Floats) -> Floats:
        return self.weights * (self.fill_factor * areas[0] - areas[1])

    def measure(self, layout: Layout) -> Measured:
        firsts, road = np.empty(2 * layout.count + 1, dtype=np.int64), np.empty(self.stations.size)
        kernels.trace(layout.table, self.stations, firsts, road)
        return Measured(layout, firsts, road, self.areas(road))

    def model(self, measured: Measured, places: Indices, depth: int, blur: float, net_price: float) -> Model:
        """The cost plus `net_price` times the net volume, in the unknowns that have `places`."""
        layout, firsts, road, areas = measured
        by_sample = np.empty((3, road.size))
        kernels.model(
            firsts, road, self.cheapest, self.weights, areas, self._terms, blur, net_price, by_sample
        )
        size = int(places.max()) + 1
        band, pulls = np.zeros((size, depth)), np.zeros((2, size))
        kernels.gather(layout.table, self.stations, firsts, by_sample, places, band, pulls)
        return Model(band, pulls[0], pulls[1])


# The last samples made, with their ground and all else that they depend on.
_last: tuple[Ground, object, Samples] | None = None


def samples_for(document: Document, pvis: int) -> Samples:
    """Samples that suit a road of this many PVIs. The last are kept for the next frame of a drag."""
    global _last
    profile, ground, last = document.design, document.ground, _last
    assert ground is not None
    key = profile.start, profile.end, pvis, document.section, document.units
    if last and last[0] is ground and last[1] == key:
        return last[2]
    length = profile.end - profile.start
    spacing = _SPACING_METRES if is_trapezoid(document) else _SECTION_SPACING_METRES
    count = max(round(length * document.units.metres / spacing), _PER_PVI * pvis, _FEWEST)
    samples = Samples(document, ground, min(count, _MOST), document.width * length / (pvis - 1))
    if not samples.weights.any():
        raise InputError("The design does not lie over the ground, so it has no earthwork to optimise.")
    _last = ground, key, samples
    return samples
