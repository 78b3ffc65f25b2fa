"""The station axis, which follows the document's station format and equations."""

import math
from typing import Any

import pyqtgraph as pg

from roadeditor.model.stationing import Stationing

_PIXELS_PER_LABEL = 95


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, at any power of ten, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least * (1 - 1e-9))


def station_ticks(
    stationing: Stationing, start: float, end: float, pixels: float
) -> tuple[float, list[float]]:
    """A step, and the internal stations whose labels are round multiples of it."""
    least = (end - start) * _PIXELS_PER_LABEL / max(pixels, 1.0)
    step = max(round_step(least), 0.01)
    ticks: list[float] = []
    for first, last, equation in stationing.regions():
        first, last = max(first, start), min(last, end)
        sign = 1 if equation.increasing else -1
        origin = equation.internal - sign * equation.ahead
        if first < last:
            for n in range(math.ceil((first - origin) / step), math.ceil((last - origin) / step)):
                if not ticks or origin + n * step - ticks[-1] > 0.8 * least:
                    ticks.append(origin + n * step)
    return step, ticks


def elevation_ticks(low: float, high: float, pixels: float) -> tuple[float, list[float]]:
    step = round_step((high - low) * 45 / max(pixels, 1.0))
    return step, [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class StationAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("bottom")
        self.stationing = Stationing()

    def set_stationing(self, stationing: Stationing) -> None:
        if stationing != self.stationing:
            self.stationing, self.picture = stationing, None
            self.update()

    def tickValues(self, start: float, end: float, pixels: float) -> list[Any]:
        return [station_ticks(self.stationing, start, end, pixels)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self.stationing.label(value, 0 if spacing >= 1 else 2) for value in values]


class ElevationAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("left")
        self.enableAutoSIPrefix(False)

    def tickValues(self, low: float, high: float, pixels: float) -> list[Any]:
        return [elevation_ticks(low, high, pixels)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -math.floor(math.log10(spacing) + 1e-9))
        return [f"{value:.{decimals}f}" for value in values]
