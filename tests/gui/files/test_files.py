"""The File menu, driven through its dialogs."""

import shutil
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QMenu, QMessageBox

from roadeditor.formats import ReadOptions, inspect, read
from roadeditor.gui.files import opening, recovery
from roadeditor.gui.files.chooser import Chooser
from roadeditor.gui.files.importer import Importer
from roadeditor.gui.files.notices import Notices
from roadeditor.model import Criteria, Units
from roadeditor.model.edits import change_pvi
from tests.formats.samples import DESIGN, alignment, landxml, points, put, terrain
from tests.gui.driving import LEFT, NO_KEYS, choose, hover, keys, trigger, wait_solved, wait_until

ROAD = landxml(alignment())
TWO_ROADS = landxml(alignment() + alignment(DESIGN.replace("50 12", "50 13"), name="B"))
HILL = "".join(f"{s},{100 + min(s, 1000 - s) / 20}\n" for s in range(0, 1001, 50))


def shown(window, kind):
    return [dialog for dialog in window.findChildren(kind) if dialog.isVisible()]


def dialog(window, kind):
    wait_until(lambda: shown(window, kind), 20_000)
    return shown(window, kind)[0]


def press(box, text):
    button = next(b for b in box.findChildren(QAbstractButton) if b.text().replace("&", "").startswith(text))
    wait_until(button.isEnabled, 20_000)
    QTest.mouseClick(button, LEFT)


def answer(window, question, text):
    box = dialog(window, QMessageBox)
    assert question in box.text()
    press(box, text)


def name_file(window, path):
    field = dialog(window, QFileDialog).findChild(QLineEdit, "fileNameEdit")
    field.setText(str(path))
    QTest.keyClick(field, Qt.Key.Key_Return)


def pick(box, text):
    """Step through a combo box with the arrow keys."""
    index = box.findText(text, Qt.MatchFlag.MatchContains)
    for _ in range(abs(index - box.currentIndex())):
        QTest.keyClick(box, Qt.Key.Key_Down if index > box.currentIndex() else Qt.Key.Key_Up)
    assert text in box.currentText()


def click_row(view, text):
    item = view.findItems(text, Qt.MatchFlag.MatchStartsWith)[0]
    QTest.mouseClick(view.viewport(), LEFT, pos=view.visualItemRect(item).topLeft() + QPoint(9, 8))


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    copy = Qt.DropAction.CopyAction
    QApplication.sendEvent(window, QDragEnterEvent(QPointF(9, 9), copy, data, LEFT, NO_KEYS))
    QApplication.sendEvent(window, QDropEvent(QPointF(9, 9), copy, data, LEFT, NO_KEYS))


def edit(window, elevation=11.25):
    window.state.edit(lambda d: replace(d, profile=change_pvi(d.profile, 1, elevation=elevation)), "Move")
    wait_solved(window)
    return window.state.document


@pytest.fixture
def start(open_window, tmp_path):
    def start(text, name="road.xml", **options):
        path = put(tmp_path, text, name)
        window = open_window([path], ReadOptions(**options))
        wait_solved(window)
        return window, path

    return start


def test_ground_alone_gets_a_start_and_the_command_lines_criteria(open_window, tmp_path):
    window = open_window([put(tmp_path, HILL)], None, lambda d: replace(d, criteria=Criteria(speed=60)))
    wait_solved(window)
    document = window.state.document
    assert (document.speed, document.profile.start, document.profile.end) == (60, 0, 1000)
    assert window.windowTitle().startswith("file.csv")


def test_open_and_then_open_recent(window, tmp_path):
    keys(window, "Ctrl+O")
    name_file(window, put(tmp_path, ROAD, "R&D.xml"))
    wait_until(lambda: window.state.document.name == "A")
    trigger(window, "Open Example")
    assert window.state.document.name != "A"
    menu = next(menu for menu in window.findChildren(QMenu) if menu.title() == "Open &Recent")
    menu.popup(QPoint(50, 50))
    choose(menu, "1  RD.xml")
    wait_until(lambda: window.state.document.name == "A")


def test_a_recent_table_comes_back_with_its_columns_and_unit(start):
    window, _ = start("1,0,7\n2,900,8\n", "t.csv", columns="2,3", units=Units.FOOT)
    trigger(window, "Open Example")
    menu = next(menu for menu in window.findChildren(QMenu) if menu.title() == "Open &Recent")
    menu.popup(QPoint(50, 50))
    choose(menu, "1  t.csv")
    wait_until(lambda: window.state.document.name == "t", 20_000)
    assert (window.state.document.units, window.state.document.ground.end) == (Units.FOOT, 900)


def test_dropped_files_combine_and_dropped_terrain_joins_the_open_road(window, tmp_path):
    drop(window, put(tmp_path, ROAD, "road.xml"), put(tmp_path, "0,1\nnote\n100,2\n"))
    wait_until(lambda: window.state.document.name == "A")
    assert points(window.state.document.ground) == [(0, 1), (100, 2)]
    assert "Line 2 was skipped" in dialog(window, Notices).warnings[0]
    drop(window, put(tmp_path, landxml(terrain()), "terrain.xml"))
    wait_until(lambda: window.state.document.ground.name == "T")
    keys(window, "Ctrl+Z")
    assert window.state.document.ground.name == "file"


