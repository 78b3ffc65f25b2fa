import numpy as np
import pytest

from roadeditor.gui.sight.lines import SightLines
from roadeditor.model import Document, Parabola
from tests.design.sight_roads import road_of
from tests.gui.driving import drag, hover, show, trigger, wait_solved, wait_until


@pytest.fixture
def band(window):
    """On a crest of K 13, which gives half of the 185 m owed at 100 km/h."""
    show(window, road_of([0, 1000, 2000], [0.04, -0.04], [Parabola(104)]))
    trigger(window, "Sight distance")
    band = window.context.bands["sight"].panel()
    wait_until(lambda: band.reading and band.reading.solved)
    return band


def test_the_band_shows_the_initial_design_short_and_the_solved_road_not(band):
    initial, solved = band.reading.initial, band.reading.solved
    assert initial.available.min(axis=1) == pytest.approx([92.5, 92.5], abs=0.1)
    assert initial.owed == pytest.approx(185, abs=1.2)
    assert [len(way) for way in initial.shortfalls] == [1, 1]
    assert (solved.available > 0.99 * solved.owed).all()
    assert not band.grab().isNull()


def test_the_lines_of_sight_follow_the_pointer_while_the_band_shows(window, band):
    lines = next(layer for layer in window.view.layers if isinstance(layer, SightLines))
    hover(window, (900, 110))
    ahead, back = lines.lines
    assert (ahead.source[0], ahead.target[0]) == pytest.approx((900, 1085), abs=3)
    assert np.isinf(back.available)
    assert band.readouts()[0].startswith("sees 185 m (185 owed), lights clear")
    trigger(window, "Sight distance")
    assert not lines.lines


def test_the_band_follows_a_drag_and_empties_with_the_design(window, band):
    drag(window, (1000, 140), (1000, 105))
    wait_solved(window)
    wait_until(lambda: not any(band.reading.initial.shortfalls))
    window.view.show_stations(5000, 6000)
    wait_until(lambda: not band.reading.initial.stations.size)
    assert not band.grab().isNull()
    window.state.replace(Document())
    assert band.reading is None
    assert not band.grab().isNull()
