"""How high and how low each PVI of a compliant road can lie."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.model import Document
from roadeditor.model.values import Floats

if TYPE_CHECKING:
    from roadeditor.design.proof.search import Search

# The programs allowed for one end of one range, for one side of the band, and for a dragged pin's end.
_EFFORT_EACH = 30
_EFFORT_SIDE = 200
_EFFORT_PIN = 1000


@dataclass(frozen=True)
class Reach:
    """A compliant road passes through each `low` and each `high`. With `exact`, none passes beyond."""

    stations: Floats
    low: Floats
    high: Floats
    exact: bool


def reach_band(document: Document, cancel: Callable[[], bool] | None = None) -> Reach | None:
    """The band at every PVI, or None if no compliant road is found."""
    from roadeditor.design.proof.search import Search

    arrays = constraint_arrays(document)
    sides = [_envelope(Search(arrays, cancel), side) for side in (-1, 1)]
    if sides[0] is None or sides[1] is None:
        return None
    return Reach(arrays.stations, -sides[0][0], sides[1][0], sides[0][1] and sides[1][1])


def pin_range(
    document: Document, index: int, cancel: Callable[[], bool] | None = None
) -> tuple[float, float] | None:
    """The lowest and highest elevations to which this PVI could be pinned, with all else as it is."""
    from roadeditor.design.proof.search import Search

    arrays = constraint_arrays(document, lambda key: key != ConstraintId("pin", index))
    ends = []
    for side in (-1, 1):
        search = Search(arrays, cancel)
        _aim(search, side, np.arange(arrays.stations.size) == index)
        found = search.run(_EFFORT_PIN, best=True, seconds=1.0).found
        if found is None:
            return None
        ends.append(float(found.elevations[index]))
    return ends[0], ends[1]


def _aim(search: Search, side: int, chosen: np.ndarray) -> None:
    search.program.minimise(-1.0 * side * chosen, 1.0 * side * chosen)


def _envelope(search: Search, side: int) -> tuple[Floats, bool] | None:
    """The furthest elevations to one side, times `side`, and whether each is proved the furthest.

    One road pushed as far as it goes everywhere usually meets the bound that the grades alone set. Only the
    PVIs where it falls short need a search of their own, and each such search tightens its neighbours' bound.
    """
    arrays = search.arrays
    start, size = side * arrays.profile.elevations, arrays.stations.size
    # Each limit makes every program slower, so fewer are allowed.
    effort = _EFFORT_SIDE // (1 + min(len(arrays.limits), 4))
    _aim(search, side, np.ones(size))
    found = search.run(effort + int(np.count_nonzero(arrays.min_grade))).found
    if found is None:
        return _with_fixed_curves(search, side)
    reached, bound = side * found.elevations, np.where(arrays.pinned, start, np.inf)
    tried, exact, stop = np.zeros(size, dtype=bool), True, search.program.solves + effort
    while True:
        bound = _spread(arrays, bound)
        open_ = np.flatnonzero(~tried & (bound > reached + 5e-4))
        if not open_.size or search.program.solves >= stop:
            return reached, exact and not open_.size
        i = open_[np.argmin(reached[open_])]
        _aim(search, side, np.arange(size) == i)
        outcome = search.run(min(_EFFORT_EACH, effort // 4), best=True, beat=start[i] - reached[i])
        if outcome.found:
            reached = np.maximum(reached, side * outcome.found.elevations)
            if arrays.limits or arrays.min_grade.any():
                # With the same branches, the neighbouring PVIs can usually go further too, so push them all.
                _aim(search, side, 1.0 + size * (np.arange(size) == i))
                wider = search.run(_EFFORT_EACH).found or outcome.found
                reached = np.maximum(reached, side * wider.elevations)
        tried[i], exact = True, exact and outcome.complete
        if outcome.complete:
            bound[i] = reached[i]


def _with_fixed_curves(search: Search, side: int) -> tuple[Floats, bool] | None:
    """Where pushing against many limits is too hard: keep the nearest road's curves, and push that."""
    size = search.arrays.stations.size
    search.program.minimise(1.0, 1.0)
    nearest = search.run(_EFFORT_PIN + size, seconds=2.0).found
    if nearest is None:
        return None
    for i in np.flatnonzero(search.arrays.length_matters).tolist():
        search.program.set_curve(i, nearest.lengths[i], nearest.lengths[i], not nearest.lengths[i])
    _aim(search, side, np.ones(size))
    return side * (search.run(_EFFORT_SIDE + size).found or nearest).elevations, False


def _spread(arrays: ConstraintArrays, bound: Floats) -> Floats:
    """No PVI lies further out than another's bound plus the steepest climb between them."""
    climb = np.concatenate(([0.0], np.cumsum(arrays.max_grade * np.diff(arrays.stations))))
    ahead = np.minimum.accumulate(bound - climb) + climb
    behind = np.minimum.accumulate((bound + climb)[::-1])[::-1] - climb
    return np.minimum(ahead, behind)
