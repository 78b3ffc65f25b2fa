"""Settings and standards from the command line to a saved file and back. All the roads are synthetic."""

import math
from pathlib import Path

import pytest

from roadeditor.formats import read
from roadeditor.model import DepthBand, HeldGrade
from roadeditor.model.constraints import ZONE
from roadeditor.model.settings import repeating, singles
from tests.formats.samples import SAVED_V1, everything
from tests.own_settings import Cap, own_settings

CREST = "station,elevation,curve_length\n0,100,0\n500,110,200\n1000,100,0\n"


@pytest.fixture
def saved(run):
    """The document that some options give the crest, once it is saved and reopened."""
    Path("crest.csv").write_text(CREST)

    def saved(*words, source="crest.csv"):
        result = run("convert", source, *words, "-o", "road.xml")
        assert result.status == 0, result.err
        return read(["road.xml"]).document

    return saved


def test_a_setting_registered_at_run_time_is_a_flag_and_is_saved(run, saved):
    with own_settings() as (kink, cap):
        assert "--cap STA..STA=LENGTH" in run("check", "--help").out
        document = saved(
            "--kink", "1.5", "--cap", "100..0+200=-3", "--cap", "300..400=2", "--cap", "300..400=none"
        )
        assert (kink.value(document), cap.stored(document)) == (0.015, (Cap(100, 200, -3),))
        assert "The largest kink must be from 0 to 10 %" in run("check", "--kink", 11).err
        assert saved("--kink", "none", "--cap", "100..200=none", source="road.xml").constraints.others == ()
    assert "No such option" in run("check", "--kink", 1).err


def test_each_settings_words_do_what_its_methods_do(run, saved):
    sample, plain = everything(), saved()
    for setting in singles().values():
        if setting.name not in ("standard", "road_class"):
            value = setting.value(sample)
            assert saved(*setting.words(value)) == setting.with_value(plain, value)
    for setting in repeating().values():
        entry = next(iter(setting.entries(sample).values()))
        if setting.span(entry)[0] > 1000:
            entry = setting.make(start=100, end=200)
        values = {f.name: v for f in setting.value_fields() if (v := getattr(entry, f.name)) is not None}
        assert (
            saved(*setting.words(entry))
            == setting.with_values(plain, *setting.span(entry), **values)
            != plain
        )
        assert saved(*setting.removal_words(entry), source="road.xml") == plain


