import pytest

from roadeditor.design import check, solve_design
from roadeditor.design.infeasible.explain import explain
from roadeditor.model import Control, LockedStretch, Zone
from roadeditor.model.errors import Cancelled
from tests.design.oracle import road

LONG = [(0, 100), (600, 100), (1200, 100), (1500, 118.6), (2100, 110), (2700, 105), (3000, 105), (3600, 100)]
STEEP = road(LONG, max_grade=0.04, pins=(600, 1200, 1500))


def told(document):
    explanation = explain(document)
    conflicts = [(c.start, c.end, c.message) for c in explanation.conflicts]
    return conflicts, {fix.arguments: fix.message for fix in explanation.fixes}


def test_a_conflict_names_only_the_pins_that_matter():
    conflicts, _ = told(STEEP)
    assert conflicts == [(1200, 1500, "The pins at 1+200 and 1+500 need a grade of 6.2 %. The limit is 4 %.")]


def test_the_fixes_are_the_least_that_work():
    assert told(STEEP)[1] == {
        ("--pin", "1200=106.6"): "Raise the pin at 1+200 by 6.6 m, to 106.6 m.",
        ("--pin", "1500=112"): "Lower the pin at 1+500 by 6.6 m, to 112 m.",
        ("--max-grade", "6.2"): "Raise the maximum grade to 6.2 %.",
        ("--unpin", "1200"): "Release the pin at 1+200.",
        ("--unpin", "1500"): "Release the pin at 1+500.",
    }


def test_the_closest_road_keeps_the_pins_and_breaks_only_what_it_must():
    closest = explain(STEEP).closest
    assert closest.elevations[1:4].tolist() == [100, 100, 118.6]
    assert [(f.rule, f.start) for f in check(STEEP, closest).violations] == [("max_grade", 1200)]


def test_a_curve_with_no_room_gets_the_highest_speed_that_works():
    conflicts, fixes = told(road([(0, 100), (100, 104), (500, 92)], speed=120, pins=(100,)))
    assert conflicts[0][2] == (
        "The pins at 0+000, 0+100 and 0+500 make a crest of 7 %, which needs a curve of 665 m at 120 km/h. "
        "There is room for 200 m."
    )
    # 200 m over 7 % is K 28.6: enough for 80 km/h, and not for 90.
    assert ("--speed", "80") in fixes


def test_separate_conflicts_are_all_shown_and_mended_together():
    rows = [*LONG[:6], (3000, 120), LONG[7]]
    document = road(rows, max_grade=0.04, pins=(1200, 1500, 2700, 3000))
    conflicts, fixes = told(document)
    assert [conflict[:2] for conflict in conflicts] == [(1200, 1500), (2700, 3000)]
    assert ("--max-grade", "6.2") in fixes
    assert all(solve_design(fix.document).profile for fix in explain(document).fixes)


def test_a_pvi_is_offered_where_the_stations_are_the_cause():
    conflicts, fixes = told(road([(0, 100), (600, 100.6)], min_grade=0.005))
    assert "0.1 %" in conflicts[0][2]
    assert {("--add-pvi", "300"), ("--min-grade", "0.1")} <= fixes.keys()


def test_a_zones_own_limit_is_named_and_raised():
    conflicts, fixes = told(
        road(LONG, max_grade=0.08, pins=(1200, 1500), zones=(Zone(1100, 1600, max_grade=0.05),))
    )
    assert conflicts[0][2].endswith("The limit is 5 %.")
    assert ("--zone-grade", "1100..1600=6.2") in fixes


def test_a_floor_above_a_ceiling_is_a_conflict_of_those_two_alone():
    controls = (Control("above", 900, 104, name="Culvert"), Control("below", 800, 103, 1000))
    conflicts, fixes = told(road(LONG, controls=controls))
    assert conflicts[0][2] == (
        "The control at 0+900 (Culvert: above 104 m) and the control from 0+800 to 1+000 (below 103 m) "
        "cannot hold together."
    )
    assert {("--above", "900=103"), ("--below", "800..1000=104"), ("--above", "900=none")} <= fixes.keys()


def test_a_violation_in_a_locked_stretch_is_a_conflict():
    conflicts, fixes = told(road(LONG, max_grade=0.04, locked=(LockedStretch(1340, 1360),)))
    assert (
        conflicts[0][2] == "The locked stretch from 1+340 to 1+360 needs a grade of 6.2 %. The limit is 4 %."
    )
    assert ("--unlock", "1340..1360") in fixes


def test_a_solvable_road_has_nothing_to_explain():
    assert told(road(LONG)) == ([], {})


def test_explaining_can_be_cancelled():
    with pytest.raises(Cancelled):
        explain(STEEP, cancel=lambda: True)
