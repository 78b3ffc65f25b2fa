"""Resurfacing a synthetic worn road, and lifting the railway in the corpus."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design import check, explain, fit_to_ground, solve_design
from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise import optimise
from roadeditor.design.resurfacing.materials import materials, tie_in_notes
from roadeditor.formats import read
from roadeditor.model import Constraints, Criteria, DepthBand, Document, Ground, Profile, Pvi, Section, Units
from tests.design.worn_road import least_area, worn_road

WORN = worn_road()


def job(low, high, start=0, end=2000, ground=WORN, **more):
    constraints = Constraints(depths=(DepthBand(start, end, low, high),), **more)
    return Document(ground=ground, criteria=Criteria(80, 0.06), constraints=constraints)


def depths(document, profile=None):
    """Road minus ground every 10 cm of the band."""
    band, ground = document.constraints.depths[0], document.ground
    at = np.linspace(band.start, band.end, round(10 * (band.end - band.start)) + 1)
    road = (profile or document.profile).road
    return road.elevation_at(at) - np.interp(at, ground.stations, ground.elevations)


def assert_in_band(document, profile=None):
    band, found = document.constraints.depths[0], depths(document, profile)
    assert check(document, profile).compliant
    assert found.min() >= band.low - 1e-4
    assert band.high is None or found.max() <= band.high + 1e-4


@pytest.mark.parametrize(
    ("low", "high"), [(0.04, 0.25), (-0.05, None), (0, None), (0.04, 0.07), (-0.1, -0.04)]
)
@pytest.mark.parametrize("method", ["CycP+", "least-earthwork"])
def test_a_survey_and_a_band_are_enough(low, high, method):
    document = with_start(replace(job(low, high), method=method))
    profile = solve_design(document).profile
    assert_in_band(document, profile)
    nearest = min(max(low, 0), np.inf if high is None else high)
    assert depths(document, profile)[[0, -1]] == pytest.approx(nearest, abs=1e-9)


def test_the_fit_has_round_stations_and_curves_of_the_advised_length():
    document = with_start(job(0.04, 0.25))
    assert document.profile.stations.tolist() == list(range(0, 2001, 50))
    assert set(document.profile.road.lengths[1:-1]) == {50}
    assert "min_length" not in {finding.rule for finding in check(document).advice}


def test_the_fit_keeps_the_least_curve_and_tangent():
    assert_in_band(with_start(job(0.04, 0.25, min_curve=60, min_tangent=20)))


def test_a_band_that_stops_short_runs_down_onto_the_old_road():
    document = with_start(job(0.04, 0.25, 50, 1950))
    assert_in_band(document)
    assert document.profile.elevations[[0, -1]].tolist() == WORN.elevations[[0, -1]].tolist()
    assert all("meets the old road" in note for note in tie_in_notes(document, materials(document)))


def test_a_band_that_misses_the_end_by_a_hair_is_taken_to_reach_it():
    document = with_start(job(0.04, 0.25, 0.3, 1999.5))
    assert_in_band(document)
    assert [end.step for end in materials(document).ends] == pytest.approx([0.04, 0.04])


def test_a_solve_never_moves_the_users_own_ends_and_a_fix_does():
    fitted = with_start(job(0.04, 0.25)).profile.pvis
    ends = [Pvi(float(WORN.stations[i]), float(WORN.elevations[i])) for i in (0, -1)]
    document = replace(job(0.04, 0.25), profile=Profile((ends[0], *fitted[1:-1], ends[1])))
    assert solve_design(document).verdict == "infeasible"
    assert explain(document).conflicts[0].start == 0
    assert_in_band(document, fit_to_ground(document))


@pytest.mark.parametrize("units", [Units.METRE, Units.FOOT])
def test_volumes_are_width_times_depth_whatever_the_section(units):
    # The road crosses level ground at 50, from 0.1 above it to 0.3 below.
    ground, design = Ground([0, 200], [10, 10]), Profile((Pvi(0, 10.1), Pvi(200, 9.7)))
    section = Section(width=7, crossfall=0.025, pavement=0.5)
    document = replace(job(-0.3, 0.1, 0, 200, ground), profile=design, section=section, units=units)
    found = materials(document)
    assert (found.overlay, found.milling) == pytest.approx((7 * 50 * 0.1 / 2, 7 * 150 * 0.3 / 2))
    assert (found.least, found.greatest) == pytest.approx((-0.3, 0.1))
    part = materials(replace(document, constraints=job(-0.3, 0.1, 0, 50).constraints))
    assert (part.overlay, part.milling, part.ranges) == (pytest.approx(17.5), pytest.approx(0), ((0, 50),))
    assert materials(replace(document, constraints=job(-3, 5, 0, 200).constraints)) is None


def test_a_formations_shape_does_not_steer_the_fit():
    plain = with_start(job(-0.05, 0.2))
    shaped = with_start(replace(job(-0.05, 0.2), section=Section(pavement=0.5, crossfall=0.025)))
    assert np.abs(depths(shaped)).mean() == pytest.approx(np.abs(depths(plain)).mean(), rel=0.02)


def test_the_overlay_is_near_the_least_that_any_line_can_take():
    least = 10 * least_area(WORN, 0.04, 0.25, 26, 30, 0.06, run=5, ends=0.04)
    document = with_start(job(0.04, 0.25))
    best = optimise(document).solution.profile
    assert_in_band(document, best)
    assert materials(document, best).overlay == pytest.approx(
        2000 * 10 * depths(document, best).mean(), rel=1e-3
    )
    assert least < materials(document, best).overlay < materials(document).overlay < 1.3 * least
    assert not np.any(best.stations % 5)
    closer = replace(document, profile=fit_to_ground(document, 201))
    assert materials(closer).overlay < 1.04 * least


def test_the_railway_is_only_lifted(corpus):
    ground = read([corpus / "tables/rail_input.xls"]).document.ground
    document = job(0, None, ground.start, ground.end, ground)
    document = with_start(replace(document, criteria=Criteria(120, 0.02, k_crest=150, k_sag=150)))
    assert_in_band(document)
    assert depths(document)[[0, -1]] == pytest.approx(0, abs=1e-9)
    assert depths(document).mean() < 0.012


def test_the_lift_is_near_the_least_that_the_radius_allows(corpus):
    whole = read([corpus / "tables/rail_input.xls"]).document.ground
    ground = Ground(*(each[whole.stations <= 103_700] for each in (whole.stations, whole.elevations)))
    criteria = Criteria(120, 0.02, k_crest=150, k_sag=150)
    document = replace(job(0, None, ground.start, ground.end, ground), criteria=criteria)
    document = replace(document, profile=fit_to_ground(document, 601))
    assert_in_band(document)
    least = 10 * least_area(ground, 0, None, 150, 150, 0.02, run=5, ends=0)
    # That line lifts by 2 mm on average, so a millimetre more is the fair measure, and not a ratio.
    assert 0 < (materials(document).overlay - least) / (10 * 6000) < 0.0015
