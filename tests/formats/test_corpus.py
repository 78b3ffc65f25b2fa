"""Real files from seven programs, against the answers that came with them."""

import csv
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

from roadeditor.formats import ChoiceNeeded, ColumnsNeeded, ReadOptions, inspect, read, write
from roadeditor.formats.landxml.reader import read_landxml
from roadeditor.formats.loading import Job
from roadeditor.model import Parabola, Units
from roadeditor.model.edits import change_pvi
from tests.formats.samples import SAVED_V1, everything, points, warned


@pytest.fixture(scope="module")
def schema(corpus):
    return etree.XMLSchema(etree.parse(corpus / "schema/LandXML-1.2.xsd"))


def roads(corpus):
    """Every file, by its first alignment that has a design."""
    for path in sorted((corpus / "landxml").iterdir()):
        name = next(a.name for a in inspect([path]).alignments if a.profiles)
        yield path, read([path], ReadOptions(alignment=name))


def facts(path):
    """Every element's name, attributes and words, however the file is laid out."""
    nodes = etree.parse(path).iter(etree.Element)
    return Counter((n.tag, tuple(sorted(n.attrib.items())), tuple((n.text or "").split())) for n in nodes)


def schema_errors(schema, path):
    """The file's faults, as if it were LandXML 1.2."""
    tree = etree.parse(path)
    own = etree.QName(tree.getroot()).namespace.encode()
    schema.validate(
        etree.fromstring(etree.tostring(tree).replace(own, b"http://www.landxml.org/schema/LandXML-1.2"))
    )
    return Counter(error.message for error in schema.error_log)


def test_every_finished_road_matches_its_right_answers(corpus):
    for name, profiles in json.loads((corpus / "expected.json").read_text(encoding="utf-8")).items():
        for answer in profiles:
            options = ReadOptions(alignment=answer["alignment"], profile=answer["profile"])
            profile = read([corpus / name], options).document.profile
            # A design whose curves overlap has no right road.
            stations, elevations = np.reshape(answer.get("road", []), (-1, 2)).T
            assert len(profile.pvis) == answer["pvis"], name
            assert profile.road.elevation_at(stations) == pytest.approx(elevations, abs=0.001), name


def test_opening_and_saving_changes_nothing_that_was_there(corpus, tmp_path):
    for path, first in roads(corpus):
        write(tmp_path / "saved.xml", first.document, source=first.source)
        assert not facts(path) - facts(tmp_path / "saved.xml"), path.name
        assert read([tmp_path / "saved.xml"], first.choice).document == first.document, path.name


def test_an_edited_file_changes_one_pvi_and_gains_no_schema_error(corpus, schema, tmp_path):
    saved = tmp_path / "saved.xml"
    for path, first in roads(corpus):
        profile = first.document.profile
        edited = replace(first.document, profile=change_pvi(profile, 0, elevation=profile.elevations[0] + 1))
        write(saved, edited, source=first.source, solved=profile)
        lost = facts(path) - facts(saved)
        # The next PVI goes too if it is a circle, whose length follows the grade.
        assert {tag.rpartition("}")[2] for tag, _, _ in lost} <= {"PVI", "CircCurve"}, path.name
        assert lost.total() <= 2, path.name
        assert not schema_errors(schema, saved) - schema_errors(schema, path), path.name
        assert read([saved], first.choice).document == edited, path.name


@pytest.mark.parametrize("units", Units)
def test_a_new_file_passes_the_schema(schema, tmp_path, units):
    document = replace(everything(), units=units)
    write(tmp_path / "new.xml", document, solved=document.alternatives[0])
    schema.assertValid(etree.parse(tmp_path / "new.xml"))
    schema.assertValid(etree.parse(SAVED_V1))


def test_a_file_that_signs_its_radii_keeps_doing_so(corpus, tmp_path):
    first = read([corpus / "landxml/3dwin_M3.xml"])
    raised = replace(
        first.document.profile,
        pvis=[replace(p, elevation=p.elevation + 1) for p in first.document.profile.pvis],
    )
    write(tmp_path / "saved.xml", replace(first.document, profile=raised), source=first.source)
    old, new = (
        list(etree.parse(p).iter("{*}CircCurve")) for p in (first.source.path, tmp_path / "saved.xml")
    )
    for name in ("radius", "length"):
        assert [float(c.get(name)) for c in new] == pytest.approx([float(c.get(name)) for c in old], abs=1e-3)


def test_the_damaged_file_opens_and_names_its_damage(corpus):
    result = read([corpus / "landxml/jlandxml_sample.xml"])
    assert (len(result.document.profile.pvis), result.document.ground) == (4, None)
    assert warned(result, "minus signs")
    assert warned(result, "do not pair up")
    assert warned(inspect([corpus / "landxml/jlandxml_sample.xml"]), "missing points")


def test_several_alignments_need_a_choice_even_if_few_have_a_profile(corpus):
    with pytest.raises(ChoiceNeeded) as error:
        read([corpus / "landxml/civil3d_camber_usft.xml"])
    assert (error.value.kind, len(error.value.names)) == ("alignment", 11)