def test_add_design_keeps_the_ground(start, tmp_path):
    window, _ = start(HILL, "hill.csv")
    trigger(window, "Add Design")
    name_file(window, put(tmp_path, "0,101\n1000,102\n"))
    wait_until(lambda: window.state.modified)
    assert points(window.state.document.profile) == [(0, 101), (1000, 102)]
    assert window.state.document.ground.name == "hill"


def test_a_bad_file_says_why_and_leaves_the_edited_road(window, tmp_path):
    before = edit(window)
    drop(window, put(tmp_path, "0,1\n5,NaN\n9,1\n"))
    answer(window, "Line 2", "OK")
    assert window.state.document is before


def test_loading_runs_on_a_worker_and_stop_cancels_it(window, tmp_path, monkeypatch):
    entered, released, before = threading.Event(), threading.Event(), window.state.document

    def slow(*arguments, **callbacks):
        entered.set()
        assert released.wait(20)
        return read(*arguments, **callbacks)

    monkeypatch.setattr(opening, "read", slow)
    drop(window, put(tmp_path, ROAD))
    wait_until(entered.is_set)
    assert window.context.busy
    trigger(window, "Stop")
    released.set()
    window.findChild(opening.Opener).task.close()
    QApplication.processEvents()
    assert (window.state.document, window.context.busy) == (before, False)


def test_choosing_editing_and_switching_keeps_both_alignments(start):
    window, path = start(TWO_ROADS)
    chooser = dialog(window, Chooser)
    click_row(chooser.alignments, "B")
    press(chooser, "Open")
    wait_until(lambda: window.state.document.name == "B")
    edit(window, 10.6)
    trigger(window, "Switch Alignment or Ground")
    chooser = dialog(window, Chooser)
    click_row(chooser.alignments, "A")
    press(chooser, "Open")
    answer(window, "Save the changes", "Save")
    wait_until(lambda: window.state.document.name == "A")
    edit(window, 10.7)
    keys(window, "Ctrl+S")
    wait_until(lambda: not window.state.modified)
    saved = [read([path], ReadOptions(alignment=name)).document.profile for name in "AB"]
    assert [profile.elevations[1] for profile in saved] == [10.7, 10.6]


def test_overlapping_surfaces_bring_up_the_chooser(start):
    window, _ = start(landxml(alignment() + terrain("EG") + terrain("FG")))
    chooser = dialog(window, Chooser)
    click_row(chooser.grounds, "FG")
    press(chooser, "Open")
    wait_until(lambda: window.state.document.ground)
    assert window.state.document.ground.name == "FG"


def test_an_unclear_table_is_previewed_until_its_columns_are_chosen(start):
    window, _ = start("1;0+00;7;50,5\n2;5+10;8;51,5\n3;9+05;7;52,5\n", "table.csv")
    importer = dialog(window, Importer)
    wait_until(lambda: importer.table.rowCount() == 3)
    assert not importer.confirm.isEnabled()
    for box, text in [(importer.station, "2"), (importer.elevation, "4"), (importer.plus, "Stakes")]:
        pick(box, text)
    pick(importer.units, "US survey")
    press(importer, "Import")
    wait_until(lambda: window.state.document.ground)
    assert points(window.state.document.ground) == [(0, 50.5), (110, 51.5), (185, 52.5)]
    assert window.state.document.units is Units.US_FOOT


def test_the_preview_asks_which_layer_is_the_ground(start):
    window, _ = start("layer,sta,level\nsoil,0,9\npipe,20,5\nsoil,50,10\npipe,70,6\nsoil,90,9\n", "table.csv")
    importer = dialog(window, Importer)
    wait_until(lambda: "2 layers" in importer.outcome.text())
    assert not importer.confirm.isEnabled()
    pick(importer.layer, "soil")
    press(importer, "Import")
    wait_until(lambda: window.state.document.ground)
    assert points(window.state.document.ground) == [(0, 9), (50, 10), (90, 9)]


def test_the_preview_asks_whether_curves_are_lengths_or_radii(start):
    window, _ = start("Station,Level,Curve\n0,100,0\n1000,150,800\n2000,110,0\n", "table.csv")
    importer = dialog(window, Importer)
    wait_until(lambda: "lengths or their radii" in importer.outcome.text())
    assert "--" not in importer.outcome.text() and not importer.confirm.isEnabled()
    pick(importer.curve, "Curve")
    pick(importer.kind, "Radii")
    press(importer, "Import")
    wait_until(lambda: window.state.document.profile)
    assert window.state.document.profile.pvis[1].curve.radius == 800


