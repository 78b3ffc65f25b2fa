from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetrics, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit

from roadeditor.model import (
    Constraints,
    Control,
    Criteria,
    Document,
    Ground,
    LockedStretch,
    Parabola,
    Profile,
    Pvi,
    Zone,
)
from roadeditor.model.stationing import StationEquation, Stationing
from tests.gui import driving
from tests.gui.driving import (
    LEFT,
    SHIFT,
    choose,
    context_menu,
    drag,
    keys,
    show,
    trigger,
    wait_solved,
    wait_until,
)

ROAD = Document(
    ground=Ground([0, 1000, 2000], [100, 110, 100]),
    profile=Profile(
        (
            Pvi(0, 100),
            Pvi(500, 105, Parabola(100)),
            Pvi(1000, 110, Parabola(200)),
            Pvi(1500, 105, Parabola(100)),
            Pvi(2000, 100),
        )
    ),
)


def start(window, **constraints):
    show(window, replace(ROAD, constraints=Constraints(**constraints)))


def held(window):
    return window.state.document.constraints


def retype(field, text):
    field.selectAll()
    QTest.keyClick(field, Qt.Key.Key_Backspace)
    QTest.keyClicks(field, text)


def fill_in(**texts):
    dialog = QApplication.activeModalWidget()
    for name, text in texts.items():
        retype(dialog.fields[name], text)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    return dialog


def open_table(window):
    trigger(window, "Constraints")
    QApplication.processEvents()
    return window.context.docks["constraints"].panel()


def type_in_cell(panel, row, column, text):
    panel.table.setCurrentIndex(panel.model.index(row, column))
    QTest.keyClick(panel.table, Qt.Key.Key_F2)
    editor = next(e for e in panel.table.findChildren(QLineEdit) if e.isVisible())
    retype(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()


def test_each_kind_is_added_from_the_menu_and_listed(window):
    start(window)
    for title, texts in {
        "Pass through": {"station": "0+700", "elevation": "107.5", "name": "<b>Lane"},
        "Stay above": {"station": "1200", "end": "1+300.5", "elevation": "104"},
        "Stay below": {"station": "1600", "elevation": "109 m"},
        "Tie-in at start": {"value": "1.5"},
        "Tie-in at end": {"value": "-0.5 %"},
        "Zone": {"start": "100", "end": "400", "speed": "", "max_grade": "4"},
        "Locked stretch": {"start": "900", "end": "950"},
        "Deepest cut": {"value": "3"},
        "Highest fill": {"value": "0"},
    }.items():
        trigger(window, title)
        assert all(field.toolTip() for field in QApplication.activeModalWidget().findChildren(QLineEdit))
        fill_in(**texts)
    controls = (
        Control("through", 700, 107.5, name="<b>Lane"),
        Control("above", 1200, 104, 1300.5),
        Control("below", 1600, 109),
    )
    assert held(window) == Constraints(
        controls, (Zone(100, 400, None, 0.04),), (LockedStretch(900, 950),), 0.015, -0.005, 3, 0
    )
    assert len(window.state.history.past) == 9
    assert not window.context.docks["constraints"].built
    panel = open_table(window)
    assert panel.model.rowCount() == 9
    assert [panel.model.index(1, column).data() for column in range(4)] == [
        "Stay above",
        "1+200.00",
        "1+300.50",
        "104",
    ]
    assert all(button.toolTip() for button in panel.findChildren(QAbstractButton) if button.text())


def test_a_right_click_adds_a_point_there_and_the_road_passes_through_it(window):
    start(window)
    menu = context_menu(window, (750, 109))
    choose(menu, "Add constraint")
    wait_until(lambda: QApplication.activePopupWidget() is not menu, 2000)
    choose(QApplication.activePopupWidget(), "Pass through")
    fill_in()
    (control,) = held(window).controls
    assert (control.station, control.elevation) == (pytest.approx(750, abs=3), pytest.approx(109, abs=0.05))
    road = wait_solved(window).profile.road
    assert road.elevation_at(control.station) == pytest.approx(control.elevation, abs=1e-3)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"end": "0"}, "must end after"),
        ({"speed": "1,500"}, "Write a number"),
        ({"speed": "200"}, "AASHTO ends at"),
        ({"start": ""}, "needs a value"),
    ],
)
def test_a_bad_value_keeps_the_dialog_open_and_says_why(window, texts, message):
    before = window.state.document
    trigger(window, "Zone")
    dialog = fill_in(**texts)
    assert dialog.isVisible() and message in dialog.problem.text()
    assert window.state.document is before


def test_dragging_a_control_solves_live_and_is_one_undo_step(window):
    start(window, controls=(Control("above", 700, 103, 900),))
    drag(window, (800, 103), (830, 110), SHIFT, let_go=False)
    assert wait_solved(window).profile.road.elevation_at(700) > 109.9
    driving.release(window, (830, 110))
    assert held(window).controls == (Control("above", 700, 110, 900),)
    drag(window, (900, 110), (600, 110))
    assert 700 < held(window).controls[0].end < 900
    window.state.undo()
    window.state.undo()
    assert held(window).controls == (Control("above", 700, 103, 900),)


