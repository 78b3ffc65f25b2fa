"""A design standard: the K values that each design speed needs."""

import math
import tomllib
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any, NamedTuple

from roadeditor.model.errors import InputError
from roadeditor.model.units import Units


class Heights(NamedTuple):
    """Above the road: the driver's eye, the object to be seen, and the headlamp."""

    eye: float
    object: float
    lamp: float


@dataclass(frozen=True)
class SpeedTable:
    """One system of units. `min_length_per_speed` and `ponding_k` give advice, never a violation."""

    speeds: tuple[float, ...]
    k_crest: tuple[float, ...]
    k_sag: tuple[float, ...]
    min_length_per_speed: float = 0.0
    ponding_k: float = math.inf

    def k_values(self, speed: float) -> tuple[float, float] | None:
        """Crest and sag K. A speed between two columns takes the higher; one above the table has none."""
        column = bisect_left(self.speeds, speed)
        return (self.k_crest[column], self.k_sag[column]) if column < len(self.speeds) else None


@dataclass(frozen=True)
class Standard:
    """`toml` is the text that it was read from, which a saved document carries with it."""

    name: str
    metric: SpeedTable | None
    us: SpeedTable | None
    toml: str

    def table(self, units: Units) -> SpeedTable:
        table = self.metric if units.metric else self.us
        if table is None:
            section = "metric" if units.metric else "us"
            raise InputError(
                f"The standard '{self.name}' has no [{section}] table for a road in {units.label}."
            )
        return table


def parse_standard(toml: str) -> Standard:
    try:
        data = tomllib.loads(toml)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"The standard is not valid TOML: {error}.") from None
    _refuse_unknown("The standard", data, ("name", "metric", "us"))
    metric, us = (_table(key, data[key]) if key in data else None for key in ("metric", "us"))
    if metric is None and us is None:
        raise InputError("The standard needs a [metric] or a [us] table.")
    return Standard(str(data.get("name", "Own standard")), metric, us, toml)


@cache
def aashto() -> Standard:
    return parse_standard(files("roadeditor.resources").joinpath("aashto.toml").read_text(encoding="utf-8"))


def _refuse_unknown(place: str, data: dict[str, Any], known: tuple[str, ...]) -> None:
    for key in data:
        if key not in known:
            raise InputError(f"{place} has an unknown key '{key}'. The keys are {', '.join(known)}.")


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= 1e6


def _table(section: str, data: object) -> SpeedTable:
    place = f"[{section}] in the standard"
    if not isinstance(data, dict):
        raise InputError(f"{place} must be a table.")
    lists, numbers = ("speeds", "k_crest", "k_sag"), ("min_length_per_speed", "ponding_k")
    _refuse_unknown(place, data, lists + numbers)
    for key in lists:
        values = data.get(key)
        if not isinstance(values, list) or not values or not all(map(_is_positive, values)):
            raise InputError(f"{place} needs '{key}', a list of numbers above zero.")
        if len(values) != len(data["speeds"]):
            raise InputError(f"{place} has {len(data['speeds'])} speeds but {len(values)} values in '{key}'.")
    if any(a >= b for a, b in pairwise(data["speeds"])):
        raise InputError(f"{place} must list its speeds in rising order.")
    for key in numbers:
        if key in data and not _is_positive(data[key]):
            raise InputError(f"{place} needs a number above zero for '{key}'.")
    speeds, k_crest, k_sag = (tuple(map(float, data[key])) for key in lists)
    return SpeedTable(speeds, k_crest, k_sag, **{key: float(data[key]) for key in numbers if key in data})
