"""Synthetic roads for the tests of sight distance."""

import numpy as np

from roadeditor.model import (
    Circle,
    Constraints,
    Criteria,
    Document,
    Parabola,
    Profile,
    Pvi,
    Units,
    UnsymParabola,
    Zone,
)


def road_of(stations, grades, curves=None, speed=100, units=Units.METRE, zones=()):
    elevations = 100 + np.concatenate(([0], np.cumsum(np.multiply(grades, np.diff(stations)))))
    curves = [None, *(curves or [None] * (len(grades) - 1)), None]
    pvis = tuple(Pvi(float(t), float(z), c) for t, z, c in zip(stations, elevations, curves, strict=True))
    return Document(
        units=units,
        profile=Profile(pvis),
        criteria=Criteria(speed=speed),
        constraints=Constraints(zones=tuple(zones)),
    )


def random_zones(rng, start, end, speeds):
    return [
        Zone(*np.sort(rng.uniform(start, end, 2)).tolist(), speed=float(rng.choice(speeds)))
        for _ in range(rng.integers(1, 4))
    ]


def random_road(seed):
    """Near the limit more often than not: chords, bare breaks, and curves of each kind that may overlap."""
    rng = np.random.default_rng(seed)
    feet = seed % 5 == 4
    units, scale = (Units.FOOT, 3.28) if feet else (Units.METRE, 1.0)
    speeds = (30, 40, 50) if feet else (50, 60, 80)
    speed = float(rng.choice(speeds))
    k_crest, k_sag = Document(units=units, criteria=Criteria(speed=speed)).k_values()
    spacing = scale * rng.choice([2, 5, 20, 60, 120])
    count = int(np.clip(400 * scale / spacing, 5, 120))
    runs = spacing * rng.uniform(0.5, 1.5, count)
    stations = rng.uniform(-500, 90_000) + np.concatenate(([0], np.cumsum(runs)))
    room = np.minimum(runs[1:], runs[:-1])
    signs = np.cumprod(np.where(rng.random(count - 1) < min(0.6, spacing / scale / 90), -1, 1))
    signs *= rng.choice([-1, 1])
    changes = signs * room / (100 * np.where(signs < 0, k_crest, k_sag))
    changes *= rng.uniform(0.5, 1.5) * rng.uniform(0.7, 1.3, count - 1)
    if seed % 7 == 0:
        changes += rng.normal(0, 0.015, count - 1)
    grades = np.concatenate(([0], np.cumsum(changes)))
    grades -= (grades.max() + grades.min()) / 2
    bare, curves = rng.choice([0, 0.3, 1]), []
    for length, change, grade in zip(room * rng.uniform(0.6, 1.3, count - 1), changes, grades, strict=False):
        shape, share = rng.integers(3), rng.uniform(0.15, 0.85)
        if rng.random() < bare:
            curves.append(None)
        elif shape == 0:
            curves.append(UnsymParabola(length * share, length * (1 - share)))
        elif shape == 1 and max(abs(grade), abs(grade + change)) < 0.08:
            curves.append(Circle(length / abs(change)))
        else:
            curves.append(Parabola(length))
    zones = random_zones(rng, stations[0], stations[-1], speeds) if seed % 3 == 0 else ()
    return road_of(stations, grades, curves, speed, units, zones)
