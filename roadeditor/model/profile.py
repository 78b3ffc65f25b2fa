"""A design profile: PVIs, their curves, their pins and their holds."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from roadeditor.model.curves import Circle, Curve, Parabola, UnsymParabola
from roadeditor.model.errors import InputError
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats, frozen, require_points


@dataclass(frozen=True, slots=True)
class Pvi:
    """A point of vertical intersection. `pinned` fixes its elevation and `locked` its curve's length.

    `held` asks a solve to keep the elevation as nearly as a compliant road can. Where holds compete, the
    higher `hold_order` is the later edit, and wins. A pinned PVI is never held.
    """

    station: float
    elevation: float
    curve: Curve | None = None
    pinned: bool = False
    locked: bool = False
    held: bool = False
    hold_order: int = field(default=0, compare=False)

    def __post_init__(self) -> None:
        if self.held and self.pinned:
            object.__setattr__(self, "held", False)


@dataclass(frozen=True)
class Profile:
    """Two or more PVIs in order. The ends are always pinned, and carry no curve.

    `produced_by` names the method and stages that made this profile; it is empty after an edit by hand.
    `fitted` marks a start that was fitted to the ground alone, and holds nothing of the user's.
    """

    pvis: tuple[Pvi, ...]
    name: str = "Design"
    produced_by: str = field(default="", compare=False)
    fitted: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if len(self.pvis) < 2:
            raise InputError("A design needs at least two PVIs.")
        first, last = (replace(self.pvis[i], curve=None, pinned=True, locked=False) for i in (0, -1))
        object.__setattr__(self, "pvis", (first, *self.pvis[1:-1], last))
        require_points("PVI", self.stations, self.elevations)
        back = np.flatnonzero(np.diff(self.stations) < 1e-9)
        if back.size:
            i = back[0]
            raise InputError(
                f"PVI {i + 2}: station {self.stations[i + 1]:.10g} must come after {self.stations[i]:.10g}."
            )

    @cached_property
    def stations(self) -> Floats:
        return frozen([pvi.station for pvi in self.pvis])

    @cached_property
    def elevations(self) -> Floats:
        return frozen([pvi.elevation for pvi in self.pvis])

    @property
    def pinned(self) -> Flags:
        return np.array([pvi.pinned for pvi in self.pvis])

    @cached_property
    def holds(self) -> tuple[int, ...]:
        """The indices of the held PVIs, from the earliest edit to the latest."""
        held = (i for i, pvi in enumerate(self.pvis) if pvi.held)
        return tuple(sorted(held, key=lambda i: self.pvis[i].hold_order))

    @property
    def start(self) -> float:
        return self.pvis[0].station

    @property
    def end(self) -> float:
        return self.pvis[-1].station

    @cached_property
    def road(self) -> Road:
        before, after, radii = np.zeros((3, len(self.pvis)))
        for i, pvi in enumerate(self.pvis):
            curve = pvi.curve
            if isinstance(curve, Parabola):
                before[i] = after[i] = curve.length / 2
            elif isinstance(curve, UnsymParabola):
                before[i], after[i] = curve.length_in, curve.length_out
            elif isinstance(curve, Circle):
                radii[i] = curve.radius
        return Road(self.stations, self.elevations, before, after, radii)
