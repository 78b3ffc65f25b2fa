"""The criteria, zones and locks, as they fall on each PVI and tangent of one profile."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadeditor.model import Document, LockedStretch, Profile, Zone
from roadeditor.model.road import Road
from roadeditor.model.values import Flags, Floats

# The checker's slack: for grades and grade changes, for control elevations, and for rounding in overlaps.
GRADE_TOLERANCE = 1e-6
ELEVATION_TOLERANCE = 1e-4
OVERLAP_TOLERANCE_METRES = 1e-3


@dataclass(frozen=True)
class Rules:
    """`max_grade` has one entry for each tangent, and the other arrays one for each PVI.

    `min_length` is advice. `pinned` and `locked` include what the locked stretches hold.
    """

    speed: Floats
    k_crest: Floats
    k_sag: Floats
    min_length: Floats
    max_grade: Floats
    min_grade: float
    pinned: Flags
    locked: Flags

    def required_k(self, grade_changes: Floats) -> Floats:
        return np.where(grade_changes < 0, self.k_crest, self.k_sag)


def rules(document: Document, profile: Profile | None = None) -> Rules:
    """A curve takes the speed at its PVI. A tangent takes the strictest grade limit that it touches."""
    profile = profile or document.design
    t = profile.stations
    speed = np.full(t.size, document.speed)
    k_crest, k_sag = (np.full(t.size, k) for k in document.k_values())
    for zone in document.constraints.zones:
        if zone.speed:
            inside = (t >= zone.start) & (t <= zone.end)
            speed[inside] = zone.speed
            k_crest[inside], k_sag[inside] = document.k_values(zone.speed)
    pinned, locked = profile.pinned, np.array([pvi.locked for pvi in profile.pvis])
    for stretch in document.constraints.locked:
        elevations, curves = fixed_by(stretch, profile.road)
        pinned, locked = pinned | elevations, locked | curves
    min_length = speed * document.standard.table(document.units).min_length_per_speed
    limits = grade_limits(document, t)
    return Rules(speed, k_crest, k_sag, min_length, limits, document.criteria.min_grade, pinned, locked)


def grade_limits(document: Document, stations: Floats) -> Floats:
    """The maximum grade of each tangent between these PVI stations."""
    zones = [zone for zone in document.constraints.zones if zone.max_grade]
    if not zones:
        return np.full(stations.size - 1, document.max_grade)
    ends = np.clip([(zone.start, zone.end) for zone in zones], stations[0], stations[-1])
    edges = np.union1d(stations, ends)
    middles = (edges[:-1] + edges[1:]) / 2
    limits = np.full(middles.size, document.max_grade)
    for zone in zones:
        limits[(middles > zone.start) & (middles < zone.end)] = zone.max_grade
    return np.minimum.reduceat(limits, np.searchsorted(edges, stations[:-1]))


def fixed_by(stretch: LockedStretch, road: Road) -> tuple[Flags, Flags]:
    """The elevations and the curves that shape the finished road within a stretch."""
    t = road.stations
    curves = (road.curve_ends > stretch.start) & (road.curve_starts < stretch.end)
    curves[[0, -1]] = False
    tangents = ((t[1:] > stretch.start) & (t[:-1] < stretch.end)) | curves[1:] | curves[:-1]
    return np.append(tangents, False) | np.insert(tangents, 0, False), curves


def scopes(
    document: Document, field: str, spans: Sequence[tuple[float, float]]
) -> list[tuple[Zone | None, float]]:
    """The zones, and the road (None), whose "speed" or "max_grade" holds in these spans, with its value."""
    zones = [
        zone
        for zone in document.constraints.zones
        if getattr(zone, field) and any(zone.start <= end and zone.end >= start for start, end in spans)
    ]
    covered = all(any(zone.start <= start and end <= zone.end for zone in zones) for start, end in spans)
    road: list[tuple[Zone | None, float]] = [] if covered else [(None, getattr(document, field))]
    return road + [(zone, getattr(zone, field)) for zone in zones]
