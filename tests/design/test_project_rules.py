"""The least curve, the least tangent, held grades and depth bands."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design import changes, check, explain, solve_design
from roadeditor.design.fitting.start import with_start
from roadeditor.design.solving.methods import METHODS
from roadeditor.formats import read
from roadeditor.model import Circle, Ground, Zone
from roadeditor.model.constraints import DepthBand, HeldGrade
from roadeditor.model.edits import change_pvi
from roadeditor.model.standard import shipped
from tests.design.oracle import faults, road

ROLLING = [(0, 100), (400, 108, 110), (700, 102, 300), (1000, 108, 260), (1500, 100)]
GROUND = Ground([0, 400, 700, 1000, 1500], [100, 107, 103, 107, 100])


def broken(document):
    return [(f.rule, f.start, f.end, round(f.value, 3), f.limit) for f in check(document).violations]


def fixes(document):
    explanation = explain(document)
    for fix in explanation.fixes:
        assert faults(fix.document, solve_design(fix.document).profile) == []
    return explanation.conflicts[0].message, {fix.arguments for fix in explanation.fixes}


def test_a_short_curve_is_advice_until_it_is_a_rule():
    rows = [(0, 100), (500, 102, 40), (1000, 100)]
    assert [f.rule for f in check(road(rows)).advice] == ["min_length"]
    assert broken(road(rows, min_curve=120)) == [("min_curve", 480, 520, 40, 120)]
    assert check(road(rows, min_curve=120)).advice == ()


def test_the_straight_between_two_curves_runs_through_bare_breaks():
    assert broken(road(ROLLING, min_tangent=40)) == [("min_tangent", 850, 870, 20, 40)]
    through = [*ROLLING[:3], (860, 105.2), *ROLLING[3:]]
    assert broken(road(through, min_tangent=40)) == [("min_tangent", 850, 870, 20, 40)]
    assert broken(road(through, min_tangent=20)) == []


def test_a_held_grade_is_judged_on_the_finished_road():
    assert broken(road(ROLLING, grades=(HeldGrade(455, 550, -0.02),))) == []
    assert broken(road(ROLLING, grades=(HeldGrade(455, 625, -0.02),))) == [("grade", 455, 625, -1, -2)]


def test_a_depth_band_is_judged_on_each_side_that_it_has():
    level = replace(road([(0, 100), (1000, 100)]), ground=Ground([0, 500, 1000], [99.9, 100.1, 99.5]))
    assert broken(changes.with_constraints(level, depths=(DepthBand(0, 1000, -0.1, 0.5),))) == []
    ((rule, start, end, value, limit),) = broken(
        changes.with_constraints(level, depths=(DepthBand(0, 1000, -0.05),))
    )
    assert (rule, start, end, value, limit) == (
        "depth",
        pytest.approx(375),
        pytest.approx(541.667),
        -0.1,
        -0.05,
    )


def test_a_depth_band_with_no_ground_says_that_it_is_not_checked():
    assert [f.rule for f in check(road([(0, 100), (99, 100)], depths=(DepthBand(0, 50, 0.0),))).advice] == [
        "no_ground"
    ]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_meets_all_four(method):
    rules = {"grades": (HeldGrade(480, 600, -0.015),), "depths": (DepthBand(1100, 1300, 0.2, 0.6),)}
    document = replace(road(ROLLING, min_curve=120, min_tangent=40, **rules), ground=GROUND, method=method)
    assert faults(document, solve_design(document).profile) == []


def test_a_circle_is_given_the_whole_least_length():
    document = road([(0, 100), (500, 125), (1000, 140)], min_curve=120)
    profile = solve_design(
        replace(document, profile=change_pvi(document.profile, 1, curve=Circle(3000)))
    ).profile
    assert (type(profile.pvis[1].curve), profile.road.lengths[1]) == (Circle, pytest.approx(120))


def test_a_locked_curve_that_is_too_short_is_a_conflict():
    document = road(ROLLING, min_curve=120)
    message, offered = fixes(replace(document, profile=change_pvi(document.profile, 1, locked=True)))
    assert message == "The locked curve of 110 m at 0+400 is shorter than the least curve length of 120 m."
    assert {("--min-curve", "110"), ("--unlock-curve", "400")} <= offered


def test_pins_that_leave_no_straight_are_a_conflict():
    message, offered = fixes(road(ROLLING, min_tangent=200, pins=(400, 700, 1000)))
    assert "the least tangent of 200 m" in message
    # The first two curves need 104 m and 120 m, of 300 m.
    assert ("--min-tangent", "188") in offered


def test_a_depth_band_out_of_reach_is_moved_by_the_least_that_works():
    document = replace(
        road([(0, 100), (1000, 100)], depths=(DepthBand(0, 1000, 0.04, 9),)),
        ground=Ground([0, 1000], [100, 99]),
    )
    message, offered = fixes(document)
    assert "the least depth of 0.04 m from 0+000 to 1+000" in message
    assert {("--depth", "0..1000=0..9"), ("--depth", "0..1000=..9")} <= offered


def test_a_zones_speed_brings_its_standards_maximum_grade():
    document = road([(0, 100), (1000, 140)], speed=60, max_grade=None, zones=(Zone(100, 200, speed=100),))
    assert broken(document.with_standard(shipped("japan"))) == [("max_grade", 0, 1000, 4, 3)]


def test_a_real_road_takes_a_bridge_deck_or_says_why_not(corpus):
    document = read([corpus / "tables/ground_tczew_starogard.txt"]).document
    document = changes.with_criteria(document, speed=100, max_grade=0.04)
    document = with_start(changes.with_constraints(document, min_curve=120, min_tangent=40))
    deck = changes.with_constraints(document, grades=(HeldGrade(12_000, 12_300, -0.015),))
    profile = solve_design(deck).profile
    assert faults(deck, profile) == []
    assert np.count_nonzero(profile.road.lengths) > 90
    message, offered = fixes(changes.with_constraints(document, grades=(HeldGrade(12_000, 12_300, 0.05),)))
    assert message == "The held grade of 5 % from 12+000 to 12+300 is steeper than the limit of 4 %."
    assert {("--grade", "12000..12300=4"), ("--max-grade", "5")} <= offered
