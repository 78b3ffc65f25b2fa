"""The words of every fix work on the command line that asked, and a conflict's sentence does not mislead."""

import pytest

BUMPS = "station,ground\n0,100\n100,100\n140,101\n160,99\n200,100\n300,100\n"
LEVEL = "station,elevation,length\n0,100,0\n150,100,60\n300,100,0\n"


@pytest.fixture
def level(run, tmp_path):
    (tmp_path / "ground.csv").write_text(BUMPS)
    (tmp_path / "design.csv").write_text(LEVEL)
    return "ground.csv", "--design", "design.csv"


def conflict(run, *words):
    """The conflict, once each of its fixes has been seen to work."""
    found = run("check", *words, "--json").json["conflict"]
    assert found["fixes"]
    for fix in found["fixes"]:
        assert run("solve", *words, *fix["arguments"]).status == 0, fix
    return found


def test_a_fix_that_changes_both_sides_of_a_band_gives_the_band_once(run, level):
    fixes = conflict(run, *level, "--pin", "150=100", "--depth", "110..190=-0.1..0.1")["fixes"]
    assert ["--depth", "110..190=-1..1"] in [fix["arguments"] for fix in fixes]


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        (("--grade", "20..80=1", "--grade", "50..100=2"), "cannot hold together."),
        (
            ("--grade", "20..40=1", "--grade", "50..100=2"),
            "cannot hold together on the present PVI stations.",
        ),
        (("--depth", "0..50=0.04.."), "cannot hold together."),
        (("--above", "250..300=101"), "cannot hold together."),
        (("--lock-curve", "150", "--min-curve", "80"), "is shorter than the least curve length of 80 m."),
    ],
)
def test_a_conflict_blames_the_stations_only_where_others_could_help(run, level, words, ending):
    assert conflict(run, *level, *words)["message"].endswith(ending)
