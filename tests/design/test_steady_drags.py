"""Drags on roads with unsymmetrical curves, circles and control points: no jumps, and far parts lie still."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design import accept, check, example, solve_design
from roadeditor.model import (
    Circle,
    Constraints,
    Control,
    Criteria,
    Ground,
    LockedStretch,
    Profile,
    Pvi,
    UnsymParabola,
)
from roadeditor.model.holds import hold_at
from tests.design.oracle import road


def finished(document):
    solution = solve_design(replace(document, method="CycP+"))
    return accept(document, solution)


def dragged(document, i, rise):
    pvi = document.profile.pvis[i]
    held = hold_at(document.profile, pvi.station, pvi.elevation + rise)
    return solve_design(replace(document, profile=held)).profile


@pytest.fixture(scope="module")
def hills():
    return finished(replace(example(), criteria=Criteria(80, 0.05), method="least-change"))


def test_crowded_unsymmetrical_curves_do_not_jump(hills):
    pvis = [
        replace(p, curve=p.curve and UnsymParabola(0.3 * p.curve.length, 0.7 * p.curve.length))
        for p in hills.profile.pvis
    ]
    document = finished(replace(hills, profile=Profile(tuple(pvis))))
    roads = [dragged(document, 5, rise).elevations for rise in np.arange(-7.44, -7.33, 0.02)]
    assert np.abs(np.diff(roads, axis=0)).max() < 0.5


@pytest.mark.parametrize("rise", [-2.21, -2.23, -10.81])
def test_a_hold_that_takes_the_exact_search_leaves_far_curves_alone(hills, rise):
    controls = Control("through", 900, 246), Control("above", 1900, 233, 2100)
    document = finished(replace(hills, constraints=Constraints(controls)))
    solved, far = dragged(document, 5, rise), [1, 2, 7, 8]
    assert solved.road.lengths[far] == pytest.approx(document.profile.road.lengths[far], abs=0.01)


def test_a_circle_that_swells_past_its_neighbours_is_no_part_of_a_locked_stretch():
    document = road([(0, 100), (600, 100)], locked=(LockedStretch(400, 600),))
    pvis = Pvi(0, 100), Pvi(100, 100.1, Circle(20_000)), Pvi(200, 100), Pvi(300, 100), Pvi(600, 100)
    solved = dragged(replace(document, profile=Profile(pvis)), 1, 2.0)
    assert solved.road.elevation_at([400, 500]) == pytest.approx(100)


def test_least_earthwork_keeps_a_curve_unsymmetrical_where_a_hold_needs_that():
    document = road([(0, 100), (340, 100)], speed=50)
    pvis = Pvi(0, 100), Pvi(10, 100.25, UnsymParabola(10, 12), held=True), Pvi(340, 98.3)
    ground = Ground([0, 340], [100, 98])
    document = replace(document, profile=Profile(pvis), ground=ground, method="least-earthwork")
    assert check(document).compliant
    assert solve_design(document).profile.elevations[1] == pytest.approx(100.25, abs=1e-4)
