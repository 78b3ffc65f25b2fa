"""Declared settings and standards in the window. The roads are synthetic."""

from dataclasses import astuple, replace

import pytest
from PySide6.QtCore import QPointF

from roadeditor.formats import write
from roadeditor.model import Criteria, DepthBand, Units, Zone
from roadeditor.model.standard import shipped
from tests.gui.driving import drag, show, trigger, wait_until
from tests.gui.test_constraints import ROAD, fill_in, held, open_table, start
from tests.own_settings import Cap, own_settings


def pick(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def table_rows(window):
    model = open_table(window).model
    cells = [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]
    return [[cell for cell in row if cell not in ("–", "")] for row in cells]


def test_a_setting_registered_at_run_time_has_a_dialog_and_a_row(open_window):
    with own_settings() as (kink, cap):
        window = open_window()
        start(window)
        trigger(window, "Largest kink")
        assert "from 0 to 10 %" in fill_in(value="11").problem.text()
        fill_in(value="1.5")
        trigger(window, "Cap")
        fill_in(start="100", end="0+200", level="104")
        assert (kink.value(window.state.document), cap.stored(window.state.document)) == (
            0.015,
            (Cap(100, 200, 104),),
        )
        assert table_rows(window) == [["Cap", "0+100.00", "0+200.00", "104"], ["Largest kink", "1.5"]]
        start(window)


def test_grades_depth_bands_and_least_lengths_are_added_listed_and_dragged(window):
    start(window)
    for title, texts in {
        "Held grade": {"start": "100", "end": "300", "grade": "1"},
        "Depth range": {"start": "1200", "end": "1400", "low": "-2"},
        "Least curve length": {"value": "90"},
        "Least tangent": {"value": "40"},
    }.items():
        trigger(window, title)
        fill_in(**texts)
    frame = window.view.frame()
    lifted = frame.elevation(frame.point(0, 103).y() - 22)
    drag(window, (300, lifted), (300, lifted + 0.5))
    drag(window, (1300, 105), (1300, 104))
    ruler = QPointF(frame.right - 20, frame.top + 2 * (window.fontMetrics().height() + 4))
    station, level = frame.station(ruler.x()), frame.elevation(ruler.y())
    drag(window, (station, level), (station - 60, level))
    assert [astuple(each) for each in held(window).grades] == [pytest.approx((100, 300, 0.015), abs=3e-4)]
    assert held(window).depths == (DepthBand(1200, 1400, -3),)
    assert (held(window).min_curve, held(window).min_tangent) == (pytest.approx(150, abs=3), 40)
    assert [row[0] for row in table_rows(window)] == [
        "Held grade",
        "Depth range",
        "Least curve length",
        "Least tangent",
    ]


def test_a_fast_zone_takes_its_k_values_in_its_dialog(window):
    start(window)
    trigger(window, "Zone")
    problem = fill_in(start="0", end="900", speed="140").problem.text()
    assert problem.endswith("its own crest K and sag K.")
    fill_in(k_crest="160", k_sag="85")
    assert held(window).zones == (Zone(0, 900, 140, None, 160, 85),)


def test_the_lists_choose_a_standard_and_show_its_source(window):
    show(window, replace(ROAD, criteria=Criteria(speed=100)))
    bar = window.builtin.criteria
    pick(bar.lists.standard, "India")
    assert (bar.lists.standard.currentText(), window.state.document.criteria.standard) == ("AASHTO", None)
    pick(bar.lists.standard, "Germany")
    pick(bar.lists.road_class, "EKL3")
    assert (bar.speed.value(), bar.max_grade.value(), window.state.document.k_values()) == (90, 6.5, (50, 30))
    assert bar.source.isVisible() and all(part in bar.source.text() for part in ("RAL 2012", "transcription"))
    pick(bar.lists.standard, "Japan")
    assert window.state.document.road_class is None and not bar.lists.road_class.isVisible()
    show(window, replace(ROAD, units=Units.FOOT))
    assert bar.lists.standard.count() == 1


def test_the_choice_is_remembered_for_the_next_road_but_not_for_a_saved_one(window, open_window, tmp_path):
    lists = window.builtin.criteria.lists
    pick(lists.standard, "UK")
    pick(lists.road_class, "motorway")
    window.context.settings.sync()
    write(tmp_path / "saved.xml", ROAD)
    (tmp_path / "metres.csv").write_text("station,elevation,curve_length\n0,100,0\n1000,105,0\n")
    (tmp_path / "feet.csv").write_text("station (ft),elevation (ft),curve_length\n0,100,0\n1000,105,0\n")
    found = []
    for name in ("metres.csv", "saved.xml", "feet.csv"):
        state = open_window([tmp_path / name]).state
        wait_until(lambda state=state: state.document.profile and "Example" not in state.document.name)
        found.append((state.document.criteria.standard, state.document.road_class))
    assert found == [(shipped("uk"), "motorway"), (None, None), (None, None)]
