from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from roadeditor.design import example, fit_to_ground
from roadeditor.design.fitting.bellman import fit_polyline
from roadeditor.design.fitting.start import default_pvi_count, through_pins
from roadeditor.model import Criteria, Document, Ground, InputError, Units
from roadeditor.model.constraints import LOCKED


def test_the_corners_of_a_polyline_are_recovered_and_no_more():
    corners, heights = [0, 230, 410, 800, 1000], [10, 19, 12, 25, 20]
    at = np.arange(0, 1001, 10.0)
    stations, elevations = fit_polyline(at, np.interp(at, corners, heights), 20, 20)
    assert stations.tolist() == corners
    assert elevations == pytest.approx(heights)


@pytest.mark.parametrize("seed", range(3))
def test_the_stations_are_the_best_of_all_choices(seed):
    at, fine = np.linspace(0, 130, 14), np.linspace(0, 130, 13_001)
    ground = np.random.default_rng(seed).normal(size=14).cumsum()

    def error(inner):
        corners = at[[0, *inner, 13]]
        return np.sum(
            (np.interp(fine, corners, np.interp(corners, at, ground)) - np.interp(fine, at, ground)) ** 2
        )

    choices = [inner for count in range(4) for inner in combinations(range(1, 13), count)]
    assert fit_polyline(at, ground, 5, 1)[0][1:-1].tolist() == at[list(min(choices, key=error))].tolist()


def test_a_long_fit_keeps_its_count_its_spacing_and_the_stations_asked_for():
    at = np.arange(200_000.0)
    ground = np.random.default_rng(0).normal(0, 0.05, at.size).cumsum()
    stations, elevations = fit_polyline(at, ground, 801, 125, keep=[77_777.7])
    assert 700 < stations.size <= 801
    assert 77_777.7 in stations
    assert np.diff(stations).min() >= 125
    even = np.linspace(0, at[-1], 801)
    rival = np.interp(at, even, np.interp(even, at, ground))
    assert np.std(np.interp(at, stations, elevations) - ground) < 0.8 * np.std(rival - ground)


def test_the_default_count_follows_the_length_and_the_speed():
    def count(length, speed, units=Units.METRE):
        return default_pvi_count(
            Document(units=units, ground=Ground([0, length], [0, 0]), criteria=Criteria(speed))
        )

    assert [count(10_000, 100), count(20_000, 100), count(10_000, 50)] == [41, 81, 81]
    assert count(52_800, 62.137, Units.FOOT) == count(16_093, 100)


def test_fitting_keeps_the_pins_and_puts_new_ends_on_the_ground():
    document = example()
    pins = [pvi for pvi in fit_to_ground(document, 14).pvis if pvi.pinned]
    assert [(pvi.station, pvi.elevation) for pvi in pins[1:-1]] == [(1380, 234)]
    fresh = fit_to_ground(replace(document, profile=None))
    assert fresh.elevations[[0, -1]].tolist() == document.ground.elevations[[0, -1]].tolist()


def test_fitting_leaves_a_locked_stretch_as_it_is():
    document, at = LOCKED.with_values(example(), 900, 1250), np.linspace(900, 1250, 50)
    assert fit_to_ground(document, 40).road.elevation_at(at) == pytest.approx(
        document.profile.road.elevation_at(at)
    )


@pytest.mark.parametrize(("pvis", "count"), [(None, 10), (21, 21)])
def test_the_other_start_runs_straight_from_pin_to_pin(pvis, count):
    document = example()
    profile, pins = through_pins(document, pvis), document.profile.pinned
    straight = np.interp(profile.stations, document.profile.stations[pins], document.profile.elevations[pins])
    assert len(profile.pvis) == count
    assert profile.elevations == pytest.approx(straight)


def test_fitting_needs_ground():
    with pytest.raises(InputError, match="no ground"):
        fit_to_ground(replace(example(), ground=None))
