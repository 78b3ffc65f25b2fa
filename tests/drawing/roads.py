"""Synthetic roads, and a separate test of whether labels clash."""

from dataclasses import replace

import numpy as np

from roadeditor.model import (
    Constraints,
    Control,
    Criteria,
    Document,
    Ground,
    LockedStretch,
    Parabola,
    Profile,
    Pvi,
    Units,
    Zone,
)
from roadeditor.model.stationing import StationEquation, Stationing, StationStyle

ODD_NAME = "=1+1 <b>&amp;</b> \x00\x1b\n道路 50%%d \\P\\U+0041 ^J{x}"


def fhwa():
    """The Federal Highway Administration's worked example, in feet, over a synthetic ground."""
    points = [
        (0, 100, 0),
        (2000, 135, 1600),
        (5000, 105, 1200),
        (7400, 153, 2000),
        (9800, 105, 800),
        (12800, 90, 0),
    ]
    profile = Profile(tuple(Pvi(s, z, Parabola(length) if length else None) for s, z, length in points))
    ground = Ground([0, 12800], [110, 110])
    return Document(
        "Worked example", Units.FOOT, ground, profile, stationing=Stationing(style=StationStyle.HUNDREDS)
    )


def hills(length=2000.0, pvis=8, points=400, climb=0.0, seed=1):
    rng = np.random.default_rng(seed)
    x = np.linspace(0, length, points)
    ground = Ground(x, 100 + climb * x + 4 * np.sin(x / 130) + rng.normal(0, 0.15, points))
    stations = np.linspace(0, length, pvis)
    curve = Parabola(0.7 * length / (pvis - 1))
    levels = ground.elevation_at(stations)
    profile = Profile(tuple(Pvi(float(s), float(z), curve) for s, z in zip(stations, levels, strict=True)))
    return Document("Synthetic hills", ground=ground, profile=profile, criteria=Criteria(speed=50))


def too_steep():
    return replace(fhwa(), criteria=Criteria(max_grade=0.0185))


def constrained():
    controls = (
        Control("through", 450, 99, name=ODD_NAME),
        Control("above", 900, 101, 1100, "Flood level"),
        Control("below", 1500, 9000),
        Control("above", 5000, 100),
    )
    constraints = Constraints(
        controls, (Zone(1200, 1800, 40, 0.08),), (LockedStretch(0, 200),), 0.01, None, 3, 3
    )
    return replace(hills(), name=ODD_NAME * 6, constraints=constraints)


def with_equations():
    equations = (StationEquation(510.5, 1000), StationEquation(1203, 1400), StationEquation(1700, 900, False))
    return replace(hills(), stationing=Stationing(equations))


def with_gaps():
    road = hills()
    x, z = road.ground.stations, road.ground.elevations
    kept = (x > 100) & ((x < 600) | (x > 900))
    return replace(road, ground=Ground(x[kept], z[kept], gaps=(int(np.sum(kept & (x < 600))) - 1,)))


def ground_far_above():
    road = hills()
    return replace(road, ground=Ground(road.ground.stations, road.ground.elevations + 3000))


ROADS = {
    "feet": fhwa,
    "not compliant": too_steep,
    "constraints and odd names": constrained,
    "equations": with_equations,
    "gaps": with_gaps,
    "no ground": lambda: replace(hills(), ground=None),
    "ground alone": lambda: replace(with_gaps(), profile=None),
    "dense PVIs": lambda: hills(400, 150),
    "steep": lambda: hills(3000, climb=0.3),
    "ground far above": ground_far_above,
    "one metre": lambda: Document(profile=Profile((Pvi(-0.5, -2), Pvi(0.5, -2)))),
    "huge numbers": lambda: Document(
        profile=Profile((Pvi(9e8, -9e5), Pvi(9e8 + 700, -9e5 + 9, Parabola(90)), Pvi(9e8 + 900, -9e5)))
    ),
}


def clashes(page):
    """The pairs of texts whose boxes meet, by the separating axis theorem."""
    boxes = np.array([text.corners() for text in page.texts])
    low, high = boxes.min(axis=1), boxes.max(axis=1)
    near = np.all((low[:, None] < high[None]) & (low[None] < high[:, None]), axis=2)
    found = []
    for i, j in zip(*np.nonzero(np.triu(near, 1)), strict=True):
        axes = [box[k + 1] - box[k] for box in (boxes[i], boxes[j]) for k in (0, 1)]
        shadows = [(boxes[i] @ axis, boxes[j] @ axis) for axis in axes]
        if all(a.min() < b.max() and b.min() < a.max() for a, b in shadows):
            found.append((page.texts[i].text, page.texts[j].text))
    return found


def words(pages):
    return [text.text for page in pages for text in page.texts]