def test_bars_slide_and_stretch(window):
    start(window, zones=(Zone(200, 600, 60),), locked=(LockedStretch(1200, 1600),))
    frame = window.view.frame()
    # The middle of the third row from the bottom, whose height follows the font's.
    row = QFontMetrics(QGuiApplication.font()).height() + 6
    level = frame.elevation(frame.bottom - 2.5 * row)
    drag(window, (400, level), (500, level))
    drag(window, (1600, level), (1800, level))
    assert (held(window).zones, held(window).locked) == ((Zone(300, 700, 60),), (LockedStretch(1200, 1800),))


def test_tie_ins_and_depth_limits_are_dragged(window):
    start(window, start_grade=0.0, max_cut=3)
    frame = window.view.frame()
    handle = frame.point(0, 100) + QPointF(64, 0)
    drag(window, (frame.station(handle.x()), 100), (100, 102))
    drag(window, (800, 105), (800, 103.5))
    assert (held(window).start_grade, held(window).max_cut) == (0.02, 4.5)


def test_a_constraint_is_changed_and_removed_on_the_plot(window):
    start(window, controls=(Control("through", 700.123456, 103), Control("below", 1300, 111)))
    driving.double_click(window, (700, 103))
    fill_in(elevation="106")
    choose(context_menu(window, (1300, 111)), "Remove “Stay below”")
    assert held(window).controls == (Control("through", 700.123456, 106),)


def test_the_table_edits_refuses_and_removes(window):
    stationing = Stationing((StationEquation(1000, 5000),))
    constraints = Constraints(
        (Control("above", 700, 103), Control("below", 800, 120)), (Zone(0, 100, 60),), max_fill=4
    )
    show(window, replace(ROAD, stationing=stationing, constraints=constraints))
    panel, refusals = open_table(window), []
    window.state.refused.connect(refusals.append)
    type_in_cell(panel, 0, 2, "5+100")
    type_in_cell(panel, 2, 4, "3.5")
    type_in_cell(panel, 3, 3, "deep")
    panel.table.setFocus()
    panel.table.setCurrentIndex(panel.model.index(1, panel.model.columnCount() - 1))
    keys(window, "P")
    keys(window, "Return")
    wait_until(lambda: held(window).controls[1].name == "p", 2000)
    assert QApplication.activeModalWidget() is None
    keys(window, "Return")
    fill_in(elevation="121")
    assert held(window).controls[1].elevation == 121
    assert (held(window).controls[0].end, held(window).zones[0].max_grade, held(window).max_fill) == (
        1100,
        0.035,
        4,
    )
    assert "Write a number" in refusals[0]
    window.state.select([1])
    panel.table.setFocus()
    keys(window, "Ctrl+A")
    keys(window, "Del")
    assert (held(window), window.state.document.profile, panel.model.rowCount()) == (
        Constraints(),
        ROAD.profile,
        0,
    )
    window.state.undo()
    assert panel.model.rowCount() == 4


def test_every_kind_shows_on_the_plot_at_any_zoom(window):
    def picture():
        return window.view.grab().toImage()

    start(window)
    layers = [layer for layer in window.view.layers if "constraints" in type(layer).__module__]
    for constraints in (
        {"controls": (Control("through", 700, 103),)},
        {"controls": (Control("below", 700, 9000, 1e8),)},
        {"zones": (Zone(200, 201, 60),)},
        {"locked": (LockedStretch(-1e8, 1e8),)},
        {"end_grade": -1.0},
        {"max_fill": 1},
    ):
        start(window, **constraints)
        shown = picture()
        for layer in layers:
            layer.visible = False
        assert picture() != shown, constraints
        for layer in layers:
            layer.visible = True
        for factor in (1e3, 1e-7):
            window.view.zoom(factor, factor)
            picture()


def load(dialog, path):
    QTest.mouseClick(dialog.load, LEFT)
    chooser = next(each for each in dialog.findChildren(QFileDialog) if each.isVisible())
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    chooser.accept()


def test_own_k_values_and_an_own_standard_and_back(window, tmp_path):
    start(window)
    path = tmp_path / "own.toml"
    trigger(window, "K values and standard")
    dialog = QApplication.activeModalWidget()
    for content, message in (
        (b"\x89PNG\0\0\1", "not text"),
        (b"[metric", "not valid TOML"),
        (b"[us]\nspeeds=[9]\nk_crest=[1]\nk_sag=[1]", "no [metric]"),
    ):
        path.write_bytes(content)
        load(dialog, path)
        assert message in dialog.problem.text()
    path.write_text(
        'name = "Synthetic"\n[metric]\nspeeds = [100]\nk_crest = [150]\nk_sag = [70]', encoding="utf-8-sig"
    )
    load(dialog, path)
    retype(dialog.fields["k_sag"], "12.5")
    QTest.mouseClick(dialog.ok, LEFT)
    assert window.state.document.k_values() == (150, 12.5)
    assert not window.state.check.compliant

    trigger(window, "K values and standard")
    dialog = QApplication.activeModalWidget()
    QTest.mouseClick(dialog.reset, LEFT)
    retype(dialog.fields["k_sag"], "")
    QTest.mouseClick(dialog.ok, LEFT)
    assert window.state.document.criteria == Criteria()
