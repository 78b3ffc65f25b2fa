"""Thinning and clipping of lines whose x never decreases."""

import numpy as np

from roadeditor.model import Ground
from roadeditor.model.values import Floats

Polyline = tuple[Floats, Floats]


def between(x: Floats, y: Floats, start: float, end: float) -> Polyline:
    """The part from `start` to `end`, which is empty if the line lies outside."""
    if x[-1] <= start or x[0] >= end:
        return x[:0], y[:0]
    near = slice(max(np.searchsorted(x, start, "right") - 1, 0), np.searchsorted(x, end) + 1)
    x, y = x[near].copy(), y[near].copy()
    if x[0] < start:
        x[0], y[0] = start, np.interp(start, x[:2], y[:2])
    if x[-1] > end:
        x[-1], y[-1] = end, np.interp(end, x[-2:], y[-2:])
    return x, y


def thinned(x: Floats, y: Floats, step: float) -> Polyline:
    """The ends, and the highest and lowest point within each `step` of x: no peak or ditch is lost."""
    firsts = np.flatnonzero(np.diff((x - x[0]) // step, prepend=-1))
    if x.size <= 2 * firsts.size:
        return x, y
    counts = np.diff(firsts, append=x.size)
    lonely = np.flatnonzero(np.diff(x) > step)
    keep = [np.array([0, x.size - 1]), lonely, lonely + 1]
    for extreme in (np.minimum, np.maximum):
        hits = np.flatnonzero(y == np.repeat(extreme.reduceat(y, firsts), counts))
        keep.append(hits[np.searchsorted(hits, firsts)])
    kept = np.unique(np.concatenate(keep))
    return x[kept], y[kept]


def ground_lines(ground: Ground | None, start: float, end: float, step: float = 0.0) -> list[Polyline]:
    """Each unbroken stretch of ground from `start` to `end`, thinned if there is a `step`."""
    parts = (between(x, y, start, end) for x, y in (ground.pieces() if ground else ()))
    return [thinned(x, y, step) if step else (x, y) for x, y in parts if x.size > 1]


def with_crossings(x: Floats, y: Floats, level: float) -> Polyline:
    i = np.flatnonzero((y[:-1] - level) * (y[1:] - level) < 0)
    crossings = x[i] + (x[i + 1] - x[i]) * (level - y[i]) / (y[i + 1] - y[i])
    return np.insert(x, i + 1, crossings), np.insert(y, i + 1, level)


def clipped(x: Floats, y: Floats, low: float, high: float) -> list[Polyline]:
    """The runs of the line that lie from y = `low` to y = `high`."""
    x, y = with_crossings(*with_crossings(x, y, low), high)
    edges = np.flatnonzero(np.diff((y >= low) & (y <= high), prepend=False, append=False))
    return [(x[a:b], y[a:b]) for a, b in edges.reshape(-1, 2) if b - a > 1]


class Envelope:
    """The lowest and highest y of some lines within each of many narrow columns."""

    def __init__(self, lines: list[Polyline], start: float, end: float, step: float) -> None:
        self._start, self._step = start, step
        count = int((end - start) / step) + 1
        self._low, self._high = np.full(count, np.inf), np.full(count, -np.inf)
        for x, y in lines:
            own = np.clip(((x - start) / step).astype(int), 0, count - 1)
            crossed = np.arange(own[0] + 1, own[-1] + 1)
            on_edges = np.interp(start + step * crossed, x, y)
            columns, values = (
                np.concatenate((own, crossed, crossed - 1)),
                np.concatenate((y, on_edges, on_edges)),
            )
            np.minimum.at(self._low, columns, values)
            np.maximum.at(self._high, columns, values)

    def over(self, start: float, end: float) -> tuple[float, float]:
        """The range from `start` to `end`. With no line there, the low is +inf and the high -inf."""
        first, last = (max(0, int((x - self._start) / self._step)) for x in (start, end))
        columns = slice(first, last + 1)
        return float(self._low[columns].min(initial=np.inf)), float(self._high[columns].max(initial=-np.inf))
