from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from roadeditor.model.drags import set_elevation
from tests.gui.driving import CONTROL, LEFT, NO_KEYS, SHIFT, keys, move, press, release, show, trigger, wheel
from tests.gui.roads import hill, long_road


@pytest.fixture
def long(window):
    show(window, long_road())
    return window


def road_is_in_view(window):
    frame, road = window.view.frame(), window.state.solved.road
    stations = np.linspace(max(frame.start, 0), min(frame.end, 25_000), 200)
    elevations = road.elevation_at(stations)
    return stations[-1] > stations[0] and frame.low < elevations.min() and elevations.max() < frame.high


def pan(window, pixels):
    start = window.view.frame().rect.topLeft() + QPointF(500, 32)
    press(window, start)
    for step in range(1, 5):
        move(window, start + pixels * (step / 4))
    release(window, start + pixels)


@pytest.mark.parametrize("modifier", [NO_KEYS, SHIFT])
def test_the_road_stays_in_view_through_zooms_and_pans_along_it(long, modifier):
    corner = long.view.frame().rect.topLeft() + QPointF(300, 32)
    for _ in range(16):
        wheel(long, corner, 1, modifier)
        assert road_is_in_view(long)
    assert long.view.frame().end - long.view.frame().start < 1000
    for pixels in [-450] * 12 + [450] * 40:
        pan(long, QPointF(pixels, 3))
        assert road_is_in_view(long)
    assert long.view.frame().start < 0


def test_the_elevations_can_still_be_zoomed_and_panned_on_their_own(long):
    before = long.view.frame()
    wheel(long, before.rect.center(), 10, CONTROL)
    zoomed = long.view.frame()
    assert zoomed.y_scale == pytest.approx(before.y_scale * 1.25**10)
    pan(long, QPointF(2, 100))
    assert long.view.frame().low == pytest.approx(zoomed.low + 100 / zoomed.y_scale)


def test_a_fixed_exaggeration_is_kept_and_the_view_is_left_alone(long):
    long.view.set_exaggeration(50)
    wheel(long, long.view.frame().rect.topLeft() + QPointF(300, 32), 12)
    before = long.view.frame()
    pan(long, QPointF(-400, 0))
    after = long.view.frame()
    assert (after.y_scale / after.x_scale, after.low) == pytest.approx((50, before.low))


def test_the_overview_shows_the_views_place_and_can_be_dragged(long):
    strip, view = long.builtin.overview, long.view

    def at(station):
        return QPoint(round(float(strip.frame().x(station))), 12)

    def drag(start, end):
        QTest.mousePress(strip, LEFT, pos=at(start))
        QTest.mouseMove(strip, at(end))
        QTest.mouseRelease(strip, LEFT, pos=at(end))
        assert road_is_in_view(long)
        return pytest.approx((view.frame().start, view.frame().end), abs=40)

    view.show_stations(5000, 7000)
    assert (strip.box().left(), strip.box().right()) == pytest.approx((at(5000).x(), at(7000).x()), abs=1)
    assert drag(5500, 15_500) == (15_000, 17_000)
    assert drag(17_000, 20_000) == (15_000, 20_000)
    assert drag(4000, 4000) == (1500, 6500)


def test_the_overview_marks_violations_where_they_are(window):
    strip, bad = window.builtin.overview, window.context.theme.colours.bad

    def marked(station):
        frame = strip.frame()
        return strip.grab().toImage().pixelColor(int(frame.x(station)), int(frame.bottom) - 4).name() == bad

    show(window, replace(hill(), profile=set_elevation(hill().design, 4, 140)))
    window.view.show_stations(0, 200)
    assert (marked(1800), marked(700)) == (True, False)


def test_the_profile_keeps_half_of_a_small_screen_beside_the_pvi_table(long):
    keys(long, "Ctrl+2")
    QApplication.processEvents()
    table = long.context.docks["pvis"].panel()
    assert (long.width(), long.height()) == (1366, 768)
    assert long.view.frame().rect.height() >= 768 / 2
    assert table.viewport().height() >= 4 * table.rowHeight(0)
    # What is left once a band opens too depends on the system's fonts, but the band itself stays low.
    before = long.view.height()
    trigger(long, "Sight distance")
    QApplication.processEvents()
    assert 0 < before - long.view.height() <= 85
