"""The solvers' compiled search for worst points, against the checker's plain one. The roads are synthetic."""

import numpy as np
import pytest

from roadeditor.design.rules.limits import Limit
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.model import Ground
from roadeditor.model.road import Road


@pytest.mark.parametrize("seed", range(60))
def test_each_tangents_worst_point_is_the_checkers(seed):
    random = np.random.default_rng(seed)
    t, z = np.arange(8) * 100.0, random.normal(0, 3, 8)
    # Curves may overlap, and the ground has a step, two gaps and a point on its own.
    share, lengths = random.uniform(0.3, 0.7, 8), np.r_[0, random.choice([0, 40, 140], 6), 0]
    road = Road(t, z, share * lengths, (1 - share) * lengths)
    points = np.sort(np.r_[0, 700, random.uniform(0, 700, 12), 333, 333])
    ground = Ground(points, random.normal(0, 0.3, 16), (3, 4)) if seed % 4 else None
    start, end = np.sort(random.uniform(0, 700, 2)) if seed % 3 else (0, 700)
    start, end = (333, 333) if seed % 10 == 1 else (start, end)
    limit = Limit(ConstraintId("depth"), int(random.choice([-1, 1])), start, end, 0.5, ground)

    stations, _, past = limit.shortfall(road.elevation_at, road.knots)
    table = np.array((t, z, share, road.grade_changes, lengths))
    at, line, found = limit.worst_points(table, -np.inf)
    assert found == pytest.approx(limit.side * (line - road.elevation_at(at)), abs=1e-9)
    on_tangents = (past[(stations >= a) & (stations <= a + 100)] for a in t[:-1])
    assert found == pytest.approx([each.max() for each in on_tangents if each.size], abs=1e-9)
    assert limit.worst_points(table, -np.inf, by_piece=True)[2].max(initial=-99) == found.max(initial=-99)
