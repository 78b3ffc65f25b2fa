"""What we write, judged by IfcOpenShell and read back."""

import cmath
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from roadeditor.formats import read, write
from roadeditor.model import (
    Circle,
    Constraints,
    Criteria,
    Document,
    Ground,
    InputError,
    Parabola,
    Profile,
    Pvi,
    Section,
    Units,
    UnsymParabola,
    Zone,
)
from roadeditor.model.plan import Element, Plan
from roadeditor.model.stationing import StationEquation, Stationing
from tests.formats.ifc import synthetic

START = 1200.0
EVERY_CURVE = Profile(
    (
        Pvi(START, 100),
        Pvi(START + 100, 104, Parabola(200)),  # starts at the road's start, and touches the next
        Pvi(START + 250, 98, Parabola(100)),
        Pvi(START + 420, 105, UnsymParabola(60, 110)),
        Pvi(START + 600, 97, Circle(900)),
        Pvi(START + 760, 107, Circle(700)),
        Pvi(START + 880, 103),
        Pvi(START + 950, 101, UnsymParabola(30, 30)),
        Pvi(START + 1020, 103, Parabola(40)),  # between equal grades
        Pvi(START + 1090, 105),
    ),
    "Every curve",
)
WKT = 'PROJCRS["Synthetic grid",BASEGEOGCRS["WGS 84"],CONVERSION["it\'s local"]]'


def winding(start=500_000 + 4_000_000j, crs="EPSG:25831"):
    """Every kind of element, each way round. The end points come from summing short steps."""
    shapes = [
        (100, 0, 0),
        (80, 0, 1 / 300),
        (150, 1 / 300, 1 / 300),
        (60, 1 / 300, 1 / 900),
        (70, 1 / 900, 0),
    ]
    shapes += [(length, -first, -second) for length, first, second in shapes] + [(170, 0, 0)]
    elements, direction = [], 2.5
    for length, first, second in shapes:
        s = (np.arange(20_000) + 0.5) * length / 20_000
        end = (
            start
            + np.exp(1j * (direction + first * s + (second - first) * s**2 / (2 * length))).mean() * length
        )
        elements.append(Element(start, complex(end), length, first, second))
        start, direction = complex(end), direction + length * (first + second) / 2
    return Plan(START, tuple(elements), crs)


def traced(factor=1.0, count=300):
    """A line from a map: many vertices, and lengths that are `factor` times those between them."""
    turns = np.random.default_rng(5).normal(0, 0.2, count).cumsum()
    points = (
        380_000 + 4_700_000j + np.concatenate(([0], np.cumsum(np.exp(1j * turns)))) * 1090 / count / factor
    )
    elements = (Element(a, b, 1090 / count) for a, b in pairwise(points))
    return Plan(START, tuple(elements), WKT)


EQUATIONS = Stationing((StationEquation(START + 300, 5000), StationEquation(START + 700, 900, False)))
ROAD = Document("Großstraße 'A' \\ 道 🛣", profile=EVERY_CURVE, plan=winding(), stationing=EQUATIONS)
ROADS = {
    "metres": ROAD,
    "feet": replace(ROAD, units=Units.FOOT, plan=winding(crs="")),
    "survey feet": replace(ROAD, units=Units.US_FOOT),
    "from a table": replace(ROAD, plan=None),
    "from a map": replace(ROAD, plan=traced(1.0004)),
    "starts late": replace(ROAD, plan=replace(winding(), start=START - 25)),
    "starts early": replace(ROAD, plan=replace(winding(), start=START + 25)),
}


@pytest.fixture(scope="module")
def ifcopenshell():
    return pytest.importorskip("ifcopenshell")


def written(folder, document):
    path = folder / "road.ifc"
    return path, write(path, document)


def kernel_points(ifcopenshell, curve, distances, units):
    """The kernel works in metres, whatever the file's unit."""
    from ifcopenshell import geom

    wrapper, settings = ifcopenshell.ifcopenshell_wrapper, geom.settings()
    evaluator = wrapper.function_item_evaluator(settings, wrapper.map_shape(settings, curve))
    return np.array([np.array(evaluator.evaluate(d * units.metres))[:3, 3] for d in distances]) / units.metres


def faults(path, express_rules):
    from ifcopenshell import validate

    logger = validate.json_logger()
    validate.validate(str(path), logger, express_rules=express_rules)
    return logger.statements


@pytest.mark.filterwarnings("ignore")
def test_ifcopenshell_finds_no_fault_with_its_express_rules(ifcopenshell, tmp_path):
    # Loading the rules takes seconds, so one road has every trait.
    plan = winding(crs=WKT)
    stretched = [replace(e, start=e.start * 1.0004, end=e.end * 1.0004) for e in plan.elements]
    path, _ = written(
        tmp_path, replace(ROAD, units=Units.US_FOOT, plan=replace(plan, elements=tuple(stretched)))
    )
    assert "IFCMAPCONVERSIONSCALED" in path.read_text()
    assert faults(path, express_rules=True) == []


