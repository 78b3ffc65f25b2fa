"""Edits to single PVIs. Each returns a new profile."""

from dataclasses import replace
from typing import Any

import numpy as np

from roadeditor.model.curves import Circle, Curve, UnsymParabola, parabola
from roadeditor.model.errors import InputError
from roadeditor.model.profile import Profile, Pvi

# Stations are shown to two decimals, so PVIs closer than this could not be told apart.
MIN_SPACING = 0.01


def change_pvi(profile: Profile, index: int, **changes: Any) -> Profile:
    pvis = list(profile.pvis)
    pvis[index] = replace(pvis[index], **changes)
    return Profile(tuple(pvis), profile.name)


def find_pvi(profile: Profile, station: float) -> int | None:
    """The index of the PVI that is shown at this station."""
    index = int(np.argmin(np.abs(profile.stations - station)))
    return index if abs(profile.stations[index] - station) < 0.99 * MIN_SPACING else None


def add_pvi(profile: Profile, pvi: Pvi) -> Profile:
    if find_pvi(profile, pvi.station) is not None:
        raise InputError("There is a PVI at that station already.")
    return Profile(tuple(sorted((*profile.pvis, pvi), key=lambda p: p.station)), profile.name)


def remove_pvi(profile: Profile, index: int) -> Profile:
    if index in (0, len(profile.pvis) - 1):
        raise InputError("The ends of the road cannot be removed. Move them instead.")
    return Profile(profile.pvis[:index] + profile.pvis[index + 1 :], profile.name)


def pin_at(profile: Profile, station: float, elevation: float) -> Profile:
    """Pin the PVI at this station to an elevation, adding one if there is none."""
    index = find_pvi(profile, station)
    if index is None:
        return add_pvi(profile, Pvi(station, elevation, pinned=True))
    return change_pvi(profile, index, elevation=elevation, pinned=True)


def resized_curve(profile: Profile, index: int, length: float) -> Curve | None:
    """The curve of this PVI at another horizontal length, of the same kind and shape."""
    curve, old = profile.pvis[index].curve, float(profile.road.lengths[index])
    if length and old and isinstance(curve, UnsymParabola):
        return UnsymParabola(curve.length_in * length / old, curve.length_out * length / old)
    if length and old and isinstance(curve, Circle):
        return Circle(curve.radius * length / old)
    return parabola(length)
