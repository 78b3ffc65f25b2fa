import cmath
import math

import numpy as np
import pytest
from scipy.special import fresnel

from roadeditor.formats import ChoiceNeeded, inspect, read
from roadeditor.model import Circle, InputError, Units, UnsymParabola
from tests.formats.samples import DESIGN, LINE, alignment, landxml, opened, points, put, terrain, warned


def surf(*lists, name="G", state="existing"):
    parts = "".join(f"<PntList2D>{p}</PntList2D>" for p in lists)
    return f'<ProfSurf name="{name}" state="{state}">{parts}</ProfSurf>'


def plan_of(folder, elements, before=""):
    return opened(
        folder, landxml(before + alignment(geometry=f"<CoordGeom>{elements}</CoordGeom>"))
    ).document.plan


def test_several_point_lists_leave_a_gap_and_cross_sections_are_not_ground(tmp_path):
    sections = (
        "<CrossSects><CrossSect><CrossSectSurf><PntList2D>-5 1 5 1</PntList2D>"
        "</CrossSectSurf></CrossSect></CrossSects>"
    )
    result = opened(tmp_path, landxml(alignment(surf("60 3 100 4", "0 1 40 2"), LINE + sections)))
    assert points(result.document.ground) == [(0, 1), (40, 2), (60, 3), (100, 4)]
    assert result.document.ground.gaps == (1,)
    assert warned(result, "no ground from 40.00 to 60.00")


def test_all_kinds_of_pvi_with_a_repeat_and_a_comment(tmp_path):
    design = (
        '<ProfAlign name="D"><PVI>0 1</PVI><PVI>0 1</PVI><CircCurve length="9" radius="-500">30 2</CircCurve>'
        '<UnsymParaCurve lengthIn="5" lengthOut="7">60 <!-- c -->1</UnsymParaCurve>'
        '<ParaCurve length="0">80 2</ParaCurve><PVI>100 1</PVI></ProfAlign>'
    )
    pvis = opened(tmp_path, landxml(alignment(design))).document.profile.pvis
    assert [pvi.curve for pvi in pvis] == [None, Circle(500), UnsymParabola(5, 7), None, None]


@pytest.mark.parametrize(
    ("unit", "units", "end"),
    [
        ("foot", Units.FOOT, 100),
        ("USSurveyFoot", Units.US_FOOT, 100),
        ("kilometer", Units.METRE, 1e5),
        ("inch", Units.FOOT, 100 / 12),
    ],
)
def test_linear_units(tmp_path, unit, units, end):
    document = opened(tmp_path, landxml(alignment(), unit)).document
    assert (document.units, document.profile.end, document.plan.end) == (
        units,
        pytest.approx(end),
        pytest.approx(end),
    )


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("UTF-8", "utf-8-sig"),
        ("UTF-8", "utf-16"),
        ("UTF-16", "utf-8"),
        ("ISO-8859-1", "latin-1"),
        ("UTF-8", "cp1252"),
        ("UTF-16", "utf-16-be"),
    ],
)
def test_encodings_even_when_wrongly_declared(tmp_path, declared, actual):
    text = "\n" + landxml(alignment(name="Länsiväylä")).replace('"1.0"?', f'"1.0" encoding="{declared}"?')
    assert opened(tmp_path, text.encode(actual)).document.name == "Länsiväylä"


def test_station_equations_that_count_down_or_lack_an_internal_station(tmp_path):
    equations = (
        '<StaEquation staInternal="20" staAhead="500" staIncrement="decreasing"/>'
        '<StaEquation staBack="470" staAhead="0"/>'
    )
    stationing = opened(tmp_path, landxml(alignment(geometry=LINE + equations))).document.stationing
    assert [stationing.displayed(s) for s in (10, 30, 60)] == [10, 490, 10]


