"""Synthetic documents and files for the tests of the formats."""

from dataclasses import replace
from pathlib import Path

from roadeditor.formats import ReadOptions, read
from roadeditor.model import (
    Circle,
    Constraints,
    Control,
    Criteria,
    DepthBand,
    Document,
    Ground,
    GroundSections,
    HeldGrade,
    LockedStretch,
    Parabola,
    Profile,
    Pvi,
    Section,
    Units,
    UnsymParabola,
    Zone,
)
from roadeditor.model.fields import Unit
from roadeditor.model.settings import repeating, singles
from roadeditor.model.standard import parse_standard
from roadeditor.model.stationing import StationEquation, Stationing, StationStyle

SAVED_V1 = Path(__file__).parent / "synthetic_saved_v1.xml"
SAVED_V2 = Path(__file__).parent / "synthetic_saved_v2.xml"
STANDARD = (
    'name = "Synthetic <county> rules"\n\n[us]\nspeeds = [30, 60]\nk_crest = [20, 150]\n\tk_sag = [35, 140]\n'
)
LINE = "<CoordGeom><Line><Start>0 0</Start><End>0 100</End></Line></CoordGeom>"
DESIGN = (
    '<ProfAlign name="D"><PVI>0 10</PVI><ParaCurve length="20">50 12</ParaCurve><PVI>100 11</PVI></ProfAlign>'
)


def everything():
    """A document with every setting away from its default."""
    document = everything_in_format_2()
    for setting in singles().values():
        if setting.value(document) == setting.default:
            document = setting.with_value(document, _some_value(setting))
    for setting in repeating().values():
        if not setting.entries(document):
            values = {field.name: _some_value(field) for field in setting.value_fields()}
            document = setting.with_values(document, 100, 100 * len(setting.station_fields), **values)
    return document


def _some_value(field):
    if field.unit is Unit.SWITCH:
        return not field.default
    if field.unit is Unit.TEXT:
        return next(choice for choice in (*field.choices, "Synthetic") if choice != field.default)
    value = field.kept(min(field.high, max(field.low, 0) + 0.25))
    return (value,) * len(field.parts) or value


def everything_in_format_2():
    old = everything_in_format_1()
    standard = parse_standard(
        'source = "Made up"\ntranscribed = true\n'
        + STANDARD
        + "max_grade_percent = [8, 5]\nbare_break_percent = 0.4\neye = 3.6\nobject = 1\nlamp = 2.1\n"
        + "default_class = 'Lane'\n[us.classes.Lane]\n[us.classes.Artery]\nspeed = 50\nmin_curve = 90\n"
    )
    pvis = list(old.profile.pvis)
    for order, i in enumerate((4, 3), 1):
        pvis[i] = replace(pvis[i], held=True, hold_order=order)
    sections = GroundSections.from_points([0, 0, 0, 200, 200], [-30, 0, 30, -30, 30], [96, 99, 101, 102, 105])
    return replace(
        old,
        ground=replace(old.ground, sections=sections),
        profile=replace(old.profile, pvis=tuple(pvis)),
        criteria=replace(old.criteria, standard=standard, kerbs=False, road_class="Artery"),
        constraints=replace(
            old.constraints,
            controls=(*old.constraints.controls, Control("below", 1000, 115)),
            zones=(*old.constraints.zones, Zone(1200, 1500, 70, None, 250, 180)),
            min_curve=100,
            min_tangent=40,
            grades=(HeldGrade(50, 150, -0.015),),
            depths=(DepthBand(0, 300, -0.05), DepthBand(900, 1500, 0.04, 0.25)),
        ),
        section=replace(old.section, crossfall=0.025, pavement=1.5, ditch=(2, 1), level_ground=True),
    )


def everything_in_format_1():
    pvis = (
        Pvi(0, 100.1),
        Pvi(300 + 1 / 3, 110, Parabola(120.5), pinned=True),
        Pvi(700, 103, UnsymParabola(60, 90), locked=True),
        Pvi(1100, 112, Circle(5000)),
        Pvi(1300, 111),
        Pvi(1500, 0.1 + 0.2 + 110),
    )
    return Document(
        name="Synthetic road & <spur>",
        units=Units.US_FOOT,
        ground=Ground([0, 400, 400, 800, 900, 1500], [99, 108, 109, 1e2 + 1e-9, 104, 113], (3,), "Survey"),
        profile=Profile(pvis, "Main", "CycP+ 12 iterations"),
        criteria=Criteria(45, 0.07, 0.003, 61, 79, parse_standard(STANDARD)),
        constraints=Constraints(
            controls=(
                Control("through", 200, 105, name='Gate "A"'),
                Control("above", 500, 101, 600, "Culvert"),
            ),
            zones=(Zone(0, 400, speed=30), Zone(900, 1200, max_grade=0.04)),
            locked=(LockedStretch(1300, 1500),),
            start_grade=0.0,
            end_grade=-0.01,
            max_cut=12,
            max_fill=8,
        ),
        section=Section(40, 1.5, 3, 4.5, 6, 0.9),
        method="ParDyk",
        stationing=Stationing(
            (StationEquation(600, 1000), StationEquation(1200, 5000, False)), StationStyle.PLAIN
        ),
        alternatives=(
            Profile((Pvi(0, 100), Pvi(800, 104, Parabola(200), True), Pvi(1500, 110)), "Low road"),
        ),
    )


def landxml(body, unit="meter"):
    system = "Metric" if "meter" in unit else "Imperial"
    return (
        '<?xml version="1.0"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">\n'
        f'<Units><{system} linearUnit="{unit}"/></Units>\n{body}\n</LandXML>'
    )


def alignment(profiles=DESIGN, geometry=LINE, name="A"):
    return (
        f'<Alignments><Alignment name="{name}" staStart="0" length="1">{geometry}'
        f"<Profile>{profiles}</Profile></Alignment></Alignments>"
    )


def terrain(name="T", east=(-10, 110), height=lambda north, east: 5 + east / 10, faces=None):
    """A rectangle of two triangles that the alignment `LINE` runs through."""
    corners = [(-50, east[0]), (-50, east[1]), (50, east[1]), (50, east[0])]
    points = "".join(f'<P id="{i}">{n} {e} {height(n, e)}</P>' for i, (n, e) in enumerate(corners, 1))
    faces = faces or "<F>1 2 3</F><F>1 3 4</F>"
    return (
        f'<Surfaces><Surface name="{name}"><Definition surfType="TIN"><Pnts>{points}</Pnts>'
        f"<Faces>{faces}</Faces></Definition></Surface></Surfaces>"
    )


def put(folder, content, name="file.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def opened(folder, content, **options):
    return read([put(folder, content)], ReadOptions(**options))


def points(line):
    return list(zip(line.stations.tolist(), line.elevations.tolist(), strict=True))


def warned(result, words):
    return any(words in warning for warning in result.warnings)
