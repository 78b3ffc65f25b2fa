"""The synthetic files in cases/, through the command line."""

import json
from pathlib import Path

import pytest

from roadeditor.cli import main

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def run(capsys):
    def run(command):
        verb, name, *options = command.split()
        status = main([verb, str(CASES / name), *options])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("command", "column", "value", "warning"),
    [
        ("crest_and_sag_columns.csv --at 700", "road", 102.375, ""),
        ("radius_called_kv.csv --at 300", "road", 105.325, ""),
        ("radius_called_kv.csv --at 300 --columns PK,Cota,Kv", "road", 105.325, ""),
        ("radius_with_no_heading.zdm --at 1000", "road", 149.190, ""),
        ("radius_with_no_heading.zdm --at 1000 --columns 1,2,3", "road", 149.190, ""),
        ("radius_with_no_heading.zdm --at 1000 --columns 1,2,length=3", "road", 141, ""),
        ("kilometres_on_flat_ground.csv --plus 1000", "station", 12500, ""),
        ("kilometres_on_flat_ground.csv", "station", 12.5, "only 0.5 m long"),
        ("station_in_two_columns.csv --at 360", "ground", 103, "'ПК' plus 'Плюс'"),
        ("offsets.csv --at 25", "ground", 100.5, "Lines 3, 5"),
        ("layers.csv --at 20 --surface terrain", "ground", 100.4, ""),
        ("grades_between_rows.csv --at 300", "road", 105.325, ""),
        ("whole_stakes.csv --stakes --at 40", "ground", 101.1, ""),
        ("rows_marked_pvi.csv --at 200", "road", 110, ""),
        ("error_row.xlsx", "road", 100, "Line 4 was skipped: '#N/A #N/A #N/A'"),
        ("far_formatted_cell.xlsx", "station", 400, ""),
        ("end_past_the_plan.xml --every 500", "ground", 99, ""),
        (
            "design_off_its_alignment.xml",
            "road",
            100,
            "1000.00 to 1600.00, and its alignment from 5000.00 to 5600",
        ),
        ("pvis_in_labelled_stations.xml --at 1150", "grade", 2, "as labels"),
    ],
)
def test_the_last_row_has_the_right_value(run, command, column, value, warning):
    status, out, err = run(f"table {command} --json")
    assert status == 0, err
    assert json.loads(out)["rows"][-1][column] == pytest.approx(value, abs=0.001)
    assert warning in err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("table layers.csv --at 20", "--surface NAME:\n  terrain\n  pipe"),
        ("check error_length.xlsx", "Cell C4: '#REF!'"),
        ("check formula_with_no_value.xlsx", "Cell C4 holds a formula"),
        ("table end_past_the_plan.xml --plus 1000", "--plus"),
        ("table end_past_the_plan.xml --units ft", "--units"),
    ],
)
def test_a_question_or_a_fault_exits_with_2(run, command, message):
    status, _, err = run(command)
    assert status == 2 and message in err


def test_profile_text_has_strictly_rising_stations(run, tmp_path):
    assert main(["convert", str(CASES / "ground_with_a_step.csv"), "-o", str(tmp_path / "ground.txt")]) == 0
    assert (tmp_path / "ground.txt").read_text() == "0 100\n49.999 101\n50 103\n100 104\n"


def test_the_verdict_on_ground_alone_says_that_the_road_was_fitted(run):
    verdict = next(line for line in run("check far_formatted_cell.xlsx")[1].split("\n") if "Verdict" in line)
    assert "fitted" in verdict
