"""What real producers do, each trait in a small synthetic file."""

import cmath
import math

import numpy as np
import pytest

from roadeditor.formats import ChoiceNeeded, inspect, read
from roadeditor.model import InputError, Parabola, Units, UnsymParabola
from roadeditor.model.stationing import StationEquation
from tests.formats.ifc import synthetic as made
from tests.formats.ifc.synthetic import CREST, doubts, opened, referent, road

TANGENT, PARABOLA, CIRCLE = "CONSTANTGRADIENT", "PARABOLICARC", "CIRCULARARC"


def pvis(result):
    return [(round(p.station, 6), round(p.elevation, 6), p.curve) for p in result.document.profile.pvis]


def crest(start=0.0):
    return [(start, 100, None), (start + 500, 110, Parabola(200)), (start + 1000, 100, None)]


def shifted(segments, by):
    return [(distance + by, *rest) for distance, *rest in segments]


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "schema", ["IFC4X3", "IFC4X3_RC1", "IFC4X3_RC4", "ifc4x3_add1", "IFC4X3_TC1", "IFC4X4_a1b2c3"]
)
def test_the_entities_decide_and_not_the_schemas_name(tmp_path, schema):
    result = opened(tmp_path, road(schema=schema))
    assert (pvis(result), result.warnings, result.source) == (crest(), (), None)


def old_road(convex="T", schema="IFC4X1"):
    """A line, a clothoid and an arc to the right; then a crest parabola and a sag circle."""
    s = (np.arange(100_000) + 0.5) / 1000
    joint = 400 + 100 * np.exp(-1j * s**2 / (2 * 500 * 100)).mean()
    sag = 4000 * (math.sin(math.atan(0.03)) + math.sin(math.atan(0.02)))
    after = 106 + 4000 * (math.cos(math.atan(0.02)) - math.cos(math.atan(0.03)))
    return made.step(
        "#10=IFCALIGNMENT('id',$,'Old',$,$,$,$,#11,$);#11=IFCALIGNMENTCURVE(#20,#40,$);",
        "#20=IFCALIGNMENT2DHORIZONTAL(2000.,(#21,#22,#23));",
        *(f"#2{i}=IFCALIGNMENT2DHORIZONTALSEGMENT($,$,$,#3{i});" for i in (1, 2, 3)),
        "#31=IFCLINESEGMENT2D(#35,0.,400.);#35=IFCCARTESIANPOINT((0.,0.));",
        "#32=IFCTRANSITIONCURVESEGMENT2D(#36,0.,100.,$,500.,.F.,.F.,.CLOTHOIDCURVE.);",
        "#36=IFCCARTESIANPOINT((400.,0.));",
        f"#33=IFCCIRCULARARCSEGMENT2D(#37,-0.1,500.,500.,.F.);#37=IFCCARTESIANPOINT(({joint.real},{joint.imag}));",
        "#40=IFCALIGNMENT2DVERTICAL((#41,#42,#43,#44,#45));",
        "#41=IFCALIGNMENT2DVERSEGLINE($,$,$,0.,400.,100.,0.02);",
        f"#42=IFCALIGNMENT2DVERSEGPARABOLICARC($,$,$,400.,200.,108.,0.02,5000.,.{convex}.);",
        "#43=IFCALIGNMENT2DVERSEGLINE($,$,$,600.,100.,108.,-0.02);",
        f"#44=IFCALIGNMENT2DVERSEGCIRCULARARC($,$,$,700.,{sag},106.,-0.02,4000.,.F.);",
        f"#45=IFCALIGNMENT2DVERSEGLINE($,$,$,{700 + sag},50.,{after},0.03);",
        schema=schema,
        angle="#3=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);",
    ), joint - 500j * cmath.exp(-0.1j) * (1 - cmath.exp(-1j))


