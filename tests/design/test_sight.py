import json
import math
from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design.sight import (
    distance_owed,
    least_sight,
    sight_distances,
    sight_lines,
    sight_shortfalls,
)
from roadeditor.formats import ReadOptions, read
from roadeditor.model import Circle, Criteria, Document, Parabola, Units, UnsymParabola, Zone
from tests.design import sight_oracle
from tests.design.sight_roads import random_road, random_zones, road_of

WAYS = [(kind, ahead) for kind in ("crest", "sag") for ahead in (True, False)]
CREST = (math.sqrt(1.08) + math.sqrt(0.6)) ** 2


def shortfalls(document):
    return sight_shortfalls(document, document.profile.road)


@pytest.mark.parametrize(
    ("units", "speed", "stopping"), [(Units.METRE, 100, 185), (Units.METRE, 130, 285), (Units.FOOT, 60, 570)]
)
def test_the_distance_owed_is_aashtos_stopping_distance(units, speed, stopping):
    document = Document(units=units, criteria=Criteria(speed=speed))
    for kind, k in zip(("crest", "sag"), document.k_values(), strict=True):
        assert distance_owed(kind, k, document.heights) == pytest.approx(stopping, rel=0.01)


def test_a_bare_crest_gives_its_closed_form_in_both_directions():
    ahead, back = shortfalls(road_of([0, 1000, 2000], [0.02, -0.02]))
    eye_to_break = (1.08 + math.sqrt(1.08 * 0.6)) / 0.04
    assert (ahead.ahead, back.ahead) == (True, False)
    assert (ahead.station, back.station) == pytest.approx((1000 - eye_to_break, 1000 + eye_to_break), abs=1)
    for one in (ahead, back):
        assert (one.kind, one.cause_start, one.cause_end) == ("crest", 1000, pytest.approx(1000))
        assert one.available == pytest.approx(CREST / 0.04, abs=0.02)


def test_the_worst_light_is_just_before_a_bare_sag():
    for one in shortfalls(road_of([0, 1000, 2000], [-0.02, 0.02])):
        assert (one.kind, one.station) == ("sag", pytest.approx(1000, abs=1e-3))
        assert one.available == pytest.approx(0.6 / (0.04 - sight_oracle.BEAM), abs=1e-3)


@pytest.mark.parametrize(("share", "fails"), [(0.9899, True), (0.9901, False)])
def test_the_limit_is_99_percent(share, fails):
    owed = math.sqrt(200 * 52 * CREST)
    assert bool(shortfalls(road_of([0, 1000, 2000], [0, -CREST / (share * owed)]))) == fails
    assert bool(shortfalls(road_of([0, 1000, 2000], [0.04, -0.04], [Parabola(8 * 52 * share**2)]))) == fails


def test_the_end_of_the_road_is_no_obstruction():
    assert not shortfalls(road_of([0, 1000, 1010], [0.02, -0.02]))
    assert not shortfalls(road_of([0, 10, 20], [-0.02, 0.02]))


def test_a_short_branch_is_named_as_the_cause():
    for one in shortfalls(road_of([0, 700, 1400], [0.04, -0.04], [UnsymParabola(40, 400)])):
        assert (one.cause_start, one.cause_end) == pytest.approx((660, 700))


def test_a_driver_who_nears_a_slower_zone_must_see_to_its_start():
    document = road_of([0, 2000], [0], zones=[Zone(1000, 1500, speed=50)])
    seen_ahead, seen_back, *_ = sight_distances(document, document.profile.road, [500, 900, 990, 1499, 1501])
    fast, slow = math.sqrt(200 * 52 * CREST), math.sqrt(200 * 7 * CREST)
    assert seen_ahead.owed == pytest.approx([fast, 100, slow, slow, fast])
    assert seen_back.owed == pytest.approx([fast, fast, fast, slow, slow])


def test_a_flat_curve_from_a_slow_zone_does_not_excuse_a_break_on_the_fast_road():
    zones = [Zone(990, 1010, speed=30)]
    document = road_of([0, 1000, 1400, 2000], [0.01, 0, -0.02], [Parabola(780), None], zones=zones)
    assert {one.ahead for one in shortfalls(document)} == {True, False}


