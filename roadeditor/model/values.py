"""Array types, and the range checks that every model value shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roadeditor.model.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# Past these sizes a number is a misread column or a slip, and a double no longer holds a millimetre well.
MAX_STATION = 1e9
MAX_ELEVATION = 1e6

MAX_PVIS = 100_000


def frozen(values: ArrayLike) -> Floats:
    """A read-only copy, so that a value shared with a worker or the undo history cannot change."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def require(name: str, value: float | None, low: float, high: float, unit: str = "") -> None:
    """Refuse a value outside [low, high], or NaN. None means "not set" and passes."""
    if value is not None and not low <= value <= high:
        unit = f" {unit}" if unit else ""
        raise InputError(f"{name} must be from {low:g} to {high:g}{unit}, not {value:g}.")


def require_percent(name: str, fraction: float | None, low_percent: float, high_percent: float) -> None:
    require(name, None if fraction is None else round(100 * fraction, 9), low_percent, high_percent, "%")


def require_points(owner: str, stations: Floats, elevations: Floats) -> None:
    for name, values, limit in (("station", stations, MAX_STATION), ("elevation", elevations, MAX_ELEVATION)):
        bad = np.flatnonzero(~(np.abs(values) <= limit))
        if bad.size:
            require(f"The {name} of {owner} {bad[0] + 1}", float(values[bad[0]]), -limit, limit)