@pytest.mark.parametrize(("convex", "schema"), [("T", "IFC4X1"), ("F", "IFC4X1"), ("T", "IFC4X3_RC1")])
def test_ifc_4x1_has_radii_and_no_end_grades(tmp_path, convex, schema):
    text, end = old_road(convex, schema)
    result = opened(tmp_path, text)
    profile, plan = result.document.profile, result.document.plan
    assert result.warnings == ()
    assert pvis(result)[:2] == crest(2000)[:2]
    assert profile.road.radii[2] == pytest.approx(4000)
    assert profile.road.grades == pytest.approx([0.02, -0.02, 0.03])
    assert complex(plan.point_at(3000)) == pytest.approx(end, abs=1e-6)


@pytest.mark.parametrize(
    ("unit", "units", "scale"),
    [
        (made.converted(2, "LENGTHUNIT", "FEET", 0.3048, "METRE"), Units.FOOT, 1),
        (made.converted(2, "LENGTHUNIT", "foot", 0.304800609601219, "METRE"), Units.US_FOOT, 1),
        (made.converted(2, "LENGTHUNIT", "US SURVEY FOOT", 0.3048006, "METRE"), Units.US_FOOT, 1),
        (made.converted(2, "LENGTHUNIT", "inch", 0.0254, "METRE"), Units.FOOT, 1 / 12),
        ("#2=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);", Units.METRE, 0.001),
        (made.METRES + made.converted(9, "LENGTHUNIT", "foot", 0.3048, "METRE"), Units.METRE, 1),
    ],
)
def test_the_unit_is_the_factor_that_the_project_assigns(tmp_path, unit, units, scale):
    marks = referent(50, 0.0, Station=600.0), referent(70, 300.0, Station=1200.0, IncomingStation=900.0)
    document = opened(tmp_path, road(*marks, length=unit)).document
    assert document.units is units
    assert document.profile.stations == pytest.approx(np.array([600, 1100, 1600]) * scale)
    assert document.profile.road.elevation_at(1100 * scale) == pytest.approx(109 * scale)
    assert complex(document.plan.point_at(1600 * scale)) == pytest.approx(1000 * scale)
    assert document.stationing.displayed(1000 * scale) == pytest.approx(1300 * scale)


@pytest.mark.parametrize(("declared", "written"), [(180, 180), (200, 200), (200, math.pi), (math.pi, 180)])
def test_the_unit_of_angle_is_the_one_that_reaches_the_next_point(tmp_path, declared, written):
    plan = [(0.0, 0.0, written / 2, 0, 0, 400.0, "LINE"), (0.0, 400.0, written, 0, 0, 600.0, "LINE")]
    unit = made.converted(3, "PLANEANGLEUNIT", "any", round(math.pi / declared, 6), "RADIAN")
    result = opened(tmp_path, road(plan=plan, angle=unit))
    assert complex(result.document.plan.point_at(1000)) == pytest.approx(-600 + 400j, abs=1e-6)
    assert warned(result, "directions were read as") == (declared != written)


def test_a_loop_ramp_keeps_its_shape(tmp_path):
    plan = opened(tmp_path, road(plan=[(0.0, 0.0, 0.0, 100.0, 100.0, 200 * math.pi, CIRCLE)])).document.plan
    assert plan.point_at(np.arange(5) * 50 * math.pi) == pytest.approx(
        [0, 100 + 100j, 200j, -100 + 100j, 0], abs=1e-6
    )


def test_a_broken_plan_is_a_warning_and_another_spiral_has_no_ground(tmp_path):
    plan = [(0.0, 0.0, 0.0, 0, 0, 300.0, "LINE"), (302.0, 0.0, 0.0, 0.0, 9000.0, 100.0, "BLOSSCURVE")]
    result = opened(tmp_path, road(made.tin(kind=".TERRAIN."), plan=plan))
    assert warned(result, "ends 2.000 from") and warned(result, "'BLOSSCURVE' is unsupported")
    assert result.document.ground.end == pytest.approx(300)


