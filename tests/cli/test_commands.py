import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

from roadeditor import __version__
from roadeditor.cli import screen

HILL = "station,elevation,curve_length\n0,100,0\n500,120,200\n1000,105,0\n"


@pytest.fixture
def hill(run):
    Path("hill.csv").write_text(HILL)
    Path("ground.csv").write_text("station,elevation\n0,99\n400,118\n800,110\n")
    return "hill.csv"


def test_help_and_version(run):
    assert run("--version").out == f"roadeditor {__version__}\n"
    assert all(name in run("--help").out for name in ("info", "check", "solve", "optimize", "table", "study"))


def test_info_lists_the_files(run, hill):
    result = run("info", hill, "--json").json
    assert result["units"] == "m"
    assert [p["pvis"] for alignment in result["alignments"] for p in alignment["profiles"]] == [3]
    assert "synthetic" in run("info").out


def test_check_says_when_it_assumes_the_criteria(run, hill):
    result = run("check", hill)
    assert result.status == 0
    assert "80 km/h (default)" in result.out
    assert "default" not in "".join(
        vars(run("check", hill, "--speed", 80, "--max-grade", 6))[k] for k in ("out", "err")
    )


def test_check_reports_violations_with_grades_in_percent(run, hill):
    result = run("check", hill, "--max-grade", 3.5, "--json")
    assert (result.status, result.json["verdict"], result.json["conflict"]) == (1, "fixable", None)
    (violation,) = result.json["violations"]
    assert [violation[key] for key in ("rule", "from", "to", "value", "limit")] == [
        "max_grade",
        0,
        500,
        4,
        3.5,
    ]


def test_table_leaves_a_cell_empty_where_there_is_no_value(run, hill):
    rows = list(csv.reader(io.StringIO(run("table", "ground.csv", hill, "--at", "0+200,500,900,1100").out)))
    assert rows == [
        ["station", "ground", "road", "grade", "depth"],
        ["200", "108.5", "108", "4", "-0.5"],
        ["500", "116", "118.25", "0.5", "2.25"],
        ["900", "", "108", "-3", ""],
        ["1100", "", "", "", ""],
    ]


def test_table_takes_round_stations_and_the_ends(run, hill):
    assert [row["station"] for row in run("table", hill, "--every", 300, "--json").json["rows"]] == [
        0,
        300,
        600,
        900,
        1000,
    ]


def test_a_solved_file_carries_its_criteria_and_constraints(run):
    asked = (
        "--speed",
        90,
        "--max-grade",
        4.5,
        "--method",
        "cycp",
        "--through",
        "900=246",
        "--start-grade",
        1,
    )
    solved = run("solve", *asked, "-o", "road.xml", "--json")
    assert (solved.status, solved.json["status"], solved.json["method"]) == (0, "feasible", "CycP")
    assert solved.json["stages"][0]["name"] == "CycP"
    checked = run("check", "road.xml", "--json").json
    assert (checked["verdict"], checked["criteria"]["speed"], checked["criteria"]["max_grade"]) == (
        "compliant",
        90,
        4.5,
    )
    rows = run("table", "road.xml", "--at", "0,900", "--json").json["rows"]
    assert (rows[0]["grade"], rows[1]["road"]) == pytest.approx((1, 246), abs=1e-4)


def test_the_last_value_for_a_pin_wins(run, hill):
    assert (
        run("table", hill, "--pin", "500=110", "--pin", "500=102.5", "--at", 500)
        .out.split("\n")[1]
        .startswith("500,,102.5")
    )


def test_solve_without_ground_has_no_volumes(run, hill):
    result = run("solve", hill, "--json").json
    assert (result["pvis"], result["cut"], result["fill"]) == (3, None, None)


@pytest.mark.parametrize(
    "words",
    [
        ("--pin", "1200=240", "--pin", "1500=270"),
        ("--pin", "330=260", "--pin", "2660=290"),
        ("--through", "1450=245", "--zone-grade", "1000..1600=3"),
        ("--lock", "300..800", "--lock-curve", "1680=20", "--pin", "1680=224", "--pin", "2040=241"),
        ("--start-grade", "7", "--above", "0..200=240"),
        ("--k-crest", "200", "--k-sag", "200", "--pin", "1080=245", "--pin", "1680=245"),
        ("ground.csv", "--speed", "130", "--pin", "300=117", "--pin", "400=112", "--pin", "500=117"),
    ],
)
def test_each_fix_added_to_the_command_makes_it_solvable(run, hill, words):
    failed = run("solve", *words, "-o", "road.xml", "--json")
    assert (failed.status, failed.json["status"], Path("road.xml").exists()) == (1, "infeasible", False)
    assert run("check", *words, "--json").json["conflict"] == failed.json["conflict"]
    assert failed.json["conflict"]["fixes"]
    for fix in failed.json["conflict"]["fixes"]:
        assert run("solve", *words, *fix["arguments"]).status == 0, fix


