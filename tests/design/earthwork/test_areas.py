from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design.earthwork import SectionAreas, mass_haul, quantities
from roadeditor.model import Document, Ground, GroundSections, Parabola, Profile, Pvi, Section
from tests.design.earthwork.brute_force import brute_areas, plane, prism, random_case


def areas(document, elevation, station=50.0):
    return SectionAreas(document, [station]).at([elevation])


@pytest.mark.parametrize(("fall", "area"), [(1e9, 48), (10, 50.52), (5, 59.52), (3, 96.4), (-3, 96.4)])
def test_all_cut_or_all_fill_on_a_plane_matches_the_closed_form(fall, area):
    exact = (2 * 10**2 / 4 + fall**2 * (10 * 3 + 2 * 3**2)) / (fall**2 - 2**2)
    assert exact == pytest.approx(area, abs=0.005)
    above, below = areas(plane(fall), 3), areas(plane(fall), -3)
    assert (above.cut[0], above.fill[0]) == pytest.approx((0, exact))
    assert (below.cut[0], below.fill[0]) == pytest.approx((exact, 0))


def test_a_road_at_ground_level_on_a_hillside_has_both_cut_and_fill():
    found = areas(plane(5), 0)
    assert (found.cut[0], found.fill[0]) == pytest.approx((25 / 6, 25 / 6))
    assert found.limits[:, 0] == pytest.approx([-25 / 3, 25 / 3])
    assert found.in_cut[:, 0].tolist() == [True, False]
    level = areas(plane(5, section=Section(level_ground=True)), 0)
    assert (level.cut[0], level.fill[0]) == (0, 0)


def test_a_ditch_adds_its_own_trapezoid_on_level_ground():
    document = Document(ground=Ground([0, 100], [0, 0]), section=Section(ditch=(1.0, 0.5), pavement=0.3))
    assert areas(document, 0.3).cut[0] == pytest.approx(2 * 0.5 * (1 + 2 * 0.5))
    assert areas(document, 2.3).fill[0] == pytest.approx(2 * (10 + 2 * 2))


@pytest.mark.parametrize("seed", range(40))
def test_areas_on_rough_ground_match_thin_strips_and_their_derivatives_match_differences(seed):
    x, z, section, y = random_case(seed)
    step = 1e-5
    found = SectionAreas(prism(x, z, section=section), [0, 37, 100]).at([y - step, y, y + step])
    expected = brute_areas(lambda at: np.interp(at, x, z, left=np.nan, right=np.nan), y, section)
    assert (found.cut[1], found.fill[1]) == pytest.approx(expected, abs=1e-3)
    for value, first, second in (
        (found.cut, found.d_cut, found.dd_cut),
        (found.fill, found.d_fill, found.dd_fill),
    ):
        assert first[1] == pytest.approx((value[2] - value[0]) / (2 * step), abs=1e-4)
        assert second[1] == pytest.approx((first[2] - first[0]) / (2 * step), abs=1e-4)


def test_vertical_slopes_and_a_wall_in_the_ground():
    section = Section(cut_slope=0, fill_slope=0)
    found = areas(prism([-20, 2, 2, 20], [1, 1, -2, -2], section=section), 0)
    assert (found.cut[0], found.fill[0]) == pytest.approx((7 * 1, 3 * 2))
    assert not found.cut_off.any()
    backwards = areas(prism([20, 2, 2, -20], [-2, -2, 1, 1], section=section), 0)
    assert (backwards.cut[0], backwards.fill[0]) == pytest.approx((7, 6))


def test_between_two_sections_the_ground_is_blended_and_follows_the_centreline():
    sections = GroundSections.from_points([0, 0, 100, 100, 100], [-90, 90, -80, 7, 80], [0, 0, 32, -2.8, -32])
    document = Document(ground=Ground([0, 50, 100], [0, 4, 0], sections=sections))
    assert areas(document, 4 + 3).fill[0] == pytest.approx(59.5238, abs=1e-4)


@pytest.mark.parametrize(("half", "limit"), [(30, 30), (500, 100)])
def test_a_slope_that_never_meets_the_ground_is_cut_off_and_reported(half, limit):
    document = plane(2, height=3, half=half)
    found = quantities(document)
    # The downhill slope runs parallel to the ground, 5.5 above it. The uphill one meets it 0.5 from its edge.
    assert found.fill == pytest.approx(100 * (30 + 0.5 * 0.5 / 2 + 5.5 * (limit - 5)))
    assert found.cut_off == ((0, 100),)


def test_ground_narrower_than_the_road_still_gives_the_formation_its_area():
    found = quantities(prism([-2, 2], [0, 0], height=3))
    assert (found.fill, found.cut_off) == (pytest.approx(100 * 30), ((0, 100),))


def test_road_that_no_section_covers_is_measured_level_and_reported():
    document = plane(5, height=3)
    ground = Ground([0, 300], [0, 0], sections=document.ground.sections)
    found = quantities(replace(document, ground=ground, profile=Profile((Pvi(0, 3), Pvi(300, 3)))))
    assert found.fill == pytest.approx(100 * 59.524 + 200 * 48, rel=1e-3)
    assert (found.across, found.level) == ("sections", ((101, 300),))


@pytest.mark.parametrize("ends", [(-20.3, 1033.3), (100, 600), (450, 470), (1100, 1200)])
def test_level_sections_give_the_closed_form_across_steps_gaps_and_ends(ends):
    ground = Ground([0, 100, 100, 403.3, 501.7, 600, 600, 1000], [0, 2, 5, -1, 3, 1, -3, 0], gaps=(3,))
    middle = Pvi(sum(ends) / 2, 3, Parabola((ends[1] - ends[0]) / 2))
    level = Document(ground=ground, profile=Profile((Pvi(ends[0], -1), middle, Pvi(ends[1], 0))))
    # A pavement too thin to matter takes the road through the sections' geometry.
    found, exact = quantities(replace(level, section=Section(pavement=1e-12))), quantities(level)
    assert (found.cut, found.fill) == pytest.approx((exact.cut, exact.fill), rel=1e-4, abs=0.1)
    assert (found.gaps, found.across) == (exact.gaps, "level")


def test_the_mass_haul_ends_at_the_net_volume_of_the_sections():
    haul = mass_haul(plane(5, section=Section(fill_factor=0.8)))
    assert haul.mass[-1] == pytest.approx(100 * 25 / 6 * (0.8 - 1))
