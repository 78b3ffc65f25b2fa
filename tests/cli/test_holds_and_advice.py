from pathlib import Path

import pytest

from roadeditor.formats import read

# Grades of +2, -2, +2 and -2 %.
ROAD = "station,elevation,curve_length\n0,100,0\n500,110,{0}\n1000,100,{0}\n1500,110,{0}\n2000,100,0\n"


@pytest.fixture
def road(run):
    Path("road.csv").write_text(ROAD.format(200))
    return "road.csv", "--speed", 60, "--max-grade", 4


def saved_holds(path):
    profile = read([path]).document.design
    return [(profile.pvis[i].station, profile.pvis[i].elevation) for i in profile.holds]


def test_holds_are_saved_in_the_order_of_their_flags_and_can_be_released(run, road):
    run("convert", *road, "--hold", "1500=111", "--hold", "0+700=105", "--hold", "500=109", "-o", "a.xml")
    assert saved_holds("a.xml") == [(1500, 111), (700, 105), (500, 109)]
    run("convert", "a.xml", "--hold", "1500=112", "--release", "700", "-o", "b.xml")
    assert saved_holds("b.xml") == [(500, 109), (1500, 112)]
    run("convert", "b.xml", "--release", "all", "-o", "b.xml")
    assert saved_holds("b.xml") == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--hold", "0=101"), "pinned"),
        (("--hold", "2500=101"), "between the ends"),
        (("--hold", "500"), "'='"),
        (("--hold", "500=nan"), "not a number"),
        (("--release", "510"), "no PVI"),
    ],
)
def test_a_hold_that_makes_no_sense_is_refused(run, road, words, cause):
    result = run("solve", *road, *words)
    assert (result.status, cause in result.err, words[0] in result.err) == (2, True, True)


def test_a_hold_out_of_reach_is_reported_and_is_no_failure(run, road):
    result = run("solve", *road, "--hold", "500=140", "--json", "-o", "out.xml")
    (missed,) = result.json["missed_holds"]
    # 4 % over the 500 m from the start.
    assert missed == pytest.approx({"station": 500, "wanted": 140, "reached": 120}, abs=1e-3)
    assert (result.status, "0+500.00 cannot be reached" in result.err) == (0, True)
    assert saved_holds("out.xml") == []


def test_advice_that_repeats_is_said_once_but_json_keeps_each(run, road):
    Path("road.csv").write_text(ROAD.format(240))
    text = run("check", *road).out
    assert (text.count("may pond"), "At 3 places" in text, "0+500, 1+000, 1+500" in text) == (1, True, True)
    assert [advice["rule"] for advice in run("check", *road, "--json").json["advice"]] == ["ponding"] * 3


def test_a_road_without_kerbs_gets_no_advice_on_ponding_and_the_file_remembers(run, road):
    Path("road.csv").write_text(ROAD.format(240))
    run("convert", *road, "--no-kerbs", "-o", "out.xml")
    assert run("check", "out.xml", "--json").json["advice"] == []
    assert len(run("check", "out.xml", "--kerbs", "--json").json["advice"]) == 3


@pytest.mark.parametrize("method", ["CycP+", "least-change", "least-earthwork"])
def test_each_main_method_keeps_a_hold_and_is_saved(run, road, method):
    Path("ground.csv").write_text("station,elevation\n0,100\n2000,100\n")
    result = run("solve", "ground.csv", *road, "--method", method, "--hold", "1000=135", "-o", "out.xml")
    saved = read(["out.xml"]).document
    assert (result.status, saved.method, saved.design.pvis[2].elevation) == (0, method, 135)
