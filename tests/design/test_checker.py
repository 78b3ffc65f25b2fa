from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

from roadeditor.design import changes, check
from roadeditor.formats import read
from roadeditor.model import Circle, Control, Ground, UnsymParabola, Zone
from roadeditor.model.edits import change_pvi
from tests.design.oracle import road

# Up at 4 %, down at 3 %: at 80 km/h the crest needs 26 × 7 = 182 m.
HILL = [(0, 100), (500, 120, 182), (1000, 105)]


def broken(document):
    return [(f.rule, f.start, f.end, round(f.value, 3), f.limit) for f in check(document).violations]


def test_a_curve_of_exactly_the_required_length_complies():
    assert broken(road(HILL)) == []


def test_a_curve_a_centimetre_short_does_not():
    assert broken(road([(0, 100), (500, 120, 181.99), (1000, 105)]))[0][0] == "crest_k"


def test_a_sag_is_judged_by_the_sag_k():
    k, sight = broken(road([(0, 100), (500, 80, 182), (1000, 95)]))
    assert (sight[0], k) == ("sight", ("sag_k", 409, 591, 26, 30))


def test_grades_are_held_between_the_minimum_and_the_maximum():
    found = broken(road(HILL, max_grade=0.039, min_grade=0.031))
    assert found == [("max_grade", 0, 500, 4, 3.9), ("min_grade", 500, 1000, 3, 3.1)]


@pytest.mark.parametrize(("rise", "expected"), [(1.0, []), (1.01, [("grade_break", 500, 500, 0.202, 0.2)])])
def test_a_bare_break_is_allowed_up_to_a_fifth_of_a_percent(rise, expected):
    assert broken(road([(0, 100), (500, 100), (1000, 100 + rise)])) == expected


@pytest.mark.parametrize(("length", "rules"), [(200, []), (200.0016, []), (200.01, ["overlap"])])
def test_curves_may_touch_but_not_overlap(length, rules):
    found = broken(road([(0, 100), (300, 103, 200), (500, 103, length), (900, 107)]))
    assert [violation[0] for violation in found] == rules


def test_a_curve_may_not_run_past_the_end():
    (finding,) = check(road([(0, 100), (50, 101, 120), (900, 107)])).violations
    assert finding.message == "A curve runs past the end of the road by 10 m."


@pytest.mark.parametrize(("radius", "count"), [(2600, 0), (2599, 1)])
def test_a_circle_has_k_of_a_hundredth_of_its_radius(radius, count):
    document = road(HILL)
    assert (
        len(broken(replace(document, profile=change_pvi(document.profile, 1, curve=Circle(radius))))) == count
    )


def test_controls_are_judged_on_the_curve_and_not_on_the_spline():
    on_curve = 120 - 0.07 * 182 / 8
    assert broken(road(HILL, controls=(Control("through", 500, on_curve),))) == []
    assert broken(road(HILL, controls=(Control("above", 500, 119),))) == [
        ("above", 500, 500, round(on_curve, 3), 119)
    ]


def test_a_range_is_judged_at_the_very_top_of_a_curve():
    top = 100 + 0.04 * 409 + 0.04**2 * 182 / (2 * 0.07)
    assert broken(road(HILL, controls=(Control("below", 100, top + 0.001, 900),))) == []
    assert broken(road(HILL, controls=(Control("below", 100, top - 0.001, 900),)))[0][3] == round(top, 3)


def test_tie_in_grades_are_signed():
    assert broken(road(HILL, start_grade=0.04, end_grade=0.03)) == [("end_grade", 500, 1000, -3, 3)]


def test_a_zone_sets_the_speed_at_its_pvis_and_the_grade_of_every_tangent_that_it_touches():
    found = broken(road(HILL, zones=(Zone(450, 500, speed=100, max_grade=0.02),)))
    assert found == [("max_grade", 0, 500, 4, 2), ("crest_k", 409, 591, 26, 52)]


def test_a_laxer_zone_must_cover_the_whole_tangent():
    assert broken(road(HILL, max_grade=0.035, zones=(Zone(0, 500, max_grade=0.05),))) == []
    assert len(broken(road(HILL, max_grade=0.035, zones=(Zone(0, 499, max_grade=0.05),)))) == 1


def test_depth_limits_count_both_sides_of_a_step_and_skip_gaps():
    ground = Ground([0, 400, 400, 500, 700, 1000], [100, 104, 100, 100, 97.5, 100], gaps=(3,))
    document = replace(road([(0, 100), (1000, 100)], max_cut=3, max_fill=2), ground=ground)
    assert broken(document) == [
        ("max_cut", 300, 400, 4, 3),
        ("max_fill", 700, pytest.approx(760), 2.5, 2),
    ]


def test_advice_never_changes_the_verdict():
    document = road(
        [(0, 100), (500, 101, 40), (1000, 100), (1500, 98.9)], controls=(Control("above", 5000, 1),)
    )
    result = check(document)
    assert result.compliant
    assert {finding.rule for finding in result.advice} == {"min_length", "ponding", "off_road"}


def test_the_short_branch_of_an_unsymmetrical_curve_gets_advice():
    document = road(HILL)
    result = check(document, change_pvi(document.profile, 1, curve=UnsymParabola(50, 160)))
    assert [f.rule for f in result.violations] == ["sight"]
    assert [(f.rule, f.value) for f in result.advice] == [("short_branch", pytest.approx(30 * 50 / 160))]


@pytest.mark.parametrize(
    ("name", "speed", "max_grade", "next_k"),
    [
        ("openroads_crossgates_staeq.xml", 25, 0.06, (19, 37)),
        ("openroads_indot_twin_branch.xml", 30, 0.10, (29, 49)),
    ],
)
def test_real_designs_comply_at_their_speed_and_not_one_step_higher(corpus, name, speed, max_grade, next_k):
    path = corpus / "landxml" / name
    document = changes.with_criteria(read([path]).document, speed=speed, max_grade=max_grade)
    assert check(document).compliant

    points = list(etree.parse(path).iter("{*}PVI", "{*}ParaCurve"))
    t, z = np.array([point.text.split() for point in points], dtype=float).T
    turns = 100 * np.diff(np.diff(z) / np.diff(t))
    lengths = np.array([float(point.get("length")) for point in points[1:-1]])
    expected = (1 + np.flatnonzero(lengths < np.where(turns < 0, *next_k) * np.abs(turns))).tolist()
    assert expected
    faster = check(changes.with_criteria(document, speed=speed + 5))
    assert [f.pvi for f in faster.violations if f.rule != "sight"] == expected


def test_the_bare_break_in_the_civil_3d_sample_is_flagged(corpus):
    document = read([corpus / "landxml/civil3d_road_sample.xml"]).document
    assert (document.units, document.ground is not None) == ("ft", True)
    (finding,) = check(document).violations
    assert (finding.rule, round(finding.start, 1), round(finding.value, 2)) == ("grade_break", 2418.7, 4.82)
