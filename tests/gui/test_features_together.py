"""Where one feature of the window meets another."""

import ast
import re
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import roadeditor.formats
from roadeditor.formats import read
from roadeditor.gui.files.dialogs import for_window
from roadeditor.gui.panels.pvi_columns import COLUMNS, ELEVATION
from roadeditor.gui.plot.frame import Frame
from roadeditor.gui.theme import DARK
from roadeditor.model.edits import change_pvi
from tests.gui.driving import LEFT, keys, show, trigger, wait_solved, wait_until
from tests.gui.roads import hill


def type_speed(window, text):
    box = window.builtin.criteria.speed
    wait_until(window.isActiveWindow)
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)


def answer(text):
    box = QApplication.activeModalWidget()
    QTest.mouseClick(next(b for b in box.buttons() if b.text().replace("&", "") == text), LEFT)


def make_conflict(window):
    """A pin 60 m above the start, 500 m from it, needs 12 %."""
    window.state.edit(
        lambda d: replace(d, profile=change_pvi(d.design, 1, elevation=160.0, pinned=True)), "Pin"
    )
    wait_solved(window)
    wait_until(lambda: window.builtin.feasibility.settled)


@pytest.fixture
def exporting(window):
    """The export's task, held running for as long as the test leaves it."""
    task, release = next(t for t in window.context.tasks if t.label == "Exporting"), Event()

    def work(task):
        while not (task.cancelled() or release.wait(0.005)):
            pass

    task.start(work, lambda _: None)
    yield task
    release.set()


def test_accept_does_not_take_a_road_for_the_speed_that_was_typed_over(window):
    before = window.state.document.profile
    type_speed(window, "100")
    QTest.mouseClick(window.context.actions.button("Accept"), LEFT)
    assert window.state.document.speed == 100
    assert window.state.document.profile is before


def test_save_includes_a_cell_that_is_still_being_typed(open_window, tmp_path):
    path = tmp_path / "hill.xml"
    roadeditor.formats.write(path, hill())
    window = open_window([path])
    wait_until(lambda: window.state.document.profile)
    wait_solved(window)
    keys(window, "Ctrl+2")
    table = window.context.docks["pvis"].panel()
    table.setCurrentIndex(table.model().index(1, COLUMNS.index(ELEVATION)))
    keys(window, "Return")
    QTest.keyClicks(window.focusWidget(), "111.5")
    keys(window, "Ctrl+S")
    wait_solved(window)
    assert read([path]).document.design.pvis[1].elevation == 111.5


def test_closing_asks_about_a_number_that_is_still_being_typed(window):
    type_speed(window, "100")
    assert not window.close()
    answer("Cancel")
    assert window.state.document.speed == 100


def test_closing_asks_before_it_abandons_an_export(window, exporting):
    window.close()
    answer("Wait")
    assert window.isVisible() and exporting.running
    window.close()
    answer("Close Anyway")
    assert not window.isVisible()


def test_stop_says_that_an_export_was_not_finished(window, exporting):
    trigger(window, "Stop")
    assert window.builtin.status.line.text() == "Exporting was stopped before it finished."


def test_a_dialog_about_the_old_road_closes_when_another_opens(window):
    trigger(window, "Pass through")
    assert QApplication.activeModalWidget()
    show(window, hill())
    assert QApplication.activeModalWidget() is None


def test_a_new_conflict_brings_its_fixes_in_front_of_the_earthwork_tab(window):
    show(window, hill())
    checks = window.context.docks["checks"]
    trigger(window, "Earthwork")
    wait_until(lambda: checks.visibleRegion().isEmpty())
    make_conflict(window)
    assert not checks.visibleRegion().isEmpty()
    assert any(row.kind == "fix" for row in checks.panel().rows)


def test_a_new_conflict_leaves_closed_checks_closed(window):
    show(window, hill())
    trigger(window, "Checks")
    make_conflict(window)
    assert window.context.docks["checks"].isHidden()


def test_the_conflict_s_caption_makes_way_for_a_pin(window, monkeypatch):
    show(window, hill())
    make_conflict(window)
    view, label, written = window.view, Frame.label, []

    def note(frame, painter, at, text, *how):
        drawn = label(frame, painter, at, text, *how)
        if drawn and text == "Conflict":
            written.append(at)
        return drawn

    # The pin at the right edge of a sliver of the conflict, and level with the caption's usual place.
    view.box.setRange(xRange=(495, 2500), yRange=(60, 170), padding=0)
    view.pan(0, view.frame().top + 48 - view.frame().point(500, 160).y())
    monkeypatch.setattr(Frame, "label", note)
    view.grab()
    assert written and abs(written[-1].y() - view.frame().point(500, 160).y()) > 40


def test_the_mass_axis_s_title_is_centred_on_its_band(window):
    trigger(window, "Mass haul")
    axis = window.context.bands["mass haul"].panel().plot.getAxis("left")
    wait_until(lambda: "10³" in axis.labelText)
    title = axis.label.mapRectToParent(axis.label.boundingRect())
    assert title.center().y() == pytest.approx(axis.size().height() / 2, abs=3)


def test_no_message_of_a_reader_shows_a_command_line_option_in_the_window():
    messages = []
    for path in Path(roadeditor.formats.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        formatted = [node for node in ast.walk(tree) if isinstance(node, ast.JoinedStr)]
        parts = {part for node in formatted for part in node.values}
        messages += [
            "".join(p.value if isinstance(p, ast.Constant) else "none" for p in node.values)
            for node in formatted
        ]
        messages += [str(n.value) for n in ast.walk(tree) if isinstance(n, ast.Constant) and n not in parts]
    option = re.compile(r"\s--[a-z]")
    with_options = list(filter(option.search, messages))
    assert len(with_options) > 10
    assert not [text for text in map(for_window, with_options) if option.search(text)]


def test_undo_and_redo_work_from_the_box_where_the_change_was_typed(window):
    type_speed(window, "100")
    keys(window, "Return")
    keys(window, "Ctrl+Z")
    assert window.state.document.speed == window.builtin.criteria.speed.value() == 80
    keys(window, "Ctrl+Shift+Z")
    assert window.state.document.speed == 100


def test_compare_opens_with_the_keyboard_on_run(window):
    keys(window, "Ctrl+Shift+M")
    assert window.focusWidget() is window.context.docks["compare"].panel().run


def test_a_panel_that_opens_keeps_the_stations_and_a_fixed_exaggeration(window):
    trigger(window, "10:1")
    before = window.view.frame()
    trigger(window, "PVI table")
    wait_until(lambda: window.view.frame().rect.height() < before.rect.height())
    after = window.view.frame()
    assert (after.start, after.end) == pytest.approx((before.start, before.end))
    assert after.y_scale / after.x_scale == pytest.approx(10)


def test_an_empty_tick_box_stands_out_in_the_dark_theme(window):
    trigger(window, "Dark")
    trigger(window, "Optimise")
    image = QApplication.activeModalWidget().balance.grab().toImage()
    row = [image.pixelColor(x, image.height() // 2).lightness() for x in range(15)]
    assert max(row) > QColor(DARK.window).lightness() + 30
