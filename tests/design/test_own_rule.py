"""A rule of the test's own, to show that one declaration and one class are all that a linear rule needs."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design import check, explain, solve_design
from roadeditor.design.optimise import optimise
from roadeditor.design.proof.reach import reach_band
from roadeditor.design.rules.registry import RULES
from roadeditor.design.rules.rows import ConstraintId, LinearRows
from roadeditor.design.rules.rule import Easing, Finding, LinearRule, change_setting
from roadeditor.formats import read, write
from roadeditor.model import Ground
from roadeditor.model.fields import Unit
from roadeditor.model.settings import Setting, register, unregister
from roadeditor.model.wording import percent
from tests.design.oracle import road

MAX_TURN = Setting("max_turn", "Largest turn", Unit.PERCENT, "The largest grade change at a PVI", 0, 100)
LONGEST = Setting("longest_curve", "Longest curve", Unit.LENGTH, "No curve is longer", 0, 10_000)


class MaxTurn(LinearRule):
    kind, general = "max_turn", True

    def numbers(self, document):
        return () if MAX_TURN.value(document) is None else (0,)

    def rows(self, case, number):
        most, behind = MAX_TURN.value(case.document), np.arange(len(case.profile.pvis) - 2)
        return LinearRows.of(ConstraintId(self.kind), behind, -most, most, grades=(-1, 1))

    def finding(self, case, number, span, value, limit):
        return Finding(self.kind, *span, 100 * value, 100 * limit, f"The road turns by {percent(value)}.")

    def name(self, document, number, arrays, pvis):
        return f"the largest turn of {percent(MAX_TURN.value(document))}"

    def easing(self, document, number, spans):
        def plan(steps):
            most = MAX_TURN.value(document) + steps / 1000
            return [change_setting(MAX_TURN, most, f"allow a turn of {percent(most)}")]

        return Easing(plan, 200, 16)


class LongestCurve(LinearRule):
    kind = "longest_curve"

    def numbers(self, document):
        return () if LONGEST.value(document) is None else (0,)

    def rows(self, case, number):
        pvis = np.arange(1, len(case.profile.pvis) - 1)
        return LinearRows.of(
            ConstraintId(self.kind), pvis, upper=LONGEST.value(case.document), lengths=(1, 0)
        )

    def finding(self, case, number, span, value, limit):
        return Finding(self.kind, *span, value, limit, "The curve is too long.")


@pytest.fixture(autouse=True)
def registered():
    own = [MaxTurn(), LongestCurve()]
    RULES.extend(own)
    settings = [register(MAX_TURN), register(LONGEST)]
    yield
    del RULES[-len(own) :]
    for setting in settings:
        unregister(setting)


def hill(pins=()):
    """Up at 4 % and down at 3 %, on ground of the same shape, where a turn may be at most 5 %."""
    document = road([(0, 100), (500, 120, 300), (1000, 105)], pins=pins)
    return MAX_TURN.with_value(replace(document, ground=Ground([0, 500, 1000], [100, 120, 105])), 0.05)


def largest_turn(profile):
    return np.abs(np.diff(np.diff(profile.elevations) / np.diff(profile.stations))).max()


def test_it_is_checked():
    (finding,) = check(hill()).violations
    assert (finding.rule, finding.value, finding.limit) == ("max_turn", pytest.approx(-7), pytest.approx(-5))


@pytest.mark.parametrize("method", ["CycP+", "ParDyk", "least-change", "least-earthwork"])
def test_it_is_solved(method):
    assert largest_turn(solve_design(replace(hill(), method=method)).profile) <= 0.05 + 1e-6


def test_it_bounds_the_reach_band():
    assert reach_band(hill()).high[1] == pytest.approx(102.5 + 0.05 * 250, abs=1e-3)


def test_it_is_optimised():
    assert largest_turn(optimise(MAX_TURN.with_value(hill(), None), pvis=3).solution.profile) > 0.06
    result = optimise(hill(), pvis=3)
    assert 0.045 < largest_turn(result.solution.profile) <= 0.05 + 1e-6


def test_it_is_named_in_a_conflict_and_fixed():
    explanation = explain(hill(pins=(500,)))
    (conflict,) = explanation.conflicts
    assert (
        conflict.message == "The pins at 0+000, 0+500 and 1+000 cannot be met with the largest turn of 5 %."
    )
    (fix,) = (fix for fix in explanation.fixes if fix.arguments[0] == "--max-turn")
    assert (fix.message, float(fix.arguments[1])) == ("Allow a turn of 7 %.", pytest.approx(7))
    assert check(fix.document).compliant


def test_it_is_saved_and_reopened(tmp_path):
    write(tmp_path / "road.xml", hill())
    assert [finding.rule for finding in check(read([tmp_path / "road.xml"]).document).violations] == [
        "max_turn"
    ]


@pytest.mark.parametrize("method", ["CycP+", "least-change"])
def test_a_rule_on_curve_lengths_is_met_too(method):
    document = LONGEST.with_value(replace(MAX_TURN.with_value(hill(), None), method=method), 130.0)
    profile = solve_design(document).profile
    # A crest of 130 m turns by 5 % at 80 km/h.
    assert profile.road.lengths[1] <= 130 + 1e-6
    assert largest_turn(profile) <= 0.05 + 1e-6
    pinned = LONGEST.with_value(MAX_TURN.with_value(hill(pins=(500,)), None), 130.0)
    assert solve_design(pinned).verdict == "infeasible"