@pytest.mark.parametrize("seed", range(40))
def test_a_road_whose_every_curve_meets_its_own_k_never_fails(seed):
    rng = np.random.default_rng(seed)
    stations = np.cumsum(rng.uniform(20, 500, 12))
    zones = random_zones(rng, stations[0], stations[-1], (20, 50, 80, 130))
    grades, curves, runs = [rng.uniform(-0.2, 0.2)], [], np.diff(stations)
    for station, length in zip(stations[1:-1], np.minimum(runs[1:], runs[:-1]), strict=True):
        speed = [100, *(zone.speed for zone in zones if zone.start <= station <= zone.end)][-1]
        sag = bool(rng.integers(2))
        k = Document(criteria=Criteria(speed=speed)).k_values()[sag]
        change = min(length / (100 * k), 0.15)
        grades.append(grades[-1] + (change if sag else -change))
        curves.append(Circle(100 * k) if seed % 2 else Parabola(100 * k * change))
    assert not shortfalls(road_of(stations, grades, curves, zones=zones))


@pytest.mark.parametrize("seed", range(60))
def test_shortfalls_agree_with_brute_force(seed):
    document = random_road(seed)
    found, step = shortfalls(document), 0.5 / document.units.metres
    for kind, ahead in WAYS:
        ours = [one for one in found if (one.kind, one.ahead) == (kind, ahead)]
        stations, available, owed = sight_oracle.measure(document, document.profile, kind, ahead, step)
        share, covered = available / owed, np.zeros(stations.size, dtype=bool)
        for one in ours:
            inside = (stations >= one.start - step) & (stations <= one.end + step)
            assert one.available / one.owed == pytest.approx(share[inside].min(), abs=0.003)
            covered |= inside
        assert (share[~covered] > 0.988).all()


@pytest.mark.parametrize("seed", range(60, 75))
def test_the_distances_shown_agree_with_brute_force(seed):
    document = random_road(seed)
    road, step = document.profile.road, 0.5 / document.units.metres
    least = {one.kind: one.available for one in least_sight(document, road)}
    brute = {"crest": np.inf, "sag": np.inf}
    for way, (kind, ahead) in enumerate(WAYS):
        stations, available, owed = sight_oracle.measure(document, document.profile, kind, ahead, step, 2)
        ours = sight_distances(document, road, stations)[way]
        # The two may differ on a bare break itself, and where the view jumps from one crest to the next.
        plain = np.abs(stations[:, None] - road.stations).min(axis=1) > 1e-4
        assert np.isclose(ours.available, available, rtol=0.005)[plain].mean() > 0.99
        assert np.isinf(ours.available[-1 if ahead else 0])
        assert np.isclose(ours.owed, owed, rtol=0.005).mean() > 0.99
        brute[kind] = min(brute[kind], available.min())
    assert {kind: least.get(kind, np.inf) for kind in brute} == pytest.approx(brute, rel=0.005)


def test_a_line_of_sight_grazes_the_crest():
    document = road_of([0, 1000, 2000], [0.04, -0.04], [Parabola(600)])
    road = document.profile.road
    line = sight_lines(document, road, 850)[0]
    stations, elevations = np.linspace(line.source, line.target, 500).T
    assert line.available == pytest.approx(math.sqrt(200 * 75 * CREST))
    assert (elevations - road.elevation_at(stations)).min() == pytest.approx(0, abs=1e-4)
    assert not sight_lines(document, road, -1)


def test_real_designs_pass_at_the_k_of_their_sharpest_curves(corpus):
    tried = 0
    for name, profiles in json.loads((corpus / "expected.json").read_text(encoding="utf-8")).items():
        for answer in (answer for answer in profiles if answer.get("road")):
            options = ReadOptions(alignment=answer["alignment"], profile=answer["profile"])
            document = read([corpus / name], options).document
            road = document.profile.road
            curved = road.lengths > 0
            if (np.abs(road.grade_changes[~curved]) > 0.002).any() or (road.before != road.after)[
                road.radii == 0
            ].any():
                continue
            k = [road.k_values[curved & (side * road.grade_changes > 0)].min(initial=400) for side in (-1, 1)]
            assert not shortfalls(replace(document, criteria=Criteria(k_crest=k[0], k_sag=k[1]))), name
            tried += 1
    assert tried > 10
