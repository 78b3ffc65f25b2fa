"""Where a start for resurfacing has its PVIs: evenly along each thin band, with curves from end to end."""

import math

import numpy as np

from roadeditor.design.earthwork.slices import Ranges
from roadeditor.design.resurfacing.job import is_resurfacing, thin_ranges
from roadeditor.model import Document
from roadeditor.model.values import MAX_PVIS, Floats

# Away from the bands, PVIs lie this many times as far apart.
_SPARSER = 4.0
# The spacings to try, as shares of the advised length of a curve, and the closest in metres.
_SHARES, _CLOSEST_METRES = (1.0, 0.6, 0.4, 0.2), 10.0


def counts_to_try(document: Document, start: float, end: float) -> list[int]:
    """Numbers of PVIs, rising from the most whose curves can all have the advised length."""
    demands = [document.demands(zone) for zone in (None, *document.constraints.zones)]
    closest = _CLOSEST_METRES / document.units.metres
    least = max(closest, *(each.min_curve for each in demands))
    advised = max(2 * closest, *(each.advised_curve for each in demands))
    step = 5.0 if document.units.metric else 10.0
    length = _weighted(document, start, end)[1][-1]
    counts = set()
    for share in _SHARES:
        spacing = step * math.ceil((max(share * advised, least) + document.min_tangent) / step - 1e-9)
        counts.add(int(np.clip(length / spacing + 1 + 1e-9, 3, MAX_PVIS)))
    return sorted(counts)


def even_stations(document: Document, start: float, end: float, count: int, kept: Floats) -> Floats:
    """Round stations, and the `kept` ones in place of those nearest them: `count` in all, where that can be.

    They do not depend on the criteria, so the same count gives the same stations at any speed.
    """
    edges, along = _weighted(document, start, end)
    spacing = along[-1] / (count - 1)
    steps = (5.0 if document.units.metric else 10.0, 1.0)
    step = next((step for step in steps if spacing >= 2 * step), spacing / 8)
    even = np.interp(np.linspace(0, along[-1], count), along, edges)[1:-1]
    even, kept = np.round(even / step) * step, np.union1d(kept, [start, end])
    ahead = np.clip(kept.searchsorted(even), 1, kept.size - 1)
    clear = np.minimum(even - kept[ahead - 1], kept[ahead] - even)
    chosen = np.argsort(-clear, kind="stable")[: max(count - kept.size, 0)]
    return np.union1d(kept, even[chosen[clear[chosen] >= min(spacing / 2, spacing - step)]])


def _weighted(document: Document, start: float, end: float) -> tuple[Floats, Floats]:
    """Stations, and the length up to each, in which a stretch without a thin band counts for less."""
    ranges: Ranges = ((start, end),) if is_resurfacing(document) else thin_ranges(document)
    edges = np.array([start, *np.ravel(ranges), end])
    weights = np.resize([1 / _SPARSER, 1.0], edges.size - 1)
    return edges, np.append(0.0, np.cumsum(np.diff(edges) * weights))
