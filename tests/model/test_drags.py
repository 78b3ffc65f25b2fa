from dataclasses import replace

import numpy as np
import pytest

from roadeditor.model import (
    Circle,
    Document,
    Ground,
    InputError,
    Parabola,
    Profile,
    Pvi,
    UnsymParabola,
    drags,
)
from roadeditor.model.edits import change_pvi
from roadeditor.model.stationing import StationEquation, Stationing

# Grades of +2, -2, +4 and 0 %.
POINTS = ((0, 100), (500, 110), (1000, 100), (1500, 120), (2000, 120))
ROAD = Profile(tuple(Pvi(float(s), float(z), Parabola(200.0)) for s, z in POINTS))


@pytest.mark.parametrize(("run", "stations"), [(900, (999.99, 1499.99)), (-900, (0.01, 500.01))])
def test_a_group_stops_short_of_its_neighbour_and_keeps_its_shape(run, stations):
    assert tuple(drags.move_pvis(ROAD, (1, 2), run, 0).stations[1:3]) == stations


def test_an_end_may_move_outward_without_limit():
    assert drags.move_pvis(ROAD, [4], 5000, 0).end == 7000


@pytest.mark.parametrize(("near", "elevation"), [(113, 112), (107, 108)])
def test_keeping_a_grade_takes_the_tangent_nearer_the_pointer(near, elevation):
    assert drags.move_along_grade(ROAD, [1], 1, 100, near).pvis[1].elevation == pytest.approx(elevation)


@pytest.mark.parametrize("rise", [2, -2, 500, -500])
def test_sliding_a_tangent_keeps_every_grade_however_far_it_is_pulled(rise):
    assert drags.slide_tangent(ROAD, 1, rise).road.grades == pytest.approx([0.02, -0.02, 0.04, 0], abs=1e-9)


def test_a_slid_tangent_meets_its_neighbours_where_the_lines_cross():
    assert drags.slide_tangent(ROAD, 1, 2).stations[1:3] == pytest.approx([500 + 2 / 0.04, 1000 + 2 / 0.06])


@pytest.mark.parametrize(("run", "curve"), [(30, Parabola(260)), (9000, Parabola(1000)), (-300, None)])
def test_a_curve_end_pulls_from_no_curve_to_the_next_pvi(run, curve):
    assert drags.pull_curve_end(ROAD, 1, 1, run).pvis[1].curve == curve


def test_an_unsymmetrical_curve_changes_only_on_the_side_pulled():
    road = change_pvi(ROAD, 1, curve=UnsymParabola(50, 150))
    assert drags.pull_curve_end(road, 1, -1, -20).pvis[1].curve == UnsymParabola(70, 150)


def test_k_gives_a_parabola_its_length_and_a_circle_its_radius():
    assert drags.set_k(ROAD, 1, 30).pvis[1].curve.length == pytest.approx(120)
    circle = change_pvi(ROAD, 1, curve=Circle(2000))
    assert drags.set_k(circle, 1, 30).pvis[1].curve.radius == pytest.approx(3000)


def test_snapping_rounds_the_label_and_not_the_internal_station():
    document = Document(stationing=Stationing((StationEquation(1000.0, 5003.0),)))
    assert drags.Snap(20).station(document, 1015) == 1017  # labelled 5+020
    assert drags.Snap(20).station(document, 507) == 500


def test_the_ground_attracts_only_from_nearby_and_never_in_a_gap():
    document = Document(ground=Ground(np.array([0.0, 100, 200]), np.array([10.0, 20, 30]), gaps=(1,)))
    snap = drags.Snap(ground_within=0.5)
    assert [snap.elevation(document, *at) for at in ((50, 15.4), (50, 15.6), (150, 25.1))] == [15, 15.6, 25.1]


def test_a_typed_station_past_a_neighbour_is_refused_by_name():
    with pytest.raises(InputError, match=r"1\+000\.00"):
        drags.set_station(replace(Document(), profile=ROAD), 1, 1200)
