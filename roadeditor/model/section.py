"""The cross-section and prices that earthwork is measured with."""

from dataclasses import dataclass

from roadeditor.model.values import require


@dataclass(frozen=True)
class Section:
    """Level ground across: area = depth × (width + slope × depth), with slopes as horizontal to 1 vertical.

    A `width` of None is the default for the document's units. Prices are for a cubic metre or a cubic yard.
    `fill_factor` is the fill that one unit of cut makes: under 1 it shrinks, over 1 it swells.
    """

    width: float | None = None
    cut_slope: float = 2.0
    fill_slope: float = 2.0
    cut_price: float = 1.0
    fill_price: float = 1.0
    fill_factor: float = 1.0

    def __post_init__(self) -> None:
        require("The road's width", self.width, 0.1, 1000)
        require("The side slope in cut", self.cut_slope, 0, 100)
        require("The side slope in fill", self.fill_slope, 0, 100)
        require("The price of cut", self.cut_price, 0.001, 1e9)
        require("The price of fill", self.fill_price, 0.001, 1e9)
        require("The shrink or swell factor", self.fill_factor, 0.1, 10)
