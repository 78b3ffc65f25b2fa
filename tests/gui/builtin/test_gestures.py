"""The profile under a real mouse and keyboard."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from roadeditor.gui.plot.axis import station_ticks
from roadeditor.gui.plot.terrain import extremes, ground_segments
from roadeditor.model import Ground
from roadeditor.model.stationing import StationEquation, Stationing
from tests.gui.driving import (
    CONTROL,
    SHIFT,
    choose,
    click,
    context_menu,
    double_click,
    drag,
    hover,
    keys,
    move,
    release,
    show,
    trigger,
    wait_solved,
    wait_until,
    wheel,
)
from tests.gui.roads import hill, long_road


@pytest.fixture
def window(window):
    show(window, hill())
    window.view.setFocus()
    return window


def place(window, index):
    pvi = window.state.document.design.pvis[index]
    return pvi.station, pvi.elevation


def test_a_drag_moves_a_pvi_and_is_one_step_to_undo_and_redo(window):
    drag(window, (500, 110), (600, 130))
    assert place(window, 1) == (600, 130)
    assert window.isWindowModified()
    keys(window, "Ctrl+Z")
    assert place(window, 1) == (500, 110)
    assert not window.isWindowModified()
    keys(window, "Ctrl+Shift+Z")
    assert place(window, 1) == (600, 130)


def test_a_pvi_stops_at_its_neighbour_and_escape_abandons_the_drag(window):
    drag(window, (500, 110), (1400, 110), let_go=False)
    assert place(window, 1) == (999.99, 110)
    keys(window, "Del")
    keys(window, "Esc")
    move(window, (700, 120))
    release(window, (700, 120))
    assert window.state.document == hill()
    assert not window.state.history.past


def test_held_keys_keep_the_station_the_elevation_or_a_grade(window):
    for held, expected in ((SHIFT, (500, 130)), (CONTROL, (600, 110)), (SHIFT | CONTROL, (600, 112))):
        drag(window, (500, 110), (600, 130), held)
        assert place(window, 1) == pytest.approx(expected)
        keys(window, "Ctrl+Z")


def test_a_drag_snaps_to_the_step_and_to_the_ground(window):
    trigger(window, "50")
    keys(window, "Ctrl+G")
    drag(window, (500, 110), (690, 123.5))
    assert place(window, 1) == pytest.approx((700, 60 + 0.09 * 700))


def test_tangents_curve_ends_and_groups_can_be_dragged(window):
    drag(window, (750, 105), (750, 115))
    assert (place(window, 1), place(window, 2)) == ((500, 120), (1000, 110))
    click(window, (1500, 110))
    drag(window, (1600, 108), (1650, 108))
    assert window.state.document.design.pvis[3].curve.length == 300
    drag(window, (400, 140), (1100, 80), SHIFT)
    click(window, (1500, 110), CONTROL)
    drag(window, (1000, 110), (1100, 105))
    assert [place(window, i) for i in (1, 2, 3)] == [(600, 115), (1100, 105), (1600, 105)]


def test_a_double_click_adds_a_pvi_and_delete_removes_it_but_not_an_end(window):
    double_click(window, (750, 105))
    assert place(window, 2) == (750, 105)
    keys(window, "Del")
    assert window.state.document == hill()
    click(window, (0, 100))
    keys(window, "Del")
    assert "ends of the road" in window.builtin.status.line.text()


def test_the_menu_and_the_keys_pin_lock_and_add(window):
    choose(context_menu(window, (500, 110)), "Pin")
    assert window.state.document.design.pvis[1].pinned
    keys(window, "P")
    keys(window, "L")
    pvi = window.state.document.design.pvis[1]
    assert (pvi.pinned, pvi.locked) == (False, True)
    choose(context_menu(window, (1250, 130)), "Add PVI here")
    assert place(window, 3) == pytest.approx((1250, 130), abs=3)


def test_the_keyboard_alone_chooses_nudges_and_pins_at_an_exact_elevation(window):
    for key in ("Home", "PgDown", "Up", "Up", "Shift+Right"):
        keys(window, key)
    assert place(window, 1) == (510, 110.2)
    assert len(window.state.history.past) == 1
    keys(window, "Return")
    dialog = QApplication.activeModalWidget()
    wait_until(dialog.isActiveWindow, 2000)
    QTest.keyClicks(dialog.elevation, "1,5")
    QTest.keyClick(dialog.elevation, Qt.Key.Key_Return)
    assert "decimal point" in dialog.problem.text()
    dialog.elevation.setText("111.234")
    QTest.keyClick(dialog.pinned, Qt.Key.Key_Space)
    QTest.keyClick(dialog.elevation, Qt.Key.Key_Return)
    assert wait_solved(window).profile.pvis[1].elevation == 111.234
    assert window.state.document.design.pvis[1].pinned


def test_zoom_keeps_the_point_under_the_pointer_and_a_fixed_exaggeration(window):
    view = window.view
    before = view.frame()
    wheel(window, (500, 130), 3)
    assert view.frame().x_scale == pytest.approx(before.x_scale * 1.25**3)
    assert view.frame().x(500) == pytest.approx(before.x(500))
    start = view.frame().start
    drag(window, (600, 135), (500, 135))
    assert view.frame().start == pytest.approx(start + 100)
    trigger(window, "10:1")
    for change in (
        lambda: wheel(window, (600, 110), 2, SHIFT),
        lambda: keys(window, "Ctrl+2"),
        view.zoom_to_fit,
    ):
        change()
        QApplication.processEvents()
        assert view.frame().y_scale / view.frame().x_scale == pytest.approx(10)
    assert view.frame().start < 0 < 2000 < view.frame().end


def test_the_readout_gives_ground_road_and_depth_at_the_labelled_station(window):
    show(window, hill(stationing=Stationing((StationEquation(100.0, 5000.0),))))
    hover(window, (250, 140))
    expected = "5+150.00   Ground 82.500 m   Initial 105.000 m   +2.00 %   Fill 22.50 m"
    wait_until(lambda: window.builtin.status.readout.text() == expected, 2000)
    trigger(window, "12+34.56")
    wait_until(lambda: window.builtin.status.readout.text().startswith("51+50.00"), 2000)


def test_a_design_without_ground_is_drawn_and_solved(window):
    show(window, hill(ground=None))
    drag(window, (500, 110), (500, 111.9))
    assert wait_solved(window).profile.pvis[1].elevation == pytest.approx(111.9)
    assert not window.context.actions.named("Fit to ground").isEnabled()
    show(window, replace(hill(), profile=None))
    window.repaint()
    assert window.builtin.verdict.initial.words.title == "No design yet"


def test_the_stretch_repainted_in_a_drag_looks_as_a_whole_repaint_would(window):
    show(window, long_road())
    wait_until(lambda: window.builtin.feasibility.settled)
    pvi = window.state.document.design.pvis[50]
    drag(window, (pvi.station, pvi.elevation), (pvi.station, pvi.elevation + 8), let_go=False)
    wait_solved(window)
    move(window, (pvi.station, pvi.elevation + 20))
    wait_until(lambda: window.state.document.design.pvis[50].elevation > pvi.elevation + 19)
    wait_solved(window)
    QApplication.processEvents()

    def on_screen():
        corner, size = window.view.mapTo(window, QPoint()), window.view.size()
        image = window.screen().grabWindow(window.winId()).toImage().copy(QRect(corner, size))
        return np.frombuffer(image.constBits(), np.uint8).astype(int)

    patched = on_screen()
    window.view.viewport().repaint()
    assert np.ptp(patched) > 100
    assert np.count_nonzero(np.abs(patched - on_screen()) > 40) < 20


def test_ticks_fall_on_round_labels_on_both_sides_of_an_equation():
    stationing = Stationing((StationEquation(450.0, 1030.0),))
    _, ticks = station_ticks(stationing, 0, 1000, 600)
    assert [stationing.short(t) for t in ticks] == ["0+000", "0+200", "0+400", "1+200", "1+400"]


@pytest.mark.parametrize("thinned", [False, True])
def test_dense_ground_keeps_its_spikes_and_its_gaps(thinned):
    elevations = np.zeros(100_001)
    elevations[12_345] = 9
    ground = Ground(np.arange(100_001.0), elevations, gaps=(70_000,))
    rows = ground_segments(extremes(ground) if thinned else ground, 0, 100_000, 500)
    assert len(rows) < 1100
    assert rows[:, [1, 3]].max() == 9
    assert not ((rows[:, 0] < 70_000.5) & (rows[:, 2] > 70_000.5)).any()
