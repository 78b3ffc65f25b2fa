import pytest

from roadeditor.model import InputError
from roadeditor.model.stationing import StationEquation, Stationing, StationStyle


@pytest.mark.parametrize("style", StationStyle)
def test_each_style_writes_and_reads_its_own_example(style):
    stationing = Stationing(style=style)
    assert stationing.label(1234.56) == style.value
    assert stationing.parse(style.value) == pytest.approx(1234.56)


@pytest.mark.parametrize(
    ("station", "label"), [(999.999, "1+000.00"), (-50, "-0+050.00"), (-0.001, "0+000.00")]
)
def test_labels_carry_and_keep_their_sign(station, label):
    assert Stationing().label(station) == label


@pytest.mark.parametrize(
    ("text", "station"), [("K1+234", 1234), ("STA 9+43", 943), ("-0+50", -50), ("12.5", 12.5)]
)
def test_typed_stations(text, station):
    assert Stationing().parse(text) == station


@pytest.mark.parametrize("text", ["", "nan", "1+2+3", "north"])
def test_other_text_is_no_station(text):
    with pytest.raises(InputError, match="not a station"):
        Stationing().parse(text)


def test_an_equation_changes_only_the_label():
    stationing = Stationing((StationEquation(4775, 5000),))
    assert [stationing.label(s) for s in (4774, 5535.25)] == ["4+774.00", "5+760.25"]
    assert stationing.parse("5+760.25") == 5535.25
    with pytest.raises(InputError, match="skips"):
        stationing.parse("4+900")


def test_a_repeated_label_means_the_nearer_place():
    stationing = Stationing((StationEquation(1000, 900),))
    assert [stationing.parse("0+950", near) for near in (900, 1100)] == [950, 1050]
