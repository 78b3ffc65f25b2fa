from pathlib import Path

import pytest

NAMES = ["sight_ahead", "sight_back", "light_ahead", "light_back"]


@pytest.fixture
def road(run):
    """A crest of K 52 and a sag of K 45, which give 185 m and 186 m."""
    Path("road.csv").write_text(
        "station,elevation,curve_length\n0,100,0\n1000,140,416\n2000,100,360\n3000,140,0\n"
    )
    return "road.csv", "--speed", 100, "--sight"


def test_sight_adds_four_columns_that_are_empty_where_nothing_obstructs(run, road):
    heading, *rows = (
        line.split(",") for line in run("table", *road, "--at", "0,900,2100,4000").out.splitlines()
    )
    assert heading[5:] == NAMES
    assert [[cell[:5] for cell in row[5:]] for row in rows] == [
        ["", "", "", ""],
        ["184.9", "", "", ""],
        ["", "", "", "186.1"],
        ["", "", "", ""],
    ]


def test_json_has_the_same_names_and_null_for_an_empty_cell(run, road):
    (row,) = run("table", *road, "--at", "1100", "--json").json["rows"]
    assert [row[name] for name in NAMES] == [None, pytest.approx(184.97, abs=0.01), None, None]


def test_ground_alone_has_no_sight_distances(run):
    Path("ground.csv").write_text("station,elevation\n0,99\n400,118\n")
    assert run("table", "ground.csv", "--sight", "--at", "0").out.splitlines()[1] == "0,99,,,,,,,"
