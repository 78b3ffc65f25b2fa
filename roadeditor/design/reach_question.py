"""A request for the reach band or a pin's range, which can tell when an earlier answer still holds."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter

import numpy as np

from roadeditor.design.proof.reach import Reach, pin_range, reach_band
from roadeditor.design.rules.criteria import local_criteria
from roadeditor.model import Document, Pvi
from roadeditor.model.edits import change_pvi

# These two lists name what is left out, so a field that is added later counts as an input by default.
_NOT_INPUTS = {"name": "", "method": "", "alternatives": (), "profile": None}
_SOLVER_MAY_CHANGE = ("elevation", "curve", "held", "hold_order")
_other_pvi_fields = attrgetter(*(f.name for f in fields(Pvi) if f.name not in _SOLVER_MAY_CHANGE))


@dataclass(frozen=True)
class ReachQuestion:
    """Equal questions have the same answers. Moving a free PVI up or down leaves the question equal.

    The PVI `pin`, if any, is treated as free, since the question is where it may go.
    """

    document: Document = field(compare=False)
    pin: int | None = None
    _inputs: object = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_inputs", _inputs(self._unpinned()))

    def band(self, cancel: Callable[[], bool] | None = None) -> Reach | None:
        return reach_band(self._unpinned(), cancel)

    def pin_range(self, cancel: Callable[[], bool] | None = None) -> tuple[float, float] | None:
        return None if self.pin is None else pin_range(self.document, self.pin, cancel)

    def _unpinned(self) -> Document:
        if self.pin is None:
            return self.document
        return replace(self.document, profile=change_pvi(self.document.design, self.pin, pinned=False))


def _inputs(document: Document) -> object:
    """The whole document, less the free elevations and the lengths of the free curves."""
    profile, asked = document.design, local_criteria(document)
    road = profile.road
    # A solve may resize a curve, but keeps the proportions of an unsymmetrical one.
    parabolic = (road.lengths > 0) & (road.radii == 0)
    shares = np.divide(road.before, road.lengths, out=np.full(road.lengths.size, 0.5), where=parabolic)
    kept = np.flatnonzero(asked.pinned | asked.locked).tolist()
    arrays = (
        asked.pinned,
        asked.locked,
        profile.elevations[asked.pinned],
        road.lengths[asked.locked],
        shares.round(12),
    )
    return (
        replace(document, **_NOT_INPUTS),  # type: ignore[arg-type]
        list(map(_other_pvi_fields, profile.pvis)),
        [profile.pvis[i].curve for i in kept],
        *(array.tobytes() for array in arrays),
    )
