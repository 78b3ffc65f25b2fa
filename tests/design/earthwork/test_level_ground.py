from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design.earthwork import mass_haul, quantities
from roadeditor.model import Circle, Document, Ground, Parabola, Profile, Pvi, Section, Units, UnsymParabola

LEVEL = Ground([0, 1000], [0, 0])


def straight(first, last, start=0, end=1000):
    return Profile((Pvi(start, first), Pvi(end, last)))


def test_an_even_embankment_is_a_prism():
    found = quantities(Document(ground=LEVEL, profile=straight(2, 2)))
    assert (found.cut, found.fill, found.net) == pytest.approx((0, 28_000, -28_000))


def test_cut_and_fill_have_their_own_slopes_prices_and_factor():
    section = Section(width=8, cut_slope=1, fill_slope=3, cut_price=5, fill_price=2, fill_factor=0.8)
    found = quantities(Document(ground=LEVEL, profile=straight(-3, 3), section=section))
    cut, fill = 500 * (8 * 1.5 + 1 * 3), 500 * (8 * 1.5 + 3 * 3)
    assert (found.cut, found.fill) == pytest.approx((cut, fill))
    assert (found.net, found.cost) == pytest.approx((0.8 * cut - fill, 5 * cut + 2 * fill))


def test_a_curve_that_crosses_one_ground_segment_twice_matches_the_closed_form():
    # The road is z = x²/10000 − 1 for x from −200 to 200, so it is in cut for |x| < 100.
    profile = Profile((Pvi(0, 3), Pvi(200, -5, Parabola(400)), Pvi(400, 3)))
    found = quantities(Document(ground=LEVEL, profile=profile))
    assert found.cut == pytest.approx(100 * (10 * 4 / 3 + 2 * 16 / 15))
    assert found.fill == pytest.approx(200 * (10 * 4 / 3 + 2 * 38 / 15))


def test_prices_in_feet_are_for_a_cubic_yard():
    found = quantities(Document(units=Units.FOOT, ground=LEVEL, profile=straight(1, 1)))
    assert (found.fill, found.cost) == pytest.approx((34_000, 34_000 / 27))


def test_gaps_and_overhangs_are_left_out_and_reported():
    ground = Ground([100, 300, 400, 900], [0, 0, 0, 0], gaps=(1,))
    document = Document(ground=ground, profile=straight(2, 2))
    found = quantities(document)
    assert found.fill == pytest.approx(28 * 700)
    assert found.gaps == ((0, 100), (300, 400), (900, 1000))
    haul = mass_haul(document)
    assert np.isnan(haul.depths[(haul.stations > 300) & (haul.stations < 400)]).all()
    assert haul.mass[-1] == pytest.approx(-28 * 700)


def test_a_road_beside_its_ground_is_one_gap():
    found = quantities(Document(ground=LEVEL, profile=straight(2, 2, 2000, 3000)))
    assert (found.cut, found.fill, found.gaps) == (0, 0, ((2000, 3000),))


def test_there_are_no_quantities_without_ground_or_design():
    assert quantities(Document(profile=straight(0, 0))) is None
    assert mass_haul(Document(ground=LEVEL)) is None


def test_the_balance_point_is_where_the_cut_has_made_the_fill():
    ground = Ground([0, 200, 200, 1000], [1, 1, -1, -1])
    document = Document(ground=ground, profile=straight(0, 0))
    assert mass_haul(document).balance_points == pytest.approx([400])
    shrinking = mass_haul(replace(document, section=Section(fill_factor=0.75)))
    assert shrinking.balance_points == pytest.approx([350])
    assert shrinking.depths[shrinking.stations == 200] == pytest.approx([-1, 1])


@pytest.mark.parametrize("seed", range(10))
def test_volumes_agree_with_a_dense_sampling(seed):
    random = np.random.default_rng(seed)
    stations = np.sort(random.uniform(-50, 2050, [5, 60, 30_000][seed % 3])).round(1)
    ground = Ground(stations, np.cumsum(random.normal(0, 4 / stations.size**0.5, stations.size)), gaps=(2,))
    curves = [None, Parabola(300), UnsymParabola(80, 190), Circle(5000), None, None]
    profile = Profile(tuple(Pvi(400 * i, random.normal(0, 4), curve) for i, curve in enumerate(curves)))
    at = np.arange(0.005, 2000, 0.01)
    at = at[(at > ground.start) & (at < ground.end)]
    depth = np.nan_to_num(profile.road.elevation_at(at) - ground.elevation_at(at))
    volume = 0.01 * np.abs(depth) * (10 + 2 * np.abs(depth))
    found = quantities(Document(ground=ground, profile=profile))
    assert (found.cut, found.fill) == pytest.approx(
        (volume[depth < 0].sum(), volume[depth > 0].sum()), rel=1e-5, abs=1e-3
    )
