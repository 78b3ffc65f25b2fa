"""What one project asks of its road, beyond the criteria and the pins."""

from dataclasses import dataclass
from enum import StrEnum

from roadeditor.model.criteria import require_max_grade, require_speed
from roadeditor.model.errors import InputError
from roadeditor.model.values import MAX_ELEVATION, MAX_STATION, require, require_percent


def _require_range(name: str, start: float, end: float) -> None:
    require(f"The start of a {name}", start, -MAX_STATION, MAX_STATION)
    require(f"The end of a {name}", end, -MAX_STATION, MAX_STATION)
    if end <= start:
        raise InputError(f"A {name} must end after it starts, but runs from {start:.10g} to {end:.10g}.")


class ControlKind(StrEnum):
    THROUGH = "through"
    ABOVE = "above"
    BELOW = "below"


@dataclass(frozen=True)
class Control:
    """The finished road passes through, above or below an elevation: at `station`, or from there to `end`."""

    kind: ControlKind
    station: float
    elevation: float
    end: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", ControlKind(self.kind))
        require("A control point's station", self.station, -MAX_STATION, MAX_STATION)
        require("A control point's elevation", self.elevation, -MAX_ELEVATION, MAX_ELEVATION)
        if self.end is not None:
            if self.kind is ControlKind.THROUGH:
                raise InputError(
                    "A point to pass through has one station. Only above and below span a range."
                )
            _require_range("control range", self.station, self.end)

    @property
    def last(self) -> float:
        return self.station if self.end is None else self.end


@dataclass(frozen=True)
class Zone:
    """Another design speed or maximum grade (a fraction) over a range. In an overlap, the later wins."""

    start: float
    end: float
    speed: float | None = None
    max_grade: float | None = None

    def __post_init__(self) -> None:
        _require_range("zone", self.start, self.end)
        require_speed(self.speed)
        require_max_grade(self.max_grade)
        if self.speed is None and self.max_grade is None:
            raise InputError("A zone needs a design speed, a maximum grade, or both.")


@dataclass(frozen=True)
class LockedStretch:
    """The solver leaves the finished road as it is from `start` to `end`."""

    start: float
    end: float

    def __post_init__(self) -> None:
        _require_range("locked stretch", self.start, self.end)


@dataclass(frozen=True)
class Constraints:
    """`start_grade` and `end_grade` are signed fractions. `max_cut` and `max_fill` are depths."""

    controls: tuple[Control, ...] = ()
    zones: tuple[Zone, ...] = ()
    locked: tuple[LockedStretch, ...] = ()
    start_grade: float | None = None
    end_grade: float | None = None
    max_cut: float | None = None
    max_fill: float | None = None

    def __post_init__(self) -> None:
        require_percent("The grade at the start", self.start_grade, -100, 100)
        require_percent("The grade at the end", self.end_grade, -100, 100)
        require("The deepest cut", self.max_cut, 0, 10_000)
        require("The highest fill", self.max_fill, 0, 10_000)
