from dataclasses import replace

import ezdxf
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QFileDialog, QLineEdit, QMessageBox

from roadeditor.model import Criteria, Document
from tests.drawing.roads import hills
from tests.gui.driving import LEFT, keys, show, trigger, wait_solved, wait_until


def ask(window, title):
    trigger(window, title)
    return QApplication.activeModalWidget()


def retype(field, text):
    field = field.lineEdit() if isinstance(field, QComboBox) else field
    field.selectAll()
    QTest.keyClicks(field, text)


def save(dialog, path):
    wait_until(dialog.ok.isEnabled)
    QTest.mouseClick(dialog.ok, LEFT)
    chooser = next(each for each in dialog.findChildren(QFileDialog) if each.isVisible())
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    chooser.accept()
    QApplication.processEvents()


def test_sheets_show_their_count_and_export_the_solved_road(window, tmp_path):
    keys(window, "Ctrl+P")
    dialog = QApplication.activeModalWidget()
    assert dialog.design.currentText() == "Solved road (complies)"
    assert all(field.toolTip() for field in dialog.findChildren(QComboBox))
    QTest.keyClicks(dialog.paper, "A2")
    QTest.keyClicks(dialog.format, "S")
    retype(dialog.horizontal, "1:2500")
    retype(dialog.heading, "Hill road")
    wait_until(dialog.ok.isEnabled)
    # The example's 3 km are 1200 mm at this scale, and an A2 sheet is 594 mm wide.
    assert dialog.summary.text().startswith("3 sheets\nHorizontal 1:2500")
    assert not dialog.preview.pixmap().isNull()
    save(dialog, tmp_path / "v1.2")
    wait_solved(window)
    assert sorted(path.name for path in tmp_path.glob("*.svg")) == [
        "v1.2-sheet-2.svg",
        "v1.2-sheet-3.svg",
        "v1.2.svg",
    ]
    content = (tmp_path / "v1.2.svg").read_text(encoding="utf-8")
    assert all(text in content for text in ('width="594mm"', ">Hill road<", ">COMPLIES<"))
    assert not window.state.modified


def test_further_sheets_are_not_replaced_unasked(window, tmp_path):
    (tmp_path / "a-sheet-2.svg").write_text("mine")
    dialog = ask(window, "Export profile sheets")
    QTest.keyClicks(dialog.format, "S")
    for answer in (QMessageBox.StandardButton.No, QMessageBox.StandardButton.Yes):
        assert (tmp_path / "a-sheet-2.svg").read_text() == "mine"
        save(dialog, tmp_path / "a.svg")
        box = QApplication.activeModalWidget()
        assert box.text() == "Replace a-sheet-2.svg?"
        QTest.mouseClick(box.button(answer), LEFT)
        wait_solved(window)
    assert "SEE SHEET 1" in (tmp_path / "a-sheet-2.svg").read_text(encoding="utf-8")


def test_absurd_values_are_explained_before_anything_is_written(window):
    dialog = ask(window, "Export profile sheets")
    for text, message in (("big", "not a scale"), ("1:10", "more than 500")):
        retype(dialog.horizontal, text)
        wait_until(lambda message=message: message in dialog.problem.text(), 10_000)
        assert not dialog.ok.isEnabled()
    dialog.reject()
    dialog = ask(window, "Export setting-out table")
    retype(dialog.interval, "0")
    assert "interval" in dialog.problem.text() and not dialog.ok.isEnabled()


def test_the_initial_design_is_exported_by_choice_and_marked(window, tmp_path):
    dialog = ask(window, "Export DXF")
    QTest.keyClick(dialog.design, Qt.Key.Key_Down)
    retype(dialog.horizontal, "5000")
    save(dialog, tmp_path / "a.dxf")
    wait_solved(window)
    texts = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("TEXT")
    assert any(text.dxf.text.startswith("DOES NOT COMPLY") for text in texts)


def test_the_report_and_the_table_are_written_and_copied(window, tmp_path):
    for title, name, start in (
        ("Export design report", "a.pdf", b"%PDF"),
        ("Export setting-out table", "a.xlsx", b"PK"),
    ):
        dialog = ask(window, title)
        if name == "a.pdf":
            assert dialog.document().profile.produced_by.startswith("CycP+")
        save(dialog, tmp_path / name)
        wait_solved(window)
        assert (tmp_path / name).read_bytes().startswith(start)
    dialog = ask(window, "Copy setting-out table")
    retype(dialog.interval, "500")
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    wait_solved(window)
    rows = {
        row[1]: row for row in (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    }
    assert rows["0+500.000"][4] == f"{window.state.solved.road.elevation_at(500):.3f}"
    assert "0+020.000" not in rows


def test_the_choice_follows_the_solver_and_an_infeasible_design_has_no_solved_road(window):
    window.state.edit(replace(window.state.document, criteria=Criteria(speed=70)), "Speed")
    dialog = ask(window, "Export design report")
    assert not dialog.ok.isEnabled()
    wait_solved(window)
    assert dialog.ok.isEnabled() and dialog.document().profile == window.state.solved
    window.state.edit(replace(hills(climb=0.2), criteria=Criteria(max_grade=0.01)), "Steepen")
    wait_solved(window)
    assert dialog.design.count() == 1 and "does not comply" in dialog.design.currentText()


def test_stop_cancels_an_export_and_leaves_no_file(window, tmp_path):
    dialog = ask(window, "Export profile sheets")
    retype(dialog.horizontal, "1:100")
    save(dialog, tmp_path / "a.pdf")
    assert window.context.busy and not window.context.actions.named("Export DXF").isEnabled()
    window.context.stop()
    window.close()
    assert not list(tmp_path.glob("*a.pdf*"))


def test_commands_need_something_to_export(window):
    named = window.context.actions.named
    show(window, replace(hills(), profile=None))
    assert named("Export profile sheets").isEnabled() and not named("Export design report").isEnabled()
    show(window, Document())
    assert not named("Export profile sheets").isEnabled()
