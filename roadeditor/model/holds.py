"""Holds: elevations that the user has set by hand, and that a solve keeps as nearly as the rules allow."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from roadeditor.model.edits import add_pvi, change_pvi, find_pvi
from roadeditor.model.errors import InputError
from roadeditor.model.profile import Profile, Pvi

# Elevations are shown to three decimals, so a smaller miss could not be seen.
_LEAST_MISS = 5e-4


@dataclass(frozen=True)
class MissedHold:
    """The held PVI `index` asks for the elevation `wanted`, and the solved road has it at `reached`."""

    index: int
    station: float
    wanted: float
    reached: float

    @property
    def miss(self) -> float:
        return abs(self.wanted - self.reached)


def hold(profile: Profile, indices: Iterable[int]) -> Profile:
    """Make these PVIs the latest holds, in the order given. A pinned PVI stays a pin."""
    pvis = list(profile.pvis)
    order = max(pvi.hold_order for pvi in pvis)
    for i in indices:
        if not pvis[i].pinned:
            order += 1
            pvis[i] = replace(pvis[i], held=True, hold_order=order)
    return replace(profile, pvis=tuple(pvis))


def release(profile: Profile, indices: Iterable[int] | None = None) -> Profile:
    """Release the holds on these PVIs, or all of them. With none to release, it is the same profile."""
    chosen = set(profile.holds) if indices is None else set(profile.holds).intersection(indices)
    if not chosen:
        return profile
    pvis = (replace(p, held=False, hold_order=0) if i in chosen else p for i, p in enumerate(profile.pvis))
    return replace(profile, pvis=tuple(pvis))


def hold_at(profile: Profile, station: float, elevation: float) -> Profile:
    """Hold the PVI at this station at an elevation, adding one if there is none."""
    index = find_pvi(profile, station)
    if index is None:
        if not profile.start < station < profile.end:
            raise InputError("A hold must lie between the ends of the road.")
        profile = add_pvi(profile, Pvi(station, elevation))
        index = int(profile.stations.searchsorted(station))
    elif profile.pvis[index].pinned:
        raise InputError("That PVI is pinned, so it cannot be held. Move the pin, or unpin it.")
    return hold(change_pvi(profile, index, elevation=elevation), [index])


def missed_holds(initial: Profile, solved: Profile) -> list[MissedHold]:
    """The holds that the solved road does not reach, by station. It must have a PVI at theirs to count."""
    missed = []
    for i in sorted(initial.holds):
        pvi = initial.pvis[i]
        j = find_pvi(solved, pvi.station)
        if j is not None and abs(solved.pvis[j].elevation - pvi.elevation) >= _LEAST_MISS:
            missed.append(MissedHold(i, pvi.station, pvi.elevation, solved.pvis[j].elevation))
    return missed
