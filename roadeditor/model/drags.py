"""The edits of a drag, a nudge or a typed value. Each returns a new profile, and holds the PVIs it moves.

A dragged PVI stops at its neighbours instead of being refused.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.model.curves import UnsymParabola
from roadeditor.model.document import Document
from roadeditor.model.edits import MIN_SPACING, add_pvi, change_pvi, resized_curve
from roadeditor.model.errors import InputError
from roadeditor.model.holds import hold
from roadeditor.model.profile import Profile, Pvi
from roadeditor.model.values import require, require_percent


@dataclass(frozen=True)
class Snap:
    """`step` is the station step, or 0 for none. The ground attracts from `ground_within` above or below."""

    step: float = 0.0
    ground_within: float = 0.0

    def station(self, document: Document, station: float) -> float:
        """The nearest station whose label is a multiple of the step."""
        step = self.step or MIN_SPACING
        equation = next(e for _, end, e in document.stationing.regions() if station < end)
        shown = round(document.stationing.displayed(station) / step) * step - equation.ahead
        return round(equation.internal + (shown if equation.increasing else -shown), 9)

    def elevation(self, document: Document, station: float, elevation: float) -> float:
        if self.ground_within and document.ground:
            ground = float(document.ground.elevation_at(station))
            if abs(ground - elevation) <= self.ground_within:
                return ground
        return round(elevation, 3)


def free_run(profile: Profile, indices: Collection[int], run: float) -> float:
    """As much of `run` as these PVIs can move together without reaching one that stays."""
    moving = np.zeros(len(profile.pvis), dtype=bool)
    moving[list(indices)] = True
    room = np.maximum(np.diff(profile.stations) - MIN_SPACING, 0.0)
    back = room[moving[1:] & ~moving[:-1]].min(initial=np.inf)
    ahead = room[moving[:-1] & ~moving[1:]].min(initial=np.inf)
    return float(min(max(run, -back), ahead))


def move_pvis(profile: Profile, indices: Collection[int], run: float, rise: float) -> Profile:
    run, pvis = free_run(profile, indices, run), list(profile.pvis)
    for i in indices:
        pvis[i] = replace(
            pvis[i], station=_sum(pvis[i].station, run), elevation=_sum(pvis[i].elevation, rise)
        )
    return hold(Profile(tuple(pvis), profile.name), indices)


def move_along_grade(
    profile: Profile, indices: Collection[int], lead: int, run: float, near: float
) -> Profile:
    """Move PVIs along the tangent before them or the one after, whichever takes `lead` closer to `near`."""
    run, grades = free_run(profile, indices, run), profile.road.grades
    beside = [float(grades[j]) for j in (min(indices) - 1, max(indices)) if 0 <= j < grades.size] or [0.0]
    grade = min(beside, key=lambda g: abs(profile.pvis[lead].elevation + g * run - near))
    return move_pvis(profile, indices, run, grade * run)


def slide_tangent(profile: Profile, tangent: int, rise: float) -> Profile:
    """Raise a tangent and keep every grade, so that its PVIs slide along the tangents on either side."""
    grades, first, last = profile.road.grades, tangent, tangent + 1
    # How far each PVI runs for a unit of rise. An end of the road, or a PVI on a straight, stays put.
    rates = np.zeros(len(profile.pvis))
    for i, other in ((first, tangent - 1), (last, tangent + 1)):
        if 0 <= other < grades.size and abs(grades[other] - grades[tangent]) > 1e-9:
            rates[i] = 1 / (grades[other] - grades[tangent])
    closing, room = -np.diff(rates) * rise, np.maximum(np.diff(profile.stations) - MIN_SPACING, 0.0)
    rise *= float((room[closing > 0] / closing[closing > 0]).min(initial=1.0))
    pvis = list(profile.pvis)
    for i in (first, last):
        run = float(rates[i]) * rise
        elevation = pvis[i].elevation + rise + float(grades[tangent]) * run
        pvis[i] = replace(pvis[i], station=pvis[i].station + run, elevation=elevation)
    return hold(Profile(tuple(pvis), profile.name), (first, last))


def pull_curve_end(profile: Profile, index: int, side: int, run: float) -> Profile:
    """Move a curve's start (side -1) or end (side 1), to a whole length. It stops at the next PVI."""
    road, curve = profile.road, profile.pvis[index].curve
    back, ahead = np.diff(road.stations[index - 1 : index + 2]).tolist()
    if isinstance(curve, UnsymParabola):
        name, room = ("length_in", back) if side < 0 else ("length_out", ahead)
        length = min(max(round(getattr(curve, name) + side * run), 1), room)
        return change_pvi(profile, index, curve=replace(curve, **{name: float(length)}))
    length = min(max(round(float(road.lengths[index]) + 2 * side * run), 0), 2 * min(back, ahead))
    return set_length(profile, index, length)


def set_length(profile: Profile, index: int, length: float) -> Profile:
    require("A curve's length", length, 0, 1e6)
    return change_pvi(profile, index, curve=resized_curve(profile, index, float(length)))


def set_k(profile: Profile, index: int, k: float) -> Profile:
    require("K", k, 0, 1e6)
    road = profile.road
    if abs(road.grade_changes[index]) < 1e-9:
        raise InputError("The grade does not change here, so K gives no length. Type the curve's length.")
    length = road.lengths[index] * k / road.k_values[index] if road.radii[index] else None
    return set_length(profile, index, length or 100 * k * abs(road.grade_changes[index]))


def set_elevation(profile: Profile, index: int, elevation: float) -> Profile:
    return hold(change_pvi(profile, index, elevation=elevation), [index])


def set_grade(profile: Profile, tangent: int, grade: float) -> Profile:
    """Give a tangent this grade by moving the PVI at its end."""
    require_percent("A grade", grade, -100, 100)
    first, last = profile.pvis[tangent : tangent + 2]
    return set_elevation(profile, tangent + 1, first.elevation + grade * (last.station - first.station))


def set_station(document: Document, index: int, station: float) -> Profile:
    """Move a PVI to a typed station. Unlike a drag, it refuses to stop short."""
    profile = document.design
    run = station - profile.pvis[index].station
    if abs(free_run(profile, [index], run) - run) > 1e-7:
        neighbour = document.stationing.label(profile.pvis[index + (1 if run > 0 else -1)].station)
        raise InputError(f"A PVI cannot reach or pass its neighbour at {neighbour}.")
    return hold(change_pvi(profile, index, station=station), [index])


def split_tangent(profile: Profile, tangent: int) -> Profile:
    """Add a PVI half way along a tangent."""
    first, last = profile.pvis[tangent : tangent + 2]
    return add_pvi(profile, Pvi((first.station + last.station) / 2, (first.elevation + last.elevation) / 2))


def change_pvis(profile: Profile, indices: Collection[int], **changes: bool) -> Profile:
    chosen = set(indices)
    pvis = (replace(pvi, **changes) if i in chosen else pvi for i, pvi in enumerate(profile.pvis))  # type: ignore[arg-type]
    return Profile(tuple(pvis), profile.name)


def remove_pvis(profile: Profile, indices: Collection[int]) -> Profile:
    """Remove these PVIs, except for the ends of the road."""
    gone = set(indices) - {0, len(profile.pvis) - 1}
    if not gone:
        raise InputError("The ends of the road cannot be removed. Move them instead.")
    return Profile(tuple(pvi for i, pvi in enumerate(profile.pvis) if i not in gone), profile.name)


def _sum(value: float, change: float) -> float:
    """Without the binary noise that would show in a saved file."""
    return round(value + change, 10) if change else value
