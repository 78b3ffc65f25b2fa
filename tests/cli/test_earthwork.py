import csv
import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from roadeditor.cli import main
from roadeditor.drawing import SheetOptions
from roadeditor.drawing.section_sheets import SectionSheets
from roadeditor.formats import write
from roadeditor.model import Units
from tests.design.earthwork.brute_force import plane


@pytest.fixture
def run(tmp_path, capsys):
    """Runs a command on a saved road: by default a fill 3 high and 100 long, on a fall of 1 in 5."""

    def run(command, *words, road=None):
        write(tmp_path / "road.xml", road or plane(5, height=3))
        return main([command, str(tmp_path / "road.xml"), *map(str, words)]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("words", "area", "across"),
    [
        ((), 59.5238, "sections"),
        (("--level-ground",), 48, "level"),
        (("--pavement", 1), 35.7143, "sections"),
        (("--level-ground", "--crossfall", 4), 29 + 2 * 2.8**2, "level"),
    ],
)
def test_table_gives_the_areas_and_names_the_ground(run, words, area, across):
    _, out, err = run("table", "--areas", "--at", "37,200", "--json", *words)
    found = json.loads(out)
    assert [(row["cut_area"], row["fill_area"]) for row in found["rows"]] == [
        (0, pytest.approx(area, abs=1e-4)),
        (None, None),
    ]
    assert found["earthwork"]["across"] == across and across in err


def test_solve_reports_a_slope_that_was_cut_off(run):
    assert "side slope cut off" in run("solve", road=plane(2, height=3))[1]
    found = json.loads(run("solve", "--json", road=plane(2, height=3))[1])
    assert found["earthwork"]["cut_off"] == [{"from": 0, "to": 100}]


def test_the_schedule_is_in_cubic_yards_for_a_road_in_feet(run, tmp_path):
    road = replace(plane(5, height=3), units=Units.FOOT)
    for name in ("e.csv", "e.xlsx"):
        assert (
            run(
                "convert", "--as", "earthwork", "--width", 10, "--every", 40, "-o", tmp_path / name, road=road
            )[0]
            == 0
        )
    rows = list(csv.DictReader((tmp_path / "e.csv").read_text(encoding="utf-8-sig").splitlines()))
    expected = 59.5238 / 27 * np.array([0, 40, 40, 20])
    assert [float(row["Fill volume (yd³)"]) for row in rows] == pytest.approx(expected, abs=1e-3)
    assert [float(row["Running mass (yd³)"]) for row in rows] == pytest.approx(-expected.cumsum(), abs=1e-3)
    cells = CalamineWorkbook.from_path(tmp_path / "e.xlsx").get_sheet_by_index(0).to_python()
    assert "fill 220.5 yd³" in cells[1][0] and "2 cross sections" in cells[2][0]
    assert [row[7] for row in cells[-4:]] == pytest.approx(expected, abs=1e-3)


def test_the_dxf_draws_each_section_at_its_true_size(run, tmp_path):
    assert run("convert", "--as", "sections", "-o", tmp_path / "s.dxf")[0] == 0
    drawing = ezdxf.readfile(tmp_path / "s.dxf")
    assert not drawing.audit().has_errors
    lines = drawing.modelspace().query("LWPOLYLINE[layer=='SECTION-FORMATION']")
    # The slopes meet the plane 11 / 1.4 to the left and 11 / 0.6 to the right.
    assert [np.ptp(np.array(line.get_points())[:, 0]) for line in lines] == pytest.approx(
        [11 / 1.4 + 11 / 0.6] * 6
    )
    assert run("convert", "--as", "sections", "-o", tmp_path / "s.pdf")[0] == 0
    assert (tmp_path / "s.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("scale", [None, 50])
def test_every_section_stays_on_its_sheet_and_says_when_it_was_reduced(scale):
    sheets = SectionSheets(plane(2, height=3), SheetOptions("A4", scale), 20)
    pages = [sheets.page(i) for i in range(len(sheets))]
    points = np.vstack([line.points for page in pages for line in page.lines])
    assert (points > 0).all() and (points < (297, 210)).all()
    texts = [text.text for page in pages for text in page.texts]
    assert texts.count("cut off") == 6
    assert sum(text.startswith("At 1:") for text in texts) == (6 if scale else 0)


@pytest.mark.parametrize(("kind", "name"), [("sections", "s.pdf"), ("earthwork", "e.csv")])
def test_a_road_without_ground_is_refused(run, tmp_path, kind, name):
    status, _, err = run("convert", "--as", kind, "-o", tmp_path / name, road=replace(plane(5), ground=None))
    assert status == 2 and "no ground" in err and not (tmp_path / name).exists()
