from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from roadeditor.model import Parabola, Profile, Pvi
from tests.design.earthwork.brute_force import plane
from tests.gui.driving import drag, hover, show, trigger, wait_solved, wait_until
from tests.gui.test_export import ask, retype, save

HILLSIDE = replace(
    plane(5, length=1000), profile=Profile((Pvi(0, 3), Pvi(500, 3, Parabola(200)), Pvi(1000, 3)))
)


def test_the_section_follows_the_pointer_and_the_drag(window):
    show(window, HILLSIDE)
    view = window.context.docks["section"].panel()
    hover(window, (250, 2))
    wait_until(lambda: view.watcher.result and abs(view.watcher.result.station - 250) < 3)
    assert "Fill 59.5 m²" in view.accessibleDescription()
    drag(window, (500, 3), (500, 2), let_go=False)
    wait_until(lambda: view.watcher.result.section.road < 2.2)
    section, h = view.watcher.result.section, view.watcher.result.section.road
    assert (section.station, section.fill) == (
        pytest.approx(500, abs=3),
        pytest.approx((50 + 25 * (10 * h + 2 * h**2)) / 21),
    )
    assert not view.grab().isNull()


def test_the_section_is_cleared_for_a_road_without_ground(window):
    view = window.context.docks["section"].panel()
    wait_until(lambda: view.watcher.result)
    show(window, replace(HILLSIDE, ground=None))
    assert view.watcher.result is None and not view.grab().isNull()


def test_the_plan_draws_the_limits_zooms_about_the_pointer_and_keeps_the_marker_in_view(window):
    show(window, HILLSIDE)
    trigger(window, "Plan")
    plan = window.context.docks["plan"].panel()
    wait_until(lambda: plan.watcher.result)
    northings = [strip.limit.imag.mean() for strip in plan.watcher.result]
    assert northings == pytest.approx([11 / 1.4, -11 / 0.6])
    window.state.set_cursor(200)
    at = plan.marker()
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(plan, QWheelEvent(at, QPointF(), QPoint(), QPoint(0, 600), *keys, False))
    assert plan.marker().x() == pytest.approx(at.x())
    window.state.set_cursor(900)
    assert plan.marker().x() == pytest.approx(plan.width() / 2) and not plan.grab().isNull()


def test_sections_and_the_schedule_are_exported(window, tmp_path):
    show(window, HILLSIDE)
    for title, name in ("Export cross sections", "s.pdf"), ("Export earthwork schedule", "e.csv"):
        dialog = ask(window, title)
        retype(dialog.interval, "250")
        save(dialog, tmp_path / name)
        wait_solved(window)
    assert (tmp_path / "s.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "e.csv").read_text(encoding="utf-8").count("59.524") == 5
