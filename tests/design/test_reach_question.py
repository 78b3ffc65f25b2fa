from dataclasses import dataclass, replace

import pytest

from roadeditor.design.reach_question import ReachQuestion
from roadeditor.model import Criteria, Document, Parabola, Profile, Pvi, UnsymParabola, drags
from roadeditor.model.edits import change_pvi

PVIS = (
    Pvi(0, 100),
    Pvi(200, 104, UnsymParabola(40, 60)),
    Pvi(400, 101, Parabola(80), pinned=True),
    Pvi(600, 103, Parabola(80), locked=True),
    Pvi(800, 100),
)
ROAD = Document(profile=Profile(PVIS))


@pytest.mark.parametrize(
    ("edit", "same"),
    [
        (lambda p: drags.move_pvis(p, [1], 0, 2), True),
        (lambda p: drags.set_length(p, 1, 130), True),
        (lambda p: drags.pull_curve_end(p, 1, 1, 20), False),
        (lambda p: drags.move_pvis(p, [1], 5, 0), False),
        (lambda p: drags.move_pvis(p, [2], 0, 1), False),
        (lambda p: drags.set_length(p, 3, 90), False),
        (lambda p: change_pvi(p, 1, pinned=True), False),
    ],
)
def test_only_what_a_solve_may_change_leaves_the_question_the_same(edit, same):
    assert (ReachQuestion(replace(ROAD, profile=edit(ROAD.design))) == ReachQuestion(ROAD)) == same


def test_a_pins_range_does_not_depend_on_where_the_pin_is():
    moved = replace(ROAD, profile=drags.move_pvis(ROAD.design, [2], 0, 1))
    assert ReachQuestion(moved, 2) == ReachQuestion(ROAD, 2) != ReachQuestion(ROAD)


def test_a_setting_that_is_added_later_counts_without_being_named():
    @dataclass(frozen=True)
    class Later(Document):
        clearance: float = 0.0

    road = Later(profile=ROAD.profile)
    assert ReachQuestion(replace(road, name="Other")) == ReachQuestion(road)
    assert ReachQuestion(replace(road, clearance=5.0)) != ReachQuestion(road)
    assert ReachQuestion(replace(road, criteria=Criteria(speed=50))) != ReachQuestion(road)
