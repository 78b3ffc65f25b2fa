"""The method `least-earthwork`, against closed forms, independent programs and the optimiser."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design import accept, check, quantities, solve_design
from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise import optimise
from roadeditor.formats import read
from roadeditor.model import Criteria, Document, Ground, InputError, Parabola, Profile, Pvi
from roadeditor.model.holds import hold_at
from tests.design import oracle, sight_oracle
from tests.design.earthwork.hillside import hillside, least_cost
from tests.design.test_optimise_properties import assert_honours, random_case

X = np.arange(0, 6001.0, 20)
HILLS = Ground(X, 100 + 5 * np.sin(X / 170) + 2.5 * np.sin(X / 61))


def cheapest(document, **options):
    return solve_design(replace(document, method="least-earthwork"), **options)


def cost(document):
    return quantities(document, cheapest(document).profile).cost


@pytest.fixture(scope="module")
def hills():
    return with_start(Document(ground=HILLS, criteria=Criteria(100, 0.04)), 25)


def test_ground_that_is_a_road_on_these_stations_gives_that_road():
    hidden = Profile((Pvi(0, 0), Pvi(600, 15, Parabola(400)), Pvi(1350, 3, Parabola(250)), Pvi(2000, 12)))
    at = np.arange(0, 2001, 2.0)
    start = Profile((Pvi(0, 0), Pvi(600, 5), Pvi(1350, 20, Parabola(80)), Pvi(2000, 12)))
    ground = Ground(at, hidden.road.elevation_at(at))
    road = cheapest(Document(ground=ground, profile=start, criteria=Criteria(100, 0.04))).profile.road
    assert road.elevations == pytest.approx(hidden.elevations, abs=0.002)
    assert road.lengths == pytest.approx([0, 400, 250, 0], abs=1)


def test_on_a_hillside_it_is_near_the_least_and_far_below_the_level_choice():
    document = hillside()
    level = cheapest(replace(document, section=replace(document.section, level_ground=True))).profile
    assert cost(document) < 1.03 * least_cost(document) < 0.8 * quantities(document, level).cost


def test_a_compliant_design_is_bettered_once_and_then_left_alone(hills):
    document = accept(hills, solve_design(hills))
    solution = cheapest(document)
    assert solution.verdict == "fixable"
    assert quantities(document, solution.profile).cost < 0.9 * quantities(document).cost
    document = accept(document, solution)
    document = accept(document, cheapest(document))
    again = cheapest(document)
    assert (again.verdict, again.profile) == ("compliant", document.profile)


def test_it_shows_its_own_stage_and_its_convergence(hills):
    solution = cheapest(hills, record=True)
    assert solution.stages[-1].name == "least-earthwork"
    assert solution.summary.startswith("least-change")
    assert all(run.trace is not None for run in solution.runs)


def test_the_road_follows_the_hand_smoothly_and_lies_still_far_from_it(hills):
    document = accept(hills, cheapest(hills))
    station, elevation = document.profile.stations[4], document.profile.elevations[4]
    roads = []
    for rise in np.arange(1, 1.3, 0.02):
        held = replace(document, profile=hold_at(document.profile, station, elevation + rise))
        profile = cheapest(held).profile
        assert profile.elevations[4] == pytest.approx(elevation + rise, abs=1e-9)
        roads.append(profile.road.elevation_at(X))
    assert np.abs(np.diff(roads, axis=0)).max() < 0.05
    assert np.ptp(roads, axis=0)[station + 3000 < X].max() < 0.001


def test_a_bare_pvi_every_two_metres_gives_a_road_that_a_driver_can_see_along():
    at = np.arange(0, 801.0, 2)
    profile = Profile(tuple(map(Pvi, at.tolist(), HILLS.elevation_at(at).tolist())))
    document = Document(ground=HILLS, profile=profile, criteria=Criteria(100, 0.06))
    found = cheapest(document).profile
    best = optimise(document, keep_stations=True)
    for road in (found, best.solution.profile):
        assert sight_oracle.least_share(document, road) > 0.988
        assert quantities(document, road).cost < 1.03 * best.reference_cost


def test_without_ground_it_says_so():
    with pytest.raises(InputError, match="needs ground"):
        cheapest(Document(profile=Profile((Pvi(0, 0), Pvi(100, 1)))))


def test_it_can_be_cancelled(hills):
    assert cheapest(hills, cancel=lambda: True).verdict == "cancelled"


@pytest.mark.parametrize("seed", range(12))
def test_it_honours_random_constraints_and_is_as_cheap_as_the_optimiser(seed):
    document, options = random_case(seed)
    profile = cheapest(document).profile
    assert_honours(document, options | {"keep_stations": True}, profile)
    best = optimise(document, keep_stations=True)
    assert quantities(document, profile).cost <= 1.01 * best.cost


@pytest.mark.parametrize("seed", range(20))
def test_it_and_the_optimiser_meet_the_rules_of_a_project(seed):
    document = oracle.project_road(seed)
    t = np.linspace(document.profile.start, document.profile.end, 60)
    level = np.interp(t, document.profile.stations, document.profile.elevations)
    document = replace(document, ground=document.ground or Ground(t, level + 2 * np.sin(t / 90)))
    plain, found = solve_design(document).profile, cheapest(document).profile
    assert (plain is None) == (found is None)
    if plain:
        for profile in (found, optimise(document, keep_stations=seed % 4 > 0).solution.profile):
            moved = profile.stations.tolist() != plain.stations.tolist()
            assert oracle.faults(replace(document, profile=profile) if moved else document, profile) == []
            assert quantities(document, profile).cost <= quantities(document, plain).cost * 1.001


def test_tczew_from_the_fitted_start(corpus):
    ground = read([corpus / "tables/ground_tczew_starogard.txt"]).document
    document = with_start(replace(ground, criteria=Criteria(100, 0.04)), 100)
    assert check(document, cheapest(document).profile).compliant
    assert cost(document) <= min(181_000, 1.01 * optimise(document, keep_stations=True).cost)
