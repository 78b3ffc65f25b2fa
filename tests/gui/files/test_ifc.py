"""IFC in the window: an import and an export."""

import pytest
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMenu, QMessageBox

from roadeditor.formats import ReadOptions, read
from tests.formats.ifc.synthetic import road, tin
from tests.gui.driving import trigger, wait_solved, wait_until
from tests.gui.files.test_files import answer, dialog, edit, name_file


@pytest.fixture
def opened(open_window, tmp_path):
    (path := tmp_path / "road.ifc").write_text(text := road(tin(kind=".TERRAIN.")))
    window = open_window([path], ReadOptions())
    wait_solved(window)
    yield window, path
    assert path.read_text() == text


def export(window):
    actions = (action for menu in window.findChildren(QMenu) for action in menu.actions())
    next(action for action in actions if action.text().startswith("IFC 4.3")).trigger()


def test_save_asks_for_a_landxml_file_which_keeps_the_plan_and_the_ground(opened):
    window, path = opened
    document = edit(window, 109.5)
    trigger(window, "Save")
    assert dialog(window, QFileDialog).selectedFiles()[0].endswith("road.xml")
    name_file(window, path.with_suffix(".xml"))
    wait_until(lambda: not window.state.modified)
    saved = read(path.with_suffix(".xml")).document
    assert (saved.profile, saved.ground) == (document.profile, document.ground)
    assert complex(saved.plan.point_at(1000)) == pytest.approx(1000)


def test_export_takes_another_name_than_the_opened_files(opened):
    window, path = opened
    edit(window, 109.5)
    export(window)
    # The dialog's own question about replacing a file would block the test.
    dialog(window, QFileDialog).setOption(QFileDialog.Option.DontConfirmOverwrite)
    name_file(window, path)
    box = dialog(window, QMessageBox)
    assert not any("Replace" in button.text() for button in box.findChildren(QAbstractButton))
    answer(window, "is the IFC file that was opened", "Choose Another")
    name_file(window, other := path.with_stem("new"))
    wait_until(other.exists)
    assert read(other).document.profile.elevations[1] == pytest.approx(109.5)
    assert window.state.modified
