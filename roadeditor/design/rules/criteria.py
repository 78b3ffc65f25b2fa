"""The criteria, zones and locks, as they fall on each PVI and tangent of one profile."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadeditor.model import Document, LockedStretch, Profile, Units, Zone
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

# The checker's slack: for grades and grade changes, for control elevations, and for rounding in lengths.
GRADE_TOLERANCE = 1e-6
ELEVATION_TOLERANCE = 1e-4
LENGTH_TOLERANCE_METRES = 1e-3
# What a solver's own tolerance may leave over, in grade and in length.
GRADE_SLIP = 1e-7
LENGTH_SLIP = 1e-6


@dataclass(frozen=True)
class LocalCriteria:
    """`max_grade` has one entry for each tangent, and the other arrays one for each PVI.

    `min_curve` is a rule, and `min_length` advice. `pinned` and `locked` include the locked stretches.
    """

    speed: Floats
    k_crest: Floats
    k_sag: Floats
    min_curve: Floats
    min_length: Floats
    bare_break: Floats
    max_grade: Floats
    min_grade: float
    pinned: Flags
    locked: Flags

    def required_k(self, grade_changes: Floats) -> Floats:
        return np.where(grade_changes < 0, self.k_crest, self.k_sag)


def local_criteria(document: Document, profile: Profile | None = None) -> LocalCriteria:
    """A curve takes the speed at its PVI. A tangent takes the strictest grade limit that it touches."""
    profile = profile or document.design
    t = profile.stations
    pinned, locked = profile.pinned, np.array([pvi.locked for pvi in profile.pvis])
    for stretch in document.constraints.locked:
        elevations, curves = fixed_by(stretch, profile.road)
        pinned, locked = pinned | elevations, locked | curves
    limits = grade_limits(document, t)
    return LocalCriteria(*document.demands_at(t), limits, document.criteria.min_grade, pinned, locked)


def grade_limits(document: Document, stations: Floats) -> Floats:
    """The maximum grade of each tangent between these PVI stations."""
    zones = _grade_zones(document)
    if not zones:
        return np.full(stations.size - 1, document.max_grade)
    ends = np.clip([(zone.start, zone.end) for zone, _ in zones], stations[0], stations[-1])
    edges = np.union1d(stations, ends)
    middles = (edges[:-1] + edges[1:]) / 2
    limits = np.full(middles.size, document.max_grade)
    for zone, limit in zones:
        limits[(middles > zone.start) & (middles < zone.end)] = limit
    return np.minimum.reduceat(limits, np.searchsorted(edges, stations[:-1]))


def _grade_zones(document: Document) -> list[tuple[Zone, float]]:
    return [(document.constraints.zones[i], limit) for i, limit in document.grade_zones.items()]


def overlap_tolerance(road: Road, units: Units) -> Floats:
    """For each tangent, the overlap of curves that is only rounding in a file.

    A circle's ends follow from its grades, so rounding the elevations to a millimetre moves them much further
    than that. Such an overlap passes as long as it moves the road by under a tenth of a millimetre.
    """
    millimetre, runs = LENGTH_TOLERANCE_METRES / units.metres, np.diff(road.stations)
    moved = np.zeros(road.radii.size)
    if road.radii.any():
        moved[1:-1] = road.radii[1:-1] / 2 * millimetre * (1 / runs[:-1] + 1 / runs[1:])
        moved = np.minimum(moved, np.sqrt(2 * road.radii * millimetre / 10) / 2)
    return millimetre + moved[:-1] + moved[1:]


def fixed_by(stretch: LockedStretch, road: Road) -> tuple[Flags, Flags]:
    """The elevations and the curves that shape the finished road within a stretch."""
    t = road.stations
    curves = (road.curve_ends > stretch.start) & (road.curve_starts < stretch.end)
    curves[[0, -1]] = False
    # A curve that gets there only by running past the next PVI has no part in any compliant road.
    curves[1:-1] &= (t[2:] > stretch.start) & (t[:-2] < stretch.end)
    tangents = ((t[1:] > stretch.start) & (t[:-1] < stretch.end)) | curves[1:] | curves[:-1]
    return np.append(tangents, False) | np.insert(tangents, 0, False), curves


def scopes(
    document: Document, field: str, spans: Sequence[tuple[float, float]]
) -> list[tuple[Zone | None, float]]:
    """The zones, and the road (None), whose "speed" or "max_grade" holds in these spans, with its value."""
    by_speed = [(zone, zone.speed) for zone in document.constraints.zones if zone.speed]
    zones: list[tuple[Zone | None, float]] = [
        (zone, value)
        for zone, value in (by_speed if field == "speed" else _grade_zones(document))
        if any(zone.start <= end and zone.end >= start for start, end in spans)
    ]
    covered = all(any(z and z.start <= start and end <= z.end for z, _ in zones) for start, end in spans)
    return zones if covered else [(None, getattr(document, field)), *zones]
