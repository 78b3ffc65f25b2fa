from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from roadeditor.design import check, quantities
from roadeditor.formats import write
from roadeditor.gui.earthwork.card import CardEarthwork
from roadeditor.model import Ground, Parabola, Profile, Pvi
from roadeditor.model.edits import change_pvi
from tests.gui.driving import LEFT, SHIFT, drag, keys, show, wait_solved, wait_until
from tests.gui.roads import hill, long_road


def earthwork_on_card(window):
    card = window.findChild(CardEarthwork)
    wait_until(lambda: card.settled and not window.context.busy)
    return card


def test_the_card_says_what_moved_and_how_much_earth_the_road_takes(window):
    pvis = (Pvi(0, 100), Pvi(500, 130, Parabola(300)), Pvi(1000, 100))
    show(window, hill(profile=Profile(pvis), ground=Ground([0, 1000], [100, 100])))
    assert window.builtin.verdict.solved.words.detail == "1 PVI moved, by 5 m"
    fill = quantities(window.state.document, window.state.solved).fill
    card = earthwork_on_card(window)
    wait_until(lambda: card.total.text() == f"Earthwork {fill:,.0f} m³", 5000)
    show(window, hill(ground=None))
    assert not card.isVisible()


def test_one_click_takes_the_saving_that_the_card_promises(window):
    road = long_road(500, 20)
    show(window, replace(road, profile=change_pvi(road.design, 9, elevation=300)))
    card, before = earthwork_on_card(window), quantities(window.state.document, window.state.solved).cost
    promised = card.link.text()
    QTest.mouseClick(card.link, LEFT, pos=QPoint(20, card.link.height() // 2))
    assert window.state.document.method == window.builtin.criteria.method.currentText() == "least-earthwork"
    after = quantities(window.state.document, wait_solved(window).profile).cost
    assert f">{100 * (1 - after / before):.0f} % less" in promised
    assert earthwork_on_card(window).link.text() == ""


@pytest.mark.parametrize(
    ("name", "flag", "method"),
    [
        ("ground.csv", None, "least-earthwork"),
        ("ground.csv", "CycP+", "CycP+"),
        ("design.csv", None, "CycP+"),
        ("saved.xml", None, "CycP+"),
    ],
)
def test_a_new_road_starts_with_the_method_last_chosen(open_window, tmp_path, name, flag, method):
    (tmp_path / "ground.csv").write_text("station,elevation\n0,99\n400,108\n800,110\n")
    (tmp_path / "design.csv").write_text("station,elevation,curve_length\n0,99,0\n400,108,90\n800,110,0\n")
    write(tmp_path / "saved.xml", hill())
    open_window().builtin.criteria.method.textActivated.emit("least-earthwork")
    window = open_window([tmp_path / name], adjust=flag and (lambda road: replace(road, method=flag)))
    wait_until(lambda: window.state.document.profile)
    assert window.state.document.method == method


def test_repeated_advice_is_one_row_that_can_be_listed_or_turned_off(window):
    show(window, hill(profile=Profile(tuple(replace(p, curve=Parabola(240)) for p in hill().design.pvis))))
    checks = window.context.docks["checks"].panel()

    def advice():
        return [row.text for row in checks.rows if row.kind == "advice"]

    def choose(text):
        row = next(n for n, row in enumerate(checks.rows) if row.text == text)
        QTest.mouseClick(checks.viewport(), LEFT, pos=checks.visualRect(checks.model().index(row)).center())

    assert [text[:11] for text in advice()] == ["At 3 places"]
    assert window.builtin.verdict.initial.words.detail.endswith("1 piece of advice")
    choose("List the 3 places")
    assert len(advice()) == 4
    drag(window, (1500, 110), (1500, 98), SHIFT)
    assert window.state.check == check(window.state.document) and len(advice()) < 4
    keys(window, "Ctrl+Z")
    choose("This road has no kerbs")
    assert (advice(), window.state.document.criteria.kerbs) == ([], False)
    keys(window, "Ctrl+Z")
    assert len(advice()) == 4
