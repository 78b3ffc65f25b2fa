"""A standard's values for one system of units, by design speed."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from roadeditor.model.errors import InputError

# Each key that has a value for each speed: its field, its greatest value, and the stricter of two values.
_BY_SPEED = {
    "k_crest": ("k_crest", 1e6, max),
    "k_sag": ("k_sag", 1e6, max),
    "max_grade_percent": ("max_grade", 100, min),
    "min_curve": ("min_curve", 1e5, max),
    "bare_break_percent": ("bare_break", 10, min),
}
_NUMBERS = {"min_length_per_speed": 1e6, "ponding_k": 1e6, "eye": 20, "object": 20, "lamp": 20}


@dataclass(frozen=True)
class SpeedTable:
    """A row has a value for each of `speeds`, or is empty if the standard has none. Grades are fractions.

    With no `speeds`, a row has one value, whatever the speed. `speed` is the design speed of a road class.
    `min_length_per_speed` and `ponding_k` give advice, never a violation. `eye`, `object` and `lamp` are the
    heights for sight distance.
    """

    speeds: tuple[float, ...]
    k_crest: tuple[float, ...]
    k_sag: tuple[float, ...]
    min_length_per_speed: float = 0.0
    ponding_k: float = math.inf
    max_grade: tuple[float, ...] = ()
    min_curve: tuple[float, ...] = ()
    bare_break: tuple[float, ...] = ()
    eye: float | None = None
    object: float | None = None
    lamp: float | None = None
    speed: float | None = None
    classes: tuple[tuple[str, "SpeedTable"], ...] = ()
    default_class: str | None = None

    def covers(self, speed: float) -> bool:
        return not self.speeds or speed <= self.speeds[-1]

    def listed(self, name: str, speed: float) -> float | None:
        """A row's value. A speed between two columns takes the higher, and one above the table the last."""
        row: tuple[float, ...] = getattr(self, name)
        return row[min(bisect_left(self.speeds, speed), len(row) - 1)] if row else None

    def k_values(self, speed: float) -> tuple[float, float] | None:
        """Crest and sag K. A speed above the table has none."""
        crest, sag = self.listed("k_crest", speed), self.listed("k_sag", speed)
        return (crest, sag) if crest and sag and self.covers(speed) else None

    def varies(self, name: str) -> bool:
        """Whether a row's value depends on the speed."""
        return len(set(getattr(self, name))) > 1


def parse_table(section: str, data: Any) -> SpeedTable:
    place = f"[{section}] in the standard"
    refuse_unknown(place, data, ("speeds", *_BY_SPEED, *_NUMBERS, "classes", "default_class"))
    classes = data.get("classes", {})
    if not isinstance(classes, dict):
        raise InputError(f"{place} must give each class a table, such as [{section}.classes.motorway].")
    speeds = data.get("speeds", None if not classes else [])
    if not isinstance(speeds, list) or not (speeds or classes) or not all(_is_within(s, 1e6) for s in speeds):
        raise InputError(f"{place} needs 'speeds', a list of numbers above zero.")
    if any(a >= b for a, b in pairwise(speeds)):
        raise InputError(f"{place} must list its speeds in rising order.")
    table = replace(SpeedTable(tuple(map(float, speeds)), (), ()), **_values(place, data, len(speeds)))
    default = data.get("default_class")
    if default is not None and default not in list(classes):
        raise InputError(f"{place} has no class '{default}' to be its 'default_class'.")
    if default is None and not classes:
        _require_k(place, table)
    made = tuple((name, _class(f"[{section}.classes.{name}]", table, each)) for name, each in classes.items())
    return replace(table, classes=made, default_class=default)


def _class(place: str, table: SpeedTable, data: Any) -> SpeedTable:
    """The table with a class's values in it. Above the class's own speed, they only ever make it stricter."""
    place += " in the standard"
    refuse_unknown(place, data, ("speed", *_BY_SPEED, *_NUMBERS))
    own = replace(table, **_values(place, data, len(table.speeds)))
    _require_k(place, own)
    if "speed" not in data:
        return own
    if not _is_within(data["speed"], 500) or data["speed"] < 1:
        raise InputError(f"{place} needs a number from 1 to 500 for 'speed'.")
    speed = float(data["speed"])
    if not table.covers(speed) and not {"k_crest", "k_sag"} <= data.keys():
        raise InputError(f"{place} is faster than the table, so it needs its own 'k_crest' and 'k_sag'.")
    # A faster column exists only where the table itself has K values for it.
    speeds = tuple(sorted({speed, *(s for s in table.speeds if s < speed or table.k_values(s))}))
    rows: dict[str, Any] = {}
    for name, _, stricter in _BY_SPEED.values():
        if getattr(own, name):
            columns = ((own.listed(name, s), table.listed(name, s) if s > speed else None) for s in speeds)
            rows[name] = tuple(stricter(filter(None, column)) for column in columns)
    return replace(own, speeds=speeds, speed=speed, **rows)


def _values(place: str, data: dict[str, Any], columns: int) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, (name, most, _) in _BY_SPEED.items():
        if key in data:
            row = data[key] if isinstance(data[key], list) else [data[key]] * max(columns, 1)
            if not row or not all(_is_within(value, most) for value in row):
                raise InputError(f"{place} needs numbers above zero and up to {most:,.0f} for '{key}'.")
            if isinstance(data[key], list) and len(row) != columns:
                raise InputError(f"{place} has {columns} speeds but {len(row)} values in '{key}'.")
            values[name] = tuple(value / (100 if key.endswith("percent") else 1) for value in row)
    for key, most in _NUMBERS.items():
        if key in data:
            if not _is_within(data[key], most):
                raise InputError(f"{place} needs a number above zero and up to {most:,.0f} for '{key}'.")
            values[key] = float(data[key])
    return values


def _require_k(place: str, table: SpeedTable) -> None:
    for key in ("k_crest", "k_sag"):
        if not getattr(table, key):
            raise InputError(f"{place} needs '{key}', a list of numbers above zero.")


def refuse_unknown(place: str, data: object, known: tuple[str, ...]) -> None:
    if not isinstance(data, dict):
        raise InputError(f"{place} must be a table.")
    for key in data:
        if key not in known:
            raise InputError(f"{place} has an unknown key '{key}'. The keys are {', '.join(known)}.")


def _is_within(value: object, most: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= most
