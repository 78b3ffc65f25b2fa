"""The cross-section and prices that earthwork is measured with."""

from dataclasses import dataclass

from roadeditor.model.fields import Checked, Unit, declared
from roadeditor.model.settings import settings_group


@settings_group("section")
@dataclass(frozen=True)
class Section(Checked):
    """The road's shape across, with slopes as horizontal to 1 vertical.

    A `width` of None is the default for the document's units. Prices are for a cubic metre or a cubic yard.
    """

    width: float | None = declared(
        "Width",
        Unit.LENGTH,
        "The road's width at the top of a fill or the floor of a cut",
        0.1,
        1000,
        otherwise="10 m or 32 ft",
    )
    cut_slope: float = declared(
        "Cut slope",
        Unit.SLOPE,
        "The side slope in cut, horizontal to 1 vertical",
        0,
        100,
        default=2.0,
        step=0.5,
    )
    fill_slope: float = declared(
        "Fill slope",
        Unit.SLOPE,
        "The side slope in fill, horizontal to 1 vertical",
        0,
        100,
        default=2.0,
        step=0.5,
    )
    cut_price: float = declared(
        "Cut price", Unit.PRICE, "The price of a cubic metre or yard of cut", 0.001, 1e9, default=1.0
    )
    fill_price: float = declared(
        "Fill price", Unit.PRICE, "The price of a cubic metre or yard of fill", 0.001, 1e9, default=1.0
    )
    fill_factor: float = declared(
        "Fill factor",
        Unit.NUMBER,
        "The fill that one unit of cut makes: under 1 it shrinks, over 1 it swells",
        0.1,
        10,
        default=1.0,
        step=0.05,
    )
    crossfall: float = declared(
        "Crossfall",
        Unit.PERCENT,
        "The formation's fall from the centre to each edge",
        -20,
        20,
        default=0.0,
        step=0.5,
    )
    pavement: float = declared(
        "Pavement",
        Unit.LENGTH,
        "How far the formation lies below the finished road",
        0,
        20,
        default=0.0,
        step=0.1,
        metavar="DEPTH",
    )
    ditch: tuple[float, float] | None = declared(
        "Ditch",
        Unit.LENGTH,
        "The width of the ditch's floor, and its depth",
        0,
        100,
        parts=("width", "depth"),
        step=0.1,
    )
    level_ground: bool = declared(
        "Level ground",
        Unit.SWITCH,
        "Take the ground as level across the road, even where more is known",
        default=False,
    )
