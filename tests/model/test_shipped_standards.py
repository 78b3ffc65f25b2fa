"""The expected values are typed from the sources' own tables: radii, sight distances and percentages."""

import numpy as np
import pytest

from roadeditor.model import Constraints, Criteria, Document, InputError, Units, Zone, origins
from roadeditor.model.standard import SHIPPED, parse_standard, shipped


def road(key, road_class=None, zones=(), min_curve=None, **criteria):
    standard = shipped(key) if key in SHIPPED else parse_standard(key)
    return Document(
        criteria=Criteria(standard=standard, road_class=road_class, **criteria),
        constraints=Constraints(zones=zones, min_curve=min_curve),
    ).validated()


def asked(document):
    """Crest and sag radius, maximum grade in percent, and least curve length."""
    crest, sag = document.k_values()
    return pytest.approx((100 * crest, 100 * sag, 100 * document.max_grade, document.min_curve))


def test_the_uk_goes_by_speed_and_its_classes_by_grade_and_step():
    speeds = (50, 60, 70, 85, 100, 120)
    assert [road("uk", speed=v).k_values() for v in speeds] == [
        (10, 9), (17, 13), (30, 20), (55, 20), (100, 26), (182, 37),
    ]  # fmt: skip
    for name in ("one step below", "motorway-one-step-below", "Dual carriageway one step"):
        assert [road("uk", name, speed=v).k_crest for v in speeds] == [6.5, 10, 17, 30, 55, 100]
    grades = [
        road("uk", name).max_grade for name in ("Motorway", "dual", "single carriageway", "motorway one")
    ]
    assert grades == [0.03, 0.04, 0.06, 0.03]


@pytest.mark.parametrize(
    ("name", "speed", "values"),
    [
        ("EKL1", 110, (8000, 4000, 4.5, 200)),
        ("ekl 2", 100, (6000, 3500, 5.5, 170)),
        ("EKL3", 90, (5000, 3000, 6.5, 140)),
        ("EKL4", 70, (3000, 2000, 8, 110)),
    ],
)
def test_a_german_class_and_its_speed_ask_the_same(name, speed, values):
    by_class = road("germany", name)
    assert (by_class.speed, by_class.defaults) == (speed, ())
    assert asked(by_class) == values
    assert asked(road("germany", speed=speed)) == values


def test_another_speed_never_relaxes_a_class():
    assert asked(road("germany", "EKL1", speed=70)) == (8000, 4000, 4.5, 200)
    assert asked(road("germany", "EKL4", speed=100)) == (6000, 3500, 5.5, 170)
    zoned = road("germany", "EKL4", zones=(Zone(0, 100, 110), Zone(200, 300, 50)))
    assert zoned.demands_at(np.array([50.0, 150, 250])).k_crest.tolist() == [80, 30, 30]
    assert zoned.grade_zones == {0: 0.045, 1: 0.08}
    with pytest.raises(InputError, match="ends at 110 km/h"):
        road("germany", "EKL1", speed=120)


def test_france_goes_by_class_alone_and_says_so():
    assert asked(road("france", "R2", speed=50)) == (1300, 1300, 7, 0)
    assert asked(road("france")) == (3100, 2100, 6, 0)
    assert road("france").defaults == ("road_class",)
    assert "Nothing checks that the class suits 130 km/h" in origins.cautions(road("france", speed=130))[0]
    with pytest.raises(InputError, match="--zone-k-crest"):
        road("france", "R2", speed=70, zones=(Zone(0, 100, 90),))


def test_japan_and_china_differ_in_their_grades_and_in_one_column():
    columns = zip(
        (20, 30, 40, 50, 60, 80, 100, 120),
        (100, 250, 450, 800, 1400, 3000, 6500, 11000),
        (100, 250, 450, 700, 1000, 2000, 3000, 4000),
        (20, 25, 35, 40, 50, 70, 85, 100),
        (9, 8, 7, 6, 5, 4, 3, 2),
        (9, 8, 7, None, 6, 5, 4, 3),
        strict=True,
    )
    for speed, crest, sag, length, japan, china in columns:
        assert asked(road("japan", speed=speed)) == (crest, sag, japan, length)
        assert asked(road("china", speed=speed)) == (
            (crest, sag, china, length) if china else (1400, 1000, 6, 50)
        )