def test_points_by_reference_chains_and_irregular_lines(tmp_path):
    named = (
        '<CgPoints><CgPoint name="a">0 0</CgPoint><CgPoint name="b">0 10</CgPoint>'
        '<CgPoint name="c">10 10 3</CgPoint></CgPoints>'
    )
    elements = (
        '<Line><Start pntRef="a"/><End pntRef="b"/></Line><Chain>b c</Chain>'
        '<IrregularLine><Start pntRef="c"/><End>20 20</End>'
        "<PntList2D>10 10 10 20 20 20</PntList2D></IrregularLine>"
    )
    assert plan_of(tmp_path, elements, named).point_at([5, 15, 25, 35]) == pytest.approx(
        [5, 10 + 5j, 15 + 10j, 20 + 15j]
    )


@pytest.mark.parametrize(
    ("attributes", "centre", "turn"),
    [
        ('rot="ccw"', True, 0.5),
        ('rot="cw"', True, -1.5),
        ("", True, 0.5),
        ('length="47.124"', True, -1.5),
        ('rot="ccw" radius="10"', False, 0.5),
    ],
)
def test_arcs_go_the_way_round_that_the_file_says(tmp_path, attributes, centre, turn):
    plan = plan_of(
        tmp_path,
        f"<Curve {attributes}><Start>0 10</Start>{'<Center>0 0</Center>' * centre}<End>10 0</End></Curve>",
    )
    assert plan.end == pytest.approx(10 * math.pi * abs(turn))
    assert plan.point_at(plan.end / 3) == pytest.approx(10 * cmath.exp(1j * math.pi * turn / 3))


def spiral(kind):
    def exact(distance):
        sine, cosine = fresnel(distance / math.sqrt(math.pi * 50 * 40))
        return math.sqrt(math.pi * 50 * 40) * (cosine + 1j * sine)

    attributes = f'length="40" radiusStart="INF" radiusEnd="50" rot="ccw" spiType="{kind}"'
    return (
        exact,
        f"<Spiral {attributes}><Start>0 0</Start><End>{exact(40).imag} {exact(40).real}</End></Spiral>",
    )


def test_a_clothoid_follows_fresnels_integrals(tmp_path):
    exact, element = spiral("clothoid")
    at = np.linspace(0, 40, 9)
    assert plan_of(tmp_path, element).point_at(at) == pytest.approx(exact(at), abs=1e-9)


def test_an_unsupported_spiral_is_named_and_gets_no_ground(tmp_path):
    geometry = f"<CoordGeom><Line><Start>0 -5</Start><End>0 0</End></Line>{spiral('bloss')[1]}</CoordGeom>"
    result = opened(tmp_path, landxml(alignment(geometry=geometry) + terrain()))
    assert warned(result, "'bloss'")
    assert result.document.ground.end == pytest.approx(5)


@pytest.mark.parametrize("faces", ["<F>1 2 3</F><F>4 3 1</F>", "<F>1 2 3 4</F>"])
def test_ground_has_a_point_at_each_edge_crossed_and_no_other(tmp_path, faces):
    ridge = terrain(height=lambda north, east: 12 if (north < 0) == (east < 0) else 0, faces=faces)
    ground = opened(tmp_path, landxml(alignment() + ridge)).document.ground
    assert np.array(points(ground)) == pytest.approx(np.array([(0, 7), (50, 12), (100, 7)]), abs=1e-6)


def test_an_invisible_face_is_a_hole(tmp_path):
    ground = opened(
        tmp_path, landxml(alignment() + terrain(faces='<F i="1">1 2 3</F><F>1 3 4</F>'))
    ).document.ground
    assert (ground.start, ground.end) == pytest.approx((0, 50))


def test_a_centreline_along_an_edge_has_unbroken_ground(tmp_path):
    diagonal = "<CoordGeom><Line><Start>-50 -10</Start><End>50 110</End></Line></CoordGeom>"
    ground = opened(tmp_path, landxml(alignment(geometry=diagonal) + terrain())).document.ground
    assert np.array(points(ground)) == pytest.approx(np.array([(0, 4), (math.hypot(100, 120), 16)]))


