"""The solver thread, background tasks, and the conflict with its fixes."""

import random
import threading
import time
from dataclasses import astuple, replace

import numpy as np
import pytest
from PySide6.QtTest import QTest

from roadeditor.design import reach_question
from roadeditor.design.solving.solve import Progress, Verdict, solve_design
from roadeditor.gui import live
from roadeditor.model import Criteria, Document, InputError, Profile, Pvi, UnsymParabola
from roadeditor.model.drags import pull_curve_end
from roadeditor.model.edits import change_pvi
from tests.gui.driving import LEFT, click, drag, keys, move, release, show, trigger, wait_solved, wait_until
from tests.gui.roads import hill, random_edit, stale


def peaked(elevation, **changes):
    return hill(profile=change_pvi(hill().design, 1, elevation=elevation, **changes))


@pytest.fixture
def slowed(monkeypatch):
    """Holds each solve, reporting a level road, until the test opens the gate for it or it is cancelled."""
    gate = threading.Semaphore(0)

    def solve(document, progress, cancel, record):
        progress(Progress("CycP+", 7, 0.5, np.full(5, 100.0), 0.1))
        while not (cancel() or gate.acquire(timeout=0.002)):
            pass
        return solve_design(document, cancel=cancel, record=record)

    return lambda: monkeypatch.setattr(live, "solve_design", solve) or gate


def test_the_verdict_and_the_solved_line_follow_a_drag_and_accept_mends_the_design(window):
    show(window, hill())
    verdict = window.builtin.verdict
    assert verdict.initial.words.title == "Initial design complies"
    drag(window, (500, 110), (500, 140), let_go=False)
    assert "violation" in verdict.initial.words.title
    solved = wait_solved(window).profile
    assert np.abs(solved.road.grades).max() <= 0.05 + 1e-6
    assert solved.pvis[1].elevation > 115
    release(window, (500, 140))
    assert verdict.solved.words.title.startswith("Fixable")
    wait_until(lambda: verdict.solved.words.detail == "1 PVI moved, by 15 m", 5000)
    QTest.mouseClick(window.context.actions.button("Accept"), LEFT)
    assert window.state.document.design == solved
    assert verdict.initial.words.title == "Initial design complies"


def test_an_overtaken_solve_is_never_shown(window, slowed):
    show(window, hill())
    gate, state, seen = slowed(), window.state, []
    state.solution_changed.connect(lambda: seen.append(state.solution_document))
    state.edit(first := peaked(140), "First")
    wait_until(lambda: state.progress)
    state.edit(peaked(90), "Second")
    assert state.solved is None
    wait_until(lambda: state.progress)
    gate.release()
    assert wait_solved(window).profile.pvis[1].elevation < 100
    assert first not in seen


def test_a_slow_solve_finishes_during_a_drag_but_cannot_be_accepted_late(window, slowed, monkeypatch):
    monkeypatch.setattr(live, "_PATIENCE_SECONDS", 60)
    show(window, hill())
    gate, state = slowed(), window.state
    drag(window, (500, 110), (500, 120), steps=1, let_go=False)
    move(window, (500, 140))
    gate.release()
    wait_until(lambda: state.solution.profile.pvis[1].elevation > 110)
    assert state.solution_document.design.pvis[1].elevation == 120
    release(window, (500, 140))
    assert not window.context.actions.named("Accept").isEnabled()
    gate.release()
    wait_solved(window)
    assert state.solution_document.design.pvis[1].elevation == 140


def test_a_drag_shows_finished_roads_and_no_iterates_between_them(window, slowed, monkeypatch):
    monkeypatch.setattr(live, "_QUIET_SECONDS", 60)
    show(window, hill())
    gate, reports = slowed(), []
    window.context.solver.task.reported.connect(reports.append)
    drag(window, (500, 110), (500, 120), steps=1, let_go=False)
    wait_until(lambda: reports)
    assert window.builtin.solved.profile() == hill().design
    gate.release()


def test_a_slow_solve_shows_its_iterate_until_stop_ends_it(window, slowed):
    show(window, hill())
    gate = slowed()
    window.state.edit(peaked(140), "Raise")
    wait_until(lambda: "iteration 7" in window.builtin.verdict.solved.words.detail)
    assert list(window.builtin.solved.profile().elevations) == [100] * 5
    QTest.mouseClick(window.context.actions.button("Stop"), LEFT)
    assert window.builtin.verdict.solved.words.title == "Not solved"
    assert window.builtin.solved.profile() is None
    gate.release(2)
    QTest.mouseClick(window.builtin.verdict.again, LEFT)
    assert wait_solved(window).verdict is Verdict.FIXABLE