@pytest.mark.parametrize("radius", [5000.0, -5000.0, 0.0, "$", 123.0])
@pytest.mark.parametrize("kind", [PARABOLA, CIRCLE])
def test_a_curve_is_its_length_and_two_grades_whatever_its_radius(tmp_path, radius, kind):
    result = opened(
        tmp_path, road(profile=[CREST[0], (400.0, 200.0, 108.0, 0.02, -0.02, radius, kind), CREST[2]])
    )
    line = result.document.profile.road
    assert (line.curve_starts[1], line.curve_ends[1], result.warnings) == (
        pytest.approx(400),
        pytest.approx(600),
        (),
    )
    assert line.radii[1] == pytest.approx(100 / math.sin(math.atan(0.02)) * (kind == CIRCLE))


@pytest.mark.parametrize("length", [0.0, 1e-6])
def test_the_closing_segment_is_dropped_wherever_it_claims_to_be(tmp_path, length):
    result = opened(tmp_path, road(profile=[*CREST, (0.0, length, 0.0, 0.0, 0.0, "$", TANGENT)]))
    assert (pvis(result), result.warnings) == (crest(), ())


def test_a_grade_may_break_at_the_end_of_a_curve(tmp_path):
    result = opened(tmp_path, road(profile=[*CREST[:2], (600.0, 400.0, 108.0, 0.01, 0.01, "$", TANGENT)]))
    assert (pvis(result), result.warnings) == ([*crest()[:2], (600, 108, None), (1000, 112, None)], ())


def test_two_parabolas_are_one_curve_only_if_their_tangents_meet_at_the_joint(tmp_path):
    def curves(middle):
        second = (100.0, 300.0, 100 + 50 * (0.04 + middle), middle, -0.04, "$", PARABOLA)
        result = opened(tmp_path, road(profile=[(0.0, 100.0, 100.0, 0.04, middle, "$", PARABOLA), second]))
        return [curve for _, _, curve in pvis(result) if curve]

    assert curves(-0.02) == [UnsymParabola(100, 300)]
    assert curves(0.01) == [Parabola(100), Parabola(300)]


@pytest.mark.parametrize(("step", "words"), [(1e-4, None), (0.004, "step of 0.0040 m")])
def test_a_small_step_is_the_files_own_inconsistency(tmp_path, step, words):
    result = opened(
        tmp_path, road(profile=[*CREST[:2], (600.0, 400.0, 108 + step, -0.02, -0.02, "$", TANGENT)])
    )
    assert result.document.profile.road.elevation_at([500, 800]) == pytest.approx([109, 104 + step], abs=step)
    assert len(result.document.profile.pvis) == 3
    assert warned(result, words) if words else not result.warnings


def test_a_missing_stretch_is_bridged_with_a_warning(tmp_path):
    result = opened(tmp_path, road(profile=[CREST[0], CREST[2]]))
    assert pvis(result) == [(0, 100, None), (400, 108, None), (600, 108, None), (1000, 100, None)]
    assert warned(result, "gap of 200.0000 m")


@pytest.mark.parametrize(
    ("segment", "words"),
    [
        ((600.0, 400.0, 113.0, -0.02, -0.02, "$", TANGENT), "steps by 5.000 m at station 600.000"),
        ((600.0, 400.0, 108.0, -0.02, 0.01, 900.0, "CLOTHOID"), "type CLOTHOID cannot be held"),
        ((600.0, -400.0, 108.0, -0.02, -0.02, "$", TANGENT), "cannot be negative"),
        ((600.0, 400.0, "$", -0.02, -0.02, "$", TANGENT), "StartHeight must be a number"),
    ],
)
def test_what_is_no_road_is_refused_by_name_and_line(tmp_path, segment, words):
    with pytest.raises(InputError, match=rf"synthetic0.ifc: Line \d+, #2017 .*{words}"):
        opened(tmp_path, road(profile=[*CREST[:2], segment]))