def test_every_plan_but_the_two_faulty_ones_closes_on_its_own_coordinates(corpus):
    for path in (corpus / "landxml").iterdir():
        if not path.name.startswith(("geoviite", "jlandxml")):
            job = Job()
            file = read_landxml(path, path.read_bytes(), job)
            for road in file.alignments:
                plan = road.plan(file.units, job)
                assert max(e.misfit for e in plan.elements) < 0.002, (path.name, road.name)
                if road.name != "A50034A":
                    assert plan.end - plan.start == pytest.approx(float(road.node.get("length")), abs=0.01)
            assert job.warnings == []


def test_coordinates_and_labels_match_the_producers_report(corpus):
    document = read([corpus / "landxml/openroads_crossgates_staeq.xml"]).document
    with open(corpus / "truth/openroads_crossgates_report.csv") as file:
        rows = np.array([row[1:] for row in list(csv.reader(file))[1:]], dtype=float)
    internal, displayed, north, east, _ = rows.T
    assert document.plan.point_at(internal) == pytest.approx(east + 1j * north, abs=1e-4, rel=0)
    assert list(map(document.stationing.displayed, internal + 1e-5)) == pytest.approx(displayed, abs=1e-4)


def test_a_surface_gives_the_ground_that_its_producer_took_from_it(corpus):
    path = corpus / "landxml/landdesktop_v11_subdivision.xml"
    for road in inspect([path]).alignments:
        theirs = read([path], ReadOptions(alignment=road.name)).document.ground
        ours = read([path], ReadOptions(alignment=road.name, surfaces=("EG",))).document.ground
        assert (theirs.name, ours.name) == ("eg", "EG")
        at = theirs.stations.clip(ours.start, ours.end)
        assert at == pytest.approx(theirs.stations, abs=0.01)
        assert ours.elevation_at(at) == pytest.approx(theirs.elevations, abs=0.04)


def test_a_surface_in_metres_gives_the_road_in_feet_that_it_contains(corpus, tmp_path):
    paths = [
        corpus / "surfaces/openroads_indot_terrain.xml",
        corpus / "landxml/openroads_indot_twin_branch.xml",
    ]
    first = read(paths)
    ground, profile = first.document.ground, first.document.profile
    at = np.linspace(profile.start, first.document.plan.end, 500)
    assert first.document.units is Units.US_FOOT
    assert ground.elevation_at(at) == pytest.approx(profile.road.elevation_at(at), abs=0.01)
    edited = replace(first.document, profile=change_pvi(profile, 1, pinned=True, elevation=800.0))
    write(tmp_path / "saved.xml", edited, source=first.source)
    assert read([tmp_path / "saved.xml"]).document == edited


@pytest.mark.parametrize(
    ("name", "columns", "count", "first", "last"),
    [
        ("canal_design_sta_plus.csv", None, 20, (0, 4.2), (943, 3.79451)),
        ("ground_percent_header.csv", None, 1024, (0, 1960.443), (4695.6, 1385.631)),
        (
            "ground_tczew_starogard.txt",
            None,
            512,
            (0, 30.507568359375),
            (24925.297300600138, 97.00972747802734),
        ),
        ("rail_input.xls", None, 1924, (97700, 48.94), (159500, 54.09)),
        ("river_longsection_gbk.txt", "里程距,河底高程（m）", 32, (59.86, 0.06), (23282.46, -0.77)),
    ],
)
def test_tables_of_ground(corpus, name, columns, count, first, last):
    document = read([corpus / "tables" / name], ReadOptions(columns=columns)).document
    found = points(document.ground)
    assert (len(found), found[0], found[-1], document.profile) == (count, first, last, None)


def test_a_padded_table_without_a_header_is_a_design(corpus):
    pvis = read([corpus / "tables/pvi_fixedwidth_report2.csv"]).document.profile.pvis
    assert (len(pvis), pvis[2].station, pvis[2].elevation, pvis[2].curve) == (14, 1080, 826.03, Parabola(100))


def test_a_station_equation_row_gives_the_grade_that_the_table_states(corpus):
    document = read([corpus / "tables/pvi_il2_curves.csv"]).document
    assert len(document.profile.pvis) == 63
    assert document.stationing.displayed(document.profile.stations[42]) == pytest.approx(180)
    assert 100 * document.profile.road.grades[41] == pytest.approx(0.69, abs=0.005)


def test_named_lists_in_one_table_are_chosen_like_alignments(corpus):
    path = corpus / "tables/pvi_il2_sidestreets.csv"
    with pytest.raises(ChoiceNeeded) as error:
        read([path], ReadOptions(columns="1,3,2"))
    assert (error.value.names[0], error.value.names[-1]) == ("Union St", "CEL 201+44.09")
    profile = read([path], ReadOptions(columns="1,3,2", alignment="Old State Rd")).document.profile
    assert points(profile) == [(51730, 707.86), (51910, 693.46), (51980.86, 694.23)]


@pytest.mark.parametrize("name", ["river_longsection_gbk.txt", "pvi_il2_sidestreets.csv"])
def test_unclear_tables_ask_for_their_columns(corpus, name):
    with pytest.raises(ColumnsNeeded, match="--columns"):
        read([corpus / "tables" / name])
