"""The rules that hold along the whole road."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from roadeditor.model.fields import Checked, Unit, declared
from roadeditor.model.settings import settings_group
from roadeditor.model.standard import SHIPPED, Standard

# A grade change up to this size needs no curve, unless the standard says otherwise.
BARE_BREAK = 0.002

# The ranges that a zone shares with the road.
SPEEDS = 1, 500
MAX_GRADES = 0.01, 100
K_VALUES = 0.01, 100_000


T = TypeVar("T")


class Demands(NamedTuple, Generic[T]):
    """What a design speed asks of a curve. `min_curve` is a rule, and 0 where there is none."""

    speed: T
    k_crest: T
    k_sag: T
    min_curve: T
    advised_curve: T
    bare_break: T


@settings_group("criteria")
@dataclass(frozen=True)
class Criteria(Checked):
    """Grades are fractions. None means that the user has not said: `Document` supplies the default.

    `k_crest` and `k_sag` replace the standard's values at the design speed. A `standard` of None is AASHTO.
    """

    speed: float | None = declared(
        "Design speed",
        Unit.SPEED,
        "The design speed, which sets the least K of crests and sags",
        *SPEEDS,
        step=10,
        otherwise="the class's, else 80 km/h or 50 mph",
    )
    max_grade: float | None = declared(
        "Maximum grade",
        Unit.PERCENT,
        "The steepest grade allowed, uphill or down",
        *MAX_GRADES,
        step=0.5,
        otherwise="the standard's, else 6",
    )
    min_grade: float = declared(
        "Minimum grade",
        Unit.PERCENT,
        "The flattest grade allowed, for drainage",
        0,
        100,
        default=0.0,
        step=0.1,
    )
    k_crest: float | None = declared(
        "Least crest K", Unit.K, "Your own least K at a crest", *K_VALUES, otherwise="the standard's"
    )
    k_sag: float | None = declared(
        "Least sag K", Unit.K, "Your own least K in a sag", *K_VALUES, otherwise="the standard's"
    )
    standard: Standard | None = declared(
        "Standard",
        Unit.STANDARD,
        f"One of {', '.join(SHIPPED)}, or your own TOML file",
        metavar="NAME|FILE",
        otherwise="aashto",
    )
    kerbs: bool = declared(
        "Kerbs",
        Unit.SWITCH,
        "The road has kerbs, so a very flat high or low point is advised against, since water may pond there",
        default=True,
    )
    road_class: str | None = declared(
        "Road class", Unit.TEXT, "One of the standard's road classes, such as EKL2 or motorway", flag="class"
    )
