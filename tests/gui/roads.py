"""Synthetic roads for the window's tests and benchmarks, and a user who edits at random."""

from dataclasses import replace

import numpy as np

from roadeditor.design.checker import check
from roadeditor.model import Criteria, Document, Ground, Parabola, Profile, Pvi
from tests.gui.driving import CONTROL, NO_KEYS, SHIFT, click, double_click, drag, keys


def hill(**changes):
    """Grades of +2, -2, +2 and -2 %, with K 50 at each PVI: compliant at 80 km/h and 5 %."""
    points = ((0, 100), (500, 110), (1000, 100), (1500, 110), (2000, 100))
    profile = Profile(tuple(Pvi(float(s), float(z), Parabola(200.0)) for s, z in points))
    ground = Ground(np.array([0.0, 1000.0, 2000.0]), np.array([60.0, 150.0, 60.0]))
    criteria = Criteria(speed=80.0, max_grade=0.05)
    return replace(Document("Synthetic hill", ground=ground, profile=profile, criteria=criteria), **changes)


def long_road(points=5000, pvis=100):
    """25 km of hills at 100 km/h and 4 %, with PVIs on the ground, and so with many violations."""
    stations, random = np.linspace(0, 25_000, points), np.random.default_rng(1)
    waves = ((25, 9000), (9, 2300), (3, 870), (0.8, 170), (0.2, 23))
    elevations = 200 + sum(h * np.sin(2 * np.pi * stations / w + random.uniform(0, 6)) for h, w in waves)
    ground = Ground(stations, elevations + random.normal(0, 0.03, points))
    at = np.linspace(0, 25_000, pvis).round()
    profile = Profile(tuple(Pvi(float(s), float(ground.elevation_at(s)), Parabola(150.0)) for s in at))
    criteria = Criteria(speed=100.0, max_grade=0.04)
    return Document("Synthetic long road", ground=ground, profile=profile, criteria=criteria)


def random_edit(window, random):
    """One gesture or command, by real events, with no wait for the solver."""
    state, view, criteria = window.state, window.view, window.builtin.criteria
    pvis = state.document.design.pvis
    pvi = random.choice(pvis)
    point, kind = (pvi.station, pvi.elevation), random.randrange(14)
    if not view.frame().rect.contains(view.frame().point(*point)):
        view.zoom_to_fit()
    view.setFocus()
    if kind < 3:
        to = pvi.station + random.gauss(0, 60) * (0 < pvis.index(pvi) < len(pvis) - 1), random.gauss(242, 8)
        drag(window, point, to, random.choice((NO_KEYS, NO_KEYS, SHIFT, CONTROL)), steps=2)
    elif kind == 3:
        where = random.uniform(pvis[0].station, pvis[-1].station), random.gauss(242, 8)
        if len(pvis) < 16 and not view.grip_at(view.frame().point(*where)):
            double_click(window, where)
    elif kind < 8:
        click(window, point)
        keys(window, random.choice(("P", "L", "Up", "Shift+Down", "Right", "Del" if len(pvis) > 8 else "N")))
    elif kind < 11:
        keys(window, random.choice(("Ctrl+Z", "Ctrl+Z", "Ctrl+Y")))
    elif kind == 11:
        keys(window, random.choice(("Ctrl+Return", "Ctrl+Return", "F5", "Esc")))
    elif kind == 12:
        criteria.speed.setValue(random.choice((50, 60, 80, 100)))
    else:
        criteria.max_grade.setValue(random.choice((3, 5, 7, 10)))


def stale(window):
    """Whether the blue line, once the solver is at rest, is anything but a compliant road for this design."""
    document, drawn = window.state.document, window.builtin.solved.profile()
    if drawn is None:
        return window.state.solved is not None
    initial = document.design
    return not (
        window.state.current
        and np.array_equal(drawn.stations, initial.stations)
        and np.array_equal(drawn.elevations[initial.pinned], initial.elevations[initial.pinned])
        and check(document, drawn).compliant
    )
