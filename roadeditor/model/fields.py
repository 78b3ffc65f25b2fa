"""One value that the user gives: its name, unit, range, label and help, declared once."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from functools import cache
from typing import Any

from roadeditor.model.errors import InputError
from roadeditor.model.units import Units
from roadeditor.model.values import MAX_STATION, require
from roadeditor.model.wording import listing, number

# The default of a field that cannot be left out.
REQUIRED: Any = object()


class Unit(Enum):
    """What a value is. A PERCENT is kept as a fraction and typed in percent. A SWITCH is a bool."""

    STATION = auto()
    LENGTH = auto()
    PERCENT = auto()
    SPEED = auto()
    K = auto()
    SLOPE = auto()
    PRICE = auto()
    NUMBER = auto()
    SWITCH = auto()
    TEXT = auto()
    STANDARD = auto()

    @property
    def numeric(self) -> bool:
        return self not in (Unit.TEXT, Unit.SWITCH, Unit.STANDARD)

    def symbol(self, units: Units) -> str:
        return {
            Unit.STATION: units.symbol,
            Unit.LENGTH: units.symbol,
            Unit.PERCENT: "%",
            Unit.SPEED: units.speed_symbol,
            Unit.K: f"{units.symbol} per %",
            Unit.SLOPE: ":1",
            Unit.PRICE: f"/{units.volume_symbol}",
        }.get(self, "")

    def suffix(self, units: Units) -> str:
        """The symbol as it follows a number."""
        symbol = self.symbol(units)
        return f" {symbol}" if symbol and self not in (Unit.SLOPE, Unit.PRICE) else symbol


@dataclass(frozen=True)
class Field:
    """`name` is in users' saved files, so it never changes. `low`, `high` and `step` are as typed.

    A `default` of None means "not set", and `otherwise` then says in words what stands in.
    `choices` limits a TEXT. With `parts`, the value is a tuple of numbers with these names. `metavar`
    stands for the value in the command line's help.
    """

    name: str
    label: str
    unit: Unit
    help: str
    low: float = -MAX_STATION
    high: float = MAX_STATION
    _: KW_ONLY
    default: Any = None
    otherwise: str = ""
    step: float = 1.0
    choices: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    metavar: str = ""
    flag: str = ""

    @property
    def noun(self) -> str:
        """The label, for the middle of a sentence."""
        return self.label[0].lower() + self.label[1:]

    def shown(self, value: float) -> float:
        """A kept number as it is typed."""
        return round(100 * value, 10) if self.unit is Unit.PERCENT else value

    def kept(self, shown: float) -> float:
        return shown / 100 if self.unit is Unit.PERCENT else shown

    def numbers(self, value: Any) -> tuple[float, ...]:
        """The one number in a value, or its parts, as they are typed."""
        return tuple(map(self.shown, value if self.parts else (value,)))

    def check(self, value: Any) -> None:
        if value is None:
            return
        if self.unit.numeric:
            names = [f"The {self.noun}'s {part}" for part in self.parts] or [f"The {self.noun}"]
            if self.parts and len(value) != len(names):
                raise InputError(f"The {self.noun} needs its {listing(self.parts)}.")
            for name, shown in zip(names, self.numbers(value), strict=True):
                require(name, shown, self.low, self.high, "%" * (self.unit is Unit.PERCENT))
        elif self.choices and value not in self.choices:
            raise InputError(f"The {self.noun} must be one of {', '.join(self.choices)}, not '{value}'.")

    def text(self, value: Any, units: Units) -> str:
        """For people, with its unit."""
        if value is None:
            return "None"
        if self.unit.numeric:
            return " by ".join(number(each, 4) for each in self.numbers(value)) + self.unit.suffix(units)
        return ("Yes" if value else "No") if self.unit is Unit.SWITCH else str(getattr(value, "name", value))

    def word(self, value: Any) -> str:
        """For the command line, with every digit."""
        if value is None:
            return "none"
        return ",".join(map(exact, self.numbers(value))) if self.unit.numeric else str(value)


def exact(value: float) -> str:
    """A number that reads back as exactly itself."""
    return repr(float(value)).removesuffix(".0")


def declared(label: str, unit: Unit, help: str, *limits: float, default: Any = None, **more: Any) -> Any:
    """A dataclass field that carries its own `Field`, which takes the attribute's name."""
    field = Field("", label, unit, help, *limits, default=default, **more)
    return dataclasses.field(
        default=dataclasses.MISSING if default is REQUIRED else default, metadata={"declared": field}
    )


@cache
def fields_of(kind: type) -> tuple[Field, ...]:
    return tuple(
        dataclasses.replace(field.metadata["declared"], name=field.name)
        for field in dataclasses.fields(kind)
        if "declared" in field.metadata
    )


class Checked:
    """A dataclass whose declared fields are held to their ranges."""

    def __post_init__(self) -> None:
        kind: type = type(self)
        for field in fields_of(kind):
            field.check(getattr(self, field.name))
