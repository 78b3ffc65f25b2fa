from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from roadeditor.gui.panels.pvi_columns import COLUMNS, ELEVATION, HOLD, SOLVED
from tests.gui.driving import LEFT, SHIFT, click, drag, keys, show, trigger, wait_solved
from tests.gui.roads import hill


def holds(window):
    return window.state.document.design.holds


def legend(window):
    return [key.text for key in window.view.layers[-1].keys(window.view.frame())]


@pytest.fixture
def table(window):
    show(window, hill())
    keys(window, "Ctrl+2")
    window.view.setFocus()
    return window.context.docks["pvis"].panel().model()


def test_a_drag_a_nudge_and_a_typed_elevation_each_hold_their_pvi(window, table):
    drag(window, (1500, 110), (1500, 113), SHIFT)
    click(window, (500, 110))
    keys(window, "Up")
    table.setData(table.index(2, COLUMNS.index(ELEVATION)), "101")
    assert holds(window) == (3, 1, 2)
    assert "Held" in legend(window)
    assert table.index(2, COLUMNS.index(HOLD)).data(Qt.ItemDataRole.CheckStateRole) == Qt.CheckState.Checked


def test_holds_are_released_singly_or_together_and_undo_brings_them_back(window, table):
    keys(window, "Ctrl+A")
    keys(window, "H")
    assert holds(window) == (1, 2, 3)
    click(window, (500, 110))
    keys(window, "H")
    table.setData(table.index(3, COLUMNS.index(HOLD)), 0, Qt.ItemDataRole.CheckStateRole)
    assert holds(window) == (2,)
    keys(window, "Ctrl+Z")
    QTest.mouseClick(window.context.actions.button("Release all holds"), LEFT)
    assert (holds(window), "Held" in legend(window)) == ((), False)
    keys(window, "Ctrl+Z")
    assert holds(window) == (2, 3)


@pytest.mark.parametrize("elevation", [109, 120])
def test_accept_releases_the_holds_whether_or_not_the_road_needed_mending(window, table, elevation):
    drag(window, (500, 110), (500, elevation), SHIFT)
    wait_solved(window)
    trigger(window, "Accept")
    assert (holds(window), window.state.check.compliant) == ((), True)


@pytest.mark.parametrize("method", ["CycP+", "least-change", "least-earthwork"])
def test_the_road_follows_a_dragged_pvi_and_says_when_it_can_go_no_further(window, table, method):
    show(window, replace(hill(), method=method))
    drag(window, (500, 110), (500, 122), SHIFT)
    dragged = window.state.document.design.pvis[1].elevation
    assert wait_solved(window).profile.pvis[1].elevation == pytest.approx(dragged, abs=1e-6)
    assert "Hold not reached" not in legend(window)

    table.setData(table.index(1, COLUMNS.index(ELEVATION)), "140")
    # 5 % over the 500 m from the start, which is at 100 m.
    assert wait_solved(window).profile.pvis[1].elevation == pytest.approx(125, abs=1e-3)
    assert "Hold not reached" in legend(window)
    assert "1 hold cannot be reached" in window.builtin.verdict.solved.words.title
    assert table.index(1, COLUMNS.index(SOLVED)).data() == "⚠ 125.000"
    assert any("125.000 m, not 140.000 m" in row.text for row in window.context.docks["checks"].panel().rows)
