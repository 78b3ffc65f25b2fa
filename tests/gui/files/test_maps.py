"""A centreline and terrain, dropped on the window."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from roadeditor.gui.files.notices import Notices
from roadeditor.gui.files.placement import Placement
from tests.formats.gis.maps import LINE, UTM, geojson, gpx, grid, plane
from tests.gui.driving import LEFT, trigger, wait_until
from tests.gui.files.test_files import answer, dialog, drop, name_file, pick, press


def ground(window, name="dem", start=0):
    def is_open():
        found = window.state.document.ground
        return found and (found.name, found.start) == (name, start)

    wait_until(is_open, 30_000)
    return window.state.document.ground


def test_both_files_open_over_shaded_terrain_and_can_be_reversed(window, tmp_path):
    drop(window, grid(tmp_path / "dem.tif"), geojson(tmp_path / "line.json"))
    assert ground(window).elevations[0] == pytest.approx(plane(LINE[0]))
    notes = " ".join(window.findChild(Notices).warnings)
    assert "cells of 10 m" in notes and "which is a guess" in notes and "--" not in notes
    plan = window.context.docks["plan"].panel()
    shaded = plan.grab().toImage().pixelColor(plan.width() * 2 // 3, plan.height() * 2 // 3)
    assert plan.isVisible() and shaded.name() != window.context.theme.colours.plot

    trigger(window, "Centreline and Terrain")
    box = dialog(window, Placement)
    start = box.preview.start()
    box.reverse.click()
    assert box.preview.start().real > start.real
    box.start.setText("1+2x0")
    press(box, "Open")
    assert "is not a station" in box.why.text()
    box.start.setText("1+250")
    press(box, "Open")
    assert ground(window, start=1250).elevations[0] == pytest.approx(plane(LINE[1]))

    trigger(window, "Open Example")
    recent = next(menu for menu in window.findChildren(QMenu) if menu.title() == "Open &Recent")
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    assert ground(window, start=1250).elevations[0] == pytest.approx(plane(LINE[1]))


def test_a_line_asks_for_terrain_and_one_of_several_is_picked_in_the_preview(window, tmp_path):
    drop(window, geojson(tmp_path / "lines.json", LINE, LINE + 100j, names=["South", "<b>North</b>"]))
    box = dialog(window, Placement)
    box.lines.setCurrentItem(box.lines.topLevelItem(1))
    north = box.preview.start()
    box.lines.setCurrentItem(box.lines.topLevelItem(0))
    QTest.mouseClick(box.preview, LEFT, pos=QPoint(round(north.real), round(north.imag)))
    press(box, "Open")
    answer(window, "no elevations", "Choose Terrain")
    name_file(window, grid(tmp_path / "dem.tif"))
    assert ground(window).elevations[0] == pytest.approx(plane(LINE[0] + 100j))
    assert window.state.document.name == "<b>North</b>"


def test_a_wrong_system_shows_both_extents_and_offers_the_right_one(window, tmp_path):
    drop(window, geojson(tmp_path / "line.json", crs=None), grid(tmp_path / "dem.tif"))
    box = dialog(window, Placement)
    assert "x 500100 to 500500" in box.why.text() and "x 500000 to 500600" in box.why.text()
    assert box.crs.text() == UTM
    press(box, "Open")
    assert ground(window).end == pytest.approx(500)


def test_terrain_dropped_on_a_track_replaces_its_elevations(window, tmp_path):
    drop(window, gpx(tmp_path / "track.gpx", heights=[200, 215]))
    ground(window, "Elevations of the line")
    drop(window, grid(tmp_path / "dem.tif", lambda points: plane(points) / 0.3048))
    box = dialog(window, Placement)
    assert "differ as feet do from metres" in box.why.text()
    pick(box.elevation_units, "Feet")
    press(box, "Open")
    assert ground(window).elevations[0] == pytest.approx(plane(LINE[0]), abs=0.001)
