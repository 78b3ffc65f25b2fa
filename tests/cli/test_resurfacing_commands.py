"""Resurfacing a synthetic worn road from the command line."""

import json

import pytest

from tests.design.worn_road import worn_road


@pytest.fixture
def survey(tmp_path):
    ground, path = worn_road(), tmp_path / "survey.csv"
    rows = "".join(f"{t},{z}\n" for t, z in zip(ground.stations, ground.elevations, strict=True))
    path.write_text(f"station,ground\n{rows}")
    return str(path)


def test_the_output_names_the_volumes_and_says_how_the_ends_tie_in(run, survey):
    words = ("solve", survey, "--depth", "0..2000=0.04..0.25", "--width", "7")
    text, found = run(*words, "-o", "road.xml").out, json.loads(run(*words, "--json").out)
    assert f"Overlay {found['overlay']:,.0f} m³, milling 0.0 m³" in text
    assert "At 0+000 the design lies 40 mm above the old road" in text
    assert 7 * 2000 * 0.04 < found["overlay"] < found["fill"]
    assert [end["step"] for end in found["resurfacing"]["ends"]] == pytest.approx([0.04, 0.04])
    assert json.loads(run("check", "road.xml", "--json").out)["verdict"] == "compliant"


def test_every_fix_works_though_it_changes_what_would_be_fitted(run, survey):
    words = ("solve", survey, "--depth", "0..2000=0.04..0.25", "--max-grade", "1.8", "--json")
    fixes = json.loads(run(*words).out)["conflict"]["fixes"]
    assert any("--depth" in fix["arguments"] for fix in fixes)
    for fix in fixes:
        assert json.loads(run(*words, *fix["arguments"]).out)["status"] == "feasible", fix


def test_a_band_too_narrow_to_decide_gets_words_that_solve(run, survey, monkeypatch):
    monkeypatch.setattr("roadeditor.design.solving.solve.PROOF_EFFORT", 0)
    words = ("solve", survey, "--depth", "0..2000=0.04..0.07", "--min-curve", "60")
    first = run(*words)
    assert first.status == 1
    assert run(*words, *first.err.partition("Add: ")[2].split()).status == 0
