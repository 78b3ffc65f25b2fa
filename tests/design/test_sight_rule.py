"""Sight as a rule: checked, solved and proved, each held to the brute-force measure."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design import changes, check, explain, solve_design
from roadeditor.design.solving.methods import METHODS
from roadeditor.formats import read
from roadeditor.model import Circle, Criteria, Document, Ground, Parabola, Profile, Pvi, Units, UnsymParabola
from tests.design.oracle import road
from tests.design.sight_oracle import least_share


def breaks(spacing, sign=-1, turn=0.0019, speed=130):
    """A synthetic crest or sag, from a grade of 3.8 % to the same the other way, in small bare breaks."""
    grades = -sign * np.r_[[0.038] * 2, np.arange(0.038, -0.038, -turn), [-0.038] * 2]
    runs = np.r_[200, 200, np.full(grades.size - 4, spacing), 200, 200]
    t, z = np.r_[0, runs.cumsum()], 100 + np.r_[0, (runs * grades).cumsum()]
    return replace(road(list(zip(t, z, strict=True)), speed, 0.04), ground=Ground(t, z))


def short_branch(**flags):
    pvis = (Pvi(0, 100), Pvi(700, 128, UnsymParabola(40, 380), **flags), Pvi(1400, 100))
    return Document(profile=Profile(pvis), criteria=Criteria(100, 0.04))


def has_sight(document):
    solution = solve_design(document)
    assert solution.verdict == "fixable"
    assert least_share(document, solution.profile, step=2.0) >= 0.989
    return solution.profile


def test_a_crest_of_small_bare_breaks_is_one_violation_with_both_distances():
    (finding,) = check(breaks(5)).violations
    assert (finding.rule, round(finding.value), round(finding.limit)) == ("sight", 132, 286)
    assert "sees 132 m over the crest. The distance needed is 286 m." in finding.message


def test_a_short_branch_is_a_violation():
    (finding,) = check(short_branch()).violations
    assert (finding.rule, round(finding.value), round(finding.limit)) == ("sight", 65, 185)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_mends_breaks_two_metres_apart(method):
    has_sight(replace(breaks(2, sign=1 if len(method) % 2 else -1), method=method))


@pytest.mark.parametrize("method", ["CycP+", "least-change"])
def test_breaks_that_may_not_have_curves_are_made_gentler(method):
    profile = has_sight(changes.with_constraints(replace(breaks(5), method=method), min_curve=120))
    assert not profile.road.lengths[3:-3].any()


def test_chords_of_a_compliant_sag_become_curves_without_moving():
    document = breaks(13, sign=1, turn=0.001, speed=50)
    document = changes.with_criteria(document, k_crest=130, k_sag=130)
    assert [finding.rule for finding in check(document).violations] == ["sight"]
    assert has_sight(document).elevations == pytest.approx(document.profile.elevations, abs=0.02)


@pytest.mark.parametrize("locked", [False, True])
def test_a_short_branch_is_lowered_no_further_than_sight_needs(locked):
    document = replace(short_branch(locked=locked), method="least-change")
    assert least_share(document, has_sight(document)) == pytest.approx(0.99, abs=0.01)


@pytest.mark.parametrize("pinned", [short_branch(pinned=True), breaks(5)])
def test_pins_that_block_the_view_are_a_conflict_with_a_fix(pinned):
    pinned = replace(pinned, profile=Profile(tuple(replace(pvi, pinned=True) for pvi in pinned.profile.pvis)))
    assert solve_design(pinned).verdict == "infeasible"
    explanation = explain(pinned)
    assert "the sight distance for" in explanation.conflicts[0].message
    slower = next(fix.document for fix in explanation.fixes if fix.arguments[0] == "--speed")
    assert least_share(slower, solve_design(slower).profile) >= 0.989


def test_a_bare_pvi_every_five_metres_of_real_ground_is_solved(corpus):
    document = read([corpus / "tables/ground_tczew_starogard.txt"]).document
    t = np.arange(0, 6000, 5.0)
    profile = Profile(tuple(map(Pvi, t.tolist(), document.ground.elevation_at(t).tolist())))
    has_sight(replace(document, profile=profile, criteria=Criteria(100, 0.04)))


@pytest.mark.parametrize(("station", "rules"), [(400.02, []), (401.0, ["overlap"])])
def test_a_circle_may_overlap_its_tangent_points_by_what_rounding_explains(station, rules):
    pvis = [Pvi(0, 100), Pvi(station, 108), Pvi(500, 110, Circle(5000)), Pvi(599.98, 108), Pvi(1000, 100)]
    assert sorted({f.rule for f in check(Document(profile=Profile(tuple(pvis)))).violations}) == rules


def test_an_accepted_overlap_in_feet_costs_no_curve_its_length():
    rows = [(0, 100, None), (1000, 120, 1000), (1999.998, 110, 1000), (4000, 130, None), (5000, 100, None)]
    pvis = tuple(Pvi(s, z, length and Parabola(length)) for s, z, length in rows)
    document = Document(units=Units.FOOT, profile=Profile(pvis), criteria=Criteria(45, 0.06))
    assert {finding.start for finding in check(document).violations} == {4000}
    assert solve_design(document).profile.pvis[:3] == document.profile.pvis[:3]
