"""The vertical curves that a PVI may carry. A PVI with None is a bare break."""

from dataclasses import dataclass

from roadeditor.model.errors import InputError
from roadeditor.model.values import MAX_STATION


def _require_size(name: str, value: float, limit: float = MAX_STATION) -> None:
    if not 0 < value <= limit:
        raise InputError(f"A curve's {name} must be above 0 and at most {limit:g}, not {value:g}.")


@dataclass(frozen=True)
class Parabola:
    length: float

    def __post_init__(self) -> None:
        _require_size("length", self.length)


@dataclass(frozen=True)
class UnsymParabola:
    length_in: float
    length_out: float

    def __post_init__(self) -> None:
        _require_size("length in", self.length_in)
        _require_size("length out", self.length_out)


@dataclass(frozen=True)
class Circle:
    """Its length follows from the radius and the two grades."""

    radius: float

    def __post_init__(self) -> None:
        _require_size("radius", self.radius, 1e15)


Curve = Parabola | UnsymParabola | Circle


def parabola(length: float) -> Parabola | None:
    """A parabola, or a bare break for a length of zero."""
    return Parabola(float(length)) if length else None
