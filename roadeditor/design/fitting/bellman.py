"""Bellman's method: the polyline with a given number of corners that lies nearest a line of many points."""

from collections.abc import Callable, Sequence

import numpy as np

from roadeditor.model.errors import Cancelled
from roadeditor.model.values import Flags, Floats, Indices

# These three keep the time linear: candidates for each segment, the most candidates that one segment
# may span, and the most segments in one dynamic program.
_CANDIDATES = 8
_WINDOW = 96
_BLOCK = 200


def fit_polyline(
    stations: Floats,
    elevations: Floats,
    count: int,
    min_spacing: float,
    keep: Sequence[float] = (),
    cancel: Callable[[], bool] | None = None,
) -> tuple[Floats, Floats]:
    """Stations and elevations of at most `count` corners, the two ends and those in `keep` among them.

    Dynamic programming picks the stations for the least integrated squared error of the chords. The
    elevations between the ends are then the least-squares ones for those stations.
    """
    kept = np.union1d(stations[[0, -1]], [s for s in keep if stations[0] < s < stations[-1]])
    segments = max(count, kept.size) - 1
    candidates = np.union1d(_thinned(stations, elevations, _CANDIDATES * segments), kept)
    heights = np.interp(candidates, stations, elevations)
    moments = _moments(stations, elevations, candidates, heights)
    forced = np.isin(candidates, kept)

    blocks = -(-min(segments, candidates.size - 1) // _BLOCK)
    edges = np.linspace(0, candidates.size - 1, blocks + 1).round().astype(np.intp)
    forced[edges] = True
    held = np.cumsum(forced)[edges]
    spare = max(segments - int(held[-1] - held[0]), 0)
    budgets = np.diff(held + np.linspace(0, spare, blocks + 1).round().astype(np.intp))
    chosen = [np.zeros(1, dtype=np.intp)]
    for first, last, budget in zip(edges[:-1], edges[1:], budgets, strict=True):
        if cancel and cancel():
            raise Cancelled
        part = slice(first, last + 1)
        for window in (_WINDOW, last - first):
            errors = _chord_errors(candidates[part], heights[part], moments[:, first:last], window)
            path = _best_path(errors, candidates[part], forced[part], min_spacing, budget)
            if path is not None:
                chosen.append(first + path[1:])
                break
    corners = np.concatenate(chosen)
    return candidates[corners], _least_squares(candidates, heights, moments, corners)


def _thinned(stations: Floats, elevations: Floats, bins: int) -> Floats:
    """From each equal stretch, the one point that stands furthest from that stretch's chord."""
    edges = np.linspace(stations[0], stations[-1], bins + 1)
    offset = np.abs(elevations - np.interp(stations, edges, np.interp(edges, stations, elevations)))
    starts = np.unique(np.searchsorted(stations, edges[:-1]))
    largest = np.repeat(np.maximum.reduceat(offset, starts), np.diff(starts, append=stations.size))
    peaks = np.flatnonzero(offset == largest)
    return stations[peaks[np.searchsorted(peaks, starts)]]


def _moments(stations: Floats, elevations: Floats, candidates: Floats, heights: Floats) -> Floats:
    """The integrals of z, z·s and z² from each candidate to the next, with the first as origin."""
    at = np.searchsorted(stations, candidates)
    s, z = np.insert(stations, at, candidates), np.insert(elevations, at, heights)
    starts = at + np.arange(candidates.size)
    s, z = s[: starts[-1] + 1], z[: starts[-1] + 1]
    owner = np.repeat(np.arange(candidates.size - 1), np.diff(starts))
    s0, z0, z1, run = s[:-1] - candidates[owner], z[:-1] - heights[owner], z[1:] - heights[owner], np.diff(s)
    area = run * (z0 + z1) / 2
    pieces = (area, s0 * area + run**2 * (z0 + 2 * z1) / 6, run * (z0**2 + z0 * z1 + z1**2) / 3)
    return np.array([np.add.reduceat(piece, starts[:-1]) for piece in pieces])


def _chord_errors(s: Floats, z: Floats, moments: Floats, window: int) -> Floats:
    """errors[j, w]: the integrated squared error of the chord from candidate j - w - 1 to candidate j."""
    size, runs = s.size, np.diff(s)
    errors = np.full((size, min(window, size - 1)), np.inf)
    first, second = np.zeros((2, size - 1))
    for w in range(errors.shape[1]):
        count = size - 1 - w
        ds, dz, run = s[w:-1] - s[:count], z[w:-1] - z[:count], runs[w:]
        area, lever, square = moments[:, w:]
        first = first[:count] + lever + ds * area + dz * run * (ds + run / 2)
        second = second[:count] + square + 2 * dz * area + dz**2 * run
        span = s[w + 1 :] - s[:count]
        slope = (z[w + 1 :] - z[:count]) / span
        errors[w + 1 :, w] = np.maximum(second - 2 * slope * first + slope**2 * span**3 / 3, 0.0)
    return errors


def _best_path(errors: Floats, s: Floats, forced: Flags, min_spacing: float, segments: int) -> Indices | None:
    size, window = errors.shape
    ends = np.arange(size)
    origins = np.maximum(ends[:, None] - 1 - np.arange(window), 0)
    passed = np.cumsum(forced)
    too_close = (s[:, None] - s[origins] < min_spacing) & ~(forced[:, None] & forced[origins])
    # A corner must gain a little, so that straight ground gets no needless PVIs.
    costs = np.where(too_close | ((passed - forced)[:, None] > passed[origins]), np.inf, errors + 1e-6)
    best = np.where(ends == 0, 0.0, np.inf)
    steps, totals = [], []
    for _ in range(min(segments, size - 1)):
        options = best[origins] + costs
        step = options.argmin(axis=1)
        best = options[ends, step]
        steps.append(step)
        totals.append(best[-1])
    if not np.isfinite(min(totals)):
        return None
    path = [size - 1]
    for step in reversed(steps[: int(np.argmin(totals)) + 1]):
        path.append(path[-1] - 1 - step[path[-1]])
    return np.array(path[::-1])


def _least_squares(s: Floats, z: Floats, moments: Floats, corners: Indices) -> Floats:
    from scipy.linalg import solve_banded

    runs, spans = np.diff(s), np.diff(s[corners])
    owner = np.repeat(np.arange(spans.size), np.diff(corners))
    ds, area = s[:-1] - s[corners][owner], moments[0] + z[:-1] * runs
    lever = moments[1] + z[:-1] * runs**2 / 2 + ds * area
    ahead = np.add.reduceat(lever, corners[:-1]) / spans
    loads = np.append(np.add.reduceat(area, corners[:-1]) - ahead, 0.0) + np.insert(ahead, 0, 0.0)
    bands = np.zeros((3, corners.size))
    bands[0, 2:], bands[2, :-2] = spans[1:] / 6, spans[:-1] / 6
    bands[1] = np.concatenate(([1.0], (spans[:-1] + spans[1:]) / 3, [1.0]))
    loads[[0, -1]] = z[[0, -1]]
    fitted = solve_banded((1, 1), bands, loads)
    fitted[[0, -1]] = z[[0, -1]]
    return fitted