@pytest.mark.parametrize(
    ("start", "first", "station", "words"),
    [
        (5000.0, 0.0, 5000, None),
        (5000.0, -30.0, 4970, None),
        (5000.0, 25.0, 5025, None),
        (5000.0, 5000.0, 5000, "gives stations"),
        (5000.0, 5040.0, 5040, "gives stations"),
        (100.0, 100.0, 100, "gives stations"),
        (-153.1, -153.1, -153.1, "gives stations"),
        (100.0, 60.0, 160, "would also fit"),
    ],
)
def test_distances_are_stations_only_if_they_miss_the_plan(tmp_path, start, first, station, words):
    result = opened(tmp_path, road(referent(50, 0.0, Station=start), profile=shifted(CREST, first)))
    assert (result.document.profile.start, result.document.plan.start) == pytest.approx((station, start))
    assert warned(result, words) if words else not doubts(result)


@pytest.mark.parametrize(
    "text",
    [
        road(referent(50, 200.0, "REFERENCEMARKER", Station=46.9), referent(70, 0.0, Station=-153.1)),
        road(referent(50, 200.0, Station=46.9)),
        road(referent(50, None, Station=-153.1)),
        road(referent(50, 0.0, parent=1000, Station=-153.1), start="0."),
        road(referent(50, -153.1, Station=-153.1), profile=shifted(CREST, -153.1)),
        road(start="-153.1"),
        road(made.properties(50, 10, "Properties", StartingStation=-153.1)),
    ],
)
def test_the_start_station_is_found_wherever_it_is(tmp_path, text):
    result = opened(tmp_path, text)
    assert pvis(result) == crest(-153.1)
    assert (result.document.plan.start, result.document.stationing.equations) == (pytest.approx(-153.1), ())


@pytest.mark.parametrize(("distance", "parent"), [(300.0, 10), (None, 10), (300.0, None), (None, None)])
def test_an_equation_is_a_referent_with_an_incoming_station(tmp_path, distance, parent):
    equation = referent(70, distance, "REFERENCEMARKER", parent, Station=2000.0, IncomingStation=1300.0)
    result = opened(tmp_path, road(equation, referent(50, 0.0, Station=1000.0)))
    assert pvis(result) == crest(1000)
    assert result.document.stationing.equations == (StationEquation(1300, 2000),)
    assert warned(result, "attached to nothing") == (parent is None)


def test_an_equation_in_a_property_set_of_nothing_is_found(tmp_path):
    result = opened(tmp_path, road(made.properties(50, None, Station=0.0, IncomingStation=700.0)))
    assert result.document.stationing.equations == (StationEquation(700, 0),)


def test_a_label_that_does_not_fit_is_no_equation(tmp_path):
    result = opened(tmp_path, road(referent(50, 0.0, Station=0.0), referent(70, 300.0, Station=900.0)))
    assert result.document.stationing.equations == ()
    assert warned(result, "does not follow from its distance")


def test_stations_may_fall(tmp_path):
    marks = referent(50, 0.0, Station=3000.0, HasIncreasingStation=False), referent(70, 100.0, Station=2900.0)
    result = opened(tmp_path, road(*marks))
    assert (result.document.stationing.label(result.document.profile.end), result.warnings) == (
        "2+000.00",
        (),
    )


def family(*children):
    """A parent with the plan and the start station, and a child for each name, type and vertical."""
    lines = [
        made.nests(12, 10, range(20, 20 + len(children)), "IFCRELAGGREGATES"),
        referent(50, 0.0, Station=70.0),
    ]
    for i, (name, kind, segments) in enumerate(children):
        number = 10_000 * (i + 1)
        lines += [
            f"#{20 + i}=IFCALIGNMENT('id',$,'{name}',$,'{kind}',$,$,$);",
            made.vertical(number, segments),
        ]
        lines.append(made.nests(30 + i, 20 + i, [number]))
    return road(*lines, profile=None)


def test_children_are_designs_of_their_parent(tmp_path):
    text = family(("Option", "FG", CREST), ("Option", "FG", CREST[:2]))
    with pytest.raises(ChoiceNeeded) as question:
        opened(tmp_path, text)
    assert question.value.names == ("Option", "Option (2)")
    assert opened(tmp_path, text, profile="Option (2)").document.profile.end == 670


