"""The optimiser on small synthetic roads whose best design is known, and on real ground."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design.checker import check
from roadeditor.design.earthwork import quantities
from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise import optimise
from roadeditor.design.solving.solve import Verdict, solve_design
from roadeditor.model import (
    Constraints,
    Control,
    Criteria,
    Document,
    Ground,
    InputError,
    Parabola,
    Profile,
    Pvi,
    Section,
)
from roadeditor.model.constraints import HeldGrade
from roadeditor.model.holds import hold_at
from roadeditor.model.stationing import StationEquation, Stationing
from tests.design.earthwork.hillside import hillside, least_cost

CRITERIA = Criteria(100, 0.04)
X = np.linspace(0, 2000, 101)
WAVES = 4 * np.sin(np.pi * X / 500) + 2 * np.sin(np.pi * X / 200)
STRAIGHT = Profile((Pvi(0, 0), Pvi(2000, 0)))


def on(elevations, **changes):
    return replace(Document(ground=Ground(X, elevations), criteria=CRITERIA), **changes)


@pytest.fixture(scope="module")
def hills():
    document, reports = with_start(on(WAVES), 9), []
    return document, optimise(document, pvis=9, step=10, progress=reports.append), reports


def test_ground_that_is_a_road_gives_that_road_back_with_no_needless_pvi():
    hidden = Profile((Pvi(0, 0), Pvi(600, 15, Parabola(400)), Pvi(1350, 3, Parabola(250)), Pvi(2000, 12)))
    at = np.arange(0, 2001, 2.0)
    found = optimise(Document(ground=Ground(at, hidden.road.elevation_at(at)), criteria=CRITERIA), pvis=9)
    road = found.solution.profile.road
    assert road.stations.tolist() == [0, 600, 1350, 2000]
    assert road.lengths.tolist() == [0, 400, 250, 0]
    assert road.elevations == pytest.approx(hidden.elevations, abs=0.002)


def test_stations_and_lengths_are_round_and_no_curve_is_tiny(hills):
    document, found, _ = hills
    road = found.solution.profile.road
    assert check(document, found.solution.profile).compliant
    assert not (road.stations % 10).any() and not (road.lengths % 10).any()
    assert road.lengths[1:-1].min() >= 60
    assert found.reference_cost < found.cost < found.plain_cost
    assert found.notes == ()


def test_the_same_design_gives_the_same_road(hills):
    document, found, _ = hills
    assert optimise(document, pvis=9, step=10).solution.profile == found.solution.profile


def test_progress_shows_ever_cheaper_roads(hills):
    _, found, reports = hills
    costs = [report.cost for report in reports]
    assert costs == sorted(costs, reverse=True) and len(set(costs)) > 2
    assert (costs[0], costs[-1]) == (found.plain_cost, found.cost)


def test_the_work_is_credited_to_the_programs_and_not_to_a_projection_method(hills):
    solution = hills[1].solution
    assert (solution.verdict, solution.method) == (Verdict.FIXABLE, "Earthwork SQP")
    assert [stage.name for stage in solution.stages][-2:] == ["Dense QP", "Earthwork SQP"]
    assert solution.profile.produced_by == solution.summary


def test_stopping_returns_the_best_road_so_far(hills):
    document, whole, _ = hills
    reports = []
    found = optimise(document, pvis=9, step=10, progress=reports.append, cancel=lambda: len(reports) >= 2)
    assert found.stopped and found.solution.profile == reports[-1].solution.profile
    assert whole.cost < found.cost < found.plain_cost


def test_stopping_before_any_road_is_no_verdict():
    found = optimise(on(WAVES), cancel=lambda: True)
    assert (found.solution.verdict, found.solution.profile, found.cost) == (Verdict.CANCELLED, None, None)


def test_a_design_that_cannot_be_bettered_comes_back_unchanged():
    found = optimise(on(0 * X, profile=STRAIGHT), keep_stations=True)
    assert (found.solution.verdict, found.solution.profile) == (Verdict.COMPLIANT, STRAIGHT)
    assert "as it stands" in found.notes[0]


def test_balance_makes_the_shrunken_cut_equal_the_fill():
    document = on(WAVES, section=Section(cut_price=5, fill_factor=0.8))
    volumes = quantities(document, optimise(document, pvis=6, balance=True).solution.profile)
    assert 0.8 * volumes.cut == pytest.approx(volumes.fill, rel=0.003)


def test_a_balance_that_the_constraints_forbid_is_reported():
    document = with_start(on(-np.abs(WAVES), constraints=Constraints(max_cut=0)), 8)
    found = optimise(document, keep_stations=True, balance=True)
    assert check(document, found.solution.profile).compliant
    assert any("do not balance" in note for note in found.notes)


def test_dear_cut_is_traded_for_fill():
    start = with_start(on(WAVES), 7)
    even, dear = (
        quantities(start, optimise(replace(start, section=section), keep_stations=True).solution.profile)
        for section in (Section(), Section(cut_price=10))
    )
    assert dear.cut < even.cut / 2 and dear.fill > even.fill


def test_a_road_is_found_where_the_starts_stations_admit_none():
    controls = (Control("through", 600, 9), Control("below", 1200, -5, 1400))
    document = on(WAVES, profile=STRAIGHT, constraints=Constraints(controls, start_grade=-0.01))
    assert solve_design(document).verdict is Verdict.INFEASIBLE
    found = optimise(document, pvis=8)
    assert check(document, found.solution.profile).compliant and found.plain_cost is None


def test_ends_that_barely_connect_do_and_ends_that_do_not_are_infeasible():
    steep = on(WAVES + 0.0399 * X)
    assert check(steep, optimise(steep).solution.profile).compliant
    found = optimise(on(WAVES + 0.0401 * X))
    assert (found.solution.verdict, found.cost, found.reference_cost) == (Verdict.INFEASIBLE, None, None)


def test_level_ground_under_a_minimum_grade_gets_a_road_that_rises_and_falls():
    document = on(0 * X, criteria=Criteria(100, 0.04, 0.005))
    found = optimise(document, pvis=10)
    assert check(document, found.solution.profile).compliant
    # A sawtooth of 0.5 % with teeth 500 m long, centred on the ground, has a mean depth of 0.31 m.
    assert found.cost < 2000 * 0.3125 * 11


def test_rounded_stations_are_round_as_labelled():
    stationing = Stationing((StationEquation(701.3, 5000), StationEquation(1402.2, 9000, increasing=False)))
    profile = optimise(on(WAVES, stationing=stationing), pvis=7).solution.profile
    labels = np.array([stationing.displayed(station) for station in profile.stations[1:-1]])
    assert labels == pytest.approx(5 * np.round(labels / 5), abs=1e-6) and labels.max() > 8000


@pytest.mark.parametrize(
    ("document", "options", "message"),
    [
        (Document(profile=STRAIGHT), {}, "needs ground"),
        (Document(ground=Ground(X + 5000, WAVES), profile=STRAIGHT), {}, "does not lie over the ground"),
        (on(WAVES), {"pvis": 1}, "number of PVIs"),
        (on(WAVES), {"step": 0}, "rounding step"),
        (on(WAVES), {"step": float("nan")}, "rounding step"),
        (on(WAVES, profile=Profile((Pvi(0, 0), Pvi(9, 0, pinned=True), Pvi(99, 0)))), {"pvis": 2}, "least 3"),
    ],
)
def test_what_cannot_be_optimised_is_refused_with_the_cause(document, options, message):
    with pytest.raises(InputError, match=message):
        optimise(document, **options)


def test_importing_the_optimiser_loads_no_heavy_library():
    code = "import sys, roadeditor.design.optimise; sys.exit(bool({'scipy', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_real_ground_comes_within_a_tenth_of_the_dense_optimum(corpus):
    ground = Ground(*np.loadtxt(corpus / "tables/ground_tczew_starogard.txt").T)
    document = Document(ground=ground, criteria=CRITERIA)
    found = optimise(document, pvis=100)
    assert found.reference_cost == pytest.approx(124_820, rel=0.002)  # as PIQP solves it
    assert found.cost <= 1.1 * 124_820
    assert len(found.solution.profile.pvis) <= 100 and check(document, found.solution.profile).compliant


def test_a_hold_is_kept_exactly_and_released(hills):
    document = hills[0]
    station = float(document.profile.stations[3])
    profile = optimise(replace(document, profile=hold_at(document.profile, station, 6.5))).solution.profile
    (pvi,) = (pvi for pvi in profile.pvis if pvi.station == station)
    assert (pvi.elevation, pvi.held, pvi.pinned) == (6.5, False, False)


def test_holds_out_of_reach_give_way_to_the_latest():
    profile = hold_at(hold_at(STRAIGHT, 600, -10), 1000, 100)
    found = optimise(on(WAVES, profile=profile), pvis=6).solution.profile
    # The maximum grade allows 40 m at station 1000, and only along a straight climb.
    assert np.interp([600, 1000], found.stations, found.elevations) == pytest.approx([24, 40], abs=0.005)


def test_more_pvis_bring_a_hold_nearer_than_the_users_stations_can():
    # Its neighbours leave little room for the curve that the hold needs.
    profile = Profile((Pvi(0, 0), Pvi(100, 0), Pvi(160, 0), Pvi(220, 0), Pvi(2000, 0)))
    document = on(0 * X, profile=hold_at(profile, 160, 6), constraints=Constraints(end_grade=0.0))
    plain, found = solve_design(document).profile, optimise(document, pvis=7).solution.profile
    assert plain.elevations[2] < 5.9
    assert np.interp(160, found.stations, found.elevations) == pytest.approx(6, abs=0.001)


def test_least_lengths_and_a_held_grade_are_met_by_moving_stations():
    constraints = Constraints(min_curve=120, min_tangent=40, grades=(HeldGrade(900, 1100, -0.015),))
    document = on(WAVES, constraints=constraints)
    found = optimise(document, pvis=9)
    road = found.solution.profile.road
    assert found.notes == () and found.solution.method == "Earthwork SQP"
    assert road.lengths[1:-1].min() >= 120
    assert (road.curve_starts[2:-1] - road.curve_ends[1:-2]).min() >= 40 - 1e-6
    assert road.grade_at(np.linspace(900, 1100, 50)) == pytest.approx(-0.015, abs=1e-6)


def test_on_a_hillside_the_cost_and_the_balance_are_those_of_the_real_sections():
    document = hillside()
    assert optimise(document).cost < 1.03 * least_cost(document)
    volumes = quantities(document, optimise(document, balance=True, keep_stations=True).solution.profile)
    assert volumes.cut == pytest.approx(volumes.fill, rel=0.003)
