"""A synthetic worn road, and the least material that any smooth line over a survey can take."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from roadeditor.model import Ground, Parabola, Profile, Pvi


def worn_road(seed=0, wear=1.0):
    """2 km built to 80 km/h, surveyed every 10 m, with settlement, a few dips and 3 mm of survey noise."""
    built = [
        (0, 100, 0),
        (380, 107, 220),
        (830, 101, 260),
        (1300, 110, 180),
        (1650, 108, 150),
        (2000, 111, 0),
    ]
    road = Profile(tuple(Pvi(s, z, Parabola(length) if length else None) for s, z, length in built)).road
    t, random = np.arange(0, 2001, 10.0), np.random.default_rng(seed)
    waves = sum(
        height * np.sin(2 * np.pi * (t / length + random.random()))
        for height, length in ((0.03, 310), (0.015, 130), (0.008, 47))
    )
    dips = sum(0.04 * np.exp(-(((t - at) / 12) ** 2)) for at in random.uniform(100, 1900, 5))
    worn = wear * (waves - dips + random.normal(0, 0.003, t.size))
    return Ground(t, np.round(road.elevation_at(t) + worn, 3), name="synthetic worn road")


def least_area(ground, low, high, k_crest, k_sag, max_grade, run, ends):
    """The least area between the ground and a line with a corner every `run`, by SciPy's linear program.

    The line keeps to the band, the grade and the curvature, and its ends lie `ends` above the ground.
    It owes nothing to PVIs or to a least curve length, so no real design can do much better.
    """
    t = np.linspace(ground.start, ground.end, round((ground.end - ground.start) / run) + 1)
    z, n, run = np.interp(t, ground.stations, ground.elevations), t.size, t[1] - t[0]
    rise = sparse.diags([-1.0, 1.0], [0, 1], shape=(n - 1, n)) / run
    bend = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], shape=(n - 2, n)) * 100 / run**2
    rows = sparse.vstack([rise, -rise, bend, -bend])
    most = np.repeat([max_grade, max_grade, 1 / k_sag, 1 / k_crest], [n - 1, n - 1, n - 2, n - 2])
    # The unknowns are the overlay and the milling at each corner.
    low, high = np.full(n, -np.inf if low is None else low), np.full(n, np.inf if high is None else high)
    low[[0, -1]] = high[[0, -1]] = ends
    bounds = np.maximum(np.r_[np.c_[low, high], np.c_[-high, -low]], 0)
    weights = np.r_[0.5, np.ones(n - 2), 0.5] * run
    found = linprog(np.tile(weights, 2), sparse.hstack([rows, -rows]), most - rows @ z, bounds=bounds)
    return found.fun if found.status == 0 else None