@pytest.mark.parametrize("name", ROADS)
def test_the_kernel_gives_our_elevations_and_our_plan(ifcopenshell, tmp_path, name):
    road = ROADS[name]
    path, _ = written(tmp_path, road)
    assert faults(path, express_rules=False) == []
    file = ifcopenshell.open(str(path))
    assert file.schema_identifier == "IFC4X3_ADD2"
    start, end = (road.plan.start, road.plan.end) if road.plan else (START, EVERY_CURVE.end)
    stations = np.linspace(max(start, START), min(end, EVERY_CURVE.end) - 1e-6, 300)
    points = kernel_points(ifcopenshell, file.by_type("IfcGradientCurve")[0], stations - start, road.units)
    assert points[:, 2] == pytest.approx(EVERY_CURVE.road.elevation_at(stations), abs=0.001)
    on_map = points[:, 0] + 1j * points[:, 1]
    for conversion in file.by_type("IfcMapConversionScaled"):
        on_map = complex(conversion.Eastings, conversion.Northings) + conversion.FactorX * on_map
    assert np.abs(on_map - (road.plan.point_at(stations) if road.plan else stations - start)).max() < 0.001


def test_the_file_keeps_buildingsmarts_agreements(ifcopenshell, tmp_path):
    file = ifcopenshell.open(str(written(tmp_path, ROAD)[0]))
    (plan,), (profile,) = file.by_type("IfcAlignmentHorizontal"), file.by_type("IfcAlignmentVertical")
    *segments, closing = (each.DesignParameters for each in profile.IsNestedBy[0].RelatedObjects)
    assert (
        closing.HorizontalLength == plan.IsNestedBy[0].RelatedObjects[-1].DesignParameters.SegmentLength == 0
    )
    assert [curve.Segments[-1].SegmentLength[0] for curve in file.by_type("IfcCompositeCurve")] == [0, 0]
    for segment in segments:
        change = segment.EndGradient - segment.StartGradient
        if segment.PredefinedType == "CONSTANTGRADIENT":
            assert segment.RadiusOfCurvature is None
        elif segment.PredefinedType == "PARABOLICARC" and change:
            assert segment.RadiusOfCurvature == pytest.approx(segment.HorizontalLength / change, abs=0.001)
    radii = [segment.RadiusOfCurvature for segment in segments if segment.PredefinedType == "CIRCULARARC"]
    assert radii == pytest.approx([900, -700])
    assert file.by_type("IfcAlignment")[0].Name == ROAD.name
    assert file.by_type("IfcProjectedCRS")[0].Name == "EPSG:25831"


def test_ifcopenshell_finds_our_stations(ifcopenshell, tmp_path):
    from ifcopenshell.api import alignment

    file = ifcopenshell.open(str(written(tmp_path, ROAD)[0]))
    (road,) = file.by_type("IfcAlignment")
    assert alignment.get_alignment_start_station(file, road) == START
    assert alignment.distance_along_from_station(file, road, 5100.0) == pytest.approx(400)


@pytest.mark.parametrize("name", ROADS)
def test_we_read_back_the_same_road(tmp_path, name):
    road = ROADS[name]
    opened = read(written(tmp_path, road)[0])
    back = opened.document
    assert synthetic.doubts(opened) == []
    assert (back.name, back.units, back.profile.name) == (road.name, road.units, EVERY_CURVE.name)
    assert back.stationing.equations == EQUATIONS.equations
    assert [type(pvi.curve) for pvi in back.profile.pvis] == [type(pvi.curve) for pvi in EVERY_CURVE.pvis]
    for part in ("stations", "elevations", "before", "after", "radii"):
        assert getattr(back.profile.road, part) == pytest.approx(getattr(EVERY_CURVE.road, part), abs=1e-7)
    if road.plan:
        stations = np.linspace(road.plan.start, road.plan.end - 1e-6, 200)
        assert np.abs(back.plan.point_at(stations) - road.plan.point_at(stations)).max() < 1e-5
        assert back.plan.crs == road.plan.crs


