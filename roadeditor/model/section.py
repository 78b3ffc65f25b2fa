"""The cross-section and prices that earthwork is measured with."""

from dataclasses import dataclass

from roadeditor.model.values import require, require_percent


@dataclass(frozen=True)
class Section:
    """The road's shape across, with slopes as horizontal to 1 vertical.

    A `width` of None is the default for the document's units. Prices are for a cubic metre or a cubic yard.
    `fill_factor` is the fill that one unit of cut makes: under 1 it shrinks, over 1 it swells.
    The formation lies `pavement` below the finished road, and falls by `crossfall`, a fraction, to each edge.
    `ditch` is the width of its floor and its depth. `level_ground` sets aside any ground across the road.
    """

    width: float | None = None
    cut_slope: float = 2.0
    fill_slope: float = 2.0
    cut_price: float = 1.0
    fill_price: float = 1.0
    fill_factor: float = 1.0
    crossfall: float = 0.0
    pavement: float = 0.0
    ditch: tuple[float, float] | None = None
    level_ground: bool = False

    def __post_init__(self) -> None:
        require("The road's width", self.width, 0.1, 1000)
        require("The side slope in cut", self.cut_slope, 0, 100)
        require("The side slope in fill", self.fill_slope, 0, 100)
        require("The price of cut", self.cut_price, 0.001, 1e9)
        require("The price of fill", self.fill_price, 0.001, 1e9)
        require("The shrink or swell factor", self.fill_factor, 0.1, 10)
        require_percent("The crossfall", self.crossfall, -20, 20)
        require("The pavement's depth", self.pavement, 0, 20)
        for name, size in zip(("width", "depth"), self.ditch or (), strict=False):
            require(f"The ditch's {name}", size, 0, 100)