def test_india_follows_its_formulas():
    columns = zip(
        range(20, 90, 10),
        (20, 30, 45, 60, 80, 105, 120),
        (15, 15, 20, 30, 40, 50, 50),
        (1.5, 1.5, 1.2, 1.0, 0.8, 0.6, 0.6),
        strict=True,
    )
    for speed, sight, length, bare in columns:
        india = road("india", speed=speed)
        assert 0 <= india.k_crest - sight**2 / 440 < 0.001
        assert 0 <= india.k_sag - sight**2 / (150 + 3.5 * sight) < 0.001
        assert (india.min_curve, 100 * india.bare_break) == pytest.approx((length, bare))
    grades = [100 * road("india", name).max_grade for name in (None, "plain", "rolling", "mountain")]
    assert grades == pytest.approx([3.3, 3.3, 3.3, 5])


def test_heights_are_the_standards_and_a_missing_one_is_named():
    assert [road(key).heights for key in SHIPPED] == [
        (1.08, 0.6, 0.6), (1.05, 0.26, 0.6), (1, 1, 0.6), (1.08, 0.6, 0.6),
        (1.2, 0.1, 0.6), (1.2, 0.1, 0.6), (1.2, 0.15, 0.75),
    ]  # fmt: skip
    assert Document(units=Units.FOOT).heights == (3.5, 2, 2)
    (note,) = origins.stand_ins(road("uk"))
    assert all(part in note for part in ("grade of 6 %", "change of 0.2 %", "headlamp height of 0.6 m"))
    assert origins.stand_ins(road("india")) == []


@pytest.mark.parametrize("key", SHIPPED)
def test_each_says_that_it_is_a_transcription(key):
    assert shipped(key).source in origins.source_note(road(key))
    assert "transcription, to be checked" in origins.source_note(road(key))


def test_the_users_own_values_win_and_a_laxer_one_is_pointed_out():
    own = road("japan", speed=100, k_crest=50, max_grade=0.05, min_curve=0, zones=(Zone(0, 9, 120),))
    assert asked(own) == (5000, 3000, 5, 0)
    assert own.grade_zones == {}
    assert len(origins.cautions(own)) == 2


def test_a_zones_speed_brings_the_standards_other_values_but_a_given_grade_wins():
    zones = (Zone(0, 500, max_grade=0.07), Zone(100, 200, 120))
    zoned = road("japan", speed=60, zones=zones)
    assert list(zoned.grade_zones.items()) == [(1, 0.02), (0, 0.07)]
    assert zoned.demands_at(np.array([50.0, 150])).min_curve.tolist() == [50, 100]


def test_past_the_table_the_last_column_stands_in_with_a_caution():
    fast = road("india", speed=100, k_crest=74, k_sag=42)
    assert (fast.min_curve, fast.bare_break) == (50, 0.006)
    assert "may be too lax" in origins.cautions(fast)[0]


@pytest.mark.parametrize("key", SHIPPED[1:])
def test_a_metric_standard_does_not_judge_a_road_in_feet(key):
    with pytest.raises(InputError, match="metres and km/h"):
        Document(units=Units.FOOT, criteria=Criteria(standard=shipped(key))).validated()


def test_a_zone_past_the_table_borrows_only_from_a_faster_road():
    own = {"k_crest": 200, "k_sag": 100}
    with pytest.raises(InputError, match=r"zone from 0\+000 to 0\+100 its own"):
        road("aashto", speed=140, zones=(Zone(0, 100, 150),), **own)
    assert road("aashto", speed=150, zones=(Zone(0, 100, 140),), **own).k_values(140) == (200, 100)
    assert road("aashto", zones=(Zone(0, 100, 140, k_crest=160, k_sag=85),)).k_values(140) == (160, 85)


TABLE = "[metric]\nspeeds = [50, 80]\nk_crest = [10, 30]\nk_sag = [9, 20]\n"


@pytest.mark.parametrize(
    ("toml", "road_class", "message"),
    [
        ("germany", "EKL", "Its classes are EKL1, EKL2"),
        ("japan", "motorway", "It has no classes"),
        ("[metric.classes.a]\nk_crest = 5\nk_sag = 5", None, "needs a road class"),
        ("[metric.classes.a]\nk_crest = 5", "a", "needs 'k_sag'"),
        (TABLE + "classes = 3", None, "each class a table"),
        (TABLE + "default_class = ['b']", None, "no class"),
        (TABLE + "max_grade_percent = [5]", None, "2 speeds but 1 values"),
        (TABLE + "bare_break_percent = 50", None, "up to 10"),
        (TABLE + "[metric.classes.a]\nspeed = 100", "a", "faster than the table"),
        (TABLE + "[metric.classes.a]\ngrade = 4", "a", "unknown key 'grade'"),
    ],
)
def test_a_faulty_class_is_refused_with_the_cause(toml, road_class, message):
    with pytest.raises(InputError, match=message):
        road(toml, road_class)