def test_the_two_banks_of_a_river_join_with_a_gap_between(tmp_path):
    text = landxml(alignment() + terrain("West", (-10, 40)) + terrain("East", (60, 110)))
    for surfaces in [(), ("East", "west")]:
        ground = opened(tmp_path, text, surfaces=surfaces).document.ground
        assert ground.elevation_at([20, 50, 80]) == pytest.approx([7, np.nan, 13], nan_ok=True)


def test_overlapping_surfaces_are_a_choice_and_the_first_named_wins(tmp_path):
    both = terrain("EG") + terrain("FG", (40, 60), lambda north, east: 0)
    undecided = opened(tmp_path, landxml(alignment() + both))
    assert (undecided.document.ground, undecided.ground_undecided) == (None, True)
    paths = [put(tmp_path, landxml(alignment()), "road.xml"), put(tmp_path, landxml(both), "terrain.xml")]
    with pytest.raises(ChoiceNeeded, match="--surface"):
        read(paths)
    ground = opened(tmp_path, landxml(alignment() + both), surfaces=("FG", "EG")).document.ground
    assert ground.elevation_at([39, 41, 59, 61]) == pytest.approx([8.9, 0, 0, 11.1])


def test_several_ground_profiles_are_a_choice_unless_one_alone_exists(tmp_path):
    text = landxml(alignment(surf("0 1 9 1", name="EG") + surf("0 2 9 2", name="Rock")))
    with pytest.raises(ChoiceNeeded, match="Rock"):
        opened(tmp_path, text)
    assert opened(tmp_path, text, surfaces=("Rock",)).document.ground.elevations[0] == 2
    assert (
        opened(tmp_path, text.replace('"EG" state="existing"', '"FG" state="proposed"')).document.ground.name
        == "Rock"
    )


def test_a_surface_larger_than_one_batch_of_the_parser_is_read_whole(tmp_path):
    count = 6000
    nodes = "".join(f'<P id="p{i}">{i % 2 * 2 - 1} {i // 2 / 25} {i // 2 % 7}</P>' for i in range(count))
    faces = "".join(f"<F>p{i} p{i + 1} p{i + 2}</F>" for i in range(count - 2))
    strip = f'<Surface name="S"><Definition><Pnts>{nodes}</Pnts><Faces>{faces}</Faces></Definition></Surface>'
    result = opened(tmp_path, landxml(f"<Surfaces>{strip}</Surfaces>" + alignment()))
    assert result.contents.surfaces[0].faces == count - 2
    assert result.document.ground.elevation_at(np.arange(2500) / 25) == pytest.approx(
        np.arange(2500) % 7, abs=1e-3
    )


def test_alignments_with_one_name_can_be_told_apart(tmp_path):
    text = landxml(alignment() + alignment(DESIGN.replace("50 12", "50 13"), name=" A "))
    assert [a.name for a in inspect([put(tmp_path, text)]).alignments] == ["A", "A (2)"]
    assert opened(tmp_path, text, alignment="A (2)").document.profile.elevations[1] == 13


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (landxml(alignment())[:-40], "cut off.*line 4"),
        ("<?xml version='1.0'?><svg/>", "not LandXML"),
        ('<!DOCTYPE LandXML [<!ENTITY a "b">]><LandXML name="&a;"/>', "entities"),
        (landxml("<a>" * 256 + "</a>" * 256), "limit of 256"),
        (landxml("<a>" * 9000 + "</a>" * 9000), "limit of 256"),
        (landxml(alignment(DESIGN.replace("50 12", "50 NaN"))), "Line 4, <ParaCurve>"),
        (landxml(alignment(DESIGN.replace("50 12", "150 12"))), "out of order"),
        (landxml(alignment(DESIGN.replace('"20"', '"-20"'))), "length of -20"),
        (landxml(alignment(surf("0 1 5 INF 9 2"))), "point 2: the elevation is inf"),
        (landxml(alignment(surf("0 100 5 9 101 12 102"))), "do not pair up"),
        (landxml(alignment(surf("0 1,5 5 2,5"))), "'1,5', is not a number"),
        (landxml(alignment("")), "no design profile and no ground"),
        (landxml(terrain()), "no alignment"),
        (landxml(alignment(), "furlong"), "furlong"),
    ],
    ids=lambda value: value[:20] if len(value) < 40 else "",
)
def test_bad_files_are_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, text)


