"""How a station is labelled. Everything else works in internal stations, which are plain distances."""

import math
import re
from dataclasses import dataclass
from enum import StrEnum

from roadeditor.model.errors import InputError

_LABEL = re.compile(r"(?:sta\.?|ch\.?|pk|km|k)?\s*(-?)(\d+)\s*\+\s*(\d+)(\.\d*)?", re.IGNORECASE)


class StationStyle(StrEnum):
    THOUSANDS = "1+234.56"
    HUNDREDS = "12+34.56"
    PLAIN = "1234.56"
    STAKES = "61+14.56"


_UNIT = {StationStyle.THOUSANDS: 1000, StationStyle.HUNDREDS: 100, StationStyle.STAKES: 20}


@dataclass(frozen=True)
class StationEquation:
    """From the internal station `internal` on, labels count from `ahead`."""

    internal: float
    ahead: float
    increasing: bool = True


@dataclass(frozen=True)
class Stationing:
    equations: tuple[StationEquation, ...] = ()
    style: StationStyle = StationStyle.THOUSANDS

    def __post_init__(self) -> None:
        object.__setattr__(self, "equations", tuple(sorted(self.equations, key=lambda e: e.internal)))

    def displayed(self, station: float) -> float:
        """The number that an internal station is labelled with."""
        for equation in reversed(self.equations):
            if station >= equation.internal:
                run = station - equation.internal
                return equation.ahead + (run if equation.increasing else -run)
        return station

    def regions(self) -> list[tuple[float, float, StationEquation]]:
        """Each internal range that one equation labels, starting with the range before any."""
        edges = [-math.inf, *(e.internal for e in self.equations), math.inf]
        return list(zip(edges, edges[1:], (StationEquation(0.0, 0.0), *self.equations), strict=False))

    def internal(self, displayed: float, near: float = 0.0) -> float:
        """The internal station of a label. Where labels repeat, the one closest to `near`."""
        found = []
        for start, end, equation in self.regions():
            run = displayed - equation.ahead
            station = equation.internal + (run if equation.increasing else -run)
            if start <= station <= end:
                found.append(station)
        if not found:
            raise InputError(f"Station {self.write(displayed)} does not exist: a station equation skips it.")
        return min(found, key=lambda station: abs(station - near))

    def write(self, displayed: float, decimals: int = 2) -> str:
        """Spell a displayed number in this style."""
        size = round(abs(displayed), decimals)
        sign = "-" if displayed < 0 and size else ""
        if self.style is StationStyle.PLAIN:
            return f"{sign}{size:.{decimals}f}"
        whole, rest = divmod(size, _UNIT[self.style])
        width = (3 if self.style is StationStyle.THOUSANDS else 2) + (decimals + 1 if decimals else 0)
        return f"{sign}{whole:.0f}+{rest:0{width}.{decimals}f}"

    def label(self, station: float, decimals: int = 2) -> str:
        """The label of an internal station, such as 1+234.56."""
        return self.write(self.displayed(station), decimals)

    def short(self, station: float) -> str:
        """The label for use in a sentence: a whole station has no decimals."""
        return self.label(station).removesuffix(".00")

    def read(self, text: str) -> float:
        """The displayed number in typed text. The digits after a plus tell hundreds from thousands."""
        text = text.strip().replace("−", "-")
        if match := _LABEL.fullmatch(text):
            sign, whole, digits, fraction = match.groups()
            if self.style is StationStyle.STAKES and len(digits) <= 2:
                unit = 20
            else:
                unit = {2: 100, 3: 1000}.get(len(digits), _UNIT.get(self.style, 1000))
            value = float(whole) * unit + float(digits + (fraction or ""))
            value = -value if sign else value
        else:
            try:
                value = float(text)
            except ValueError:
                value = math.nan
        if not math.isfinite(value):
            raise InputError(f"'{text}' is not a station. Write it as 1234.56 or {self.write(1234.56)}.")
        return value

    def parse(self, text: str, near: float = 0.0) -> float:
        """The internal station of a typed label."""
        return self.internal(self.read(text), near)
