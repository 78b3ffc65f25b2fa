from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

from roadeditor.design import quantities
from roadeditor.formats import ReadOptions, inspect, read, write
from roadeditor.model import Ground

HILL = "-60 112 60 88"
# A fill 3 m high on a plane that falls 1 in 5, and on level ground.
ON_HILL, ON_LEVEL = 100 * 59.5238, 100 * 48


def road(tmp_path, *surfaces, ground="0 100 100 100", height=103, unit="meter", attributes=""):
    """A synthetic file with the same `CrossSectSurf` elements at stations 0, 50 and 100."""
    sections = "".join(
        f'<CrossSect sta="{s}" {attributes}>{"".join(surfaces).format(s=s)}</CrossSect>' for s in (0, 50, 100)
    )
    profile = f'<ProfSurf name="EG"><PntList2D>{ground}</PntList2D></ProfSurf>' * bool(ground)
    path = tmp_path / "road.xml"
    path.write_text(
        f'<LandXML version="1.2"><Units><Metric linearUnit="{unit}"/></Units><Alignments>'
        f'<Alignment name="A" length="100" staStart="0"><Profile>{profile}<ProfAlign name="D">'
        f"<PVI>0 {height}</PVI><PVI>100 {height}</PVI></ProfAlign></Profile>"
        f"<CrossSects>{sections}</CrossSects></Alignment></Alignments></LandXML>"
    )
    return path


def surface(name, *lists, state=""):
    points = "".join(f"<PntList2D>{each}</PntList2D>" for each in lists or [HILL])
    return f'<CrossSectSurf name="{name}" {state and f"state={state!r}"}>{points}</CrossSectSurf>'


def fill(path, **options):
    return quantities(read([path], ReadOptions(**options)).document).fill


@pytest.mark.parametrize("ground", ["0 100 100 100", ""])
@pytest.mark.parametrize("name", ["ExistingGround", "Survey", "SL - 1 - 0+{s}.00 - Survey({s})", "S{s}"])
def test_the_ground_is_picked_from_among_design_and_soil_lines(tmp_path, name, ground):
    others = surface("Subgrade", "-5 100 5 100"), surface("SoilLine-1", "-60 100 60 100")
    assert fill(road(tmp_path, *others, surface(name), ground=ground)) == pytest.approx(ON_HILL)


@pytest.mark.parametrize(
    "line", [surface("X", state="proposed"), surface("X", "-60 115 60 91"), surface("Finished ground")]
)
def test_lines_that_are_not_the_ground_are_not_measured(tmp_path, line):
    assert fill(road(tmp_path, line)) == pytest.approx(ON_LEVEL)


def test_ground_lines_that_miss_the_ground_profile_are_reported(tmp_path):
    opened = read([road(tmp_path, surface("Ground", "-60 117 60 93"))])
    assert opened.document.ground.sections is None
    assert "do not meet the ground 'EG'" in opened.warnings[0]


def test_nameless_lines_that_follow_the_design_are_used_only_when_asked_for(tmp_path):
    path = road(tmp_path, surface("X"), ground="", height=100.4)
    assert read([path]).ground_undecided
    assert read([path], ReadOptions(surfaces=("X",))).document.ground.elevations.tolist() == [100] * 3


def test_a_section_is_joined_where_its_lists_touch_and_ends_at_a_gap(tmp_path):
    path = road(tmp_path, surface("EG", "40 0 50 0", "30 94 -10 102", "-60 112 -10 102"))
    assert read([path]).document.ground.sections.line(1)[0][[0, -1]].tolist() == [-60, 30]


@pytest.mark.parametrize(
    ("points", "attributes"),
    [("-60 112 60", ""), ("-60 x 60 88", ""), ("-60 NaN 60 8", ""), (HILL, 'angleSkew="30"')],
)
def test_damaged_or_skewed_sections_are_left_out_with_a_warning(tmp_path, points, attributes):
    opened = read([road(tmp_path, surface("EG", points), attributes=attributes)])
    assert opened.document.ground.sections is None
    assert "Line 1" in opened.warnings[0] and "left out, as were 2 more" in opened.warnings[0]


def test_sections_follow_the_unit_of_the_file(tmp_path):
    sections = read([road(tmp_path, surface("EG"), unit="kilometer")]).document.ground.sections
    assert (sections.stations[-1], sections.offsets[0], sections.elevations[0]) == (1e5, -6e4, 112e3)


def holders(path):
    parser = etree.XMLParser(remove_blank_text=True)
    return [etree.tostring(node) for node in etree.parse(path, parser).iter("{*}CrossSects")]


def test_saving_leaves_other_sections_alone_and_keeps_one_copy_of_its_own(tmp_path):
    path, saved = road(tmp_path, surface("EG")), tmp_path / "saved.xml"
    opened = read([path])
    write(saved, opened.document, source=opened.source)
    assert holders(saved) == holders(path)
    ground = opened.document.ground
    mirrored = replace(ground.sections, elevations=ground.sections.elevations[::-1])
    for _ in range(2):
        write(
            saved, replace(opened.document, ground=replace(ground, sections=mirrored)), source=opened.source
        )
        opened = read([saved])
    assert opened.document.ground.sections == mirrored
    assert holders(saved)[:-1] == holders(path)


def test_new_ground_does_not_inherit_the_sections_of_the_old(tmp_path):
    opened, saved = read([road(tmp_path, surface("EG"))]), tmp_path / "saved.xml"
    write(saved, replace(opened.document, ground=Ground([0, 100], [90, 90])), source=opened.source)
    assert read([saved]).document.ground.sections is None


def test_a_subgrade_in_a_real_file_is_not_taken_for_the_ground(corpus):
    assert read([corpus / "landxml/mdt_v10_profsurf.xml"]).document.ground.sections is None


def test_a_ground_profile_takes_its_sections_from_the_surface_that_it_came_from(corpus):
    path = corpus / "landxml/landdesktop_v11_subdivision.xml"
    name = next(a.name for a in inspect([path]).alignments if a.grounds)
    ground = read([path], ReadOptions(alignment=name)).document.ground
    sections = ground.sections
    assert (
        np.nanmedian(np.abs(ground.elevation_at(sections.stations) - sections.elevations[sections.centres]))
        < 0.04
    )


def test_m3_on_its_terrain_has_the_brute_force_volumes_and_reopens_alone_with_them(corpus, tmp_path):
    opened = read([corpus / "landxml/3dwin_M3.xml", corpus / "surfaces/3dwin_M3_terrain.xml"])
    document, found = opened.document, quantities(opened.document)
    assert (found.cut, found.fill) == pytest.approx((265, 9099), rel=0.005)
    level = quantities(replace(document, section=replace(document.section, level_ground=True)))
    assert (level.cut, level.fill, level.across) == (
        pytest.approx(152, abs=0.6),
        pytest.approx(9021, abs=1),
        "level",
    )
    write(tmp_path / "kept.xml", document, source=opened.source)
    assert quantities(read([tmp_path / "kept.xml"]).document) == found
    write(tmp_path / "new.xml", document)
    etree.XMLSchema(file=str(corpus / "schema/LandXML-1.2.xsd")).assertValid(
        etree.parse(tmp_path / "new.xml")
    )
