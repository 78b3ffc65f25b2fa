import numpy as np
import pytest

from roadeditor.model import Circle, Ground, InputError, Parabola, Profile, Pvi, UnsymParabola

# The US Federal Highway Administration's worked example, in feet.
FHWA = Profile(
    (
        Pvi(0, 100),
        Pvi(2000, 135, Parabola(1600)),
        Pvi(5000, 105, Parabola(1200)),
        Pvi(7400, 153, Parabola(2000)),
        Pvi(9800, 105, Parabola(800)),
        Pvi(12800, 90),
    )
)


def crest(curve):
    """Up at 4 %, then down at 3 %."""
    return Profile((Pvi(0, 100), Pvi(500, 120, curve), Pvi(1000, 105))).road


def test_elevations_match_the_worked_example():
    published = [121.00, 123.58, 125.72, 127.42, 128.68, 129.50, 129.88, 129.82, 129.32, 128.38, 127.00]
    assert FHWA.road.elevation_at(1200 + 160 * np.arange(11)) == pytest.approx(published, abs=0.005)


def test_the_high_point_matches_the_worked_example():
    pvis, stations = FHWA.road.turning_points()
    assert pvis.tolist() == [1, 2, 3]
    assert stations[0] == pytest.approx(2218.182, abs=5e-4)
    assert FHWA.road.elevation_at(stations[0]) == pytest.approx(129.909, abs=5e-4)


def test_a_bare_break_is_the_spline():
    road = crest(None)
    assert road.elevation_at([250, 500, 750]).tolist() == pytest.approx([110, 120, 112.5])
    assert road.grade_at([499, 500]).tolist() == pytest.approx([0.04, -0.03])


def test_an_unsymmetrical_parabola_has_the_textbook_offsets():
    external = 0.07 * 100 * 300 / (2 * 400)
    expected = [116, 118 - external / 4, 120 - external, 115.5 - external / 4, 111]
    assert crest(UnsymParabola(100, 300)).elevation_at([400, 450, 500, 650, 800]) == pytest.approx(expected)


def test_a_circle_keeps_its_radius_from_one_centre():
    road = crest(Circle(4000))
    at = np.linspace(road.curve_starts[1], road.curve_ends[1], 21)
    centre = np.array([at[0], 100 + 0.04 * at[0]]) + 4000 * np.array([0.04, -1]) / np.hypot(1, 0.04)
    assert np.hypot(at - centre[0], road.elevation_at(at) - centre[1]) == pytest.approx(4000, abs=1e-9)
    assert road.k_values[1] == 40


@pytest.mark.parametrize(
    "curve", [Parabola(300), UnsymParabola(100, 300), UnsymParabola(300, 60), Circle(4000)]
)
def test_the_grade_is_the_slope_of_the_road_and_is_level_at_the_top(curve):
    road, at = crest(curve), np.linspace(1, 999, 400)
    slopes = (road.elevation_at(at + 1e-3) - road.elevation_at(at - 1e-3)) / 2e-3
    assert road.grade_at(at) == pytest.approx(slopes, abs=1e-7)
    assert road.grade_at(road.turning_points()[1]) == pytest.approx([0], abs=1e-12)


def test_a_curve_that_runs_past_its_neighbour_leaves_no_step():
    road = Profile((Pvi(0, 0), Pvi(450, 9), Pvi(500, 11, Parabola(400)), Pvi(1000, 0))).road
    assert np.abs(np.diff(road.elevation_at(np.linspace(0, 1000, 100_001)))).max() < 5e-4


def test_there_is_no_road_beyond_the_ends():
    assert np.isnan(crest(None).elevation_at([-0.01, 1000.01])).all()


def test_the_ends_are_always_pinned():
    assert FHWA.pinned.tolist() == [True, False, False, False, False, True]


@pytest.mark.parametrize(
    ("pvis", "message"),
    [
        ([Pvi(0, 1)], "at least two"),
        ([Pvi(0, 1), Pvi(9, 1), Pvi(5, 1)], "PVI 3: station 5 must come after 9"),
        ([Pvi(0, 1), Pvi(9, float("nan"))], "elevation of PVI 2"),
    ],
)
def test_a_bad_profile_is_refused_with_its_place(pvis, message):
    with pytest.raises(InputError, match=message):
        Profile(tuple(pvis))


def test_ground_has_no_elevation_in_a_gap_and_takes_the_far_side_of_a_step():
    ground = Ground([0, 10, 10, 20, 30, 40], [1, 2, 5, 6, 8, 9], gaps=(3,))
    found = ground.elevation_at([-1, 5, 10, 20, 25, 30, 40, 41])
    assert found == pytest.approx([np.nan, 1.5, 5, 6, np.nan, 8, 9, np.nan], nan_ok=True)
