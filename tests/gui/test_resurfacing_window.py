"""Resurfacing a synthetic worn road in the window."""

from roadeditor.design import changes
from roadeditor.design.fitting.start import with_start
from roadeditor.model import Document
from tests.design.worn_road import worn_road
from tests.gui.driving import show, trigger, wait_solved, wait_until
from tests.gui.test_constraints import fill_in

SURVEY = with_start(Document(ground=worn_road()))


def give_band(window, document):
    show(window, document)
    trigger(window, "Depth range")
    fill_in(start="0", end="2000", low="0.04", high="0.25")


def test_a_band_refits_the_editors_own_start_and_undo_takes_that_back(window):
    state = window.state
    give_band(window, SURVEY)
    wait_until(lambda: state.check.compliant)
    depths = window.context.bands["depth"].panel()
    wait_until(lambda: depths.lines and depths.haul.depths.min() > 0.039)
    assert depths.plot.getAxis("left").labelText == "Depth (mm)"
    state.undo()
    wait_solved(window)
    assert state.document.profile is SURVEY.profile
    assert state.document.constraints.depths and state.history.future


def test_a_band_leaves_the_users_design_alone(window):
    own = changes.pin(SURVEY, 1000, 104.3)
    give_band(window, own)
    wait_solved(window)
    assert window.state.document.profile is own.profile
    assert window.state.infeasible
