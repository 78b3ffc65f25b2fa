"""What is to be solved: a start, and the constraints on it."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import LARGEST, Array, Indices, limits, numbers, require_interval

# The rows of `Problem._table`. A segment's or a PVI's limit stands in the column of its first station.
STATION, START, PINNED, MAX_GRADE, MIN_GRADE, MIN_CHANGE, MAX_CHANGE = range(7)


@dataclass(frozen=True, eq=False, init=False)
class Strips:
    """Further constraints, each on three neighbouring elevations.

    Row r is `lower[r] <= sum(weights[r, j] * x[first[r] + j] for j in range(3)) <= upper[r]`. Bounds may be
    infinite or equal, and a zero weight may hang past the last station. A solve's tolerance applies to the
    row's value as it stands.
    """

    first: Indices
    weights: Array
    lower: Array
    upper: Array
    # A row of first, weights, lower and upper for each strip, for compiled functions.
    _table: Array = field(init=False, repr=False)

    def __init__(self, first: ArrayLike, weights: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        places = numbers("first", first)
        if places.ndim != 1 or (places != np.floor(places)).any() or ((places < 0) | (places > 2**53)).any():
            raise ValueError("first must be a list of station indices: whole numbers from 0")
        count = len(places)
        rows = numbers("weights", weights)
        if rows.shape != (count, 3) and (count or rows.size):
            raise ValueError(f"weights must have the shape ({count}, 3); its shape is {rows.shape}")
        indices = places.astype(np.int64)
        indices.setflags(write=False)
        vars(self).update(
            first=indices,
            weights=rows.reshape(count, 3),
            lower=limits("lower", lower, count, "strip"),
            upper=limits("upper", upper, count, "strip"),
        )
        require_interval("lower", self.lower, "upper", self.upper)
        table = np.empty((count, 6))
        table[:, 0], table[:, 1:4], table[:, 4], table[:, 5] = places, self.weights, self.lower, self.upper
        table.setflags(write=False)
        vars(self).update(_table=table)

    def __len__(self) -> int:
        return len(self.first)


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Find elevations near `start`, at `stations`, that meet every constraint. Immutable.

    Grades are fractions, and each limit is a number or an array.

    Args:
        stations: The paper's t: two or more, increasing.
        start: The paper's v: an elevation for each station.
        pins: Elevations that must hold exactly, by the index of their station.
        max_grade: The steepest that a segment may be, either way.
        min_grade: The flattest that a segment may be. Above zero, the problem is not convex.
        min_grade_change: The least change of grade at an interior station; negative at a crest.
        max_grade_change: The greatest change of grade there.
        strips: Further linear constraints.
    """

    stations: Array
    start: Array
    pins: Mapping[int, float]
    max_grade: Array
    min_grade: Array
    min_grade_change: Array
    max_grade_change: Array
    strips: Strips | None
    # Everything but the strips in one array, since each argument of a compiled function costs time.
    _table: Array = field(init=False, repr=False)

    def __init__(
        self,
        stations: ArrayLike,
        start: ArrayLike,
        pins: Mapping[int, float] | None = None,
        max_grade: ArrayLike = math.inf,
        min_grade: ArrayLike = 0.0,
        min_grade_change: ArrayLike = -math.inf,
        max_grade_change: ArrayLike = math.inf,
        strips: Strips | None = None,
    ) -> None:
        t, v = _checked_stations(stations), numbers("start", start)
        n = len(t)
        if v.shape != t.shape:
            raise ValueError(f"start must have one elevation per station ({n}); its shape is {v.shape}")
        fixed = _checked_pins({} if pins is None else pins, n)
        table = np.zeros((7, n))
        table[STATION], table[START], table[PINNED] = t, v, np.nan
        table[PINNED, list(fixed)] = list(fixed.values())
        table[MAX_GRADE, :-1] = limits("max_grade", max_grade, n - 1, "segment")
        table[MIN_GRADE, :-1] = limits("min_grade", min_grade, n - 1, "segment")
        table[MIN_CHANGE, :-2] = limits("min_grade_change", min_grade_change, n - 2, "interior station")
        table[MAX_CHANGE, :-2] = limits("max_grade_change", max_grade_change, n - 2, "interior station")
        for name, row in ("max_grade", MAX_GRADE), ("min_grade", MIN_GRADE):
            if table[row].min() < 0:
                raise ValueError(f"{name} is {table[row].min():g}; it limits a grade's size, so is 0 or more")
        require_interval("min_grade", table[MIN_GRADE], "max_grade", table[MAX_GRADE])
        require_interval("min_grade_change", table[MIN_CHANGE], "max_grade_change", table[MAX_CHANGE])
        table.setflags(write=False)
        vars(self).update(
            stations=t,
            start=v,
            pins=MappingProxyType(fixed),
            max_grade=table[MAX_GRADE, :-1],
            min_grade=table[MIN_GRADE, :-1],
            min_grade_change=table[MIN_CHANGE, :-2],
            max_grade_change=table[MAX_CHANGE, :-2],
            strips=_checked_strips(strips, n),
            _table=table,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        grades = self.max_grade, self.min_grade, self.min_grade_change, self.max_grade_change
        return Problem, (self.stations, self.start, dict(self.pins), *grades, self.strips)


def _checked_stations(stations: ArrayLike) -> Array:
    t = numbers("stations", stations)
    if t.ndim != 1 or len(t) < 2:
        raise ValueError(f"stations must be a list of two or more numbers; its shape is {t.shape}")
    backwards = np.diff(t) < 1 / LARGEST
    if backwards.any():
        i = backwards.argmax()
        raise ValueError(f"stations must increase, but stations[{i + 1}] = {t[i + 1]:g} follows {t[i]:g}")
    return t


def _checked_pins(pins: Mapping[int, float], n: int) -> dict[int, float]:
    if not isinstance(pins, Mapping):
        raise ValueError("pins must map a station's index to its elevation, as in {0: 20.1}")
    checked = {}
    for key, value in pins.items():
        try:
            index, elevation = operator.index(key), float(value)
        except (TypeError, ValueError):
            raise ValueError(f"pin {key!r}: {value!r} must be a station's index and an elevation") from None
        if not 0 <= index < n:
            raise ValueError(f"pin {index} has no station: the indices run from 0 to {n - 1}")
        if not abs(elevation) <= LARGEST:
            raise ValueError(f"pin {index} has the elevation {elevation}; it must be a finite number")
        checked[index] = elevation
    return dict(sorted(checked.items()))


def _checked_strips(strips: Strips | None, n: int) -> Strips | None:
    if strips is None:
        return None
    if not isinstance(strips, Strips):
        raise ValueError(f"strips must be a Strips or None, not {type(strips).__name__}")
    past = strips.first[:, None] + np.arange(3) >= n
    beyond = (past & (strips.weights != 0)).any(axis=1) | past[:, 0]
    if beyond.any():
        raise ValueError(f"strip {beyond.argmax()} weighs a station past the last, whose index is {n - 1}")
    return strips if len(strips) else None
