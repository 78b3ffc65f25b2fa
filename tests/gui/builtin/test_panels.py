"""The criteria, the checks, the PVI table, and what the window remembers."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QApplication, QComboBox, QMessageBox

from roadeditor.gui.app import ErrorReporter
from roadeditor.gui.commands.helping import help_page
from roadeditor.gui.panels import pvi_columns as columns
from roadeditor.gui.theme import DARK
from roadeditor.model import Parabola
from roadeditor.model.edits import change_pvi
from roadeditor.model.stationing import StationEquation, Stationing
from tests.gui.driving import LEFT, click, keys, show, trigger, wait_solved, wait_until
from tests.gui.roads import hill


def type_into(box, text):
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def open_table(window):
    keys(window, "Ctrl+2")
    QApplication.processEvents()
    return window.context.docks["pvis"].panel()


def cell(table, row, column):
    return table.model().index(row, columns.COLUMNS.index(column))


def type_cell(table, row, column, text):
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(cell(table, row, column)).center())
    QTest.keyClick(table, Qt.Key.Key_Return)
    editor = table.focusWidget()
    QTest.keyClicks(editor, text)
    wait_solved(table.window())
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()


def test_typed_criteria_rejudge_the_road_and_impossible_ones_are_refused(window):
    show(window, hill())
    bar = window.builtin.criteria
    type_into(bar.speed, "90")
    QTest.keyClick(bar.speed, Qt.Key.Key_Up)
    assert bar.k_values.text() == "K crest 52, sag 45"
    assert window.builtin.verdict.initial.words[1:] == (
        "Initial design: 4 violations",
        "2 sharp crests, 2 short sight lines",
    )
    type_into(bar.max_grade, "4,5")
    type_into(bar.min_grade, "7")
    assert (window.state.document.max_grade, window.state.document.criteria.min_grade) == (0.045, 0)
    assert bar.min_grade.value() == 0
    assert "above the maximum grade" in window.builtin.status.line.text()


def test_the_method_list_has_the_two_exact_methods_above_the_papers_twenty(window):
    box = window.builtin.criteria.method
    items = [box.model().item(i) for i in range(box.count())]
    assert [i.text() for i in items if not i.isEnabled()] == [
        "Exact",
        "Feasibility",
        "Superiorized",
        "Best approximation",
    ]
    assert ([i.text() for i in items[1:3]], len(items)) == (["least-change", "least-earthwork"], 26)
    QTest.keyClick(box, Qt.Key.Key_Up)
    assert wait_solved(window).stages[0].name == "CycP"
    show(window, hill(ground=None))
    assert not items[2].isEnabled()


def test_a_violation_zooms_to_its_curve_and_advice_is_listed_apart(window):
    design = change_pvi(change_pvi(hill().design, 3, curve=Parabola(80)), 1, curve=Parabola(300))
    show(window, hill(profile=design))
    checks = window.context.docks["checks"].panel()
    kinds = [row.kind for row in checks.rows]
    assert kinds == ["heading", "violation", "violation", "heading", "advice", "action"]
    sharp = next(n for n, row in enumerate(checks.rows) if "K 20" in row.text)
    QApplication.processEvents()
    QTest.mouseClick(checks.viewport(), LEFT, pos=checks.visualRect(checks.model().index(sharp)).center())
    assert 1200 < window.view.frame().start < 1460 < 1540 < window.view.frame().end < 1800
    assert window.state.selection == (3,)


def test_typing_in_the_table_edits_the_design(window):
    show(window, hill(stationing=Stationing((StationEquation(1200.0, 5000.0),))))
    table = open_table(window)
    type_cell(table, 0, columns.GRADE_OUT, "-1.5")
    type_cell(table, 2, columns.LENGTH, "250")
    type_cell(table, 3, columns.STATION, "5+350")
    pvis = window.state.document.design.pvis
    assert (pvis[1].elevation, pvis[2].curve.length, pvis[3].station) == (92.5, 250, 1550)
    type_cell(table, 1, columns.STATION, "1+100")
    assert "neighbour at 1+000.00" in window.builtin.status.line.text()
    type_cell(table, 1, columns.ELEVATION, "300 ft")
    assert window.state.document.design.pvis[1].elevation == 92.5
    box = table.visualRect(cell(table, 2, columns.LOCK))
    QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(box.right() - 8, box.center().y()))
    assert window.state.document.design.pvis[2].locked


def test_the_table_follows_the_view_and_never_rounds_a_cell_left_alone(window):
    show(window, document := hill(profile=change_pvi(hill().design, 1, elevation=140.12345)))
    table = open_table(window)
    click(window, (1000, 100))
    assert [index.row() for index in table.selectionModel().selectedRows()] == [2]
    type_cell(table, 1, columns.ELEVATION, "")
    assert window.state.document is document
    assert window.state.selection == (1,)
    assert cell(table, 1, columns.GRADE_IN).data() == "⚠ 8.025"
    assert 110 < float(cell(table, 1, columns.SOLVED).data()) <= 125
    QTest.keySequence(table, "Ctrl+C")
    assert QApplication.clipboard().text().splitlines()[1].startswith("0+500.00\t140.123\t\t\t8.025")


def test_both_starting_designs_keep_the_pins(window):
    show(window, hill(profile=change_pvi(hill().design, 2, elevation=120.0, pinned=True)))
    trigger(window, "Straight lines through the pins")
    wait_solved(window)
    assert list(window.state.document.design.elevations) == [100, 110, 120, 110, 100]
    QTest.mouseClick(window.context.actions.button("Fit to ground"), LEFT)
    dialog = QApplication.activeModalWidget()
    dialog.setIntValue(3)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    wait_solved(window)
    assert [(p.station, p.elevation) for p in window.state.document.design.pvis] == [
        (0, 100),
        (1000, 120),
        (2000, 100),
    ]


def test_the_theme_and_the_panels_are_remembered(open_window):
    first = open_window()
    assert not first.context.docks["pvis"].built
    trigger(first, "Dark")
    trigger(first, "PVI table")
    first.close()
    second = open_window()
    assert second.context.theme.colours is DARK
    assert second.context.docks["pvis"].panel().isVisible()
    assert second.context.actions.named("PVI table").isChecked()
    trigger(second, "Reset layout")
    assert second.context.docks["pvis"].isHidden()


def test_an_unexpected_error_shows_one_dialog_and_keeps_the_document(window):
    window.state.edit(document := replace(window.state.document, name="Kept"), "Rename")
    reporter, error = ErrorReporter(window.context), ZeroDivisionError("<b>oops</b>")
    for _ in range(3):
        reporter.report(type(error), error, None)
    wait_until(lambda: window.findChildren(QMessageBox))
    (box,) = window.findChildren(QMessageBox)
    assert "<b>oops</b>" in box.text()
    assert box.textFormat() == Qt.TextFormat.PlainText
    assert window.state.document is document


def test_every_control_has_a_tip_and_every_shortcut_one_meaning_and_a_line_of_help(window):
    for kind in (QAbstractButton, QAbstractSpinBox, QComboBox):
        for control in window.centralWidget().findChildren(kind):
            assert control.toolTip(), control
    actions = window.context.actions.in_menu_order()
    uses = Counter(key.toString() for action in actions for key in action.shortcuts())
    assert [key for key, count in uses.items() if count > 1] == []
    assert "Ctrl+Z" in help_page(window.context)


def test_the_window_fits_a_small_laptop(window):
    trigger(window, "PVI table")
    assert window.minimumSizeHint().width() <= 1366
    assert window.minimumSizeHint().height() <= 700


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("roadeditor.gui", {"PySide6"}),
        ("roadeditor.gui.app", {"numba", "highspy", "piqp", "qtawesome", "ezdxf"}),
    ],
)
def test_starting_loads_nothing_heavy(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not unwanted & set(loaded.split())
