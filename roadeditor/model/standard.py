"""A design standard: what each design speed and road class asks for. docs/standards.md describes its file."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from roadeditor.model.errors import InputError
from roadeditor.model.speed_table import SpeedTable, parse_table, refuse_unknown
from roadeditor.model.units import Units

SHIPPED = ("aashto", "uk", "germany", "france", "japan", "china", "india")


class Heights(NamedTuple):
    """Above the road: the driver's eye, the object to be seen, and the headlamp."""

    eye: float
    object: float
    lamp: float


@dataclass(frozen=True)
class Standard:
    """`toml` is the text that it was read from, which a saved document carries with it.

    `transcribed` says that the values were not taken from the standard itself.
    """

    name: str
    metric: SpeedTable | None
    us: SpeedTable | None
    toml: str
    source: str = ""
    transcribed: bool = False

    def has(self, units: Units) -> bool:
        return (self.metric if units.metric else self.us) is not None

    def table(self, units: Units, road_class: str | None = None) -> SpeedTable:
        """A class's values. With no class, they are the default class's, or else the standard's own."""
        table = self._whole(units)
        name = road_class or table.default_class
        return table if name is None else dict(table.classes)[self.find_class(units, name)]

    def classes(self, units: Units) -> tuple[str, ...]:
        return tuple(name for name, _ in self._whole(units).classes)

    def default_class(self, units: Units) -> str | None:
        return self._whole(units).default_class

    def find_class(self, units: Units, typed: str) -> str:
        """A class's own name. Case, spaces and hyphens do not matter, and its first words are enough."""
        names = self.classes(units)
        if typed in names:
            return typed
        wanted = _words(typed)
        same = [name for name in names if "".join(_words(name)) == "".join(wanted)]
        starting = sorted(
            (name for name in names if wanted and _words(name)[: len(wanted)] == wanted), key=len
        )
        if same or (starting and all(name.startswith(starting[0]) for name in starting)):
            return (same or starting)[0]
        known = f"Its classes are {', '.join(names)}" if names else "It has no classes"
        raise InputError(f"The standard '{self.name}' has no class '{typed}'. {known}.")

    def has_values_of(self, other: "Standard") -> bool:
        return (self.metric, self.us) == (other.metric, other.us)

    def _whole(self, units: Units) -> SpeedTable:
        table = self.metric if units.metric else self.us
        if table is None:
            section, other = ("metric", "feet and mph") if units.metric else ("us", "metres and km/h")
            raise InputError(
                f"The standard '{self.name}' has no [{section}] table for a road in {units.label}: "
                f"its values are in {other}. Choose another standard."
            )
        return table


def _words(name: str) -> list[str]:
    return re.findall(r"[^\s_-]+", name.casefold())


def parse_standard(toml: str) -> Standard:
    try:
        data = tomllib.loads(toml)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"The standard is not valid TOML: {error}.") from None
    refuse_unknown("The standard", data, ("name", "source", "transcribed", "metric", "us"))
    metric, us = (parse_table(key, data[key]) if key in data else None for key in ("metric", "us"))
    if metric is None and us is None:
        raise InputError("The standard needs a [metric] or a [us] table.")
    if not isinstance(transcribed := data.get("transcribed", False), bool):
        raise InputError("The standard's 'transcribed' must be true or false.")
    name, source = str(data.get("name", "Own standard")), str(data.get("source", ""))
    return Standard(name, metric, us, toml, source, transcribed)


@cache
def shipped(key: str) -> Standard:
    """One of `SHIPPED`."""
    return parse_standard(files("roadeditor.resources").joinpath(f"{key}.toml").read_text(encoding="utf-8"))


def aashto() -> Standard:
    return shipped("aashto")