@pytest.mark.parametrize("marker", ["-9999", "-999", "-1e20"])
def test_a_no_data_elevation_is_a_gap_or_a_hole(tmp_path, marker):
    result = opened(tmp_path, landxml(alignment(surf(f"0 1 20 2 40 {marker} 60 3 100 4"))))
    ground = result.document.ground
    assert (points(ground), ground.gaps) == ([(0, 1), (20, 2), (60, 3), (100, 4)], (1,))
    assert warned(result, "point 3")
    surface = terrain(height=lambda north, east: marker if north > 0 > east else 5)
    result = opened(tmp_path, landxml(alignment() + surface))
    assert np.array(points(result.document.ground)) == pytest.approx(np.array([(50, 5), (100, 5)]))
    assert warned(result, "no data")


def test_ground_profiles_of_one_name_that_follow_one_another_are_one_ground(tmp_path):
    ground = opened(tmp_path, landxml(alignment(surf("0 1 40 2") + surf("60 3 100 4")))).document.ground
    assert (points(ground), ground.gaps) == ([(0, 1), (40, 2), (60, 3), (100, 4)], (1,))
    with pytest.raises(ChoiceNeeded):
        opened(tmp_path, landxml(alignment(surf("0 1 90 2") + surf("60 3 100 4"))))


def test_a_ground_written_as_a_design_can_be_named_as_the_ground(tmp_path):
    existing = '<ProfAlign name="EG"><PVI>0 1</PVI><PVI>30 2</PVI><PVI>100 1</PVI></ProfAlign>'
    result = opened(tmp_path, landxml(alignment(existing + DESIGN)), surfaces=("EG",))
    assert (points(result.document.ground), result.document.profile.name) == (
        [(0, 1), (30, 2), (100, 1)],
        "D",
    )
    assert read([tmp_path / "file.csv"], result.choice).document.ground == result.document.ground


def test_of_two_surfaces_the_one_not_marked_proposed_is_the_ground(tmp_path):
    proposed = terrain("Road", height=lambda *_: 50).replace('"Road"', '"Road" state="proposed"')
    result = opened(tmp_path, landxml(alignment() + proposed + terrain()))
    assert result.document.ground.elevation_at(20) == pytest.approx(7)
    assert warned(result, "surface 'T'.")


def test_a_design_opens_without_its_damaged_ground_if_asked(tmp_path):
    text = landxml(alignment(surf("0 1 100 2 30 3 110 4") + DESIGN))
    with pytest.raises(InputError, match=r"point 3.*--surface none"):
        opened(tmp_path, text)
    document = opened(tmp_path, text, surfaces=("none",)).document
    assert (document.ground, document.profile.name) == (None, "D")


def test_the_first_element_gives_the_start_station_if_the_alignment_does_not(tmp_path):
    road = alignment().replace(' staStart="0"', "").replace("<Line>", '<Line staStart="50">')
    assert opened(tmp_path, landxml(road + terrain()) + "\x1a").document.ground.elevation_at(
        70
    ) == pytest.approx(7)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (alignment(DESIGN + "<ProfSurf><PntList3D>0 0 1 0 9 2</PntList3D></ProfSurf>"), "no <PntList2D>"),
        (alignment(surf("0 1 9 2"), LINE + DESIGN), "<ProfAlign> is not in the <Profile>"),
        (alignment(surf("0 1 9 2", state="proposed")), "marks it as proposed"),
        (alignment().replace('staStart="0"', 'staStart="0+050"') + terrain(), "staStart"),
        (
            alignment(DESIGN.replace("ParaCurve", "CircCurve").replace("length", 'radius="3.3" length')),
            "radius",
        ),
    ],
)
def test_what_is_left_unread_or_in_doubt_is_reported(tmp_path, body, words):
    assert warned(opened(tmp_path, landxml(body)), words)
