import time
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from roadeditor.design import example, fit_to_ground, solve_design
from roadeditor.formats import read
from roadeditor.gui.convergence.solve_history import SolveHistory
from roadeditor.model import Document
from solver import run
from tests.gui.driving import LEFT, drag, keys, release, show, wait_solved, wait_until


@pytest.fixture
def panel(window):
    return window.context.docks["convergence"].panel()


@pytest.fixture
def comparison(window, panel):
    QTest.mouseClick(panel.compare, LEFT)
    comparison = window.context.docks["compare"].panel()
    wait_until(comparison.isVisible)
    return comparison


@pytest.fixture
def slow_solver(monkeypatch):
    """Every iteration takes 20 ms, so that a solve can be caught under way on any machine."""
    attend = run.Run.attend
    monkeypatch.setattr(run, "_SLICE", 0)
    monkeypatch.setattr(run.Run, "attend", lambda self, stage: (time.sleep(0.02), attend(self, stage)))


def choose_method(window, name):
    box = next(box for box in window.findChildren(QComboBox) if box.findText(name) >= 0)
    box.showPopup()
    view = box.view()
    view.setCurrentIndex(box.model().index(box.findText(name), 0))
    QTest.keyClick(view, Qt.Key.Key_Return)
    assert window.state.document.method == name


def replayed(window):
    overlay = window.view.overlays.get("replay")
    return None if overlay is None else overlay.profile.elevations


def click_stop(window):
    QTest.mouseClick(window.context.actions.button("Stop"), LEFT)


def rows(comparison):
    items = map(comparison.table.topLevelItem, range(comparison.table.topLevelItemCount()))
    return {item.text(0): item for item in items}


def test_the_first_screen_plots_the_solve_with_its_stages_count_and_time(window, panel):
    solution = window.state.solution
    count = sum(stage.iterations for stage in solution.stages)
    (curve,) = panel.chart.curves
    assert panel.isVisible() and curve.iterations.tolist() == list(range(count + 1))
    assert curve.proximity[0] == 1 and curve.proximity[-1] < 1e-4
    assert [name for name, _, _ in panel.chart.stages] == [stage.name for stage in solution.stages]
    assert panel.headline.text().startswith(f"{count} iterations · ") and panel.stages.text() == "CycP+"
    image = panel.chart.grab().toImage()
    pixels = (QColor(image.pixel(x, y)) for x in range(0, image.width(), 2) for y in range(image.height()))
    assert sum(pixel.blue() > pixel.red() + 60 for pixel in pixels) > 50, "no blue curve was drawn"


def test_the_plot_follows_a_drag(window, panel):
    before, pvi = panel.chart.curves[0], window.state.document.profile.pvis[2]
    end = pvi.station, pvi.elevation + 4
    drag(window, (pvi.station, pvi.elevation), end, let_go=False)
    wait_until(lambda: panel.chart.curves and panel.chart.curves[0].proximity[1] != before.proximity[1])
    release(window, end)
    assert (panel.chart.curves[0].proximity[0], wait_solved(window).verdict) == (1, "fixable")


def test_a_compliant_or_missing_design_says_why_nothing_is_plotted(window, panel):
    window.state.accept()
    wait_solved(window)
    assert not panel.chart.curves and "complies" in panel.chart.note and not panel.play.isEnabled()
    show(window, Document())
    assert "no design" in panel.chart.note


