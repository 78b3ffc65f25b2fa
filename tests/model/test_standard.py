import math

import pytest

from roadeditor.model import Criteria, Document, InputError, Units
from roadeditor.model.standard import aashto, parse_standard

SIGHT_METRES = [20, 35, 50, 65, 85, 105, 130, 160, 185, 220, 250, 285]
SIGHT_FEET = [80, 115, 155, 200, 250, 305, 360, 425, 495, 570, 645, 730, 820, 910]


@pytest.mark.parametrize(
    ("units", "sights", "crest", "sag"),
    [(Units.METRE, SIGHT_METRES, 658, 120), (Units.FOOT, SIGHT_FEET, 2158, 400)],
)
def test_the_table_follows_the_sight_distance_formulas(units, sights, crest, sag):
    table = aashto().table(units)
    assert list(table.k_crest) == [math.ceil(round(s**2 / crest, 1)) for s in sights]
    assert list(table.k_sag) == [math.ceil(round(s**2 / (sag + 3.5 * s), 1)) for s in sights]


def test_a_speed_between_two_columns_takes_the_higher():
    assert Document(criteria=Criteria(speed=91)).k_values() == (52, 45)


def test_the_default_speed_follows_the_units():
    assert Document().k_values() == (26, 30)
    assert Document(units=Units.US_FOOT).k_values() == (84, 96)


def test_a_speed_above_the_table_needs_own_k_values():
    with pytest.raises(InputError, match="ends at 130 km/h"):
        Document(criteria=Criteria(speed=140, k_crest=150)).k_values()
    assert Document(criteria=Criteria(speed=140, k_crest=150, k_sag=80)).k_values() == (150, 80)


def test_an_own_standard_supplies_the_k_values():
    own = parse_standard("[metric]\nspeeds = [50, 90]\nk_crest = [10, 55]\nk_sag = [9, 20]")
    assert Document(criteria=Criteria(speed=80, standard=own)).k_values() == (55, 20)
    with pytest.raises(InputError, match=r"no \[us\] table"):
        Document(units=Units.FOOT, criteria=Criteria(standard=own)).k_values()


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[metric", "not valid TOML"),
        ("name = 'x'", "needs a"),
        ("[metric]\nspeeds = [50]\nk_crest = [1, 2]\nk_sag = [1]", "1 speeds but 2 values"),
        ("[metric]\nspeeds = [50, 40]\nk_crest = [1, 2]\nk_sag = [1, 2]", "rising order"),
        ("[metric]\nspeeds = [50]\nk_crest = [nan]\nk_sag = [1]", "'k_crest'"),
        ("[metric]\nspeeds = [50]\nk_crest = [1]\nk_sag = [1]\npond = 3", "unknown key 'pond'"),
    ],
)
def test_a_faulty_standard_is_refused_with_the_cause(toml, message):
    with pytest.raises(InputError, match=message):
        parse_standard(toml)
