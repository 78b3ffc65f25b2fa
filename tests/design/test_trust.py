"""Verdicts, fixes and the reach band on random roads, each held to the separately written oracle."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from roadeditor.design import changes, solve_design
from roadeditor.design.infeasible.explain import explain
from roadeditor.design.proof.reach import pin_range, reach_band
from roadeditor.design.solving.methods import METHODS
from roadeditor.model import Ground
from tests.design import oracle


def verdict_of(document):
    """The verdict, once any road that comes with it has passed the dense sampling."""
    solution = solve_design(document)
    if solution.profile:
        assert oracle.faults(document, solution.profile) == []
    return solution.verdict


def test_the_random_roads_hold_every_verdict():
    counts = Counter(solve_design(oracle.random_road(seed)).verdict for seed in range(60))
    assert min(counts["fixable"], counts["infeasible"]) >= 10
    assert counts["compliant"] >= 1


@pytest.mark.parametrize("make", [oracle.random_road, oracle.project_road])
@pytest.mark.parametrize("seed", range(60))
def test_a_road_is_found_exactly_when_the_milp_finds_one(seed, make):
    document = make(seed)
    if oracle.exact(document) is None:
        assert verdict_of(document) == "infeasible"
    elif verdict_of(document) not in ("fixable", "compliant"):
        # The MILP knows nothing of sight, which only a road with bare breaks can lack.
        assert oracle.exact(document, breaks=False) is None
        assert any("sight" in conflict.message for conflict in explain(document).conflicts)


@pytest.mark.parametrize("seed", range(60))
def test_constraints_read_off_a_compliant_road_are_solved(seed):
    assert verdict_of(oracle.spoiled_road(seed)) in ("fixable", "compliant")


@pytest.mark.parametrize("seed", range(40))
def test_no_curve_lengths_rescue_control_points_called_infeasible(seed):
    document = oracle.random_road(seed, controls=True)
    verdict = verdict_of(document)
    assert verdict != "undecided"
    if verdict == "infeasible":
        rng = np.random.default_rng(seed)
        own, locked = oracle.columns(document.profile)[2], [pvi.locked for pvi in document.profile.pvis]
        for _ in range(6):
            lengths = np.where(locked, own, oracle.random_lengths(rng, document.profile.stations))
            assert oracle.exact(document, lengths) is None


def solvable_roads(count):
    seeds = (seed for seed in range(1000) if solve_design(oracle.random_road(seed)).profile)
    return [oracle.random_road(next(seeds)) for _ in range(count)]


def furthest(document, i, side, free=None):
    """The MILP's furthest elevation of PVI i on roads that are sure to have sight, and on any."""
    sure, any_ = (oracle.exact(document, push=(i, side), free=free, breaks=b) for b in (False, True))
    return -np.inf if sure is None else side * sure[i], side * any_[i]


def test_the_verdict_turns_within_a_millimetre_of_the_boundary():
    exact = 0
    for document in solvable_roads(15):
        i = len(document.profile.pvis) // 2
        station = document.profile.stations[i]
        for side, end in zip((-1, 1), pin_range(document, i), strict=True):
            sure, edge = furthest(document, i, side, free=i)
            assert sure - 5e-4 <= side * end <= edge + 5e-4
            assert verdict_of(changes.pin(document, station, side * (edge + 0.001))) == "infeasible"
            if side * end > edge - 5e-4:
                exact += 1
                inside = changes.pin(document, station, side * (edge - 0.001))
                assert (verdict_of(inside) == "infeasible") == (oracle.exact(inside) is None)
            else:  # sight stops it sooner
                assert verdict_of(changes.pin(document, station, end - side * 0.001)) == "fixable"
                assert verdict_of(changes.pin(document, station, end + side * 0.01)) == "infeasible"
    assert exact >= 25


def test_the_reach_band_ends_where_the_milp_does():
    exact = 0
    for document in solvable_roads(10):
        band = reach_band(document)
        at_the_edge = []
        for i in range(band.stations.size):
            for side, end in ((-1, band.low[i]), (1, band.high[i])):
                sure, edge = furthest(document, i, side)
                assert sure - 1e-3 <= side * end <= edge + 1e-3
                at_the_edge.append(side * end > edge - 1e-3)
        exact += band.exact and all(at_the_edge)
    assert exact >= 7  # on the others, sight stops the road sooner


@pytest.mark.parametrize(
    ("make", "count"),
    [(oracle.random_road, 40), (partial(oracle.random_road, controls=True), 16), (oracle.project_road, 30)],
)
def test_every_conflict_gets_a_fix_and_every_fix_works(make, count):
    explained = 0
    for seed in range(count):
        document = make(seed)
        if solve_design(document).verdict == "infeasible":
            explanation = explain(document)
            assert explanation.conflicts, seed
            assert explanation.fixes, seed
            for fix in explanation.fixes:
                assert verdict_of(fix.document) in ("fixable", "compliant"), (seed, fix.message)
            explained += 1
    assert explained >= 10


@pytest.mark.parametrize("method", METHODS)
def test_every_method_honours_the_constraints(method):
    for seed in (1, 2):
        document = oracle.spoiled_road(seed)
        ground = document.ground or Ground(document.profile.stations, document.profile.elevations)
        assert verdict_of(replace(document, ground=ground, method=method)) == "fixable"