@pytest.mark.parametrize(("into", "name"), [("A new road", "Pasted"), ("The open road", "A")])
def test_paste_from_a_spreadsheet(start, into, name):
    window, _ = start(ROAD)
    QGuiApplication.clipboard().setText("Station\tLevel\r\n0\t9,5\r\n100\t10,5\r\n")
    keys(window, "Ctrl+V")
    importer = dialog(window, Importer)
    pick(importer.into, into)
    press(importer, "Import")
    wait_until(lambda: window.state.document.ground)
    assert (window.state.document.name, points(window.state.document.ground)) == (
        name,
        [(0, 9.5), (100, 10.5)],
    )


def test_save_holds_the_initial_design_with_the_solved_one_beside_it(start):
    window, path = start(ROAD)
    document = edit(window, 14)
    keys(window, "Ctrl+S")
    wait_until(lambda: not window.state.modified)
    assert read([path]).document == document
    assert read([path], ReadOptions(profile="D solved")).document.profile.pvis == window.state.solved.pvis
    assert len(inspect([path]).alignments[0].profiles) == 1


def test_a_road_from_a_table_is_saved_under_a_new_name_as_landxml(start, tmp_path):
    window, table = start(HILL, "hill.csv")
    document = edit(window, 110)
    keys(window, "Ctrl+S")
    name_file(window, tmp_path / "new")
    wait_until(lambda: not window.state.modified)
    assert (read([tmp_path / "new.xml"]).document, table.read_text()) == (document, HILL)


def test_replacing_the_table_that_the_ground_came_from_takes_a_second_yes(start):
    window, table = start(HILL, "hill.csv")
    trigger(window, "Save As")
    box = dialog(window, QFileDialog)
    box.setOption(QFileDialog.Option.DontConfirmOverwrite)
    name_file(window, table)
    answer(window, "was read from hill.csv", "Cancel")
    wait_solved(window)
    assert table.read_text() == HILL


@pytest.mark.parametrize("choice", ["Solved", "Initial"])
def test_a_table_gets_the_profile_that_the_user_picks(start, tmp_path, choice):
    window, _ = start(ROAD)
    initial = edit(window, 14).profile
    trigger(window, "Save As")
    name_file(window, tmp_path / "out.csv")
    answer(window, "only one profile", choice)
    wait_solved(window)
    expected = window.state.solved if choice == "Solved" else initial
    assert points(read([tmp_path / "out.csv"]).document.profile) == points(expected)
    assert window.state.modified


def test_a_file_that_changed_on_disk_is_not_overwritten_unasked(start):
    window, path = start(ROAD)
    document = edit(window)
    path.write_text(TWO_ROADS)
    trigger(window, "Save")
    answer(window, "changed by another program", "Cancel")
    assert path.read_text() == TWO_ROADS
    trigger(window, "Save")
    answer(window, "changed by another program", "Overwrite")
    wait_until(lambda: not window.state.modified)
    assert read([path]).document == document


def test_closing_asks_first_and_saves_if_told_to(start):
    window, path = start(ROAD)
    document = edit(window)
    window.close()
    answer(window, "Save the changes to road.xml", "Cancel")
    assert window.isVisible()
    window.close()
    answer(window, "Save the changes", "Save")
    wait_until(lambda: not window.isVisible())
    assert read([path]).document == document


def test_a_failed_save_keeps_the_window_open(start, tmp_path):
    (tmp_path / "stick").mkdir()
    window, path = start(ROAD, "stick/road.xml")
    edit(window)
    shutil.rmtree(path.parent)
    window.close()
    answer(window, "Save the changes", "Save")
    answer(window, "Cannot write", "OK")
    assert window.isVisible() and window.state.modified


def test_work_is_recovered_after_a_crash_but_not_from_a_running_window(start, open_window, monkeypatch):
    monkeypatch.setattr(recovery, "DELAY_MS", 0)
    first, path = start(TWO_ROADS, alignment="B")
    document, home = edit(first), first.context.data_folder / "recovery"
    wait_until(lambda: list(home.glob("*/note.json")))
    assert not shown(open_window(), QMessageBox)
    # A crash leaves the folder without a live lock.
    shutil.copytree(next(home.glob("*/note.json")).parent, home / "crashed")
    first.close()
    answer(first, "Save the changes", "Don't Save")
    second = open_window()
    answer(second, "Recover road.xml: B", "Recover")
    wait_until(lambda: second.state.modified)
    assert second.state.document == document
    trigger(second, "Save")
    wait_until(lambda: not list(home.glob("*/note.json")))
    assert [road.name for road in inspect([path]).alignments] == ["A", "B"]
    assert read([path], ReadOptions(alignment="B")).document == document


def test_the_plans_marker_follows_the_cursor(start):
    window, _ = start(ROAD)
    assert not window.context.docks["plan"].isVisible()
    trigger(window, "Plan")
    plan = window.context.docks["plan"].panel()
    wait_until(plan.isVisible)
    hover(window, (50, 11))
    assert plan.marker().x() == pytest.approx(plan.width() / 2, abs=1.5)
    hover(window, (80, 11))
    assert plan.marker().x() > plan.width() / 2 + 30
    assert (
        plan.grab().toImage().pixelColor(plan.marker().toPoint()).name() == window.context.theme.colours.text
    )
