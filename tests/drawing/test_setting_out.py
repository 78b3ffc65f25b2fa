import csv
import zipfile
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

from roadeditor.drawing import export_setting_out
from roadeditor.drawing.setting_out import clipboard_text
from roadeditor.model import Constraints, Control, Document, InputError, Profile, Pvi
from tests.drawing.roads import ROADS, fhwa, too_steep, with_equations, with_gaps


def table(tmp_path, document, every=None):
    export_setting_out(tmp_path / "a.csv", document, every)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_rows_match_the_published_example(tmp_path):
    rows = {row[1]: row for row in table(tmp_path, fhwa(), 80)[1:]}
    published = [121.00, 123.58, 125.72, 127.42, 128.68, 129.50, 129.88, 129.82, 129.32, 128.38, 127.00]
    assert [float(rows[f"{s // 100}+{s % 100:02}.000"][4]) for s in range(1200, 2801, 160)] == published
    assert rows["22+18.182"] == [
        "HIGH POINT 2",
        "22+18.182",
        "2218.182",
        "110.000",
        "129.909",
        "0.000",
        "19.909",
        "",
        "",
    ]
    assert (rows["20+00.000"][0], rows["20+00.000"][7]) == ("PVI 2", "135.000")


def test_key_points_appear_once_and_in_order_at_any_interval(tmp_path):
    rows = table(tmp_path, fhwa(), 1e6)[1:]
    assert [row[0] for row in rows[:5]] == ["START", "BVC 2", "PVI 2", "HIGH POINT 2", "EVC 2"]
    stations = [float(row[2]) for row in table(tmp_path, fhwa(), 100)[1:]]
    assert stations == sorted(set(stations))


def test_round_stations_follow_the_equations(tmp_path):
    rows = {row[2]: row for row in table(tmp_path, with_equations(), 100)[1:]}
    assert rows["510.500"][:2] == ["Equation: 0+510.50 back = 1+000.00 ahead", "1+000.000"]
    assert [rows[at][1] for at in ("500.000", "610.500", "1303.000", "1800.000")] == [
        "0+500.000",
        "1+100.000",
        "1+500.000",
        "0+800.000",
    ]
    assert "600.000" not in rows


def test_cells_are_empty_where_there_is_no_value(tmp_path):
    gap = next(row for row in table(tmp_path, with_gaps()) if row[2] == "700.000")
    assert (gap[3], gap[6]) == ("", "") and gap[4]
    assert {row[4] for row in table(tmp_path, ROADS["ground alone"]())[1:]} == {""}


def test_every_form_says_that_the_design_does_not_comply(tmp_path):
    assert "DOES NOT COMPLY" in table(tmp_path, too_steep())[1][-1]
    assert "DOES NOT COMPLY" in clipboard_text(too_steep())
    assert "COMPLY" not in clipboard_text(fhwa())
    export_setting_out(tmp_path / "a.xlsx", too_steep())
    cells = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()
    assert cells[2][0] == "DOES NOT COMPLY: 2 violations"
    assert cells[5][:5] == ["START", "0+00.000", 0, 110, 100]


def test_no_text_becomes_a_formula(tmp_path):
    road = Document("=1+1", profile=Profile((Pvi(-50, 0), Pvi(50, 0)), "=2+2"))
    road = replace(road, constraints=Constraints((Control("above", 7, -1, name="\t=3+3\n"),)))
    for rows in (table(tmp_path, road), [line.split("\t") for line in clipboard_text(road).splitlines()]):
        assert rows[1][1] == "−0+050.000"
        assert "'=3+3 (stay above -1.000)" in [row[0] for row in rows]
        assert {len(row) for row in rows} == {9}
    export_setting_out(tmp_path / "a.xlsx", road)
    assert CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()[0][0] == "=1+1"
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize("every", [0, -5, float("nan"), float("inf"), 0.01])
def test_absurd_intervals_are_refused(tmp_path, every):
    with pytest.raises(InputError, match="interval"):
        export_setting_out(tmp_path / "a.csv", fhwa(), every)
    assert not list(tmp_path.iterdir())
