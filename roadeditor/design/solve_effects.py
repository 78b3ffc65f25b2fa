"""What a solve did to the design, and what `least-earthwork` would save."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.design.earthwork import Quantities, quantities
from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import solve_design
from roadeditor.model import Document, Profile
from roadeditor.model.holds import MissedHold
from roadeditor.model.wording import apart, counted, fixed

# Half of the last decimal that elevations and lengths are shown with.
_LEAST_MOVE, _LEAST_RESIZE = 5e-4, 5e-3
# A smaller share of the cost is not worth a change of method.
_WORTH_SAVING = 0.05


def what_moved(document: Document, solved: Profile) -> str:
    """Such as "12 PVIs moved, by up to 0.62 m"."""
    initial = document.design
    if not np.array_equal(initial.stations, solved.stations):
        return f"{counted(len(solved.pvis), 'PVI')}, on new stations"
    moves = np.abs(solved.elevations - initial.elevations)
    if moved := int(np.count_nonzero(moves >= _LEAST_MOVE)):
        largest = f"{apart(float(moves.max()), 0)} {document.units.symbol}"
        return f"{counted(moved, 'PVI')} moved, by {'up to ' * (moved > 1)}{largest}"
    resized = int(np.count_nonzero(np.abs(solved.road.lengths - initial.road.lengths) >= _LEAST_RESIZE))
    return "No PVI moved" + f", {counted(resized, 'curve')} resized" * bool(resized)


def missed_hold(document: Document, hold: MissedHold) -> str:
    unit = document.units.symbol
    return (
        f"The hold at {document.stationing.label(hold.station)} cannot be reached: the solved road has "
        f"that PVI at {fixed(hold.reached)} {unit}, not {fixed(hold.wanted)} {unit}."
    )


@dataclass(frozen=True)
class Saving:
    """The quantities of the solved road, and of the one that `least-earthwork` finds."""

    now: Quantities
    least: Quantities

    @property
    def share(self) -> float:
        return 1 - self.least.cost / self.now.cost


def earthwork_saving(
    document: Document, solved: Profile, cancel: Callable[[], bool] | None = None
) -> Saving | None:
    """What `least-earthwork` would save over this solved road, or None if that is little or unknown."""
    now = quantities(document, solved)
    if now is None or now.cost <= 0:
        return None
    cheapest = solve_design(replace(document, method=LEAST_EARTHWORK), cancel=cancel).profile
    least = cheapest and quantities(document, cheapest)
    return Saving(now, least) if least and least.cost <= (1 - _WORTH_SAVING) * now.cost else None
