"""Plans given as PIs, the invented line, and profiles that do not lie where their alignment does."""

import math
import re

import pytest

from roadeditor.formats import read, write
from roadeditor.model import InputError
from tests.formats.samples import LINE, alignment, landxml, opened, points, put, terrain, warned


def by_corners(middle, length=0):
    corners = ("<PI>0 0</PI>", f"<PI>0 500</PI>{middle}", "<PI>500 500</PI>")
    plan = "<AlignPIs>" + "".join(f"<AlignPI>{corner}</AlignPI>" for corner in corners) + "</AlignPIs>"
    return alignment(geometry=plan).replace('length="1"', f'length="{length}"')


@pytest.mark.parametrize(
    "curve",
    [
        '<Curve radius="100"/>',
        '<Curve rot="ccw"><Start>0 400</Start><Center>100 400</Center><End>100 500</End></Curve>',
    ],
)
def test_a_plan_of_pis_with_a_circle(tmp_path, curve):
    result = opened(tmp_path, landxml(by_corners(f"<Curve1>{curve}</Curve1>") + terrain()))
    plan = result.document.plan
    assert plan.end == pytest.approx(800 + 50 * math.pi)
    assert plan.point_at(400 + 25 * math.pi) == pytest.approx(400 + 100j + 100 * (1 - 1j) / math.sqrt(2))
    assert result.document.ground.elevation_at(50) == pytest.approx(10)
    write(tmp_path / "a.xml", result.document, source=result.source)
    assert "CoordGeom" not in (tmp_path / "a.xml").read_text()


def test_a_plan_of_pis_with_spirals_has_the_textbook_tangent(tmp_path):
    spiral = '<Spiral length="60"/>'
    bend = (
        f'<InSpiral>{spiral}</InSpiral><Curve1><Curve radius="300"/></Curve1><OutSpiral>{spiral}</OutSpiral>'
    )
    plan = opened(tmp_path, landxml(by_corners(bend))).document.plan
    shift, setback = 60**2 / (24 * 300), 60 / 2 - 60**3 / (240 * 300**2)
    straight = 500 - (300 + shift + setback)
    lengths = [straight, 60, 150 * math.pi - 60, 60, straight]
    assert [e.length for e in plan.elements] == pytest.approx(lengths, abs=0.001)


@pytest.mark.parametrize(
    "road", [by_corners("", length=957), by_corners('<Curve1><Curve radius="900"/></Curve1>')]
)
def test_pis_that_give_no_plan_are_named_as_the_cause(tmp_path, road):
    with pytest.raises(InputError, match="given as <AlignPIs>"):
        read([put(tmp_path, landxml(road), "a.xml"), put(tmp_path, landxml(terrain()), "t.xml")])


FEATURES, DESCRIPTIONS, PROGRAM = r"<(/?Feature|Property)[^>]*>", r' desc="[^"]*"', r"<Application[^>]*>"


@pytest.mark.parametrize(
    "dropped", [(), (FEATURES, PROGRAM), (FEATURES, DESCRIPTIONS), (DESCRIPTIONS, PROGRAM)]
)
def test_terrain_is_never_sampled_along_the_invented_line(tmp_path, dropped):
    road = opened(tmp_path, "0 10\n50 12 20\n100 11\n").document
    assert "invented straight line" in write(tmp_path / "a.xml", road)[0]
    text = (tmp_path / "a.xml").read_text()
    assert re.search('<Alignment [^>]*desc="Invented straight line', text)
    for pattern in dropped:
        text = re.sub(pattern, "", text)
    saved = put(tmp_path, text, "a.xml")
    assert read(saved).document.plan is None
    with pytest.raises(InputError, match="this road has none"):
        read([saved, put(tmp_path, landxml(terrain()), "t.xml")])


def with_equation(ahead, stations):
    """An alignment from 0 to 100, whose labels count from `ahead` after station 40."""
    pairs = [f"{station} {10 + i}" for i, station in enumerate(stations)]
    design = "".join(f"<PVI>{pair}</PVI>" for pair in pairs)
    ground = f'<ProfSurf name="G"><PntList2D>{" ".join(pairs)}</PntList2D></ProfSurf>'
    profiles = f"{ground}<ProfAlign>{design}</ProfAlign>"
    return landxml(alignment(profiles, f'{LINE}<StaEquation staInternal="40" staAhead="{ahead}"/>'))


@pytest.mark.parametrize(
    ("ahead", "written", "internal", "warning"),
    [
        (1040, (0, 30, 1060, 1100), (0, 30, 60, 100), "read as labels"),
        (0, (0, 30, 20, 60), (0, 30, 60, 100), "read as labels"),
        (30, (0, 20, 50, 90), (0, 20, 50, 90), "as labels they would end"),
        (60, (0, 30, 70, 102), (0, 30, 70, 102), "to 102.00, and its alignment from 0.00 to 100.00"),
        (1040, (0, 30, 60, 100), (0, 30, 60, 100), None),
    ],
)
def test_stations_are_labels_only_if_nothing_else_fits(tmp_path, ahead, written, internal, warning):
    result = opened(tmp_path, with_equation(ahead, written))
    expected = [(station, 10 + i) for i, station in enumerate(internal)]
    assert points(result.document.profile) == points(result.document.ground) == expected
    assert warned(result, warning) if warning else not result.warnings
    write(tmp_path / "a.xml", result.document, source=result.source)
    again = read(tmp_path / "a.xml")
    assert points(again.document.profile) == expected and not warned(again, "read as labels")


def test_a_table_beside_an_alignment_may_be_in_labels(tmp_path):
    road = put(tmp_path, with_equation(1040, (0, 100)), "a.xml")
    result = read([road, put(tmp_path, "Sta,Level\n0,1\n1060,2\n1100,3\n")])
    assert points(result.document.ground) == [(0, 1), (60, 2), (100, 3)] and warned(result, "read as labels")


@pytest.mark.parametrize(
    ("text", "what"), [("500 1\n600 2\n", "ground"), ("500 1\n550 2 9\n600 1\n", "design")]
)
def test_a_table_off_the_alignment_beside_it_is_reported(tmp_path, text, what):
    result = read([put(tmp_path, landxml(alignment()), "a.xml"), put(tmp_path, text)])
    assert warned(result, f"The {what} runs from 500.00 to 600.00, and its alignment from 0.00 to 100.00")


def test_a_curve_longer_than_the_road_is_reported(tmp_path):
    assert warned(
        opened(tmp_path, landxml(alignment()).replace('"20"', '"6000"')), "longer than the road's 100 m"
    )
