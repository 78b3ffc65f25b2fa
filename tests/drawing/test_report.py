from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from roadeditor.drawing.report import lay_out_report
from roadeditor.model import (
    Constraints,
    Criteria,
    DepthBand,
    Document,
    Ground,
    HeldGrade,
    Parabola,
    Profile,
    Pvi,
)
from roadeditor.model.standard import shipped
from tests.drawing.roads import ROADS, clashes, fhwa, too_steep, with_gaps, words
from tests.own_settings import own_settings


def rows(document):
    found = defaultdict(list)
    for number, page in enumerate(lay_out_report(document, "Title")):
        for text in page.texts:
            found[number, round(text.y, 3)].append(text.text)
    return list(found.values())


@pytest.mark.parametrize("road", [name for name in ROADS if name != "ground alone"])
def test_text_neither_overlaps_nor_leaves_the_page(road):
    document = ROADS[road]()
    for page in lay_out_report(document, document.name):
        assert clashes(page) == []
        corners = np.vstack([text.corners() for text in page.texts])
        assert np.all((corners > 5) & (corners < (page.width - 5, page.height - 5)))


def test_each_grade_and_curve_has_its_required_and_actual_value():
    found = rows(fhwa())
    assert ["1 to 2", "0+00.00", "20+00.00", "2000.00", "+1.750", "6.000", "none", "OK"] in found
    # At 50 mph a crest needs K 84, and so 2.75 × 84 = 231 ft.
    assert ["2", "20+00.00", "135.000", "Crest", "-2.750", "231.00", "1600.00", "84", "581.8", "OK"] in found
    assert ["2", "12+00.00", "121.000", "28+00.00", "127.000", "22+18.18", "129.909", "High point"] in found


def test_only_the_faulty_rows_fail_and_every_page_says_so():
    assert [row[0] for row in rows(too_steep()) if row[-1].startswith("FAILS")] == ["3 to 4", "4 to 5"]
    assert all(
        "DOES NOT COMPLY: 2 violations" in words([page]) for page in lay_out_report(too_steep(), "Title")
    )


def test_sharp_overlapping_and_missing_curves_fail():
    points = [
        (0, 0, 0),
        (200, 1, 250),
        (400, 0, 250),
        (800, 4, 10),
        (1000, 0, 0),
        (1200, 0, 100),
        (1400, 0, 0),
    ]
    profile = Profile(tuple(Pvi(s, z, Parabola(length) if length else None) for s, z, length in points))
    failed = [
        row[0]
        for row in rows(Document(profile=profile, criteria=Criteria(80)))
        if row[-1].startswith("FAILS")
    ]
    assert failed == ["2", "3", "4", "5"]


def test_quantities_are_those_of_a_prism():
    # 1 m of fill, 10 m wide with slopes of 2, has an area of 12 m².
    road = Document(ground=Ground([0, 100], [0, 0]), profile=Profile((Pvi(0, 1), Pvi(100, 1))))
    assert ["0 m³", "1,200 m³", "1,200 m³", "1,200"] in rows(road)
    assert any("has no ground, and is left out: 0+000 to" in row[0] for row in rows(with_gaps()))


def test_the_method_and_stages_come_from_the_profile():
    stages = "ParDyk 40 iterations, then exact QP"
    road = replace(fhwa(), profile=replace(fhwa().profile, produced_by=stages))
    assert ["Method and stages", stages] in rows(road)


def test_a_setting_registered_at_run_time_is_reported():
    with own_settings() as (kink, cap):
        found = rows(cap.with_values(kink.with_value(fhwa(), 0.015), 100, 200, level=104))
    assert ["Largest kink", "Whole road", "1.5 %"] in found
    assert ["Cap", "1+00.00 to 2+00.00", "Level 104 ft"] in found


def test_grades_depths_and_lengths_are_reported_beside_what_the_road_has():
    # Grades of +2, -2 and +2 % over level ground. The crest tops out at 106 - 4 × 100 / 800.
    pvis = (Pvi(0, 100), Pvi(300, 106, Parabola(100)), Pvi(600, 100, Parabola(200)), Pvi(900, 106))
    held = Constraints(
        min_tangent=40, grades=(HeldGrade(100, 300, 0.02),), depths=(DepthBand(100, 400, -0.05),)
    )
    criteria = Criteria(60, standard=shipped("japan"))
    found = rows(
        Document(
            ground=Ground([0, 900], [100, 100]), profile=Profile(pvis), criteria=criteria, constraints=held
        )
    )
    assert ["Held grade", "0+100.00 to 0+300.00", "2 %", "0.000 % to +2.000 %"] in found
    assert ["Depth range", "0+100.00 to 0+400.00", "Lowest -0.05 m", "2.000 to 5.500 m"] in found
    assert ["Least curve length", "Whole road", "50 m (Japan)", "100.00 m"] in found
    assert ["Least tangent", "Whole road", "40 m", "150.00 m"] in found
    assert ["Maximum grade", "5 %", "Japan"] in found
    assert ["Height of the lamp", "0.6 m", "Default: AASHTO's"] in found
    assert any("Road Structure Ordinance. The values are a transcription" in row[0] for row in found)