def test_an_own_standard_is_used_and_saved(run, hill):
    Path("own.toml").write_text("[metric]\nspeeds = [80]\nk_crest = [55]\nk_sag = [20]\n")
    assert run("convert", hill, "--standard", "own.toml", "-o", "road.xml").status == 0
    Path("own.toml").unlink()
    assert run("check", "road.xml", "--json").json["violations"][0]["limit"] == 55


def test_a_design_of_circles_solved_into_a_table_still_complies(corpus, run):
    assert run("solve", corpus / "landxml/3dwin_M3.xml", "-o", "road.csv").status == 0
    assert run("check", "road.csv").status == 0


def test_optimize_moves_less_earth_than_solve_and_passes_check(run):
    plain, best = run("solve", "--json").json, run("optimize", "--pvis", 10, "-o", "best.xml", "--json").json
    assert best["pvis"] <= 10
    assert best["cut"] + best["fill"] < plain["cut"] + plain["fill"]
    assert run("check", "best.xml").status == 0


@pytest.mark.parametrize(
    ("words", "start"),
    [
        (("-o", "out.pdf", "--paper", "a4", "--scale", "1:5000"), b"%PDF"),
        (("-o", "out.pdf", "--as", "report"), b"%PDF"),
        (("-o", "out.xlsx", "--every", "100"), b"PK"),
        (("-o", "out.txt"), b"0"),
        (("-o", "out.csv"), b"station,elevation,curve_length"),
    ],
)
def test_the_extension_chooses_the_format(run, qapp, words, start):
    assert run("convert", *words).status == 0
    assert Path(words[1]).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("missing.csv",), "missing.csv"),
        ((".",), "folder"),
        (("--speed", "nan"), "design speed must be"),
        (("--speed", "fast"), "'fast'"),
        (("--speed", "140"), "ends at 130 km/h"),
        (("--max-grade", "-1"), "maximum grade must be"),
        (("--max-grade", "2", "--min-grade", "3"), "above the maximum"),
        (("--k-sag", "inf"), "sag K"),
        (("--pvis", "1000000000"), "number of PVIs"),
        (("--method", "Newton"), "no such method"),
        (("--pin", "1200"), "--pin 1200: Write the station"),
        (("--pin", "9000=1"), "not on the road"),
        (("--pin", "1200=1e300"), "elevation"),
        (("--unpin", "5"), "no PVI at 0+005"),
        (("--through", "1..2=3"), "one station"),
        (("--lock", "900..100"), "must end after"),
        (("--standard", "none.toml"), "none.toml"),
        (("--width", "0"), "width"),
    ],
)
def test_bad_input_gives_its_cause_and_leaves_the_output_alone(run, words, cause):
    Path("road.xml").write_text("precious")
    result = run("solve", *words, "-o", "road.xml", "--json")
    assert (result.status, result.out, Path("road.xml").read_text()) == (2, "", "precious")
    assert cause in result.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("solve", "-o", "road.dwg"), "extension"),
        (("solve", "-o", "nowhere/road.xml"), "no folder"),
        (("table", "--every", "0"), "--every"),
        (("table", "--at", "1,x"), "'x' is not a station"),
        (("slove",), "lists the commands"),
    ],
)
def test_other_slips(run, words, cause):
    result = run(*words)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems always have a screen")
def test_with_no_screen_it_says_so_and_solves_the_example_without_loading_qt(tmp_path):
    environment = {
        k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    script = "import sys; from roadeditor.cli import main; sys.exit(main([]) + ('PySide6' in sys.modules))"
    result = subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 0
    assert "no screen" in result.stderr
    assert "Solved: feasible" in result.stdout


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="only Linux lacks these libraries")
def test_missing_system_libraries_are_named_by_package(run, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr("roadeditor.cli.edit.why_no_screen", lambda: None)
    monkeypatch.setattr(
        screen, "_load", lambda name: None if "cursor" in name or "icccm" in name else object()
    )
    result = run()
    assert result.status == 2
    assert "apt-get install libxcb-cursor0 libxcb-icccm4\n" in result.err


@pytest.mark.parametrize(("method", "speed"), [("CycP+", 100), ("ParDyk", 130)])
def test_a_real_25_km_road_is_solved_saved_and_checked(corpus, run, method, speed):
    ground = corpus / "tables/ground_tczew_starogard.txt"
    assert (
        run("solve", ground, "--speed", speed, "--max-grade", 4, "--method", method, "-o", "road.xml").status
        == 0
    )
    checked = run("check", "road.xml", "--json").json
    assert (checked["verdict"], checked["criteria"]["speed"]) == ("compliant", speed)
    etree.XMLSchema(file=str(corpus / "schema/LandXML-1.2.xsd")).assertValid(etree.parse("road.xml"))