@pytest.mark.parametrize(("name", "kind", "count"), [("A", "EG", 4), ("A - Existing", "", 4), ("A", "", 200)])
def test_a_child_of_tangents_is_the_ground(tmp_path, name, kind, count):
    zigzag = [(5.0 * i, 5.0, 100.0 + i % 2, *[0.2 - 0.4 * (i % 2)] * 2, "$", TANGENT) for i in range(count)]
    result = opened(tmp_path, family((name, kind, zigzag), ("Design", "FG", CREST)))
    assert pvis(result) == crest(70)
    assert result.document.ground.stations.tolist() == [70 + 5 * i for i in range(count + 1)]
    assert result.document.ground.elevations == pytest.approx([100 + i % 2 for i in range(count + 1)])


def test_one_refused_profile_leaves_the_others_open(tmp_path):
    text = family(("Good", "", CREST), ("Bad", "", [(0.0, 9.0, 1.0, 0.0, 0.1, 90.0, "CLOTHOID")]))
    assert pvis(opened(tmp_path, text, profile="Good")) == crest(70)
    assert "CLOTHOID" in inspect(tmp_path / "synthetic0.ifc").warnings[0]


@pytest.mark.parametrize(
    ("spelled", "name"),
    [
        (r"Stra\X2\00DF\X0\e \X\E9\S\i \X4\0001F6E3\X0\ \\ l''A; /* #1=", "Straße éé 🛣 \\ l'A; /* #1="),
        ("Väg 9", "Väg 9"),
        (r"\PB\\S\#", "Ł"),
        ("", "Road"),
    ],
)
def test_names_are_decoded(tmp_path, spelled, name):
    assert opened(tmp_path, road(name=spelled)).document.name == name


def test_a_name_in_a_code_page_is_read(tmp_path):
    assert (
        opened(tmp_path, road(name="Route forestière").encode("cp1252")).document.name == "Route forestière"
    )


def test_an_alignment_named_after_its_profile_takes_the_name_of_its_plan(tmp_path):
    text = road(name="Design").replace("HORIZONTAL('id',$,''", "HORIZONTAL('id',$,'Main Street'")
    document = opened(tmp_path, text).document
    assert (document.name, document.profile.name) == ("Main Street", "Design")


def conversion(values, unit="$"):
    return f"#60=IFCMAPCONVERSION(#5,#61,{values});#61=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,{unit});"


@pytest.mark.parametrize(
    ("values", "end"),
    [
        ("5.E5,6.E6,0.,$,$,$", 501_000 + 6e6j),
        ("5.E5,6.E6,0.,3.,4.,1.,1.,1.", 500_600 + 6_000_800j),
        ("5.E5,6.E6,0.,0.,0.,0.9996", 500_999.6 + 6e6j),
    ],
)
def test_the_map_conversion_places_the_plan(tmp_path, values, end):
    result = opened(tmp_path, road(conversion(values)))
    assert complex(result.document.plan.point_at(1000)) == pytest.approx(end, abs=1e-6)
    assert (pvis(result), result.document.plan.crs) == (crest(), "EPSG:25832")


@pytest.mark.parametrize(
    ("scale", "unit"), [(0.001, "#62"), (0.001, "$"), (1.0, "#62"), (1000.0, "#62"), ("$", "$")]
)
def test_a_project_in_millimetres_lies_on_a_map_in_metres(tmp_path, scale, unit):
    placed = conversion(f"5.E5,6.E6,20.,1.,0.,{scale}", unit) + made.METRES.replace("#2", "#62")
    document = opened(tmp_path, road(placed, length="#2=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);")).document
    assert complex(document.plan.point_at(1)) == pytest.approx(500_001 + 6e6j, abs=1e-6)
    assert document.profile.elevations[0] == pytest.approx(20.1)