def test_grades_and_depth_bands_take_negative_numbers_and_open_ends(saved):
    bands = ("--depth", "-50..100=-0.05..", "--depth", "100..200=..-1", "--depth", "200..300=0.04..0.25")
    held = saved("--grade", "0+100..0+300=-1.5", *bands).constraints
    assert held.grades == (HeldGrade(100, 300, -0.015),)
    assert held.depths == (
        DepthBand(-50, 100, -0.05),
        DepthBand(100, 200, None, -1),
        DepthBand(200, 300, 0.04, 0.25),
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--depth", "0..100=0.1"), "LOW..HIGH"),
        (("--depth", "0..100=.."), "LOW..HIGH"),
        (("--depth", "0..100=2..1"), "above its highest"),
        (("--depth", "0..100=none"), "no 'Depth range' from 0+000 to 0+100"),
        (("--grade", "100=2"), "two stations"),
        (("--grade", "100..100=2"), "must end after"),
        (("--grade", "9000..9100=2"), "not on the road"),
        (("--grade", "0..100=nan"), "must be from"),
        (("--above", "100..100=2"), "must end after"),
        (("--min-curve", "-1"), "least curve length"),
        (("--ditch", "1"), "width and depth"),
        (("--zone-k-sag", "0..100=50"), "needs one"),
        (("--standard", "spain"), "aashto, uk"),
        (("--class", "EKL1"), "no classes"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(run, words, cause):
    result = run("check", *words)
    assert (result.status, cause in result.err) == (2, True), result.err


def test_a_standard_and_class_judge_the_road_and_name_their_source(run, saved):
    # The crest has K 50, which is just what EKL3 asks.
    result = run("check", "crest.csv", "--standard", "Germany", "--class", "ekl3")
    assert result.status == 0
    assert all(part in result.out for part in ("90 km/h", "RAL 2012", "transcription", "headlamp height"))
    saved("--standard", "germany", "--class", "EKL2")
    result = run("check", "road.xml", "--json").json
    assert (result["criteria"]["class"], result["violations"][0]["limit"]) == ("EKL2", 60)
    assert run("check", "road.xml", "--standard", "uk", "--json").json["criteria"]["class"] is None


@pytest.mark.parametrize(
    ("words", "old", "new"),
    [((), "17, 26, 39", "17, 56, 59"), (("--standard", "japan"), "14, 30,", "14, 56,")],
)
def test_a_road_keeps_the_values_that_it_was_saved_with(run, saved, words, old, new):
    saved(*words)
    text = Path("road.xml").read_text(encoding="utf-8")
    assert "differ" not in run("check", "road.xml").err
    Path("road.xml").write_text(text.replace(old, new), encoding="utf-8")
    result = run("check", "road.xml", "--json")
    assert (result.status, result.json["criteria"]["k_crest"]) == (1, 56)
    assert "differ from this version's" in result.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_standard_reads_as_windows_editors_save_it(saved, encoding):
    text = 'name = "Straßenbau Süd"\r\n[metric]\r\nspeeds = [80]\r\nk_crest = [55]\r\nk_sag = [20]\r\n'
    Path("own.toml").write_bytes(text.encode(encoding))
    document = saved("--standard", "own.toml")
    assert (document.standard.name, document.k_values()) == ("Straßenbau Süd", (55, 20))


def test_a_zone_faster_than_the_table_asks_for_its_own_k_values(run, saved):
    words = ("--speed", 80, "--k-crest", 26, "--k-sag", 30, "--zone-speed", "0..1000=140")
    asked = run("check", "crest.csv", *words)
    assert (asked.status, "--zone-k-crest" in asked.err) == (2, True)
    saved(*words, "--zone-k-crest", "0..1000=160", "--zone-k-sag", "0..1000=85")
    assert run("check", "road.xml", "--json").json["violations"][0]["limit"] == 160
    (zone,) = read(["road.xml"]).document.constraints.zones
    assert saved(*ZONE.removal_words(zone), source="road.xml").constraints.zones == ()


@pytest.mark.parametrize(("own_crest", "crest"), [(61, math.ceil(150 * (70 / 60) ** 4)), (250, 250)])
def test_such_a_zone_in_format_1_opens_with_a_warning_and_safe_values(tmp_path, own_crest, crest):
    text = SAVED_V1.read_text(encoding="utf-8").replace('"speed" value="30"', '"speed" value="70"')
    (tmp_path / "old.xml").write_text(text.replace('value="61"', f'value="{own_crest}"'), encoding="utf-8")
    opened = read([tmp_path / "old.xml"])
    assert opened.document.validated().k_values(70)[0] == crest
    assert any("no K values of its own" in warning for warning in opened.warnings)


@pytest.mark.parametrize(
    ("pvis", "words", "found"),
    [
        # Japan allows 5 % at 60 km/h, and 3 % at 100.
        ("500,120,900\n1000,130,0", ("japan", "--speed", 60), []),
        (
            "500,120,900\n1000,130,0",
            ("japan", "--speed", 60, "--zone-speed", "0..300=100"),
            [("max_grade", 3)],
        ),
        # India leaves 1 % bare at 50 km/h, and 0.6 % at 80.
        ("500,104,0\n1000,112,0", ("india", "--speed", 50), []),
        ("500,104,0\n1000,112,0", ("india", "--speed", 80), [("grade_break", 0.6)]),
        ("500,102,100\n1000,100,0", ("germany", "--class", "EKL3"), [("min_curve", 140)]),
        ("500,102,100\n1000,100,0", ("germany", "--class", "EKL3", "--min-curve", 0), []),
    ],
)
def test_a_standards_other_values_reach_the_verdict_and_the_solver(run, pvis, words, found):
    Path("road.csv").write_text(f"station,elevation,curve_length\n0,100,0\n{pvis}\n")
    violations = run("check", "road.csv", "--standard", *words, "--json").json["violations"]
    assert [(each["rule"], round(each["limit"], 6)) for each in violations] == found
    assert run("solve", "road.csv", "--standard", *words, "-o", "road.xml").status == 0
    assert run("check", "road.xml").status == 0