def test_stepping_and_scrubbing_show_each_iterate_and_an_edit_ends_the_replay(window, panel):
    iterates = window.state.solution.runs[0].trace.iterates
    QTest.mouseClick(panel.forward, LEFT)
    assert replayed(window) == pytest.approx(window.state.document.profile.elevations)
    QTest.mouseClick(panel.forward, LEFT)
    assert replayed(window) == pytest.approx(iterates[1]) and panel.headline.text().startswith("Iteration 1 ")
    assert panel.chart.marker[0] == 1
    QTest.keyClick(panel.slider, Qt.Key.Key_End)
    assert replayed(window) == pytest.approx(window.state.solved.elevations)
    QTest.mouseClick(panel.slider, LEFT, pos=QPoint(2, panel.slider.height() // 2))
    assert replayed(window) == pytest.approx(iterates[0])
    QTest.mouseClick(panel.end, LEFT)
    assert replayed(window) is None and not window.state.modified
    QTest.mouseClick(panel.back, LEFT)
    assert replayed(window) == pytest.approx(iterates[-2])
    window.state.accept()
    assert replayed(window) is None


def test_a_replay_plays_to_the_end_and_clears_itself(window, panel):
    keys(window, "Ctrl+Shift+R")
    assert replayed(window) is not None
    wait_until(lambda: panel.slider.value() == 1)
    wait_solved(window)
    assert replayed(window) is None


def test_choosing_a_method_replays_its_convergence_until_stop(window, panel):
    choose_method(window, "ParDyk")
    wait_until(lambda: replayed(window) is not None)
    first = replayed(window)
    wait_until(lambda: np.abs(replayed(window) - first).max() > 0.5)
    click_stop(window)
    assert replayed(window) is None and not window.context.busy
    assert window.state.solved is not None, "stopping a replay must not discard the road"


def test_a_slow_solve_is_plotted_as_it_runs_and_stop_ends_it(window, panel, slow_solver):
    seen = []
    window.state.progressed.connect(seen.append)
    choose_method(window, "ParDyk")
    wait_until(lambda: len(seen) >= 4)
    assert np.abs(seen[-1].elevations - seen[0].elevations).max() > 0.1
    assert panel.chart.curves[0].proximity[-1] == seen[-1].proximity < 1
    assert panel.headline.text().endswith("ParDyk…")
    click_stop(window)
    assert not window.context.busy and "Stopped" in panel.chart.note


def test_compare_tabulates_the_chosen_methods_and_a_row_shows_its_road(window, comparison):
    document = window.state.document
    comparison.methods.setCurrentItem(comparison.choices["D-R"])
    QTest.keyClick(comparison.methods, Qt.Key.Key_Space)
    QTest.mouseClick(comparison.run, LEFT)
    wait_solved(window)
    assert list(rows(comparison)) == ["CycP", "CycP+", "ParDyk"] and len(comparison.chart.curves) == 3
    expected, row = solve_design(replace(document, method="ParDyk")), rows(comparison)["ParDyk"]
    distance = np.linalg.norm(expected.profile.elevations - document.profile.elevations)
    texts = [f"{expected.stages[0].iterations:,}", f"{distance:.3f} m", expected.summary]
    assert [row.text(column) for column in (1, 3, 4)] == texts
    QTest.mouseClick(comparison.table.viewport(), LEFT, pos=comparison.table.visualItemRect(row).center())
    assert window.state.solved == expected.profile and window.state.document is document
    comparison.table.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    assert next(iter(rows(comparison))) == "ParDyk"

    choose_method(window, "CycP")
    assert "changed" in comparison.status.text() and not comparison.table.isEnabled()


def test_stop_ends_a_comparison_and_keeps_its_finished_rows(window, comparison, slow_solver):
    QTest.mouseClick(comparison.run, LEFT)
    wait_until(lambda: rows(comparison))
    click_stop(window)
    assert "ParDyk" not in rows(comparison) and comparison.status.text().startswith("Stopped")
    assert comparison.run.text() == "Run"


def test_compare_has_nothing_to_run_on_a_compliant_design(window, comparison):
    window.state.accept()
    assert not comparison.run.isEnabled() and "complies" in comparison.status.text()


@pytest.mark.parametrize("method", ["least-change", "least-earthwork"])
def test_an_exact_method_is_plotted_replayed_and_compared_like_the_others(window, panel, comparison, method):
    choose_method(window, method)
    solution = wait_solved(window)
    assert panel.stages.text().endswith(method) and panel.chart.curves
    panel.slider.setValue(0)
    panel.slider.setValue(panel.slider.maximum())
    assert replayed(window) == pytest.approx(solution.profile.elevations, abs=0.01)
    for name, item in comparison.choices.items():
        item.setCheckState(0, Qt.CheckState.Checked if name == method else Qt.CheckState.Unchecked)
    QTest.mouseClick(comparison.run, LEFT)
    wait_solved(window)
    assert rows(comparison)[method].text(4) == solution.summary


def test_a_solve_history_numbers_its_iterations_straight_through_several_runs():
    solution = solve_design(example(), record=True)
    once, twice = SolveHistory(solution), SolveHistory(replace(solution, runs=2 * solution.runs))
    assert [twice.frame(i).iteration for i in range(len(twice.kept))] == list(range(2 * once.length + 1))
    assert twice.stages[-1][2] == twice.length == 2 * once.length


def test_the_papers_opening_example_on_real_ground(window, panel, corpus):
    document = read([corpus / "tables" / "ground_tczew_starogard.txt"]).document
    criteria = replace(document.criteria, speed=130, max_grade=0.04)
    document = replace(document, criteria=criteria, method="ParDyk")
    solution = show(window, replace(document, profile=fit_to_ground(document)))
    assert solution.verdict == "fixable" and panel.chart.stages[0][0] == "ParDyk"
    assert np.abs(solution.profile.road.grades).max() <= 0.04 + 1e-6
