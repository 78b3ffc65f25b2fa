"""The cost of a road, measured at evenly spaced samples of the ground."""

from dataclasses import dataclass

import numpy as np

from roadeditor.model import Document, Ground
from roadeditor.model.values import Floats


@dataclass(frozen=True, eq=False)
class Samples:
    """Each sample stands for `weights` of road. In a gap its weight is zero.

    Lengths are in file units. Cost is in units that make a typical PVI's pull about 1.
    """

    stations: Floats
    ground: Floats
    weights: Floats
    width: float
    cut_slope: float
    fill_slope: float
    cut_price: float
    fill_price: float
    fill_factor: float

    def costs(self, depths: Floats) -> Floats:
        cut, fill = self._volumes(depths)
        return self.cut_price * cut + self.fill_price * fill

    def nets(self, depths: Floats) -> Floats:
        cut, fill = self._volumes(depths)
        return self.fill_factor * cut - fill

    def rates(self, depths: Floats, blur: float) -> tuple[Floats, Floats]:
        """How fast cut shrinks and fill grows as the road rises, with the corner at zero depth rounded."""
        filled = 0.5 + 0.5 * depths / np.hypot(depths, blur)
        return (
            self.weights * (self.width * (1 - filled) - 2 * self.cut_slope * np.minimum(depths, 0.0)),
            self.weights * (self.width * filled + 2 * self.fill_slope * np.maximum(depths, 0.0)),
        )

    def stiffness(self, depths: Floats, blur: float) -> Floats:
        """A second derivative of cost for the QP.

        Reweighted least squares would give |depth| the weight 1 / |depth|, which is safe and slow. A little
        over half of it still descends, in fewer steps.
        """
        corner = 0.6 * self.width * (self.cut_price + self.fill_price) / (2 * np.hypot(depths, blur))
        sides = np.where(depths < 0, self.cut_price * self.cut_slope, self.fill_price * self.fill_slope)
        return self.weights * (corner + 2 * sides)

    def _volumes(self, depths: Floats) -> tuple[Floats, Floats]:
        cut, fill = np.maximum(-depths, 0.0), np.maximum(depths, 0.0)
        return (
            self.weights * cut * (self.width + self.cut_slope * cut),
            self.weights * fill * (self.width + self.fill_slope * fill),
        )


def sample(document: Document, ground: Ground, count: int, unit_cost: float) -> Samples:
    """`count` samples along the initial profile. A cost of 1 is `unit_cost` of volume at the mean price."""
    start, end, section = document.design.start, document.design.end, document.section
    stations = start + (np.arange(count) + 0.5) * (end - start) / count
    elevations = ground.elevation_at(stations)
    price = unit_cost * (section.cut_price + section.fill_price) / 2
    return Samples(
        stations,
        np.nan_to_num(elevations),
        np.isfinite(elevations) * (end - start) / count,
        document.width,
        section.cut_slope,
        section.fill_slope,
        section.cut_price / price,
        section.fill_price / price,
        section.fill_factor,
    )
