from dataclasses import astuple, replace

import pytest

from roadeditor.model import Document, InputError, Parabola, Profile, Pvi, drags
from roadeditor.model.edits import add_pvi, change_pvi, pin_at, remove_pvi
from roadeditor.model.holds import hold, hold_at, missed_holds, release

ROAD = Profile(tuple(Pvi(200.0 * i, z, Parabola(50)) for i, z in enumerate((100, 104, 101, 106, 103))))


@pytest.mark.parametrize(
    ("edit", "held"),
    [
        (lambda p: drags.move_pvis(p, [2], 0, 1), (2,)),
        (lambda p: drags.move_pvis(p, [0, 3, 1], 0, 1), (3, 1)),
        (lambda p: drags.move_along_grade(p, [2], 2, 10, 101), (2,)),
        (lambda p: drags.slide_tangent(p, 1, 0.5), (1, 2)),
        (lambda p: drags.set_elevation(p, 3, 105), (3,)),
        (lambda p: drags.set_grade(p, 1, 0.01), (2,)),
        (lambda p: drags.set_station(Document(profile=p), 1, 210), (1,)),
        (lambda p: drags.set_length(p, 1, 80), ()),
        (lambda p: drags.split_tangent(p, 1), ()),
    ],
)
def test_an_edit_holds_the_free_pvis_that_it_moves(edit, held):
    assert edit(ROAD).holds == held


def test_holds_are_ordered_by_their_latest_edit():
    road = ROAD
    for i in (3, 1, 2, 3):
        road = drags.move_pvis(road, [i], 0, 0.1)
    assert road.holds == (1, 2, 3)
    assert road == hold(road, [1]) != release(road, [1])


def test_other_edits_keep_the_holds_and_their_order():
    road = remove_pvi(add_pvi(drags.set_length(hold(ROAD, [3, 1]), 3, 90), Pvi(50, 101)), 3)
    assert [road.pvis[i].station for i in road.holds] == [600, 200]


def test_a_pin_stays_a_pin_and_replaces_a_hold():
    pinned = pin_at(hold(ROAD, [2]), 400, 102)
    moved = drags.move_pvis(pinned, [2], 0, 1)
    assert (moved.pvis[2].pinned, moved.pvis[2].elevation, moved.holds) == (True, 103, ())
    assert change_pvi(moved, 2, pinned=False).holds == ()


def test_one_hold_or_all_can_be_released():
    road = replace(hold(ROAD, [1, 2, 3]), produced_by="CycP+")
    assert release(road, [0, 2]).holds == (1, 3)
    assert (release(road), release(road).produced_by) == (ROAD, "CycP+")


def test_a_hold_at_a_station_adds_a_pvi_but_moves_no_pin_and_no_end():
    road = hold_at(hold_at(ROAD, 500, 99), 200, 107)
    assert [(road.pvis[i].station, road.pvis[i].elevation) for i in road.holds] == [(500, 99), (200, 107)]
    with pytest.raises(InputError, match="pinned"):
        hold_at(ROAD, 0, 99)
    with pytest.raises(InputError, match="between the ends"):
        hold_at(ROAD, 900, 99)


def test_only_holds_that_the_road_does_not_reach_are_missed():
    solved = change_pvi(change_pvi(ROAD, 2, elevation=101.5), 3, elevation=90)
    assert list(map(astuple, missed_holds(hold(ROAD, [1, 2]), solved))) == [(2, 400, 101, 101.5)]
