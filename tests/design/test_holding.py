"""The solved road goes where the hand goes, and never jumps."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from roadeditor.design import accept, changes, solve_design
from roadeditor.design.solving.methods import METHODS
from roadeditor.formats import read
from roadeditor.model import Ground
from roadeditor.model.edits import change_pvi
from roadeditor.model.holds import hold
from tests.design import oracle
from tests.design.oracle import faults, road

LEVEL = [(0, 100), (300, 100, 100), (600, 100, 100), (900, 100, 100), (1200, 100, 100), (1500, 100)]


def dragged(document, *moves):
    """Each move is a PVI and its new elevation, the earliest first."""
    profile = document.profile
    for i, elevation in moves:
        profile = hold(change_pvi(profile, i, elevation=elevation), [i])
    return replace(document, profile=profile)


def solved(document):
    profile = solve_design(document).profile
    assert faults(document, profile) == []
    return profile


@pytest.mark.parametrize("method", METHODS)
def test_a_hold_is_kept_exactly_or_as_nearly_as_the_grade_allows(method):
    document = replace(road(LEVEL, max_grade=0.04), method=method, ground=Ground([0, 1500], [100, 100]))
    assert solved(dragged(document, (2, 117.25))).elevations[2] == 117.25
    assert solved(dragged(document, (2, 150))).elevations[2] == pytest.approx(100 + 0.04 * 600, abs=1e-4)


@pytest.mark.parametrize("method", ["CycP+", "least-change"])
def test_the_latest_edit_wins(method):
    document = replace(road(LEVEL, max_grade=0.02), method=method)
    assert solved(dragged(document, (2, 106), (3, 94))).elevations[2:4] == pytest.approx([100, 94], abs=1e-4)
    assert solved(dragged(document, (3, 94), (2, 106))).elevations[2:4] == pytest.approx([106, 100], abs=1e-4)


def test_accepting_releases_the_holds_even_of_a_compliant_design():
    for elevation in (101, 120):
        document = dragged(road(LEVEL, max_grade=0.04), (2, elevation))
        assert accept(document, solve_design(document)).profile.holds == ()


@pytest.mark.parametrize("make", [oracle.random_road, oracle.project_road])
@pytest.mark.parametrize("seed", range(30))
def test_a_hold_goes_as_far_as_the_milp_and_never_makes_a_design_infeasible(seed, make):
    document, rng = make(seed), np.random.default_rng(seed)
    free = [i for i, pvi in enumerate(document.profile.pvis) if not pvi.pinned]
    if not free or oracle.exact(document, breaks=False) is None:
        assert (solve_design(dragged(document, *((i, 0.0) for i in free))).profile is None) == (
            solve_design(document).profile is None
        )
        return
    i, side = int(rng.choice(free)), int(rng.choice([-1, 1]))
    reached = solved(dragged(document, (i, 100.0 + 500 * side))).elevations[i]
    sure, edge = (oracle.exact(document, push=(i, side), breaks=b)[i] for b in (False, True))
    assert side * sure - 1e-3 <= side * reached <= side * edge + 1e-3


def test_a_curve_that_no_longer_fits_gives_up_only_what_it_must():
    # The crest now needs 26 × 8 = 208 m, which leaves 2 × (300 - 104) = 392 m for its neighbour.
    rows = [(0, 100), (500, 120, 100), (800, 108, 500), (1300, 108)]
    assert solved(road(rows)).road.lengths == pytest.approx([0, 208, 392, 0])


@pytest.mark.parametrize("seed", range(8))
def test_least_change_is_the_nearest_road_with_free_lengths(seed):
    rng = np.random.default_rng(seed)
    t = np.cumsum(rng.uniform(60, 200, 9))
    z = np.r_[100, 100 + rng.normal(0, 4, 7), 100]
    document = replace(road(list(zip(t, z, [50] * 9, strict=True)), max_grade=0.04), method="least-change")

    def slack(x):
        grades, lengths = np.diff(np.r_[100, x[:7], 100]) / np.diff(t), np.r_[0, 100 * x[7:], 0]
        turns = 100 * np.diff(grades)
        fit = (np.diff(t) - (lengths[1:] + lengths[:-1]) / 2) / 100
        return np.r_[
            4 - 100 * grades, 4 + 100 * grades, lengths[1:-1] / 30 - turns, lengths[1:-1] / 26 + turns, fit
        ]

    start, rules = np.r_[np.full(7, 100.0), np.full(7, 0.5)], {"type": "ineq", "fun": slack}
    least = minimize(lambda x: ((x[:7] - z[1:-1]) ** 2).sum(), start, constraints=rules, tol=1e-10).fun
    assert ((solved(document).elevations - z) ** 2).sum() == pytest.approx(least, rel=1e-4)


def test_least_change_turns_a_flat_into_a_zigzag_rather_than_a_long_slope():
    # Three tangents lean up by a hair. At 1 % they would climb 9 m; up, down and up they climb 3 m.
    rows = [(0, 100), (300, 108, 90), (600, 108.1, 90), (900, 108.2, 90), (1200, 108.3, 90), (1500, 100)]
    profile = solved(replace(road(rows, min_grade=0.01), method="least-change"))
    assert np.abs(profile.elevations[1:5] - 108.15).max() < 2.1


@pytest.mark.parametrize(("method", "most"), [("CycP+", 0.12), ("least-change", 0.08)])
def test_a_finished_design_follows_a_drag_without_a_jump(corpus, method, most):
    files = [corpus / "designs/tczew_optimised.csv", corpus / "tables/ground_tczew_starogard.txt"]
    document = changes.with_criteria(replace(read(files).document, method=method), speed=100, max_grade=0.04)
    at, before = np.arange(0, document.profile.end, 10.0), document.profile
    for elevation in document.profile.elevations[28] + np.arange(0.02, 3, 0.02):
        profile = solve_design(dragged(document, (28, float(elevation)))).profile
        assert profile.elevations[28] == elevation
        assert np.abs(profile.road.elevation_at(at) - before.road.elevation_at(at)).max() <= most
        assert profile.elevations[40:] == pytest.approx(document.profile.elevations[40:], abs=1e-3)
        before = profile