def test_placements_move_the_plan_and_raise_the_profile(tmp_path):
    places = made.placed(50, 10.0, 0.0, 2.0, within="#70"), made.placed(70, 100.0, 200.0, 3.0, "(0.,1.,0.)")
    result = opened(tmp_path, road(*places, placement="#50"))
    assert complex(result.document.plan.point_at(1000)) == pytest.approx(100 + 1210j)
    assert result.document.profile.elevations[0] == 105 and warned(result, "add 5 to each elevation")
    with pytest.raises(InputError, match="tilted"):
        opened(tmp_path, road(made.placed(50, 0.0, 0.0, 0.0, up="(0.,1.,1.)"), placement="#50"))


def test_a_tin_in_the_roads_file_is_ground_only_if_it_is_marked_or_chosen(tmp_path):
    unmarked = opened(tmp_path, road(made.tin()))
    assert unmarked.document.ground is None and unmarked.ground_undecided and warned(unmarked, "Hill")
    for result in (
        opened(tmp_path, road(made.tin()), surfaces=("Hill",)),
        opened(tmp_path, road(made.tin(kind=".TERRAIN."), made.tin(8000, "Pavement", height=100))),
        opened(tmp_path, road(), made.step(made.tin())),
        opened(
            tmp_path, road(), made.step(made.tin(kind=".TERRAIN.").replace("IRREGULARNETWORK", "FACESET"))
        ),
    ):
        assert result.document.ground.elevation_at([0, 250, 1000]) == pytest.approx([90, 92.5, 100])


def test_a_tin_gives_ground_across_the_road(tmp_path):
    sections = opened(tmp_path, road(made.tin(kind=".TERRAIN."))).document.ground.sections
    offsets, elevations = sections.line(middle := sections.stations.size // 2)
    # Heading east, the right is south, and downhill.
    assert offsets[0] < -50 and offsets[-1] > 50
    assert elevations == pytest.approx(90 + sections.stations[middle] / 100 - offsets / 10, abs=1e-3)


@pytest.mark.parametrize("flag", [-1, -2])
def test_a_negative_flag_is_a_hole(tmp_path, flag):
    ground = opened(tmp_path, road(made.tin(kind=".TERRAIN.", flags=f"(3,0,{flag},{flag})"))).document.ground
    assert (ground.start, ground.end) == pytest.approx((0, 500))


def test_a_tin_follows_its_index_its_placement_and_its_own_map_conversion(tmp_path):
    surface = made.tin(placement="#50", lookup="(2,1,4,3,6,5)"), made.placed(50, -100.0, 0.0, 1.0)
    terrain = made.step(*surface, conversion("500100.,6000010.,2.,$,$,$"))
    ground = opened(tmp_path, road(conversion("5.E5,6.E6,0.,$,$,$")), terrain).document.ground
    assert ground.elevation_at([0, 1000]) == pytest.approx([92, 102])


def test_a_mapped_tin_is_moved_with_its_item(tmp_path):
    mapped = (
        "#80=IFCSHAPEREPRESENTATION(#5,'Body','MappedRepresentation',(#81));#81=IFCMAPPEDITEM(#82,#83);"
        "#82=IFCREPRESENTATIONMAP($,#7002);#83=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#84,2.,$);"
        "#84=IFCCARTESIANPOINT((0.,0.,7.));"
    )
    ground = opened(
        tmp_path, road(), made.step(made.tin().replace("(#7002)", "(#80)"), mapped)
    ).document.ground
    assert ground.elevation_at([0, 1000]) == pytest.approx([187, 197])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("(3,6,4)", "(3,7,4)", "uses point 7"),
        ("(3,6,4)", "(3,6)", "three numbers"),
        (",6,7)", ",6)", "3 Flags"),
    ],
)
def test_a_damaged_tin_is_refused(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, road(), made.step(made.tin().replace(old, new)))


def test_a_file_with_no_road_says_so(tmp_path):
    with pytest.raises(InputError, match=r"IFC2X3 has none: export IFC 4\.3"):
        opened(tmp_path, made.step(schema="IFC2X3"))
    (path := tmp_path / "plan only.txt").write_text(road(profile=None))
    with pytest.raises(InputError, match="no design profile and no ground"):
        read(path)
