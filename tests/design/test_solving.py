from dataclasses import replace

import pytest

from roadeditor.design import accept, changes, check, example, solve_design
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.solving.projection import rooms_by_need
from roadeditor.design.solving.shape import shape_of_start
from roadeditor.formats import ReadOptions, inspect, read
from roadeditor.model import Circle, Control, InputError, LockedStretch, Parabola, UnsymParabola
from roadeditor.model.edits import change_pvi
from tests.design.oracle import faults, road
from tests.design.sight_oracle import least_share


def solved(document):
    solution = solve_design(document)
    assert solution.verdict == "fixable"
    assert check(document, solution.profile).compliant
    return solution.profile


def with_curve(document, index, curve, **more):
    return replace(document, profile=change_pvi(document.profile, index, curve=curve, **more))


def test_a_compliant_design_comes_back_unchanged():
    document = road([(0, 100), (500, 120, 333.3), (1000, 105)])
    solution = solve_design(document)
    assert (solution.verdict, solution.stages) == ("compliant", ())
    assert solution.profile is document.profile


def test_the_example_has_violations_to_mend_and_a_pinned_crossing():
    document = example()
    assert "synthetic" in document.name
    assert document.profile.pinned[1:-1].sum() == 1
    assert faults(document, solved(document)) == []


def test_accepting_makes_the_design_compliant_and_records_the_stages():
    accepted = accept(example(), solve_design(example()))
    assert solve_design(accepted).verdict == "compliant"
    assert accepted.profile.produced_by.startswith("CycP+")


def test_curves_keep_their_length_or_take_the_shortest_or_the_usual_minimum():
    rows = [(0, 100), (500, 120, 300), (1000, 105, 10), (1500, 110), (2000, 117.5), (2500, 125.5)]
    profile = solved(road(rows))
    assert profile.elevations.tolist() == [row[1] for row in rows]
    assert profile.road.lengths.tolist() == pytest.approx([0, 300, 30 * 4, 0.6 * 80, 0, 0])


def test_a_curve_keeps_its_kind():
    document = road([(0, 100), (500, 120), (1000, 105)])
    assert solved(with_curve(document, 1, Circle(1000))).pvis[1].curve.radius == pytest.approx(2600)
    profile = solved(with_curve(document, 1, UnsymParabola(10, 30)))
    assert profile.pvis[1].curve.length_out == pytest.approx(3 * profile.pvis[1].curve.length_in)
    # No longer than sight needs.
    assert least_share(document, profile) == pytest.approx(0.99, abs=0.003)


def test_room_goes_to_the_curve_that_needs_it():
    # The crest needs 182 m beside a tangent of 100 m, which the straight PVI beyond can spare.
    document = road([(0, 100), (500, 120), (600, 117), (1000, 105)], pins=(500, 600))
    assert rooms_by_need(shape_of_start(constraint_arrays(document)))[1] >= 182
    assert [stage.name for stage in solve_design(document).stages] == ["CycP+"]


def test_a_road_that_needs_a_bare_break_is_not_called_infeasible():
    # The crest takes the whole of the short tangent, so the 0.15 % beyond it can have no curve.
    document = road([(0, 100), (500, 120), (591, 117.27), (991, 105.87)], pins=(500, 591))
    document = with_curve(document, 2, Parabola(20))
    assert solved(document).road.lengths.tolist() == pytest.approx([0, 182, 0, 0])


def test_infeasible_comes_with_no_road_and_names_the_exact_solver():
    document = road([(0, 100), (500, 120), (1000, 165)])
    solution = solve_design(document)
    assert (solution.verdict, solution.profile) == ("infeasible", None)
    assert "HiGHS" in solution.stages[-1].name
    with pytest.raises(InputError, match="no solved road"):
        accept(document, solution)


def test_a_proof_that_runs_out_of_effort_is_undecided(monkeypatch):
    monkeypatch.setattr("roadeditor.design.solving.solve.PROOF_EFFORT", -3)
    assert solve_design(road([(0, 100), (500, 120), (1000, 165)])).verdict == "undecided"


def test_a_cancelled_solve_gives_no_verdict():
    solution = solve_design(road([(0, 100), (500, 120), (1000, 165)]), cancel=lambda: True)
    assert (solution.verdict, solution.profile) == ("cancelled", None)


def test_a_locked_curve_keeps_its_length_and_the_grades_give_way():
    document = with_curve(road([(0, 100), (500, 120), (1000, 105)]), 1, Parabola(100), locked=True)
    profile = solved(document)
    assert profile.pvis[1].curve == Parabola(100)
    assert abs(profile.road.grade_changes[1]) <= 1 / 26 + 1e-8


def test_a_locked_circle_keeps_its_length():
    document = with_curve(road([(0, 100), (500, 120), (1000, 105)]), 1, Circle(1500), locked=True)
    assert solved(document).road.lengths[1] == pytest.approx(document.profile.road.lengths[1])


def test_a_crossing_on_a_locked_circle_is_no_conflict():
    document = with_curve(
        road([(0, 100), (500, 125), (1000, 100), (1500, 140), (2000, 100)]), 1, Circle(4000)
    )
    crossing = Control("through", 420, float(document.profile.road.elevation_at(420)))
    document = changes.with_constraints(document, controls=(crossing,), locked=(LockedStretch(100, 710),))
    assert solved(document).pvis[1] == document.profile.pvis[1]


def test_a_neighbours_curve_stays_out_of_a_locked_stretch():
    rows = [(0, 100), (500, 110), (1000, 140), (1500, 110)]
    document = road(rows, locked=(LockedStretch(100, 480),))
    assert faults(document, solved(document)) == []


@pytest.mark.parametrize(("off", "verdict"), [(-0.001, "fixable"), (0.001, "infeasible")])
def test_a_crossing_under_a_pinned_crest_is_met_by_the_curves_length_alone(off, verdict):
    highest = 120 - 0.07 * 182 / 8
    controls = (Control("through", 500, highest + off),)
    assert (
        solve_design(road([(0, 100), (500, 120, 400), (1000, 105)], pins=(500,), controls=controls)).verdict
        == verdict
    )


def test_real_designs_come_back_unchanged_or_compliant_at_any_speed(corpus):
    verdicts = set()
    for path in sorted((corpus / "landxml").glob("*.xml")):
        for alignment in inspect([path]).alignments:
            if len(alignment.profiles) != 1:
                continue
            document = read([path], ReadOptions(alignment=alignment.name)).document
            for speed in (30, 80) if document.units.metric else (25, 50):
                asked = changes.with_criteria(document, speed=speed)
                solution = solve_design(asked)
                verdicts.add(solution.verdict)
                assert (solution.profile == document.profile) == check(asked).compliant, path.name
                assert solution.profile is None or check(asked, solution.profile).compliant, path.name
    assert verdicts == {"compliant", "fixable"}


def test_a_change_in_one_place_leaves_the_rest_of_a_real_design_alone(corpus):
    document = read([corpus / "landxml/openroads_crossgates_staeq.xml"]).document
    document = changes.with_criteria(document, speed=25)
    moved = replace(document, profile=change_pvi(document.profile, 2, elevation=390.0))
    assert solved(moved).pvis[8:] == document.profile.pvis[8:]