def test_an_offered_road_stays_until_it_is_discarded_or_the_design_changes(window):
    show(window, document := peaked(140))
    state, other = window.state, replace(solve_design(hill()), verdict=Verdict.FIXABLE)
    assert state.offer(document, other, "Optimised road")
    trigger(window, "1234.56")
    assert state.solved is other.profile
    QTest.mouseClick(window.builtin.verdict.discard, LEFT)
    assert wait_solved(window).profile != other.profile
    state.edit(peaked(141), "Raise")
    assert not state.offer(document, other, "Optimised road")


def test_a_pin_dragged_out_of_its_range_names_the_conflict_and_one_click_mends_it(window):
    show(window, peaked(110, pinned=True))
    feasibility, checks = window.builtin.feasibility, window.context.docks["checks"].panel()
    click(window, (500, 110))
    wait_until(lambda: feasibility.settled)
    # 5 % over the 500 m from the start, which is at 100 m.
    assert feasibility.range.value == pytest.approx((75, 125), abs=1e-3)
    assert feasibility.reach.value.high[1] == pytest.approx(125, abs=1e-3)
    drag(window, (500, 110), (500, 135), let_go=False)
    wait_until(lambda: not window.context.busy and feasibility.settled)
    wait_until(lambda: "7 %" in window.builtin.verdict.solved.words.detail, 2000)
    assert window.builtin.verdict.solved.words.title.startswith("Infeasible")
    assert window.state.solved is None
    assert "Closest road: NOT compliant" in [
        key.text for key in window.view.layers[-1].keys(window.view.frame())
    ]
    release(window, (500, 135))
    row = next(n for n, row in enumerate(checks.rows) if row.kind == "fix")
    QTest.mouseClick(checks.viewport(), LEFT, pos=checks.visualRect(checks.model().index(row)).center())
    assert wait_solved(window).profile is not None
    assert feasibility.explanation.value is None
    keys(window, "Ctrl+Z")
    assert wait_solved(window).verdict is Verdict.INFEASIBLE


def test_a_fix_for_an_older_design_is_not_applied(window):
    show(window, peaked(135, pinned=True))
    feasibility = window.builtin.feasibility
    wait_until(lambda: feasibility.settled)
    fix = feasibility.explanation.value.fixes[0]
    window.state.edit(newer := peaked(140, pinned=True), "Raise")
    feasibility.apply(fix)
    assert window.state.document is newer


def test_a_task_reports_only_its_newest_job_and_stop_cancels_it(window):
    task, heard = window.context.task("Counting"), []

    def endless(task):
        while not task.cancelled():
            task.progress(0.5, "half")
            time.sleep(0.001)
        return "stale"

    def refuse(task):
        raise InputError("No.")

    task.start(endless, heard.append)
    wait_until(lambda: window.builtin.status.line.text() == "Counting… half")
    task.start(refuse, heard.append, lambda error: heard.append(str(error)))
    wait_solved(window)
    task.start(endless, heard.append)
    keys(window, "Esc")
    assert not task.running
    task.start(lambda task: threading.current_thread() is threading.main_thread(), heard.append)
    wait_solved(window)
    assert heard == ["No.", False]


def test_random_edits_never_leave_a_stale_line(window):
    chance = random.Random(3)
    trigger(window, "PVI table")
    for n in range(120):
        random_edit(window, chance)
        if n % 3 == 0:
            wait_solved(window)
            assert not stale(window)
    assert len(window.state.history.past) > 20


def test_the_band_and_a_pins_range_are_found_again_when_an_unsymmetrical_curve_changes(window, monkeypatch):
    def curve_as_range(document, index, cancel):
        """Stands in for the search, which has a time limit, and shows which curve it was asked about."""
        return astuple(document.design.pvis[index].curve)

    monkeypatch.setattr(reach_question, "pin_range", curve_as_range)
    pvis = (Pvi(0, 100), Pvi(100, 100, UnsymParabola(40, 40), pinned=True), Pvi(1000, 100))
    show(window, Document(profile=Profile(pvis), criteria=Criteria(100, 0.2)))
    feasibility = window.builtin.feasibility
    window.state.select([1])
    wait_until(lambda: feasibility.settled)
    band = feasibility.reach.value
    window.builtin.editor.change("Resize curve", lambda p: pull_curve_end(p, 1, 1, 20))
    wait_until(lambda: not window.context.busy and feasibility.settled)
    assert feasibility.range.value == (40, 60)
    assert feasibility.reach.value is not band