def test_random_roads_come_back_the_same(tmp_path):
    random = np.random.default_rng(14)
    for _ in range(40):
        stations = random.uniform(-500, 9000) + random.uniform(60, 400, 8).cumsum()
        elevations = 300 + np.cumsum(np.diff(stations, prepend=stations[0]) * random.uniform(-0.1, 0.1, 8))
        pvis = [Pvi(stations[0], elevations[0])]
        for i in range(1, 7):
            room = min(np.diff(stations[i - 1 : i + 2])) * random.choice([1, 0.5, 0.01])
            curves = [None, Parabola(room), UnsymParabola(room / 2, room / 5), Circle(room * 4)]
            pvis.append(Pvi(stations[i], elevations[i], curves[random.integers(4)]))
        profile = Profile((*pvis, Pvi(stations[-1], elevations[-1])))
        opened = read(written(tmp_path, Document(profile=profile))[0])
        assert opened.warnings == ()
        for part in ("stations", "elevations", "before", "after"):
            assert getattr(opened.document.profile.road, part) == pytest.approx(
                getattr(profile.road, part), abs=1e-6
            )


def test_the_rules_come_back_and_the_prices_stay_at_home(tmp_path):
    constraints = Constraints(zones=(Zone(START + 100, START + 400, speed=30),), max_cut=7.5)
    criteria, section = Criteria(speed=40, max_grade=0.12), Section(cut_price=123.456)
    path, _ = written(tmp_path, replace(ROAD, criteria=criteria, constraints=constraints, section=section))
    back = read(path).document
    assert (back.criteria, back.constraints, back.section) == (criteria, constraints, Section())
    path.write_text(path.read_text().replace("</Feature>", "", 1))
    damaged = read(path)
    assert damaged.document.criteria == Criteria() and "were not used" in damaged.warnings[0]


def test_an_equation_before_the_start_keeps_the_labels(tmp_path):
    path, warnings = written(tmp_path, replace(ROAD, stationing=Stationing((StationEquation(1000, 7000),))))
    assert "before the start" in warnings[0]
    assert read(path).document.profile.start == 7200


def test_two_touching_curves_stay_two(tmp_path):
    # Their outer tangents meet at their joint, as those of an unsymmetrical parabola do.
    pvis = (Pvi(0, 0), Pvi(150, 6, Parabola(100)), Pvi(300, 6, Parabola(200)), Pvi(500, 2))
    back = read(written(tmp_path, Document(profile=Profile(pvis)))[0]).document.profile
    assert back.road.lengths == pytest.approx([0, 100, 200, 0])


def test_a_road_from_a_table_says_that_its_line_is_invented_and_takes_no_terrain(tmp_path):
    path, warnings = written(tmp_path, ROADS["from a table"])
    assert "invented straight line" in warnings[0]
    assert "invented straight line" in path.read_text()
    assert "MAPCONVERSION" not in path.read_text()
    assert read(path).document.plan is None
    with pytest.raises(InputError, match="only along a horizontal alignment"):
        synthetic.opened(tmp_path, path.read_text(), synthetic.step(synthetic.tin()))


def test_overlapping_curves_are_refused_and_the_old_file_stays(tmp_path):
    def road(length):
        pvis = (Pvi(0, 0), Pvi(100, 4, Parabola(100)), Pvi(200, 0, Parabola(length)), Pvi(400, 5))
        return Document(profile=Profile(pvis))

    path, _ = written(tmp_path, road(100.001))
    before = path.read_bytes()
    assert read(path).warnings == ()
    with pytest.raises(InputError, match=r"Near 0\+140, a curve overlaps its neighbour by 10.000 m"):
        write(path, road(120))
    assert path.read_bytes() == before


def test_ground_alone_is_refused_unless_there_is_a_plan_to_write(ifcopenshell, tmp_path):
    ground = Document(ground=Ground(np.array([0.0, 100]), np.array([5.0, 6])))
    with pytest.raises(InputError, match="no design"):
        written(tmp_path, ground)
    path, warnings = written(tmp_path, replace(ground, plan=winding()))
    assert "only its plan" in warnings[0]
    assert faults(path, express_rules=False) == []


def test_what_ifc_does_not_get_is_named(tmp_path):
    plan = winding()
    bloss = replace(plan.elements[1], unsupported="bloss")
    plan = replace(plan, elements=(plan.elements[0], bloss, *plan.elements[2:]), start=START - 30)
    beyond = Stationing((StationEquation(9000, 0),))
    _, warnings = written(tmp_path, replace(ROAD, plan=plan, alternatives=(EVERY_CURVE,), stationing=beyond))
    for warning, words in zip(
        warnings, ("bloss", "30.000 m beyond", "alternatives", "equation"), strict=True
    ):
        assert words in warning


def test_lengths_that_miss_their_points_are_kept_with_a_warning(tmp_path):
    line = Plan(START, (Element(0j, cmath.rect(1091, 1), 1090),))
    path, warnings = written(tmp_path, replace(ROAD, plan=line))
    assert "up to 1.000 m" in warnings[0]
    assert read(path).document.plan.end == pytest.approx(line.end)
