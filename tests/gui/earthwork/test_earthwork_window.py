from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from roadeditor.design.checker import check
from roadeditor.gui.earthwork.bands import columns
from roadeditor.gui.earthwork.figures import amount
from roadeditor.model import Criteria, Document, Ground, Parabola, Profile, Pvi, Units
from tests.gui.driving import LEFT, drag, keys, release, show, trigger, wait_solved, wait_until

EMBANKMENT = Document(
    ground=Ground([0, 1000], [0, 0]), profile=Profile((Pvi(0, 2), Pvi(500, 2, Parabola(200)), Pvi(1000, 2)))
)
X = np.linspace(0, 2000, 101)
HILLS = Document(
    ground=Ground(X, 4 * np.sin(np.pi * X / 500)),
    profile=Profile((Pvi(0, 0), Pvi(2000, 0))),
    criteria=Criteria(100, 0.04),
)


def column(table, index):
    return [item.text() if (item := table.item(row, index)) else "" for row in range(table.rowCount())]


def open_panel(window, document):
    show(window, document)
    keys(window, "Ctrl+4")
    panel = window.context.docks["earthwork"].panel()
    wait_until(lambda: column(panel.table, 1)[0] not in ("", "–"))
    return panel


def type_into(box, text):
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def dialog():
    wait_until(QApplication.activeModalWidget)
    return QApplication.activeModalWidget()


def start_optimising(window, pvis):
    QTest.mouseClick(window.context.actions.button("Optimise"), LEFT)
    type_into(dialog().pvis, str(pvis))
    assert window.context.busy


def keep(window, name):
    keys(window, "Ctrl+K")
    type_into(dialog().name, name)
    return window.context.docks["alternatives"].panel()


def test_nothing_opens_until_it_is_asked_for(window):
    context = window.context
    assert not any(context.docks[name].built for name in ("earthwork", "alternatives"))
    assert not any(context.bands[name].isVisible() for name in ("depth", "mass haul"))


def test_quantities_follow_a_drag_before_it_ends(window):
    panel = open_panel(window, EMBANKMENT)
    assert column(panel.table, 0) == column(panel.table, 1) == ["0", "28,000", "−28,000", "28,000"]
    drag(window, (500, 2), (500, 1), let_go=False)
    wait_until(lambda: "28,000" not in column(panel.table, 0) + column(panel.table, 1))
    assert window.state.dragging
    release(window, (500, 1))


def test_a_typed_width_and_price_change_the_figures_and_undo_takes_them_back(window):
    panel = open_panel(window, EMBANKMENT)
    type_into(panel.section.boxes["width"], "20")
    type_into(panel.section.boxes["fill_price"], "2,5")
    wait_until(lambda: column(panel.table, 0) == ["0", "48,000", "−48,000", "120,000"])
    trigger(window, "Undo")
    trigger(window, "Undo")
    wait_until(lambda: column(panel.table, 0)[3] == "28,000")
    assert panel.section.boxes["width"].value() == 10


def test_a_road_in_feet_shows_cubic_yards_and_names_its_gaps(window):
    ground = Ground([0, 400, 625, 1000], [0, 0, 0, 0], gaps=(1,))
    panel = open_panel(window, replace(EMBANKMENT, units=Units.FOOT, ground=ground))
    assert panel.table.verticalHeaderItem(1).text() == "Fill (yd³)"
    assert column(panel.table, 0)[1] == "2,067"  # 775 ft × 72 ft² / 27
    assert panel.gaps.text() == "225 ft of road has no ground, and is left out: 0+400 to 0+625."


def test_without_ground_the_panel_says_so_and_optimise_is_off(window):
    panel = open_panel(window, EMBANKMENT)
    show(window, replace(EMBANKMENT, ground=None))
    wait_until(lambda: "no ground" in panel.gaps.text())
    assert column(panel.table, 0) == ["–"] * 4
    assert not window.context.actions.named("Optimise").isEnabled()


def test_the_bands_share_the_profiles_stations_and_show_depth_and_balance(window):
    show(window, HILLS)
    keys(window, "Ctrl+6")
    keys(window, "Ctrl+7")
    depth, mass = (window.context.bands[name].panel() for name in ("depth", "mass haul"))
    wait_until(lambda: depth.lines and mass.lines)
    window.view.show_stations(100, 400)
    assert depth.box.viewRange()[0] == mass.box.viewRange()[0] == pytest.approx([100, 400])
    assert depth.lines[0][1].min() == pytest.approx(-4, abs=0.02)
    assert mass.lines[0][2].max() > 0
    assert not window.grab().isNull()


def test_a_column_of_a_band_keeps_a_spike_and_leaves_a_gap_empty():
    stations, values = np.arange(1000.0), np.zeros(1000)
    values[155], values[400:601] = 7, np.nan
    _, low, high = columns(stations, values, 0, 1000, 10)
    assert (low[1], high[1], high[2]) == (0, 7, 0) and np.isnan(high[4:6]).all()


def test_amounts_are_written_for_reading():
    assert [amount(v, signed=True) for v in (-1e-9, 12.34, -1234567.8)] == ["0", "+12.3", "−1,234,568"]


def test_the_optimised_road_is_offered_beside_its_reference_and_can_be_accepted(window):
    show(window, HILLS)
    start_optimising(window, 6)
    wait_solved(window)
    state, panel = window.state, window.context.docks["earthwork"].panel()
    road = state.solved
    assert (state.offer_label, state.document, len(road.pvis)) == ("Optimised road", HILLS, 6)
    assert panel.isVisible() and "dense reference costs" in panel.outcome.text()
    trigger(window, "Accept")
    wait_solved(window)
    assert state.document.profile == road and state.check.compliant
    assert "dense reference costs" in panel.outcome.text()
    type_into(panel.section.boxes["width"], "20")
    assert not panel.outcome.text()


def test_stop_keeps_the_best_road_so_far_and_discard_drops_it(window):
    show(window, HILLS)
    start_optimising(window, 6)
    wait_until(lambda: window.state.offer_label)
    trigger(window, "Stop")
    assert not window.context.busy and check(HILLS, window.state.solved).compliant
    assert window.state.can_accept
    trigger(window, "Discard")
    assert wait_solved(window).profile == HILLS.profile
    assert not window.context.docks["earthwork"].panel().outcome.text()


def test_an_edit_ends_the_search_and_no_stale_road_is_offered(window):
    show(window, HILLS)
    start_optimising(window, 6)
    window.state.edit(replace(HILLS, criteria=Criteria(120, 0.04)), "Design speed")
    wait_solved(window)
    assert not window.state.offer_label


def test_ground_alone_is_fitted_and_then_optimised(window):
    show(window, replace(HILLS, profile=None))
    start_optimising(window, 5)
    wait_until(lambda: window.state.offer_label)
    assert len(window.state.document.profile.pvis) <= 5


def test_an_alternative_is_overlaid_with_its_quantities_restored_and_deleted(window):
    show(window, EMBANKMENT)
    panel, overlays, state = keep(window, "<b>High</b>"), window.view.overlays, window.state
    wait_until(lambda: [o.label for o in overlays.values()] == ["<b>High</b>: cut 0, fill 28,000 m³"])
    assert [column(panel.table, i) for i in (0, 3, 6)] == [["<b>High</b>"], ["28,000"], ["Yes"]]

    state.edit(replace(state.document, criteria=Criteria(min_grade=0.005)), "Minimum grade")
    wait_until(lambda: column(panel.table, 6) == ["No"])
    state.edit(replace(state.document, profile=Profile((Pvi(0, 0), Pvi(1000, 9)))), "Edit")
    QTest.mouseClick(panel.restore, LEFT)
    assert state.document.profile == EMBANKMENT.profile

    tick = panel.table.visualItemRect(panel.table.item(0, 0))
    QTest.mouseClick(panel.table.viewport(), LEFT, pos=QPoint(tick.left() + 10, tick.center().y()))
    assert not overlays
    QTest.mouseClick(panel.delete, LEFT)
    assert state.document.alternatives == () and not panel.delete.isEnabled()
    trigger(window, "Undo")
    assert column(panel.table, 0) == ["<b>High</b>"]


def test_two_profiles_cannot_share_a_name(window):
    show(window, EMBANKMENT)
    panel = keep(window, "North")
    keep(window, " North")
    assert "already" in dialog().objection.text()
    type_into(dialog().name, "South")
    panel.table.item(1, 0).setText("North")
    assert column(panel.table, 0) == ["North", "South"]
    panel.table.item(1, 0).setText("East")
    assert [profile.name for profile in window.state.document.alternatives] == ["North", "East"]
